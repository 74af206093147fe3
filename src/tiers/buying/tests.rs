//! The search against brute force, and write-backs against a plain simulation.

use std::num::NonZeroU64;

use proptest::prelude::*;

use super::*;
use crate::Progress;
use crate::base::input::Input;
use crate::base::units::GIB;
use crate::mrc::{CapacityUnit, Evaluator, InMemoryTrace, MrcOptions, Policy, TraceStream};
use crate::testing::seeded;
use crate::tiers::tests::{in_memory, run};
use crate::tiers::{Hierarchy, Selection, TierPoint, TierSetup};
use crate::trace::{Ops, TraceOptions};

/// The first `devices` presets in any size, in front of an origin.
fn query(devices: usize, policy: Policy, origin_micros: f64, goal: Goal) -> PurchaseQuery {
    let hierarchy = Hierarchy { policies: vec![policy; devices], is_exclusive: false };
    let origin = Device { latency_micros: origin_micros, ..Device::default() };
    TierSetup { hierarchy, origin, is_within_ratings: false, ..TierSetup::default() }.survey(512.0).asking(goal)
}

fn search(trace: &InMemoryTrace, query: &PurchaseQuery) -> Findings {
    query.search(trace, &Progress::default(), &|_| {}).unwrap()
}

fn front(query: &PurchaseQuery, points: &[TierPoint]) -> Vec<Offer> {
    let prices = query.price_list(None);
    price::front_of(points.iter().map(|&point| prices.price(Sizing::new(&query.hierarchy, point))).collect())
}

/// The answer, once a simulation of its sizes has confirmed it.
fn buy(trace: &InMemoryTrace, query: &PurchaseQuery) -> Option<Offer> {
    let offer = search(trace, query).answer()?;
    let mut reaching = trace.clone();
    for depth in offer.sizing.used_tiers() {
        let (policy, size) = (offer.sizing.policies[depth], offer.sizing.point.sizes[depth]);
        let (outcome, passed_down) = Evaluator::replayed(policy, reaching, size);
        assert_eq!(outcome.miss_ratio, offer.sizing.point.passed[depth]);
        reaching = passed_down;
    }
    Some(offer)
}

fn skewed() -> InMemoryTrace {
    in_memory(&(0..3000u64).map(|index| ((index * index * 7919 % 1009).pow(3) / 17_000_000) as u8).collect::<Vec<_>>())
}

#[test]
fn the_answers_are_as_good_as_those_of_trying_every_pair_of_sizes_with_or_without_steps() {
    let trace = skewed();
    let every = run(&trace, &[Policy::Lru; 2], false, Selection::Given(vec![(0..=90).collect(); 2])).points;
    let targets = [15.0, 40.0, 70.0, 100.0, 150.0, 300.0, 450.0, 600.0].map(Goal::Target);
    for goal in targets.into_iter().chain([0.0, 1e-6, 3e-6, 1e-5, 3e-5, 1e-3].map(Goal::Budget)) {
        for steps in [[0, 0], [5000, 20_000], [700, 300]] {
            let mut query = query(2, Policy::Lru, 500.0, goal);
            query.fleet.workloads = NonZeroU64::new(if steps[0] > 0 { 3 } else { 1 }).unwrap();
            query.devices.iter_mut().zip(steps).for_each(|(device, step)| device.step_bytes = NonZeroU64::new(step));
            let found = buy(&trace, &query);
            let best = goal.score(goal.answer(&front(&query, &every)));
            assert!(goal.score(found) <= 1.01 * best, "{goal:?} {steps:?}: {found:?} {best}");
            let is_on_sale = |(bytes, step): (f64, u64)| step == 0 || bytes % step as f64 == 0.0;
            assert!(found.iter().flat_map(|offer| offer.bytes).zip(steps).all(is_on_sale), "{found:?}");
        }
    }
}

#[test]
fn one_more_device_or_policy_never_costs_more() {
    let trace = skewed();
    for (policy, micros) in [(Policy::Lru, 250.0), (Policy::Lru, 2000.0), (Policy::Arc, 400.0), (Policy::Arc, 3000.0)] {
        let of = |devices, policy| query(devices, policy, 8000.0, Goal::Target(micros));
        let costs = [1, 2, 3].map(|devices| buy(&trace, &of(devices, policy)).unwrap().dollars);
        assert!(costs[2] <= costs[1] && costs[1] <= costs[0] && costs[2] < costs[0], "{policy} {micros}: {costs:?}");
        let both =
            Answer::of(&search(&trace, &PurchaseQuery { compared: vec![Policy::Lfu], ..of(2, policy) })).unwrap();
        let mut alone = [costs[1], buy(&trace, &of(2, Policy::Lfu)).unwrap().dollars];
        alone.sort_by(f64::total_cmp);
        assert_eq!(both.by_policy.iter().map(|offer| offer.dollars).collect::<Vec<_>>(), alone);
        assert_eq!(both.offer.dollars, alone[0]);
    }
}

/// Each request is a key and whether it writes, a second apart.
fn with_writes(requests: &[(u8, bool)], unit: CapacityUnit) -> InMemoryTrace {
    let row = |(time, &(key, writes)): (usize, &(u8, bool))| {
        format!("{time},k{key},1,{}\n", if writes { "set" } else { "get" })
    };
    let text = format!("time,key,size,op\n{}", requests.iter().enumerate().map(row).collect::<String>());
    let options = TraceOptions { ops: Ops::Gets, ..TraceOptions::default() };
    let stream = TraceStream::from_input(Input::from_bytes(text).unwrap(), &options).unwrap();
    InMemoryTrace::read(stream, &MrcOptions { unit, ..MrcOptions::default() }, &Progress::default()).unwrap()
}

#[derive(Debug, Default, PartialEq)]
struct Counts {
    origin_reads: usize,
    origin_writes: usize,
    stored: [usize; 2],
}

/// Two lists of keys with their dirty bits, the newest first.
fn plain_simulation(requests: &[(u8, bool)], policy: Policy, sizes: [u64; 2], writes: WritePolicy) -> Counts {
    let mut tiers: [Vec<(u8, bool)>; 2] = Default::default();
    let lowest = sizes.iter().rposition(|&size| size > 0).filter(|_| writes == WritePolicy::Back);
    let mut counts = Counts::default();
    for &(key, is_write) in requests {
        counts.origin_writes += usize::from(is_write && lowest.is_none());
        let mut is_served = false;
        for (depth, tier) in tiers.iter_mut().enumerate().filter(|(depth, _)| sizes[*depth] > 0) {
            if is_write && writes == WritePolicy::Around {
                tier.retain(|(other, _)| *other != key);
            } else if !is_served {
                let found = tier.iter().position(|(other, _)| *other == key);
                let entry = found.map_or((key, false), |place| tier.remove(place));
                let place = found.filter(|_| policy == Policy::Fifo).unwrap_or(0);
                tier.insert(place, (key, entry.1 || (is_write && lowest == Some(depth))));
                counts.stored[depth] += usize::from(is_write || found.is_none());
                if tier.len() > sizes[depth] as usize {
                    counts.origin_writes += usize::from(tier.pop().unwrap().1);
                }
                is_served = !is_write && found.is_some();
            }
        }
        counts.origin_reads += usize::from(!is_write && !is_served);
    }
    counts.origin_writes += tiers.concat().iter().filter(|(_, is_dirty)| *is_dirty).count();
    counts
}

proptest! {
    #![proptest_config(seeded(300))]
    #[test]
    fn writes_equal_a_plain_simulation(
        mut requests in prop::collection::vec((0..12u8, any::<bool>()), 2..120),
        sizes in [0..8u64, 0..14u64],
        policy in prop::sample::select(&[Policy::Lru, Policy::Fifo]),
        writes in prop::sample::select(&[WritePolicy::Through, WritePolicy::Back, WritePolicy::Around]),
        unit in prop::sample::select(&[CapacityUnit::Objects, CapacityUnit::Bytes]),
    ) {
        requests.push((0, false));
        let goal = Goal::Today([sizes[0], sizes[1], 0]);
        let query = PurchaseQuery { writes, bytes_each: 1.0, ..query(2, policy, 500.0, goal) };
        let findings = search(&with_writes(&requests, unit), &query);
        let [origin_reads, origin_writes] = (findings.price_list().origin_shares(findings.sizings[0]))
            .map(|share| (share * requests.len() as f64).round() as usize);
        let days = (requests.len() - 1) as f64 / 86_400.0;
        let stored = [0, 1].map(|depth| (findings.load.unwrap().bytes_per_day[depth] * days).round() as usize);
        prop_assert_eq!(Counts { origin_reads, origin_writes, stored }, plain_simulation(&requests, policy, sizes, writes));
    }
}

#[test]
fn a_write_waits_for_the_slowest_device_that_it_must_reach() {
    // One key: a read that misses, three writes, and a read.
    let trace = with_writes(&[false, true, true, true, false].map(|is_write| (0, is_write)), CapacityUnit::Objects);
    for (writes, total_micros) in [
        (WritePolicy::Through, 500.0 + 3.0 * 900.0 + 80.0),
        (WritePolicy::Back, 500.0 + 3.0 * 30.0 + 900.0 + 80.0),
        (WritePolicy::Around, 500.0 + 3.0 * 900.0 + 500.0),
    ] {
        let mut query = PurchaseQuery { writes, ..query(2, Policy::Lru, 500.0, Goal::Today([0, 512, 0])) };
        query.origin.write_micros = Some(900.0);
        let findings = search(&trace, &query);
        let answer = Answer::of(&findings).unwrap();
        assert!((answer.offer.latency_micros - total_micros / 5.0).abs() < 1e-9, "{writes}: {answer:?}");
        if writes == WritePolicy::Back {
            let wear = "NVMe: 42.19 MiB a day, 86,400 drive writes (rated 1)".to_owned();
            assert_eq!(answer.strains(&findings.price_list()), [(wear, true)]);
        }
    }
}

#[test]
fn rounded_figures_agree_with_each_other() {
    let prices = PurchaseQuery { bytes_each: GIB, ..query(2, Policy::Lru, 500.0, Goal::Survey) }.price_list(None);
    let no_cache = Sizing::new(&Hierarchy::default(), TierPoint::NO_CACHE);
    let offer = |dollars, latency_micros| Offer { dollars, latency_micros, ..prices.price(no_cache) };
    let answer = |goal, offer| Answer::among(goal, &[offer]).unwrap();
    let near_miss = answer(Goal::Target(2000.0), offer(1.0, 2000.4));
    assert_eq!([near_miss.title(), near_miss.latency()], ["Nothing reaches 2 ms", "2.0004 ms"]);
    assert_eq!(
        answer(Goal::Survey, offer(100.4, 50.0)).change_from(offer(200.6, 100.0)),
        "$101 less, 50% lower latency"
    );
    let amounts = [0.0, 0.000_092_34, 0.123_4, 0.5, 26.404, 99.999, 12_345.6].map(format_money);
    assert_eq!(amounts, ["$0.00", "$0.0000923", "$0.123", "$0.50", "$26.40", "$100", "$12,346"]);
    assert_eq!([999.7, 1234.0].map(format_latency), ["1 ms", "1.23 ms"]);
}

#[test]
fn a_stored_surface_is_priced_while_there_is_no_search() {
    let survey = PurchaseQuery { bytes_each: GIB, ..query(2, Policy::Lru, 8000.0, Goal::Survey) };
    let surface = run(&in_memory(&[1, 2, 3, 4].repeat(10)), &[Policy::Lru; 2], false, Selection::Even(4));
    let inputs = PricingInputs {
        survey,
        budget_dollars: Some(20.0),
        target_micros: Some(900.0),
        today: None,
        growth: Growth::NONE,
        findings: Vec::new(),
        explored: vec![surface.into()],
        exact_curves: Vec::new(),
    };
    let pricing = inputs.price().unwrap();
    assert_eq!(
        pricing.for_budget.as_ref().unwrap().sentence(&pricing.prices),
        "Fastest for $20.00: 4 GiB DRAM under LRU, for $16.00 and a mean latency of 801 µs."
    );
    assert_eq!(pricing.for_target.unwrap().certainty(), "Not final: the search is unfinished");
}

/// Objects of one byte, a second apart.
fn timed(unit: CapacityUnit) -> InMemoryTrace {
    let key = |index: u64| ((index * index * 7919 % 1009).pow(3) / 17_000_000) as u8;
    with_writes(&(0..3000).map(|index| (key(index), false)).collect::<Vec<_>>(), unit)
}

/// Flash that takes so many drive writes a day, and moves so many bytes a second.
fn limited(devices: usize, policy: Policy, (drive_writes, bandwidth): (f64, f64), goal: Goal) -> PurchaseQuery {
    let mut query = PurchaseQuery { bytes_each: 1.0, ..query(devices, policy, 8000.0, goal) };
    query.terms.limits = Limits { endurance: true, bandwidth: true };
    for (flash, share) in query.devices[1..].iter_mut().zip([1.0, 0.5]) {
        (flash.drive_writes_per_day, flash.bytes_per_second) = (Some(drive_writes * share), Some(bandwidth * share));
    }
    query
}

/// Each choice among `sizes` that keeps to the limits, by a replay of its own.
fn every_offer(trace: &InMemoryTrace, query: &PurchaseQuery, sizes: &[Vec<u64>]) -> Vec<Offer> {
    let mut level = vec![(TierPoint::NO_CACHE, trace.clone())];
    let seconds = trace.scored_seconds.unwrap();
    for (depth, device) in query.devices.iter().enumerate() {
        let with_size = |(point, reaching): &(TierPoint, InMemoryTrace), size: u64| {
            if size == 0 {
                return Some((*point, reaching.clone()));
            }
            let (outcome, passed_down) = Evaluator::replayed(query.hierarchy.policies[depth], reaching.clone(), size);
            let [stored, moved] = [outcome.miss_ratio, point.miss_ratio()].map(|share| share * 3000.0 / seconds);
            let holds = device.drive_writes_per_day.is_none_or(|rated| stored * 86_400.0 / size as f64 <= rated)
                && device.bytes_per_second.is_none_or(|rated| moved <= rated);
            holds.then(|| (point.with_tier(depth, size, outcome.miss_ratio), passed_down))
        };
        level = level.iter().flat_map(|above| sizes[depth].iter().filter_map(|&size| with_size(above, size))).collect();
    }
    let prices = query.price_list(None);
    level.into_iter().map(|(point, _)| prices.price(Sizing::new(&query.hierarchy, point))).collect()
}

#[test]
fn under_limits_the_answers_break_none_and_are_as_good_as_trying_every_size() {
    let large = || (0..64).chain((64..400).step_by(4)).collect::<Vec<u64>>();
    let few = || (0..62).step_by(4).chain([1, 2, 61, 80, 120, 200, 400]).collect::<Vec<u64>>();
    let cases = [
        (CapacityUnit::Objects, vec![(0..=61).collect(), large()]),
        (CapacityUnit::Bytes, vec![(0..=61).collect(), large()]),
        (CapacityUnit::Objects, vec![few(), few(), few()]),
    ];
    let mut decided = 0;
    for (unit, sizes) in cases {
        let trace = timed(unit);
        for ratings in [(10.0, 9.0), (300.0, 9.0), (1500.0, 0.6), (1e9, 0.3)] {
            let survey = limited(sizes.len(), Policy::Lru, ratings, Goal::Survey);
            let every = every_offer(&trace, &survey, &sizes);
            let front = price::front_of(every);
            let targets = [200.0, 300.0, 1000.0, 2500.0, 5000.0].map(Goal::Target);
            for goal in targets.into_iter().chain([2e-9, 8e-9, 3e-8, 1e-7].map(Goal::Budget)) {
                let findings = search(&trace, &survey.asking(goal));
                let (found, best) = (findings.answer(), goal.score(goal.answer(&front)));
                assert!(goal.score(found) <= 1.02 * best, "{unit} {ratings:?} {goal:?}: {found:?} {best}");
                let own =
                    found.iter().flat_map(|offer| offer.sizing.point.sizes).map(|size| vec![size]).collect::<Vec<_>>();
                assert!(found.is_none() || every_offer(&trace, &survey, &own).len() == 1, "{found:?} breaks a limit");
                decided += usize::from(findings.unlimited.is_some());
            }
        }
    }
    assert!(decided > 50, "the limits decided only {decided} answers");
}

#[test]
fn flash_is_bought_larger_than_the_footprint_to_spread_its_writes_and_the_answer_says_so() {
    let findings = search(&timed(CapacityUnit::Objects), &limited(2, Policy::Arc, (10.0, 9.0), Goal::Target(300.0)));
    let (answer, prices) = (Answer::of(&findings).unwrap(), findings.price_list());
    // 59 first uses in 2,999 s are 1,700 bytes a day.
    assert_eq!(answer.offer.bytes, [0.0, 170.0, 0.0]);
    assert_eq!(answer.deciding_limits(&prices).unwrap(), "NVMe's endurance");
    assert!(answer.ruled_out(&prices).unwrap().ends_with("drive writes a day, and is rated for 10."));
    assert_eq!(answer.runner_up.unwrap().bytes[1], 0.0);
}

#[test]
fn what_is_owned_stays_and_costs_nothing_more() {
    let trace = skewed();
    let mut owning = query(2, Policy::Lru, 8000.0, Goal::Target(250.0));
    owning.terms.owned[0] = 20 * 512;
    owning.devices[1].step_bytes = NonZeroU64::new(16_384);
    let findings = search(&trace, &owning);
    let offer = findings.answer().unwrap();
    assert_eq!([offer.bytes, offer.added], [[10_240.0, 32_768.0, 0.0], [0.0, 32_768.0, 0.0]]);
    assert_eq!(offer.dollars, 0.12 * 32_768.0 / GIB);
    assert_eq!(findings.price_list().shopping_list(offer), "add 32 KiB NVMe");
    let enough = search(&trace, &owning.asking(Goal::Target(7000.0)));
    assert_eq!(enough.price_list().shopping_list(enough.answer().unwrap()), "nothing to add");
    assert_eq!(search(&trace, &owning.asking(Goal::Today([10_240, 0, 0]))).answer().unwrap().dollars, 0.0);
}

mod reference_tests {
    use super::*;

    #[test]
    #[ignore = "needs the reference data"]
    fn on_every_real_trace_the_answer_is_within_two_per_cent_of_a_fine_grid() {
        let folder = std::fs::read_dir(crate::testing::reference_path("data/traces")).unwrap();
        let mut names: Vec<String> = folder.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
        names.retain(|name| name != "README.md");
        assert!(names.len() >= 13);
        for name in names {
            let trace = crate::tiers::reference_tests::in_memory(&name);
            let sizes = |count: u16| {
                let size = |step| (trace.footprint as f64).powf(f64::from(step) / f64::from(count - 1)).round() as u64;
                (0..count).map(size).chain([0]).collect()
            };
            let grid = run(&trace, &[Policy::Lru; 2], false, Selection::Given(vec![sizes(100), sizes(500)])).points;
            let mut worst: f64 = 0.0;
            for origin in [500.0, 8000.0] {
                let survey = query(2, Policy::Lru, origin, Goal::Survey);
                let front = front(&survey, &grid);
                let fastest = front.last().unwrap().latency_micros;
                for share in [0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9] {
                    let goal = Goal::Target(fastest + share * (origin - fastest));
                    let [found, best] =
                        [buy(&trace, &survey.asking(goal)), goal.answer(&front)].map(|offer| offer.unwrap().dollars);
                    assert!(found <= 1.02 * best, "{name}, {origin}, {goal:?}: {found} {best}");
                    worst = worst.max(found / best);
                }
            }
            println!("{name}: at most {worst:.4} times the grid's best");
        }
    }
}

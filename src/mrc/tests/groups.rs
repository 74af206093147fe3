//! Groups, held against a plain simulation and against reading the trace with the same rules.

use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};

use super::*;
use crate::cache::slow::{self, Run, Step};
use crate::trace::{Action, Grouping, Ops};

fn stream(text: &str, reading: &TraceOptions) -> Result<TraceStream, Error> {
    TraceStream::from_input(Input::from_bytes(text)?, reading)
}

fn by_prefix() -> TraceOptions {
    TraceOptions { group_by: Some(Grouping::PREFIX), ops: Ops::Auto, ..TraceOptions::default() }
}

fn breakdown(text: &str, reading: &TraceOptions, policy: Policy, options: &MrcOptions) -> Breakdown {
    let (text, reading) = (text.to_owned(), reading.clone());
    Breakdown::read(
        Arc::new(move |_| stream(&text, &reading)),
        policy,
        options,
        SharedCache::Curve,
        &Progress::default(),
    )
    .unwrap()
}

fn ratio(text: &str, reading: &TraceOptions, policy: Policy, options: &MrcOptions, size: u64) -> f64 {
    let progress = Progress::default();
    Profile::read(stream(text, reading).unwrap(), options, &progress)
        .unwrap()
        .miss_ratio(policy, size, &progress)
        .unwrap()
}

const NAMES: [&str; 3] = ["user", "page", "cart"];
const OPS: [(&str, Action); 3] = [("get", Action::Get), ("set", Action::Set), ("delete", Action::Delete)];

/// Its group, its key within that, and its operation.
type Row = (usize, u32, usize);

fn size_of((group, key, _): Row) -> u64 {
    1 + (group as u64 * 5 + u64::from(key)) % 7
}

fn table(rows: &[Row]) -> String {
    let line = |&row: &Row| format!("{}:{},{},{}\n", NAMES[row.0], row.1, size_of(row), OPS[row.2].0);
    std::iter::once("key,size,op\n".to_owned()).chain(rows.iter().map(line)).collect()
}

fn rows() -> impl Strategy<Value = Vec<Row>> {
    let row = (0..3usize, 0..6u32, prop_oneof![6 => Just(0usize), 2 => Just(1), 1 => Just(2)]);
    prop::collection::vec(row, 0..80).prop_map(|rows| [vec![(0, 0, 0), (1, 0, 0), (2, 0, 0)], rows].concat())
}

/// Whether each row misses.
fn missed(rows: &[Row], policy: Policy, unit: CapacityUnit, capacity: u64) -> Vec<bool> {
    let mut ids = BTreeMap::new();
    let mut step = |&row: &Row| {
        let next = ids.len() as u32;
        Step {
            id: *ids.entry((row.0, row.1)).or_insert(next),
            action: OPS[row.2].1,
            weight: unit.weight(size_of(row)),
            second: 0,
        }
    };
    slow::missed(
        policy,
        Run { steps: &Vec::from_iter(rows.iter().map(&mut step)), capacity, unit, seed: 0, with_ttl: &[] },
    )
}

/// The room of each group in an LRU cache, in the mean over the gets.
fn mean_held(rows: &[Row], unit: CapacityUnit, capacity: u64) -> [f64; 3] {
    let mut stored: Vec<Row> = Vec::new();
    let mut sums = [0.0; 3];
    for &row in rows {
        stored.retain(|other| (other.0, other.1) != (row.0, row.1));
        stored.extend((row.2 != 2 && unit.weight(size_of(row)) <= capacity).then_some(row));
        while stored.iter().map(|&row| unit.weight(size_of(row))).sum::<u64>() > capacity {
            stored.remove(0);
        }
        stored.iter().filter(|_| row.2 == 0).for_each(|&held| sums[held.0] += unit.weight(size_of(held)) as f64);
    }
    sums.map(|sum| sum / rows.iter().filter(|row| row.2 == 0).count() as f64)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn each_groups_counts_equal_a_plain_simulation(
        rows in rows(),
        policy in prop::sample::select(vec![Policy::Lru, Policy::Arc, Policy::Fifo, Policy::S3Fifo]),
        unit in prop::sample::select(vec![CapacityUnit::Objects, CapacityUnit::Bytes]),
        size in 1..30u64,
    ) {
        let progress = Progress::default();
        let found = breakdown(&table(&rows), &by_prefix(), policy, &MrcOptions { unit, ..MrcOptions::default() });
        let sharing = found.sharing(size, &progress).unwrap();
        let shared = missed(&rows, policy, unit, size);
        prop_assert_eq!(found.groups.len(), 3);
        for (index, facts) in found.groups.iter().enumerate() {
            let group = NAMES.iter().position(|name| *name == facts.name).unwrap();
            let own: Vec<Row> = rows.iter().copied().filter(|row| row.0 == group).collect();
            let gets = own.iter().filter(|row| row.2 == 0).count() as f64;
            let objects: BTreeMap<u32, u64> = own.iter().map(|&row| (row.1, size_of(row))).collect();
            prop_assert_eq!((facts.traffic.requests, facts.objects, facts.unique_bytes), (gets, objects.len() as u64, Some(objects.values().sum())));

            let misses = || rows.iter().zip(&shared).filter(|&(row, &has_missed)| has_missed && row.0 == group).map(|(&row, _)| row);
            let bytes = misses().map(size_of).sum::<u64>() as f64;
            prop_assert_eq!(sharing.missed[index], RequestsAndBytes { requests: misses().count() as f64, bytes });
            let most = objects.keys().map(|&key| misses().filter(|row| row.1 == key).count() as u32).max();
            prop_assert_eq!(Some(sharing.most_missed[index][0].count), most);
            if policy == Policy::Lru {
                prop_assert!((sharing.held[index] - mean_held(&rows, unit, size)[group]).abs() < 1e-9);
            }

            let alone = missed(&own, policy, unit, size).into_iter().filter(|&has_missed| has_missed).count() as f64;
            prop_assert_eq!(found.own_ratios(index, &[size], Weighting::Requests, &progress).unwrap(), [alone / gets]);
        }
    }

    #[test]
    fn what_is_bypassed_always_misses_and_takes_no_room(
        rows in rows(),
        policy in prop::sample::select(vec![Policy::Lru, Policy::Arc]),
        unit in prop::sample::select(vec![CapacityUnit::Objects, CapacityUnit::Bytes]),
        ops in prop::sample::select(vec![Ops::Gets, Ops::All]),
        (size, limit) in (1..30u64, 1..8u64),
    ) {
        let reading = TraceOptions { bypass: vec!["page".to_owned()], max_object_size: NonZeroU64::new(limit), ops, ..by_prefix() };
        let seen: Vec<Row> = rows.iter().map(|&row| if ops == Ops::All { (row.0, row.1, 0) } else { row }).collect();
        let (bypassed, stored): (Vec<Row>, Vec<Row>) = seen.iter().partition(|&&row| row.0 == 1 || size_of(row) > limit);
        let gets = |rows: &[Row]| rows.iter().filter(|row| row.2 == 0).count();
        let misses = gets(&bypassed) + missed(&stored, policy, unit, size).into_iter().filter(|&has_missed| has_missed).count();
        let options = MrcOptions { unit, ..MrcOptions::default() };
        prop_assert_eq!(ratio(&table(&rows), &reading, policy, &options, size), misses as f64 / gets(&seen) as f64);
    }
}

/// Small items that are asked for again, and large reports that hardly are.
fn crowded(requests: usize) -> String {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let row = |_| match random.random_range(0..100) {
        0..10 => format!("report:{},20000\n", random.random_range(0..1_000_000)),
        10..11 => format!("flag:{},10\n", random.random_range(0..40)),
        _ => format!("item:{},100\n", random.random_range(0..20_000)),
    };
    std::iter::once("key,size\n".to_owned()).chain((0..requests).map(row)).collect()
}

#[test]
fn a_suggestion_gives_what_reading_with_its_rule_gives_from_either_start() {
    let (text, progress, size) = (crowded(100_000), Progress::default(), 3_000_000);
    for (start, policy) in [(Start::Empty, Policy::Lru), (Start::Running, Policy::Lru), (Start::Running, Policy::Fifo)]
    {
        let options = MrcOptions { unit: CapacityUnit::Bytes, start, ..MrcOptions::default() };
        let found = breakdown(&text, &by_prefix(), policy, &options);
        let sharing = found.sharing(size, &progress).unwrap();
        let gain = found.best_to_bypass(&sharing, Weighting::Requests, &progress).unwrap().unwrap();
        let without = TraceOptions { bypass: vec!["report".to_owned()], ..by_prefix() };
        assert_eq!(found.groups[gain.what].name, "report");
        assert!(
            (gain.after - ratio(&text, &without, policy, &options, size)).abs() < 1e-9
                && gain.after < gain.before / 2.0
        );
        assert!((gain.before - ratio(&text, &by_prefix(), policy, &options, size)).abs() < 1e-9);
        let missed: f64 = sharing.missed.iter().map(|own| own.requests).sum();
        assert!((missed / 100_000.0 - gain.before).abs() < 1e-6, "the groups add up to the curve");

        let limit = found.profile.best_size_limit(policy, size, Weighting::Requests, &progress).unwrap().unwrap();
        assert!((100..20_000).contains(&limit.what) && (limit.after - gain.after).abs() < 1e-9);
    }
}

#[test]
fn in_a_running_cache_each_group_misses_as_it_would_have_after_a_long_warm_up() {
    let (long, progress, size) = (crowded(400_000), Progress::default(), 20_000_000);
    let options = MrcOptions { unit: CapacityUnit::Bytes, ..MrcOptions::default() };
    let warm = MrcOptions { warm_up: Some(WarmUp::References(360_000)), ..options.clone() };
    let short: String = long.lines().take(1).chain(long.lines().skip(360_001)).flat_map(|line| [line, "\n"]).collect();
    let ratios = |text: &str, options: &MrcOptions| {
        let found = breakdown(text, &by_prefix(), Policy::Lru, options);
        let missed = found.sharing(size, &progress).unwrap().missed;
        Vec::from_iter(found.groups.iter().zip(missed).map(|(group, missed)| missed.requests / group.traffic.requests))
    };
    let (truth, running) =
        (ratios(&long, &warm), ratios(&short, &MrcOptions { start: Start::Running, ..options.clone() }));
    assert!(truth.iter().zip(&running).all(|(truth, running)| (truth - running).abs() < 0.02), "{truth:?} {running:?}");
    assert!(ratios(&short, &options)[0] > truth[0] + 0.03, "an empty start is further off");
}

#[test]
fn a_sample_keeps_the_requests_exact_and_marks_a_small_group() {
    let text = crowded(100_000);
    let exact = breakdown(&text, &by_prefix(), Policy::Lru, &MrcOptions::default());
    let sampled = breakdown(
        &text,
        &by_prefix(),
        Policy::Lru,
        &MrcOptions { sampling: Sampling::Rate(0.1), ..MrcOptions::default() },
    );
    let facts = |found: &Breakdown| {
        Vec::from_iter(found.groups.iter().map(|group| (group.name.clone(), group.traffic.requests)))
    };
    assert_eq!(facts(&sampled), facts(&exact));
    assert_eq!(Vec::from_iter(sampled.groups.iter().map(|group| group.is_uncertain)), [false, false, true]);
    let [exact, sampled] = [exact, sampled].map(|found| found.sharing(10_000, &Progress::default()).unwrap());
    assert!(
        (sampled.missed[0].requests / exact.missed[0].requests - 1.0).abs() < 0.1
            && (sampled.held[0] / exact.held[0] - 1.0).abs() < 0.1
    );
}

#[test]
fn a_large_group_that_comes_after_very_many_small_ones_is_still_counted_exactly() {
    let word =
        |number: u32| String::from_iter([17_576, 676, 26, 1].map(|place| (b'a' + (number / place % 26) as u8) as char));
    let line = |number: u32| format!("x{}:1\n{}", word(number), if number >= 15_000 { "late:7\n" } else { "" });
    let found =
        breakdown(&(0..20_000).map(line).collect::<String>(), &by_prefix(), Policy::Lru, &MrcOptions::default());
    let facts = found.groups.iter().map(|group| (group.name.as_str(), group.traffic.requests, group.objects));
    assert_eq!(Vec::from_iter(facts), [("late", 5000.0, 1), ("other", 20_000.0, 20_000)]);
}

#[test]
fn the_stack_shows_whose_cliff_it_is() {
    let text: String = (0..3000).map(|step| format!("short:{}\nlong:{}\n", step % 10, step % 100)).collect();
    for policy in [Policy::Lru, Policy::Clock] {
        let found = breakdown(&text, &by_prefix(), policy, &MrcOptions::default());
        let curve = found.profile.curve(policy, &Progress::default()).unwrap().curve;
        let stack = found.stack(&curve, &Progress::default()).unwrap();
        let [before, after] = [5.0, 60.0].map(|size| stack.shares_at(size, Weighting::Requests));
        assert!((before[0] - 0.5).abs() < 0.01 && after[0] < 0.01, "{before:?} {after:?}");
    }
}

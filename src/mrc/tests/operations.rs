//! Gets, sets, deletes and expiry, from the text of a trace to its curves and tiers, against plain simulation.

use std::num::NonZeroUsize;
use std::time::Duration;

use proptest::prelude::*;

use super::*;
use crate::base::input::Input;
use crate::base::named::Named;
use crate::cache::slow::{self, Run, Step};
use crate::testing::seeded;
use crate::tiers::{Hierarchy, Selection};
use crate::trace::{Action, Format, Id, Ops};

#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub(super) second: u32,
    pub(super) id: Id,
    pub(super) action: Action,
    pub(super) value_bytes: u64,
    pub(super) ttl: u32,
}

/// They span a turn of the minute, and too few seconds for memcached to move pages. Keys are numbered as they appear.
pub(super) fn requests(actions: &'static [Action]) -> impl Strategy<Value = Vec<Request>> {
    let request =
        (prop_oneof![0..6u32, 0..30u32], prop::sample::select(actions), 1..12u64, prop_oneof![Just(0), 1..6u32]);
    prop::collection::vec(request, 1..300).prop_map(|drawn| {
        let mut keys: Vec<u32> = Vec::new();
        let request = |(position, (key, action, value_bytes, ttl)): (usize, (u32, Action, u64, u32))| {
            keys.extend((!keys.contains(&key)).then_some(key));
            let id = keys.iter().position(|&known| known == key).unwrap() as Id;
            Request {
                second: 50 + position as u32 / 12,
                id,
                action: if position == 0 { Action::Get } else { action },
                value_bytes,
                ttl,
            }
        };
        drawn.into_iter().enumerate().map(request).collect()
    })
}

pub(super) const STORING: &[Action] =
    &[Action::Get, Action::Get, Action::Get, Action::Get, Action::Set, Action::Set, Action::Delete];
pub(super) const EVERY: &[Action] = &[
    Action::Get,
    Action::Get,
    Action::Get,
    Action::Get,
    Action::Set,
    Action::Set,
    Action::Delete,
    Action::RecordedMiss,
    Action::Touch,
];

/// In Twitter's format, with keys of one byte.
pub(super) fn text(requests: &[Request]) -> String {
    let row = |&Request { second, id, action, value_bytes, ttl }: &Request| {
        let (op, value_bytes) = match action {
            Action::Get => ("get", value_bytes),
            Action::Set => ("set", value_bytes),
            Action::RecordedMiss => ("get", 0),
            Action::Touch => ("touch", 0),
            _ => ("delete", 0),
        };
        format!("{second},k{id},1,{value_bytes},1,{op},{ttl}\n")
    };
    requests.iter().map(row).collect()
}

pub(super) fn stream(text: &str) -> TraceStream {
    let reading = TraceOptions { format: Some(Format::Twitter), ops: Ops::Gets, ..TraceOptions::default() };
    TraceStream::from_input(Input::from_bytes(text).unwrap(), &reading).unwrap()
}

fn profile(text: &str, policies: &[Policy], options: &MrcOptions) -> Profile {
    Profile::for_curves(stream(text), policies, options, &Progress::default()).unwrap()
}

fn misses(profile: &Profile, policy: Policy) -> Vec<u64> {
    let curve = profile.curve(policy, &Progress::default()).unwrap().curve;
    curve.miss_ratios().iter().map(|ratio| (ratio * profile.summary.requests as f64).round() as u64).collect()
}

/// The requests with each expiry in its place, and the keys that were ever given a TTL.
pub(super) fn steps(requests: &[Request], expiry: Expiry, unit: CapacityUnit) -> (Vec<Step>, Vec<Id>) {
    let mut steps: Vec<Step> = Vec::new();
    let mut running: Vec<(u32, Id)> = Vec::new();
    let mut with_ttl: Vec<Id> = Vec::new();
    let is_sized = |request: &&Request| matches!(request.action, Action::Get | Action::Set);
    for (position, &Request { second, id, action, ttl, .. }) in requests.iter().enumerate() {
        running.sort_by_key(|&(due, _)| due);
        let due = running.extract_if(.., |&mut (due, _)| due <= second);
        steps.extend(due.map(|(_, id)| Step { id, action: Action::Expire, weight: 1, second }));
        let is_running = running.iter().any(|&(_, other)| other == id);
        let new_ttl: Option<u32> = match (expiry, action) {
            (_, Action::Delete) => Some(0),
            (Expiry::Trace, Action::Set | Action::Touch) => Some(ttl),
            (Expiry::After(ttl), Action::Set) => Some(ttl.as_secs() as u32),
            (Expiry::After(ttl), Action::Get) if !is_running => Some(ttl.as_secs() as u32),
            _ => None,
        };
        if let Some(ttl) = new_ttl {
            running.retain(|&(_, other)| other != id);
            running.extend((ttl > 0).then_some((second + ttl, id)));
            with_ttl.extend((ttl > 0).then_some(id));
        }
        let nearest_first = requests[..=position].iter().rev().chain(&requests[position..]);
        let size = nearest_first.filter(is_sized).find(|other| other.id == id).map_or(1, |sized| 1 + sized.value_bytes);
        steps.push(Step { id, action, weight: unit.weight(size), second });
    }
    (steps, with_ttl)
}

pub(super) fn expiries() -> impl Strategy<Value = Expiry> {
    prop::sample::select(vec![Expiry::Trace, Expiry::Trace, Expiry::Never, Expiry::After(Duration::from_secs(3))])
}

pub(super) fn units() -> impl Strategy<Value = CapacityUnit> {
    prop::sample::select(CapacityUnit::ALL)
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_policy_equals_plain_simulation(requests in requests(EVERY), expiry in expiries(), unit in units(), small in 1..30u64) {
        for &policy in Policy::ALL {
            // Sizes and limits at which the policy has choices to make.
            let (value_scale, capacities) = match (policy, unit) {
                (Policy::RedisLru | Policy::RedisLfu, CapacityUnit::Bytes) => (9, [970_000 + 20 * small, 970_100 + 200 * small]),
                (Policy::Memcached, CapacityUnit::Bytes) => (30_000, [2 << 20, (small + 2) << 19]),
                (Policy::Lirs, CapacityUnit::Bytes) => (1, [small, 100 + 30 * small]),
                (_, CapacityUnit::Bytes) => (1, [small, 30 + 5 * small]),
                (_, CapacityUnit::Objects) => (1, [small.div_ceil(4), small + 1]),
            };
            let capacities = [capacities[0], capacities[1].max(capacities[0] + 1)];
            let requests: Vec<Request> =
                requests.iter().map(|&request| Request { value_bytes: request.value_bytes * value_scale, ..request }).collect();
            let (steps, with_ttl) = steps(&requests, expiry, unit);
            let slow = capacities.map(|capacity| slow::misses(policy, Run { steps: &steps, capacity, unit, seed: 0, with_ttl: &with_ttl }));
            let options = MrcOptions { unit, expiry, sizes: Sizes::Given(capacities.into()), ..MrcOptions::default() };
            prop_assert_eq!(misses(&profile(&text(&requests), &[policy], &options), policy), slow, "{}", policy);
        }
    }

    #[test]
    fn lru_has_every_step_in_one_pass_unless_a_miss_stores_nothing(requests in requests(STORING), expiry in expiries()) {
        let (steps, _) = steps(&requests, expiry, CapacityUnit::Objects);
        let profile = profile(&text(&requests), &[Policy::Lru], &MrcOptions { expiry, ..MrcOptions::default() });
        let slow = |capacity| slow::misses(Policy::Lru, Run { steps: &steps, capacity, unit: CapacityUnit::Objects, seed: 0, with_ttl: &[] });
        prop_assert!(profile.is_lru_one_pass());
        prop_assert_eq!(misses(&profile, Policy::Lru), (1..=profile.extent.footprint).map(slow).collect::<Vec<u64>>());
        let operations = profile.summary.operations.unwrap();
        prop_assert_eq!([slow(operations.peak_objects), slow(1000)], [operations.unavoidable_misses; 2]);
    }

    #[test]
    fn lru_in_bytes_is_right_at_the_sizes_that_it_chooses(mut requests in requests(EVERY), is_uniform: bool, length in 1..300usize) {
        requests.truncate(length);
        requests.iter_mut().filter(|_| is_uniform).for_each(|request| request.value_bytes = 5);
        let unit = CapacityUnit::Bytes;
        let (steps, _) = steps(&requests, Expiry::Trace, unit);
        let profile = profile(&text(&requests), &[Policy::Lru], &MrcOptions { unit, ..MrcOptions::default() });
        let slow = |capacity| slow::misses(Policy::Lru, Run { steps: &steps, capacity, unit, seed: 0, with_ttl: &[] });
        let curve = profile.curve(Policy::Lru, &Progress::default()).unwrap().curve;
        for (&size, fast) in curve.sizes().iter().zip(misses(&profile, Policy::Lru)) {
            prop_assert_eq!(fast, slow(size as u64), "at {}", size);
        }
        let operations = profile.summary.operations.unwrap();
        prop_assert_eq!(slow(operations.peak_bytes.unwrap()), operations.unavoidable_misses);
    }

    #[test]
    fn no_policy_misses_fewer_requests_or_bytes_than_the_bound(requests in requests(EVERY), unit in units()) {
        let options = MrcOptions { unit, sizes: Sizes::Given(vec![1, 3, 8, 20, 60]), ..MrcOptions::default() };
        let policies: Vec<Policy> = Policy::ALL.iter().copied().filter(|policy| !policy.is_server()).collect();
        let profile = profile(&text(&requests), &policies, &options);
        let ratios = |policy| {
            let curve = profile.curve(policy, &Progress::default()).unwrap().curve;
            [curve.miss_ratios(), curve.byte_miss_ratios().unwrap_or_default()].concat()
        };
        let bound = ratios(Policy::PfooL);
        for policy in policies {
            prop_assert!(ratios(policy).iter().zip(&bound).all(|(own, bound)| own >= bound), "{}", policy);
        }
    }

    #[test]
    fn a_lower_tier_sees_the_missed_gets_and_every_other_operation(
        requests in prop_oneof![requests(STORING), requests(EVERY)],
        policy in prop::sample::select(&[Policy::Lru, Policy::Lru, Policy::Arc, Policy::Belady, Policy::RedisLfu][..]),
    ) {
        let unit = CapacityUnit::Objects;
        let (steps, _) = steps(&requests, Expiry::Trace, unit);
        let progress = Progress::default();
        let trace = InMemoryTrace::read(stream(&text(&requests)), &MrcOptions::default(), &progress).unwrap();
        let selection = Selection::Given(vec![vec![2, 5], vec![3, 9]]);
        let explored = Hierarchy::two_of(policy).explore(&trace, &selection, &progress).unwrap();
        let run = |steps, capacity| Run { steps, capacity, unit, seed: 0, with_ttl: &[] };
        for point in explored.points.iter().filter(|point| point.size(1) > 0) {
            let missed = slow::missed(policy, run(&steps, point.size(0)));
            let below: Vec<Step> =
                steps.iter().zip(missed).filter(|(step, missed)| *missed || !step.action.is_scored()).map(|(step, _)| *step).collect();
            let slow = slow::misses(policy, Run { steps: &below, ..run(&steps, point.size(1)) });
            prop_assert_eq!((point.miss_ratio() * trace.requests() as f64).round() as u64, slow);
        }
    }
}

/// 200,000 requests for 20,000 skewed keys, over 200 seconds.
fn long_text() -> String {
    let request = |position: u64| {
        let draw = |salt: u64| xxhash_rust::xxh3::xxh3_64_with_seed(&position.to_le_bytes(), salt);
        let id = (draw(1) % (1 + draw(2) % 20_000)) as Id;
        let action = STORING[draw(3) as usize % STORING.len()];
        Request { second: position as u32 / 1000, id, action, value_bytes: 100 + u64::from(id % 300), ttl: 30 }
    };
    text(&(0..200_000).map(request).collect::<Vec<Request>>())
}

#[test]
fn a_sample_expires_its_keys_as_the_whole_trace_does() {
    let text = long_text();
    let cases = [
        (CapacityUnit::Objects, vec![2000, 6000, 20_000], &[Policy::Lru, Policy::Arc, Policy::PfooL][..]),
        (CapacityUnit::Bytes, vec![2 << 20, 3 << 20, 9 << 20], &[Policy::Lru, Policy::RedisLru, Policy::Memcached][..]),
    ];
    for (unit, sizes, policies) in cases {
        let options =
            |sampling| MrcOptions { unit, sizes: Sizes::Given(sizes.clone()), sampling, ..MrcOptions::default() };
        let exact = profile(&text, policies, &options(Sampling::Auto));
        for sampling in [Sampling::Rate(0.3), Sampling::Keys(NonZeroUsize::new(6000).unwrap())] {
            let sampled = profile(&text, policies, &options(sampling));
            assert_eq!(sampled.summary.requests, exact.summary.requests);
            for &policy in policies {
                for (estimate, truth) in misses(&sampled, policy).into_iter().zip(misses(&exact, policy)) {
                    let error = estimate.abs_diff(truth) as f64 / exact.summary.requests as f64;
                    assert!(error < 0.02, "{policy} in {unit} under {sampling:?} is {error} off");
                }
            }
        }
    }
}

#[test]
fn a_recorded_miss_keeps_one_pass_if_its_set_follows() {
    let is_one_pass = |rows: &str| {
        profile(
            &format!("0,a,1,9,1,set,0\n0,b,1,9,1,set,0\n0,a,1,0,1,get,0\n{rows}"),
            &[Policy::Lru],
            &MrcOptions::default(),
        )
        .is_lru_one_pass()
    };
    assert!(is_one_pass("0,a,1,9,1,set,0\n0,c,1,0,1,get,0\n0,b,1,9,1,get,0"));
    assert!(!is_one_pass("0,b,1,9,1,get,0\n0,a,1,9,1,set,0"));
}

#[test]
fn a_touch_moves_its_object_in_a_lower_tier_that_never_saw_the_get() {
    let rows = [
        "a,1,9,1,get",
        "b,1,9,1,get",
        "c,1,9,1,get",
        "a,1,9,1,get",
        "a,1,0,1,touch",
        "d,1,9,1,get",
        "e,1,9,1,get",
        "f,1,9,1,get",
        "a,1,9,1,get",
    ];
    let progress = Progress::default();
    let trace = InMemoryTrace::read(
        stream(&rows.map(|row| format!("0,{row},0\n")).concat()),
        &MrcOptions::default(),
        &progress,
    )
    .unwrap();
    let explored = Hierarchy::default().explore(&trace, &Selection::Given(vec![vec![3], vec![4]]), &progress).unwrap();
    assert_eq!(explored.points[0].miss_ratio(), 0.75);
}

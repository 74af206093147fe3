use proptest::prelude::*;

use super::*;
use crate::Progress;
use crate::base::input::Input;
use crate::knee::{Method, Preset};
use crate::mrc::{CapacityUnit, InMemoryTrace, MrcOptions, Policy, Sampling, TraceStream};
use crate::testing::seeded;
use crate::trace::{Synthetic, TraceOptions};

pub(super) fn in_memory(keys: &[u8]) -> InMemoryTrace {
    let text: String = keys.iter().map(|key| format!("k{key}\n")).collect();
    InMemoryTrace::read(
        TraceStream::from_input(Input::from_bytes(text).unwrap(), &TraceOptions::default()).unwrap(),
        &MrcOptions::default(),
        &Progress::default(),
    )
    .unwrap()
}

pub(super) fn run(trace: &InMemoryTrace, policies: &[Policy], is_exclusive: bool, selection: Selection) -> Explored {
    explore(
        trace,
        &Hierarchy { policies: policies.to_vec(), is_exclusive },
        &selection,
        &[],
        &Progress::default(),
        &|_| {},
    )
    .unwrap()
}

fn database(sampling: Sampling) -> InMemoryTrace {
    InMemoryTrace::read(
        TraceStream::synthetic(Synthetic::Database),
        &MrcOptions { sampling, ..MrcOptions::default() },
        &Progress::default(),
    )
    .unwrap()
}

/// Plain lists, the newest first. Returns how many requests pass each tier.
fn slow_hierarchy(keys: &[u8], tiers: &[(Policy, u64)], is_exclusive: bool) -> Vec<usize> {
    let mut lists: Vec<Vec<u8>> = vec![Vec::new(); tiers.len()];
    let mut passed: Vec<usize> = vec![0; tiers.len()];
    for &key in keys {
        let found = lists.iter().position(|list| list.contains(&key)).unwrap_or(tiers.len());
        passed[..found].iter_mut().for_each(|count| *count += 1);
        let mut demoted = Some(key);
        for (depth, (list, &(policy, size))) in lists.iter_mut().zip(tiers).enumerate() {
            if is_exclusive {
                list.retain(|&other| other != key);
                list.splice(..0, demoted);
                demoted = (list.len() > size as usize).then(|| list.pop().unwrap());
            } else if depth < found || (depth == found && policy == Policy::Lru) {
                list.retain(|&other| other != key);
                list.insert(0, key);
                list.truncate(size as usize);
            }
        }
    }
    passed
}

proptest! {
    #![proptest_config(seeded(200))]
    #[test]
    fn hierarchies_equal_a_plain_simulation(keys in prop::collection::vec(0u8..14, 1..200), tiers in prop::collection::vec((any::<bool>(), 0u64..9), 2..=3), is_exclusive: bool) {
        let tiers: Vec<(Policy, u64)> = tiers.into_iter().map(|(is_lru, size)| (if is_lru || is_exclusive { Policy::Lru } else { Policy::Fifo }, size)).collect();
        let (policies, sizes): (Vec<Policy>, Vec<Vec<u64>>) = tiers.iter().map(|&(policy, size)| (policy, vec![size])).unzip();
        let point = run(&in_memory(&keys), &policies, is_exclusive, Selection::Given(sizes)).points[0];
        let passed: Vec<usize> = point.passed[..tiers.len()].iter().map(|share| (share * keys.len() as f64).round() as usize).collect();
        prop_assert_eq!(passed, slow_hierarchy(&keys, &tiers, is_exclusive));
    }

    #[test]
    fn hypervolume_equals_a_count_of_cells(points in (2usize..=4).prop_flat_map(|objectives| prop::collection::vec(prop::collection::vec(0u32..6, objectives), 1..12))) {
        let objectives = points[0].len() as u32;
        let is_covered = |cell: &u32| points.iter().any(|point| (0..objectives).all(|axis| point[axis as usize] <= cell / 5u32.pow(axis) % 5));
        let reals: Vec<Vec<f64>> = points.iter().map(|point| point.iter().copied().map(f64::from).collect()).collect();
        prop_assert_eq!(pareto::hypervolume(&reals, &vec![5.0; objectives as usize]), (0..5u32.pow(objectives)).filter(is_covered).count() as f64);
    }

    #[test]
    fn every_selection_works_on_any_small_trace(keys in prop::collection::vec(0u8..30, 1..60), policies in prop::collection::vec(prop::sample::select(&[Policy::Lru, Policy::Arc][..]), 2..=3)) {
        let trace = in_memory(&keys);
        let best = run(&trace, &policies, false, Selection::Best(5));
        prop_assert!(best.points.len() <= 5 && best.front.len() == best.points.len());
        for point in run(&trace, &policies, false, Selection::Iris(30)).points {
            let given = Selection::Given(point.sizes[..policies.len()].iter().map(|&size| vec![size]).collect());
            prop_assert_eq!(run(&trace, &policies, false, given).points, [point]);
        }
        let knees = run(&trace, &policies, false, Selection::knees(Method::Z, Preset::Default));
        prop_assert!(knees.points.iter().all(|point| point.sizes[0] > 0 && point.passed.is_sorted_by(|a, b| a >= b)));
    }
}

#[test]
fn even_has_the_points_and_the_passes_that_it_promises() {
    let trace = in_memory(&(0..=255).cycle().take(2000).collect::<Vec<u8>>());
    for (policies, points, passes) in [
        (&[Policy::Lru; 2][..], 20, 5),
        (&[Policy::Arc; 2], 20, 20),
        (&[Policy::Arc, Policy::Lru], 20, 8),
        (&[Policy::Lru; 3], 84, 21),
    ] {
        let even = run(&trace, policies, false, Selection::Even(4));
        assert_eq!((even.points.len(), even.simulations, even.points[0].sizes), (points, passes, [64, 0, 0]));
        assert_eq!(
            run(&trace, policies, false, Selection::Surface(8)).even_part(4, even.hierarchy.passes_for_even(&trace, 4)),
            even
        );
    }
}

/// Every key has a size of its own, to which `growth` is added in the second half.
fn sized(growth: u64) -> (InMemoryTrace, Vec<(u64, u64)>) {
    let key = |step: u64| (step * step * 31 + step / 7) % [40, 300, 1201][step as usize % 3];
    let requests: Vec<(u64, u64)> =
        (0..6000).map(|step| (key(step), 1 + key(step) * 37 % 100 + growth * (step / 3000))).collect();
    let rows: String = requests.iter().map(|(key, size)| format!("{key},{size}\n")).collect();
    let trace =
        TraceStream::from_input(Input::from_bytes(format!("key,size\n{rows}")).unwrap(), &TraceOptions::default());
    let options = MrcOptions { unit: CapacityUnit::Bytes, ..MrcOptions::default() };
    (InMemoryTrace::read(trace.unwrap(), &options, &Progress::default()).unwrap(), requests)
}

fn slow_lru_misses(requests: &[(u64, u64)], capacity: u64) -> Vec<(u64, u64)> {
    let mut list: Vec<(u64, u64)> = Vec::new();
    let misses = requests.iter().copied().filter(|&(key, size)| {
        let found = list.iter().position(|entry| entry.0 == key).map(|index| list.remove(index));
        list.extend(found.or((size <= capacity).then_some((key, size))));
        while list.iter().map(|entry| entry.1).sum::<u64>() > capacity {
            list.remove(0);
        }
        found.is_none()
    });
    misses.collect()
}

#[test]
fn lru_in_bytes_takes_the_stack_only_where_it_equals_simulation() {
    let sizes = vec![0, 60, 99, 100, 101, 1500, 20_000, u64::MAX];
    for (growth, passes) in [(0, 9 * 3), (5, 9 * 7)] {
        let (trace, requests) = sized(growth);
        let grid = run(&trace, &[Policy::Lru; 2], false, Selection::Given(vec![sizes.clone(); 2]));
        assert_eq!((grid.points.len(), grid.simulations), (64, passes));
        for point in grid.points {
            let misses = slow_lru_misses(&slow_lru_misses(&requests, point.sizes[0]), point.sizes[1]);
            assert_eq!(point.miss_ratio(), misses.len() as f64 / 6000.0, "{point:?}");
        }
    }
}

#[test]
fn every_selection_works_on_the_stack_in_bytes() {
    let trace = sized(0).0;
    let [best, even] =
        [Selection::Best(20), Selection::Even(50)].map(|each| run(&trace, &[Policy::Lru; 2], false, each));
    assert_eq!((best.simulations, even.simulations), (10, 51));
    assert!(best.hypervolume > 0.95 * even.hypervolume, "{} of {}", best.hypervolume, even.hypervolume);
    for selection in [Selection::Best(9), Selection::Iris(12), Selection::knees(Method::Z, Preset::Default)] {
        let points = run(&trace, &[Policy::Lru; 3], false, selection).points;
        assert!(!points.is_empty());
        for point in points {
            let given = Selection::Given(point.sizes.iter().map(|&size| vec![size]).collect());
            assert_eq!(run(&trace, &[Policy::Lru; 3], false, given).points, [point]);
        }
    }
}

#[test]
fn best_beats_an_even_grid_with_fewer_points() {
    let trace = database(Sampling::Rate(0.1));
    for (policies, is_exclusive) in [
        (&[Policy::Lru; 2][..], false),
        (&[Policy::Lru; 2], true),
        (&[Policy::Arc, Policy::Lru], false),
        (&[Policy::Lru; 3], false),
    ] {
        let [best, even] =
            [Selection::Best(20), Selection::Even(6)].map(|selection| run(&trace, policies, is_exclusive, selection));
        assert!(
            best.points.len() <= 20 && best.hypervolume > even.hypervolume,
            "{policies:?}: {} {}",
            best.hypervolume,
            even.hypervolume
        );
        assert!(
            is_exclusive || best.simulations * 5 <= best.hierarchy.passes_for_even(&trace, 50),
            "{policies:?}: {}",
            best.simulations
        );
    }
}

#[test]
fn sampling_scales_every_tier() {
    let given = || Selection::Given(vec![vec![2000, 7000], vec![7000, 13_000, 18_000]]);
    let [exact, sampled] = [Sampling::Auto, Sampling::Rate(0.25)]
        .map(|sampling| run(&database(sampling), &[Policy::Lru; 2], false, given()));
    assert_eq!((exact.sample_rate, sampled.sample_rate), (1.0, 0.25));
    assert!(
        exact
            .points
            .iter()
            .zip(&sampled.points)
            .all(|(a, b)| a.sizes == b.sizes && (a.miss_ratio() - b.miss_ratio()).abs() < 0.04),
        "{exact:?} {sampled:?}"
    );
}

#[test]
fn a_grid_resumes_from_its_finished_rows() {
    let trace = in_memory(&(0..2000u64).map(|index| (index * index % 251) as u8).collect::<Vec<_>>());
    let hierarchy = Hierarchy::two_of(Policy::Arc);
    let from = |done: &[TierPoint]| {
        explore(&trace, &hierarchy, &Selection::Surface(6), done, &Progress::default(), &|_| {}).unwrap()
    };
    let whole = from(&[]);
    let mut done: Vec<TierPoint> = whole.points.iter().copied().filter(|point| point.sizes[0] < 50).collect();
    assert_eq!(from(&done), whole);
    done[0].passed = [0.123; 3];
    assert_eq!(from(&done).points[0], done[0], "a finished row is not simulated again");
}

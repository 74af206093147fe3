//! Two-tier counts against libCacheSim's, hypervolumes against moocore's, and `best:20` on real traces.

use super::*;
use crate::Progress;
use crate::base::input::Input;
use crate::mrc::{InMemoryTrace, MrcOptions, Policy, TraceStream};
use crate::testing::{reference_json, reference_path};
use crate::trace::{Format, TraceOptions};

pub(super) fn in_memory(file: &str) -> InMemoryTrace {
    let reading = TraceOptions { format: file.starts_with("web12").then_some(Format::Be32), ..TraceOptions::default() };
    let input = Input::open(&reference_path(&format!("data/traces/{file}")), &Progress::default()).unwrap();
    InMemoryTrace::read(TraceStream::from_input(input, &reading).unwrap(), &MrcOptions::default(), &Progress::default())
        .unwrap()
}

fn run(trace: &InMemoryTrace, policy: Policy, selection: Selection) -> Explored {
    explore(trace, &Hierarchy::two_of(policy), &selection, &[], &Progress::default(), &|_| {}).unwrap()
}

fn parsed<T: serde::de::DeserializeOwned>(value: &serde_json::Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

#[test]
#[ignore = "needs the reference data"]
fn the_two_tier_tables_are_matched_count_for_count() {
    let reference = reference_json("mrc.json");
    assert_eq!(reference["two_tier"].as_array().unwrap().len(), 4);
    for case in reference["two_tier"].as_array().unwrap() {
        let trace = in_memory(case["file"].as_str().unwrap());
        let sizes = vec![parsed(&case["l1_sizes"]), parsed(&case["l2_sizes"])];
        let points = run(&trace, parsed(&case["policy"]), Selection::Given(sizes)).points;
        let misses = |point: &TierPoint, tier: usize| (point.passed[tier] * trace.requests() as f64).round() as u64;
        assert_eq!(
            points.chunks(4).map(|row| misses(&row[0], 0)).collect::<Vec<_>>(),
            parsed::<Vec<u64>>(&case["l1_misses"]),
            "{}",
            case["id"]
        );
        assert_eq!(
            points.iter().map(|point| misses(point, 1)).collect::<Vec<_>>(),
            parsed::<Vec<Vec<u64>>>(&case["l2_misses"]).concat(),
            "{}",
            case["id"]
        );
    }
}

#[test]
#[ignore = "needs the reference data"]
fn hypervolumes_and_fronts_match_moocore() {
    let reference = reference_json("models.json");
    assert!(reference["pareto"]["cases"].as_array().unwrap().len() >= 19);
    for case in reference["pareto"]["cases"].as_array().unwrap() {
        let points: Vec<Vec<f64>> = parsed(&case["points"]);
        let expected: f64 = parsed(&case["hypervolume"]);
        assert!(
            (pareto::hypervolume(&points, &parsed::<Vec<f64>>(&case["reference"])) - expected).abs()
                <= 1e-12 * expected,
            "{}",
            case["name"]
        );
        let front: Vec<usize> = pareto::non_dominated(&points)
            .iter()
            .enumerate()
            .filter(|(_, is_on)| **is_on)
            .map(|(index, _)| index)
            .collect();
        assert_eq!(front, parsed::<Vec<usize>>(&case["non_dominated_indices"]), "{}", case["name"]);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn twenty_points_hold_nearly_all_of_even50_for_a_fifth_of_its_work() {
    let all = ["cloudPhysicsIO.txt", "web12.trace.xz", "cloudPhysicsIO.vscsi", "OLTP.lis.zst", "P3.lis.zst"];
    // ARC's Even50 on the three long traces takes minutes; `benches/peers.py tiers` runs those.
    for (policy, files) in [(Policy::Lru, &all[..]), (Policy::Arc, &all[..2])] {
        let shares = files.iter().map(|file| {
            let trace = in_memory(file);
            let even = run(&trace, policy, Selection::Even(50));
            let best = run(&trace, policy, Selection::Best(20));
            assert!(
                even.points.len() == 2550
                    && best.points.len() <= 20
                    && best.rni() == 1.0
                    && best.simulations * 5 <= even.simulations,
                "{file} {policy}"
            );
            best.hypervolume / even.hypervolume
        });
        let shares: Vec<f64> = shares.collect();
        assert!(shares.iter().sum::<f64>() / shares.len() as f64 >= 0.98, "{policy}: {shares:?}");
    }
}

use serde_json::Value;

use super::counts::Counts;
use super::flow::Flow;
use super::tests::program;
use super::*;
use crate::Progress;
use crate::testing::{reference_json, reference_path};

fn items(value: &Value) -> &Vec<Value> {
    value.as_array().filter(|items| !items.is_empty()).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn assert_close(actual: f64, expected: &Value) {
    assert!((actual - number(expected)).abs() <= 1e-9 * number(expected), "{actual} is not {expected}");
}

fn profile(pairs: impl IntoIterator<Item = (f64, f64)>) -> ReuseProfile {
    pairs.into_iter().map(|(distance, share)| ((distance >= 0.0).then_some(distance as u64), share)).collect()
}

fn listed(pairs: &Value) -> ReuseProfile {
    profile(items(pairs).iter().map(|pair| (number(&pair[0]), number(&pair[1]))))
}

#[test]
#[ignore = "needs the reference data"]
fn hit_chances_match() {
    for case in items(&reference_json("models.json")["sdcm"]["cases"]) {
        let geometry = Geometry { bytes: number(&case["B"]) as u64, ways: number(&case["A"]) as u64, line: 1 };
        assert!(
            (profile([(number(&case["D"]), 1.0)]).miss_ratio(geometry) - number(&case["miss"])).abs() < 1e-10,
            "{case}"
        );
    }
}

#[test]
#[ignore = "needs the reference data"]
fn block_counts_match() {
    for case in items(&reference_json("models.json")["block_counts"]["cases"]) {
        let mut flow = Flow::default();
        items(&case["edges"]).iter().for_each(|edge| {
            flow.add(edge["from"].as_str().unwrap(), edge["to"].as_str().unwrap(), number(&edge["p"]))
        });
        if case["error"].is_string() {
            assert!(flow.counts().unwrap_err().to_string().contains("has no exit"));
            continue;
        }
        let counts = Counts::new(flow.counts().unwrap(), true);
        for (index, block) in items(&case["blocks"]).iter().enumerate() {
            let count = counts.of(block.as_str().unwrap()).unwrap();
            assert_close(count, &case["counts"][index]);
            assert_close(count / counts.total(), &case["p_block_eq3"][index]);
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_labelled_trace_matches() {
    let case = &reference_json("models.json")["labelled_trace"];
    let text: String = items(&case["lines"]).iter().map(|line| format!("{}\n", line.as_str().unwrap())).collect();
    // Every access is an aligned word, so lines of a word are addresses.
    for (line, distances) in [(64, "distances_line64"), (8, "distances_address")] {
        assert_eq!(
            program(&text, line).profiles[0],
            profile(items(&case[distances]).iter().map(|distance| (number(distance), 1.0)))
        );
    }
    let mut program = program(&text, 64);
    program.blocks[1..].iter().for_each(|block| assert_close(block.executions, &case["block_counts"][&block.name]));
    let check = |program: &mut Program, weights: Weights, name: &str| {
        program.add_up(weights);
        let [actual, expected] =
            [&program.profiles[0], &listed(&case[name])].map(|profile| profile.scaled_to(1.0).collect::<Vec<_>>());
        assert!(
            actual.len() == expected.len()
                && actual.iter().zip(&expected).all(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() < 1e-12),
            "{name}"
        );
    };
    check(&mut program, Weights::References, "profile_by_references");
    check(&mut program, Weights::Executions, "profile_by_executions");
    let counts =
        case["new_block_counts"].as_object().unwrap().iter().map(|(name, count)| (name.clone(), number(count)));
    program.reweight(&Counts::new(counts, true)).unwrap();
    check(&mut program, Weights::References, "reweighted_profile_by_references");
}

fn machine(hardware: &Value) -> Machine {
    let level = |(index, latency): (usize, &Value)| machine::Level {
        geometry: Geometry {
            bytes: hardware["size_bytes"][index].as_u64().unwrap_or(64),
            ways: hardware["ways"][index].as_u64().unwrap_or(1),
            line: 64,
        },
        cost: Cost { latency: number(latency), interval: number(&hardware["beta_cycles"][index]) },
    };
    Machine {
        name: String::new(),
        gigahertz: number(&hardware["clock_hz"]) / 1e9,
        levels: items(&hardware["latency_cycles"]).iter().enumerate().map(level).collect(),
        memory: Cost {
            latency: number(&hardware["ram_latency_cycles"]),
            interval: number(&hardware["ram_beta_cycles"]),
        },
        burst: number(&hardware["b"]),
        operations: serde_json::from_value(hardware["op_cycles"].clone()).unwrap(),
    }
}

#[test]
#[ignore = "needs the reference data"]
fn run_times_match() {
    let runtime = &reference_json("models.json")["runtime"];
    for case in items(&runtime["cases"]) {
        let machine = machine(&runtime["hardware"][case["hardware"].as_str().unwrap()]);
        let read = |file: &str| {
            ProgramSetup { file: Some(reference_path(file)), ..ProgramSetup::default() }
                .analyse(&[64], &[], &Progress::default())
                .unwrap()
                .program
                .profiles
                .remove(0)
        };
        let profile = case["profile_file"].as_str().map(read).or_else(|| case.get("profile").map(listed));
        let hits = items(&case["global_hit"]).iter().zip(machine.geometries());
        let miss_ratios = hits.map(|(hit, geometry)| {
            let miss_ratio = profile.as_ref().map_or(1.0 - number(hit), |profile| profile.miss_ratio(geometry));
            assert_close(1.0 - miss_ratio, hit);
            miss_ratio
        });
        let miss_ratios: Vec<f64> = miss_ratios.collect();
        let work = Work {
            references: case["bytes_accessed"].as_f64().map(|bytes| bytes / 8.0),
            operations: serde_json::from_value(case["ops"].clone()).unwrap_or_default(),
        };
        for (equations, expected) in
            [(Equations::AsPrinted, &case["as_printed"]), (Equations::Conditional, &case["conditional"])]
                .into_iter()
                .filter(|_| work.references.is_some())
        {
            let prediction = Prediction::of_miss_ratios(miss_ratios.clone(), &machine, &work, equations).unwrap();
            assert_close(prediction.mean.latency, &expected["lambda_avg"]);
            assert_close(prediction.mean.interval, &expected["beta_avg"]);
            assert_close(prediction.total_seconds().unwrap(), &expected["seconds"]);
        }
    }
}

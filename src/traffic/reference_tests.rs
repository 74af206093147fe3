//! TRAGEN's own models and mixes.

use serde_json::Value;

use super::generator::Generator;
use super::tests::{largest_gap, lru_miss_ratios, setup};
use super::*;
use crate::testing::{reference_json, reference_path};

fn catalogue() -> Catalogue {
    Catalogue::new(&[reference_path("data/tragen")]).unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    serde_json::from_value(value.clone()).unwrap()
}

#[test]
#[ignore = "needs the reference data"]
fn the_models_and_mixes_match_tragen() {
    let reference = reference_json("tragen.json");
    let catalogue = catalogue();
    let sizes: Vec<f64> = numbers(&reference["cache_sizes_kb"]).iter().map(|kb| kb * 1000.0).collect();
    let alone = reference["models"].as_object().unwrap().iter().map(|(name, case)| (vec![(name.as_str(), 1.0)], case));
    let classes = |case: &'_ Value| case["classes"].as_array().cloned().unwrap_or_default();
    let mixed = reference["mixes"].as_array().unwrap().iter().map(|case| {
        (
            case["classes"]
                .as_array()
                .unwrap()
                .iter()
                .map(|class| (class["class"].as_str().unwrap(), class["scale_factor"].as_f64().unwrap()))
                .collect(),
            case,
        )
    });
    let cases: Vec<(Vec<(&str, f64)>, &Value)> = alone.chain(mixed).collect();
    assert_eq!(cases.len(), 5);
    for (speeds, case) in cases {
        for (matched, key) in [(Matched::Requests, "request_hit_rate"), (Matched::Bytes, "byte_hit_rate")] {
            let volume = |name: &str, speed: f64| Volume {
                amount: speed * catalogue.own_volume(name, matched, VolumeUnit::Requests).unwrap(),
                unit: VolumeUnit::Requests,
            };
            let setup = MixSetup {
                matched,
                classes: speeds.iter().map(|&(name, speed)| (name.to_owned(), volume(name, speed))).collect(),
                ..MixSetup::default()
            };
            let mix = Mix::new(&setup, &catalogue).unwrap();
            let hits: Vec<f64> = mix.curve(&sizes).miss_ratios().iter().map(|miss| 1.0 - miss).collect();
            assert!(largest_gap(&hits, &numbers(&case[key])) <= 1e-6, "{speeds:?} {key}: {hits:?}");
            let weights: Vec<f64> =
                classes(case).iter().map(|class| class["object_weight"].as_f64().unwrap()).collect();
            assert!(largest_gap(&mix.object_weights, &weights) <= 1e-6);
            assert!(
                case[format!("cold_miss_share_{matched}")]
                    .as_f64()
                    .is_none_or(|cold| (cold - mix.reuse.cold_share()).abs() <= 1e-6)
            );
            assert!(
                case["mean_object_size_kb"]
                    .as_f64()
                    .is_none_or(|kb| (kb - mix.mean_object_bytes() / 1000.0).abs() < 0.006)
            );
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn generated_traces_meet_the_limits() {
    for name in ["eu-3", "tc-0"] {
        let mix = Mix::new(&setup(&[(name, "100")]), &catalogue()).unwrap();
        let sizes: Vec<f64> =
            (1..).map(|step| f64::from(step) * 2e8).take_while(|&size| size <= mix.reuse.largest_distance()).collect();
        // The most points of hit rate by which a trace may differ: at every size, and from 10 GB up.
        for (requests, everywhere, from_ten) in [(1_000_000, 100.0, 0.6), (10_000_000, 1.5, 0.15)] {
            let generator = Generator::new(&mix.reuse, &mix.sizes, |bytes| bytes as u64, requests, 0).unwrap();
            let found = lru_miss_ratios(generator.map(|object| (object.id, object.size)), 0, &sizes);
            let expected = mix.curve_within(requests, &sizes);
            let gaps = [0, 49].map(|from| 100.0 * largest_gap(&found[from..], &expected.miss_ratios()[from..]));
            println!("{name}, {requests} requests: {gaps:.3?}");
            assert!(gaps[0] <= everywhere && gaps[1] <= from_ten, "{name} {requests}: {gaps:?}");
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn classes_with_different_bins_can_be_mixed() {
    let sizes = [2e10, 1e11, 1e12];
    let curve = |classes: &[(&str, &str)]| Mix::new(&setup(classes), &catalogue()).unwrap().curve(&sizes);
    // A trickle of a built-in class moves the sum to geometric bins, and must hardly move the curve.
    let fixed = curve(&[("eu-3", "67"), ("tc-0", "23")]);
    let geometric = curve(&[("eu-3", "67"), ("tc-0", "23"), ("web", "0.001")]);
    assert!(largest_gap(fixed.miss_ratios(), geometric.miss_ratios()) < 0.003, "{fixed:?} {geometric:?}");
}

//! Scores against those of kneeliverse, on real curves.

use super::*;
use crate::base::progress::Progress;
use crate::curve::CurveOptions;
use crate::knee::Preset;
use crate::testing::{reference_json, reference_path};

#[test]
#[ignore = "needs the reference data"]
fn the_reference_scores_are_reproduced() {
    let reference = reference_json("knees.json");
    assert!(!reference["mcc"].as_array().unwrap().is_empty());
    for case in reference["mcc"].as_array().unwrap() {
        let path = reference_path(&format!("data/curves/{}.csv", case["curve"].as_str().unwrap()));
        let curve =
            crate::curve::read(&path, &CurveOptions::default(), &Progress::default()).unwrap().curves.remove(0).curve;
        let sizes = |key: &str| serde_json::from_value::<Vec<f64>>(case[key].clone()).unwrap();
        let tolerance = Tolerance { share: case["params"]["tolerance"].as_f64().unwrap(), of: ToleranceOf::Width };
        let found =
            Matching::new(&curve, &sizes("knee_x"), &sizes("label_x"), tolerance, Preset::Kneeliverse).confusion();
        for (key, value) in [
            ("tp", found.hits as f64),
            ("fp", found.false_alarms as f64),
            ("fn", found.misses as f64),
            ("tn", found.others as f64),
            ("mcc", found.mcc()),
            ("f1", found.f1()),
        ] {
            assert!(
                value.is_finite() && case[key].as_f64().is_none_or(|expected| (value - expected).abs() < 1e-9),
                "{} {key}: {value}",
                case["name"]
            );
        }
    }
}

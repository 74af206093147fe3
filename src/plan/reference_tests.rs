//! Sequences from an independent prototype, interpolation from scipy, and Kriging from PyKrige.

use std::sync::Arc;

use serde_json::Value;

use super::kriging::{Kriging, POWER, Variogram};
use super::mesh::UnitPoint;
use super::spline::Cubic;
use super::tests::{compared, proposals};
use super::*;
use crate::base::named::Named;
use crate::testing::{reference_json, reference_path};

fn cases(name: &str) -> Vec<Value> {
    reference_json("models.json")[name]["cases"].as_array().filter(|cases| !cases.is_empty()).unwrap().clone()
}

fn parsed<T: serde::de::DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, case: &Value) {
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance),
        "{found:?} is not {expected:?} in {case}"
    );
}

fn response(case: &Value) -> fn(&[f64]) -> f64 {
    match case["f"].as_str().unwrap() {
        "1/(1-0.95*x)" => |p| 1.0 / (1.0 - 0.95 * p[0]),
        "exp(-(x-0.3)^2/(2*0.05^2))" => |p| (-(p[0] - 0.3).powi(2) / (2.0 * 0.05f64.powi(2))).exp(),
        "1 if x > 0.3 else 0" => |p| f64::from(p[0] > 0.3),
        "1" => |_| 1.0,
        "0.9 if x < 37 else 0.2" => |p| if p[0] < 37.0 { 0.9 } else { 0.2 },
        bell if bell.starts_with("exp(-((x-0.3)^2+(y-0.6)^2") => |p| {
            (-p.iter().zip([0.3, 0.6, 0.45]).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / (2.0 * 0.2f64.powi(2))).exp()
        },
        other => panic!("{other}"),
    }
}

fn strategy(case: &Value, centre: Centre) -> Strategy {
    Strategy { alpha: case["alpha"].as_f64(), centre, explores: false }
}

#[test]
#[ignore = "needs the reference data"]
fn the_sequences_match() {
    let cube = |count: usize| {
        ["x", "y", "z"][..count].iter().map(|name| Factor::real(name, 0.0, 1.0)).collect::<Vec<Factor>>()
    };
    for case in cases("iris_1d") {
        let [low, high]: [f64; 2] = parsed(&case["range"]);
        let expected: Vec<f64> = parsed(&case["x"]);
        let mut planner = Planner::new(
            &[Factor { is_integer: case["integer"] == true, ..Factor::real("x", low, high) }],
            strategy(&case, Centre::Mean),
            &[],
        )
        .unwrap();
        assert_close(&proposals(&mut planner, expected.len(), response(&case)).concat(), &expected, 1e-12, &case);
    }
    for case in cases("iris_2d") {
        let mut planner = Planner::on_grid(&cube(2), strategy(&case, Centre::Mean), &[vec![0.0, 1.0], vec![0.0, 1.0]]);
        assert!(
            parsed::<Vec<Vec<f64>>>(&case["start"])
                .iter()
                .all(|values| planner.record(values, response(&case)(values)))
        );
        let expected: Vec<Vec<f64>> =
            case["steps"].as_array().unwrap().iter().map(|step| parsed(&step["point"])).collect();
        assert_close(
            &proposals(&mut planner, expected.len(), response(&case)).concat(),
            &expected.concat(),
            1e-12,
            &case,
        );
    }
    for case in cases("iris_grid_start") {
        let expected: Vec<Vec<f64>> = parsed(&case["added"]);
        let mut planner = Planner::new(&cube(expected[0].len()), strategy(&case, Centre::Circumcentre), &[]).unwrap();
        let starts = planner.starting_points();
        assert_close(
            &proposals(&mut planner, starts + expected.len(), response(&case))[starts..].concat(),
            &expected.concat(),
            1e-9,
            &case,
        );
    }
}

#[test]
#[ignore = "needs the reference data"]
fn interpolation_and_kriging_match() {
    for case in cases("interpolation") {
        let x: Vec<f64> = parsed(&case["x"]);
        let y: Vec<f64> = parsed(&case["y"]);
        let at: Vec<f64> = parsed(&case["at"]);
        let factor = Factor::real("x", x[0], x[x.len() - 1]);
        let mut planner =
            Planner::on_grid(std::slice::from_ref(&factor), Strategy::default(), std::slice::from_ref(&x));
        assert!(x.iter().zip(&y).all(|(&x, &y)| planner.record(&[x], y)));
        for (key, estimator) in [
            ("pchip", Estimator::Pchip),
            ("natural", Estimator::Spline),
            ("not_a_knot", Estimator::NotAKnot),
            ("linear", Estimator::Linear),
        ] {
            let estimate = Estimate::new(&planner, Some(estimator)).unwrap();
            assert_close(
                &at.iter().map(|&x| estimate.at([factor.unit(x), 0.0, 0.0])).collect::<Vec<f64>>(),
                &parsed::<Vec<f64>>(&case[key]),
                1e-10,
                &case["name"],
            );
        }
        assert_close(&Cubic::pchip(x, y).slopes, &parsed::<Vec<f64>>(&case["pchip_slopes"]), 1e-10, &case["name"]);
    }
    for case in cases("ordinary_kriging") {
        let variogram: Variogram = match case["gamma"].as_str().unwrap() {
            "h^1.5" => POWER,
            "h" => |h| h,
            _ => |h| if h > 0.0 { 0.1 + 2.0 * (1.0 - (-h / 0.3).exp()) } else { 0.0 },
        };
        let spots = |key: &str| {
            parsed::<Vec<Vec<f64>>>(&case[key])
                .iter()
                .map(|p| UnitPoint::from_fn(|axis, _| p.get(axis).copied().unwrap_or(0.0)))
                .collect::<Vec<UnitPoint>>()
        };
        let kriging = Kriging::new(spots("points"), &parsed::<Vec<f64>>(&case["values"]), variogram).unwrap();
        let (predictions, variances): (Vec<f64>, Vec<f64>) =
            spots("at").into_iter().map(|spot| (kriging.at(spot), kriging.variance(spot))).unzip();
        assert_close(&predictions, &parsed::<Vec<f64>>(&case["prediction"]), 1e-9, &case["gamma"]);
        assert_close(&variances, &parsed::<Vec<f64>>(&case["variance"]), 1e-9, &case["gamma"]);
    }
}

/// With `--nocapture`, this prints the table of docs/plan.md.
#[test]
#[ignore = "needs the reference data"]
fn error_reduction_on_real_curves() {
    let real = [("usr0", 1.5), ("web2", 0.8)].map(|(name, min_reduction)| {
        let file = crate::curve::read(
            &reference_path(&format!("data/curves/{name}.csv")),
            &Default::default(),
            &Default::default(),
        )
        .unwrap();
        (name, KnownResponse::Curve(Arc::new(file.curves[0].curve.clone())), min_reduction)
    });
    for (name, truth, min_reduction) in
        Family::ALL.iter().map(|&family| (family.title(), KnownResponse::Family(family), -1.0)).chain(real)
    {
        let [(single, multi), (exploring, _)] =
            [false, true].map(|explores| compared(&truth, Strategy { explores, ..Strategy::default() }));
        println!("| {name} | {single:.2} | {multi:.2} | {exploring:.2} |");
        assert!(single >= min_reduction, "{name}: {single}");
    }
}

//! Every stage against kneeliverse 1.2.0, and the default on real curves.

use serde_json::Value;

use super::detectors::{Detector, Proposer, Reduced, z_method};
use super::geometry::Points;
use super::simplify::{Weighting, simplify};
use super::*;
use crate::Progress;
use crate::base::named::Named;
use crate::curve::{Curve, CurveOptions, SizeUnit};
use crate::testing::{reference_json, reference_path};

fn real_curve(name: &str) -> Curve {
    crate::curve::read(
        &reference_path(&format!("data/curves/{name}.csv")),
        &CurveOptions::default(),
        &Progress::default(),
    )
    .unwrap()
    .curves
    .remove(0)
    .curve
}

fn list(value: &Value) -> &Vec<Value> {
    value.as_array().filter(|list| !list.is_empty()).unwrap()
}

fn reals(value: &Value) -> Vec<f64> {
    serde_json::from_value(value.clone()).unwrap()
}

fn indices(value: &Value) -> Vec<usize> {
    serde_json::from_value(value.clone()).unwrap()
}

fn for_each_curve(check: impl Fn(&str, &Curve, Points<'_>, &Value)) {
    let reference = reference_json("knees.json");
    for name in ["usr0", "web0_reduced", "web2", "hilly"] {
        let case = &reference["curves"][name];
        let curve = if name == "hilly" {
            Curve::new(reals(&case["x"]).into_iter().zip(reals(&case["y"])), SizeUnit::Unstated).unwrap()
        } else {
            real_curve(name)
        };
        check(name, &curve, Points { x: curve.sizes(), y: curve.miss_ratios() }, case);
    }
}

fn proposer(options: &KneeOptions) -> Proposer {
    let Detector::Filtered(proposer) = options.method.detector() else { panic!("kneeliverse has no Bend") };
    proposer
}

fn detect(reduced: Points<'_>, full: Points<'_>, options: &KneeOptions) -> Vec<usize> {
    proposer(options).propose(reduced, full, options)
}

fn single_knee(points: Points<'_>, options: &KneeOptions) -> Option<usize> {
    let Proposer::Recursive(knee) = proposer(options) else { panic!("{} is not recursive", options.method) };
    knee(points, options)
}

/// kneeliverse's options for `method`, with the reference's parameters under our names.
fn options(method: Method, parameters: &Value) -> KneeOptions {
    let mut options = KneeOptions::new(method, Preset::Kneeliverse);
    for (name, value) in parameters.as_object().unwrap() {
        let name = match name.as_str() {
            "t" => "threshold",
            "count" | "min_points" => "points",
            "S" => "sensitivity",
            "corner_t" => "corner",
            "cluster_t" => "cluster",
            "x_max" | "y_max" | "y_min" | "peaks" | "limit" | "input" => continue,
            name => name,
        };
        options.set(name, value.to_string().trim_matches('"')).unwrap();
    }
    options
}

/// Where kneeliverse fails there is nothing to match, but our answer must be in order.
#[track_caller]
fn assert_matches(found: &[usize], expected: &Value, context: &str) {
    if expected.get("library_error").is_some() {
        assert!(found.windows(2).all(|pair| pair[0] < pair[1]), "{context}");
    } else {
        assert_eq!(found, indices(expected), "{context}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn simplifying_matches_the_library() {
    for_each_curve(|name, _, full, case| {
        for (metric, cost) in case["whole_curve_chord_cost"].as_object().unwrap() {
            let metric: Metric = metric.parse().unwrap();
            let found = metric.mean(metric.sum(full, Weighting::ByPoint, f64::INFINITY), full.len() as f64);
            assert!((found / cost.as_f64().unwrap() - 1.0).abs() < 1e-6, "{name} {metric}");
        }
        for (key, rdp) in [("rdp", RdpMode::Threshold), ("rdp_fixed", RdpMode::Count), ("rdp_global", RdpMode::Global)]
        {
            for run in list(&case[key]) {
                assert_matches(
                    &simplify(full, 0.0, &KneeOptions { rdp, ..options(Method::Z, &run["params"]) }),
                    &run["kept"],
                    &format!("{name} {key} {}", run["params"]),
                );
            }
        }
    });
}

#[test]
#[ignore = "needs the reference data"]
fn every_stage_matches_the_library() {
    for_each_curve(|name, _, full, case| {
        for stage in list(&case["stages"]) {
            let reduced = Reduced::new(full, simplify(full, 0.0, &options(Method::Z, &stage["rdp"])));
            let context = format!("{name} {}", stage["rdp"]);
            assert_eq!(stage["m"], reduced.rows.len(), "{context}");
            check_geometry(reduced.points(), stage, &context);
            check_detectors(reduced.points(), full, stage, &context);
            check_filters(&reduced, full, stage, &context);
        }
    });
}

fn check_geometry(points: Points<'_>, stage: &Value, context: &str) {
    let derivative = |order: usize| points.derivatives().iter().map(|both| both[order]).collect::<Vec<f64>>();
    for (key, found) in [("d1", derivative(0)), ("d2", derivative(1)), ("zscore", z_method::z_scores(points))] {
        let Some(expected) = stage.get(key).map(reals) else { continue };
        let largest = expected.iter().fold(0.0, |largest, value| value.abs().max(largest));
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= 1e-9 * largest), "{context} {key}");
    }
    assert_matches(&points.lower_hull(), &stage["lower_hull"], context);
}

fn check_detectors(points: Points<'_>, full: Points<'_>, stage: &Value, context: &str) {
    for (method, run) in stage["detectors"].as_object().unwrap() {
        let options = options(method.parse().unwrap(), &run["params"]);
        let check = |key: &str, found: &[usize]| {
            run.get(key).inspect(|expected| assert_matches(found, expected, &format!("{context} {method} {key}")))
        };
        if let Some(expected) = run.get("single").filter(|single| !single.is_object()) {
            assert_eq!(&Value::from(single_knee(points, &options)), expected, "{context} {method}");
        }
        let raw = detect(points, full, &options);
        assert!(check("raw", &raw).is_some());
        let mut knees = filters::no_worse_than_the_last(points, &raw);
        check("after_worst", &knees);
        knees.retain(|&knee| !filters::is_cliff_top(points, knee, options.corner));
        check("after_corner", &knees);
        for key in ["after_cluster", "after_cluster_without_last_point"] {
            check(key, &filters::best_of_clusters(points, &knees, &options));
        }
        check(
            "after_cluster_left_ranking",
            &filters::best_of_clusters(points, &knees, &KneeOptions { ranking: Ranking::Left, ..options }),
        );
    }
    for run in list(&stage["z"]) {
        assert_matches(
            &detect(points, full, &options(Method::Z, &run["params"])),
            &run["raw"],
            &format!("{context} z {}", run["params"]),
        );
    }
}

fn check_filters(reduced: &Reduced, full: Points<'_>, stage: &Value, context: &str) {
    let points = reduced.points();
    let runs = |value: &Value| {
        value
            .as_array()
            .cloned()
            .unwrap_or_default()
            .into_iter()
            .map(|run| (options(Method::Fusion, &run["params"]), format!("{context} {}", run["params"]), run))
    };
    for (options, context, run) in runs(&stage["even_cases"]) {
        let knees: Vec<usize> = indices(&run["input"]).iter().map(|&point| reduced.rows[point]).collect();
        assert_matches(
            &filters::no_worse_than_the_last(full, &filters::with_even_points(full, &reduced.rows, &knees, &options)),
            &run["rows"],
            &context,
        );
    }
    for (options, context, run) in runs(&stage["corner_cases"]) {
        let kept: Vec<usize> =
            (1..points.last()).filter(|&point| !filters::is_cliff_top(points, point, options.corner)).collect();
        assert_matches(&kept, &run["kept_points"], &context);
    }
    for (options, context, run) in runs(&stage["cluster_cases"]["cases"]) {
        let knees = indices(&stage["cluster_cases"]["input"]);
        let labels: Vec<usize> = filters::clusters(points, &knees, &options)
            .iter()
            .enumerate()
            .flat_map(|(label, members)| vec![label; members.len()])
            .collect();
        assert_matches(&labels, &run["labels"], &context);
        for (ranking, expected) in run["by_ranking"].as_object().unwrap() {
            let options = KneeOptions { ranking: ranking.parse().unwrap(), ..options.clone() };
            assert_matches(
                &filters::best_of_clusters(points, &knees, &options),
                expected,
                &format!("{context} {ranking}"),
            );
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn whole_pipelines_match_the_library() {
    for_each_curve(|name, curve, full, case| {
        for &method in Method::ALL.iter().filter(|&&method| method != Method::Bend) {
            let run = &case["default_pipeline"][method.name()];
            let found = find(curve, &KneeOptions::new(method, Preset::Kneeliverse));
            let rows: Vec<usize> = found.knees.iter().map(|knee| knee.row).collect();
            assert_matches(&rows, run.get("rows").unwrap_or(run), &format!("{name} {method}"));
            assert!(run.get("rdp_points").is_none_or(|count| *count == found.simplified.len()));
        }
        for run in list(&case["z_full_curve"]) {
            assert_matches(
                &detect(full, full, &options(Method::Z, &run["params"])),
                &run["rows"],
                &format!("{name} {}", run["params"]),
            );
        }
    });
}

#[test]
#[ignore = "needs the reference data"]
fn on_web2_the_default_gives_the_four_floors_and_no_method_misses_the_largest() {
    let curve = real_curve("web2");
    let sizes = |method| {
        find(&curve, &KneeOptions::new(method, Preset::Default))
            .knees
            .iter()
            .map(|knee| knee.size)
            .collect::<Vec<f64>>()
    };
    let found = sizes(Method::Bend);
    assert_eq!(found.len(), 4, "{found:?}");
    assert!(
        found.iter().zip([23114.0, 76524.0, 97972.0, 136_738.0]).all(|(found, floor)| (found - floor).abs() <= 100.0),
        "{found:?}"
    );
    let on_log = find(&curve, &KneeOptions { axis: crate::curve::SizeAxis::Log, ..KneeOptions::default() });
    assert!(on_log.knees.iter().map(|knee| knee.size).eq(found));
    for &method in Method::ALL {
        assert!(sizes(method).iter().any(|size| (size - 76524.0).abs() <= 100.0), "{method}: {:?}", sizes(method));
    }
}

#[test]
#[ignore = "needs the reference data"]
fn on_real_curves_no_two_corrected_methods_give_the_same_knees() {
    let curves = ["usr0", "web0_reduced", "web2"].map(real_curve);
    let methods = [Method::Curvature, Method::Dfdt, Method::LMethod, Method::Menger, Method::Fusion, Method::AutoElbow];
    let knees = methods
        .map(|method| curves.each_ref().map(|curve| find(curve, &KneeOptions::new(method, Preset::Default)).knees));
    for (first, second) in (0..methods.len()).flat_map(|second| (0..second).map(move |first| (first, second))) {
        let differs = |curve: usize| {
            let [a, b] =
                [first, second].map(|method| knees[method][curve].iter().map(|knee| knee.size).collect::<Vec<_>>());
            crate::label::Matching::best(&curves[curve], &a, &b, Default::default()).confusion().f1() < 1.0
        };
        assert!((0..curves.len()).any(differs), "{} and {}", methods[first], methods[second]);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_default_on_the_other_real_curves() {
    let sizes = |name| {
        find(&real_curve(name), &KneeOptions::default()).knees.iter().map(|knee| knee.size).collect::<Vec<f64>>()
    };
    assert_eq!(sizes("usr0"), [117.0, 3275.0]);
    let web0 = sizes("web0_reduced");
    assert!(matches!(web0[..], [380.0..=1320.0, 24_500.0, 53_740.0..=55_500.0, 163_060.0]), "{web0:?}");
}

#[test]
#[ignore = "needs the reference data"]
fn the_knee_of_a_real_ramp_is_on_its_floor() {
    let file = crate::curve::read(&reference_path("cases/ramp.csv"), &Default::default(), &Default::default());
    let found = find(&file.unwrap().curves[0].curve, &KneeOptions::default()).knees;
    assert!(matches!(found[..], [super::Knee { size: 700_000.0..=850_000.0, .. }]), "{found:?}");
}

//! Miss counts against libCacheSim's, on real traces.

use serde_json::Value;

use super::*;
use crate::testing::{reference_json, reference_path};
use crate::trace::{BlockSize, Format};

/// Every file that must give the counts of the reference curve `id`, with how to read it.
fn readings(id: &str, file: &str) -> Vec<(String, TraceOptions)> {
    let detected = TraceOptions::default();
    let unsplit = TraceOptions { block_size: Some(BlockSize::None), ..detected.clone() };
    let as_format = |format| TraceOptions { format: Some(format), ..detected.clone() };
    let cloud = |ending: &str, options: &TraceOptions| (format!("cloudPhysicsIO.{ending}"), options.clone());
    match id.split_once('/').unwrap().0 {
        "cloudPhysicsIO" => vec![
            cloud("oracleGeneral.bin", &detected),
            cloud("txt", &detected),
            cloud("csv", &unsplit),
            cloud("vscsi", &unsplit),
        ],
        "cloudPhysicsIO-4k" => vec![cloud("vscsi", &detected), cloud("csv", &detected)],
        "cloudPhysicsIO-bytes-varying" => vec![cloud("vscsi", &unsplit), cloud("csv", &unsplit)],
        "web12" => vec![(file.to_owned(), as_format(Format::Be32))],
        "meta_kv-rows" => vec![(file.to_owned(), as_format(Format::Csv))],
        "meta_block-rows" => {
            vec![(file.to_owned(), TraceOptions { key_column: Some("block_id".into()), ..as_format(Format::Csv) })]
        }
        _ => vec![(file.to_owned(), detected)],
    }
}

fn counts(ratios: &[f64], total: &Value) -> Value {
    ratios.iter().map(|ratio| (ratio * total.as_f64().unwrap()).round() as u64).collect()
}

#[test]
#[ignore = "needs the reference data"]
fn every_reference_curve_is_matched_count_for_count() {
    let reference = reference_json("mrc.json");
    let cases = reference["curves"].as_array().unwrap();
    assert!(cases.len() >= 27);
    for case in cases {
        let text = |field: &str| case[field].as_str().unwrap();
        let policy: Policy = text("policy").parse().unwrap();
        let sizes = Sizes::Given(serde_json::from_value(case["sizes"].clone()).unwrap());
        let options = MrcOptions { unit: text("unit").parse().unwrap(), sizes, ..MrcOptions::default() };
        for (file, reading) in readings(text("id"), text("file")) {
            let context = format!("{} from {file}", text("id"));
            let progress = Progress::default();
            let trace =
                TraceStream::open(&reference_path(&format!("data/traces/{file}")), &reading, &progress).unwrap();
            let profile = Profile::for_curves(trace, &[policy], &options, &progress).unwrap();
            assert_eq!(
                (&profile.summary.requests.into(), &profile.summary.objects.into()),
                (&case["requests"], &case["objects"]),
                "{context}"
            );
            let curve = profile.curve(policy, &progress).unwrap().curve;
            assert_eq!(counts(curve.miss_ratios(), &case["requests"]), case["misses"], "{context}");
            if case["missed_bytes"].is_array() {
                assert_eq!(
                    counts(curve.byte_miss_ratios().unwrap(), &case["requested_bytes"]),
                    case["missed_bytes"],
                    "{context}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn shards_at_a_tenth_stays_close_to_the_exact_curve() {
    let path = reference_path("data/traces/cloudPhysicsIO.vscsi");
    let sizes = Sizes::Given(Sizes::even(100, 269_210));
    let curve = |sampling, seed| {
        let options = MrcOptions { sizes: sizes.clone(), sampling, seed, ..MrcOptions::default() };
        compute(&path, &TraceOptions::default(), Policy::Lru, &options, &Progress::default()).unwrap().curve
    };
    let exact = curve(Sampling::Rate(1.0), 0);
    let mut errors = Vec::new();
    let mut covered = 0;
    for seed in 0..21 {
        let sampled = curve(Sampling::Rate(0.1), seed);
        let gaps: Vec<f64> =
            sampled.miss_ratios().iter().zip(exact.miss_ratios()).map(|(a, b)| (a - b).abs()).collect();
        covered += gaps.iter().zip(sampled.errors().unwrap()).filter(|(gap, band)| gap <= band).count();
        errors.push(gaps.iter().sum::<f64>() / 100.0);
    }
    errors.sort_by(f64::total_cmp);
    println!("median mean absolute error {:.4}; the band covers {covered} of 2100 points", errors[10]);
    assert!(errors[10] <= 0.007, "{errors:?}");
    assert!(covered >= 1890, "{covered}");
}

#[test]
#[ignore = "needs the reference data"]
fn two_q_lirs_and_gdsf_match_libcachesim() {
    let path = reference_path("data/traces/cloudPhysicsIO.oracleGeneral.bin");
    let expected = [
        (Policy::TwoQ, [0.771735, 0.814774]),
        (Policy::Lirs, [0.748990, 0.798124]),
        (Policy::Gdsf, [0.801681, 0.790396]),
    ];
    for (policy, ratios) in expected {
        for ((unit, size), ratio) in
            [(CapacityUnit::Objects, 5000), (CapacityUnit::Bytes, 100 << 20)].into_iter().zip(ratios)
        {
            let options = MrcOptions { unit, sizes: Sizes::Given(vec![size]), ..MrcOptions::default() };
            let curve = compute(&path, &TraceOptions::default(), policy, &options, &Progress::default()).unwrap().curve;
            assert!((curve.miss_ratios()[0] - ratio).abs() < 1e-4, "{policy} in {unit}: {:?}", curve.miss_ratios());
        }
    }
}

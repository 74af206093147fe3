//! Running caches, against a plain Kaplan-Meier estimate and against caches that were really warmed.

use super::*;
use crate::testing::reference_path;
use crate::trace::Format;

fn running(trace: TraceStream, options: MrcOptions) -> Profile {
    Profile::read(trace, &MrcOptions { start: Start::Running, ..options }, &Progress::default()).unwrap()
}

/// A first use is only known to lie deeper than the whole stack.
fn plain_estimate(keys: &[u64], size: usize) -> f64 {
    let mut stack: Vec<u64> = Vec::new();
    let (mut depths, mut deeper_than) = (Vec::new(), Vec::new());
    for &key in keys {
        match stack.iter().position(|&held| held == key) {
            Some(place) => depths.push(place + 1),
            None => deeper_than.push(stack.len()),
        }
        stack.retain(|&held| held != key);
        stack.insert(0, key);
    }
    let survives = |depth: usize| {
        let at_risk = depths.iter().chain(&deeper_than).filter(|&&other| other >= depth).count();
        1.0 - depths.iter().filter(|&&other| other == depth).count() as f64 / at_risk.max(1) as f64
    };
    (1..=size).map(survives).product()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn lru_gives_the_plain_estimate_in_objects_and_in_bytes(keys in prop::collection::vec(0..60u64, 20..200)) {
        let progress = Progress::default();
        for (unit, each) in [(CapacityUnit::Objects, 1), (CapacityUnit::Bytes, 4)] {
            let trace = TraceStream::from_sized_keys(keys.clone().into_iter().map(|key| (key, 4)));
            let profile = running(trace, MrcOptions { unit, ..MrcOptions::default() });
            let end = profile.curve(Policy::Lru, &progress).unwrap().curve.coverage().unwrap().data_end as u64;
            for objects in 1..=end / each {
                let ratio = profile.miss_ratio(Policy::Lru, objects * each, &progress).unwrap();
                let expected = plain_estimate(&keys, objects as usize);
                prop_assert!((ratio - expected).abs() < 1e-6, "{ratio} for {expected} at {objects} in {unit}");
            }
        }
    }

    #[test]
    fn any_policy_on_any_short_trace_gives_ratios_within_its_band(keys in prop::collection::vec((0..40u64, 1..900u64), 1..120), policy in prop::sample::select(<Policy as crate::base::named::Named>::ALL), is_bytes: bool) {
        let unit = if is_bytes { CapacityUnit::Bytes } else { CapacityUnit::Objects };
        let options = MrcOptions { unit, request_rate: Some(10.0), start: Start::Running, ..MrcOptions::default() };
        let from = |start| { let trace = TraceStream::from_sized_keys(keys.clone()); Profile::read(trace, &MrcOptions { start, ..options.clone() }, &Progress::default())?.curve(policy, &Progress::default()) };
        let (empty, running) = (from(Start::Empty), from(Start::Running));
        prop_assert_eq!(empty.is_ok(), running.is_ok());
        for Mrc { curve, .. } in running.into_iter() {
            for stated in (0..curve.len()).map(|row| curve.stated_row(row)) {
                prop_assert!([0.0, stated.range[0], stated.ratio, stated.range[1], 1.0].is_sorted(), "{stated:?}");
            }
        }
    }
}

#[test]
fn a_long_recording_of_few_objects_settles_every_size() {
    let profile = running(TraceStream::from_keys((0..20_000).map(|request| request % 50)), MrcOptions::default());
    let curve = profile.curve(Policy::Lru, &Progress::default()).unwrap().curve;
    assert_eq!([49.0, 50.0].map(|size| curve.miss_ratio_at(size)), [Some(1.0), Some(0.0)]);
    assert!(!curve.is_estimate(1e6) && curve.coverage().unwrap().ends_level);
}

#[test]
fn a_sample_stays_near_the_whole() {
    let ratio = |sampling, seed| {
        let profile = running(
            TraceStream::synthetic(Synthetic::Database),
            MrcOptions { sampling, seed, ..MrcOptions::default() },
        );
        profile.miss_ratio(Policy::Lru, 15_000, &Progress::default()).unwrap()
    };
    let mean = (0..4).map(|seed| ratio(Sampling::Rate(0.25), seed)).sum::<f64>() / 4.0;
    assert!((mean - ratio(Sampling::Auto, 0)).abs() < 0.02, "{mean}");
}

/// The mean error over twentieths from the second half of a trace, at sizes up to three quarters of their footprints.
/// The truth is a cache that has seen all that came before.
fn errors_on_slices(file: &str, format: Option<Format>, unit: CapacityUnit, policy: Policy) -> [f64; 2] {
    let progress = Progress::default();
    let read = |range: Option<[u64; 2]>, options: MrcOptions| {
        let period = range.map(|[from, to]| crate::trace::Period::References { from, to: Some(to) });
        let input = Input::open(&reference_path(&format!("data/traces/{file}")), &progress).unwrap();
        let trace =
            TraceStream::from_input(input, &TraceOptions { format, period, ..TraceOptions::default() }).unwrap();
        Profile::read(trace, &MrcOptions { unit, sampling: Sampling::Rate(1.0), ..options }, &progress).unwrap()
    };
    let twentieth = read(None, MrcOptions::default()).requests() / 20;
    let mut errors = Vec::new();
    for from in [10, 13, 16, 19].map(|slice| slice * twentieth) {
        let warm = read(
            Some([0, from + twentieth]),
            MrcOptions { warm_up: Some(WarmUp::References(from)), ..MrcOptions::default() },
        );
        let slice = |start| read(Some([from, from + twentieth]), MrcOptions { start, ..MrcOptions::default() });
        let slices = [slice(Start::Empty), slice(Start::Running)];
        for size in (1..=6).map(|eighths| eighths * slices[0].footprint() / 8) {
            let ratio = |profile: &Profile| profile.miss_ratio(policy, size, &progress).unwrap();
            errors.push(slices.each_ref().map(|slice| (ratio(slice) - ratio(&warm)).abs()));
        }
    }
    let means = [0, 1].map(|start| errors.iter().map(|pair| pair[start]).sum::<f64>() / errors.len() as f64);
    println!("{file}, {policy} in {unit}: empty {:.2}, running {:.2} points", means[0] * 100.0, means[1] * 100.0);
    means
}

mod reference_tests {
    use super::*;

    const TRACES: [(&str, Option<Format>); 3] =
        [("twitter_cluster52.csv.zst", None), ("web12.trace.xz", Some(Format::Be32)), ("OLTP.lis.zst", None)];

    #[test]
    #[ignore = "needs the reference data"]
    fn lru_on_slices_is_within_a_point_of_the_warm_cache() {
        let in_objects = TRACES.map(|(file, format)| (file, format, CapacityUnit::Objects));
        for (file, format, unit) in in_objects.into_iter().chain([(TRACES[0].0, None, CapacityUnit::Bytes)]) {
            let [empty, running] = errors_on_slices(file, format, unit, Policy::Lru);
            assert!(running < 0.01 && running < empty, "{file}: {running}");
        }
    }

    #[test]
    #[ignore = "needs the reference data"]
    fn other_policies_on_slices_are_nearer_than_from_an_empty_start() {
        for (file, format) in TRACES.into_iter().chain([("P3.lis.zst", None)]) {
            for policy in [Policy::Lru, Policy::Fifo, Policy::Clock, Policy::Arc, Policy::S3Fifo, Policy::Lfu] {
                let [empty, running] = errors_on_slices(file, format, CapacityUnit::Objects, policy);
                assert!(running < empty, "{file}, {policy}: {running}");
            }
        }
    }
}

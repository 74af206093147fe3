use std::collections::{HashMap, HashSet};
use std::time::Duration;

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};

use super::buckets::bucket_of;
use super::splitting::Row;
use super::*;
use crate::mrc::{MrcOptions, Policy, Sampling, TimedTrace, TraceStream, WarmUp, Weighting};
use crate::testing::seeded;
use crate::trace::Request;
use crate::traffic::{HistoryTwin, TwinMethod, TwinPair, Verdict};

const STORED: &str = include_str!("../../../tests/models/version-1.json");

fn timed(requests: Vec<Request>, options: &MrcOptions) -> TimedTrace {
    TimedTrace::read(TraceStream::from_requests(requests), options, &Progress::default()).unwrap()
}

fn model_of(requests: Vec<Request>, variant: usize) -> Result<TwinModel> {
    let gets = Gets::of(&timed(requests, &MrcOptions::default()));
    ModelFitter::new(gets)?.fit(Variant::ALL[variant], &Progress::default())
}

/// Popular objects that are small, a loop, and a stream of large objects that are used once.
fn shop(length: u64) -> Vec<Request> {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let request = |position: u64| match position % 10 {
        0 | 1 => Request::get(1_000_000 + position).with_size(9000),
        2 | 3 => Request::get(500_000 + (position / 10 * 2 + position % 2) % 1500).with_size(2000),
        _ => {
            let key = 8000f64.powf(random.random()) as u64;
            Request::get(key).with_size(100 + key / 4)
        }
    };
    (0..length).map(request).collect()
}

fn csv_of(model: &TwinModel, scale: f64, seed: u64) -> String {
    let mut text = Vec::new();
    model.generate(&mut text, TwinSetup { scale, seed, format: OutputFormat::Csv }, &Progress::default()).unwrap();
    String::from_utf8(text).unwrap()
}

fn column(csv: &str, index: usize) -> Vec<f64> {
    csv.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().parse().unwrap()).collect()
}

#[test]
fn a_twin_suits_the_policies_that_tragens_does_not() {
    let options = MrcOptions { unit: crate::mrc::CapacityUnit::Bytes, ..MrcOptions::default() };
    let (trace, policies) = (timed(shop(80_000), &options), TwinMethod::History.policies());
    let check = HistoryTwin::new(&trace, policies, &Progress::default()).unwrap().check;
    for weighting in [Weighting::Requests, Weighting::Bytes] {
        let difference = check.difference(weighting);
        assert!(difference.mean < 0.7 && difference.largest < 5.0, "{difference:?}");
    }
    assert!(check.ranking(Weighting::Requests).reversals.len() <= 2);

    let tragen = TwinPair::by_tragen(&trace.trace).unwrap().check(policies, &Progress::default()).unwrap();
    assert!(tragen.verdicts().iter().any(|each| each.verdict == Verdict::Misleading));
    assert!(tragen.ranking(Weighting::Requests).reversals.len() > 20);
}

#[test]
fn a_loop_keeps_its_cliff() {
    let keys = (0..20_000u64).map(|position| Request::get(position % 1000)).collect();
    let twin = column(&csv_of(&model_of(keys, 0).unwrap(), 1.0, 0), 1).into_iter().map(|key| key as u64);
    let options = MrcOptions::default();
    let profile = crate::mrc::Profile::read(TraceStream::from_keys(twin), &options, &Progress::default()).unwrap();
    let ratio = |size| profile.miss_ratio(Policy::Lru, size, &Progress::default()).unwrap();
    assert!(ratio(980) > 0.95, "{}", ratio(980));
    assert_eq!(ratio(1000), 0.05);
}

#[test]
fn the_file_gives_the_same_twin_and_each_seed_another() {
    let folder = tempfile::tempdir().unwrap();
    let (model, path) = (model_of(shop(20_000), 1).unwrap(), folder.path().join("m"));
    model.write(&path).unwrap();
    assert!(is_twin_model(&path));
    assert_eq!(TwinModel::read(&path).unwrap(), model);
    assert_ne!(csv_of(&model, 1.0, 0), csv_of(&model, 1.0, 1));
}

#[test]
fn a_model_of_version_1_always_gives_the_same_bytes() {
    let twin = csv_of(&TwinModel::parse(STORED.as_bytes()).unwrap(), 2.0, 7);
    assert_eq!(xxhash_rust::xxh3::xxh3_64(twin.as_bytes()), 6_741_084_932_550_329_416);
}

#[test]
fn a_scale_multiplies_objects_and_requests() {
    let model = model_of(shop(40_000), 0).unwrap();
    for scale in [0.07, 0.5, 1.0, 3.3] {
        let keys = column(&csv_of(&model, scale, 0), 1);
        let objects = keys.iter().map(|&key| key as u64).collect::<HashSet<_>>().len();
        assert_eq!(objects as f64, (model.objects() * scale).round());
        assert!((keys.len() as f64 / (40_000.0 * scale) - 1.0).abs() < 0.005, "{} at {scale}", keys.len());
    }
}

#[test]
fn a_twin_has_its_traces_rate_over_time() {
    // A quiet minute, a burst of a second, a pause, and another quiet minute.
    let second = |position: usize| match position {
        ..3000 => position as f64 / 50.0,
        3000..9000 => 60.0 + (position - 3000) as f64 / 6000.0,
        _ => 600.0 + (position - 9000) as f64 / 50.0,
    };
    let at = |(position, request): (usize, Request)| request.at(Duration::from_secs_f64(1.7e9 + second(position)));
    let model = model_of(shop(12_000).into_iter().enumerate().map(at).collect(), 0).unwrap();
    for scale in [1.0, 2.0] {
        let times = column(&csv_of(&model, scale, 0), 0);
        assert!(times.is_sorted());
        assert!(times[0] == 0.0 && (times[times.len() - 1] - second(11_999)).abs() < 0.001);
        for (time, due) in [(30.0, 1500.0), (60.5, 6000.0), (300.0, 9000.0), (630.0, 10_500.0)] {
            let before = times.partition_point(|&each| each < time) as f64 / scale;
            assert!((before - due).abs() < 30.0, "{before} by {time}");
        }
    }
}

#[test]
fn an_object_of_a_rare_size_leaves_no_cell_of_its_own() {
    let mut requests = shop(10_000);
    requests.extend(vec![Request::get("secret").with_size(77_777_777); 900]);
    let model = model_of(requests, 1).unwrap();
    let sizes = model.fitted.cohorts.iter().flat_map(|cohort| &cohort.sizes);
    assert!(sizes.map(|cell| cell.bytes).max() < Some(77_777_777 / 2));
}

#[test]
fn a_cell_of_a_leaf_has_ten_objects_however_many_rows_fewer_have() {
    let rows_at = |place: u16, objects: std::ops::Range<u32>| {
        objects.flat_map(move |object| [Row { features: Default::default(), place, object }; 50])
    };
    let rows: Vec<Row> =
        rows_at(8, 0..10).chain(rows_at(40, 0..9)).chain(rows_at(56, 5..9)).chain(rows_at(200, 20..30)).collect();
    let node = tree::Node::Leaf(leaf::cells_of(&rows, 20));
    let cells: Vec<_> = node.ranges().map(|(cell, places)| (cell.requests, bucket_of(places.end - 1))).collect();
    assert_eq!(cells, [(50 * 23, 3), (500, 12)]);
}

#[test]
fn too_few_objects_are_refused() {
    let error = model_of((0..900u64).map(|position| Request::get(position % 9)).collect(), 0).unwrap_err();
    assert_eq!(error.to_string(), "a model never describes fewer than 10 objects, and the trace has 9 objects");
}

#[test]
fn an_object_that_is_deleted_comes_back_as_another() {
    let round = |key: u64| [Request::get(key % 50), Request::get(key % 50), Request::delete(key % 50)];
    let model = model_of((0..500).flat_map(round).collect(), 0).unwrap();
    assert_eq!((model.requests(), model.objects()), (1000.0, 500.0));
}

#[test]
fn a_sample_gives_a_twin_of_the_whole_and_says_what_it_costs() {
    let whole = HistoryTwin::new(&timed(shop(120_000), &MrcOptions::default()), &[Policy::Lru], &Progress::default());
    let whole = whole.unwrap();
    assert!(whole.check.sample_error().is_none());
    for seed in 0..3 {
        let options = MrcOptions { sampling: Sampling::Rate(0.25), seed, ..MrcOptions::default() };
        let sampled = HistoryTwin::new(&timed(shop(120_000), &options), &[Policy::Lru], &Progress::default()).unwrap();
        assert!((sampled.model.requests() / 120_000.0 - 1.0).abs() < 0.01, "{}", sampled.model.requests());
        assert!(sampled.warnings[0].contains("points from the whole trace"));
        let allowed =
            sampled.check.sample_error().unwrap().largest + sampled.check.difference(Weighting::Requests).largest;
        let keys = column(&csv_of(&sampled.model, 1.0, 0), 1).into_iter().map(|key| key as u64);
        let twin =
            crate::mrc::Profile::read(TraceStream::from_keys(keys), &MrcOptions::default(), &Progress::default());
        for (_, size, [hit_rate, ..]) in whole.check.rows() {
            let ratio = twin.as_ref().unwrap().miss_ratio(Policy::Lru, size, &Progress::default()).unwrap();
            assert!(100.0 * (1.0 - hit_rate - ratio).abs() <= allowed, "{ratio} at {size}, {allowed}");
        }
    }
}

#[test]
fn a_warm_up_is_left_out_of_both() {
    let options = MrcOptions { warm_up: Some(WarmUp::Share(0.5)), ..MrcOptions::default() };
    let twin = HistoryTwin::new(&timed(shop(40_000), &options), &[Policy::Lru], &Progress::default()).unwrap();
    assert_eq!(twin.model.warm_up, 0.5);
    assert!(twin.check.difference(Weighting::Requests).largest < 1.5);
}

#[test]
fn a_damaged_or_newer_file_gets_a_clear_error() {
    let changed = |from: &str, to: &str| {
        assert!(STORED.contains(from));
        TwinModel::parse(STORED.replacen(from, to, 1).as_bytes()).unwrap_err().to_string()
    };
    assert!(changed("twin\":1,", "twin\":2,\"new\":[],").contains("version 2, and this kneescope reads up to 1"));
    assert!(changed("\"births\":[[", "\"births\":[[1").contains("the tables of cohort 1 do not agree"));
    assert!(changed("{\"leaf\":[[", "{\"leaf\":[[1").contains("distances, and the cohorts need"));
    assert!(changed("\"pace\":[[", "\"pace\":[[1").contains("the pace covers"));
    assert!(changed("\"tree\"", "\"trees\"").contains("the model is damaged: unknown field `trees`"));
    assert!(TwinModel::parse(b"time,key\n").unwrap_err().to_string().contains("not the model of a twin"));

    let folder = tempfile::tempdir().unwrap();
    let (packed, path) = (TwinModel::parse(STORED.as_bytes()).unwrap().to_bytes().unwrap(), folder.path().join("m"));
    for at in 0..packed.len() {
        let mut flipped = packed.clone();
        flipped[at] ^= 4;
        for bytes in [&flipped[..], &packed[..at]] {
            std::fs::write(&path, bytes).unwrap();
            assert_eq!(TwinModel::read(&path).unwrap_err().file(), Some(path.as_path()), "byte {at}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(120))]
    #[test]
    fn any_trace_gives_a_sound_model_with_no_small_cell(
        uses in prop::collection::vec((0.0..1.0f64, 1..100_000u64, 0..3_000_000u64), 10..1500),
        keys in 10.0..3000.0f64,
        variant in 0..Variant::ALL.len(),
    ) {
        let mut now = Duration::ZERO;
        let mut counts: HashMap<u64, u64> = HashMap::new();
        let request = |&(draw, size, micros): &(f64, u64, u64)| {
            now += Duration::from_micros(micros);
            *counts.entry(keys.powf(draw) as u64).or_default() += 1;
            Request::get(keys.powf(draw) as u64).with_size(size).at(now)
        };
        let model = model_of(uses.iter().map(request).collect(), variant);
        prop_assert_eq!(model.is_ok(), counts.len() >= 10);
        let Ok(model) = model else { return Ok(()) };

        for cohort in &model.fitted.cohorts {
            let births = cohort.births.iter().map(|cell| cell.objects);
            let mut cells = births.chain(cohort.uses.iter().map(|cell| cell.objects)).chain(cohort.sizes.iter().map(|cell| cell.objects));
            prop_assert!(cells.all(|objects| objects >= 10));
        }
        prop_assert!(model.fitted.tree.leaves().flatten().all(|cell| cell.requests >= 10));
        prop_assert!(model.pace.iter().flat_map(Pace::stretches).all(|stretch| stretch.requests >= 9));

        let folder = tempfile::tempdir().unwrap();
        model.write(&folder.path().join("m")).unwrap();
        let twin = csv_of(&TwinModel::read(&folder.path().join("m")).unwrap(), 1.0, 0);
        let is_reuse_kept = counts.values().filter(|&&count| count > 1).count() >= 10;
        prop_assert_eq!(twin.lines().count() - 1, if is_reuse_kept { uses.len() } else { counts.len() });
    }
}

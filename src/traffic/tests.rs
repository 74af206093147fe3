use std::sync::Arc;

use proptest::prelude::*;

use super::generator::Generator;
use super::model::Model;
use super::*;
use crate::Progress;
use crate::base::input::Input;
use crate::mrc::{InMemoryTrace, MrcOptions, TraceStream, Weighting};
use crate::testing::seeded;
use crate::trace::{Id, Synthetic, TraceOptions};

pub(super) fn setup(classes: &[(&str, &str)]) -> MixSetup {
    MixSetup {
        classes: classes.iter().map(|(name, volume)| ((*name).to_owned(), volume.parse().unwrap())).collect(),
        ..MixSetup::default()
    }
}

fn built_in(setup: &MixSetup) -> crate::base::error::Result<Mix> {
    Mix::new(setup, &Catalogue::new(&[]).unwrap())
}

fn generated(setup: &MixSetup) -> String {
    let mut bytes = Vec::new();
    built_in(setup).unwrap().generate(&mut bytes, setup, &Progress::default()).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// LRU's exact miss ratios at `sizes`, over the requests from `warm` on.
pub(super) fn lru_miss_ratios(requests: impl Iterator<Item = (u64, u64)>, warm: usize, sizes: &[f64]) -> Vec<f64> {
    let mut stack = crate::cache::StackDistances::new(crate::mrc::CapacityUnit::Bytes);
    let mut distances: Vec<u64> =
        requests.map(|(id, size)| stack.access(id as Id, size).unwrap_or(u64::MAX)).skip(warm).collect();
    distances.sort_unstable();
    sizes
        .iter()
        .map(|&size| {
            1.0 - distances.partition_point(|&distance| distance as f64 <= size) as f64 / distances.len() as f64
        })
        .collect()
}

pub(super) fn largest_gap(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn stream(model: &Model, requests: u64, seed: u64) -> Generator {
    Generator::new(&model.by_requests.reuse(), &model.sizes, |bytes| bytes as u64, requests, seed).unwrap()
}

fn measured(text: &str) -> Measured {
    Measured::of_stream(
        TraceStream::from_input(Input::from_bytes(text).unwrap(), &TraceOptions::default()).unwrap(),
        &Progress::default(),
    )
    .unwrap()
}

#[test]
fn every_built_in_class_gives_a_trace_with_its_own_curve() {
    for class in builtin::classes() {
        let mix = built_in(&setup(&[(&class.name, "100")])).unwrap();
        let sizes: Vec<f64> = mix.usual_sizes().into_iter().filter(|&size| size >= 20.0 * mix.resolution().0).collect();
        let found =
            lru_miss_ratios(stream(&class.model(), 200_000, 1).map(|object| (object.id, object.size)), 0, &sizes);
        let gap = largest_gap(&found, mix.curve_within(200_000, &sizes).miss_ratios());
        assert!(gap < 0.015, "{}: {gap}", class.name);
    }
}

#[test]
fn the_calculus_predicts_two_traces_interleaved() {
    let catalogue = Catalogue::new(&[]).unwrap();
    let mut web = stream(&catalogue.model("web").unwrap(), 900_000, 1);
    let mut images = stream(&catalogue.model("images").unwrap(), 900_000, 2);
    let both = (0..900_000).map(|request| {
        if request % 3 == 0 {
            web.next().map(|object| (2 * object.id, object.size))
        } else {
            images.next().map(|object| (2 * object.id + 1, object.size))
        }
        .unwrap()
    });
    let sizes = [1e8, 3e8, 1e9, 3e9, 1e10];
    let predicted = built_in(&setup(&[("web", "100"), ("images", "200")])).unwrap().curve(&sizes);
    let gap = largest_gap(&lru_miss_ratios(both, 450_000, &sizes), predicted.miss_ratios());
    assert!(gap < 0.015, "{gap}");
}

#[test]
fn a_class_with_no_reuse_still_takes_room() {
    let class = |text: String| (String::new(), Arc::new(measured(&text).model()), "1".parse().unwrap());
    let looping = class((0..4000).map(|request| format!("k{}\n", request % 100)).collect());
    let scanning = class((0..4000).map(|request| format!("k{request}\n")).collect());
    // The loop's 100 KB now have 100 KB of the scan between them.
    let curve = Mix::of(vec![looping, scanning], Matched::Requests).unwrap().curve(&[160e3, 240e3]);
    assert!(largest_gap(curve.miss_ratios(), &[1.0, 0.5125]) < 1e-6, "{curve:?}");
}

#[test]
fn a_mix_of_smooth_classes_has_no_ripple() {
    let sizes: Vec<f64> = (0..40).map(|step| 2e8 * 1.04_f64.powi(step)).collect();
    let mix = built_in(&setup(&[("web", "1500"), ("downloads", "60"), ("images", "900")])).unwrap();
    let falls: Vec<f64> = mix.curve(&sizes).miss_ratios().array_windows().map(|[a, b]| a - b).collect();
    assert!(falls.array_windows().all(|[a, b]| (a / b - 1.0).abs() < 0.2), "{falls:?}");
}

#[test]
fn a_model_reads_back_and_tragen_sees_its_own_bins() {
    let folder = tempfile::tempdir().unwrap();
    let trace = measured("time,key,size\n0,a,4096\n100,b,300000000\n450,a,4096\n500,a,4096\n");
    trace.write(folder.path(), None).unwrap();
    assert_eq!(
        std::fs::read_to_string(folder.path().join("fd.txt")).unwrap(),
        "4 300012 0 500 2 300004\n0 0 0.25\n400 200000 0.25\n"
    );
    assert_eq!(std::fs::read_to_string(folder.path().join("sz.txt")).unwrap(), "-1\n300000 0.5\n200\n4 0.5\n");
    let model = Model::read(folder.path()).unwrap();
    assert_eq!((model.by_requests.reuse(), &model.sizes), (trace.model().by_requests.reuse(), &trace.model().sizes));
    assert_eq!(model.by_requests.reuse().miss_ratios(&[4096.0, 4e8]), [0.75, 0.5]);
}

#[test]
fn tragens_files_hold_whole_numbers_and_ours_the_exact_ones() {
    for text in [
        "time,key,size\n0.1,a,120\n0.2,b,130\n0.35,a,120\n",
        "time,key,size\n0.5,a,1499\n3.25,b,2500\n7.75,a,1499\n8,c,1\n",
        "time,key,size\n1,a,10\n1,b,20\n",
    ] {
        let folder = tempfile::tempdir().unwrap();
        let trace = measured(text);
        trace.write(folder.path(), None).unwrap();
        let rows = |name: &str| -> Vec<Vec<String>> {
            let text = std::fs::read_to_string(folder.path().join(name)).unwrap();
            text.lines().map(|line| line.split(' ').map(str::to_owned).collect()).collect()
        };
        let whole = |cell: &String| cell.parse::<u64>().unwrap();
        for descriptor in [rows("fd.txt"), rows("bfd.txt")] {
            let header: Vec<u64> = descriptor[0].iter().map(whole).collect();
            assert!(header[1] > 0 && header[3] > header[2] && header[5] > 0, "{header:?}");
            let edges: Vec<[u64; 2]> = descriptor[1..].iter().map(|row| [whole(&row[0]), whole(&row[1])]).collect();
            assert!(edges.iter().any(|&[_, distance]| distance > 0), "{edges:?}");
        }
        for sizes in [rows("sz.txt"), rows("popularity.txt")] {
            assert!(sizes.iter().filter(|row| row.len() == 2).all(|row| whole(&row[0]) > 0), "{sizes:?}");
        }
        assert_eq!(rows("popularity.txt").last().unwrap().len(), 1);
        assert_eq!(Model::read(folder.path()).unwrap(), trace.model());

        for name in ["fd-fine.txt", "bfd-fine.txt", "sz-fine.txt"] {
            std::fs::remove_file(folder.path().join(name)).unwrap();
        }
        assert_eq!(Model::read(folder.path()).unwrap().warnings, [""; 0]);
    }
}

#[test]
fn a_model_with_fractions_in_tragens_files_still_reads_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let trace = measured("time,key,size\n0,a,250\n1,b,250\n1.5,a,250\n1.5,a,250\n");
    trace.write(folder.path(), None).unwrap();
    let descriptor = "4 1 0 1.5 2 0.5\n0 0 0.5\n";
    for (name, text) in [("fd.txt", descriptor), ("bfd.txt", descriptor), ("sz.txt", "-1\n0.25 0.5\n0\n0.25 0.5\n")] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    std::fs::remove_file(folder.path().join("sz-fine.txt")).unwrap();
    assert_eq!(Model::read(folder.path()).unwrap(), trace.model());
}

#[test]
fn edited_sizes_win_over_the_exact_ones() {
    let folder = tempfile::tempdir().unwrap();
    measured("key,size\na,250\na,250\n").write(folder.path(), None).unwrap();
    std::fs::write(folder.path().join("sz.txt"), "0\n7 1\n").unwrap();
    let model = Model::read(folder.path()).unwrap();
    assert_eq!(model.sizes.0, [(7000.0, 1.0)]);
    assert_eq!(model.warnings, ["sz-fine.txt is of another trace than sz.txt, and is not used"]);
}

#[test]
fn timestamps_follow_the_volume_in_its_unit() {
    let last_line = |volume: &str| {
        let text = generated(&MixSetup { requests: 20_001, ..setup(&[("images", volume)]) });
        let bytes: f64 = text
            .lines()
            .skip(1)
            .take(20_000)
            .map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap())
            .sum();
        (text.lines().count(), text.lines().last().unwrap().split(',').next().unwrap().parse::<f64>().unwrap(), bytes)
    };
    assert_eq!((last_line("250").0, last_line("250").1), (20_002, 80.0));
    let (_, seconds, bytes) = last_line("0.08Gbit/s");
    assert!((bytes / seconds / 1e7 - 1.0).abs() < 1e-6 && last_line("0.01GB/s").1 == seconds);
}

#[test]
fn a_seed_gives_the_same_bytes() {
    let with = |seed| generated(&MixSetup { requests: 5000, seed, ..MixSetup::default() });
    assert!(with(1) == with(1) && with(1) != with(2));
}

#[test]
fn oracle_general_records_point_to_the_next_request() {
    let folder = tempfile::tempdir().unwrap();
    let setup = MixSetup { requests: 70_000, format: OutputFormat::OracleGeneral, ..MixSetup::default() };
    built_in(&setup).unwrap().generate_file(&folder.path().join("t"), &setup, &Progress::default()).unwrap();
    let bytes = std::fs::read(folder.path().join("t")).unwrap();
    let field = |record: &[u8], from: usize| i64::from_le_bytes(record[from..from + 8].try_into().unwrap());
    let mut upcoming = std::collections::HashMap::new();
    assert_eq!(bytes.len(), 70_000 * 24);
    for (index, record) in bytes.chunks(24).enumerate().rev() {
        assert_eq!(field(record, 16), upcoming.insert(field(record, 4), index as i64 + 1).unwrap_or(-1));
    }
}

#[test]
fn bad_input_names_its_cause_and_leaves_no_file() {
    let refusal = |classes: &[(&str, &str)]| built_in(&setup(classes)).err().unwrap().to_string();
    assert!(
        refusal(&[]).starts_with("no class is chosen")
            && refusal(&[("tv", "1")]).starts_with("there is no class \"tv\"")
    );
    assert_eq!(refusal(&[("web", "0")]), "the volume of web is 0 req/s, and must be above 0");
    assert!("2Gbps".parse::<Volume>().is_err(), "TRAGEN means bytes by it, and others bits");

    let folder = tempfile::tempdir().unwrap();
    let cancelled = Progress::default();
    cancelled.cancel();
    let error = built_in(&MixSetup::default())
        .unwrap()
        .generate_file(&folder.path().join("t"), &MixSetup::default(), &cancelled)
        .unwrap_err();
    assert_eq!((error.kind(), std::fs::read_dir(folder.path()).unwrap().count()), (crate::ErrorKind::Cancelled, 0));
    measured("a\nb\na\n").write(folder.path(), None).unwrap();
    for (text, message) in
        [("3 3 0 2 2 2\n", "the shares add up to 0.0000"), ("3 3 0 2 2 2\n0 x 0.33\n", "fd.txt: line 2: \"x\"")]
    {
        std::fs::write(folder.path().join("fd.txt"), text).unwrap();
        assert!(Model::read(folder.path()).unwrap_err().to_string().contains(message));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_named() {
    let error = built_in(&MixSetup::default())
        .unwrap()
        .generate_file("/dev/full".as_ref(), &MixSetup::default(), &Progress::default())
        .unwrap_err();
    assert_eq!(error.to_string(), "/dev/full: the disk is full");
}

#[test]
fn a_config_takes_numbers_as_text_and_gbps_as_bytes() {
    let text = r#"{"Trace_length": "300", "Hitrate_type": "bhr", "Input_unit": "Gbps", "Traffic_classes": [{"traffic_class": "web", "traffic_volume": 2}]}"#;
    let (read, notes) = config::parse(text).unwrap();
    assert_eq!(
        (read.requests, read.matched, &read.classes, notes.len()),
        (300, Matched::Bytes, &setup(&[("web", "2GB/s")]).classes, 1)
    );
    assert_eq!(
        config::parse(&text.replace("bhr", "ohr")).unwrap_err().to_string(),
        "Hitrate_type is \"ohr\", and must be rhr or bhr"
    );
}

#[test]
fn a_twin_has_its_traces_lru_curve() {
    let options = MrcOptions { sampling: crate::mrc::Sampling::Rate(0.2), ..MrcOptions::default() };
    let trace =
        InMemoryTrace::read(TraceStream::synthetic(Synthetic::WebStore), &options, &Progress::default()).unwrap();
    let lru = &TwinPair::by_tragen(&trace)
        .unwrap()
        .check(&[crate::mrc::Policy::Lru], &Progress::default())
        .unwrap()
        .comparisons[0];
    let [by_requests, by_bytes] = [Weighting::Requests, Weighting::Bytes].map(|by| lru.difference(by).largest);
    assert!(by_requests < 1.0 && by_bytes < 1.0, "{by_requests} {by_bytes}");
}

proptest! {
    #![proptest_config(seeded(150))]
    #[test]
    fn any_model_files_give_a_sound_mix_or_an_error(rows in "((0|200|4e5|-1|1e300|x) (0|200000|6e8|1e300) (0.25|0.5|0|2)\n){0,3}", sizes in "((0|-1|4|1e9)( 0| 0.5| -1)?\n){0,4}", volume in "(1|1e-5|1e7)") {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in [("fd.txt", format!("4 40 0 9 2 20\n{rows}")), ("bfd.txt", format!("4 40 0 9 2 20\n{rows}")), ("sz.txt", sizes)] {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let setup = MixSetup { requests: 50, ..setup(&[(&crate::base::input::file_name(folder.path()), &volume), ("web", "1")]) };
        if let Ok(mix) = Mix::new(&setup, &Catalogue::new(&[folder.path().to_owned()]).unwrap()) {
            let curve = mix.curve(&mix.usual_sizes());
            prop_assert!(curve.miss_ratios().is_sorted_by(|a, b| a + 1e-12 >= *b) && curve.miss_ratios()[0] <= 1.0);
            prop_assert!(mix.generate(&mut Vec::new(), &setup, &Progress::default()).is_ok());
        }
    }
}

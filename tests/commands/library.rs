//! The public interface, checked against the commands and against cases worked out by hand.

use kneescope::curve::{self, CurveOptions, SizeUnit};
use kneescope::mrc::{self, CapacityUnit, InMemoryTrace, Mrc, MrcOptions, Policy, Sampling, Sizes};
use kneescope::tiers::{Hierarchy, Selection};
use kneescope::trace::{Format, TraceOptions, TraceStream};
use kneescope::traffic::{Catalogue, Matched, OutputFormat, Volume, VolumeUnit};
use kneescope::{Error, ErrorKind, Named, Progress};

use super::*;

fn curves(trace: TraceStream, policies: &[Policy], options: &MrcOptions) -> Result<Vec<Mrc>, Error> {
    mrc::compute_each(trace, policies, options, &Progress::default())
}

fn in_bytes() -> MrcOptions {
    let mut options = MrcOptions::default();
    options.unit = CapacityUnit::Bytes;
    options
}

/// Ten rounds over 100 keys.
fn a_loop() -> TraceStream {
    TraceStream::from_keys((0..1000).map(|request| request % 100))
}

#[test]
fn every_policy_gives_the_same_curve_from_memory_as_from_a_file() {
    let references = (0..3000).map(|request| request * request % 1009).map(|key| (key, 10 + key % 7));
    let rows: String = references.clone().map(|(key, size)| format!("{key},{size}\n")).collect();
    let folder = Folder::new();
    folder.write("t.csv", format!("key,size\n{rows}"));
    let mut sampled = MrcOptions::default();
    sampled.sampling = Sampling::Rate(0.5);
    for mut options in [MrcOptions::default(), in_bytes(), sampled] {
        options.request_rate = Some(100.0);
        let from_memory = curves(TraceStream::from_sized_keys(references.clone()), Policy::ALL, &options).unwrap();
        assert_eq!(from_memory.len(), Policy::ALL.len());
        for (&policy, mrc) in Policy::ALL.iter().zip(from_memory) {
            let path = folder.path("t.csv");
            let from_file = mrc::compute(&path, &TraceOptions::default(), policy, &options, &Progress::default());
            assert_eq!(mrc, from_file.unwrap(), "{}", policy.title());
        }
    }
}

#[test]
fn a_curve_gives_its_ratio_at_and_between_its_sizes() {
    let mut options = MrcOptions::default();
    options.sizes = Sizes::Given(vec![50, 100]);
    let curve = &curves(a_loop(), &[Policy::Fifo], &options).unwrap()[0].curve;
    let ratios = [49.0, 50.0, 75.0, 100.0, 101.0, f64::NAN].map(|size| curve.miss_ratio_at(size));
    assert_eq!(ratios, [None, Some(1.0), Some(0.55), Some(0.1), None, None]);
}

#[test]
fn unusable_references_are_errors_that_name_no_file() {
    for (trace, kind) in [
        (TraceStream::from_sized_keys([]), ErrorKind::Empty),
        (TraceStream::from_keys([1, 2]), ErrorKind::Unsupported),
        (TraceStream::from_sized_keys([(1, u64::MAX)]), ErrorKind::Malformed),
    ] {
        let error = curves(trace, &[Policy::Lru], &in_bytes()).unwrap_err();
        assert_eq!((error.kind(), error.file()), (kind, None), "{error}");
        assert_eq!(error.to_string(), error.message());
    }
}

#[test]
fn an_error_gives_its_file_and_its_place() {
    let folder = Folder::new();
    folder.write("curve.csv", "size,miss_ratio\n1,0.9\n2,0.5\n3,oops\n4,0.1\n").write("cut.bin", [0; 24 * 2 + 5]);
    let path = folder.path("curve.csv");
    let error = curve::read(&path, &CurveOptions::default(), &Progress::default()).unwrap_err();
    assert_eq!((error.file(), error.line(), error.record(), error.byte()), (Some(&*path), Some(4), None, None));

    let path = folder.path("cut.bin");
    let mut reading = TraceOptions::default();
    reading.format = Some(Format::OracleGeneral);
    let error = mrc::compute(&path, &reading, Policy::Lru, &MrcOptions::default(), &Progress::default()).unwrap_err();
    assert_eq!((error.file(), error.line(), error.record(), error.byte()), (Some(&*path), None, Some(3), Some(48)));
}

#[test]
fn two_tiers_hold_a_loop_between_them_only_if_they_are_exclusive() {
    let progress = Progress::default();
    let trace = InMemoryTrace::read(a_loop(), &MrcOptions::default(), &progress).unwrap();
    let selection = Selection::Given(vec![vec![40], vec![60, 100]]);
    let points = |hierarchy: Hierarchy| {
        let explored = hierarchy.explore(&trace, &selection, &progress).unwrap();
        assert_eq!((explored.footprint(), explored.unit(), explored.sample_rate()), (100, SizeUnit::Objects, 1.0));
        assert!(explored.points().iter().all(|point| point.size(0) == 40 && point.miss_ratio_after(0) == 1.0));
        let front: Vec<(u64, f64)> = explored.front().map(|point| (point.size(1), point.miss_ratio())).collect();
        (front, explored.hypervolume())
    };
    let inclusive = Hierarchy::new(&[Policy::Lru, Policy::Lru]).unwrap();
    assert_eq!(points(inclusive.clone()), (vec![(60, 1.0), (100, 0.1)], 0.0));
    let (front, hypervolume) = points(inclusive.exclusive().unwrap());
    assert_eq!(front, [(60, 0.1)]);
    assert!((hypervolume - 0.6 * 0.4 * 0.9).abs() < 1e-12, "{hypervolume}");
}

#[test]
fn impossible_hierarchies_and_selections_are_refused() {
    assert!(Hierarchy::new(&[Policy::Lru]).is_err());
    assert!(Hierarchy::new(&[Policy::Lru, Policy::Arc]).unwrap().exclusive().is_err());
    let progress = Progress::default();
    let trace = InMemoryTrace::read(a_loop(), &MrcOptions::default(), &progress).unwrap();
    for selection in [
        Selection::Even(0),
        Selection::Best(0),
        Selection::Iris(1001),
        Selection::Given(vec![]),
        Selection::Given(vec![vec![1], vec![]]),
    ] {
        let error = Hierarchy::default().explore(&trace, &selection, &progress).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{selection:?}");
    }
}

#[test]
fn a_mix_gives_the_curve_and_the_trace_of_the_commands() {
    let catalogue = Catalogue::new(&[]).unwrap();
    assert!(catalogue.classes().iter().any(|class| class.name() == "video" && !class.description().is_empty()));
    let web = ("web", Volume::new(100.0, VolumeUnit::Requests));
    let mix = catalogue.mix(&[web, ("images", "2Gbit/s".parse().unwrap())], Matched::Requests).unwrap();
    let folder = Folder::new();
    let classes = "--class web=100 --class images=2Gbit/s";

    let printed = folder.json(&format!("mix {classes}"));
    let ratios = printed["points"].as_array().unwrap().iter().map(|point| point["miss_ratio"].as_f64().unwrap());
    assert_eq!(mix.lru_curve().miss_ratios(), ratios.collect::<Vec<f64>>());

    mix.write_trace(&folder.path("made.csv"), OutputFormat::Csv, 500, 7, &Progress::default()).unwrap();
    let written = folder.read("made.csv");
    assert_eq!(written, folder.out(&format!("generate {classes} --requests 500 --seed 7 --output-format csv -o -")));
    let requests: Vec<String> = mix.requests(500, 7).unwrap().map(|(key, size)| format!("{key},{size}")).collect();
    assert_eq!(requests, written.lines().skip(1).map(|row| row.split_once(',').unwrap().1).collect::<Vec<&str>>());
    assert!(mix.warnings(None).is_empty() && mix.warnings(Some(500))[0].contains("too few"));
    assert_eq!(mix.requests(0, 7).unwrap().count(), 0);

    for refused in [&[][..], &[web, web], &[("tv", web.1)], &[("web", Volume::new(f64::NAN, VolumeUnit::Requests))]] {
        assert_eq!(catalogue.mix(refused, Matched::Requests).unwrap_err().kind(), ErrorKind::Unsupported);
    }
}

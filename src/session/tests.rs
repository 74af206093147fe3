use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::Progress;
use crate::label::{Annotation, Annotator, Label};
use crate::testing::seeded;

fn open(session: &mut Session, path: &Path) {
    let source = session.new_source(Origin::File(path.to_owned()));
    let mut take = |update| match update {
        Update::Read(loaded) => session.put_loaded(source.revision, *loaded),
        Update::Curve(entry) => session.put_curve(source.revision, entry),
        Update::PolicyFailed(error) => panic!("{error}"),
        Update::Replay(_) => {}
    };
    load(&source.origin, &source.settings, &source.policies, Default::default(), &Progress::default(), &mut take)
        .unwrap();
    session.edit(Gesture::Single, |document| document.sources.push(source));
}

fn curves(session: &Session) -> Vec<(String, crate::curve::Curve)> {
    session.curves().map(|open| (open.title(), (*open.entry.data.curve).clone())).collect()
}

fn add_label(session: &mut Session, gesture: Gesture, size: f64) {
    let fingerprint = session.selected().unwrap().entry.data.fingerprint;
    session.edit(gesture, |document| {
        document.labels.edit(fingerprint, "curve", &Annotator("test".to_owned()), |annotation| {
            annotation.add(Label::new(size, Default::default()))
        });
    });
}

fn labels(document: &Document) -> Vec<f64> {
    document.labels.work_of(&Annotator("test".to_owned())).flat_map(|annotation| annotation.sizes()).collect()
}

/// What `sessions/planted-knees.ron` was made from.
fn planted_example() -> Session {
    const POINTS: u16 = 400;
    let mut session = Session::default();
    for seed in 1..=24 {
        let source = session.new_source(Origin::Planted { seed, points: POINTS });
        let crate::knee::Planted { curve, knees } = crate::knee::Planted::new(seed.into(), POINTS.into());
        session.edit(Gesture::Single, |document| {
            document.labels.edit(curve.fingerprint(), &source.name, &Annotator("planted".to_owned()), |annotation| {
                *annotation = Annotation::finished(&knees, crate::label::Origin::Planted);
            })
        });
        session.put_loaded(source.revision, Loaded::of_file(crate::curve::CurveFile::of(curve), None));
        session.edit(Gesture::Single, |document| document.sources.push(source));
    }
    session.view.tab = Tab::Score;
    // As if just opened, with nothing to undo.
    session.snapshot().into()
}

#[test]
fn a_moved_session_finds_its_files_and_shows_its_curves_without_them() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path().canonicalize().unwrap().join("here");
    let there = folder.path().canonicalize().unwrap().join("thère");
    fs::create_dir_all(here.join("sessions")).unwrap();
    fs::write(here.join("a trace.csv"), "key,size\na,1\nb,9\na,1\nc,3\nb,9\n").unwrap();
    let mut session = Session::default();
    open(&mut session, &here.join("a trace.csv"));
    session.snapshot().write(&here.join("sessions/s.ron"), Overwrite::Always).unwrap();
    assert!(fs::read_to_string(here.join("sessions/s.ron")).unwrap().contains("File(\"../a trace.csv\")"));
    assert!(session.snapshot().write(&here.join("a trace.csv"), Overwrite::Always).is_err());

    fs::rename(&here, &there).unwrap();
    fs::remove_file(there.join("a trace.csv")).unwrap();
    let reopened = Session::from(Snapshot::read(&there.join("sessions/s.ron")).unwrap().0);
    let source = &reopened.document().sources[0];
    assert_eq!((source.path(), reopened.missing_work(source)), (Some(there.join("a trace.csv").as_path()), None));
    assert_eq!((curves(&reopened).len(), curves(&reopened)), (2, curves(&session)));
}

#[test]
fn a_newer_session_is_refused_and_left_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.ron");
    let text = "(\n  version: 99,\n  syntax: <of the future>\n)";
    fs::write(&path, text).unwrap();
    assert!(
        Snapshot::read(&path)
            .unwrap_err()
            .to_string()
            .contains("has format version 99, and this kneescope reads up to ")
    );
    assert!(Snapshot::default().write(&path, Overwrite::Always).is_err());
    assert_eq!(fs::read_to_string(&path).unwrap(), text);
}

#[test]
fn a_second_writer_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.ron");
    let Saved::As(first) = Session::demo().snapshot().write(&path, Overwrite::Always).unwrap() else { panic!() };
    assert_ne!(planted_example().snapshot().write(&path, Overwrite::IfStill(first)).unwrap(), Saved::Conflict);
    assert_eq!(Snapshot::default().write(&path, Overwrite::IfStill(first)).unwrap(), Saved::Conflict);
    assert_eq!(Snapshot::read(&path).unwrap().0.document.sources.len(), 24);
}

#[test]
fn a_gesture_is_undone_as_one_step() {
    let mut session = planted_example();
    add_label(&mut session, Gesture::Ongoing("drag"), 1.0);
    add_label(&mut session, Gesture::Ongoing("drag"), 2.0);
    session.end_gesture();
    add_label(&mut session, Gesture::Ongoing("drag"), 3.0);
    add_label(&mut session, Gesture::Single, 3.0);
    session.undo();
    assert_eq!(labels(session.document()), [1.0, 2.0]);
    session.undo();
    assert!(labels(session.document()).is_empty() && !session.can_undo());
    session.redo();
    assert_eq!(labels(session.document()), [1.0, 2.0]);
}

#[test]
fn the_shipped_example_holds_the_planted_knees() {
    let shipped = Session::from(Snapshot::parse(include_str!("../../sessions/planted-knees.ron")).unwrap());
    let truth =
        |session: &Session| session.cases().into_iter().map(|(_, case)| (case.name, case.labels)).collect::<Vec<_>>();
    assert_eq!((truth(&shipped).len(), truth(&shipped)), (24, truth(&planted_example())));
}

#[test]
fn a_recovery_copy_holds_the_labels_before_it_holds_every_curve() {
    let folder = tempfile::tempdir().unwrap();
    let mut session = planted_example();
    let path = folder.path().join("named.ron");
    let Saved::As(version) = session.snapshot().write(&path, Overwrite::Always).unwrap() else { panic!() };
    add_label(&mut session, Gesture::Single, 7.0);
    let snapshot = session.snapshot();
    let mut recovery = Recovery::create(folder.path()).unwrap();
    let store = |recovery: &mut Recovery, home: Option<&Home>| {
        let extent = recovery.store_within(std::time::Duration::ZERO, &snapshot, home, WindowState::default()).unwrap();
        let (copy, _) = recovery.read().unwrap();
        assert!(copy.document == snapshot.document && copy.warnings.is_empty(), "{:?}", copy.warnings);
        (extent, copy.results.len())
    };
    assert_eq!(store(&mut recovery, None), (Extent::LacksCurves, 1));
    assert_eq!(store(&mut recovery, Some(&Home { path, version })), (Extent::LacksCurves, 24), "the file has the rest");
    assert_eq!((3..=24).map(|_| store(&mut recovery, None)).last(), Some((Extent::Whole, 24)));
    let mut next = Recovery::create(folder.path()).unwrap();
    next.link_curves_of(&recovery, &snapshot);
    recovery.discard();
    assert_eq!(store(&mut next, None), (Extent::Whole, 24));
}

const WRITER_FOLDER: &str = "KNEESCOPE_TEST_WRITER_FOLDER";

/// The test starts itself as the process to kill. That one adds labels for ever, and reports each save.
#[test]
fn no_kill_loses_an_edit_that_was_reported_saved() {
    if let Some(folder) = std::env::var_os(WRITER_FOLDER) {
        let mut session = planted_example();
        let mut recovery = Recovery::create(Path::new(&folder)).unwrap();
        for size in 1..100_000 {
            add_label(&mut session, Gesture::Single, size.into());
            while recovery.store(&session.snapshot(), None, WindowState::default()).unwrap() == Extent::LacksCurves {}
            session.snapshot().write(&Path::new(&folder).join("named.ron"), Overwrite::Always).unwrap();
            println!("saved {size}");
        }
    }
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    for _ in 0..50 {
        let folder = tempfile::tempdir().unwrap();
        let mut writer = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "session::tests::no_kill_loses_an_edit_that_was_reported_saved", "--nocapture"])
            .env(WRITER_FOLDER, folder.path())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut reports = BufReader::new(writer.stdout.take().unwrap())
            .lines()
            .filter_map(|line| line.unwrap().rsplit_once("saved ")?.1.parse::<u32>().ok());
        let first = reports.next().unwrap();
        assert!(Recovery::abandoned(folder.path()).is_empty(), "a live window's work is not offered");
        std::thread::sleep(Duration::from_micros(random.random_range(0..40_000)));
        writer.kill().unwrap();
        writer.wait().unwrap();
        let reported: Vec<f64> = (1..=reports.last().unwrap_or(first)).map(f64::from).collect();
        for snapshot in [
            Recovery::abandoned(folder.path())[0].read().unwrap().0,
            Snapshot::read(&folder.path().join("named.ron")).unwrap().0,
        ] {
            assert!(labels(&snapshot.document).starts_with(&reported));
            assert_eq!(Session::from(snapshot).curves().count(), 24);
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]
    #[test]
    fn a_damaged_session_never_gives_other_curves(place: prop::sample::Index, byte in 32u8..127, is_cut: bool) {
        let text = include_str!("../../sessions/planted-knees.ron");
        let mut damaged = text.as_bytes().to_vec();
        let place = place.index(text.len());
        if is_cut { damaged.truncate(place) } else { damaged[place] = byte }
        if let Ok(snapshot) = Snapshot::parse(&String::from_utf8_lossy(&damaged)) {
            let sound = Session::from(Snapshot::parse(text).unwrap());
            prop_assert!(Session::from(snapshot).curves().all(|open| sound.curves().any(|other| other.entry.data.curve == open.entry.data.curve)));
        }
    }
}

/// Never regenerate this file: it stands for what users have stored.
#[test]
fn a_version_1_session_opens_whole() {
    let frozen = include_str!("../../tests/sessions/version-1.ron");
    let session = Session::from(Snapshot::parse(frozen).unwrap());
    let document = session.document();
    assert_eq!((document.plan.results[2].response, document.traffic.classes["web"].amount), (78.52, 1500.0));
    assert_eq!((document.tiers.budget_dollars, document.memory.machines[1].levels[1].geometry.ways), (Some(20.0), 16));
    assert_eq!(session.curves().next().unwrap().loaded.explored[0].points.len(), 6);
    let titles: Vec<String> = session.curves().map(|open| open.title()).collect();
    assert_eq!(titles, ["loop.csv · LRU", "loop.csv · ARC", "steps.csv"]);
    let detection = &session.document().detection;
    assert!(detection.method == crate::knee::Method::Z && detection.options(detection.method).dx == 0.05);
    assert_eq!(
        session.cases().into_iter().map(|(_, case)| (case.name, case.labels)).collect::<Vec<_>>(),
        [("steps.csv".to_owned(), vec![3.0.into()])]
    );
    assert_eq!(session.curves().last().unwrap().entry.data.curve.miss_ratios(), [0.9, 0.9, 0.2, 0.2, 0.2]);
}

//! How long a label takes to reach the recovery copy, in a large set of curves.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};
use egui::{Context, Event, Key, Modifiers};
use kneescope::app::Kneescope;
use kneescope::knee::Planted;

use crate::frame::{Window, frame, settle};

const CURVES: u64 = 212;
const POINTS: usize = 100_000;
const ANNOTATOR: &str = "benchmark";

pub(crate) fn first_edit(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("first label on disk");
    group
        .sampling_mode(SamplingMode::Flat)
        .sample_size(10)
        .warm_up_time(Duration::from_millis(1))
        .measurement_time(Duration::from_secs(1));
    for (name, is_saved) in [("while the files are read", false), ("in a saved session", true)] {
        let folder = tempfile::tempdir().unwrap();
        let session = folder.path().join("set.ron");
        group.bench_function(name, |bencher| {
            if !session.exists() {
                write_set(&session, is_saved);
            }
            bencher.iter_custom(|runs| (0..runs).map(|_| open_and_label(&session)).sum());
        });
    }
}

/// Unless it `is_saved`, the session only names its files.
fn write_set(session: &Path, is_saved: bool) {
    let mut sources = String::new();
    for id in 1..=CURVES {
        let mut text = String::new();
        Planted::new(id, POINTS).curve.miss_ratios().iter().for_each(|ratio| writeln!(text, "{ratio:.7}").unwrap());
        fs::write(session.with_file_name(format!("{id}.csv")), text).unwrap();
        write!(sources, r#"(id: {id}, revision: {id}, name: "{id}", origin: File("{id}.csv"), policies: []),"#)
            .unwrap();
    }
    fs::write(session, format!(r#"(version: 2, document: (sources: [{sources}]), view: (tab: "label"))"#)).unwrap();
    if is_saved {
        let mut window: Window = open(session, None);
        settle(&mut window);
        press(&mut window, Modifiers::COMMAND, Key::S);
        settle(&mut window);
        assert!(fs::metadata(session).unwrap().len() > 1 << 20, "the session must hold its curves");
    }
}

fn open(session: &Path, data: Option<&Path>) -> Window {
    let context = Context::default();
    (context.clone(), Kneescope::new(&context, None, data.map(Path::to_owned), vec![session.to_owned()]))
}

fn press(window: &mut Window, modifiers: Modifiers, key: Key) {
    let event = |pressed: bool| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
    frame(window, vec![event(true), event(false)]);
    frame(window, Vec::new());
}

fn run_until(window: &mut Window, is_reached: impl Fn(&Window) -> bool) {
    while !is_reached(window) {
        std::thread::sleep(Duration::from_millis(10));
        frame(window, Vec::new());
    }
}

/// Labels as soon as the first curve is on screen.
fn open_and_label(session: &Path) -> Duration {
    let data = tempfile::tempdir().unwrap();
    let mut window: Window = open(session, Some(data.path()));
    run_until(&mut window, |(context, _)| context.text_edit_focused());
    frame(&mut window, vec![Event::Text(ANNOTATOR.to_owned())]);
    press(&mut window, Modifiers::NONE, Key::Enter);
    press(&mut window, Modifiers::NONE, Key::ArrowRight);
    let started = Instant::now();
    press(&mut window, Modifiers::NONE, Key::Space);
    run_until(&mut window, |_| {
        let mut copies = fs::read_dir(data.path().join("recovery")).into_iter().flatten().flatten();
        copies
            .any(|copy| fs::read_to_string(copy.path().join("session.ron")).is_ok_and(|text| text.contains(ANNOTATOR)))
    });
    let taken: Duration = started.elapsed();
    settle(&mut window);
    taken
}

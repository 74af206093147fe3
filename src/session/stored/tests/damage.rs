//! Sessions that are cut off or have bytes changed.

use std::ops::Range;

use super::*;
use crate::session::{Origin, Recovery};

/// From the key `labels` to its closing brace.
fn labels_in(text: &str) -> Range<usize> {
    text.find("labels: {").unwrap()..text.find(",\n    tiers: (").unwrap()
}

/// Earlier versions go through the same reader as the latest, so every few bytes do for them.
fn step_for(text: &str) -> usize {
    if text == LATEST { 1 } else { 5 }
}

#[test]
fn a_cut_at_any_byte_costs_only_what_follows() {
    for text in FILLED {
        let sound = open(text);
        let sound_curves = curves(&sound);
        let end = Sealed::new(text).body.trim_end().len();
        let curve_ends: Vec<usize> = text.match_indices("\n    )").map(|(at, end)| at + end.len()).collect();
        let first_curve = text.find("\n  curves: [").unwrap();
        let (labels_end, view_start) = (labels_in(text).end, text.find("\n  view: (").unwrap());
        for cut in (0..text.len()).step_by(step_for(text)) {
            let Ok(snapshot) = read(&text.as_bytes()[..cut]) else {
                assert!(cut < text.find("id: 2,").unwrap(), "{cut}");
                continue;
            };
            if cut < end {
                assert_warns(&snapshot, "The file is cut off at line");
            }
            if cut >= labels_end {
                assert_eq!(snapshot.document.labels, sound.document.labels, "{cut}");
            }
            if cut >= view_start {
                let mut whole = sound.document.clone();
                // Earlier versions kept the axis of knees in the view, which the cut may have taken.
                if text != LATEST {
                    whole.detection.axis = snapshot.view.axis;
                }
                assert_eq!(snapshot.document, whole, "{cut}");
            }
            let kept = curves(&snapshot);
            assert!(kept.iter().all(|curve| sound_curves.contains(curve)), "{cut}");
            assert_eq!(kept.len(), curve_ends.iter().filter(|&&end| first_curve < end && end <= cut).count(), "{cut}");
        }
    }
}

#[test]
fn a_damaged_byte_costs_no_other_labels_and_is_never_silent() {
    const BYTES: &[u8] = b"\"(){}[],:/\\ \n7x\0\xFF";
    for text in FILLED {
        let sound = open(text);
        let sound_text = written(&sound);
        let sound_curves = curves(&sound);
        let labels = labels_in(text);
        let has_checksum = Sealed::new(text).is_intact().is_some();
        for at in (0..text.len()).step_by(5) {
            let mut bytes = text.as_bytes().to_vec();
            let byte = BYTES[at % BYTES.len()];
            if std::mem::replace(&mut bytes[at], byte) == byte {
                continue;
            }
            let snapshot = match read(&bytes) {
                Ok(snapshot) => snapshot,
                Err(error) => {
                    assert!(labels.contains(&at) || error.to_string().contains("newer kneescope"), "{at}: {error}");
                    continue;
                }
            };
            if !labels.contains(&at) {
                assert_eq!(snapshot.document.labels, sound.document.labels, "{at}");
            }
            let kept = curves(&snapshot);
            assert!(kept.iter().all(|(_, curve)| sound_curves.iter().any(|(_, other)| other == curve)), "{at}");
            if snapshot.warnings.is_empty() {
                // With no checksum, a value that became another sound value looks like an edit, and is read as one.
                let now = written(&snapshot);
                assert!(now == sound_text || !has_checksum, "{at}");
                assert!(now.lines().count() >= sound_text.lines().count() && kept.len() == sound_curves.len(), "{at}");
            }
        }
    }
}

/// `text` with a letter changed in the first column of the curve `title`, and the line on which that curve starts.
fn with_damaged_curve(text: &str, title: &str) -> (String, u64) {
    let session = Session::from(open(text));
    let key =
        format!("key: \"{}\"", session.curves().find(|open| open.title() == title).unwrap().entry.data.packed().key);
    let (before, rest) = text.split_at(text.find(&key).unwrap());
    (format!("{before}{}", rest.replacen("KLUv", "KLUw", 1)), line_of(text, &key))
}

#[test]
fn a_damaged_curve_costs_only_itself() {
    for text in FILLED {
        for (title, fate) in [
            ("loop.csv · ARC", "The window computes them again"),
            ("three.csv · ARC", "The window computes them again"),
            ("steps.csv (as labelled)", "They have no source to compute them from, so they are gone"),
        ] {
            let (damaged, line) = with_damaged_curve(text, title);
            let snapshot = open(&damaged);
            assert_warns(&snapshot, &format!("on line {line} is damaged"));
            assert_warns(&snapshot, &format!("lacks curves of \"{title}\". {fate}"));
            let mut others = curves(&open(text));
            others.retain(|(other, _)| other != title);
            assert_eq!((&snapshot.document, curves(&snapshot)), (&document(text), others));
        }
    }
}

#[test]
fn a_lost_curve_is_still_wanted_after_saving() {
    for title in ["loop.csv · ARC", "three.csv · ARC", "Planted 01", "steps.csv (as labelled)"] {
        let session = Session::from(open(&written(&open(&with_damaged_curve(LATEST, title).0))));
        for source in &session.document().sources {
            let is_wanted = title.starts_with(&source.name) && source.origin != Origin::Detached;
            assert_eq!(session.missing_work(source).is_some(), is_wanted, "{title}: {}", source.name);
        }
    }
}

#[test]
fn a_count_of_points_that_is_too_low_gives_no_curve() {
    let snapshot = open(&edited(FILLED[0], "points: 5,", "points: 1,"));
    assert_warns(&snapshot, "lacks curves of \"steps.csv (as labelled)\"");
}

#[test]
fn a_labelled_curve_outlives_its_source() {
    let snapshot = open(&edited(LATEST, "origin: Detached", "origin: Det@ched"));
    assert_warns(&snapshot, "Damage has cost the source \"steps.csv (as labelled)\" on lines");
    let cases = Session::from(snapshot).cases();
    assert_eq!(
        (cases[0].1.name.as_str(), &cases[0].1.labels[..]),
        ("Recovered curves · Curve 1, steps.csv", &[3.0.into()][..])
    );
}

#[test]
fn an_impossible_setting_costs_only_its_view() {
    let snapshot = open(&edited(LATEST, "gigahertz: 2.5", "gigahertz: 0.0"));
    assert_warns(&snapshot, "\"memory\" was reset to its default, because Small: the clock must be above 0");
    assert_eq!(snapshot.document, Document { memory: Default::default(), ..document(LATEST) });
}

#[test]
fn a_damaged_file_in_a_recovery_folder_costs_one_curve() {
    for damage in [|text: &str| text.replacen("KLUv", "KLUw", 1), |text: &str| text[..text.len() / 2].to_owned()] {
        let root = tempfile::tempdir().unwrap();
        // As the first release left it: the session with no curves, and a file for each of them.
        let folder = root.path().join("window-1");
        std::fs::create_dir(&folder).unwrap();
        let (session, stored) = FILLED[0].split_once("  curves: [").unwrap();
        std::fs::write(folder.join("session.ron"), format!("{session}  curves: [],\n)\n")).unwrap();
        for curve in stored.split_inclusive("\n    ),").filter_map(|curve| curve.strip_suffix(',')) {
            let key = curve.split('"').nth(1).unwrap();
            let text = if key == "927ee9f71148d77e" { damage(curve) } else { curve.to_owned() };
            std::fs::write(folder.join(format!("{key}.curve")), text).unwrap();
        }
        let snapshot = Recovery::abandoned(root.path())[0].read().unwrap().0;
        assert_warns(&snapshot, "lacks curves of \"loop.csv · ARC\"");
        assert_eq!(
            (&snapshot.document, &curves(&snapshot)[..]),
            (&document(FILLED[0]), &curves(&open(FILLED[0]))[1..])
        );
    }
}

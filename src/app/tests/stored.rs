//! Sessions that are damaged, or that another version of the engine computed.

use std::fs;

use super::*;
use crate::base::version::ENGINE_VERSION;
use crate::session::Overwrite;

/// Saves the window's session as `path`, and then changes the file's text.
fn save_changed(window: &Window, path: &Path, change: impl Fn(&str) -> String) {
    window.app().session.snapshot().write(path, Overwrite::Always).unwrap();
    let text = fs::read_to_string(path).unwrap();
    fs::write(path, change(text.split("// checksum").next().unwrap())).unwrap();
}

fn curves(window: &Window) -> Vec<(String, Curve)> {
    window.app().session.curves().map(|open| (open.title(), (*open.entry.data.curve).clone())).collect()
}

#[test]
fn damaged_curves_are_computed_again() {
    let (_guard, folder) = folder();
    fs::write(folder.join("three.csv"), "size,A,B,C\n1,0.9,0.8,0.7\n2,0.5,0.4,0.3\n3,0.1,0.2,0.25\n").unwrap();
    fs::write(folder.join("keys.txt"), "a\nb\nc\na\nb\nd\na\nc\n".repeat(9)).unwrap();
    let first = Window::open(&[&folder.join("three.csv"), &folder.join("keys.txt")]);
    assert_eq!(curves(&first).len(), 5);
    let path = folder.join("s.ron");
    for place in 0..5 {
        save_changed(&first, &path, |text| {
            let (at, _) = text.match_indices("data: \"").nth(place).unwrap();
            let key = format!("key: {}", text[at..].split([' ', ',']).nth(1).unwrap());
            text.replace(&key, "key: \"damaged\"")
        });
        let window = Window::open(&[&path]);
        assert!(window.has("The window computes them again"), "{place}");
        assert_eq!(curves(&window), curves(&first), "{place}");
    }
}

#[test]
fn results_of_another_engine_are_marked_and_their_labels_stay_when_computed_again() {
    let (_guard, folder) = folder();
    let mut first = labelling(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])], None, "planted");
    place_on_floor(&mut first);
    first.press(Modifiers::COMMAND, &[Key::Num1]);
    let path = folder.join("s.ron");
    save_changed(&first, &path, |text| text.replace(&format!("engine: {ENGINE_VERSION},"), "engine: 999,"));

    let mut window = Window::open(&[&path]);
    assert!(window.has("\"a.csv\" come from version 999 of the engine"));
    window.click("Compute again");
    let session = &window.app().session;
    let state: Vec<(String, bool)> = session.curves().map(|open| (open.title(), open.loaded.is_current())).collect();
    assert_eq!(state, [("a.csv".to_owned(), true), ("a.csv (as labelled)".to_owned(), false)]);
    assert_eq!(annotators(&window), ["planted"]);
    assert!(!window.has("Compute again"));
}

#[test]
fn labels_are_imported_from_a_session_that_is_cut_off() {
    let (_guard, folder) = folder();
    let curve = write_curve(&folder.join("a.csv"), &[(500, 0.1)]);
    let mut first = labelling(&[&curve], None, "planted");
    place_on_floor(&mut first);
    let path = folder.join("cut.ron");
    save_changed(&first, &path, |text| text.split("tiers: (").next().unwrap().to_owned());

    let mut window = Window::open(&[&curve]);
    window.command("import labels");
    window.enter_path(&path);
    assert!(window.has("cut.ron: The file is cut off"));
    assert_eq!(annotators(&window), ["planted"]);
}

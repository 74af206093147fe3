use super::*;
use crate::label::{Annotation, Origin, Status};

const PLOT: &str = "Curve to label";

/// Three curves: two knees, one knee, and none.
pub(super) fn three_curves(name: &str) -> (TempDir, PathBuf, Window) {
    let (guard, folder) = folder();
    std::fs::create_dir(folder.join("curves")).unwrap();
    for (file, steps) in [("a.csv", &[(200, 0.5), (600, 0.1)][..]), ("b.csv", &[(400, 0.2)]), ("c.csv", &[])] {
        write_curve(&folder.join("curves").join(file), steps);
    }
    let mut window = Window::open(&[&folder.join("curves")]);
    window.press(Modifiers::COMMAND, &[Key::Num4]);
    window.enter(name);
    (guard, folder, window)
}

pub(super) fn own(window: &Window) -> Vec<Annotation> {
    let app = window.app();
    let of = |open: crate::session::OpenCurve<'_>| {
        app.session
            .document()
            .labels
            .get(open.entry.data.fingerprint, app.preferences.annotator.as_ref().unwrap())
            .cloned()
    };
    app.session.curves().map(|open| of(open).unwrap_or_default()).collect()
}

pub(super) fn sizes(window: &Window) -> Vec<Vec<f64>> {
    own(window).iter().map(Annotation::sizes).collect()
}

fn shift_click(window: &mut Window, size: f64) {
    window.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    window.click_at(window.at(PLOT, size), PointerButton::Primary);
    window.harness.event(Event::ModifiersChanged(Modifiers::NONE));
    window.settle();
}

#[test]
fn three_curves_by_mouse() {
    let (_guard, _, mut window) = three_curves("first");
    window.click_at(window.at(PLOT, 300.0), PointerButton::Primary);
    shift_click(&mut window, 560.0);
    assert_eq!(sizes(&window)[0], [300.0, 600.0]);
    window.drag(window.at(PLOT, 300.0), window.at(PLOT, 200.0), PointerButton::Primary);
    assert_eq!(sizes(&window)[0], [200.0, 600.0]);
    window.click_at(window.at(PLOT, 600.0), PointerButton::Secondary);
    assert_eq!(sizes(&window)[0], [200.0]);
    window.press(Modifiers::COMMAND, &[Key::Z, Key::Z]);
    assert_eq!(sizes(&window)[0], [300.0, 600.0]);
    window.click("Done and next");
    shift_click(&mut window, 450.0);
    window.click("Done and next");
    window.click("No knees");
    assert_eq!(sizes(&window), [vec![300.0, 600.0], vec![400.0], vec![]]);
    assert!(window.has("3 of 3 done, 0 skipped, 0 left"));
}

#[test]
fn a_double_click_or_a_pan_adds_no_label() {
    let (_guard, _, mut window) = three_curves("first");
    let at = window.at(PLOT, 300.0);
    [true, false, true, false].into_iter().for_each(|pressed| window.button(at, PointerButton::Primary, pressed));
    window.pause();
    window.drag(at, window.at(PLOT, 500.0), PointerButton::Middle);
    window.drag(at + egui::vec2(0.0, 150.0), at + egui::vec2(80.0, 150.0), PointerButton::Primary);
    assert!(window.app().session.document().labels.is_empty());
}

#[test]
fn three_curves_by_keyboard_alone() {
    let (_guard, _, mut window) = three_curves("first");
    window.press(Modifiers::SHIFT, &[Key::ArrowRight, Key::Space]);
    window.press(Modifiers::ALT, &[Key::ArrowRight]);
    window.keys(&[Key::ArrowRight, Key::Space]);
    window.press(Modifiers::COMMAND, &[Key::ArrowRight]);
    assert_eq!(sizes(&window)[0], [200.0, 206.0]);
    window.keys(&[Key::Delete, Key::T]);
    window.enter("one more at 600?");
    window.keys(&[Key::N, Key::Enter, Key::Enter, Key::K, Key::N]);
    let statuses: Vec<Status> = own(&window).iter().map(|annotation| annotation.status).collect();
    assert_eq!(statuses, [Status::Done, Status::Skipped, Status::NoKnees], "N erases no label, and Enter is not N");
    assert_eq!((sizes(&window)[0].as_slice(), own(&window)[0].note.as_str()), (&[200.0][..], "one more at 600?"));
    window.press(Modifiers::COMMAND, &[Key::Z, Key::Z]);
    assert_eq!(window.app().session.selected().unwrap().title(), "b.csv", "undo returns to its curve");
    window.keys(&[Key::ArrowUp, Key::Questionmark]);
    assert!(window.has("While labelling") && window.app().session.selected().unwrap().title() == "a.csv");
}

#[test]
fn a_second_annotator_is_merged_and_the_scores_follow() {
    let (_other_guard, other_folder, mut other) = three_curves("second");
    assert!(!other.has("MCC"), "blind at first");
    other.keys(&[Key::B, Key::Y]);
    assert!(other.has("MCC 1.000") && own(&other)[0].labels[0].origin == Origin::Accepted(crate::knee::Method::Bend));
    other.keys(&[Key::Enter, Key::Y, Key::Enter]);
    other.export("All labels", &other_folder.join("labels.csv"));

    let (_guard, folder, mut window) = three_curves("first");
    window.press(Modifiers::SHIFT, &[Key::ArrowRight, Key::Space]);
    window.keys(&[Key::Enter]);
    window.press(Modifiers::SHIFT, &[Key::ArrowRight, Key::Space]);
    window.keys(&[Key::Enter, Key::N]);
    window.press(Modifiers::COMMAND, &[Key::I]);
    window.enter_path(&other_folder.join("labels.csv"));
    window.press(Modifiers::COMMAND, &[Key::Num5]);
    assert!(window.has("first and second: F1 0.83 on 2 scored curves"));
    // The majority leaves a.csv one label, so its second knee is a false alarm.
    assert!(window.has("Bend | 0.902 | 0.71 to 1.00 | – | 0.833 | 1.000 | 0.889"), "{:?}", window.rows());
    window.export("For kneeliverse", &folder.join("out"));
    assert_eq!(std::fs::read_to_string(folder.join("out/a_expected.csv")).unwrap(), "200,0.5\n");

    window.click("Tune Bend");
    assert!(window.has("Cross-validated"));
    window.choose("Labels of", "second");
    assert!(window.has("Bend (tuned) | 1.000 | 1.00 to 1.00") && window.has("MCC on 2 labelled curves"));
    assert!(window.has("tuning is out of date") && !window.has("Cross-validated"));
    window.choose("Labels of", "first");
    window.click("Bend on each curve");
    window.click("a.csv | 0.707 | 1 | 1 | 0");
    assert!(window.has("MCC 0.707") && window.has("1 false"));
}

//! Fields take what they suggest, and keep what they cannot read.

use super::*;

fn one_cliff() -> (TempDir, Window) {
    let (guard, folder) = folder();
    let window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    (guard, window)
}

fn text_in(window: &Window, field: &str) -> String {
    window.harness.get_by_role_and_label(Role::TextInput, field).value().unwrap()
}

fn target(window: &Window) -> Option<f64> {
    window.app().session.document().question.target
}

#[test]
fn a_target_is_read_as_its_hint_and_the_plot_say() {
    let (_guard, mut window) = one_cliff();
    window.type_text("My target", "30% misses");
    assert_eq!(target(&window), Some(0.3));
    window.in_menu("Axes", "Hits");
    assert_eq!(text_in(&window, "My target"), "70% hits");
    window.type_text("My target", "80%");
    assert_eq!(target(&window), Some(0.2));
}

#[test]
fn text_that_cannot_be_read_stays_with_its_reason_until_it_is_mended() {
    let (_guard, mut window) = one_cliff();
    window.type_text("My target", "30%");
    window.pause();
    window.type_text("My target", "lots");
    window.pause();
    assert!(text_in(&window, "My target") == "lots" && window.has("Type a ratio, such as"));
    assert_eq!(target(&window), Some(0.3));
    window.type_text("My target", "20%");
    assert!(target(&window) == Some(0.2) && !window.has("Type a ratio"));
}

#[test]
fn a_number_that_cannot_be_read_stays_too() {
    let (_guard, mut window) = one_cliff();
    window.click("Traffic");
    let before = window.app().session.document().traffic.requests;
    window.type_into("Trace length", "plenty");
    window.pause();
    assert!(text_in(&window, "Trace length") == "plenty" && window.has("Type a plain number"));
    assert_eq!(window.app().session.document().traffic.requests, before);
}

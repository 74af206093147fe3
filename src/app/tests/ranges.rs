//! Labels that are ranges, and knees that are stretches.

use super::labelling::own;
use super::*;
use crate::label::SizeRange;

const PLOT: &str = "Curve to label";

/// A smooth elbow, whose knee is near 280, and a cliff at 400.
fn elbow_and_cliff(name: &str) -> (TempDir, PathBuf, Window) {
    let (guard, folder) = folder();
    let elbow = curve_of((1..=1000).map(|size| (-f64::from(size) / 150.0).exp()));
    crate::base::atomic::write_with(&folder.join("a.csv"), |out| elbow.write_csv(out)).unwrap();
    let window = labelling(&[&folder.join("a.csv"), &write_curve(&folder.join("b.csv"), &[(400, 0.2)])], None, name);
    (guard, folder, window)
}

fn ranges(window: &Window, curve: usize) -> Vec<[f64; 2]> {
    own(window)[curve].ranges().into_iter().map(SizeRange::ends).collect()
}

fn drag(window: &mut Window, from: f64, to: f64) {
    window.drag(window.at(PLOT, from), window.at(PLOT, to), PointerButton::Primary);
}

#[test]
fn a_range_is_drawn_stretched_and_removed_by_mouse() {
    let (_guard, _, mut window) = elbow_and_cliff("first");
    drag(&mut window, 350.0, 200.0);
    assert!(ranges(&window, 0) == [[200.0, 350.0]] && window.has("200 to 350"));
    drag(&mut window, 350.0, 500.0);
    assert_eq!(ranges(&window, 0), [[200.0, 500.0]]);
    drag(&mut window, 200.0, 600.0);
    assert_eq!(ranges(&window, 0), [[500.0, 600.0]], "an end may pass the other");
    window.click_at(window.at(PLOT, 550.0), PointerButton::Secondary);
    assert!(ranges(&window, 0).is_empty());
    window.press(Modifiers::COMMAND, &[Key::Z, Key::Z, Key::Z]);
    assert_eq!(ranges(&window, 0), [[200.0, 350.0]]);
}

#[test]
fn shift_with_the_arrows_makes_a_range_and_takes_it_back_to_a_point() {
    let (_guard, _, mut window) = elbow_and_cliff("first");
    window.click_at(window.at(PLOT, 300.0), PointerButton::Primary);
    window.press(Modifiers::SHIFT, &[Key::ArrowRight, Key::ArrowRight]);
    assert!(matches!(ranges(&window, 0)[..], [[300.0, 315.0..=325.0]]), "{:?}", ranges(&window, 0));
    window.press(Modifiers::SHIFT, &[Key::ArrowLeft, Key::ArrowLeft]);
    assert_eq!(own(&window)[0].labels[0].size_to, None);
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, &[Key::ArrowLeft]);
    window.press(Modifiers::SHIFT, &[Key::ArrowLeft]);
    assert!(
        matches!(ranges(&window, 0)[..], [[240.0..=255.0, 256.0..=265.0], [300.0, 300.0]]),
        "{:?}",
        ranges(&window, 0)
    );
    window.keys(&[Key::Delete]);
    assert_eq!(ranges(&window, 0), [[300.0; 2]]);
}

#[test]
fn ranges_of_two_annotators_go_through_review_to_a_score() {
    let (_other_guard, outbox, mut colleague) = elbow_and_cliff("second");
    for [from, to] in [[250.0, 400.0], [600.0, 700.0]] {
        drag(&mut colleague, from, to);
        colleague.keys(&[Key::Enter]);
    }
    colleague.export("All labels", &outbox.join("labels.csv"));
    let table = std::fs::read_to_string(outbox.join("labels.csv")).unwrap();
    assert!(table.contains(",verdict,size_to\n") && table.contains(",no,400\n"), "{table}");

    let (_guard, folder, mut window) = elbow_and_cliff("first");
    window.press(Modifiers::COMMAND, &[Key::I]);
    window.enter_path(&outbox.join("labels.csv"));
    assert!(window.has("holds labels by second (2 curves)") && !window.has("250 to 400"));
    for [from, to] in [[200.0, 330.0], [405.0, 450.0]] {
        drag(&mut window, from, to);
        window.keys(&[Key::Enter]);
    }
    assert!(!window.has("holds labels by"));
    window.click("Score");
    let truth = |window: &Window| -> Vec<[f64; 2]> {
        window.app().session.cases().iter().flat_map(|(_, case)| case.labels.clone()).map(SizeRange::ends).collect()
    };
    assert_eq!(truth(&window), [[250.0, 330.0]], "what both ranges cover");
    assert!(window.has("1 curve is left out as disputed") && window.has("Bend | 1.000"));
    assert!(window.has("Annotators against each other, 1.000") && window.has("F1 1.00 on 1 scored curve"));

    window.click("Review them");
    assert_eq!(window.rows(), ["1 | 405 to 450 | – | –", "2 | – | 600 to 700 | –"]);
    window.keys(&[Key::Num1]);
    assert_eq!(window.rows()[0], "1 | 405 to 450 | – | ✓ 405 to 450");
    window.keys(&[Key::Enter]);
    window.click("Score");
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("set.ron"));
    let window = Window::open(&[&folder.join("set.ron")]);
    assert_eq!(truth(&window), [[250.0, 330.0], [405.0, 450.0]]);
    assert!(window.has("Bend | 1.000") && window.has("MCC on 2 labelled curves") && !window.has("left out"));
    assert!(window.has("Annotators against each other, 0.499") && !window.has("eiling"));
}

#[test]
fn an_elbow_has_its_stretch_in_the_plot_the_table_and_the_card() {
    let (_guard, _, mut window) = elbow_and_cliff("first");
    window.click("Curves");
    assert!(window.legend().contains(&"Serves as well".to_owned()) && window.has("216 to 352 would serve as well"));
    assert!(window.rows()[0].starts_with("284 | ") && window.rows()[0].ends_with(" | 216 to 352"));
}

//! Scores that stay honest after tuning, and a tolerance for log axes.

use super::labelling::three_curves;
use super::*;
use crate::base::named::Named;
use crate::base::units::format_score;
use crate::knee::Method;
use crate::label::{Annotation, Annotator, Origin};
use crate::session::Gesture;

/// Each curve has a small step and a cliff. Only the first has the step labelled, so fitting it is of no use to others.
fn overfitted() -> (TempDir, PathBuf, Window) {
    let (guard, folder) = folder();
    let steps: [&[(u32, f64)]; 3] = [&[(200, 0.935), (600, 0.1)], &[(500, 0.2)], &[(700, 0.3)]];
    let paths: Vec<PathBuf> =
        (0..3).map(|curve| write_curve(&folder.join(format!("{curve}.csv")), steps[curve])).collect();
    let mut window = Window::open(&paths.iter().map(PathBuf::as_path).collect::<Vec<_>>());
    window.harness.state_mut().session.edit(Gesture::Single, |document| {
        for steps in steps {
            let work =
                Annotation::finished(&Vec::from_iter(steps.iter().map(|step| f64::from(step.0))), Origin::Planted);
            document
                .labels
                .edit(staircase(steps).fingerprint(), "", &Annotator("planted".into()), |blank| *blank = work);
        }
    });
    window.go_to(Tab::Score);
    (guard, folder, window)
}

#[test]
fn a_tuned_method_is_marked_and_ranked_by_its_cross_validated_score_even_once_adopted() {
    let (_guard, folder, mut window) = overfitted();
    window.click("Tune Bend");
    let tuned = window.app().session.document().detection.tuning(Method::Bend).unwrap().clone();
    let held_out = tuned.cross_validated.unwrap();
    assert!(tuned.fitted > held_out + 0.05, "{tuned:?}");
    window.click_button_with("Adopt");
    assert_eq!(window.app().session.document().detection.options(Method::Bend), tuned.options);
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));

    let mut window = Window::open(&[&folder.join("s.ron")]);
    assert!(window.has(&format!("Bend (tuned) | {}", format_score(held_out))), "{:?}", window.rows());
    window.click("Tune Bend");
    assert_eq!(window.app().session.document().detection.tunings, [tuned], "it starts from the untuned values again");
    window.click("Forget tuning");
    assert!(!window.has("(tuned)") && !window.has("(changed)"));
}

#[test]
fn tune_all_tunes_every_method_and_the_boxes_follow_the_table() {
    let (_guard, folder, mut window) = overfitted();
    window.click("Tune all");
    assert_eq!(window.app().session.document().detection.tunings.len(), Method::ALL.len());
    assert!(
        window.has("All are tuned, and cross-validated")
            && window.first_cells().iter().all(|name| name.ends_with("(tuned)"))
    );
    for file in ["by-score.svg", "by-name.svg"] {
        let svg = window.exported_picture(&folder.join(file));
        let place = |name: &String| {
            let method = Method::ALL.iter().find(|method| *name == format!("{} (tuned)", method.title())).unwrap();
            svg.find(&format!(">{}<", method.short_title())).unwrap()
        };
        assert!(window.first_cells().len() > 3 && window.first_cells().iter().map(place).is_sorted(), "{file}");
        window.harness.get_by_role_and_label(Role::ColumnHeader, "Method").click();
        window.settle();
    }
}

#[test]
fn a_tolerance_of_the_size_grows_with_it() {
    let (_guard, _, mut window) = three_curves("first");
    for size in [230.0, 630.0] {
        window.click_at(window.at("Curve to label", size), PointerButton::Primary);
    }
    window.keys(&[Key::Enter]);
    window.click("Score");
    window.click("Bend on each curve");
    assert!(window.rows()[0].ends_with(" | 0 | 2 | 2"));
    window.click("Size");
    assert!(window.rows()[0].ends_with(" | 1 | 1 | 1"), "30 is within 10% of 630, and not of 230");
}

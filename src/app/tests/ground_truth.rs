//! Several people's labels: deliveries, review, names, and scores that say how far to trust them.

use super::labelling::{own, sizes, three_curves};
use super::*;
use crate::label::{Annotator, Status, Truth};

const PLOT: &str = "Curve to label";

/// Clicks each curve's sizes, and concludes it.
fn label(window: &mut Window, curves: &[&[f64]]) {
    for sizes in curves {
        sizes.iter().for_each(|&size| window.click_at(window.at(PLOT, size), PointerButton::Primary));
        window.keys(&[if sizes.is_empty() { Key::N } else { Key::Enter }]);
    }
}

fn export(window: &mut Window, path: &Path) {
    window.command("export all labels");
    window.enter_path(path);
}

fn import(window: &mut Window, path: &Path) {
    window.press(Modifiers::COMMAND, &[Key::I]);
    window.enter_path(path);
}

fn truth(window: &Window) -> Vec<Vec<f64>> {
    window
        .app()
        .session
        .cases()
        .into_iter()
        .map(|(_, case)| case.labels.iter().map(|label| label.from).collect())
        .collect()
}

fn shown(window: &Window) -> String {
    window.app().session.selected().unwrap().title()
}

fn queue(window: &Window) -> Vec<String> {
    window
        .harness
        .query_all_by_role(Role::ListItem)
        .map(|row| row.accesskit_node().label().unwrap()[..1].to_owned())
        .collect()
}

#[test]
fn two_annotators_go_through_delivery_correction_and_review_to_a_score() {
    let (_other_guard, outbox, mut colleague) = three_curves("second");
    label(&mut colleague, &[&[200.0, 800.0], &[700.0], &[]]);
    export(&mut colleague, &outbox.join("1.csv"));
    let (_guard, folder, mut window) = three_curves("first");
    label(&mut window, &[&[200.0, 600.0], &[400.0], &[]]);
    import(&mut window, &outbox.join("1.csv"));
    assert_eq!(truth(&window), [vec![200.0], vec![]]);
    window.keys(&[Key::ArrowUp, Key::B]);
    window.choose("Judged by", "Majority consensus");
    assert!(window.has("leaves this curve out") && !window.has("MCC"));
    window.keys(&[Key::B]);

    colleague.keys(&[Key::T]);
    colleague.enter("flat ");
    export(&mut colleague, &outbox.join("2.csv"));
    import(&mut window, &outbox.join("2.csv"));
    assert!(window.has("1 with a new note or mark; 2 already here"));
    colleague.keys(&[Key::ArrowUp]);
    colleague.drag(colleague.at(PLOT, 700.0), colleague.at(PLOT, 400.0), PointerButton::Primary);
    export(&mut colleague, &outbox.join("3.csv"));
    let text = std::fs::read_to_string(outbox.join("3.csv")).unwrap();
    std::fs::write(outbox.join("3.csv"), text.replace("second", "Second ")).unwrap();
    for (choice, curves) in [("Cancel", 2), ("Keep those here", 2), ("Take those delivered", 3)] {
        import(&mut window, &outbox.join("3.csv"));
        assert_eq!(window.rows(), ["second | b.csv | 700 | 400"]);
        window.click(choice);
        assert_eq!((annotators(&window), truth(&window).len()), (vec!["first".into(), "second".into()], curves));
    }

    window.click("Score");
    window.click("Review 1 disputed curve");
    assert_eq!((shown(&window), queue(&window)), ("a.csv".into(), vec!["a".into()]));
    assert_eq!(window.rows(), ["1 | 200 | 200 | ✓ 200", "2 | 600 | – | –", "3 | – | 800 | –"]);
    window.keys(&[Key::Num3, Key::Num2, Key::Num3]);
    assert_eq!(truth(&window)[0], [200.0], "a verdict counts once it is resolved");
    window.keys(&[Key::Enter]);
    assert!(window.has("a.csv: ✓ Resolved, 2 knees") && window.has("1 of 1 resolved"));
    assert_eq!(sizes(&window)[0], [200.0, 600.0], "the reviewer's own vote is untouched");
    window.click("Score");
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("set.ron"));
    let window = Window::open(&[&folder.join("set.ron")]);
    assert_eq!(truth(&window), [vec![200.0, 600.0], vec![400.0], vec![]]);
    assert!(window.has("Bend | 1.000 | 1.00 to 1.00") && window.has("is within the 95% interval"));
    assert!(window.has("Annotators against each other, 0.833") && !window.has("circular"));
}

#[test]
fn a_corrected_name_keeps_its_work_and_annotators_are_merged_and_deleted_with_undo() {
    let (_guard, folder, mut window) = three_curves("frist");
    let retype = |window: &mut Window, name: &str| {
        window.harness.get_by_role_and_label(Role::TextInput, "Your name").click();
        window.pause();
        window.press(Modifiers::COMMAND, &[Key::A]);
        window.enter(name);
    };
    label(&mut window, &[&[200.0]]);
    retype(&mut window, "first");
    window.click("Yes, rename");
    assert_eq!((annotators(&window), &sizes(&window)[0]), (vec!["first".into()], &vec![200.0]));
    window.press(Modifiers::COMMAND, &[Key::Z]);
    assert_eq!((annotators(&window), &sizes(&window)[0]), (vec!["frist".into()], &vec![200.0]));
    window.press(Modifiers::COMMAND, &[Key::Y]);
    retype(&mut window, "first (2)");
    window.click("No, someone else");
    window.keys(&[Key::ArrowUp]);
    label(&mut window, &[&[600.0], &[400.0]]);
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("twins.ron"));

    let mut window = Window::open(&[&folder.join("twins.ron")]);
    assert_eq!(annotators(&window), ["first", "first (2)"]);
    window.click("Merge them…");
    window.click("Merge into first");
    window.click("Take those of first (2)");
    assert_eq!((annotators(&window), truth(&window)), (vec!["first".into()], vec![vec![600.0], vec![400.0]]));
    window
        .harness
        .state_mut()
        .session
        .edit(crate::session::Gesture::Single, |document| document.truth = Truth::Annotator(Annotator("first".into())));
    window.command("annotators");
    window.type_text("Name of first", "one");
    assert_eq!((annotators(&window), truth(&window).len()), (vec!["one".into()], 2));
    window.click("Delete one");
    window.click("Close");
    assert!(annotators(&window).is_empty());
    window.apply(Action::Command(Command::Undo));
    assert_eq!(annotators(&window), ["one"]);
}

#[test]
fn a_score_on_accepted_knees_is_called_circular_and_can_do_without_them() {
    let (_guard, _, mut window) = three_curves("first");
    label(&mut window, &[&[200.0]]);
    window.keys(&[Key::B, Key::Y, Key::B, Key::Enter, Key::B, Key::B]);
    label(&mut window, &[&[500.0]]);
    let blind = |curve: usize| own(&window)[curve].labels[0].placing.unwrap().is_blind;
    assert_eq!([0, 1, 2].map(blind), [true, false, false], "going blind again unsees nothing");
    window.click("Score");
    assert!(window.has("of 3 labels, 1 came from Bend and 1 had other knees in view") && !window.has("best"));
    window.click("Independent labels only");
    assert!(window.has("MCC on 1 labelled curve") && !window.has("circular"));
}

#[test]
fn tuning_takes_the_present_ground_truth_even_before_the_scores_have_followed() {
    let (_guard, _, mut window) = three_curves("first");
    label(&mut window, &[&[800.0], &[800.0]]);
    window.click("Score");
    let curves = window.app().session.labelled_curves();
    window.harness.get_by_label("Tune Bend").focus();
    window.settle();
    let flat =
        window.app().session.curves().map(|open| open.fingerprint()).find(|curve| !curves.contains(curve)).unwrap();
    window.harness.state_mut().session.edit(crate::session::Gesture::Single, |document| {
        document.labels = Default::default();
        document.labels.edit(flat, "c.csv", &Annotator("first".into()), crate::label::Annotation::finish);
    });
    window.keys(&[Key::Enter]);
    assert!(window.has("needs two curves") && !window.has("out of date"), "it was tuned on the one curve that is left");
}

#[test]
fn the_queue_is_searched_filtered_and_shuffled_beside_its_guidelines() {
    let (_guard, folder, mut window) = three_curves("first");
    window.click("Write…");
    window.enter("Label the floor.");
    window.click("Close");
    window.click_at(window.at(PLOT, 200.0), PointerButton::Primary);
    window.keys(&[Key::U, Key::Enter, Key::T]);
    window.enter("noisy");
    window.keys(&[Key::K]);
    assert!(own(&window)[0].labels[0].is_unsure && shown(&window) == "c.csv");
    for (filter, listed) in [("Unsure", "ac"), ("Skipped", "bc"), ("Noted", "bc"), ("Disputed", "c"), ("All", "abc")] {
        window.harness.get_by_role_and_label(Role::ComboBox, "Show").click();
        window.settle();
        window.click(filter);
        assert_eq!(queue(&window).concat(), listed, "{filter}");
    }
    window.click("Shuffle");
    let orders: Vec<_> = ["1", "2", "3", "4", "1"]
        .map(|seed| {
            window.pause();
            window.type_into("Seed", seed);
            queue(&window)
        })
        .into();
    assert!(orders[0] == orders[4] && orders.iter().any(|order| *order != orders[0]), "{orders:?}");
    window.type_text("Search the queue", "NOISY");
    assert!(queue(&window).len() == 2 && window.has("b.csv: "));
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));
    let window = Window::open(&[&folder.join("s.ron")]);
    assert!(window.has("Label the floor.") && queue(&window) == orders[0]);
}

#[test]
fn a_folder_opens_blind_and_labels_are_carried_to_its_regenerated_curves() {
    let (_guard, folder, mut window) = three_curves("first");
    label(&mut window, &[&[200.0, 600.0], &[400.0]]);
    window.keys(&[Key::B]);
    window.click("Curves");
    window.apply(Action::Change(Box::new(|workspace| {
        workspace.session.edit(crate::session::Gesture::Single, |document| document.sources.clear())
    })));
    window.settle();
    assert!(window.has("Scores now leave out 2 labelled curves"));
    write_curve(&folder.join("curves/a.csv"), &[(202, 0.4), (600, 0.1)]);
    write_curve(&folder.join("curves/b.csv"), &[(400, 0.3)]);
    window.command("label a folder");
    window.enter_path(&folder.join("curves"));
    assert!(window.has("Detectors and other people's labels are hidden") && shown(&window) == "a.csv");
    window.click("Carry them over");
    assert_eq!(sizes(&window), [vec![200.0, 600.0], vec![400.0], vec![]]);
    assert!(own(&window).iter().all(|work| work.status == Status::Open) && truth(&window).is_empty());
}

#[test]
fn blind_labelling_shows_nothing_of_a_colleague() {
    let (_other_guard, outbox, mut colleague) = three_curves("colleague");
    label(&mut colleague, &[&[200.0]]);
    export(&mut colleague, &outbox.join("1.csv"));
    let (_guard, folder, mut window) = three_curves("first");
    import(&mut window, &outbox.join("1.csv"));
    for is_shown in [false, true] {
        let svg = window.exported_picture(&folder.join(format!("{is_shown}.svg")));
        assert_eq!(svg.contains("colleague"), is_shown);
        window.keys(&[Key::B]);
    }
}

#[test]
fn two_windows_of_one_person_are_merged_into_one_vote() {
    let (_guard, folder, mut window) = three_curves("first");
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));
    let mut other = labelling(&[&folder.join("s.ron")], None, "first");
    for (window, size) in [(&mut other, 200.0), (&mut window, 600.0)] {
        label(window, &[&[size]]);
        window.press(Modifiers::COMMAND, &[Key::S]);
    }
    window.click("Merge and save");
    window.click("Take those delivered");
    let saved = Window::open(&[&folder.join("s.ron")]);
    assert_eq!((annotators(&saved), truth(&saved)), (vec!["first".into()], vec![vec![200.0]]));
}

//! Closing a session, and coming back to it.

use std::fs;

use super::*;
use crate::app::context::Command;
use crate::session::{Gesture, Tab};

const QUESTION: &str = "This session has unsaved changes";

/// A window with one label that is not saved, and its folder, in which `data` holds the recovery copies.
fn with_a_label() -> (TempDir, PathBuf, Window) {
    let (guard, folder) = folder();
    let mut window =
        labelling(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])], Some(&folder.join("data")), "first");
    place_on_floor(&mut window);
    (guard, folder, window)
}

fn start_again(folder: &Path, paths: &[&Path]) -> Window {
    Window::with_recovery(paths, Some(&folder.join("data")))
}

fn save_as(window: &mut Window, path: &Path) {
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, &[Key::S]);
    window.enter_path(path);
}

fn source_names(window: &Window) -> Vec<String> {
    window.app().session.document().sources.iter().map(|source| source.name.clone()).collect()
}

fn recovery_folders(folder: &Path) -> usize {
    fs::read_dir(folder.join("data/recovery")).unwrap().count()
}

#[test]
fn new_asks_whatever_has_changed() {
    let changes: [fn(&mut crate::session::Document); 4] = [
        |document| document.memory.machines[0].gigahertz = 9.0,
        |document| document.detection.best = std::num::NonZeroUsize::new(2),
        |document| document.tolerance.0 = 0.2,
        |document| document.tiers.budget_dollars = Some(5.0),
    ];
    let mut window = Window::open(&[Path::new("no such file")]);
    for change in changes {
        window.press(Modifiers::COMMAND, &[Key::N]);
        assert!(!window.has(QUESTION), "nothing has changed yet");
        window.harness.state_mut().session.edit(Gesture::Single, change);
        window.press(Modifiers::COMMAND, &[Key::N]);
        assert!(window.has(QUESTION));
        window.click("Discard changes");
    }
}

#[test]
fn save_first_goes_on_by_itself_and_asks_again_if_the_save_does_not_happen() {
    let (_guard, folder, mut window) = with_a_label();
    window.press(Modifiers::COMMAND, &[Key::N]);
    window.click("Save first…");
    window.click("Cancel");
    window.click("Save first…");
    window.enter_path(&folder.join("missing/s.ron"));
    assert!(window.has(QUESTION) && window.has("Not saved: "));
    window.click("Save first…");
    window.enter_path(&folder.join("s.ron"));
    assert!(source_names(&window).is_empty());
    assert_eq!(annotators(&Window::open(&[&folder.join("s.ron")])), ["first"]);
}

#[test]
fn discarded_changes_can_be_had_back() {
    let (_guard, _, mut window) = with_a_label();
    window.press(Modifiers::COMMAND, &[Key::N]);
    window.click("Discard changes");
    assert!(annotators(&window).is_empty());
    window.harness.state_mut().session.edit(Gesture::Single, |document| document.tolerance.0 = 0.2);
    window.click("Undo");
    window.click("Cancel");
    window.click("Undo");
    window.click("Discard changes");
    assert!(annotators(&window) == ["first"] && window.has("recovery copy kept"));
}

#[test]
fn a_file_dropped_with_a_session_goes_to_whichever_session_stays() {
    for (answer, expected) in [("Discard changes", ["other.csv", "b.csv"]), ("Cancel", ["a.csv", "b.csv"])] {
        let (_guard, folder, mut window) = with_a_label();
        save_as(&mut Window::open(&[&write_curve(&folder.join("other.csv"), &[(200, 0.1)])]), &folder.join("a.ron"));
        window.drop_files([folder.join("a.ron"), write_curve(&folder.join("b.csv"), &[(300, 0.1)])]);
        window.click(answer);
        assert_eq!(source_names(&window), expected);
    }
}

#[test]
fn closing_asks_only_when_no_recovery_copy_holds_the_work() {
    let (_guard, folder, mut window) = with_a_label();
    assert!(window.has("Not saved · recovery copy kept"));
    fs::rename(folder.join("data"), folder.join("moved")).unwrap();
    fs::write(folder.join("data"), "a file in the folder's place").unwrap();
    window.ask_to_close();
    window.settle();
    assert!(
        !window.app().may_close
            && window.has("No recovery copy holds them")
            && window.has("Not saved · no recovery copy")
    );
    window.click("Cancel");
    fs::remove_file(folder.join("data")).unwrap();
    window.quit();
    assert_eq!(annotators(&start_again(&folder, &[])), ["first"]);
}

#[test]
fn closing_with_no_recovery_folder_can_save_first() {
    let (_guard, folder) = folder();
    let mut window = labelling(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])], None, "first");
    place_on_floor(&mut window);
    assert!(window.has("no recovery copy"));
    window.press(Modifiers::COMMAND, &[Key::Q]);
    window.click("Save first…");
    assert!(!window.app().may_close);
    window.enter_path(&folder.join("s.ron"));
    assert!(window.app().may_close && folder.join("s.ron").is_file());
}

#[test]
fn the_status_bar_speaks_of_the_latest_edit() {
    use crate::app::shell::SaveState;
    let (_guard, folder, mut window) = with_a_label();
    assert_eq!(window.app().save_state(), SaveState::CopyKept);
    window.apply(Action::Command(Command::Undo));
    window.harness.state_mut().session.edit(Gesture::Single, |document| document.tolerance.0 = 0.2);
    assert_eq!(window.app().save_state(), SaveState::WritingCopy);

    window.apply(Action::SaveAs(folder.join("s.ron")));
    window.harness.state_mut().session.edit(Gesture::Single, |document| document.tolerance.0 = 0.3);
    window.settle();
    assert!(window.has("Not saved · recovery copy kept"), "the edit came after the save began");
    window.press(Modifiers::COMMAND, &[Key::S]);
    assert!(window.has("Saved in s.ron"));

    fs::remove_file(folder.join("s.ron")).unwrap();
    window.harness.event(Event::WindowFocused(true));
    window.settle();
    assert!(window.has("Not saved · recovery copy kept"));
}

#[test]
fn the_next_start_has_the_curves_and_the_view_with_the_demo_one_click_away() {
    let (_guard, folder) = folder();
    let trace = folder.join("keys.txt");
    fs::write(&trace, (0..3000).map(|request| format!("k{}\n", request % 70)).collect::<String>()).unwrap();
    let mut window = start_again(&folder, &[&trace]);
    window.in_menu("Policies", "Compare a handful");
    window.in_menu("Axes", "Log");
    let curves = window.app().session.curves().count();
    window.quit();

    fs::remove_file(trace).unwrap();
    let mut window = start_again(&folder, &[]);
    assert!(curves == 6 && window.app().session.curves().count() == curves);
    assert_eq!(window.app().session.view.axis, crate::curve::SizeAxis::Log);
    assert_eq!(recovery_folders(&folder), 1);
    save_as(&mut window, &folder.join("s.ron"));
    window.quit();

    let mut window = start_again(&folder, &[]);
    assert!(window.has("Saved in s.ron"));
    window.click("Open the demo");
    assert!(window.has("Database with reports"));
}

#[test]
fn a_resumed_session_follows_its_file() {
    let (_guard, folder, mut window) = with_a_label();
    let path = folder.join("s.ron");
    save_as(&mut window, &path);
    window.quit();
    let mut other = labelling(&[&path], None, "second");
    place_on_floor(&mut other);
    other.press(Modifiers::COMMAND, &[Key::S]);

    let window = start_again(&folder, &[]);
    assert!(annotators(&window) == ["first", "second"] && window.has("Saved in s.ron"));
    window.quit();
    fs::remove_file(path).unwrap();
    let window = start_again(&folder, &[]);
    assert!(annotators(&window) == ["first", "second"] && window.has("Not saved") && window.has("s.ron: no such file"));
}

#[test]
fn work_is_resumed_after_a_crash_unless_the_crashes_go_on() {
    let (_guard, folder, window) = with_a_label();
    assert!(!start_again(&folder, &[Path::new("no such file")]).has("Unsaved work"), "a live window's work is its own");
    drop(window);
    for _ in 0..2 {
        let window = start_again(&folder, &[]);
        assert!(annotators(&window) == ["first"] && window.app().session.view.tab == Tab::Label);
    }
    let mut window = start_again(&folder, &[]);
    assert!(window.app().is_demo && window.has("a new session, with 1 source and 1 labelled curve"));
    window.click("Restore");
    assert_eq!(annotators(&window), ["first"]);
    assert_eq!(recovery_folders(&folder), 1);
}

#[test]
fn work_is_offered_beside_a_named_file_and_discarding_it_can_be_undone() {
    let (_guard, folder, window) = with_a_label();
    window.quit();
    let other = write_curve(&folder.join("b.csv"), &[(300, 0.1)]);
    let mut window = start_again(&folder, &[&other]);
    window.click("Restore");
    window.click("Cancel");
    window.click("Discard");
    window.click("Undo");
    window.quit();

    let mut window = start_again(&folder, &[&other]);
    assert_eq!(
        window.harness.query_all_by_label("Restore").count(),
        1,
        "files that were only looked at are not offered"
    );
    window.click("Discard");
    window.quit();
    let window = start_again(&folder, &[&other]);
    assert!(!window.has("Restore") && recovery_folders(&folder) == 2);
}

#[test]
fn a_recovery_folder_of_format_1_is_resumed() {
    let (_guard, folder) = folder();
    let left = folder.join("data/recovery/window-old");
    fs::create_dir_all(&left).unwrap();
    fs::write(left.join("session.ron"), include_str!("../../../sessions/planted-knees.ron")).unwrap();
    fs::write(left.join("home.ron"), "None\n").unwrap();
    let window = start_again(&folder, &[]);
    assert!(annotators(&window) == ["planted"] && window.has("Not saved · recovery copy kept"));
}

#[test]
fn a_damaged_copy_of_a_saved_session_gives_way_to_its_file() {
    let (_guard, folder, mut window) = with_a_label();
    save_as(&mut window, &folder.join("s.ron"));
    window.quit();
    let copy = fs::read_dir(folder.join("data/recovery")).unwrap().next().unwrap().unwrap().path().join("session.ron");
    let text = fs::read_to_string(&copy).unwrap();
    fs::write(&copy, &text[..text.find("labels").unwrap()]).unwrap();
    let window = start_again(&folder, &[]);
    assert!(annotators(&window) == ["first"] && window.has("Saved in s.ron"));
}

//! What saving does with the file that it replaces.

use std::fs;
use std::path::Path;

use super::*;
use crate::session::{Origin, Overwrite, is_session_path};

/// Saves a session that is told from others by its plan's `budget`, and returns the file's text.
fn save(folder: &Path, budget: usize) -> String {
    let mut snapshot = Snapshot::default();
    snapshot.document.plan.budget = budget;
    snapshot.write(&folder.join("s.ron"), Overwrite::Always).unwrap();
    text(folder, "s.ron")
}

fn text(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    names.into_iter().map(|name| name.into_string().unwrap()).collect()
}

#[test]
fn the_previous_save_is_kept_and_opens() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("s.ron"), FILLED[0]).unwrap();
    save(folder, 1);
    assert_eq!(text(folder, "s.ron.bak"), FILLED[0]);
    let second = save(folder, 2);
    save(folder, 3);
    save(folder, 3);
    assert_eq!(names(folder), ["s.ron", "s.ron.bak"]);
    assert_eq!(text(folder, "s.ron.bak"), second);
    let (backup, _) = Snapshot::read(&folder.join("s.ron.bak")).unwrap();
    assert_eq!((backup.document.plan.budget, backup.warnings.len()), (2, 0));
    assert!(["s.ron.bak", "s.RON.bak2", "s.ron.damaged"].iter().all(|name| is_session_path(Path::new(name))));
    assert!(!is_session_path(Path::new("trace.csv.bak")));
    assert!(crate::base::input::data_files_in(folder).is_err(), "a backup is no trace");
}

#[test]
fn a_backup_replaces_no_file_of_the_user() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // The user's own copy, then notes, then a backup of ours that the user has edited.
    let first = save(folder, 1);
    fs::write(folder.join("s.ron.bak"), &first).unwrap();
    fs::write(folder.join("s.ron.bak2"), "notes").unwrap();
    save(folder, 2);
    save(folder, 3);
    let changed = text(folder, "s.ron.bak3") + "// mine\n";
    fs::write(folder.join("s.ron.bak3"), &changed).unwrap();
    let fourth = save(folder, 4);
    save(folder, 5);
    let held = ["s.ron.bak", "s.ron.bak2", "s.ron.bak3", "s.ron.bak4"].map(|name| text(folder, name));
    assert_eq!(held, [first, "notes".to_owned(), changed, fourth]);
}

#[test]
fn a_backup_replaces_no_input_file() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let first = save(folder, 1);
    let second = save(folder, 2);
    let mut session = Session::default();
    let source = session.new_source(Origin::File(folder.join("s.ron.bak")));
    let mut snapshot = session.snapshot();
    snapshot.document.sources.push(source);
    snapshot.write(&folder.join("s.ron"), Overwrite::Always).unwrap();
    assert_eq!([text(folder, "s.ron.bak"), text(folder, "s.ron.bak2")], [first, second]);
}

#[test]
fn a_damaged_file_outlasts_any_number_of_saves() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let first = save(folder, 1);
    save(folder, 2);
    let damaged = [LATEST[..LATEST.len() / 2].to_owned(), LATEST.replacen("budget: ", "extra: 1, budget: ", 1)];
    for damaged in &damaged {
        fs::write(folder.join("s.ron"), damaged).unwrap();
        assert_warns(&Snapshot::read(&folder.join("s.ron")).unwrap().0, "An earlier save is in s.ron.bak");
        (3..6).for_each(|budget| drop(save(folder, budget)));
    }
    assert_eq!([text(folder, "s.ron.damaged"), text(folder, "s.ron.damaged2")], damaged);
    assert_eq!(text(folder, "s.ron.bak"), first, "the last sound save before the damage stays too");
}

#[test]
fn a_failed_save_changes_neither_file() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let saves = [save(folder, 1), save(folder, 2)];
    let mut permissions = fs::metadata(folder.join("s.ron")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.join("s.ron"), permissions).unwrap();
    assert!(Snapshot::default().write(&folder.join("s.ron"), Overwrite::Always).is_err());
    assert_eq!([text(folder, "s.ron.bak"), text(folder, "s.ron")], saves);
    assert_eq!(names(folder), ["s.ron", "s.ron.bak"]);
}

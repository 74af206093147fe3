use std::fs;

use super::*;

#[test]
fn bad_files_get_a_message_and_what_is_open_stays() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("good.csv"), &[(500, 0.1)])]);
    let bad: [(&str, &[u8], &str); 4] = [
        ("empty.csv", b"", "empty.csv: the file is empty"),
        ("nan.csv", b"1,0.5\n2,NaN\n3,0.1\n", "nan.csv: Line 2: \"NaN\" in column 2"),
        ("cut.gz", b"\x1f\x8b\x08\0\0\0\0\0\0\x03abc", "cut.gz: "),
        ("new.ron", b"(version: 99)", "format version 99"),
    ];
    for (name, bytes, message) in bad.into_iter().chain([("", &b""[..], "missing: no such file")]) {
        fs::write(folder.join(name), bytes).ok();
        window.press(Modifiers::COMMAND, &[Key::O]);
        window.enter_path(&folder.join(if name.is_empty() { "missing" } else { name }));
        assert!(window.has(message), "{message}");
        assert_eq!(window.first_cells(), ["500"], "{name}");
    }
}

#[test]
fn a_dropped_file_opens_and_is_remembered() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    window.drop_files([write_curve(&folder.join("b.csv"), &[(300, 0.2)])]);
    assert!(window.has("Legend: a.csv") && window.has("Legend: b.csv"));
    assert_eq!(window.app().preferences.recent, [folder.join("b.csv"), folder.join("a.csv")]);
}

#[test]
fn the_likely_format_of_bare_keys_is_offered_as_a_guess() {
    let (_guard, folder) = folder();
    fs::write(folder.join("keys"), (0..3000u32).flat_map(|key| (key % 300).to_be_bytes()).collect::<Vec<u8>>())
        .unwrap();
    let mut window = Window::open(&[&folder.join("keys")]);
    window.until(|window| window.has("so this one is a guess"));
    window.click("Read");
    assert_eq!(window.app().session.document().sources[0].settings.trace.format, Some(crate::trace::Format::Be32));
    assert!(window.has("Legend: LRU"));
}

#[test]
fn cancelled_work_stays_stopped_until_it_is_resumed() {
    let mut window = Window::open(&[]);

    let id = window.app().session.document().sources[0].id;
    window.apply(Action::ReadAs(id, Box::default()));

    window.apply(Action::CancelJobs);
    window.settle();
    assert_eq!(window.app().session.curves().count(), 6);
    window.click("Resume");
    assert_eq!(window.app().session.curves().count(), 8);
}

#[test]
fn two_windows_on_one_file_do_not_overwrite_each_other() {
    let (_guard, folder) = folder();
    let mut first = labelling(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])], None, "first");
    let path = folder.join("s.ron");
    first.press(Modifiers::COMMAND, &[Key::S]);
    first.enter_path(&path);
    let mut second = labelling(&[&path], None, "second");
    for window in [&mut first, &mut second] {
        place_on_floor(window);
        window.press(Modifiers::COMMAND, &[Key::S]);
    }
    assert!(second.has("s.ron has changed on disk"));
    assert_eq!(annotators(&Window::open(&[&path])), ["first"]);
    second.click("Merge and save");
    assert_eq!(annotators(&Window::open(&[&path])), ["first", "second"]);
}

#[test]
fn a_merge_keeps_the_other_windows_results_and_names_what_it_cannot_keep() {
    let (_guard, folder) = folder();
    let path = folder.join("s.ron");
    let mut first = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    first.press(Modifiers::COMMAND, &[Key::S]);
    first.enter_path(&path);
    let mut second = Window::open(&[&path]);
    for (window, number) in [(&mut first, 1.0), (&mut second, 2.0)] {
        window.harness.state_mut().session.edit(crate::session::Gesture::Single, |document| {
            document.plan.results.push(crate::plan::Outcome { values: vec![64.0 * number], response: number });
            document.question.target = Some(number / 10.0);
        });
        window.press(Modifiers::COMMAND, &[Key::S]);
    }
    assert!(second.has("1 result of the plan.") && second.has("version is lost") && second.has("My target."));
    second.click("Merge and save");
    let saved = Window::open(&[&path]).app().session.document().clone();
    assert_eq!((saved.plan.results.len(), saved.question.target, saved.sources.len()), (2, Some(0.2), 1));
}

#[test]
fn a_period_of_a_rotated_log_is_not_laid_over_the_old_one() {
    let (_guard, folder) = folder();
    let path = folder.join("log.csv");
    let log =
        |keys: u32, rows: u32| (0..rows).fold("key\n".to_owned(), |text, row| text + &format!("k{}\n", row % keys));
    fs::write(&path, log(10, 200)).unwrap();
    let mut window = Window::open(&[&path]);
    let objects = |window: &Window| -> Vec<Option<u64>> {
        let session = &window.app().session;
        session
            .document()
            .sources
            .iter()
            .map(|source| Some(session.loaded(source)?.trace.as_ref()?.1.objects))
            .collect()
    };
    let lay_period_over = |window: &mut Window| {
        let session = &mut window.harness.state_mut().session;
        let mut period = session.document().sources[0].clone();
        period.settings.trace.period = Some(crate::trace::Period::References { from: 0, to: Some(100) });
        session.lay_over(period, None);
        window.settle();
    };
    // A log that has only grown is still the same log.
    fs::write(&path, log(10, 300)).unwrap();
    lay_period_over(&mut window);
    fs::write(&path, log(30, 400)).unwrap();
    lay_period_over(&mut window);
    assert_eq!(objects(&window), [Some(10), Some(10), None]);
    assert!(window.has("log.csv changed on disk"));
    window.reach_and_click("Read again", |harness, label| harness.get_all_by_label(label).next().unwrap());
    assert_eq!(objects(&window), [Some(30); 3]);
    assert!(!window.has("changed on disk"));
}

#[test]
fn a_log_format_typed_in_the_window_settles_the_size() {
    let (_guard, folder) = folder();
    let line = |n: u32| format!("17410824{n:02}.000 \"GET /{} HTTP/1.1\" 200 {} 300\n", n % 2, 5000 + n % 2);
    fs::write(folder.join("a.log"), (0..20).map(line).collect::<String>()).unwrap();
    let mut window = Window::open(&[&folder.join("a.log")]);
    window.apply(Action::AskSettings(window.app().session.document().sources[0].id));
    window.settle();
    window.type_text("Log format", "$msec \"$request\" $status $request_length $bytes_sent");
    window.until(|window| window.has("bytes_sent"));
    window.click("Read");
    assert_eq!(window.app().session.selected().unwrap().summary().unwrap().bytes, Some(6000));
}

#[test]
fn a_failed_save_says_so_and_nothing_replaces_unsaved_labels_unasked() {
    let (_guard, folder) = folder();
    let mut window = labelling(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])], None, "first");
    place_on_floor(&mut window);
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("no such folder/s.ron"));
    assert!(window.has("Not saved: ") && annotators(&window) == ["first"]);
    window.press(Modifiers::COMMAND, &[Key::N]);
    window.click("Cancel");
    assert_eq!(annotators(&window), ["first"]);
    window.press(Modifiers::COMMAND, &[Key::N]);
    window.click("Discard changes");
    assert!(window.app().session.document().sources.is_empty());
}

#[test]
fn a_changed_file_is_reported_and_its_labels_stay_with_the_old_curve() {
    let (_guard, folder) = folder();
    let mut window = labelling(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])], None, "first");
    place_on_floor(&mut window);
    window.keys(&[Key::Enter]);
    write_curve(&folder.join("a.csv"), &[(300, 0.25)]);
    window.harness.event(Event::WindowFocused(true));
    window.settle();
    assert!(window.has("The file has changed on disk"));
    window.click("Read the new version");
    assert!(window.has("a.csv: Not looked at yet") && window.has("a.csv (as labelled): ✓ Done, 1 knee"));
    assert!(window.has("labels for a curve of this name with other points"));
}

#[test]
fn the_selected_trace_is_exported_as_it_was_read() {
    let (_guard, folder) = folder();
    let text = "time,key,size\n1,7,100\n2.5,8,200\n3,7,100\n";
    fs::write(folder.join("t.csv"), text).unwrap();
    let mut window = Window::open(&[&folder.join("t.csv")]);
    window.export("Trace", &folder.join("copy.csv"));
    assert!(window.has("Wrote 3 references to copy.csv"));
    assert_eq!(fs::read_to_string(folder.join("copy.csv")).unwrap(), text);

    window.command("export trace");
    window.enter_path(&folder.join("t.oracleGeneral"));
    assert_eq!(fs::read(folder.join("t.oracleGeneral")).unwrap().len(), 3 * 24);
}

#[test]
fn two_readings_are_offered_with_a_preview_and_the_summary_accounts_for_the_columns() {
    let (_guard, folder) = folder();
    let rows: String = (0..20).map(|request| format!("{},32,9\n", request % 2 * 32)).collect();
    fs::write(folder.join("disk.csv"), format!("lba,size,latency\n{rows}")).unwrap();
    let mut window = Window::open(&[&folder.join("disk.csv")]);
    assert!(window.has("80 references name 8 blocks of 4 KiB") && window.has("20 references name 2 blocks of 4 KiB"));
    window.click("The sizes count sectors");
    window.click("Read");
    window.click("Summary");
    assert!(window.has("size: size (512-byte units)") && window.has("Columns not used  ·  latency"));
}

#[test]
fn a_size_for_each_key_turns_the_axis_into_bytes() {
    let (_guard, folder) = folder();
    fs::write(folder.join("prompts.jsonl"), "{\"hash_ids\": [1, 2, 3]}\n".repeat(9)).unwrap();
    let mut window = Window::open(&[&folder.join("prompts.jsonl")]);
    window.click_button_with("Menu of");
    window.click("Reading options…");
    window.type_text("Size of every object", "64 MiB");
    window.click("Read");
    assert_eq!(window.app().session.selected().unwrap().entry.data.curve.unit().format(3.0), "192 MiB");
}

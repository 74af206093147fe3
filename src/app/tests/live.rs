//! Recording a server, and following a log.

use std::io::Write;

use super::*;
use crate::live::record::mock::Mock;
use crate::session::{Origin, Snapshot};

fn requests(window: &Window) -> u64 {
    window.app().session.selected().and_then(|open| open.summary().map(|summary| summary.requests)).unwrap_or(0)
}

fn is_live(window: &Window) -> bool {
    !window.app().live.runs().is_empty()
}

fn with_password() -> Mock {
    Mock::redis(|command| (command == "INFO cluster").then(|| "-NOAUTH Authentication required\r\n".to_owned()))
}

fn start_recording(window: &mut Window, mock: &Mock, file: &Path) {
    window.click("Record…");
    window.enter(&format!("127.0.0.1:{}", mock.port));
    assert!(window.has("wants a password"));
    window.enter("hunter2");
    assert!(window.has("Redis 7.0.15 · allkeys-lru") && window.has("runs MONITOR"));
    assert!(!mock.has_heard("SCAN") && !mock.has_heard("MONITOR"), "nothing is done before its cost is said");
    window.reach_and_click("Save as", |harness, field| harness.get_by_role_and_label(Role::TextInput, field));
    window.press(Modifiers::COMMAND, &[Key::A]);
    window.enter(&file.display().to_string());
    window.click("Record");
    window.until(|window| window.has("The server counts"));
}

#[test]
fn a_server_is_recorded_live_and_its_session_holds_only_the_file() {
    let (_guard, folder) = folder();
    let (mock, mut window) = (with_password(), Window::open(&[]));
    start_recording(&mut window, &mock, &folder.join("r.recording"));
    assert!(window.has("At 1.907 MiB, Redis LRU misses"), "my size is the server's limit");
    assert_eq!(window.app().session.document().sources.len(), 1, "the demo has made way");
    let earlier = requests(&window);
    window.until(|window| requests(window) > earlier);
    window.click("Groups");
    window.until(|window| ["user", "page"].iter().all(|name| window.first_cells().iter().any(|cell| cell == name)));

    window.apply(Action::SaveAs(folder.join("s.ron")));
    window.settle();
    let saved = std::fs::read_to_string(folder.join("s.ron")).unwrap();
    assert!(!saved.contains("hunter2") && !saved.contains("127.0.0.1"));

    window.go_to(Tab::Traffic);
    window.click("Stop");
    window.until(|window| !is_live(window));
    window.go_to(Tab::Curves);
    let reading = &window.app().session.selected().unwrap().loaded.trace.as_ref().unwrap().0;
    assert!(!reading.is_excerpt && window.has("The server counts") && !window.has("cut off"));

    let heard = mock.heard.lock().unwrap().len();
    let again = Window::open(&[&folder.join("s.ron")]);
    assert!(again.has("The server counts") && !is_live(&again) && mock.heard.lock().unwrap().len() == heard);
}

#[test]
fn undoing_a_recording_or_quitting_hangs_up_and_leaves_the_file_whole() {
    let (_guard, folder) = folder();
    let is_whole =
        |name: &str| std::fs::read_to_string(folder.join(name)).unwrap().lines().last().unwrap().starts_with("end ");
    let (mock, mut window) = (with_password(), Window::with_recovery(&[], Some(&folder.join("data"))));
    start_recording(&mut window, &mock, &folder.join("a"));
    window.press(Modifiers::COMMAND, &[Key::Z]);
    window.until(|window| !is_live(window));
    assert!(is_whole("a"));
    let other = with_password();
    start_recording(&mut window, &other, &folder.join("b"));
    window.quit();
    assert!(is_whole("b"));
}

#[test]
fn a_log_is_followed_and_keeps_its_curve_if_no_file_has_it_whole() {
    let (_guard, folder) = folder();
    let lines = |count: usize| {
        let line =
            |step: usize| format!("::1 - - [17/May/2015:10:05:03 +0000] \"GET /a/{} HTTP/1.1\" 200 900\n", step % 50);
        (0..count).map(line).collect::<String>()
    };
    let log = folder.join("access.log");
    std::fs::write(&log, lines(400)).unwrap();
    let mut window = Window::open(&[&log]);
    window.in_menu("Menu of access.log", "Follow as it grows");
    std::fs::File::options().append(true).open(&log).unwrap().write_all(lines(100).as_bytes()).unwrap();
    window.until(|window| requests(window) == 500);
    window.until(|window| window.has("Not settled"));
    window.click("Stop");
    window.until(|window| !is_live(window) && requests(window) == 500);
    assert!(window.app().session.selected_source().unwrap().feed.is_none());

    window.command("follow a log");
    window.enter_path(&log);
    window.until(|window| is_live(window) && requests(window) == 500);
    std::fs::write(&log, lines(60).replace("03 +", "04 +")).unwrap();
    window.until(|window| requests(window) == 560);
    window.click("Stop");
    window.until(|window| !is_live(window));
    window.apply(Action::SaveAs(folder.join("s.ron")));
    window.settle();
    assert_eq!(Snapshot::read(&folder.join("s.ron")).unwrap().0.document.sources[0].origin, Origin::Detached);
    assert_eq!(requests(&Window::open(&[&folder.join("s.ron")])), 560);
}

#[test]
fn the_tour_shows_a_live_server_and_takes_it_away_again() {
    let mut window = Window::open(&[]);
    let before = window.app().session.document().clone();
    window.click("Take the tour");
    window.keys(&[Key::PageDown, Key::PageDown]);
    window.until(|window| window.has("Misses at 580 MiB, in the last"));
    window.settle();
    assert!(!window.has("Large objects crowd it"), "advice that is not refreshed would go stale");
    window.keys(&[Key::PageDown]);
    assert!(!is_live(&window) && *window.app().session.document() == before && !window.app().session.can_undo());
}

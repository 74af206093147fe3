//! A server's log opens as the cache that wrote it.

use std::collections::HashSet;

use super::*;
use crate::base::units::AskedSize;
use crate::mrc::{CapacityUnit, Policy, Start};
use crate::session::{Session, Snapshot, Source};

/// 4,000 gets of a Redis that holds two thirds of the keys already, and refills the others.
fn open_redis_log() -> (TempDir, PathBuf, Window) {
    let (guard, folder) = folder();
    let mut refilled = HashSet::new();
    let lines = (0..4000u64).map(|request| {
        let key = xxhash_rust::xxh3::xxh3_64(&request.to_le_bytes()) % (1 + request % 5 * 1500);
        let line = |command: String| format!("{:.6} [0 10.0.0.1:5000] {command}\n", 1.7e9 + request as f64 / 100.0);
        let refill =
            (key % 3 == 1 && refilled.insert(key)).then(|| format!("\"SET\" \"item:{key}\" \"{}\"", "v".repeat(900)));
        line(format!("\"GET\" \"item:{key}\"")) + &refill.map(line).unwrap_or_default()
    });
    std::fs::write(folder.join("redis.log"), lines.collect::<String>()).unwrap();
    let window = Window::open(&[&folder.join("redis.log")]);
    (guard, folder, window)
}

fn source(window: &Window) -> &Source {
    &window.app().session.document().sources[0]
}

#[test]
fn a_redis_log_opens_running_in_bytes_under_its_own_policy() {
    let (_guard, _, mut window) = open_redis_log();
    let Source { settings, policies, .. } = source(&window);
    assert_eq!(
        (settings.mrc.start, settings.mrc.unit, &policies[..]),
        (Start::Running, CapacityUnit::Bytes, &[Policy::RedisLru][..])
    );
    window.open_assumptions();
    assert!(window.has("If it started empty") && window.has("Measured up to") && !window.has("left to gain"));
    window.type_text("My size", "6mb");
    assert_eq!(window.app().session.document().question.size, Some(AskedSize::Bytes(6 << 20)));
    assert!(window.has("an estimate (") && window.has("would settle 6 MiB"));

    window.pause();
    window.type_text("Recorded at", "6mb");
    assert!(window.has("The log records") && window.has("Predicted") && !window.has("an estimate ("));

    window.click("Empty");
    assert!(
        window.has("If it was already running")
            && window.has("this trace has no more to show")
            && !window.has("The log records")
    );
}

#[test]
fn a_record_does_not_anchor_another_kind_of_cache() {
    let (_guard, _, mut window) = open_redis_log();
    window.type_text("Recorded at", "6mb");
    let mut session = Session::from(window.app().session.snapshot());
    let mut what_if = source(&window).clone();
    what_if.settings.mrc.expiry = crate::mrc::Expiry::Never;
    session.lay_over(what_if, None);
    let anchors = session.document().sources.iter().map(|source| source.settings.mrc.recorded_at.is_some());
    assert_eq!(anchors.collect::<Vec<_>>(), [true, false]);

    let mut settings = source(&window).settings.clone();
    settings.mrc.unit = CapacityUnit::Objects;
    window.apply(Action::ReadAs(source(&window).id, Box::new(settings)));
    assert_eq!(source(&window).settings.mrc.recorded_at, None);
}

#[test]
fn a_research_trace_opens_empty() {
    let (_guard, folder) = folder();
    std::fs::write(folder.join("keys.txt"), "a\nb\na\n").unwrap();
    assert_eq!(source(&Window::open(&[&folder.join("keys.txt")])).settings.mrc.start, Start::Empty);
}

#[test]
fn a_saved_session_keeps_where_the_evidence_ends() {
    let (_guard, folder, mut window) = open_redis_log();
    window.type_text("Recorded at", "6mb");
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));
    let stored = Session::from(Snapshot::read(&folder.join("s.ron")).unwrap().0);
    let coverage = |session: &Session| session.selected().unwrap().entry.data.curve.coverage().unwrap();
    assert_eq!(coverage(&stored), coverage(&window.app().session));
    let command = stored.command_for(&stored.document().sources[0], "f.svg").unwrap();
    assert!(command.contains("--start running --recorded-at 6291456 --recorded-policy redis-lru"), "{command}");
}

//! Addresses, and servers that refuse, stall or talk nonsense. Real servers are in tests/commands/recording.rs.

use std::io::Write;

use super::mock::{INFO, Mock, bulk};
use super::*;
use crate::base::progress::Progress;
use crate::mrc::{CapacityUnit, MrcOptions, Policy, Profile, Start, TraceStream};
use crate::testing::wait_until;
use crate::trace::{Ops, TraceOptions};

const REFUSED: &str = "-NOPERM this user has no permissions\r\n";

fn record(mock: &Mock, password: &str) -> (Result<Outcome>, String) {
    let folder = tempfile::tempdir().unwrap();
    let order = Order { path: folder.path().join("r"), length: Duration::from_millis(400), hides_names: false };
    let recorder = Recorder::start(mock.access("redis", password), order, None);
    wait_until(|| recorder.outcome().is_some());
    (recorder.outcome().unwrap().clone(), std::fs::read_to_string(folder.path().join("r")).unwrap_or_default())
}

fn refusal(mock: &Mock, scheme: &str) -> String {
    Survey::of(&mock.access(scheme, "hunter2")).unwrap_err().to_string()
}

#[test]
fn addresses_are_read_as_people_write_them_and_never_with_a_password() {
    for (text, expected) in [
        ("redis://cache", "redis://cache:6379"),
        (" cache.example:7000 ", "redis://cache.example:7000"),
        ("cache:11211", "memcached://cache:11211"),
        ("valkeys://ann@[::1]:7000/3", "rediss://[::1]:7000"),
        ("/run/a@b.sock", "redis+unix:///run/a@b.sock"),
        ("memcached+unix://socket", "memcached+unix://socket"),
    ] {
        assert_eq!(Address::parse(text).unwrap().to_string(), expected);
    }
    assert_eq!(Address::parse("redis+unix://an%6E@/run/r").unwrap().user.as_deref(), Some("ann"));
    for text in [
        "",
        "redis://",
        "http://hunter2",
        "redis://:hunter2@h",
        "redis://a:hunter2@x@h",
        "unix:///s?pass=hunter2",
        "redis://h:hunter2",
    ] {
        assert!(!Address::parse(text).unwrap_err().to_string().contains("hunter2"), "{text}");
    }
}

#[test]
fn what_is_no_lone_redis_is_told_apart_and_never_gets_the_password() {
    let says = |reply: &'static str| Mock::start(move |_, out| out.write_all(reply.as_bytes()));
    let endless = |start: &'static str, again: &'static str| {
        Mock::start(move |_, out| {
            out.write_all(start.as_bytes())?;
            loop {
                out.write_all(again.repeat(10_000).as_bytes())?;
            }
        })
    };
    let with_info = |line: &'static str| {
        Mock::redis(move |command| (command == "INFO default").then(|| bulk(&format!("{INFO}{line}"))))
    };
    for (mock, scheme, cause) in [
        (says("ERROR\r\n"), "redis", "If this is a memcached"),
        (says("HTTP/1.1 400 Bad Request\r\n\r\n"), "redis", "not what Redis would give"),
        (says("HTTP/1.1 400 Bad Request\r\n\r\n"), "memcached", "not what memcached would give"),
        (says("-ERR unknown command\r\n"), "memcached", "this is a Redis"),
        (says("*9223372036854775807\r\n?x\r\n"), "redis", "not what Redis would give"),
        (Mock::start(|_, _| Err(std::io::ErrorKind::Other.into())), "redis", "has closed the connection"),
        (Mock::start(|_, _| Ok(())), "redis", "no answer within 4 s"),
        (endless("$99999999999\r\n", "x"), "redis", "reply has no end"),
        (endless("", "x"), "memcached", "reply has no end"),
        (endless("", "STAT a 1\r\n"), "memcached", "reply has no end"),
        (with_info("cluster_enabled:1\r\n"), "redis", "a node of a cluster"),
        (with_info("redis_mode:sentinel\r\n"), "redis", "a Sentinel"),
    ] {
        let error = refusal(&mock, scheme);
        assert!(error.starts_with(&format!("{scheme}://127.0.0.1:")) && error.contains(cause), "{error} lacks {cause}");
        assert!(!mock.has_heard("hunter2"), "{cause}");
    }
    let echoing = Mock::start(|command, out| write!(out, "-NOAUTH {command}\r\n"));
    assert!(refusal(&echoing, "redis").ends_with("does not take this user and password"));
    assert!(wants_password(&Survey::of(&echoing.access("redis", "")).unwrap_err()));
}

#[test]
fn a_refused_command_is_done_without_and_its_cost_is_in_the_recording() {
    for (refused, note, snapshot) in [
        ("nothing", "", Some("recency")),
        ("SCAN", "refuses SCAN, so there is no snapshot", None),
        ("MEMORY", "at the mean size of all", Some("recency")),
        ("OBJECT", "cannot seed a cache", Some("unordered")),
        ("PTTL", "never expire", Some("recency")),
        ("CLIENT", "our own buffer could not be watched", Some("recency")),
        ("INFO", "refuses INFO", None),
    ] {
        let (outcome, text) =
            record(&Mock::redis(move |command| command.starts_with(refused).then(|| REFUSED.to_owned())), "");
        assert_eq!(outcome.unwrap().notes.len(), usize::from(!note.is_empty()), "{text}");
        assert_eq!(text.lines().find_map(|line| line.strip_prefix("snapshot ")), snapshot, "{refused}");
        let input = crate::base::input::Input::from_bytes(&text).unwrap();
        let stream =
            TraceStream::from_input(input, &TraceOptions { ops: Ops::Gets, ..TraceOptions::default() }).unwrap();
        let options = MrcOptions { unit: CapacityUnit::Bytes, start: Start::Running, ..MrcOptions::default() };
        let profile = Profile::read(stream, &options, &Progress::default()).unwrap();
        assert!(profile.reading.warnings.concat().contains(note), "{refused}: {:?}", profile.reading.warnings);
        assert!(profile.miss_ratio(Policy::RedisLru, 2_000_000, &Progress::default()).unwrap() < 0.1, "{refused}");
    }
    let (outcome, text) = record(&Mock::redis(|command| (command == "MONITOR").then(|| REFUSED.to_owned())), "");
    assert!(outcome.unwrap_err().to_string().contains("refuses MONITOR") && text.is_empty());
}

#[test]
fn trouble_ends_a_recording_and_leaves_a_file_that_says_why() {
    let get = "+1.0 [0 a] \"GET\" \"k\"\r\n";
    for (command, reply, cause) in [
        ("CLIENT LIST", bulk("id=7 omem=300000 cmd=monitor"), "were waiting for us on the server"),
        ("MONITOR", format!("+OK\r\n{get}+VALUE of no request\r\n"), "a line that is no request"),
        ("MONITOR", format!("+OK\r\n{get}{}", "VALUE".repeat(7 << 20)), "reply has no end"),
    ] {
        let mock = Mock::redis(move |own| own.starts_with(command).then(|| reply.clone()));
        let folder = tempfile::tempdir().unwrap();
        let order = Order { path: folder.path().join("r"), length: USUAL_LENGTH, hides_names: false };
        let recorder = Recorder::start(mock.access("redis", ""), order, None);
        wait_until(|| recorder.outcome().is_some());
        let text = std::fs::read_to_string(folder.path().join("r")).unwrap();
        assert!(recorder.trouble().is_some_and(|trouble| trouble.contains(cause)), "{:?}", recorder.trouble());
        assert!(
            text.lines().last().is_some_and(|last| last.starts_with("cut-off") && last.contains(cause))
                && !text.contains("VALUE")
        );
    }
    let circling = Mock::redis(|command| command.starts_with("SCAN").then(|| format!("*2\r\n{}*0\r\n", bulk("5"))));
    assert!(record(&circling, "").0.unwrap_err().to_string().contains("reply has no end"));
}

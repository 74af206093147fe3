//! Recordings, from a server's own lines to the misses that they give.

use std::time::Duration;

use proptest::prelude::*;

use super::*;
use crate::base::input::Input;
use crate::base::progress::Progress;
use crate::mrc::{CapacityUnit, MrcOptions, Policy, Profile, Start};
use crate::trace::naming::first_prefix;
use crate::trace::{Ops, TraceStream};

const MONITOR: &str = r#"+100.000000 [0 10.0.0.1:1] "GET" "user:17:cart"
+100.000100 [0 10.0.0.1:1] "SET" "user:17:cart" "SECRET-1" "EX" "2"
+100.100000 [0 10.0.0.1:2] "MGET" "user:17:cart" "a b%\xff\n" ""
+100.200000 [3 10.0.0.1:2] "HSET" "user:17:cart" "SECRET-2" "SECRET-3" "f" "SECRET-4"
+100.200100 [3 10.0.0.1:2] "SADD" "tags:1" "SECRET-5"
+100.200200 [3 10.0.0.1:2] "SREM" "tags:1" "SECRET-5"
+100.300000 [3 10.0.0.1:2] "HGETALL" "user:17:cart"
+100.400000 [0 10.0.0.1:2] "AUTH" "SECRET-6"
+100.400100 [0 10.0.0.1:2] "SECRET-7" "SECRET-8"
+100.500000 [0 lua] "INCR" "visits"
+100.600000 [0 10.0.0.1:1] "EXISTS" "visits"
+100.700000 [3 10.0.0.1:2] "FLUSHDB"
+100.800000 [3 10.0.0.1:2] "HGETALL" "user:17:cart"
+101.000000 [0 10.0.0.1:1] "GET" "user:17:cart"
+103.000000 [0 10.0.0.1:1] "GET" "user:17:cart"
"#;

fn transcribed(software: Software, log: &str, hides_names: bool) -> String {
    let mut text = Header::new(software).to_string().into_bytes();
    let mut transcriber = Transcriber::new(software, KeyNames::new(hides_names));
    for line in log.lines() {
        transcriber.take(line.as_bytes(), Duration::ZERO, &mut text, &mut |_| {}).unwrap();
    }
    transcriber.finish(&mut text);
    Remark::End(Duration::from_secs(3), &Ending::AsWished).write(&mut text);
    String::from_utf8(text).unwrap()
}

fn read(text: &str, options: &MrcOptions) -> Result<Profile> {
    let reading = TraceOptions { ops: Ops::Gets, ..TraceOptions::default() };
    Profile::read(TraceStream::from_input(Input::from_bytes(text)?, &reading)?, options, &Progress::default())
}

fn running() -> MrcOptions {
    MrcOptions { start: Start::Running, ..MrcOptions::default() }
}

fn misses(profile: &Profile, size: u64) -> u64 {
    (profile.miss_ratio(Policy::Lru, size, &Progress::default()).unwrap() * profile.requests() as f64).round() as u64
}

fn with_snapshot(is_full: bool, lines: &str) -> String {
    let header = Header { is_full, snapshot: Some(SnapshotKind::Recency), ..Header::new(Software::Redis) };
    format!("{header}{lines}end 9000000\n")
}

#[test]
fn a_recording_gives_what_its_server_s_own_log_does_and_holds_no_value() {
    let watch = "ts=5.1 gid=1 type=item_get key=a%3Ab status=not_found clsid=0 cfd=9 size=0\n\
                 ts=5.90 gid=2 type=item_get key=a%3Ab status=not_found clsid=0 cfd=9 size=0\n\
                 ts=5.91 gid=3 type=item_store key=a%3Ab status=stored cmd=set ttl=1 clsid=1 cfd=9 size=50\n\
                 ts=5.500 gid=4 type=item_get key=a%3Ab status=found clsid=1 cfd=9 size=50\n\
                 ts=7.500 gid=5 type=item_get key=a%3Ab status=expired clsid=1 cfd=9 size=0\n";
    let all_written: String = MONITOR.split_inclusive('\n').filter(|line| !line.contains("MGET")).collect();
    for (software, log) in [(Software::Redis, MONITOR), (Software::Redis, &all_written), (Software::Memcached, watch)] {
        for hides_names in [false, true] {
            let text = transcribed(software, log, hides_names);
            assert!(!text.contains("SECRET"), "{text}");
            assert_eq!(text.contains("user:17") || text.contains("a:b"), !hides_names, "{text}");
            let [recorded, logged] = [&text, log].map(|text| read(text, &MrcOptions::default()).unwrap());
            let facts = |profile: &Profile| {
                let summary = &profile.summary;
                let mut operations = summary.operations.unwrap();
                // The size of a key that is never written is drawn by its hash, which differs.
                operations.peak_bytes.take_if(|_| log.contains("MGET"));
                (
                    summary.requests,
                    summary.objects,
                    operations,
                    summary.seconds,
                    [1, 2, 9].map(|size| misses(profile, size)),
                )
            };
            assert_eq!(facts(&recorded), facts(&logged), "{text}");
        }
    }
    let warnings = read(&transcribed(Software::Redis, MONITOR, false), &running()).unwrap().reading.warnings;
    assert!(warnings.iter().any(|warning| warning.contains("1 with an unknown command")), "{warnings:?}");
}

#[test]
fn a_miss_of_memcached_counts_the_bytes_of_its_refill() {
    let requests = "0 1 miss a\n5 1 miss a\n6 1 set a size=99 no-ttl\n9 1 get a size=99\n9 1 get b size=299\n";
    let text = format!("{}{requests}end 9\n", Header::new(Software::Memcached));
    let in_bytes = MrcOptions { unit: CapacityUnit::Bytes, ..MrcOptions::default() };
    let curve = read(&text, &in_bytes).unwrap().curve(Policy::Lru, &Progress::default()).unwrap().curve;
    assert_eq!(curve.byte_miss_ratios().unwrap().last(), Some(&0.8));
}

#[test]
fn a_hashed_name_keeps_its_prefix_and_differs_from_one_recording_to_the_next() {
    for name in ["user:17:cart", "17:cart", "user48211:cart", "ann@example.org:seen", "/img/a.png", "sess_9f3k2j1h0g"] {
        let [one, other] = [(); 2].map(|()| {
            let mut spelled = Vec::new();
            KeyNames::new(true).write(name.as_bytes(), 0, &mut spelled);
            String::from_utf8(spelled).unwrap()
        });
        let (hashed, length) = one.split_once(" length=").unwrap();
        assert_eq!(first_prefix(hashed.as_bytes()).text(), first_prefix(name.as_bytes()).text(), "{one}");
        assert_eq!(length, name.len().to_string());
        assert!(one != other && !one.contains("ann") && !one.contains(name), "{one}");
    }
}

#[test]
fn a_recording_that_is_cut_anywhere_opens_as_far_as_it_goes_and_says_so() {
    let text = transcribed(Software::Redis, MONITOR, false);
    let first = text.find("get user").unwrap() + "get user:17:cart\n".len();
    for end in first..text.rfind("end").unwrap() {
        let cut = &text[..end];
        let profile = read(cut, &MrcOptions::default()).unwrap();
        let whole_lines = cut[..=cut.rfind('\n').unwrap()].lines();
        assert_eq!(
            profile.requests() as usize,
            whole_lines.filter(|line| line.contains(" get ") || line.contains(" peek ")).count()
        );
        assert!(profile.reading.warnings.iter().any(|warning| tells_of_gap(warning)), "{cut}");
    }
    let warnings = |text: &str| read(text, &MrcOptions::default()).unwrap().reading.warnings;
    assert!(!warnings(&text).iter().any(|warning| tells_of_gap(warning)));
    let lost = warnings(&text.replace("end 3000000", "cut-off 3000000 the server has closed the connection"));
    assert!(
        lost.iter().any(
            |warning| warning.starts_with("the recording was cut off after 3 s") && warning.ends_with("connection")
        )
    );
}

#[test]
fn a_recording_that_is_newer_or_damaged_is_refused_with_its_place() {
    let text = with_snapshot(true, "held a memory=90\n1 1 get a\n");
    let refusal = |text: &str| read(text, &running()).unwrap_err().to_string();
    assert!(refusal(&text.replace("recording 1", "recording 2")).contains("needs a newer kneescope"));
    assert!(refusal(&text.replace("share 1", "share 7")).contains("line 7: \"7\" is no value for share"));
    assert!(refusal(&text.replace("get a", "got a")).contains("line 9: \"1 1 got a\" is not a line of a recording"));
    assert!(refusal(&text.replace("end", "held b\nend")).contains("line 10: a key of the snapshot comes after"));
    assert!(refusal(&text.repeat(2)).contains("two cannot be joined"));
}

#[test]
fn a_key_outside_the_snapshot_always_misses_unless_it_is_found_or_written() {
    let gets = "1 1 get a\n2 1 get b\n3 1 get b\n4 1 get b\n5 1 get a\n";
    let missed = |lines: &str| {
        misses(&read(&with_snapshot(false, &format!("held a memory=90\n{lines}")), &running()).unwrap(), 9)
    };
    assert_eq!(missed(gets), 3);
    assert_eq!(missed(&format!("{gets}found b memory=90\n")), 1);
    assert_eq!(missed(&gets.replace("3 1 get b", "3 1 set b size=5")), 1);
}

#[test]
fn a_seed_keeps_its_ttl_and_its_size_when_a_field_of_it_changes() {
    let lines = "held h memory=5000 idle=7000000 ttl=2000000\nmember 1 10\n9 1 add-to-hash h\n1000000 2 get h\n3000000 2 get h\n";
    let profile = read(&with_snapshot(false, lines), &MrcOptions { unit: CapacityUnit::Bytes, ..running() }).unwrap();
    assert_eq!([4000, 6000].map(|size| misses(&profile, size)), [2, 1]);
    assert_eq!(profile.summary.seconds.map(f64::round), Some(3.0));
}

proptest! {
    /// The seeds are what a cache held, and each smaller one held the latest of them.
    #[test]
    fn a_seeded_cache_misses_what_one_that_had_been_running_does(keys in prop::collection::vec(0..40u32, 200..400), limit in 4..20usize) {
        let use_key = |cache: &mut Vec<u32>, key: u32, size: usize| {
            let has_hit = cache.iter().position(|&own| own == key).map(|place| cache.remove(place)).is_some();
            cache.push(key);
            cache.drain(..cache.len().saturating_sub(size));
            has_hit
        };
        let (before, recorded) = keys.split_at(150);
        let warmed = |size: usize| {
            let mut cache = Vec::new();
            before.iter().for_each(|&key| _ = use_key(&mut cache, key, size));
            cache
        };
        let mut server = warmed(limit);
        let mut lines: String = server.iter().map(|key| format!("held k{key} memory=90\n")).collect();
        for (time, &key) in recorded.iter().enumerate() {
            lines += &format!("{time} 1 get k{key}\n");
            if !use_key(&mut server, key, limit) {
                lines += &format!("{time} 1 set k{key} size=9 no-ttl\n");
            }
        }
        let text = with_snapshot(true, &lines);
        let (seeded, empty) = (read(&text, &running()).unwrap(), read(&text, &MrcOptions::default()).unwrap());
        for size in 1..limit {
            let missed = |mut cache: Vec<u32>| recorded.iter().filter(|&&key| !use_key(&mut cache, key, size)).count() as u64;
            prop_assert_eq!(misses(&seeded, size as u64), missed(warmed(size)));
            prop_assert_eq!(misses(&empty, size as u64), missed(Vec::new()));
        }
    }
}

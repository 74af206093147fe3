//! Growing logs, and the simulated server.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::pieces::Piece;
use super::simulated::SimulatedServer;
use super::*;
use crate::advice::ServerCheck;
use crate::base::progress::Progress;
use crate::mrc::{Breakdown, CapacityUnit, MrcOptions, Policy, Profile, SharedCache, Start, TraceStream};
use crate::testing::{curve_of, wait_until};
use crate::trace::{Grouping, Lookups, Ops, TraceOptions};

fn automatic() -> TraceOptions {
    TraceOptions { ops: Ops::Auto, ..TraceOptions::default() }
}

fn latest(feed: &Feed, unit: CapacityUnit) -> Profile {
    let options = MrcOptions { start: Start::Running, unit, ..MrcOptions::default() };
    Profile::read(feed.stream(&automatic()).unwrap(), &options, &Progress::default()).unwrap()
}

fn append(path: &Path, text: &str) {
    File::options().append(true).create(true).open(path).unwrap().write_all(text.as_bytes()).unwrap();
}

#[test]
fn a_log_is_followed_through_half_lines_rotation_and_truncation() {
    let folder = tempfile::tempdir().unwrap();
    let (log, old) = (folder.path().join("log"), folder.path().join("log.1"));
    let rows = |keys: std::ops::Range<u32>| keys.map(|key| format!("{key},\"k{key}\",10\n")).collect::<String>();
    let file = |keys| format!("time,key,size\n{}", rows(keys));
    append(&log, &format!("{}300,\"k3", file(0..300)));
    let feed = Feed::following(&log, &automatic());
    wait_until(|| feed.requests() == 300);
    append(&log, "00\",10\n");
    wait_until(|| feed.requests() == 301);
    assert!(feed.is_in_file());

    fs::rename(&log, &old).unwrap();
    append(&log, "");
    append(&old, &rows(301..310));
    wait_until(|| feed.requests() == 310);
    append(&old, &format!("{}320,\"k", rows(310..320)));
    append(&log, &file(320..330));
    wait_until(|| feed.requests() == 330);

    // It is already longer again when it is next looked at.
    fs::write(&log, file(330..400)).unwrap();
    wait_until(|| feed.requests() == 400);
    let profile = latest(&feed, CapacityUnit::Bytes);
    assert_eq!(
        (profile.summary.objects, profile.summary.unique_bytes, profile.reading.skipped_rows),
        (400, Some(4000), 0)
    );
    assert!(!feed.is_in_file());

    append(&log, "400,k0,many\n401,k1,10\n");
    wait_until(|| feed.requests() == 401 && feed.reading().unwrap().skipped_rows == 1);
    feed.stop();
    wait_until(|| feed.end() == Some(&Ok(())));
}

#[test]
fn what_cannot_be_followed_says_why() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("binary"), [1, 0, 0, 0, b'\n'].repeat(500)).unwrap();
    for (name, cause) in [("binary", "only a log in plain text can be followed"), ("missing", "no such file or folder")]
    {
        let feed = Feed::following(&folder.path().join(name), &automatic());
        wait_until(|| feed.end().is_some());
        assert!(feed.end().unwrap().as_ref().unwrap_err().to_string().ends_with(&format!("{name}: {cause}")));
    }
}

#[test]
fn a_long_log_is_held_in_part_and_still_gives_its_curve_and_its_groups() {
    const REQUESTS: u64 = 700_000;
    let mut random = <rand_pcg::Pcg64Mcg as rand::SeedableRng>::seed_from_u64(3);
    let keys: Vec<u64> = (0..REQUESTS).map(|_| rand::RngExt::random_range(&mut random, 0..120_000)).collect();
    let folder = tempfile::tempdir().unwrap();
    let name = |key: &u64| format!("{}:{key}\n", if key.is_multiple_of(4) { "page" } else { "user" });
    append(&folder.path().join("log"), &keys.iter().map(name).collect::<String>());
    let feed = Feed::following(&folder.path().join("log"), &automatic());
    wait_until(|| feed.requests() == REQUESTS);
    feed.stop();

    let profile = latest(&feed, CapacityUnit::Objects);
    assert!(profile.requests() < REQUESTS / 3 && profile.reading.key_share < Some(0.5), "{profile:?}");
    // Keys are drawn evenly, so a cache hits in step with its size.
    for size in [20_000, 60_000, 100_000] {
        let ratio = profile.miss_ratio(Policy::Lru, size, &Progress::default()).unwrap();
        assert!((ratio - (1.0 - size as f64 / 120_000.0)).abs() < 0.015, "{ratio} at {size}");
    }
    let grouped = TraceOptions { group_by: Some(Grouping::PREFIX), ..automatic() };
    let open = Arc::new(move |_: &Progress| -> crate::base::error::Result<TraceStream> { feed.stream(&grouped) });
    let breakdown =
        Breakdown::read(open, Policy::Lru, &profile.options, SharedCache::Curve, &Progress::default()).unwrap();
    let shares: Vec<(&str, f64)> = (breakdown.groups.iter())
        .map(|group| (group.name.as_str(), (20.0 * group.traffic.requests / profile.requests() as f64).round() / 20.0))
        .collect();
    assert_eq!(shares, [("user", 0.75), ("page", 0.25)]);
}

#[test]
fn the_prediction_follows_a_server_whose_hot_keys_change() {
    let (mut server, mut lookups) = (SimulatedServer::new(), Lookups::default());
    let (feed, sender) = Feed::of_server(FeedKind::Simulated, Path::new("test"));
    sender.send(Piece::Text(server.opening())).unwrap();
    let mut check_after = |steps: std::ops::Range<u32>| {
        let end = u64::from(steps.end) * 1000;
        steps.for_each(|step| sender.send(Piece::Text(server.step(step, &mut lookups))).unwrap());
        // The last half second is held back for its refills.
        wait_until(|| feed.requests() >= end - 5000);
        let profile = latest(&feed, CapacityUnit::Bytes);
        let curve = profile.curve(Policy::RedisLru, &Progress::default()).unwrap().curve;
        ServerCheck::of(&profile.reading, Policy::RedisLru, &curve).unwrap()
    };
    let (ordinary, sale) = (check_after(0..60), check_after(60..400));
    assert!((ordinary.predicted.ratio - ordinary.counted).abs() < 0.015, "{ordinary:?}");
    assert!(sale.counted > ordinary.counted + 0.2 && (sale.predicted.ratio - sale.counted).abs() < 0.02, "{sale:?}");
    assert!(!sale.predicted.is_estimate());
}

#[test]
fn an_answer_settles_once_it_has_stood_still_and_no_longer_once_it_moves() {
    let mut settling = Settling::default();
    let mut after = |seconds: u64, ratio: f64, requests: u64| {
        settling.note(Duration::from_secs(seconds), Arc::new(curve_of([0.9, ratio + 0.1, ratio, ratio])), requests);
        settling.steadiness(Duration::from_secs(seconds), Some(4.0))
    };
    assert_eq!(after(0, 0.5, 100), Steadiness::TooEarly);
    assert_eq!(after(4, 0.3, 20_000), Steadiness::TooEarly);
    assert_eq!(after(11, 0.3, 9000), Steadiness::TooEarly);
    assert_eq!(after(12, 0.305, 20_000), Steadiness::Settled(Duration::from_secs(6)));
    assert_eq!(after(14, 0.33, 20_000).in_words(), "Not settled: moved 3 points in 7 s");
}

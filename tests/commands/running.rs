//! `--start running`, and the habits of Redis clients and web caches, on small logs whose answers are known.

use std::collections::VecDeque;

use rand::SeedableRng;
use rand_distr::{Distribution, Zipf};
use rand_pcg::Pcg64Mcg;
use serde_json::json;

use super::*;

const WARM: usize = 60_000;

fn requests() -> Vec<u32> {
    let ranks = Zipf::new(20_000.0, 0.9).unwrap().sample_iter(Pcg64Mcg::seed_from_u64(3));
    ranks.take(WARM + 8000).map(|rank| rank as u32).collect()
}

/// Whether each request after the warming hits a plain LRU cache.
fn hits_of_warm_cache(size: usize) -> Vec<bool> {
    let mut cache = VecDeque::new();
    let is_hit = |key: u32| {
        let place = cache.iter().position(|&held| held == key);
        place.and_then(|place| cache.remove(place));
        cache.push_front(key);
        cache.truncate(size);
        place.is_some()
    };
    requests().into_iter().map(is_hit).collect::<Vec<bool>>().split_off(WARM)
}

fn true_ratio(size: usize) -> f64 {
    let hits = hits_of_warm_cache(size);
    hits.iter().filter(|is_hit| !**is_hit).count() as f64 / hits.len() as f64
}

/// `keys` has the requests after the warming, of about 3,900 objects. `log.csv` adds what a cache of 8,000 did.
fn recordings() -> Folder {
    let (folder, requests) = (Folder::new(), requests());
    let row = |(key, is_hit): (&u32, bool)| format!("k{key},{}\n", if is_hit { "HIT" } else { "MISS" });
    let rows: String = requests[WARM..].iter().zip(hits_of_warm_cache(8000)).map(row).collect();
    folder.write("keys", requests[WARM..].iter().map(|key| format!("k{key}\n")).collect::<String>());
    folder.write("log.csv", format!("key,cache_status\n{rows}"));
    folder
}

fn advice(folder: &Folder, arguments: &str) -> Value {
    folder.json(&format!("advise {arguments}"))["results"][0].clone()
}

fn number(row: &Value, name: &str) -> f64 {
    row[name].as_f64().unwrap_or_else(|| panic!("no {name} in {row}"))
}

#[test]
fn a_running_start_is_near_the_warm_cache_and_an_empty_one_warns() {
    let folder = recordings();
    let (running, empty) = (advice(&folder, "keys --at 2500 --start running"), advice(&folder, "keys --at 2500"));
    assert!((number(&running, "miss_ratio") - true_ratio(2500)).abs() < 0.015, "{running}");
    assert!(number(&empty, "miss_ratio") - true_ratio(2500) > 0.04, "{empty}");
    assert_eq!([&running["is_estimate"], &running["is_estimate_at_double"]], [false, true]);
    assert!(empty.get("is_estimate").is_none() && empty["enough"].is_number());
    assert!(folder.run("advise keys --at 2500").err.contains("give --start running"));
    assert_eq!(folder.run("advise keys --at 100").err, "");
}

#[test]
fn an_answer_from_beyond_the_recording_is_marked_and_no_size_is_enough() {
    let folder = recordings();
    let far = advice(&folder, "keys --at 7000 --start running");
    assert!(far["is_estimate"] == true && far["enough"].is_null() && number(&far, "measured_up_to") < 3900.0, "{far}");
    assert!((number(&far, "miss_ratio_low")..number(&far, "miss_ratio_high")).contains(&true_ratio(7000)), "{far}");
    assert!(folder.run("advise keys --at 7000 --start running").err.contains("requests or more would settle 7,000"));
    let unmet = advice(&folder, "keys --target 1% --start running");
    assert!(unmet["size"].is_null() && unmet["is_estimate"] == true, "{unmet}");
}

#[test]
fn every_command_gives_the_same_running_ratio() {
    let folder = recordings();
    for (policy, size) in [("lru", 2000), ("lru", 7000), ("fifo", 500), ("clock", 3000)] {
        let flags = format!("keys --start running --policy {policy}");
        let point = &folder.json(&format!("mrc {flags} --sizes {size}"))["curves"][0]["points"][0];
        let advised = advice(&folder, &format!("{flags} --at {size}"));
        assert_eq!([&point["miss_ratio"], &point["estimated"]], [&advised["miss_ratio"], &advised["is_estimate"]]);
    }
}

#[test]
fn a_written_curve_keeps_its_marks() {
    let folder = recordings();
    folder.out("mrc keys --start running -o curve.csv");
    let text = folder.read("curve.csv");
    assert!(text.lines().next().unwrap().ends_with(",estimated") && text.ends_with(",true\n"));
    let [read, computed] =
        ["curve.csv", "keys --start running"].map(|input| advice(&folder, &format!("{input} --at 7000")));
    assert_eq!([&read["is_estimate"], &read["measured_up_to"]], [&json!(true), &computed["measured_up_to"]]);
}

#[test]
fn a_policy_with_a_long_memory_gets_no_false_precision() {
    let folder = recordings();
    let outcome = folder.run("advise keys --at 3000 --start running --policy lfu");
    assert!(outcome.err.contains("cannot be had"), "{}", outcome.err);
    assert!(advice(&folder, "keys --at 3000 --start running --policy lfu")["miss_ratio"].is_null());
    let point = &folder.json("mrc keys --start running --policy lfu --sizes 3000")["curves"][0]["points"][0];
    assert!(point["estimated"] == true && point["miss_ratio"].to_string().len() <= 4, "{point}");
    let ranks = folder.json("rank keys --start running --policy lfu");
    let mark = |policy: &str| ranks["results"].as_array().unwrap().iter().find(|row| row["policy"] == policy).unwrap();
    assert_eq!([&mark("lru")["is_estimate"], &mark("lfu")["is_estimate"]], [false, true]);
}

#[test]
fn the_curve_passes_through_what_the_log_records() {
    let folder = recordings();
    let anchored = advice(&folder, "log.csv --at 8000 --recorded-at 8000");
    assert!((number(&anchored, "miss_ratio") - true_ratio(8000)).abs() < 1e-9 && anchored["is_estimate"] == false);
    assert_eq!(anchored["recorded_miss_ratio"], folder.json("info log.csv")["recorded_miss_ratio"]);
    assert_eq!(anchored["predicted_miss_ratio"], advice(&folder, "log.csv --at 8000 --start running")["miss_ratio"]);
    assert!((number(&anchored, "miss_ratio_at_half") - true_ratio(4000)).abs() < 0.02, "{anchored}");
    folder.write("odd.csv", folder.read("log.csv").replace("0,HIT", "0,TREFFER"));
    assert!(folder.run("info odd.csv").err.contains("have no known cache status"));
    folder.refuses("advise keys --recorded-at 8000", 1, "does not show which requests hit");
    folder.refuses("advise log.csv --recorded-at 8MiB", 1, "give --unit bytes");
}

#[test]
fn commands_that_cannot_start_running_say_so() {
    let folder = recordings();
    for command in ["tiers keys --select even:2", "timeline keys --sizes 10", "convert keys -o out.csv"] {
        let outcome = folder.run(&format!("{command} --start running"));
        assert!(outcome.code == 0 && outcome.err.contains("--start"), "{command}: {}", outcome.err);
    }
}

/// A MONITOR log with a command a second. `{}` stands for a value of 1,000 bytes.
fn monitor_log(commands: &str) -> Folder {
    let line = |(second, command): (usize, &str)| {
        let words: Vec<String> = command.split_whitespace().map(|word| format!("\"{word}\"")).collect();
        format!(
            "{}.000000 [0 10.0.0.1:5000] {}\n",
            1_700_000_000 + second,
            words.join(" ").replace("{}", &"v".repeat(1000))
        )
    };
    let folder = Folder::new();
    folder.write("log", format!("OK\n{}", commands.split(';').enumerate().map(line).collect::<String>()));
    folder
}

fn misses(folder: &Folder, flags: &str) -> Value {
    folder.json(&format!("mrc log {flags}"))["curves"][0]["points"][0]["misses"].clone()
}

#[test]
fn a_refill_gives_its_get_a_size_and_a_lifetime() {
    // The second get of `a` hit in the real cache. A cache of one object fetches it again, and then has it for 4 s more.
    let folder = monitor_log("GET a; SET a {} EX 4; GET b; SET b {}; GET a; PING; PING; GET a");
    let info = folder.json("info log");
    assert_eq!([&info["requests"], &info["sets"], &info["unique_bytes"]], [4, 2, 2002]);
    assert_eq!([misses(&folder, "--sizes 1"), misses(&folder, "--sizes 2")], [3, 3]);
}

#[test]
fn a_flush_deletes_every_key() {
    let folder = monitor_log("SET a {}; SET b {}; GET a; FLUSHDB; GET a; GET b");
    assert_eq!(misses(&folder, "--sizes 10"), 2);
}

#[test]
fn a_lookup_that_does_not_refresh_leaves_its_key_to_be_evicted() {
    let after = |lookup: &str| {
        misses(&monitor_log(&format!("SET a {{}}; SET b {{}}; {lookup} a; SET c {{}}; GET a")), "--sizes 2")
    };
    assert_eq!(["GET", "EXISTS", "TTL", "TYPE"].map(after), [0, 1, 1, 1]);
}

#[test]
fn the_fields_of_a_hash_add_up() {
    let folder = monitor_log("HSET h one {}; HSET h two {}; HSET h one {}; HSET h six {}; HDEL h two; HGETALL h");
    assert_eq!(folder.json("info log")["unique_bytes"], 1 + 3 * 1003);
    assert_eq!(folder.json("mrc log --unit bytes --sizes 2006")["curves"][0]["points"][0]["misses"], 1);
}

#[test]
fn keys_that_are_never_written_are_sized_like_their_kin_and_reported() {
    let folder = monitor_log("GET page:1; SET page:1 {}; SET flag:1 x; GET page:2; GET flag:2; GET page:2");
    let info = folder.json("info log");
    assert_eq!(info["unique_bytes"], 2 * 1006 + 2 * 7);
    assert!(folder.run("mrc log --start running").err.contains("75% of the gets"), "{info}");
}

#[test]
fn sizes_mean_what_they_do_to_redis() {
    let folder = monitor_log("GET a; SET a {}; GET a");
    assert_eq!(advice(&folder, "log --unit bytes --policy redis-lru --at 64mb")["at"], 64 << 20);
    assert!(folder.run("advise log --unit bytes --at 64MB").err.contains("write 64mb"));
}

#[test]
fn a_web_log_says_what_cannot_be_cached_and_for_how_long() {
    let requests = [
        (0, "a", "no-store"),
        (1, "a", "no-store"),
        (2, "b", "max-age=5"),
        (4, "b", "max-age=5"),
        (9, "b", "max-age=5"),
        (30, "b", "max-age=5"),
    ];
    let line = |(second, path, control)| {
        let status = if second == 4 { "HIT" } else { "MISS" };
        format!(
            "10.0.0.1 - - [01/Mar/2024:10:00:{second:02} +0000] \"GET /{path} HTTP/1.1\" 200 5000 {status} \"{control}\"\n"
        )
    };
    let folder = Folder::new();
    folder.write("log", requests.map(line).concat());
    let under = |policy: &str| misses(&folder, &format!("--unit bytes --sizes 1MiB --policy {policy}"));
    // Varnish serves the stale copy at 9 s, within its grace.
    assert_eq!(["lru", "nginx", "varnish"].map(under), [5, 5, 4]);
    assert_eq!(misses(&folder, "--ops all --sizes 10"), 2);
}

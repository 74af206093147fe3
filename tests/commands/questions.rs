//! `advise`, `timeline`, `rank`, warm-ups and periods, against an LRU cache that is too plain to be wrong.

use super::*;

/// Keys whose popularity drifts, one every half second.
fn keys() -> Vec<u64> {
    (0..3000u64).map(|index| (index * 2_654_435_761 % 1009).pow(2) / 9000 + index / 100).collect()
}

fn with_trace() -> Folder {
    let rows: String =
        keys().iter().zip(0..).map(|(key, index)| format!("{},k{key}\n", f64::from(index) / 2.0)).collect();
    let folder = Folder::new();
    folder.write("t.csv", format!("time,key\n{rows}"));
    folder
}

fn plain_misses(keys: &[u64], size: usize) -> Vec<bool> {
    let mut cache: Vec<u64> = Vec::new();
    let is_miss = |&key: &u64| {
        let found = cache.iter().position(|&other| other == key).map(|place| cache.remove(place));
        cache.insert(0, key);
        cache.truncate(size);
        found.is_none()
    };
    keys.iter().map(is_miss).collect()
}

fn ratio(misses: &[bool]) -> f64 {
    misses.iter().filter(|&&is_miss| is_miss).count() as f64 / misses.len() as f64
}

#[test]
fn advice_is_that_of_a_plain_cache() {
    let folder = with_trace();
    let all = keys();
    for (flags, scored, skipped) in [
        ("", &all[..], 0),
        ("--warm-up 700", &all[..], 700),
        ("--warm-up 10%", &all[..], 300),
        ("--from 100 --to 900", &all[200..1800], 0),
        ("--from-reference 1000 --warm-up 50%", &all[1000..], 1000),
    ] {
        let at = |size: usize| ratio(&plain_misses(scored, size)[skipped..]);
        let answer = &folder.json(&format!("advise t.csv --at 37 --target 0.3 {flags}"))["results"][0];
        for (field, size) in [("miss_ratio_at_half", 18), ("miss_ratio", 37), ("miss_ratio_at_double", 74)] {
            assert_eq!(answer[field], at(size), "{field} {flags}");
        }
        assert_eq!(answer["size"], (1..).find(|&size| at(size) <= 0.3).unwrap(), "{flags}");
    }
}

#[test]
fn a_policy_is_simulated_at_exactly_the_size_that_is_asked_about() {
    let folder = with_trace();
    let arc = |size: u64| {
        folder.json(&format!("advise t.csv --policy arc --points 3 --at {size}"))["results"][0]["miss_ratio"]
            .as_f64()
            .unwrap()
    };
    let table = folder.out("mrc t.csv --policy arc --sizes 37");
    assert!(table.contains(&format!("{:.4}", arc(37))[..5]), "{table}");
    let size = folder.json("advise t.csv --policy arc --points 3 --target 40%")["results"][0]["size"].as_u64().unwrap();
    assert!(arc(size) <= 0.4 && arc(size - 1) > 0.4);
}

#[test]
fn each_window_of_a_timeline_is_that_of_a_plain_cache() {
    let folder = with_trace();
    let piped = folder.piped("timeline - --sizes 20,60 --windows 6 --by requests --json", folder.read("t.csv"));
    for timeline in [folder.json("timeline t.csv --sizes 20,60 --windows 6"), serde_json::from_str(&piped.out).unwrap()]
    {
        let rows = timeline["windows"].as_array().unwrap();
        assert_eq!(rows.len(), 12);
        for row in rows {
            let [window, size] = ["window", "size"].map(|field| row[field].as_u64().unwrap() as usize);
            assert_eq!(row["requests"], 500, "{row}");
            assert_eq!(row["miss_ratio"], ratio(&plain_misses(&keys(), size)[window * 500..][..500]), "{row}");
        }
    }
}

#[test]
fn sizes_may_be_shares_of_the_footprint() {
    let folder = Folder::new();
    folder.write("loop.txt", (0..1000).map(|index| format!("k{}\n", index % 100)).collect::<String>());
    assert_eq!(folder.out("mrc loop.txt --sizes 10%,7,100%"), folder.out("mrc loop.txt --sizes 7,10,100"));
    assert!(folder.out("knees loop.txt").lines().nth(1).unwrap().split([',', ' ']).any(|cell| cell == "100"));
}

#[test]
fn a_question_that_has_no_answer_says_why() {
    let folder = with_trace();
    folder.write("flat.csv", "size,miss_ratio\n1,0.5\n2,0.5\n3,0.5\n").write("keys.txt", "a\nb\na\n");
    assert!(folder.run("knees flat.csv").err.contains("no knees"));
    folder.refuses("advise t.csv --warm-up 3000", 1, "leaves nothing to score");
    folder.refuses("advise t.csv --target 1.5", 2, "from 0 to 1");
    folder.refuses("advise t.csv --at 1MiB", 1, "--unit bytes");
    folder.refuses("mrc t.csv --from 9000", 1, "t.csv");
    folder.refuses("mrc keys.txt --from 1", 1, "keys.txt");
}

#[test]
fn a_ranking_by_bytes_weighs_large_objects_more() {
    let folder = Folder::new();
    let row = |index: u32| if index.is_multiple_of(2) { "hot,10\n".to_owned() } else { format!("cold{index},990\n") };
    folder.write("traces/a.csv", format!("key,size\n{}", (0..200).map(row).collect::<String>()));
    let lru = |by: &str| {
        folder.json(&format!("rank traces --policy lru --sizes 5 --by {by}"))["results"][0]["mean_miss_ratio"]
            .as_f64()
            .unwrap()
    };
    assert!((lru("requests") - 0.505).abs() < 1e-9 && (lru("bytes") - 0.9901).abs() < 1e-9);
}

#[test]
fn buy_finds_the_one_size_that_holds_a_loop() {
    let folder = Folder::new();
    folder.write("loop.txt", (0..1370).map(|index| format!("k{}\n", index % 137)).collect::<String>());
    let offer = "buy loop.txt --device DRAM:4:1us --device NVMe:0.125:80us --origin 1ms";
    let answer = folder.json(&format!("{offer} --object-size 1GiB --target 200us"));
    assert_eq!(answer["bytes"], serde_json::json!([0, 137u64 << 30]));
    assert_eq!((&answer["dollars"], &answer["miss_ratio"]), (&17.125.into(), &0.1.into()));
    assert!((answer["latency_micros"].as_f64().unwrap() - 172.0).abs() < 1e-9);
    assert_eq!(folder.json(&format!("{offer} --object-size 1GiB --budget 17"))["dollars"], 0.0);
    folder.refuses(&format!("{offer} --object-size 1GiB --target 50us"), 1, "Nothing reaches 50 µs");
    folder.refuses(&format!("{offer} --target 200us"), 1, "--object-size");
    folder.refuses(&format!("{offer} --target 200"), 2, "with its unit");
}

#[test]
fn buy_prices_a_fleet_of_whole_drives_and_its_writes_against_today() {
    let folder = Folder::new();
    let row = |time: u32| format!("{time},k{},{},{}\n", time % 301, 1 << 30, if time % 5 == 4 { "set" } else { "get" });
    folder.write("t.csv", format!("time,key,size,op\n{}", (0..9030).map(row).collect::<String>()));
    let offer = "buy t.csv --device DRAM:4:1us --device NVMe:0.125:80us --origin 8ms --target 1ms --nodes 10";
    let answer = folder.json(&format!("{offer} --step NVMe=256GiB --today DRAM=320GiB --compare fifo --writes back"));
    assert_eq!(answer["bytes"], serde_json::json!([0, 512u64 << 30]));
    assert_eq!((&answer["dollars"], &answer["today"]["dollars"]), (&640.0.into(), &12_800.0.into()));
    assert_eq!(answer["compared"].as_array().unwrap().len(), 2);
    assert!((answer["origin_writes"].as_f64().unwrap() - 301.0 / 9030.0).abs() < 1e-9, "each object once");
    folder.refuses(&format!("{offer} --writes through"), 1, "Nothing reaches 1 ms");
    folder.refuses(&format!("{offer} --step HDD=1TiB"), 2, "no --device is called HDD");
}

#[test]
fn a_folder_of_results_ranks_as_its_traces_do() {
    let folder = Folder::new();
    for (name, step) in [("a.csv", 7), ("b.1.csv", 11)] {
        let row = |row: u64| format!("{row},{},{}\n", row * row / step % 97, 1 + row * row / step % 97);
        folder.write(&format!("traces/{name}"), format!("time,key,size\n{}", (0..3000).map(row).collect::<String>()));
    }
    folder.out("mrc traces --policy lru,fifo,arc -o curves/");
    for by in ["requests", "bytes"] {
        let of_traces = folder.json(&format!("rank traces --policy fifo,arc --by {by}"));
        assert_eq!(folder.json(&format!("rank curves --by {by}")), of_traces);
    }
    std::fs::remove_file(folder.path("curves/a.csv.arc.csv")).unwrap();
    let partial = folder.run("rank curves");
    assert!(
        partial.code == 1
            && partial.err.contains("a.csv: left out, as it has no curve of arc")
            && partial.out.contains("b.1.csv")
    );
    folder.out("mrc traces/a.csv --policy arc --unit bytes -o curves/");
    assert!(folder.run("rank curves").err.contains("different flags"));
}

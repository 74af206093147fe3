//! Small files in layouts that people really have, each with its right reading.

use std::path::Path;

use serde_json::Value;

use super::Folder;

fn folder_with(name: &str) -> Folder {
    let data =
        std::env::var_os("KNEESCOPE_REFERENCE_DIR").expect("KNEESCOPE_REFERENCE_DIR must name the reference data");
    let folder = Folder::new();
    folder.write(name, std::fs::read(Path::new(&data).join("cases").join(name)).unwrap());
    folder
}

#[test]
#[ignore = "needs the reference data"]
fn traces_give_their_requests_and_objects() {
    let all = [
        ("client-host.tsv status-first.log json-uri-and-request-uri.jsonl json-request-line.jsonl", 24, 4),
        ("status-before-request.log haproxy.log", 24, 4),
        ("host-in-tail.log caddy.jsonl varnish-pipes.log alb.log proxy-manager.log s3.log", 24, 8),
        ("cloudflare.jsonl traefik.jsonl pg-buffers.csv", 24, 8),
        ("range-slices.log fiu.txt blkparse-stray-time.txt", 12, 4),
        ("redis-long-first.log.gz", 4, 1),
        ("long-first-line.jsonl.gz", 9, 3),
        ("lmcache.jsonl", 19, 9),
        ("conversation.json", 14, 5),
        ("ibm.txt", 16, 4),
    ];
    for (names, requests, objects) in all {
        for name in names.split(' ') {
            let info = folder_with(name).json(&format!("info {name}"));
            assert_eq!((&info["requests"], &info["objects"]), (&requests.into(), &objects.into()), "{name}");
        }
    }
    for (name, seconds) in [("fiu.txt", 0.011), ("ibm.txt", 1.55), ("blkparse-stray-time.txt", 5.5)] {
        assert_eq!(folder_with(name).json(&format!("info {name}"))["duration_seconds"], seconds, "{name}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn doubtful_files_are_refused_and_the_flags_on_offer_are_right() {
    let folder = folder_with("photo.txt");
    let refusal = folder.run("info photo.txt").err;
    let offers: Vec<&str> = refusal.lines().filter_map(|line| Some(&line[line.find("--format")?..])).collect();
    assert_eq!(offers.len(), 1, "{refusal}");
    let info = folder.json(&format!("info photo.txt {}", offers[0]));
    assert_eq!((&info["objects"], &info["unique_bytes"]), (&4.into(), &187_000.into()));
    folder_with("wide-rows-one-key.jsonl.gz").refuses("info wide-rows-one-key.jsonl.gz", 1, "cannot tell");
    folder_with("whole-numbers.csv").refuses("knees whole-numbers.csv", 1, "not a ratio");
}

#[test]
#[ignore = "needs the reference data"]
fn expiry_goes_by_the_right_times() {
    for (name, row) in
        [("decimal-comma-times.csv", "10,0,0"), ("newest-first.csv", "10,0,0"), ("spreadsheet-dates.csv", "10,0.5,1")]
    {
        assert_eq!(
            folder_with(name).out(&format!("mrc {name} --ops gets --sizes 10")).lines().last(),
            Some(row),
            "{name}"
        );
    }
    assert!(
        folder_with("milliseconds.csv").run("mrc milliseconds.csv --ops gets --sizes 10").err.contains("--time-unit")
    );
}

#[test]
#[ignore = "needs the reference data"]
fn tables_of_results_give_their_knees() {
    for (name, expected) in [
        ("otter-table.md", &["2000"; 2][..]),
        ("mokabench.csv", &["4000"; 4]),
        ("hits-and-misses.csv", &["300", "400"]),
    ] {
        let table = folder_with(name).out(&format!("knees {name}"));
        let column = table.lines().next().unwrap().split(',').position(|title| title == "size").unwrap();
        assert_eq!(
            Vec::from_iter(table.lines().skip(1).filter_map(|row| row.split(',').nth(column))),
            expected,
            "{table}"
        );
    }
    let table = folder_with("lmcache-sweep.txt").out("advise lmcache-sweep.txt --at 8GiB");
    let [titles, cells] = [0, 1].map(|row| table.lines().nth(row).unwrap().split(','));
    let ratio = titles.zip(cells).find(|(title, _)| *title == "miss_ratio").unwrap().1;
    assert_eq!(ratio.parse::<Value>().unwrap(), 0.3);
}

//! What `buy` advises under limits, with hardware that is owned or rented, and for a workload that grows.

use super::*;

const BUY: &str = "buy t.csv --device DRAM:4:1us --origin 10ms";
const FLASH: &str = "--device SSD:0.1:100us --endurance SSD=0.5";

/// A loop over 100 objects of 1 GiB, a request a minute, for a little over six days.
fn a_loop() -> Folder {
    let rows: String = (0..=9000).map(|minute| format!("{},k{},{}\n", 60 * minute, minute % 100, 1 << 30)).collect();
    let folder = Folder::new();
    folder.write("t.csv", format!("time,key,size\n{rows}"));
    folder
}

fn gibibytes(bytes: &Value) -> Vec<f64> {
    bytes.as_array().unwrap().iter().map(|bytes| bytes.as_f64().unwrap() / f64::from(1 << 30)).collect()
}

#[test]
fn fills_wear_flash_and_its_endurance_decides_only_when_that_is_asked_for() {
    let folder = a_loop();
    let command = format!("{BUY} {FLASH} --request-rate 1 --target 1ms");
    let free = folder.json(&command);
    assert_eq!(gibibytes(&free["bytes"]), [0.0, 100.0]);
    assert!(free["warnings"][0].as_str().unwrap().ends_with("9.6 drive writes (rated 0.5)"));
    let limited = folder.json(&format!("{command} --within-ratings"));
    assert_eq!((gibibytes(&limited["bytes"]), &limited["decided_by"]), (vec![0.0, 1920.0], &"SSD's endurance".into()));
    assert_eq!(gibibytes(&limited["runner_up"]["bytes"]), [100.0, 0.0]);
    folder.out(&format!("{command} -o answer.csv"));
    assert!(folder.read("answer.csv").contains("(rated 0.5)"));
}

#[test]
fn limits_that_nothing_meets_are_named() {
    let folder = a_loop();
    let message = "But DRAM would move 17.9 MB/s, and can move 10 MB/s.";
    folder.refuses(&format!("{BUY} --bandwidth DRAM=10MB/s --target 1ms"), 1, message);
    folder.refuses(&format!("{BUY} --bandwidth DRAM=10MB/s --today DRAM=8GiB --owned DRAM --budget 500"), 1, message);
    folder.write("t.csv", "key,size\na,5\na,5\n").refuses(
        &format!("{BUY} {FLASH} --within-ratings --budget 1"),
        1,
        "--request-rate",
    );
}

#[test]
fn owned_hardware_stays_and_rent_is_added_up_to_the_horizon() {
    let folder = a_loop();
    let owning = folder.json(&format!("{BUY} --today DRAM=64GiB --owned DRAM --target 1ms"));
    assert_eq!((gibibytes(&owning["added_bytes"]), &owning["dollars"]), (vec![36.0], &144.0.into()));
    assert_eq!(owning["today"]["dollars"], 0.0);
    folder.refuses(&format!("{BUY} --owned DRAM --target 1ms"), 2, "--today DRAM=SIZE");
    let renting =
        |months: u32| folder.json(&format!("{BUY} --device SSD:0.25/month:100us --horizon {months} --target 1ms"));
    assert_eq!([12, 24].map(|months| renting(months)["dollars"].as_f64().unwrap()), [300.0, 400.0]);
}

#[test]
fn more_keys_need_more_room_and_more_requests_only_wear_more() {
    let folder = a_loop();
    let later =
        |flag: &str| folder.json(&format!("{BUY} {FLASH} --within-ratings --target 1ms {flag}"))["later"].clone();
    let keys = later("--grow-keys 2");
    assert_eq!(
        (gibibytes(&keys["needed"]["bytes"]), &keys["same_hardware"]["miss_ratio"]),
        (vec![0.0, 200.0], &1.0.into())
    );
    assert_eq!(gibibytes(&later("--grow-requests 2")["needed"]["bytes"]), [0.0, 100.0]);
    assert_eq!(gibibytes(&later("--grow-requests 10")["needed"]["bytes"]), [0.0, 321.0]);
}

#[test]
fn the_report_has_what_to_buy_its_price_and_the_warnings() {
    let folder = a_loop();
    folder.out(&format!("{BUY} {FLASH} --request-rate 1 --nodes 3 --step SSD=64GiB --target 1ms --report page.html"));
    let page = folder.read("page.html");
    for words in [
        "$38.40: 128 GiB SSD",
        "(2 × 64 GiB)",
        "$0.10/GiB",
        "on each of 3 nodes",
        "Runner-up",
        "<svg",
        "class=\"warning\"",
    ] {
        assert!(page.contains(words), "{words}");
    }
    folder.refuses(&format!("{BUY} --target 1ms --report t.csv"), 1, "t.csv");
}

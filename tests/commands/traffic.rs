use super::*;

#[test]
fn a_modelled_trace_predicts_and_regenerates_its_own_curve() {
    let folder = Folder::new();
    folder.write(
        "t.csv",
        format!(
            "time,key,size\n{}",
            (0..3000).map(|request| format!("{},{},8000\n", request / 10, request % 100)).collect::<String>()
        ),
    );
    assert_eq!(folder.json("model t.csv -o models/loop")["objects"], 100);
    let mix = folder.json("mix --models models --class loop=5 --sizes 700kB,900kB");
    let ratio = |index: usize| mix["points"][index]["miss_ratio"].as_f64().unwrap();
    assert!(ratio(0) == 1.0 && (ratio(1) - 1.0 / 30.0).abs() < 1e-12, "{mix}");

    folder.write("models/config.json", r#"{"Trace_length": "1001", "Hitrate_type": "rhr", "Input_unit": "reqs/s", "Traffic_classes": [{"traffic_class": "loop", "traffic_volume": "50"}]}"#);
    folder.out("generate --config models/config.json -o made");
    assert_eq!(folder.read("made"), folder.out("generate --models models --class loop=50 --requests 1001 -o -"));
    assert!(
        folder.read("made").starts_with("0,1,8\n") && folder.read("made").lines().nth(1000).unwrap().starts_with("20,")
    );
    assert_eq!(folder.out("twin t.csv").lines().count(), 55);
}

#[test]
fn a_bad_mix_names_its_cause_and_writes_nothing() {
    let folder = Folder::new();
    folder.refuses("generate --class tv=1 --requests 10 -o made", 1, "there is no class \"tv\"");
    folder.refuses("generate --class web=-3 --requests 10 -o made", 1, "must be above 0");
    folder.refuses("mix --class web=2Gbps", 2, "2Gbit/s or 0.25GB/s");
    folder.write("models/half/fd.txt", "2 2 0 1 1 1\n0 0 0.5\n").refuses(
        "mix --models models --class half=1",
        1,
        "bfd.txt: no such file",
    );
    assert!(!folder.path("made").exists());
}

fn shop_log() -> String {
    let line = |request: u64| {
        let key =
            if request.is_multiple_of(3) { 5000 + request } else { request * request % 997 % (1 + request % 400) };
        format!("{},secret:{key},{}\n", 1_700_000_000 + request / 20, 500 + key % 7 * 300)
    };
    format!("time,key,size\n{}", (0..12_000).map(line).collect::<String>())
}

#[test]
fn a_twin_is_generated_from_its_model_as_it_was_checked() {
    let folder = Folder::new();
    folder.write("t.csv", shop_log());
    let made =
        folder.run("twin t.csv --method history --policy lru,s3fifo,redis-lru --write-model m --plot p.svg --json");
    assert!(made.err.contains("reveals:") && made.err.contains("no formal privacy"), "{}", made.err);
    let check: Value = serde_json::from_str(&made.out).unwrap();
    assert_eq!(check["difference_points"].as_array().unwrap().len(), 3);
    assert_eq!(check["model"]["bytes"], folder.path("m").metadata().unwrap().len());
    assert!(folder.read("p.svg").contains("Twin, LRU"));

    folder.out("generate --from-model m -o twin.csv");
    let twin = folder.read("twin.csv");
    assert_eq!(twin.lines().count(), 12_001);
    assert_eq!(twin, folder.piped("generate --from-model - -o -", fs::read(folder.path("m")).unwrap()).out);
    assert_eq!(folder.out("generate --from-model m --scale 3 -o -").lines().count(), 36_001);
    let row = &check["results"][9];
    for (file, rate) in [("t.csv", "request_hit_rate"), ("twin.csv", "twin_request_hit_rate")] {
        let curve = folder.out(&format!("mrc {file} --unit bytes --policy s3fifo --sizes {}B", row["size"]));
        let ratio: f64 = curve.lines().nth(1).unwrap().split(',').nth(1).unwrap().parse().unwrap();
        assert!((1.0 - ratio - row[rate].as_f64().unwrap()).abs() < 1e-6, "{curve} {row}");
    }
}

#[test]
fn a_twins_model_is_never_mistaken_or_overwritten() {
    let folder = Folder::new();
    folder.write("t.csv", shop_log());
    folder.refuses("twin t.csv --write-model m", 2, "--write-model needs --method history");
    folder.refuses("twin t.csv --method history --write-model t.csv", 1, "t.csv");
    folder.out("twin t.csv --method history --policy lru --write-model m");
    folder.refuses("mrc m", 1, "generate --from-model m");
    folder.refuses("generate --from-model m -o m", 1, "m");
    folder.refuses("generate --from-model t.csv -o x", 1, "t.csv: this is not the model of a twin");
    folder.refuses("generate --from-model m --requests 1M -o x", 2, "no forecast of a longer run");
    folder.refuses("generate --from-model m --scale 1e9 -o x", 1, "choose a smaller scale");
    folder.refuses("generate --class web=1 --requests 9 --scale 2 -o x", 2, "--scale");
    assert!(!folder.path("x").exists());
}

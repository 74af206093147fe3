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

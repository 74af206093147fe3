use super::*;

fn labelled() -> Folder {
    let folder = Folder::new();
    folder.write("set/a.csv", two_steps()).write("set/a_expected.csv", "50,0.4\n100,0.4\n");
    folder
        .write("set/b.csv", two_steps().replace("0.1\n", "0.3\n"))
        .write("set/b_expected.csv", "51,0.4\n")
        .write("set/unlabelled.csv", two_steps());
    folder
}

#[test]
fn score_reports_every_labelled_curve_and_method() {
    let folder = labelled();
    let results = &folder.json("score set --method all --plot boxes.svg")["results"];
    assert_eq!(results.as_array().unwrap().len(), 22);
    assert_eq!([&results[0]["curve"], &results[0]["method"]], ["a.csv", "bend"]);
    assert_eq!(["tp", "fp", "fn", "tn"].map(|count| &results[0][count]), [1, 1, 1, 197]);
    assert!((results[0]["mcc"].as_f64().unwrap() - 196.0 / 396.0).abs() < 1e-12);
    assert_eq!(folder.json("score set/b.csv --tolerance 0.001")["results"][0]["tp"], 0);
    assert!(folder.read("boxes.svg").contains("Z-Method"));
    folder.refuses("score set/unlabelled.csv", 1, "unlabelled_expected.csv: no such file");
    folder.refuses("score set -o set/a_expected.csv", 1, "this is an input file");
}

#[test]
fn tuned_parameters_can_be_given_back() {
    let folder = labelled();
    let tuned = folder.json("tune set --method z");
    assert_eq!(tuned, folder.json("tune set --method z"));
    assert!(
        tuned["mcc_fitted"].as_f64() > tuned["mcc_before"].as_f64() && tuned["mcc_cross_validated"].is_f64(),
        "{tuned}"
    );
    let settings: String =
        tuned["parameters"].as_object().unwrap().iter().map(|(name, value)| format!(" --set {name}={value}")).collect();
    assert_eq!(folder.json(&format!("score set --method z{settings}"))["summary"][0]["mean_mcc"], tuned["mcc_fitted"]);
}

#[test]
fn all_methods_are_tuned_and_ranked_by_their_cross_validated_scores() {
    let folder = labelled();
    let all = folder.json("tune set --method all --plot tuned.svg");
    let methods = all["methods"].as_array().unwrap();
    assert!(methods.len() == 11 && methods.iter().rev().map(|own| own["mcc_cross_validated"].as_f64()).is_sorted());
    assert!(
        methods.contains(&folder.json("tune set --method z"))
            && folder.read("tuned.svg").contains("Tuned, cross-validated")
    );
}

#[test]
fn the_tolerance_can_be_a_share_of_the_size() {
    let folder = labelled();
    let hits = |flags: &str| {
        folder.write("set/b_expected.csv", "54\n").json(&format!("score set/b.csv{flags}"))["results"][0]["tp"].clone()
    };
    assert_eq!(["", " --tolerance-of size", " --tolerance-of size --tolerance 0.05"].map(hits), [0, 1, 0]);
}

#[test]
fn the_example_session_can_be_scored() {
    let folder = Folder::new();
    let scores =
        folder.write("s.ron", include_str!("../../sessions/planted-knees.ron")).json("score s.ron --annotator planted");
    assert!(scores["results"].as_array().unwrap().len() == 24 && scores["summary"][0]["mean_mcc"].as_f64() > Some(0.9));
    folder.refuses("score s.ron --annotator nobody", 1, "[\"planted\"]");
}

#[test]
fn commands_warn_of_what_is_amiss_in_a_session() {
    let sound = include_str!("../../sessions/planted-knees.ron");
    let folder = Folder::new();
    folder.write("cut.ron", &sound[..sound.len() - 200]);
    folder.write("other.ron", sound.replace("stamp:", "engine: 999, stamp:").replace("version: 1", "version: 2"));
    for (file, warning, curves) in
        [("cut.ron", "is cut off at line", 23), ("other.ron", "version 999 of the engine", 24)]
    {
        let scored = folder.run(&format!("score {file}"));
        assert_eq!(scored.out.lines().count(), 1 + curves);
        for Outcome { code, err, .. } in [scored, folder.run(&format!("tune {file} --method z"))] {
            assert!(code == 0 && err.starts_with(&format!("warning: {file}: ")) && err.contains(warning), "{err}");
        }
    }
}

#[test]
fn labels_are_exported_imported_and_compared() {
    let folder = Folder::new();
    let sound = include_str!("../../sessions/planted-knees.ron");
    let table = folder.write("s.ron", sound).out("labels export s.ron");
    folder.write("other.csv", table.replace(",planted,done", ",other,done"));
    folder.out("labels import s.ron other.csv -o both.ron");
    let agreement = folder.json("labels agreement both.ron");
    assert_eq!(agreement["annotators"], serde_json::json!(["other", "planted"]));
    assert_eq!(
        agreement["pairs"],
        serde_json::json!([{"a": "other", "b": "planted", "f1": 1.0, "curves": 24, "mcc": 1.0}])
    );

    let mut rows: Vec<String> = table.lines().map(|row| row.replace(",planted,done", ", Other,done")).collect();
    let size = rows[1].split(',').nth(4).unwrap().to_owned();
    folder.write("far.csv", rows.join("\n").replacen(&format!("done,{size},"), "done,99999999,", 1));
    folder.refuses("labels import both.ron far.csv --replace -o new.ron", 1, "line 2: size 99999999 lies outside");
    rows.remove(1);
    folder.write("again.csv", rows.join("\n"));
    folder.refuses("labels import both.ron again.csv -o new.ron", 1, "other on Planted ");
    let id = rows[1].split(',').next().unwrap();
    folder.write("bare.csv", format!("curve_id,annotator,size\n{id},other,2\n"));
    folder.refuses("labels import both.ron bare.csv -o new.ron", 1, "other on Planted ");
    folder.write("undated.csv", format!("curve_id,annotator,size,blind,snapped\n{id},third,2,no,yes\n"));
    folder.refuses("labels import both.ron undated.csv -o new.ron", 1, "line 2: a label that was snapped");
    folder.refuses("labels import both.ron again.csv --replace -o both.ron", 1, "this is an input file");
    folder.out("labels import both.ron again.csv --replace -o new.ron");
    let agreement = folder.json("labels agreement new.ron");
    assert!(agreement["annotators"].as_array().unwrap().len() == 2 && agreement["disputed"] == 1, "{agreement}");

    let Outcome { code, out, err, .. } =
        folder.write("cut.ron", &sound[..sound.len() / 2]).run("labels export cut.ron");
    assert!(code == 0 && err.contains("is cut off") && out.lines().count() == table.lines().count(), "{err}");
}

#[test]
fn parameters_come_from_a_session_or_by_the_titles_of_the_window() {
    let folder = labelled();
    let changed = r#"(method: "menger", changed: [(method: "menger", threshold: 0.02, t1: 3.0)])"#;
    folder.write("p.ron", format!("(version: 2, document: (detection: {changed}))"));
    let saved = folder.json("knees set/a.csv --parameters p.ron");
    assert!(saved["method"] == "menger" && saved["knees"] == serde_json::json!([]), "{saved}");
    assert_ne!(folder.json("knees set/a.csv --parameters p.ron --set Straightness=0.001")["knees"], saved["knees"]);
    assert_eq!(folder.json("score set --parameters p.ron")["summary"][0]["mean_mcc"], 0.0);
    assert_eq!(folder.json("tune set --parameters p.ron")["mcc_before"], 0.0);
    assert_ne!(folder.json("score set --method menger")["summary"][0]["mean_mcc"], 0.0);
    folder.refuses("knees set/a.csv --parameters p.ron -o p.ron", 1, "this is an input file");
}

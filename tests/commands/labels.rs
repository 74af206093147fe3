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

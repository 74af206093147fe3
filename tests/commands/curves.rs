use super::*;

#[test]
fn knees_come_as_csv_or_json() {
    let folder = Folder::new();
    folder.write("c.csv", two_steps());
    assert_eq!(folder.out("knees c.csv"), "size,miss_ratio\n50,0.4\n150,0.1\n");
    assert_eq!(folder.out("knees c.csv --best 1"), "size,miss_ratio\n50,0.4\n");
    let found = folder.json("knees c.csv --method z");
    assert!(found["knees"][1]["size"] == 150 && found["rdp_points"] == 6 && found["seconds"].is_f64(), "{found}");
    folder.refuses("knees c.csv --set dz=never", 2, "dz must be a number");
}

#[test]
fn a_trace_and_its_written_curve_have_the_same_knees() {
    let folder = Folder::new();
    folder.write(
        "t",
        (0..4000)
            .map(|request| if request < 3900 { format!("k{}\n", request % 40) } else { format!("once{request}\n") })
            .collect::<String>(),
    );
    folder.out("mrc t -o curve.csv");
    assert_eq!(folder.out("knees t"), "size,miss_ratio\n40,0.035\n");
    assert_eq!(folder.out("knees curve.csv"), folder.out("knees t"));
}

#[test]
fn each_column_is_a_curve_and_names_stay_text_in_a_figure() {
    let folder = Folder::new();
    folder.write("c.csv", "size,<b>&,=x\n1,0.9,0.9\n2,0.2,0.9\n3,0.2,0.1\n4,0.2,0.1\n");
    assert_eq!(folder.out("knees c.csv --plot c.svg"), "size,miss_ratio,curve\n2,0.2,<b>&\n3,0.1,'=x\n");
    assert!(folder.read("c.svg").contains("&lt;b&gt;&amp;</text>"));
    folder.out("knees c.csv --curve =x --plot c.png");
    assert!(fs::read(folder.path("c.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn advice_about_curves_and_traces_leads_to_an_answer() {
    let folder = Folder::new();
    folder.write("whole.csv", "size,miss_ratio\n1,90\n2,20\n3,20\n4,20\n");
    for flags in ["", "--skip-bad-rows", "--header true", "--delimiter comma"] {
        folder.refuses(&format!("mrc whole.csv {flags}"), 1, "the knees command reads curves");
        assert_eq!(folder.out(&format!("knees whole.csv {flags}")), "size,miss_ratio\n2,0.2\n");
    }
    folder.write("versions", "1.5\n2.5\n1.5\n");
    folder.refuses("info versions", 1, "give --key-column");
    assert_eq!(folder.json("info versions --key-column 1")["objects"], 2);
    folder.write("falling", "9\n7\n7\n2\n");
    assert!(folder.run("knees falling").err.contains("give --read-as trace"));
    assert_eq!(folder.json("knees falling --read-as trace")["curve"], "LRU");
}

#[test]
fn a_curve_that_counts_objects_is_not_drawn_on_an_axis_of_bytes() {
    let folder = Folder::new();
    folder.write("r", "t LRU cache size 1MiB, 9 req, miss ratio 0.5\nt LRU cache size 70, 9 req, miss ratio 0.4\n");
    assert!(folder.run("knees r --plot r.svg").err.contains("\"LRU (objects)\" has sizes in another unit"));
    assert!(folder.read("r.svg").contains("LRU (bytes)") && !folder.read("r.svg").contains("LRU (objects)"));
}

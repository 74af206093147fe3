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

//! Work that must not be lost, and limits that are met at once.

use super::Folder;

fn keys(count: u32) -> String {
    (0..200).map(|request| format!("k{}\n", request % count)).collect()
}

#[test]
fn two_traces_of_one_name_cannot_share_a_folder_of_curves() {
    let folder = Folder::new();
    folder.write("a/t.csv", keys(5)).write("b/t.csv", keys(9)).write("moved/t.csv", keys(5));
    folder.out("mrc a/t.csv -o curves/");
    let first = folder.read("curves/t.csv.lru.csv");
    folder.refuses("mrc b/t.csv -o curves/", 1, "give it another folder");
    assert_eq!(folder.read("curves/t.csv.lru.csv"), first);

    folder.write("a/t.csv", keys(5).repeat(2)).out("mrc a/t.csv -o curves/");
    folder.write("moved/t.csv", keys(5).repeat(2)).out("mrc moved/t.csv -o curves/");
    std::fs::remove_file(folder.path("curves/t.csv.lru.csv")).unwrap();
    folder.out("mrc b/t.csv -o curves/");
}

#[cfg(unix)]
#[test]
fn no_experiment_runs_unless_its_result_can_be_written() {
    let folder = Folder::new();
    for outputs in ["nowhere/results.csv", "results.csv -o nowhere/out.csv", "results.csv --plot nowhere/plot.svg"] {
        folder.refuses(&format!("plan {outputs} --input x=0..1 --budget 3 -- touch ran"), 1, "nowhere");
        assert!(!folder.path("ran").exists());
    }
}

#[test]
fn questions_past_a_limit_and_sizes_with_separators_are_refused_at_once() {
    let folder = Folder::new();
    folder.write("t", keys(5));
    let sizes = Vec::from_iter((1..=21).map(|size| size.to_string())).join(",");
    folder.refuses(&format!("timeline t --windows 1000000 --sizes {sizes}"), 2, "at most 20,000,000");
    for command in ["mrc t", "timeline t", "tiers t --sizes 1", "mix"] {
        folder.refuses(&format!("{command} --sizes 1,000"), 2, "write 1000");
    }
}

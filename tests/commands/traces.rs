use std::io::Write;

use super::*;

const LOOP: &str = "a\nb\nc\na\nb\nc\na\nd\n";

#[test]
fn info_counts_a_packed_trace_on_standard_input() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(b"time,op,lbn,size\n0,r,7,1024\n2,w,8,4096\n").unwrap();
    let info: Value = serde_json::from_str(&Folder::new().piped("info - --json", gzip.finish().unwrap()).out).unwrap();
    assert_eq!([&info["format"], &info["compression"]], ["csv", "gzip"]);
    assert_eq!([&info["records"], &info["requests"], &info["objects"], &info["block_size"]], [2, 3, 2, 4096]);
}

#[test]
fn mrc_gives_every_step_or_the_sizes_asked_for() {
    let folder = Folder::new();
    folder.write("t", LOOP);
    assert_eq!(folder.out("mrc t"), "size,miss_ratio,misses\n1,1,8\n2,1,8\n3,0.5,4\n4,0.5,4\n");
    assert_eq!(
        folder.out("mrc t --policy belady,FIFO --sizes 2"),
        "size,miss_ratio,misses,policy\n2,0.75,6,belady\n2,1,8,fifo\n"
    );
    assert_eq!(folder.json("mrc t --points 2")["curves"][0]["points"][1]["size"], 4);
}

#[test]
fn sizes_in_bytes_give_both_ratios() {
    let folder = Folder::new();
    folder.write("t.csv", "key,size\na,1024\nb,3072\na,1024\nb,3072\na,1024\n");
    assert_eq!(
        folder.out("mrc t.csv --unit bytes --sizes 1KiB"),
        "size,miss_ratio,byte_miss_ratio,misses\n1024,0.6,0.7777777777777778,3\n"
    );
}

#[test]
fn a_batch_goes_past_a_bad_file_and_repeats_no_work() {
    let folder = Folder::new();
    folder.write("in/a", LOOP).write("in/b", "").write("in/c", LOOP);
    let first = folder.run("mrc in --policy lru,arc -o out");
    assert!(first.code == 1 && first.err.contains("b: the file is empty"), "{}", first.err);
    assert_eq!(folder.read("out/c.arc.csv"), folder.out("mrc in/c --policy arc"));
    folder.write("in/b", LOOP);
    let second = folder.run("mrc in --policy lru,arc -o out");
    assert_eq!((second.code, second.err.matches("skipped").count()), (0, 2));
    assert!(!folder.run("mrc in --sizes 2 -o out").err.contains("skipped"), "other flags are other work");
}

#[test]
fn a_batch_repeats_the_work_of_another_engine() {
    let folder = Folder::new();
    folder.write("in/a", LOOP).out("mrc in -o out");
    let curve = folder.read("out/a.lru.csv");
    let receipt = folder.read("out/.kneescope/a.lru.csv");
    let (engine, rest) = receipt.split_once('\n').unwrap();
    // A receipt with no such line is from the first engine.
    for (line, is_current) in [("engine 999\n", false), ("", engine == "engine 1")] {
        folder.write("out/.kneescope/a.lru.csv", format!("{line}{rest}")).write("out/a.lru.csv", "earlier");
        assert_eq!(folder.run("mrc in -o out").err.contains("skipped"), is_current);
        assert_eq!(folder.read("out/a.lru.csv"), if is_current { "earlier" } else { &curve });
    }
}

#[test]
fn bad_input_exits_with_1_and_bad_usage_with_2() {
    let folder = Folder::new();
    folder.write("t", LOOP).write("rows.csv", "key,size\na,1\nb,big\nc,2\n").write("curve.csv", two_steps());
    folder.refuses("mrc missing", 1, "missing: no such file");
    folder.refuses("mrc rows.csv", 1, "rows.csv: line 3: ");
    folder.refuses("mrc curve.csv", 1, "looks like a curve");
    folder.refuses("mrc t -o t", 1, "this is an input file");
    folder.refuses("mrc t --policy best", 2, "is not one of lru, arc");
    folder.refuses("mrc t --sample-rate 2", 2, "above 0 and at most 1");
    folder.refuses("mrc t rows.csv", 2, "need -o FOLDER");
    assert_eq!(folder.json("info rows.csv --skip-bad-rows")["skipped_rows"], 1);
    assert_eq!(folder.read("t"), LOOP);
}

#[test]
fn tiers_takes_a_selection_or_an_exact_grid() {
    let folder = Folder::new();
    folder.write("t", LOOP);
    let even = folder.json("tiers t --select even:4 --plot surface.png");
    assert_eq!(
        [&even["footprint"], &even["simulations"], &even["points"].as_array().unwrap().len().into()],
        [4, 5, 20]
    );
    // Only (3, 0) and (1, 3) lie inside the reference point: 1/4 · 1/2 + (3/4 − 1/4) · 1/4 · 1/2.
    assert_eq!((&even["hypervolume"], &even["points"][0]["sizes"]), (&0.1875.into(), &serde_json::json!([1, 0])));
    assert_eq!(
        folder.out("tiers t --sizes 1 --sizes 2,3"),
        "l1,l2,miss_ratio,non_dominated\n1,2,1.0,true\n1,3,0.5,true\n"
    );
    assert_eq!(folder.json("tiers t --sizes 1 --sizes 2 --exclusive")["points"][0]["miss_ratio"], 0.5);
    folder.refuses("tiers t --policy arc --exclusive", 2, "needs LRU in every tier");
    folder.refuses("tiers t --tiers 3 --sizes 1 --sizes 2", 2, "--sizes 3 times");
}

#[test]
fn a_figure_says_what_is_sampled_and_what_is_a_bound() {
    let folder = Folder::new();
    folder.write("t", (0..20_000).map(|request| format!("k{}\n", request % 2000)).collect::<String>());
    for (command, text) in [
        ("mrc t --sample-rate 0.1", ">LRU (sampled)<"),
        ("mrc t --policy lru,belady", ">LRU<"),
        ("mrc t --policy lru,belady", ">Belady (bound)<"),
        ("knees t --sample-rate 0.1", ">t · LRU (sampled)<"),
        ("tiers t --sample-rate 0.1", ">Sampled from "),
    ] {
        folder.out(&format!("{command} --plot figure.svg"));
        assert!(folder.read("figure.svg").contains(text), "{command} must say {text}");
    }
}

#[test]
fn a_trace_with_no_reuse_has_no_hypervolume_share() {
    let folder = Folder::new();
    folder.write("t", "a\nb\nc\nd\n");
    let report = folder.json("tiers t --compare --plot surface.svg");
    assert_eq!(report["baseline"]["hypervolume"], 0.0);
    assert_eq!(report.get("hypervolume_share"), Some(&serde_json::Value::Null));
    assert!(folder.read("surface.svg").contains("HV n/a"));
}

#[test]
fn tiers_models_and_twins_take_the_size_that_follows_a_recorded_miss() {
    let trace = |missed_value: u32| -> String {
        let fill = (0..300).map(|key| format!("k{key},10,{missed_value},get\nk{key},10,1990,set\n"));
        let reuse = (0..900).map(|request| format!("k{},10,1990,get\n", request * request % 299));
        std::iter::once("key,key_size,value_size,op\n".to_owned()).chain(fill).chain(reuse).collect()
    };
    let folder = Folder::new();
    folder.write("misses", trace(0)).write("sized", trace(1990));
    assert_eq!(folder.json("info misses")["unique_bytes"], 600_000);
    for policy in ["lru", "arc"] {
        let tiers = |name: &str| {
            folder.out(&format!("tiers {name} --unit bytes --policy {policy} --sizes 1KB,50KB --sizes 100KB,400KB"))
        };
        assert_eq!(tiers("misses"), tiers("sized"));
    }
    let [own, expected] = ["misses", "sized"].map(|name| {
        folder.out(&format!("model {name} -o models/{name}"));
        let curve = folder.out(&format!("mix --models models --class {name}=1 --sizes 1KB,10KB,200KB,1MB"));
        let twin = folder.out(&format!("twin {name}"));
        let by_requests: Vec<String> = twin.lines().map(|row| row.rsplitn(3, ',').last().unwrap().to_owned()).collect();
        (folder.read(&format!("models/{name}/sz.txt")), curve, by_requests)
    });
    assert_eq!(own, expected);
}

#[test]
fn a_first_row_of_words_does_not_displace_the_header() {
    let folder = Folder::new();
    folder.write("t", "key,op\nz,get\n".to_owned() + &(0..20).map(|key| format!("{key},get\n")).collect::<String>());
    assert_eq!(folder.json("info t")["requests"], 21);
}

#[test]
fn a_flag_that_has_no_effect_or_a_doubtful_result_gets_a_warning() {
    let folder = Folder::new();
    let rows: String =
        (0..900).map(|step: u64| format!("{step},k{},{}\n", step * step % 97, 900 + step % 97)).collect();
    folder
        .write("t", format!("time,key,size\n{rows}"))
        .write("keys", "a\nb\na\nc\n".repeat(9))
        .out("convert t -o t.bin");
    for (arguments, warning) in [
        ("mrc t.bin --time-unit ms --size-unit 512", "takes no size unit or time unit"),
        ("convert t -o - --warm-up 50%", "does not use --warm-up"),
        ("model t -o class --warm-up 50%", "does not use --warm-up"),
        ("tiers t --select even:2 --preset kneeliverse", "--preset is used only by a detector"),
        ("plan runs.csv --input a=0..1 --input b=0..1 --estimator spline", "spline is for a single input"),
        ("rank keys --by bytes --policy fifo", "those of requests are used"),
        ("timeline t --policy redis-lru --sizes 10", "sizes count keys"),
        ("mrc t --policy memcached --unit bytes --sizes 1KiB,50%", "takes at least"),
    ] {
        let outcome = folder.run(arguments);
        assert!(outcome.code == 0 && outcome.err.contains(warning), "{arguments}: {}", outcome.err);
    }
    folder.refuses(
        "buy t --origin 1ms --target 900us --device A:4:1us --device A:1:9us",
        2,
        "two devices are called A",
    );
    for (arguments, caption) in [
        ("tiers t --select even:2 --warm-up 50%", "50% warm-up"),
        ("timeline t --unit bytes --sizes 10KiB --sample-rate 0.5", "Sampled from 50"),
        ("timeline t --unit bytes --sizes 10KiB", "Size 10 KiB"),
        ("advise keys --by bytes", ">Miss ratio<"),
    ] {
        folder.out(&format!("{arguments} --plot a.svg"));
        assert!(folder.read("a.svg").contains(caption), "{arguments}");
    }
}

#[test]
#[cfg(unix)]
fn an_output_goes_through_a_link_whose_target_is_not_there_yet() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("real.csv", folder.path("link.csv")).unwrap();
    folder.write("keys", "a\nb\na\n").out("mrc keys -o link.csv");
    assert!(folder.path("link.csv").is_symlink() && folder.read("real.csv").starts_with("size,"));
}

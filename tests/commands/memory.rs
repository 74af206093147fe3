use super::*;

/// Three laps over `lines` lines, with one load in each execution of the block.
fn laps(lines: u64) -> String {
    (0..3 * lines)
        .map(|step| format!("SB 00401000\nI  00401000,4\n L {:08x},8\n", 0x10000 + step % lines * 64))
        .collect()
}

#[test]
fn a_trace_gives_the_model_beside_the_simulation_and_its_profile_gives_the_model_again() {
    let folder = Folder::new();
    let levels = "--level 256:full:64 --level 1K:full:64";
    let result = folder.write("t", laps(10)).json(&format!("memory t {levels} --write-profile p.dat --plot p.png"));
    let ratios = |result: &Value, kind: &str| [0, 1].map(|level| result["levels"][level][kind].as_f64());
    assert_eq!(
        (&result["references"], ratios(&result, "miss_ratio_model")),
        (&30.into(), [Some(1.0), Some(1.0 / 3.0)])
    );
    assert_eq!(ratios(&result, "miss_ratio_simulated"), ratios(&result, "miss_ratio_model"));
    assert!((result["latency_cycles"].as_f64().unwrap() - (12.0 * 2.0 + 210.0) / 3.0).abs() < 1e-9);
    assert_eq!(folder.piped(&format!("memory - {levels}"), laps(10)).out, folder.out(&format!("memory t {levels}")));

    let again = folder.json(&format!("memory p.dat {levels}"));
    assert_eq!(ratios(&again, "miss_ratio_simulated"), [None, None]);
    assert!((again["seconds"].as_f64().unwrap() / result["seconds"].as_f64().unwrap() - 1.0).abs() < 1e-12);
    folder.refuses("memory p.dat --level 1K:2:32", 1, "p.dat: the profile's granularity is 64-byte lines");
    assert!(folder.write("p.dat", "-1,0.5\n3,0.5\n").run("memory p.dat").err.contains("granularity is unknown"));
}

#[test]
fn exported_branches_give_back_the_traced_counts_and_two_traces_give_a_third() {
    let folder = Folder::new();
    folder.write("10", laps(10)).write("20", laps(20)).out("memory 20 --write-branches b.csv");
    assert_eq!(folder.json("memory 10 --counts b.csv")["references"], 60);
    let fitted = folder.json("memory 20 --fit-from 10 --level 2K:full:64");
    assert_eq!((&fitted["references"], &fitted["levels"][0]["miss_ratio_model"]), (&120.into(), &1.0.into()));
    assert!(fitted["levels"][0]["miss_ratio_simulated"].is_null() && fitted["input"] == "fitted");
}

#[test]
fn bad_input_names_its_cause() {
    let folder = Folder::new();
    folder.write("t", laps(4)).write("cut", laps(4) + " L 0001").write("counts-only", "SB 00401000\n");
    folder.write("endless.csv", "a,b,1\nb,a,1\n").write("short.csv", "from,to,probability\na,b,1/3\na,c,1/3\n");
    for (arguments, code, message) in [
        ("t --level 32KiB:7:64", 2, "not a whole number of sets"),
        ("t --level 32KiB:8:48", 2, "not a power of two"),
        ("t --machine pentium", 2, "is not one of haswell"),
        ("t --counts endless.csv", 1, "has no exit"),
        ("t --counts short.csv", 1, "short.csv: the probabilities of the branches from block \"a\" sum to 0.666667"),
        ("t --write-profile t", 1, "input file"),
        ("cut", 1, "cut: line 37: \" L 0001\""),
        ("counts-only", 1, "no loads or stores"),
    ] {
        folder.refuses(&format!("memory {arguments}"), code, message);
    }
}

#[test]
#[ignore = "needs Valgrind and a C compiler"]
fn real_programs_agree_with_cachegrind() {
    let folder = Folder::new();
    let run = |command: String| {
        let words: Vec<&str> = command.split(' ').collect();
        Command::new(words[0]).args(&words[1..]).current_dir(folder.path("")).assert().success();
    };
    let programs = [
        ("matrices", include_str!("../programs/matrices.c"), &[25, 50, 100][..]),
        ("options", include_str!("../programs/options.c"), &[16, 128]),
    ];
    for (name, source, sizes) in programs {
        folder.write("program.c", source);
        run(format!("cc -O1 -static -o {name} program.c -lm"));
        for size in sizes {
            run(format!(
                "valgrind --tool=lackey --trace-mem=yes --trace-superblocks=yes --vex-guest-chase=no --vex-iropt-unroll-thresh=0 --log-file=trace ./{name} {size}"
            ));
            for (bytes, ways) in [(32_768, 8), (4096, 4), (8192, 1)] {
                run(format!(
                    "valgrind --tool=cachegrind --cache-sim=yes --D1={bytes},{ways},64 --LL=262144,8,64 --cachegrind-out-file=counts ./{name} {size}"
                ));
                let counts = folder.read("counts");
                let words =
                    |start: &str| counts.lines().find_map(|line| line.strip_prefix(start)).unwrap().split_whitespace();
                let total = |events: [&str; 2]| {
                    words("events:")
                        .zip(words("summary:"))
                        .filter(|(event, _)| events.contains(event))
                        .map(|(_, count)| count.parse::<u64>().unwrap())
                        .sum::<u64>()
                };
                let result = folder.json(&format!("memory trace --level {bytes}:{ways}:64"));
                let references = total(["Dr", "Dw"]);
                let misses = total(["D1mr", "D1mw"]);
                let first = &result["levels"][0];
                assert_eq!(
                    (&result["references"], &first["misses_simulated"]),
                    (&references.into(), &misses.into()),
                    "{name} {size} {bytes}"
                );
                let gap = first["miss_ratio_model"].as_f64().unwrap() - misses as f64 / references as f64;
                assert!(ways != 8 || gap.abs() < 0.01, "{name} {size}: {gap}");
            }
        }
    }
}

#[test]
#[ignore = "needs Valgrind and a C compiler"]
fn blocks_are_named_from_a_position_independent_program_or_a_static_one() {
    let folder = Folder::new();
    let run = |line: &str| {
        let mut words = line.split_whitespace();
        assert_cmd::Command::new(words.next().unwrap()).current_dir(folder.path("")).args(words).assert().success();
    };
    folder.write("columns.c", include_str!("../programs/columns.c")).write("other.c", "int main(void) { return 0; }");
    run("cc -g -o other other.c");
    for linking in ["-fPIE -pie", "-static"] {
        run(&format!("cc -g -O1 {linking} -o columns columns.c"));
        run("valgrind --tool=lackey --trace-mem=yes --trace-superblocks=yes --vex-guest-chase=no \
             --vex-iropt-unroll-thresh=0 --log-file=trace.txt ./columns");
        let result = folder.json("memory trace.txt --program columns");
        let worst = &result["blocks"][0];
        assert!(worst["function"] == "walk" && worst["line"] == 9, "{worst}");
        assert!(worst["l1_misses_simulated"] == worst["references"], "{worst}");
        assert!(result["seconds_simulated"].as_f64() > result["seconds"].as_f64());
        assert!(folder.run("memory trace.txt").err.contains("the model is off"));
        folder.refuses("memory trace.txt --program other", 1, "another build");
    }
}

#[test]
fn no_output_replaces_the_trace_or_another_output() {
    let folder = Folder::new();
    let trace = "SB 00401000\n L 00100000,8\n".repeat(9);
    folder.write("t.json", &trace).write("other.json", "{}");
    folder.refuses("memory t.json --write-profile t", 1, "t.json: this is an input file");
    for outputs in ["-o a.svg --plot a.svg", "--write-profile p --write-branches p", "--write-profile p -o p.json"] {
        folder.refuses(&format!("memory t.json {outputs}"), 1, "they need two names");
    }
    folder.refuses("memory t.json --write-profile other", 1, "other.json: the profile's line size would be written");
    assert_eq!([folder.read("t.json"), folder.read("other.json")], [trace, "{}".to_owned()]);
}

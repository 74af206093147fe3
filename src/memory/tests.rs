use proptest::prelude::*;

use super::counts::Counts;
use super::*;
use crate::Progress;
use crate::base::error::Result;
use crate::base::input::Input;
use crate::testing::seeded;

pub(super) fn analysed(text: &str, setup: &ProgramSetup, lines: &[u64], geometries: &[Geometry]) -> Result<Analysed> {
    setup.read_input(Some(Input::from_bytes(text)?), lines, &[geometries.to_vec()], &Progress::default())
}

pub(super) fn program(text: &str, line: u64) -> Program {
    analysed(text, &ProgramSetup::default(), &[line], &[]).unwrap().program
}

fn counts(text: &str) -> Result<Counts> {
    Counts::read(Input::from_bytes(text)?)
}

#[test]
fn presets_are_possible() {
    assert!(Machine::presets().iter().all(|machine| machine.check().is_ok() && machine.operations.len() == 6));
}

#[test]
fn ppt_traces_are_read_in_both_forms_and_a_call_returns_to_its_block() {
    let raw = "BB START: 1\nLOAD: 0x100\nBB START: 2\nSTORE: 0x200\nBB DONE: 2\nLOAD: 0x108\nBB DONE: 1\n";
    let processed = raw.replace("LOAD: ", "").replace("STORE: ", "").replace(": 1", ": (main, entry)");
    for (text, name) in [(raw, "1"), (&processed, "(main, entry)")] {
        let Program { blocks, profiles, instructions, .. } = program(text, 64);
        assert_eq!(
            (blocks[1].name.as_str(), blocks[1].executions, blocks[1].references, instructions),
            (name, 1.0, 2.0, None)
        );
        assert_eq!(profiles, [ReuseProfile { cold: 2.0, reuses: vec![(1, 1.0)] }]);
    }
}

#[test]
fn an_access_across_two_lines_counts_once_at_the_larger_distance() {
    let profile = &program(" L 40,8\n L 200,8\n L 0,8\n L 3c,8\n L 7c,8\n", 64).profiles[0];
    assert_eq!(*profile, ReuseProfile { cold: 4.0, reuses: vec![(2, 1.0)] });
}

#[test]
fn sampling_keeps_every_block_and_stays_close() {
    let read = |sample_rate| {
        ProgramSetup { sample_rate, ..ProgramSetup::default() }
            .analyse(&[64], &[], &Progress::default())
            .unwrap()
            .program
    };
    let exact = read(1.0);
    let sampled = read(0.01);
    assert!(exact.references == sampled.references && exact.profiles != sampled.profiles);
    for geometry in Machine::default().geometries() {
        assert!((exact.profiles[0].miss_ratio(geometry) - sampled.profiles[0].miss_ratio(geometry)).abs() < 0.005);
    }
    let rare = analysed(
        "SB 1\n L 0,8\nSB 2\n L 0,8\n",
        &ProgramSetup { sample_rate: 0.01, ..ProgramSetup::default() },
        &[64],
        &[],
    );
    assert_eq!(rare.unwrap().program.profiles, [ReuseProfile { cold: 1.0, reuses: vec![(0, 1.0)] }]);
}

#[test]
fn every_kind_of_counts_file_gives_the_counts() {
    for text in [
        "SB 0000000a\nSB 0000000b\nSB 0000000b\nSB 0000000b\nSB 0000000b\n",
        "Count;Block;Remark\n1;0xA;once\n4;b;\n",
        "From,To,Probability\na,b,100%\nb,b,3/4\nb,end,0.25\n",
        "BasicBlock: a: (main, entry): 0.2\nBasicBlock: b: (main, loop): 0.8\n",
    ] {
        let counts = counts(text).unwrap();
        assert_eq!(["0000000a", "0000000b"].map(|block| counts.of(block)), [Some(1.0), Some(4.0)], "{text}");
    }
}

#[test]
fn an_address_that_a_spreadsheet_has_formatted_is_still_found() {
    assert_eq!(counts("block,count\n\"401,000\",7\n").unwrap().of("00401000"), Some(7.0));
}

#[test]
fn a_bad_profile_names_its_cause() {
    for (text, cause) in [
        ("-1,0.5\n2,0.2\n", "sum to 0.7000"),
        ("-1,0.5\n2.5,0.5\n", "line 2: the distance \"2.5\""),
        ("a\nb\n", "neither"),
    ] {
        let message = analysed(text, &ProgramSetup::default(), &[64], &[]).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_system_s_description_gives_the_data_caches() {
    let cpu = tempfile::tempdir().unwrap();
    for (index, values) in [
        ["1", "Data", "48K", "12", "64"],
        ["1", "Instruction", "32K", "8", "64"],
        ["2", "Unified", "1280K", "10", "64"],
    ]
    .iter()
    .enumerate()
    {
        let folder = cpu.path().join(format!("cache/index{index}"));
        std::fs::create_dir_all(&folder).unwrap();
        for (name, value) in
            ["level", "type", "size", "ways_of_associativity", "coherency_line_size"].iter().zip(values)
        {
            std::fs::write(folder.join(name), format!("{value}\n")).unwrap();
        }
    }
    let machine = host::described_in(cpu.path(), "cpu MHz\t\t: 2445.4\n").unwrap();
    let described: Vec<String> = machine.geometries().into_iter().map(Geometry::describe).collect();
    assert_eq!((described.join("; ").as_str(), machine.gigahertz), ("48 KiB, 12-way; 1.25 MiB, 10-way", 2.45));
    assert_eq!(host::described_in(&cpu.path().join("none"), ""), None);
}

proptest! {
    #![proptest_config(seeded(60))]

    /// Within a set, a reference hits if its distance among that set's lines is below the ways.
    #[test]
    fn the_simulation_equals_each_set_s_own_profile(lines in prop::collection::vec(0u64..700, 1..1500), ways in prop::sample::select(vec![1, 3, 8, 130]), sets in 1u64..4) {
        let trace = |lines: &[u64]| lines.iter().map(|line| format!(" L {:x},8\n", line * 64)).collect::<String>();
        let simulated = analysed(&trace(&lines), &ProgramSetup::default(), &[], &[Geometry { bytes: sets * ways * 64, ways, line: 64 }]).unwrap().simulated;
        let in_set = |set: u64| lines.iter().copied().filter(|line| line % sets == set).collect::<Vec<u64>>();
        let misses = (0..sets).map(in_set).filter(|own| !own.is_empty()).map(|own| {
            program(&trace(&own), 64).profiles[0].miss_ratio(Geometry { bytes: ways * 64, ways, line: 64 }) * own.len() as f64
        });
        prop_assert_eq!(simulated[0].misses[0], misses.sum::<f64>().round() as u64);
    }

    #[test]
    fn the_branches_of_any_walk_give_back_its_counts(walk in prop::collection::vec(0x4010a0u64..0x4010c0, 1..400)) {
        let program = program(&walk.iter().map(|block| format!("SB {block:08x}\n L 0,8\n")).collect::<String>(), 64);
        let counts = counts(&program.branches_text()).unwrap();
        prop_assert!(program.blocks[1..].iter().all(|block| (counts.of(&block.name).unwrap() - block.executions).abs() < 1e-9));
    }

    #[test]
    fn a_rounded_geometry_is_possible(bytes: u64, ways: u64, line in 0u64..5000, shift in 0u32..64) {
        let geometry = Geometry { bytes: bytes >> shift, ways: ways >> (63 - shift), line }.rounded();
        prop_assert!(geometry.check().is_ok());
    }
}

use super::*;

/// One block goes round 512 KiB five times, and another stays on one line.
fn write_trace(path: &Path) -> PathBuf {
    let step = |step: u64| {
        format!("SB 00401000\nI  00401000,4\n L {:08x},8\nSB 00401040\n S 00000040,8\n", 0x10_0000 + step % 8192 * 64)
    };
    std::fs::write(path, (0..5 * 8192).map(step).collect::<String>()).unwrap();
    path.to_owned()
}

fn microseconds(window: &Window) -> Vec<f64> {
    let labels = window.harness.query_all_by_label_contains("Predicted time").filter_map(|node| node.value());
    labels
        .map(|text| text.trim_start_matches("Predicted time ").split(" µs").next().unwrap().parse().unwrap())
        .collect()
}

#[test]
fn load_a_trace_enlarge_l2_and_see_the_time_fall() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_trace(&folder.join("laps.txt"))]);
    let before = microseconds(&window)[0];
    assert!(
        window.rows().iter().any(|row| row.starts_with("L2 256 KiB") && row.contains("| 50.00% |")),
        "{:?}",
        window.rows()
    );
    window.click("Compare");
    window.click("L2");
    window.type_into("Size value", "1024");
    let times = microseconds(&window);
    assert!(times[0] == before && times[1] < 0.9 * before, "{times:?}");
    assert!(window.rows().iter().any(|row| row.starts_with("L2 1 MiB") && row.contains("| 90.00% |")));

    window.click(&window.rows().into_iter().find(|row| row.starts_with("00401000 | 40,960")).unwrap());
    assert!(window.has("laps.txt: block 00401000") && window.has("with 20.00% cold"));
    window.click("Whole program");
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));
    assert!(std::fs::read_to_string(folder.join("s.ron")).unwrap().contains("Some(\"laps.txt\")"));

    let mut window = Window::open(&[&folder.join("s.ron")]);
    window.open_assumptions();
    assert!(microseconds(&window) == times && !window.has("The trace is not here"));
    std::fs::remove_file(folder.join("laps.txt")).unwrap();
    let mut window = Window::open(&[&folder.join("s.ron")]);
    window.open_assumptions();
    assert!(microseconds(&window) == times && window.has("The trace is not here"));
    window.type_into("Ways value", "2");
    assert!(window.has("By the model, which"));
    window.choose("Line", "32 bytes");
    assert!(window.has("kept no profile for 32-byte lines"));
    window.press(Modifiers::COMMAND, &[Key::Z]);
    window.click("Send to Curves");
    assert!(window.first_cells().iter().any(|size| size == "512.1 KiB"), "{:?}", window.rows());
}

#[test]
fn a_larger_input_is_marked_as_an_estimate_and_a_bad_file_can_be_left() {
    let (_guard, folder) = folder();
    std::fs::write(folder.join("counts.csv"), "block,count\n401000,1000000\n").unwrap();
    std::fs::write(folder.join("endless.csv"), "a,a,1\n").unwrap();
    let mut window = Window::open(&[&write_trace(&folder.join("laps.txt"))]);
    window.choose("Input", "Larger, reweighted");
    for (file, shown) in [("endless.csv", "has no exit"), ("counts.csv", "This is an estimate")] {
        window.click("Choose block counts…");
        window.enter_path(&folder.join(file));
        assert!(window.has(shown), "{file}");
    }
    assert!(window.has("1,040,960 references"));

    std::fs::write(folder.join("small.txt"), "SB 00401000\n L 00100000,8\n").unwrap();
    window.choose("Input", "Larger, fitted");
    window.click("Choose the smaller trace…");
    window.enter_path(&folder.join("small.txt"));
    window.type_into("Its input size", "50");
    assert!(window.has("no estimate until") && window.has("Predicted time"));
    window.type_into("Traced input size", "100");
    window.type_into("Estimate for size", "200");
    assert!(window.has("fitted to two smaller traces"));
}

#[test]
fn an_edited_machine_is_saved_as_a_preset() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_trace(&folder.join("laps.txt"))]);
    window.type_into("Ways value", "3");
    window.click("Processor");
    window.pause();
    window.harness.get_by_label("Save as preset").click_accesskit();
    window.settle();
    assert_eq!(window.app().preferences.machines[0].levels[0].geometry.describe(), "32.06 KiB, 3-way");
}

#[test]
fn the_time_and_the_blocks_follow_the_simulation_where_the_model_is_off() {
    let (_guard, folder) = folder();
    // Sixteen lines that share one set of L1 and of L2, whose eight ways they overflow.
    let laps = |stride: u64| {
        (0..16_000).map(|step| format!("SB 00401000\n L {:08x},8\n", step % 16 * stride)).collect::<String>()
    };
    std::fs::write(folder.join("a.txt"), laps(32_768)).unwrap();
    let mut window = Window::open(&[&folder.join("a.txt")]);
    assert!(
        window.has("L1 32 KiB | 0.00% | ≠99.90%")
            && window.has("00401000 | 16,000 | 16,000 | 16,000 | 16,000 | 16 | 16"),
        "{:?}",
        window.rows()
    );
    let conflicting = microseconds(&window)[0];
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));

    std::fs::write(folder.join("a.txt"), laps(64)).unwrap();
    let mut window = Window::open(&[&folder.join("s.ron")]);
    assert!(microseconds(&window)[0] < conflicting / 3.0, "a changed trace is read again");
    window.click("Choose the traced program…");
    window.enter_path(&folder.join("a.txt"));
    assert!(window.has("not a compiled program") && window.has("Predicted time"));
}

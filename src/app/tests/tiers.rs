use super::*;

const SURFACE: &str = "Miss surface";

/// A hot loop of 20 keys and a long one of 200, with no sizes.
fn two_loops() -> (TempDir, PathBuf, Window) {
    let (guard, folder) = folder();
    let keys: String = (0..8000)
        .map(|request| {
            if request % 2 == 0 { format!("hot{}\n", request / 2 % 20) } else { format!("long{}\n", request / 2 % 200) }
        })
        .collect();
    std::fs::write(folder.join("loops"), keys + &(0..280).map(|key| format!("once{key}\n")).collect::<String>())
        .unwrap();
    let mut window = Window::open(&[&folder.join("loops")]);
    window.click("Tiers");
    (guard, folder, window)
}

#[test]
fn compute_a_surface_turn_it_pick_a_point_and_read_a_recommendation() {
    let (_guard, folder, mut window) = two_loops();
    assert!(window.has("Best 20, ") && window.has("R 1.00") && window.has("L2's curve at L1 = 0"));
    let before = window.app().session.view.camera;
    let centre = window.harness.get_by_label(SURFACE).rect().center();
    window.drag(centre, centre + egui::vec2(-50.0, 50.0), PointerButton::Primary);
    let after = window.app().session.view.camera;
    assert_eq!(((after.yaw - before.yaw).round(), (after.pitch - before.pitch).round()), (20.0, 20.0));
    window.click_at(centre + egui::vec2(0.0, 40.0), PointerButton::Primary);
    assert!(window.has("L2's curve at L1 = ") && !window.has("L2's curve at L1 = 0"));
    window.click("Reset view");
    assert_eq!(window.app().session.view.camera, before);
    window.click("Log");
    let log = crate::tiers::Selection::LogSurface(50);
    let session = &window.app().session;
    let loaded = session.loaded(&session.document().sources[0]).unwrap();
    assert_eq!(loaded.explored(&Default::default(), &log).unwrap().points[1].sizes, [0, 1, 0]);
    window.click("Linear");
    window.click("Heat map");
    window.click(&window.rows()[0]);
    assert!(window.has("Heat map 1") && window.has("L2's curve at L1 ≈ 0"));

    window.harness.get_by_role_and_label(Role::Button, "Cost").click();
    window.settle();
    assert!(window.has("How large is an object?"));
    window.harness.get_by_label("Size of an object").focus();
    window.settle();
    window.enter("1 GiB");
    // 220 objects hold both loops, and 500 of 8,280 requests are first uses.
    assert!(
        window.has("The best for $27.00 is 220 GiB of NVMe, which costs $26.40 and gives a mean latency of 558 µs."),
        "{:?}",
        window.rows()
    );

    assert!(window.has("6.04% of this trace's requests miss at any size"));
    window.type_into("Target latency, ms value", "4.5");
    assert!(window.has("within 4.5 ms is 40 GiB of NVMe"));
    assert!(window.has("Writes and looking in a tier are free") && !window.has("may yet improve"));

    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));
    std::fs::remove_file(folder.join("loops")).unwrap();
    assert!(Window::open(&[&folder.join("s.ron")]).has("220 GiB of NVMe"), "results need no trace once they are saved");
}

#[test]
fn selections_stand_side_by_side_and_three_tiers_have_slices() {
    let (_guard, _, mut window) = two_loops();
    (0..3).for_each(|_| window.click("Add a selection"));
    assert!(
        window.has("Even4, 5 simulations: P 20")
            && window.has("Even13, 14 simulations: P 182")
            && window.has("Z-Method (kneeliverse), ")
    );
    window.choose("L2 policy", "ARC");
    assert!(window.has("Even4, 17 simulations: P 20"));
    window.click("Three");
    assert!(window.has("P 84") && window.has("Slice at L1 = 0") && window.has("L3's curve at L2 = 0"));
}

#[test]
fn table_one_is_computed_and_exported() {
    let (_guard, folder, mut window) = two_loops();
    window.click("Table I");
    window.click("Compute the table");
    assert!(window.has("Even50 | 2550 | 100.0 | ") && !window.rows().concat().contains('…'));
    window.click("Export…");
    window.enter_path(&folder.join("table.csv"));
    assert_eq!(std::fs::read_to_string(folder.join("table.csv")).unwrap().lines().count(), 17);

    window.harness.get_by_role_and_label(Role::CheckBox, "loops").click();
    window.until(|window| window.has("mean of 0 traces"));
    assert!(!window.has("Even50 | 2550"), "the means of other traces must go at once");
}

#[test]
fn a_curve_gives_no_second_tier_and_the_example_does() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    window.click("Tiers");
    assert!(window.has("A curve alone cannot give a second tier"));
    window.click("Two-tier example");
    window.click("Discard changes");
    assert!(window.has("Even13, 14 simulations: P 182"));
}

#[test]
fn the_prices_of_one_trace_are_neither_shown_nor_exported_for_another() {
    let (_guard, folder) = folder();
    let paths = [20, 300].map(|objects: u32| {
        let rows: String = (0..3000).map(|request| format!("k{},{}\n", request % objects, 1 << 30)).collect();
        let path = folder.join(format!("loop{objects}.csv"));
        std::fs::write(&path, format!("key,size\n{rows}")).unwrap();
        path
    });
    let mut window = Window::open(&[&paths[0], &paths[1]]);
    window.click("Tiers");
    window.harness.get_by_role_and_label(Role::Button, "Cost").click();
    window.settle();
    window.choose("Trace", "loop20.csv");
    window.choose("Trace", "loop300.csv");
    assert!(window.has("is 300 GiB of NVMe"));

    let source = window.app().session.document().sources[0].id;
    window.apply(Action::Select(crate::session::CurveId { source, name: String::new() }));
    window.apply(Action::WriteFigure(folder.join("cost.svg")));
    window.harness.step();
    assert!(!window.has("is 300 GiB of NVMe"), "the new prices cannot have arrived, and the old must be gone");
    window.settle();
    assert!(window.has("is 20 GiB of NVMe"));
    let svg = std::fs::read_to_string(folder.join("cost.svg")).unwrap();
    assert!(svg.contains("loop20.csv") && svg.contains("is 20 GiB of NVMe") && !svg.contains("300 GiB"));
}

use super::*;
use crate::tiers::TableOne;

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
    assert!(window.has("Best 20: ") && window.has("Sizes worth trying") && window.has("L2's curve at L1 = 0"));
    let before = window.app().session.view.camera;
    let centre = window.harness.get_by_label(SURFACE).rect().center();
    window.drag(centre, centre + egui::vec2(-50.0, 50.0), PointerButton::Primary);
    let after = window.app().session.view.camera;
    assert_eq!(((after.yaw - before.yaw).round(), (after.pitch - before.pitch).round()), (20.0, 20.0));
    window.click_at(centre + egui::vec2(0.0, 40.0), PointerButton::Primary);
    assert!(window.has("L2's curve at L1 = ") && !window.has("L2's curve at L1 = 0"));
    window.click("Fit");
    assert_eq!(window.app().session.view.camera, before);
    window.click("Log");
    let log = crate::tiers::Selection::LogSurface(50);
    let session = &window.app().session;
    let loaded = session.loaded(&session.document().sources[0]).unwrap();
    assert_eq!(loaded.explored(&Default::default(), &log).unwrap().points[1].sizes, [0, 1, 0]);
    window.click("Linear");
    window.click("Heat map");
    window.click("Points of Best 20");
    window.click(&window.rows()[0]);
    assert!(window.has("Heat map 1") && window.has("L2's curve at L1 = ") && !window.has("L1 ≈"));

    window.click_button("Cost");
    assert!(window.has("How large is an object?"));
    window.harness.get_by_label("Size of an object").focus();
    window.settle();
    window.enter("1 GiB");
    assert!(window.has("The fastest at any price") && !window.has("Cheapest") && !window.has("Fastest for"));
    window.type_text("Budget", "$27");
    // 220 objects hold both loops, and 500 of 8,280 requests are first uses.
    assert!(
        window.has("Fastest for $27.00: 220 GiB NVMe under LRU, for $26.40 and a mean latency of 558 µs."),
        "{:?}",
        window.rows()
    );

    window.open_assumptions();
    assert!(window.has("6.04% of this trace's reads miss at any size"));
    window.type_text("Target latency", "4.5");
    assert!(window.has("within 4.5 ms: 40 GiB NVMe"));
    assert!(window.has("Writes are free") && !window.has("Not final"));

    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));
    std::fs::remove_file(folder.join("loops")).unwrap();
    assert!(Window::open(&[&folder.join("s.ron")]).has(": 220 GiB NVMe"), "results need no trace once they are saved");
}

#[test]
fn prices_that_would_be_trifling_wait_for_the_deployment() {
    let (_guard, _, mut window) = two_loops();
    window.click_button("Cost");
    window.type_text("Size of an object", "1 KiB");
    assert!(window.has("What do you run?") && !window.has("$"));
    window.type_into("Workloads", "1,048,576");
    window.click("Show prices");
    window.type_text("Budget", "$27");
    assert!(window.has("220 GiB NVMe under LRU, for $26.40"));
    assert!(window.rows().iter().all(|row| !row.contains("none")));
}

#[test]
fn selections_stand_side_by_side_and_three_tiers_have_slices() {
    let (_guard, _, mut window) = two_loops();
    (0..3).for_each(|_| window.click("Add a selection"));
    assert!(
        window.has("Even4: 20 points from 5 simulations")
            && window.has("Even13: 182 points from 14 simulations")
            && window.has("Z-Method (kneeliverse): ")
    );
    window.choose("L2 policy", "ARC");
    assert!(window.has("Even4: 20 points from 17 simulations"));
    window.click("Three");
    assert!(window.has("84 points") && window.has("Slice at L1 = 0") && window.has("L3's curve at L2 = 0"));
    window.choose("L2 policy", "FIFO");
    let (_, loaded) = window.app().session.selected_trace().unwrap();
    assert!(
        loaded
            .explored
            .iter()
            .all(|each| each.hierarchy.tiers() == 3 || TableOne::needs(each, &TableOne::POLICIES.into(), &[]))
    );
}

#[test]
fn table_one_is_computed_and_exported() {
    let (_guard, folder, mut window) = two_loops();
    window.click("Methods");
    window.click("Compute the table");
    assert!(window.has("Even50 | 2550 | 100.0 | ") && !window.rows().concat().contains('…'));
    window.export("Tier table", &folder.join("table.csv"));
    assert_eq!(std::fs::read_to_string(folder.join("table.csv")).unwrap().lines().count(), 1 + 2 * 16);

    window.harness.get_by_role_and_label(Role::CheckBox, "loops").click();
    window.until(|window| window.has("mean of 0 traces"));
    assert!(!window.has("Even50 | 2550"), "the means of other traces must go at once");
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));
    assert!(Window::open(&[&folder.join("s.ron")]).has("mean of 0 traces"));
}

#[test]
fn table_one_goes_on_behind_other_pages_for_the_traces_and_policies_that_were_ticked() {
    let (_guard, folder, mut window) = two_loops();
    let add_trace = |window: &mut Window, name: &str, objects: u32| {
        std::fs::write(
            folder.join(name),
            (0..900).map(|request| format!("k{}\n", request * request % objects)).collect::<String>(),
        )
        .unwrap();
        window.drop_files([folder.join(name)]);
        window.go_to(Tab::Tiers);
    };
    add_trace(&mut window, "squares", 211);
    window.click("Methods");
    window.harness.get_by_role_and_label(Role::CheckBox, "ARC").click();
    window.in_menu("Add a policy", "FIFO");
    let view = &mut window.harness.state_mut().session.view;
    (view.wants_table_one, view.tier_page) = (true, crate::session::TierPage::Cost);
    window.settle();
    add_trace(&mut window, "later", 101);
    let session = &window.app().session;
    let of_fifo = |(_, loaded): (_, &crate::session::Loaded)| {
        loaded.explored.iter().filter(|each| each.hierarchy.policies[0] == crate::mrc::Policy::Fifo).count()
    };
    assert_eq!(session.replayable_traces().map(of_fifo).collect::<Vec<_>>(), [9, 9, 0]);
    window.click("Methods");
    assert!(
        window.has("All 36 runs are done") && window.has("FIFO + FIFO, mean of 2 traces") && !window.has("ARC + ARC")
    );
    assert!(
        window.first_cells().contains(&"squares".to_owned()) && !window.first_cells().contains(&"later".to_owned())
    );

    window.click("Figure");
    let svg = window.exported_picture(&folder.join("figure.svg"));
    assert!(
        ["loops, LRU + LRU", "squares, FIFO + FIFO", "Even13"].iter().all(|text| svg.contains(&format!(">{text}<")))
    );
    assert_eq!((svg.matches(" · HV ").count(), svg.matches(">182 points · HV ").count()), (16, 4));
    let radii = svg.split(" r=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect::<Vec<_>>();
    assert!(radii[..radii.len() - 2].iter().all(|radius| *radius == radii[0]), "one size, apart from the legend");
}

#[test]
fn the_view_says_when_one_tier_does_all_the_work() {
    let (_guard, folder) = folder();
    let keys =
        (1..20_000u64).map(|request| format!("k{}\n", 3000f64.powf((request as f64 * 0.618_034).fract()) as u64));
    std::fs::write(folder.join("skewed"), keys.collect::<String>()).unwrap();
    let mut window = Window::open(&[&folder.join("skewed")]);
    window.click("Tiers");
    assert!(window.has("One tier does all the work") && window.has("Two pay if L1 is faster and L2 is cheaper"));
    assert!(window.exported_picture(&folder.join("figure.svg")).contains("One tier does all the work"));
    window.choose("Selection 1", "Even grid");
    assert!(!window.has("One tier does all the work"));
}

#[test]
fn a_curve_gives_no_second_tier_and_the_example_does() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    window.click("Tiers");
    assert!(window.has("A curve alone cannot give a second tier"));
    window.click("Two-tier example");
    window.click("Discard changes");
    assert!(window.has("Even13: 182 points from 14 simulations"));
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
    window.click_button("Cost");
    window.type_text("Budget", "$40");
    window.choose("Trace", "loop20.csv");
    window.choose("Trace", "loop300.csv");
    assert!(window.has(": 300 GiB NVMe"));

    window.drop_files([write_curve(&folder.join("curve.csv"), &[(500, 0.1)])]);
    assert_eq!(window.app().session.selected_trace().unwrap().0.name, "loop300.csv", "a curve is no other trace");
    window.click("Tiers");

    let source = window.app().session.document().sources[0].id;
    window.apply(Action::Select(crate::session::CurveId::first_of(source)));
    window.harness.step();
    assert!(!window.has(": 300 GiB NVMe"), "the new prices cannot have arrived, and the old must be gone");
    window.settle();
    assert!(window.has(": 20 GiB NVMe"));
    let svg = window.exported_picture(&folder.join("cost.svg"));
    assert!(svg.contains("loop20.csv") && svg.contains(": 20 GiB NVMe") && !svg.contains("300 GiB"));
}

#[test]
fn a_buyer_compares_whole_drives_on_many_nodes_with_what_they_have() {
    let (_guard, folder) = folder();
    let row = |time: u32| format!("{time},k{},{},{}\n", time % 301, 1 << 30, if time % 5 == 4 { "set" } else { "get" });
    std::fs::write(folder.join("t.csv"), format!("time,key,size,op\n{}", (0..9030).map(row).collect::<String>()))
        .unwrap();
    let mut window = Window::open(&[&folder.join("t.csv")]);
    window.click("Tiers");
    window.click_button("Cost");
    window.type_into("Nodes", "10");
    window.click("Whole modules and drives");
    window.type_text("L1 device: Have today", "320 GiB");
    window.type_text("Target latency", "1");
    assert!(window.has("Cheapest within 1 ms: nothing to add"), "what one has is taken to be paid for");
    window.click("L1 device is owned");
    assert!(window.has("Decided by NVMe's endurance"));
    window.click("Within their ratings");
    assert!(window.has("Today: 320 GiB DRAM on each of 10 nodes under LRU, for $12,800"));
    assert!(window.has("Cheapest within 1 ms: 512 GiB NVMe on each of 10 nodes under LRU, for $614 "));
    assert!(window.has("$12,186 less, "));

    window.type_into("L2 device price", "0.24");
    assert!(window.has("for $1,229 "));
    window.harness.get_by_role_and_label(Role::ComboBox, "L2 device").click();
    window.settle();
    window.click_button("NVMe");
    assert!(window.has("for $614 "), "picking a device again restores its figures");

    window.choose("Writes", "Write-through");
    assert!(window.has("Nothing reaches 1 ms"), "a fifth of the requests wait 8 ms");
    window.choose("Writes", "Write-back");
    assert!(window.has("Cheapest within 1 ms: 512 GiB NVMe") && window.has("drive writes (rated 1)"));

    assert!(!window.has("Keep what you have"));
    window.choose("Writes", "Not priced");
    window.type_text("L1 device: Have today", "0 B");
    window.type_text("L2 device: Have today", "320 GiB");
    window.click("L2 device is owned");
    assert!(window.has("Keep what you have"), "no drive that is sold is as cheap");
}

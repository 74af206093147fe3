use super::*;
use crate::base::named::Named;
use crate::base::units::SizeUnit;
use crate::curve::SizeAxis;
use crate::knee::Method;
use crate::mrc::Policy;

const STEPS: [(u32, f64); 3] = [(200, 0.88), (500, 0.4), (800, 0.1)];

#[test]
fn open_a_file_drag_a_slider_save_reopen_and_undo() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[]);
    window.press(Modifiers::COMMAND, &[Key::L]);
    window.enter_path(&write_curve(&folder.join("steps.csv"), &STEPS));
    assert_eq!(window.app().session.document().sources.len(), 1, "the demo makes way");
    assert_eq!(window.rows()[1], "500 | 40.00% | 48 pp | 0.16 pp | 1");
    assert_eq!(window.first_cells(), ["200", "500", "800"]);

    let rail = window.harness.get_by_role_and_label(Role::Slider, "Least drop").rect();
    window.button(rail.center(), PointerButton::Primary, true);
    window.harness.hover_at(rail.left_center().lerp(rail.right_center(), 0.8));
    window.settle();
    assert_eq!(window.first_cells(), ["500", "800"], "knees follow the slider before it is let go");
    window.button(rail.left_center().lerp(rail.right_center(), 0.8), PointerButton::Primary, false);
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("work"));
    assert!(window.has("Saved in work.ron"));

    std::fs::remove_file(folder.join("steps.csv")).unwrap();
    assert_eq!(Window::open(&[&folder.join("work.ron")]).first_cells(), ["500", "800"]);
    window.press(Modifiers::COMMAND, &[Key::Z]);
    assert_eq!(window.first_cells(), ["200", "500", "800"], "the whole drag is one step");
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, &[Key::Z]);
    assert_eq!(window.first_cells(), ["500", "800"]);
}

#[test]
fn the_demo_has_cliffs_an_elbow_and_an_arc_hump() {
    let window = Window::open(&[]);
    assert!(window.has("Database with reports") && window.rows().len() >= 3);
    let curves: Vec<_> = window.app().session.curves().collect();
    assert!(curves.len() == 8 && curves.iter().all(|open| open.entry.is_complete));
    let rises = |ratios: &[f64]| ratios.windows(2).any(|pair| pair[1] > pair[0] + 0.02);
    assert!(
        curves.iter().any(|open| open.entry.policy == Some(Policy::Arc) && rises(open.entry.data.curve.miss_ratios()))
    );
}

#[test]
fn the_table_and_the_plot_share_a_selection_and_the_plot_can_be_moved() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("steps.csv"), &STEPS)]);
    let selected = |window: &Window| {
        window
            .harness
            .query_all_by_role(Role::Row)
            .position(|row| row.accesskit_node().toggled() == Some(egui::accesskit::Toggled::True))
    };
    let [first, second, third] = [200.0, 500.0, 800.0].map(|size| window.at("Plot of curves", size));
    window.click_at(second, PointerButton::Primary);
    assert_eq!(selected(&window), Some(1));
    window.keys(&[Key::Period]);
    assert_eq!(selected(&window), Some(2));

    let sizes = |window: &Window| {
        window.app().session.view.bounds.map(|bounds| bounds.map(|corner| (corner[0] / 10.0).round() * 10.0))
    };
    window.drag(first, third, PointerButton::Secondary);
    assert_eq!(sizes(&window), Some([200.0, 800.0]));
    window.keys(&[Key::F]);
    window.drag(second, first, PointerButton::Primary);
    assert_eq!(sizes(&window), Some([280.0, 1320.0]));
    window.in_menu("Axes", "Hits");
    assert!(window.rows()[1].starts_with("500 | 60.00%"));
}

#[test]
fn every_method_can_be_chosen_and_the_stages_name_each_filter() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("steps.csv"), &STEPS)]);
    for &method in Method::ALL.iter().rev() {
        window.choose("Knees by", method.title());
        assert!(window.first_cells().contains(&"500".to_owned()), "{method}: {:?}", window.rows());
    }
    window.choose("Knees by", "Fusion");
    window.click("Stages");
    assert!(
        window.rows()[0].starts_with("199 | 95.00% | × Cliff top")
            && window.rows()[1].starts_with("200 | 88.00% | ● Knee"),
        "{:?}",
        window.rows()
    );
    window.click("Compare detectors");
    window.export("Knees", &folder.join("knees"));
    let text = std::fs::read_to_string(folder.join("knees.csv")).unwrap();
    assert!(
        text.starts_with("size,miss_ratio,gain,")
            && text.contains(",fusion,steps.csv")
            && text.contains(",z,steps.csv"),
        "{text}"
    );
}

#[test]
fn an_unsure_trace_is_asked_about_and_other_policies_are_one_click_away() {
    let (_guard, folder) = folder();
    let rows: String = (0..600).map(|request| format!("t{request},thing{},x\n", request % 30)).collect();
    std::fs::write(folder.join("odd.csv"), format!("when,what,time\n{rows}")).unwrap();
    let mut window = Window::open(&[&folder.join("odd.csv")]);
    assert!(window.has("Cannot tell which column holds the keys"));
    window.choose("Key", "what");
    assert!(window.has("The first 600 references name 30 objects"));
    window.click("Read");
    window.in_menu("Policies", "Compare a handful");
    assert_eq!(window.app().session.curves().count(), Policy::handful(Default::default()).len());
    assert!(window.has("Legend: Belady (bound)"));
    window.click("Summary");
    assert!(window.has("key: what") && window.has("5.00%"));
}

#[test]
fn a_ranking_names_its_own_traces_while_a_newer_one_is_computed() {
    let mut window = Window::open(&[]);
    window.click("All traces");
    let arc_row = |window: &Window| window.rows().into_iter().find(|row| row.starts_with("ARC")).unwrap();
    let before = arc_row(&window);
    assert!(before.contains(" of 4"), "{before}");
    window.apply(Action::Change(Box::new(|workspace| {
        workspace.session.edit(crate::session::Gesture::Single, |document| drop(document.sources.remove(0)));
    })));
    window.harness.step();
    assert_eq!(arc_row(&window), before);
    assert!(window.harness.get_by_label("Export chart").accesskit_node().is_disabled());
    window.settle();
    assert!(arc_row(&window).contains(" of 3"));
    assert!(!window.harness.get_by_label("Export chart").accesskit_node().is_disabled());
}

#[test]
fn an_exported_figure_has_every_entry_of_the_windows_legend() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[]);
    for tab in [Tab::Curves, Tab::Traffic, Tab::Score, Tab::Plan, Tab::Memory, Tab::Tiers] {
        window.go_to(tab);
        if tab == Tab::Plan {
            window.type_text("Result", "7");
        }
        if tab == Tab::Tiers {
            window.click_button("Cost");
        }
        let names = window.legend();
        let svg = window.exported_picture(&folder.join(format!("{tab}.svg")));
        assert!(!names.is_empty(), "{tab}");
        for name in &names {
            assert!(svg.contains(&format!(">{name}<")), "{tab} lacks {name}");
        }
    }
}

#[test]
fn compared_detectors_get_a_lane_each_and_a_table_of_who_found_what() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("steps.csv"), &STEPS)]);
    let lanes = |window: &Window| window.harness.query_all_by_label_contains("Lane of ").count();
    assert_eq!(lanes(&window), 0);
    window.click("Compare detectors");
    assert!(lanes(&window) == 4 && window.has("Lane of Bend: 3 knees"));
    let row = window.rows().into_iter().find(|row| row.starts_with("500 | 40.00%")).unwrap();
    assert!(row.contains(" of 4 | Bend, Z-Method"), "{row}");
    window.click("Compare detectors");
    assert_eq!(lanes(&window), 0);
}

#[test]
fn the_plot_names_its_knees_the_target_and_the_simplified_curve() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("steps.csv"), &STEPS)]);
    window.type_text("My target", "20% misses");
    let svg = window.exported_picture(&folder.join("plot.svg"));
    for words in [">500 · 40%<", ">Target 20% at 800<", ">Simplified (RDP), 8 points<"] {
        assert!(svg.contains(words), "{words}");
    }
}

#[test]
fn the_data_chooses_the_axis_and_the_axis_changes_no_knee() {
    let (_guard, folder) = folder();
    let axis = |window: &Window| window.app().session.view.axis;
    assert_eq!(axis(&Window::open(&[&write_curve(&folder.join("steps.csv"), &STEPS)])), SizeAxis::Linear);
    let mut window = Window::open(&[&write_curve(&folder.join("l.csv"), &[(10, 0.3), (700, 0.2), (720, 0.1)])]);
    assert_eq!(axis(&window), SizeAxis::Log);
    let knees = window.rows();
    window.in_menu("Axes", "Linear");
    assert!(axis(&window) == SizeAxis::Linear && window.rows() == knees && !window.has("found on the log axis"));
    window.click("More on knees");
    window.pause();
    window.click("Log");
    assert!(axis(&window) == SizeAxis::Linear && window.has("found on the log axis"));
}

#[test]
fn several_traces_share_one_unit_and_keep_their_names_apart() {
    let (_guard, folder) = folder();
    let paths = [("east", 30), ("west", 70)].map(|(place, objects): (&str, u32)| {
        std::fs::create_dir(folder.join(place)).unwrap();
        let rows: String = (0..900).map(|request| format!("k{},1024\n", request % objects)).collect();
        std::fs::write(folder.join(place).join("t.csv"), format!("key,size\n{rows}")).unwrap();
        folder.join(place).join("t.csv")
    });
    let mut window = Window::open(&[&paths[0], &paths[1]]);
    let units = |window: &Window| -> Vec<SizeUnit> {
        window.app().session.curves().map(|open| open.entry.data.curve.unit()).collect()
    };
    let names = window.legend();
    assert!(units(&window).iter().all(|&unit| unit == SizeUnit::Bytes), "a trace with sizes opens in bytes");
    assert!(names.iter().any(|name| name.contains("west")) && names[0] != names[1], "{names:?}");
    for (size, unit) in [("50 objects", SizeUnit::Objects), ("50 KiB", SizeUnit::Bytes)] {
        window.pause();
        window.type_text("My size", size);
        assert!(units(&window).iter().all(|&each| each == unit), "{size}");
        assert_eq!(window.legend()[..2], names[..2]);
    }
}

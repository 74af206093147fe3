use super::*;
use crate::base::named::Named;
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
    assert!(window.has("Database with reports (synthetic)") && window.rows().len() >= 3);
    let curves: Vec<_> = window.app().session.curves().collect();
    assert!(curves.len() == 6 && curves.iter().all(|open| open.entry.is_complete));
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
    window.click("Hit");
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
    window.click("More on knees");
    window.pause();
    window.harness.get_by_label("Overlay other methods").scroll_to_me();
    window.pause();
    window.click("Overlay other methods");
    window.pause();
    window.harness.get_by_label("Z-Method").scroll_to_me();
    window.pause();
    window.click("Z-Method");
    window.press(Modifiers::COMMAND, &[Key::E]);
    window.enter_path(&folder.join("knees"));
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
    window.click("Compare policies");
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
    assert!(before.contains(" of 3"), "{before}");
    window.apply(Action::Change(Box::new(|workspace| {
        workspace.session.edit(crate::session::Gesture::Single, |document| drop(document.sources.remove(0)));
    })));
    window.harness.step();
    assert_eq!(arc_row(&window), before);
    assert!(window.harness.get_by_label("Export chart…").accesskit_node().is_disabled());
    window.settle();
    assert!(arc_row(&window).contains(" of 2"));
    assert!(!window.harness.get_by_label("Export chart…").accesskit_node().is_disabled());
}

#[test]
fn an_exported_figure_has_every_entry_of_the_windows_legend() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[]);
    for view in ["Curves", "Traffic", "Plan", "Memory", "Tiers"] {
        window.click(view);
        if view == "Plan" {
            window.type_text("Result", "7");
        }
        if view == "Tiers" {
            window.harness.get_by_role_and_label(Role::Button, "Cost").click();
            window.settle();
        }
        let entries = window.harness.query_all_by_label_contains("Legend: ");
        let names: Vec<String> = entries.filter_map(|entry| entry.accesskit_node().label()).collect();
        window.apply(Action::WriteFigure(folder.join(format!("{view}.svg"))));
        window.settle();
        let svg = std::fs::read_to_string(folder.join(format!("{view}.svg"))).unwrap();
        assert!(!names.is_empty(), "{view}");
        for name in &names {
            assert!(svg.contains(&format!(">{}<", name.trim_start_matches("Legend: "))), "{view} lacks {name}");
        }
    }
}

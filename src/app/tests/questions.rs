//! The analyst's questions, each asked of an open trace in at most two actions, and what can be taken away.

use super::*;
use crate::base::named::Named;
use crate::base::units::AskedSize;
use crate::session::CurveLayout;
use crate::trace::Period;

/// One 4 KiB block a second. Ten loops over 100 blocks, which are read, and then four over 250 others, which are
/// written. So LRU misses everything below 100 blocks, 55% from there, and 17.5% from 250.
fn open_two_loops() -> (TempDir, PathBuf, Window) {
    let (guard, folder) = folder();
    let row = |time: u32| match time {
        0..1000 => format!("{time},read,{},4096\n", time % 100 * 4096),
        _ => format!("{time},write,{},4096\n", (100 + time % 250) * 4096),
    };
    let rows: String = (0..2000).map(row).collect();
    std::fs::write(folder.join("t.csv"), format!("time,op,offset,size\n{rows}")).unwrap();
    let window = Window::open(&[&folder.join("t.csv")]);
    (guard, folder, window)
}

fn right_click(window: &mut Window, label: &str) {
    let place = window.harness.get_all_by_label(label).next().unwrap().rect().center();
    window.click_at(place, PointerButton::Secondary);
}

fn names(window: &Window) -> Vec<String> {
    window.app().session.document().sources.iter().map(|source| source.caption()).collect()
}

#[test]
fn how_big_for_a_target() {
    let (_guard, _, mut window) = open_two_loops();
    window.type_text("My target", "30%");
    assert!(window.has("For 30% misses, LRU needs 1000 KiB."));
    window.pause();
    window.type_text("My target", "0.1");
    assert!(window.has("No size gets LRU to 10%. Its lowest is 17.50%."));
}

#[test]
fn what_doubling_buys() {
    let (_guard, _, mut window) = open_two_loops();
    window.type_text("My size", "512 KiB");
    assert!(window.has("At 512 KiB, LRU misses 55.00% of requests."));
    assert!(window.has("Doubling buys 37.50 points. Halving costs 45.00 points."));
    assert!(!window.has("just before a cliff") && !window.has("are first uses"));
    window.pause();
    window.type_text("My size", "900 KiB");
    assert!(window.has("You are just before a cliff: 100 KiB more, at 1000 KiB, buys 37.50 points."));
    window.pause();
    window.type_text("My size", "100%");
    assert!(window.has("100% of the misses at my size are first uses"));
    window.click("Over time");
    window.type_text("Warm-up", "20%");
    assert!(window.has("misses 15.6"), "250 of the last 1,600");
    window.click("Start from running");
    assert!(window.has("running)") && !window.has("are first uses"));
}

#[test]
fn which_policy_wins_at_my_size() {
    let (_guard, folder, mut window) = open_two_loops();
    window.type_text("My size", "137");
    window.in_menu("Policies", "Compare a handful");
    window.click("Answers");
    window.harness.set_size(egui::vec2(1280.0, 1400.0));
    window.settle();
    let rows = window.rows();
    for policy in [crate::mrc::Policy::Arc, crate::mrc::Policy::Belady] {
        let options = crate::mrc::MrcOptions { sizes: crate::mrc::Sizes::Given(vec![137]), ..Default::default() };
        let alone =
            crate::mrc::compute(&folder.join("t.csv"), &Default::default(), policy, &options, &Default::default());
        let ratio = crate::base::units::format_percent(alone.unwrap().curve.miss_ratios()[0]);
        assert!(
            rows.iter().any(|row| row.starts_with(policy.title()) && row.contains(&format!(" | {ratio} |"))),
            "{ratio} {rows:?}"
        );
    }
}

#[test]
fn whether_it_changes_over_time() {
    let (_guard, _, mut window) = open_two_loops();
    window.click("Over time");
    let strip = window.harness.get_by_label("Timeline").rect();
    window.drag(strip.lerp_inside([0.6, 0.5]), strip.lerp_inside([0.9, 0.5]), PointerButton::Primary);
    let session = &window.app().session;
    let Some(Period::Seconds { from, to: Some(to) }) = session.document().sources[1].settings.trace.period else {
        panic!("{:?}", names(&window))
    };
    assert!((from - 1200.0).abs() < 30.0 && (to - 1800.0).abs() < 30.0, "{from} to {to}");
    let period = &session.curves().last().unwrap().entry.data.curve;
    assert_eq!(period.miss_ratio_at(249.0), Some(1.0));
    assert_eq!(period.miss_ratio_at(250.0), Some(250.0 / (to.ceil() - from.ceil())));
    assert_eq!(window.harness.query_all_by_label_contains("Legend: LRU").count(), 2);
    window.click("Clear the period");
    assert_eq!(names(&window), ["t.csv"]);
}

#[test]
fn a_dragged_cursor_is_one_edit_and_is_saved() {
    let (_guard, folder, mut window) = open_two_loops();
    window.type_text("My size", "50");
    let from = window.harness.get_by_label("Cursor for my size").rect().center();
    window.drag(
        from,
        pos2(window.harness.get_by_label("Plot of curves").rect().center().x, from.y),
        PointerButton::Primary,
    );
    let asked = window.app().session.document().question.size;
    assert!(matches!(asked, Some(AskedSize::Bytes(bytes)) if bytes.abs_diff(175 * 4096) < 10 * 4096), "{asked:?}");
    assert!(window.has("misses 55.00%"));
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));
    assert_eq!(Window::open(&[&folder.join("s.ron")]).app().session.document().question.size, asked);
    window.press(Modifiers::COMMAND, &[Key::Z]);
    assert_eq!(window.app().session.document().question.size, Some(AskedSize::Count(50)));
}

#[test]
fn reads_only_can_lie_over_the_whole_trace_and_says_so() {
    let (_guard, _, mut window) = open_two_loops();
    right_click(&mut window, "t.csv");
    window.click("Duplicate with other options…");
    window.choose("Requests", "Reads only");
    window.click("Read");
    assert_eq!(names(&window), ["t.csv", "t.csv (reads only)"]);
    assert!(window.has("Legend: LRU (reads only)"));
}

#[test]
fn pasted_curves_are_renamed_recoloured_and_removed() {
    let (_guard, _, mut window) = open_two_loops();
    window.harness.event(Event::Paste("size\tmiss ratio\r\n10\t90%\r\n20\t40%\r\n30\t35%\r\n".to_owned()));
    window.settle();
    assert_eq!(window.app().session.selected().unwrap().entry.data.curve.miss_ratios(), [0.9, 0.4, 0.35]);
    right_click(&mut window, "Pasted 1");
    window.click("Colour 6");
    let session = &window.app().session;
    assert!(session.view.colours.contains(&(session.selected().unwrap().id(), 5)));
    right_click(&mut window, "Pasted 1");
    window.type_text("Name of the source", " (lab)");
    assert_eq!(names(&window), ["t.csv", "Pasted 1 (lab)"]);
    right_click(&mut window, "Pasted 1 (lab)");
    window.click("Remove");
    assert_eq!(names(&window), ["t.csv"]);
}

#[test]
fn curves_keep_their_colours_and_undo_restores_the_ticks() {
    let (_guard, folder, mut window) = open_two_loops();
    let files = ["w10.csv", "w2.csv"].map(|name| write_curve(&folder.join(name), &[(300, 0.4)]));
    window.drop_files(files);
    let top = |window: &Window, name: &str| window.harness.get_all_by_label(name).next().unwrap().rect().top();
    assert!(top(&window, "w2.csv") < top(&window, "w10.csv"));
    let ids = window.app().session.document().sources.iter().map(|source| source.id).collect();
    window.harness.state_mut().session.view.overlaid = ids;
    window.harness.state_mut().session.view.is_relative = true;
    window.harness.get_all_by_label("t.csv").next().unwrap().click();
    window.settle();
    assert_eq!(window.harness.query_all_by_label_contains("Legend: w").count(), 2);
    let before = window.app().session.view.clone();
    window.in_menu("Policies", "Compare a handful");
    assert!(!window.has("Legend: w2.csv"));
    window.press(Modifiers::COMMAND, &[Key::Z]);
    assert!(window.has("Undid") && window.has("policies") && window.has("Legend: w2.csv"));
    let after = &window.app().session.view;
    assert!(after.overlaid == before.overlaid && before.colours.iter().all(|colour| after.colours.contains(colour)));
}

#[test]
fn every_layout_exports_what_it_shows() {
    let (_guard, folder, mut window) = open_two_loops();
    window.type_text("My size", "512 KiB");
    window.in_menu("Policies", "Compare a handful");
    window.click("Export");
    window.keys(&[Key::Escape]);
    assert!(!window.has("Preview of the figure"));
    for (layout, text) in
        [(CurveLayout::Together, "512 KiB"), (CurveLayout::Difference, "LRU"), (CurveLayout::SideBySide, "each trace")]
    {
        window.harness.state_mut().session.view.layout = layout;
        window.settle();
        window.click("Export");
        assert!(window.has("Preview of the figure"));
        window.click("Export…");
        let path = folder.join(format!("{layout}.svg"));
        window.enter_path(&path);
        let svg = std::fs::read_to_string(path).unwrap();
        assert!(svg.contains(text) && svg.contains("2,000 references scored"), "{layout}");
    }
}

#[test]
fn a_report_stands_alone_and_keeps_the_users_text_as_text() {
    let (_guard, folder, mut window) = open_two_loops();
    window.type_text("My target", "30%");
    right_click(&mut window, "t.csv");
    window.type_text("Name of the source", "<script>&");
    window.command("export report");
    window.enter_path(&folder.join("r.html"));
    let html = std::fs::read_to_string(folder.join("r.html")).unwrap();
    for part in
        ["t.csv&lt;script&gt;&amp;", "LRU needs 1000 KiB", "Over time", "caches start empty", "kneescope advise"]
    {
        assert!(html.contains(part), "{part}");
    }
    assert!(!html.contains("<script") && !html.contains("src=\"http") && !html.contains("href=\"http"));
}

#[test]
fn the_copied_command_gives_the_same_answer() {
    use clap::Parser;

    let (_guard, folder, mut window) = open_two_loops();
    window.type_text("My size", "512 KiB");
    window.type_text("My target", "30");
    window.choose("Knees by", "Z-Method");
    window.click("Over time");
    window.type_text("Warm-up", "400");
    let session = &window.app().session;
    let mut words = session.arguments_for(session.selected_source().unwrap()).unwrap();
    let out = folder.join("out.json");
    words.extend(["--json", "-o", out.to_str().unwrap()].map(str::to_owned));
    let arguments = crate::cli::Arguments::try_parse_from(std::iter::once("kneescope".to_owned()).chain(words));
    arguments.unwrap().command.unwrap().run().unwrap();
    let answer: serde_json::Value = serde_json::from_slice(&std::fs::read(out).unwrap()).unwrap();
    assert_eq!((&answer["results"][0]["miss_ratio"], &answer["results"][0]["size"]), (&0.625.into(), &250.into()));
    assert!(window.has("misses 62.50%"));
}

#[test]
fn the_plot_and_the_panel_agree_where_large_objects_pass_a_small_cache_by() {
    let (_guard, folder) = folder();
    let round = |round: u32| (0..9).map(|key| format!("s{key},200\n")).chain([format!("large{round},65536\n")]);
    std::fs::write(folder.join("t.csv"), format!("key,size\n{}", (0..30).flat_map(round).collect::<String>())).unwrap();
    let mut window = Window::open(&[&folder.join("t.csv")]);
    window.type_text("My size", "4 KiB");
    window.type_text("My target", "20%");
    let plotted = &window.app().session.selected().unwrap().entry.data.curve;
    assert_eq!(plotted.miss_ratio_at(4096.0), Some(0.13));
    assert!(window.has("At 4 KiB, LRU misses 13.00% of requests."));
    assert!(window.has("For 20% misses, LRU needs 1.758 KiB."));
    window.open_assumptions();
    assert!(window.has("LRU rises by 87.00 points at 64 KiB, as objects of 64 KiB begin to fit"));
}

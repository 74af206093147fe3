//! A whole piece of work for each of the three kinds of user.

use std::fs;

use super::*;
use crate::app::apply::EXAMPLES;
use crate::tiers::Goal;
use crate::traffic::{Catalogue, Mix};

#[test]
fn an_analyst_compares_policies_on_five_traces_and_leaves_with_a_figure() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[]);
    let traces = ["=a <&>", "b", "c", "d", "é"].into_iter().zip(2u64..).map(|(name, step)| {
        fs::write(
            folder.join(name),
            (0..3000).map(|request: u64| format!("k{}\n", request * request % (101 * step))).collect::<String>(),
        )
        .unwrap();
        folder.join(name)
    });
    window.drop_files(traces);
    assert!(window.has("Legend: é · ARC") && !window.has("synthetic"));
    window.in_menu("Policies", "Compare a handful");
    assert!(window.has("Belady") && !window.has("Legend: é"));
    assert_eq!(window.first_cells()[0], "Belady", "{:?}", window.rows());
    for name in ["figure.svg", "figure.png", "figure.csv"] {
        window.export("Picture", &folder.join(name));
    }
    let svg = fs::read_to_string(folder.join("figure.svg")).unwrap();
    assert!(
        ["Cache size (objects)</text>", "Miss ratio</text>", "Belady (bound)</text>", "=a &lt;&amp;&gt;"]
            .iter()
            .all(|text| svg.contains(text)),
        "{svg}"
    );
    assert!(fs::read(folder.join("figure.png")).unwrap().starts_with(b"\x89PNG"));
    assert!(
        fs::read_to_string(folder.join("figure.csv"))
            .unwrap()
            .starts_with("curve,size,miss_ratio,unit\n'=a <&> · LRU,")
    );
    window.click("All traces");
    assert_eq!(window.rows().len(), 2);
    window.click("Policies");
    window.click("LFU");
    window.keys(&[Key::Escape]);
    window.click("Compare on all");
    let lfu = window.rows().into_iter().find(|row| row.starts_with("LFU")).unwrap();
    assert!(lfu.starts_with("LFU | 48.98% | 7.13% | ") && lfu.ends_with(" of 5 | 0.00% | =a <&>"), "{lfu}");
    window.click("Export chart");
    window.click("Export…");
    window.enter_path(&folder.join("savings.csv"));
    let savings = fs::read_to_string(folder.join("savings.csv")).unwrap();
    assert!(savings.lines().count() == 1 + 2 * 6 && savings.contains("\nMean,Belady,0.157"), "{savings}");
}

#[test]
fn a_curator_labels_twenty_curves_merges_a_colleague_and_finds_the_best_detector() {
    let (_guard, folder) = folder();
    fs::create_dir(folder.join("curves")).unwrap();
    for number in 0..20 {
        write_curve(&folder.join(format!("curves/{number:02}.csv")), &[(200 + 30 * number, 0.2)]);
    }
    let label = |name: &str, curves: usize| {
        let mut window = Window::open(&[&folder.join("curves")]);
        window.press(Modifiers::COMMAND, &[Key::Num4]);
        window.enter(name);
        for _ in 0..curves {
            window.press(Modifiers::SHIFT, &[Key::ArrowRight, Key::Space]);
            window.keys(&[Key::Enter]);
        }
        window
    };
    let mut colleague = label("second", 5);
    colleague.press(Modifiers::COMMAND, &[Key::S]);
    colleague.enter_path(&folder.join("second.ron"));
    let mut window = label("first", 20);
    assert!(window.has("20 of 20 done"));
    window.press(Modifiers::COMMAND, &[Key::I]);
    window.enter_path(&folder.join("second.ron"));
    window.press(Modifiers::COMMAND, &[Key::Num5]);
    assert!(window.has("first and second: F1 1.00 on 5 scored curves") && window.has("MCC on 20 labelled curves"));
    assert!(
        window.rows()[0].contains(" | 1.000 | ")
            && window.has("Bend shares the lead with a mean of 1.000, but that score is circular"),
        "{:?}",
        window.rows()
    );
}

#[test]
fn a_presenter_builds_a_mix_generates_it_and_ends_on_a_purchase_that_agrees_with_the_model() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    window.click("Traffic");
    window.keys(&[Key::F5]);
    assert!(window.harness.ctx.zoom_factor() > 1.1);
    assert!(!window.has("Generate…") && !window.has("File") && !window.has("Not saved"));
    window.keys(&[Key::F6]);
    window.click("video");
    assert!(window.app().session.document().traffic.classes.keys().eq(["images", "video", "web"]));
    window.type_into("Trace length", "8k");
    window.click("Generate…");
    window.enter_path(&folder.join("mix.csv"));
    window.keys(&[Key::F6]);
    assert!(window.has("This length is enough up to"), "an audience is told too");
    window.keys(&[Key::F6]);
    window.click("Open in Tiers");
    let before = window.app().session.view.camera;
    window.keys(&[Key::A, Key::ArrowDown]);
    assert!(window.has("Miss surface") && window.app().session.view.camera != before);
    window.click("Cost");
    window.click("Show prices");
    window.type_text("Target latency", "2");
    assert!(window.has("Nothing reaches 2 ms") && window.has("8,000 requests are too few"));
    assert!(window.has("The trace is too short to tell"));

    window.click("Use a long enough trace");
    assert!(window.has("Cheapest within 2 ms: ") && !window.has("too few") && !window.has("too short"));
    let session = &window.app().session;
    let findings = &session.selected_trace().unwrap().1.findings;
    let bought = findings.iter().find(|each| each.query.goal == Goal::Target(2000.0)).unwrap().answer().unwrap();
    let mix = Mix::new(&session.document().traffic, &Catalogue::new(&[]).unwrap()).unwrap();
    let largest = bought.bytes.into_iter().fold(0.0, f64::max);
    let modelled = mix.curve(&[largest / 2.0, largest]).miss_ratios()[1];
    assert!((bought.sizing.point.miss_ratio() - modelled).abs() < 0.005, "{bought:?} {modelled}");
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("talk.ron"));
    assert!(Window::open(&[&folder.join("talk.ron")]).has("Cheapest within 2 ms: "));
    window.keys(&[Key::Escape]);
    assert!(window.harness.ctx.zoom_factor() == 1.0 && window.has("File"));
}

#[test]
fn pinned_steps_are_saved_and_follow_a_presenters_keys() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    for (tab, caption) in [(Tab::Curves, "The cliff"), (Tab::Plan, "What to run next")] {
        window.go_to(tab);
        window.press(Modifiers::COMMAND, &[Key::P]);
        window.enter(caption);
    }
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("talk.ron"));
    let mut window = Window::open(&[&folder.join("talk.ron")]);
    for (key, tab, caption) in [
        (Key::F5, Tab::Curves, "The cliff"),
        (Key::PageDown, Tab::Plan, "What to run next"),
        (Key::ArrowRight, Tab::Plan, "What to run next"),
        (Key::ArrowLeft, Tab::Curves, "The cliff"),
    ] {
        window.keys(&[key]);
        assert!(window.app().session.view.tab == tab && window.has(caption), "{key:?}");
    }
}

#[test]
fn the_tour_visits_the_views_and_each_exports_its_plot_and_then_rests() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[]);
    window.click("Take the tour");
    for stop in 1..=12 {
        assert!(window.has(&format!("{stop} of 12")));
        assert_eq!(window.has("The highest mean MCC is"), stop == 9);
        window.until(|window| !window.has("The curve appears with"));
        for ending in ["svg", "csv"] {
            let path = folder.join(format!("{stop}.{ending}"));
            window.export("Picture", &path);
            assert!(path.is_file(), "{stop}.{ending}");
        }
        window.click(if stop < 12 { "Next" } else { "Finish" });
        window.harness.run_steps(900);
        let (is_live, context) = (window.has("The cache that you run"), &window.harness.ctx);
        assert_eq!(context.has_requested_repaint(), is_live, "{stop}: {:?}", context.repaint_causes());
    }
    assert!(!window.has("End the tour") && !window.has("Not saved"), "looking is no edit");
}

#[test]
fn the_arrow_key_alone_goes_through_the_whole_tour() {
    let mut window = Window::open(&[]);
    window.click("Take the tour");
    window.keys(&[Key::ArrowRight; 11]);
    assert!(window.has("12 of 12"));
}

#[test]
fn every_shipped_session_is_an_example_that_opens() {
    let shipped = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sessions")).unwrap();
    for text in shipped.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()) {
        assert!(EXAMPLES.contains(&text.as_str()) && crate::session::Snapshot::parse(&text).is_ok());
    }
}

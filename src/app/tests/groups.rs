//! What is in the cache, what to stop caching, and how to divide my size.

use super::*;
use crate::session::{GroupPage, Snapshot};

/// A Redis log whose client refills what it misses. Reports are large, and never asked for again.
fn redis_log(folder: &Path) -> PathBuf {
    let mut text = String::new();
    let mut is_stored = std::collections::HashSet::new();
    for step in 0..6000u32 {
        let (key, bytes) = match step % 10 {
            0 => (format!("report:{step}"), 6000),
            1..4 => (format!("user:{}:cart", step * 7919 % 301), 200),
            _ => (format!("user:{}:profile", step * 7907 % 499), 400),
        };
        let start = format!("{}.{:06} [0 10.0.0.1:5000]", 1_700_000_000 + step / 10, step % 10);
        text += &format!("{start} \"GET\" \"{key}\"\n");
        if is_stored.insert(key.clone()) {
            text += &format!("{start} \"SET\" \"{key}\" \"{}\"\n", "v".repeat(bytes));
        }
    }
    std::fs::write(folder.join("redis.log"), text).unwrap();
    folder.join("redis.log")
}

fn loops(folder: &Path) -> PathBuf {
    let keys: String = (0..600).map(|step| format!("small:{}\nlarge:{}\n", step % 30, step % 100)).collect();
    std::fs::write(folder.join("loops"), keys).unwrap();
    folder.join("loops")
}

impl Window {
    fn click_row(&mut self, start: &str) {
        let row = self.rows().into_iter().find(|row| row.starts_with(start)).unwrap();
        self.click(&row);
        self.pause();
    }
}

#[test]
fn which_prefix_to_stop_caching_takes_three_actions_from_an_open_log() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&redis_log(&folder)]);
    window.type_text("My size", "1400kb");
    window.click("Groups");
    assert_eq!(window.first_cells(), ["user", "report"]);
    assert!(
        window.has("What should I stop caching?")
            && window.has("Not storing report gives ≈")
            && window.has("Legend: report")
    );
    window.click("Try it");
    assert!(window.has("Legend: Redis LRU (not storing report)") && window.has("points fewer misses"));

    window.click("Remove the what-if");
    assert!(window.app().session.document().sources.len() == 1 && window.has("Try it"));
}

#[test]
fn a_click_shows_a_groups_keys_and_another_goes_into_its_prefix() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&redis_log(&folder)]);
    window.command("split by");
    assert!(window.has("What should I stop caching?"), "with no size of mine, another stands in");
    window.click_row("user");
    assert!(window.has(":profile") && window.has("Stop caching it"));
    window.type_text("Another TTL", "10 s");
    assert!(window.has("A TTL of 10 s for user gives") && window.has("points more misses"));
    window.click_row("user");
    assert_eq!(window.first_cells(), ["user:*:profile", "user:*:cart", "other"]);
    window.click("Back to all prefixes");
    window.choose("Split by", "Object size");
    assert_eq!(window.first_cells(), ["256B-1KiB", "64B-256B", "4KiB-16KiB"]);

    window.choose("Split by", "Pattern");
    window.type_text("Pattern", "(cart");
    assert!(window.has("is no regular expression: unclosed group"));
    window.keys(&[Key::Escape]);
    window.pause();
    window.type_text("Pattern", "(cart|profile)");
    window.click("Alone");
    assert_eq!(window.first_cells(), ["profile", "cart", "(none)"]);
    assert!(window.exported_picture(&folder.join("alone.svg")).contains(">cart<"));
}

#[test]
fn a_limit_on_sizes_is_pointed_out_where_it_gains() {
    let (_guard, folder) = folder();
    let row =
        |step: u32| if step.is_multiple_of(10) { format!("{step},50000\n") } else { format!("x{},100\n", step % 499) };
    std::fs::write(folder.join("t.csv"), format!("key,size\n{}", (0..9000).map(row).collect::<String>())).unwrap();
    let mut window = Window::open(&[&folder.join("t.csv")]);
    window.type_text("My size", "100 KiB");
    assert!(window.has("Storing nothing above 256 B gives 16% at 100 KiB, against 100%"));
    window.click("Try this limit");
    assert!(window.has("Legend: LRU (storing nothing above 256 B)") && window.has("Without the rule, that takes"));
    assert!(window.has("Storing nothing above 256 B gives 16% at 100 KiB, against 100%"));
}

#[test]
fn my_size_is_divided_and_the_shares_can_be_dragged() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&loops(&folder)]);
    window.type_text("My size", "40");
    window.click("Divide");
    assert_eq!(window.rows(), ["small | 100% | 40 | 5.0% | 100%", "large | 0% | 0 | 100% | 100%"]);
    assert!(window.has("Dividing pays: 48 points fewer misses"));

    let edge = window.harness.get_by_label("Edge between small and large").rect().center();
    window.drag(edge, edge - egui::vec2(400.0, 0.0), PointerButton::Primary);
    assert!(window.has("My shares") && window.rows()[0].ends_with(" | 100% | 100%"));
    window.click("Back to the best");

    window.type_text("My size", "110");
    window.click_row("large");
    window.type_into("Weight", "3");
    assert!(window.rows()[1].starts_with("large | 100% | 110 | "));
    window.type_text("My size", "130");
    window.type_into("Weight", "1");
    assert!(window.has("Dividing does not pay"));
    assert!(window.exported_picture(&folder.join("shares.svg")).contains("large · 100"));
}

#[test]
fn the_division_follows_my_size_in_the_same_frame() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&loops(&folder)]);
    window.type_text("My size", "40");
    window.click("Divide");
    let size = Some(crate::base::units::AskedSize::Count(130));
    window.harness.state_mut().session.edit(crate::session::Gesture::Single, |document| document.question.size = size);
    window.harness.step();
    assert!(window.rows()[1].starts_with("large | 77% | 100 | "), "{:?}", window.rows());
}

#[test]
fn open_curves_are_divided_too() {
    let (_guard, folder) = folder();
    let paths = [("a.csv", 300), ("b.csv", 600)].map(|(name, foot)| write_curve(&folder.join(name), &[(foot, 0.1)]));
    let mut window = Window::open(&[&paths[0], &paths[1]]);
    window.type_text("My size", "900");
    window.click("Divide");
    assert!(
        window.rows()[0].starts_with("a.csv | 33% | 300 | 10% | 10%")
            && window.rows()[1].starts_with("b.csv | 67% | 600 | 10% | 95.0%")
    );
    assert!(window.has("than equal shares") && window.has("does not say how busy"));
}

#[test]
fn groups_go_into_the_session_and_the_report_with_their_names_or_without() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&loops(&folder)]);
    window.type_text("My size", "30");
    window.click("Groups");
    window.click("Try it");
    let written = |window: &mut Window| {
        window.apply(Action::SaveAs(folder.join("s.ron")));
        window.settle();
        std::fs::remove_file(folder.join("r.html")).ok();
        window.export("Report", &folder.join("r.html"));
        ["s.ron", "r.html"].map(|name| std::fs::read_to_string(folder.join(name)).unwrap())
    };
    let [session, report] = written(&mut window);
    assert!(
        session.contains("\"large\"")
            && report.contains("<td>small:0</td>")
            && report.contains("Not storing large gives 52% at 30")
    );

    window.click("Leave names out");
    assert!(written(&mut window).iter().all(|text| !regex::Regex::new(r"\blarge\b|small:").unwrap().is_match(text)));
    assert_eq!(Snapshot::read(&folder.join("s.ron")).unwrap().0.view.group_page, Some(GroupPage::Shared));
    let again = Window::open(&[&folder.join("s.ron")]);
    assert!(
        again.has("Not storing #")
            && again.has(" gives 52% at 30")
            && again.first_cells().iter().all(|name| name.starts_with('#'))
    );
}

#[test]
fn the_tour_has_a_stop_that_ends_on_a_decision() {
    let mut window = Window::open(&[]);
    window.click("Take the tour");
    while !window.has("What to stop caching") {
        window.click("Next");
    }
    assert!(window.has("Not storing thumb gives"));
    window.click("Try it");
    assert!(window.has("points fewer misses"));
    window.click("Next");
    assert_eq!(window.app().session.selected_trace().unwrap().0.name, "Database with reports");
}

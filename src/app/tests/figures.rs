//! Every view's exported picture can be read.

use super::*;
use crate::session::{CurveLayout, Gesture, MemoryPage, TierPage, ViewState};

const LONG: &str =
    "a trace with a name that goes on and on, WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW";

type Look = fn(&mut ViewState);

/// In the smallest size and the largest, where the picture takes one. Exporting checks the text.
fn export_in_every_size(window: &mut Window, path: &Path) {
    for size in ["Column", "Slide"] {
        window.press(Modifiers::COMMAND, &[Key::E]);
        window.click("Picture");
        let has_sizes = window.harness.query_by_label(size).is_some();
        if has_sizes {
            window.click(size);
        }
        window.keys(&[Key::Escape]);
        std::fs::remove_file(path).ok();
        assert!(window.exported_picture(path).matches("<text ").count() > 8);
        if !has_sizes {
            break;
        }
    }
}

#[test]
fn no_text_in_any_views_picture_overlaps_or_leaves_the_page() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[]);
    window.harness.state_mut().session.edit(Gesture::Single, |document| {
        document.sources.truncate(2);
        document.sources[0].name = LONG.to_owned();
        document.detection.overlaid = vec![crate::knee::Method::Z, crate::knee::Method::KneedleRec];
    });
    let looks: [(Tab, Look); 12] = [
        (Tab::Curves, |_| {}),
        (Tab::Curves, |view| view.layout = CurveLayout::Difference),
        (Tab::Curves, |view| view.layout = CurveLayout::SideBySide),
        (Tab::Tiers, |_| {}),
        (Tab::Tiers, |view| view.tier_page = TierPage::HeatMap),
        (Tab::Tiers, |view| view.tier_page = TierPage::Cost),
        (Tab::Traffic, |_| {}),
        (Tab::Label, |_| {}),
        (Tab::Score, |_| {}),
        (Tab::Plan, |view| view.plan_subject = crate::session::PlanSubject::Family(crate::plan::Family::Bell)),
        (Tab::Memory, |view| view.memory_page = MemoryPage::Profile),
        (Tab::Memory, |view| view.memory_page = MemoryPage::Sizes),
    ];
    for (tab, look) in looks {
        look(&mut window.harness.state_mut().session.view);
        window.go_to(tab);
        export_in_every_size(&mut window, &folder.join("picture.svg"));
    }
}

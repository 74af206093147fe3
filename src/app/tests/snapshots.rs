//! The kit and the main views, compared with the pictures in `tests/snapshots`. `UPDATE_SNAPSHOTS=1` writes those anew.

use egui::{Theme, Ui};
use egui_kittest::{SnapshotOptions, SnapshotResults};
use lucide_icons::Icon;

use super::renderer::Renderer;
use super::*;
use crate::app::theme;
use crate::app::widgets::*;
use crate::curve::SizeAxis;
use crate::knee::Method;

/// Versions of the driver round the edges of a few shapes differently.
fn options() -> SnapshotOptions {
    SnapshotOptions::new().threshold(2.0).max_failed_pixels(20)
}

fn kit(ui: &mut Ui) {
    title(ui, "A title");
    card(ui, |ui| {
        let size = Typed { name: "Size", help: "", shown: Some("2.5 GiB".to_owned()), hint: "" };
        size.labelled(ui, "A field", |_| Ok(()));
        figure(ui, "26%", "of gets miss", "");
        stats(ui, &[("At half", "49%".to_owned()), ("At double", "8%".to_owned())]);
        warning(ui, "A warning");
        note(ui, "A note");
    });
    heading(ui, "A heading");
    Typed { name: "Target", help: "", shown: None, hint: "e.g. 30% misses" }.labelled(ui, "Empty", |_| Ok(()));
    refusal(ui, "A refusal");
    choose(ui, "A list", &mut Method::Bend);
    field(ui, "A switch", "", |ui| segmented(ui, SizeAxis::Log));
    Slider::new("A slider", "", 0.0..=90.0).suffix("°").show(ui, 24.0);
    ui.horizontal(|ui| [true, false].map(|is_on| toggle(ui, is_on, "A tick", "")));
    ui.horizontal(|ui| {
        ui.add(primary(ui, "Primary"));
        menu(ui, "A menu", "", |_| {});
        icon_button(ui, Icon::Scan, "An icon", "");
    });
    fold(ui, "A fold", "", |_| {});
}

#[test]
#[ignore = "needs a graphics driver"]
fn the_kit_looks_as_it_did_in_both_themes() {
    let mut results = SnapshotResults::new();
    for (name, shade) in [("kit-dark", Theme::Dark), ("kit-light", Theme::Light)] {
        let builder = Harness::builder().with_size([300.0, 480.0]).with_theme(shade).renderer(Renderer::new());
        let mut harness = builder.with_context_setup(theme::install).build_ui(kit);
        harness.run();
        results.add(harness.try_snapshot_options(name, &options()));
    }
}

#[test]
#[ignore = "needs a graphics driver"]
fn the_main_views_look_as_they_did() {
    let mut results = SnapshotResults::new();
    let mut window =
        Window::built_by(Harness::builder().renderer(Renderer::new()).with_render_cursor(false), &[], None);
    window.click("Compare detectors");
    for (name, tab, shade) in [
        ("curves", Tab::Curves, Theme::Dark),
        ("tiers", Tab::Tiers, Theme::Light),
        ("traffic", Tab::Traffic, Theme::Dark),
        ("score", Tab::Score, Theme::Light),
    ] {
        window.harness.ctx.set_theme(shade);
        window.harness.remove_cursor();
        window.go_to(tab);
        window.pause();
        results.add(window.harness.try_snapshot_options(name, &options()));
    }
}

//! The list of keys and mouse gestures.

use egui::{ScrollArea, Ui};

use crate::app::context::{Command, Scope, with_own_key_names};
use crate::app::widgets::{facts, heading};

const MOUSE: [(&str, &str); 8] = [
    ("Pan", "Drag"),
    ("Zoom", "Scroll"),
    ("Zoom one axis", "Shift or Alt+scroll"),
    ("Zoom to a box", "Right-drag, Ctrl+drag"),
    ("Fit", "Double-click"),
    ("Isolate a curve", "Alt+click its legend"),
    ("Label the floor of a cliff", "Shift+click"),
    ("Remove a label", "Right-click it"),
];

const TOUR: [(&str, &str); 3] =
    [("Next step", "→, PageDown"), ("Step before", "←, PageUp"), ("Leave the full screen", "Escape")];

pub(super) fn show(ui: &mut Ui) {
    let list = |ui: &mut Ui, title: &str, scope: Scope| {
        heading(ui, title);
        let egui_ctx = ui.ctx().clone();
        facts(
            ui,
            Command::all()
                .filter(|command| command.scope() == scope)
                .filter_map(|command| Some((command.title().trim_end_matches('…'), command.keys(&egui_ctx)?))),
        );
        ui.add_space(8.0);
    };
    ScrollArea::vertical().max_height(ui.ctx().content_rect().height() - 190.0).min_scrolled_height(440.0).show(
        ui,
        |ui| {
            ui.spacing_mut().item_spacing.x = 36.0;
            let egui_ctx = ui.ctx().clone();
            ui.columns_const(|[first, second, third]| {
                list(first, "Anywhere", Scope::Anywhere);
                list(second, "In plots", Scope::Plots);
                heading(second, "Mouse");
                facts(second, MOUSE.map(|(what, how)| (what, with_own_key_names(&egui_ctx, how))));
                list(third, "While labelling", Scope::Label);
                heading(third, "In review");
                facts(third, [("Take or drop a label", "1 to 9".to_owned())]);
                heading(first, "In a tour or a talk");
                facts(first, TOUR.map(|(what, how)| (what, how.to_owned())));
            });
        },
    );
}

//! The panels around a view's plot, which make way for it in a presentation.

use egui::{Panel, Ui};

use crate::app::context::Panels;
use crate::app::theme::side_frame;

/// What a table leaves for the plot and its headings.
const MIN_ROOM_ABOVE: f32 = 320.0;

impl Panels {
    /// A list that the user can widen.
    pub(in crate::app) fn list(self, ui: &mut Ui, name: &'static str, contents: impl FnOnce(&mut Ui)) {
        self.side(ui, Panel::left(name).default_size(250.0).size_range(220.0..=420.0), contents);
    }

    pub(in crate::app) fn form(self, ui: &mut Ui, name: &'static str, width: f32, contents: impl FnOnce(&mut Ui)) {
        self.side(ui, Panel::left(name).resizable(false).exact_size(width), contents);
    }

    pub(in crate::app) fn inspector(self, ui: &mut Ui, name: &'static str, contents: impl FnOnce(&mut Ui)) {
        self.side(ui, Panel::right(name).resizable(false).exact_size(284.0), contents);
    }

    pub(in crate::app) fn below(self, ui: &mut Ui, name: &'static str, height: f32, contents: impl FnOnce(&mut Ui)) {
        if self == Self::All {
            let panel = Panel::bottom(name).frame(side_frame(ui)).resizable(true);
            let tallest: f32 = (ui.available_height() - MIN_ROOM_ABOVE).max(height).min(520.0);
            panel.default_size(height).size_range(110.0..=tallest.max(110.0)).show(ui, |ui| {
                ui.take_available_height();
                contents(ui);
            });
        }
    }

    fn side(self, ui: &mut Ui, panel: Panel, contents: impl FnOnce(&mut Ui)) {
        if self != Self::None {
            panel.frame(side_frame(ui)).show(ui, contents);
        }
    }
}

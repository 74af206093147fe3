//! Text in the product's few styles.

use egui::{Align, Label, Layout, Response, RichText, Ui};
use lucide_icons::Icon;

use super::icon_before;
use crate::app::theme::{bold_font, palette, small_font, space, text_size};

pub(in crate::app) fn title(ui: &mut Ui, text: &str) -> Response {
    ui.add(Label::new(RichText::new(text).font(bold_font(ui, text_size::TITLE)).color(palette(ui).strong)).truncate())
}

pub(in crate::app) fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).font(bold_font(ui, text_size::BODY)).color(palette(ui).strong));
}

/// A heading with controls at the other end of its row, which are added from right to left.
pub(in crate::app) fn heading_with<R>(ui: &mut Ui, text: &str, controls: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        heading(ui, text);
        ui.with_layout(Layout::right_to_left(Align::Center), controls).inner
    });
    row.inner
}

/// The room between two groups of controls.
pub(in crate::app) fn section_gap(ui: &mut Ui) {
    ui.add(egui::Separator::default().spacing(space::PADDING));
}

pub(in crate::app) fn note(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.add(Label::new(RichText::new(text).font(small_font()).weak()).wrap())
}

/// For what changes a decision.
pub(in crate::app) fn warning(ui: &mut Ui, text: &str) -> Response {
    let colour = palette(ui).warning;
    icon_before(ui, Icon::TriangleAlert, colour, |ui| {
        ui.add(Label::new(RichText::new(text).font(small_font()).color(colour)).wrap())
    })
}

/// Names on the left, values on the right.
pub(in crate::app) fn facts<'a>(ui: &mut Ui, rows: impl IntoIterator<Item = (&'a str, String)>) {
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        ui.spacing_mut().item_spacing.y = 3.0;
        for (name, value) in rows {
            ui.horizontal(|ui| {
                ui.weak(name);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(Label::new(value).truncate()));
            });
        }
    });
}

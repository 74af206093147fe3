//! Cards, and the large figures that answers are given in.

use std::sync::Arc;

use egui::{Frame, Galley, Label, Margin, Response, RichText, Role, Sense, Ui, WidgetInfo, vec2};

use super::note;
use crate::app::theme::{body_font, bold_font, palette, space, text_size};

pub(in crate::app) fn card_frame(ui: &Ui) -> Frame {
    // White on off-white needs an edge.
    let edge = if ui.visuals().dark_mode { palette(ui).card } else { palette(ui).line };
    Frame::new().fill(palette(ui).card).stroke((1.0, edge)).corner_radius(8).inner_margin(Margin::symmetric(11, 9))
}

pub(in crate::app) fn card<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let shown = card_frame(ui).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.spacing_mut().item_spacing.y = space::TIGHT;
        contents(ui)
    });
    shown.inner
}

/// A card that starts with the name of what it answers.
pub(in crate::app) fn titled_card<R>(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui) -> R) -> R {
    card(ui, |ui| {
        ui.add(Label::new(RichText::new(title).weak()).truncate());
        contents(ui)
    })
}

/// Answers change while a slider below them is dragged. They keep their room until it is let go, so that it stays
/// under the pointer.
pub(in crate::app) fn steady(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let id = ui.make_persistent_id("steady height");
    let held: Option<f32> = ui.ctx().dragged_id().and(ui.data(|data| data.get_temp(id)));
    let shown = ui.vertical(|ui| {
        ui.set_min_height(held.unwrap_or(0.0));
        ui.spacing_mut().item_spacing.y = space::GAP;
        contents(ui);
    });
    ui.data_mut(|data| data.insert_temp(id, shown.response.rect.height()));
}

/// An answer in large type, with a few words after it. `sentence` says it in full, for the tooltip and screen readers.
pub(in crate::app) fn figure(ui: &mut Ui, value: &str, words: &str, sentence: &str) -> Response {
    let colours = palette(ui);
    let room: f32 = ui.available_width();
    let at_size = |size: f32| ui.painter().layout(value.to_owned(), bold_font(ui, size), colours.strong, room);
    let mut larger = [text_size::FIGURE, text_size::HEADLINE].into_iter().map(at_size);
    let value: Arc<Galley> = larger.find(|galley| galley.rows.len() == 1).unwrap_or_else(|| at_size(text_size::TITLE));
    let words: Arc<Galley> = ui.painter().layout(words.to_owned(), body_font(), colours.weak, room);
    let baseline = |galley: &Galley| galley.rows.first().and_then(|row| Some(row.glyphs.first()?.pos.y)).unwrap_or(0.0);
    let is_beside: bool = words.is_empty() || value.size().x + space::GAP + words.size().x <= room;
    let (offset, height) = if is_beside {
        (vec2(value.size().x + space::GAP, baseline(&value) - baseline(&words)), value.size().y)
    } else {
        (vec2(0.0, value.size().y), value.size().y + words.size().y)
    };
    let (rect, response) = ui.allocate_exact_size(vec2(room, height), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, sentence));
    ui.painter().galley(rect.min, value, colours.strong);
    ui.painter().galley(rect.min + offset, words, colours.weak);
    response.on_hover_text(sentence)
}

/// Lesser figures side by side, each under its name.
pub(in crate::app) fn stats(ui: &mut Ui, stats: &[(&str, String)]) {
    ui.columns(stats.len().max(1), |columns| {
        for (ui, (name, value)) in columns.iter_mut().zip(stats) {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.vertical(|ui| {
                note(ui, *name);
                let text = RichText::new(value).font(bold_font(ui, text_size::TITLE)).color(palette(ui).strong);
                ui.add(Label::new(text).truncate());
            });
        }
    });
}

//! What surrounds every view: menus, notices and the status bar.

mod menu;
mod notices;
mod pace;
mod places;
mod status;
mod tour;

use egui::{Align2, Context, FontId, Id, LayerId, Order};
pub(super) use menu::{Invitation, menu_bar};
pub(super) use notices::notice_strips;
pub(super) use status::{SaveState, status_bar};
pub(super) use tour::{focus_caption, is_live, tour, tour_keys, visit};

use super::theme::text_size;

pub(super) fn drop_hint(egui_ctx: &Context) {
    if egui_ctx.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = egui_ctx.layer_painter(LayerId::new(Order::Foreground, Id::unique("drop hint")));
        let style = egui_ctx.global_style();
        painter.rect_filled(egui_ctx.content_rect(), 0.0, style.visuals.panel_fill.gamma_multiply(0.85));
        painter.text(
            egui_ctx.content_rect().center(),
            Align2::CENTER_CENTER,
            "Drop to open",
            FontId::proportional(text_size::FIGURE),
            style.visuals.hyperlink_color,
        );
    }
}

//! What stands in for a result that is not there: progress, a failure, or an invitation.

use egui::{Rect, RichText, Role, Sense, Ui, WidgetInfo, vec2};

use super::note;
use crate::app::theme::{bold_font, palette, space, text_size};
use crate::base::error::{Error, Refusal};

/// A thin bar that keeps the window repainting while it is shown.
pub(in crate::app) fn progress_bar(ui: &mut Ui, width: f32, fraction: Option<f32>) {
    let (rect, response) = ui.allocate_exact_size(vec2(width, 5.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::ProgressIndicator, true, "Progress"));
    let wander = 0.375 * (1.0 + (ui.input(|input| input.time) * 2.0).sin() as f32);
    let (from, to) = fraction.map_or((wander, wander + 0.25), |fraction| (0.0, fraction));
    ui.painter().rect_filled(rect, 2.5, palette(ui).control);
    ui.painter().rect_filled(
        Rect::from_x_y_ranges(rect.left() + from * width..=rect.left() + to * width, rect.y_range()),
        2.5,
        palette(ui).accent,
    );
    ui.ctx().request_repaint_after_secs(0.1);
}

/// What a view says when it has nothing to show.
pub(in crate::app) fn empty_state(ui: &mut Ui, headline: &str, advice: &str, buttons: impl FnOnce(&mut Ui)) {
    ui.add_space(ui.available_height() * 0.3);
    ui.vertical_centered(|ui| {
        ui.set_max_width(ui.available_width().min(520.0));
        ui.label(RichText::new(headline).font(bold_font(ui, text_size::HEADLINE)).color(palette(ui).strong));
        ui.weak(advice);
        ui.add_space(space::GAP);
        buttons(ui);
    });
}

/// What a view says when the job that it waits for has failed or was cancelled. Returns whether to try again.
pub(in crate::app) fn failed_job(ui: &mut Ui, headline: &str, error: &Error) -> bool {
    let mut tries_again = false;
    empty_state(ui, headline, &error.in_words(), |ui| {
        tries_again = ui.button("Try again").on_hover_text("Compute it again").clicked();
    });
    tries_again
}

/// As [`failed_job`], in one line.
pub(in crate::app) fn failed_note(ui: &mut Ui, error: &Error) -> bool {
    let row = ui.horizontal_wrapped(|ui| {
        note(ui, format!("{}.", error.cause_in_words()));
        let is_changed: bool = error.refusal() == Some(Refusal::FileChanged);
        let (title, help) =
            if is_changed { ("Read again", "Read the file as it is now") } else { ("Try again", "Compute it again") };
        ui.button(title).on_hover_text(help).clicked()
    });
    row.inner
}

/// Fills the rest of a row. Returns whether Cancel was clicked.
pub(in crate::app) fn cancellable_progress(ui: &mut Ui, fraction: Option<f32>, help: &str) -> bool {
    progress_bar(ui, ui.available_width() - 76.0, fraction);
    ui.button("Cancel").on_hover_text(help).clicked()
}

//! The mark of something that is live, with the button that stops it.

use egui::{Label, Sense, Ui, vec2};

use crate::app::context::Run;
use crate::app::theme::palette;

/// Within a row.
pub(in crate::app) fn live_state(ui: &mut Ui, run: &Run) {
    let (dot, _) = ui.allocate_exact_size(vec2(8.0, 8.0), Sense::hover());
    ui.painter().circle_filled(
        dot.center(),
        4.0,
        if run.is_recording() { palette(ui).error } else { palette(ui).good },
    );
    ui.add(Label::new(run.in_words()).truncate());
    stop_button(ui, run);
}

pub(in crate::app) fn stop_button(ui: &mut Ui, run: &Run) {
    let help: &str = if run.is_recording() { "Hang up, and read the whole recording" } else { "Stop following it" };
    if ui.button("Stop").on_hover_text(help).clicked() {
        run.stop();
    }
}

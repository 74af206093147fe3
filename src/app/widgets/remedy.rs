//! The button that carries out the remedy of an error or a warning.

use egui::Ui;

use crate::app::context::{Action, ViewContext};
use crate::base::named::Named;
use crate::base::remedy::Remedy;
use crate::session::Source;

pub(in crate::app) const REMEDY_HELP: &str = "Read the source again with this change";

/// Nothing is shown if there is no remedy, or nothing to read again.
pub(in crate::app) fn remedy_button(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    remedy: Option<Remedy>,
    source: &Source,
) {
    if let Some(remedy) = remedy.filter(|_| source.can_be_read())
        && ui.small_button(remedy.title()).on_hover_text(REMEDY_HELP).clicked()
    {
        context.act(Action::of_remedy(remedy, source));
    }
}

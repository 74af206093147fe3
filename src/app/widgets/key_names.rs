//! The one switch that keeps the names of keys out of everything.

use egui::Ui;

use super::toggle;
use crate::app::context::ViewContext;

pub(in crate::app) fn key_names_switch(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let help = "Figures and reports hold the names of groups and keys, and a session those that a rule or a share names. \
                This puts a hash in place of each";
    if let Some(hides) = toggle(ui, context.session.document().hides_key_names, "Leave names out", help) {
        context.change(move |workspace| workspace.session.set_hides_key_names(hides));
    }
}

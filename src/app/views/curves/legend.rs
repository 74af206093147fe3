//! The legend, where a click hides a curve.

use egui::Ui;

use super::plotted::{Line, Plotted};
use super::units;
use crate::app::context::ViewContext;
use crate::app::context::with_own_key_names;
use crate::app::widgets::{legend_entry, legend_row, note};
use crate::figure::LegendEntry;

/// More entries than this would crowd out the plot; the list of sources has them all.
const MAX_ENTRIES: usize = 18;

/// `entries` has one for each line, and then any others.
pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>, entries: &[LegendEntry]) {
    legend_row(ui, |ui| {
        for (line, entry) in plotted.lines.iter().zip(entries).take(MAX_ENTRIES) {
            let help: String = with_own_key_names(ui.ctx(), "Click to hide or show. Alt+click shows it alone");
            if legend_entry(ui, entry).on_hover_text(help).clicked() {
                if ui.input(|input| input.modifiers.alt) {
                    isolate(context, plotted, line)
                } else {
                    toggle(context, line)
                }
            }
        }
        if plotted.lines.len() > MAX_ENTRIES {
            note(ui, format!("and {} more", plotted.lines.len() - MAX_ENTRIES));
        }
        for entry in entries[plotted.lines.len()..].iter().filter(|entry| !entry.is_for_file_only) {
            legend_entry(ui, entry);
        }
    });
    if let Some(left_out) = &plotted.left_out {
        let fix = units::way_to_share(context, plotted);
        ui.horizontal_wrapped(|ui| {
            note(ui, left_out);
            if ui.button(fix.title).on_hover_text(fix.help).clicked() {
                context.act(fix.action);
            }
        });
    }
}

fn toggle(context: &mut ViewContext<'_>, line: &Line<'_>) {
    let id = line.open.id();
    context.look(move |view| {
        if !view.hidden.remove(&id) {
            view.hidden.insert(id);
        }
    });
}

/// Shows the line alone, or all of them if it is alone already.
fn isolate(context: &mut ViewContext<'_>, plotted: &Plotted<'_>, line: &Line<'_>) {
    if !line.is_hidden && plotted.shown().count() == 1 {
        return context.look(|view| view.hidden.clear());
    }
    let id = line.open.id();
    let others = plotted.lines.iter().map(|line| line.open.id()).filter(|other| *other != id).collect();
    context.look(move |view| {
        view.hidden = others;
        view.selected = Some(id);
    });
}

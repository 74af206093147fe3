//! The bar above the plot, and the legend.

use egui::{Align, Layout, Ui, vec2};

use super::plotted::{Line, Plotted};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{legend_entry, segmented, segmented_among, title};
use crate::base::named::Named;
use crate::curve::Values;
use crate::figure::LegendEntry;
use crate::knee::Method;
use crate::session::Weighting;

/// More entries than this would crowd out the plot; the library lists them all.
const MAX_ENTRIES: usize = 18;

pub(super) fn toolbar(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>) {
    let view = &context.session.view;
    ui.allocate_ui_with_layout(vec2(ui.available_width(), 24.0), Layout::right_to_left(Align::Center), |ui| {
        ui.add_enabled_ui(view.bounds.is_some(), |ui| Command::Fit.button(ui, context));
        if let Some(axis) = segmented(ui, view.axis) {
            context.set_size_axis(axis);
        }
        if let Some(values) = segmented_among(
            ui,
            view.values,
            [(Values::Miss, "Miss", Values::Miss.help()), (Values::Hit, "Hit", Values::Hit.help())],
        ) {
            context.look(move |view| {
                view.values = values;
                view.bounds = view.bounds.map(|[low, high]| [[low[0], 1.0 - high[1]], [high[0], 1.0 - low[1]]]);
            });
        }
        if let Some(weighting) = (plotted.has_byte_ratios || view.weighting == Weighting::Bytes)
            .then(|| segmented(ui, view.weighting))
            .flatten()
        {
            context.look(move |view| {
                view.weighting = weighting;
                view.bounds = None;
            });
        }
        super::layouts::menu(ui, context, plotted);
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| title(ui, &super::export::title_of(plotted)));
    });
}

/// `entries` has one for each line, then one for each of the `methods`, and then any others.
pub(super) fn show(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    plotted: &Plotted<'_>,
    entries: &[LegendEntry],
    methods: &[Method],
) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(12.0, 0.0);
        ui.spacing_mut().interact_size.y = 20.0;
        for (line, entry) in plotted.lines.iter().zip(entries).take(MAX_ENTRIES) {
            if legend_entry(ui, entry).on_hover_text("Click to hide or show. Alt+click shows it alone").clicked() {
                if ui.input(|input| input.modifiers.alt) {
                    isolate(context, plotted, line)
                } else {
                    toggle(context, line)
                }
            }
        }
        if plotted.lines.len() > MAX_ENTRIES {
            ui.small(format!("and {} more", plotted.lines.len() - MAX_ENTRIES));
        }
        for (method, entry) in methods.iter().zip(&entries[plotted.lines.len()..]) {
            legend_entry(ui, entry).on_hover_text(method.help());
        }
        for entry in entries[plotted.lines.len() + methods.len()..].iter().filter(|entry| !entry.is_for_file_only) {
            legend_entry(ui, entry);
        }
        if let Some(left_out) = &plotted.left_out {
            let text = egui::RichText::new(left_out).size(12.0).color(palette(ui).warning);
            ui.add(egui::Label::new(text).extend())
                .on_hover_text("Bytes and counts share an axis only in per cent of the footprint. Choose that under Compare, or select such a curve");
        }
    });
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

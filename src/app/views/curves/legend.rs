//! The bar above the plot, and the legend.

use egui::{Align, Layout, Stroke, Ui, vec2};

use super::plotted::Plotted;
use crate::app::context::{Command, ViewContext};
use crate::app::theme::{self, palette};
use crate::app::widgets::{legend_entry, line_sample, marker, segmented, segmented_among, title};
use crate::base::named::Named;
use crate::curve::Values;
use crate::session::CurveId;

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
                (view.values, view.bounds) =
                    (values, view.bounds.map(|[low, high]| [[low[0], 1.0 - high[1]], [high[0], 1.0 - low[1]]]))
            });
        }
        if let Some(weighting) = plotted.has_byte_ratios.then(|| segmented(ui, view.weighting)).flatten() {
            context.look(move |view| (view.weighting, view.bounds) = (weighting, None));
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            if let Some(source) = plotted.selected().map(|line| line.open.source) {
                title(ui, &format!("{}{}", source.name, if source.is_synthetic() { " (synthetic)" } else { "" }));
            }
        });
    });
}

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(12.0, 0.0);
        ui.spacing_mut().interact_size.y = 20.0;
        for line in plotted.lines.iter().take(MAX_ENTRIES) {
            let (sample, response) = legend_entry(ui, &plotted.name(line), line.is_hidden);
            let (colour, is_dashed) = theme::series(ui, line.colour);
            line_sample(
                ui.painter(),
                sample,
                (colour.gamma_multiply(if line.is_hidden { 0.25 } else { 1.0 }), is_dashed),
                2.5,
            );
            if response.on_hover_text("Click to hide or show. Alt+click shows it alone").clicked() {
                let id: CurveId = line.open.id();
                let all: Vec<CurveId> = plotted.lines.iter().map(|line| line.open.id()).collect();
                let isolates: bool = ui.input(|input| input.modifiers.alt);
                let is_alone = !line.is_hidden && plotted.shown().count() == 1;
                context.look(move |view| match isolates {
                    true if is_alone => view.hidden.clear(),
                    true => {
                        (view.hidden, view.selected) =
                            (all.into_iter().filter(|other| *other != id).collect(), Some(id))
                    }
                    false if view.hidden.remove(&id) => {}
                    false => view.hidden.extend([id]),
                });
            }
        }
        if plotted.lines.len() > MAX_ENTRIES {
            ui.small(format!("and {} more", plotted.lines.len() - MAX_ENTRIES));
        }
        for (layer, method) in context.session.document().detection.methods().enumerate() {
            let (sample, response) =
                legend_entry(ui, &format!("{} knees{}", method.title(), plotted.axis_remark(context)), false);
            marker(
                ui.painter(),
                sample.center(),
                method,
                4.5,
                (layer == 0).then_some(palette(ui).weak),
                Stroke::new(1.2, palette(ui).strong),
            );
            response.on_hover_text(method.help());
        }
        if let Some(left_out) = &plotted.left_out {
            let text = egui::RichText::new(left_out).size(12.0).color(palette(ui).warning);
            ui.add(egui::Label::new(text).extend())
                .on_hover_text("Bytes and counts cannot share an axis. Select such a curve to see it");
        }
    });
}

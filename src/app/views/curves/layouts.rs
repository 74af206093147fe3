//! Other ways to compare curves: as differences, or side by side.

use egui::{Rect, RichText, ScrollArea, Ui, UiBuilder, vec2};

use super::colours::Style;
use super::library;
use super::plotted::Plotted;
use crate::app::context::{Action, ViewContext};
use crate::app::theme::{bold_font, palette, text_size};
use crate::app::widgets::{Canvas, diagram_plot, legend};
use crate::base::named::Named;
use crate::figure::{Diagram, Item, Plot};
use crate::mrc::Policy;
use crate::session::{CurveId, CurveLayout, Session, Source};

const NARROWEST_PANEL: f32 = 235.0;
/// Two rows of it fit a window that is 720 high.
const PANEL_HEIGHT: f32 = 170.0;

pub(super) fn choices(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>) {
    let view = &context.session.view;
    ui.spacing_mut().item_spacing.y = 2.0;
    for &layout in CurveLayout::ALL {
        if ui.radio(view.layout == layout, layout.title()).on_hover_text(layout.help()).clicked() {
            context.look(move |view| {
                view.layout = layout;
                view.bounds = None;
            });
        }
        if layout == CurveLayout::Difference && view.layout == layout {
            ui.indent("baselines", |ui| baselines(ui, context, plotted));
        }
    }
}

fn baselines(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>) {
    let baseline = baseline(context.session, plotted);
    for (index, line) in plotted.lines.iter().enumerate() {
        if ui.radio(index == baseline, plotted.name(line)).on_hover_text("Take this as the baseline").clicked() {
            let id = line.open.id();
            context.look(|view| view.baseline = Some(id));
        }
    }
}

/// The chosen line, or else the first of LRU.
fn baseline(session: &Session, plotted: &Plotted<'_>) -> usize {
    let chosen = session.view.baseline.as_ref().and_then(|id| plotted.lines.iter().position(|line| line.open.is(id)));
    chosen.or_else(|| plotted.lines.iter().position(|line| line.open.entry.policy == Some(Policy::Lru))).unwrap_or(0)
}

pub(super) fn difference(session: &Session, plotted: &Plotted<'_>) -> Option<Diagram> {
    let colours: Vec<usize> = plotted.lines.iter().map(|line| line.style.colour).collect();
    (!colours.is_empty()).then(|| plotted.curves(session).difference_from(baseline(session, plotted), &colours))
}

pub(super) fn show_difference(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>) {
    let Some(diagram) = difference(context.session, plotted) else { return };
    legend(ui, &diagram.plot());
    diagram_plot(ui, context, &diagram);
}

/// The curves of one source. A policy has one colour in all such plots, whatever its own is.
pub(super) fn panel<'a>(context: &mut ViewContext<'a>, source: &'a Source) -> Option<Plotted<'a>> {
    let mut policies: Vec<Policy> = context.session.traces().flat_map(|trace| trace.policies.iter().copied()).collect();
    policies.sort();
    policies.dedup();
    let mut plotted = Plotted::of(context, std::iter::once(source))?;
    for line in &mut plotted.lines {
        if let Some(policy) = line.open.entry.policy {
            line.style = Style::of_pen(crate::figure::policy_colour(policy, &policies));
        }
    }
    Some(plotted)
}

pub(super) fn panel_plot<'a>(session: &Session, plotted: &'a Plotted<'_>, source: &Source) -> Plot<'a> {
    let mut curves = plotted.curves(session);
    curves.series.iter_mut().for_each(|series| series.simplified = &[]);
    let mut plot = curves.plot(&source.caption());
    // Words and lanes would cover so small a plot.
    plot.items.retain(|item| !matches!(item, Item::Tags(_)));
    plot.lanes.clear();
    plot
}

pub(super) fn show_side_by_side(ui: &mut Ui, context: &mut ViewContext<'_>, filter: &str) {
    let session = context.session;
    let sources: Vec<&Source> = library::listed(session, filter);
    let columns = ((ui.available_width() / NARROWEST_PANEL) as usize).clamp(1, sources.len().max(1));
    let rows = sources.len().div_ceil(columns);
    if let Some((source, plotted)) =
        session.selected_source().and_then(|source| Some((source, panel(context, source)?)))
    {
        legend(ui, &panel_plot(session, &plotted, source));
    }
    let height = PANEL_HEIGHT.max(ui.available_height() / rows.max(1) as f32 - ui.spacing().item_spacing.y);
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, height, rows, |ui, visible| {
        for row in sources.chunks(columns).take(visible.end).skip(visible.start) {
            let (strip, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), egui::Sense::hover());
            let size = vec2(strip.width() / columns as f32, height);
            for (column, &source) in row.iter().enumerate() {
                let cell = Rect::from_min_size(strip.min + vec2(size.x * column as f32, 0.0), size - vec2(10.0, 0.0));
                show_panel(&mut ui.new_child(UiBuilder::new().id_salt(source.id).max_rect(cell)), context, source);
            }
        }
    });
}

fn show_panel<'a>(ui: &mut Ui, context: &mut ViewContext<'a>, source: &'a Source) {
    let is_selected = context.session.selected_source().is_some_and(|selected| selected.id == source.id);
    let colour = if is_selected { palette(ui).accent } else { palette(ui).text };
    ui.add(
        egui::Label::new(RichText::new(source.caption()).font(bold_font(ui, text_size::SMALL)).color(colour))
            .truncate(),
    );
    let Some(plotted) = panel(context, source) else { return };
    let mut plot = panel_plot(context.session, &plotted, source);
    plot.name = format!("Small plot of {}", plot.name);
    plot.axes.iter_mut().for_each(|axis| axis.title.clear());
    if Canvas::show(ui, &plot).response.clicked() {
        context.act(Action::Select(CurveId::first_of(source.id)));
    }
}

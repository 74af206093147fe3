//! The bar above the plot: how the cache starts, its policies, and the axes.

use egui::Ui;

use super::plotted::Plotted;
use super::{export, layouts, policy_menu, start, units};
use crate::app::context::{Panels, ViewContext};
use crate::app::widgets::{field, fit_button, menu, section_gap, segmented, segmented_among, toggle, toolbar};
use crate::base::named::Named;
use crate::curve::Values;
use crate::mrc::CapacityUnit;
use crate::session::{Source, Weighting};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>) {
    // Without the list of sources, the title must say what that does.
    let title: String = match context.panels {
        Panels::All => export::titled(plotted, |source| source.name.clone()),
        _ => export::title_of(plotted),
    };
    toolbar(ui, context, &title, |ui, context| {
        menu(ui, "Axes", "Units, scales, and ways to compare the curves", |ui| axes(ui, context, plotted));
        if let Some(open) =
            plotted.anchor().map(|line| line.open).filter(|open| open.summary().is_some() && open.source.can_be_read())
        {
            policies(ui, context, open.source);
            start::switch(ui, context, open.source);
        }
        fit_button(ui, context, context.session.view.bounds.is_some());
    });
}

pub(super) fn policies(ui: &mut Ui, context: &mut ViewContext<'_>, source: &Source) {
    menu(ui, "Policies", "Choose the policies to simulate", |ui| policy_menu::show(ui, context, source));
}

fn axes(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>) {
    let view = &context.session.view;
    ui.set_width(320.0);
    field(ui, "Sizes in", "The unit of the size axis, for every trace on the plot", |ui| {
        size_unit(ui, context, plotted)
    });
    if let Some(axis) = field(ui, "Scale", "How sizes are laid out (L)", |ui| segmented(ui, view.axis)) {
        context.set_size_axis(axis);
    }
    let ratios = [(Values::Miss, "Misses", Values::Miss.help()), (Values::Hit, "Hits", Values::Hit.help())];
    if let Some(values) =
        field(ui, "Ratio of", "What the upright axis shows", |ui| segmented_among(ui, view.values, ratios))
    {
        context.look(move |view| {
            view.values = values;
            view.bounds = view.bounds.map(|[low, high]| [[low[0], 1.0 - high[1]], [high[0], 1.0 - low[1]]]);
        });
    }
    let weights = match plotted.frame.unit.tokens_each() {
        Some(_) => [
            (Weighting::Requests, "Blocks", "Every block counts once"),
            (Weighting::Bytes, "Tokens", "Every block counts for its tokens"),
        ],
        None => [
            (Weighting::Requests, "Requests", Weighting::Requests.help()),
            (Weighting::Bytes, "Bytes served", Weighting::Bytes.help()),
        ],
    };
    if (plotted.has_byte_ratios || view.weighting == Weighting::Bytes)
        && let Some(weighting) =
            field(ui, "Among", "What the ratio is a share of", |ui| segmented_among(ui, view.weighting, weights))
    {
        context.look(move |view| {
            view.weighting = weighting;
            view.bounds = None;
        });
    }
    section_gap(ui);
    layouts::choices(ui, context, plotted);
    section_gap(ui);
    let help = "Draw the simplified curve and the points that it keeps";
    if let Some(is_on) = toggle(ui, view.shows_simplified, "Simplified curve (RDP)", help) {
        context.look(move |view| view.shows_simplified = is_on);
    }
    let help = "Draw the lower convex hull: what splitting the cache in two could reach";
    if let Some(is_on) = toggle(ui, view.shows_hull, "Convex hull", help) {
        context.look(move |view| view.shows_hull = is_on);
    }
}

/// `None` among the choices is a share of the footprint.
fn size_unit(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>) {
    let own: CapacityUnit = units::shown_as(plotted.frame.unit);
    let can_change: bool = plotted.anchor().is_some_and(|line| units::can_change(line.open));
    let offered = CapacityUnit::ALL.iter().filter(|&&unit| can_change || unit == own);
    let share =
        (None, "Per cent", "Each curve's sizes as shares of its footprint, so that any curves can share the plot");
    let choices = offered
        .map(|&unit| (Some(unit), if plotted.frame.unit.is_in_tokens() { "Tokens" } else { unit.title() }, unit.help()))
        .chain([share]);
    let Some(chosen) = segmented_among(ui, Some(own).filter(|_| !plotted.frame.is_relative), choices) else { return };
    context.look(move |view| {
        view.is_relative = chosen.is_none();
        view.bounds = None;
    });
    if let Some(unit) = chosen.filter(|&unit| unit != own) {
        context.act(units::count_in(context.session, unit));
    }
}

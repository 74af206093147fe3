//! The Methods page: which traces and policies the ways of choosing sizes are compared on, and the figure of that.

use std::collections::BTreeSet;
use std::sync::Arc;

use egui::{Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use crate::app::context::{Action, TierRequest, TierWork, ViewContext};
use crate::app::widgets::{
    ScreenPainter, cancellable_progress, failed_note, heading, legend_entry, legend_row, menu, note, primary,
    section_gap, toggle,
};
use crate::base::error::Refusal;
use crate::base::named::Named;
use crate::figure::{Figure, Sheet, SheetRow, point_legend, sample_note};
use crate::mrc::Policy;
use crate::session::{Loaded, Session, Source, TierPage};
use crate::tiers::{Explored, Grid, Hierarchy, Selection, TableOne};

pub(super) fn ticked_traces(session: &Session) -> Vec<(&Source, &Loaded)> {
    session.replayable_traces().filter(|(source, _)| !session.view.table_one_without.contains(&source.id)).collect()
}

/// All that the table needs, and while the figure is shown, that too.
pub(super) fn requests(session: &Session) -> Vec<TierRequest> {
    let mut selections: Vec<Selection> = TableOne::runs();
    if session.view.tier_page == TierPage::Sheet {
        let columns: Vec<Selection> = TableOne::figure_columns(&session.document().tiers.selections);
        selections.extend(columns.into_iter().filter(|column| !TableOne::runs().contains(column)));
    }
    let mut requests: Vec<TierRequest> = Vec::new();
    for &policy in &session.view.table_one_policies {
        for (source, _) in ticked_traces(session) {
            requests.extend(selections.iter().map(|selection| TierRequest {
                revision: source.revision,
                work: TierWork::Explore(Hierarchy::two_of(policy), selection.clone()),
            }));
        }
    }
    requests
}

pub(super) fn controls(ui: &mut Ui, context: &mut ViewContext<'_>) {
    progress(ui, context);
    section_gap(ui);
    heading(ui, "Traces");
    for (source, _) in context.session.replayable_traces() {
        let id = source.id;
        let is_counted: bool = !context.session.view.table_one_without.contains(&id);
        match toggle(ui, is_counted, &source.name, "Count this trace in the table") {
            Some(true) => context.look(move |view| view.table_one_without.retain(|&other| other != id)),
            Some(false) => context.look(move |view| view.table_one_without.extend([id])),
            None => {}
        }
    }
    section_gap(ui);
    heading(ui, "Policy of both tiers");
    let chosen: &BTreeSet<Policy> = &context.session.view.table_one_policies;
    let all = Policy::ALL.iter().copied().filter(|&policy| policy != Policy::PfooL);
    let (listed, others): (Vec<Policy>, Vec<Policy>) =
        all.partition(|policy| chosen.contains(policy) || TableOne::POLICIES.contains(policy));
    let mut switch =
        |ui: &mut Ui, policy: Policy| match toggle(ui, chosen.contains(&policy), policy.title(), policy.help()) {
            Some(true) => context.look(move |view| view.table_one_policies.extend([policy])),
            Some(false) => context.look(move |view| view.table_one_policies.retain(|&other| other != policy)),
            None => {}
        };
    listed.into_iter().for_each(|policy| switch(ui, policy));
    menu(ui, "Add a policy", "Compare under another policy too", |ui| {
        ScrollArea::vertical()
            .max_height(320.0)
            .show(ui, |ui| others.into_iter().for_each(|policy| switch(ui, policy)));
    });
    note(ui, "Any policy but LRU takes 2,550 simulations of each trace, so give a long one a sample in its options.");
}

/// The button that starts the work, or how far all of it is.
fn progress(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let requests: Vec<TierRequest> = requests(context.session);
    let done: usize = requests.iter().filter(|request| request.is_done_in(context.session)).count();
    let count = format!("{done} of {} runs are done.", requests.len());
    if done == requests.len() && done > 0 {
        note(ui, format!("All {done} runs are done."));
    } else if !context.session.view.wants_table_one || requests.is_empty() {
        let button = primary(ui, "Compute the table");
        let help = "Run every selection on each ticked trace, under each ticked policy";
        if ui.add_enabled(!requests.is_empty(), button).on_hover_text(help).clicked() {
            context.look(|view| view.wants_table_one = true);
        }
    } else if let Some(error) = &context.explorer.stopped {
        note(ui, count);
        if failed_note(ui, error) {
            let is_changed: bool = error.refusal() == Some(Refusal::FileChanged);
            context.act(if is_changed { Action::ReadChangedFiles } else { Action::TierRequest(requests) });
        }
    } else {
        let running: f32 = context.explorer.running().and_then(|(_, fraction)| fraction).unwrap_or(0.0);
        let fraction: f32 = (done as f32 + running) / requests.len() as f32;
        if ui.horizontal(|ui| cancellable_progress(ui, Some(fraction), "Stop. What is done stays")).inner {
            context.look(|view| view.wants_table_one = false);
        }
        note(ui, format!("{count} It goes on while you look at other pages."));
    }
}

fn sheet(session: &Session) -> Sheet<'_> {
    let columns: Vec<Selection> = TableOne::figure_columns(&session.document().tiers.selections);
    let mut rows: Vec<SheetRow<'_>> = Vec::new();
    for (source, loaded) in ticked_traces(session) {
        for hierarchy in session.view.table_one_policies.iter().map(|&policy| Hierarchy::two_of(policy)) {
            let find = |selection: &Selection| -> Option<&Explored> {
                loaded.explored.iter().find(|explored| explored.is_of(&hierarchy, selection)).map(Arc::as_ref)
            };
            let surface: Option<&Explored> = find(&TableOne::SURFACE);
            let sampled: Option<String> = surface.and_then(|surface| sample_note(surface.sample_rate));
            let remarks = source.is_synthetic().then(|| "Synthetic".to_owned()).into_iter().chain(sampled);
            rows.push(SheetRow {
                name: remarks.fold(format!("{}, {}", source.name, hierarchy.title()), |name, remark| {
                    format!("{name}. {remark}")
                }),
                grid: surface.and_then(|surface| Grid::new(surface, 0)).map(Arc::new),
                baseline: find(&Selection::Even(hierarchy.baseline_sizes())),
                selections: columns.iter().map(find).collect(),
            });
        }
    }
    Sheet { columns: columns.iter().map(Selection::title).collect(), rows, camera: session.view.camera }
}

/// `None` until a surface is there.
pub(super) fn figure(session: &Session) -> Option<Figure> {
    let mut sheet: Sheet<'_> = sheet(session);
    sheet.rows.retain(|row| row.grid.is_some());
    (!sheet.rows.is_empty()).then(|| sheet.figure(vec!["Tiers start empty.".to_owned()]))
}

pub(super) fn show_sheet(ui: &mut Ui, session: &Session) {
    let sheet: Sheet<'_> = sheet(session);
    legend_row(ui, |ui| point_legend().iter().for_each(|entry| drop(legend_entry(ui, entry))));
    note(ui, Sheet::KEY);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let width: f32 = ui.available_width();
        let (area, response) = ui.allocate_exact_size(vec2(width, sheet.height(width)), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Surfaces of every trace and selection"));
        let in_view = ui.clip_rect();
        sheet.draw(
            &mut ScreenPainter::clipped(ui, area.intersect(in_view)),
            area.min.into(),
            width,
            [in_view.top(), in_view.bottom()],
        );
    });
}

//! The policies ranked over all open traces.

use std::sync::Arc;

use egui::{Button, Ui};
use lucide_icons::Icon;

use super::policy_menu;
use crate::app::context::{Action, Command, Derived, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Table, icon_button, note};
use crate::base::named::Named;
use crate::base::units::{counted, format_percent, format_rough_percent};
use crate::curve::{Curve, Fingerprint};
use crate::figure::{Diagram, Layer, Mark, Plot, Scale};
use crate::mrc::{Expiry, Policy, PolicyRank, rank_policies};
use crate::session::{CurveData, Session, Source, SourceId, Weighting};

/// What a ranking depends on, for one trace.
#[derive(Clone, PartialEq)]
struct RankedTrace {
    id: SourceId,
    name: String,
    is_synthetic: bool,
    curves: Vec<(Policy, Fingerprint)>,
}

/// It keeps its own list of traces, so that its rows name the right ones while a newer ranking is computed.
struct Ranking {
    traces: Vec<RankedTrace>,
    rows: Vec<PolicyRank>,
}

#[derive(Default)]
pub(super) struct PolicyRanking {
    ranking: Derived<Vec<RankedTrace>, Ranking>,
}

/// A period of a trace, or a what-if, is no further trace.
pub(super) fn is_whole(Source { settings, .. }: &Source) -> bool {
    settings.trace.period.is_none() && settings.mrc.expiry == Expiry::Trace && !settings.trace.is_what_if()
}

pub(super) fn whole_traces(session: &Session) -> impl Iterator<Item = &Source> {
    session.traces().filter(|source| is_whole(source))
}

fn finished_curves<'a>(session: &'a Session, source: &'a Source) -> impl Iterator<Item = (Policy, &'a CurveData)> {
    let curves = session.curves_of(source).filter(|open| open.entry.is_complete);
    curves.filter_map(|open| {
        // Where all requests have one size, the two ratios are equal.
        let by_bytes = open.entry.data.by_bytes.as_ref().filter(|_| session.view.weighting == Weighting::Bytes);
        Some((open.entry.policy?, by_bytes.unwrap_or(&open.entry.data).as_ref()))
    })
}

impl PolicyRanking {
    pub(super) fn update(&mut self, context: &ViewContext<'_>) {
        let session = context.session;
        let traces = whole_traces(session).map(|source| RankedTrace {
            id: source.id,
            name: source.caption(),
            is_synthetic: source.is_synthetic(),
            curves: finished_curves(session, source).map(|(policy, data)| (policy, data.fingerprint)).collect(),
        });
        self.ranking.update(context.jobs, "Ranking the policies", traces.collect(), |traces| {
            let traces = traces.clone();
            let of_trace =
                |source| finished_curves(session, source).map(|(policy, data)| (policy, data.curve.clone())).collect();
            let curves: Vec<Vec<(Policy, Arc<Curve>)>> = whole_traces(session).map(of_trace).collect();
            move |_: &_| Ok(Ranking { traces, rows: rank_policies(&curves) })
        });
    }

    pub(super) fn rows(&self) -> usize {
        self.ranking.value().map_or(0, |ranking| ranking.rows.len())
    }

    /// From right to left.
    pub(super) fn buttons(&self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let current =
            self.ranking.value().filter(|ranking| self.ranking.progress().is_none() && !ranking.rows.is_empty());
        let help = "Export these savings as a bar chart";
        let export = ui.add_enabled_ui(current.is_some(), |ui| icon_button(ui, Icon::Download, "Export chart", help));
        if export.inner.clicked()
            && let Some(ranking) = current
        {
            context.act(Action::ExportPlot(Box::new(ranking.plot())));
        }
        if policy_menu::has_more_to_compare(whole_traces(context.session)) {
            Command::CompareOnAll.add(ui, context, Button::new("Compare on all"));
        } else if self
            .ranking
            .value()
            .is_some_and(|ranking| ranking.rows.len() < policy_menu::to_compare(whole_traces(context.session)).len())
        {
            ui.add(egui::Label::new(egui::RichText::new("More to come").weak()).truncate())
                .on_hover_text("Policies that are not finished on every trace are left out");
        }
    }

    pub(super) fn show(&self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let Some(Ranking { traces, rows }) = self.ranking.value() else {
            if let Some(error) = self.ranking.error() {
                note(ui, error.in_words());
            }
            return;
        };
        if rows.is_empty() {
            note(ui, "This ranks the policies that every open trace has finished, once LRU is among them.");
            return;
        }
        let columns = [
            Column::text("Policy", "Those that every trace has finished. Click one to see it on its worst trace", 1.1),
            Column::number(
                if context.session.view.weighting == Weighting::Bytes { "Mean byte misses" } else { "Mean miss ratio" },
                "Over 100 even sizes up to each footprint. Every trace counts alike. With ≈, a recording is too short for the policy",
            ),
            Column::number("Saves over LRU", "The share of LRU's misses that it avoids, in the mean over the traces"),
            Column::number("Best on", "The traces on which no other policy misses less"),
            Column::number("At worst", "Its saving over LRU on the trace that suits it least"),
            Column::name("Worst trace", "The trace that suits it least", 1.5),
        ];
        let colours = palette(ui);
        let table = Table { name: "policy ranking", columns: &columns, rows: rows.len(), selected: None, sort: None };
        let clicked = table.show(ui, |index| {
            let row = &rows[index];
            let (worst, worst_saving) = row.worst();
            let percent = |share: f64| {
                if row.is_estimate { format!("≈{}", format_rough_percent(share)) } else { format_percent(share) }
            };
            let saving =
                |share: f64| Cell::coloured(percent(share), if share < 0.0 { colours.error } else { colours.text });
            let mut cells = vec![
                row.policy.title().to_owned().into(),
                percent(row.mean_ratio).into(),
                saving(row.mean_saving()),
                if row.policy.is_bound() { String::new() } else { format!("{} of {}", row.wins, traces.len()) }.into(),
                saving(worst_saving),
                traces[worst].name.clone().into(),
            ];
            if row.policy == Policy::Lru {
                cells[2] = String::new().into();
                cells.truncate(4);
            }
            cells
        });
        let curve = clicked.map(|index| &rows[index]).and_then(|row| {
            let mut curves = context.session.curves_of(context.session.document().source(traces[row.worst().0].id)?);
            curves.find(|open| open.entry.policy == Some(row.policy)).map(|open| open.id())
        });
        context.actions.extend(curve.map(Action::Select));
    }
}

impl Ranking {
    fn plot(&self) -> Plot<'static> {
        let rows = || self.rows.iter().filter(|row| row.policy != Policy::Lru);
        let bars = |name: &str, reach: [f64; 2], colour: usize, saving: fn(&PolicyRank) -> f64| {
            let points = (0..).zip(rows()).map(|(place, row)| [f64::from(place), saving(row)]);
            Layer::new(name, Mark::Bars(reach), colour, points)
        };
        let name =
            |row: &PolicyRank| format!("{}{}", row.policy.title(), if row.is_estimate { " (estimate)" } else { "" });
        let diagram = Diagram::new(
            "Policies against LRU",
            ("Policy", Scale::Names(rows().map(name).collect())),
            ("Share of LRU's misses saved", Scale::Change),
            vec![
                bars("Mean", [-0.36, -0.02], 0, PolicyRank::mean_saving),
                bars("Worst trace", [0.02, 0.36], 1, |row| row.worst().1),
            ],
        );
        let kind = if self.traces.iter().any(|trace| trace.is_synthetic) { ", synthetic among them" } else { "" };
        let mut plot = diagram.plot();
        plot.notes.push(format!(
            "Over {}{kind}, each at 100 even sizes up to its footprint",
            counted(self.traces.len(), "trace")
        ));
        plot
    }
}

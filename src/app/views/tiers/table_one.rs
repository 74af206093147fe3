//! The paper's Table I, over the open traces.

use std::sync::Arc;

use egui::{ScrollArea, Ui};

use super::TiersView;
use crate::app::context::{Derived, TierRequest, TierWork, ViewContext};
use crate::app::widgets::{Cell, Column, Table, heading, note, primary, toggle};
use crate::base::units::{counted, format_significant};
use crate::figure::SCORES_KEY;
use crate::session::{Loaded, Revision, Session, Source};
use crate::tiers::{Explored, Hierarchy, MeanScores, TableOne};

#[derive(Default)]
pub(super) struct TableCache {
    /// The traces that `table` counts.
    traces: Vec<Revision>,
    /// By the session's edition.
    table: Derived<u64, TableOne>,
}

impl TiersView {
    fn chosen(session: &Session) -> Vec<(&Source, &Loaded)> {
        session.replayable_traces().filter(|(source, _)| !session.view.table_one_without.contains(&source.id)).collect()
    }

    pub(super) fn table_requests(context: &ViewContext<'_>) -> Vec<TierRequest> {
        let mut requests: Vec<TierRequest> = Vec::new();
        for policy in TableOne::POLICIES.into_iter().filter(|_| context.session.view.wants_table_one) {
            for (source, _) in Self::chosen(context.session) {
                requests.extend(TableOne::selections().into_iter().map(|selection| TierRequest {
                    revision: source.revision,
                    work: TierWork::Explore(Hierarchy::two_of(policy), selection),
                }));
            }
        }
        requests
    }

    fn chosen_results(session: &Session) -> Vec<Vec<Arc<Explored>>> {
        Self::chosen(session).into_iter().map(|(_, loaded)| loaded.explored.clone()).collect()
    }

    fn chosen_revisions(session: &Session) -> Vec<Revision> {
        Self::chosen(session).iter().map(|(source, _)| source.revision).collect()
    }

    /// The table may lag behind the newest results, but is never of other traces than the ticked ones.
    fn update_table(&mut self, context: &ViewContext<'_>) {
        let traces = Self::chosen_revisions(context.session);
        if self.table_cache.traces != traces {
            self.table_cache = TableCache { traces, table: Derived::default() };
        }
        let results = Self::chosen_results(context.session);
        let prepare = |_: &u64| move |_: &_| Ok(TableOne::new(&results));
        self.table_cache.table.update(context.jobs, "Averaging Table I", context.session.edition(), prepare);
    }

    pub(super) fn table_controls(ui: &mut Ui, context: &mut ViewContext<'_>) {
        heading(ui, "Traces");
        note(
            ui,
            "The table takes the mean over these. ARC's Even50 needs 2,550 simulations for each, so give a long trace a sample in its options.",
        );
        if ui
            .add_enabled(!context.session.view.wants_table_one, primary(ui, "Compute the table"))
            .on_hover_text("Run every selection under LRU and ARC on each ticked trace")
            .clicked()
        {
            context.look(|view| view.wants_table_one = true);
        }
        for (source, _) in context.session.replayable_traces() {
            let id = source.id;
            let is_counted: bool = !context.session.view.table_one_without.contains(&id);
            match toggle(ui, is_counted, &source.name, "Count this trace in the table") {
                Some(true) => context.look(move |view| view.table_one_without.retain(|&other| other != id)),
                Some(false) => context.look(move |view| view.table_one_without.extend([id])),
                None => {}
            }
        }
    }

    pub(super) fn table_one(&mut self, ui: &mut Ui, context: &ViewContext<'_>) {
        self.update_table(context);
        let table = self.table_cache.table.value();
        let rows = TableOne::selections();
        let count = Self::chosen(context.session).len();
        let columns = [
            Column::text("Selection", "How the sizes are chosen", 1.6),
            Column::number("Points", "Fewer is better"),
            Column::number(
                "Coverage, %",
                "The paper's hypervolume, as a share of Even50's. Higher is better. A trace on which Even50 has none is left out",
            ),
            Column::number(
                "Share unbeaten",
                "The paper's RNI: the points that no other is better than. Higher is better",
            ),
            Column::number("Simulations", "Passes over a stream of references. Fewer is better"),
        ];
        note(
            ui,
            "Which way of choosing sizes finds the good ones with the fewest simulations? This is Table I of the knee paper. Even50 tries 50 evenly spaced sizes in each tier.",
        );
        note(ui, SCORES_KEY);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for policy in TableOne::POLICIES {
                let name = format!("{}, mean of {}", Hierarchy::two_of(policy).title(), counted(count, "trace"));
                ui.add_space(8.0);
                heading(ui, &name);
                ui.allocate_ui(egui::vec2(ui.available_width(), Table::height_of(rows.len()) + 2.0), |ui| {
                    Table { name: &name, columns: &columns, rows: rows.len(), selected: None, sort: None }.show(
                        ui,
                        |row| {
                            let scores = table.and_then(|table| table.scores(policy, &rows[row]));
                            let cells = scores.map_or_else(|| ["…"; 4].map(str::to_owned), score_cells);
                            std::iter::once(rows[row].title()).chain(cells).map(Cell::from).collect()
                        },
                    );
                });
            }
        });
    }

    /// In the moment that the job is behind, the means are taken here.
    pub(super) fn table_one_text(&self, context: &ViewContext<'_>) -> String {
        let TableCache { traces, table } = &self.table_cache;
        let current =
            table.value_for(&context.session.edition()).filter(|_| *traces == Self::chosen_revisions(context.session));
        current.map_or_else(|| TableOne::new(&Self::chosen_results(context.session)).csv(), TableOne::csv)
    }
}

fn score_cells(scores: MeanScores) -> [String; 4] {
    [
        format_significant(scores.points, 3),
        scores.hypervolume_percent.map_or_else(|| "n/a".to_owned(), |percent| format!("{percent:.1}")),
        format!("{:.2}", scores.rni),
        format!("{:.0}", scores.simulations),
    ]
}

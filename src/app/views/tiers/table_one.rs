//! The paper's Table I, over the ticked traces: the means, and then each trace.

use egui::{ScrollArea, Ui};

use super::TiersView;
use super::methods::ticked_traces;
use crate::app::context::{Derived, ViewContext};
use crate::app::widgets::{Cell, Column, Table, heading, heading_with, note, segmented_among};
use crate::base::units::{counted, format_significant};
use crate::mrc::Policy;
use crate::session::{Revision, Session};
use crate::tiers::{Hierarchy, MeanScores, Selection, TableOne, TraceResults};

/// Each score's title and help, in the order of [`score_cells`].
const MEASURES: [(&str, &str); 4] = [
    ("Points", "Fewer is better"),
    (
        "Coverage, %",
        "The paper's hypervolume, as a share of Even50's. Higher is better. A trace on which Even50 has none is left out",
    ),
    ("Share unbeaten", "The paper's RNI: the points that no other is better than. Higher is better"),
    ("Simulations", "Passes over a stream of references. Fewer is better"),
];
const COVERAGE: usize = 1;

#[derive(Default)]
pub(super) struct TableCache {
    /// What `table` counts.
    subject: (Vec<Revision>, Vec<Policy>),
    /// By the session's edition.
    table: Derived<u64, TableOne>,
    /// Which of the measures the rows of single traces show, if the user has chosen.
    measure: Option<usize>,
}

fn subject(session: &Session) -> (Vec<Revision>, Vec<Policy>) {
    let traces = ticked_traces(session).iter().map(|(source, _)| source.revision).collect();
    (traces, session.view.table_one_policies.iter().copied().collect())
}

fn results(session: &Session) -> Vec<TraceResults> {
    ticked_traces(session).into_iter().map(|(source, loaded)| (source.name.clone(), loaded.explored.clone())).collect()
}

impl TiersView {
    /// The table may lag behind the newest results, but is never of other traces than the ticked ones.
    fn update_table(&mut self, context: &ViewContext<'_>) {
        let session: &Session = context.session;
        if self.table_cache.subject != subject(session) {
            self.table_cache.subject = subject(session);
            self.table_cache.table = Derived::default();
        }
        let prepare = |_: &u64| {
            let (results, policies) = (results(session), session.view.table_one_policies.clone());
            move |_: &_| Ok(TableOne::new(&results, &policies))
        };
        self.table_cache.table.update(context.jobs, "Averaging Table I", session.edition(), prepare);
    }

    pub(super) fn table_one(&mut self, ui: &mut Ui, context: &ViewContext<'_>) {
        self.update_table(context);
        let TableCache { table, measure, .. } = &mut self.table_cache;
        let names: Vec<&str> = ticked_traces(context.session).iter().map(|(source, _)| source.name.as_str()).collect();
        note(
            ui,
            "Which way of choosing sizes finds the good ones with the fewest simulations? This is Table I of the knee paper. Coverage is measured against Even50, which tries 50 evenly spaced sizes in each tier.",
        );
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for &policy in &context.session.view.table_one_policies {
                let cells = |trace: Option<usize>, selection: &Selection| {
                    let scores = table.value().and_then(|table| table.scores(trace, policy, selection));
                    scores.map_or_else(|| ["…"; 4].map(str::to_owned), score_cells)
                };
                let hierarchy: String = Hierarchy::two_of(policy).title();
                ui.add_space(8.0);
                means(ui, &format!("{hierarchy}, mean of {}", counted(names.len(), "trace")), |selection| {
                    cells(None, selection)
                });
                if names.len() > 1 {
                    ui.add_space(8.0);
                    let name = format!("{hierarchy} on each trace");
                    let shown: usize = measure.unwrap_or(COVERAGE);
                    let choices = MEASURES.iter().enumerate().map(|(index, &(title, help))| (index, title, help));
                    let chosen =
                        ui.push_id(policy, |ui| heading_with(ui, &name, |ui| segmented_among(ui, shown, choices)));
                    *measure = chosen.inner.or(*measure);
                    each_trace(ui, &name, &names, |trace, selection| cells(Some(trace), selection)[shown].clone());
                }
            }
        });
    }

    /// In the moment that the job is behind, the means are taken here.
    pub(super) fn table_one_text(&self, context: &ViewContext<'_>) -> String {
        let session: &Session = context.session;
        let current = self
            .table_cache
            .table
            .value_for(&session.edition())
            .filter(|_| self.table_cache.subject == subject(session));
        current.map_or_else(|| TableOne::new(&results(session), &session.view.table_one_policies).csv(), TableOne::csv)
    }
}

fn whole_table(ui: &mut Ui, name: &str, columns: &[Column<'_>], rows: usize, cells: impl Fn(usize) -> Vec<String>) {
    let table = Table { name, columns, rows, selected: None, sort: None };
    ui.allocate_ui(egui::vec2(ui.available_width(), table.height() + 2.0), |ui| {
        table.show(ui, |row| cells(row).into_iter().map(Cell::from).collect())
    });
}

fn means(ui: &mut Ui, name: &str, cells: impl Fn(&Selection) -> [String; 4]) {
    let selections: Vec<Selection> = TableOne::selections();
    let first = Column::text("Selection", "How the sizes are chosen", 1.6);
    let columns: Vec<Column<'_>> =
        [first].into_iter().chain(MEASURES.map(|(title, help)| Column::number(title, help))).collect();
    heading(ui, name);
    whole_table(ui, name, &columns, selections.len(), |row| {
        [selections[row].title()].into_iter().chain(cells(&selections[row])).collect()
    });
}

fn each_trace(ui: &mut Ui, name: &str, traces: &[&str], cell: impl Fn(usize, &Selection) -> String) {
    let selections: Vec<Selection> = TableOne::selections();
    let titles: Vec<String> = selections.iter().map(Selection::title).collect();
    let of_selections =
        titles.iter().map(|title| Column::number(title, title).weighing(0.4 + title.len() as f32 / 14.0));
    let columns: Vec<Column<'_>> =
        [Column::name("Trace", "A ticked trace", 2.0)].into_iter().chain(of_selections).collect();
    whole_table(ui, name, &columns, traces.len(), |trace| {
        [traces[trace].to_owned()]
            .into_iter()
            .chain(selections.iter().map(|selection| cell(trace, selection)))
            .collect()
    });
}

fn score_cells(scores: MeanScores) -> [String; 4] {
    [
        format_significant(scores.points, 3),
        scores.hypervolume_percent.map_or_else(|| "n/a".to_owned(), |percent| format!("{percent:.1}")),
        format!("{:.2}", scores.rni),
        format!("{:.0}", scores.simulations),
    ]
}

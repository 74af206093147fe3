//! The paper's Table I, over the open traces.

use egui::{ScrollArea, Ui};

use super::TiersView;
use crate::app::context::{TierRequest, ViewContext};
use crate::app::widgets::{Cell, Column, Table, heading, note, primary, title, toggle};
use crate::base::units::{counted, format_significant};
use crate::mrc::Policy;
use crate::session::{Loaded, Session, Source};
use crate::text::{Delimiter, csv_text};
use crate::tiers::{Hierarchy, Selection, TierSetup};

const POLICIES: [Policy; 2] = [Policy::Lru, Policy::Arc];
const BASELINE: Selection = Selection::Even(50);

impl TiersView {
    fn chosen<'a>(&self, session: &'a Session) -> Vec<(&'a Source, &'a Loaded)> {
        session.replayable_traces().filter(|(source, _)| !self.table_without.contains(&source.id)).collect()
    }

    pub(super) fn table_requests(&self, context: &ViewContext<'_>) -> Vec<TierRequest> {
        let mut requests: Vec<TierRequest> = Vec::new();
        for policy in POLICIES.into_iter().filter(|_| self.wants_table) {
            for (source, _) in self.chosen(context.session) {
                requests.extend(TierSetup::table_one_rows().into_iter().map(|selection| TierRequest {
                    revision: source.revision,
                    hierarchy: Hierarchy::two_of(policy),
                    selection,
                }));
            }
        }
        requests
    }

    /// The means of points, hypervolume in per cent, RNI and simulations, once every chosen trace has them.
    fn means(&self, session: &Session, policy: Policy, selection: &Selection) -> Option<[f64; 4]> {
        let chosen = self.chosen(session);
        let hierarchy = Hierarchy::two_of(policy);
        chosen.first()?;
        chosen.iter().try_fold([0.0; 4], |sums, (_, loaded)| {
            let own = loaded.explored(&hierarchy, selection)?;
            let baseline = loaded.explored(&hierarchy, &BASELINE)?;
            let share: f64 = if baseline.hypervolume > 0.0 { own.hypervolume / baseline.hypervolume } else { 1.0 };
            let values: [f64; 4] = [own.points.len() as f64, 100.0 * share, own.rni(), own.simulations as f64];
            Some(std::array::from_fn(|column| sums[column] + values[column] / chosen.len() as f64))
        })
    }

    pub(super) fn table_controls(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        heading(ui, "Traces");
        note(
            ui,
            "The table takes the mean over these. ARC's Even50 needs 2,550 simulations for each, so give a long trace a sample in its options.",
        );
        if ui
            .add_enabled(!self.wants_table, primary(ui, "Compute the table"))
            .on_hover_text("Run every selection under LRU and ARC on each ticked trace")
            .clicked()
        {
            self.wants_table = true;
        }
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for (source, _) in context.session.replayable_traces() {
                match toggle(
                    ui,
                    !self.table_without.contains(&source.id),
                    &source.name,
                    "Count this trace in the table",
                ) {
                    Some(true) => self.table_without.retain(|&other| other != source.id),
                    Some(false) => self.table_without.extend([source.id]),
                    None => {}
                }
            }
        });
    }

    pub(super) fn table_one(&self, ui: &mut Ui, context: &ViewContext<'_>) {
        let rows: Vec<Selection> = TierSetup::table_one_rows();
        let count = self.chosen(context.session).len();
        let columns = [
            Column::text("Selection", "How the sizes are chosen", 1.6),
            Column::number("Points", "Fewer is better"),
            Column::number("Hypervolume, % of Even50", "Higher is better"),
            Column::number("RNI", "The share of points that no other beats. Higher is better"),
            Column::number("Simulations", "Passes over a stream of references. Fewer is better"),
        ];
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for policy in POLICIES {
                let name = format!("{}, mean of {}", Hierarchy::two_of(policy).title(), counted(count, "trace"));
                ui.add_space(8.0);
                title(ui, &name);
                ui.allocate_ui(egui::vec2(ui.available_width(), 23.0 * (rows.len() + 1) as f32 + 2.0), |ui| {
                    Table { name: &name, columns: &columns, rows: rows.len(), selected: None, sort: None }.show(
                        ui,
                        |row| {
                            let show = |[points, share, rni, simulations]: [f64; 4]| {
                                [
                                    format_significant(points, 3),
                                    format!("{share:.1}"),
                                    format!("{rni:.2}"),
                                    format!("{simulations:.0}"),
                                ]
                            };
                            let cells: [String; 4] = self
                                .means(context.session, policy, &rows[row])
                                .map_or_else(|| ["…"; 4].map(str::to_owned), show);
                            std::iter::once(rows[row].title()).chain(cells).map(Cell::from).collect()
                        },
                    );
                });
            }
        });
    }

    pub(super) fn table_one_text(&self, context: &ViewContext<'_>) -> String {
        let rows = POLICIES
            .into_iter()
            .flat_map(|policy| TierSetup::table_one_rows().into_iter().map(move |selection| (policy, selection)));
        let rows = rows.filter_map(|(policy, selection)| {
            let means = self.means(context.session, policy, &selection)?.map(|mean| mean.to_string());
            Some(
                [&[selection.title(), policy.to_string(), self.chosen(context.session).len().to_string()][..], &means]
                    .concat(),
            )
        });
        csv_text(
            Delimiter::Comma,
            &["selection", "policy", "traces", "points", "hypervolume_percent", "rni", "simulations"],
            rows,
        )
    }
}

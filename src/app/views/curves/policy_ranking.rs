//! The policies ranked over all open traces.

use egui::{Button, Ui};

use crate::app::context::{Action, Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Table, note};
use crate::base::named::Named;
use crate::base::units::{counted, format_percent};
use crate::curve::Curve;
use crate::figure::{Diagram, Layer, Mark, Scale};
use crate::mrc::{Policy, Standing, standings};
use crate::session::{CurveId, Session, Source};

#[derive(Default)]
pub(super) struct PolicyRanking {
    edition: Option<u64>,
    rows: Vec<Standing>,
}

impl PolicyRanking {
    fn poll(&mut self, session: &Session) {
        if self.edition.replace(session.edition()) != Some(session.edition()) {
            let finished = |source| {
                let curves = session.curves_of(source).filter(|open| open.entry.is_complete);
                curves.filter_map(|open| Some((open.entry.policy?, &*open.entry.data.curve))).collect()
            };
            self.rows = standings(&session.traces().map(finished).collect::<Vec<Vec<(Policy, &Curve)>>>());
        }
    }

    /// From right to left.
    pub(super) fn buttons(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        self.poll(context.session);
        let export = ui.add_enabled(!self.rows.is_empty(), Button::new("Export chart…"));
        if export.on_hover_text("Write these savings as a bar chart, or as CSV").clicked() {
            let traces: Vec<&Source> = context.session.traces().collect();
            let kind: &str =
                if traces.iter().any(|trace| trace.is_synthetic()) { ", synthetic among them" } else { "" };
            let note =
                format!("Over {}{kind}, each at 100 even sizes up to its footprint", counted(traces.len(), "trace"));
            context.export_figure(self.diagram().figure().with_note(&note));
        }
        if context.session.traces().any(|trace| trace.policies.len() < Policy::ALL.len()) {
            Command::CompareOnAll.add(ui, context, Button::new("Simulate every policy"));
        } else if self.rows.len() < Policy::ALL.len() {
            ui.add(egui::Label::new(egui::RichText::new("Unfinished policies are left out").weak()).truncate());
        }
    }

    fn diagram(&self) -> Diagram {
        let rows = || self.rows.iter().filter(|row| row.policy != Policy::Lru);
        let bars = |name: &str, reach: [f64; 2], colour: usize, saving: fn(&Standing) -> f64| {
            let points = (0..).zip(rows()).map(|(place, row)| [f64::from(place), saving(row)]);
            Layer::new(name, Mark::Bars(reach), colour, points)
        };
        Diagram::new(
            "Policies against LRU",
            ("Policy", Scale::Names(rows().map(|row| row.policy.title().to_owned()).collect())),
            ("Share of LRU's misses saved", Scale::Change),
            vec![
                bars("Mean", [-0.36, -0.02], 0, Standing::mean_saving),
                bars("Worst trace", [0.02, 0.36], 1, |row| row.worst().1),
            ],
        )
    }

    pub(super) fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        self.poll(context.session);
        if self.rows.is_empty() {
            note(ui, "This ranks the policies that every open trace has finished, once LRU is among them.");
            return;
        }
        let traces: Vec<&Source> = context.session.traces().collect();
        let columns = [
            Column::text("Policy", "Those that every trace has finished. Click one to see it on its worst trace", 1.1),
            Column::number("Mean miss ratio", "Over 100 even sizes up to each footprint. Every trace counts alike"),
            Column::number("Saves over LRU", "The share of LRU's misses that it avoids, in the mean over the traces"),
            Column::number("Best on", "The traces on which no other policy misses less"),
            Column::number("At worst", "Its saving over LRU on the trace that suits it least"),
            Column::text("Worst trace", "The trace that suits it least", 1.5),
        ];
        let colours = palette(ui);
        let saving =
            |share: f64| Cell::coloured(format_percent(share), if share < 0.0 { colours.error } else { colours.text });
        let table = Table { name: "standings", columns: &columns, rows: self.rows.len(), selected: None, sort: None };
        let clicked: Option<usize> = table.show(ui, |index| {
            let row = &self.rows[index];
            let (worst, least) = self.rows[index].worst();
            let mut cells: Vec<Cell> = vec![
                row.policy.title().to_owned().into(),
                format_percent(row.mean_ratio).into(),
                saving(row.mean_saving()),
                if row.policy == Policy::Belady { String::new() } else { format!("{} of {}", row.wins, traces.len()) }
                    .into(),
                saving(least),
                traces[worst].name.clone().into(),
            ];
            if row.policy == Policy::Lru {
                cells[2] = String::new().into();
                cells.truncate(4);
            }
            cells
        });
        let curve: Option<CurveId> = clicked.map(|index| &self.rows[index]).and_then(|row| {
            let mut curves = context.session.curves_of(traces[row.worst().0]);
            curves.find(|open| open.entry.policy == Some(row.policy)).map(|open| open.id())
        });
        context.actions.extend(curve.map(Action::Select));
    }
}

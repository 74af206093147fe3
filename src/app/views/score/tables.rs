//! The table of methods, and that of the chosen method's curves.

use egui::Ui;

use super::{Board, ScoreView};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Contents, Drawer, Sort, Table};
use crate::base::named::Named;
use crate::base::units::format_score;
use crate::label::{Confusion, Scored};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Page {
    #[default]
    Methods,
    Curves,
}

impl ScoreView {
    pub(super) fn drawer(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        let of_method = format!("{} on each curve", self.method.title());
        let pages = [
            (Page::Methods, "Methods", "The mean scores of every method"),
            (Page::Curves, &of_method, "The chosen method's hits and errors, the worst curve first"),
        ];
        let rows: usize = if self.table == Page::Methods { board.methods.len() } else { board.cases.len() };
        self.order = None;
        Drawer::new(ui, "scores", true).show(ui, context.panels, Contents::Rows(rows), |ui, drawer| {
            self.table = drawer.tabs(ui, self.table, &pages, |_| {}).unwrap_or(self.table);
            match self.table {
                _ if !drawer.is_open() => {}
                Page::Methods => self.methods(ui, board),
                Page::Curves => self.curves(ui, context, board),
            }
        });
    }

    fn methods(&mut self, ui: &mut Ui, board: &Board) {
        let columns = [
            Column::text("Method", "Click a heading to sort", 2.7),
            Column::number(
                "MCC",
                "Matthews correlation, mean over the curves: 1 is perfect. For a tuned method it is cross-validated",
            ),
            Column::number("95% interval", "Of that mean, from resampling the curves").weighing(1.6),
            Column::number(
                board.other_preset,
                "The mean MCC on these curves, with the method run by the other preset. It is no score from a paper",
            )
            .weighing(1.5),
            Column::number("Precision", "The share of knees that have a label, mean over the curves").weighing(1.15),
            Column::number("Recall", "The share of labels that have a knee, mean over the curves"),
            Column::number("F1", "The harmonic mean of precision and recall, mean over the curves"),
        ];
        let selected: Option<usize> = board.methods.iter().position(|scored| scored.method == self.method);
        let sort = Some(Sort { column: 1, is_descending: true });
        let table = Table { name: "methods", columns: &columns, rows: board.methods.len(), selected, sort };
        let clicked: Option<usize> = table.show(ui, |row| {
            let scored @ Scored { method, interval, other_mean, mcc, by_case, .. } = &board.methods[row];
            let score = |value: f64| Cell::number(value, format_score);
            let none = || Cell::from("–".to_owned());
            let interval =
                interval.map_or_else(none, |[low, high]| Cell::number(low, |_| format!("{low:.2} to {high:.2}")));
            let [precision, recall, f1] = [Confusion::precision, Confusion::recall, Confusion::f1]
                .map(|measure| score(Confusion::mean(by_case, measure)));
            let other: Cell = other_mean.map_or_else(none, score);
            vec![scored.marked(method.title()).into(), score(mcc.mean), interval, other, precision, recall, f1]
        });
        self.order = Table::order_shown(ui, "methods");
        self.method = clicked.map_or(self.method, |row| board.methods[row].method);
    }

    fn curves(&self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        let scores = &board.of(self.method).by_case;
        let colours = palette(ui);

        let columns = [
            Column::name("Curve", "Click a row to see the curve with its errors marked", 3.2),
            Column::number("MCC", "Matthews correlation: 1 is perfect"),
            Column::number("Hits", "Labels that have a knee within the tolerance").weighing(0.7),
            Column::number("False", "False alarms: knees that have no label").weighing(0.8),
            Column::number("Missed", "Labels that have no knee"),
        ];
        let clicked: Option<usize> = Table {
            name: "scored curves",
            columns: &columns,
            rows: scores.len(),
            selected: None,
            sort: Some(Sort { column: 1, is_descending: false }),
        }
        .show(ui, |row| {
            let name = &board.cases[row].name;
            let score: Confusion = scores[row];
            let errors =
                |count: usize, colour| Cell::coloured(count.to_string(), if count > 0 { colour } else { colours.weak });
            vec![
                name.to_owned().into(),
                Cell::number(score.mcc(), format_score),
                score.hits.to_string().into(),
                errors(score.false_alarms, colours.error),
                errors(score.misses, colours.warning),
            ]
        });
        if let Some(id) = clicked.and_then(|row| board.ids.get(row)) {
            context.review(id.clone(), self.method);
        }
    }
}

//! The table of methods, and beside it the chosen method's curves.

use egui::Ui;

use super::{Board, ScoreView, Scored};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Table, heading};
use crate::base::named::Named;
use crate::base::units::format_score;
use crate::label::Confusion;

impl ScoreView {
    pub(super) fn tables(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        ui.take_available_height();
        ui.spacing_mut().item_spacing.x = 24.0;
        ui.columns_const(|[left, right]| {
            self.methods(left, board);
            self.curves(right, context, board);
        });
    }

    fn methods(&mut self, ui: &mut Ui, board: &Board) {
        heading(ui, "Methods");
        let numbers = |scored: &Scored| {
            let mean = |score: fn(Confusion) -> f64| {
                scored.by_case.iter().copied().map(score).sum::<f64>() / scored.by_case.len() as f64
            };
            [
                scored.mcc.mean,
                scored.mcc.quartiles[1],
                mean(Confusion::precision),
                mean(Confusion::recall),
                mean(Confusion::f1),
            ]
        };
        let numbers: Vec<[f64; 5]> = board.methods.iter().map(numbers).collect();
        let order: Vec<usize> = self.method_sort.order(
            numbers.len(),
            |row| board.methods[row].method.title(),
            |row, column| numbers[row][column - 1],
        );
        let columns = [
            Column::text("Method", "Click a heading to sort", 2.1),
            Column::number("MCC", "Matthews correlation, mean over the curves: 1 is perfect"),
            Column::number("Median", "The median MCC"),
            Column::number("Precision", "The share of knees that have a label, mean over the curves"),
            Column::number("Recall", "The share of labels that have a knee, mean over the curves"),
            Column::number("F1", "The harmonic mean of precision and recall, mean over the curves"),
        ];
        let selected: Option<usize> = order.iter().position(|&row| board.methods[row].method == self.method);
        let clicked: Option<usize> = Table {
            name: "methods",
            columns: &columns,
            rows: order.len(),
            selected,
            sort: Some(&mut self.method_sort),
        }
        .show(ui, |row| {
            std::iter::once(board.methods[order[row]].method.title().to_owned())
                .chain(numbers[order[row]].map(format_score))
                .map(Cell::from)
                .collect()
        });
        self.method = clicked.map_or(self.method, |row| board.methods[order[row]].method);
    }

    fn curves(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        heading(ui, &format!("{} on each curve", self.method.title()));
        let scores = &board.of(self.method).by_case;
        let colours = palette(ui);
        let numbers = |row: usize| {
            [scores[row].mcc(), scores[row].hits as f64, scores[row].false_alarms as f64, scores[row].misses as f64]
        };
        let order: Vec<usize> =
            self.curve_sort.order(scores.len(), |row| &board.cases[row].name, |row, column| numbers(row)[column - 1]);
        let columns = [
            Column::text("Curve", "Click a row to see the curve with its errors marked", 3.0),
            Column::number("MCC", "Matthews correlation: 1 is perfect"),
            Column::number("Hits", "Labels that have a knee within the tolerance"),
            Column::number("False", "False alarms: knees that have no label"),
            Column::number("Missed", "Labels that have no knee"),
        ];
        let clicked: Option<usize> = Table {
            name: "scored curves",
            columns: &columns,
            rows: order.len(),
            selected: None,
            sort: Some(&mut self.curve_sort),
        }
        .show(ui, |row| {
            let name = &board.cases[order[row]].name;
            let score: Confusion = scores[order[row]];
            let errors =
                |count: usize, colour| Cell::coloured(count.to_string(), if count > 0 { colour } else { colours.weak });
            vec![
                name.to_owned().into(),
                format_score(score.mcc()).into(),
                score.hits.to_string().into(),
                errors(score.false_alarms, colours.error),
                errors(score.misses, colours.warning),
            ]
        });
        if let Some(row) = clicked {
            context.review(board.ids[order[row]].clone(), self.method);
        }
    }
}

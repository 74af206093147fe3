//! The table of methods, and beside it the chosen method's curves.

use egui::{Align, Layout, Ui, vec2};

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
        let size = ui.available_size();
        ui.horizontal_top(|ui| {
            let layout = Layout::top_down(Align::Min);
            ui.allocate_ui_with_layout(vec2(0.6 * size.x, size.y), layout, |ui| self.methods(ui, board));
            ui.add_space(8.0);
            ui.allocate_ui_with_layout(vec2(ui.available_width(), size.y), layout, |ui| {
                self.curves(ui, context, board)
            });
        });
    }

    fn methods(&mut self, ui: &mut Ui, board: &Board) {
        heading(ui, "Methods");
        let numbers = |scored: &Scored| {
            let [precision, recall, f1] = [Confusion::precision, Confusion::recall, Confusion::f1]
                .map(|score| Confusion::mean(&scored.by_case, score));
            let lowest: f64 = scored.interval.map_or(-1.0, |[low, _]| low);
            [scored.mcc.mean, lowest, scored.other_mean.unwrap_or(-1.0), precision, recall, f1]
        };
        let numbers: Vec<[f64; 6]> = board.methods.iter().map(numbers).collect();
        let order: Vec<usize> = self.method_sort.order(
            numbers.len(),
            |row| board.methods[row].method.title(),
            |row, column| numbers[row][column - 1],
        );
        let columns = [
            Column::text("Method", "Click a heading to sort", 2.3),
            Column::number("MCC", "Matthews correlation, mean over the curves: 1 is perfect"),
            Column::number("95% interval", "Of that mean, from resampling the curves").weighing(1.6),
            Column::number(board.other_preset, "The mean MCC under the other preset: as in kneeliverse, or corrected")
                .weighing(1.25),
            Column::number("Precision", "The share of knees that have a label, mean over the curves").weighing(1.15),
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
            let Scored { method, interval, other_mean, .. } = board.methods[order[row]];
            let [mcc, _, _, precision, recall, f1] = numbers[order[row]].map(format_score);
            let interval = interval.map(|[low, high]| format!("{low:.2} to {high:.2}"));
            let [interval, other] =
                [interval, other_mean.map(format_score)].map(|text| text.unwrap_or_else(|| "–".to_owned()));
            [method.title().to_owned(), mcc, interval, other, precision, recall, f1].map(Cell::from).into()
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
            Column::name("Curve", "Click a row to see the curve with its errors marked", 3.2),
            Column::number("MCC", "Matthews correlation: 1 is perfect"),
            Column::number("Hits", "Labels that have a knee within the tolerance").weighing(0.7),
            Column::number("False", "False alarms: knees that have no label").weighing(0.8),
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

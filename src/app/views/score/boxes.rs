//! The box plot of each method's MCC, with a dot for every curve.

use egui::Ui;

use super::{Board, ScoreView};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{Canvas, PointSet, Trust, legend, toolbar};
use crate::base::named::Named;
use crate::base::units::{counted, format_score};
use crate::figure::BoxPlot;

const DOT_REACH: f32 = 6.0;

impl ScoreView {
    pub(super) fn box_plot<'a>(&self, board: &'a Board) -> BoxPlot<'a> {
        let boxes = match &self.order {
            Some(order) => BoxPlot::in_order(&board.methods, order),
            None => BoxPlot::ranked(&board.methods),
        };
        BoxPlot {
            selected: Some(self.method),
            agreement: board.agreement.mean_mcc(),
            other_preset: Some(board.other_preset),
            ..boxes
        }
    }

    pub(super) fn boxes(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        let kind: &str = if board.is_example() { "planted curve" } else { "labelled curve" };
        toolbar(ui, context, &format!("MCC on {}", counted(board.cases.len(), kind)), |_, _| {});
        Trust::show_if_hidden(ui, context.panels, || self.trust(board));
        let boxes = self.box_plot(board);
        let mut plot = boxes.plot();
        legend(ui, &plot);
        let canvas = Canvas::zoomable(ui, context.zooms, &mut plot);
        let Some(pointer) = canvas.resting_pointer() else { return };
        let column = (canvas.place(pointer)[0].round().max(0.0) as usize).min(board.methods.len() - 1);
        let scored = boxes.methods[column];
        let case = PointSet::new(ui, "scores", boxes.dots(column).map(|dot| canvas.screen(dot)).enumerate())
            .nearest(pointer, DOT_REACH);
        let detail = match case {
            Some(case) => {
                format!(
                    "{}: {}{}",
                    board.cases[case].name,
                    format_score(scored.by_case[case].mcc()),
                    if board.is_example() { "" } else { ". Click to see its errors" }
                )
            }
            None => format!("Median {}, mean {}", format_score(scored.mcc.quartiles[1]), format_score(scored.mcc.mean)),
        };
        canvas.card(
            ui,
            pointer,
            &[(scored.marked(scored.method.title()), palette(ui).strong), (detail, palette(ui).text)],
        );
        if canvas.response.clicked() {
            self.method = scored.method;
            if let Some(id) = case.and_then(|case| board.ids.get(case)) {
                context.review(id.clone(), scored.method);
            }
        }
    }
}

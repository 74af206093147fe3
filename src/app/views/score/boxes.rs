//! The box plot of each method's MCC, with a dot for every curve.

use egui::{Align, Layout, Ui};

use super::{Board, ScoreView, Scored};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Canvas, progress_bar, title};
use crate::base::named::Named;
use crate::base::units::{counted, format_score};
use crate::figure::BoxPlot;
use crate::knee::Preset;

const DOT_REACH: f32 = 6.0;
const FEW_CURVES: usize = 10;
/// Means that are closer than this count as level.
const LEVEL: f64 = 0.005;
/// A mean below this names no winner.
const WEAK: f64 = 0.25;

impl ScoreView {
    pub(super) fn box_plot<'a>(&self, board: &'a Board) -> BoxPlot<'a> {
        let scores = board.methods.iter().map(|scored| (scored.method, scored.by_case.as_slice()));
        BoxPlot { scores: scores.collect(), selected: Some(self.method) }
    }

    pub(super) fn boxes(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        ui.horizontal(|ui| {
            title(ui, &format!("MCC on {}", counted(board.cases.len(), "labelled curve")));
            ui.weak(BoxPlot::KEY);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                Command::ExportFigure.button(ui, context);
                self.board.progress().into_iter().for_each(|progress| progress_bar(ui, 80.0, progress.fraction()));
            });
        });
        ui.label(verdict(board, context.session.document().detection.preset));
        let boxes = self.box_plot(board);
        let canvas = Canvas::show(ui, &boxes.plot());
        let Some(pointer) = canvas.response.hover_pos() else { return };
        let column = (canvas.place(pointer)[0].round().max(0.0) as usize).min(board.methods.len() - 1);
        let scored = &board.methods[column];
        let case = Canvas::nearest(pointer, boxes.dots(column).map(|dot| canvas.screen(dot)).enumerate(), DOT_REACH);
        let detail = match case {
            Some(case) => {
                format!(
                    "{}: {}. Click to see its errors",
                    board.cases[case].name,
                    format_score(scored.by_case[case].mcc())
                )
            }
            None => format!("Median {}, mean {}", format_score(scored.mcc.quartiles[1]), format_score(scored.mcc.mean)),
        };
        canvas.card(ui, pointer, &[(scored.method.title().to_owned(), palette(ui).strong), (detail, palette(ui).text)]);
        if canvas.response.clicked() {
            self.method = scored.method;
            if let Some(case) = case {
                context.review(board.ids[case].clone(), scored.method);
            }
        }
    }
}

fn verdict(board: &Board, preset: Preset) -> String {
    let Some(best) = board.methods.iter().rev().max_by(|a, b| a.mcc.mean.total_cmp(&b.mcc.mean)) else {
        return String::new();
    };
    let name = best.method.short_title();
    let mean = format_score(best.mcc.mean);
    if best.mcc.mean < WEAK {
        return format!(
            "No method matches these labels: the best mean is {mean}. If the labels are rough or the curves have few points, widen the tolerance."
        );
    }
    let others = board.methods.iter().filter(|other| best.mcc.mean - other.mcc.mean < LEVEL).count() - 1;
    let twins = |one: &Scored| board.methods.iter().filter(|other| other.by_case == one.by_case).count();
    let alike = board.methods.iter().map(twins).max().unwrap_or(0);
    format!(
        "{name} matches these labels best, with a mean of {mean}{}.{}{}",
        if others > 0 { format!(", level with {}", counted(others, "other")) } else { String::new() },
        if board.cases.len() < FEW_CURVES { " Label ten curves or more before you trust that." } else { "" },
        if alike > 3 && preset == Preset::Default {
            format!(
                " {alike} methods score alike, as the corrected ones share their filters; the kneeliverse preset tells them apart."
            )
        } else {
            String::new()
        }
    )
}

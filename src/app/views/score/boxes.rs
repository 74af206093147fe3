//! The box plot of each method's MCC, with a dot for every curve.

use egui::{Align, Layout, Pos2, Rect, Stroke, StrokeKind, Ui};

use super::{Board, ScoreView, Scored};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Axes, Canvas, Chart, marker, progress_bar, title};
use crate::base::named::Named;
use crate::base::units::{counted, format_score};
use crate::figure::{Tick, round_ticks};
use crate::knee::{Method, Preset};

const HALF_WIDTH: f64 = 0.3;
const FEW_CURVES: usize = 10;
/// Means that are closer than this count as level.
const LEVEL: f64 = 0.005;
/// A mean below this names no winner.
const WEAK: f64 = 0.25;

impl ScoreView {
    pub(super) fn boxes(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        ui.horizontal(|ui| {
            title(ui, &format!("MCC on {}", counted(board.cases.len(), "labelled curve")));
            ui.weak("Box: quartiles and median  ·  ◆ mean  ·  a dot for each curve");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                Command::ExportFigure.button(ui, context);
                self.board.progress().into_iter().for_each(|progress| progress_bar(ui, 80.0, progress.fraction()));
            });
        });
        ui.label(verdict(board, context.session.document().detection.preset));
        let bottom: f64 = board.methods.iter().map(|scored| scored.mcc.lowest()).fold(0.0, f64::min) - 0.05;
        let names: Vec<Tick> = (0..)
            .zip(&board.methods)
            .map(|(index, scored)| Tick { place: f64::from(index), label: scored.method.short_title().to_owned() })
            .collect();
        let axes = Axes {
            titles: [String::new(), "MCC".to_owned()],
            ticks: [names, round_ticks([bottom, 1.05], f64::from(ui.available_height() / 45.0).max(2.0))],
        };
        let canvas = Chart {
            name: "Box plot of scores",
            bounds: [[-0.6, bottom], [board.methods.len() as f64 - 0.4, 1.05]],
            axes,
        }
        .show(ui);
        let dots: Vec<Vec<Pos2>> = (0..)
            .zip(&board.methods)
            .map(|(index, scored)| draw_box(ui, &canvas, f64::from(index), scored, scored.method == self.method))
            .collect();
        let Some(pointer) = canvas.response.hover_pos() else { return };
        let column: usize = (canvas.place(pointer)[0].round().max(0.0) as usize).min(board.methods.len() - 1);
        let scored: &Scored = &board.methods[column];
        let case: Option<usize> = Canvas::pick(pointer, dots[column].iter().copied(), 6.0);
        let detail: String = match case {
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

/// Returns where each curve's dot is.
fn draw_box(ui: &Ui, canvas: &Canvas, x: f64, scored: &Scored, is_selected: bool) -> Vec<Pos2> {
    /// Spreads the dots evenly, with no randomness.
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let colours = palette(ui);
    let painter = &canvas.painter;
    let [lower, median, upper] = scored.mcc.quartiles;
    let colour = if is_selected { colours.label } else { colours.accent };
    let at = |offset: f64, y: f64| canvas.screen([x + offset, y]);
    painter.rect(
        Rect::from_two_pos(at(-HALF_WIDTH, lower), at(HALF_WIDTH, upper)),
        2.0,
        colour.gamma_multiply(0.22),
        (1.3, colour),
        StrokeKind::Middle,
    );
    for (from, to) in [lower, upper].into_iter().zip(scored.mcc.whiskers) {
        painter.line_segment([at(0.0, from), at(0.0, to)], (1.3, colour));
        painter.line_segment([at(-HALF_WIDTH / 2.0, to), at(HALF_WIDTH / 2.0, to)], (1.3, colour));
    }
    let dots: Vec<Pos2> = (0..)
        .zip(&scored.by_case)
        .map(|(index, score)| at(1.5 * HALF_WIDTH * ((0.5 + GOLDEN * f64::from(index)).fract() - 0.5), score.mcc()))
        .collect();
    canvas.dots(dots.iter().copied(), 2.2, colour.gamma_multiply(0.8));
    painter.line_segment([at(-HALF_WIDTH, median), at(HALF_WIDTH, median)], (2.2, colours.strong));
    marker(painter, at(0.0, scored.mcc.mean), Method::Z, 4.2, Some(colours.strong), Stroke::new(1.0, colours.canvas));
    dots
}

fn verdict(board: &Board, preset: Preset) -> String {
    let Some(best) = board.methods.iter().rev().max_by(|a, b| a.mcc.mean.total_cmp(&b.mcc.mean)) else {
        return String::new();
    };
    let name: &str = best.method.short_title();
    let mean: String = format_score(best.mcc.mean);
    if best.mcc.mean < WEAK {
        return format!(
            "No method matches these labels: the best mean is {mean}. If the labels are rough or the curves have few points, widen the tolerance."
        );
    }
    let others = board.methods.iter().filter(|other| best.mcc.mean - other.mcc.mean < LEVEL).count() - 1;
    let twins = |one: &Scored| board.methods.iter().filter(|other| other.by_case == one.by_case).count();
    let alike: usize = board.methods.iter().map(twins).max().unwrap_or(0);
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

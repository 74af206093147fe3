//! How a detector's knees on this curve match the labels.

use egui::{RichText, Ui};

use super::{Comparison, LabelView, LabelledCurve};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{choose, choose_among, figure, note, stats};
use crate::base::units::{format_count, format_score};
use crate::curve::SizeAxis;
use crate::label::Confusion;

impl LabelView {
    pub(super) fn comparison(
        &mut self,
        ui: &mut Ui,
        context: &mut ViewContext<'_>,
        labelled: &LabelledCurve<'_>,
        comparison: &Comparison,
    ) {
        let mut method = comparison.method;
        if choose(ui, "Detector", &mut method) {
            self.method = Some(method);
        }
        let document = context.session.document();
        let choices = vec![
            (false, if self.is_reviewing { "The verdict" } else { "Your labels" }.to_owned(), ""),
            (true, document.truth.title(), "The ground truth of the Score view"),
        ];
        choose_among(
            ui,
            "Judged by",
            "The labels that the detector is scored against here",
            &mut self.uses_truth,
            choices,
        );
        match &comparison.matching {
            Some(matching) => scores(ui, matching.confusion()),
            None => drop(note(ui, "The ground truth leaves this curve out, so it has no score.")),
        }
        let has_log: bool = [context.session.view.axis, document.detection.axis].contains(&SizeAxis::Log);
        if has_log && document.labelling.size_tolerance.is_none() {
            note(ui, "The tolerance is that of a linear axis. Score can make it a share of the size.");
        }
        ui.add_enabled_ui(labelled.is_editable() && !comparison.knees.knees.is_empty(), |ui| {
            Command::AcceptKnees.button(ui, context)
        });
    }
}

fn scores(ui: &mut Ui, confusion: Confusion) {
    let colours = palette(ui);
    let mcc: String = format_score(confusion.mcc());
    figure(ui, &mcc, "MCC", &format!("MCC {mcc}"));
    egui::Grid::new("confusion").min_col_width(76.0).min_row_height(18.0).show(ui, |ui| {
        let count = |count: usize, noun: &str, colour| {
            RichText::new(format!("{} {noun}", format_count(count as f64))).color(colour)
        };
        let rows = [
            [RichText::new(""), RichText::new("Labelled").weak(), RichText::new("Not labelled").weak()],
            [
                RichText::new("Knee").weak(),
                count(confusion.hits, "hit", colours.good),
                count(confusion.false_alarms, "false", colours.error),
            ],
            [
                RichText::new("No knee").weak(),
                count(confusion.misses, "missed", colours.warning),
                count(confusion.others, "other", colours.text),
            ],
        ];
        for row in rows {
            row.into_iter().for_each(|cell| drop(ui.label(cell)));
            ui.end_row();
        }
    });
    let scores = [("Precision", confusion.precision()), ("Recall", confusion.recall()), ("F1", confusion.f1())];
    stats(ui, &scores.map(|(name, score)| (name, format_score(score))));
}

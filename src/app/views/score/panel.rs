//! Beside the scores: the ground truth, tuning, and agreement between annotators.

use std::num::NonZeroUsize;

use egui::{Button, DragValue, ScrollArea, Ui};

use super::{Board, ScoreView, Tuning};
use crate::app::context::{Command, ViewContext};
use crate::app::widgets::{choose, choose_among, facts, heading, note, primary, progress_bar, slider};

use crate::base::named::Named;
use crate::base::units::{counted, format_score, format_significant};
use crate::knee::KneeOptions;
use crate::label::{Annotator, Tolerance, Truth, Tuned, tune};
use crate::session::Gesture;

const MAX_DISPUTED: usize = 12;

impl ScoreView {
    pub(super) fn panel(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: Option<&Board>) {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            truth(ui, context);
            let Some(board) = board else { return };
            if !board.cases.is_empty() {
                ui.separator();
                self.tuning(ui, context, board);
            }
            ui.separator();
            self.agreement(ui, context, board);
        });
    }

    fn tuning(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        if let Some(Tuning::Running(job)) = &mut self.tuning
            && let Some(ended) = job.poll()
        {
            self.tuning = ended.ok().map(Tuning::Finished);
        }
        let document = context.session.document();
        heading(ui, "Tuning");
        ui.horizontal(|ui| {
            if let Some(Tuning::Running(job)) = &self.tuning {
                progress_bar(ui, ui.available_width() - 76.0, job.progress().fraction());
                self.tuning.take_if(|_| ui.button("Cancel").on_hover_text("Stop tuning").clicked());
                return;
            }
            if ui
                .button(format!("Tune {}", self.method.short_title()))
                .on_hover_text("Search the chosen method's parameters for the highest mean MCC")
                .clicked()
            {
                let cases = board.cases.clone();
                let start = document.detection.options(self.method);
                let tolerance = document.tolerance;
                let seed = self.seed;
                self.tuning = Some(Tuning::Running(
                    context.jobs.spawn("Tuning", move |progress| Ok(tune(&cases, &start, tolerance, seed, progress)?)),
                ));
            }
            ui.add(DragValue::new(&mut self.seed).prefix("seed "))
                .accessible_name("Seed")
                .on_hover_text("The same seed gives the same result");
        });
        if let Some(Tuning::Finished(tuned)) = &self.tuning {
            tuned_result(ui, context, tuned);
        }
    }

    fn agreement(&self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        heading(ui, "Agreement");
        if board.agreement.pairs.is_empty() {
            note(ui, "When two annotators have finished the same curves, this shows how well they agree.");
        }
        for ((first, second), scores) in &board.agreement.pairs {
            let text = format!(
                "{first} and {second}: F1 {:.2} on {}",
                scores.iter().sum::<f64>() / scores.len() as f64,
                counted(scores.len(), "curve")
            );
            ui.label(text).on_hover_text("The mean F1 of one's labels against the other's: 1 is full agreement");
        }
        Command::ImportLabels.button(ui, context);
        if !board.agreement.disputed.is_empty() {
            note(ui, format!("Most disputed, of {}", counted(board.agreement.disputed.len(), "curve")));
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        for &(index, score) in board.agreement.disputed.iter().take(MAX_DISPUTED) {
            let (id, name) = &board.all_curves[index];
            let button = Button::selectable(false, name.as_str())
                .right_text(format!("{score:.2}"))
                .truncate()
                .min_size(egui::vec2(ui.available_width(), 22.0));
            if ui.add(button).on_hover_text("See everyone's labels on this curve").clicked() {
                context.review(id.clone(), self.method);
            }
        }
    }
}

fn truth(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let document = context.session.document();
    heading(ui, "Ground truth");
    let annotators: Vec<&Annotator> = document.labels.annotators().into_iter().collect();
    let votes =
        (1..=annotators.len()).filter(|_| annotators.len() > 1).filter_map(NonZeroUsize::new).map(Truth::AtLeast);
    let truths = std::iter::once(Truth::Majority)
        .chain(votes)
        .chain(annotators.iter().map(|&name| Truth::Annotator(name.clone())));
    let mut truth = document.truth.clone();
    let mut preset = document.detection.preset;
    let help = "One annotator's labels, or the knees that several have labelled within the tolerance";
    if choose_among(ui, "Labels of", help, &mut truth, truths.map(|truth| (truth.clone(), truth.title(), "")).collect())
    {
        context.edit(Gesture::Single, |document| document.truth = truth);
    }
    if annotators.len() == 2 && document.truth == Truth::Majority {
        note(
            ui,
            "A majority of two is both: a knee that only one has labelled does not count, and a curve with nothing agreed on is left out.",
        );
    }
    if choose(ui, "Preset", &mut preset) {
        context.edit(Gesture::Single, move |document| document.detection.preset = preset);
    }
    let words = ("Tolerance, % of width", "How far a knee may lie from its label, as a share of the curve's width");
    if let Some(percent) = slider(ui, words, document.tolerance.0 * 100.0, 0.05..=10.0, 0.0..=100.0, (true, false)) {
        context.edit(Gesture::Ongoing("tolerance"), move |document| document.tolerance = Tolerance(percent / 100.0));
    }
}

fn tuned_result(ui: &mut Ui, context: &mut ViewContext<'_>, tuned: &Tuned) {
    let held_out = tuned.cross_validated.map_or_else(|| "needs two curves".to_owned(), format_score);
    facts(
        ui,
        [
            ("Method", tuned.options.method.title().to_owned()),
            ("MCC before", format_score(tuned.before)),
            ("Fitted", format_score(tuned.fitted)),
            ("Cross-validated", held_out),
        ],
    );
    let values = tuned.options.parameters().into_iter().map(|parameter| {
        format!("{} {}", parameter.title().to_lowercase(), format_significant(parameter.get(&tuned.options), 3))
    });
    note(ui, values.collect::<Vec<String>>().join(", "));
    let is_no_gain = tuned.cross_validated.is_some_and(|held_out| held_out <= tuned.before);
    if is_no_gain {
        ui.colored_label(
            ui.visuals().warn_fg_color,
            "On curves that it had not seen, tuning did no better than the values it started from.",
        );
    }
    let is_in_use = context.session.document().detection.options(tuned.options.method) == tuned.options;
    if is_in_use {
        note(ui, "These parameters are in use.");
    } else if ui
        .add(if is_no_gain { Button::new("Adopt them anyway") } else { primary(ui, "Adopt these parameters") })
        .on_hover_text("Use them in every view. Undo takes them back")
        .clicked()
    {
        let options: KneeOptions = tuned.options.clone();
        context.edit(Gesture::Single, |document| document.detection.set_options(options));
    }
}

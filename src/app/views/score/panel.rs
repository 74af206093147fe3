//! The left panel of the scores: which labels count, and how their annotators agree.

use std::num::NonZeroUsize;

use egui::{ScrollArea, Ui};

use super::Board;
use crate::app::context::{Command, ViewContext};
use crate::app::widgets::{Slider, choose, field, heading, list_of, note, primary, section_gap, segmented, toggle};
use crate::base::units::counted;
use crate::label::{Annotator, Confusion, Tolerance, ToleranceOf, Truth};
use crate::session::{Gesture, Tab};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, board: Option<&Board>) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        if board.is_some_and(Board::is_example) {
            return instead_of_example(ui, context);
        }
        truth(ui, context);
        if let Some(board) = board {
            section_gap(ui);
            agreement(ui, context, board);
        }
    });
}

fn instead_of_example(ui: &mut Ui, context: &mut ViewContext<'_>) {
    heading(ui, "No labels yet");
    note(ui, "These scores are an example. Label some curves, and every detector is scored against your knees.");
    ui.horizontal_wrapped(|ui| {
        Command::Show(Tab::Label).add(ui, context, primary(ui, "Start labelling"));
        Command::ImportLabels.button(ui, context);
    });
}

fn agreement(ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
    heading(ui, "Agreement");
    if board.agreement.pairs.is_empty() && board.unresolved == 0 {
        note(ui, "When two annotators have finished the same curves, this shows how well they agree.");
    }
    for ((first, second), scores) in &board.agreement.pairs {
        let f1: f64 = Confusion::mean(scores, Confusion::f1);
        ui.label(format!("{first} and {second}: F1 {f1:.2} on {}", counted(scores.len(), "scored curve")))
            .on_hover_text("The mean F1 of one's labels against the other's: 1 is full agreement");
    }
    if board.unresolved > 0 {
        Command::ReviewDisputes.add(
            ui,
            context,
            primary(ui, &format!("Review {}", counted(board.unresolved, "disputed curve"))),
        );
    }
    ui.horizontal_wrapped(|ui| {
        [Command::ImportLabels, Command::ShowAnnotators].map(|command| command.button(ui, context))
    });
}

fn truth(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let document = context.session.document();
    heading(ui, "Labels that count");
    let annotators: Vec<&Annotator> = document.labels.annotators().into_iter().collect();
    let votes =
        (1..=annotators.len()).filter(|_| annotators.len() > 1).filter_map(NonZeroUsize::new).map(Truth::AtLeast);
    let truths = std::iter::once(Truth::Majority)
        .chain(votes)
        .chain(annotators.iter().map(|&name| Truth::Annotator(name.clone())));
    let mut truth = document.truth.clone();
    let mut preset = document.detection.preset;
    let help = "One annotator's labels, or the knees that several have labelled within the tolerance. A verdict overrides their votes";
    if list_of(ui, "Labels of", help, &mut truth, truths.map(|truth| (truth.clone(), truth.title(), "")).collect()) {
        context.edit(Gesture::Single, |document| document.truth = truth);
    }
    if annotators.len() == 2 && document.truth == Truth::Majority {
        note(ui, "A majority of two is both. Until it is reviewed, a knee that only one has labelled does not count.");
    }
    let help = "Leave out a person's work on a curve if any label of it was accepted from a detector, snapped, or not placed blind";
    if let Some(is_on) = toggle(ui, document.labelling.is_independent_only, "Independent labels only", help) {
        context.edit(Gesture::Single, move |document| document.labelling.is_independent_only = is_on);
    }
    if choose(ui, "Preset", &mut preset) {
        context.edit(Gesture::Single, move |document| document.detection.preset = preset);
    }
    tolerance(ui, context);
}

fn tolerance(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let document = context.session.document();
    let Tolerance { share, of } = document.tolerance_in_use();
    let usual = if of == ToleranceOf::Width { 0.05..=10.0 } else { 1.0..=50.0 };
    let slider = Slider::new("Tolerance", "How far a knee may lie from its label", usual);
    if let Some(percent) = slider.allowing(0.0..=100.0).logarithmic(true).suffix("%").show(ui, share * 100.0) {
        let tolerance = Tolerance { share: percent / 100.0, of };
        context.edit(Gesture::Ongoing("tolerance"), move |document| document.set_tolerance(tolerance));
    }
    if let Some(of) = field(ui, "Of the", "What the tolerance is a share of", |ui| segmented(ui, of)) {
        // The share of the width is kept while that of the size is in use.
        let of_size: Option<f64> = (of == ToleranceOf::Size).then(|| Tolerance::usual(of).share);
        context.edit(Gesture::Single, move |document| document.labelling.size_tolerance = of_size);
    }
    if document.is_scored_on_log() {
        note(ui, "Knees are sought on the log axis, as in Curves.");
    }
}

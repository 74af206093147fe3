//! How a plan opens and how it ends: with what it is for, and with its answer.

use egui::Ui;

use crate::app::context::ViewContext;
use crate::app::widgets::{Level, Trust, empty_state, figure, note, titled_card};
use crate::figure::PlanPicture;
use crate::plan::Family;
use crate::session::PlanSubject;

pub(super) fn purpose(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let steps: &str = "For a benchmark that is too slow to run at every setting. Name what you vary, run the \
                       experiment on the right, and type its result. Each next one goes where it teaches the most.";
    empty_state(ui, "Find a good setting in few experiments", steps, |ui| {
        if ui.button("Watch it on an example").on_hover_text("The latency of a queue as its load rises").clicked() {
            context.look(|view| view.plan_subject = PlanSubject::Family(Family::Queue));
        }
    });
}

pub(super) fn cards(ui: &mut Ui, context: &mut ViewContext<'_>, picture: &PlanPicture) {
    let Some(conclusion) = &picture.conclusion else { return };
    let [best, knee, [_, verdict, errors]] = conclusion.in_words(&picture.response);
    for [title, answer, detail] in [best, knee] {
        titled_card(ui, &title, |ui| {
            // A line may break between two settings, but not within one.
            figure(ui, &answer.replace(" = ", "\u{a0}=\u{a0}").replace(" ≈ ", "\u{a0}≈\u{a0}"), "", &answer);
            note(ui, detail);
        });
    }
    let level: Level = if conclusion.is_reliable() { Level::Estimate } else { Level::Doubtful };
    Trust::new(level, format!("The estimate: {}", verdict.to_lowercase()))
        .assuming([format!("{errors}.")])
        .show(ui, context);
}

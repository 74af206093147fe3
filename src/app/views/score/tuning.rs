//! Tuning one method or all, and what came of it.

use egui::{Button, Ui};

use super::Board;
use crate::app::context::{Command, Job, ViewContext};
use crate::app::widgets::{Number, cancellable_progress, facts, heading_with, note, primary, warning};
use crate::base::named::Named;
use crate::base::units::{format_score, format_significant};
use crate::knee::{KneeOptions, Method, Preset};
use crate::label::{Case, Tuned, tune};
use crate::session::{Detection, Gesture};

#[derive(Default)]
pub(super) struct Tuning {
    seed: u64,
    running: Option<Job<Vec<Tuned>>>,
}

impl Tuning {
    /// Puts a finished tuning into the session.
    pub(super) fn collect(&mut self, context: &mut ViewContext<'_>) {
        if let Some(Ok(all)) = Job::take_result(&mut self.running) {
            context.edit(Gesture::Single, |document| {
                all.into_iter().for_each(|tuned| document.detection.add_tuning(tuned))
            });
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board, method: Method) {
        heading_with(ui, "Tuning", |ui| Number::seed("The same seed gives the same result").show(ui, &mut self.seed));
        ui.horizontal(|ui| {
            if let Some(job) = &self.running {
                let fraction: Option<f32> = job.progress().fraction();
                self.running.take_if(|_| cancellable_progress(ui, fraction, "Stop tuning"));
                return;
            }
            Command::TuneAll.button(ui, context);
            let help = "Search the chosen method's parameters for the highest mean MCC";
            if ui.button(format!("Tune {}", method.short_title())).on_hover_text(help).clicked() {
                self.start(context, &[method]);
            }
        });
        match context.session.document().detection.tuning(method) {
            Some(tuned) if tuned.truth == board.truth => result(ui, context, tuned),
            Some(_) => _ = warning(ui, "The last tuning is out of date: the ground truth has changed since."),
            None => {}
        }
        let help = "Score every method untuned again. Adopted parameters go back to what they were";
        if board.has_tuned() && ui.button("Forget tuning").on_hover_text(help).clicked() {
            context.edit(Gesture::Single, |document| document.detection.forget_tunings());
        }
    }

    /// From the session itself, since the scores on screen may lag behind it.
    pub(super) fn start(&mut self, context: &ViewContext<'_>, methods: &[Method]) {
        let detection: &Detection = &context.session.document().detection;
        let cases: Vec<Case> = context.session.cases().into_iter().map(|(_, case)| case).collect();
        let starts: Vec<KneeOptions> = methods.iter().map(|&method| detection.start_of_tuning(method)).collect();
        let (preset, seed): (Preset, u64) = (detection.preset, self.seed);
        self.running = (!cases.is_empty())
            .then(|| context.jobs.spawn("Tuning", move |progress| Ok(tune(&cases, &starts, preset, seed, progress)?)));
    }
}

fn result(ui: &mut Ui, context: &mut ViewContext<'_>, tuned: &Tuned) {
    let held_out = tuned.cross_validated.map_or_else(|| "needs two curves".to_owned(), format_score);
    facts(
        ui,
        [
            ("Method", tuned.options.method.title().to_owned()),
            ("Untuned", format_score(tuned.before)),
            ("Cross-validated", held_out),
            ("Fitted, too high", format_score(tuned.fitted)),
        ],
    );
    let values = tuned.options.parameters().into_iter().map(|parameter| {
        format!("{} {}", parameter.title().to_lowercase(), format_significant(parameter.get(&tuned.options), 3))
    });
    note(ui, values.collect::<Vec<String>>().join(", "));
    let is_no_gain = tuned.cross_validated.is_some_and(|held_out| held_out <= tuned.before);
    if is_no_gain {
        warning(ui, "On curves that it had not seen, tuning did no better than the values it started from.");
    }
    let is_in_use = context.session.document().detection.options(tuned.options.method) == tuned.options;
    if is_in_use {
        note(ui, "These parameters are in use.");
    } else if ui
        .add(if is_no_gain { Button::new("Adopt them anyway") } else { primary(ui, "Adopt these parameters") })
        .on_hover_text("Find knees with them in the other views. Undo takes them back")
        .clicked()
    {
        let options: KneeOptions = tuned.options.clone();
        context.edit(Gesture::Single, |document| document.detection.set_options(options));
    }
}

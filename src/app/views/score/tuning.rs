//! Tuning a method, and whether its result still holds.

use std::sync::Arc;

use egui::{Button, Ui};

use crate::app::context::{Job, ViewContext};
use crate::app::widgets::{Number, cancellable_progress, facts, heading, note, primary, warning};
use crate::base::named::Named;
use crate::base::units::{format_score, format_significant};
use crate::knee::{KneeOptions, Method};
use crate::label::{Case, Tolerance, Tuned, tune};
use crate::session::{Gesture, Session};

#[derive(Default)]
pub(super) struct Tuning {
    seed: u64,
    running: Option<Job<(Inputs, Tuned)>>,
    finished: Option<(Inputs, Tuned)>,
    /// Whether that holds, at this edition of the session.
    holds: Option<(u64, bool)>,
}

struct Inputs {
    cases: Vec<Case>,
    tolerance: Tolerance,
    start: KneeOptions,
}

impl Inputs {
    /// From the session itself, since the scores on screen may lag behind it.
    fn new(session: &Session, method: Method) -> Self {
        let document = session.document();
        let cases: Vec<Case> = session.cases().into_iter().map(|(_, case)| case).collect();
        Self { cases, tolerance: document.tolerance, start: document.detection.options(method) }
    }

    fn has_truth_of(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&Case, &Case)| Arc::ptr_eq(&a.curve, &b.curve) && a.labels == b.labels;
        (self.tolerance, self.cases.len()) == (other.tolerance, other.cases.len())
            && self.cases.iter().zip(&other.cases).all(is_same)
    }
}

impl Tuning {
    pub(super) fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, method: Method) {
        if let Some(ended) = Job::take_result(&mut self.running) {
            self.finished = ended.ok();
            self.holds = None;
        }
        heading(ui, "Tuning");
        ui.horizontal(|ui| {
            if let Some(job) = &self.running {
                let fraction: Option<f32> = job.progress().fraction();
                self.running.take_if(|_| cancellable_progress(ui, fraction, "Stop tuning"));
                return;
            }
            let help = "Search the chosen method's parameters for the highest mean MCC";
            if ui.button(format!("Tune {}", method.short_title())).on_hover_text(help).clicked() {
                self.start(context, Inputs::new(context.session, method));
            }
            Number::seed("The same seed gives the same result").show(ui, &mut self.seed);
        });
        let Some((inputs, tuned)) = &self.finished else { return };
        let edition: u64 = context.session.edition();
        self.holds.take_if(|(checked, _)| *checked != edition);
        let (_, holds) = *self.holds.get_or_insert_with(|| {
            let now = Inputs::new(context.session, tuned.options.method);
            (edition, inputs.has_truth_of(&now) && [&inputs.start, &tuned.options].contains(&&now.start))
        });
        if holds {
            result(ui, context, tuned);
        } else {
            warning(ui, "The last tuning is out of date: the ground truth or the parameters have changed since.");
        }
    }

    fn start(&mut self, context: &ViewContext<'_>, inputs: Inputs) {
        let seed: u64 = self.seed;
        self.finished = None;
        self.running = (!inputs.cases.is_empty()).then(|| {
            context.jobs.spawn("Tuning", move |progress| {
                let tuned: Tuned = tune(&inputs.cases, &inputs.start, inputs.tolerance, seed, progress)?;
                Ok((inputs, tuned))
            })
        });
    }
}

fn result(ui: &mut Ui, context: &mut ViewContext<'_>, tuned: &Tuned) {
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
        warning(ui, "On curves that it had not seen, tuning did no better than the values it started from.");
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

//! Watching IRIS work on a response that is known, beside equal spacing.

use std::sync::Arc;

use egui::Ui;

use super::Drawn;
use crate::app::context::ViewContext;
use crate::app::widgets::{
    Level, Slider, Trust, card, choose_among, figure, heading, legend, list_of, note, primary, section_gap,
    small_diagram, titled_card,
};
use crate::base::named::Named;
use crate::base::units::{counted, format_significant};
use crate::curve::Fingerprint;
use crate::figure::{Diagram, Layer, Mark, MarkerShape, Scale};
use crate::plan::{Comparison, Family, KnownResponse};
use crate::session::{CurveData, CurveId, PlanSubject};

const SECONDS_TO_PLAY: f64 = 14.0;

pub(super) struct Replay {
    pub(super) steps: usize,
    /// While playing, when the last step was taken.
    last_step: Option<f64>,
    guess: Option<CurveId>,
}

impl Default for Replay {
    fn default() -> Self {
        Self { steps: 9, last_step: None, guess: None }
    }
}

pub(super) fn truth(context: &ViewContext<'_>) -> Option<(KnownResponse, Option<Fingerprint>)> {
    match &context.session.view.plan_subject {
        PlanSubject::Own => None,
        PlanSubject::Family(family) => Some((KnownResponse::Family(*family), None)),
        PlanSubject::Curve(id) => context
            .session
            .curves()
            .find(|open| open.is(id))
            .map(|open| (KnownResponse::Curve(open.entry.data.curve.clone()), Some(open.entry.data.fingerprint))),
    }
}

pub(super) fn subject(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let mut subject: PlanSubject =
        if truth(context).is_some() { context.session.view.plan_subject.clone() } else { PlanSubject::Own };
    let own = (PlanSubject::Own, "My own experiments".to_owned(), "You run each experiment, and type its result");
    let curves = context
        .session
        .curves()
        .map(|open| (PlanSubject::Curve(open.id()), open.title(), "Watch IRIS on this curve, as it was computed"));
    let families =
        Family::ALL.iter().map(|&family| (PlanSubject::Family(family), family.title().to_owned(), family.help()));
    heading(ui, "Plan for");
    if list_of(
        ui,
        "Plan for",
        "Your own experiments, or a known response to watch IRIS on",
        &mut subject,
        std::iter::once(own).chain(families).chain(curves).collect(),
    ) {
        context.look(move |view| view.plan_subject = subject);
    }
    section_gap(ui);
}

impl Replay {
    pub(super) fn guess(&self, context: &ViewContext<'_>) -> Option<Arc<CurveData>> {
        context
            .session
            .curves()
            .find(|open| self.guess.as_ref().is_some_and(|id| open.is(id)))
            .map(|open| open.entry.data.clone())
    }

    /// Takes the next step when its time has come.
    pub(super) fn play(&mut self, ui: &Ui, drawn: &Drawn) {
        let last = Comparison::largest_budget(drawn.picture.factors.len());
        let now = ui.input(|input| input.time);
        self.last_step.take_if(|_| self.steps >= last);
        if let Some(since) = &mut self.last_step {
            let pause = SECONDS_TO_PLAY / last as f64;
            if now - *since >= pause {
                *since = now;
                self.steps += 1;
            }
            ui.ctx().request_repaint_after_secs(pause as f32 / 2.0);
        }
    }

    pub(super) fn cards(
        &mut self,
        ui: &mut Ui,
        context: &mut ViewContext<'_>,
        drawn: &Drawn,
        comparison: Option<&Comparison>,
    ) {
        let error = |errors: &[(usize, f64)]| {
            let &(_, error) = errors.iter().rfind(|&&(budget, _)| budget <= self.steps)?;
            Some(format!("{}%", format_significant(error, 2)))
        };
        let [own, equal] = [comparison.map(|each| &each.iris), comparison.map(|each| &each.single_stage)]
            .map(|errors| errors.and_then(|errors| error(errors)).unwrap_or_else(|| "…".to_owned()));
        let title = format!("After {}", counted(self.steps, "experiment"));
        titled_card(ui, &title, |ui| {
            figure(ui, &own, "mean error", &format!("{title}, the estimate is off by {own} on average."));
            note(ui, format!("Equal spacing is off by {equal}."));
        });
        card(ui, |ui| self.controls(ui, drawn));
        let purpose = "The response is known here, so that the errors can be shown. IRIS sees only the points that it has chosen.";
        Trust::new(Level::Sound, "Checked against the known response").assuming([purpose.to_owned()]).show(ui, context);
    }

    fn controls(&mut self, ui: &mut Ui, drawn: &Drawn) {
        let first = drawn.starting_points;
        let last = Comparison::largest_budget(drawn.picture.factors.len());
        let now = ui.input(|input| input.time);
        let slider = Slider::new("Experiments run", "How many points have been measured", first as f64..=last as f64);
        let moved: Option<f64> = slider.whole(true).show(ui, self.steps as f64);
        self.steps = moved.map_or(self.steps, |steps| steps.round() as usize).max(first).min(last);
        ui.horizontal(|ui| {
            if ui
                .add(primary(ui, if self.last_step.is_some() { "Pause" } else { "Play" }))
                .on_hover_text("Add one point after another")
                .clicked()
            {
                self.last_step = self.last_step.is_none().then_some(now);
                self.steps = if self.steps == last { first } else { self.steps };
            }
            self.steps += usize::from(
                ui.add_enabled(self.steps < last, egui::Button::new("Step"))
                    .on_hover_text("Measure the next point")
                    .clicked(),
            );
            if ui.button("Restart").on_hover_text("Go back to the starting points").clicked() {
                self.steps = first;
            }
        });
        self.last_step.take_if(|_| moved.is_some());
    }

    pub(super) fn start(&mut self, ui: &mut Ui, context: &ViewContext<'_>, drawn: Option<&Drawn>) {
        if drawn.is_some_and(|drawn| drawn.picture.factors.len() == 1) {
            let guesses = context
                .session
                .curves()
                .map(|open| (Some(open.id()), open.title(), "Start where this curve changes most"));
            let choices = std::iter::once((None, "Ends and middle".to_owned(), "")).chain(guesses);
            choose_among(
                ui,
                "Start from",
                "An educated guess, such as LRU's curve when the target is ARC's",
                &mut self.guess,
                choices.collect(),
            );
        }
    }
}

/// Error against budget, on a log axis.
pub(super) fn errors(ui: &mut Ui, context: &mut ViewContext<'_>, comparison: Option<&Comparison>, steps: usize) {
    let Some(comparison) = comparison.filter(|comparison| !comparison.iris.is_empty()) else {
        return drop(note(ui, "The comparison with equal spacing appears here."));
    };
    let series = [
        ("IRIS", &comparison.iris, MarkerShape::Circle),
        ("Equal spacing", &comparison.single_stage, MarkerShape::Square),
        ("Equal spacing in stages", &comparison.multi_stage, MarkerShape::TriangleUp),
    ];
    let layers = series.into_iter().enumerate().map(|(index, (name, errors, shape))| {
        let reduction: Option<f64> = comparison.error_reduction(errors).filter(|_| index > 0);
        let name = reduction.map_or_else(|| name.to_owned(), |reduction| format!("{name}: ER {reduction:.2}"));
        Layer::new(
            name,
            Mark::Points(shape),
            index,
            errors.iter().map(|&(budget, error)| [budget as f64, error.max(1e-4)]),
        )
    });
    let layers: Vec<Layer> = layers.chain([Layer::new("", Mark::Rule, 7, [[steps as f64, 1.0]])]).collect();
    let diagram =
        Diagram::new("Error by budget plot", ("Experiments", Scale::Linear), ("Error (AAE, %)", Scale::Log), layers);
    legend(ui, &diagram.plot());
    small_diagram(ui, context, &diagram);
}

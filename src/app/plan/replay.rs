//! Watching IRIS work on a response that is known, beside equal spacing.

use std::sync::Arc;

use egui::{Stroke, Ui};

use super::Drawn;
use crate::app::action::Scene;
use crate::app::curves::legend_entry;
use crate::app::theme::{self, palette};
use crate::app::widgets::{Axes, Canvas, Chart, choose_among, heading, marker, note, primary, slider};
use crate::curve::Fingerprint;
use crate::figure::{Tick, round_ticks};
use crate::knee::Method;
use crate::named::Named;
use crate::plan::{Comparison, Family, Truth};
use crate::session::{CurveData, CurveId, PlanSubject};
use crate::units::format_significant;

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

pub(super) fn truth(scene: &Scene<'_>) -> Option<(Truth, Option<Fingerprint>)> {
    match &scene.session.view.plan_subject {
        PlanSubject::Own => None,
        PlanSubject::Family(family) => Some((Truth::Family(*family), None)),
        PlanSubject::Curve(id) => scene
            .session
            .curves()
            .find(|open| open.is(id))
            .map(|open| (Truth::Curve(open.entry.data.curve.clone()), Some(open.entry.data.fingerprint))),
    }
}

pub(super) fn subject(ui: &mut Ui, scene: &mut Scene<'_>) {
    let mut subject: PlanSubject =
        if truth(scene).is_some() { scene.session.view.plan_subject.clone() } else { PlanSubject::Own };
    let own = (PlanSubject::Own, "My own experiments".to_owned(), "You run each experiment, and type its result");
    let curves = scene
        .session
        .curves()
        .map(|open| (PlanSubject::Curve(open.id()), open.title(), "Watch IRIS on this curve, as it was computed"));
    let families =
        Family::ALL.iter().map(|&family| (PlanSubject::Family(family), family.title().to_owned(), family.help()));
    if choose_among(
        ui,
        "Plan for",
        "Your own experiments, or a known response to watch IRIS on",
        &mut subject,
        std::iter::once(own).chain(families).chain(curves).collect(),
    ) {
        scene.look(move |view| view.plan_subject = subject);
    }
    ui.separator();
}

impl Replay {
    pub(super) fn guess(&self, scene: &Scene<'_>) -> Option<Arc<CurveData>> {
        scene
            .session
            .curves()
            .find(|open| self.guess.as_ref().is_some_and(|id| open.is(id)))
            .map(|open| open.entry.data.clone())
    }

    pub(super) fn controls(&mut self, ui: &mut Ui, scene: &Scene<'_>, drawn: Option<&Drawn>) {
        let Some(drawn) = drawn else { return };
        let (first, last, now): (usize, usize, f64) = (
            drawn.starting_points,
            Comparison::largest_budget(drawn.picture.factors.len()),
            ui.input(|input| input.time),
        );
        let moved: Option<f64> = slider(
            ui,
            ("Experiments", "How many points have been measured"),
            self.steps as f64,
            first as f64..=last as f64,
            first as f64..=last as f64,
            (false, true),
        );
        self.steps = moved.map_or(self.steps, |steps| steps.round() as usize).max(first).min(last);
        ui.horizontal(|ui| {
            if ui
                .add(primary(ui, if self.last_step.is_some() { "Pause" } else { "Play" }))
                .on_hover_text("Add one point after another")
                .clicked()
            {
                (self.last_step, self.steps) =
                    (self.last_step.is_none().then_some(now), if self.steps == last { first } else { self.steps });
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
        self.last_step.take_if(|_| self.steps >= last || moved.is_some());
        if let Some(since) = &mut self.last_step {
            let pause: f64 = SECONDS_TO_PLAY / last as f64;
            if now - *since >= pause {
                (*since, self.steps) = (now, self.steps + 1);
            }
            ui.ctx().request_repaint_after_secs(pause as f32 / 2.0);
        }
        if drawn.picture.factors.len() == 1 {
            let guesses = scene
                .session
                .curves()
                .map(|open| (Some(open.id()), open.title(), "Start where this curve changes most"));
            let choices = std::iter::once((None, "Both ends and the middle".to_owned(), "")).chain(guesses);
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
pub(super) fn errors(ui: &mut Ui, comparison: Option<&Comparison>, steps: usize) {
    let Some(comparison) = comparison.filter(|comparison| !comparison.iris.is_empty()) else {
        return drop(note(ui, "The comparison with equal spacing appears here."));
    };
    let series = [
        ("IRIS", &comparison.iris, Method::Bend),
        ("Equal spacing", &comparison.single_stage, Method::Curvature),
        ("Equal spacing in stages", &comparison.multi_stage, Method::Dfdt),
    ];
    ui.horizontal(|ui| {
        heading(ui, "Error by budget");
        for (index, (name, errors, shape)) in series.into_iter().enumerate() {
            let reduction: String = comparison.error_reduction(errors).filter(|_| index > 0).map_or_else(String::new, |reduction| format!(": ER {reduction:.2}"));
            let (sample, response) = legend_entry(ui, &format!("{name}{reduction}"), false);
            marker(ui.painter(), sample.center(), shape, 3.5, Some(theme::series(ui, index).0), Stroke::NONE);
            response.on_hover_text("ER compares IRIS's mean error with this one's: 1 means half the error, 0 the same, and −0.5 twice the error");
        }
    });
    let place = |&(budget, error): &(usize, f64)| [budget as f64, error.max(1e-4).log10()];
    let (low, high) = series
        .iter()
        .flat_map(|(_, errors, _)| errors.iter().map(place))
        .fold(([f64::MAX; 2], [f64::MIN; 2]), |(low, high), [x, y]| {
            ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)])
        });
    let bounds = [[low[0] - 1.0, low[1].floor() - 0.1], [high[0] + 1.0, high[1] + 0.3]];
    let decades = round_ticks([bounds[0][1], bounds[1][1]], (bounds[1][1] - bounds[0][1]).min(4.0))
        .into_iter()
        .map(|tick| Tick { label: format!("{}%", format_significant(10f64.powf(tick.place), 2)), ..tick });
    let axes = Axes {
        titles: ["Experiments".to_owned(), "Error (AAE)".to_owned()],
        ticks: [round_ticks([bounds[0][0], bounds[1][0]], (high[0] - low[0] + 2.0).min(12.0)), decades.collect()],
    };
    let canvas: Canvas = Chart { name: "Error by budget plot", bounds, axes }.show(ui);
    canvas.painter.vline(canvas.screen([steps as f64, 0.0]).x, canvas.rect().y_range(), (1.2, palette(ui).weak));
    for (index, (_, errors, shape)) in series.into_iter().enumerate().rev() {
        let (points, style) = (errors.iter().map(|error| canvas.screen(place(error))), theme::series(ui, index));
        canvas.line(points.clone(), style, 1.6);
        points.for_each(|at| marker(&canvas.painter, at, shape, 2.6, Some(style.0), Stroke::new(0.6, style.0)));
    }
}

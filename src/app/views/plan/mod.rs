//! The Plan view: the app proposes an experiment, the user gives its result, and the estimate follows.

mod answer;
mod canvas;
mod controls;
mod form;
mod record;
mod replay;

use std::sync::Arc;

use egui::Ui;

use crate::app::context::{Derived, PathKind, PlanCommand, View, ViewContext};
use crate::app::widgets::{Contents, Drawer, empty_state, failed_note, picture, steady};
use crate::base::error::Result;
use crate::curve::Fingerprint;
use crate::figure::{Figure, PageLayout, PlanPicture};
use crate::plan::{Comparison, Conclusion, KnownResponse, PlanSetup, Planner, ResultsFile};
use crate::session::{Gesture, PlanSubject, ViewState};

/// What a picture or a comparison is of.
#[derive(Clone, PartialEq)]
struct Question {
    setup: PlanSetup,
    subject: PlanSubject,
    /// The content of the curve that is the subject, and of the one that is the guess.
    curves: [Option<Fingerprint>; 2],
    steps: usize,
    slice: f64,
}

struct Drawn {
    picture: PlanPicture,
    starting_points: usize,
    /// Those of them that are still to be measured.
    open_starts: usize,
    /// The indices of the results that are out of range.
    left_out: Vec<usize>,
    /// Along a single input, where the response is known.
    truth: Vec<f64>,
}

pub(in crate::app) struct PlanView {
    drawn: Derived<Question, Arc<Drawn>>,
    comparison: Derived<Question, Comparison>,
    /// The third input's place, from 0 to 1.
    slice: f64,
    shows_gain: bool,
    typed: String,
    /// Why that could not be recorded.
    refusal: Option<String>,
    /// The result that is being corrected.
    selected: Option<usize>,
    replay: replay::Replay,
}

impl Default for PlanView {
    fn default() -> Self {
        Self {
            drawn: Derived::default(),
            comparison: Derived::default(),
            slice: 0.5,
            shows_gain: false,
            typed: String::new(),
            refusal: None,
            selected: None,
            replay: replay::Replay::default(),
        }
    }
}

impl PlanView {
    /// Keeps the picture, and the comparison where the truth is known, up to date.
    fn follow(
        &mut self,
        context: &ViewContext<'_>,
        truth: Option<(KnownResponse, Option<Fingerprint>)>,
    ) -> Option<Result<Arc<Drawn>>> {
        let guess = self.replay.guess(context).filter(|_| truth.is_some());
        let curves: [Option<Fingerprint>; 2] =
            [truth.as_ref().and_then(|(_, fingerprint)| *fingerprint), guess.as_ref().map(|data| data.fingerprint)];
        let question = Question {
            setup: context.session.document().plan.clone(),
            subject: context.session.view.plan_subject.clone(),
            curves,
            steps: self.replay.steps,
            slice: self.slice,
        };
        let truth = truth.map(|(truth, _)| truth);
        let guess = guess.map(|data| data.curve.clone());
        let start = move |truth: &KnownResponse| {
            guess
                .iter()
                .flat_map(|guess| crate::plan::guessed_start(&truth.factors()[0], guess, crate::plan::GUESSED_POINTS))
                .collect::<Vec<f64>>()
        };
        match truth.clone() {
            Some(truth) => {
                let whole_run = Question { steps: 0, slice: 0.0, ..question.clone() };
                self.comparison.update(context.jobs, "Comparing with equal spacing", whole_run, |question| {
                    let PlanSetup { strategy, estimator, .. } = question.setup;
                    let start = start.clone();
                    move |progress: &_| Comparison::new(&truth, strategy, &start(&truth), estimator, progress)
                });
            }
            None => self.comparison = Derived::default(),
        }
        let prepare = |question: &Question| {
            let question = question.clone();
            move |_: &_| draw(&question, truth.as_ref().map(|truth| (truth, start(truth)))).map(Arc::new)
        };
        self.drawn.update(context.jobs, "Estimating the response", question, prepare);
        self.drawn.result().cloned()
    }

    fn error_drawer(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        Drawer::new(ui, "plan errors", true).show(ui, context.panels, Contents::Height(170.0), |ui, drawer| {
            drawer.heading(ui, ("Error by budget", "IRIS beside equal spacing. An ER of 1 is half the error"), |_| {});
            match self.comparison.error() {
                _ if !drawer.is_open() => {}
                Some(error) if failed_note(ui, error) => self.comparison.retry(),
                Some(_) => {}
                None => replay::errors(ui, context, self.comparison.value(), self.replay.steps),
            }
        });
    }
}

fn draw(Question { setup, steps, slice, .. }: &Question, known: Option<(&KnownResponse, Vec<f64>)>) -> Result<Drawn> {
    let ((planner, left_out), response): ((Planner, Vec<usize>), &str) = match &known {
        Some((truth, start)) => {
            let mut planner = Planner::new(&truth.factors(), setup.strategy, start)?;
            truth.run(&mut planner, *steps);
            ((planner, Vec::new()), if matches!(truth, KnownResponse::Curve(_)) { "miss ratio" } else { "response" })
        }
        None => (setup.planner()?, &setup.response),
    };
    let mut picture = PlanPicture::new(&planner, setup.estimator, response, *slice);
    let is_over: bool = known.is_none() && (setup.results.len() >= setup.budget || picture.next.is_none());
    if let Some(conclusion) = is_over.then(|| Conclusion::new(&planner, setup.estimator, setup.aim)).flatten() {
        picture.conclude(conclusion);
    }
    let truth: Vec<f64> = match (&known, &planner.factors[..]) {
        (Some((truth, _)), [factor]) => picture.places().map(|[x, _]| truth.at(&[factor.at(x)])).collect(),
        _ => Vec::new(),
    };
    picture.range = truth.iter().fold(picture.range, |[low, high], &y| [low.min(y), high.max(y)]);
    Ok(Drawn {
        picture,
        starting_points: planner.starting_points(),
        open_starts: planner.open_starts(),
        left_out,
        truth,
    })
}

impl View for PlanView {
    type Command = PlanCommand;

    fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let before: &PlanSetup = &context.session.document().plan;
        let mut setup: PlanSetup = before.clone();
        let truth: Option<(KnownResponse, Option<Fingerprint>)> = replay::truth(context);
        let drawn: Option<Result<Arc<Drawn>>> = self.follow(context, truth.clone());
        let sound: Option<&Drawn> = drawn.as_ref().and_then(|drawn| drawn.as_deref().ok());
        let is_own: bool = truth.is_none();
        context.panels.inputs(ui, "plan", |ui| {
            replay::subject(ui, context);
            if is_own { form::show(ui, context, &mut setup) } else { self.replay.start(ui, context, sound) }
        });
        context.panels.answers(ui, "plan", |ui| {
            steady(ui, |ui| match sound {
                Some(drawn) if is_own => {
                    self.next_experiment(ui, context, drawn);
                    answer::cards(ui, context, &drawn.picture);
                }
                Some(drawn) => self.replay.cards(ui, context, drawn, self.comparison.value()),
                None => {}
            });
            controls::show(ui, &mut setup, sound.map_or(before.factors.len(), |drawn| drawn.picture.factors.len()));
        });
        if is_own {
            self.results(ui, context, &mut setup, sound);
        } else {
            self.error_drawer(ui, context);
        }
        picture(ui, |ui| match &drawn {
            Some(Ok(_)) if is_own && before.results.is_empty() => answer::purpose(ui, context),
            Some(Ok(drawn)) => {
                if !is_own {
                    self.replay.play(ui, drawn);
                }
                self.canvas(ui, context, drawn);
            }
            Some(Err(error)) => empty_state(ui, "This plan cannot start", &error.cause_in_words(), |_| {}),
            None => {}
        });
        if setup != *before {
            context.edit(Gesture::Ongoing("plan"), |document| document.plan = setup);
        }
    }

    fn hint(&self, state: &ViewState) -> &'static str {
        if state.plan_subject != PlanSubject::Own {
            "Play or step through the experiments  ·  to plan your own, change Plan for"
        } else if self.drawn.value().is_some_and(|drawn| drawn.picture.conclusion.is_some()) {
            "Point at the plot for an estimate"
        } else {
            "Run the proposed experiment, type its result and press Enter  ·  or choose a known response under Plan for"
        }
    }

    fn run(&mut self, command: PlanCommand, context: &mut ViewContext<'_>) {
        match command {
            PlanCommand::ImportResults => {
                context.ask_path("Import results", "Import", PathKind::Files, |context, path| {
                    record::add_results(context, move |factors| ResultsFile::read(&path, factors))
                })
            }
            PlanCommand::ExportResults => {
                let text = context.session.document().plan.results_text();
                context.ask_path("Export the results", "Export", PathKind::NewFile("-results.csv"), |context, path| {
                    context.write_text(path, Some(text))
                });
            }
        }
    }

    fn figure(&mut self, context: &mut ViewContext<'_>, page_layout: &PageLayout) -> Option<Figure> {
        let drawn = self.drawn.value()?;
        Some(context.zooms.applied(drawn.picture.plot(&drawn.truth, self.shows_gain)).figure_on(page_layout))
    }
}

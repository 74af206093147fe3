//! The Twin page: make a trace's twin, see how close it is, and share its model.

mod answers;
mod picture;
mod sharing;

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use crate::app::context::{Action, Command, Derived, Job, ViewContext};
use crate::app::widgets::{cancellable_progress, heading, list_of, note, picture, primary, section_gap};
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::base::progress::Progress;
use crate::figure::{Diagram, Figure, PageLayout, portrait_diagrams, small_multiples, twin_figure};
use crate::mrc::{Policy, Weighting};
use crate::session::{CurveId, Revision, Source, SourceId, Stamp, read_timed};
use crate::traffic::{Comparison, HistoryTwin, TwinCheck, TwinMethod, TwinModel, TwinPair};

/// A model that was just fitted, or was opened from its file.
struct Twin {
    /// That of the trace, or of the file.
    name: String,
    model: TwinModel,
    file_bytes: usize,
    diagrams: Vec<Diagram>,
    /// A file comes without its trace.
    compared: Option<Compared>,
    file: Option<PathBuf>,
}

struct Compared {
    revision: Revision,
    seed: u64,
    pair: TwinPair,
    check: TwinCheck,
    warnings: Vec<String>,
}

impl Twin {
    fn new(name: String, model: TwinModel, compared: Option<Compared>, file: Option<PathBuf>) -> Result<Self> {
        let (file_bytes, diagrams) = (model.to_bytes()?.len(), portrait_diagrams(&model.portrait()));
        Ok(Self { name, model, file_bytes, diagrams, compared, file })
    }

    /// It is also checked under the policies that the source shows.
    fn of_source(source: &Source, stamp: Option<Stamp>, progress: &Progress) -> Result<Self> {
        let timed = read_timed(source, stamp, progress)?;
        let mut policies: Vec<Policy> = TwinMethod::History.policies().to_vec();
        for &policy in &source.policies {
            if !policy.is_bound() && !policies.contains(&policy) && policy.check_times(timed.trace.has_times).is_ok() {
                policies.push(policy);
            }
        }
        let HistoryTwin { model, pair, check, warnings } = HistoryTwin::new(&timed, &policies, progress)?;
        let compared = Compared { revision: source.revision, seed: timed.trace.options.seed, pair, check, warnings };
        Self::new(source.name.clone(), model, Some(compared), None)
    }
}

#[derive(Default)]
pub(super) struct TwinPage {
    twin: Option<Arc<Twin>>,
    running: Option<Job<Twin>>,
    failure: Option<Error>,
    /// Whose curves are drawn.
    policy: Policy,
    weighting: Weighting,
    curves: Derived<Policy, Comparison>,
    /// `None` for 1.
    scale: Option<f64>,
    /// Whether the user is being shown what the model's file would reveal.
    is_saving: bool,
}

impl TwinPage {
    pub(super) fn poll(&mut self) {
        match Job::take_result(&mut self.running) {
            Some(Ok(twin)) => *self = Self { twin: Some(Arc::new(twin)), scale: self.scale, ..Self::default() },
            Some(Err(error)) => self.failure = Some(error).filter(|error| !error.is_cancelled()),
            None => {}
        }
    }

    /// Of the selected trace.
    pub(super) fn make(&mut self, context: &ViewContext<'_>) {
        let Some((source, loaded)) = context.session.selected_trace() else { return };
        let (source, stamp) = (source.clone(), loaded.stamp);
        let title = format!("Making a twin of {}", source.name);
        self.start(context.jobs.spawn(title, move |progress| Twin::of_source(&source, stamp, progress)));
    }

    pub(super) fn open(&mut self, context: &ViewContext<'_>, path: PathBuf) {
        let read = move |_: &Progress| Twin::new(file_name(&path), TwinModel::read(&path)?, None, Some(path));
        self.start(context.jobs.spawn("Opening the model", read));
    }

    fn start(&mut self, job: Job<Twin>) {
        *self = Self { running: Some(job), scale: self.scale, ..Self::default() };
    }

    pub(super) fn controls(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        note(ui, "A twin is a synthetic trace that caches like yours under any policy, and has none of its keys.");
        let session = context.session;
        if let Some((source, _)) = session.selected_trace() {
            heading(ui, "Trace");
            let mut id: SourceId = source.id;
            let traces = session.replayable_traces().map(|(source, _)| (source.id, source.name.clone(), ""));
            if list_of(ui, "Trace", "The trace to model", &mut id, traces.collect()) {
                context.act(Action::Select(CurveId::first_of(id)));
            }
            let is_made: bool = self.compared().is_some_and(|compared| compared.revision == source.revision);
            if let Some(fraction) = self.running.as_ref().map(|job| job.progress().fraction()) {
                let row = ui.horizontal(|ui| cancellable_progress(ui, fraction, "Stop making the twin"));
                self.running.take_if(|_| row.inner);
            } else if !is_made {
                Command::MakeTwin.add(ui, context, primary(ui, Command::MakeTwin.title()));
            }
        }
        if let Some(twin) = self.twin.clone() {
            section_gap(ui);
            self.sharing(ui, context, &twin);
        }
    }

    fn compared(&self) -> Option<&Compared> {
        self.twin.as_ref()?.compared.as_ref()
    }

    pub(super) fn results(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let Some(twin) = self.twin.clone() else { return picture(ui, |ui| self.invitation(ui, context)) };
        if twin.compared.is_some() {
            self.curves.update(context.jobs, "Simulating the trace and its twin", self.policy, |&policy| {
                let twin = twin.clone();
                move |progress: &Progress| match &twin.compared {
                    Some(compared) => compared.pair.curves(policy, progress),
                    None => Err(Error::fault("the twin has no trace")),
                }
            });
        }
        context.panels.answers(ui, "twin", |ui| answers::show(ui, context, &twin, self.weighting));
        picture(ui, |ui| self.picture(ui, context, &twin));
        self.is_saving = self.is_saving && sharing::disclosure(ui.ctx(), context, &twin);
    }

    /// The chosen policy's, at the sizes of the check until the others have been simulated.
    fn shown_curves<'a>(&'a self, check: &'a TwinCheck) -> &'a Comparison {
        let checked = check.comparisons.iter().find(|each| each.policy == self.policy);
        self.curves.value_for(&self.policy).or(checked).unwrap_or(&check.comparisons[0])
    }

    pub(super) fn figure(&self, page_layout: &PageLayout) -> Option<Figure> {
        let twin = self.twin.as_ref()?;
        Some(match &twin.compared {
            Some(Compared { check, .. }) => {
                twin_figure(&twin.name, check, self.shown_curves(check), self.weighting, page_layout)
            }
            None => {
                let plots = Vec::from_iter(twin.diagrams.iter().map(Diagram::plot));
                small_multiples(&plots, page_layout, std::slice::from_ref(&twin.name))
            }
        })
    }

    pub(super) fn text(&self) -> Option<String> {
        Some(self.compared()?.check.csv())
    }
}

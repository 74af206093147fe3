//! Starts a job for every source that lacks curves, and stops those that are no longer wanted.

use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, channel};

use egui::Context;

use super::Task;
use crate::base::error::{Error, ErrorKind, Result};
use crate::label::{LabelBook, labels_beside};
use crate::mrc::Policy;
use crate::session::{Freshness, Revision, Session, Source, SourceId, Update, load};

/// Each job uses every core in turn, so more would only take more memory.
const MAX_JOBS: usize = 2;

struct Job {
    task: Task<Result<()>>,
    updates: Receiver<(Update, Option<Result<LabelBook>>)>,
    policies: Vec<Policy>,
    is_read: bool,
}

/// What is happening to a source.
#[derive(Clone, Copy)]
pub(in crate::app) enum Activity<'a> {
    Ready,
    Waiting,
    Reading(Option<f32>),
    Simulating(Option<f32>),
    Cancelled,
    Failed(&'a Error),
}

pub(in crate::app) enum LoadEvent {
    Read(SourceId),
    Failed(SourceId, Error),
    /// Something went wrong beside curves that are sound.
    Trouble(Error),
}

#[derive(Default)]
pub(in crate::app) struct Loader {
    jobs: BTreeMap<Revision, Job>,
    /// Why a source is not tried again, and what was wanted of it then.
    stopped: BTreeMap<Revision, (Error, Vec<Policy>)>,
    pub(in crate::app) freshness: BTreeMap<Revision, Freshness>,
}

impl Loader {
    pub(in crate::app) fn activity(&self, session: &Session, source: &Source) -> Activity<'_> {
        match (self.jobs.get(&source.revision), self.stop_cause(source)) {
            (Some(job), _) if job.is_read => Activity::Simulating(job.task.progress.fraction()),
            (Some(job), _) => Activity::Reading(job.task.progress.fraction()),
            _ if session.missing_work(source).is_none() => Activity::Ready,
            (_, Some(error)) if error.kind() == ErrorKind::Cancelled => Activity::Cancelled,
            (_, Some(error)) => Activity::Failed(error),
            (None, None) => Activity::Waiting,
        }
    }

    /// Asking for another policy is asking to try again.
    fn stop_cause(&self, source: &Source) -> Option<&Error> {
        self.stopped
            .get(&source.revision)
            .filter(|(_, wanted)| source.policies.iter().all(|policy| wanted.contains(policy)))
            .map(|(error, _)| error)
    }

    pub(in crate::app) fn stop(&mut self, source: &Source, cause: Error) {
        self.jobs.remove(&source.revision);
        self.stopped.insert(source.revision, (cause, source.policies.clone()));
    }

    pub(in crate::app) fn resume(&mut self, revision: Revision) {
        self.stopped.remove(&revision);
    }

    pub(super) fn is_busy(&self, session: &Session) -> bool {
        !self.jobs.is_empty()
            || session
                .document()
                .sources
                .iter()
                .any(|source| matches!(self.activity(session, source), Activity::Waiting))
    }

    pub(in crate::app) fn poll(&mut self, egui_ctx: &Context, session: &mut Session) -> Vec<LoadEvent> {
        let mut events: Vec<LoadEvent> = Vec::new();
        for (revision, job) in std::mem::take(&mut self.jobs) {
            let Some(source) = session.document().sources.iter().find(|source| source.revision == revision).cloned()
            else {
                continue;
            };
            self.collect(job, &source, session, &mut events);
        }
        let sources = session.selected_source().into_iter().chain(&session.document().sources);
        for source in sources {
            if self.jobs.len() < MAX_JOBS && matches!(self.activity(session, source), Activity::Waiting) {
                self.jobs.insert(
                    source.revision,
                    Job::start(egui_ctx, source.clone(), session.missing_work(source).unwrap_or_default()),
                );
            }
        }
        events
    }

    /// Takes in what a job has sent, and keeps the job if it is still of use.
    fn collect(&mut self, mut job: Job, source: &Source, session: &mut Session, events: &mut Vec<LoadEvent>) {
        let ended: Option<Result<()>> = job.task.poll().map(Result::flatten);
        for (update, labels) in job.updates.try_iter() {
            match update {
                Update::Read(loaded) if session.loaded(source).is_some_and(|known| !known.is_of_same_file(&loaded)) => {
                    // Curves of two different traces must not stand side by side as one.
                    self.freshness.insert(source.revision, Freshness::Changed);
                    return self.stop(source, crate::Cancelled.into());
                }
                Update::Read(loaded) => {
                    job.is_read = true;
                    session.put_loaded(source.revision, *loaded);
                    events.push(LoadEvent::Read(source.id));
                }
                Update::Curve(entry) => session.put_curve(source.revision, entry),
                Update::PolicyFailed(error) => {
                    // The job goes on with the other policies, and this one is not tried again.
                    self.stopped.insert(source.revision, (error.clone(), source.policies.clone()));
                    events.push(LoadEvent::Trouble(error));
                }
            }
            match labels {
                Some(Ok(labels)) => session.amend(|document| drop(document.labels.merge(labels))),
                Some(Err(error)) => events.push(LoadEvent::Trouble(error)),
                None => {}
            }
        }
        match ended {
            Some(Err(error)) => {
                self.stop(source, error.clone());
                events.push(LoadEvent::Failed(source.id, error));
            }
            None if session.missing_work(source).is_some_and(|missing| {
                missing.is_empty() || missing.iter().any(|policy| job.policies.contains(policy))
            }) =>
            {
                self.jobs.insert(source.revision, job);
            }
            _ => {}
        }
    }
}

impl Job {
    fn start(egui_ctx: &Context, source: Source, policies: Vec<Policy>) -> Self {
        let (sender, updates) = channel();
        let waker: Context = egui_ctx.clone();
        let wanted: Vec<Policy> = policies.clone();
        let task: Task<Result<()>> = Task::spawn(egui_ctx, move |progress| {
            load(&source.origin, &source.settings, &wanted, progress, &mut |update| {
                let labels: Option<Result<LabelBook>> = match (&update, source.path()) {
                    (Update::Read(loaded), Some(path)) => Some(labels_beside(
                        path,
                        loaded.entries.iter().map(|entry| (entry.name.as_str(), entry.data.curve.as_ref())),
                    )),
                    _ => None,
                };
                sender.send((update, labels)).ok();
                waker.request_repaint();
            })
        });
        Self { task, updates, policies, is_read: false }
    }
}

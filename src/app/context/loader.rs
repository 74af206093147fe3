//! Starts a job for every source that lacks curves, and stops those that are no longer wanted.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use super::job::{Job, Jobs};
use crate::base::error::{Error, Result};
use crate::base::remedy::Remedy;
use crate::label::{Delivery, LabelBook, Prefer, labels_beside};
use crate::mrc::{Policy, Profile, SimulatedSizes};
use crate::session::{
    Freshness, Revision, Session, Source, SourceId, Stamp, Update, check_not_replaced, load, simulate,
};

/// Each job uses every core in turn, so more would only take more memory.
const MAX_JOBS: usize = 2;

struct Loading {
    job: Job<()>,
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
    /// A file was read once more, and is no longer the same.
    FileChanged,
    Read(SourceId),
    Failed(SourceId, Error),
    /// A policy cannot be simulated until the user gives a request rate.
    NeedsRate(SourceId, Error),
    /// Something went wrong beside curves that are sound.
    Trouble(Error),
    /// The labels beside a file differ from those that were read before.
    OtherLabels(Delivery),
}

#[derive(Default)]
pub(in crate::app) struct Loader {
    running: BTreeMap<Revision, Loading>,
    /// Why a source is not tried again, and what was wanted of it then.
    stopped: BTreeMap<Revision, (Error, Vec<Policy>)>,
    pub(in crate::app) freshness: BTreeMap<Revision, Freshness>,
    /// The references of one trace, kept so that questions about it need no second reading.
    replay: Option<(Revision, Arc<Profile>)>,
    /// Of the sources whose curves are unfinished.
    simulated: BTreeMap<Revision, SimulatedSizes>,
}

impl Loader {
    pub(in crate::app) fn activity(&self, session: &Session, source: &Source) -> Activity<'_> {
        match (self.running.get(&source.revision), self.stop_cause(source)) {
            (Some(loading), _) if loading.is_read => Activity::Simulating(loading.job.progress().fraction()),
            (Some(loading), _) => Activity::Reading(loading.job.progress().fraction()),
            _ if session.missing_work(source).is_none() => Activity::Ready,
            (_, Some(error)) if error.is_cancelled() => Activity::Cancelled,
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

    fn stop(&mut self, source: &Source, cause: Error) {
        self.running.remove(&source.revision);
        self.stopped.insert(source.revision, (cause, source.policies.clone()));
    }

    pub(in crate::app) fn replay(&self, source: &Source) -> Option<&Arc<Profile>> {
        let (revision, profile) = self.replay.as_ref()?;
        (*revision == source.revision && source.policies.iter().all(|&policy| profile.can_replay(policy)))
            .then_some(profile)
    }

    pub(in crate::app) fn resume(&mut self, revision: Revision) {
        self.stopped.remove(&revision);
    }

    /// Stops every source that is being read or waits to be.
    pub(in crate::app) fn cancel(&mut self, session: &Session) {
        for source in &session.document().sources {
            if matches!(
                self.activity(session, source),
                Activity::Waiting | Activity::Reading(_) | Activity::Simulating(_)
            ) {
                self.stop(source, crate::Cancelled.into());
            }
        }
    }

    /// The number of sources that wait for their turn.
    pub(in crate::app) fn waiting(&self, session: &Session) -> usize {
        session
            .document()
            .sources
            .iter()
            .filter(|source| matches!(self.activity(session, source), Activity::Waiting))
            .count()
    }

    pub(in crate::app) fn poll(&mut self, jobs: &Jobs, session: &mut Session) -> Vec<LoadEvent> {
        self.replay.take_if(|(revision, _)| session.document().revised(*revision).is_none());
        // What failed and was given up is tried afresh if it is asked for again.
        let is_given_up = |source: &Source| session.missing_work(source).is_none();
        self.stopped.retain(|&revision, _| !session.document().revised(revision).is_some_and(is_given_up));
        let mut events: Vec<LoadEvent> = Vec::new();
        for (revision, loading) in std::mem::take(&mut self.running) {
            let Some(source) = session.document().revised(revision).cloned() else {
                continue;
            };
            self.collect(loading, &source, session, &mut events);
        }
        let sources = session.selected_source().into_iter().chain(&session.document().sources);
        for source in sources {
            if self.running.len() < MAX_JOBS && matches!(self.activity(session, source), Activity::Waiting) {
                let policies: Vec<Policy> = session.missing_work(source).unwrap_or_default();
                let simulated: SimulatedSizes = self.simulated.entry(source.revision).or_default().clone();
                // LRU's one pass needs the trace itself. Any other policy can run on the references that were kept.
                let kept = self
                    .replay(source)
                    .filter(|_| session.loaded(source).is_some() && !policies.iter().any(|policy| policy.is_lru()));
                let loading = Loading::start(
                    jobs,
                    source.clone(),
                    policies,
                    kept.cloned(),
                    simulated,
                    session.stamp_of_sibling(source),
                );
                self.running.insert(source.revision, loading);
            }
        }
        events
    }

    /// Takes in what a job has sent, and keeps the job if it is still of use.
    fn collect(&mut self, mut loading: Loading, source: &Source, session: &mut Session, events: &mut Vec<LoadEvent>) {
        let ended: Option<Result<()>> = loading.job.poll();
        for (update, labels) in loading.updates.try_iter() {
            match update {
                Update::Read(loaded) if session.loaded(source).is_some_and(|known| !known.is_of_same_file(&loaded)) => {
                    // Curves of two different traces must not stand side by side as one.
                    self.freshness.insert(source.revision, Freshness::Changed);
                    self.simulated.remove(&source.revision);
                    events.push(LoadEvent::FileChanged);
                    return self.stop(source, crate::Cancelled.into());
                }
                Update::Read(loaded) => {
                    loading.is_read = true;
                    loading.job.set_title(job_title("Simulating", source));
                    session.put_loaded(source.revision, *loaded);
                    events.push(LoadEvent::Read(source.id));
                }
                Update::Replay(profile) => {
                    if session.selected_source().is_some_and(|selected| selected.id == source.id) {
                        self.replay = Some((source.revision, profile));
                    }
                }
                Update::Curve(entry) => session.put_curve(source.revision, entry),
                Update::PolicyFailed(error) => {
                    // The job goes on with the other policies, and this one is not tried again.
                    self.stopped.insert(source.revision, (error.clone(), source.policies.clone()));
                    let needs_rate = error.remedy() == Some(Remedy::GiveRequestRate);
                    events.push(if needs_rate {
                        LoadEvent::NeedsRate(source.id, error)
                    } else {
                        LoadEvent::Trouble(error)
                    });
                }
            }
            match labels {
                Some(Ok(labels)) if labels.is_empty() => {}
                Some(Ok(labels)) => {
                    let delivery = Delivery::of(vec![labels]);
                    session.amend(source.id, |document| drop(document.take(&delivery, Prefer::Known)));
                    let differs: bool = !delivery.differences(&session.document().labels).is_empty();
                    events.extend(differs.then_some(LoadEvent::OtherLabels(delivery)));
                }
                Some(Err(error)) => events.push(LoadEvent::Trouble(error)),
                None => {}
            }
        }
        match ended {
            Some(Ok(())) => drop(self.simulated.remove(&source.revision)),
            Some(Err(error)) => {
                self.stop(source, error.clone());
                events.extend((!error.is_cancelled()).then_some(LoadEvent::Failed(source.id, error)));
            }
            None if session.missing_work(source).is_some_and(|missing| {
                let is_covered = |policy: &Policy| loading.policies.contains(policy);
                // A policy that is added does not wait for the others: all start again, and those resume.
                if loading.is_read {
                    missing.iter().all(is_covered)
                } else {
                    missing.is_empty() || missing.iter().any(is_covered)
                }
            }) =>
            {
                self.running.insert(source.revision, loading);
            }
            _ => {}
        }
    }
}

impl Loading {
    /// With references that were `kept`, the source is not read again.
    fn start(
        jobs: &Jobs,
        source: Source,
        policies: Vec<Policy>,
        kept: Option<Arc<Profile>>,
        simulated: SimulatedSizes,
        sibling_stamp: Option<Stamp>,
    ) -> Self {
        let (sender, updates) = channel();
        let wake = jobs.waker();
        let wanted = policies.clone();
        let is_read: bool = kept.is_some();
        let job = jobs.spawn(job_title(if is_read { "Simulating" } else { "Reading" }, &source), move |progress| {
            let mut tell = |update: Update| {
                let labels: Option<Result<LabelBook>> = match (&update, source.path()) {
                    (Update::Read(loaded), Some(path)) => Some(labels_beside(
                        path,
                        loaded.entries.iter().map(|entry| (entry.name.as_str(), entry.data.curve.as_ref())),
                    )),
                    _ => None,
                };
                sender.send((update, labels)).ok();
                wake();
            };
            match kept {
                Some(profile) => simulate(&profile, &wanted, progress, &mut tell),
                None => {
                    source.path().zip(sibling_stamp).map_or(Ok(()), |(path, stamp)| check_not_replaced(path, stamp))?;
                    load(&source.origin, &source.settings, &wanted, simulated, progress, &mut tell)
                }
            }
        });
        Self { job, updates, policies, is_read }
    }
}

/// Long names are cut, to leave room for other jobs in the status bar.
fn job_title(verb: &str, source: &Source) -> String {
    format!("{verb} {}", source.name.chars().take(32).collect::<String>())
}

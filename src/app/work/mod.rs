//! Everything that runs off the UI thread.

mod autosave;
mod explorer;
mod knee_cache;
mod loader;
mod task;

use std::path::PathBuf;

pub(super) use autosave::Autosave;
use egui::Context;
pub(super) use explorer::{Explorer, TierRequest};
pub(super) use knee_cache::KneeCache;
pub(super) use loader::{Activity, LoadEvent, Loader};
pub(super) use task::{Derived, Task};

use super::Kneescope;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::session::Session;

/// What to do with a job's result, back on the UI thread.
pub(super) type Sequel = Box<dyn FnOnce(&mut Kneescope, &Context) + Send>;

pub(super) struct Work {
    egui_ctx: Context,
    pub(super) loader: Loader,
    pub(super) explorer: Explorer,
    pub(super) knees: KneeCache,
    pub(super) autosave: Autosave,
    /// Jobs on files, in the order they were started.
    errands: Vec<(Option<String>, Task<Result<Sequel>>)>,
    pub(super) is_saving: bool,
    session_number: u64,
}

impl Work {
    pub(super) fn new(egui_ctx: &Context, recovery: Option<PathBuf>) -> Self {
        let mut work = Self {
            egui_ctx: egui_ctx.clone(),
            loader: Loader::default(),
            explorer: Explorer::default(),
            knees: KneeCache::new(egui_ctx),
            autosave: Autosave::start(egui_ctx, recovery.clone()),
            errands: Vec::new(),
            is_saving: false,
            session_number: 0,
        };
        if let Some(root) = recovery {
            work.errand(move || Ok(super::apply::abandoned_work(&root)), Kneescope::offer_recovery);
        }
        work
    }

    /// Runs `job` in the background, then `then` with its result. An error becomes a notice.
    pub(super) fn errand<T: Send + 'static>(
        &mut self,
        job: impl FnOnce() -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut Kneescope, &Context, T) + Send + 'static,
    ) {
        self.start(None, |_| job(), then);
    }

    /// An errand that the status bar shows under `title`, and that can be cancelled.
    pub(super) fn long_errand<T: Send + 'static>(
        &mut self,
        title: String,
        job: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut Kneescope, &Context, T) + Send + 'static,
    ) {
        self.start(Some(title), job, then);
    }

    fn start<T: Send + 'static>(
        &mut self,
        title: Option<String>,
        job: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut Kneescope, &Context, T) + Send + 'static,
    ) {
        let task = Task::spawn(&self.egui_ctx, |progress| {
            job(progress).map(|result| -> Sequel { Box::new(|app, egui_ctx| then(app, egui_ctx, result)) })
        });
        self.errands.push((title, task));
    }

    pub(super) fn long_jobs(&self) -> Vec<(String, Progress)> {
        self.errands.iter().filter_map(|(title, task)| Some((title.clone()?, task.progress.clone()))).collect()
    }

    pub(super) fn finished_errands(&mut self) -> Vec<Result<Sequel>> {
        let mut finished: Vec<Result<Sequel>> = Vec::new();
        self.errands.retain_mut(|(_, task)| task.poll().map(|result| finished.push(result.flatten())).is_none());
        finished
    }

    /// Lets an errand see that the session it was started for has been replaced.
    pub(super) fn session_number(&self) -> u64 {
        self.session_number
    }

    pub(super) fn forget_session(&mut self) {
        self.session_number += 1;
        (self.loader, self.explorer) = Default::default();
    }

    pub(super) fn has_errands(&self) -> bool {
        !self.errands.is_empty()
    }

    pub(super) fn is_busy(&self, session: &Session) -> bool {
        self.has_errands()
            || self.loader.is_busy(session)
            || self.explorer.running().is_some()
            || self.knees.is_busy()
            || self.autosave.is_behind()
    }
}

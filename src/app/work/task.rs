//! One job on a thread of its own, and a value that follows its inputs by such jobs.

use std::sync::mpsc::{Receiver, TryRecvError, channel};

use egui::Context;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;

/// Dropping it cancels the job.
pub(in crate::app) struct Task<T> {
    pub(in crate::app) progress: Progress,
    result: Receiver<T>,
}

/// Wakes the window however the job ends.
struct Wake(Context);

impl Drop for Wake {
    fn drop(&mut self) {
        self.0.request_repaint();
    }
}

impl<T: Send + 'static> Task<T> {
    pub(in crate::app) fn spawn(egui_ctx: &Context, job: impl FnOnce(&Progress) -> T + Send + 'static) -> Self {
        let (sender, result) = channel();
        let progress = Progress::default();
        let wake = Wake(egui_ctx.clone());
        let watched: Progress = progress.clone();
        // A thread that cannot start drops its sender, which `poll` reports.
        std::thread::Builder::new()
            .spawn(move || {
                let _wake = wake;
                let sender = sender;
                sender.send(job(&watched)).ok();
            })
            .ok();
        Self { progress, result }
    }

    /// `None` while the job runs.
    pub(in crate::app) fn poll(&mut self) -> Option<Result<T>> {
        match self.result.try_recv() {
            Err(TryRecvError::Empty) => None,
            result => {
                Some(result.map_err(|_| Error::unsupported("a background job failed, which is a fault in kneescope")))
            }
        }
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// Keeps its last value until the next is ready, so nothing flickers while a slider moves.
pub(in crate::app) struct Derived<K, V> {
    /// The inputs of the last job that ended.
    ended: Option<K>,
    value: Option<V>,
    running: Option<(K, Task<Option<V>>)>,
}

impl<K, V> Default for Derived<K, V> {
    fn default() -> Self {
        Self { ended: None, value: None, running: None }
    }
}

impl<K: PartialEq, V: Send + 'static> Derived<K, V> {
    /// Starts the job that `prepare` makes if the value is not for `key`. A job for older inputs is
    /// cancelled first, and gives `None` if it heeds that.
    pub(in crate::app) fn update<J>(&mut self, egui_ctx: &Context, key: K, prepare: impl FnOnce(&K) -> J) -> Option<&V>
    where
        J: FnOnce(&Progress) -> Option<V> + Send + 'static,
    {
        if let Some((running, task)) = &mut self.running {
            match task.poll() {
                None if *running != key => task.progress.cancel(),
                None => {}
                Some(Ok(None)) => self.running = None,
                Some(result) => {
                    (self.value, self.ended) = (result.ok().flatten(), self.running.take().map(|(key, _)| key))
                }
            }
        }
        if self.running.is_none() && self.ended.as_ref() != Some(&key) {
            let task: Task<Option<V>> = Task::spawn(egui_ctx, prepare(&key));
            self.running = Some((key, task));
        }
        self.value()
    }

    pub(in crate::app) fn value(&self) -> Option<&V> {
        self.value.as_ref()
    }

    /// `Some` while the value is out of date.
    pub(in crate::app) fn progress(&self) -> Option<&Progress> {
        self.running.as_ref().map(|(_, task)| &task.progress)
    }
}

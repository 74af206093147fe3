//! A value that a background job computes anew whenever its inputs change.

use super::job::{Job, Jobs};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;

/// Keeps its last value until the next is ready, so nothing flickers while a slider moves.
pub(in crate::app) struct Derived<K, V> {
    /// The inputs that `result` is for.
    key: Option<K>,
    result: Option<Result<V>>,
    running: Option<Running<K, V>>,
}

struct Running<K, V> {
    key: K,
    job: Job<V>,
    /// Whether it was cancelled because the inputs changed, as opposed to by the user.
    is_superseded: bool,
}

impl<K, V> Default for Derived<K, V> {
    fn default() -> Self {
        Self { key: None, result: None, running: None }
    }
}

impl<K: PartialEq, V: Send + 'static> Derived<K, V> {
    /// Starts the work that `prepare` gives, unless the result is already for `key`. Work on older inputs is
    /// cancelled and awaited first, so that a dragged slider never has more than one job running.
    pub(in crate::app) fn update<W>(
        &mut self,
        jobs: &Jobs,
        title: &str,
        key: K,
        prepare: impl FnOnce(&K) -> W,
    ) -> Option<&V>
    where
        W: FnOnce(&Progress) -> Result<V> + Send + 'static,
    {
        if let Some(mut running) = self.running.take() {
            match running.job.poll() {
                None => {
                    if running.key != key {
                        running.is_superseded = true;
                        running.job.progress().cancel();
                    }
                    self.running = Some(running);
                }
                Some(Err(error)) if running.is_superseded && error.is_cancelled() => {}
                Some(result) => {
                    self.result = Some(result);
                    self.key = Some(running.key);
                }
            }
        }
        if self.running.is_none() && self.key.as_ref() != Some(&key) {
            let job = jobs.spawn(title, prepare(&key));
            self.running = Some(Running { key, job, is_superseded: false });
        }
        self.value()
    }

    /// For a value that is quicker to compute than to wait for.
    pub(in crate::app) fn compute_now(&mut self, key: K, compute: impl FnOnce(&K) -> V) {
        if self.key.as_ref() != Some(&key) {
            *self = Self { result: Some(Ok(compute(&key))), key: Some(key), running: None };
        }
    }

    /// How the last job ended. It is for older inputs while [`Self::progress`] is `Some`.
    pub(in crate::app) fn result(&self) -> Option<&Result<V>> {
        self.result.as_ref()
    }

    pub(in crate::app) fn value(&self) -> Option<&V> {
        self.result()?.as_ref().ok()
    }

    /// The inputs that the last result is for.
    pub(in crate::app) fn key(&self) -> Option<&K> {
        self.key.as_ref()
    }

    /// The value, only if it is for these inputs.
    pub(in crate::app) fn value_for(&self, key: &K) -> Option<&V> {
        self.value().filter(|_| self.key.as_ref() == Some(key))
    }

    /// Why there is no value for the present inputs.
    pub(in crate::app) fn error(&self) -> Option<&Error> {
        self.result()?.as_ref().err().filter(|_| self.running.is_none())
    }

    /// `Some` while the result is out of date.
    pub(in crate::app) fn progress(&self) -> Option<&Progress> {
        self.running.as_ref().map(|running| running.job.progress())
    }

    /// Has the next update compute again, after a job failed or was cancelled.
    pub(in crate::app) fn retry(&mut self) {
        *self = Self::default();
    }
}

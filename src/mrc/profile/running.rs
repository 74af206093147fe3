//! Makes and keeps what it takes to answer for a cache that was running.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::Profile;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::units::{format_duration, format_rough_percent};
use crate::cache::Policy;
use crate::curve::Coverage;
use crate::mrc::evaluate::{Baseline, Evaluator, Known, Running, Served};

/// A prediction this far from what the log records shows that the model lacks something.
const NOTABLE_DIFFERENCE: f64 = 0.03;

/// Values by policy, each made once by whichever thread asks first.
pub(in crate::mrc) struct PerPolicy<T>(Mutex<BTreeMap<Policy, Arc<Mutex<Option<T>>>>>);

impl<T> Default for PerPolicy<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> PerPolicy<T> {
    /// Others wait for `make`, so it must not hand work to the thread pool.
    pub(super) fn get(&self, policy: Policy, make: impl FnOnce() -> Result<T>) -> Result<T> {
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(policy).or_default().clone();
        let mut value = slot.lock().unwrap_or_else(PoisonError::into_inner);
        match &*value {
            Some(known) => Ok(known.clone()),
            None => Ok(value.insert(make()?).clone()),
        }
    }
}

impl Profile {
    /// `evaluator` is one that starts empty.
    pub(super) fn running(&self, evaluator: &Evaluator, progress: &Progress) -> Result<Arc<Running>> {
        let policy = evaluator.policy().built_in();
        let make = || {
            let progress = progress.silent();
            let served = match (self.recorded(), self.options.recorded_policy.filter(|&served| Some(served) != policy))
            {
                (Some(_), Some(other)) => {
                    Some(Served::ByOther(self.running(&self.evaluator_from_empty(other)?, &progress)?))
                }
                (recorded, _) => recorded.map(Served::ByThis),
            };
            let (baseline, limits) = (self.baseline(evaluator, &progress)?, self.memory_limits(evaluator, &progress)?);
            evaluator.correction(baseline, self.recording, limits, served, &progress).map(Arc::new)
        };
        policy.map_or_else(make, |policy| self.corrections.get(policy, make))
    }

    fn recorded(&self) -> Option<Known> {
        Some(Known { size: self.options.recorded_at?.get(), ratios: self.recorded_ratios? })
    }

    fn baseline(&self, evaluator: &Evaluator, progress: &Progress) -> Result<Arc<Baseline>> {
        if let Some(lru) = self.lru.clone().filter(|_| evaluator.lru_curve().is_some()) {
            return Ok(Arc::new(Baseline::of_lru(lru)));
        }
        // Only the servers have overheads and rules of their own.
        let like = evaluator.policy().built_in().filter(|policy| policy.is_server()).unwrap_or(Policy::Lru);
        self.baselines.get(like, || Baseline::new(evaluator.trace()?, like, progress).map(Arc::new))
    }

    /// What must be said of a running cache's curve. `name` is its policy's.
    pub(super) fn running_caveats(&self, name: &str, is_volatile: bool, coverage: Coverage) -> Vec<String> {
        let mut caveats = Vec::new();
        let is_seeded: bool = self.recording.seeding.is_some() && self.reading.server.is_some();
        if coverage.outlasts_recording {
            let sizes = match coverage.reach.filter(|&reach| reach > 0.0) {
                Some(reach) => format!("above a size of {}", self.totals.unit.format(reach)),
                None => "at any size".to_owned(),
            };
            caveats.push(format!(
                "{name} remembers longer than this recording lasts, so {sizes} its miss ratio cannot be had from it, only a rough range"
            ));
        }
        if let Some((ttl, seconds)) =
            self.typical_ttl.zip(self.recording.seconds).filter(|(ttl, seconds)| seconds < ttl && !is_seeded)
        {
            caveats.push(format!(
                "the recording lasts {}, less than its TTLs of about {}, so it shows little of what expires",
                format_duration(seconds),
                format_duration(ttl)
            ));
        }
        if is_volatile && !is_seeded {
            caveats.push(
                "keys with no TTL take room for good, and the recording shows only those that it uses".to_owned(),
            );
        }
        let is_checked =
            coverage.anchor.filter(|anchor| anchor.size <= coverage.data_end && !coverage.outlasts_recording);
        if let Some(anchor) =
            is_checked.filter(|anchor| (anchor.predicted[0] - anchor.recorded[0]).abs() > NOTABLE_DIFFERENCE)
        {
            let [predicted, recorded] = [anchor.predicted[0], anchor.recorded[0]].map(format_rough_percent);
            caveats.push(format!(
                "{name} should miss {predicted} at {}, and the log records {recorded}; check that size and the policy",
                self.totals.unit.format(anchor.size)
            ));
        }
        caveats
    }
}

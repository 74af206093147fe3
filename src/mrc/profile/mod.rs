//! What is kept of a trace once it has been read, and the questions that this can answer.

mod caveats;
mod curves;
mod groups;
mod running;
mod timeline;

use std::sync::{Arc, OnceLock};

pub(super) use self::caveats::sample_caveat;
pub use self::groups::GroupMisses;
use self::running::PerPolicy;
pub(crate) use self::timeline::Timeline;
use super::estimate::{RequestsAndBytes, TraceTotals, Weighting};
use super::evaluate::{Baseline, Evaluator, LruCurve, Recording, Running};
use super::options::{MrcOptions, Start};
use super::recorded::InMemoryTrace;
use super::sweep::{Extent, SimulatedSizes};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::cache::{AnyPolicy, MemoryLimits, Policy};
use crate::trace::{Numbering, ReadReport, Slice, Span, Summary};

/// A trace that has been read and is ready for questions: a policy's curve, or its misses at one size.
///
/// [`Profile::read`] makes one from a whole trace, and [`Profiler::snapshot`](super::Profiler::snapshot) from a stream
/// so far. A large trace is held as a sample of its keys, as [`MrcOptions::sampling`] says.
pub struct Profile {
    pub(crate) reading: ReadReport,
    pub(crate) summary: Summary,
    pub(crate) options: MrcOptions,
    pub(super) totals: TraceTotals,
    /// The scored traffic of each group, by its number.
    pub(super) group_totals: Vec<RequestsAndBytes>,
    /// The tags of those groups, if the trace was read for them.
    pub(super) numbering: Numbering,
    pub(super) extent: Extent,
    /// `None` if it was not wanted, or stack distances proved inexact.
    pub(super) lru: Option<Arc<LruCurve>>,
    /// `None` if no question was going to need a replay.
    pub(super) trace: Option<InMemoryTrace>,
    /// Whether `trace` has the times and key lengths that the servers' policies need.
    pub(super) has_server_details: bool,
    /// The short stretches that a timeline's windows are made of, and what they cover together.
    pub(super) slices: Vec<Slice>,
    pub(super) span: Span,
    pub(crate) simulated: SimulatedSizes,
    pub(super) recording: Recording,
    /// What the log's own server missed, by requests and by bytes, if the log shows that.
    pub(super) recorded_ratios: Option<[f64; 2]>,
    /// In seconds.
    pub(super) typical_ttl: Option<f64>,
    // These are found when they are first needed.
    pub(super) limits: PerPolicy<Option<MemoryLimits>>,
    pub(super) baselines: PerPolicy<Arc<Baseline>>,
    pub(super) corrections: PerPolicy<Arc<Running>>,
    /// A sample of `trace`, on which the curves of the slowest policies are swept.
    pub(super) sweep_sample: OnceLock<Option<InMemoryTrace>>,
    /// For a trace of prompts, the same as a prefix cache meets it.
    pub(super) prefix_cache: Option<Box<Self>>,
}

impl Profile {
    /// The scored requests: the gets after the warm-up, or every request where operations are not told apart.
    pub fn requests(&self) -> u64 {
        self.summary.requests
    }

    /// The size at which a cache holds every object.
    pub fn footprint(&self) -> u64 {
        self.extent.footprint
    }

    /// The miss ratio of a cache of exactly this size.
    pub fn miss_ratio(&self, policy: impl Into<AnyPolicy>, size: u64, progress: &Progress) -> Result<f64, Error> {
        self.evaluator(policy, progress)?.miss_ratio(size, Weighting::Requests, &progress.silent())
    }

    /// Itself, unless it has prompts and `policy` is that of a prefix cache.
    pub(crate) fn of(&self, policy: impl Into<AnyPolicy>) -> &Self {
        self.prefix_cache.as_deref().filter(|_| policy.into().is(Policy::PrefixLru)).unwrap_or(self)
    }

    /// The same, for good.
    pub(super) fn into_that_of(mut self, policy: Policy) -> Self {
        self.prefix_cache.take().filter(|_| policy == Policy::PrefixLru).map_or(self, |inner| *inner)
    }

    /// The summary to show beside the curves of `policies`. A prefix cache can count more distinct blocks than ids.
    pub(crate) fn summary_for(&self, policies: &[Policy]) -> Summary {
        self.of(policies.first().copied().unwrap_or_default()).summary.clone()
    }

    /// All that is scored.
    pub(crate) fn traffic(&self) -> RequestsAndBytes {
        self.totals.traffic
    }

    /// Whether it has kept what it takes to simulate `policy` at any size.
    pub(crate) fn can_replay(&self, policy: Policy) -> bool {
        self.of(policy).trace.is_some() && (self.has_server_details || !policy.is_server())
    }

    /// The door to `policy`'s misses on this trace.
    pub(crate) fn evaluator(&self, policy: impl Into<AnyPolicy>, progress: &Progress) -> Result<Evaluator> {
        self.evaluator_from(self.options.start, policy, progress)
    }

    /// The same, whatever start the options ask for.
    pub(crate) fn evaluator_from(
        &self,
        start: Start,
        policy: impl Into<AnyPolicy>,
        progress: &Progress,
    ) -> Result<Evaluator> {
        let evaluator = self.evaluator_from_empty(policy)?;
        let running = (start == Start::Running)
            .then(|| self.of(evaluator.policy().clone()).running(&evaluator, progress))
            .transpose()?;
        Ok(evaluator.with_running(running))
    }

    /// `None` unless its policy is a server's, with capacity in bytes.
    fn memory_limits(&self, evaluator: &Evaluator, progress: &Progress) -> Result<Option<MemoryLimits>> {
        let (Some(policy), Ok(trace)) = (evaluator.policy().built_in(), evaluator.trace()) else { return Ok(None) };
        let setup = trace.simulation(&trace.references, 0, trace.share());
        // With no limit, all of Redis's policies are alike.
        let like = if policy.is_redis() { Policy::RedisLru } else { policy };
        self.limits.get(like, || Ok(like.memory_limits(setup, &progress.silent())?))
    }

    pub(super) fn evaluator_from_empty(&self, policy: impl Into<AnyPolicy>) -> Result<Evaluator> {
        let policy = policy.into();
        let profile: &Self = self.of(policy.clone());
        let mut trace = profile.trace.clone();
        if let Some(built_in) = policy.built_in() {
            built_in.check_times(self.summary.seconds.is_some() || self.options.request_rate.is_some())?;
            trace = trace.filter(|_| self.can_replay(built_in));
        }
        let evaluator = Evaluator::with_lru_curve(policy, profile.totals, trace, profile.lru.clone());
        if evaluator.lru_curve().is_none() {
            evaluator.trace()?;
        }
        Ok(evaluator)
    }

    #[cfg(test)]
    pub(super) fn is_lru_one_pass(&self) -> bool {
        self.lru.is_some()
    }
}

impl std::fmt::Debug for Profile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Profile");
        fields.field("requests", &self.requests()).field("footprint", &self.footprint()).finish_non_exhaustive()
    }
}

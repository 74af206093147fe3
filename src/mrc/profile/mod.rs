//! What is kept of a trace once it has been read, and the questions that this can answer.

mod caveats;
mod curves;
mod groups;
mod timeline;

use std::sync::Arc;

pub(super) use self::caveats::sample_caveat;
pub use self::groups::GroupMisses;
pub(crate) use self::timeline::Timeline;
use super::estimate::{RequestsAndBytes, TraceTotals, Weighting};
use super::evaluate::{Evaluator, LruCurve};
use super::options::MrcOptions;
use super::recorded::InMemoryTrace;
use super::sweep::{Extent, SimulatedSizes};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::cache::{AnyPolicy, Policy};
use crate::trace::{ReadReport, Slice, Span, Summary};

/// A trace that has been read and is ready for questions: a policy's curve, or its misses at one size.
///
/// [`Profile::read`] makes one from a whole trace, and [`Profiler::snapshot`](super::Profiler::snapshot) from a stream
/// so far. A large trace is held as a sample of its keys, as [`MrcOptions::sampling`] says.
pub struct Profile {
    pub(crate) reading: ReadReport,
    pub(crate) summary: Summary,
    pub(super) options: MrcOptions,
    pub(super) totals: TraceTotals,
    /// The scored traffic of each group, by its number.
    pub(super) group_totals: Vec<RequestsAndBytes>,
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
        self.evaluator(policy)?.miss_ratio(size, Weighting::Requests, &progress.silent())
    }

    /// Whether it has kept what it takes to simulate `policy` at any size.
    pub(crate) fn can_replay(&self, policy: Policy) -> bool {
        self.trace.is_some() && (self.has_server_details || !policy.is_server())
    }

    /// The door to `policy`'s misses on this trace.
    pub(crate) fn evaluator(&self, policy: impl Into<AnyPolicy>) -> Result<Evaluator> {
        let policy = policy.into();
        let mut trace = self.trace.clone();
        if let Some(built_in) = policy.built_in() {
            built_in.check_times(self.summary.seconds.is_some() || self.options.request_rate.is_some())?;
            trace = trace.filter(|_| self.can_replay(built_in));
        }
        let evaluator = Evaluator::with_lru_curve(policy, self.totals, trace, self.lru.clone());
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

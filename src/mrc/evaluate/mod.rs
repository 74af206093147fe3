//! The one door to a miss ratio.
//!
//! There are two ways to learn what a cache misses. *Replay* runs one policy at one size over the references. *Stack
//! distances* give LRU at every size in one pass, but only where a larger cache holds all that a smaller one does. An
//! [`Evaluator`] chooses between them, and does all scoring: in total, by window and by group. Curves, advice,
//! timelines, tiers, buying and twins ask it, and count nothing themselves.
//!
//! Both ways start with an empty cache. For one that was running, [`Running`] corrects what they give.

mod by_class;
mod censoring;
mod distances;
mod histogram;
mod lru_curve;
mod outcome;
mod running;
mod spooled;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

pub(super) use self::by_class::{ClassScorer, Classes};
use self::distances::Distances;
pub(crate) use self::distances::Scoring;
pub(super) use self::lru_curve::{LruCounter, LruCurve};
pub(crate) use self::outcome::{Outcome, Traffic};
pub(super) use self::running::{Baseline, Known, Recording, Running, Today};
pub(super) use self::spooled::SpooledDistances;
use super::estimate::{MissEstimate, RequestsAndBytes, TraceTotals, Weighting, error_from_parts};
use super::recorded::InMemoryTrace;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::cache::{AnyPolicy, CapacityUnit, MemoryLimits, MissMarks, Misses, Policy, ReuseCosts, SimulationSetup};
use crate::trace::Sampler;

/// A search takes stack distances only if the largest object is at most this part of the footprint. Otherwise so many
/// of its sizes would need a replay that it does better to plan for replays throughout.
const LARGEST_OBJECT_SHARE: f64 = 1.0 / 200.0;

/// Tells what one policy misses on one trace, at any size.
pub(crate) struct Evaluator {
    policy: AnyPolicy,
    totals: TraceTotals,
    /// `None` if only `lru` was kept of the trace.
    trace: Option<InMemoryTrace>,
    /// LRU's misses at every size, as they were counted while the trace streamed by.
    lru: Option<Arc<LruCurve>>,
    /// The same for a search, which also needs to know which requests miss.
    distances: Option<Distances>,
    scoring: Scoring,
    /// For PFOO-L: those of the references, and then of each of their parts.
    reuse_costs: OnceLock<Vec<ReuseCosts>>,
    /// The weights of the gets and of the sets that reach the cache.
    offered: OnceLock<[f64; 2]>,
    /// `None` for a cache that starts empty.
    running: Option<Arc<Running>>,
}

/// What the log itself records of the cache that served it.
pub(super) enum Served {
    /// It had the policy that is asked about.
    ByThis(Known),
    /// The curve of its own policy.
    ByOther(Arc<Running>),
}

/// The requests that a replay counts.
#[derive(Clone, Copy, PartialEq)]
enum Counting {
    FromEmpty,
    /// Those that are compared with LRU's stack, for a running cache.
    AllOfRunning,
    SecondHalfOfRunning,
}

impl Counting {
    fn for_running(policy: &AnyPolicy, recording: Recording) -> Self {
        if recording.compares_whole(policy) { Self::AllOfRunning } else { Self::SecondHalfOfRunning }
    }
}

impl Evaluator {
    /// One that replays `trace` for each size.
    pub(crate) fn new(policy: impl Into<AnyPolicy>, trace: InMemoryTrace) -> Self {
        let policy: AnyPolicy = policy.into();
        let trace: InMemoryTrace =
            if policy.is(Policy::PrefixLru) { trace.met_by(Policy::PrefixLru).clone() } else { trace };
        Self::with_lru_curve(policy, trace.totals, Some(trace), None)
    }

    /// One that reads from `lru` wherever that is right for `policy`, and replays `trace` elsewhere.
    pub(super) fn with_lru_curve(
        policy: AnyPolicy,
        totals: TraceTotals,
        trace: Option<InMemoryTrace>,
        lru: Option<Arc<LruCurve>>,
    ) -> Self {
        let lru = lru.filter(|_| policy.is_lru());
        Self {
            policy,
            totals,
            trace,
            lru,
            distances: None,
            scoring: Scoring::default(),
            reuse_costs: OnceLock::new(),
            offered: OnceLock::new(),
            running: None,
        }
    }

    /// What it takes to give this policy's ratios for a running cache. It costs a few replays.
    pub(super) fn correction(
        &self,
        baseline: Arc<Baseline>,
        recording: Recording,
        limits: Option<MemoryLimits>,
        served: Option<Served>,
        progress: &Progress,
    ) -> Result<Running> {
        let replay = |size: u64| match self.lru_curve_at(size) {
            Some(lru) => Ok(lru.missed_from_empty(size)),
            None => self.replay_part(None, size, Counting::for_running(&self.policy, recording), progress),
        };
        let running = Running::new(&self.policy, baseline, recording, limits, &replay)?;
        match served {
            Some(Served::ByThis(recorded)) => running.anchored(recorded, &replay),
            Some(Served::ByOther(served)) => running.bent_like(&served, &replay),
            None => Ok(running),
        }
    }

    pub(super) fn with_running(self, running: Option<Arc<Running>>) -> Self {
        Self { running, ..self }
    }

    pub(super) fn running(&self) -> Option<&Running> {
        self.running.as_deref()
    }

    /// With replays of `trace`, a sample of its own.
    pub(super) fn on_sample(self, trace: InMemoryTrace) -> Self {
        Self { trace: Some(trace), ..self }
    }

    /// The size from which a search gets `policy` on `trace` without a replay. It holds for lower tiers too.
    pub(crate) fn one_pass_from(policy: Policy, trace: &InMemoryTrace) -> Option<u64> {
        let is_small = |&from: &u64| from as f64 <= trace.footprint as f64 * trace.share() * LARGEST_OBJECT_SHARE;
        if policy.is_lru() { stack_exact_from(trace).filter(is_small) } else { None }
    }

    /// For a search over many sizes. Where [`Self::one_pass_from`] allows it, this takes that pass.
    pub(crate) fn for_search(policy: Policy, trace: InMemoryTrace, scoring: Scoring) -> Self {
        if trace.met_by(policy).totals.prompts.is_some() {
            // Only the curve counts tokens, and the tiers of a prefix cache pass nothing down.
            let lru = LruCurve::of_trace(trace.met_by(policy)).map(Arc::new);
            return Self { lru, scoring, ..Self::new(policy, trace) };
        }
        let distances = Self::one_pass_from(policy, &trace).map(|from| Distances::new(&trace, from, scoring));
        Self { distances, scoring, ..Self::new(policy, trace) }
    }

    pub(super) fn policy(&self) -> &AnyPolicy {
        &self.policy
    }

    pub(super) fn totals(&self) -> TraceTotals {
        self.totals
    }

    /// The references that it can replay.
    pub(super) fn trace(&self) -> Result<&InMemoryTrace> {
        self.trace.as_ref().ok_or_else(|| Error::fault(format!("the trace was not kept for {}", self.policy)))
    }

    /// LRU's curve, and the size from which it stands for a replay. With nothing to replay, it must stand throughout.
    pub(super) fn lru_curve(&self) -> Option<(&LruCurve, u64)> {
        let lru = self.lru.as_deref()?;
        if self.trace.is_some() { Some((lru, lru.exact_from()?)) } else { Some((lru, 0)) }
    }

    /// Whether a cache between these two sizes is sure to miss no more than the smaller, and no less than the larger.
    pub(super) fn falls_steadily(&self, low: u64, high: u64) -> bool {
        let Some(trace) = self.trace.as_ref().filter(|_| !self.policy.is(Policy::PfooL)) else { return true };
        self.stack_exact_from().is_some_and(|from| low >= from || trace.object_sizes().newcomers(low, high).is_none())
    }

    /// For LRU, the size from which stack distances are exact. If there is one, only large objects can make it rise.
    pub(super) fn stack_exact_from(&self) -> Option<u64> {
        let trace = self.trace.as_ref().filter(|_| self.policy.is_lru());
        self.lru.as_ref().and_then(|lru| lru.exact_from()).or_else(|| stack_exact_from(trace?))
    }

    /// The miss ratio at exactly this size. A replay advances `progress` by one for each reference.
    pub(crate) fn miss_ratio(&self, size: u64, weighting: Weighting, progress: &Progress) -> Result<f64> {
        Ok(self.missed(size, progress)?.share_of(self.totals.traffic, weighting))
    }

    /// What the whole trace misses at exactly this size.
    pub(crate) fn missed(&self, size: u64, progress: &Progress) -> Result<RequestsAndBytes> {
        Ok(self.evaluate(size, 0, progress)?.missed)
    }

    /// The same, with half the width of the miss ratio's 95% band.
    pub(crate) fn missed_with_error(&self, size: u64, progress: &Progress) -> Result<(RequestsAndBytes, f64)> {
        let MissEstimate { missed, error, .. } = self.estimate(size, progress)?;
        Ok((missed, (error / self.totals.traffic.requests).min(1.0)))
    }

    /// The same, with the error that a sample or a short recording leaves.
    pub(super) fn estimate(&self, size: u64, progress: &Progress) -> Result<MissEstimate> {
        self.evaluate(size, self.trace.as_ref().map_or(0, |trace| trace.parts.len()), progress)
    }

    /// How far off the miss ratio of a running cache may be because its recording is short. It takes no replay.
    pub(crate) fn doubt(&self, size: u64) -> f64 {
        self.running().map_or(0.0, |running| running.at(size, None).error / self.totals.traffic.requests)
    }

    /// What LRU's curve gives at a size where it stands for a replay.
    #[inline]
    pub(super) fn read_off(&self, lru: &LruCurve, size: u64) -> MissEstimate {
        let from_empty = lru.estimate(size);
        self.totals.completed(
            self.running().map_or(from_empty, |running| running.at(size, None).with_more_error(from_empty.error)),
        )
    }

    /// The spread of the first `parts` of a sample gives its error.
    fn evaluate(&self, size: u64, parts: usize, progress: &Progress) -> Result<MissEstimate> {
        if size == 0 {
            return Ok(MissEstimate { size, missed: self.totals.traffic, error: 0.0 });
        }
        if let Some(lru) = self.lru_curve_at(size) {
            return Ok(self.read_off(lru, size));
        }
        let counting = match self.running() {
            Some(running) if !running.replays(size) => return Ok(self.totals.completed(running.at(size, None))),
            Some(running) => Counting::for_running(&self.policy, running.recording()),
            None => Counting::FromEmpty,
        };
        let of_part = |part: usize| Ok(self.replay_part(Some(part), size, counting, progress)?.requests);
        let error = error_from_parts(&(0..parts).map(of_part).collect::<Result<Vec<f64>>>()?, self.trace()?.rate);
        let missed = self.replay_part(None, size, counting, progress)?;
        Ok(self.totals.completed(match self.running() {
            Some(running) if counting == Counting::SecondHalfOfRunning => {
                running.at(size, Some(missed)).with_more_error(2.0 * error)
            }
            Some(running) => running.at(size, Some(missed)).with_more_error(error),
            None => MissEstimate { size, missed, error },
        }))
    }

    /// How many references [`Self::estimate`] replays for one size.
    pub(super) fn references_per_size(&self) -> u64 {
        let Some(trace) = self.trace.as_ref().filter(|_| !self.policy.is(Policy::PfooL)) else { return 0 };
        let passes: u64 = if trace.parts.is_empty() { 1 } else { 2 };
        passes * trace.references.ids().len() as u64
    }

    fn lru_curve_at(&self, size: u64) -> Option<&LruCurve> {
        let (lru, from) = self.lru_curve()?;
        // A curve in bytes may have merged steps that lie very close. A replay of the same keys tells them apart.
        let has_finer_replay = self.trace.as_ref().is_some_and(|trace| {
            !lru.has_every_step() && trace.options.unit == CapacityUnit::Bytes && trace.rate == lru.rate()
        });
        (size >= from && !has_finer_replay).then_some(lru)
    }

    /// The whole trace's misses as the held references show them, or as one `part` of them does.
    fn replay_part(
        &self,
        part: Option<usize>,
        size: u64,
        counting: Counting,
        progress: &Progress,
    ) -> Result<RequestsAndBytes> {
        let trace = self.trace()?;
        let (references, share) = match part {
            Some(part) => (&trace.parts[part], trace.share() / Sampler::PARTS as f64),
            None => (&*trace.references, trace.share()),
        };
        let setup = trace.simulation(references, size, share);
        let misses = if self.policy.is(Policy::PfooL) {
            let costs = &self.reuse_costs(trace)[part.map_or(0, |part| part + 1)];
            costs.misses(setup.capacity())
        } else if counting != Counting::FromEmpty {
            let from = if counting == Counting::AllOfRunning { 0 } else { running::second_half(references) };
            self.replay(setup.running_from(from), None, progress)?
        } else {
            self.replay(setup, None, progress)?
        };
        Ok(RequestsAndBytes::scaled_up(misses, share))
    }

    fn reuse_costs(&self, trace: &InMemoryTrace) -> &[ReuseCosts] {
        self.reuse_costs.get_or_init(|| {
            let streams = std::iter::once(&*trace.references).chain(trace.parts.iter());
            streams.map(|references| ReuseCosts::new(references, trace.options.unit)).collect()
        })
    }

    /// A policy that panics fails alone, and takes no other result with it.
    fn replay(&self, setup: SimulationSetup<'_>, marks: Option<&mut MissMarks>, progress: &Progress) -> Result<Misses> {
        catch_unwind(AssertUnwindSafe(|| self.policy.simulate(setup, progress, marks)))
            .unwrap_or_else(|_| Err(Error::fault(format!("the {} simulation failed", self.policy))))
    }
}

fn stack_exact_from(trace: &InMemoryTrace) -> Option<u64> {
    *trace.memo.stack_exact_from.get_or_init(|| distances::exact_from(&trace.references, trace.options.unit))
}

//! The choice of sizes: which ones a curve is evaluated at, and in what order.
//!
//! Sizes that stack distances give are free. The others are replayed in parallel and in rounds, coarse first, so that
//! a waiting user soon has the curve's shape. Later rounds go where a straight line between two points is most in doubt.

mod extent;
mod gaps;
mod iris;
mod plan;
mod rise;
mod target;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

pub(super) use self::extent::Extent;
use self::plan::{Plan, Refinement, smallest_trusted};
pub(crate) use self::rise::explains_rise;
pub(super) use self::target::is_swept_on_sample;
use super::estimate::{MissEstimate, Mrc};
use super::evaluate::{Evaluator, Running};
use super::options::Sizes;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::units::{format_bytes, format_count};
use crate::cache::Policy;
use crate::trace::Rate;

/// A draft takes about this many of the sizes that stack distances give. There can be millions.
const DRAFT_POINTS: usize = 2000;

/// The sizes that have been simulated on one reading of a trace. A sweep that is given them again resumes.
#[derive(Clone, Default)]
pub(crate) struct SimulatedSizes(Arc<Mutex<BTreeMap<(Policy, u64), MissEstimate>>>);

impl SimulatedSizes {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<(Policy, u64), MissEstimate>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One policy's curve in the making.
pub(super) struct Sweep {
    evaluator: Evaluator,
    extent: Extent,
    plan: Plan,
    /// What has been replayed so far, in order of size.
    estimates: Vec<MissEstimate>,
    caveats: Vec<String>,
}

impl Sweep {
    /// `objects` is how many the whole trace has. `caveats` are warnings that go with the curve.
    pub(super) fn new(evaluator: Evaluator, sizes: &Sizes, extent: Extent, objects: u64, caveats: Vec<String>) -> Self {
        let mut plan = Plan::new(&evaluator, sizes, extent, objects);
        if let Some(running) = evaluator.running().filter(|_| *sizes == Sizes::Auto) {
            plan.continue_past_data(running, extent.footprint);
        }
        Self { evaluator, extent, plan, estimates: Vec::new(), caveats }
    }

    /// With few sizes, for a curve that will be out of date within a second.
    pub(super) fn hurried(mut self) -> Self {
        let landmarks: Vec<u64> = self.evaluator.running().into_iter().flat_map(Running::landmarks).collect();
        // Each round doubles the work, and so does the band of a sample.
        let has_band: bool = self.evaluator.trace().is_ok_and(|trace| !trace.parts.is_empty());
        self.plan.hurry(if has_band { 2 } else { 3 }, &landmarks);
        self
    }

    /// About how much work is planned, in the steps by which a round advances its progress.
    pub(super) fn references_to_simulate(&self) -> u64 {
        self.plan.expected_replays() as u64 * self.evaluator.references_per_size()
    }

    pub(super) fn is_finished(&self) -> bool {
        self.plan.rounds.is_empty()
    }

    /// Simulates one more round of sizes, and plans the next.
    pub(super) fn refine(&mut self, known: &SimulatedSizes, progress: &Progress) -> Result<()> {
        // IRIS takes one size at a time. Drafts come further apart as they grow, or making them would be most of the work.
        let is_iris: bool = matches!(self.plan.refinement, Refinement::Iris { .. });
        for _ in 0..=if is_iris { self.estimates.len() / 16 } else { 0 } {
            let Some(sizes) = self.plan.rounds.pop() else { break };
            let estimate = |&size: &u64| self.recall_or_estimate(size, known, progress);
            let round: Vec<MissEstimate> = sizes.par_iter().with_max_len(1).map(estimate).collect::<Result<_>>()?;
            self.estimates.extend(&round);
            if !is_iris {
                self.estimates.sort_by_key(|estimate| estimate.size);
            }
            if self.plan.rounds.is_empty() {
                let next = self.next_sizes(&round);
                self.plan.rounds.extend(Some(next).filter(|sizes| !sizes.is_empty()));
            }
        }
        self.estimates.sort_by_key(|estimate| estimate.size);
        Ok(())
    }

    fn next_sizes(&mut self, last_round: &[MissEstimate]) -> Vec<u64> {
        let (evaluator, estimates) = (&self.evaluator, &self.estimates[..]);
        match &mut self.plan.refinement {
            Refinement::None | Refinement::Cliffs { rounds_left: 0 } => Vec::new(),
            Refinement::Cliffs { rounds_left } => {
                *rounds_left -= 1;
                gaps::on_cliffs(evaluator, estimates, self.extent)
            }
            Refinement::WithinAPoint => gaps::in_doubt(evaluator, estimates),
            Refinement::Iris { iris, count } => {
                for estimate in last_round {
                    iris.record(estimate.size, estimate.missed.requests);
                }
                Vec::from_iter(iris.next_size().filter(|_| estimates.len() < *count))
            }
        }
    }

    fn recall_or_estimate(&self, size: u64, known: &SimulatedSizes, progress: &Progress) -> Result<MissEstimate> {
        let Some(policy) = self.evaluator.policy().built_in() else { return self.evaluator.estimate(size, progress) };
        if let Some(&estimate) = known.lock().get(&(policy, size)) {
            progress.advance(self.evaluator.references_per_size())?;
            return Ok(estimate);
        }
        let estimate = self.evaluator.estimate(size, progress)?;
        known.lock().insert((policy, size), estimate);
        Ok(estimate)
    }

    /// The curve so far. Until the sweep is finished, it is a draft with fewer points.
    pub(super) fn curve(&self) -> Mrc {
        let from_stack = &self.plan.from_stack;
        let lru = self.evaluator.lru_curve().map(|(lru, _)| lru).filter(|_| !from_stack.is_empty());
        let stride = if self.is_finished() { 1 } else { from_stack.len().div_ceil(DRAFT_POINTS).max(1) };
        // Counting from the end keeps the largest size in a draft.
        let kept = || from_stack.iter().rev().step_by(stride).rev();
        let read_off = lru.into_iter().flat_map(|lru| kept().map(|&size| self.evaluator.read_off(lru, size)));

        let rate = lru.map_or(self.replay_rate(), |lru| lru.rate().min(self.replay_rate()));
        let coverage = self.evaluator.running().map(|running| running.coverage(self.extent.footprint));
        let has_band = rate < Rate::EXACT || coverage.is_some();
        let curve = self
            .evaluator
            .totals()
            .curve(self.estimates.iter().copied().chain(read_off), has_band)
            .with_coverage(coverage);
        Mrc { curve, sample_rate: rate.share(), warnings: self.warnings() }
    }

    /// The share of the keys that its replays have seen. Size 0 takes none.
    fn replay_rate(&self) -> Rate {
        let has_replayed = self.estimates.last().is_some_and(|largest| largest.size > 0);
        self.evaluator.trace().ok().filter(|_| has_replayed).map_or(Rate::EXACT, |trace| trace.rate)
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = self.caveats.clone();
        warnings.extend(self.sample_warning());
        warnings.extend(self.stack_warnings());
        if self.is_finished() {
            warnings.extend(rise::explanation(&self.evaluator, &self.with_first_of_stack()));
            if matches!(self.plan.refinement, Refinement::WithinAPoint) {
                warnings.extend(gaps::warning(&self.evaluator, &self.estimates));
            }
        }
        warnings
    }

    /// The replayed points and the one after them. Past that, the curve can only fall.
    fn with_first_of_stack(&self) -> Vec<MissEstimate> {
        let first = self.evaluator.lru_curve().zip(self.plan.from_stack.first());
        self.estimates
            .iter()
            .copied()
            .chain(first.map(|((lru, _), &size)| self.evaluator.read_off(lru, size)))
            .collect()
    }

    fn sample_warning(&self) -> Option<String> {
        let trace = self.evaluator.trace().ok().filter(|trace| trace.rate < Rate::EXACT)?;
        let trusted = smallest_trusted(trace, self.extent.footprint);
        self.estimates.iter().any(|estimate| (1..trusted as u64).contains(&estimate.size)).then(|| {
            let size = self.evaluator.totals().unit.format(trusted.round());
            format!("below a size of {size} the sampled cache holds too few objects to trust")
        })
    }

    fn stack_warnings(&self) -> Vec<String> {
        let Some((lru, _)) = self.evaluator.lru_curve() else { return Vec::new() };
        let can_replay = self.evaluator.trace().is_ok();
        let first_size = self.plan.from_stack.first().copied().unwrap_or(u64::MAX);
        let mut warnings = Vec::new();
        match lru.exact_from() {
            None => warnings.push(
                "objects change size or come without one, and the trace is too long to hold at this sample rate, so the \
                 curve is an estimate that counts each at its first size"
                    .to_owned(),
            ),
            Some(largest) if !can_replay && largest > 1 && (self.plan.is_cut_short || first_size < largest) => {
                warnings.push(format!(
                    "the trace is too long to hold at this sample rate, so the curve {} {}, the largest object's size",
                    if self.plan.is_cut_short { "starts at" } else { "may be too high below" },
                    format_bytes(largest as f64)
                ));
            }
            Some(largest) if self.replay_rate() < lru.rate() => {
                let largest = format_bytes(largest as f64);
                warnings.push(format!("only the sizes below {largest}, that of the largest object, are from the sample"));
            }
            Some(_) => {}
        }
        if lru.rate() == Rate::EXACT && !lru.has_every_step() {
            let points = format_count((self.estimates.len() + self.plan.from_stack.len()) as f64);
            warnings.push(format!("steps that lie very close were merged, which leaves {points} points"));
        }
        warnings
    }
}

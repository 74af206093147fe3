//! One tier under a given choice of the tiers above: the references that reach it, and its miss ratios.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Hierarchy, MAX_TIERS, TierPoint};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::mrc::{Evaluator, InMemoryTrace, Outcome, Scoring, Sizes, Traffic};

/// What all levels of one exploration share.
pub(super) struct Exploration<'a> {
    pub(super) trace: &'a InMemoryTrace,
    pub(super) hierarchy: &'a Hierarchy,
    pub(super) progress: &'a Progress,
    /// Passes of a cache, or of LRU's stack, over a stream of references.
    pub(super) passes: AtomicU64,
    /// What is counted beside the misses.
    scoring: Scoring,
}

impl<'a> Exploration<'a> {
    pub(super) fn new(trace: &'a InMemoryTrace, hierarchy: &'a Hierarchy, progress: &'a Progress) -> Self {
        Self { trace, hierarchy, progress, passes: AtomicU64::new(0), scoring: Scoring::default() }
    }

    pub(super) fn counting(self, scoring: Scoring) -> Self {
        Self { scoring, ..self }
    }

    /// Whether all tiers are stretches of one LRU stack, so that none needs the misses of another.
    fn is_one_stack(&self) -> bool {
        self.hierarchy.is_exclusive || self.trace.totals.prompts.is_some()
    }

    fn one_pass_from(&self, depth: usize) -> Option<u64> {
        Evaluator::one_pass_from(self.hierarchy.policies[depth], self.trace)
    }

    /// Whether one pass gives the tier's miss ratio at every size, but for a few very small ones.
    pub(super) fn is_one_pass(&self, depth: usize) -> bool {
        self.one_pass_from(depth).is_some()
    }

    pub(super) fn needs_own_pass(&self, depth: usize, size: u64) -> bool {
        size > 0 && self.one_pass_from(depth).is_none_or(|from| size < from)
    }

    /// The passes that a full grid with these sizes in each tier takes.
    pub(super) fn passes_for_grid(&self, sizes: &[u64]) -> u64 {
        let of_tier = |depth: usize| {
            let own = sizes.iter().filter(|&&size| self.needs_own_pass(depth, size)).count();
            (sizes.len() as u64)
                .saturating_pow(depth as u32)
                .saturating_mul(own as u64 + u64::from(self.is_one_pass(depth)))
        };
        if self.is_one_stack() && self.is_one_pass(0) {
            1
        } else {
            (0..self.hierarchy.tiers()).map(of_tier).fold(0, u64::saturating_add)
        }
    }

    /// The smallest cache that still holds something once it is scaled to the sample.
    pub(super) fn smallest_size(&self) -> u64 {
        self.trace.footprint.div_ceil(self.trace.references.objects() as u64)
    }

    fn count_pass(&self) -> Result<()> {
        self.passes.fetch_add(1, Relaxed);
        Ok(self.progress.advance(1)?)
    }
}

/// One tier, under fixed sizes of those above it.
pub(super) struct Tier<'a> {
    pub(super) exploration: &'a Exploration<'a>,
    pub(super) depth: usize,
    pub(super) above: TierPoint,
    traffic_above: [Traffic; MAX_TIERS],
    /// What reaches it.
    trace: InMemoryTrace,
    /// It is made when the first size is measured. Tiers of one stack share it.
    evaluator: Option<Arc<Evaluator>>,
    /// The sizes that took a pass of their own.
    simulated: BTreeMap<u64, Outcome>,
}

impl<'a> Tier<'a> {
    pub(super) fn top(exploration: &'a Exploration<'a>) -> Self {
        let trace = exploration.trace.clone();
        Self {
            exploration,
            depth: 0,
            above: TierPoint::NO_CACHE,
            traffic_above: Default::default(),
            trace,
            evaluator: None,
            simulated: BTreeMap::new(),
        }
    }

    pub(super) fn is_last(&self) -> bool {
        self.depth + 1 == self.exploration.hierarchy.tiers()
    }

    pub(super) fn is_one_pass(&self) -> bool {
        self.exploration.is_one_pass(self.depth)
    }

    /// The points with this tier at each of `sizes` and none below. No size is simulated twice.
    pub(super) fn measure(&mut self, sizes: &[u64]) -> Result<Vec<TierPoint>> {
        let evaluator = self.evaluator()?;
        let exploration = self.exploration;
        let is_new = |size: &u64| exploration.needs_own_pass(self.depth, *size) && !self.simulated.contains_key(size);
        let new: Vec<u64> = sizes.iter().copied().filter(is_new).collect();
        let simulate = |&size: &u64| {
            let outcome = evaluator.outcome(self.reach(size), &exploration.progress.silent())?;
            exploration.count_pass().map(|()| (size, outcome))
        };
        let outcomes: Vec<(u64, Outcome)> = new.par_iter().with_max_len(1).map(simulate).collect::<Result<_>>()?;
        self.simulated.extend(outcomes);
        sizes.iter().map(|&size| self.point(size)).collect()
    }

    fn evaluator(&mut self) -> Result<Arc<Evaluator>> {
        if let Some(evaluator) = &self.evaluator {
            return Ok(evaluator.clone());
        }
        let hierarchy = self.exploration.hierarchy;
        let scoring = Scoring {
            each_request: !self.is_last() && !self.exploration.is_one_stack(),
            // Only the lowest tier holds what the origin lacks.
            write_backs: self.is_last() && self.exploration.scoring.write_backs,
            fills: self.exploration.scoring.fills && !self.exploration.is_one_stack(),
        };
        let evaluator = Evaluator::for_search(hierarchy.policies[self.depth], self.trace.clone(), scoring);
        if self.is_one_pass() {
            self.exploration.count_pass()?;
        }
        Ok(self.evaluator.insert(Arc::new(evaluator)).clone())
    }

    /// Reads something from what this tier does at a measured `size`.
    fn read_outcome<T>(&self, size: u64, read: impl FnOnce(&Evaluator, &Outcome) -> T) -> Result<T> {
        let evaluator =
            self.evaluator.as_deref().ok_or_else(|| Error::fault("a tier was read before it was measured"))?;
        Ok(match self.simulated.get(&size) {
            Some(outcome) => read(evaluator, outcome),
            None => read(evaluator, &evaluator.outcome(self.reach(size), self.exploration.progress)?),
        })
    }

    /// For each read of the whole trace, at a measured `size` above 0.
    pub(super) fn write_backs(&self, size: u64) -> Result<f64> {
        self.read_outcome(size, |_, outcome| outcome.write_backs)
    }

    /// That of each tier down to this one, at a measured `size`. It is 0 unless fills are counted.
    pub(super) fn traffic(&self, size: u64) -> Result<[Traffic; MAX_TIERS]> {
        let mut traffic: [Traffic; MAX_TIERS] = self.traffic_above;
        if size == 0 || !self.exploration.scoring.fills {
            return Ok(traffic);
        }
        traffic[self.depth] = match self.evaluator.as_ref().filter(|_| self.exploration.is_one_stack()) {
            None => self.read_outcome(size, |_, outcome| outcome.traffic)?,
            Some(evaluator) => {
                // An exclusive tier takes what the one above evicts. Any other stores what it lacks itself.
                let is_demoted_to: bool = self.exploration.hierarchy.is_exclusive && self.above.sizes != [0; MAX_TIERS];
                let lacking = || evaluator.outcome(size, &self.exploration.progress.silent()).map(|own| own.miss_ratio);
                let stored: f64 = if is_demoted_to { self.above.miss_ratio() } else { lacking()? };
                let served: f64 = self.above.miss_ratio() - self.point(size)?.miss_ratio();
                let each = self.trace.options.unit.weight(self.trace.mean_object_bytes.unwrap_or(1.0) as u64) as f64;
                Traffic { stored: stored * each, moved: (stored + served) * each }
            }
        };
        Ok(traffic)
    }

    /// Exclusive LRU tiers act as one cache of their total size. The tiers of a prefix cache each hold the freshest
    /// blocks, and so act as the largest of them.
    fn reach(&self, size: u64) -> u64 {
        let above = self.above.sizes.into_iter().filter(|_| self.exploration.is_one_stack());
        above.fold(size, if self.exploration.hierarchy.is_exclusive { u64::saturating_add } else { u64::max })
    }

    /// `size` must have been measured.
    fn point(&self, size: u64) -> Result<TierPoint> {
        if size == 0 {
            return Ok(self.above);
        }
        let (miss_ratio, by_tokens) =
            self.read_outcome(size, |_, outcome| (outcome.miss_ratio, outcome.token_miss_ratio))?;
        Ok(self
            .above
            .with_tier(self.depth, size, miss_ratio.min(self.above.miss_ratio()))
            .with_tokens(self.depth, by_tokens))
    }

    /// The next tier, which sees the gets that this one misses at a measured `size`, and every set, delete and expiry.
    pub(super) fn below(&self, size: u64) -> Result<Self> {
        let is_one_stack: bool = self.exploration.is_one_stack();
        let sees_all = size == 0 || is_one_stack;
        Ok(Self {
            exploration: self.exploration,
            depth: self.depth + 1,
            above: self.point(size)?,
            traffic_above: self.traffic(size)?,
            trace: if sees_all { self.trace.clone() } else { self.read_outcome(size, Evaluator::passed_down)?? },
            evaluator: self.evaluator.clone().filter(|_| is_one_stack),
            simulated: BTreeMap::new(),
        })
    }

    /// The tier's whole curve: at fine steps if it takes one pass, and otherwise at `passes` sizes,
    /// first `hints` and an even spread, then wherever the curve falls most between two of them.
    pub(super) fn curve(&mut self, passes: usize, hints: &[u64]) -> Result<Vec<TierPoint>> {
        const FINE_STEPS: usize = 4000;
        let smallest: u64 = self.exploration.smallest_size();
        let footprint: u64 = self.exploration.trace.footprint;
        let (even, halvings): (usize, usize) = if self.is_one_pass() {
            (FINE_STEPS, 12)
        } else {
            (passes.saturating_sub(hints.len()) / 2, passes.saturating_sub(hints.len()) / 10)
        };
        let mut sizes: Vec<u64> = Sizes::even(even, footprint);
        let first: u64 = sizes.first().copied().unwrap_or(0);
        sizes.extend((1..=halvings).map(|halving| first >> halving).chain(hints.iter().copied()));
        loop {
            sizes.retain(|&size| size >= smallest);
            sizes.sort_unstable();
            sizes.dedup();
            if self.is_one_pass() {
                let too_small = sizes.partition_point(|&size| self.exploration.needs_own_pass(self.depth, size));
                sizes.drain(passes.saturating_sub(1).min(too_small)..too_small);
            }
            let points: Vec<TierPoint> = self.measure(&sizes)?;
            let gap = |[a, b]: &[TierPoint; 2]| {
                let from: u64 = a.sizes[self.depth];
                let to: u64 = b.sizes[self.depth];
                (to - from > smallest)
                    .then(|| ((a.miss_ratio() - b.miss_ratio()) * (to - from) as f64, from.midpoint(to)))
            };
            let mut gaps: Vec<(f64, u64)> =
                points.array_windows().filter_map(gap).filter(|(area, _)| *area > 0.0).collect();
            if self.is_one_pass() || sizes.len() >= passes || gaps.is_empty() {
                return Ok(points);
            }
            gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
            sizes.extend(gaps.iter().take((passes - sizes.len()).min(4)).map(|(_, middle)| middle));
        }
    }
}

//! One tier under a given choice of the tiers above: the references that reach it, and its miss ratios.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::stack_profile::{StackProfile, is_stack_exact};
use super::{Hierarchy, TierPoint};
use crate::base::progress::{Cancelled, Progress};
use crate::cache::MissMarks;
use crate::mrc::{CapacityUnit, InMemoryTrace, Policy};
use crate::trace::DenseTrace;

/// In bytes, one-pass LRU is wrong below the largest object's size. If that is over 1/200 of the footprint, every size
/// is simulated instead.
const FOOTPRINT_PER_LARGEST: f64 = 200.0;

/// What all levels of one exploration share.
pub(super) struct Exploration<'a> {
    pub(super) trace: &'a InMemoryTrace,
    pub(super) hierarchy: &'a Hierarchy,
    pub(super) progress: &'a Progress,
    /// Passes of a cache, or of LRU's stack, over a stream of references.
    pub(super) passes: AtomicU64,
    /// The capacity from which LRU's stack is exact. In bytes, every object must fit and keep its size.
    stack_from: Option<u64>,
    counts_write_backs: bool,
}

impl<'a> Exploration<'a> {
    pub(super) fn new(trace: &'a InMemoryTrace, hierarchy: &'a Hierarchy, progress: &'a Progress) -> Self {
        let is_small = |&largest: &u64| largest as f64 * FOOTPRINT_PER_LARGEST <= trace.footprint as f64 * trace.share;
        let stack_from: Option<u64> = match trace.capacity {
            _ if !hierarchy.policies.contains(&Policy::Lru) || !is_stack_exact(&trace.references, trace.capacity) => {
                None
            }
            CapacityUnit::Objects => Some(0),
            CapacityUnit::Bytes => trace.references.largest_if_steady().map(|size| size.max(1)).filter(is_small),
        };
        Self { trace, hierarchy, progress, passes: AtomicU64::new(0), stack_from, counts_write_backs: false }
    }

    pub(super) fn counting_write_backs(self, counts_write_backs: bool) -> Self {
        Self { counts_write_backs, ..self }
    }

    /// Whether one pass gives the tier's miss ratio at every size, but for a few very small ones.
    pub(super) fn is_one_pass(&self, depth: usize) -> bool {
        self.hierarchy.policies[depth] == Policy::Lru && self.stack_from.is_some()
    }

    pub(super) fn needs_own_pass(&self, depth: usize, size: u64) -> bool {
        size > 0 && (!self.is_one_pass(depth) || Some(self.scaled(size)) < self.stack_from)
    }

    /// The passes that a full grid with these sizes in each tier takes.
    pub(super) fn passes_for_grid(&self, sizes: &[u64]) -> u64 {
        let of_tier = |depth: usize| {
            let own = sizes.iter().filter(|&&size| self.needs_own_pass(depth, size)).count();
            (sizes.len() as u64)
                .saturating_pow(depth as u32)
                .saturating_mul(own as u64 + u64::from(self.is_one_pass(depth)))
        };
        if self.hierarchy.is_exclusive && self.stack_from.is_some() {
            1
        } else {
            (0..self.hierarchy.tiers()).map(of_tier).fold(0, u64::saturating_add)
        }
    }

    /// The smallest cache that still holds something once it is scaled to the sample.
    pub(super) fn smallest_size(&self) -> u64 {
        self.trace.footprint.div_ceil(self.trace.references.objects() as u64)
    }

    fn scaled(&self, size: u64) -> u64 {
        if self.trace.share == 1.0 { size } else { (size as f64 * self.trace.share).round() as u64 }
    }

    fn count_pass(&self) -> Result<(), Cancelled> {
        self.passes.fetch_add(1, Relaxed);
        self.progress.advance(1)
    }
}

pub(super) struct Tier<'a> {
    pub(super) exploration: &'a Exploration<'a>,
    pub(super) depth: usize,
    pub(super) above: TierPoint,
    references: Arc<DenseTrace>,
    profile: Option<Arc<StackProfile>>,
    write_back_profile: Option<StackProfile>,
    simulated: BTreeMap<u64, TierOutcome>,
}

/// What one size of a tier gave.
struct TierOutcome {
    misses: u64,
    write_backs: u64,
    /// Empty in the lowest tier.
    marks: MissMarks,
}

impl<'a> Tier<'a> {
    pub(super) fn top(exploration: &'a Exploration<'a>) -> Self {
        Self {
            exploration,
            depth: 0,
            above: TierPoint::NO_CACHE,
            references: exploration.trace.references.clone(),
            profile: None,
            write_back_profile: None,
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
    pub(super) fn measure(&mut self, sizes: &[u64]) -> Result<Vec<TierPoint>, Cancelled> {
        let is_new =
            |size: &u64| self.exploration.needs_own_pass(self.depth, *size) && !self.simulated.contains_key(size);
        let new: Vec<u64> = sizes.iter().copied().filter(is_new).collect();
        let outcomes: Vec<TierOutcome> =
            new.par_iter().with_max_len(1).map(|&size| self.simulate(size)).collect::<Result<_, Cancelled>>()?;
        self.simulated.extend(new.into_iter().zip(outcomes));
        if self.is_one_pass() && self.profile.is_none() {
            let keeps_distances = !self.is_last() && !self.exploration.hierarchy.is_exclusive;
            self.profile =
                Some(Arc::new(StackProfile::new(&self.references, self.exploration.trace.capacity, keeps_distances)));
            self.write_back_profile = (self.counts_write_backs())
                .then(|| StackProfile::of_write_backs(&self.references, self.exploration.trace.capacity));
            self.exploration.count_pass()?;
        }
        Ok(sizes.iter().map(|&size| self.point(size)).collect())
    }

    fn simulate(&self, size: u64) -> Result<TierOutcome, Cancelled> {
        let trace = self.exploration.trace;
        let policy = self.exploration.hierarchy.policies[self.depth];
        let setup = trace.options.simulation(&self.references, self.reach(size), trace.share);
        let mut marks = MissMarks::default();
        let misses = policy.simulate_marking(
            setup,
            &self.exploration.progress.silent(),
            (!self.is_last() || self.counts_write_backs()).then_some(&mut marks),
        )?;
        self.exploration.count_pass()?;
        let write_backs: u64 =
            if self.counts_write_backs() { std::mem::take(&mut marks).write_backs(&self.references) } else { 0 };
        Ok(TierOutcome { misses: misses.requests, write_backs, marks })
    }

    /// Only the lowest tier holds what the origin lacks.
    fn counts_write_backs(&self) -> bool {
        self.exploration.counts_write_backs && self.is_last()
    }

    /// For each read of the whole trace, at a measured `size` above 0.
    pub(super) fn write_backs(&self, size: u64) -> f64 {
        let count: u64 = match self.simulated.get(&size) {
            Some(simulated) => simulated.write_backs,
            None => self.write_back_profile.as_ref().map_or(0, |profile| profile.misses(self.exploration.scaled(size))),
        };
        let trace = self.exploration.trace;
        (count as f64 / trace.share).min(trace.sets as f64) / trace.requests as f64
    }

    fn profile_for(&self, size: u64) -> Option<&StackProfile> {
        self.profile.as_deref().filter(|_| !self.exploration.needs_own_pass(self.depth, size))
    }

    /// Exclusive LRU tiers act as one cache of their total size.
    fn reach(&self, size: u64) -> u64 {
        let above = self.above.sizes.iter().filter(|_| self.exploration.hierarchy.is_exclusive);
        above.fold(size, |sum, &size| sum.saturating_add(size))
    }

    /// `size` must have been measured.
    fn point(&self, size: u64) -> TierPoint {
        let before = self.above.miss_ratio();

        let misses: u64 = match self.profile_for(size) {
            _ if size == 0 => return self.above,
            Some(profile) => profile.misses(self.exploration.scaled(self.reach(size))),
            None => self.simulated[&size].misses,
        };
        self.above.with_tier(
            self.depth,
            size,
            (misses as f64 / self.exploration.trace.share / self.exploration.trace.requests as f64).min(before),
        )
    }

    /// The next tier, which sees the gets that this one misses at a measured `size`, and every set, delete and expiry.
    pub(super) fn below(&self, size: u64) -> Self {
        let is_exclusive = self.exploration.hierarchy.is_exclusive;
        let references: Arc<DenseTrace> = match self.profile_for(size) {
            _ if size == 0 || is_exclusive => self.references.clone(),
            Some(profile) => Arc::new(profile.missed(&self.references, self.exploration.scaled(size))),
            None => {
                let marks: &MissMarks = &self.simulated[&size].marks;
                Arc::new(self.references.passed_down(|position| marks.has(position)))
            }
        };
        Self {
            exploration: self.exploration,
            depth: self.depth + 1,
            above: self.point(size),
            references,
            profile: self.profile.clone().filter(|_| is_exclusive),
            write_back_profile: None,
            simulated: BTreeMap::new(),
        }
    }

    /// The tier's whole curve: at fine steps if it takes one pass, and otherwise at `passes` sizes,
    /// first `hints` and an even spread, then wherever the curve falls most between two of them.
    pub(super) fn curve(&mut self, passes: usize, hints: &[u64]) -> Result<Vec<TierPoint>, Cancelled> {
        const FINE_STEPS: usize = 4000;
        let smallest: u64 = self.exploration.smallest_size();
        let footprint: u64 = self.exploration.trace.footprint;
        let (even, halvings): (usize, usize) = if self.is_one_pass() {
            (FINE_STEPS, 12)
        } else {
            (passes.saturating_sub(hints.len()) / 2, passes.saturating_sub(hints.len()) / 10)
        };
        let mut sizes: Vec<u64> = crate::mrc::Sizes::even(even, footprint);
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

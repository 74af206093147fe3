//! One tier under a given choice of the tiers above: the references that reach it, and its miss ratios.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Hierarchy, Point};
use crate::cache::{MissMarks, Setup, StackDistances};
use crate::mrc::{CapacityUnit, Held, Policy};
use crate::prefetch::LOOKAHEAD;
use crate::progress::{Cancelled, Progress};
use crate::trace::References;

const FIRST_USE: u32 = u32::MAX;

/// What all levels of one exploration share.
pub(super) struct Bench<'a> {
    pub(super) trace: &'a Held,
    pub(super) hierarchy: &'a Hierarchy,
    pub(super) progress: &'a Progress,
    /// Passes of a cache, or of LRU's stack, over a stream of references.
    pub(super) passes: AtomicU64,
}

impl Bench<'_> {
    /// Whether one pass gives the tier's miss ratio at every size.
    pub(super) fn is_one_pass(&self, depth: usize) -> bool {
        self.hierarchy.policies[depth] == Policy::Lru && self.trace.capacity == CapacityUnit::Objects
    }

    /// The passes that a full grid with `count` sizes in each tier takes.
    pub(super) fn passes_for_grid(&self, count: u64) -> u64 {
        let of_tier = |depth: usize| count.saturating_pow(depth as u32 + u32::from(!self.is_one_pass(depth)));
        if self.hierarchy.is_exclusive {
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

/// LRU's stack distance for each reference, and the misses at each size.
struct Profile {
    distances: Vec<u32>,
    misses: Vec<u32>,
}

impl Profile {
    fn new(references: &References, keeps_distances: bool) -> Self {
        let (ids, mut stack) = (references.ids(), StackDistances::new(CapacityUnit::Objects));
        let distances: Vec<u32> = (0..ids.len())
            .map(|position| {
                ids.get(position + LOOKAHEAD).into_iter().for_each(|&later| stack.prefetch(later));
                stack.access(ids[position], 1).map_or(FIRST_USE, |distance| distance as u32)
            })
            .collect();
        let mut misses: Vec<u32> = vec![0; references.objects() + 1];
        distances
            .iter()
            .filter(|&&distance| distance != FIRST_USE)
            .for_each(|&distance| misses[distance as usize] += 1);
        let mut left: u32 = ids.len() as u32;
        for count in &mut misses {
            left -= *count;
            *count = left;
        }
        Self { distances: if keeps_distances { distances } else { Vec::new() }, misses }
    }
}

pub(super) struct Level<'a> {
    pub(super) bench: &'a Bench<'a>,
    pub(super) depth: usize,
    above: Point,
    references: Arc<References>,
    profile: Option<Arc<Profile>>,
    /// For each simulated size, the misses and, if a tier follows, which references they were.
    simulated: BTreeMap<u64, (u64, MissMarks)>,
}

impl<'a> Level<'a> {
    pub(super) fn top(bench: &'a Bench<'a>) -> Self {
        Self {
            bench,
            depth: 0,
            above: Point::NO_CACHE,
            references: bench.trace.references.clone(),
            profile: None,
            simulated: BTreeMap::new(),
        }
    }

    pub(super) fn is_last(&self) -> bool {
        self.depth + 1 == self.bench.hierarchy.tiers()
    }

    pub(super) fn is_one_pass(&self) -> bool {
        self.bench.is_one_pass(self.depth)
    }

    /// The points with this tier at each of `sizes` and none below. No size is simulated twice.
    pub(super) fn measure(&mut self, sizes: &[u64]) -> Result<Vec<Point>, Cancelled> {
        if !self.is_one_pass() {
            let new: Vec<u64> =
                sizes.iter().copied().filter(|&size| size > 0 && !self.simulated.contains_key(&size)).collect();
            let outcomes: Vec<(u64, MissMarks)> =
                new.par_iter().with_max_len(1).map(|&size| self.simulate(size)).collect::<Result<_, Cancelled>>()?;
            self.simulated.extend(new.into_iter().zip(outcomes));
        } else if self.profile.is_none() {
            self.profile =
                Some(Arc::new(Profile::new(&self.references, !self.is_last() && !self.bench.hierarchy.is_exclusive)));
            self.bench.count_pass()?;
        }
        Ok(sizes.iter().map(|&size| self.point(size)).collect())
    }

    fn simulate(&self, size: u64) -> Result<(u64, MissMarks), Cancelled> {
        let (trace, policy) = (self.bench.trace, self.bench.hierarchy.policies[self.depth]);
        let setup = Setup {
            references: &self.references,
            capacity: self.bench.scaled(size),
            unit: trace.capacity,
            seed: trace.seed,
        };
        let mut marks: MissMarks = MissMarks::default();
        let misses =
            policy.simulate_marking(setup, &self.bench.progress.silent(), (!self.is_last()).then_some(&mut marks))?;
        self.bench.count_pass()?;
        Ok((misses.requests, marks))
    }

    /// `size` must have been measured.
    fn point(&self, size: u64) -> Point {
        let before: f64 = self.above.miss_ratio();
        // Exclusive LRU tiers act as one cache of their total size.
        let reach: u64 = if self.bench.hierarchy.is_exclusive {
            self.above.sizes.iter().fold(size, |sum, &size| sum.saturating_add(size))
        } else {
            size
        };
        let misses: u64 = match &self.profile {
            _ if size == 0 => return self.above,
            Some(profile) => {
                profile.misses[self.bench.scaled(reach).min(profile.misses.len() as u64 - 1) as usize].into()
            }
            None => self.simulated[&size].0,
        };
        self.above.with_tier(
            self.depth,
            size,
            (misses as f64 / self.bench.trace.share / self.bench.trace.requests as f64).min(before),
        )
    }

    /// The next tier, which sees exactly what this one misses at a measured `size`.
    pub(super) fn below(&self, size: u64) -> Self {
        let is_exclusive: bool = self.bench.hierarchy.is_exclusive;
        let references: Arc<References> = match &self.profile {
            _ if size == 0 || is_exclusive => self.references.clone(),
            Some(profile) => {
                let capacity: u32 = self.bench.scaled(size).min((FIRST_USE - 1).into()) as u32;
                Arc::new(self.references.filtered(|position| profile.distances[position] > capacity))
            }
            None => {
                let marks: &MissMarks = &self.simulated[&size].1;
                Arc::new(self.references.filtered(|position| marks.has(position)))
            }
        };
        Self {
            bench: self.bench,
            depth: self.depth + 1,
            above: self.point(size),
            references,
            profile: self.profile.clone().filter(|_| is_exclusive),
            simulated: BTreeMap::new(),
        }
    }

    /// The tier's whole curve: at fine steps if it takes one pass, and otherwise at `passes` sizes,
    /// first `hints` and an even spread, then wherever the curve falls most between two of them.
    pub(super) fn curve(&mut self, passes: usize, hints: &[u64]) -> Result<Vec<Point>, Cancelled> {
        const FINE_STEPS: usize = 4000;
        let (smallest, footprint): (u64, u64) = (self.bench.smallest_size(), self.bench.trace.footprint);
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
            let points: Vec<Point> = self.measure(&sizes)?;
            let gap = |[a, b]: &[Point; 2]| {
                let (from, to): (u64, u64) = (a.sizes[self.depth], b.sizes[self.depth]);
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

//! Searches the sizes of every subset of the devices for the answer to a budget or a target latency.
//!
//! The lowest tier is solved by bisection. A tier above it starts at sizes that multiply, and is refined wherever the
//! gap between two sizes could hide a better answer.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::level::{Exploration, Tier};
use super::price::front_of;
use super::{CostModel, Device, Hierarchy, PricedConfig, TierPoint};
use crate::base::error::{Error, Result};
use crate::base::progress::{Cancelled, Progress};
use crate::mrc::InMemoryTrace;

/// A gap is refined while it could hide an answer that is better by this share.
const TOLERANCE: f64 = 0.005;
/// The factor between the first sizes of a tier, and between those that one pass of LRU gives for nothing.
const COARSE_STEP: f64 = 4.0;
const FINE_STEP: f64 = 1.01;
/// For each goal, how many more sizes an upper tier may try. With three tiers the work is the square of it.
const REFINEMENTS_OF_TWO: usize = 48;
const REFINEMENTS_OF_THREE: usize = 8;
/// The gaps that are refined at once. It is fixed, so that the answer does not depend on the number of cores.
const BATCH: usize = 4;
/// Beside the answers, a point is kept only if it costs this many times the one before.
const KEPT_STEP: f64 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Goal {
    /// The lowest mean latency for so many dollars.
    Budget(f64),
    /// The lowest cost for a mean latency of so many microseconds.
    Target(f64),
}

/// What a buyer is offered, and wants to know.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Enquiry {
    /// One for each tier, from the top.
    pub(crate) devices: Vec<Device>,
    pub(crate) origin: Device,
    /// The bytes to pay for with each unit of cache.
    pub(crate) bytes_each: f64,
    pub(crate) goals: Vec<Goal>,
}

impl Goal {
    /// `front` rises in cost and falls in latency.
    fn answer(self, front: &[PricedConfig]) -> Option<PricedConfig> {
        match self {
            Self::Budget(dollars) => front.iter().rfind(|config| config.dollars <= dollars).copied(),
            Self::Target(micros) => front.iter().find(|config| config.latency_micros <= micros).copied(),
        }
    }

    /// What the goal minimises, if every configuration were cheaper by `discount`.
    fn score(self, front: &[PricedConfig], discount: f64) -> f64 {
        match self {
            Self::Budget(dollars) => Self::Budget(dollars + discount).answer(front).map(|config| config.latency_micros),
            Self::Target(_) => self.answer(front).map(|config| config.dollars - discount),
        }
        .unwrap_or(f64::INFINITY)
    }
}

/// The search of one subset of the devices, all of which it may also leave out.
struct Search<'a> {
    prices: CostModel,
    goals: &'a [Goal],
}

/// From the smallest cache that holds anything to the footprint.
fn multiplying(exploration: &Exploration<'_>, step: f64) -> impl Iterator<Item = u64> + use<> {
    let smallest = exploration.smallest_size() as f64;
    let sizes = std::iter::successors(Some(exploration.trace.footprint as f64), move |size| Some(size / step));
    sizes.take_while(move |&size| size >= smallest.max(1.0)).map(|size| size.round() as u64)
}

impl Search<'_> {
    /// The configurations worth buying, among those that have the tiers above `tier` as they are.
    fn front(&self, tier: Tier<'_>) -> Result<Vec<PricedConfig>, Cancelled> {
        Ok(front_of(if tier.is_last() { self.of_lowest(tier)? } else { self.of_upper(tier)? }))
    }

    fn priced(&self, tier: &mut Tier<'_>, sizes: &[u64]) -> Result<Vec<PricedConfig>, Cancelled> {
        Ok(tier.measure(sizes)?.into_iter().map(|point| self.prices.price(point)).collect())
    }

    fn dollars_each(&self, depth: usize) -> f64 {
        self.prices.price(TierPoint::NO_CACHE.with_tier(depth, 1, 1.0)).dollars
    }

    fn of_lowest(&self, mut tier: Tier<'_>) -> Result<Vec<PricedConfig>, Cancelled> {
        let exploration = tier.exploration;
        let depth = tier.depth;
        let free = multiplying(exploration, FINE_STEP).filter(|&size| !exploration.needs_own_pass(depth, size));
        let mut sizes: Vec<u64> = multiplying(exploration, COARSE_STEP).chain(free).chain([0]).collect();
        let spent: f64 = self.priced(&mut tier, &[0])?[0].dollars;
        for goal in self.goals {
            if let Goal::Budget(dollars) = goal {
                let affordable =
                    (((dollars - spent) / self.dollars_each(depth)) as u64).min(exploration.trace.footprint);
                // Rounding can put the first a hair over the budget.
                sizes.extend([affordable, affordable.saturating_sub(1)]);
            }
        }
        sizes.sort_unstable();
        sizes.dedup();
        let measured: Vec<PricedConfig> = self.priced(&mut tier, &sizes)?;
        let front: Vec<PricedConfig> = front_of(measured.clone());
        let mut refined: Vec<PricedConfig> = Vec::new();
        for goal in self.goals {
            let Some(answer) = goal.answer(&front) else { continue };
            let micros = if let Goal::Target(micros) = *goal { micros } else { answer.latency_micros };
            let mut high: u64 = answer.point.sizes[depth];
            let mut low: u64 = sizes.iter().copied().rfind(|&size| size < high).unwrap_or(0);
            let precision: u64 =
                if exploration.needs_own_pass(depth, high) { (high as f64 * TOLERANCE) as u64 } else { 0 };
            while high - low > precision.max(1) {
                let middle = low.midpoint(high);
                let config = self.priced(&mut tier, &[middle])?[0];
                if config.latency_micros <= micros {
                    high = middle
                } else {
                    low = middle
                }
                refined.push(config);
            }
        }
        Ok([measured, refined].concat())
    }

    fn of_upper(&self, mut tier: Tier<'_>) -> Result<Vec<PricedConfig>, Cancelled> {
        let exploration = tier.exploration;
        let (step, refinements) = match exploration.hierarchy.tiers() {
            2 => (COARSE_STEP, REFINEMENTS_OF_TWO),
            _ => (COARSE_STEP * COARSE_STEP, REFINEMENTS_OF_THREE),
        };
        let mut rows: BTreeMap<u64, Vec<PricedConfig>> = BTreeMap::new();
        self.add_rows(&mut tier, &multiplying(exploration, step).chain([0]).collect::<Vec<u64>>(), &mut rows)?;
        for &goal in self.goals {
            for _ in 0..refinements / BATCH {
                let sizes: Vec<u64> = self.promising_sizes(&tier, &rows, goal);
                self.add_rows(&mut tier, &sizes, &mut rows)?;
            }
        }
        Ok(rows.into_values().flatten().collect())
    }

    /// A row is the front under one size of `tier`.
    fn add_rows(
        &self,
        tier: &mut Tier<'_>,
        sizes: &[u64],
        rows: &mut BTreeMap<u64, Vec<PricedConfig>>,
    ) -> Result<(), Cancelled> {
        tier.measure(sizes)?;
        let row = |&size: &u64| Ok((size, self.front(tier.below(size))?));
        rows.extend(
            sizes.par_iter().with_max_len(1).map(row).collect::<Result<Vec<(u64, Vec<PricedConfig>)>, Cancelled>>()?,
        );
        Ok(())
    }

    /// The middles of the gaps that could hide the most. A size in a gap is taken to work no better than the gap's upper
    /// end, and it costs no less than the lower.
    fn promising_sizes(&self, tier: &Tier<'_>, rows: &BTreeMap<u64, Vec<PricedConfig>>, goal: Goal) -> Vec<u64> {
        let best: f64 = rows.values().map(|front| goal.score(front, 0.0)).fold(f64::INFINITY, f64::min);
        let smallest: u64 = tier.exploration.smallest_size();
        let mut gaps: Vec<(f64, u64)> = Vec::new();
        for (&low, (&high, front)) in rows.keys().zip(rows.iter().skip(1)) {
            let bound: f64 = goal.score(front, (high - low) as f64 * self.dollars_each(tier.depth));
            if high - low > smallest.max(1) && bound < best * (1.0 - TOLERANCE) {
                let middle = (low.max(smallest) as f64 * high as f64).sqrt().round() as u64;
                gaps.push((bound, middle.clamp(low + 1, high - 1)));
            }
        }
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        gaps.into_iter().take(BATCH).map(|(_, middle)| middle).collect()
    }

    /// The answers, and enough of the rest to draw the front.
    fn worth_keeping(&self, mut front: Vec<PricedConfig>) -> Vec<PricedConfig> {
        let answers = self.goals.iter().filter_map(|goal| goal.answer(&front));
        let wanted: Vec<PricedConfig> = answers.chain(front.last().copied()).collect();
        front.dedup_by(|later, earlier| later.dollars < KEPT_STEP * earlier.dollars && !wanted.contains(later));
        front
    }
}

impl Enquiry {
    /// The best configurations that the search finds, which `partial` is also given after each subset of the devices.
    /// No subset's search depends on another's, so one more device never gives a worse answer.
    pub(crate) fn search(
        &self,
        trace: &InMemoryTrace,
        hierarchy: &Hierarchy,
        progress: &Progress,
        partial: &dyn Fn(&[TierPoint]),
    ) -> Result<Vec<TierPoint>> {
        if self.devices.len() != hierarchy.tiers() {
            return Err(Error::unsupported("every tier needs one device"));
        }
        let depths_in = |mask: usize| (0..hierarchy.tiers()).filter(|depth| mask >> depth & 1 == 1).collect();
        let mut subsets: Vec<Vec<usize>> = (1..1 << hierarchy.tiers()).map(depths_in).collect();
        subsets.sort_by_key(Vec::len);
        let mut points: Vec<TierPoint> = Vec::new();
        for depths in subsets {
            let policies = depths.iter().map(|&depth| hierarchy.policies[depth]).collect();
            let part = Hierarchy { policies, is_exclusive: hierarchy.is_exclusive };
            let devices: Vec<Device> = depths.iter().map(|&depth| self.devices[depth].clone()).collect();
            let search =
                Search { prices: CostModel::new([], &devices, &self.origin, self.bytes_each), goals: &self.goals };
            let front = search.front(Tier::top(&Exploration::new(trace, &part, progress)))?;
            points.extend(search.worth_keeping(front).into_iter().map(|PricedConfig { point, .. }| {
                let tiers = depths.iter().zip(point.sizes).zip(point.passed);
                tiers.fold(TierPoint::NO_CACHE, |whole, ((&depth, size), passed)| whole.with_tier(depth, size, passed))
            }));
            partial(&points);
        }
        Ok(points)
    }
}

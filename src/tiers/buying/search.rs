//! Searches the sizes of every subset of the devices for the answer to a budget or a target latency.
//!
//! The lowest tier is solved by bisection. A tier above it starts at sizes that multiply, and is refined wherever the
//! gap between two sizes could hide a better answer.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::price::front_of;
use super::{Findings, Goal, Load, Offer, PriceList, PurchaseQuery, Sizing, WritePolicy};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::mrc::InMemoryTrace;
use crate::tiers::tier::{Exploration, Tier};
use crate::tiers::{Hierarchy, TierPoint};

/// A gap is refined while it could hide an answer that is better by this share.
const TOLERANCE: f64 = 0.005;
/// The factor between the first sizes of a tier, and between those that one pass of LRU gives for nothing.
const COARSE_STEP: f64 = 4.0;
const FINE_STEP: f64 = 1.01;
/// How many more sizes an upper tier may try. With three tiers the work is the square of it.
const REFINEMENTS_OF_TWO: usize = 64;
const REFINEMENTS_OF_THREE: usize = 8;
/// The gaps that are refined at once. It is fixed, so that the answer does not depend on the number of cores.
const BATCH: usize = 4;
/// A survey keeps an offer only if it costs this many times the one before.
const KEPT_STEP: f64 = 1.15;

/// The search of one subset of the devices, all of which it uses.
struct Search<'a> {
    /// Of all devices.
    hierarchy: &'a Hierarchy,
    prices: &'a PriceList,
    /// The place of each of the subset's tiers among all.
    depths: &'a [usize],
    goal: Goal,
}

/// What is found under given sizes of the tiers above.
struct Branch {
    front: Vec<Offer>,
    /// The best score that any sizes could have, whether tried or not.
    bound: f64,
}

/// Between two sizes of an upper tier.
struct Gap {
    bound: f64,
    middle: u64,
}

type Partial<'a> = &'a mut dyn FnMut(&[Offer]);

impl Search<'_> {
    fn branch(&self, tier: Tier<'_>, partial: Partial<'_>) -> Result<Branch> {
        if tier.is_last() { self.of_lowest(tier) } else { self.of_upper(tier, partial) }
    }

    /// The sizes on sale, from the footprint down to the smallest cache that holds anything.
    fn multiplying(&self, tier: &Tier<'_>, step: f64) -> Vec<u64> {
        let smallest: u64 = tier.exploration.smallest_size().max(1);
        let sizes = std::iter::successors(Some(tier.exploration.trace.footprint as f64), |size| Some(size / step));
        let sizes = sizes.map(|size| size.round() as u64).take_while(|&size| size > smallest).chain([smallest]);
        let mut sizes: Vec<u64> = sizes.map(|size| self.prices.filled(self.depths[tier.depth], size)).collect();
        sizes.dedup();
        sizes
    }

    fn offer(&self, point: TierPoint, write_backs: f64) -> Offer {
        let tiers = self.depths.iter().zip(point.sizes).zip(point.passed);
        let point =
            tiers.fold(TierPoint::NO_CACHE, |whole, ((&depth, size), passed)| whole.with_tier(depth, size, passed));
        self.prices.price(Sizing { write_backs, ..Sizing::new(self.hierarchy, point) })
    }

    fn priced(&self, tier: &mut Tier<'_>, sizes: &[u64]) -> Result<Vec<Offer>> {
        let points: Vec<TierPoint> = tier.measure(sizes)?;
        points.into_iter().zip(sizes).map(|(point, &size)| Ok(self.offer(point, tier.write_backs(size)?))).collect()
    }

    fn of_lowest(&self, mut tier: Tier<'_>) -> Result<Branch> {
        let exploration = tier.exploration;
        let depth: usize = self.depths[tier.depth];
        let is_slow = |size: u64| exploration.needs_own_pass(exploration.hierarchy.tiers() - 1, size);
        let mut sizes: Vec<u64> = self.multiplying(&tier, COARSE_STEP);
        sizes.extend(self.multiplying(&tier, FINE_STEP).into_iter().filter(|&size| !is_slow(size)));
        if let Goal::Budget(dollars) = self.goal {
            let left: f64 = dollars - self.offer(tier.above, 0.0).dollars;
            let most: u64 = self.prices.affordable(depth, left, exploration.trace.footprint);
            sizes.extend((most >= exploration.smallest_size()).then_some(most));
        }
        sizes.sort_unstable();
        sizes.dedup();
        let mut offers: Vec<Offer> = self.priced(&mut tier, &sizes)?;
        let answer: Option<Offer> = self.goal.answer(&front_of(offers.clone()));
        let mut bound: f64 = self.goal.score(answer);
        // A budget need not be spent, so its answer also shrinks for as long as it is no slower.
        if let Some(mut best) = answer.filter(|_| self.goal != Goal::Survey) {
            let micros: f64 = if let Goal::Target(micros) = self.goal { micros } else { best.latency_micros };
            let mut high: u64 = best.sizing.point.sizes[depth];
            let mut low: u64 = sizes.iter().copied().rfind(|&size| size < high).unwrap_or(high);
            while let Some(middle) = self.prices.between(depth, [low, high], low.midpoint(high)) {
                if is_slow(high) && (high - low) as f64 <= high as f64 * TOLERANCE {
                    break;
                }
                let offer: Offer = self.priced(&mut tier, &[middle])?[0];
                if offer.latency_micros <= micros {
                    high = middle;
                    best = offer;
                } else {
                    low = middle;
                }
                offers.push(offer);
            }
            if let Goal::Target(_) = self.goal {
                bound = best.dollars - self.saving(depth, [low, high]);
            }
        }
        Ok(Branch { front: front_of(offers), bound })
    }

    /// How much less than `high` a size above `low` can cost.
    fn saving(&self, depth: usize, [low, high]: [u64; 2]) -> f64 {
        self.prices.dollars_for(depth, high) - self.prices.dollars_for(depth, high.min(low + 1))
    }

    fn of_upper(&self, mut tier: Tier<'_>, partial: Partial<'_>) -> Result<Branch> {
        let (step, refinements) = match self.depths.len() {
            2 => (COARSE_STEP, REFINEMENTS_OF_TWO),
            _ => (COARSE_STEP * COARSE_STEP, REFINEMENTS_OF_THREE),
        };
        let mut rounds_left: usize = if self.goal == Goal::Survey { 0 } else { refinements / BATCH };
        let mut rows: BTreeMap<u64, Branch> = BTreeMap::new();
        let mut sizes: Vec<u64> = self.multiplying(&tier, step);
        loop {
            tier.measure(&sizes)?;
            let row = |&size: &u64| Ok((size, self.branch(tier.below(size)?, &mut |_| {})?));
            rows.extend(sizes.par_iter().with_max_len(1).map(row).collect::<Result<Vec<_>>>()?);
            let front: Vec<Offer> = front_of(rows.values().flat_map(|row| &row.front).copied().collect());
            partial(&front);
            let best: f64 = self.goal.score(self.goal.answer(&front));
            let gaps: Vec<Gap> = self.gaps(&tier, &rows);
            let promising = gaps.iter().filter(|gap| gap.bound < best * (1.0 - TOLERANCE));
            sizes = promising.take(BATCH).map(|gap| gap.middle).collect();
            if sizes.is_empty() || rounds_left == 0 {
                let bounds = gaps.iter().map(|gap| gap.bound).chain(rows.values().map(|row| row.bound));
                return Ok(Branch { front, bound: bounds.fold(best, f64::min) });
            }
            rounds_left -= 1;
        }
    }

    /// The most promising first. A size in a gap is taken to work no better than the gap's upper end.
    fn gaps(&self, tier: &Tier<'_>, rows: &BTreeMap<u64, Branch>) -> Vec<Gap> {
        let depth: usize = self.depths[tier.depth];
        let gap = |(&low, (&high, row)): (&u64, (&u64, &Branch))| {
            let middle: u64 = self.prices.between(depth, [low, high], (low as f64 * high as f64).sqrt() as u64)?;
            let saving: f64 = self.saving(depth, [low, high]);
            let bound: f64 = match self.goal {
                Goal::Budget(dollars) => latency_at(&row.front, dollars + saving),
                goal => goal.score(goal.answer(&row.front)) - saving,
            };
            (high - low > tier.exploration.smallest_size()).then_some(Gap { bound, middle })
        };
        let mut gaps: Vec<Gap> = rows.keys().zip(rows.iter().skip(1)).filter_map(gap).collect();
        gaps.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        gaps
    }
}

/// Between two offers of `front`, it is interpolated.
fn latency_at(front: &[Offer], dollars: f64) -> f64 {
    let (within, beyond) = front.split_at(front.partition_point(|offer| offer.dollars <= dollars));
    let Some(from) = within.last() else { return f64::INFINITY };
    let gain =
        |to: &Offer| (from.latency_micros - to.latency_micros) * (dollars - from.dollars) / (to.dollars - from.dollars);
    from.latency_micros - beyond.first().map_or(0.0, gain)
}

impl Findings {
    /// With what is worth keeping of one more `front`, all of whose offers have the same policies.
    fn with(&self, front: &[Offer]) -> Self {
        let Some(fastest) = front.last() else { return self.clone() };
        let goal: Goal = self.query.goal;
        if goal == Goal::Survey {
            let mut kept: Vec<Offer> = front.to_vec();
            kept.dedup_by(|later, earlier| later.dollars < KEPT_STEP * earlier.dollars && later != fastest);
            let sizings = self.sizings.iter().copied().chain(kept.iter().map(|offer| offer.sizing));
            return Self { sizings: sizings.collect(), ..self.clone() };
        }
        let (rivals, others): (Vec<Offer>, Vec<Offer>) =
            self.offers().into_iter().partition(|offer| offer.sizing.policies == fastest.sizing.policies);
        let front: Vec<Offer> = front_of([&rivals[..], front].concat());
        let best: Option<Offer> = goal.answer(&front).or(front.last().copied());
        Self { sizings: others.into_iter().chain(best).map(|offer| offer.sizing).collect(), ..self.clone() }
    }
}

impl PurchaseQuery {
    /// `partial` is given each improvement. No subset's search depends on another's, so one more device or policy
    /// never gives a worse answer.
    pub(crate) fn search(
        &self,
        trace: &InMemoryTrace,
        progress: &Progress,
        partial: &dyn Fn(Findings),
    ) -> Result<Findings> {
        self.check(trace)?;
        progress.begin_stage(None);
        let trace: &InMemoryTrace = &self.writes.applied(trace);
        let nothing = Findings {
            query: self.clone(),
            is_complete: false,
            sample_rate: trace.share(),
            writes_per_read: if self.writes.is_priced() { trace.sets as f64 / trace.requests() as f64 } else { 0.0 },
            sizings: Vec::new(),
            margin: 0.0,
            load: None,
        };
        let mut findings: Findings = match self.goal {
            Goal::Today(bytes) => Findings { sizings: vec![self.sizing_of(&bytes, trace, progress)?], ..nothing },
            _ => self.search_subsets(nothing, trace, progress, partial)?,
        };
        if let Some(answer) = findings.answer().filter(|_| self.writes.is_priced() && self.goal != Goal::Survey) {
            findings.load = Load::new(trace, answer.sizing, self.bytes_each, progress)?;
        }
        Ok(Findings { is_complete: true, ..findings })
    }

    fn check(&self, trace: &InMemoryTrace) -> Result<()> {
        if self.devices.len() != self.hierarchy.tiers() {
            return Err(Error::invalid_option("every tier needs one device"));
        }
        if self.hierarchy.is_exclusive && self.writes.is_priced() {
            return Err(Error::invalid_option("writes are not priced in an exclusive hierarchy"));
        }
        self.hierarchies().iter().try_for_each(|hierarchy| hierarchy.check_on(trace))
    }

    fn exploration<'a>(
        &self,
        trace: &'a InMemoryTrace,
        part: &'a Hierarchy,
        progress: &'a Progress,
    ) -> Exploration<'a> {
        Exploration::new(trace, part, progress).counting_write_backs(self.writes == WritePolicy::Back)
    }

    fn search_subsets(
        &self,
        mut findings: Findings,
        trace: &InMemoryTrace,
        progress: &Progress,
        partial: &dyn Fn(Findings),
    ) -> Result<Findings> {
        let prices: PriceList = findings.price_list();
        let tiers: usize = self.devices.len();
        let depths_in = |mask: usize| (0..tiers).filter(|depth| mask >> depth & 1 == 1).collect();
        let mut subsets: Vec<Vec<usize>> = (1..1 << tiers).map(depths_in).collect();
        subsets.sort_by_key(Vec::len);
        let mut bound: f64 = f64::INFINITY;
        for hierarchy in &self.hierarchies() {
            findings = findings.with(&[prices.price(Sizing::new(hierarchy, TierPoint::NO_CACHE))]);
            for depths in &subsets {
                let part: Hierarchy = hierarchy.part(depths);
                let search = Search { hierarchy, prices: &prices, depths, goal: self.goal };
                let exploration = self.exploration(trace, &part, progress);
                let branch = search.branch(Tier::top(&exploration), &mut |front| partial(findings.with(front)))?;
                findings = findings.with(&branch.front);
                bound = bound.min(branch.bound);
                partial(findings.clone());
            }
        }
        let best: f64 = self.goal.score(findings.answer());
        let has_doubt: bool = self.goal != Goal::Survey && best.is_finite() && bound < best;
        Ok(Findings { margin: if has_doubt { 1.0 - bound / best } else { 0.0 }, ..findings })
    }

    /// With so many `bytes` of each device on a node.
    fn sizing_of(&self, bytes: &[u64], trace: &InMemoryTrace, progress: &Progress) -> Result<Sizing> {
        let prices: PriceList = self.price_list(0.0);
        let depths: Vec<usize> = (0..self.devices.len()).filter(|&depth| bytes[depth] > 0).collect();
        let part: Hierarchy = self.hierarchy.part(&depths);
        let search = Search { hierarchy: &self.hierarchy, prices: &prices, depths: &depths, goal: self.goal };
        let exploration = self.exploration(trace, &part, progress);
        let mut tier: Tier<'_> = Tier::top(&exploration);
        let mut sizing = Sizing::new(&self.hierarchy, TierPoint::NO_CACHE);
        for &depth in &depths {
            let size: u64 = prices.size_in(bytes[depth] as f64).max(1);
            sizing = search.priced(&mut tier, &[size])?[0].sizing;
            if !tier.is_last() {
                tier = tier.below(size)?;
            }
        }
        Ok(sizing)
    }
}

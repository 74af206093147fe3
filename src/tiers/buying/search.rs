//! Searches the sizes of one set of devices for the answer to a budget or a target latency.
//!
//! The lowest tier is solved by bisection. A tier above it starts at sizes that multiply, and is refined wherever the
//! gap between two sizes could hide a better answer.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::price::front_of;
use super::ratings::{Rating, Strain};
use super::{Goal, Offer, PriceList, Sizing};
use crate::base::error::Result;
use crate::mrc::Traffic;
use crate::tiers::tier::Tier;
use crate::tiers::{Hierarchy, MAX_TIERS, TierPoint};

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
/// No device is sold in more units of cache.
const LARGEST_SIZE: f64 = 1e18;

/// The search of one subset of the devices, all of which it uses.
pub(super) struct Search<'a> {
    /// Of all devices.
    pub(super) hierarchy: &'a Hierarchy,
    pub(super) prices: &'a PriceList,
    /// The place of each of the subset's tiers among all.
    pub(super) depths: &'a [usize],
    pub(super) goal: Goal,
}

/// What is found under given sizes of the tiers above.
pub(super) struct Branch {
    pub(super) front: Vec<Offer>,
    /// The best score that any sizes could have, whether tried or not.
    pub(super) bound: f64,
}

/// Between two sizes of an upper tier.
struct Gap {
    bound: f64,
    middle: u64,
}

type Partial<'a> = &'a mut dyn FnMut(&[Offer]);

impl Search<'_> {
    pub(super) fn branch(&self, mut tier: Tier<'_>, partial: Partial<'_>) -> Result<Branch> {
        match self.least_size(&mut tier)? {
            None => Ok(Branch { front: Vec::new(), bound: f64::INFINITY }),
            Some(least) if tier.is_last() => self.of_lowest(tier, least),
            Some(least) => self.of_upper(tier, least, partial),
        }
    }

    /// The smallest size on sale that holds anything, keeps what is owned, and breaks none of this tier's limits.
    /// Flash may have to be larger than the footprint, to spread its writes.
    fn least_size(&self, tier: &mut Tier<'_>) -> Result<Option<u64>> {
        let depth: usize = self.depths[tier.depth];
        let mut low: u64 = self.prices.filled(depth, tier.exploration.smallest_size().max(1));
        let mut high: u64 = self.prices.filled(depth, tier.exploration.trace.footprint).max(low);
        if !self.prices.has_limits() {
            return Ok(Some(low));
        }
        let is_one_pass: bool = tier.is_one_pass();
        let mut breach_at = |size: u64| -> Result<Option<(Strain, f64)>> {
            let offer: Offer = self.priced(tier, &[size])?[0];
            Ok(self
                .prices
                .breaches(offer)
                .find(|strain| strain.depth == depth)
                .map(|strain| (strain, offer.bytes[depth])))
        };
        if breach_at(low)?.is_none() {
            return Ok(Some(low));
        }
        if let Some((strain, bytes)) = breach_at(high)? {
            let enough: f64 = self.prices.size_in(bytes * strain.used / strain.rated) as f64 + 1.0;
            if strain.rating == Rating::Bandwidth || enough > LARGEST_SIZE {
                return Ok(None);
            }
            (low, high) = (high, self.prices.filled(depth, enough as u64));
            if breach_at(high)?.is_some() {
                return Ok(None);
            }
        }
        while let Some(middle) = self.prices.between(depth, [low, high], (low as f64 * high as f64).sqrt() as u64) {
            if !is_one_pass && (high - low) as f64 <= high as f64 * TOLERANCE {
                break;
            }
            if breach_at(middle)?.is_some() { low = middle } else { high = middle }
        }
        Ok(Some(high))
    }

    /// The sizes on sale, from the footprint down to `least`.
    fn multiplying(&self, tier: &Tier<'_>, least: u64, step: f64) -> Vec<u64> {
        let sizes = std::iter::successors(Some(tier.exploration.trace.footprint as f64), |size| Some(size / step));
        let sizes = sizes.map(|size| size.round() as u64).take_while(|&size| size > least).chain([least]);
        let mut sizes: Vec<u64> = sizes.map(|size| self.prices.filled(self.depths[tier.depth], size)).collect();
        sizes.dedup();
        sizes
    }

    /// `own` and `own_traffic` have the subset's tiers alone.
    fn offer(&self, own: TierPoint, write_backs: f64, own_traffic: [Traffic; MAX_TIERS]) -> Offer {
        let mut sizing = Sizing { write_backs, ..Sizing::new(self.hierarchy, TierPoint::NO_CACHE) };
        for (place, &depth) in self.depths.iter().enumerate() {
            let tokens: Option<f64> = own.tokens_passed.map(|passed| passed[place]);
            sizing.point =
                sizing.point.with_tier(depth, own.sizes[place], own.passed[place]).with_tokens(depth, tokens);
            sizing.traffic[depth] = own_traffic[place];
        }
        self.prices.price(sizing)
    }

    pub(super) fn priced(&self, tier: &mut Tier<'_>, sizes: &[u64]) -> Result<Vec<Offer>> {
        let points: Vec<TierPoint> = tier.measure(sizes)?;
        let offer =
            |(point, &size): (TierPoint, &u64)| Ok(self.offer(point, tier.write_backs(size)?, tier.traffic(size)?));
        points.into_iter().zip(sizes).map(offer).collect()
    }

    fn of_lowest(&self, mut tier: Tier<'_>, least: u64) -> Result<Branch> {
        let exploration = tier.exploration;
        let depth: usize = self.depths[tier.depth];
        let is_slow = |size: u64| exploration.needs_own_pass(exploration.hierarchy.tiers() - 1, size);
        let mut sizes: Vec<u64> = self.multiplying(&tier, least, COARSE_STEP);
        sizes.extend(self.multiplying(&tier, least, FINE_STEP).into_iter().filter(|&size| !is_slow(size)));
        if let Goal::Budget(dollars) = self.goal {
            let left: f64 = dollars - self.offer(tier.above, 0.0, Default::default()).dollars;
            let most: u64 = self.prices.affordable(depth, left, exploration.trace.footprint);
            sizes.extend((most >= least).then_some(most));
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
                if offer.is_within_limits && offer.latency_micros <= micros {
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

    fn of_upper(&self, mut tier: Tier<'_>, least: u64, partial: Partial<'_>) -> Result<Branch> {
        let (step, refinements) = match self.depths.len() {
            2 => (COARSE_STEP, REFINEMENTS_OF_TWO),
            // Limits put cliffs between the sizes.
            _ if self.prices.has_limits() && self.goal != Goal::Survey => (COARSE_STEP, 3 * REFINEMENTS_OF_THREE),
            _ => (COARSE_STEP * COARSE_STEP, REFINEMENTS_OF_THREE),
        };
        let mut rounds_left: usize = if self.goal == Goal::Survey { 0 } else { refinements / BATCH };
        let mut rows: BTreeMap<u64, Branch> = BTreeMap::new();
        let mut sizes: Vec<u64> = self.multiplying(&tier, least, step);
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

//! A buyer's question, and what a search finds for it.

use std::num::NonZeroU64;

use super::price::best_front_of;
use super::{Device, Growth, Load, MeanPrompt, Offer, PriceList, Sizing, Terms, WritePolicy};
use crate::mrc::Policy;
use crate::tiers::{Hierarchy, MAX_TIERS};

/// How many times the traced workload is deployed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fleet {
    pub(crate) nodes: NonZeroU64,
    /// On each node. They share its devices in equal parts, and have no object in common.
    pub(crate) workloads: NonZeroU64,
}

impl Default for Fleet {
    fn default() -> Self {
        Self { nodes: NonZeroU64::MIN, workloads: NonZeroU64::MIN }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// What each amount of money buys, roughly.
    Survey,
    /// The lowest mean latency for so many dollars.
    Budget(f64),
    /// The lowest cost for a mean latency of so many microseconds.
    Target(f64),
    /// What so many bytes of each device on each node give.
    Today([u64; MAX_TIERS]),
}

impl Goal {
    /// `front` rises in cost and falls in latency.
    pub(super) fn answer(self, front: &[Offer]) -> Option<Offer> {
        match self {
            Self::Budget(dollars) => front.iter().rfind(|offer| offer.is_within_limits && offer.dollars <= dollars),
            Self::Target(micros) => front.iter().find(|offer| offer.is_within_limits && offer.latency_micros <= micros),
            Self::Survey | Self::Today(_) => front.last(),
        }
        .copied()
    }

    /// What is minimised.
    pub(super) fn score(self, answer: Option<Offer>) -> f64 {
        let of = |offer: Offer| if matches!(self, Self::Target(_)) { offer.dollars } else { offer.latency_micros };
        answer.map_or(f64::INFINITY, of)
    }
}

/// What a buyer is offered, and wants to know.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PurchaseQuery {
    pub(crate) hierarchy: Hierarchy,
    /// Each is also tried in all tiers at once.
    pub(crate) compared: Vec<Policy>,
    /// One for each tier, from the top.
    pub(crate) devices: Vec<Device>,
    pub(crate) origin: Device,
    /// The bytes to pay for with each unit of cache.
    pub(crate) bytes_each: f64,
    pub(crate) fleet: Fleet,
    pub(crate) writes: WritePolicy,
    pub(crate) terms: Terms,
    pub(crate) goal: Goal,
}

impl PurchaseQuery {
    pub(crate) fn asking(&self, goal: Goal) -> Self {
        Self { goal, ..self.clone() }
    }

    pub(super) fn grown(&self, growth: Growth) -> Self {
        Self { terms: Terms { growth, ..self.terms }, ..self.clone() }
    }

    /// Whether the findings of one replace those of the other.
    pub(crate) fn is_of_kind(&self, other: &Self) -> bool {
        let kind = |query: &Self| (std::mem::discriminant(&query.goal), query.terms.growth == Growth::NONE);
        kind(self) == kind(other)
    }

    /// Whether some device has a rating that no offer may exceed.
    pub(crate) fn is_limited(&self) -> bool {
        let limits = self.terms.limits;
        self.devices.iter().any(|device| {
            (limits.endurance && device.drive_writes_per_day.is_some())
                || (limits.bandwidth && device.bytes_per_second.is_some())
        })
    }

    /// Its own first.
    pub(super) fn hierarchies(&self) -> Vec<Hierarchy> {
        let in_all_tiers =
            |&policy: &Policy| Hierarchy { policies: vec![policy; self.devices.len()], is_exclusive: false };
        let others = self.compared.iter().map(in_all_tiers).filter(|other| other.policies != self.hierarchy.policies);
        std::iter::once(self.hierarchy.clone()).chain(others).collect()
    }

    /// `known` tells of the trace. Without it, writes are free and no limit is broken.
    pub(crate) fn price_list(&self, known: Option<&Findings>) -> PriceList {
        let mut devices: Vec<Device> = self.devices.clone();
        if let Goal::Today(bytes) = self.goal {
            // What one has is priced at its own size, whatever is on sale.
            for ((device, bytes), owned) in devices.iter_mut().zip(bytes).zip(self.terms.owned) {
                device.step_bytes = NonZeroU64::new(bytes.saturating_sub(owned));
            }
        }
        let Self { bytes_each, fleet, writes, terms, .. } = *self;
        PriceList {
            devices,
            origin: self.origin.clone(),
            bytes_each,
            fleet,
            writes,
            terms,
            writes_per_read: known.map_or(0.0, |known| known.writes_per_read),
            reads_per_second: known.and_then(|known| known.reads_per_second),
            prompt: known.and_then(|known| known.prompt),
        }
    }
}

/// What a search has found so far. Its sizings are simulations, and so stay true at other prices.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Findings {
    pub(crate) query: PurchaseQuery,
    pub(crate) is_complete: bool,
    pub(crate) sample_rate: f64,
    pub(crate) writes_per_read: f64,
    /// `None` if the trace has no times, or no device's traffic was counted.
    pub(crate) reads_per_second: Option<f64>,
    pub(crate) prompt: Option<MeanPrompt>,
    /// For a survey, enough to draw the front. Otherwise each policy's answer, or its fastest if it has none.
    pub(crate) sizings: Vec<Sizing>,
    /// By what share a size that was not tried could beat the answer, if a larger tier never works worse.
    pub(crate) margin: f64,
    /// That of the answer, if there are `reads_per_second`.
    pub(crate) load: Option<Load>,
    /// What each set of devices answers on its own, if it meets the goal.
    pub(crate) alternatives: Vec<Sizing>,
    /// The answer without limits, if that breaks one.
    pub(crate) unlimited: Option<Sizing>,
}

impl Findings {
    pub(crate) fn price_list(&self) -> PriceList {
        self.query.price_list(Some(self))
    }

    pub(super) fn offers(&self) -> Vec<Offer> {
        let prices: PriceList = self.price_list();
        self.sizings.iter().map(|&sizing| prices.price(sizing)).collect()
    }

    pub(crate) fn front(&self) -> Vec<Offer> {
        best_front_of(self.offers())
    }

    /// `None` if nothing meets the target.
    pub(crate) fn answer(&self) -> Option<Offer> {
        self.query.goal.answer(&self.front())
    }
}

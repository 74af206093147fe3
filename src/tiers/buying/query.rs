//! A buyer's question, and what a search finds for it.

use std::num::NonZeroU64;

use super::price::front_of;
use super::{Device, Load, Offer, PriceList, Sizing, WritePolicy};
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
            Self::Budget(dollars) => front.iter().rfind(|offer| offer.dollars <= dollars),
            Self::Target(micros) => front.iter().find(|offer| offer.latency_micros <= micros),
            Self::Survey | Self::Today(_) => front.last(),
        }
        .copied()
    }

    /// What is minimised.
    pub(super) fn score(self, answer: Option<Offer>) -> f64 {
        let of = |offer: Offer| if matches!(self, Self::Target(_)) { offer.dollars } else { offer.latency_micros };
        answer.map_or(f64::INFINITY, of)
    }

    pub(crate) fn is_of_kind(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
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
    pub(crate) goal: Goal,
}

impl PurchaseQuery {
    pub(crate) fn asking(&self, goal: Goal) -> Self {
        Self { goal, ..self.clone() }
    }

    /// Its own first.
    pub(super) fn hierarchies(&self) -> Vec<Hierarchy> {
        let in_all_tiers =
            |&policy: &Policy| Hierarchy { policies: vec![policy; self.devices.len()], is_exclusive: false };
        let others = self.compared.iter().map(in_all_tiers).filter(|other| other.policies != self.hierarchy.policies);
        std::iter::once(self.hierarchy.clone()).chain(others).collect()
    }

    pub(crate) fn price_list(&self, writes_per_read: f64) -> PriceList {
        let mut devices: Vec<Device> = self.devices.clone();
        if let Goal::Today(bytes) = self.goal {
            // What one has is priced at its own size, whatever is on sale.
            devices.iter_mut().zip(bytes).for_each(|(device, bytes)| device.step_bytes = NonZeroU64::new(bytes));
        }
        let Self { bytes_each, fleet, writes, .. } = *self;
        PriceList { devices, origin: self.origin.clone(), bytes_each, fleet, writes, writes_per_read }
    }
}

/// What a search has found so far. Its sizings are simulations, and so stay true at other prices.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Findings {
    pub(crate) query: PurchaseQuery,
    pub(crate) is_complete: bool,
    pub(crate) sample_rate: f64,
    pub(crate) writes_per_read: f64,
    /// For a survey, enough to draw the front. Otherwise each policy's answer, or its fastest if it has none.
    pub(crate) sizings: Vec<Sizing>,
    /// By what share a size that was not tried could beat the answer, if a larger tier never works worse.
    pub(crate) margin: f64,
    /// That of the answer, if writes are modelled and the trace has times.
    pub(crate) load: Option<Load>,
}

impl Findings {
    pub(crate) fn price_list(&self) -> PriceList {
        self.query.price_list(self.writes_per_read)
    }

    pub(super) fn offers(&self) -> Vec<Offer> {
        let prices: PriceList = self.price_list();
        self.sizings.iter().map(|&sizing| prices.price(sizing)).collect()
    }

    pub(crate) fn front(&self) -> Vec<Offer> {
        front_of(self.offers())
    }

    /// `None` if nothing meets the target.
    pub(crate) fn answer(&self) -> Option<Offer> {
        self.query.goal.answer(&self.front())
    }
}

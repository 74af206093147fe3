//! What the user has chosen in the Tiers view.

use std::num::NonZeroU64;

use super::{Device, Fleet, Goal, Growth, Hierarchy, Limits, MAX_TIERS, PurchaseQuery, Selection, Terms, WritePolicy};
use crate::base::error::{Error, Result};
use crate::curve::SizeAxis;
use crate::mrc::Policy;

pub(crate) const MAX_SELECTIONS: usize = 4;
const USUAL_DEVICES: [&str; MAX_TIERS] = ["DRAM", "NVMe", "SATA SSD"];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TierSetup {
    pub(crate) hierarchy: Hierarchy,
    /// Shown side by side.
    pub(crate) selections: Vec<Selection>,
    /// Whether a two-tier surface has 100 sizes in each tier, and not 50.
    pub(crate) is_fine: bool,
    pub(crate) devices: [Device; MAX_TIERS],
    pub(crate) origin: Device,
    /// For pricing a trace whose capacity counts objects of no known size.
    pub(crate) object_bytes: Option<NonZeroU64>,
    pub(crate) budget_dollars: Option<f64>,
    pub(crate) target_micros: Option<f64>,
    /// Policies that the search for what to buy also tries.
    pub(crate) compared: Vec<Policy>,
    pub(crate) fleet: Fleet,
    pub(crate) writes: WritePolicy,
    /// The bytes of each device that a node has now.
    pub(crate) today: Option<[u64; MAX_TIERS]>,
    /// Which of those stay, and cost nothing more.
    pub(crate) owned: [bool; MAX_TIERS],
    pub(crate) is_within_ratings: bool,
    pub(crate) horizon_months: u16,
    /// See [`Terms::prefill_rate`].
    pub(crate) prefill_rate: Option<f64>,
    pub(crate) growth: Growth,
}

impl Default for TierSetup {
    fn default() -> Self {
        let preset = |name: &str| Device::preset(name).in_any_size();
        Self {
            hierarchy: Hierarchy::default(),
            selections: vec![Selection::USUAL],
            is_fine: false,
            devices: USUAL_DEVICES.map(preset),
            origin: preset("disk"),
            object_bytes: None,
            budget_dollars: None,
            target_micros: None,
            compared: Vec::new(),
            fleet: Fleet::default(),
            writes: WritePolicy::Free,
            today: None,
            owned: [false; MAX_TIERS],
            is_within_ratings: true,
            horizon_months: Terms::default().horizon_months,
            prefill_rate: None,
            growth: Growth::NONE,
        }
    }
}

impl Hierarchy {
    /// The even grid that hypervolumes are a share of. Even50 in three tiers would have 127,550 points.
    pub(crate) fn baseline_sizes(&self) -> u16 {
        if self.tiers() > 2 { 10 } else { 50 }
    }
}

impl TierSetup {
    /// A service that hosts many small workloads like the demo's, and so far caches in DRAM alone.
    pub(crate) fn demo() -> Self {
        let count = |count: u64| NonZeroU64::new(count).unwrap_or(NonZeroU64::MIN);
        Self {
            devices: USUAL_DEVICES.map(Device::preset),
            fleet: Fleet { nodes: count(12), workloads: count(1000) },
            today: Some([384 << 30, 0, 0]),
            budget_dollars: Some(10_000.0),
            target_micros: Some(3000.0),
            ..Self::default()
        }
    }

    /// Makes its tiers those of a language model's KV cache. Devices that the user has set up stay.
    pub(crate) fn make_prefix_cache(&mut self) {
        if self.devices == Self::default().devices && self.today.is_none() {
            self.devices = ["GPU memory", "DRAM", "NVMe"].map(Device::preset);
            self.hierarchy.policies.resize(MAX_TIERS, Policy::PrefixLru);
        }
        self.hierarchy.policies.fill(Policy::PrefixLru);
    }

    fn terms(&self) -> Terms {
        let today: [u64; MAX_TIERS] = self.today.unwrap_or_default();
        let is_owned = |depth: usize| self.owned[depth] && depth < self.hierarchy.tiers();
        Terms {
            owned: std::array::from_fn(|depth| if is_owned(depth) { today[depth] } else { 0 }),
            limits: Limits { endurance: self.is_within_ratings, bandwidth: self.is_within_ratings },
            horizon_months: self.horizon_months,
            prefill_rate: self.prefill_rate.filter(|_| self.hierarchy.is_prefix_cache()),
            growth: Growth::NONE,
        }
    }

    /// The first question about what to buy, with `bytes_each` to pay for with each unit of cache.
    pub(crate) fn survey(&self, bytes_each: f64) -> PurchaseQuery {
        let is_plain: bool = !self.hierarchy.is_prefix_cache();
        PurchaseQuery {
            hierarchy: self.hierarchy.clone(),
            compared: self.compared.iter().copied().filter(|&policy| is_plain && policy != Policy::PrefixLru).collect(),
            devices: self.devices.iter().take(self.hierarchy.tiers()).cloned().collect(),
            origin: self.origin.clone(),
            bytes_each,
            fleet: self.fleet,
            writes: if is_plain { self.writes } else { WritePolicy::Free },
            terms: self.terms(),
            goal: Goal::Survey,
        }
    }

    /// For a setup that was read from a file, which may have been edited by hand.
    pub(crate) fn check(&self) -> Result<()> {
        let figures = self.devices.iter().chain([&self.origin]).flat_map(|device| {
            [
                device.dollars_per_gib,
                device.latency_micros,
                device.write_latency(),
                device.drive_writes_per_day.unwrap_or(0.0),
            ]
        });
        let rates = self.devices.iter().flat_map(|device| device.bytes_per_second).chain(self.prefill_rate);
        let factors =
            [self.growth.keys, self.growth.requests].into_iter().filter(|factor| !Growth::FACTORS.contains(factor));
        if let Some(figure) = rates.filter(|rate| !(1e-3..=1e15).contains(rate)).chain(factors).next() {
            return Err(Error::malformed(format!("{figure} is not a rate or a factor of growth")));
        }
        match figures.chain(self.budget_dollars).chain(self.target_micros).find(|figure| !(0.0..=1e15).contains(figure))
        {
            Some(figure) => Err(Error::malformed(format!("{figure} is not a price or a latency"))),
            None => Ok(()),
        }
    }

    pub(crate) fn surface(&self, axis: SizeAxis) -> Selection {
        Selection::surface(
            axis,
            if self.is_fine && self.hierarchy.tiers() == 2 { 100 } else { self.hierarchy.baseline_sizes() },
        )
    }
}

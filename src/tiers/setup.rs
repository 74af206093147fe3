//! What the user has chosen in the Tiers view.

use std::num::NonZeroU64;

use super::{Device, Fleet, Goal, Hierarchy, MAX_TIERS, PurchaseQuery, Selection, WritePolicy};
use crate::base::error::{Error, Result};
use crate::curve::SizeAxis;
use crate::mrc::Policy;

pub(crate) const MAX_SELECTIONS: usize = 4;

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
}

impl Default for TierSetup {
    fn default() -> Self {
        let preset = |index: usize| Device::presets()[index].in_any_size();
        Self {
            hierarchy: Hierarchy::default(),
            selections: vec![Selection::USUAL],
            is_fine: false,
            devices: [0, 1, 2].map(preset),
            origin: preset(3),
            object_bytes: None,
            budget_dollars: None,
            target_micros: None,
            compared: Vec::new(),
            fleet: Fleet::default(),
            writes: WritePolicy::Free,
            today: None,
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
            devices: [0, 1, 2].map(|index| Device::presets()[index].clone()),
            fleet: Fleet { nodes: count(12), workloads: count(1000) },
            today: Some([384 << 30, 0, 0]),
            budget_dollars: Some(10_000.0),
            target_micros: Some(3000.0),
            ..Self::default()
        }
    }

    /// The first question about what to buy, with `bytes_each` to pay for with each unit of cache.
    pub(crate) fn survey(&self, bytes_each: f64) -> PurchaseQuery {
        PurchaseQuery {
            hierarchy: self.hierarchy.clone(),
            compared: self.compared.clone(),
            devices: self.devices.iter().take(self.hierarchy.tiers()).cloned().collect(),
            origin: self.origin.clone(),
            bytes_each,
            fleet: self.fleet,
            writes: self.writes,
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

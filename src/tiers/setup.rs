//! What the user has chosen in the Tiers view.

use std::num::NonZeroU64;

use serde::{Deserialize, Serialize};

use super::{Device, Hierarchy, MAX_TIERS, Selection};
use crate::base::error::{Error, Result};
use crate::curve::SizeAxis;

pub(crate) const MAX_SELECTIONS: usize = 4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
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
}

impl Default for TierSetup {
    fn default() -> Self {
        let preset = |index: usize| Device::presets()[index].clone();
        Self {
            hierarchy: Hierarchy::default(),
            selections: vec![Selection::Best(20)],
            is_fine: false,
            devices: [0, 1, 2].map(preset),
            origin: preset(3),
            object_bytes: None,
            budget_dollars: None,
            target_micros: None,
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
    /// For a setup that was read from a file, which may have been edited by hand.
    pub(crate) fn check(&self) -> Result<()> {
        let figures = self
            .devices
            .iter()
            .chain([&self.origin])
            .flat_map(|device| [device.dollars_per_gib, device.latency_micros]);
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

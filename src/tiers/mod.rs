//! Caches of two or three tiers: which sizes to try, how good the choice is, and what to buy.

mod best;
mod explore;
mod grid;
mod hierarchy;
mod iris;
mod level;
mod pareto;
mod price;
#[cfg(test)]
mod reference_tests;
mod selection;
mod setup;
mod size_scale;
mod stack_profile;
#[cfg(test)]
mod tests;

pub(crate) use explore::{Explored, explore};
pub(crate) use grid::Grid;
pub(crate) use hierarchy::{Hierarchy, MAX_TIERS, TierPoint};
pub(crate) use price::{CostModel, Device, PricedConfig, format_latency, format_money};
pub(crate) use selection::Selection;
pub(crate) use setup::{MAX_SELECTIONS, TierSetup};
pub(crate) use size_scale::SizeScale;

//! Caches of two or three tiers: which sizes to try, how good the choice is, and what to buy.

mod best;
mod explore;
mod grid;
mod hierarchy;
mod iris;
mod level;
mod pareto;
mod price;
mod profile;
#[cfg(test)]
mod reference_tests;
mod ruler;
mod selection;
mod setup;
#[cfg(test)]
mod tests;

pub(crate) use explore::{Explored, explore};
pub(crate) use grid::Grid;
pub(crate) use hierarchy::{Hierarchy, MOST_TIERS, Point};
pub(crate) use price::{Device, Market, Offer, format_latency, format_money};
pub(crate) use ruler::Ruler;
pub(crate) use selection::Selection;
pub(crate) use setup::{MOST_SELECTIONS, TierSetup};

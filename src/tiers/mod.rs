//! Caches of two or three tiers: which sizes to try, how good the choice is, and what to buy.
//!
//! Read a trace into an [`InMemoryTrace`](crate::mrc::InMemoryTrace), describe a [`Hierarchy`], and call
//! [`Hierarchy::explore`] with a [`Selection`] of sizes. [`Explored`] holds the points.
//! `docs/library.md` has an example.

mod best;
mod buying;
mod explore;
mod grid;
mod hierarchy;
mod iris;
mod one_tier;
mod pareto;
mod tier;

#[cfg(test)]
mod reference_tests;

mod selection;
mod setup;
mod size_scale;
mod table_one;
#[cfg(test)]
mod tests;

pub(crate) use buying::{
    Answer, Device, Findings, Fleet, Goal, Growth, Later, Limits, Load, MeanPrompt, Offer, PriceList, Pricing,
    PricingInputs, PurchaseQuery, Sizing, Terms, WritePolicy, format_bandwidth, format_latency, format_money,
};
pub use explore::Explored;
pub(crate) use explore::explore;
pub(crate) use grid::Grid;
pub(crate) use hierarchy::MAX_TIERS;
pub use hierarchy::{Hierarchy, TierPoint};
pub(crate) use one_tier::OneTier;
pub use selection::Selection;
pub(crate) use setup::{MAX_SELECTIONS, TierSetup};
pub(crate) use size_scale::SizeScale;
pub(crate) use table_one::{MeanScores, TableOne, TraceResults};

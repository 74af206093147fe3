//! The views.

pub(super) mod curves;
pub(super) mod label;
pub(super) mod memory;
pub(super) mod plan;
pub(super) mod score;
pub(super) mod tiers;
pub(super) mod traffic;

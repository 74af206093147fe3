//! Replacement policies, simulated one size at a time, and LRU's stack distances for all sizes at once.

mod fenwick;
mod lists;
mod occupancy;
#[cfg(test)]
mod pinned_tests;
mod policies;
mod policy;
mod residents;
mod reuse_costs;
mod servers;
mod simulation;
#[cfg(test)]
pub(crate) mod slow;
mod stack;
#[cfg(test)]
mod tests;

pub(crate) use policy::PolicyFamily;
pub use policy::{CapacityUnit, Policy};
pub(crate) use reuse_costs::ReuseCosts;
pub(crate) use servers::{ASSUMED_KEY_BYTES, MemoryLimits};
pub(crate) use simulation::{MissMarks, Misses, SimulationSetup};
pub(crate) use stack::StackDistances;

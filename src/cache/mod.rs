//! Replacement policies, simulated one size at a time, and LRU's stack distances for all sizes at once.

mod fenwick;
mod lists;
#[cfg(test)]
mod pinned_tests;
mod policies;
mod policy;
mod simulation;
mod stack;
#[cfg(test)]
mod tests;

pub use policy::{CapacityUnit, Policy};
pub(crate) use simulation::{MissMarks, Misses, SimulationSetup};
pub(crate) use stack::StackDistances;

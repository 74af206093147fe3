//! Replacement policies, simulated one size at a time, and LRU's stack distances for all sizes at once.

mod custom;
mod fenwick;
mod holdings;
mod lists;
mod occupancy;
mod persistence;
#[cfg(test)]
mod pinned_tests;
mod policies;
mod policy;
mod residents;
mod reuse_costs;
mod room;
mod servers;
mod simulation;
#[cfg(test)]
pub(crate) mod slow;
mod stack;
#[cfg(test)]
mod tests;

pub use custom::{AnyPolicy, CacheSetup, CachedObject, CustomPolicy, EvictionPolicy};
pub(crate) use holdings::Holdings;
pub(crate) use persistence::Persistence;
pub(crate) use policy::PolicyFamily;
pub use policy::{CapacityUnit, Policy};
pub(crate) use reuse_costs::ReuseCosts;
pub(crate) use room::Room;
pub use servers::RedisServer;
pub(crate) use servers::{ASSUMED_KEY_BYTES, DEFAULT_INACTIVE, MemoryLimits, ServerSettings};
pub(crate) use simulation::{MissMarks, Misses, SimulationSetup, sample_capacity, smallest_size_holding};
pub(crate) use stack::StackDistances;

//! What the objects in a cache weigh, and how full it is.

use super::simulation::Access;
use super::{CapacityUnit, SimulationSetup};
use crate::trace::Id;

/// The weight that each object is stored at. It takes no memory when capacity counts objects.
pub(super) struct ObjectWeights(Vec<u64>);

impl ObjectWeights {
    pub(super) fn new(setup: SimulationSetup<'_>) -> Self {
        Self(if setup.unit == CapacityUnit::Bytes { vec![0; setup.references.objects()] } else { Vec::new() })
    }

    #[inline]
    pub(super) fn get(&self, id: Id) -> u64 {
        self.0.get(id as usize).copied().unwrap_or(1)
    }

    #[inline]
    pub(super) fn set(&mut self, access: Access) {
        if let Some(weight) = self.0.get_mut(access.id as usize) {
            *weight = access.weight;
        }
    }
}

/// How full a cache is, for the policies that keep no lists.
pub(super) struct Occupancy {
    weights: ObjectWeights,
    used: u64,
    capacity: u64,
}

impl Occupancy {
    pub(super) fn new(setup: SimulationSetup<'_>) -> Self {
        Self { weights: ObjectWeights::new(setup), used: 0, capacity: setup.capacity }
    }

    pub(super) fn lacks(&self, weight: u64) -> bool {
        self.used > self.capacity - weight
    }

    pub(super) fn weight(&self, id: Id) -> u64 {
        self.weights.get(id)
    }

    pub(super) fn take(&mut self, access: Access) {
        self.weights.set(access);
        self.used += access.weight;
    }

    pub(super) fn release(&mut self, id: Id) {
        self.used -= self.weights.get(id);
    }

    /// Where capacity counts objects, it does not ask which one leaves.
    #[inline]
    pub(super) fn release_lazily(&mut self, id: impl FnOnce() -> Id) {
        self.used -= if self.weights.0.is_empty() { 1 } else { self.weights.get(id()) };
    }

    pub(super) fn reweigh(&mut self, access: Access) {
        self.release(access.id);
        self.take(access);
    }
}

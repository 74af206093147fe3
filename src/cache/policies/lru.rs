//! Least recently used.

use super::fifo::{Fifo, QUEUE};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Lru(Fifo);

impl Lru {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self(Fifo::new(setup))
    }
}

impl Cache for Lru {
    #[inline]
    fn hit(&mut self, access: Access) -> bool {
        let is_resident = self.0.hit(access);
        if is_resident {
            self.0.lists.move_to(QUEUE, access.id);
        }
        is_resident
    }

    #[inline]
    fn admit(&mut self, access: Access) {
        self.0.admit(access);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.0.weight_of(id)
    }

    fn resize(&mut self, access: Access) {
        self.0.resize(access);
    }

    fn remove(&mut self, id: Id) {
        self.0.remove(id);
    }

    fn prefetch(&self, id: Id) {
        self.0.prefetch(id);
    }

    fn prefetch_neighbours(&self, id: Id) {
        self.0.lists.prefetch_neighbours(id);
    }
}

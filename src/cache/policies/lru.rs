//! Least recently used.

use super::fifo::{Fifo, QUEUE};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Lru {
    queue: Fifo,
    /// The size of the real cache, which on a sample is more than this one holds.
    real_size: u64,
}

impl Lru {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self { queue: Fifo::new(setup), real_size: setup.size }
    }
}

impl Cache for Lru {
    #[inline]
    fn hit(&mut self, access: Access) -> bool {
        let is_resident = self.queue.hit(access);
        if is_resident {
            self.queue.lists.move_to(QUEUE, access.id);
        }
        is_resident
    }

    #[inline]
    fn admit(&mut self, access: Access) {
        self.queue.admit(access);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.queue.weight_of(id)
    }

    fn resize(&mut self, access: Access) {
        self.queue.resize(access);
    }

    fn remove(&mut self, id: Id) {
        self.queue.remove(id);
    }

    /// The real cache stores an object that is too large only for its miniature, and evicts much to do so. Emptying
    /// the miniature has that effect, and is what stack distances do.
    #[cold]
    fn on_oversize(&mut self, weight: u64) {
        while weight <= self.real_size && self.queue.lists.oldest(QUEUE).is_some() {
            self.queue.lists.pop_oldest(QUEUE);
        }
    }

    fn prefetch(&self, id: Id) {
        self.queue.prefetch(id);
    }

    fn prefetch_neighbours(&self, id: Id) {
        self.queue.lists.prefetch_neighbours(id);
    }
}

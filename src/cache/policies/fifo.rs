//! First in, first out.

use crate::cache::lists::{List, Lists};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(super) const QUEUE: List = 0;

/// Also the queue under CLOCK, SIEVE and LFU.
pub(in crate::cache) struct Fifo {
    pub(super) lists: Lists,
    capacity: u64,
}

impl Fifo {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self { lists: Lists::new(setup), capacity: setup.capacity }
    }

    /// The oldest object if `weight` does not fit yet, and `None` once it does.
    #[inline]
    pub(super) fn oldest_in_the_way_of(&self, weight: u64) -> Option<Id> {
        self.lists.oldest(QUEUE).filter(|_| self.lists.load(QUEUE) > self.capacity - weight)
    }

    #[inline]
    pub(super) fn mark_if_resident(&mut self, access: Access) -> bool {
        *self.lists.mark(access.id) = 1;
        self.hit(access)
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64) {
        while self.oldest_in_the_way_of(weight).is_some() {
            self.lists.pop_oldest(QUEUE);
        }
    }
}

impl Cache for Fifo {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        self.lists.list_of(access.id).is_some()
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        self.make_room(access.weight);
        self.lists.insert(QUEUE, access);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.lists.weight(id)
    }

    fn resize(&mut self, access: Access) {
        self.lists.reweigh(access);
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        self.lists.forget(id);
    }

    fn prefetch(&self, id: Id) {
        self.lists.prefetch(id);
    }
}

//! SIEVE (Zhang et al., NSDI 2024).

use super::fifo::{Fifo, QUEUE};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Sieve {
    queue: Fifo,
    hand: Option<Id>,
}

impl Sieve {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self { queue: Fifo::new(setup), hand: None }
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64) {
        while let Some(oldest) = self.queue.oldest_in_the_way_of(weight) {
            let under_hand: Id = self.hand.unwrap_or(oldest);
            self.hand = self.queue.lists.newer(under_hand);
            if std::mem::take(self.queue.lists.mark(under_hand)) == 0 {
                self.queue.lists.remove(under_hand);
            }
        }
    }
}

impl Cache for Sieve {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        self.queue.mark_if_resident(access)
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        self.make_room(access.weight);
        self.queue.lists.insert(QUEUE, access);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.queue.weight_of(id)
    }

    fn resize(&mut self, access: Access) {
        self.queue.lists.reweigh(access);
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        if self.hand == Some(id) {
            self.hand = self.queue.lists.newer(id);
        }
        self.queue.remove(id);
    }

    fn prefetch(&self, id: Id) {
        self.queue.prefetch(id);
    }
}

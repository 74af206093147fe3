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
}

impl Cache for Sieve {
    #[inline]
    fn hit(&mut self, access: Access) -> bool {
        self.queue.mark_if_resident(access)
    }

    #[inline]
    fn admit(&mut self, access: Access) {
        while let Some(oldest) = self.queue.oldest_in_the_way_of(access) {
            let under_hand: Id = self.hand.unwrap_or(oldest);
            self.hand = self.queue.lists.newer(under_hand);
            if std::mem::take(self.queue.lists.mark(under_hand)) == 0 {
                self.queue.lists.remove(under_hand);
            }
        }
        self.queue.lists.insert(QUEUE, access);
    }

    fn prefetch(&self, id: Id) {
        self.queue.prefetch(id);
    }
}

//! CLOCK, with the bit clear on insertion.

use super::fifo::{Fifo, QUEUE};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Clock(Fifo);

impl Clock {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self(Fifo::new(setup))
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64) {
        while let Some(oldest) = self.0.oldest_in_the_way_of(weight) {
            if std::mem::take(self.0.lists.mark(oldest)) == 0 {
                self.0.lists.pop_oldest(QUEUE);
            } else {
                self.0.lists.move_oldest(QUEUE, QUEUE);
            }
        }
    }
}

impl Cache for Clock {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        self.0.mark_if_resident(access)
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        self.make_room(access.weight);
        self.0.lists.insert(QUEUE, access);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.0.weight_of(id)
    }

    fn resize(&mut self, access: Access) {
        self.0.lists.reweigh(access);
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        self.0.remove(id);
    }

    fn prefetch(&self, id: Id) {
        self.0.prefetch(id);
    }
}

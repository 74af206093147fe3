//! CLOCK, with the bit clear on insertion.

use super::fifo::{Fifo, QUEUE};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Clock(Fifo);

impl Clock {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self(Fifo::new(setup))
    }
}

impl Cache for Clock {
    #[inline]
    fn hit(&mut self, access: Access) -> bool {
        self.0.mark_if_resident(access)
    }

    #[inline]
    fn admit(&mut self, access: Access) {
        while let Some(oldest) = self.0.oldest_in_the_way_of(access) {
            if std::mem::take(self.0.lists.mark(oldest)) == 0 {
                self.0.lists.pop_oldest(QUEUE);
            } else {
                self.0.lists.move_oldest(QUEUE, QUEUE);
            }
        }
        self.0.lists.insert(QUEUE, access);
    }

    fn prefetch(&self, id: Id) {
        self.0.prefetch(id);
    }
}

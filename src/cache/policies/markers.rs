//! The randomised marking algorithm (Fiat et al., 1991). Any use marks an object; a random
//! unmarked one is evicted; when all are marked, a new phase clears the marks.

use super::Random;
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Markers {
    pool: Random,
    /// The unmarked residents come first in the pool.
    unmarked: usize,
}

impl Markers {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self { pool: Random::new(setup), unmarked: 0 }
    }

    fn mark(&mut self, place: usize) {
        self.unmarked -= 1;
        self.pool.swap(place, self.unmarked);
    }
}

impl Cache for Markers {
    fn hit(&mut self, access: Access) -> bool {
        let Some(place) = self.pool.place_of(access.id) else { return false };
        if place < self.unmarked {
            self.mark(place);
        }
        true
    }

    fn admit(&mut self, access: Access) {
        while self.pool.room.lacks(access) {
            if self.unmarked == 0 {
                self.unmarked = self.pool.residents.len();
            }
            let place = self.pool.draw_place(self.unmarked);
            self.mark(place);
            self.pool.evict(self.unmarked);
        }
        self.pool.admit(access);
    }

    fn prefetch(&self, id: Id) {
        self.pool.prefetch(id);
    }
}

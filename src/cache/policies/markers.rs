//! The randomised marking algorithm (Fiat et al., 1991). Any use marks an object; a random
//! unmarked one is evicted; when all are marked, a new phase clears the marks.

use super::Random;
use crate::cache::residents::draw_place;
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

    #[inline(always)]
    fn mark(&mut self, place: usize) {
        self.unmarked -= 1;
        self.pool.residents.swap(place, self.unmarked);
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64) {
        while self.pool.occupancy.lacks(weight) {
            if self.unmarked == 0 {
                self.unmarked = self.pool.residents.len();
            }
            let place = draw_place(&mut self.pool.generator, self.unmarked);
            self.mark(place);
            self.pool.evict(self.unmarked);
        }
    }
}

impl Cache for Markers {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        let Some(place) = self.pool.residents.place_of(access.id) else { return false };
        if place < self.unmarked {
            self.mark(place);
        }
        true
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        self.make_room(access.weight);
        self.pool.admit(access);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.pool.weight_of(id)
    }

    fn resize(&mut self, access: Access) {
        self.pool.occupancy.reweigh(access);
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        if let Some(place) = self.pool.residents.place_of(id).filter(|&place| place < self.unmarked) {
            self.mark(place);
        }
        self.pool.remove(id);
    }

    fn prefetch(&self, id: Id) {
        self.pool.prefetch(id);
    }
}

//! Evicts a resident drawn uniformly at random.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use crate::cache::occupancy::Occupancy;
use crate::cache::residents::{Residents, draw_place};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

/// Also the pool under Markers.
pub(in crate::cache) struct Random {
    pub(super) residents: Residents,
    pub(super) occupancy: Occupancy,
    pub(super) generator: Pcg64Mcg,
}

impl Random {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        let generator = Pcg64Mcg::seed_from_u64(setup.seed);
        Self { residents: Residents::new(setup.references.objects()), occupancy: Occupancy::new(setup), generator }
    }

    #[inline(always)]
    pub(super) fn evict(&mut self, place: usize) {
        self.occupancy.release(self.residents.remove_at(place));
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64) {
        while self.occupancy.lacks(weight) {
            let place = draw_place(&mut self.generator, self.residents.len());
            self.evict(place);
        }
    }
}

impl Cache for Random {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        self.residents.place_of(access.id).is_some()
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        self.make_room(access.weight);
        self.occupancy.take(access);
        self.residents.push(access.id);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.residents.place_of(id).map(|_| self.occupancy.weight(id))
    }

    fn resize(&mut self, access: Access) {
        self.occupancy.reweigh(access);
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        self.residents.place_of(id).into_iter().for_each(|place| self.evict(place));
    }

    fn prefetch(&self, id: Id) {
        self.residents.prefetch(id);
    }
}

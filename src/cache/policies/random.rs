//! Evicts a resident drawn uniformly at random.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::base::prefetch::prefetch;
use crate::cache::simulation::{Access, Cache, Room, SimulationSetup};
use crate::trace::Id;

/// Also the pool under Markers.
pub(in crate::cache) struct Random {
    pub(super) residents: Vec<Id>,
    /// One more than each object's place in `residents`; 0 if it has none.
    places: Vec<u32>,
    pub(super) room: Room,
    generator: Pcg64Mcg,
}

impl Random {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        let generator = Pcg64Mcg::seed_from_u64(setup.seed);
        Self { residents: Vec::new(), places: vec![0; setup.references.objects()], room: Room::new(setup), generator }
    }

    pub(super) fn place_of(&self, id: Id) -> Option<usize> {
        (self.places[id as usize] as usize).checked_sub(1)
    }

    pub(super) fn draw_place(&mut self, below: usize) -> usize {
        self.generator.random_range(0..below as u32) as usize
    }

    pub(super) fn swap(&mut self, first: usize, second: usize) {
        self.places.swap(self.residents[first] as usize, self.residents[second] as usize);
        self.residents.swap(first, second);
    }

    /// The last resident takes the victim's place.
    pub(super) fn evict(&mut self, place: usize) {
        self.swap(place, self.residents.len() - 1);
        if let Some(victim) = self.residents.pop() {
            self.places[victim as usize] = 0;
            self.room.release(victim);
        }
    }
}

impl Cache for Random {
    fn hit(&mut self, access: Access) -> bool {
        self.place_of(access.id).is_some()
    }

    fn admit(&mut self, access: Access) {
        while self.room.lacks(access) {
            let place = self.draw_place(self.residents.len());
            self.evict(place);
        }
        self.room.take(access);
        self.residents.push(access.id);
        self.places[access.id as usize] = self.residents.len() as u32;
    }

    fn prefetch(&self, id: Id) {
        prefetch(&self.places, id as usize);
    }
}

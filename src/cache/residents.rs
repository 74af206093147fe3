//! The objects in a cache, in an array from which one can be drawn at random.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use crate::base::prefetch::prefetch;
use crate::trace::Id;

pub(super) struct Residents {
    ids: Vec<Id>,
    /// One more than each object's place in `ids`; 0 if it has none.
    places: Vec<u32>,
}

/// A place below `limit`.
pub(super) fn draw_place(generator: &mut Pcg64Mcg, limit: usize) -> usize {
    generator.random_range(0..limit as u32) as usize
}

impl Residents {
    pub(super) fn new(objects: usize) -> Self {
        Self { ids: Vec::new(), places: vec![0; objects] }
    }

    pub(super) fn len(&self) -> usize {
        self.ids.len()
    }

    pub(super) fn place_of(&self, id: Id) -> Option<usize> {
        (self.places[id as usize] as usize).checked_sub(1)
    }

    pub(super) fn push(&mut self, id: Id) {
        self.ids.push(id);
        self.places[id as usize] = self.ids.len() as u32;
    }

    pub(super) fn swap(&mut self, first: usize, second: usize) {
        self.places.swap(self.ids[first] as usize, self.ids[second] as usize);
        self.ids.swap(first, second);
    }

    /// The last resident takes the freed place.
    pub(super) fn remove_at(&mut self, place: usize) -> Id {
        self.places[self.ids[self.ids.len() - 1] as usize] = place as u32 + 1;
        let id = self.ids.swap_remove(place);
        self.places[id as usize] = 0;
        id
    }

    pub(super) fn prefetch(&self, id: Id) {
        prefetch(&self.places, id as usize);
    }
}

//! Least recently used.
//!
//! It needs no list, as the trace itself has the objects in order of use. The cache is a window over the trace: an object
//! is stored if its last use lies inside, and evicting moves the window's start forward.

use crate::base::prefetch::{LOOKAHEAD, prefetch};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

/// An object's last use. Positions fit in 32 bits.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct LastUse {
    /// One more than its position; 0 for an object that has never been stored, or was removed.
    end: u32,
    weight: u64,
}

pub(in crate::cache) struct Lru<'a> {
    ids: &'a [Id],
    /// By id.
    last_uses: Vec<LastUse>,
    /// The position at which the window starts.
    oldest: usize,
    used: u64,
    capacity: u64,
    /// The size of the real cache, which on a sample is more than this one holds.
    real_size: u64,
}

impl<'a> Lru<'a> {
    pub(in crate::cache) fn new(setup: SimulationSetup<'a>) -> Self {
        Self {
            ids: setup.references.ids(),
            last_uses: vec![LastUse { end: 0, weight: 0 }; setup.references.objects()],
            oldest: 0,
            used: 0,
            capacity: setup.capacity,
            real_size: setup.size,
        }
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64) {
        while self.used > self.capacity - weight {
            if let Some(&later) = self.ids.get(self.oldest + 2 * LOOKAHEAD) {
                self.prefetch(later);
            }
            let last_use = self.last_uses[self.ids[self.oldest] as usize];
            self.oldest += 1;
            // An object that has been used again since lies further on, and nothing leaves here.
            self.used -= u64::from(last_use.end as usize == self.oldest) * last_use.weight;
        }
    }
}

impl Cache for Lru<'_> {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        let last_use = &mut self.last_uses[access.id as usize];
        let is_stored = last_use.end as usize > self.oldest;
        if is_stored {
            last_use.end = access.position as u32 + 1;
        }
        is_stored
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        self.make_room(access.weight);
        self.last_uses[access.id as usize] = LastUse { end: access.position as u32 + 1, weight: access.weight };
        self.used += access.weight;
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        let LastUse { end, weight } = self.last_uses[id as usize];
        (end as usize > self.oldest).then_some(weight)
    }

    fn resize(&mut self, access: Access) {
        let last_use = &mut self.last_uses[access.id as usize];
        self.used = self.used - last_use.weight + access.weight;
        last_use.weight = access.weight;
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        self.used -= self.weight_of(id).unwrap_or(0);
        self.last_uses[id as usize].end = 0;
    }

    /// The real cache stores an object that is too large only for its miniature, and evicts much to do so. Emptying
    /// the miniature has that effect, and is what stack distances do.
    #[inline]
    fn on_oversize(&mut self, access: Access) {
        if access.weight <= self.real_size {
            (self.oldest, self.used) = (access.position, 0);
        }
    }

    #[inline(always)]
    fn prefetch(&self, id: Id) {
        prefetch(&self.last_uses, id as usize);
    }
}

//! ARC (Megiddo and Modha, FAST 2003). With every weight 1 this is the paper's algorithm exactly.
//!
//! In bytes, list lengths and the target are bytes, and the target moves by the object's size times
//! the paper's step, so that it adapts as fast as it does in objects.

use crate::cache::lists::{List, Lists};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

// The paper's T1, T2, B1 and B2.
const RECENT: List = 0;
const FREQUENT: List = 1;
const RECENT_GHOSTS: List = 2;
const FREQUENT_GHOSTS: List = 3;

pub(in crate::cache) struct AdaptiveReplacement {
    lists: Lists,
    capacity: u64,
    recent_target: f64,
}

impl AdaptiveReplacement {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self { lists: Lists::new(setup), capacity: setup.capacity, recent_target: 0.0 }
    }

    /// The paper's REPLACE, until `weight` fits.
    #[inline(always)]
    fn make_room(&mut self, weight: u64, was_frequent_ghost: bool) {
        while self.lists.load(RECENT) + self.lists.load(FREQUENT) > self.capacity - weight {
            let recent = self.lists.load(RECENT) as i64 as f64;
            let is_over_target = recent > self.recent_target || (was_frequent_ghost && recent == self.recent_target);
            if (recent > 0.0 && is_over_target) || self.lists.load(FREQUENT) == 0 {
                self.lists.move_oldest(RECENT, RECENT_GHOSTS);
            } else {
                self.lists.move_oldest(FREQUENT, FREQUENT_GHOSTS);
            }
        }
    }

    #[inline(always)]
    fn revive(&mut self, access: Access, ghosts: List) {
        let (other, direction): (List, f64) =
            if ghosts == RECENT_GHOSTS { (FREQUENT_GHOSTS, 1.0) } else { (RECENT_GHOSTS, -1.0) };
        let step = (self.lists.load(other) as f64 / self.lists.load(ghosts) as f64).max(1.0) * access.weight as f64;
        self.recent_target = (self.recent_target + direction * step).clamp(0.0, self.capacity as f64);
        self.lists.remove(access.id);
        self.make_room(access.weight, ghosts == FREQUENT_GHOSTS);
        self.lists.insert(FREQUENT, access);
    }
}

impl Cache for AdaptiveReplacement {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        let is_resident = matches!(self.lists.list_of(access.id), Some(RECENT | FREQUENT));
        if is_resident {
            self.lists.move_to(FREQUENT, access.id);
        }
        is_resident
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        if let Some(ghosts) = self.lists.list_of(access.id) {
            return self.revive(access, ghosts);
        }
        let room: u64 = self.capacity - access.weight;
        while self.lists.load(RECENT) + self.lists.load(RECENT_GHOSTS) > room {
            self.lists.pop_oldest(RECENT_GHOSTS).or_else(|| self.lists.pop_oldest(RECENT));
        }
        while self.lists.total_load() > room.saturating_add(self.capacity)
            && self.lists.pop_oldest(FREQUENT_GHOSTS).is_some()
        {}
        self.make_room(access.weight, false);
        self.lists.insert(RECENT, access);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.lists.weight(id).filter(|_| matches!(self.lists.list_of(id), Some(RECENT | FREQUENT)))
    }

    fn resize(&mut self, access: Access) {
        self.lists.reweigh(access);
        self.make_room(0, false);
    }

    fn remove(&mut self, id: Id) {
        self.lists.forget(id);
    }

    fn prefetch(&self, id: Id) {
        self.lists.prefetch(id);
    }

    fn prefetch_neighbours(&self, id: Id) {
        self.lists.prefetch_neighbours(id);
    }
}

//! S3-FIFO (Yang et al., SOSP 2023), as libCacheSim 0.3.5 runs it.

use crate::cache::lists::{List, Lists};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

const SMALL: List = 0;
const MAIN: List = 1;
const GHOSTS: List = 2;
const MAX_USES: u8 = 3;
const USES_TO_PROMOTE: u8 = 2;

pub(in crate::cache) struct S3Fifo {
    lists: Lists,
    capacity: u64,
    small_share: u64,
    ghost_share: u64,
    has_evicted: bool,
}

impl S3Fifo {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        // In floating point, to round as libCacheSim does.
        let share = |fraction: f64| (setup.capacity as f64 * fraction) as u64;
        Self {
            lists: Lists::new(setup),
            capacity: setup.capacity,
            small_share: share(0.1),
            ghost_share: share(0.9),
            has_evicted: false,
        }
    }

    #[inline(always)]
    fn evict_from_main(&mut self) {
        while let Some(oldest) = self.lists.oldest(MAIN) {
            let Some(uses) = self.lists.mark(oldest).checked_sub(1) else {
                self.lists.pop_oldest(MAIN);
                return;
            };
            *self.lists.mark(oldest) = uses;
            self.lists.move_oldest(MAIN, MAIN);
        }
    }

    #[inline(always)]
    fn evict_from_small(&mut self) {
        while let Some(oldest) = self.lists.oldest(SMALL) {
            if std::mem::take(self.lists.mark(oldest)) < USES_TO_PROMOTE {
                self.lists.move_oldest(SMALL, GHOSTS);
                self.lists.trim(GHOSTS, self.ghost_share);
                return;
            }
            self.lists.move_oldest(SMALL, MAIN);
        }
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64) {
        while self.lists.load(SMALL) + self.lists.load(MAIN) > self.capacity - weight {
            self.has_evicted = true;
            if self.lists.load(MAIN) > self.capacity - self.small_share || self.lists.load(SMALL) == 0 {
                self.evict_from_main();
            } else {
                self.evict_from_small();
            }
        }
    }
}

impl Cache for S3Fifo {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        let uses: &mut u8 = self.lists.mark(access.id);
        *uses = (*uses + 1).min(MAX_USES);
        match self.lists.list_of(access.id) {
            // A request removes its ghost entry even if the object is too large to admit.
            Some(GHOSTS) if access.weight > self.small_share => {
                self.lists.remove(access.id);
                false
            }
            list => matches!(list, Some(SMALL | MAIN)),
        }
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        if access.weight > self.small_share {
            return;
        }
        let was_ghost = self.lists.list_of(access.id).is_some();
        if was_ghost {
            self.lists.remove(access.id);
        }
        self.make_room(access.weight);
        if was_ghost {
            self.lists.insert(MAIN, access);
        } else if access.weight < self.small_share {
            let is_warming_up = !self.has_evicted && self.lists.load(SMALL) >= self.small_share;
            self.lists.insert(if is_warming_up { MAIN } else { SMALL }, access);
        }
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.lists.weight(id).filter(|_| self.lists.list_of(id) != Some(GHOSTS))
    }

    fn resize(&mut self, access: Access) {
        self.lists.reweigh(access);
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        self.lists.forget(id);
    }

    fn prefetch(&self, id: Id) {
        self.lists.prefetch(id);
    }
}

//! 2Q (Johnson and Shasha, VLDB 1994), with the shares of libCacheSim 0.3.5.

use crate::cache::lists::{List, Lists};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

// The paper's A1in, A1out and Am.
const NEWCOMERS: List = 0;
const GHOSTS: List = 1;
const MAIN: List = 2;

pub(in crate::cache) struct TwoQueues {
    lists: Lists,
    capacity: u64,
    newcomer_share: u64,
    ghost_share: u64,
}

impl TwoQueues {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        let capacity = setup.capacity;
        Self { lists: Lists::new(setup), capacity, newcomer_share: capacity / 4, ghost_share: capacity / 2 }
    }

    fn make_room(&mut self, weight: u64) {
        while self.lists.load(NEWCOMERS) + self.lists.load(MAIN) > self.capacity - weight {
            if self.lists.load(MAIN) > 0 && self.lists.load(NEWCOMERS) <= self.newcomer_share {
                self.lists.pop_oldest(MAIN);
            } else {
                self.lists.move_oldest(NEWCOMERS, GHOSTS);
                self.lists.trim(GHOSTS, self.ghost_share);
            }
        }
    }

    fn trim_main(&mut self) {
        self.lists.trim(MAIN, self.capacity - self.newcomer_share);
    }
}

impl Cache for TwoQueues {
    fn hit(&mut self, access: Access) -> bool {
        let list = self.lists.list_of(access.id);
        if list == Some(MAIN) {
            self.lists.move_to(MAIN, access.id);
        }
        matches!(list, Some(NEWCOMERS | MAIN))
    }

    fn admit(&mut self, access: Access) {
        let was_ghost = self.lists.list_of(access.id).is_some();
        self.lists.forget(access.id);
        if access.weight <= self.newcomer_share {
            self.make_room(access.weight);
            self.lists.insert(if was_ghost { MAIN } else { NEWCOMERS }, access);
            self.trim_main();
        }
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.lists.weight(id).filter(|_| self.lists.list_of(id) != Some(GHOSTS))
    }

    fn resize(&mut self, access: Access) {
        if access.weight > self.newcomer_share {
            return self.lists.remove(access.id);
        }
        self.lists.reweigh(access);
        self.trim_main();
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        self.lists.forget(id);
    }

    fn prefetch(&self, id: Id) {
        self.lists.prefetch(id);
    }
}

//! W-TinyLFU (Einziger, Friedman and Manes, 2017), as Caffeine 3.2 runs it. New objects pass through an LRU window, and
//! enter the main cache only if they have been used more often than what they would displace.

use super::{FrequencySketch, HillClimber};
use crate::cache::CapacityUnit;
use crate::cache::lists::{List, Lists};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

const WINDOW: List = 0;
const PROBATION: List = 1;
const PROTECTED: List = 2;

pub(in crate::cache) struct WindowTinyLfu {
    lists: Lists,
    capacity: u64,
    window_limit: u64,
    protected_limit: u64,
    /// As in Caffeine, nothing is counted until the cache is half full.
    sketch: Option<FrequencySketch>,
    entries: usize,
    is_weighted: bool,
    climber: HillClimber,
}

impl WindowTinyLfu {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        let window_limit: u64 = setup.capacity.div_ceil(100);
        let main: u64 = setup.capacity - window_limit;
        Self {
            lists: Lists::new(setup),
            capacity: setup.capacity,
            window_limit,
            protected_limit: main - main.div_ceil(5),
            sketch: None,
            entries: 0,
            is_weighted: setup.unit == CapacityUnit::Bytes,
            climber: HillClimber::new(setup.capacity),
        }
    }

    fn count(&mut self, id: Id, is_hit: bool) {
        let Some(sketch) = &mut self.sketch else { return };
        sketch.count(id);
        if let Some(growth) = self.climber.count(is_hit, sketch.period) {
            self.move_window(growth);
        }
    }

    /// The window grows at the cost of the protected segment, and never shrinks to nothing.
    fn move_window(&mut self, growth: i64) {
        let both: u64 = self.window_limit + self.protected_limit;
        self.window_limit = self.window_limit.saturating_add_signed(growth).clamp(1, both);
        self.protected_limit = both - self.window_limit;
        self.demote();
        while let Some(oldest) = self.lists.oldest(PROBATION)
            && growth > 0
            && self.lists.weight(oldest).is_some_and(|weight| self.lists.load(WINDOW) + weight <= self.window_limit)
        {
            self.lists.move_to(WINDOW, oldest);
        }
    }

    fn demote(&mut self) {
        while self.lists.load(PROTECTED) > self.protected_limit {
            self.lists.move_oldest(PROTECTED, PROBATION);
        }
    }

    fn is_overfull(&self) -> bool {
        self.lists.total_load() > self.capacity
    }

    fn evict(&mut self, id: Id) {
        self.lists.remove(id);
        self.entries -= 1;
    }

    /// What leaves the window is a candidate for the main cache. While that is overfull, each candidate fights the oldest
    /// entry once, and the one that has been used less goes. After them, the window's own entries fight.
    fn settle(&mut self) {
        self.demote();
        let mut candidate: Option<Id> = None;
        while self.lists.load(WINDOW) > self.window_limit {
            candidate = candidate.or(self.lists.oldest(WINDOW));
            self.lists.move_oldest(WINDOW, PROBATION);
        }
        let mut has_tried_window = false;
        while self.is_overfull() {
            if candidate.is_none() && !std::mem::replace(&mut has_tried_window, true) {
                candidate = self.lists.oldest(WINDOW);
            }
            let oldest = [PROBATION, PROTECTED, WINDOW].into_iter().find_map(|list| self.lists.oldest(list));
            let Some(victim) = oldest else { break };
            let frequency = |id: Id| self.sketch.as_ref().map_or(0, |sketch| sketch.frequency(id));
            let loser = candidate.filter(|&candidate| frequency(candidate) <= frequency(victim)).unwrap_or(victim);
            candidate = candidate.and_then(|candidate| self.lists.newer(candidate));
            self.evict(loser);
        }
    }

    /// By weight, the number of entries is not known in advance. Caffeine starts a new, empty sketch whenever they
    /// outgrow it.
    fn size_sketch(&mut self) {
        let entries = if self.is_weighted { self.entries } else { self.capacity as usize };
        if self.lists.total_load() >= self.capacity / 2
            && self.sketch.as_ref().is_none_or(|sketch| entries > sketch.room())
        {
            self.sketch = Some(FrequencySketch::new(entries));
        }
    }
}

impl Cache for WindowTinyLfu {
    fn hit(&mut self, access: Access) -> bool {
        let Some(list) = self.lists.list_of(access.id) else { return false };
        self.lists.move_to(if list == WINDOW { WINDOW } else { PROTECTED }, access.id);
        self.count(access.id, true);
        self.settle();
        true
    }

    fn admit(&mut self, access: Access) {
        if access.weight > self.window_limit {
            // It is the first to leave, and so does not flush the window.
            self.lists.insert_after(WINDOW, access, None);
        } else {
            self.lists.insert(WINDOW, access);
        }
        self.entries += 1;
        self.size_sketch();
        self.count(access.id, false);
        self.settle();
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.lists.weight(id)
    }

    fn resize(&mut self, access: Access) {
        self.lists.reweigh(access);
        self.settle();
    }

    fn remove(&mut self, id: Id) {
        if self.lists.list_of(id).is_some() {
            self.evict(id);
        }
    }

    fn prefetch(&self, id: Id) {
        self.lists.prefetch(id);
    }
}

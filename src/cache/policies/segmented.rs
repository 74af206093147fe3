//! Segmented LRU with equal segments, as libCacheSim runs it: SLRU with two, S4LRU with four.

use crate::cache::lists::{List, Lists};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Segmented {
    lists: Lists,
    capacity: u64,
    segments: List,
    segment_limit: u64,
}

impl Segmented {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>, segments: List) -> Self {
        Self {
            lists: Lists::new(setup),
            capacity: setup.capacity,
            segments,
            segment_limit: setup.capacity / u64::from(segments),
        }
    }

    fn spill(&mut self, segment: List) {
        while self.lists.load(segment) > self.segment_limit {
            if let Some(below) = segment.checked_sub(1) {
                self.lists.move_oldest(segment, below);
                self.spill(below);
            } else {
                self.lists.pop_oldest(segment);
            }
        }
    }

    #[inline]
    fn make_room(&mut self, weight: u64) {
        while self.lists.total_load() > self.capacity - weight {
            (0..self.segments).find_map(|segment| self.lists.pop_oldest(segment));
        }
    }
}

impl Cache for Segmented {
    fn hit(&mut self, access: Access) -> bool {
        let Some(segment) = self.lists.list_of(access.id) else { return false };
        let above: List = (segment + 1).min(self.segments - 1);
        self.lists.move_to(above, access.id);
        self.spill(above);
        true
    }

    fn admit(&mut self, access: Access) {
        let Some(segment_room) = self.segment_limit.checked_sub(access.weight) else { return };
        self.make_room(access.weight);
        let with_room: Option<List> = (0..self.segments).find(|&segment| self.lists.load(segment) <= segment_room);
        self.lists.insert(with_room.unwrap_or(0), access);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.lists.weight(id)
    }

    fn resize(&mut self, access: Access) {
        match self.lists.list_of(access.id).filter(|_| access.weight <= self.segment_limit) {
            Some(segment) => {
                self.lists.reweigh(access);
                self.spill(segment);
                self.make_room(0);
            }
            None => self.lists.forget(access.id),
        }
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

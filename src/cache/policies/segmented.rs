//! Segmented LRU with equal segments, as libCacheSim runs it: SLRU with two, S4LRU with four.

use crate::cache::lists::{List, Lists};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Segmented<const SEGMENTS: List> {
    lists: Lists,
    capacity: u64,
    segment_limit: u64,
}

impl<const SEGMENTS: List> Segmented<SEGMENTS> {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self { lists: Lists::new(setup), capacity: setup.capacity, segment_limit: setup.capacity / u64::from(SEGMENTS) }
    }

    #[inline(always)]
    fn spill(&mut self, mut segment: List) {
        let overfull: List = segment;
        loop {
            if self.lists.load(segment) > self.segment_limit {
                match segment.checked_sub(1) {
                    Some(below) => {
                        self.lists.move_oldest(segment, below);
                        segment = below;
                    }
                    None => _ = self.lists.pop_oldest(segment),
                }
            } else if segment == overfull {
                return;
            } else {
                segment += 1;
            }
        }
    }

    #[inline(always)]
    fn promote(&mut self, id: Id, segment: List) {
        self.lists.move_to(segment, id);
        self.spill(segment);
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64) {
        while self.lists.total_load() > self.capacity - weight {
            if self.lists.pop_oldest(0).is_none() {
                (1..SEGMENTS).find_map(|segment| self.lists.pop_oldest(segment));
            }
        }
    }
}

impl<const SEGMENTS: List> Cache for Segmented<SEGMENTS> {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        let Some(segment) = self.lists.list_of(access.id) else { return false };
        // Each arm knows its lists, which saves waiting for their loads and ends to be looked up.
        match segment {
            0 => self.promote(access.id, 1),
            1 if SEGMENTS > 2 => self.promote(access.id, 2),
            _ => self.promote(access.id, SEGMENTS - 1),
        }
        true
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        let Some(segment_room) = self.segment_limit.checked_sub(access.weight) else { return };
        self.make_room(access.weight);
        let with_room: Option<List> = (0..SEGMENTS).find(|&segment| self.lists.load(segment) <= segment_room);
        match with_room {
            // Nearly always, and a constant makes it quicker.
            None | Some(0) => self.lists.insert(0, access),
            Some(segment) => self.lists.insert(segment, access),
        }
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

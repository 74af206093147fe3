//! Least frequently used, in constant time: one queue ordered by count, then by last use.

use super::fifo::{Fifo, QUEUE};
use crate::base::prefetch::prefetch;
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Lfu {
    queue: Fifo,
    counts: Vec<u32>,
    /// For each count, the last object in the queue that has it.
    newest_with: Vec<Option<Id>>,
}

impl Lfu {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self { queue: Fifo::new(setup), counts: vec![0; setup.references.objects()], newest_with: vec![None; 2] }
    }

    /// Objects with the same count form a run in the queue. This takes `id` out of its run, and returns the last other
    /// object with that count or less.
    #[inline(always)]
    fn leave_run(&mut self, id: Id) -> Option<Id> {
        let count: u32 = self.counts[id as usize];
        let newest: &mut Option<Id> = &mut self.newest_with[count as usize];
        if *newest != Some(id) {
            return *newest;
        }
        let older: Option<Id> = self.queue.lists.older(id);
        *newest = older.filter(|&older| self.counts[older as usize] == count);
        older
    }

    #[inline(always)]
    fn join_run(&mut self, id: Id, count: u32, last_below: Option<Id>) {
        if count as usize == self.newest_with.len() {
            self.newest_with.push(None);
        }
        self.counts[id as usize] = count;
        self.queue.lists.move_after(QUEUE, id, self.newest_with[count as usize].replace(id).or(last_below));
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64) {
        while let Some(victim) = self.queue.oldest_in_the_way_of(weight) {
            self.leave_run(victim);
            self.queue.lists.pop_oldest(QUEUE);
        }
    }
}

impl Cache for Lfu {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        let is_resident = self.queue.hit(access);
        if is_resident {
            let last_below: Option<Id> = self.leave_run(access.id);
            self.join_run(access.id, self.counts[access.id as usize] + 1, last_below);
        }
        is_resident
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        self.make_room(access.weight);
        self.counts[access.id as usize] = 1;
        self.queue.lists.insert_after(QUEUE, access, self.newest_with[1].replace(access.id));
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.queue.weight_of(id)
    }

    fn resize(&mut self, access: Access) {
        self.queue.lists.reweigh(access);
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        if self.weight_of(id).is_some() {
            self.leave_run(id);
            self.queue.remove(id);
        }
    }

    fn prefetch(&self, id: Id) {
        self.queue.prefetch(id);
        prefetch(&self.counts, id as usize);
    }

    fn prefetch_neighbours(&self, id: Id) {
        self.queue.lists.prefetch_neighbours(id);
    }
}

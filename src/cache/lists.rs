//! A few doubly linked lists over dense ids, in one array. An object is in at most one.

use super::occupancy::ObjectWeights;
use super::simulation::{Access, SimulationSetup};
use crate::base::prefetch::prefetch;
use crate::trace::Id;

pub(super) type List = u8;

const NO_LIST: List = List::MAX;

#[derive(Clone, Copy)]
struct Node {
    newer: Id,
    older: Id,
    list: List,
    mark: u8,
}

pub(super) struct Lists<const LISTS: usize = 4> {
    /// The objects, then one sentinel per list that closes it into a ring.
    nodes: Vec<Node>,
    first_sentinel: Id,
    weights: ObjectWeights,
    loads: [u64; LISTS],
}

impl<const LISTS: usize> Lists<LISTS> {
    pub(super) fn new(setup: SimulationSetup<'_>) -> Self {
        let objects = setup.references.objects();
        let nodes: Vec<Node> =
            (0..(objects + LISTS) as Id).map(|id| Node { newer: id, older: id, list: NO_LIST, mark: 0 }).collect();
        Self { nodes, first_sentinel: objects as Id, weights: ObjectWeights::new(setup), loads: [0; LISTS] }
    }

    #[inline(always)]
    pub(super) fn list_of(&self, id: Id) -> Option<List> {
        Some(self.nodes[id as usize].list).filter(|&list| list != NO_LIST)
    }

    /// The weight of an object that is in one of the lists.
    #[inline(always)]
    pub(super) fn weight(&self, id: Id) -> Option<u64> {
        self.list_of(id).map(|_| self.weights.get(id))
    }

    /// Gives an object that is in a list its new weight, where it lies.
    pub(super) fn reweigh(&mut self, access: Access) {
        let load: &mut u64 = &mut self.loads[usize::from(self.nodes[access.id as usize].list) % LISTS];
        *load = *load - self.weights.get(access.id) + access.weight;
        self.weights.set(access);
    }

    /// Removes an object, if it is in any list.
    pub(super) fn forget(&mut self, id: Id) {
        if self.list_of(id).is_some() {
            self.remove(id);
        }
    }

    /// The summed weight of a list's objects.
    #[inline(always)]
    pub(super) fn load(&self, list: List) -> u64 {
        self.loads[usize::from(list) % LISTS]
    }

    #[inline(always)]
    pub(super) fn total_load(&self) -> u64 {
        self.loads.iter().sum()
    }

    #[inline(always)]
    pub(super) fn mark(&mut self, id: Id) -> &mut u8 {
        &mut self.nodes[id as usize].mark
    }

    #[inline(always)]
    pub(super) fn oldest(&self, list: List) -> Option<Id> {
        self.newer(self.sentinel(list))
    }

    #[inline(always)]
    pub(super) fn newer(&self, id: Id) -> Option<Id> {
        Some(self.nodes[id as usize].newer).filter(|&id| id < self.first_sentinel)
    }

    #[inline(always)]
    pub(super) fn older(&self, id: Id) -> Option<Id> {
        Some(self.nodes[id as usize].older).filter(|&id| id < self.first_sentinel)
    }

    /// Adds an object that is in no list as the newest of `list`, unmarked.
    #[inline(always)]
    pub(super) fn insert(&mut self, list: List, access: Access) {
        self.weights.set(access);
        *self.mark(access.id) = 0;
        self.link_newest(list, access.id);
    }

    /// The same, but just after `older`, or at the oldest end.
    #[inline(always)]
    pub(super) fn insert_after(&mut self, list: List, access: Access, older: Option<Id>) {
        self.weights.set(access);
        *self.mark(access.id) = 0;
        self.link(list, access.id, older.unwrap_or(self.sentinel(list)));
    }

    #[inline(always)]
    pub(super) fn move_to(&mut self, list: List, id: Id) {
        self.remove(id);
        self.link_newest(list, id);
    }

    /// Moves `id` to just after `older`, or to the oldest end of `list`.
    #[inline(always)]
    pub(super) fn move_after(&mut self, list: List, id: Id, older: Option<Id>) {
        self.remove(id);
        self.link(list, id, older.unwrap_or(self.sentinel(list)));
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, id: Id) {
        let Node { newer, older, list, .. } = self.nodes[id as usize];
        self.nodes[newer as usize].older = older;
        self.nodes[older as usize].newer = newer;
        self.nodes[id as usize].list = NO_LIST;
        self.loads[usize::from(list) % LISTS] -= self.weights.get(id);
    }

    #[inline(always)]
    pub(super) fn pop_oldest(&mut self, list: List) -> Option<Id> {
        let id: Id = self.unlink_oldest(list)?;
        self.nodes[id as usize].list = NO_LIST;
        Some(id)
    }

    #[inline(always)]
    fn unlink_oldest(&mut self, list: List) -> Option<Id> {
        let id: Id = self.oldest(list)?;
        let sentinel: Id = self.sentinel(list);
        let next: Id = self.nodes[id as usize].newer;
        self.nodes[sentinel as usize].newer = next;
        self.nodes[next as usize].older = sentinel;
        self.loads[usize::from(list) % LISTS] -= self.weights.get(id);
        self.prefetch(self.nodes[next as usize].newer);
        Some(id)
    }

    /// Drops the oldest of `list` until its load is within `limit`.
    #[inline(always)]
    pub(super) fn trim(&mut self, list: List, limit: u64) {
        while self.load(list) > limit {
            self.pop_oldest(list);
        }
    }

    /// Makes the oldest of `from`, if it has any, the newest of `to`.
    #[inline(always)]
    pub(super) fn move_oldest(&mut self, from: List, to: List) {
        if let Some(id) = self.unlink_oldest(from) {
            self.link_newest(to, id);
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, id: Id) {
        prefetch(&self.nodes, id as usize);
    }

    #[inline(always)]
    pub(super) fn prefetch_neighbours(&self, id: Id) {
        let Node { newer, older, .. } = self.nodes[id as usize];
        self.prefetch(newer);
        self.prefetch(older);
    }

    #[inline(always)]
    fn sentinel(&self, list: List) -> Id {
        self.first_sentinel + Id::from(list)
    }

    #[inline(always)]
    fn link_newest(&mut self, list: List, id: Id) {
        let sentinel: Id = self.sentinel(list);
        self.link_between(list, id, self.nodes[sentinel as usize].older, sentinel);
    }

    #[inline(always)]
    fn link(&mut self, list: List, id: Id, older: Id) {
        self.link_between(list, id, older, self.nodes[older as usize].newer);
    }

    #[inline(always)]
    fn link_between(&mut self, list: List, id: Id, older: Id, newer: Id) {
        let node: &mut Node = &mut self.nodes[id as usize];
        node.newer = newer;
        node.older = older;
        node.list = list;
        self.nodes[older as usize].newer = id;
        self.nodes[newer as usize].older = id;
        self.loads[usize::from(list) % LISTS] += self.weights.get(id);
    }
}

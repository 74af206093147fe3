//! LIRS (Jiang and Zhang, SIGMETRICS 2002), with the limits of libCacheSim 0.3.5.
//!
//! Objects with a low inter-reference recency (LIR) fill 99% of the cache. The others (HIR) pass through the rest, and
//! become LIR if they are used again while they are still in the recency stack.

use crate::cache::lists::{List, Lists};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

/// Only its load matters; its order is the stack's.
const LIR: List = 0;
const HIR: List = 1;
const GHOSTS: List = 2;
const STACK: List = 0;

pub(in crate::cache) struct Lirs {
    states: Lists,
    stack: Lists<1>,
    lir_limit: u64,
    hir_limit: u64,
    stack_limit: u64,
}

impl Lirs {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        let hir_limit: u64 = (setup.capacity / 100).max(1);
        Self {
            states: Lists::new(setup),
            stack: Lists::new(setup),
            lir_limit: setup.capacity.saturating_sub(hir_limit),
            hir_limit,
            stack_limit: setup.capacity.saturating_mul(2),
        }
    }

    fn put_on_top(&mut self, access: Access) {
        self.stack.forget(access.id);
        self.stack.insert(STACK, access);
    }

    /// Leaves a LIR object at the bottom of the stack, if there is any.
    fn prune(&mut self) {
        while let Some(bottom) = self.stack.oldest(STACK).filter(|&id| self.states.list_of(id) != Some(LIR)) {
            self.stack.remove(bottom);
            if self.states.list_of(bottom) == Some(GHOSTS) {
                self.states.remove(bottom);
            }
        }
    }

    fn make_hir_room(&mut self, weight: u64) {
        while let Some(victim) = self.states.oldest(HIR).filter(|_| self.states.load(HIR) > self.hir_limit - weight) {
            if self.stack.list_of(victim).is_some() {
                self.states.move_to(GHOSTS, victim);
            } else {
                self.states.remove(victim);
            }
        }
    }

    /// Turns the least recent LIR objects into HIR ones until `weight` fits among the rest.
    fn make_lir_room(&mut self, weight: u64) {
        while self.states.load(LIR) > self.lir_limit - weight {
            self.prune();
            let Some(bottom) = self.stack.pop_oldest(STACK) else { return };
            match self.states.weight(bottom).filter(|&weight| weight <= self.hir_limit) {
                Some(weight) => {
                    self.make_hir_room(weight);
                    self.states.move_to(HIR, bottom);
                }
                None => self.states.remove(bottom),
            }
            self.prune();
        }
    }

    fn promote(&mut self, access: Access) {
        self.remove(access.id);
        self.make_lir_room(access.weight);
        self.states.insert(LIR, access);
        self.put_on_top(access);
    }

    fn limit_stack(&mut self) {
        while let Some(ghost) = self.states.oldest(GHOSTS).filter(|_| self.stack.load(STACK) > self.stack_limit) {
            self.remove(ghost);
        }
    }
}

impl Cache for Lirs {
    fn hit(&mut self, access: Access) -> bool {
        let Some(weight) = self.weight_of(access.id) else { return false };
        let stored = Access { weight, ..access };
        if self.states.list_of(access.id) == Some(LIR) {
            self.stack.move_to(STACK, access.id);
            self.prune();
        } else if self.stack.list_of(access.id).is_some() {
            self.promote(stored);
        } else {
            // Unlike the paper, libCacheSim frees a place among the LIR objects here, which the next new object takes.
            self.states.remove(access.id);
            self.make_lir_room(weight);
            self.make_hir_room(weight);
            self.states.insert(HIR, stored);
            self.put_on_top(stored);
        }
        self.limit_stack();
        true
    }

    fn admit(&mut self, access: Access) {
        let is_ghost = self.states.list_of(access.id).is_some();
        if access.weight > self.lir_limit || (access.weight > self.hir_limit && !is_ghost) {
            return;
        }
        if is_ghost || self.states.load(LIR) <= self.lir_limit - access.weight {
            self.promote(access);
        } else {
            self.make_hir_room(access.weight);
            self.states.insert(HIR, access);
            self.put_on_top(access);
        }
        self.limit_stack();
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.states.weight(id).filter(|_| self.states.list_of(id) != Some(GHOSTS))
    }

    fn resize(&mut self, access: Access) {
        let limit = if self.states.list_of(access.id) == Some(LIR) { self.lir_limit } else { self.hir_limit };
        if access.weight > limit {
            return self.remove(access.id);
        }
        self.states.reweigh(access);
        self.put_on_top(access);
        self.make_hir_room(0);
        self.make_lir_room(0);
        self.limit_stack();
    }

    fn remove(&mut self, id: Id) {
        self.states.forget(id);
        self.stack.forget(id);
        self.prune();
    }

    fn prefetch(&self, id: Id) {
        self.states.prefetch(id);
        self.stack.prefetch(id);
    }
}

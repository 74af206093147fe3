//! Greedy-Dual-Size-Frequency (Cherkasova, 1998), which evicts the object with the fewest uses for its size.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::prefetch::prefetch;
use crate::cache::occupancy::Occupancy;
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

/// Only scales priorities. It is libCacheSim's, so that they round and tie alike.
const COST: f64 = 1e6;

/// The lowest is evicted: by priority, then by last use.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// A positive float, whose bits sort as it does.
    priority_bits: u64,
    position: u32,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    rank: Rank,
    /// The rank of its one place in the heap. A hit only raises `rank`, so the heap hears of it when that place comes up.
    queued: Rank,
    /// 0 if it is not resident.
    uses: u32,
}

pub(in crate::cache) struct Gdsf {
    entries: Vec<Entry>,
    heap: BinaryHeap<Reverse<(Rank, Id)>>,
    /// The last victim's priority, which every new one starts from. That ages the objects that are no longer used.
    inflation: f64,
    occupancy: Occupancy,
}

impl Gdsf {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        let entries = vec![Entry::default(); setup.references.objects()];
        Self { entries, heap: BinaryHeap::new(), inflation: 0.0, occupancy: Occupancy::new(setup) }
    }

    fn rank(&mut self, access: Access) {
        let entry = &mut self.entries[access.id as usize];
        let priority = self.inflation + f64::from(entry.uses) * COST / self.occupancy.weight(access.id) as f64;
        entry.rank = Rank { priority_bits: priority.to_bits(), position: access.position as u32 };
    }

    fn enqueue(&mut self, id: Id) {
        let entry = &mut self.entries[id as usize];
        entry.queued = entry.rank;
        self.heap.push(Reverse((entry.rank, id)));
        if self.heap.len() > 2 * self.entries.len() {
            self.heap.retain(|&Reverse((rank, id))| self.entries[id as usize].queued == rank);
        }
    }

    /// The object has entered already, so it may be its own victim.
    fn store(&mut self, access: Access) {
        self.rank(access);
        self.enqueue(access.id);
        while self.occupancy.lacks(0)
            && let Some(Reverse((rank, id))) = self.heap.pop()
        {
            let entry = self.entries[id as usize];
            if entry.queued != rank {
                continue;
            }
            if entry.rank == rank {
                self.inflation = f64::from_bits(rank.priority_bits);
                self.remove(id);
            } else {
                self.enqueue(id);
            }
        }
    }
}

impl Cache for Gdsf {
    fn hit(&mut self, access: Access) -> bool {
        let uses: &mut u32 = &mut self.entries[access.id as usize].uses;
        let is_resident = *uses > 0;
        if is_resident {
            *uses = uses.saturating_add(1);
            self.rank(access);
        }
        is_resident
    }

    fn admit(&mut self, access: Access) {
        self.entries[access.id as usize].uses = 1;
        self.occupancy.take(access);
        self.store(access);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        (self.entries[id as usize].uses > 0).then(|| self.occupancy.weight(id))
    }

    fn resize(&mut self, access: Access) {
        self.occupancy.reweigh(access);
        self.store(access);
    }

    fn remove(&mut self, id: Id) {
        if std::mem::take(&mut self.entries[id as usize]).uses > 0 {
            self.occupancy.release(id);
        }
    }

    fn prefetch(&self, id: Id) {
        prefetch(&self.entries, id as usize);
    }
}

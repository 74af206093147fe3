//! Tree pseudo-LRU over the whole cache. Each inner node points away from the half used last.
//!
//! The tree doubles as it fills and never follows a pointer into an empty half, so a capacity need
//! not be a power of two and may count bytes.

use crate::base::prefetch::prefetch;
use crate::cache::simulation::{Access, Cache, Room, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Plru {
    /// One more than each object's leaf; 0 if it has none.
    leaves: Vec<u32>,
    holders: Vec<Id>,
    freed: Vec<usize>,
    /// Level 0 is the leaves; node `n` of a level has nodes `2n` and `2n + 1` below it.
    levels: Vec<Vec<Node>>,
    room: Room,
}

#[derive(Clone, Copy, Default)]
struct Node {
    is_occupied: bool,
    points_right: bool,
}

impl Plru {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        let levels: Vec<Vec<Node>> = vec![vec![Node::default()]];
        Self {
            leaves: vec![0; setup.references.objects()],
            holders: Vec::new(),
            freed: Vec::new(),
            levels,
            room: Room::new(setup),
        }
    }

    fn touch(&mut self, leaf: usize) {
        for (height, level) in self.levels.iter_mut().enumerate() {
            level[leaf >> height] = Node { is_occupied: true, points_right: (leaf << 1 >> height) & 1 == 0 };
        }
    }

    fn evict(&mut self) {
        let leaf = self.levels.windows(2).rev().fold(0, |node, pair| {
            let pointed_at: usize = 2 * node + usize::from(pair[1][node].points_right);
            pointed_at ^ usize::from(!pair[0][pointed_at].is_occupied)
        });
        self.vacate(leaf);
    }

    fn vacate(&mut self, leaf: usize) {
        for (height, level) in self.levels.iter_mut().enumerate() {
            level[leaf >> height].is_occupied = false;
            if level.get((leaf >> height) ^ 1).is_some_and(|sibling| sibling.is_occupied) {
                break;
            }
        }
        self.leaves[self.holders[leaf] as usize] = 0;
        self.room.release(self.holders[leaf]);
        self.freed.push(leaf);
    }

    fn leaf_of(&self, id: Id) -> Option<usize> {
        (self.leaves[id as usize] as usize).checked_sub(1)
    }

    fn new_leaf(&mut self) -> usize {
        if self.holders.len() == self.levels[0].len() {
            for level in &mut self.levels {
                level.resize(2 * level.len(), Node::default());
            }
            self.levels.push(vec![Node::default()]);
        }
        self.holders.push(0);
        self.holders.len() - 1
    }

    #[inline]
    fn make_room(&mut self, weight: u64) {
        while self.room.lacks(weight) {
            self.evict();
        }
    }
}

impl Cache for Plru {
    fn hit(&mut self, access: Access) -> bool {
        let Some(leaf) = self.leaf_of(access.id) else { return false };
        self.touch(leaf);
        true
    }

    fn admit(&mut self, access: Access) {
        self.make_room(access.weight);
        let leaf = self.freed.pop().unwrap_or_else(|| self.new_leaf());
        self.room.take(access);
        self.holders[leaf] = access.id;
        self.leaves[access.id as usize] = leaf as u32 + 1;
        self.touch(leaf);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.leaf_of(id).map(|_| self.room.weight(id))
    }

    fn resize(&mut self, access: Access) {
        self.room.reweigh(access);
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        self.leaf_of(id).into_iter().for_each(|leaf| self.vacate(leaf));
    }

    fn prefetch(&self, id: Id) {
        prefetch(&self.leaves, id as usize);
    }
}

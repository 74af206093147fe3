//! Tree pseudo-LRU over the whole cache. Each inner node points away from the half used last.
//!
//! The tree fills from the left and never follows a pointer into an empty half, so a capacity need not be a power of
//! two and may count bytes.

use crate::base::prefetch::prefetch;
use crate::cache::simulation::{Access, Cache, Room, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Plru {
    /// One more than each object's leaf; 0 if it has none.
    leaves: Vec<u32>,
    holders: Vec<Id>,
    freed: Vec<usize>,
    /// From the bottom up. Subtree `n` of a level has children `64n` to `64n + 63` below it.
    levels: Vec<Vec<Subtree>>,
    room: Room,
}

const HEIGHT: usize = 6;
const CHILDREN: usize = 1 << HEIGHT;

/// Six levels of the tree in two words, so that one write turns a whole path.
#[derive(Clone, Copy, Default)]
struct Subtree {
    /// A bit for each inner node. The root is bit 1, and node `n` has `2n` and `2n + 1` below it.
    points_right: u64,
    /// A bit for each child.
    occupied: u64,
}

/// For each child: the nodes above it, and those of them that have it on their left.
const PATHS: [[u64; 2]; CHILDREN] = {
    let mut paths: [[u64; 2]; CHILDREN] = [[0; 2]; CHILDREN];
    let mut child: usize = 0;
    while child < CHILDREN {
        let mut node: usize = CHILDREN + child;
        while node > 1 {
            paths[child][0] |= 1 << (node / 2);
            paths[child][1] |= (node.is_multiple_of(2) as u64) << (node / 2);
            node /= 2;
        }
        child += 1;
    }
    paths
};

impl Subtree {
    #[inline]
    fn touch(&mut self, child: usize) {
        let [path, on_left] = PATHS[child];
        self.points_right = self.points_right & !path | on_left;
        self.occupied |= 1 << child;
    }

    /// The occupied child that the pointers lead to.
    #[inline]
    fn victim(self) -> usize {
        let pointed_at = |node: usize| 2 * node + (self.points_right >> node & 1) as usize;
        let child: usize = (0..HEIGHT).fold(1, |node, _| pointed_at(node)) - CHILDREN;
        if self.occupied >> child & 1 == 1 {
            return child;
        }
        let step = |node: usize, height: usize| {
            let next: usize = pointed_at(node);
            let half: u64 = self.occupied >> ((next << height) - CHILDREN) & ((1 << (1 << height)) - 1);
            next ^ usize::from(half == 0)
        };
        (0..HEIGHT).rev().fold(1, step) - CHILDREN
    }
}

impl Plru {
    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        let levels: Vec<Vec<Subtree>> = vec![vec![Subtree::default()]];
        Self {
            leaves: vec![0; setup.references.objects()],
            holders: Vec::new(),
            freed: Vec::new(),
            levels,
            room: Room::new(setup),
        }
    }

    fn touch(&mut self, leaf: usize) {
        let mut place: usize = leaf;
        for level in &mut self.levels {
            level[place / CHILDREN].touch(place % CHILDREN);
            place /= CHILDREN;
        }
    }

    fn evict(&mut self) {
        let leaf: usize = self.levels.iter().rev().fold(0, |place, level| place * CHILDREN + level[place].victim());
        self.vacate(leaf);
    }

    fn vacate(&mut self, leaf: usize) {
        let mut place: usize = leaf;
        for level in &mut self.levels {
            let occupied: &mut u64 = &mut level[place / CHILDREN].occupied;
            *occupied &= !(1 << (place % CHILDREN));
            if *occupied != 0 {
                break;
            }
            place /= CHILDREN;
        }
        self.leaves[self.holders[leaf] as usize] = 0;
        self.room.release(self.holders[leaf]);
        self.freed.push(leaf);
    }

    fn leaf_of(&self, id: Id) -> Option<usize> {
        (self.leaves[id as usize] as usize).checked_sub(1)
    }

    fn new_leaf(&mut self) -> usize {
        let mut place: usize = self.holders.len();
        for level in &mut self.levels {
            place /= CHILDREN;
            level.resize(place + 1, Subtree::default());
        }
        if place > 0 {
            let occupied: u64 = self.levels.last().map_or(0, |top| u64::from(top[0].occupied != 0));
            self.levels.push(vec![Subtree { points_right: 0, occupied }]);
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

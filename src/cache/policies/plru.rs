//! Tree pseudo-LRU over the whole cache. Each inner node points away from the half used last.
//!
//! The tree fills from the left and never follows a pointer into an empty half, so a capacity need not be a power of
//! two and may count bytes.

use crate::base::prefetch::prefetch;
use crate::cache::occupancy::Occupancy;
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

pub(in crate::cache) struct Plru {
    /// The leaf that each object had last. It is resident if it still holds that, so evicting it needs no write here.
    leaves: Vec<u32>,
    holders: Vec<Id>,
    freed: Vec<usize>,
    /// From the bottom up. Subtree `n` of a level has children `64n` to `64n + 63` below it.
    levels: Vec<Vec<Subtree>>,
    occupancy: Occupancy,
}

const CHILDREN: usize = 64;

/// Six levels of the tree, with a bit for each inner node in each word, so that one write turns a whole path.
///
/// The nodes lie in nine groups of seven, each a tree of three levels. The last is the root's, above the others.
#[derive(Clone, Copy, Default)]
struct Subtree {
    points_right: u64,
    holds_left: u64,
    holds_right: u64,
}

const GROUP_NODES: usize = 7;
const GROUP_CHILDREN: usize = 8;
const ROOT_GROUP: usize = 8;

/// The bit of the node that lies `height` above `child`, counting from 0.
const fn node_above(child: usize, height: usize) -> u64 {
    let (group, within) = if height < 3 {
        (child / GROUP_CHILDREN, child % GROUP_CHILDREN)
    } else {
        (ROOT_GROUP, child / GROUP_CHILDREN)
    };
    // In a group, the top is node 1, and node `n` has `2n` and `2n + 1` below it.
    1 << (group * GROUP_NODES + ((GROUP_CHILDREN + within) >> (height % 3 + 1)) - 1)
}

/// For each child: the nodes that have it on their left, and those that have it on their right.
const PATHS: [[u64; 2]; CHILDREN] = {
    let mut paths: [[u64; 2]; CHILDREN] = [[0; 2]; CHILDREN];
    let mut step: usize = 0;
    while step < CHILDREN * 6 {
        let child = step / 6;
        let height = step % 6;
        paths[child][child >> height & 1] |= node_above(child, height);
        step += 1;
    }
    paths
};

/// For each state of a group's pointers, the child that they lead to.
const POINTED_AT: [u8; 1 << GROUP_NODES] = {
    let mut children: [u8; 1 << GROUP_NODES] = [0; 1 << GROUP_NODES];
    let mut pointers: usize = 0;
    while pointers < children.len() {
        let mut node: usize = 1;
        while node < GROUP_CHILDREN {
            node = 2 * node + (pointers >> (node - 1) & 1);
        }
        children[pointers] = (node - GROUP_CHILDREN) as u8;
        pointers += 1;
    }
    children
};

impl Subtree {
    #[inline]
    fn touch(&mut self, child: usize) {
        let [on_left, on_right] = PATHS[child % CHILDREN];
        self.points_right = self.points_right & !on_right | on_left;
    }

    fn occupy(&mut self, child: usize) {
        let [on_left, on_right] = PATHS[child];
        self.holds_left |= on_left;
        self.holds_right |= on_right;
    }

    /// Returns whether that leaves it empty.
    fn vacate(&mut self, child: usize) -> bool {
        (0..6).all(|height| {
            let node: u64 = node_above(child, height);
            *if child >> height & 1 == 0 { &mut self.holds_left } else { &mut self.holds_right } &= !node;
            (self.holds_left | self.holds_right) & node == 0
        })
    }

    /// The occupied child that the pointers lead to.
    #[inline]
    fn victim(self) -> usize {
        let pointers: u64 = (self.points_right | !self.holds_left) & self.holds_right;
        let pointed_at =
            |group: usize| usize::from(POINTED_AT[(pointers >> (group * GROUP_NODES)) as usize % POINTED_AT.len()]);
        let group: usize = pointed_at(ROOT_GROUP);
        group * GROUP_CHILDREN + pointed_at(group)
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
            occupancy: Occupancy::new(setup),
        }
    }

    #[inline(always)]
    fn touch(&mut self, leaf: usize) {
        let mut place: usize = leaf;
        for level in &mut self.levels {
            level[place / CHILDREN].touch(place % CHILDREN);
            place /= CHILDREN;
        }
    }

    #[inline(always)]
    fn victim(&self) -> usize {
        self.levels.iter().rev().fold(0, |place, level| place * CHILDREN + level[place].victim())
    }

    /// The victim, touched on the way down. The next walk can then start before this one has reached its leaf.
    #[inline(always)]
    fn touched_victim(&mut self) -> usize {
        self.levels.iter_mut().rev().fold(0, |place, level| {
            let child: usize = level[place].victim();
            level[place].touch(child);
            place * CHILDREN + child
        })
    }

    fn occupy(&mut self, leaf: usize) {
        let mut place: usize = leaf;
        for level in &mut self.levels {
            level[place / CHILDREN].occupy(place % CHILDREN);
            place /= CHILDREN;
        }
    }

    #[inline(always)]
    fn release(&mut self, leaf: usize) {
        self.occupancy.release_lazily(|| self.holders[leaf]);
    }

    /// For a leaf that has been released.
    fn vacate(&mut self, leaf: usize) {
        let mut place: usize = leaf;
        for level in &mut self.levels {
            if !level[place / CHILDREN].vacate(place % CHILDREN) {
                break;
            }
            place /= CHILDREN;
        }
        self.holders[leaf] = Id::MAX;
        self.freed.push(leaf);
    }

    fn leaf_of(&self, id: Id) -> Option<usize> {
        Some(self.leaves[id as usize] as usize).filter(|&leaf| self.holders.get(leaf) == Some(&id))
    }

    fn new_leaf(&mut self) -> usize {
        let mut place: usize = self.holders.len();
        for level in &mut self.levels {
            place /= CHILDREN;
            level.resize(place + 1, Subtree::default());
        }
        if place > 0 {
            // A leaf is added only when all are occupied.
            let mut top = Subtree::default();
            top.occupy(0);
            self.levels.push(vec![top]);
        }
        self.holders.push(Id::MAX);
        self.holders.len() - 1
    }

    /// Returns the last leaf that it emptied, which the tree still counts as occupied.
    #[inline(always)]
    fn make_room(&mut self, weight: u64) -> Option<usize> {
        while self.occupancy.lacks(weight) {
            let leaf: usize = self.victim();
            self.release(leaf);
            if !self.occupancy.lacks(weight) {
                return Some(leaf);
            }
            self.vacate(leaf);
        }
        None
    }

    #[cold]
    fn free_leaf(&mut self) -> usize {
        let leaf: usize = self.freed.pop().unwrap_or_else(|| self.new_leaf());
        self.occupy(leaf);
        leaf
    }
}

impl Cache for Plru {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        let Some(leaf) = self.leaf_of(access.id) else { return false };
        self.touch(leaf);
        true
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        let leaf: usize;
        if access.weight == 1 && self.occupancy.lacks(1) {
            // Any one victim makes room for it.
            leaf = self.touched_victim();
            self.release(leaf);
        } else {
            leaf = self.make_room(access.weight).unwrap_or_else(|| self.free_leaf());
            self.touch(leaf);
        }
        self.occupancy.take(access);
        self.holders[leaf] = access.id;
        self.leaves[access.id as usize] = leaf as u32;
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.leaf_of(id).map(|_| self.occupancy.weight(id))
    }

    fn resize(&mut self, access: Access) {
        self.occupancy.reweigh(access);
        if let Some(leaf) = self.make_room(0) {
            self.vacate(leaf);
        }
    }

    fn remove(&mut self, id: Id) {
        if let Some(leaf) = self.leaf_of(id) {
            self.release(leaf);
            self.vacate(leaf);
        }
    }

    fn prefetch(&self, id: Id) {
        prefetch(&self.leaves, id as usize);
    }

    fn prefetch_neighbours(&self, id: Id) {
        prefetch(&self.holders, self.leaves[id as usize] as usize);
    }
}

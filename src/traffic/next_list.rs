//! Objects in the order of their next request: a B+-tree that finds a place by the bytes before it.

use std::collections::VecDeque;

const LEAF: usize = 64;
const BRANCH: usize = 24;
/// A long list is far larger than the CPU's cache, so a group of leaves takes its insertions this many at a time.
const WAITING: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Object {
    /// 0 until it is first requested.
    pub(super) id: u64,
    pub(super) size: u64,
}

enum Node {
    Leaf(VecDeque<Object>),
    Branch(Branch),
}

struct Branch {
    children: VecDeque<Tree>,
    /// Insertions that have yet to reach the children, oldest first. Only a parent of leaves has any.
    waiting: Vec<(u64, Object)>,
    holds_leaves: bool,
}

pub(super) struct Tree {
    bytes: u64,
    node: Node,
}

impl Default for Tree {
    fn default() -> Self {
        Self { bytes: 0, node: Node::Leaf(VecDeque::with_capacity(LEAF + 1)) }
    }
}

impl Tree {
    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Puts `object` at the boundary that is nearest to `ahead` bytes from the front.
    pub(super) fn insert(&mut self, ahead: u64, object: Object) {
        if let Some(second) = self.insert_below(ahead, object) {
            let first: Self = std::mem::take(self);
            *self = Self::over([first, second].into());
        }
    }

    fn over(children: VecDeque<Self>) -> Self {
        let holds_leaves = children.front().is_some_and(|child| matches!(child.node, Node::Leaf(_)));
        let bytes: u64 = children.iter().map(|child| child.bytes).sum();
        Self { bytes, node: Node::Branch(Branch { children, waiting: Vec::new(), holds_leaves }) }
    }

    /// Returns the part that no longer fits.
    fn insert_below(&mut self, mut ahead: u64, object: Object) -> Option<Self> {
        let is_append = ahead >= self.bytes;
        self.bytes += object.size;
        let second: Self = match &mut self.node {
            Node::Leaf(objects) => {
                let stays_ahead = |other: &&Object| {
                    let passes_middle: bool = ahead >= other.size.div_ceil(2);
                    ahead = ahead.saturating_sub(other.size);
                    passes_middle
                };
                let index = if is_append { objects.len() } else { objects.iter().take_while(stays_ahead).count() };
                objects.insert(index, object);
                let rest: VecDeque<Object> = overflow(objects, LEAF, is_append)?;
                Self { bytes: rest.iter().map(|object| object.size).sum(), node: Node::Leaf(rest) }
            }
            Node::Branch(branch) => {
                let ahead: u64 = if is_append { u64::MAX } else { ahead };
                if branch.holds_leaves && branch.waiting.len() < WAITING && branch.children.len() <= BRANCH {
                    branch.waiting.push((ahead, object));
                    return None;
                }
                branch.catch_up();
                branch.hand_down(ahead, object);
                Self::over(overflow(&mut branch.children, BRANCH, is_append)?)
            }
        };
        self.bytes -= second.bytes;
        Some(second)
    }

    pub(super) fn pop_front(&mut self) -> Option<Object> {
        let object: Option<Object> = self.pop_below();
        if let Node::Branch(Branch { children, .. }) = &mut self.node
            && children.len() <= 1
        {
            *self = children.pop_front().unwrap_or_default();
        }
        object
    }

    fn pop_below(&mut self) -> Option<Object> {
        let object = match &mut self.node {
            Node::Leaf(objects) => objects.pop_front()?,
            Node::Branch(branch) => {
                branch.catch_up();
                let object = branch.children.front_mut()?.pop_below()?;
                branch.children.pop_front_if(|child| child.bytes == 0);
                object
            }
        };
        self.bytes -= object.size;
        Some(object)
    }
}

impl Branch {
    fn catch_up(&mut self) {
        for index in 0..self.waiting.len() {
            let (ahead, object) = self.waiting[index];
            self.hand_down(ahead, object);
        }
        self.waiting.clear();
    }

    /// `u64::MAX` appends.
    fn hand_down(&mut self, mut ahead: u64, object: Object) {
        let is_append = ahead == u64::MAX;
        let stays_ahead = |child: &&Tree| ahead.checked_sub(child.bytes).inspect(|&rest| ahead = rest).is_some();
        let index =
            if is_append { self.children.len() - 1 } else { self.children.iter().take_while(stays_ahead).count() };
        if let Some(sibling) = self.children[index].insert_below(ahead, object) {
            self.children.insert(index + 1, sibling);
        }
    }
}

/// Appending leaves the full node full, since most of a long list is only ever appended.
fn overflow<T>(items: &mut VecDeque<T>, max_len: usize, is_append: bool) -> Option<VecDeque<T>> {
    (items.len() > max_len).then(|| {
        let mut rest: VecDeque<T> = VecDeque::with_capacity(max_len + 1);
        rest.extend(items.drain(if is_append { max_len } else { max_len / 2 }..));
        rest
    })
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_tree_keeps_the_order_of_a_plain_list() {
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let mut tree = Tree::default();
        let mut list = VecDeque::new();
        for id in 0..30_000 {
            if random.random_bool(if id % 15_000 < 7000 { 0.8 } else { 0.2 }) {
                let object = Object { id, size: random.random_range(1..50) };
                let ahead = random.random_range(0..=tree.bytes() * 5 / 4);
                let middles = list.iter().scan(0, |before, other: &Object| {
                    Some(std::mem::replace(before, *before + other.size) + other.size.div_ceil(2))
                });
                list.insert(middles.take_while(|&middle| middle <= ahead).count(), object);
                tree.insert(ahead, object);
            } else {
                assert_eq!(tree.pop_front(), list.pop_front());
            }
        }
    }
}

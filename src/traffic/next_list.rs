//! Objects in the order of their next request: a B+-tree that finds a place by the bytes before it.

use std::collections::VecDeque;

const LEAF: usize = 64;
const BRANCH: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Object {
    /// 0 until it is first requested.
    pub(super) id: u64,
    pub(super) size: u64,
}

enum Node {
    Leaf(VecDeque<Object>),
    Branch(VecDeque<Tree>),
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
            *self = Self { bytes: first.bytes + second.bytes, node: Node::Branch([first, second].into()) };
        }
    }

    /// Returns the part that no longer fits.
    fn insert_below(&mut self, mut ahead: u64, object: Object) -> Option<Self> {
        let is_append: bool = ahead >= self.bytes;
        self.bytes += object.size;
        let mut passes =
            |bytes: u64, needed: u64| (ahead >= needed).then(|| ahead = ahead.saturating_sub(bytes)).is_some();
        let second: Self = match &mut self.node {
            Node::Leaf(objects) => {
                objects.insert(
                    if is_append {
                        objects.len()
                    } else {
                        objects.iter().take_while(|other| passes(other.size, other.size.div_ceil(2))).count()
                    },
                    object,
                );
                let rest: VecDeque<Object> = overflow(objects, LEAF, is_append)?;
                Self { bytes: rest.iter().map(|object| object.size).sum(), node: Node::Leaf(rest) }
            }
            Node::Branch(children) => {
                let index: usize = if is_append {
                    children.len() - 1
                } else {
                    children.iter().take_while(|child| passes(child.bytes, child.bytes)).count()
                };
                let sibling: Self = children[index].insert_below(ahead, object)?;
                children.insert(index + 1, sibling);
                let rest: VecDeque<Self> = overflow(children, BRANCH, is_append)?;
                Self { bytes: rest.iter().map(|child| child.bytes).sum(), node: Node::Branch(rest) }
            }
        };
        self.bytes -= second.bytes;
        Some(second)
    }

    pub(super) fn pop_front(&mut self) -> Option<Object> {
        let object: Option<Object> = self.pop_below();
        if let Node::Branch(children) = &mut self.node
            && children.len() <= 1
        {
            *self = children.pop_front().unwrap_or_default();
        }
        object
    }

    fn pop_below(&mut self) -> Option<Object> {
        let object: Object = match &mut self.node {
            Node::Leaf(objects) => objects.pop_front()?,
            Node::Branch(children) => {
                let object: Object = children.front_mut()?.pop_below()?;
                children.pop_front_if(|child| child.bytes == 0);
                object
            }
        };
        self.bytes -= object.size;
        Some(object)
    }
}

/// Appending leaves the full node full, since most of a long list is only ever appended.
fn overflow<T>(items: &mut VecDeque<T>, most: usize, is_append: bool) -> Option<VecDeque<T>> {
    (items.len() > most).then(|| {
        let mut rest: VecDeque<T> = VecDeque::with_capacity(most + 1);
        rest.extend(items.drain(if is_append { most } else { most / 2 }..));
        rest
    })
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_tree_keeps_the_order_of_a_plain_list() {
        let (mut random, mut tree, mut list) = (rand_pcg::Pcg64Mcg::seed_from_u64(1), Tree::default(), VecDeque::new());
        for id in 0..30_000 {
            if random.random_bool(if id % 15_000 < 7000 { 0.8 } else { 0.2 }) {
                let (object, ahead) =
                    (Object { id, size: random.random_range(1..50) }, random.random_range(0..=tree.bytes() * 5 / 4));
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

//! The decision tree that gives a request its next stack distance.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::features::{Feature, Features};

/// Its nodes, the root first. A node's children come after it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct DistanceTree(pub(super) Vec<Node>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Node {
    Split(Split),
    Leaf(Vec<DistanceCell>),
}

super::cell! {
    /// A request goes to the node `first_child` if its feature is at most so much, and otherwise to the one after that.
    Split { feature: Feature, at_most: u8, first_child: u32 }
}

super::cell! {
    /// Requests whose distances lie in a range of places. It starts `gap` places after the leaf's previous range, which
    /// makes for small numbers and a small file.
    DistanceCell { requests: u32, gap: u16, places: u16 }
}

impl DistanceTree {
    /// The index of the leaf that a request falls in.
    #[inline]
    pub(super) fn leaf_of(&self, features: &Features) -> usize {
        let mut index: usize = 0;
        while let Node::Split(split) = &self.0[index] {
            index = split.first_child as usize + usize::from(features[split.feature as usize] > split.at_most);
        }
        index
    }

    pub(super) fn leaves(&self) -> impl Iterator<Item = &[DistanceCell]> {
        self.0.iter().map(Node::cells).filter(|cells| !cells.is_empty())
    }
}

impl Node {
    /// A split has none.
    fn cells(&self) -> &[DistanceCell] {
        match self {
            Self::Split(_) => &[],
            Self::Leaf(cells) => cells,
        }
    }

    /// Each cell with its places.
    pub(super) fn ranges(&self) -> impl Iterator<Item = (DistanceCell, Range<u16>)> {
        self.cells().iter().scan(0, |end: &mut u16, &cell| {
            *end += cell.gap + cell.places;
            Some((cell, *end - cell.places..*end))
        })
    }
}

//! Sets, deletes and recorded misses in LRU's stack, and whether its distances still equal simulation.

use super::{StackDistances, UNSEEN};
use crate::trace::{Action, Id};

#[derive(Default)]
pub(super) struct Doubts {
    /// An object that was just used in the caches that hold it, and not stored in the others. No one stack describes
    /// both, unless it is set or removed next.
    unsettled: Option<Id>,
    is_broken: bool,
    has_had_holes: bool,
    first_weight: Option<u64>,
    weights_differ: bool,
}

impl StackDistances {
    /// The smallest LRU cache that holds the object when this reference comes. `weight` counts for an object that is
    /// not in the stack; for one that is, only if `is_weight_known`.
    pub(crate) fn apply(&mut self, id: Id, action: Action, weight: u64, is_weight_known: bool) -> Option<u64> {
        let is_replaced = action == Action::Set || action.removes();
        self.doubts.is_broken |= self.doubts.unsettled.take().is_some_and(|unsettled| unsettled != id || !is_replaced);
        let position: Option<u32> = self.latest.get(id as usize).copied().filter(|&position| position != UNSEEN);
        match action {
            Action::Get | Action::Set | Action::Other => {
                match position {
                    Some(_) => self.doubts.is_broken |= is_weight_known && weight != self.weight_of(id),
                    None => self.doubts.weights_differ |= *self.doubts.first_weight.get_or_insert(weight) != weight,
                }
                self.access(id, weight)
            }
            Action::RecordedMiss | Action::Touch => {
                let position = position? as usize;
                self.doubts.unsettled = (position + 1 != self.next).then_some(id);
                Some(self.depth_at(position))
            }
            Action::Delete | Action::Expire => {
                self.holes.push(position?);
                self.latest[id as usize] = UNSEEN;
                self.doubts.has_had_holes = true;
                None
            }
        }
    }

    /// Whether the distances from [`Self::apply`] are those of every cache that has room for the largest object.
    pub(crate) fn is_exact(&self) -> bool {
        !(self.doubts.is_broken || self.doubts.has_had_holes && self.doubts.weights_differ)
    }

    pub(crate) fn has_had_holes(&self) -> bool {
        self.doubts.has_had_holes
    }
}

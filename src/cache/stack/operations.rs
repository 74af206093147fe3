//! Sets, deletes and recorded misses in LRU's stack, and whether its distances still equal simulation.

use super::{StackDistances, UNSEEN};
use crate::trace::{Action, Id};

/// What the references so far have done that one stack may not describe. This is the only judge of that.
#[derive(Clone, Default)]
pub(super) struct Doubts {
    /// An object that was just used in the caches that hold it, and not stored in the others. No one stack describes
    /// both, unless it is set or removed next.
    unsettled: Option<Id>,
    /// Whether a smaller cache may hold something that a larger one lacks, or hold it at another weight.
    pub(super) is_broken: bool,
    /// Whether the object on top may have got there by a get that a tier above absorbs.
    is_top_in_doubt: bool,
    has_had_holes: bool,
    /// Whether a key has left the sample, which cannot take its holes along.
    pub(super) has_forgotten: bool,
    first_weight: Option<u64>,
    weights_differ: bool,
    largest_weight: u64,
}

impl StackDistances {
    /// The smallest LRU cache that holds the object when this reference comes. `weight` counts for an object that is
    /// not in the stack; for one that is, only if `is_weight_known`.
    #[inline]
    pub(crate) fn apply(&mut self, id: Id, action: Action, weight: u64, is_weight_known: bool) -> Option<u64> {
        if action == Action::Bypass {
            return None;
        }
        let is_replaced = action == Action::Set || action.removes();
        self.doubts.is_broken |= self.doubts.unsettled.take().is_some_and(|unsettled| unsettled != id || !is_replaced);
        let position = self.position_of(id);
        match action {
            Action::Get | Action::Set | Action::Other => {
                if position.is_some() {
                    self.doubts.is_broken |= is_weight_known && weight != self.weight_of(id);
                } else {
                    self.doubts.weights_differ |= *self.doubts.first_weight.get_or_insert(weight) != weight;
                    self.doubts.largest_weight = self.doubts.largest_weight.max(weight);
                    // A replay stores it at the size that a later reference gives, which is not known yet.
                    self.doubts.is_broken |= !is_weight_known && self.bytes.is_some();
                }
                self.doubts.is_top_in_doubt = false;
                self.access(id, weight)
            }
            Action::RecordedMiss | Action::Touch => {
                let position = position? as usize;
                // Using the object on top moves nothing, in any cache.
                let is_on_top = position + 1 == self.next && !self.doubts.is_top_in_doubt;
                self.doubts.unsettled = (!is_on_top).then_some(id);
                Some(self.depth_at(position))
            }
            Action::Peek | Action::Bypass => Some(self.depth_at(position? as usize)),
            Action::Delete | Action::Expire => {
                self.holes.push(position?);
                self.latest[id as usize] = UNSEEN;
                self.doubts.has_had_holes = true;
                None
            }
        }
    }

    /// Gives an object the weight at which it is stored now, for distances that need not be exact.
    #[inline]
    pub(crate) fn reweigh(&mut self, id: Id, weight: u64) {
        if self.weight_of(id) != weight {
            self.resize(id, weight);
        }
    }

    /// For a verdict that must hold in a lower tier too, which does not see the gets that hit above it.
    pub(crate) fn note_that_last_use_may_be_absorbed(&mut self) {
        self.doubts.is_top_in_doubt = true;
    }

    /// The capacity from which the distances of [`Self::apply`] equal a simulation, if there is one.
    ///
    /// That is the largest object's weight. A smaller cache lets that object pass by, while the stack has it push
    /// everything else down.
    #[inline]
    pub(crate) fn exact_from(&self) -> Option<u64> {
        let Doubts { is_broken, has_had_holes, has_forgotten, weights_differ, largest_weight, .. } = self.doubts;
        let is_inexact = is_broken || (has_had_holes && (weights_differ || has_forgotten));
        (!is_inexact).then_some(if weights_differ { largest_weight } else { 0 })
    }
}

//! What a cache with no limit does on a trace: the fewest misses that there can be, and the most memory of any use.

use crate::trace::request::Action;
use crate::trace::store::dense_ids::Id;
use crate::trace::store::dense_trace::DenseTrace;
use crate::trace::store::lifetimes::{Lifetimes, StaleRules};

/// The result of running a trace through a cache of unlimited size, which never evicts: the misses that no cache
/// avoids, and the most that it ever holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Unlimited {
    pub(crate) misses: u64,
    /// Those that a longer recording would show too: all but the first gets of objects that may be stored.
    pub(crate) certain_misses: u64,
    /// The objects that were held when their TTL ran out.
    pub(crate) expired: u64,
    pub(crate) peak_objects: u64,
    pub(crate) peak_bytes: u64,
    /// Whether a get that stores nothing asks for an object that a cache may hold, with no set or delete of it next. A
    /// cache that lacks the object then goes on lacking it, which Belady's rule does not foresee.
    pub(crate) has_unfilled_misses: bool,
}

/// What an unlimited cache holds at one moment.
struct Held {
    /// The size of each object, or 0 if it is not held.
    sizes: Vec<u64>,
    objects: u64,
    bytes: u64,
}

impl Held {
    /// Returns the size that it had.
    fn set(&mut self, id: Id, size: u64) -> u64 {
        let before = std::mem::replace(&mut self.sizes[id as usize], size);
        self.objects = self.objects + u64::from(size > 0) - u64::from(before > 0);
        self.bytes = self.bytes.saturating_sub(before).saturating_add(size);
        before
    }
}

impl Unlimited {
    pub(crate) fn of(references: &DenseTrace) -> Self {
        let mut unlimited = Self::default();
        let mut held = Held { sizes: vec![0; references.objects()], objects: 0, bytes: 0 };
        let mut lifetimes = Lifetimes::of(references, StaleRules::default(), false);
        let mut is_seen = vec![false; references.objects()];
        let mut unfilled: Option<Id> = None;
        for (span, moment) in references.moments().spans(references.ids().len()) {
            if let Some(lifetimes) = &mut lifetimes {
                lifetimes.advance(moment.time, |id| unlimited.expired += u64::from(held.set(id, 0) > 0));
            }
            for position in span {
                let (id, action) = (references.ids()[position], references.action(position));
                let is_held = held.sizes[id as usize] > 0;
                let is_replaced = action == Action::Set || action.removes();
                unlimited.has_unfilled_misses |= unfilled.take().is_some_and(|missed| missed != id || !is_replaced);
                unfilled = (matches!(action, Action::RecordedMiss | Action::Peek) && is_held).then_some(id);
                let has_missed = action.is_scored() && (!is_held || action == Action::Bypass);
                unlimited.misses += u64::from(has_missed && !moment.is_warm_up);
                let is_certain = std::mem::replace(&mut is_seen[id as usize], true) || action == Action::Bypass;
                // A look that stores nothing goes on missing a key that may have been there all along.
                unlimited.certain_misses +=
                    u64::from(has_missed && is_certain && action != Action::Peek && !moment.is_warm_up);
                unlimited.expired += u64::from(action == Action::Expire && is_held);
                if action.removes() {
                    held.set(id, 0);
                } else if action == Action::Set || (action == Action::Get && !is_held) {
                    held.set(id, references.size(position).max(1));
                }
                if let Some(lifetimes) = &mut lifetimes {
                    lifetimes.note(id, action, has_missed);
                }
                unlimited.peak_objects = unlimited.peak_objects.max(held.objects);
                unlimited.peak_bytes = unlimited.peak_bytes.max(held.bytes);
            }
        }
        unlimited
    }
}

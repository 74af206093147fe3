//! What a cache with no limit does on a trace: the fewest misses that there can be, and the most memory of any use.

use crate::trace::request::Action;
use crate::trace::store::dense_ids::Id;
use crate::trace::store::dense_trace::DenseTrace;

/// The result of running a trace through a cache of unlimited size, which never evicts: the misses that no cache
/// avoids, and the most that it ever holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Unlimited {
    pub(crate) misses: u64,
    /// The objects that were held when their TTL ran out.
    pub(crate) expired: u64,
    pub(crate) peak_objects: u64,
    pub(crate) peak_bytes: u64,
    /// Whether a recorded miss asks for an object that a cache may hold, with no set or delete of it next. A cache that
    /// lacks the object then goes on lacking it, which Belady's rule does not foresee.
    pub(crate) has_unfilled_misses: bool,
}

impl Unlimited {
    pub(crate) fn of(references: &DenseTrace) -> Self {
        let mut unlimited = Self::default();
        // The size at which each object is held, or 0 if it is not.
        let mut held: Vec<u64> = vec![0; references.objects()];
        let mut objects: u64 = 0;
        let mut bytes: u64 = 0;
        let warm_up = references.warm_up();
        let mut unfilled: Option<Id> = None;
        for (position, &id) in references.ids().iter().enumerate() {
            let action = references.action(position);
            let before = held[id as usize];
            let is_replaced = action == Action::Set || action.removes();
            unlimited.has_unfilled_misses |= unfilled.take().is_some_and(|missed| missed != id || !is_replaced);
            unfilled = (action == Action::RecordedMiss && before > 0).then_some(id);
            unlimited.misses += u64::from(action.is_scored() && before == 0 && position >= warm_up);
            unlimited.expired += u64::from(action == Action::Expire && before > 0);
            let after = match action {
                Action::Delete | Action::Expire => 0,
                Action::Set => references.size(position).max(1),
                Action::Get if before == 0 => references.size(position).max(1),
                Action::Get | Action::RecordedMiss | Action::Touch | Action::Other => before,
            };
            held[id as usize] = after;
            objects = objects + u64::from(after > 0) - u64::from(before > 0);
            bytes = bytes.saturating_sub(before).saturating_add(after);
            unlimited.peak_objects = unlimited.peak_objects.max(objects);
            unlimited.peak_bytes = unlimited.peak_bytes.max(bytes);
        }
        unlimited
    }
}

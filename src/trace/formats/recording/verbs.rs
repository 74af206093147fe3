//! What a request does, as a recording says it.

use crate::trace::formats::redis::Change;
use crate::trace::request::{CollectionKind, Op};

pub(super) const GET: &str = "get";
pub(super) const SET: &str = "set";
pub(super) const DELETE: &str = "delete";
pub(super) const FLUSH: &str = "flush";
pub(super) const FLUSH_ALL: &str = "flush-all";
/// memcached also tells of a get that found nothing, and of a store that stored nothing.
pub(super) const MISS: &str = "miss";
pub(super) const REFUSED: &str = "refused";

/// Those of Redis. A change that has a number takes it from the field `size`.
const REDIS_VERBS: [(&str, Op, Change); 14] = [
    (GET, Op::Read, Change::Unknown),
    (SET, Op::Write, Change::Replace(0)),
    (DELETE, Op::Delete, Change::Unknown),
    ("peek", Op::Read, Change::Peek),
    ("write", Op::Write, Change::Unknown),
    ("count", Op::Write, Change::Count),
    ("expire", Op::Write, Change::Expiry),
    ("add-to-hash", Op::Write, Change::AddMembers(CollectionKind::Hash)),
    ("add-to-set", Op::Write, Change::AddMembers(CollectionKind::Set)),
    ("add-to-sorted-set", Op::Write, Change::AddMembers(CollectionKind::SortedSet)),
    ("add-to-list", Op::Write, Change::AddMembers(CollectionKind::List)),
    ("remove", Op::Write, Change::RemoveMembers),
    ("pop", Op::Write, Change::Pop(0)),
    ("trim", Op::Write, Change::Trim(0)),
];

fn number_of(change: &mut Change) -> Option<&mut u64> {
    if let Change::Replace(number) | Change::Pop(number) | Change::Trim(number) = change { Some(number) } else { None }
}

/// The verb, and its `size`.
pub(super) fn spell(op: Op, mut change: Change) -> Option<(&'static str, Option<u64>)> {
    let size: Option<u64> = number_of(&mut change).map(std::mem::take);
    REDIS_VERBS.iter().find(|verb| (verb.1, verb.2) == (op, change)).map(|verb| (verb.0, size))
}

pub(super) fn read(verb: &[u8], size: Option<u64>) -> Option<(Op, Change)> {
    let &(_, op, mut change) = REDIS_VERBS.iter().find(|known| known.0.as_bytes() == verb)?;
    if let Some(number) = number_of(&mut change) {
        *number = size?;
    }
    Some((op, change))
}

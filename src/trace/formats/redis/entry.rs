//! What one line of `MONITOR` does, before it is known what came before it.

use crate::trace::group_tag::GroupTag;
use crate::trace::request::{CollectionKind, Key, Op, Ttl};

/// A line gives one of these for each key, member or flush that it names.
pub(in crate::trace::formats) enum Entry {
    Use(KeyUse),
    /// It belongs to the next `Use`.
    Member(Member),
    /// `None` stands for all databases.
    Flush {
        database: Option<u64>,
        nanos: i128,
    },
}

/// One command's use of one key.
#[derive(Clone, Copy)]
pub(in crate::trace::formats) struct KeyUse {
    pub(in crate::trace::formats) nanos: i128,
    pub(in crate::trace::formats) key: Key,
    pub(in crate::trace::formats) tag: GroupTag,
    pub(in crate::trace::formats) key_bytes: u64,
    /// Where the key's name starts and ends in its line.
    pub(in crate::trace::formats) name_span: [u32; 2],
    pub(in crate::trace::formats) database: u64,
    /// A hash of the connection's address.
    pub(in crate::trace::formats) client: u32,
    pub(in crate::trace::formats) likeness: Likeness,
    pub(in crate::trace::formats) op: Op,
    pub(in crate::trace::formats) change: Change,
    pub(in crate::trace::formats) ttl: Ttl,
    /// Whether the TTL was given as a Unix time, which a refill at another time would not move.
    pub(in crate::trace::formats) is_ttl_absolute: bool,
    /// False for the second key of a command, and later ones.
    pub(in crate::trace::formats) starts_command: bool,
}

/// What becomes of a key's value.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::trace::formats) enum Change {
    /// The operation says all that the log shows.
    Unknown,
    /// A read that is no use of the key.
    Peek,
    /// The value is now this many bytes long.
    Replace(u64),
    /// The value is a number.
    Count,
    /// Only its TTL changes.
    Expiry,
    AddMembers(CollectionKind),
    RemoveMembers,
    /// This many members go.
    Pop(u64),
    /// At most this many stay.
    Trim(u64),
}

/// A field of a hash with its value, a member of a set, or an element of a list.
#[derive(Clone, Copy)]
pub(in crate::trace::formats) struct Member {
    /// A hash of it.
    pub(in crate::trace::formats) name: u32,
    pub(in crate::trace::formats) bytes: u32,
}

/// Hashes that are equal for keys of one kind, the narrower first: `user:17:cart` is like `user:5:cart`, and failing that
/// like any key that starts with `user`.
#[derive(Clone, Copy)]
pub(in crate::trace::formats) struct Likeness(pub(in crate::trace::formats) [u32; 2]);

impl Likeness {
    #[inline]
    pub(in crate::trace::formats) fn of(key: &[u8]) -> Self {
        let hash = |start: u32, text: &[u8]| {
            text.iter().fold(start.rotate_left(7), |hash, &byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
        };
        let is_letter = |byte: &u8| byte.is_ascii_alphabetic();
        let (prefix, rest) = key.split_at(key.iter().position(|byte| !is_letter(byte)).unwrap_or(key.len()));
        let wide = hash(1, prefix);
        // A part with a digit in it is taken for an id.
        let words = rest.split(|byte| !byte.is_ascii_alphanumeric()).filter(|part| part.iter().all(is_letter));
        Self([words.fold(!wide, hash), wide])
    }
}

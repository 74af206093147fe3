//! What one line of `MONITOR` does, before it is known what came before it.

use crate::trace::group_tag::GroupTag;
use crate::trace::request::{CollectionKind, Key, Op, Ttl};

/// A line gives one of these for each key, member or flush that it names.
pub(super) enum Entry {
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
pub(super) struct KeyUse {
    pub(super) nanos: i128,
    pub(super) key: Key,
    pub(super) tag: GroupTag,
    pub(super) key_bytes: u64,
    pub(super) database: u64,
    /// A hash of the connection's address.
    pub(super) client: u32,
    pub(super) likeness: Likeness,
    pub(super) op: Op,
    pub(super) change: Change,
    pub(super) ttl: Ttl,
    /// Whether the TTL was given as a Unix time, which a refill at another time would not move.
    pub(super) is_ttl_absolute: bool,
    /// False for the second key of a command, and later ones.
    pub(super) starts_command: bool,
}

/// What becomes of a key's value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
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
pub(super) struct Member {
    /// A hash of it.
    pub(super) name: u32,
    pub(super) bytes: u32,
}

/// Hashes that are equal for keys of one kind, the narrower first: `user:17:cart` is like `user:5:cart`, and failing that
/// like any key that starts with `user`.
#[derive(Clone, Copy)]
pub(super) struct Likeness(pub(super) [u32; 2]);

impl Likeness {
    #[inline]
    pub(super) fn of(key: &[u8]) -> Self {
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

//! One request to a cache, as a program gives it and as every format's reader produces it.

use std::time::Duration;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::group_tag::GroupTag;
use crate::text::parse_u64;

pub(crate) const NANOS_PER_SECOND: i128 = 1_000_000_000;
/// The bytes in a disk's sector.
pub(crate) const SECTOR: u64 = 512;

/// An object's identity, in 64 well-mixed bits. It comes from a number, which maps one to one, or from text or bytes,
/// which are hashed. The text `8` and the number 8 are one key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key(pub(crate) u64);

impl From<u64> for Key {
    fn from(number: u64) -> Self {
        Self::number(number)
    }
}

impl From<&[u8]> for Key {
    fn from(bytes: &[u8]) -> Self {
        Self::text(bytes)
    }
}

impl From<&str> for Key {
    fn from(text: &str) -> Self {
        Self::text(text.as_bytes())
    }
}

impl From<&String> for Key {
    fn from(text: &String) -> Self {
        Self::text(text.as_bytes())
    }
}

impl From<String> for Key {
    fn from(text: String) -> Self {
        Self::text(text.as_bytes())
    }
}

/// A class of requests that is scored apart, such as a tenant or a key prefix. A request is in group 0 by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Group(pub u16);

/// The disk, host or file that an address belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct VolumeId(u64);

impl VolumeId {
    pub(crate) fn within(self, name: &[u8]) -> Self {
        Self(xxh3_64_with_seed(name, self.0))
    }
}

/// The finaliser of SplitMix64, which is a bijection.
#[inline]
pub(crate) fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}

impl Key {
    #[inline]
    pub(crate) fn number(number: u64) -> Self {
        Self(mix(number))
    }

    /// The number that gives this key. For a key that was text, it is a hash.
    pub(crate) fn to_number(self) -> u64 {
        // The steps of `mix`, undone in reverse order.
        let mut bits: u64 = (self.0 ^ (self.0 >> 31) ^ (self.0 >> 62)).wrapping_mul(0x3196_42B2_D24D_8EC3);
        bits = (bits ^ (bits >> 27) ^ (bits >> 54)).wrapping_mul(0x96DE_1B17_3F11_9089);
        bits ^ (bits >> 30) ^ (bits >> 60)
    }

    /// `8` is the number 8, so text and binary copies of a trace agree. `08` and `0x8` are other keys.
    #[inline]
    pub(crate) fn text(text: &[u8]) -> Self {
        match parse_u64(text) {
            Some(number) if text[0] != b'0' || text.len() == 1 => Self::number(number),
            _ => Self(xxh3_64(text)),
        }
    }

    /// What stands for its name where that is private.
    pub(crate) fn hidden(self) -> String {
        // A numeric key could be worked out from its bits, so only a part of their hash is shown.
        GroupTag::of(&self.0.to_le_bytes()).to_string()
    }

    /// For a block of a prompt, which follows `parent`.
    pub(crate) fn after(self, parent: Self) -> Self {
        Self(xxh3_64_with_seed(&self.0.to_le_bytes(), parent.0))
    }

    pub(crate) fn on(self, volume: VolumeId) -> Self {
        Self(self.0 ^ volume.0)
    }
}

/// What a request does, as its trace tells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Read,
    Write,
    Delete,
    /// A read and then a write of the same bytes.
    Modify,
    /// A change of TTL alone, which means something only where gets are scored.
    Touch,
    Other,
}

impl Op {
    pub(crate) fn from_scsi(opcode: u16) -> Self {
        match opcode {
            0x08 | 0x28 | 0x88 | 0xA8 => Self::Read,
            // Plain writes, then the three lengths of WRITE AND VERIFY, and WRITE LONG.
            0x0A | 0x2A | 0x8A | 0xAA | 0x2E | 0x8E | 0xAE | 0x3F => Self::Write,
            _ => Self::Other,
        }
    }
}

/// What a reference does to a cache under [`Ops::Gets`](crate::trace::Ops::Gets). Under the other choices, each is a get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Stores the object if it misses.
    Get,
    /// A get that found no value when the trace was recorded, and so has none to store.
    RecordedMiss,
    /// A get that only asks whether the object is there, as Redis's `EXISTS`. It is no use of it, and stores nothing.
    Peek,
    /// A get that goes past the cache, as for a response marked `no-store`. It always misses, and stores nothing.
    Bypass,
    Set,
    /// Uses the object if it is there, as a change of its TTL does.
    Touch,
    Delete,
    Expire,
    /// The trace does not say. It is never given to a cache.
    Other,
}

impl Action {
    /// By the four bits that stand for each in a packed reference.
    pub(crate) const BY_CODE: [Self; 16] = {
        use Action::{Bypass, Delete, Expire, Get, Other, Peek, RecordedMiss, Set, Touch};
        [
            Get,
            RecordedMiss,
            Peek,
            Bypass,
            Set,
            Touch,
            Delete,
            Expire,
            Other,
            Other,
            Other,
            Other,
            Other,
            Other,
            Other,
            Other,
        ]
    };

    #[inline]
    pub(crate) fn is_scored(self) -> bool {
        matches!(self, Self::Get | Self::RecordedMiss | Self::Peek | Self::Bypass)
    }

    #[inline]
    pub(crate) fn removes(self) -> bool {
        matches!(self, Self::Delete | Self::Expire)
    }

    /// What becomes of it for an object that is not to be stored. A write must still remove an older copy.
    #[inline]
    pub(crate) fn bypassed(self) -> Self {
        match self {
            Self::Set => Self::Delete,
            _ if self.is_scored() => Self::Bypass,
            other => other,
        }
    }
}

/// How a read meets the cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lookup {
    Use,
    /// See [`Action::Peek`].
    Peek,
    /// See [`Action::Bypass`].
    Bypass,
}

/// What the cache that served a log did with a get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CacheStatus {
    Hit,
    Miss,
}

/// The types of Redis's values that have members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CollectionKind {
    Hash,
    Set,
    SortedSet,
    List,
}

/// A value with members. A server spends memory on each, beside their bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Collection {
    pub(crate) kind: CollectionKind,
    /// The mean, and at least 1. A hash's field counts with its value.
    pub(crate) member_bytes: u32,
}

/// One block of a prompt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PromptBlock {
    /// Stands for its id and those of all blocks before it. Some traces repeat an id after different beginnings.
    pub(crate) chained: Key,
    /// A prompt's last block may be only part full.
    pub(crate) tokens: u32,
    pub(crate) is_first: bool,
}

/// What a request is for: an object by its key, or bytes on a disk.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    Object(Key),
    /// The request's bytes, starting `address` steps of `unit` bytes into a volume.
    Range {
        volume: VolumeId,
        address: u64,
        unit: u64,
    },
    /// A block of a prompt, with its id as the trace has it.
    Block(Key, PromptBlock),
    /// The end of a prompt that fills no block, and that no cache holds. It gives no reference.
    LooseTokens(u64),
}

impl Target {
    pub(crate) fn key(self) -> Option<Key> {
        match self {
            Self::Object(key) | Self::Block(key, _) => Some(key),
            Self::Range { .. } | Self::LooseTokens(_) => None,
        }
    }
}

/// What a request does to its key's expiry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ttl {
    Keep,
    Clear,
    /// The key expires after this many nanoseconds.
    Set(u64),
    /// The same, unless it has an expiry already.
    SetIfNone(u64),
    /// The object expires this long after each time that a cache fetches it, as with HTTP's `max-age`. Small caches
    /// fetch more often, so unlike a key's TTL this differs from size to size.
    Lifetime(u64),
}

impl Ttl {
    /// A time that has passed already removes the key at once.
    pub(crate) fn after(nanos: i128) -> Self {
        Self::Set(nanos.clamp(0, u64::MAX.into()) as u64)
    }

    pub(crate) fn nanos(self) -> Option<u64> {
        match self {
            Self::Set(nanos) | Self::SetIfNone(nanos) | Self::Lifetime(nanos) => Some(nanos),
            Self::Keep | Self::Clear => None,
        }
    }
}

/// One request to a cache: a key and an operation, and perhaps a size, a time, a TTL and a group.
///
/// ```
/// use std::time::Duration;
/// use kneescope::trace::{Group, Request};
///
/// let minute = Duration::from_secs(60);
/// let request = Request::set("user:17").with_size(300).at(5 * minute).with_ttl(minute).in_group(Group(1));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub(crate) target: Target,
    pub(crate) size: u64,
    /// How much of `size` is the key, or 0 if the trace does not say.
    pub(crate) key_bytes: u64,
    /// False where `size` says nothing of the object's, as for a recorded miss or a partial response.
    pub(crate) is_size_known: bool,
    /// False for a get that the recorded cache missed, and for a write that only changes a TTL.
    pub(crate) has_value: bool,
    pub(crate) ttl: Ttl,
    pub(crate) nanos: Option<i128>,
    pub(crate) op: Op,
    /// How many requests in a row it stands for.
    pub(crate) repeats: u64,
    pub(crate) group: Group,
    /// Stands for its group until that has a number.
    pub(crate) tag: GroupTag,
    /// What a rule of the user's has it do, whatever its operation.
    pub(crate) imposed_action: Option<Action>,
    pub(crate) lookup: Lookup,
    /// `None` where the log does not show it.
    pub(crate) status: Option<CacheStatus>,
    /// How many writes refilled the key after this get had missed. They are part of it, and no requests of their own.
    pub(crate) refills: u16,
    pub(crate) collection: Option<Collection>,
}

impl Request {
    /// A read, which is scored. A cache that misses it stores the object.
    pub fn get(key: impl Into<Key>) -> Self {
        Self::of(Op::Read, key.into())
    }

    /// A write, which stores the object and is not scored. It ends any TTL that the key had.
    pub fn set(key: impl Into<Key>) -> Self {
        Self { ttl: Ttl::Clear, ..Self::of(Op::Write, key.into()) }
    }

    /// Removes the object from the cache.
    pub fn delete(key: impl Into<Key>) -> Self {
        Self::of(Op::Delete, key.into())
    }

    /// Uses the object if it is stored, and is not scored. With a TTL, it is Redis's `EXPIRE`.
    pub fn touch(key: impl Into<Key>) -> Self {
        Self::of(Op::Touch, key.into())
    }

    /// The object's size in bytes. A request without one takes its key's last, or else the first that is to come.
    #[must_use]
    pub fn with_size(self, bytes: u64) -> Self {
        Self { size: bytes, is_size_known: true, ..self }
    }

    /// When it comes, since any fixed start. A request without a time has that of the one before.
    #[must_use]
    pub fn at(self, time: Duration) -> Self {
        Self { nanos: Some(time.as_nanos() as i128), ..self }
    }

    /// The key expires this long after the request. A get starts its TTL only if the key has none running.
    #[must_use]
    pub fn with_ttl(self, ttl: Duration) -> Self {
        let nanos = u64::try_from(ttl.as_nanos()).unwrap_or(u64::MAX);
        Self { ttl: if self.op == Op::Read { Ttl::SetIfNone(nanos) } else { Ttl::Set(nanos) }, ..self }
    }

    /// The group that it is scored in.
    #[must_use]
    pub fn in_group(self, group: Group) -> Self {
        Self { group, ..self }
    }

    fn of(op: Op, key: Key) -> Self {
        Self { op, is_size_known: false, ..Self::new(Target::Object(key), 1) }
    }

    /// Stands in for one that is about to be written.
    pub(crate) const UNFILLED: Self = Self::new(Target::Object(Key(0)), 0);

    pub(crate) const fn new(target: Target, size: u64) -> Self {
        Self {
            target,
            size,
            key_bytes: 0,
            is_size_known: true,
            has_value: true,
            ttl: Ttl::Keep,
            nanos: None,
            op: Op::Other,
            repeats: 1,
            group: Group(0),
            tag: GroupTag::UNTAGGED,
            imposed_action: None,
            lookup: Lookup::Use,
            status: None,
            refills: 0,
            collection: None,
        }
    }

    #[inline]
    pub(crate) fn action(&self) -> Action {
        match (self.op, self.has_value) {
            _ if let Some(action) = self.imposed_action => action,
            (Op::Read, _) if self.lookup == Lookup::Peek => Action::Peek,
            (Op::Read, _) if self.lookup == Lookup::Bypass => Action::Bypass,
            (Op::Read, true) => Action::Get,
            (Op::Read, false) => Action::RecordedMiss,
            (Op::Write | Op::Modify, true) => Action::Set,
            (Op::Write | Op::Modify, false) | (Op::Touch, _) => Action::Touch,
            (Op::Delete, _) => Action::Delete,
            (Op::Other, _) => Action::Other,
        }
    }
}

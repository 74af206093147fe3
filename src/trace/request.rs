//! What every format's reader produces.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::text::parse_u64;

pub(crate) const NANOS_PER_SECOND: i128 = 1_000_000_000;
/// The bytes in a disk's sector.
pub(crate) const SECTOR: u64 = 512;

/// An object's identity, in 64 well-mixed bits. Numbers map one to one; text is hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key(pub(crate) u64);

/// The disk, host or file that an address belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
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

    pub(crate) fn on(self, volume: VolumeId) -> Self {
        Self(self.0 ^ volume.0)
    }
}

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
    Set,
    /// Uses the object if it is there, as a change of its TTL does.
    Touch,
    Delete,
    Expire,
    /// The trace does not say. It is never given to a cache.
    Other,
}

impl Action {
    /// By the three bits that stand for each in a packed reference.
    pub(crate) const BY_CODE: [Self; 8] =
        [Self::Get, Self::RecordedMiss, Self::Set, Self::Touch, Self::Delete, Self::Expire, Self::Other, Self::Other];

    #[inline]
    pub(crate) fn is_scored(self) -> bool {
        matches!(self, Self::Get | Self::RecordedMiss)
    }

    #[inline]
    pub(crate) fn removes(self) -> bool {
        matches!(self, Self::Delete | Self::Expire)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    Object(Key),
    /// The request's bytes, starting `address` steps of `unit` bytes into a volume.
    Range {
        volume: VolumeId,
        address: u64,
        unit: u64,
    },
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
}

impl Ttl {
    /// A time that has passed already removes the key at once.
    pub(crate) fn after(nanos: i128) -> Self {
        Self::Set(nanos.clamp(0, u64::MAX.into()) as u64)
    }

    pub(crate) fn nanos(self) -> Option<u64> {
        match self {
            Self::Set(nanos) | Self::SetIfNone(nanos) => Some(nanos),
            Self::Keep | Self::Clear => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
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
    pub(crate) repeats: u64,
}

impl Request {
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
        }
    }

    #[inline]
    pub(crate) fn action(&self) -> Action {
        match (self.op, self.has_value) {
            (Op::Read, true) => Action::Get,
            (Op::Read, false) => Action::RecordedMiss,
            (Op::Write | Op::Modify, true) => Action::Set,
            (Op::Write | Op::Modify, false) | (Op::Touch, _) => Action::Touch,
            (Op::Delete, _) => Action::Delete,
            (Op::Other, _) => Action::Other,
        }
    }
}

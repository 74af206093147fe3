//! One use of one object, packed into 16 bytes, and the batches in which such references travel.

use super::groups::Groups;
use super::request::{Action, CacheStatus, Collection, Group, Key, PromptBlock, Request, Ttl};

/// One use of one object. A request for a key is one reference, and a request for a range of bytes is one for each block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reference {
    pub(crate) key: Key,
    /// From the lowest bit: the size, the key's length, the action, and four flags.
    packed: u64,
}

const KEY_SHIFT: u32 = 45;
const ACTION_SHIFT: u32 = 56;
const ACTION_MASK: u64 = 15;
const MAX_SIZE: u64 = (1 << KEY_SHIFT) - 1;
const MAX_KEY_BYTES: u64 = (1 << (ACTION_SHIFT - KEY_SHIFT)) - 1;
const WAS_HIT: u64 = 1 << 60;
const WAS_MISS: u64 = 1 << 61;
const STARTS_TTL: u64 = 1 << 62;
const SIZE_UNKNOWN: u64 = 1 << 63;

impl Reference {
    #[inline]
    pub(crate) fn new(key: Key, size: u64, request: &Request) -> Self {
        let status = request.status.map_or(0, |status| if status == CacheStatus::Hit { WAS_HIT } else { WAS_MISS });
        let packed = size.min(MAX_SIZE)
            | status
            | request.key_bytes.min(MAX_KEY_BYTES) << KEY_SHIFT
            | (request.action() as u64) << ACTION_SHIFT
            | if request.is_size_known { 0 } else { SIZE_UNKNOWN };
        Self { key, packed }
    }

    pub(crate) fn expiry(key: Key) -> Self {
        Self { key, packed: (Action::Expire as u64) << ACTION_SHIFT | SIZE_UNKNOWN }
    }

    /// The request's own size in bytes; 1 where the trace has no sizes.
    #[inline]
    pub(crate) fn size(self) -> u64 {
        self.packed & MAX_SIZE
    }

    /// Whether its size is also the object's.
    #[inline]
    pub(crate) fn is_size_known(self) -> bool {
        self.packed & SIZE_UNKNOWN == 0
    }

    /// How much of the size is the key, or 0 if the trace does not say.
    #[inline]
    pub(crate) fn key_bytes(self) -> u16 {
        (self.packed >> KEY_SHIFT & MAX_KEY_BYTES) as u16
    }

    #[inline]
    pub(crate) fn action(self) -> Action {
        Action::BY_CODE[(self.packed >> ACTION_SHIFT & ACTION_MASK) as usize]
    }

    #[inline]
    pub(crate) fn status(self) -> Option<CacheStatus> {
        match self.packed & (WAS_HIT | WAS_MISS) {
            0 => None,
            WAS_HIT => Some(CacheStatus::Hit),
            _ => Some(CacheStatus::Miss),
        }
    }

    #[inline]
    pub(crate) fn starts_ttl(self) -> bool {
        self.packed & STARTS_TTL != 0
    }

    pub(crate) fn with_action(self, action: Action) -> Self {
        Self { packed: self.packed & !(ACTION_MASK << ACTION_SHIFT) | (action as u64) << ACTION_SHIFT, ..self }
    }

    pub(crate) fn starting_ttl(self) -> Self {
        Self { packed: self.packed | STARTS_TTL, ..self }
    }
}

/// Some thousands of references in order. What only some of them have, such as a time or a TTL, lies beside them.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) references: Vec<Reference>,
    pub(crate) groups: Groups,
    /// Each change of the clock: the index of the first reference at that time, and the nanoseconds.
    pub(crate) moments: Vec<(usize, i128)>,
    /// The index of each reference that changes its key's expiry, and how.
    pub(crate) ttls: Vec<(usize, Ttl)>,
    /// The index of each reference that shows its object to be a collection.
    pub(crate) collections: Vec<(usize, Collection)>,
    /// The references that a [`KeyFilter`](crate::trace::KeyFilter) has left out.
    pub(crate) left_out: SizeCount,
    /// The same again, for those of them that are in a group.
    pub(crate) left_out_of_groups: Vec<(Group, SizeCount)>,
    /// How many of the first references are [seeds](super::server::Seed).
    pub(crate) seeds: usize,
    /// Those of the seeds.
    pub(crate) frequencies: Vec<Option<u8>>,
    /// One for each reference, in a trace of prompts.
    pub(crate) blocks: Vec<PromptBlock>,
    /// The tokens that are in no block, each with how many references of the batch come before them.
    pub(crate) loose_tokens: Vec<(usize, u64)>,
}

/// How many references there are, and of what sizes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SizeCount {
    pub(crate) references: u64,
    pub(crate) bytes: u128,
    pub(crate) smallest: u64,
    pub(crate) largest: u64,
}

impl Default for SizeCount {
    fn default() -> Self {
        Self { references: 0, bytes: 0, smallest: u64::MAX, largest: 0 }
    }
}

impl SizeCount {
    /// For at most one batch, whose bytes fit in 64 bits.
    #[inline]
    pub(crate) fn of<'a>(references: impl Iterator<Item = &'a Reference>) -> Self {
        let mut count = Self::default();
        let mut bytes: u64 = 0;
        for size in references.map(|reference| reference.size()) {
            count.references += 1;
            count.smallest = count.smallest.min(size);
            count.largest = count.largest.max(size);
            bytes += size;
        }
        Self { bytes: bytes.into(), ..count }
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.references += other.references;
        self.bytes += other.bytes;
        self.smallest = self.smallest.min(other.smallest);
        self.largest = self.largest.max(other.largest);
    }
}

/// A reference with all that its batch says of it.
#[derive(Clone, Copy)]
pub(crate) struct TimedReference {
    pub(crate) reference: Reference,
    /// `None` in a trace with no times.
    pub(crate) nanos: Option<i128>,
    pub(crate) ttl: Ttl,
    pub(crate) collection: Option<Collection>,
    pub(crate) frequency: Option<u8>,
}

impl Batch {
    /// `clock` carries the time from one batch to the next. References before the first readable time share it.
    pub(crate) fn timed<'a>(&'a self, clock: &'a mut Option<i128>) -> impl Iterator<Item = TimedReference> + 'a {
        let mut moments = self.moments.iter().peekable();
        let mut ttls = self.ttls.iter().peekable();
        let mut collections = self.collections.iter().peekable();
        *clock = clock.or(self.moments.first().map(|&(_, first)| first));
        self.references.iter().enumerate().map(move |(index, &reference)| {
            while let Some(&(_, now)) = moments.next_if(|(from, _)| *from <= index) {
                *clock = Some(now);
            }
            let ttl = ttls.next_if(|(at, _)| *at == index).map_or(Ttl::Keep, |&(_, ttl)| ttl);
            let collection = collections.next_if(|(at, _)| *at == index).map(|&(_, collection)| collection);
            let frequency: Option<u8> = self.frequencies.get(index).copied().flatten();
            TimedReference { reference, nanos: *clock, ttl, collection, frequency }
        })
    }
}

/// Takes a batch, and returns whether more are wanted.
pub(crate) type Deliver<'a> = &'a mut (dyn FnMut(Batch) -> bool + Send);

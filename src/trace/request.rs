//! What every format's reader produces, and how such a request becomes cache references.

use std::num::NonZeroU64;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{Ops, Tally};
use crate::base::error::{Error, Result};
use crate::base::progress::Cancelled;
use crate::base::units::format_count;
use crate::text::parse_u64;

/// The most references one record may stand for: a 16 GiB request in 4 KiB blocks.
const MAX_REFERENCES_PER_RECORD: u64 = 1 << 22;
const MAX_SIZE: u64 = 1 << 44;
const BATCH: usize = 1 << 14;

/// An object's identity, in 64 well-mixed bits. Numbers map one to one; text is hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key(pub(super) u64);

/// The disk, host or file that an address belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct VolumeId(u64);

impl VolumeId {
    pub(super) fn within(self, name: &[u8]) -> Self {
        Self(xxh3_64_with_seed(name, self.0))
    }
}

/// The finaliser of SplitMix64, which is a bijection.
pub(super) fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}

impl Key {
    pub(crate) fn number(number: u64) -> Self {
        Self(mix(number))
    }

    /// The number that gives this key. For a key that was text, it is a hash.
    pub(super) fn to_number(self) -> u64 {
        // The steps of `mix`, undone in reverse order.
        let mut bits: u64 = (self.0 ^ (self.0 >> 31) ^ (self.0 >> 62)).wrapping_mul(0x3196_42B2_D24D_8EC3);
        bits = (bits ^ (bits >> 27) ^ (bits >> 54)).wrapping_mul(0x96DE_1B17_3F11_9089);
        bits ^ (bits >> 30) ^ (bits >> 60)
    }

    /// `8` is the number 8, so text and binary copies of a trace agree. `08` and `0x8` are other keys.
    #[inline]
    pub(super) fn text(text: &[u8]) -> Self {
        match parse_u64(text) {
            Some(number) if text[0] != b'0' || text.len() == 1 => Self::number(number),
            _ => Self(xxh3_64(text)),
        }
    }

    pub(super) fn on(self, volume: VolumeId) -> Self {
        Self(self.0 ^ volume.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reference {
    pub(crate) key: Key,
    /// The size, with the operation and [`SIZE_UNKNOWN`] in the top bits. One field keeps a reference at 16 bytes.
    marked_size: u64,
}

const SIZE_UNKNOWN: u64 = 1 << 63;
const OP_SHIFT: u32 = 60;
const SIZE_BITS: u64 = (1 << OP_SHIFT) - 1;

impl Reference {
    #[inline]
    fn new(key: Key, size: u64, is_size_known: bool, op: Op) -> Self {
        Self {
            key,
            marked_size: size.min(SIZE_BITS) | (op as u64) << OP_SHIFT | if is_size_known { 0 } else { SIZE_UNKNOWN },
        }
    }

    /// The request's own size in bytes; 1 where the trace has no sizes.
    #[inline]
    pub(crate) fn size(self) -> u64 {
        self.marked_size & SIZE_BITS
    }

    /// Whether its size is also the object's.
    #[inline]
    pub(crate) fn is_size_known(self) -> bool {
        self.marked_size & SIZE_UNKNOWN == 0
    }

    pub(super) fn op(self) -> Op {
        let code: u64 = (self.marked_size & !SIZE_UNKNOWN) >> OP_SHIFT;
        [Op::Read, Op::Write, Op::Delete].into_iter().find(|&op| op as u64 == code).unwrap_or(Op::Other)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    Read,
    Write,
    Delete,
    /// A read and then a write of the same bytes.
    Modify,
    Other,
}

impl Op {
    pub(super) fn from_scsi(opcode: u16) -> Self {
        match opcode {
            0x08 | 0x28 | 0x88 | 0xA8 => Self::Read,
            // Plain writes, then the three lengths of WRITE AND VERIFY, and WRITE LONG.
            0x0A | 0x2A | 0x8A | 0xAA | 0x2E | 0x8E | 0xAE | 0x3F => Self::Write,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    Object(Key),
    /// The request's bytes, starting `address` steps of `unit` bytes into a volume.
    Range {
        volume: VolumeId,
        address: u64,
        unit: u64,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub(super) target: Target,
    pub(super) size: u64,
    /// False where `size` says nothing of the object's, as for a recorded miss or a partial response.
    pub(super) is_size_known: bool,
    /// Whether it gives the object a time to live.
    pub(super) has_ttl: bool,
    pub(super) nanos: Option<i128>,
    pub(super) op: Op,
    pub(super) repeats: u64,
}

impl Request {
    pub(super) fn new(target: Target, size: u64) -> Self {
        Self { target, size, is_size_known: true, has_ttl: false, nanos: None, op: Op::Other, repeats: 1 }
    }
}

#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) references: Vec<Reference>,
    /// Each change of the clock: the index of the first reference at that time, and the nanoseconds.
    pub(crate) moments: Vec<(usize, i128)>,
}

impl Batch {
    fn with_room() -> Self {
        Self { references: Vec::with_capacity(BATCH), moments: Vec::new() }
    }
}

/// Takes a batch, and returns whether more are wanted.
pub(crate) type Deliver<'a> = &'a mut dyn FnMut(Batch) -> bool;

/// Filters requests, splits them into blocks, and hands the references on in batches.
pub(super) struct Splitter<'a> {
    block_size: Option<NonZeroU64>,
    ops: Ops,
    batch: Batch,
    deliver: Deliver<'a>,
    tally: Tally,
    pub(super) dropped: Dropped,
}

/// Counts of the requests that gave no reference.
#[derive(Clone, Copy, Default)]
pub(super) struct Dropped {
    /// Reads where only writes are kept, or the reverse.
    pub(super) filtered: u64,
    /// Neither reads nor writes, where only one kind is kept.
    pub(super) unclassified: u64,
    pub(super) empty: u64,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(block_size: Option<NonZeroU64>, ops: Ops, deliver: Deliver<'a>) -> Self {
        Self {
            block_size,
            ops,
            batch: Batch::with_room(),
            deliver,
            tally: Tally::default(),
            dropped: Dropped::default(),
        }
    }

    /// A request that is refused changes nothing, so the reader can skip its row and go on.
    #[inline]
    pub(super) fn push(&mut self, request: Request) -> Result<()> {
        if request.op == Op::Modify {
            return [Op::Read, Op::Write].into_iter().try_for_each(|op| self.take(Request { op, ..request }));
        }
        self.take(request)
    }

    #[inline]
    fn take(&mut self, request: Request) -> Result<()> {
        if !matches!(
            (self.ops, request.op),
            (Ops::All, _) | (Ops::Reads, Op::Read) | (Ops::Writes, Op::Write | Op::Delete)
        ) {
            match request.op {
                Op::Other => self.dropped.unclassified += 1,
                _ => self.dropped.filtered += 1,
            }
            return Ok(());
        }
        if request.size > MAX_SIZE {
            return Err(Error::malformed(format!("a size of {} bytes is past the limit of 16 TiB", request.size)));
        }
        let key = match (request.target, self.block_size) {
            (Target::Object(key), _) => key,
            (Target::Range { volume, address, .. }, None) => Key::number(address).on(volume),
            (Target::Range { volume, address, unit }, Some(block)) => {
                return self.split(&request, volume, address, unit, block);
            }
        };
        self.admit(&request, 1)?;
        for _ in 0..request.repeats {
            self.emit(Reference::new(key, request.size, request.is_size_known, request.op))?;
        }
        Ok(())
    }

    fn split(&mut self, request: &Request, volume: VolumeId, address: u64, unit: u64, block: NonZeroU64) -> Result<()> {
        let past_the_end = || Error::malformed(format!("address {address} lies past the largest byte offset, 2^64"));
        let start: u64 = address.checked_mul(unit).ok_or_else(past_the_end)?;
        let Some(extent) = request.size.checked_sub(1) else { return self.admit(request, 0) };
        let first: u64 = start / block;
        let last: u64 = start.checked_add(extent).ok_or_else(past_the_end)? / block;
        self.admit(request, last - first + 1)?;
        for _ in 0..request.repeats {
            for number in first..=last {
                self.emit(Reference::new(Key::number(number).on(volume), block.get(), true, request.op))?;
            }
        }
        Ok(())
    }

    #[inline]
    fn admit(&mut self, request: &Request, blocks: u64) -> Result<()> {
        let references: u64 = blocks.saturating_mul(request.repeats);
        if references > MAX_REFERENCES_PER_RECORD {
            return Err(Error::malformed(format!(
                "this record stands for {references} references, past the limit of {}",
                format_count(MAX_REFERENCES_PER_RECORD as f64)
            )));
        }
        self.tally.count(request, references);
        self.dropped.empty += u64::from(references == 0);
        if let Some(nanos) = request
            .nanos
            .filter(|&nanos| references > 0 && self.batch.moments.last().is_none_or(|&(_, last)| last != nanos))
        {
            self.batch.moments.push((self.batch.references.len(), nanos));
        }
        Ok(())
    }

    #[inline]
    fn emit(&mut self, reference: Reference) -> Result<(), Cancelled> {
        self.batch.references.push(reference);
        if self.batch.references.len() == BATCH
            && !(self.deliver)(std::mem::replace(&mut self.batch, Batch::with_room()))
        {
            return Err(Cancelled);
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Tally {
        (self.deliver)(self.batch);
        self.tally
    }
}

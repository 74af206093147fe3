//! The fast path for binary traces: runs of simple requests, which are counted and sampled in bulk.

use multiversion::multiversion;

use crate::trace::batch::{Reference, SizeCount};
use crate::trace::request::{Key, NANOS_PER_SECOND, Request, Target};
use crate::trace::sampling::KeyFilter;

/// The simplest kind of request: a time, a numeric key and a size that is not 0, with no operation or TTL. An
/// oracleGeneral record is one, unless its size is 0 or it is damaged.
#[derive(Clone, Copy)]
pub(crate) struct Plain {
    pub(crate) seconds: u32,
    pub(crate) number: u64,
    pub(crate) size: u32,
}

impl Plain {
    #[inline]
    pub(crate) fn key(self) -> Key {
        Key::number(self.number)
    }

    #[inline]
    pub(crate) fn reference(self) -> Reference {
        Reference::new(self.key(), self.size.into(), &Request::new(Target::Object(self.key()), self.size.into()))
    }
}

#[inline]
pub(crate) fn in_nanos(seconds: u32) -> i128 {
    i128::from(seconds) * NANOS_PER_SECOND
}

/// A binary record that may hold a [`Plain`] request.
pub(crate) trait Record {
    fn is_plain(&self) -> bool;
    /// It means nothing unless the record is plain.
    fn plain(&self) -> Plain;
}

/// The indices of the records whose keys pass.
#[multiversion(targets("x86_64+avx2+bmi2"))]
pub(crate) fn sift<R: Record>(records: &[R], key_filter: KeyFilter) -> Vec<usize> {
    const BLOCK: usize = 64;
    let mut indices: Vec<usize> = Vec::new();
    // Hashing a block at a time, with no branch, lets the processor do several keys at once.
    let mut numbers: [u64; BLOCK] = [0; BLOCK];
    for (block, first) in records.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        numbers.iter_mut().zip(block).for_each(|(number, record)| *number = record.plain().number);
        let mut passes: u64 = 0;
        for (index, &number) in numbers.iter().enumerate() {
            passes |= u64::from(key_filter.sampler.rank(Key::number(number)) < key_filter.rate) << index;
        }
        // A short last block leaves stale numbers at the end of the array.
        passes &= u64::MAX >> (BLOCK - block.len());
        while passes != 0 {
            indices.push(first + passes.trailing_zeros() as usize);
            passes &= passes - 1;
        }
    }
    indices
}

/// The records of a chunk whose keys are in the sample, as seen from a position within the chunk.
#[derive(Clone, Copy)]
pub(crate) struct Sampled<'a> {
    /// Their indices in the chunk, in rising order.
    pub(crate) indices: &'a [usize],
    /// The index of the next record to be taken.
    pub(crate) first: usize,
}

impl Sampled<'_> {
    /// Those among the next `count`, counted from the first.
    pub(crate) fn among(self, count: usize) -> impl Iterator<Item = usize> {
        let later = &self.indices[self.indices.partition_point(|&index| index < self.first)..];
        later.iter().map(move |index| index - self.first).take_while(move |&index| index < count)
    }
}

/// One or more consecutive plain records, with the totals of their sizes and the range of their times in seconds.
pub(crate) struct Run<'a, R> {
    records: &'a [R],
    pub(crate) sizes: SizeCount,
    pub(crate) earliest: u32,
    pub(crate) latest: u32,
}

impl<'a, R: Record> Run<'a, R> {
    /// The plain records at the start of `records`.
    #[inline(never)]
    pub(crate) fn at_start_of(records: &'a [R]) -> Option<Self> {
        let [mut earliest, mut smallest]: [u32; 2] = [u32::MAX; 2];
        let [mut latest, mut largest]: [u32; 2] = [0; 2];
        let mut bytes: u64 = 0;
        let mut count: usize = 0;
        for Plain { seconds, size, .. } in records.iter().take_while(|record| record.is_plain()).map(R::plain) {
            earliest = earliest.min(seconds);
            latest = latest.max(seconds);
            smallest = smallest.min(size);
            largest = largest.max(size);
            bytes += u64::from(size);
            count += 1;
        }
        let sizes = SizeCount {
            references: count as u64,
            bytes: bytes.into(),
            smallest: smallest.into(),
            largest: largest.into(),
        };
        (count > 0).then(|| Self { records: &records[..count], sizes, earliest, latest })
    }

    #[inline]
    pub(crate) fn requests(&self) -> impl ExactSizeIterator<Item = Plain> {
        self.records.iter().map(R::plain)
    }
}

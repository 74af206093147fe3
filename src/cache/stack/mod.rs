//! LRU stack distances in one pass, in memory that follows the objects and not the references.
//!
//! Every reference takes the next position. A position retires once its object is used again, so
//! the distance of a reuse is the number of live positions from the previous use on.
//!
//! A delete or an expiry leaves a hole: a live position with no object. Taking the position out would let an object that
//! a small cache has evicted back into it. Each use fills the hole nearest the top.

mod counts;
mod operations;

use std::collections::BinaryHeap;

use self::counts::PrefixCounts;
use super::CapacityUnit;
use super::fenwick::Fenwick;
use crate::base::prefetch::prefetch;
use crate::trace::Id;

const UNSEEN: u32 = u32::MAX;
/// The room for positions grows in steps of this many.
const ROOM_STEP: usize = 4096;
const BYTE_BLOCK: usize = 16;

/// LRU's stack, which tells for each reference how much has been used since its object last was.
#[derive(Clone)]
pub(crate) struct StackDistances {
    /// The position of each object's last use, by id.
    latest: Vec<u32>,
    next: usize,
    retired: Vec<u64>,
    retired_per_word: PrefixCounts,
    retired_count: u64,
    bytes: Option<ByteLedger>,
    holes: BinaryHeap<u32>,
    doubts: operations::Doubts,
}

/// The weight at each live position.
#[derive(Clone, Default)]
struct ByteLedger {
    weights: Vec<u64>,
    per_block: Fenwick,
    total: u64,
}

impl ByteLedger {
    fn push(&mut self, weight: u64) {
        self.per_block.add(self.weights.len() / BYTE_BLOCK, weight);
        self.weights.push(weight);
        self.total = self.total.wrapping_add(weight);
    }

    fn retire(&mut self, position: usize) -> u64 {
        let weight: u64 = std::mem::take(&mut self.weights[position]);
        self.per_block.add(position / BYTE_BLOCK, weight.wrapping_neg());
        self.total = self.total.wrapping_sub(weight);
        weight
    }

    fn set(&mut self, position: usize, weight: u64) {
        let change: u64 = weight.wrapping_sub(std::mem::replace(&mut self.weights[position], weight));
        self.per_block.add(position / BYTE_BLOCK, change);
        self.total = self.total.wrapping_add(change);
    }

    fn sum_from(&self, position: usize) -> u64 {
        let block = position / BYTE_BLOCK;
        let within: u64 = self.weights[block * BYTE_BLOCK..position].iter().sum();
        self.total.wrapping_sub(self.per_block.sum_before(block)).wrapping_sub(within)
    }
}

impl StackDistances {
    pub(crate) fn new(unit: CapacityUnit) -> Self {
        let bytes: Option<ByteLedger> = (unit == CapacityUnit::Bytes).then(ByteLedger::default);
        Self {
            latest: Vec::new(),
            next: 0,
            retired: Vec::new(),
            retired_per_word: PrefixCounts::default(),
            retired_count: 0,
            bytes,
            holes: BinaryHeap::new(),
            doubts: operations::Doubts::default(),
        }
    }

    /// The smallest LRU cache in which this reference hits, or `None` for a first use.
    /// An object keeps the weight it first came with, until it is resized.
    #[inline(always)]
    pub(crate) fn access(&mut self, id: Id, mut weight: u64) -> Option<u64> {
        if self.next == self.retired.len() * 64 {
            self.compact();
        }
        if id as usize >= self.latest.len() {
            self.latest.resize(id as usize + 1, UNSEEN);
        }
        let previous: u32 = std::mem::replace(&mut self.latest[id as usize], self.next as u32);
        let previous: Option<u32> = (previous != UNSEEN).then_some(previous);
        let distance: Option<u64> = previous.map(|position| self.depth_at(position as usize));
        if let Some(position) = if self.holes.is_empty() { previous } else { self.fill_hole(previous) } {
            let freed: u64 = self.retire(position as usize);
            weight = if previous.is_some() { freed } else { weight };
        }
        if let Some(ledger) = &mut self.bytes {
            ledger.push(weight);
        }
        self.next += 1;
        distance
    }

    /// The weight of the whole stack, with its holes. An object that is not in it lies deeper than this, if anywhere.
    #[inline]
    pub(crate) fn depth(&self) -> u64 {
        self.bytes.as_ref().map_or(self.next as u64 - self.retired_count, |ledger| ledger.total)
    }

    #[inline(always)]
    fn depth_at(&self, position: usize) -> u64 {
        match &self.bytes {
            Some(ledger) => ledger.sum_from(position),
            None => (self.next - position) as u64 - (self.retired_count - self.retired_before(position)),
        }
    }

    /// Turns the `previous` position into a hole, and takes the one nearest the top.
    #[inline(never)]
    fn fill_hole(&mut self, previous: Option<u32>) -> Option<u32> {
        self.holes.extend(previous);
        self.holes.pop()
    }

    /// Gives an object another weight where it lies, if it is in the stack.
    pub(crate) fn resize(&mut self, id: Id, weight: u64) {
        if let Some((position, ledger)) = self.position_of(id).zip(self.bytes.as_mut()) {
            self.doubts.is_broken |= ledger.weights[position as usize] != weight;
            ledger.set(position as usize, weight);
        }
    }

    #[inline]
    fn position_of(&self, id: Id) -> Option<u32> {
        self.latest.get(id as usize).copied().filter(|&position| position != UNSEEN)
    }

    /// The weight that a known object counts with.
    #[inline]
    fn weight_of(&self, id: Id) -> u64 {
        self.bytes.as_ref().map_or(1, |ledger| ledger.weights[self.latest[id as usize] as usize])
    }

    /// Takes an object out of the stack, if it is there.
    pub(crate) fn forget(&mut self, id: Id) {
        self.doubts.has_forgotten = true;
        if let Some(position) = self.position_of(id) {
            self.latest[id as usize] = UNSEEN;
            self.retire(position as usize);
        }
    }

    #[inline]
    pub(crate) fn prefetch(&self, id: Id) {
        prefetch(&self.latest, id as usize);
    }

    /// Prefetches what the object's entry points to, once [`Self::prefetch`] has had time to load that.
    #[inline]
    pub(crate) fn prefetch_position(&self, id: Id) {
        let position = self.position_of(id).unwrap_or(0) as usize;
        prefetch(&self.retired, position / 64);
        self.retired_per_word.prefetch(position / 64);
        if let Some(ledger) = &self.bytes {
            // A distance sums the weights of its block, which fill two cache lines.
            prefetch(&ledger.weights, position / BYTE_BLOCK * BYTE_BLOCK);
            prefetch(&ledger.weights, position);
        }
    }

    #[inline(always)]
    fn retired_before(&self, position: usize) -> u64 {
        u64::from(self.retired_per_word.sum_before(position / 64) + self.retired_in_word_before(position))
    }

    #[inline(always)]
    fn retired_in_word_before(&self, position: usize) -> u32 {
        (self.retired[position / 64] & ((1 << (position % 64)) - 1)).count_ones()
    }

    /// Returns the weight that was there.
    #[inline(always)]
    fn retire(&mut self, position: usize) -> u64 {
        self.retired[position / 64] |= 1 << (position % 64);
        self.retired_per_word.add_one(position / 64);
        self.retired_count += 1;
        self.bytes.as_mut().map_or(1, |ledger| ledger.retire(position))
    }

    /// Renumbers the live positions from 0, and leaves room for as many references again.
    #[cold]
    fn compact(&mut self) {
        let mut count: u32 = 0;
        let before_word: Vec<u32> = (self.retired.iter())
            .map(|word| {
                count += word.count_ones();
                count - word.count_ones()
            })
            .collect();
        let mut latest: Vec<u32> = std::mem::take(&mut self.latest);
        let mut holes: Vec<u32> = std::mem::take(&mut self.holes).into_vec();
        for position in latest.iter_mut().filter(|position| **position != UNSEEN).chain(&mut holes) {
            *position -= before_word[*position as usize / 64] + self.retired_in_word_before(*position as usize);
        }
        self.latest = latest;
        self.holes = holes.into();
        self.next -= self.retired_count as usize;
        let room = (2 * self.latest.len() + 1).next_multiple_of(ROOM_STEP);
        self.retired = vec![0; room / 64];
        self.retired_per_word = PrefixCounts::zeros(room / 64);
        self.retired_count = 0;
        if let Some(ledger) = &mut self.bytes {
            let old: ByteLedger = std::mem::replace(
                ledger,
                ByteLedger { per_block: Fenwick::zeros(room / BYTE_BLOCK), ..ByteLedger::default() },
            );
            for weight in old.weights.into_iter().filter(|&weight| weight > 0) {
                ledger.push(weight);
            }
        }
    }
}

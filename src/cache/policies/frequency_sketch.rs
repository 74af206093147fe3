//! TinyLFU's estimate of how often each object has been used lately: a count-min sketch whose counters are halved now
//! and then.

use xxhash_rust::xxh3::xxh3_64;

use crate::trace::Id;

const ROWS: usize = 4;
const COUNTERS_PER_ENTRY: usize = 16;
/// An object's counters lie in one block, which is one line of the processor's cache.
const BLOCK: usize = 64;
const MAX_COUNT: u8 = 15;
const INCREMENTS_PER_ENTRY: u64 = 10;

pub(in crate::cache) struct FrequencySketch {
    blocks: Vec<[u8; BLOCK]>,
    increments: u64,
    /// The increments after which all counters are halved.
    pub(in crate::cache) period: u64,
}

impl FrequencySketch {
    /// For a cache of about this many entries.
    pub(in crate::cache) fn new(entries: usize) -> Self {
        let blocks = (entries.max(1) * COUNTERS_PER_ENTRY).div_ceil(BLOCK).next_power_of_two();
        Self { blocks: vec![[0; BLOCK]; blocks], increments: 0, period: entries.max(1) as u64 * INCREMENTS_PER_ENTRY }
    }

    /// How many entries it serves. It is a power of two.
    pub(in crate::cache) fn room(&self) -> usize {
        self.blocks.len() * BLOCK / COUNTERS_PER_ENTRY
    }

    /// The object's block, and a counter from each quarter of it.
    fn places(&self, id: Id) -> (usize, [usize; ROWS]) {
        const WIDTH: usize = BLOCK / ROWS;
        let hash = xxh3_64(&id.to_le_bytes());
        let block = (hash >> 32) as usize & (self.blocks.len() - 1);
        (block, std::array::from_fn(|row| row * WIDTH + (hash >> (8 * row)) as usize % WIDTH))
    }

    pub(in crate::cache) fn frequency(&self, id: Id) -> u8 {
        let (block, places) = self.places(id);
        places.into_iter().fold(MAX_COUNT, |least, place| least.min(self.blocks[block][place]))
    }

    pub(in crate::cache) fn count(&mut self, id: Id) {
        let (block, places) = self.places(id);
        let counters = &mut self.blocks[block];
        self.increments += u64::from(places.iter().any(|&place| counters[place] < MAX_COUNT));
        for place in places {
            counters[place] = MAX_COUNT.min(counters[place] + 1);
        }
        if self.increments >= self.period {
            self.blocks.as_flattened_mut().iter_mut().for_each(|counter| *counter /= 2);
            self.increments /= 2;
        }
    }
}

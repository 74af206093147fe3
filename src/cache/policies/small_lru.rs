//! LRU in bytes, for a cache so small that all it holds was used in the last 60,000 references.
//!
//! A curve in bytes replays dozens of such sizes, below that of its largest object. Here they touch no array by id, but
//! only the latest stretch of the trace, which stays in the processor's cache.

use crate::cache::CapacityUnit;
use crate::cache::simulation::{Misses, SimulationSetup};

const RING: usize = 1 << u16::BITS;
/// The window's length is checked after this many references.
const BLOCK: usize = 4096;

/// The stretch of the trace that holds the last use of every stored object.
struct Window {
    /// By position, wrapping around: the weight that is stored under this use, or 0.
    weights: Box<[u32; RING]>,
    oldest: usize,
    /// It may pass the capacity until [`Self::evict`].
    used: u64,
    capacity: u64,
}

impl Window {
    #[inline(always)]
    fn evict(&mut self) {
        while self.used > self.capacity {
            self.used -= u64::from(self.weights[self.oldest % RING]);
            self.oldest += 1;
        }
    }

    /// The weight that the use at `position` has left stored, or 0. Evicting can wait until this is asked.
    #[inline(always)]
    fn take(&mut self, position: usize) -> u32 {
        self.evict();
        if position >= self.oldest { std::mem::take(&mut self.weights[position % RING]) } else { 0 }
    }

    /// Whether another block fits in the ring after `now`.
    fn has_room(&mut self, now: usize) -> bool {
        self.evict();
        self.oldest = (self.oldest..now).find(|position| self.weights[position % RING] > 0).unwrap_or(now);
        now - self.oldest + BLOCK < RING
    }
}

/// What [`super::Lru`] would miss. `None` unless the references are plain gets in bytes, and the cache is small enough.
pub(in crate::cache) fn small_lru_misses(setup: SimulationSetup<'_>) -> Option<Misses> {
    let references = setup.references;
    let is_plain = setup.unit == CapacityUnit::Bytes && !references.has_lifetimes();
    let sizes = references.sizes_of_plain_gets().filter(|_| is_plain)?;
    let (gaps, scored_from) = (references.short_gaps(), setup.first_scored());
    let weights = vec![0; RING].into_boxed_slice().try_into().ok()?;
    let mut window = Window { weights, oldest: 0, used: 0, capacity: setup.capacity };
    let mut misses = Misses::default();
    for start in (0..sizes.len()).step_by(BLOCK) {
        window.has_room(start).then_some(())?;
        let (mut requests, mut bytes) = (0, 0);
        for (position, (&size, &gap)) in (start..start + BLOCK).zip(sizes[start..].iter().zip(&gaps[start..])) {
            // A gap of 0 wraps around, so that the processor has only one test to guess.
            let may_be_stored = usize::from(gap).wrapping_sub(1) < position - window.oldest;
            let mut weight = if may_be_stored { window.take(position - usize::from(gap)) } else { 0 };
            if weight == 0 {
                requests += u64::from(position >= scored_from);
                bytes += u64::from(position >= scored_from) * u64::from(size);
                let needed = u64::from(size.max(1));
                weight = u32::from(needed <= setup.capacity) * size.max(1);
                window.used += u64::from(weight);
                // As in `Lru::on_oversize`, for a miniature.
                if setup.capacity < setup.size && (setup.capacity + 1..=setup.size).contains(&needed) {
                    (window.oldest, window.used) = (position, 0);
                }
            }
            window.weights[position % RING] = weight;
        }
        misses.requests += requests;
        misses.bytes += u128::from(bytes);
    }
    Some(misses)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::progress::Progress;
    use crate::cache::policies::Lru;
    use crate::cache::simulation::replay;
    use crate::trace::{DenseTrace, Id};

    #[test]
    fn it_equals_a_replay_until_the_cache_outgrows_its_ring() {
        let draws = (0..300_000u64).map(|position| xxhash_rust::xxh3::xxh3_64(&position.to_le_bytes()));
        let trace: DenseTrace =
            draws.map(|draw| ((draw % (1 + (draw >> 40) % 90_000)) as Id, 1 << (draw >> 60).min(9))).collect();
        let setup = |size, share| {
            SimulationSetup::new(&trace, size, CapacityUnit::Bytes, 0).of_sample(share).running_from(5000)
        };
        for setup in [setup(1, 1.0), setup(300, 1.0), setup(2000, 0.1), setup(5_000_000, 1.0)] {
            assert_eq!(small_lru_misses(setup), replay(&mut Lru::new(setup), setup, &Progress::default(), None).ok());
        }
        assert_eq!(small_lru_misses(setup(15_000_000, 1.0)), None);
    }
}

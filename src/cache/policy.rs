//! The table of replacement policies.

use super::policies::{
    AdaptiveReplacement, Belady, Clock, Fifo, Lfu, Lru, Markers, Plru, Random, S3Fifo, Segmented, Sieve,
};
use super::simulation::{MissMarks, Misses, SimulationSetup, replay};
use crate::base::named::named_enum;
use crate::base::progress::{Cancelled, Progress};

named_enum! {
    /// A replacement policy. [`Named`](crate::Named) lists them, as `Policy::ALL`.
    #[derive(Default)]
    pub enum Policy {
        #[default]
        Lru = "lru", "LRU", "Evicts the object used longest ago";
        Arc = "arc", "ARC", "Balances recency against frequency, learning from what it evicted";
        Fifo = "fifo", "FIFO", "Evicts the object inserted longest ago";
        Clock = "clock", "CLOCK", "FIFO that gives a used object a second chance";
        Sieve = "sieve", "SIEVE", "Like CLOCK, but survivors stay where they are";
        S3Fifo = "s3fifo", "S3-FIFO", "A small queue filters out objects used only once";
        Slru = "slru", "SLRU", "Two LRU segments; a hit moves an object up";
        S4lru = "s4lru", "S4LRU", "Four LRU segments; a hit moves an object up one";
        Lfu = "lfu", "LFU", "Evicts the object used least often";
        Belady = "belady", "Belady", "Knows the future: no policy misses less when capacity counts objects";
        Random = "random", "Random", "Evicts any object";
        Markers = "markers", "Markers", "Evicts any object not used in the current phase";
        Plru = "plru", "PLRU", "Approximates LRU with a tree of bits, as processors do";
    }
}

named_enum! {
    /// What a cache's capacity counts.
    #[derive(Default)]
    pub enum CapacityUnit {
        #[default]
        Objects = "objects", "Objects", "Every object or block takes one place";
        Bytes = "bytes", "Bytes", "Every object takes its size in bytes";
    }
}

impl CapacityUnit {
    /// An empty object still takes a byte, or a cache could hold any number of them.
    #[inline]
    pub(crate) fn weight(self, size: u64) -> u64 {
        if self == Self::Bytes { size.max(1) } else { 1 }
    }
}

impl Policy {
    /// Runs one cache, starting empty, over all references. Each advances `progress` by one.
    pub(crate) fn simulate(self, setup: SimulationSetup<'_>, progress: &Progress) -> Result<Misses, Cancelled> {
        self.simulate_marking(setup, progress, None)
    }

    pub(crate) fn simulate_marking(
        self,
        setup: SimulationSetup<'_>,
        progress: &Progress,
        marks: Option<&mut MissMarks>,
    ) -> Result<Misses, Cancelled> {
        match self {
            Self::Lru => replay(Lru::new(setup), setup, progress, marks),
            Self::Arc => replay(AdaptiveReplacement::new(setup), setup, progress, marks),
            Self::Fifo => replay(Fifo::new(setup), setup, progress, marks),
            Self::Clock => replay(Clock::new(setup), setup, progress, marks),
            Self::Sieve => replay(Sieve::new(setup), setup, progress, marks),
            Self::S3Fifo => replay(S3Fifo::new(setup), setup, progress, marks),
            Self::Slru => replay(Segmented::new(setup, 2), setup, progress, marks),
            Self::S4lru => replay(Segmented::new(setup, 4), setup, progress, marks),
            Self::Lfu => replay(Lfu::new(setup), setup, progress, marks),
            Self::Belady => replay(Belady::new(setup), setup, progress, marks),
            Self::Random => replay(Random::new(setup), setup, progress, marks),
            Self::Markers => replay(Markers::new(setup), setup, progress, marks),
            Self::Plru => replay(Plru::new(setup), setup, progress, marks),
        }
    }
}

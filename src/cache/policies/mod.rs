//! One file per policy. `docs/traces.md` states the rules that they follow.

mod arc;
mod belady;
mod clock;
mod fifo;
mod lfu;
mod lru;
mod markers;
mod plru;
mod random;
mod s3fifo;
mod segmented;
mod sieve;

pub(super) use self::{
    arc::AdaptiveReplacement, belady::Belady, clock::Clock, fifo::Fifo, lfu::Lfu, lru::Lru, markers::Markers,
    plru::Plru, random::Random, s3fifo::S3Fifo, segmented::Segmented, sieve::Sieve,
};

//! One file per policy. `docs/policies.md` states the rules that they follow.

mod arc;
mod belady;
mod clock;
mod fifo;
mod frequency_sketch;
mod gdsf;
mod hill_climber;
mod lfu;
mod lirs;
mod lru;
mod markers;
mod plru;
mod random;
mod s3fifo;
mod segmented;
mod sieve;
mod small_lru;
mod two_queues;
mod window_tiny_lfu;

pub(super) use self::{
    arc::AdaptiveReplacement, belady::Belady, clock::Clock, fifo::Fifo, frequency_sketch::FrequencySketch, gdsf::Gdsf,
    hill_climber::HillClimber, lfu::Lfu, lirs::Lirs, lru::Lru, markers::Markers, plru::Plru, random::Random,
    s3fifo::S3Fifo, segmented::Segmented, sieve::Sieve, small_lru::small_lru_misses, two_queues::TwoQueues,
    window_tiny_lfu::WindowTinyLfu,
};

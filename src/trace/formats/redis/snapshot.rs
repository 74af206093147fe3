//! What a snapshot says of the keys that a Redis held before its log began.

use foldhash::HashMap;

use crate::trace::request::Key;
use crate::trace::sampling::{Rate, Sampler};
use crate::trace::server::SNAPSHOT_SAMPLER_SEED;

/// A key that the server is known to hold.
#[derive(Clone, Copy)]
pub(in crate::trace::formats) struct HeldKey {
    pub(in crate::trace::formats) key: Key,
    pub(in crate::trace::formats) database: u64,
    /// Key plus value.
    pub(in crate::trace::formats) size: u64,
    /// From the start of the log, in nanoseconds.
    pub(in crate::trace::formats) expires_after: Option<u64>,
}

pub(super) struct Snapshot {
    sampler: Sampler,
    rate: Rate,
    /// For the keys whose value has not been replaced since.
    pub(super) sizes: HashMap<Key, u64>,
}

impl Snapshot {
    pub(super) fn new(key_share: f64) -> Self {
        Self { sampler: Sampler::new(SNAPSHOT_SAMPLER_SEED), rate: Rate::new(key_share), sizes: HashMap::default() }
    }

    /// Whether it would have had this key, if the server had.
    pub(super) fn covers(&self, key: Key) -> bool {
        self.sampler.rank(key) < self.rate
    }
}

//! What a recording knows of its server, beside the requests.

use serde::{Deserialize, Serialize};

use super::redis_layout::RedisServer;
use super::request::Request;
use crate::base::named::named_enum;

/// The header, the CAS number, the key's closing zero and the value's line ending.
pub(crate) const MEMCACHED_ITEM_OVERHEAD: u64 = 48 + 8 + 1 + 2;
/// Redis's LFU counter for a new key, which keeps it from being the first to go. It then rises ever more rarely.
pub(crate) const FIRST_FREQUENCY: u8 = 5;
/// `lfu-log-factor`.
const LOG_FACTOR: u32 = 10;
/// The sampler's seed for a sample that was drawn before its trace is read.
pub(crate) const SNAPSHOT_SAMPLER_SEED: u64 = 0;

/// One in so many uses raises an LFU counter.
#[inline]
pub(crate) fn odds_of_counting(frequency: u8) -> u32 {
    u32::from(frequency.saturating_sub(FIRST_FREQUENCY)) * LOG_FACTOR + 1
}

/// The server that a recording was made of.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ServerFacts {
    /// Such as `Redis 7.0.15`.
    pub(crate) software: String,
    /// As the server names it, or empty.
    pub(crate) policy: String,
    /// In bytes.
    pub(crate) limit: Option<u64>,
    /// `None` for memcached.
    pub(crate) layout: Option<RedisServer>,
    pub(crate) fit: Option<MemoryFit>,
    /// memcached gives every slab class a first page, even once it is full.
    pub(crate) bytes_past_limit: u64,
}

/// What makes our model of a Redis's memory add up to what that server reported.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MemoryFit {
    /// What it takes with no keys.
    pub(crate) fixed_bytes: u64,
    /// What a key takes, as a multiple of what its layout says.
    pub(crate) scale: f64,
}

impl MemoryFit {
    /// `modelled` is what the layout gives for all keys of a server that has `used` so much.
    pub(crate) fn new(used: u64, when_empty: u64, modelled: f64) -> Self {
        // A larger difference has another cause, such as scripts or one huge key, and does not grow with the keys.
        let scale: f64 = (used.saturating_sub(when_empty) as f64 / modelled.max(1.0)).clamp(0.8, 1.25);
        Self { fixed_bytes: (used as f64 - scale * modelled) as u64, scale }
    }
}

named_enum! {
    /// What the order of a cache's seeds says of them.
    pub(crate) enum SeedOrder {
        Recency = "recency", "Recency", "The key that has been idle longest comes first";
        Frequency = "frequency", "Frequency", "The key with the lowest LFU counter comes first";
    }
}

/// A trace that has this begins with the keys that its cache held: its *seeds*.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Seeding {
    pub(crate) order: SeedOrder,
    /// Whether the cache had room to spare, so that no larger one would have held more.
    pub(crate) is_complete: bool,
}

/// A key that a cache held when its trace began.
#[derive(Clone, Copy)]
pub(crate) struct Seed {
    /// A write, at the time of the key's last use.
    pub(crate) request: Request,
    /// Redis's LFU counter, or what that would be.
    pub(crate) frequency: Option<u8>,
}

/// A server's own count of its lookups, from the start of a recording.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Lookups {
    pub(crate) hits: u64,
    pub(crate) misses: u64,
}

impl Lookups {
    pub(crate) fn since(self, earlier: Self) -> Self {
        Self { hits: self.hits.saturating_sub(earlier.hits), misses: self.misses.saturating_sub(earlier.misses) }
    }

    /// `None` if there were none.
    pub(crate) fn miss_ratio(self) -> Option<f64> {
        let all: f64 = self.hits as f64 + self.misses as f64;
        (all > 0.0).then(|| self.misses as f64 / all)
    }
}

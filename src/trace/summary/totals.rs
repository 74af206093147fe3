//! What a trace holds: counts, and the small distributions that show its character.

use serde::{Deserialize, Serialize};

use super::census::Census;
use super::unlimited::Unlimited;
use crate::trace::decode::tally::Tally;

/// The figures of a key-value trace in which only gets are scored: its sets, deletes and TTLs, and how a cache of
/// unlimited size fares on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Operations {
    pub(crate) sets: u64,
    pub(crate) deletes: u64,
    /// The requests that give a TTL.
    pub(crate) ttls: u64,
    /// Whether the figures below are scaled up from a sample.
    pub(crate) is_estimated: bool,
    pub(crate) expired: u64,
    /// The gets that miss in a cache of any size.
    pub(crate) unavoidable_misses: u64,
    /// The most that is ever stored and neither deleted nor expired.
    pub(crate) peak_objects: u64,
    pub(crate) peak_bytes: Option<u64>,
    /// See [`Unlimited::has_unfilled_misses`].
    pub(crate) has_unfilled_misses: bool,
}

impl Operations {
    /// `unlimited` covers a `share` of the objects.
    pub(crate) fn new(tally: &Tally, unlimited: Unlimited, share: f64, has_sizes: bool) -> Self {
        let counted = Self { sets: tally.writes, deletes: tally.deletes, ttls: tally.with_ttl, ..Self::default() };
        counted.with_unlimited(unlimited, share, has_sizes)
    }

    pub(crate) fn with_unlimited(self, unlimited: Unlimited, share: f64, has_sizes: bool) -> Self {
        let scaled = |count: u64| (count as f64 / share).round() as u64;
        Self {
            is_estimated: share < 1.0,
            expired: scaled(unlimited.expired),
            unavoidable_misses: scaled(unlimited.misses),
            peak_objects: scaled(unlimited.peak_objects),
            peak_bytes: has_sizes.then(|| scaled(unlimited.peak_bytes)),
            has_unfilled_misses: unlimited.has_unfilled_misses,
            ..self
        }
    }
}

/// The statistics of a trace that do not depend on a policy or a cache size: counts of requests, objects and bytes, and
/// the distributions of popularity, size and request rate.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Summary {
    /// Requests in the file, before they are split into blocks.
    pub(crate) records: u64,
    /// The references that are scored, after splitting.
    pub(crate) requests: u64,
    pub(crate) objects: u64,
    pub(crate) objects_seen_once: u64,
    /// Whether the figures about objects are scaled up from a sample.
    pub(crate) is_estimated: bool,
    pub(crate) bytes: Option<u64>,
    pub(crate) unique_bytes: Option<u64>,
    pub(crate) seconds: Option<f64>,
    pub(crate) read_share: Option<f64>,
    pub(crate) operations: Option<Operations>,
    /// The references that fill the cache unscored, and how many objects are first used after them.
    pub(crate) warm_up: Option<(u64, u64)>,
    /// What the cache that served the log missed, if the log shows that.
    pub(crate) recorded_miss_ratio: Option<f64>,
    /// Rank and references.
    pub(crate) popularity: Vec<[f64; 2]>,
    /// The lower edge of each power-of-two range of sizes, and its requests.
    pub(crate) sizes: Vec<[f64; 2]>,
    /// Seconds since the start, and requests per second.
    pub(crate) rates: Vec<[f64; 2]>,
}

impl Summary {
    pub(crate) fn mean_object_bytes(&self) -> Option<f64> {
        self.unique_bytes.map(|bytes| bytes as f64 / self.objects as f64)
    }

    /// `census` covers a `share` of the objects.
    pub(crate) fn new(tally: &Tally, mut census: Census, share: f64, has_sizes: bool) -> Self {
        census.references.retain(|&count| count > 0);
        let scaled = |count: u64| (count as f64 / share).round() as u64;
        let used = || (0..tally.by_size.len()).filter(|&power| tally.by_size[power] > 0);
        // Empty ranges of sizes are kept between the smallest and the largest that have requests.
        let sizes = match (used().next(), used().next_back()) {
            (Some(low), Some(high)) if has_sizes => {
                (low..=high).map(|power| [2f64.powi(power as i32), tally.by_size[power] as f64]).collect()
            }
            _ => Vec::new(),
        };
        let most_objects: u64 = tally.references + scaled(tally.seeds);
        let seen_once = census.references.iter().filter(|&&count| count == 1).count();
        Self {
            records: tally.requests,
            requests: tally.references,
            objects: scaled(census.references.len() as u64).clamp(1, most_objects.max(1)),
            objects_seen_once: scaled(seen_once as u64).min(most_objects),
            is_estimated: share < 1.0,
            bytes: has_sizes.then_some(tally.bytes.min(u64::MAX.into()) as u64),
            unique_bytes: has_sizes.then(|| scaled(census.unique_bytes)),
            seconds: tally.seconds(),
            read_share: (tally.reads + tally.writes + tally.deletes > 0)
                .then(|| tally.reads as f64 / tally.requests as f64),
            sizes,
            rates: tally.rates(),
            operations: None,
            warm_up: None,
            recorded_miss_ratio: None,
            popularity: census.popularity(1.0 / share),
        }
    }

    /// The scored requests, or about their bytes.
    pub(crate) fn scored_traffic(&self, counts_bytes: bool, block_bytes: Option<f64>) -> f64 {
        let mean_bytes: Option<f64> = block_bytes.or(self.bytes.map(|bytes| bytes as f64 / self.records.max(1) as f64));
        self.requests as f64 * mean_bytes.filter(|_| counts_bytes).unwrap_or(1.0)
    }

    /// Whether most objects are deleted or expire within the trace.
    pub(crate) fn turns_over(&self) -> bool {
        self.operations.is_some_and(|found| 2 * (found.deletes + found.expired) >= self.objects)
    }

    /// The miss ratio of an infinite cache.
    pub(crate) fn cold_miss_ratio(&self) -> f64 {
        let first_uses = self.warm_up.map_or(self.objects, |(_, first_uses)| first_uses);
        let misses = self.operations.map_or(first_uses, |operations| operations.unavoidable_misses);
        (misses as f64 / self.requests.max(1) as f64).min(1.0)
    }
}

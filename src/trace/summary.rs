//! What a trace holds: counts, and the small distributions that show its character.

use serde::{Deserialize, Serialize};

use super::request::{Op, Request};
use super::run::{Record, Run, in_nanos};
use super::{Census, SizeCount, Span, Unlimited};

const RATE_BINS: usize = 128;

/// Counts kept while a trace streams by. They cover every request, sampled or not.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    pub(crate) references: u64,
    pub(super) zero_sized: u64,
    pub(super) requests: u64,
    reads: u64,
    writes: u64,
    pub(super) deletes: u64,
    pub(crate) with_ttl: u64,
    bytes: u128,
    by_size: [u64; 65],
    first_nanos: Option<i128>,
    earliest: i64,
    latest: i64,
    /// Each bin spans `1 << bin_shift` nanoseconds, and bins merge in pairs as time goes on.
    by_time: [u64; RATE_BINS],
    bin_shift: u32,
    /// The time that was looked up last, and its bin. Many requests share one time.
    last_bin: Option<(i128, usize)>,
}

impl Default for Tally {
    fn default() -> Self {
        Self {
            references: 0,
            zero_sized: 0,
            requests: 0,
            reads: 0,
            writes: 0,
            deletes: 0,
            with_ttl: 0,
            bytes: 0,
            by_size: [0; 65],
            first_nanos: None,
            earliest: 0,
            latest: 0,
            by_time: [0; RATE_BINS],
            bin_shift: 0,
            last_bin: None,
        }
    }
}

impl Tally {
    #[inline(always)]
    pub(super) fn count(&mut self, request: &Request, references: u64) {
        // The repeat count of a request that touches no block has passed no limit, so it is capped here.
        let repeats: u64 = request.repeats.min(references.max(1));
        self.references += references;
        self.requests += repeats;
        self.reads += repeats * u64::from(request.op == Op::Read);
        self.writes += repeats * u64::from(request.op == Op::Write);
        self.deletes += repeats * u64::from(request.op == Op::Delete);
        self.with_ttl += repeats * u64::from(request.ttl.nanos().is_some());
        self.zero_sized += u64::from(request.size == 0);
        self.bytes += u128::from(request.size) * u128::from(repeats);
        self.by_size[request.size.max(1).ilog2() as usize] += repeats;
        if let Some(nanos) = request.nanos {
            let known: Option<usize> = self.last_bin.filter(|&(last, _)| last == nanos).map(|(_, bin)| bin);
            self.by_time[known.unwrap_or_else(|| self.time_bin(nanos))] += repeats;
        }
    }

    #[inline]
    pub(super) fn count_run(&mut self, run: &Run<'_, impl Record>) {
        let SizeCount { references, bytes, smallest, largest } = run.sizes;
        self.references += references;
        self.requests += references;
        self.bytes += bytes;
        if smallest.ilog2() == largest.ilog2() {
            self.by_size[largest.ilog2() as usize] += references;
        } else {
            run.requests().for_each(|plain| self.by_size[plain.size.max(1).ilog2() as usize] += 1);
        }
        self.first_nanos = self.first_nanos.or(run.requests().next().map(|plain| in_nanos(plain.seconds)));
        // The latest goes first, as it can widen the bins.
        let last_bin: usize = self.time_bin(in_nanos(run.latest));
        if self.time_bin(in_nanos(run.earliest)) == last_bin {
            self.by_time[last_bin] += references;
        } else {
            run.requests().for_each(|plain| self.by_time[self.time_bin(in_nanos(plain.seconds))] += 1);
        }
    }

    #[inline]
    fn time_bin(&mut self, nanos: i128) -> usize {
        let since_first: i64 =
            (nanos - *self.first_nanos.get_or_insert(nanos)).clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        self.earliest = self.earliest.min(since_first);
        self.latest = self.latest.max(since_first);
        while self.latest >> self.bin_shift >= RATE_BINS as i64 {
            self.by_time = std::array::from_fn(|bin| self.by_time.iter().skip(2 * bin).take(2).sum());
            self.bin_shift += 1;
        }
        self.last_bin.insert((nanos, (since_first.max(0) >> self.bin_shift) as usize)).1
    }

    pub(crate) fn span(&self) -> Span {
        Span { references: self.references, nanos: self.latest as u64 }
    }

    pub(crate) fn has_operations(&self) -> bool {
        self.writes + self.deletes + self.with_ttl > 0
    }

    /// The requests that are neither reads, writes nor deletes.
    pub(super) fn unclassified(&self) -> u64 {
        self.requests - self.reads - self.writes - self.deletes
    }

    /// Requests per second over time. The last bin is left out, as it is only part full.
    fn rates(&self) -> Vec<[f64; 2]> {
        let filled: &[u64] = &self.by_time[..(self.latest >> self.bin_shift) as usize];
        // With a coarse clock most bins are empty, so neighbours are merged to give a steady rate.
        let merged =
            (filled.len() / filled.iter().filter(|&&count| count > 0).count().max(1)).clamp(1, 16).next_power_of_two();
        let seconds = (1u64 << self.bin_shift) as f64 * merged as f64 / 1e9;
        filled
            .chunks_exact(merged)
            .enumerate()
            .map(|(bin, counts)| [bin as f64 * seconds, counts.iter().sum::<u64>() as f64 / seconds])
            .collect()
    }
}

/// What a trace's operations do, where only gets are scored.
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
        let scaled = |count: u64| (count as f64 / share).round() as u64;
        Self {
            sets: tally.writes,
            deletes: tally.deletes,
            ttls: tally.with_ttl,
            is_estimated: share < 1.0,
            expired: scaled(unlimited.expired),
            unavoidable_misses: scaled(unlimited.misses),
            peak_objects: scaled(unlimited.peak_objects),
            peak_bytes: has_sizes.then(|| scaled(unlimited.peak_bytes)),
            has_unfilled_misses: unlimited.has_unfilled_misses,
        }
    }
}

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
        let powers =
            used().next().filter(|_| has_sizes).zip(used().next_back()).into_iter().flat_map(|(low, high)| low..=high);
        Self {
            records: tally.requests,
            requests: tally.references,
            objects: scaled(census.references.len() as u64).clamp(1, tally.references.max(1)),
            objects_seen_once: scaled(census.references.iter().filter(|&&count| count == 1).count() as u64)
                .min(tally.references),
            is_estimated: share < 1.0,
            bytes: has_sizes.then_some(tally.bytes.min(u64::MAX.into()) as u64),
            unique_bytes: has_sizes.then(|| scaled(census.unique_bytes)),
            seconds: tally.first_nanos.map(|_| (tally.latest as f64 - tally.earliest as f64) / 1e9),
            read_share: (tally.reads + tally.writes + tally.deletes > 0)
                .then(|| tally.reads as f64 / tally.requests as f64),
            sizes: powers.map(|power| [2f64.powi(power as i32), tally.by_size[power] as f64]).collect(),
            rates: tally.rates(),
            operations: None,
            warm_up: None,
            popularity: census.popularity(1.0 / share),
        }
    }

    /// The miss ratio of an infinite cache.
    pub(crate) fn cold_miss_ratio(&self) -> f64 {
        let first_uses: u64 = self.warm_up.map_or(self.objects, |(_, first_uses)| first_uses);
        let misses: u64 = self.operations.map_or(first_uses, |operations| operations.unavoidable_misses);
        (misses as f64 / self.requests.max(1) as f64).min(1.0)
    }
}

//! Counts of a trace's requests, kept while it is decoded.

use super::run::{Record, Run, in_nanos};
use super::sorter::Sorted;
use crate::trace::batch::SizeCount;
use crate::trace::clock::slices::Span;
use crate::trace::request::{Op, Request};

const RATE_BINS: usize = 128;

/// Counts kept while a trace streams by. They cover every request, sampled or not.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    pub(crate) references: u64,
    /// They are in none of the other counts.
    pub(crate) seeds: u64,
    pub(crate) zero_sized: u64,
    pub(crate) requests: u64,
    pub(crate) reads: u64,
    pub(crate) writes: u64,
    pub(crate) deletes: u64,
    pub(crate) with_ttl: u64,
    /// For each power of two of nanoseconds, the last TTL in that range and how many there are.
    ttls: [(u64, u64); 64],
    pub(crate) sorted: Sorted,
    pub(crate) bytes: u128,
    pub(crate) by_size: [u64; 65],
    pub(crate) first_nanos: Option<i128>,
    /// Since the first request.
    earliest: i128,
    latest: i128,
    /// Each bin spans `1 << bin_shift` nanoseconds, and bins merge in pairs as time goes on.
    /// One more takes the requests that are timed before the first, which would pass for a burst at the start.
    by_time: [u64; RATE_BINS + 1],
    bin_shift: u32,
    /// The time that was looked up last, and its bin. Many requests share one time.
    last_bin: Option<(i128, usize)>,
}

impl Default for Tally {
    fn default() -> Self {
        Self {
            references: 0,
            seeds: 0,
            zero_sized: 0,
            requests: 0,
            reads: 0,
            writes: 0,
            deletes: 0,
            with_ttl: 0,
            ttls: [(0, 0); 64],
            sorted: Sorted::default(),
            bytes: 0,
            by_size: [0; 65],
            first_nanos: None,
            earliest: 0,
            latest: 0,
            by_time: [0; RATE_BINS + 1],
            bin_shift: 0,
            last_bin: None,
        }
    }
}

impl Tally {
    #[inline(always)]
    pub(crate) fn count(&mut self, request: &Request, references: u64) {
        // The repeat count of a request that touches no block has passed no limit, so it is capped here.
        let repeats: u64 = request.repeats.min(references.max(1));
        self.references += references;
        self.requests += repeats + u64::from(request.refills);
        self.reads += repeats * u64::from(request.op == Op::Read);
        self.writes += repeats * u64::from(request.op == Op::Write) + u64::from(request.refills);
        self.deletes += repeats * u64::from(request.op == Op::Delete);
        if let Some(nanos) = request.ttl.nanos() {
            self.with_ttl += repeats;
            let range = &mut self.ttls[nanos.max(1).ilog2() as usize];
            *range = (nanos, range.1 + repeats);
        }
        self.zero_sized += u64::from(request.size == 0);
        self.bytes += u128::from(request.size) * u128::from(repeats);
        self.by_size[request.size.max(1).ilog2() as usize] += repeats;
        if let Some(nanos) = request.nanos {
            let known: Option<usize> = self.last_bin.filter(|&(last, _)| last == nanos).map(|(_, bin)| bin);
            self.by_time[known.unwrap_or_else(|| self.time_bin(nanos))] += repeats;
        }
    }

    #[inline]
    pub(crate) fn count_run(&mut self, run: &Run<'_, impl Record>) {
        let SizeCount { references, bytes, smallest, largest } = run.sizes;
        self.references += references;
        self.requests += references;
        self.bytes += bytes;
        if smallest.ilog2() == largest.ilog2() {
            self.by_size[largest.ilog2() as usize] += references;
        } else {
            for plain in run.requests() {
                self.by_size[plain.size.max(1).ilog2() as usize] += 1;
            }
        }
        self.first_nanos = self.first_nanos.or(run.requests().next().map(|plain| in_nanos(plain.seconds)));
        // The latest goes first, as it can widen the bins.
        let last_bin: usize = self.time_bin(in_nanos(run.latest));
        if self.time_bin(in_nanos(run.earliest)) == last_bin {
            self.by_time[last_bin] += references;
        } else {
            for plain in run.requests() {
                self.by_time[self.time_bin(in_nanos(plain.seconds))] += 1;
            }
        }
    }

    #[inline]
    fn time_bin(&mut self, nanos: i128) -> usize {
        let since_first: i128 = nanos - *self.first_nanos.get_or_insert(nanos);
        self.earliest = self.earliest.min(since_first);
        self.latest = self.latest.max(since_first);
        while self.latest >> self.bin_shift >= RATE_BINS as i128 {
            self.by_time = std::array::from_fn(|bin| self.by_time[..RATE_BINS].iter().skip(2 * bin).take(2).sum());
            self.bin_shift += 1;
        }
        let bin: usize = if since_first < 0 { RATE_BINS } else { (since_first >> self.bin_shift) as usize };
        self.last_bin.insert((nanos, bin)).1
    }

    /// From the earliest request to the latest. `None` if there are no times.
    pub(crate) fn seconds(&self) -> Option<f64> {
        self.first_nanos.map(|_| (self.latest - self.earliest) as f64 / 1e9)
    }

    pub(crate) fn span(&self) -> Span {
        Span::new(self.references, self.latest)
    }

    /// A TTL that about half of the others exceed, in seconds.
    pub(crate) fn typical_ttl(&self) -> Option<f64> {
        let mut shorter = 0;
        let reaches_half = |&&(_, count): &&(u64, u64)| {
            shorter += count;
            2 * shorter > self.with_ttl
        };
        self.ttls.iter().find(reaches_half).map(|&(nanos, _)| nanos as f64 / 1e9)
    }

    pub(crate) fn has_operations(&self) -> bool {
        self.writes + self.deletes + self.with_ttl > 0
    }

    /// The requests that are neither reads, writes nor deletes.
    pub(crate) fn unclassified(&self) -> u64 {
        self.requests - self.reads - self.writes - self.deletes
    }

    /// Requests per second over time. The last bin is left out, as it is only part full.
    pub(crate) fn rates(&self) -> Vec<[f64; 2]> {
        let filled: &[u64] = &self.by_time[..(self.latest >> self.bin_shift) as usize];
        // With a coarse clock most bins are empty, so neighbours are merged to give a steady rate.
        let merged =
            (filled.len() / filled.iter().filter(|&&count| count > 0).count().max(1)).clamp(1, 16).next_power_of_two();
        let seconds = 2f64.powi(self.bin_shift as i32) * merged as f64 / 1e9;
        filled
            .chunks_exact(merged)
            .enumerate()
            .map(|(bin, counts)| [bin as f64 * seconds, counts.iter().sum::<u64>() as f64 / seconds])
            .collect()
    }
}

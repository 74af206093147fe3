//! LRU's misses at every size, counted from stack distances while a trace or a sample of it streams by.

use std::sync::OnceLock;

use multiversion::multiversion;

use super::censoring::{Censoring, Survival};
use super::histogram::{Histogram, LogBins};
use crate::base::prefetch::LOOKAHEAD;
use crate::cache::{CapacityUnit, StackDistances, smallest_size_holding};
use crate::mrc::estimate::{MissEstimate, RequestsAndBytes, error_from_parts};
use crate::mrc::recorded::InMemoryTrace;
use crate::trace::{Action, DenseTrace, Id, Key, NumberedBatch, Rate, Reference, Sampler};

/// The most steps that a curve keeps, where there can be one for each reference.
const EXACT_STEPS: usize = 1 << 19;
const SAMPLED_STEPS: usize = 1 << 15;

/// The scored traffic of one stack, by the smallest size at which it hits.
#[derive(Clone)]
pub(super) struct HitCounts {
    hits: Histogram,
    all: RequestsAndBytes,
    censoring: Censoring,
}

impl HitCounts {
    fn new(unit: CapacityUnit, is_sampled: bool) -> Self {
        Self::with(match (is_sampled, unit) {
            (true, _) => Histogram::sparse(SAMPLED_STEPS),
            (false, CapacityUnit::Objects) => Histogram::Dense(Vec::new()),
            (false, CapacityUnit::Bytes) => Histogram::sparse(EXACT_STEPS),
        })
    }

    /// Quicker to fill, for a curve whose every step need not show.
    pub(super) fn coarse(unit: CapacityUnit, is_sampled: bool) -> Self {
        let is_dense = unit == CapacityUnit::Objects && !is_sampled;
        if is_dense { Self::with(Histogram::Dense(Vec::new())) } else { Self::binned() }
    }

    /// It takes little memory, however deep the stack is.
    pub(super) fn binned() -> Self {
        Self::with(Histogram::Binned(LogBins::default()))
    }

    fn with(hits: Histogram) -> Self {
        Self { hits, all: RequestsAndBytes::default(), censoring: Censoring::default() }
    }

    /// Counts a request of a sample that has a `share` of the keys. It stands for many, each that much further apart.
    /// `depth` is that of the stack before it.
    #[inline]
    pub(super) fn count(&mut self, distance: Option<u64>, depth: u64, bytes: u64, share: f64) {
        let traffic = RequestsAndBytes { requests: 1.0 / share, bytes: bytes as f64 / share };
        self.all += traffic;
        match distance {
            Some(distance) => self.hits.add(smallest_size_holding(distance, share), traffic),
            None => self.censoring.add(smallest_size_holding(depth, share), traffic, self.all.requests),
        }
    }

    /// `None` as soon as the stack stops being exact. Otherwise it comes with the size from which it is.
    fn of_references(references: &DenseTrace, unit: CapacityUnit, share: f64, is_coarse: bool) -> Option<(Self, u64)> {
        let mut stack = StackDistances::new(unit);
        let mut counts = Self::new(unit, share < 1.0 || (is_coarse && unit == CapacityUnit::Bytes));
        let warm_up = references.warm_up();
        for (position, &id) in references.ids().iter().enumerate() {
            prefetch_ahead(&stack, references.ids(), position);
            let (action, depth) = (references.action(position), stack.depth());
            let distance = stack.apply(id, action, unit.weight(references.size(position)), true);
            stack.exact_from()?;
            if action.is_scored() && position >= warm_up {
                counts.count(distance, depth, references.request_size(position), share);
            }
        }
        Some((counts.finished(&stack, share), stack.exact_from()?))
    }

    pub(super) fn finished(mut self, stack: &StackDistances, share: f64) -> Self {
        self.hits.accumulate();
        self.censoring.last_depth = smallest_size_holding(stack.depth(), share);
        self
    }

    pub(super) fn all(&self) -> RequestsAndBytes {
        self.all
    }

    /// Only once it is finished.
    pub(super) fn missed_at(&self, size: u64) -> RequestsAndBytes {
        self.all - self.hits.hits_at(size)
    }
}

/// A stack, and what has been counted of it.
#[derive(Clone)]
struct CountedStack {
    stack: StackDistances,
    counts: HitCounts,
}

/// Follows LRU's stack batch by batch, and ends as an [`LruCurve`].
#[derive(Clone)]
pub(in crate::mrc) struct LruCounter {
    unit: CapacityUnit,
    sampler: Sampler,
    scores_only_gets: bool,
    whole: CountedStack,
    /// One for each part of a sample. An exact curve has none.
    parts: Vec<CountedStack>,
    /// Those of the last batch. It is kept for its allocation.
    distances: Vec<Option<u64>>,
}

impl LruCounter {
    pub(in crate::mrc) fn new(unit: CapacityUnit, sampler: Sampler, is_sampled: bool, scores_only_gets: bool) -> Self {
        let whole = CountedStack { stack: StackDistances::new(unit), counts: HitCounts::new(unit, is_sampled) };
        let parts = vec![whole.clone(); if is_sampled { Sampler::PARTS } else { 0 }];
        Self { unit, sampler, scores_only_gets, whole, parts, distances: Vec::new() }
    }

    pub(in crate::mrc) fn is_sampled(&self) -> bool {
        !self.parts.is_empty()
    }

    /// Whether what it has counted so far equals a replay, at least from some size on.
    pub(in crate::mrc) fn is_exact(&self) -> bool {
        self.whole.stack.exact_from().is_some()
    }

    /// The batch holds the keys that pass `rate`.
    pub(in crate::mrc) fn add(&mut self, batch: NumberedBatch<'_>, rate: Rate) {
        if self.unit == CapacityUnit::Objects && !self.scores_only_gets && !self.is_sampled() {
            return self.add_plain(batch);
        }
        let share = rate.share();
        let mut first_real_sizes = batch.first_real_sizes.iter().peekable();
        for (index, (&reference, &id)) in batch.references.iter().zip(batch.ids).enumerate() {
            prefetch_ahead(&self.whole.stack, batch.ids, index);
            let action = if self.scores_only_gets { reference.action() } else { Action::Get };
            let weight = self.unit.weight(reference.size());
            let has_first_real_size = first_real_sizes.next_if_eq(&&index).is_some();
            let follow = |CountedStack { stack, counts }: &mut CountedStack, share: f64| {
                if has_first_real_size {
                    stack.resize(id, weight);
                }
                let depth = stack.depth();
                let distance = stack.apply(id, action, weight, reference.is_size_known());
                if action.is_scored() && index >= batch.warm_up {
                    counts.count(distance, depth, reference.size(), share);
                }
            };
            follow(&mut self.whole, share);
            if !self.parts.is_empty() {
                follow(&mut self.parts[self.sampler.part(reference.key)], share / Sampler::PARTS as f64);
            }
        }
    }

    /// The commonest case. Distances come first and counts after, so that each loop can prefetch for itself.
    fn add_plain(&mut self, batch: NumberedBatch<'_>) {
        let CountedStack { stack, counts: HitCounts { hits, all, censoring } } = &mut self.whole;
        let mut depth = stack.depth();
        measure_all(stack, batch.ids, &mut self.distances);
        depth += self.distances[..batch.warm_up].iter().filter(|distance| distance.is_none()).count() as u64;
        let measured = batch.references.iter().zip(&self.distances);
        for (index, (reference, distance)) in measured.enumerate().skip(batch.warm_up) {
            hits.prefetch(self.distances.get(index + 2 * LOOKAHEAD).copied().flatten().unwrap_or(0));
            let traffic = traffic_of(*reference);
            *all += traffic;
            if let Some(distance) = *distance {
                hits.add(distance, traffic);
            } else {
                censoring.add(depth, traffic, all.requests);
                depth += 1;
            }
        }
    }

    /// For a key that has left the sample.
    pub(in crate::mrc) fn forget(&mut self, key: Key, id: Id) {
        self.whole.stack.forget(id);
        if let Some(part) = self.parts.get_mut(self.sampler.part(key)) {
            part.stack.forget(id);
        }
    }

    /// `rate` is the one that the sample has ended at.
    pub(in crate::mrc) fn finish(self, rate: Rate) -> LruCurve {
        let exact_from = self.whole.stack.exact_from();
        let finish = |counted: CountedStack| counted.counts.finished(&counted.stack, rate.share());
        let parts = self.parts.into_iter().map(finish).collect();
        LruCurve { parts, exact_from, ..LruCurve::of_counts(finish(self.whole), rate) }
    }
}

#[inline]
fn traffic_of(reference: Reference) -> RequestsAndBytes {
    // A signed number becomes a float in one instruction, and no size reaches the sign bit.
    RequestsAndBytes { requests: 1.0, bytes: reference.size() as i64 as f64 }
}

#[inline(always)]
pub(super) fn prefetch_ahead(stack: &StackDistances, ids: &[Id], index: usize) {
    if let Some(&later) = ids.get(index + 2 * LOOKAHEAD) {
        stack.prefetch(later);
        stack.prefetch_position(ids[index + LOOKAHEAD / 2]);
    }
}

/// Replaces `distances` by that of each id. Counting bits is much of it, which not every x86-64 does in one step.
#[multiversion(targets("x86_64+avx2+bmi2+popcnt", "x86_64+popcnt"))]
fn measure_all(stack: &mut StackDistances, ids: &[Id], distances: &mut Vec<Option<u64>>) {
    distances.clear();
    for (index, &id) in ids.iter().enumerate() {
        prefetch_ahead(stack, ids, index);
        distances.push(stack.access(id, 1));
    }
}

/// LRU's misses at every size.
pub(in crate::mrc) struct LruCurve {
    whole: HitCounts,
    parts: Vec<HitCounts>,
    rate: Rate,
    exact_from: Option<u64>,
    survival: OnceLock<Survival>,
}

impl LruCurve {
    /// One that claims to equal a replay at no size.
    pub(super) fn of_counts(whole: HitCounts, rate: Rate) -> Self {
        Self { whole, parts: Vec::new(), rate, exact_from: None, survival: OnceLock::new() }
    }

    /// From a trace in memory, unless its stack is exact at no size.
    ///
    /// This can succeed where streaming failed: in memory, a reference that gave no size has that of a later one.
    pub(in crate::mrc) fn of_trace(trace: &InMemoryTrace) -> Option<Self> {
        Self::counted(trace, false)
    }

    /// The same, with no more steps in bytes than a sample's curve has.
    pub(in crate::mrc) fn coarse_of_trace(trace: &InMemoryTrace) -> Option<Self> {
        Self::counted(trace, true)
    }

    fn counted(trace: &InMemoryTrace, is_coarse: bool) -> Option<Self> {
        if trace.references.has_lifetimes() {
            return None;
        }
        let (unit, share) = (trace.options.unit, trace.share());
        let (whole, exact_from) = HitCounts::of_references(&trace.references, unit, share, is_coarse)?;
        let of_part = |part| Some(HitCounts::of_references(part, unit, share / Sampler::PARTS as f64, is_coarse)?.0);
        let parts = trace.parts.iter().map(of_part).collect::<Option<_>>()?;
        Some(Self { parts, exact_from: Some(exact_from), ..Self::of_counts(whole, trace.rate) })
    }

    /// The share of the keys that it was counted from.
    pub(in crate::mrc) fn rate(&self) -> Rate {
        self.rate
    }

    /// The size from which it equals a replay of the same keys. `None` if objects change size.
    pub(in crate::mrc) fn exact_from(&self) -> Option<u64> {
        self.exact_from
    }

    pub(in crate::mrc) fn has_every_step(&self) -> bool {
        !self.whole.hits.is_merged()
    }

    /// Sizes that show every step up to `footprint`.
    pub(in crate::mrc) fn step_sizes(&self, footprint: u64) -> Vec<u64> {
        self.whole.hits.step_sizes(footprint, self.whole.all)
    }

    /// The scored traffic, as its sample shows it.
    pub(super) fn all(&self) -> RequestsAndBytes {
        self.whole.all
    }

    pub(super) fn missed_from_empty(&self, size: u64) -> RequestsAndBytes {
        self.whole.missed_at(size)
    }

    /// Kaplan and Meier's estimate for a cache that was running.
    #[inline]
    pub(super) fn missed_running(&self, size: u64) -> RequestsAndBytes {
        let HitCounts { hits, all, censoring } = &self.whole;
        self.survival.get_or_init(|| Survival::new(hits, censoring, *all)).missed_at(size, hits.hits_at(size))
    }

    /// How deep the stack was after this share of the scored requests.
    pub(super) fn depth_after(&self, share: f64) -> u64 {
        self.whole.censoring.depth_after(share * self.whole.all.requests)
    }

    pub(super) fn last_depth(&self) -> u64 {
        self.whole.censoring.last_depth
    }

    pub(in crate::mrc) fn estimate(&self, size: u64) -> MissEstimate {
        let parts: Vec<f64> = self.parts.iter().map(|part| part.missed_at(size).requests).collect();
        MissEstimate { size, missed: self.whole.missed_at(size), error: error_from_parts(&parts, self.rate) }
    }
}

//! The whole LRU curve from one pass over a trace or a sample of it.

use multiversion::multiversion;

use super::CapacityUnit;
use super::estimate::{MissEstimate, RequestsAndBytes, error_from_parts};
use super::histogram::Histogram;
use crate::base::prefetch::LOOKAHEAD;
use crate::cache::StackDistances;
use crate::trace::{Id, Key, Rate, Reference, Sampler};

const EXACT_STEPS: usize = 1 << 20;
const SAMPLED_STEPS: usize = 1 << 15;

struct DistanceTally {
    stack: StackDistances,
    hits: Histogram,
    all: RequestsAndBytes,
}

impl DistanceTally {
    fn new(unit: CapacityUnit, hits: Histogram) -> Self {
        Self { stack: StackDistances::new(unit), hits, all: RequestsAndBytes::default() }
    }

    /// One reference of a sample stands for `scale` of them, each `scale` times as far apart.
    fn add_sampled(&mut self, id: Id, weight: u64, scored_size: Option<u64>, scale: f64) {
        let distance = self.stack.access(id, weight);
        scored_size.into_iter().for_each(|size| self.count(distance, size, scale));
    }

    fn add_operation(&mut self, id: Id, reference: Reference, weight: u64, is_scored: bool, scale: f64) {
        let distance = self.stack.apply(id, reference.action(), weight, reference.is_size_known());
        if is_scored {
            self.count(distance, reference.size(), scale);
        }
    }

    #[inline]
    fn count(&mut self, distance: Option<u64>, size: u64, scale: f64) {
        let traffic = RequestsAndBytes { requests: scale, bytes: size as f64 * scale };
        self.all += traffic;
        if let Some(distance) = distance {
            self.hits.add((distance as f64 * scale + 0.5) as u64, traffic);
        }
    }

    fn missed_at(&self, size: u64) -> RequestsAndBytes {
        self.all - self.hits.hits_at(size)
    }
}

pub(super) struct OnePass {
    unit: CapacityUnit,
    sampler: Sampler,
    scores_only_gets: bool,
    has_forgotten: bool,
    /// How many of the next references are warm-up.
    pub(super) unscored: usize,
    whole: DistanceTally,
    /// Empty for an exact curve.
    parts: Vec<DistanceTally>,
    distances: Vec<Option<u64>>,
    pub(super) sizes_change: bool,
    pub(super) largest_weight: u64,
}

impl OnePass {
    pub(super) fn new(unit: CapacityUnit, sampler: Sampler, is_sampled: bool, scores_only_gets: bool) -> Self {
        let hits: Histogram = match (is_sampled, unit) {
            (true, _) => Histogram::sparse(SAMPLED_STEPS),
            (false, CapacityUnit::Objects) => Histogram::Dense(Vec::new()),
            (false, CapacityUnit::Bytes) => Histogram::sparse(EXACT_STEPS),
        };
        let part_count: usize = if is_sampled { Sampler::PARTS } else { 0 };
        let parts: Vec<DistanceTally> =
            (0..part_count).map(|_| DistanceTally::new(unit, Histogram::sparse(SAMPLED_STEPS))).collect();
        Self {
            unit,
            sampler,
            scores_only_gets,
            has_forgotten: false,
            unscored: 0,
            whole: DistanceTally::new(unit, hits),
            parts,
            distances: Vec::new(),
            sizes_change: false,
            largest_weight: 0,
        }
    }

    /// Whether it is exact, in objects and with no operations, so that it needs nothing from the census.
    pub(super) fn needs_only_ids(&self) -> bool {
        self.parts.is_empty() && self.unit == CapacityUnit::Objects && !self.scores_only_gets
    }

    /// `resized` lists, in order, the places in the batch at which an object gets its first real size.
    pub(super) fn add(&mut self, batch: &[Reference], ids: &[Id], resized: &[usize], rate: Rate) {
        if self.scores_only_gets {
            return self.add_operations(batch, ids, rate);
        }
        if self.unit == CapacityUnit::Objects {
            return self.add_run(batch, ids, rate);
        }
        let mut start: usize = 0;
        for &index in resized {
            self.add_run(&batch[start..index], &ids[start..index], rate);
            let weight: u64 = self.unit.weight(batch[index].size());
            self.stacks_of(batch[index].key).for_each(|stack| stack.resize(ids[index], weight));
            start = index;
        }
        self.add_run(&batch[start..], &ids[start..], rate);
        for (reference, &id) in batch.iter().zip(ids) {
            let weight: u64 = self.unit.weight(reference.size());
            self.sizes_change |= reference.is_size_known() && weight != self.whole.stack.weight_of(id);
            self.largest_weight = self.largest_weight.max(weight);
        }
    }

    fn add_operations(&mut self, batch: &[Reference], ids: &[Id], rate: Rate) {
        let scale = 1.0 / rate.share();
        for (index, (&reference, &id)) in batch.iter().zip(ids).enumerate() {
            self.whole.stack.prefetch(ids.get(index + LOOKAHEAD).copied().unwrap_or(id));
            let weight: u64 = self.unit.weight(reference.size());
            self.largest_weight = self.largest_weight.max(weight);
            let is_scored = self.pass_warm_up(1) == 0 && reference.action().is_scored();
            self.whole.add_operation(id, reference, weight, is_scored, scale);
            if let Some(part) = self.parts.get_mut(self.sampler.part(reference.key)) {
                part.add_operation(id, reference, weight, is_scored, scale * Sampler::PARTS as f64);
            }
        }
    }

    /// Whether the operations so far leave it equal to simulation. A key that leaves the sample cannot take its holes
    /// along.
    pub(super) fn is_exact(&self) -> bool {
        self.whole.stack.is_exact() && !(self.has_forgotten && self.whole.stack.has_had_holes())
    }

    /// How many of the next `count` references are warm-up.
    #[inline]
    fn pass_warm_up(&mut self, count: usize) -> usize {
        let unscored = self.unscored.min(count);
        self.unscored -= unscored;
        unscored
    }

    /// For references during which no object is resized.
    fn add_run(&mut self, batch: &[Reference], ids: &[Id], rate: Rate) {
        if self.parts.is_empty() {
            return self.add_exact(batch, ids);
        }
        let scale = 1.0 / rate.share();
        for (reference, &id) in batch.iter().zip(ids) {
            let weight: u64 = self.unit.weight(reference.size());
            let size: Option<u64> = (self.pass_warm_up(1) == 0).then_some(reference.size());
            self.whole.add_sampled(id, weight, size, scale);
            self.parts[self.sampler.part(reference.key)].add_sampled(id, weight, size, scale * Sampler::PARTS as f64);
        }
    }

    /// Distances first and counts after, so that each loop can prefetch for itself.
    fn add_exact(&mut self, batch: &[Reference], ids: &[Id]) {
        let unscored = self.pass_warm_up(batch.len());
        let DistanceTally { stack, hits, all } = &mut self.whole;
        measure_all(stack, self.unit, batch, ids, &mut self.distances);
        for (index, (reference, distance)) in batch.iter().zip(&self.distances).enumerate().skip(unscored) {
            hits.prefetch(self.distances.get(index + 2 * LOOKAHEAD).copied().flatten().unwrap_or(0));
            let traffic = RequestsAndBytes { requests: 1.0, bytes: reference.size() as i64 as f64 };
            *all += traffic;
            if let Some(distance) = *distance {
                hits.add(distance, traffic);
            }
        }
    }

    /// The stacks that hold `key`: the whole sample's, and its part's.
    fn stacks_of(&mut self, key: Key) -> impl Iterator<Item = &mut StackDistances> {
        let part: Option<&mut DistanceTally> = self.parts.get_mut(self.sampler.part(key));
        std::iter::once(&mut self.whole).chain(part).map(|tally| &mut tally.stack)
    }

    pub(super) fn forget(&mut self, key: Key, id: Id) {
        self.has_forgotten = true;
        self.stacks_of(key).for_each(|stack| stack.forget(id));
    }

    /// Ends the pass. Only then can the curve be read.
    pub(super) fn finish(&mut self) {
        for profile in std::iter::once(&mut self.whole).chain(&mut self.parts) {
            profile.hits.accumulate();
            profile.stack = StackDistances::new(self.unit);
        }
    }

    pub(super) fn has_every_step(&self) -> bool {
        !self.whole.hits.is_merged()
    }

    pub(super) fn step_sizes(&self, footprint: u64) -> Vec<u64> {
        self.whole.hits.step_sizes(footprint)
    }

    pub(super) fn estimate(&self, size: u64, rate: Rate) -> MissEstimate {
        let parts: Vec<f64> = self.parts.iter().map(|part| part.missed_at(size).requests).collect();
        MissEstimate { size, missed: self.whole.missed_at(size), error: error_from_parts(&parts, rate) }
    }
}

/// Replaces `distances` by that of each reference. Counting bits is much of it, which not every x86-64 does in one step.
#[multiversion(targets("x86_64+avx2+bmi2+popcnt", "x86_64+popcnt"))]
fn measure_all(
    stack: &mut StackDistances,
    unit: CapacityUnit,
    batch: &[Reference],
    ids: &[Id],
    distances: &mut Vec<Option<u64>>,
) {
    distances.clear();
    for (index, (reference, &id)) in batch.iter().zip(ids).enumerate() {
        if let Some(&later) = ids.get(index + 2 * LOOKAHEAD) {
            stack.prefetch(later);
            stack.prefetch_position(ids[index + LOOKAHEAD / 2]);
        }
        distances.push(stack.access(id, unit.weight(reference.size())));
    }
}

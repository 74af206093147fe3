//! The sizes that a sweep starts with, and how it chooses more.

use super::extent::Extent;
use super::gaps::SIZES_PER_CLIFF_ROUND;
use super::iris::Iris;
use crate::mrc::evaluate::{Evaluator, LruCurve, Running};
use crate::mrc::options::Sizes;
use crate::mrc::recorded::InMemoryTrace;
use crate::trace::Rate;

const EVEN_SIZES: usize = 64;
/// The first even size is halved this often, so that the curve also has detail on a log axis.
const HALVINGS: u32 = 8;
const CLIFF_ROUNDS: usize = 4;
/// Each of LRU's smallest sizes is this many times the one before. Refinement fills in between.
const LADDER_STEP: u64 = 4;
/// A sample's steps are mostly noise, so its LRU curve is read at this many even sizes.
const SAMPLED_CURVE_POINTS: usize = 2000;
/// Below this many entries a scaled-down cache misleads (Waldspurger et al., ATC 2017).
const MIN_MINIATURE_ENTRIES: f64 = 100.0;

/// A running cache's curve has this many points past its data.
const CONTINUED_SIZES: u32 = 48;

/// In a hurry, each size that stack distances give is at least this many times the one before.
const HURRIED_STEP: f64 = 1.05;

/// What a sweep has still to do.
pub(super) struct Plan {
    /// The sizes that stack distances give, rising. All that are replayed lie below them.
    pub(super) from_stack: Vec<u64>,
    /// The sizes to replay in each round. Rounds are taken from the end.
    pub(super) rounds: Vec<Vec<u64>>,
    pub(super) refinement: Refinement,
    /// Whether small sizes are left out, as they would need a replay and there is nothing to replay.
    pub(super) is_cut_short: bool,
}

/// How sizes are added once the planned rounds are done.
pub(super) enum Refinement {
    None,
    /// A fixed number more, where the curve falls fastest.
    Cliffs {
        rounds_left: usize,
    },
    /// As many as it takes for the line between two points to be within a point of the truth. This is for LRU, whose
    /// curve users expect to be complete.
    WithinAPoint,
    /// One at a time, up to `count`.
    Iris {
        iris: Iris,
        count: usize,
    },
}

impl Plan {
    /// `objects` is how many the whole trace has.
    pub(super) fn new(evaluator: &Evaluator, sizes: &Sizes, extent: Extent, objects: u64) -> Self {
        let lru = evaluator.lru_curve();
        if let Some(mut given) = sizes.fixed(extent.footprint) {
            // Size 0 is left to the evaluator, which knows that it misses everything.
            let replayed = lru.map_or(given.len(), |(_, from)| given.partition_point(|&size| size < from.max(1)));
            return Self { from_stack: given.split_off(replayed), ..Self::replaying(given, Refinement::None) };
        }
        match (lru, evaluator.trace()) {
            (Some((lru, _)), trace) => Self::around_stack(lru, trace.ok(), extent, objects),
            (None, Ok(trace)) => Self::without_stack(evaluator, trace, sizes, extent),
            (None, Err(_)) => Self::replaying(vec![extent.footprint], Refinement::None),
        }
    }

    fn replaying(sizes: Vec<u64>, refinement: Refinement) -> Self {
        Self { from_stack: Vec::new(), rounds: fine_to_coarse(sizes), refinement, is_cut_short: false }
    }

    /// Every step of LRU's curve from where the stack is exact, and replays below that.
    fn around_stack(lru: &LruCurve, trace: Option<&InMemoryTrace>, extent: Extent, objects: u64) -> Self {
        let mut from_stack = match lru.rate() {
            Rate::EXACT => lru.step_sizes(extent.footprint),
            rate => {
                let sampled_objects = (objects as f64 * rate.share()).ceil() as usize;
                Sizes::even(SAMPLED_CURVE_POINTS.min(sampled_objects), extent.footprint)
            }
        };
        let exact_from = lru.exact_from().unwrap_or(0);
        let first_size = from_stack[0];
        if first_size >= exact_from {
            return Self { from_stack, ..Self::replaying(Vec::new(), Refinement::None) };
        }
        let inexact = from_stack.partition_point(|&size| size <= exact_from);
        from_stack.splice(..inexact, [exact_from]);
        let Some(trace) = trace else {
            return Self { from_stack, is_cut_short: true, ..Self::replaying(Vec::new(), Refinement::None) };
        };
        let mut replayed = ladder(trace, exact_from - 1, extent);
        if lru.rate() < Rate::EXACT && first_size < replayed[0] {
            replayed.insert(0, first_size);
        }
        Self { from_stack, ..Self::replaying(replayed, Refinement::WithinAPoint) }
    }

    fn without_stack(evaluator: &Evaluator, trace: &InMemoryTrace, sizes: &Sizes, extent: Extent) -> Self {
        let Extent { footprint, start, end, step } = extent;
        let held_objects = trace.references.objects() as u64;
        if let Sizes::Iris(count) = sizes {
            let smallest = start + (footprint - start).div_ceil(held_objects).max(1);
            if smallest < end {
                return Self::replaying(
                    vec![smallest],
                    Refinement::Iris { iris: Iris::new(smallest, end), count: count.get() },
                );
            }
        }
        let even = extent.even(EVEN_SIZES);
        let largest = (end < footprint).then_some(footprint);
        if evaluator.policy().is_lru() {
            let sizes = ladder(trace, even[0], extent).into_iter().filter(|&size| size < even[0]);
            return Self::replaying(
                sizes.chain(even.iter().copied()).chain(largest).collect(),
                Refinement::WithinAPoint,
            );
        }
        let smallest = match trace.rate {
            Rate::EXACT => (footprint - start) / held_objects,
            _ => smallest_trusted(trace, footprint - start) as u64,
        };
        let halved = (1..=HALVINGS).rev().map(|halvings| start + ((even[0] - start) >> halvings) / step * step);
        let small = halved.filter(|&size| size >= start + smallest.max(1));
        let sizes = small.chain(even.iter().copied()).chain(largest).collect();
        Self::replaying(sizes, Refinement::Cliffs { rounds_left: CLIFF_ROUNDS })
    }

    /// For a running cache. Past its data the curve is smooth, and its sizes cost nothing.
    pub(super) fn continue_past_data(&mut self, running: &Running, footprint: u64) {
        let (from, to) = (running.data_end(), running.last_size(footprint));
        let size_at =
            |step: u32| from as f64 * (to as f64 / from as f64).powf(f64::from(step) / f64::from(CONTINUED_SIZES));
        let continued = (1..=CONTINUED_SIZES).filter(|_| to > from).map(|step| size_at(step).round() as u64);
        let first_of_stack = self.from_stack.first().copied().unwrap_or(u64::MAX);
        self.from_stack.retain(|&size| size <= from);
        let mut replayed: Vec<u64> = self.rounds.drain(..).flatten().filter(|&size| size <= from).collect();
        let mut added: Vec<u64> = continued.chain(running.landmarks()).collect();
        added.sort_unstable();
        added.dedup();
        for size in added.extract_if(.., |size| *size >= first_of_stack) {
            if let Err(place) = self.from_stack.binary_search(&size) {
                self.from_stack.insert(place, size);
            }
        }
        replayed.sort_unstable();
        replayed.retain(|size| added.binary_search(size).is_err());
        self.rounds = fine_to_coarse(replayed);
        // They come in the first round, so that a draft has its whole width.
        match self.rounds.last_mut() {
            Some(first) => first.extend(added),
            None => self.rounds.extend(Some(added).filter(|sizes| !sizes.is_empty())),
        }
    }

    /// Keeps so many of the coarsest rounds, and few enough steps that their knees are found at once.
    pub(super) fn hurry(&mut self, rounds: usize, landmarks: &[u64]) {
        self.refinement = Refinement::None;
        self.rounds.drain(..self.rounds.len().saturating_sub(rounds));
        let (last, mut kept) = (self.from_stack.last().copied(), 0.0);
        self.from_stack.retain(|&size| {
            let is_kept: bool = size as f64 >= HURRIED_STEP * kept || Some(size) == last || landmarks.contains(&size);
            kept = if is_kept { size as f64 } else { kept };
            is_kept
        });
    }

    pub(super) fn expected_replays(&self) -> usize {
        let planned: usize = self.rounds.iter().map(Vec::len).sum();
        match self.refinement {
            Refinement::None => planned,
            Refinement::Cliffs { .. } | Refinement::WithinAPoint => planned + CLIFF_ROUNDS * SIZES_PER_CLIFF_ROUND,
            Refinement::Iris { count, .. } => count,
        }
    }
}

/// The smallest cache whose miniature on a sample still holds enough objects. All of them would take `footprint`.
pub(super) fn smallest_trusted(trace: &InMemoryTrace, footprint: u64) -> f64 {
    MIN_MINIATURE_ENTRIES * footprint as f64 / trace.references.objects() as f64
}

/// Rising sizes that multiply up to `largest`, which is always among them. They start where nothing fits, or on a
/// sample where it can be trusted.
fn ladder(trace: &InMemoryTrace, largest: u64, extent: Extent) -> Vec<u64> {
    let smallest_object = trace.object_sizes().smallest().unwrap_or(1);
    let (lowest, mut sizes) = match trace.rate {
        Rate::EXACT => (smallest_object, vec![1, smallest_object - 1]),
        _ => (smallest_trusted(trace, extent.footprint) as u64, Vec::new()),
    };
    let falling = std::iter::successors(Some(largest), |size| Some(size / LADDER_STEP));
    sizes.extend(falling.take_while(|&size| size >= lowest.max(1)));
    sizes.retain(|size| (1..largest).contains(size));
    sizes.push(largest);
    sizes.sort_unstable();
    sizes.dedup();
    sizes
}

/// Splits sorted sizes into rounds, each of which halves the spacing of the one after it in the list.
fn fine_to_coarse(mut sizes: Vec<u64>) -> Vec<Vec<u64>> {
    const COARSEST: usize = 10;
    sizes.reverse();
    let mut rounds: Vec<Vec<u64>> = Vec::new();
    while sizes.len() > COARSEST {
        rounds.push(sizes.iter().copied().skip(1).step_by(2).collect());
        sizes = sizes.into_iter().step_by(2).collect();
    }
    rounds.extend(Some(sizes).filter(|sizes| !sizes.is_empty()));
    rounds
}

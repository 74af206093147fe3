//! LRU's stack distance for each reference of a trace in memory, which tells at every size whether it misses.

use crate::base::prefetch::LOOKAHEAD;
use crate::cache::{CapacityUnit, StackDistances, sample_capacity};
use crate::mrc::recorded::InMemoryTrace;
use crate::trace::{Action, DenseTrace};

/// What a search wants to know of a cache, beyond its miss ratio. Each costs memory or time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scoring {
    /// Which requests missed, as a tier below needs.
    pub(crate) each_request: bool,
    /// How many dirty objects are written to the origin, with a flush at the end.
    pub(crate) write_backs: bool,
    /// How much it stores, which wears flash.
    pub(crate) fills: bool,
}

impl Scoring {
    pub(super) const EACH_REQUEST: Self = Self { each_request: true, write_backs: false, fills: false };
}

/// One pass of LRU's stack over a trace.
pub(super) struct Distances {
    exact_from: u64,
    share: f64,
    of_gets: DistanceCounts,
    of_write_backs: Option<DistanceCounts>,
    /// The distance of each get that stores what it misses, rising, with the weight of all up to it. It is `None` where
    /// every miss stores a weight of 1.
    fills: Option<Vec<(u64, u64)>>,
}

/// How many references lie beyond each capacity. `each` has the distance of every reference, or none if they are not
/// needed. One that misses at any size has the largest value.
enum DistanceCounts {
    Objects { each: Vec<u32>, beyond: Vec<u32> },
    Bytes { each: Vec<u64>, sorted: Vec<u64> },
}

/// The size from which the stack equals a replay of `references`, and of whatever a tier above lets through of them.
pub(super) fn exact_from(references: &DenseTrace, unit: CapacityUnit) -> Option<u64> {
    if references.has_lifetimes() {
        return None;
    }
    if !references.has_operations() && (unit == CapacityUnit::Objects || references.are_gets_of_one_size()) {
        return Some(0);
    }
    let mut stack = StackDistances::new(unit);
    for (position, &id) in references.ids().iter().enumerate() {
        let action = references.action(position);
        stack.apply(id, action, unit.weight(references.size(position)), true);
        if action == Action::Get {
            stack.note_that_last_use_may_be_absorbed();
        }
        stack.exact_from()?;
    }
    stack.exact_from()
}

fn distances_of(references: &DenseTrace, unit: CapacityUnit) -> impl Iterator<Item = (Action, Option<u64>)> {
    let ids = references.ids();
    let mut stack = StackDistances::new(unit);
    (0..ids.len()).map(move |position| {
        if let Some(&later) = ids.get(position + LOOKAHEAD) {
            stack.prefetch(later);
        }
        let weight = unit.weight(references.size(position));
        if !references.has_operations() {
            return (Action::Get, stack.access(ids[position], weight));
        }
        let action = references.action(position);
        (action, stack.apply(ids[position], action, weight, true))
    })
}

impl Distances {
    pub(super) fn new(trace: &InMemoryTrace, exact_from: u64, scoring: Scoring) -> Self {
        let (references, unit) = (&*trace.references, trace.options.unit);
        // A reference that is not scored gets the distance 0, so it is never among the misses.
        let weighs_fills: bool = scoring.fills && (unit == CapacityUnit::Bytes || references.has_operations());
        let mut fills: Option<Vec<(u64, u64)>> = weighs_fills.then(Vec::new);
        let warm_up: usize = references.warm_up();
        let of_gets = distances_of(references, unit).enumerate().map(|(position, (action, distance))| {
            if let Some(fills) = fills.as_mut().filter(|_| action == Action::Get && position >= warm_up) {
                fills.push((distance.unwrap_or(u64::MAX), unit.weight(references.size(position))));
            }
            if action.is_scored() { distance } else { Some(0) }
        });
        let of_gets = DistanceCounts::new(of_gets, references, unit, scoring.each_request);
        if let Some(fills) = &mut fills {
            fills.sort_unstable_by_key(|&(distance, _)| distance);
            (1..fills.len()).for_each(|index| fills[index].1 = fills[index].1.saturating_add(fills[index - 1].1));
        }
        Self {
            exact_from,
            share: trace.share(),
            of_gets,
            fills,
            of_write_backs: scoring.write_backs.then(|| DistanceCounts::of_write_backs(references, unit)),
        }
    }

    /// Whether they equal a replay at this size.
    pub(super) fn hold_at(&self, size: u64) -> bool {
        size >= self.exact_from
    }

    pub(super) fn misses(&self, size: u64) -> u64 {
        self.of_gets.beyond(sample_capacity(size, self.share))
    }

    /// The weight that is stored after misses.
    pub(super) fn fills(&self, size: u64) -> u64 {
        let Some(fills) = &self.fills else { return self.misses(size) };
        let capacity: u64 = sample_capacity(size, self.share).min(u64::MAX - 1);
        let weight_of = |first: &[(u64, u64)]| first.last().map_or(0, |&(_, weight)| weight);
        weight_of(fills) - weight_of(&fills[..fills.partition_point(|&(distance, _)| distance <= capacity)])
    }

    pub(super) fn write_backs(&self, size: u64) -> u64 {
        self.of_write_backs.as_ref().map_or(0, |counts| counts.beyond(sample_capacity(size, self.share)))
    }

    pub(super) fn has_missed(&self, position: usize, size: u64) -> bool {
        let capacity = sample_capacity(size, self.share);
        match &self.of_gets {
            DistanceCounts::Objects { each, .. } => each[position] > below_never(capacity),
            DistanceCounts::Bytes { each, .. } => each[position] > capacity.min(u64::MAX - 1),
        }
    }

    /// As [`Self::has_missed`] for every position, with nothing else in the loop.
    pub(super) fn passed_down(&self, references: &DenseTrace, size: u64) -> DenseTrace {
        let capacity = sample_capacity(size, self.share);
        match &self.of_gets {
            DistanceCounts::Objects { each, .. } => {
                let capacity = below_never(capacity);
                references.passed_down(|position| each[position] > capacity)
            }
            DistanceCounts::Bytes { each, .. } => {
                references.passed_down(|position| each[position] > capacity.min(u64::MAX - 1))
            }
        }
    }
}

/// A capacity in objects that a first use still exceeds.
fn below_never(capacity: u64) -> u32 {
    capacity.min((u32::MAX - 1).into()) as u32
}

impl DistanceCounts {
    /// A write leads to a write-back in the caches that have lost its object at any time since the write before: those
    /// below the largest distance in between.
    fn of_write_backs(references: &DenseTrace, unit: CapacityUnit) -> Self {
        let mut largest: Vec<Option<u64>> = vec![None; references.objects()];
        let at_writes = distances_of(references, unit).zip(references.ids()).map(|((action, distance), &id)| {
            let since_write = &mut largest[id as usize];
            *since_write = since_write.zip(distance).map(|(earlier, now)| earlier.max(now));
            if action == Action::Set { since_write.replace(0) } else { Some(0) }
        });
        Self::new(at_writes, references, unit, false)
    }

    fn new(
        distances: impl Iterator<Item = Option<u64>>,
        references: &DenseTrace,
        unit: CapacityUnit,
        keeps_each: bool,
    ) -> Self {
        let warm_up = references.warm_up();
        if unit == CapacityUnit::Bytes {
            let mut sorted: Vec<u64> = distances.map(|distance| distance.unwrap_or(u64::MAX)).collect();
            let each = if keeps_each { sorted.clone() } else { Vec::new() };
            sorted.drain(..warm_up);
            sorted.sort_unstable();
            return Self::Bytes { each, sorted };
        }
        let each: Vec<u32> = distances.map(|distance| distance.map_or(u32::MAX, |distance| distance as u32)).collect();
        let scored = &each[warm_up..];
        let mut beyond: Vec<u32> = vec![0; references.objects() + 1];
        for &distance in scored.iter().filter(|&&distance| distance != u32::MAX) {
            beyond[distance as usize] += 1;
        }
        let mut left = scored.len() as u32;
        for count in &mut beyond {
            left -= *count;
            *count = left;
        }
        Self::Objects { each: if keeps_each { each } else { Vec::new() }, beyond }
    }

    fn beyond(&self, capacity: u64) -> u64 {
        match self {
            Self::Objects { beyond, .. } => beyond[capacity.min(beyond.len() as u64 - 1) as usize].into(),
            Self::Bytes { sorted, .. } => {
                (sorted.len() - sorted.partition_point(|&distance| distance <= capacity.min(u64::MAX - 1))) as u64
            }
        }
    }
}

//! LRU's stack distances for one stream of references, which give its misses at every capacity.

use crate::base::prefetch::LOOKAHEAD;
use crate::cache::StackDistances;
use crate::mrc::CapacityUnit;
use crate::trace::{Action, DenseTrace};

/// `distances` has one for each reference, or none if no tier follows. A first use has the largest value.
pub(super) enum StackProfile {
    Objects { distances: Vec<u32>, misses: Vec<u32> },
    Bytes { distances: Vec<u64>, sorted: Vec<u64> },
}

fn distances_of(references: &DenseTrace, unit: CapacityUnit) -> impl Iterator<Item = (Action, Option<u64>)> {
    let ids = references.ids();
    let mut stack = StackDistances::new(unit);
    (0..ids.len()).map(move |position| {
        ids.get(position + LOOKAHEAD).into_iter().for_each(|&later| stack.prefetch(later));
        let weight: u64 = unit.weight(references.size(position));
        if !references.has_operations() {
            return (Action::Get, stack.access(ids[position], weight));
        }
        let action = references.action(position);
        (action, stack.apply(ids[position], action, weight, true))
    })
}

/// Whether the operations leave LRU's stack equal to simulation. Then they do in the tiers below, too.
pub(super) fn is_stack_exact(references: &DenseTrace, unit: CapacityUnit) -> bool {
    let mut stack = StackDistances::new(unit);

    !references.has_operations()
        || references.ids().iter().enumerate().all(|(position, &id)| {
            stack.apply(id, references.action(position), unit.weight(references.size(position)), true);
            stack.is_exact()
        })
}

impl StackProfile {
    pub(super) fn new(references: &DenseTrace, unit: CapacityUnit, keeps_distances: bool) -> Self {
        // A reference that is not scored has distance 0, so it is never among the misses.
        let scored =
            distances_of(references, unit).map(|(action, found)| if action.is_scored() { found } else { Some(0) });
        Self::of(scored, references, unit, keeps_distances)
    }

    /// Its "misses" are the write-backs, with a final flush. A write leads to one in the caches that have lost its
    /// object at any time since the write before: those below the largest distance in between.
    pub(super) fn of_write_backs(references: &DenseTrace, unit: CapacityUnit) -> Self {
        let mut largest: Vec<Option<u64>> = vec![None; references.objects()];
        let at_writes = distances_of(references, unit).zip(references.ids()).map(|((action, found), &id)| {
            let since: &mut Option<u64> = &mut largest[id as usize];
            *since = since.zip(found).map(|(earlier, now)| earlier.max(now));
            if action == Action::Set { since.replace(0) } else { Some(0) }
        });
        Self::of(at_writes, references, unit, false)
    }

    fn of(
        found: impl Iterator<Item = Option<u64>>,
        references: &DenseTrace,
        unit: CapacityUnit,
        keeps_distances: bool,
    ) -> Self {
        let warm_up = references.warm_up();
        if unit == CapacityUnit::Bytes {
            let mut sorted: Vec<u64> = found.map(|found| found.unwrap_or(u64::MAX)).collect();
            let distances: Vec<u64> = if keeps_distances { sorted.clone() } else { Vec::new() };
            sorted.drain(..warm_up);
            sorted.sort_unstable();
            return Self::Bytes { distances, sorted };
        }
        let distances: Vec<u32> = found.map(|found| found.map_or(u32::MAX, |distance| distance as u32)).collect();
        let mut misses: Vec<u32> = vec![0; references.objects() + 1];
        let scored: &[u32] = &distances[warm_up..];
        scored.iter().filter(|&&distance| distance != u32::MAX).for_each(|&distance| misses[distance as usize] += 1);
        let mut left = scored.len() as u32;
        for count in &mut misses {
            left -= *count;
            *count = left;
        }
        Self::Objects { distances: if keeps_distances { distances } else { Vec::new() }, misses }
    }

    pub(super) fn misses(&self, capacity: u64) -> u64 {
        match self {
            Self::Objects { misses, .. } => misses[capacity.min(misses.len() as u64 - 1) as usize].into(),
            Self::Bytes { sorted, .. } => {
                (sorted.len() - sorted.partition_point(|&distance| distance <= capacity.min(u64::MAX - 1))) as u64
            }
        }
    }

    /// What reaches the next tier of its own `references`.
    pub(super) fn missed(&self, references: &DenseTrace, capacity: u64) -> DenseTrace {
        match self {
            Self::Objects { distances, .. } => {
                let capacity: u32 = capacity.min((u32::MAX - 1).into()) as u32;
                references.passed_down(|position| distances[position] > capacity)
            }
            Self::Bytes { distances, .. } => {
                references.passed_down(|position| distances[position] > capacity.min(u64::MAX - 1))
            }
        }
    }
}

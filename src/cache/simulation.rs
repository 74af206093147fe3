//! The frame that every policy runs in.

use super::CapacityUnit;
use crate::base::prefetch::LOOKAHEAD;
use crate::base::progress::{Cancelled, Progress};
use crate::trace::{Id, References};

const REFERENCES_PER_CHECK: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(crate) struct SimulationSetup<'a> {
    pub(crate) references: &'a References,
    pub(crate) capacity: u64,
    pub(crate) unit: CapacityUnit,
    pub(crate) seed: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Misses {
    pub(crate) requests: u64,
    pub(crate) bytes: u128,
}

#[derive(Clone, Copy)]
pub(super) struct Access {
    pub(super) id: Id,
    pub(super) weight: u64,
    pub(super) position: usize,
}

pub(super) trait Cache {
    /// Whether the object is resident. A hit updates the policy's state, but never the object's weight.
    fn hit(&mut self, access: Access) -> bool;
    /// Evicts until the missed object fits, then inserts it. It is no heavier than the cache.
    fn admit(&mut self, access: Access);
    fn prefetch(&self, id: Id);
    /// Prefetches what the object's entry points to. It is called after `prefetch` has had time to load that entry.
    fn prefetch_neighbours(&self, _: Id) {}
}

/// A bit for each reference, set if it missed.
#[derive(Default)]
pub(crate) struct MissMarks(Vec<u64>);

impl MissMarks {
    #[inline]
    pub(crate) fn has(&self, position: usize) -> bool {
        self.0[position / 64] >> (position % 64) & 1 == 1
    }
}

pub(super) fn replay(
    mut cache: impl Cache,
    setup: SimulationSetup<'_>,
    progress: &Progress,
    mut marks: Option<&mut MissMarks>,
) -> Result<Misses, Cancelled> {
    let ids: &[Id] = setup.references.ids();
    let mut misses = Misses::default();
    marks.iter_mut().for_each(|marks| marks.0 = vec![0; ids.len().div_ceil(64)]);
    for start in (0..ids.len()).step_by(REFERENCES_PER_CHECK) {
        let end = ids.len().min(start + REFERENCES_PER_CHECK);
        for position in start..end {
            if let Some(&later) = ids.get(position + 2 * LOOKAHEAD) {
                cache.prefetch(later);
                cache.prefetch_neighbours(ids[position + LOOKAHEAD / 2]);
            }
            let size: u64 = setup.references.size(position);
            let access = Access { id: ids[position], weight: setup.unit.weight(size), position };
            if !cache.hit(access) {
                misses.requests += 1;
                misses.bytes += u128::from(setup.references.request_size(position));
                if let Some(marks) = &mut marks {
                    marks.0[position / 64] |= 1 << (position % 64);
                }
                if access.weight <= setup.capacity {
                    cache.admit(access);
                }
            }
        }
        progress.advance((end - start) as u64)?;
    }
    Ok(misses)
}

/// The weight that each object was inserted with. It takes no memory when capacity counts objects.
pub(super) struct ObjectWeights(Vec<u64>);

impl ObjectWeights {
    pub(super) fn new(setup: SimulationSetup<'_>) -> Self {
        Self(if setup.unit == CapacityUnit::Bytes { vec![0; setup.references.objects()] } else { Vec::new() })
    }

    #[inline]
    pub(super) fn get(&self, id: Id) -> u64 {
        self.0.get(id as usize).copied().unwrap_or(1)
    }

    #[inline]
    pub(super) fn set(&mut self, access: Access) {
        if let Some(weight) = self.0.get_mut(access.id as usize) {
            *weight = access.weight;
        }
    }
}

/// How full a cache is, for the policies that keep no lists.
pub(super) struct Room {
    weights: ObjectWeights,
    free: u64,
}

impl Room {
    pub(super) fn new(setup: SimulationSetup<'_>) -> Self {
        Self { weights: ObjectWeights::new(setup), free: setup.capacity }
    }

    pub(super) fn lacks(&self, access: Access) -> bool {
        self.free < access.weight
    }

    pub(super) fn take(&mut self, access: Access) {
        self.weights.set(access);
        self.free -= access.weight;
    }

    pub(super) fn release(&mut self, id: Id) {
        self.free += self.weights.get(id);
    }
}

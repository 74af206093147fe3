//! Varnish 7 with `malloc` storage. It is LRU, but moves an object up at most once in two seconds.

use super::MemoryLimits;
use crate::cache::CapacityUnit;
use crate::cache::lists::Lists;
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::{Id, StaleRules, TENTHS_PER_SECOND, Tenths};

/// The object's own record, and the response's headers.
const OBJECT_OVERHEAD: u64 = 400;
/// `lru_interval`.
const MOVE_INTERVAL: Tenths = 2 * TENTHS_PER_SECOND;

pub(in crate::cache) struct Varnish {
    objects: Lists<1>,
    last_moves: Vec<Tenths>,
    unit: CapacityUnit,
    capacity: u64,
    share: f64,
    now: Tenths,
    peak: u64,
}

impl Varnish {
    /// With `default_grace`.
    pub(in crate::cache) const STALE_RULES: StaleRules =
        StaleRules { grace: 10 * TENTHS_PER_SECOND, keeps_room: false };

    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        let last_moves = vec![0; setup.references.objects()];
        Self {
            objects: Lists::new(setup),
            last_moves,
            unit: setup.unit,
            capacity: setup.capacity,
            share: setup.share,
            now: 0,
            peak: 0,
        }
    }

    pub(in crate::cache) fn stored_bytes(body: u64) -> u64 {
        body + OBJECT_OVERHEAD
    }

    /// For a server that has run the whole trace with no limit.
    pub(in crate::cache) fn limits(&self) -> MemoryLimits {
        MemoryLimits { least: 0, step: 1, taken_anyway: 0, enough: (self.peak as f64 / self.share).ceil() as u64 }
    }
}

impl Cache for Varnish {
    fn hit(&mut self, access: Access) -> bool {
        let is_stored = self.objects.list_of(access.id).is_some();
        if is_stored && self.now - self.last_moves[access.id as usize] >= MOVE_INTERVAL {
            self.objects.move_to(0, access.id);
            self.last_moves[access.id as usize] = self.now;
        }
        is_stored
    }

    fn admit(&mut self, access: Access) {
        let weight = if self.unit == CapacityUnit::Bytes { Self::stored_bytes(access.weight) } else { 1 };
        let Some(room_left) = self.capacity.checked_sub(weight) else { return };
        self.objects.trim(0, room_left);
        self.objects.insert(0, Access { weight, ..access });
        self.last_moves[access.id as usize] = self.now;
        self.peak = self.peak.max(self.objects.total_load());
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.objects.weight(id)
    }

    fn resize(&mut self, access: Access) {
        self.remove(access.id);
        self.admit(access);
    }

    fn set(&mut self, access: Access) {
        self.resize(access);
    }

    fn remove(&mut self, id: Id) {
        self.objects.forget(id);
    }

    fn stale_rules(&self) -> Option<StaleRules> {
        Some(Self::STALE_RULES)
    }

    fn tick(&mut self, now: Tenths) {
        self.now = now;
    }

    fn prefetch(&self, id: Id) {
        self.objects.prefetch(id);
    }
}

//! nginx's proxy cache. Each object is a file, and a manager wakes now and then to delete those used longest ago. Until
//! it does, the cache grows past `max_size`.

use super::{MemoryLimits, ServerSettings};
use crate::cache::CapacityUnit;
use crate::cache::lists::Lists;
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::{Id, StaleRules, TENTHS_PER_SECOND, Tenths};

const DISK_BLOCK: u64 = 4096;
/// A file starts with 336 bytes of nginx's own. The key and the response's headers follow, at about 50 and 200.
const FILE_OVERHEAD: u64 = 336 + 250;
const MANAGER_SLEEP: Tenths = 10 * TENTHS_PER_SECOND;
/// It deletes `manager_files`, 100, and then pauses for 50 ms.
const DELETIONS_PER_TENTH: f64 = 200.0;

pub(in crate::cache) struct Nginx {
    files: Lists<1>,
    last_uses: Vec<Tenths>,
    unit: CapacityUnit,
    capacity: u64,
    share: f64,
    inactive: Tenths,
    now: Tenths,
    /// When the manager wakes next. It starts with the trace.
    next_trim: Option<Tenths>,
    peak: u64,
}

impl Nginx {
    /// A stale file stays until it is fetched again or deleted.
    pub(in crate::cache) const STALE_RULES: StaleRules = StaleRules { grace: 0, keeps_room: true };

    pub(in crate::cache) fn new(setup: SimulationSetup<'_>) -> Self {
        Self {
            files: Lists::new(setup),
            last_uses: vec![0; setup.references.objects()],
            unit: setup.unit,
            capacity: setup.capacity,
            share: setup.share,
            inactive: Self::idle_limit(setup.server),
            now: 0,
            next_trim: None,
            peak: 0,
        }
    }

    pub(in crate::cache) fn idle_limit(settings: ServerSettings) -> Tenths {
        (settings.inactive.as_secs_f64() * f64::from(TENTHS_PER_SECOND)).ceil().max(1.0) as Tenths
    }

    pub(in crate::cache) fn file_bytes(body: u64) -> u64 {
        (body + FILE_OVERHEAD).next_multiple_of(DISK_BLOCK)
    }

    /// For a server that has run the whole trace with no limit.
    pub(in crate::cache) fn limits(&self) -> MemoryLimits {
        let enough = ((self.peak as f64 / self.share) as u64).next_multiple_of(DISK_BLOCK);
        MemoryLimits { least: 0, step: DISK_BLOCK, taken_anyway: 0, enough }
    }

    fn is_over_limit(&self) -> bool {
        self.files.total_load() > self.capacity
    }

    /// Runs the manager from the time `wakes` until now. Returns when it wakes next.
    fn trim(&mut self, mut wakes: Tenths) -> Tenths {
        let mut may_delete = 0.0;
        while wakes <= self.now && self.is_over_limit() {
            may_delete += DELETIONS_PER_TENTH * self.share;
            while may_delete >= 1.0 && self.is_over_limit() {
                self.files.pop_oldest(0);
                may_delete -= 1.0;
            }
            let Some(next) = wakes.checked_add(if self.is_over_limit() { 1 } else { MANAGER_SLEEP }) else { break };
            wakes = next;
        }
        let idle_rounds = self.now.checked_sub(wakes).map_or(0, |late| late / MANAGER_SLEEP + 1);
        wakes.saturating_add(idle_rounds.saturating_mul(MANAGER_SLEEP))
    }
}

impl Cache for Nginx {
    fn hit(&mut self, access: Access) -> bool {
        let is_stored = self.files.list_of(access.id).is_some();
        if is_stored {
            self.files.move_to(0, access.id);
            self.last_uses[access.id as usize] = self.now;
        }
        is_stored
    }

    fn admit(&mut self, access: Access) {
        if self.unit == CapacityUnit::Bytes {
            self.files.insert(0, Access { weight: Self::file_bytes(access.weight), ..access });
        } else {
            // A count of objects is the room in `keys_zone`, which is made at once.
            self.files.trim(0, self.capacity - 1);
            self.files.insert(0, access);
        }
        self.last_uses[access.id as usize] = self.now;
        self.peak = self.peak.max(self.files.total_load());
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.files.weight(id)
    }

    fn resize(&mut self, access: Access) {
        self.remove(access.id);
        self.admit(access);
    }

    fn set(&mut self, access: Access) {
        self.resize(access);
    }

    fn remove(&mut self, id: Id) {
        self.files.forget(id);
    }

    fn stale_rules(&self) -> Option<StaleRules> {
        Some(Self::STALE_RULES)
    }

    fn tick(&mut self, now: Tenths) {
        self.now = now;
        while self.files.oldest(0).is_some_and(|id| now - self.last_uses[id as usize] >= self.inactive) {
            self.files.pop_oldest(0);
        }
        let wakes = self.next_trim.unwrap_or(now.saturating_add(MANAGER_SLEEP));
        self.next_trim = Some(self.trim(wakes));
    }

    fn prefetch(&self, id: Id) {
        self.files.prefetch(id);
    }
}

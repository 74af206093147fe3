//! Redis 7.0 under `allkeys-lru` or `allkeys-lfu`. Each eviction looks at a few random keys, and takes the worst of all
//! that it has looked at lately.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::MemoryLimits;
use super::redis_memory::{EMPTY_SERVER, Item, RedisMemory};
use crate::base::prefetch::prefetch;
use crate::cache::CapacityUnit;
use crate::cache::occupancy::ObjectWeights;
use crate::cache::residents::{Residents, draw_place};
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::Id;

/// `maxmemory-samples`.
const SAMPLES: usize = 5;
const POOL: usize = 16;
/// A new key's counter, which keeps it from being the first to go.
const FIRST_COUNT: u8 = 5;
/// `lfu-log-factor`.
const LOG_FACTOR: u32 = 10;

/// What makes a key a better victim.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cache) enum Score {
    /// More whole seconds since its last use.
    IdleTime,
    /// A lower counter, which rises with the logarithm of its uses and falls by one each minute.
    Frequency,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    second: u32,
    count: u8,
}

pub(in crate::cache) struct Redis<'a> {
    setup: SimulationSetup<'a>,
    score: Score,
    residents: Residents,
    usages: Vec<Usage>,
    weights: ObjectWeights,
    /// `None` if capacity counts keys.
    memory: Option<RedisMemory>,
    /// Scores as they were when they were looked at, the highest last. A key stays here even if it is used or removed.
    pool: Vec<(u32, Id)>,
    second: u32,
    generator: Pcg64Mcg,
}

impl<'a> Redis<'a> {
    pub(in crate::cache) fn new(setup: SimulationSetup<'a>, score: Score) -> Self {
        let objects = setup.references.objects();
        Self {
            setup,
            score,
            residents: Residents::new(objects),
            usages: vec![Usage::default(); objects],
            weights: ObjectWeights::new(setup),
            memory: (setup.unit == CapacityUnit::Bytes).then(|| RedisMemory::new(setup.size, setup.share)),
            pool: Vec::new(),
            second: 0,
            generator: Pcg64Mcg::seed_from_u64(setup.seed),
        }
    }

    /// For a server that has run the whole trace with no limit.
    pub(in crate::cache) fn limits(&self) -> MemoryLimits {
        let enough: u64 = self.memory.as_ref().map_or(0, |memory| memory.peak.ceil() as u64);
        MemoryLimits { least: EMPTY_SERVER, step: 1, taken_anyway: 0, enough }
    }

    fn item(&self, id: Id, weight: u64) -> Item {
        let key_bytes: u64 = self.setup.key_bytes(id, weight);
        RedisMemory::item(key_bytes, weight - key_bytes, self.setup.references.key_facts(id).has_ttl)
    }

    fn decayed_count(&self, id: Id) -> u8 {
        let Usage { second, count } = self.usages[id as usize];
        count.saturating_sub(u8::try_from(self.second / 60 - second / 60).unwrap_or(u8::MAX))
    }

    fn refill_pool(&mut self) {
        for _ in 0..SAMPLES {
            let id = self.residents.at(draw_place(&mut self.generator, self.residents.len()));
            let score: u32 = match self.score {
                Score::IdleTime => self.second - self.usages[id as usize].second,
                Score::Frequency => (u8::MAX - self.decayed_count(id)).into(),
            };
            self.pool.insert(self.pool.partition_point(|&(other, _)| other < score), (score, id));
            if self.pool.len() > POOL {
                self.pool.remove(0);
            }
        }
    }

    /// `newcomers` are counted, but cannot be victims yet.
    fn make_room(&mut self, newcomers: u64) {
        while self.residents.len() > 0
            && (self.memory.as_ref())
                .map_or(self.residents.len() as u64 + newcomers > self.setup.capacity, RedisMemory::is_over_limit)
        {
            self.refill_pool();
            let mut candidates = std::iter::from_fn(|| self.pool.pop());
            if let Some((_, victim)) = candidates.find(|&(_, id)| self.residents.place_of(id).is_some()) {
                self.remove(victim);
            }
        }
    }

    /// Returns false if it can never fit.
    fn allocate(&mut self, access: Access) -> bool {
        let item = self.item(access.id, access.weight);
        let fits = self.memory.as_ref().is_none_or(|memory| memory.could_hold(item));
        if fits {
            self.weights.set(access);
            self.memory.iter_mut().for_each(|memory| memory.add(item));
        }
        fits
    }
}

impl Cache for Redis<'_> {
    fn hit(&mut self, access: Access) -> bool {
        if self.residents.place_of(access.id).is_none() {
            return false;
        }
        let mut count: u8 = 0;
        if self.score == Score::Frequency {
            count = self.decayed_count(access.id);
            let odds: u32 = u32::from(count.saturating_sub(FIRST_COUNT)) * LOG_FACTOR + 1;
            count = count.saturating_add(self.generator.random_ratio(1, odds).into());
        }
        self.usages[access.id as usize] = Usage { second: self.second, count };
        true
    }

    fn admit(&mut self, access: Access) {
        if self.allocate(access) {
            self.make_room(1);
            self.residents.push(access.id);
            self.usages[access.id as usize] = Usage { second: self.second, count: FIRST_COUNT };
        }
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.residents.place_of(id).map(|_| self.weights.get(id))
    }

    fn resize(&mut self, access: Access) {
        self.remove(access.id);
        if self.allocate(access) {
            self.make_room(1);
            self.residents.push(access.id);
        }
    }

    fn remove(&mut self, id: Id) {
        if let Some(place) = self.residents.place_of(id) {
            self.residents.remove_at(place);
            let item = self.item(id, self.weights.get(id));
            self.memory.iter_mut().for_each(|memory| memory.remove(item));
        }
    }

    fn tick(&mut self, second: u32) {
        self.second = second;
    }

    fn prefetch(&self, id: Id) {
        self.residents.prefetch(id);
        prefetch(&self.usages, id as usize);
    }
}

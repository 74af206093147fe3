//! Redis under its LRU and LFU policies. Each eviction looks at a few random keys, and takes the worst of all that it has
//! looked at lately.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::MemoryLimits;
use super::redis_memory::RedisMemory;
use crate::base::prefetch::prefetch;
use crate::cache::CapacityUnit;
use crate::cache::residents::draw_place;
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::{FIRST_FREQUENCY, Id, RedisItem, TENTHS_PER_SECOND, Tenths, odds_of_counting};

/// `maxmemory-samples`.
const SAMPLES: usize = 5;
const POOL: usize = 16;

/// What makes a key a better victim.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cache) enum Score {
    /// More whole seconds since its last use.
    IdleTime,
    /// A lower counter, which rises with the logarithm of its uses and falls by one each minute.
    Frequency,
}

/// Which keys may be evicted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cache) enum Victims {
    AllKeys,
    /// Only those with a TTL. Once there are none left, writes are refused.
    Volatile,
}

/// A stored key. All that an eviction looks at lies together, as most of its time goes to fetching that.
#[derive(Clone, Copy)]
struct Resident {
    id: Id,
    second: u32,
    count: u8,
    has_ttl: bool,
    item_bytes: u64,
    weight: u64,
}

/// Where a key is stored: its list, and its index there.
#[derive(Clone, Copy, PartialEq)]
struct Place(u32);

impl Place {
    const NONE: Self = Self(u32::MAX);

    fn new(list: usize, index: usize) -> Self {
        Self((index << 1 | list) as u32)
    }

    fn split(self) -> Option<(usize, usize)> {
        (self != Self::NONE).then_some((self.0 as usize & 1, self.0 as usize >> 1))
    }
}

const EVICTABLE: usize = 0;
const PINNED: usize = 1;

pub(in crate::cache) struct Redis<'a> {
    setup: SimulationSetup<'a>,
    score: Score,
    victims: Victims,
    residents: [Vec<Resident>; 2],
    /// By id.
    places: Vec<Place>,
    /// `None` if capacity counts keys.
    memory: Option<RedisMemory>,
    /// Scores as they were when they were looked at, the highest last. A key stays here even if it is used or removed.
    pool: Vec<(u32, Id)>,
    second: u32,
    /// A key that is stored before this position may bring its counter along, from a snapshot.
    warm_up: usize,
    generator: Pcg64Mcg,
}

impl<'a> Redis<'a> {
    pub(in crate::cache) fn new(setup: SimulationSetup<'a>, score: Score, victims: Victims) -> Self {
        let memory = || RedisMemory::new(setup.server.redis, setup.size, setup.share).fitted(setup.server.redis_fit);
        Self {
            setup,
            score,
            victims,
            residents: Default::default(),
            places: vec![Place::NONE; setup.references.objects()],
            memory: (setup.unit == CapacityUnit::Bytes).then(memory),
            pool: Vec::new(),
            second: 0,
            warm_up: setup.references.warm_up(),
            generator: Pcg64Mcg::seed_from_u64(setup.seed),
        }
    }

    /// For a server that has run the whole trace with no limit.
    pub(in crate::cache) fn limits(&self) -> MemoryLimits {
        let enough: u64 = self.memory.as_ref().map_or(0, |memory| memory.peak.ceil() as u64);
        MemoryLimits { least: self.setup.server.empty_redis_bytes(), step: 1, taken_anyway: 0, enough }
    }

    /// What an object of this weight takes in the server.
    #[inline]
    pub(in crate::cache) fn item(setup: &SimulationSetup<'_>, id: Id, weight: u64) -> RedisItem {
        let key_bytes: u64 = setup.key_bytes(id, weight);
        let collection = setup.references.item_facts(id).collection;
        setup.server.redis.item(key_bytes, weight - key_bytes, setup.references.can_expire(id), collection)
    }

    fn resident(&self, id: Id) -> Option<&Resident> {
        self.places[id as usize].split().map(|(list, index)| &self.residents[list][index])
    }

    fn refill_pool(&mut self) {
        let keys = &self.residents[EVICTABLE];
        let sampled: [Resident; SAMPLES] = std::array::from_fn(|_| keys[draw_place(&mut self.generator, keys.len())]);
        for key in sampled {
            let score: u32 = match self.score {
                Score::IdleTime => self.second - key.second,
                Score::Frequency => (u8::MAX - key.decayed_count(self.second)).into(),
            };
            let is_full = self.pool.len() == POOL;
            if is_full && score <= self.pool[0].0 {
                continue;
            }
            // It goes below the keys of its own score, and a full pool loses its lowest.
            let place = self.pool.iter().filter(|&&(other, _)| other < score).count();
            if is_full {
                self.pool.copy_within(1..place, 0);
                self.pool[place - 1] = (score, key.id);
            } else {
                self.pool.insert(place, (score, key.id));
            }
            prefetch(&self.places, key.id as usize);
        }
    }

    /// With a key that is about to be stored.
    fn is_over_limit(&self) -> bool {
        let keys: usize = self.residents.iter().map(Vec::len).sum();
        self.memory.as_ref().map_or(keys as u64 >= self.setup.capacity, RedisMemory::is_over_limit)
    }

    /// Stores a key that is not there, unless no eviction can make room for it.
    fn store(&mut self, access: Access, second: u32, count: u8) {
        let item = Self::item(&self.setup, access.id, access.weight);
        if let Some(memory) = &mut self.memory {
            if !memory.could_hold(item) {
                return;
            }
            memory.add(item);
        }
        while !self.residents[EVICTABLE].is_empty() && self.is_over_limit() {
            self.refill_pool();
            let mut candidates = std::iter::from_fn(|| self.pool.pop());
            if let Some((_, victim)) = candidates.find(|&(_, id)| self.places[id as usize] != Place::NONE) {
                self.remove(victim);
            }
        }
        if !self.residents[PINNED].is_empty() && self.is_over_limit() {
            self.free(item);
            return;
        }
        let list = if self.victims == Victims::Volatile && !item.has_ttl { PINNED } else { EVICTABLE };
        self.places[access.id as usize] = Place::new(list, self.residents[list].len());
        let Access { id, weight, .. } = access;
        self.residents[list].push(Resident {
            id,
            second,
            count,
            has_ttl: item.has_ttl,
            item_bytes: item.bytes,
            weight,
        });
    }

    fn free(&mut self, item: RedisItem) {
        if let Some(memory) = &mut self.memory {
            memory.remove(item);
        }
    }
}

impl Resident {
    fn decayed_count(&self, second: u32) -> u8 {
        self.count.saturating_sub(u8::try_from(second / 60 - self.second / 60).unwrap_or(u8::MAX))
    }
}

impl Cache for Redis<'_> {
    #[inline]
    fn hit(&mut self, access: Access) -> bool {
        let Some((list, index)) = self.places[access.id as usize].split() else { return false };
        let key = &mut self.residents[list][index];
        if self.score == Score::Frequency {
            let count = key.decayed_count(self.second);
            key.count = count.saturating_add(self.generator.random_ratio(1, odds_of_counting(count)).into());
        }
        key.second = self.second;
        true
    }

    fn admit(&mut self, access: Access) {
        let facts = (access.position < self.warm_up).then(|| self.setup.references.item_facts(access.id));
        self.store(access, self.second, facts.and_then(|facts| facts.frequency).unwrap_or(FIRST_FREQUENCY));
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.resident(id).map(|key| key.weight)
    }

    fn resize(&mut self, access: Access) {
        if let Some(&Resident { second, count, .. }) = self.resident(access.id) {
            self.remove(access.id);
            self.store(access, second, count);
        }
    }

    fn remove(&mut self, id: Id) {
        let place = self.places[id as usize];
        let Some((list, index)) = place.split() else { return };
        let removed = self.residents[list].swap_remove(index);
        if let Some(moved) = self.residents[list].get(index) {
            self.places[moved.id as usize] = place;
        }
        self.places[id as usize] = Place::NONE;
        self.free(RedisItem { bytes: removed.item_bytes, has_ttl: removed.has_ttl });
    }

    fn tick(&mut self, now: Tenths) {
        self.second = now / TENTHS_PER_SECOND;
    }

    fn prefetch(&self, id: Id) {
        prefetch(&self.places, id as usize);
        self.setup.references.prefetch_key_facts(id);
    }

    fn prefetch_neighbours(&self, id: Id) {
        if let Some((list, index)) = self.places[id as usize].split() {
            prefetch(&self.residents[list], index);
        }
    }
}

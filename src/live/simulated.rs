//! A shop's Redis that exists only here, for a demonstration that needs no server.
//!
//! It is a plain LRU cache with a client that refills, and it writes what a recorder would.

use std::collections::BTreeMap;
use std::io::Write;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Zipf};
use rand_pcg::Pcg64Mcg;

use crate::trace::recording::{Ending, Header, Holding, KeyNames, Remark, SnapshotKind, Software};
use crate::trace::{Lookups, RedisServer};

/// The size that the demo asks about.
const LIMIT: u64 = 580 << 20;
const LAYOUT: RedisServer = RedisServer::Redis7;
const GETS_PER_STEP: u64 = 1000;
const STEP: Duration = Duration::from_millis(100);
const WARMING_STEPS: u32 = 150;
const LENGTH: Duration = Duration::from_secs(600);
/// It goes back and forth between an ordinary day and a sale, each for this long.
const PHASE: Duration = Duration::from_secs(25);

/// The keys of one prefix.
struct Kind {
    prefix: &'static str,
    value_bytes: u64,
    keys: u64,
    /// `None` for keys that are asked for in turn.
    skew: Option<f64>,
    /// Of the gets, on an ordinary day and in a sale.
    shares: [f64; 2],
}

const KINDS: [Kind; 4] = [
    Kind { prefix: "product", value_bytes: 32_000, keys: 40_000, skew: Some(1.0), shares: [0.6, 0.3] },
    Kind { prefix: "session", value_bytes: 12_000, keys: 9000, skew: Some(0.7), shares: [0.32, 0.22] },
    Kind { prefix: "search", value_bytes: 110_000, keys: 200_000, skew: Some(0.6), shares: [0.08, 0.03] },
    Kind { prefix: "offer", value_bytes: 48_000, keys: 14_500, skew: None, shares: [0.0, 0.45] },
];

/// The index of its kind, and its number there.
type Item = (usize, u64);

fn name_of((kind, number): Item) -> String {
    format!("{}:{number}", KINDS[kind].prefix)
}

fn memory_of(item: Item) -> u64 {
    LAYOUT.item(name_of(item).len() as u64, KINDS[item.0].value_bytes, false, None).bytes
}

pub(super) struct SimulatedServer {
    random: Pcg64Mcg,
    gets: u64,
    in_turn: u64,
    /// Each item by the number of its last get, and the reverse.
    by_last_use: BTreeMap<u64, Item>,
    last_uses: HashMap<Item, u64>,
    used: u64,
}

impl SimulatedServer {
    /// One that has long been running.
    pub(super) fn new() -> Self {
        let mut server = Self {
            random: Pcg64Mcg::seed_from_u64(1),
            gets: 0,
            in_turn: 0,
            by_last_use: BTreeMap::new(),
            last_uses: HashMap::default(),
            used: LAYOUT.empty_bytes(),
        };
        for _ in 0..u64::from(WARMING_STEPS) * GETS_PER_STEP {
            let item: Item = server.draw(0);
            server.get(item);
        }
        server
    }

    fn draw(&mut self, phase: usize) -> Item {
        let mut lot: f64 = self.random.random();
        let chosen = KINDS.iter().position(|kind| {
            lot -= kind.shares[phase];
            lot < 0.0
        });
        let index: usize = chosen.unwrap_or(0);
        let Kind { keys, skew, .. } = KINDS[index];
        self.in_turn += u64::from(skew.is_none());
        let zipf = skew.and_then(|skew| Zipf::new(keys as f64, skew).ok());
        (index, zipf.map_or(self.in_turn % keys, |zipf| zipf.sample(&mut self.random) as u64))
    }

    /// Returns whether it hit.
    fn get(&mut self, item: Item) -> bool {
        self.gets += 1;
        self.by_last_use.insert(self.gets, item);
        if let Some(earlier) = self.last_uses.insert(item, self.gets) {
            return self.by_last_use.remove(&earlier).is_some();
        }
        self.used += memory_of(item);
        while self.used > LIMIT
            && let Some((_, victim)) = self.by_last_use.pop_first()
        {
            self.last_uses.remove(&victim);
            self.used -= memory_of(victim);
        }
        false
    }

    /// The header and the snapshot.
    pub(super) fn opening(&self) -> Vec<u8> {
        let header = Header {
            version: "7 (simulated)".to_owned(),
            policy: "allkeys-lru".to_owned(),
            limit: Some(LIMIT),
            keys: Some(self.last_uses.len() as u64),
            used: Some(self.used),
            used_when_empty: Some(LAYOUT.empty_bytes()),
            started: Duration::from_secs(3600),
            planned: LENGTH,
            snapshot: Some(SnapshotKind::Recency),
            ..Header::new(Software::Redis)
        };
        let (mut text, names) = (header.to_string().into_bytes(), KeyNames::new(false));
        for (&last_use, &item) in &self.by_last_use {
            let idle: Duration = STEP * ((self.gets - last_use) / GETS_PER_STEP) as u32;
            let name: Vec<u8> = name_of(item).into_bytes();
            Holding { name, memory: Some(memory_of(item)), idle: Some(idle), ..Holding::default() }
                .write(&names, &mut text);
        }
        Remark::Counted(Duration::ZERO, Lookups::default()).write(&mut text);
        text
    }

    /// The requests of a tenth of a second. They are added to `lookups`.
    pub(super) fn step(&mut self, number: u32, lookups: &mut Lookups) -> Vec<u8> {
        let start: Duration = STEP * number;
        let mut text: Vec<u8> = Vec::new();
        for index in 0..GETS_PER_STEP as u32 {
            let item: Item = self.draw((start.as_secs() / PHASE.as_secs() % 2) as usize);
            let (micros, name) = ((start + STEP * index / GETS_PER_STEP as u32).as_micros(), name_of(item));
            _ = writeln!(text, "{micros} 1 get {name}");
            if self.get(item) {
                lookups.hits += 1;
            } else {
                lookups.misses += 1;
                _ = writeln!(text, "{micros} 1 set {name} size={} no-ttl", KINDS[item.0].value_bytes);
            }
        }
        Remark::Counted(start + STEP, *lookups).write(&mut text);
        text
    }

    /// In real time, for as long as `send` wants more.
    pub(super) fn run(mut self, mut send: impl FnMut(Vec<u8>) -> bool) {
        /// So many steps come at once, so that there is a curve from the first moment.
        const HEAD_START: u32 = 8;
        let (started, mut lookups) = (Instant::now(), Lookups::default());
        let mut is_wanted: bool = send(self.opening());
        let mut number: u32 = 0;
        while is_wanted && STEP * number < LENGTH {
            std::thread::sleep((STEP * number.saturating_sub(HEAD_START)).saturating_sub(started.elapsed()));
            is_wanted = send(self.step(number, &mut lookups));
            number += 1;
        }
        let mut end: Vec<u8> = Vec::new();
        Remark::End(LENGTH, &Ending::AsWished).write(&mut end);
        send(end);
    }
}

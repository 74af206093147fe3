//! What the recorder asks of a server, whatever its kind.

use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::Shared;
use super::address::{Access, Protocol};
use super::connection::{Connection, endless};
use super::memcached::Memcached;
use super::redis::Redis;
use crate::base::error::Result;
use crate::base::progress::Cancelled;
use crate::trace::recording::{Header, Holding, KeyNames, SnapshotKind};
use crate::trace::{Key, Lookups, Rate, SNAPSHOT_SAMPLER_SEED, Sampler};

/// Of a larger server, the snapshot has a sample of about this many keys.
pub(super) const SNAPSHOT_KEYS: u64 = 50_000;

/// What a server has counted since it started.
#[derive(Clone, Copy, Default)]
pub(super) struct Counters {
    pub(super) lookups: Lookups,
    /// The lines that it has not been able to tell us.
    pub(super) lost_lines: u64,
}

/// The control connection. A method gives `None` for what the server refuses to tell.
pub(super) trait Server: Send {
    fn facts(&mut self) -> Result<Header>;

    fn take_snapshot(&mut self, header: &mut Header, snapshot: &mut Snapshot<'_>) -> Result<Option<SnapshotKind>>;

    /// Opens a second connection, on which the server tells of its requests from now on.
    fn listen(&mut self, access: &Access, header: &mut Header) -> Result<Connection>;

    fn counters(&mut self) -> Result<Option<Counters>>;

    /// The memory that it spends on what we have not read yet.
    fn unread_bytes(&mut self) -> Result<Option<u64>>;

    /// Those of `keys` that it holds, with their memory.
    fn find(&mut self, keys: Vec<Holding>) -> Result<Vec<Holding>>;
}

pub(super) fn connect(access: &Access) -> Result<Box<dyn Server>> {
    Ok(match access.address.protocol {
        Protocol::Redis => Box::new(Redis::connect(access)?),
        Protocol::Memcached => Box::new(Memcached::connect(access)?),
    })
}

pub(super) fn key_share(header: &Header) -> f64 {
    (SNAPSHOT_KEYS as f64 / header.keys.unwrap_or(0) as f64).min(1.0)
}

/// The keys that are looked at in the snapshot.
#[derive(Clone, Copy)]
pub(super) struct KeySample {
    sampler: Sampler,
    rate: Rate,
}

impl KeySample {
    pub(super) fn has(self, key: Key) -> bool {
        self.sampler.rank(key) < self.rate
    }
}

/// The keys that a server has been seen to hold.
pub(super) struct Snapshot<'a> {
    names: &'a KeyNames,
    shared: &'a Shared,
    pub(super) sample: KeySample,
    pub(super) held: HashMap<Key, Holding>,
    /// A server that lists more keys than this will never stop.
    listings_left: u64,
}

impl<'a> Snapshot<'a> {
    pub(super) fn new(header: &Header, names: &'a KeyNames, shared: &'a Shared) -> Self {
        let sample = KeySample { sampler: Sampler::new(SNAPSHOT_SAMPLER_SEED), rate: Rate::new(key_share(header)) };
        let listings_left: u64 = header.keys.unwrap_or(0).saturating_mul(4).saturating_add(4 * SNAPSHOT_KEYS);
        Self { names, shared, sample, held: HashMap::default(), listings_left }
    }

    /// Takes a key that the server lists, and says whether it belongs in the snapshot.
    pub(super) fn wants(&mut self, name: &[u8], database: u64) -> Result<bool> {
        self.count_listing(1)?;
        Ok(self.sample.has(self.names.key(name, database)))
    }

    pub(super) fn count_listing(&mut self, keys: u64) -> Result<()> {
        if self.shared.is_ending() {
            return Err(Cancelled.into());
        }
        self.listings_left = self.listings_left.checked_sub(keys).ok_or_else(endless)?;
        Ok(())
    }

    pub(super) fn add(&mut self, holding: Holding) {
        self.held.insert(self.names.key(&holding.name, holding.database), holding);
    }

    /// Appends its lines: first those of the keys that the server would evict first.
    ///
    /// Each key stands as it was when it was seen. To age those that were seen early would make them look idle, as their
    /// uses since then are not known.
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let mut all: Vec<(&Key, &Holding)> = self.held.iter().collect();
        all.sort_unstable_by_key(|&(key, held)| (held.frequency, std::cmp::Reverse(held.idle), *key));
        for (_, holding) in all {
            holding.write(self.names, out);
        }
    }
}

/// Spreads work over time, so that the server has the most of it for its own clients.
pub(super) struct Pace {
    due: Instant,
}

impl Pace {
    pub(super) fn new() -> Self {
        Self { due: Instant::now() }
    }

    /// Waits until `count` things are due, at so many a second. Time that was lost is not made up for in a burst.
    pub(super) fn wait(&mut self, count: usize, per_second: f64) {
        const MOST_MADE_UP: Duration = Duration::from_millis(10);
        let now = Instant::now();
        let earliest: Instant = now.checked_sub(MOST_MADE_UP).unwrap_or(now);
        self.due = self.due.max(earliest) + Duration::from_secs_f64(count as f64 / per_second);
        std::thread::sleep(self.due.saturating_duration_since(now));
    }
}

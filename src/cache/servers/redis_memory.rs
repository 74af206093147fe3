//! The memory that Redis and Valkey count against `maxmemory`.

use crate::trace::{MemoryFit, RedisItem, RedisServer, TABLE_SLOT};

const FIRST_SLOTS: u64 = 4;
/// A table that is this full doubles even if that takes the server past its limit.
const FORCED_LOAD: f64 = 1.618;
const SHRINKING_LOAD: f64 = 0.1;

/// One of Redis 7's two tables. Later servers grow theirs in smaller steps, so those count as a share for each key.
#[derive(Clone, Copy, Default)]
struct HashTable {
    /// Those of the sample.
    entries: u64,
    /// Those of the whole server.
    slots: u64,
}

pub(in crate::cache) struct RedisMemory {
    server: RedisServer,
    limit: f64,
    empty_bytes: u64,
    /// If not, the tables count as a share for each key.
    follows_tables: bool,
    /// Each key stands for this many of the whole trace.
    scale: f64,
    item_bytes: u64,
    /// The table of all keys, and that of the keys with a TTL.
    tables: [HashTable; 2],
    pub(super) peak: f64,
}

impl RedisMemory {
    pub(in crate::cache) fn new(server: RedisServer, limit: u64, share: f64) -> Self {
        Self {
            server,
            limit: limit as f64,
            empty_bytes: server.empty_bytes(),
            follows_tables: server == RedisServer::Redis7,
            scale: 1.0 / share,
            item_bytes: 0,
            tables: Default::default(),
            peak: 0.0,
        }
    }

    /// For a server whose memory was measured.
    pub(super) fn fitted(self, fit: Option<MemoryFit>) -> Self {
        let Some(fit) = fit else { return self };
        Self { empty_bytes: fit.fixed_bytes, follows_tables: false, scale: self.scale * fit.scale, ..self }
    }

    #[inline]
    pub(super) fn used(&self) -> f64 {
        let slots: u64 = self.tables.iter().map(|table| table.slots).sum();
        (self.empty_bytes + slots * TABLE_SLOT) as f64 + self.item_bytes as f64 * self.scale
    }

    #[inline]
    pub(in crate::cache) fn is_over_limit(&self) -> bool {
        self.used() > self.limit
    }

    /// Whether an empty server has room for it.
    pub(in crate::cache) fn could_hold(&self, item: RedisItem) -> bool {
        self.empty_bytes as f64 + item.bytes as f64 * self.scale <= self.limit
    }

    pub(in crate::cache) fn add(&mut self, item: RedisItem) {
        if !self.follows_tables {
            self.item_bytes += self.server.mean_bytes(item);
            self.peak = self.peak.max(self.used());
            return;
        }
        self.item_bytes += item.bytes;
        for index in 0..=usize::from(item.has_ttl) {
            let HashTable { entries, slots } = self.tables[index];
            let all_entries = entries as f64 * self.scale;
            let grown = || (all_entries as u64 + 1).next_power_of_two().max(FIRST_SLOTS);
            let has_room = || self.used() + (grown() * TABLE_SLOT) as f64 <= self.limit;
            let grows =
                slots == 0 || all_entries > FORCED_LOAD * slots as f64 || (all_entries >= slots as f64 && has_room());
            self.tables[index] = HashTable { entries: entries + 1, slots: if grows { grown() } else { slots } };
            // While a table grows, the old one is there too.
            self.peak = self.peak.max(self.used() + if grows { (slots * TABLE_SLOT) as f64 } else { 0.0 });
        }
    }

    pub(in crate::cache) fn remove(&mut self, item: RedisItem) {
        if !self.follows_tables {
            self.item_bytes -= self.server.mean_bytes(item);
            return;
        }
        self.item_bytes -= item.bytes;
        for table in &mut self.tables[..=usize::from(item.has_ttl)] {
            table.entries -= 1;
            let entries = table.entries as f64 * self.scale;
            if entries < SHRINKING_LOAD * table.slots as f64 {
                table.slots = (entries as u64).next_power_of_two().max(FIRST_SLOTS);
            }
        }
    }
}

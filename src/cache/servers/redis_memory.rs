//! The memory that Redis 7.0 counts against `maxmemory` for string keys, on 64 bits with jemalloc.

/// An empty server with one client, on Debian's 7.0.15. Each kind of command that it meets adds 25 kB of statistics, and
/// this allows for about three.
pub(super) const EMPTY_SERVER: u64 = 970_000;
const TABLE_ENTRY: u64 = 24;
const TABLE_SLOT: u64 = 8;
const FIRST_SLOTS: u64 = 4;
/// A table that is this full doubles even if that takes the server past its limit.
const FORCED_LOAD: f64 = 1.618;
const SHRINKING_LOAD: f64 = 0.1;
const OBJECT_HEADER: u64 = 16;
/// A value up to this long shares one allocation with its header.
const MAX_EMBEDDED_BYTES: u64 = 44;
const EMBEDDED_OVERHEAD: u64 = 20;

/// jemalloc's size class: 8, multiples of 16 up to 128, then four to each doubling.
pub(super) fn allocation(bytes: u64) -> u64 {
    match bytes {
        ..=8 => 8,
        9..=128 => bytes.next_multiple_of(16),
        _ => bytes.next_multiple_of(1 << ((bytes - 1).ilog2() - 2)),
    }
}

/// A string with its header and its closing zero.
fn string(length: u64) -> u64 {
    let overhead: u64 = match length {
        ..32 => 2,
        32..256 => 4,
        256..65_536 => 6,
        _ => 10,
    };
    allocation(length + overhead)
}

/// One key with its value.
#[derive(Clone, Copy)]
pub(in crate::cache) struct Item {
    bytes: u64,
    has_ttl: bool,
}

#[derive(Clone, Copy, Default)]
struct HashTable {
    /// Those of the sample.
    entries: u64,
    /// Those of the whole server.
    slots: u64,
}

pub(in crate::cache) struct RedisMemory {
    limit: f64,
    /// Each key stands for this many of the whole trace.
    scale: f64,
    item_bytes: u64,
    /// The table of all keys, and that of the keys with a TTL.
    tables: [HashTable; 2],
    pub(super) peak: f64,
}

impl RedisMemory {
    pub(in crate::cache) fn new(limit: u64, share: f64) -> Self {
        Self { limit: limit as f64, scale: 1.0 / share, item_bytes: 0, tables: Default::default(), peak: 0.0 }
    }

    pub(in crate::cache) fn item(key_bytes: u64, value_bytes: u64, has_ttl: bool) -> Item {
        let value: u64 = if value_bytes <= MAX_EMBEDDED_BYTES {
            allocation(EMBEDDED_OVERHEAD + value_bytes)
        } else {
            allocation(OBJECT_HEADER) + string(value_bytes)
        };
        Item { bytes: allocation(TABLE_ENTRY) * (1 + u64::from(has_ttl)) + string(key_bytes) + value, has_ttl }
    }

    pub(super) fn used(&self) -> f64 {
        let slots: u64 = self.tables.iter().map(|table| table.slots).sum();
        (EMPTY_SERVER + slots * TABLE_SLOT) as f64 + self.item_bytes as f64 * self.scale
    }

    pub(in crate::cache) fn is_over_limit(&self) -> bool {
        self.used() > self.limit
    }

    /// Whether an empty server has room for it.
    pub(in crate::cache) fn could_hold(&self, item: Item) -> bool {
        EMPTY_SERVER as f64 + item.bytes as f64 * self.scale <= self.limit
    }

    pub(in crate::cache) fn add(&mut self, item: Item) {
        self.item_bytes += item.bytes;
        for index in 0..=usize::from(item.has_ttl) {
            let HashTable { entries, slots } = self.tables[index];
            let load = entries as f64 * self.scale / slots.max(1) as f64;
            let grown: u64 = ((entries as f64 * self.scale) as u64 + 1).next_power_of_two().max(FIRST_SLOTS);
            let has_room = self.used() + (grown * TABLE_SLOT) as f64 <= self.limit;
            let grows = slots == 0 || load > FORCED_LOAD || (load >= 1.0 && has_room);
            self.tables[index] = HashTable { entries: entries + 1, slots: if grows { grown } else { slots } };
            // While a table grows, the old one is there too.
            self.peak = self.peak.max(self.used() + if grows { (slots * TABLE_SLOT) as f64 } else { 0.0 });
        }
    }

    pub(in crate::cache) fn remove(&mut self, item: Item) {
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

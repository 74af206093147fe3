//! The memory that Redis and Valkey count against `maxmemory`, on 64 bits with jemalloc.

use crate::base::named::named_enum;
use crate::trace::{Collection, CollectionKind};

const TABLE_ENTRY: u64 = 24;
const TABLE_SLOT: u64 = 8;
const FIRST_SLOTS: u64 = 4;
/// A table that is this full doubles even if that takes the server past its limit.
const FORCED_LOAD: f64 = 1.618;
const SHRINKING_LOAD: f64 = 0.1;
const OBJECT_HEADER: u64 = 16;
/// In Redis 7, a value up to this long shares one allocation with its header.
const MAX_EMBEDDED_BYTES: u64 = 44;
/// The header and closing zero of a string that shares an allocation.
const EMBEDDED_STRING_OVERHEAD: u64 = 4;
/// A collection is one packed block while it has no longer members than this.
const MAX_PACKED_MEMBER: u64 = 64;
/// The log gives a hash's field and value as one length, of which this much is taken as the field.
const FIELD_BYTES: u64 = 6;

named_enum! {
    /// Whose layout of keys in memory the Redis policies use.
    #[derive(Default)]
    pub enum RedisServer {
        #[default]
        Redis7 = "redis-7", "Redis 7", "Redis 7.0 as Debian builds it";
        Redis8 = "redis-8", "Redis 8", "Redis 8.8, which keeps a key in its value's header";
        Valkey = "valkey", "Valkey", "Valkey 9.1, which does so too, and embeds longer values";
    }
}

/// One key with its value.
#[derive(Clone, Copy)]
pub(in crate::cache) struct Item {
    pub(in crate::cache) bytes: u64,
    pub(in crate::cache) has_ttl: bool,
}

/// A string with its header and its closing zero.
fn string(length: u64) -> u64 {
    length
        + match length {
            ..32 => 2,
            32..256 => 4,
            256..65_536 => 6,
            _ => 10,
        }
}

impl RedisServer {
    /// With one client. Each kind of command that a server meets adds 25 kB of statistics, and this allows for about three.
    pub(in crate::cache) fn empty_bytes(self) -> u64 {
        match self {
            Self::Redis7 => 970_000,
            Self::Redis8 => 826_000,
            Self::Valkey => 1_022_000,
        }
    }

    /// jemalloc's size class: small steps at first, and then four to each doubling.
    pub(super) fn allocation(self, bytes: u64) -> u64 {
        let step = if self == Self::Redis7 { 16 } else { 8 };
        match bytes {
            ..=8 => 8,
            _ if bytes <= 8 * step => bytes.next_multiple_of(step),
            _ => bytes.next_multiple_of(1 << ((bytes - 1).ilog2() - 2)),
        }
    }

    /// What a key takes in the table of all keys, and in that of the keys with a TTL, on average.
    fn table_bytes(self) -> [u64; 2] {
        match self {
            Self::Redis7 => [10, 10],
            Self::Redis8 => [16, 15],
            Self::Valkey => [14, 14],
        }
    }

    /// With its share of the tables.
    pub(in crate::cache) fn mean_bytes(self, item: Item) -> u64 {
        let [of_all, of_ttls] = self.table_bytes();
        item.bytes + of_all + if item.has_ttl { of_ttls } else { 0 }
    }

    pub(in crate::cache) fn item(
        self,
        key_bytes: u64,
        value_bytes: u64,
        has_ttl: bool,
        collection: Option<Collection>,
    ) -> Item {
        let allocation = |bytes: u64| self.allocation(bytes);
        let apart =
            collection.map_or(allocation(string(value_bytes)), |shape| self.collection_bytes(shape, value_bytes));
        let embedded = collection.is_none().then_some(value_bytes + EMBEDDED_STRING_OVERHEAD);
        let expiry = if has_ttl { 8 } else { 0 };
        let key = 1 + string(key_bytes);
        let bytes = match (self, embedded) {
            (Self::Redis7, _) => {
                let embedded = embedded.filter(|_| value_bytes <= MAX_EMBEDDED_BYTES);
                let value =
                    embedded.map_or(allocation(OBJECT_HEADER) + apart, |value| allocation(OBJECT_HEADER + value));
                allocation(TABLE_ENTRY) * (1 + u64::from(has_ttl)) + allocation(string(key_bytes)) + value
            }
            (Self::Redis8, Some(value)) if OBJECT_HEADER + key + value <= 64 => {
                allocation(OBJECT_HEADER + expiry + key + value)
            }
            // With the value inside, the header needs no pointer to it.
            (Self::Valkey, Some(value)) if 8 + expiry + key + value <= 128 => allocation(8 + expiry + key + value),
            (Self::Redis8 | Self::Valkey, _) => allocation(OBJECT_HEADER + expiry + key) + apart,
        };
        Item { bytes, has_ttl }
    }

    /// Members are taken to be of one size, and to be no numbers, which pack more tightly.
    fn collection_bytes(self, Collection { kind, member_bytes }: Collection, bytes: u64) -> u64 {
        const PACKED_HEADER: u64 = 7;
        const TABLE_HEADER: u64 = 64;
        const SKIP_LIST_NODE: u64 = 56;
        let each = u64::from(member_bytes);
        let members = bytes.div_ceil(each);
        let packed =
            |strings: u64| self.allocation(PACKED_HEADER + bytes + members * strings * if each < 64 { 2 } else { 3 });
        let sds = |length: u64| self.allocation(string(length));
        let in_table = |member: u64| match self {
            Self::Redis7 => {
                TABLE_HEADER
                    + members.next_power_of_two() * TABLE_SLOT
                    + members * (self.allocation(TABLE_ENTRY) + member)
            }
            Self::Redis8 | Self::Valkey => TABLE_HEADER + members * (self.table_bytes()[0] + member),
        };
        match kind {
            CollectionKind::List => packed(1) + if self == Self::Redis7 { 96 } else { 0 },
            CollectionKind::Hash if members <= 512 && each <= MAX_PACKED_MEMBER + FIELD_BYTES => packed(2),
            CollectionKind::Hash if self == Self::Redis7 => {
                in_table(sds(FIELD_BYTES) + sds(each.saturating_sub(FIELD_BYTES)))
            }
            CollectionKind::Hash if each <= 120 => in_table(sds(each + 4)),
            CollectionKind::Hash => in_table(sds(FIELD_BYTES + 8) + sds(each - FIELD_BYTES)),
            CollectionKind::SortedSet if members <= 128 && each <= MAX_PACKED_MEMBER => packed(2),
            CollectionKind::SortedSet => in_table(SKIP_LIST_NODE + sds(each)),
            CollectionKind::Set if self != Self::Redis7 && members <= 128 && each <= MAX_PACKED_MEMBER => packed(1),
            CollectionKind::Set => in_table(sds(each)),
        }
    }
}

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
    /// Each key stands for this many of the whole trace.
    scale: f64,
    item_bytes: u64,
    /// The table of all keys, and that of the keys with a TTL.
    tables: [HashTable; 2],
    pub(super) peak: f64,
}

impl RedisMemory {
    pub(in crate::cache) fn new(server: RedisServer, limit: u64, share: f64) -> Self {
        Self { server, limit: limit as f64, scale: 1.0 / share, item_bytes: 0, tables: Default::default(), peak: 0.0 }
    }

    #[inline]
    pub(super) fn used(&self) -> f64 {
        let slots: u64 = self.tables.iter().map(|table| table.slots).sum();
        (self.server.empty_bytes() + slots * TABLE_SLOT) as f64 + self.item_bytes as f64 * self.scale
    }

    #[inline]
    pub(in crate::cache) fn is_over_limit(&self) -> bool {
        self.used() > self.limit
    }

    /// Whether an empty server has room for it.
    pub(in crate::cache) fn could_hold(&self, item: Item) -> bool {
        self.server.empty_bytes() as f64 + item.bytes as f64 * self.scale <= self.limit
    }

    pub(in crate::cache) fn add(&mut self, item: Item) {
        if self.server != RedisServer::Redis7 {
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

    pub(in crate::cache) fn remove(&mut self, item: Item) {
        if self.server != RedisServer::Redis7 {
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

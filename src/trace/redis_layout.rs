//! What one key takes in Redis and Valkey, on 64 bits with jemalloc.

use super::request::{Collection, CollectionKind};
use crate::base::named::named_enum;

const TABLE_ENTRY: u64 = 24;
pub(crate) const TABLE_SLOT: u64 = 8;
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
pub(crate) struct RedisItem {
    pub(crate) bytes: u64,
    pub(crate) has_ttl: bool,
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
    pub(crate) fn empty_bytes(self) -> u64 {
        match self {
            Self::Redis7 => 970_000,
            Self::Redis8 => 826_000,
            Self::Valkey => 1_022_000,
        }
    }

    /// jemalloc's size class: small steps at first, and then four to each doubling.
    pub(crate) fn allocation(self, bytes: u64) -> u64 {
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
    pub(crate) fn mean_bytes(self, item: RedisItem) -> u64 {
        let [of_all, of_ttls] = self.table_bytes();
        item.bytes + of_all + if item.has_ttl { of_ttls } else { 0 }
    }

    pub(crate) fn item(
        self,
        key_bytes: u64,
        value_bytes: u64,
        has_ttl: bool,
        collection: Option<Collection>,
    ) -> RedisItem {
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
        RedisItem { bytes, has_ttl }
    }

    /// The reverse of [`Self::item`]: the length of a string that takes about the `memory` which `MEMORY USAGE` has given.
    pub(crate) fn value_bytes(self, key_bytes: u64, memory: u64, has_ttl: bool) -> u64 {
        // Redis 7 leaves a TTL's entry out of that figure.
        let taken = |value: u64| self.item(key_bytes, value, has_ttl && self != Self::Redis7, None).bytes;
        let shortest_taking = |bytes: u64| {
            let (mut low, mut high) = (0, bytes);
            while low < high {
                let middle: u64 = low.midpoint(high);
                if taken(middle) < bytes { low = middle + 1 } else { high = middle }
            }
            low
        };
        let above: u64 = shortest_taking(memory);
        let [lower, upper] = [above.saturating_sub(1), above].map(taken);
        let nearest: u64 = if memory.abs_diff(lower) < memory.abs_diff(upper) { lower } else { upper };
        // Many lengths share one allocation.
        shortest_taking(nearest).midpoint(shortest_taking(nearest + 1).saturating_sub(1))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::named::Named;

    #[test]
    fn a_length_that_is_worked_out_from_its_memory_takes_that_memory() {
        for &server in RedisServer::ALL {
            for value in [0, 5, 44, 45, 100, 300, 5000, 1 << 20] {
                let memory = server.item(12, value, false, None).bytes;
                assert_eq!(server.item(12, server.value_bytes(12, memory, false), false, None).bytes, memory);
            }
        }
    }
}

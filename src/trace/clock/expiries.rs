//! The keys whose TTL is running, in the order in which they will expire.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::trace::request::Key;

/// The time at which a key expires. `serial` orders keys that are due together by when their TTLs were set.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Deadline {
    nanos: i128,
    serial: u64,
}

/// A priority queue of the keys whose TTL is running, soonest first. A key's deadline can be replaced or cleared.
#[derive(Clone, Default)]
pub(crate) struct Expiries {
    by_key: HashMap<Key, Deadline>,
    by_deadline: BTreeMap<Deadline, Key>,
    serial: u64,
    /// Nothing is due before this, which saves most references a look at the tree.
    earliest: i128,
}

impl Expiries {
    pub(crate) fn has(&self, key: Key) -> bool {
        self.by_key.contains_key(&key)
    }

    pub(crate) fn set(&mut self, key: Key, nanos: i128) {
        self.serial += 1;
        let deadline = Deadline { nanos, serial: self.serial };
        if let Some(earlier) = self.by_key.insert(key, deadline) {
            self.by_deadline.remove(&earlier);
        }
        self.by_deadline.insert(deadline, key);
        self.earliest = if self.by_key.len() == 1 { nanos } else { self.earliest.min(nanos) };
    }

    pub(crate) fn clear(&mut self, key: Key) {
        if let Some(deadline) = self.by_key.remove(&key) {
            self.by_deadline.remove(&deadline);
        }
    }

    /// Takes out a key that has expired by `now`.
    #[inline]
    pub(crate) fn pop_due(&mut self, now: i128) -> Option<Key> {
        if now < self.earliest {
            return None;
        }
        let first = self.by_deadline.first_entry()?;
        self.earliest = first.key().nanos;
        let key = (self.earliest <= now).then(|| first.remove())?;
        self.by_key.remove(&key);
        Some(key)
    }
}

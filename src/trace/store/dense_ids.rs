//! Numbers keys in order of first appearance.
//!
//! This is its own hash table because most of a lookup is waiting for memory, and only a table
//! whose slots we can address lets a batch prefetch them.

use crate::base::prefetch::{LOOKAHEAD, prefetch};
use crate::trace::batch::Reference;
use crate::trace::request::Key;

/// An object's number, counting from 0.
pub(crate) type Id = u32;

/// References whose keys have been numbered.
#[derive(Clone, Copy)]
pub(crate) struct NumberedBatch<'a> {
    pub(crate) references: &'a [Reference],
    /// One for each reference.
    pub(crate) ids: &'a [Id],
    /// The places, rising, at which an object that came with no size gets its first real one.
    pub(crate) first_real_sizes: &'a [usize],
    /// How many of the references are not scored.
    pub(crate) warm_up: usize,
}

const VACANT: Id = Id::MAX;

/// One place in the table, in 12 bytes.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Slot {
    key: Key,
    id: Id,
}

const EMPTY: Slot = Slot { key: Key(0), id: VACANT };

/// Open addressing with linear probing. Keys are already well mixed, so they are their own hash.
#[derive(Clone)]
pub(crate) struct DenseIds {
    slots: Vec<Slot>,
    count: usize,
    released: Vec<Id>,
}

impl Default for DenseIds {
    fn default() -> Self {
        Self { slots: vec![EMPTY; 1024], count: 0, released: Vec::new() }
    }
}

impl DenseIds {
    /// Replaces `ids` by the id of each reference.
    pub(crate) fn number(&mut self, batch: &[Reference], ids: &mut Vec<Id>) {
        ids.clear();
        ids.extend(batch.iter().enumerate().map(|(index, reference)| {
            if let Some(later) = batch.get(index + 2 * LOOKAHEAD) {
                prefetch(&self.slots, self.home(later.key));
            }
            self.id(reference.key)
        }));
    }

    #[inline]
    pub(crate) fn id(&mut self, key: Key) -> Id {
        let place = self.find(key);
        if self.slots[place].id != VACANT {
            return self.slots[place].id;
        }
        let id = self.released.pop().unwrap_or(self.count as Id);
        self.slots[place] = Slot { key, id };
        self.count += 1;
        if self.count > self.slots.len() / 8 * 5 {
            self.grow();
        }
        id
    }

    /// Forgets `key`. Its id goes to the next new key.
    pub(crate) fn release(&mut self, key: Key) -> Option<Id> {
        let mut place = self.find(key);
        let id = Some(self.slots[place].id).filter(|&id| id != VACANT)?;
        self.slots[place] = EMPTY;
        // Later keys may have probed past this slot, and an empty slot would hide them, so they are inserted again.
        loop {
            place = self.wrap(place + 1);
            let slot = std::mem::replace(&mut self.slots[place], EMPTY);
            if slot.id == VACANT {
                break;
            }
            self.put_back(slot);
        }
        self.count -= 1;
        self.released.push(id);
        Some(id)
    }

    /// The key of each id. None may have been released.
    pub(crate) fn keys(&self) -> Vec<Key> {
        let mut keys = vec![Key(0); self.count];
        for slot in self.slots.iter().filter(|slot| slot.id != VACANT) {
            keys[slot.id as usize] = slot.key;
        }
        keys
    }

    pub(crate) fn len(&self) -> usize {
        self.count
    }

    /// Where `key` is, or would go.
    #[inline]
    fn find(&self, key: Key) -> usize {
        let mut place = self.home(key);
        while { self.slots[place].key } != key && self.slots[place].id != VACANT {
            place = self.wrap(place + 1);
        }
        place
    }

    #[inline]
    fn home(&self, key: Key) -> usize {
        self.wrap(key.0 as usize)
    }

    #[inline]
    fn wrap(&self, place: usize) -> usize {
        place & (self.slots.len() - 1)
    }

    fn put_back(&mut self, slot: Slot) {
        let place = self.find(slot.key);
        self.slots[place] = slot;
    }

    #[cold]
    fn grow(&mut self) {
        let doubled: Vec<Slot> = vec![EMPTY; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, doubled).into_iter().filter(|slot| slot.id != VACANT) {
            self.put_back(slot);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn ids_stay_put_and_stay_dense_through_growth_and_release() {
        let mut ids = DenseIds::default();
        let mut plain = HashMap::new();
        for step in 0..60_000u64 {
            let key = Key::number(step * step % 4999);
            if step % 3 == 0 {
                assert_eq!(ids.release(key), plain.remove(&key));
            } else {
                let id = ids.id(key);
                assert_eq!(id, *plain.entry(key).or_insert(id));
                assert!(id < 2500);
            }
        }
        assert_eq!(ids.len(), plain.values().collect::<std::collections::HashSet<_>>().len());
    }
}

//! Finds the names behind a few hashes, in a second reading that ends as soon as it has them.
//!
//! So the first reading keeps no text, however many keys and groups there are.

use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::{HashMap, HashSet};

use crate::trace::group_tag::GroupTag;
use crate::trace::request::{Key, VolumeId};

/// A key that gives a smaller number than this, once its volume is taken out, lies on that volume.
const LARGEST_ADDRESS: u64 = 1 << 46;

/// The names that have been found.
#[derive(Clone, Debug, Default)]
pub(crate) struct FoundNames {
    pub(crate) groups: HashMap<GroupTag, String>,
    pub(crate) keys: HashMap<Key, String>,
    volumes: HashSet<VolumeId>,
}

/// What is looked for. The threads that parse share it.
#[derive(Debug)]
pub(crate) struct NameSearch {
    groups: HashSet<GroupTag>,
    keys: HashSet<Key>,
    found: Mutex<FoundNames>,
}

impl NameSearch {
    pub(crate) fn new(groups: impl IntoIterator<Item = GroupTag>, keys: impl IntoIterator<Item = Key>) -> Self {
        Self { groups: groups.into_iter().collect(), keys: keys.into_iter().collect(), found: Mutex::default() }
    }

    pub(crate) fn found(&self) -> MutexGuard<'_, FoundNames> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn is_done(&self) -> bool {
        let found = self.found();
        found.groups.len() == self.groups.len() && found.keys.len() == self.keys.len()
    }

    pub(crate) fn offer_group(&self, tag: GroupTag, name: impl FnOnce() -> String) {
        if self.groups.contains(&tag) {
            self.found().groups.entry(tag).or_insert_with(name);
        }
    }

    pub(super) fn offer_key(&self, key: Key, name: impl FnOnce() -> String) {
        if self.keys.contains(&key) {
            self.found().keys.entry(key).or_insert_with(name);
        }
    }

    /// Blocks get their keys only after parsing, but a key shows its number to whoever knows its volume.
    pub(crate) fn offer_volume(&self, volume: VolumeId, name: impl FnOnce() -> String) {
        if self.keys.is_empty() || !self.found().volumes.insert(volume) {
            return;
        }
        let name: String = name();
        for &key in &self.keys {
            if let number @ ..LARGEST_ADDRESS = key.on(volume).to_number() {
                let text: String = if name.is_empty() { number.to_string() } else { format!("{number} on {name}") };
                self.found().keys.entry(key).or_insert(text);
            }
        }
    }

    /// For a trace whose keys are all plain numbers.
    pub(crate) fn take_keys_as_numbers(&self) {
        self.found().keys.extend(self.keys.iter().map(|&key| (key, key.to_number().to_string())));
    }
}

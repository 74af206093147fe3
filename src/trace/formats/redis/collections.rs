//! The sizes of hashes, sets and lists, which many commands build up member by member.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::entry::{Change, Member};
use crate::trace::request::{Collection, CollectionKind, Key};

/// What the log has written to one collection. Members from before the recording are unknown.
struct Contents {
    kind: CollectionKind,
    /// The bytes of each member, by its name. A list's elements have no names, and only its first is here.
    members: BTreeMap<u32, u32>,
    count: u64,
    bytes: u64,
}

impl Contents {
    fn new(kind: CollectionKind) -> Self {
        Self { kind, members: BTreeMap::new(), count: 0, bytes: 0 }
    }

    fn add(&mut self, Member { name, bytes }: Member) {
        let is_named = self.kind != CollectionKind::List || self.members.is_empty();
        let before = is_named.then(|| self.members.insert(name, bytes)).flatten();
        self.count += u64::from(before.is_none());
        self.bytes = (self.bytes + u64::from(bytes)).saturating_sub(before.unwrap_or(0).into());
    }

    fn remove(&mut self, member: Member) {
        if let Some(bytes) = self.members.remove(&member.name) {
            self.count = self.count.saturating_sub(1);
            self.bytes = self.bytes.saturating_sub(bytes.into());
        }
    }

    /// The log does not show which members go, so they are taken to be of the usual size.
    fn keep(&mut self, count: u64) {
        if count < self.count {
            self.bytes = (u128::from(self.bytes) * u128::from(count) / u128::from(self.count)) as u64;
            self.count = count;
            while self.members.len() as u64 > count {
                self.members.pop_last();
            }
        }
    }
}

/// The collections of one database that the log has written to.
#[derive(Default)]
pub(super) struct Collections(HashMap<Key, Contents>);

impl Collections {
    #[inline]
    pub(super) fn forget(&mut self, key: Key) {
        if !self.0.is_empty() {
            self.0.remove(&key);
        }
    }

    pub(super) fn retain(&mut self, is_kept: impl Fn(Key) -> bool) {
        self.0.retain(|&key, _| is_kept(key));
    }

    /// Whether these members start a collection over, as a refill does, and are no news to one that is there.
    pub(super) fn could_refill(&self, key: Key, members: &[Member]) -> bool {
        self.0
            .get(&key)
            .is_none_or(|known| members.first().is_some_and(|first| known.members.contains_key(&first.name)))
    }

    /// Returns the bytes of the collection after the change, and its shape. `None` if they are not known.
    pub(super) fn apply(&mut self, key: Key, change: Change, members: &[Member]) -> Option<(u64, Collection)> {
        if let Change::AddMembers(kind) = change {
            self.0.entry(key).or_insert_with(|| Contents::new(kind));
        }
        let contents = self.0.get_mut(&key)?;
        match change {
            Change::AddMembers(_) => members.iter().for_each(|&member| contents.add(member)),
            Change::RemoveMembers => members.iter().for_each(|&member| contents.remove(member)),
            Change::Pop(count) => contents.keep(contents.count.saturating_sub(count)),
            Change::Trim(count) => contents.keep(count),
            Change::Unknown | Change::Peek | Change::Replace(_) | Change::Count | Change::Expiry => return None,
        }
        let member_bytes = u32::try_from(contents.bytes / contents.count.max(1)).unwrap_or(u32::MAX).max(1);
        Some((contents.bytes, Collection { kind: contents.kind, member_bytes }))
    }
}

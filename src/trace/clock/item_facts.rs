//! What only a server's log tells of an object: how long it stays fresh, and whether it has members.

use foldhash::HashMap;

use super::moments::{NANOS_PER_TENTH, Tenths};
use crate::trace::batch::TimedReference;
use crate::trace::request::{Action, CacheStatus, Collection, Key, Ttl};

/// The facts of one object. They hold for the whole trace.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ItemFacts {
    /// See [`Ttl::Lifetime`]. It is 0 for none.
    pub(crate) lifetime: Tenths,
    /// Whether the recorded cache fetched it at its first get. If not, some of its lifetime had passed by then.
    pub(crate) starts_fresh: bool,
    pub(crate) collection: Option<Collection>,
    /// Redis's LFU counter, when the trace began.
    pub(crate) frequency: Option<u8>,
    /// False while the facts are only those of keys like it.
    are_its_own: bool,
}

/// Gathers [`ItemFacts`] as a trace goes by. It stays empty for a trace with no lifetimes and no collections.
#[derive(Clone, Default)]
pub(crate) struct ItemFactsByKey(HashMap<Key, ItemFacts>);

impl ItemFactsByKey {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn get(&self, key: Key) -> ItemFacts {
        self.0.get(&key).copied().unwrap_or_default()
    }

    #[inline]
    pub(super) fn note(&mut self, timed: TimedReference) {
        if matches!(timed.ttl, Ttl::Lifetime(_))
            || timed.collection.is_some()
            || timed.frequency.is_some()
            || !self.is_empty()
        {
            self.update(timed);
        }
    }

    fn update(&mut self, TimedReference { reference, ttl, collection, frequency, .. }: TimedReference) {
        let lifetime = match ttl {
            Ttl::Lifetime(nanos) => Tenths::try_from(nanos.div_ceil(NANOS_PER_TENTH)).unwrap_or(Tenths::MAX),
            _ => 0,
        };
        if lifetime > 0 || collection.is_some() || frequency.is_some() {
            let starts_fresh = reference.status() == Some(CacheStatus::Miss);
            self.0.entry(reference.key).or_insert(ItemFacts {
                lifetime,
                starts_fresh,
                collection,
                frequency,
                are_its_own: false,
            });
        }
        if !reference.is_size_known() {
            return;
        }
        let Some(facts) = self.0.get_mut(&reference.key) else { return };
        // A set has a TTL of its own, which leaves the lifetime of the key's refills as it is.
        if reference.action() == Action::Get || !facts.are_its_own {
            facts.lifetime = lifetime;
        }
        facts.collection = collection;
        facts.are_its_own = true;
    }
}

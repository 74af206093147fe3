//! What objects take in a cache under each policy, so that one pass of LRU's stack can stand in for it.

use super::servers::{Nginx, Redis, Varnish, chunk_of};
use super::{CapacityUnit, Policy, SimulationSetup};
use crate::trace::{Id, StaleRules, Tenths};

/// A policy's overheads, and its rules for old objects.
#[derive(Clone, Copy)]
pub(crate) struct Room<'a> {
    policy: Policy,
    setup: SimulationSetup<'a>,
}

impl<'a> Room<'a> {
    /// The size of `setup` is not used.
    pub(crate) fn new(policy: Policy, setup: SimulationSetup<'a>) -> Self {
        Self { policy, setup }
    }

    /// What the cache takes when it holds nothing.
    pub(crate) fn when_empty(self) -> u64 {
        let has_overhead = self.policy.is_redis() && self.setup.unit == CapacityUnit::Bytes;
        if has_overhead { self.setup.server.empty_redis_bytes() } else { 0 }
    }

    /// What an object of `size` bytes takes.
    #[inline]
    pub(crate) fn weight(&self, id: Id, size: u64) -> u64 {
        let weight = self.setup.unit.weight(size);
        match self.policy {
            _ if self.setup.unit == CapacityUnit::Objects => weight,
            Policy::Memcached => chunk_of(weight).map_or(1, |(_, bytes)| bytes),
            Policy::Nginx => Nginx::file_bytes(weight),
            Policy::Varnish => Varnish::stored_bytes(weight),
            policy if policy.is_redis() => self.setup.server.redis_bytes_of(Redis::item(&self.setup, id, weight)),
            _ => weight,
        }
    }

    /// Whether the object is never evicted.
    #[inline]
    pub(crate) fn is_pinned(&self, id: Id) -> bool {
        self.policy.is_volatile() && !self.setup.references.can_expire(id)
    }

    pub(crate) fn stale_rules(self) -> StaleRules {
        match self.policy {
            Policy::Nginx => Nginx::STALE_RULES,
            Policy::Varnish => Varnish::STALE_RULES,
            _ => StaleRules::default(),
        }
    }

    /// After this long with no use, an object is dropped at any size.
    pub(crate) fn idle_limit(self) -> Option<Tenths> {
        (self.policy == Policy::Nginx).then(|| Nginx::idle_limit(self.setup.server))
    }
}

//! How long each policy is marked by what it has seen, and so how long a recording it needs.
//!
//! The figures come from slices of real traces, held against caches that had run since each trace's start. See
//! docs/running.md.

use super::{AnyPolicy, Policy};
use crate::trace::{SeedOrder, ServerFacts};

/// How long a cache takes to forget that it started empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Persistence {
    /// About until it has been filled twice, as under FIFO.
    Brief,
    /// It keeps objects that have proved themselves apart from the rest, as ARC does.
    Moderate,
    /// Such objects turn over slowly, or it counts uses over many fillings.
    Long,
    /// It never forgets.
    Endless,
}

impl Persistence {
    /// How often the first half of a recording must fill a cache for the second half to show the policy's own ways.
    pub(crate) fn fillings(self) -> f64 {
        match self {
            Self::Brief => 1.7,
            Self::Moderate => 3.0,
            Self::Long | Self::Endless => 6.0,
        }
    }

    /// How far off a miss ratio may be where the recording is shorter than that, as a share of the ratio.
    pub(crate) fn doubt(self) -> f64 {
        match self {
            Self::Brief => 0.0,
            Self::Moderate => 0.1,
            Self::Long => 0.2,
            Self::Endless => 0.5,
        }
    }
}

impl ServerFacts {
    /// `None` for a policy that has no model.
    pub(crate) fn own_policy(&self) -> Option<Policy> {
        match self.policy.as_str() {
            _ if self.layout.is_none() => Some(Policy::Memcached),
            "allkeys-lru" => Some(Policy::RedisLru),
            "allkeys-lfu" => Some(Policy::RedisLfu),
            "volatile-lru" => Some(Policy::VolatileLru),
            "volatile-lfu" => Some(Policy::VolatileLfu),
            _ => None,
        }
    }

    /// Its own, or else the one that it is most likely to be given.
    pub(crate) fn nearest_policy(&self) -> Policy {
        self.own_policy().unwrap_or(Policy::RedisLru)
    }
}

impl AnyPolicy {
    /// Whether keys that are loaded in this order leave its cache as it would be had it been running.
    pub(crate) fn is_seeded_by(&self, order: SeedOrder) -> bool {
        match order {
            SeedOrder::Recency => self.persistence() == Persistence::Brief,
            SeedOrder::Frequency => self.is(Policy::RedisLfu) || self.is(Policy::VolatileLfu),
        }
    }

    pub(crate) fn persistence(&self) -> Persistence {
        // Nothing is known of a user's own policy.
        let Some(policy) = self.built_in() else { return Persistence::Long };
        match policy {
            Policy::Lru
            | Policy::PrefixLru
            | Policy::Fifo
            | Policy::Clock
            | Policy::Random
            | Policy::Markers
            | Policy::Plru
            | Policy::RedisLru
            | Policy::VolatileLru
            | Policy::Memcached
            | Policy::Nginx
            | Policy::Varnish => Persistence::Brief,
            Policy::Arc | Policy::Slru | Policy::Gdsf => Persistence::Moderate,
            Policy::Sieve
            | Policy::S3Fifo
            | Policy::S4lru
            | Policy::TwoQ
            | Policy::Lirs
            | Policy::WTinyLfu
            | Policy::RedisLfu
            | Policy::VolatileLfu
            | Policy::Belady => Persistence::Long,
            Policy::Lfu | Policy::PfooL => Persistence::Endless,
        }
    }
}

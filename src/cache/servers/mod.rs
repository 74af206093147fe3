//! Models of real servers with their default settings. In bytes, a size is the server's memory limit.

mod memcached;
mod nginx;
mod page_mover;
mod redis;
mod redis_memory;
#[cfg(test)]
mod tests;
mod varnish;

use std::time::Duration;

pub(super) use memcached::{Memcached, chunk_of};
pub(super) use nginx::Nginx;
pub(super) use redis::{Redis, Score, Victims};
#[cfg(test)]
pub(super) use redis_memory::RedisMemory;
pub(super) use varnish::Varnish;

pub use crate::trace::RedisServer;
use crate::trace::{MemoryFit, RedisItem, ServerFacts};

/// A key's length where the trace gives none: about that of a 64-bit number in decimal, or of `user:12345678:cart`.
pub(crate) const ASSUMED_KEY_BYTES: u64 = 20;

/// nginx's own default.
pub(crate) const DEFAULT_INACTIVE: Duration = Duration::from_secs(600);

/// What the models must be told of a server, as its log does not show it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ServerSettings {
    /// For the keys whose length the trace does not give.
    pub(crate) key_bytes: u64,
    pub(crate) redis: RedisServer,
    /// nginx drops what has not been used for this long.
    pub(crate) inactive: Duration,
    pub(crate) redis_fit: Option<MemoryFit>,
    /// What memcached has taken beyond its limit.
    pub(crate) bytes_past_limit: u64,
}

impl Default for ServerSettings {
    fn default() -> Self {
        Self {
            key_bytes: ASSUMED_KEY_BYTES,
            redis: RedisServer::default(),
            inactive: DEFAULT_INACTIVE,
            redis_fit: None,
            bytes_past_limit: 0,
        }
    }
}

impl ServerSettings {
    /// With all that a recording has measured.
    pub(super) fn like(self, server: &ServerFacts) -> Self {
        let redis: RedisServer = server.layout.unwrap_or(self.redis);
        Self { redis, redis_fit: server.fit, bytes_past_limit: server.bytes_past_limit, ..self }
    }

    pub(super) fn empty_redis_bytes(self) -> u64 {
        self.redis_fit.map_or(self.redis.empty_bytes(), |fit| fit.fixed_bytes)
    }

    /// With its share of the tables.
    #[inline]
    pub(super) fn redis_bytes_of(self, item: RedisItem) -> u64 {
        let bytes: u64 = self.redis.mean_bytes(item);
        self.redis_fit.map_or(bytes, |fit| (bytes as f64 * fit.scale).round() as u64)
    }
}

/// The memory limits that make sense for one server on one trace, in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MemoryLimits {
    /// The server stores nothing at this limit, or does not start.
    pub(crate) least: u64,
    /// Limits are multiples of this.
    pub(crate) step: u64,
    /// The server takes this much even if its limit is lower.
    pub(crate) taken_anyway: u64,
    /// With this much, nothing is ever evicted.
    pub(crate) enough: u64,
}

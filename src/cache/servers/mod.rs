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
pub use redis_memory::RedisServer;
pub(super) use varnish::Varnish;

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
}

impl Default for ServerSettings {
    fn default() -> Self {
        Self { key_bytes: ASSUMED_KEY_BYTES, redis: RedisServer::default(), inactive: DEFAULT_INACTIVE }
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

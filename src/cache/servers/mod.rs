//! Models of real servers with their default settings. In bytes, a size is the server's memory limit.

mod memcached;
mod page_mover;
mod redis;
mod redis_memory;
#[cfg(test)]
mod tests;

pub(super) use memcached::Memcached;
pub(super) use redis::{Redis, Score};
#[cfg(test)]
pub(super) use {memcached::chunk_of, redis_memory::RedisMemory};

/// A key's length where the trace gives none: about that of a 64-bit number in decimal, or of `user:12345678:cart`.
pub(crate) const ASSUMED_KEY_BYTES: u64 = 20;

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

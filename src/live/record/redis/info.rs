//! What `INFO` says.

use super::client::{cluster, malformed};
use crate::base::error::{Error, Result};
use crate::trace::Lookups;
use crate::trace::recording::{Header, Software};

/// A server that has evicted, and uses this much of its limit, is taken to be evicting still.
const FULL_FROM: f64 = 0.9;

pub(super) struct Info(pub(super) String);

impl Info {
    fn fields(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.lines().filter_map(|line| line.trim().split_once(':'))
    }

    fn text(&self, name: &str) -> Option<&str> {
        self.fields().find(|&(field, _)| field == name).map(|(_, value)| value)
    }

    pub(super) fn number(&self, name: &str) -> Option<u64> {
        self.text(name)?.parse().ok()
    }

    /// Each that has keys, with their number.
    pub(super) fn databases(&self) -> impl Iterator<Item = (u64, u64)> {
        self.fields().filter_map(|(field, value)| {
            let keys: &str = value.strip_prefix("keys=")?.split(',').next()?;
            Some((field.strip_prefix("db")?.parse().ok()?, keys.parse().ok()?))
        })
    }

    pub(super) fn lookups(&self) -> Option<Lookups> {
        Some(Lookups { hits: self.number("keyspace_hits")?, misses: self.number("keyspace_misses")? })
    }

    pub(super) fn header(&self) -> Result<Header> {
        let mode: Option<&str> = self.text("server_mode").or(self.text("redis_mode"));
        if mode == Some("cluster") || self.number("cluster_enabled") == Some(1) {
            return Err(cluster());
        }
        if mode == Some("sentinel") {
            return Err(Error::invalid_option(
                "this is a Sentinel, which holds no keys; name the server that it watches",
            ));
        }
        let (software, version) = match self.text("valkey_version") {
            Some(version) => (Software::Valkey, version),
            None => (Software::Redis, self.text("redis_version").ok_or_else(malformed)?),
        };
        let sum = |names: &[&str]| names.iter().filter_map(|name| self.number(name)).fold(0, u64::saturating_add);
        let limit: Option<u64> = self.number("maxmemory").filter(|&limit| limit > 0);
        let used: Option<u64> =
            self.number("used_memory").map(|all| all.saturating_sub(sum(&["mem_not_counted_for_evict"])));
        let is_near_limit: bool = limit.zip(used).is_some_and(|(limit, used)| used as f64 >= FULL_FROM * limit as f64);
        let policy: &str = self.text("maxmemory_policy").unwrap_or_default();
        // A server that may not evict refuses what a larger one would hold.
        let has_lost_keys: bool = self.number("evicted_keys") != Some(0) || policy == "noeviction";
        Ok(Header {
            version: version.chars().take(32).collect(),
            policy: policy.chars().take(32).collect(),
            limit,
            keys: Some(self.databases().map(|(_, keys)| keys).fold(0, u64::saturating_add)),
            used,
            used_when_empty: Some(sum(&["used_memory_startup", "mem_clients_normal", "mem_replication_backlog"])),
            is_full: is_near_limit && has_lost_keys,
            ..Header::new(software)
        })
    }
}

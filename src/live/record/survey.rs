//! A first look at a server, and what recording it would cost.

use std::time::Duration;

use super::address::Access;
use super::redis::{LISTED_PER_SECOND, PROBED_PER_SECOND};
use super::server::{SNAPSHOT_KEYS, connect};
use crate::base::error::Result;
use crate::base::units::{counted, format_bytes, format_count, format_duration};
use crate::trace::recording::{Header, Software};

/// We hang up once this part of a Redis's limit waits for us, within these bounds.
const UNREAD_PART: u64 = 50;
const UNREAD_BYTES: [u64; 2] = [256 << 10, 32 << 20];

pub(super) fn most_unread_bytes(header: &Header) -> u64 {
    let [least, most] = UNREAD_BYTES;
    match header.limit {
        Some(limit) => (limit / UNREAD_PART).clamp(least, most),
        None if header.keys.is_some() => most,
        // It would not tell, so it may be small.
        None => least,
    }
}

/// What a server says of itself.
#[derive(Clone, Debug)]
pub(crate) struct Survey(Header);

impl Survey {
    pub(crate) fn of(access: &Access) -> Result<Self> {
        connect(access).and_then(|mut server| server.facts()).map(Self).map_err(|error| access.address.blame(error))
    }

    pub(crate) fn software(&self) -> Software {
        self.0.software
    }

    /// Such as `Redis 7.0.15 · allkeys-lru · limit 12 MiB · 21,000 keys`.
    pub(crate) fn in_short(&self) -> String {
        let Header { policy, limit, keys, .. } = &self.0;
        let limit = limit.map(|limit| format!("limit {}", format_bytes(limit as f64)));
        let parts = [
            Some(self.0.facts().software),
            Some(policy.clone()).filter(|policy| !policy.is_empty()),
            limit.or(keys.map(|_| "no limit".to_owned())),
            keys.map(|keys| counted(keys as usize, "key")),
        ];
        parts.into_iter().flatten().collect::<Vec<String>>().join(" · ")
    }

    /// What a recording of this length will do to the server, a sentence each.
    pub(crate) fn costs(&self, length: Duration) -> Vec<String> {
        let (header, length) = (&self.0, format_duration(length.as_secs_f64()));
        if header.software == Software::Memcached {
            return vec![
                "Its crawler lists its keys once, in the background.".to_owned(),
                format!(
                    "For {length} it then logs every request, which can cost a busy server a quarter of its throughput."
                ),
                "It never waits for us. Lines that come too fast are dropped, and the recording says how many."
                    .to_owned(),
            ];
        }
        let snapshot = header.keys.map(|keys| {
            let probed: u64 = keys.min(SNAPSHOT_KEYS);
            let seconds: f64 = (keys as f64 / LISTED_PER_SECOND + probed as f64 / PROBED_PER_SECOND).ceil().max(1.0);
            format!(
                "Its keys are listed and {} are probed, in {} or more. That refreshes none, but adds to its count of hits.",
                format_count(probed as f64),
                format_duration(seconds)
            )
        });
        let most: String = format_bytes(most_unread_bytes(header) as f64);
        let later = [
            format!("For {length} it then runs MONITOR, which can cost a busy server half of its throughput."),
            format!(
                "If {most} wait for us on it, we hang up. A full server may evict that much, and a little for our commands."
            ),
        ];
        snapshot.into_iter().chain(later).collect()
    }
}

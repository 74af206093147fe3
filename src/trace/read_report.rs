//! The account of how a trace was read.

use std::num::NonZeroU64;

use serde::{Deserialize, Serialize};

use super::format::Format;
use super::options::{Ops, Period, TimeUnit};
use super::prompts::PromptFacts;
use super::server::{Seeding, ServerFacts};
use crate::base::input::Compression;
use crate::base::named::Named;
use crate::base::remedy::Remedy;
use crate::base::units::{format_bytes, format_count};

/// The role that marks a table as a log of HTTP requests.
pub(crate) const STATUS_ROLE: &str = "status";

/// Which optional facts a trace's requests carry besides their keys: sizes, operations, ranges of bytes, TTLs and
/// what the recorded cache did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Contents {
    pub(crate) sizes: bool,
    pub(crate) ops: bool,
    /// Whether requests name ranges of bytes, as on a disk, which can be split into blocks.
    pub(crate) byte_ranges: bool,
    pub(crate) ttls: bool,
    /// Whether gets show if they hit, by a field of their own or by the refills that follow them.
    pub(crate) statuses: bool,
    /// Whether objects can have a [lifetime](super::request::Ttl::Lifetime), or go past the cache.
    pub(crate) lifetimes: bool,
}

impl Contents {
    pub(crate) const BLOCK_IO: Self =
        Self { sizes: true, ops: true, byte_ranges: true, ttls: false, statuses: false, lifetimes: false };
}

/// The record of how a trace was read: its format, the columns used, the rows left out and any warnings. It is shown
/// with the curve and saved with it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ReadReport {
    /// `None` for a trace generated in memory.
    pub(crate) format: Option<Format>,
    pub(crate) compression: Option<Compression>,
    pub(crate) contents: Contents,
    /// Each role, such as `key`, with the column that fills it.
    pub(crate) columns: Vec<(String, String)>,
    pub(crate) unused_columns: Vec<String>,
    /// Each reason why rows gave no reference, with their number. Bad rows are counted in `skipped_rows`.
    pub(crate) left_out: Vec<(String, u64)>,
    /// The unit that its times were read in, if nothing but custom speaks for that.
    pub(crate) guessed_time_unit: Option<TimeUnit>,
    pub(crate) block_size: Option<NonZeroU64>,
    pub(crate) ops: Ops,
    pub(crate) period: Option<Period>,
    /// Whether the user has some requests go past the cache, such as those for objects above `max_object_size`.
    pub(crate) bypasses: bool,
    pub(crate) max_object_size: Option<NonZeroU64>,
    /// `None` unless it is a recording.
    pub(crate) server: Option<Box<ServerFacts>>,
    pub(crate) seeding: Option<Seeding>,
    /// The share of the keys that can be simulated, if a sample was drawn before the trace was read.
    pub(crate) key_share: Option<f64>,
    /// `None` unless it holds a language model's prompts.
    pub(crate) prompts: Option<PromptFacts>,
    /// What the server itself counted over the same time. It is `None` once a rule has made another cache of it.
    pub(crate) counted_miss_ratio: Option<f64>,
    /// Whether it is only the latest part of a trace that is still growing.
    pub(crate) is_excerpt: bool,
    pub(crate) skipped_rows: u64,
    pub(crate) warnings: Vec<String>,
}

impl ReadReport {
    pub(crate) fn is_of_http(&self) -> bool {
        self.columns.iter().any(|(role, _)| role == STATUS_ROLE)
    }

    /// Whether a cache wrote it while in service. A research trace is usually replayed from an empty cache instead.
    pub(crate) fn is_from_server(&self) -> bool {
        self.contents.statuses
            || self.is_of_http()
            || self.format.is_some_and(|format| format.is_log() && format != Format::Fio)
    }

    /// Whether it shows how a cache treats each request, so that the commands score its gets unless told otherwise.
    pub(crate) fn shows_cache_rules(&self) -> bool {
        self.contents.lifetimes || matches!(self.format, Some(Format::Recording | Format::Redis | Format::Memcached))
    }

    /// Whether its server is a Redis or a Valkey.
    pub(crate) fn is_of_redis(&self) -> bool {
        self.format == Some(Format::Redis) || self.server.as_ref().is_some_and(|server| server.layout.is_some())
    }

    /// Whether some of its references may be no plain gets.
    pub(crate) fn has_actions(&self) -> bool {
        self.ops == Ops::Gets || self.bypasses
    }

    /// For a command that has no way to say that a request goes past the cache.
    pub(crate) fn idle_bypass_warning(&self) -> Option<String> {
        self.bypasses
            .then(|| "requests that go past the cache became plain ones; leave their group out instead".to_owned())
    }

    /// For a result that depends on the times.
    pub(crate) fn guessed_unit_warning(&self) -> Option<String> {
        let unit: String = self.guessed_time_unit?.title().to_lowercase();
        let lead =
            format!("the trace does not say what its times count, and they are taken as {unit}; if they are not, ");
        Some(Remedy::ChooseTimeUnit.after(&lead))
    }

    pub(crate) fn describe(&self) -> String {
        let mut parts = vec![self.format.map_or("Synthetic trace", Named::title).to_owned()];
        if let Some(server) = &self.server {
            parts[0] += &format!(" of {}", server.software);
        }
        if let Some(compression) = self.compression {
            parts.push(compression.title().to_owned());
        }
        if let Some(at_once) = self.prompts.and_then(|prompts| prompts.conversations) {
            parts.push(format!("{at_once} at once"));
        }
        match self.block_size {
            bytes if let Some(unit) = self.prompts.and_then(|prompts| prompts.unit(bytes)) => {
                parts.push(unit.describe())
            }
            Some(bytes) => parts.push(format!("{} blocks", format_bytes(bytes.get() as f64))),
            None if self.contents.byte_ranges => parts.push("one object per request".to_owned()),
            None => {}
        }
        if self.contents.ops || self.ops == Ops::Gets {
            parts.push(self.ops.title().to_lowercase());
        }
        if let Some(period) = self.period {
            parts.push(period.to_string());
        }
        parts.join(", ")
    }

    /// What became of the columns and of the rows that gave no reference, as a heading and a text each.
    pub(crate) fn account(&self) -> Vec<(&'static str, String)> {
        let used = self.columns.iter().map(|(role, column)| format!("{role}: {column}"));
        let bad_rows = (self.skipped_rows > 0).then_some(("that could not be read", self.skipped_rows));
        let left_out = self.left_out.iter().map(|(reason, rows)| (reason.as_str(), *rows)).chain(bad_rows);
        let left_out = left_out.map(|(reason, rows)| format!("{} {reason}", format_count(rows as f64)));
        let parts = [
            ("Columns used", Vec::from_iter(used).join(", ")),
            ("Columns not used", self.unused_columns.join(", ")),
            ("Rows left out", Vec::from_iter(left_out).join("; ")),
        ];
        parts.into_iter().filter(|(_, text)| !text.is_empty()).collect()
    }
}

/// Marks a warning that the reading may be wrong, which must not be taken for a routine note.
pub(crate) fn doubtful(doubt: &str) -> String {
    format!("doubtful reading: {doubt}")
}

//! The user's say in how a trace is read. Whatever is left unset is detected.

use std::fmt;
use std::num::NonZeroU64;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::format::Format;
use super::group_tag::GroupTag;
use super::grouping::Grouping;
use crate::base::named::named_enum;
use crate::base::units::{format_count, format_duration};
use crate::text::Delimiter;

/// How to read a trace. The default detects everything from the file's content.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TraceOptions {
    /// The file's format.
    pub format: Option<Format>,
    /// What separates the fields of a text trace.
    pub delimiter: Option<Delimiter>,
    /// Whether a text trace starts with column names.
    pub header: Option<bool>,
    /// The nginx `log_format` or Apache `LogFormat` string that an access log was written with.
    pub log_format: Option<String>,
    /// The column of keys or addresses. A name such as `2+3` makes one key of several columns.
    pub key_column: Option<Column>,
    /// The columns whose sum is a request's size.
    pub size_columns: Vec<Column>,
    /// The column of timestamps.
    pub time_column: Option<Column>,
    /// The column that tells reads from writes.
    pub op_column: Option<Column>,
    /// The column of times to live, in seconds.
    pub ttl_column: Option<Column>,
    /// The columns that name the disk or host that a key belongs to.
    pub volume_columns: Vec<Column>,
    /// Makes keys addresses, each step being this many bytes: 512 for sectors.
    pub address_unit: Option<NonZeroU64>,
    /// Bytes per step of the size column.
    pub size_unit: Option<NonZeroU64>,
    /// The unit of the time column.
    pub time_unit: Option<TimeUnit>,
    /// The order in which requests are taken. By default it is the file's, unless its start is plainly out of order.
    pub order: Option<Order>,
    /// How byte ranges become objects.
    pub block_size: Option<BlockSize>,
    /// The size of every object, in bytes, for a trace of keys that gives none.
    pub object_size: Option<NonZeroU64>,
    /// Which requests count.
    pub ops: Ops,
    /// Only this part of the trace is read.
    pub period: Option<Period>,
    /// Count and pass over malformed rows, where the default is to stop at the first.
    pub skip_bad_rows: bool,
    /// What the groups are that the next four name.
    pub group_by: Option<Grouping>,
    /// If any are named, the other groups are left out of the trace.
    pub only: Vec<String>,
    /// These groups are left out of the trace.
    pub exclude: Vec<String>,
    /// The requests of these groups stay in the trace, always miss, and take no room.
    pub bypass: Vec<String>,
    /// Groups whose objects get this time to live in place of their own.
    pub group_ttls: Vec<(String, Duration)>,
    /// Objects of more bytes than this are bypassed.
    pub max_object_size: Option<NonZeroU64>,
    /// How many tokens a block holds, in a trace of a language model's prompts.
    pub block_tokens: Option<NonZeroU64>,
    /// What one token's keys and values weigh there.
    pub bytes_per_token: Option<NonZeroU64>,
    /// How many run at once, in a trace of conversations that were recorded apart. By default it is one.
    pub conversations: Option<NonZeroU64>,
}

impl TraceOptions {
    /// The names of the groups that are treated apart.
    pub(crate) fn named_groups(&self) -> impl Iterator<Item = &String> {
        let with_ttls = self.group_ttls.iter().map(|(group, _)| group);
        self.only.iter().chain(&self.exclude).chain(&self.bypass).chain(with_ttls)
    }

    pub(crate) fn has_group_rules(&self) -> bool {
        self.named_groups().next().is_some()
    }

    /// Whether it is another cache than the recorded one, on the same requests.
    pub(crate) fn is_what_if(&self) -> bool {
        !self.bypass.is_empty() || !self.group_ttls.is_empty() || self.max_object_size.is_some()
    }

    /// For the cache as it was recorded.
    pub(crate) fn without_what_if(&self) -> Self {
        let mut options = Self { bypass: Vec::new(), group_ttls: Vec::new(), max_object_size: None, ..self.clone() };
        options.group_by = self.group_by.clone().filter(|_| options.has_group_rules());
        options
    }

    /// Replaces every group's name by its tag, which means the same.
    pub(crate) fn hide_names(&mut self) {
        let with_ttls = self.group_ttls.iter_mut().map(|(group, _)| group);
        for name in self.only.iter_mut().chain(&mut self.exclude).chain(&mut self.bypass).chain(with_ttls) {
            *name = GroupTag::hiding(name);
        }
        self.group_by.iter_mut().for_each(Grouping::hide_names);
    }
}

/// A part of a trace, from `from` up to but not including `to`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Period {
    /// By the time since the first request.
    Seconds {
        /// Its start.
        from: f64,
        /// Its end, or `None` for that of the trace.
        to: Option<f64>,
    },
    /// By the references that come before a request.
    References {
        /// Its start.
        from: u64,
        /// Its end, or `None` for that of the trace.
        to: Option<u64>,
    },
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (from, to): (String, Option<String>) = match *self {
            Self::Seconds { from, to } => (format_duration(from), to.map(format_duration)),
            Self::References { from, to } => {
                (format!("reference {}", format_count(from as f64)), to.map(|to| format_count(to as f64)))
            }
        };
        write!(f, "{from} to {}", to.as_deref().unwrap_or("the end"))
    }
}

/// How a request for a range of bytes becomes references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum BlockSize {
    /// One reference, keyed by the address where the request starts.
    None,
    /// One reference to each block of this many bytes that the request touches.
    Bytes(NonZeroU64),
}

/// A column of a text trace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Column {
    /// By its name in the header, in any case.
    Name(String),
    /// By its position, from 1.
    Number(usize),
}

impl From<&str> for Column {
    fn from(text: &str) -> Self {
        text.trim().parse().map_or_else(|_| Self::Name(text.trim().to_owned()), Self::Number)
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "\"{name}\""),
            Self::Number(number) => write!(f, "{number}"),
        }
    }
}

named_enum! {
    /// Which requests count as cache references.
    #[derive(Default)]
    pub enum Ops {
        #[default]
        All = "all", "Reads and writes", "Every request is a reference";
        Reads = "reads", "Reads only", "Only reads are references";
        Writes = "writes", "Writes only", "Only writes and deletes are references";
        Gets = "gets", "Gets scored", "Only gets are scored; sets store, deletes remove, and TTLs expire";
        Auto = "auto", "Automatic", "Gets are scored in a trace of a key-value store; in any other, every request is a reference";
    }
}

named_enum! {
    /// The order in which a trace's requests are taken.
    pub enum Order {
        File = "file", "As in the file", "Row after row, whatever their times say";
        Time = "time", "By time", "Sorted by time, which holds them all in memory";
    }
}

named_enum! {
    /// The unit of a trace's timestamps.
    pub enum TimeUnit {
        Seconds = "s", "Seconds", "Seconds";
        Milliseconds = "ms", "Milliseconds", "Milliseconds";
        Microseconds = "us", "Microseconds", "Microseconds";
        Ticks = "100ns", "100 ns ticks", "Windows file time";
        Nanoseconds = "ns", "Nanoseconds", "Nanoseconds";
        Days = "days", "Days", "Days, as a spreadsheet numbers its dates";
    }
}

impl TimeUnit {
    pub(crate) fn nanos(self) -> i128 {
        match self {
            Self::Seconds => 1_000_000_000,
            Self::Milliseconds => 1_000_000,
            Self::Microseconds => 1000,
            Self::Ticks => 100,
            Self::Nanoseconds => 1,
            Self::Days => 86_400_000_000_000,
        }
    }
}

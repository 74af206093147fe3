//! Groups of flags that several commands share.

mod sizes;
mod values;

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::Duration;

use self::sizes::recorded_size;
pub(super) use self::sizes::{SizeFlags, in_steps, read_size};
use self::values::{
    block_size, column, count, expiry, group_ttl, request_rate, sample_rate, size_unit, warm_up, whole_count,
};
pub(super) use self::values::{byte_count, choice, lifetime, named_value, seconds};
use super::output::warn;
use crate::base::error::Result;
use crate::base::notation::WrittenSize;
use crate::base::units::SizeUnit;
use crate::curve::{CurveOptions, Scale, Values};

use crate::mrc::{CapacityUnit, Expiry, MrcOptions, Policy, RedisServer, Sampling, Sizes, Start, WarmUp};
use crate::text::Delimiter;
use crate::trace::{
    BlockSize, Column, Format, Grouping, Ops, Order, Period, ReadReport, TimeUnit, TraceOptions, bytes_per_token,
};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Reading a trace")]
pub(super) struct TraceFlags {
    /// The trace's format [default: detect]
    #[arg(long, value_name = "NAME", value_parser = choice::<Format>())]
    format: Option<Format>,
    /// The nginx log_format or Apache LogFormat string that an access log was written with [default: detect]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    log_format: Option<String>,
    /// The column of keys: a name, or a number from 1; A+B makes one key of two
    #[arg(long, value_name = "COLUMN", value_parser = column)]
    key_column: Option<Column>,
    /// The column of sizes; A+B sums two
    #[arg(long, value_name = "COLUMN", value_parser = column, value_delimiter = '+')]
    size_column: Vec<Column>,
    /// The column of timestamps
    #[arg(long, value_name = "COLUMN", value_parser = column)]
    time_column: Option<Column>,
    /// The column that tells reads from writes
    #[arg(long, value_name = "COLUMN", value_parser = column)]
    op_column: Option<Column>,
    /// The column of times to live, in seconds
    #[arg(long, value_name = "COLUMN", value_parser = column)]
    ttl_column: Option<Column>,
    /// The column that names a key's disk or host; A+B takes two
    #[arg(long, value_name = "COLUMN", value_parser = column, value_delimiter = '+')]
    volume_column: Vec<Column>,
    /// Keys are addresses in steps of this many bytes: 512 for sectors, 1 for offsets
    #[arg(long, value_name = "BYTES", value_parser = byte_count)]
    address_unit: Option<NonZeroU64>,
    /// The size column counts steps of this many bytes
    #[arg(long, value_name = "BYTES", value_parser = byte_count)]
    size_unit: Option<NonZeroU64>,
    /// The unit of the time column
    #[arg(long, value_name = "UNIT", value_parser = choice::<TimeUnit>())]
    time_unit: Option<TimeUnit>,
    /// The order of the requests [default: the file's, unless its start is plainly out of order]
    #[arg(long, value_parser = choice::<Order>())]
    order: Option<Order>,
    /// Split byte ranges into blocks of this size; none keeps one object per request [default: 4096]
    #[arg(long, value_name = "BYTES|none", value_parser = block_size)]
    block_size: Option<BlockSize>,
    /// The size of every object, for a trace of keys that gives none
    #[arg(long, value_name = "BYTES", value_parser = byte_count)]
    pub(super) object_size: Option<NonZeroU64>,
    /// A language model's config.json, which gives the size of a token in a trace of prompts
    #[arg(long, value_name = "FILE", conflicts_with = "object_size")]
    model_config: Option<PathBuf>,
    /// What one token's keys and values weigh, in place of --model-config
    #[arg(long, value_name = "BYTES", value_parser = byte_count, conflicts_with_all = ["model_config", "object_size"])]
    bytes_per_token: Option<NonZeroU64>,
    /// The tokens in a block of a prompt [default: detect]
    #[arg(long, value_name = "N", value_parser = byte_count)]
    block_tokens: Option<NonZeroU64>,
    /// How many conversations run at once, of those that were recorded one by one [default: 1]
    #[arg(long, value_name = "N")]
    conversations: Option<NonZeroU64>,
    /// Which requests count [default: gets for logs of Redis, of memcached or with a cache status, otherwise all]
    #[arg(long, value_parser = choice::<Ops>())]
    pub(super) ops: Option<Ops>,
    /// Read only the requests from this many seconds after the first
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with_all = ["from_reference", "to_reference"])]
    from: Option<f64>,
    /// Read only the requests before this many seconds after the first
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with_all = ["from_reference", "to_reference"])]
    to: Option<f64>,
    /// Pass over this many references
    #[arg(long, value_name = "N", value_parser = whole_count)]
    from_reference: Option<u64>,
    /// Stop after this many references, with those that were passed over
    #[arg(long, value_name = "N", value_parser = whole_count)]
    to_reference: Option<u64>,
    /// What makes a group: prefix, prefix:DEPTH, extension, host, volume, database, size, column:NAME or regex:PATTERN
    #[arg(long, value_name = "G")]
    pub(super) group_by: Option<Grouping>,
    /// Leave the other groups out of the trace. This and the next three can be repeated
    #[arg(long, value_name = "GROUP", allow_hyphen_values = true)]
    only: Vec<String>,
    /// Leave this group out of the trace
    #[arg(long, value_name = "GROUP", allow_hyphen_values = true)]
    exclude: Vec<String>,
    /// This group's requests stay in the trace, always miss, and take no room
    #[arg(long, value_name = "GROUP", allow_hyphen_values = true)]
    bypass: Vec<String>,
    /// Give a group's objects this TTL in place of their own
    #[arg(long, value_name = "GROUP=TIME", value_parser = group_ttl, conflicts_with = "expiry", allow_hyphen_values = true)]
    group_ttl: Vec<(String, Duration)>,
    /// Bypass the objects that are larger than this
    #[arg(long, value_name = "SIZE", value_parser = byte_count)]
    max_object_size: Option<NonZeroU64>,
    /// What the cache holds when the trace begins [default: empty, or running for a recording or with --recorded-at]
    #[arg(long, value_parser = choice::<Start>())]
    start: Option<Start>,
    /// The size of the cache that served this log. The curve then passes through the miss ratio that the log records
    #[arg(long, value_name = "SIZE")]
    recorded_at: Option<WrittenSize>,
    /// The policy of that cache [default: the first of --policy]
    #[arg(long, value_name = "P", requires = "recorded_at", hide_possible_values = true, value_parser = choice::<Policy>())]
    pub(super) recorded_policy: Option<Policy>,
    /// The first references fill the cache and are not scored
    #[arg(long, value_name = "N|P%", value_parser = warm_up)]
    warm_up: Option<WarmUp>,
    /// With --ops gets: expire by the trace's own TTLs, never, or after a time such as 5min
    #[arg(long, value_name = "trace|none|TIME", default_value = "trace", value_parser = expiry)]
    expiry: Expiry,
    /// Requests a second, in place of the trace's own times, for TTLs and the servers' policies
    #[arg(long, value_name = "R", value_parser = request_rate)]
    request_rate: Option<f64>,
    /// How much of an object's size is its key, where the trace does not say [default: 20]
    #[arg(long, value_name = "BYTES", value_parser = byte_count)]
    key_size: Option<NonZeroU64>,
    /// Whose layout in memory the Redis policies use
    #[arg(long, value_name = "NAME", default_value = "redis-7", value_parser = choice::<RedisServer>())]
    server: RedisServer,
    /// After this long with no use, nginx drops an object [default: 10m]
    #[arg(long, value_name = "TIME", value_parser = lifetime)]
    inactive: Option<Duration>,
    /// What separates the fields of a text file [default: detect]
    #[arg(long, value_name = "NAME", value_parser = choice::<Delimiter>())]
    pub(super) delimiter: Option<Delimiter>,
    /// Whether the first row holds column names [default: detect]
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    header: Option<bool>,
    /// Count and pass over malformed rows
    #[arg(long)]
    skip_bad_rows: bool,
    /// What a cache's capacity counts [default: objects]
    #[arg(long, value_parser = choice::<CapacityUnit>())]
    pub(super) unit: Option<CapacityUnit>,
    /// The share of keys to look at; 1 is exact, and auto is exact where that is affordable
    #[arg(long, value_name = "auto|R", default_value = "auto", value_parser = sample_rate)]
    sample_rate: Sampling,
    /// Look at no more than this many keys, which bounds memory
    #[arg(long, value_name = "KEYS", value_parser = count, conflicts_with = "sample_rate")]
    sample_size: Option<NonZeroUsize>,
    /// Seeds the sample and the randomised policies
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl TraceFlags {
    pub(super) fn reading(&self) -> TraceOptions {
        TraceOptions {
            format: self.format,
            delimiter: self.delimiter,
            header: self.header,
            log_format: self.log_format.clone(),
            order: self.order,
            key_column: self.key_column.clone(),
            size_columns: self.size_column.clone(),
            time_column: self.time_column.clone(),
            op_column: self.op_column.clone(),
            volume_columns: self.volume_column.clone(),
            address_unit: self.address_unit,
            size_unit: self.size_unit,
            time_unit: self.time_unit,
            block_size: self.block_size,
            object_size: self.object_size,
            ops: self.ops.unwrap_or_default(),
            ttl_column: self.ttl_column.clone(),
            period: self.period(),
            skip_bad_rows: self.skip_bad_rows,
            group_by: self.group_by.clone(),
            only: self.only.clone(),
            exclude: self.exclude.clone(),
            bypass: self.bypass.clone(),
            group_ttls: self.group_ttl.clone(),
            max_object_size: self.max_object_size,
            block_tokens: self.block_tokens,
            bytes_per_token: self.bytes_per_token,
            conversations: self.conversations,
        }
    }

    /// The same, once the model's configuration has been read.
    pub(super) fn reading_with_model(&self) -> Result<TraceOptions> {
        let of_model: Option<NonZeroU64> = self.model_config.as_deref().map(bytes_per_token).transpose()?;
        Ok(TraceOptions { bytes_per_token: self.bytes_per_token.or(of_model), ..self.reading() })
    }

    /// The files that a command reads, if it reads this `trace`.
    pub(super) fn inputs_with(&self, trace: &Path) -> Vec<PathBuf> {
        std::iter::once(trace.to_owned()).chain(self.model_config.clone()).collect()
    }

    fn period(&self) -> Option<Period> {
        let by_time = self.from.or(self.to).map(|_| Period::Seconds { from: self.from.unwrap_or(0.0), to: self.to });
        let by_count = Period::References { from: self.from_reference.unwrap_or(0), to: self.to_reference };
        by_time.or(self.from_reference.or(self.to_reference).map(|_| by_count))
    }

    /// For a command whose caches always start empty.
    pub(super) fn computing(&self) -> MrcOptions {
        MrcOptions {
            unit: self.unit.unwrap_or_default(),
            sizes: Sizes::Auto,
            sampling: self.sample_size.map_or(self.sample_rate, Sampling::Keys),
            seed: self.seed,
            expiry: self.expiry,
            request_rate: self.request_rate,
            key_bytes: self.key_size,
            warm_up: self.warm_up,
            server: self.server,
            inactive: self.inactive,
            ..MrcOptions::default()
        }
    }

    pub(super) fn start(&self) -> Start {
        self.start.unwrap_or(if self.recorded_at.is_some() { Start::Running } else { Start::Empty })
    }

    /// With `start`, unless the user has named one.
    pub(super) fn starting(&self, start: Start) -> Self {
        Self { start: self.start.or(Some(start)), ..self.clone() }
    }

    /// A recording starts running, wherever it is read from.
    pub(super) fn start_for(&self, reading: &ReadReport) -> Start {
        if reading.server.is_some() { self.starting(Start::Running).start() } else { self.start() }
    }

    /// For the curves of `policies`, from the start that is asked for.
    pub(super) fn for_curves(
        &self,
        path: &Path,
        reading: &ReadReport,
        policies: &[Policy],
        sizes: &SizeFlags,
    ) -> Result<MrcOptions> {
        let notation = self.computing().notation(Some(reading), policies);
        let recorded_at = self
            .recorded_at
            .as_ref()
            .map(|size| recorded_size(read_size(size, path, notation), self.unit.unwrap_or_default(), reading));
        if recorded_at.is_some() && self.start() == Start::Empty {
            warn(path, &["--recorded-at is not used, as the cache starts empty".to_owned()]);
        }
        let rules: TraceOptions = self.reading();
        let is_other_cache: bool = rules.has_group_rules() || rules.is_what_if();
        if recorded_at.is_some() && is_other_cache {
            warn(
                path,
                &["--recorded-at is not used, as the recorded cache had every group and every object".to_owned()],
            );
        }
        Ok(MrcOptions {
            sizes: sizes.sizes(path, self.unit.unwrap_or_default(), reading, notation)?,
            start: self.start_for(reading),
            recorded_at: recorded_at
                .transpose()
                .map_err(|error| error.in_file(path))?
                .filter(|_| self.start() == Start::Running && !is_other_cache),
            recorded_policy: self.recorded_policy.or(policies.first().copied()),
            ..self.computing()
        })
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading a curve")]
pub(super) struct CurveFlags {
    /// What the values measure [default: by the header, else by their direction]
    #[arg(long, value_parser = choice::<Values>())]
    values: Option<Values>,
    /// How the values are written [default: per cent if any is above 1.05]
    #[arg(long, value_parser = choice::<Scale>())]
    scale: Option<Scale>,
    /// What the curve's sizes count
    #[arg(long, value_name = "objects|bytes|BLOCK_SIZE", value_parser = size_unit)]
    curve_unit: Option<SizeUnit>,
}

impl CurveFlags {
    pub(super) fn options(&self) -> CurveOptions {
        CurveOptions { values: self.values, scale: self.scale, unit: self.curve_unit, delimiter: None }
    }
}

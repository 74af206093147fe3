//! Groups of flags that several commands share.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValue, TypedValueParser};

use super::output::{say, warn};
use super::size_list::SizeList;
use crate::base::error::{Error, Result};
use crate::base::named::Named;
use crate::base::notation::{Notation, WrittenSize};
use crate::base::units::{AskedSize, SizeUnit, TypedSize, format_bytes, parse_duration};
use crate::curve::{CurveOptions, Scale, Values};

use crate::mrc::{CapacityUnit, Expiry, MrcOptions, Policy, RedisServer, Sampling, Sizes, Start, WarmUp};
use crate::text::Delimiter;
use crate::trace::{
    BlockSize, Column, Format, Grouping, Ops, Order, Period, ReadReport, TimeUnit, TraceOptions, bytes_per_token,
};

/// Parses a family's choices by name, and lists them in the help.
#[derive(Clone)]
pub(super) struct Choice<T>(std::marker::PhantomData<T>);

pub(super) fn choice<T: Named>() -> Choice<T> {
    Choice(std::marker::PhantomData)
}

impl<T: Named> TypedValueParser for Choice<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<T, clap::Error> {
        T::from_name.parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(T::ALL.iter().map(|choice| PossibleValue::new(choice.name()).help(choice.help()))))
    }
}

pub(super) fn byte_count(text: &str) -> Result<NonZeroU64, String> {
    NonZeroU64::new(text.parse::<TypedSize>().map_err(|error| error.to_string())?.amount)
        .ok_or_else(|| "it must be above 0".to_owned())
}

fn count(text: &str) -> Result<NonZeroUsize, String> {
    NonZeroUsize::try_from(byte_count(text)?).map_err(|error| error.to_string())
}

fn point_count(text: &str) -> Result<NonZeroUsize, String> {
    count(text)
        .ok()
        .filter(|count| count.get() <= 10_000_000)
        .ok_or_else(|| "give a whole number from 1 to 10 million".to_owned())
}

fn block_size(text: &str) -> Result<BlockSize, String> {
    if text.eq_ignore_ascii_case("none") { Ok(BlockSize::None) } else { byte_count(text).map(BlockSize::Bytes) }
}

fn column(text: &str) -> Result<Column, &'static str> {
    Some(Column::from(text)).filter(|column| *column != Column::Number(0)).ok_or("columns are numbered from 1")
}

fn sample_rate(text: &str) -> Result<Sampling, &'static str> {
    match text.parse::<f64>() {
        Ok(rate) if rate > 0.0 && rate <= 1.0 => Ok(Sampling::Rate(rate)),
        _ if text == "auto" => Ok(Sampling::Auto),
        _ => Err("give auto, or a number above 0 and at most 1"),
    }
}

fn expiry(text: &str) -> Result<Expiry, &'static str> {
    match (text, parse_duration(text)) {
        ("trace", _) => Ok(Expiry::Trace),
        ("none", _) | (_, Some(0.0)) => Ok(Expiry::Never),
        (_, Some(seconds)) => Ok(Expiry::After(Duration::from_secs_f64(seconds))),
        _ => Err("give trace, none, or a time such as 30s, 5min or 2h"),
    }
}

pub(super) fn seconds(text: &str) -> Result<f64, &'static str> {
    parse_duration(text).ok_or("give seconds, or a time such as 5min or 2h")
}

pub(super) fn lifetime(text: &str) -> Result<Duration, &'static str> {
    parse_duration(text)
        .filter(|&seconds| seconds > 0.0)
        .map(Duration::from_secs_f64)
        .ok_or("give a time such as 10m or 2h")
}

/// Such as `user=2`. The name may hold an equals sign too.
pub(super) fn named_value<T>(text: &str, parse: impl Fn(&str) -> Option<T>) -> Option<(String, T)> {
    let (name, value) = text.rsplit_once('=')?;
    Some((name.to_owned(), parse(value)?))
}

fn group_ttl(text: &str) -> Result<(String, Duration), &'static str> {
    named_value(text, |time| lifetime(time).ok()).ok_or("give a group and a time, such as session=5min")
}

fn whole_count(text: &str) -> Result<u64, String> {
    Ok(text.parse::<TypedSize>().map_err(|error| error.to_string())?.amount)
}

fn warm_up(text: &str) -> Result<WarmUp, &'static str> {
    WarmUp::parse(text).ok_or("give a number of references, or a share below 100% such as 10%")
}

fn request_rate(text: &str) -> Result<f64, &'static str> {
    let rate = text.parse::<f64>().ok().or_else(|| Some(text.parse::<TypedSize>().ok()?.amount as f64));
    rate.filter(|rate| rate.is_finite() && *rate > 0.0).ok_or("give the requests a second, such as 40000 or 40k")
}

fn size_unit(text: &str) -> Result<SizeUnit, String> {
    match text {
        "objects" => Ok(SizeUnit::Objects),
        "bytes" => Ok(SizeUnit::Bytes),
        _ => byte_count(text).map(|bytes| SizeUnit::Blocks(bytes.get())),
    }
}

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

/// Says so if the size may not be what the user meant.
pub(super) fn read_size(size: &WrittenSize, path: &Path, notation: Notation) -> AskedSize {
    size.remark_in(notation).into_iter().for_each(|remark| say(format_args!("note: {}: {remark}", path.display())));
    size.read_in(notation)
}

fn recorded_size(size: AskedSize, unit: CapacityUnit, reading: &ReadReport) -> Result<NonZeroU64> {
    let steps = match (size, unit, reading.block_size) {
        (AskedSize::Share(_) | AskedSize::Tokens(_), ..) => {
            return Err(Error::invalid_option("--recorded-at takes a count or bytes"));
        }
        (AskedSize::Bytes(bytes), CapacityUnit::Objects, Some(block)) => bytes / block,
        (AskedSize::Bytes(_), CapacityUnit::Objects, None) => {
            return Err(Error::invalid_option(
                "--recorded-at is in bytes, and the sizes count objects; give --unit bytes",
            ));
        }
        (AskedSize::Count(amount) | AskedSize::Bytes(amount), ..) => amount,
    };
    NonZeroU64::new(steps).ok_or_else(|| Error::invalid_option("--recorded-at must be above 0"))
}

#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Cache sizes")]
pub(super) struct SizeFlags {
    /// These sizes, such as 1000,100k or 64MiB,1GiB or 2Mtokens, or shares of the footprint such as 1%,10%
    #[arg(long, value_name = "A,B,..")]
    sizes: Vec<SizeList<WrittenSize>>,
    /// This many sizes, evenly spaced up to the footprint
    #[arg(long, value_name = "N", value_parser = point_count, conflicts_with = "sizes")]
    points: Option<NonZeroUsize>,
    /// Let IRIS choose those sizes one by one, where the curve changes most
    #[arg(long, requires = "points")]
    iris: bool,
}

impl SizeFlags {
    fn sizes(&self, path: &Path, unit: CapacityUnit, reading: &ReadReport, notation: Notation) -> Result<Sizes> {
        if self.sizes.is_empty() {
            Ok(self.points.map_or(Sizes::Auto, if self.iris { Sizes::Iris } else { Sizes::Even }))
        } else {
            let asked: Vec<AskedSize> =
                SizeList::all(&self.sizes).map(|size| read_size(size, path, notation)).collect();
            in_steps(&asked, path, unit, reading)
        }
    }
}

/// Where capacity counts blocks, a size in bytes becomes the blocks that it holds.
pub(super) fn in_steps(asked: &[AskedSize], path: &Path, unit: CapacityUnit, reading: &ReadReport) -> Result<Sizes> {
    let block_size: Option<NonZeroU64> = reading.block_size;
    let refusal = |cause: &str| Err(Error::missing_data(cause).in_file(path));
    let converts = unit == CapacityUnit::Objects && asked.iter().any(|size| matches!(size, AskedSize::Bytes(_)));
    match block_size.filter(|_| converts) {
        Some(bytes) => say(format_args!(
            "note: {}: sizes are printed in blocks of {}",
            path.display(),
            format_bytes(bytes.get() as f64)
        )),
        None if converts && reading.prompts.is_some() => {
            return refusal("sizes in bytes need the size of a token; give --model-config or --bytes-per-token");
        }
        None if converts => say(format_args!(
            "warning: {}: sizes count objects; for a capacity in bytes, give --unit bytes",
            path.display()
        )),
        None => {}
    }
    let per_step: u64 = block_size.filter(|_| converts).map_or(1, NonZeroU64::get);
    let mut sizes: Vec<u64> = Vec::new();
    let mut shares: Vec<f64> = Vec::new();
    for &size in asked {
        match size {
            AskedSize::Count(count) => sizes.push(count),
            AskedSize::Bytes(bytes) => sizes.push(bytes / per_step),
            AskedSize::Share(share) => shares.push(share),
            AskedSize::Tokens(count) => match reading.prompts.and_then(|prompts| prompts.block_tokens) {
                Some(each) => {
                    sizes.push((count / each).saturating_mul(unit.weight(block_size.map_or(1, NonZeroU64::get))))
                }
                None => return refusal("sizes in tokens need a trace of prompts whose blocks have a known size"),
            },
        }
    }
    Ok(if shares.is_empty() { Sizes::Given(sizes) } else { Sizes::WithShares { sizes, shares } })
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

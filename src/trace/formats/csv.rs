//! Delimited text in no published layout: columns go by their names, or by the user's word.

use crate::base::error::{Error, Result};
use crate::base::units::SizeSuffix;
use crate::text::{Layout, is_numeric, parse_u64, plain_name};
use crate::trace::columns::{Addressing, Columns, SECTOR, describe_columns, locate};
use crate::trace::format::Reader;
use crate::trace::parser::Parser;
use crate::trace::{Head, TimeUnit, TraceOptions};

// Each list is in order of preference. A bare `id` is often a row number, so it comes last.
const OBJECT_NAMES: &[&str] = &["key", "obj_id", "object_id", "object", "obj", "item_id", "item", "url", "uri", "hash"];
const SECTOR_NAMES: &[&str] = &["lbn", "lba", "sector"];
const OFFSET_NAMES: &[&str] = &["offset", "byte_offset", "offset_bytes"];
const LOOSE_KEY_NAMES: &[&str] =
    &["block_id", "block", "page_id", "page", "address", "addr", "path", "file", "keys", "id"];
const SIZE_NAMES: &[&str] =
    &["size", "obj_size", "object_size", "size_bytes", "io_size", "request_size", "req_size", "length", "len", "bytes"];
const SECTOR_COUNT_NAMES: &[&str] = &["sectors", "nr_sectors", "num_sectors", "sector_count"];
const TIME_NAMES: &[&str] = &["time", "timestamp", "ts", "clock_time", "real_time", "op_time", "relative_unix"];
const OP_NAMES: &[&str] = &["op", "operation", "opcode", "io_type", "rw", "cmd", "op_name", "method", "type"];
const VOLUME_NAMES: &[&str] = &[
    "host",
    "hostname",
    "volume",
    "volume_id",
    "disk",
    "disk_number",
    "device",
    "device_id",
    "dev",
    "lun",
    "asu",
    "file",
    "file_name",
    "file_id",
    "path",
    "inode",
];

pub(in crate::trace) const READER: Reader =
    Reader { recognises: |head| head.layout.as_ref().is_some_and(|layout| !layout.rows.is_empty()), parser };

/// Whether a name in its plain spelling is one that traces give their keys or times.
pub(crate) fn is_trace_column(name: &str) -> bool {
    [OBJECT_NAMES, SECTOR_NAMES, OFFSET_NAMES, LOOSE_KEY_NAMES, TIME_NAMES].iter().any(|names| names.contains(&name))
}

fn parser(head: &Head<'_>, options: &TraceOptions) -> Result<Parser> {
    let layout: &Layout = head.text()?;
    let named_key: Option<usize> =
        [OBJECT_NAMES, SECTOR_NAMES, OFFSET_NAMES, LOOSE_KEY_NAMES].iter().find_map(|names| layout.find(names));
    let chosen_key: Option<usize> = options.key_column.as_ref().map(|column| locate(layout, column)).transpose()?;
    let mut guesses: Vec<String> = Vec::new();
    let mut columns = match chosen_key.or(named_key).or((layout.columns() == 1).then_some(0)) {
        Some(key) => by_name(layout, key, options),
        None if looks_like_time_id_size(layout) => {
            guesses.push("with no header, the columns are taken as time, key and size in bytes; if the sizes are in KB, give --format tragen".to_owned());
            let mut columns = Columns::new(layout, 1);
            columns.time = Some(0);
            columns.sizes = vec![2];
            columns
        }
        None => {
            return Err(Error::ambiguous(format!(
                "cannot tell which column holds the keys: {}. Give --key-column, or --format keys if each line is one key",
                describe_columns(layout)
            )));
        }
    };
    let time: Option<usize> =
        options.time_column.as_ref().and_then(|column| locate(layout, column).ok()).or(columns.time);
    columns.time_unit = time.map_or(TimeUnit::Seconds, |column| {
        stated_time_unit(layout, column).unwrap_or_else(|| time_unit(layout, column))
    });
    columns.exact_width = layout.header.as_ref().map(|_| layout.columns());
    Ok(Parser { guesses, ..columns.into_parser(layout, options)? })
}

fn by_name(layout: &Layout, key: usize, options: &TraceOptions) -> Columns {
    let mut columns = Columns::new(layout, key);
    let other = |names: &[&str]| layout.find(names).filter(|&column| column != key);
    let size: Option<usize> = other(SIZE_NAMES).or_else(|| other(SECTOR_COUNT_NAMES));
    columns.sizes =
        match (size.or_else(|| with_unit(layout, SIZE_NAMES, size_unit)), other(&["key_size"]), other(&["value_size"]))
        {
            (Some(size), ..) | (None, None, Some(size)) => vec![size],
            (None, Some(key_size), Some(value_size)) => vec![key_size, value_size],
            (None, _, None) => Vec::new(),
        };
    let size: Option<usize> =
        options.size_columns.first().map_or(columns.sizes.first().copied(), |column| locate(layout, column).ok());
    columns.size_unit = size.and_then(|column| size_unit(layout, column)).unwrap_or(1);
    columns.time = other(TIME_NAMES).or_else(|| with_unit(layout, TIME_NAMES, stated_time_unit));
    columns.op = other(OP_NAMES);
    let key_name: String = plain_name(&layout.column_name(key));
    let unit: Option<u64> = [(SECTOR_NAMES, SECTOR), (OFFSET_NAMES, 1)]
        .iter()
        .find(|(names, _)| names.contains(&key_name.as_str()))
        .map(|&(_, unit)| unit);
    if let Some(unit) = unit.filter(|_| !columns.sizes.is_empty() || !options.size_columns.is_empty()) {
        columns.addressing = Addressing::Range(unit);
    }
    if unit.is_some() || options.address_unit.is_some() || ["block", "address", "addr"].contains(&key_name.as_str()) {
        columns.volumes = VOLUME_NAMES.iter().filter_map(|name| other(&[name])).collect();
    }
    columns
}

/// A column such as `size (KiB)` or `time_ms`.
fn with_unit<T>(layout: &Layout, names: &[&str], unit: fn(&Layout, usize) -> Option<T>) -> Option<usize> {
    (0..layout.columns()).find(|&column| {
        plain_name(&layout.column_name(column)).rsplit_once('_').is_some_and(|(name, _)| names.contains(&name))
            && unit(layout, column).is_some()
    })
}

fn size_unit(layout: &Layout, column: usize) -> Option<u64> {
    let name: String = plain_name(&layout.column_name(column));
    match name.rsplit('_').next()? {
        word if word == "sectors" || name == "sector_count" => Some(SECTOR),
        word => SizeSuffix::parse(word).filter(|suffix| suffix.is_bytes).map(|suffix| suffix.factor),
    }
}

fn stated_time_unit(layout: &Layout, column: usize) -> Option<TimeUnit> {
    match plain_name(&layout.column_name(column)).rsplit('_').next()? {
        "s" | "sec" | "seconds" => Some(TimeUnit::Seconds),
        "ms" => Some(TimeUnit::Milliseconds),
        "us" | "µs" => Some(TimeUnit::Microseconds),
        "ns" => Some(TimeUnit::Nanoseconds),
        _ => None,
    }
}

/// The layout of webcachesim and LRB traces.
fn looks_like_time_id_size(layout: &Layout) -> bool {
    let times: Vec<f64> = layout.cells(0).filter_map(|cell| cell.parse().ok()).collect();
    let mostly = |count: usize| count * 10 >= layout.rows.len() * 9;
    layout.header.is_none()
        && layout.columns() >= 3
        && mostly(times.len())
        && mostly(1 + times.windows(2).filter(|pair| pair[0] <= pair[1]).count())
        && mostly(layout.cells(2).filter(|cell| is_numeric(cell)).count())
}

/// Guesses the unit of Unix timestamps from their number of digits. Shorter numbers are taken as seconds.
fn time_unit(layout: &Layout, column: usize) -> TimeUnit {
    match layout.cells(column).next().and_then(|cell| parse_u64(cell.as_bytes())).and_then(u64::checked_ilog10) {
        Some(12) => TimeUnit::Milliseconds,
        Some(15) => TimeUnit::Microseconds,
        Some(17) => TimeUnit::Ticks,
        Some(18) => TimeUnit::Nanoseconds,
        _ => TimeUnit::Seconds,
    }
}

//! Delimited text in no published layout: columns go by their names, or by the user's word.

use std::num::NonZeroU64;

use super::reader::Reader;
use super::{headerless, web_table};
use crate::base::error::{Error, Result};
use crate::base::remedy::Remedy;
use crate::text::{Delimiter, Layout};
use crate::trace::cells::http::{is_address, is_uuid};
use crate::trace::cells::values::whole_number;
use crate::trace::decode::columns::{Addressing, Columns, describe_columns, locate_key};
use crate::trace::decode::parser::{Parser, Syntax};
use crate::trace::detect::ambiguity::{Ambiguity, Candidate};
use crate::trace::detect::evidence::ColumnSample;
use crate::trace::detect::names::{self, Header, Name};
use crate::trace::detect::times::{self, UnitEvidence};
use crate::trace::detect::web::{self, Naming, WebColumns};
use crate::trace::format::Format;
use crate::trace::options::{Column, TimeUnit, TraceOptions};
use crate::trace::request::{Op, SECTOR};

/// With fewer rows than this, odd values may be chance.
const ENOUGH_ROWS: usize = 8;
const MANY_ROWS: usize = 100;

pub(crate) const READER: Reader = Reader {
    recognises: |head| head.layout.as_ref().is_some_and(|layout| !layout.rows.is_empty()),
    parser: |head, options| parser(head.text()?, options, |columns| Syntax::Table(Box::new(columns))),
};

pub(super) fn parser(
    layout: &Layout,
    options: &TraceOptions,
    syntax: impl FnOnce(Columns) -> Syntax,
) -> Result<Parser> {
    let header = Header::of(layout);
    if let Some(web) = web_columns(layout, options) {
        return web_parser(layout, &header, &web, options, syntax);
    }
    let (mut columns, guess) = match key_column(layout, &header, options)? {
        Some(key) => (by_name(layout, &header, key, options)?, None),
        None => {
            let (columns, guess) = headerless::guess(layout, options).map_err(Error::from)?;
            (columns, Some(guess))
        }
    };
    columns.apply(layout, options)?;
    if let Some(time) = columns.time {
        columns.take_time_unit(time_unit(layout, &header, columns.key, time));
    }
    let overruled = web_table::find_caching(layout, &mut columns);
    columns.exact_width = layout.header.as_ref().map(|_| layout.columns());
    let doubts: Vec<String> = odd_units(layout, &header, &columns, options)
        .map(|question| question.reason)
        .into_iter()
        .chain(doubts(layout, &header, &columns, options))
        .collect();
    let has_bare_codes = columns.op_codes.is_empty()
        && columns.op.is_some_and(|op| is_flag(layout, op) && !header.name(op).is_any(&["is_write"]));
    let note = columns
        .op
        .filter(|_| has_bare_codes)
        .map(|op| format!("in {}, 0 is taken as a read and 1 as a write", columns.name(op)));
    let mut parser = columns.into_parser_with(layout, options, syntax)?;
    parser.guesses.extend(guess);
    parser.notes.extend(note.into_iter().chain(overruled));
    parser.doubts = doubts;
    Ok(parser)
}

/// Whoever names a column of operations wants those, and not the rules of HTTP.
fn web_columns(layout: &Layout, options: &TraceOptions) -> Option<WebColumns> {
    let is_open: bool = layout.header.is_some() && options.op_column.is_none() && options.address_unit.is_none();
    is_open.then(|| WebColumns::find(layout, Naming::Written)).flatten()
}

fn web_parser(
    layout: &Layout,
    header: &Header,
    web: &WebColumns,
    options: &TraceOptions,
    syntax: impl FnOnce(Columns) -> Syntax,
) -> Result<Parser> {
    let mut columns: Columns = web_table::columns(layout, web);
    let is_filled = |&column: &usize| 2 * layout.cells(column).count() > layout.cells(web.target).count();
    // The cache's own key knows what a URL does not, such as which queries it ignores.
    let own_key: Option<usize> = header.matching(|name| name.is_any(&["key", "cache_key"])).find(is_filled);
    let chosen: Option<Vec<usize>> =
        options.key_column.as_ref().map(|column| locate_key(layout, column)).transpose()?;
    if let Some(key) = chosen.map_or(own_key, |parts| parts.last().copied()).filter(|&key| key != web.target) {
        (columns.key, columns.volumes) = (key, Vec::new());
    }
    columns.time = columns.time.or_else(|| header.all(names::TIMES).first().copied());
    columns.ttl = header.all(names::TTLS).first().copied();
    columns.apply(layout, options)?;
    if let Some(time) = columns.time {
        columns.take_time_unit(time_unit(layout, header, columns.key, time));
    }
    let overruled: Option<String> = web_table::find_caching(layout, &mut columns);
    columns.exact_width = Some(layout.columns());
    let mut parser: Parser = columns.into_parser_with(layout, options, syntax)?;
    let is_open: bool = options.volume_columns.is_empty() && options.key_column.is_none();
    let with_remedy = |doubt: &String| Remedy::ChooseVolumeColumn.after(&format!("{doubt}; if it is one, "));
    parser.notes.extend(web.doubts.iter().filter(|_| is_open).map(with_remedy).chain(overruled));
    Ok(parser)
}

/// What to ask the user, if the table can be read in more than one way. With `--format` given, a reading that is only
/// odd goes ahead with a warning.
pub(crate) fn question(layout: &Layout, options: &TraceOptions) -> Option<Ambiguity> {
    if web_columns(layout, options).is_some() {
        return None;
    }
    let header = Header::of(layout);
    let Some(key) = key_column(layout, &header, options).ok()? else {
        return headerless::guess(layout, options).err();
    };
    let columns = by_name(layout, &header, key, options).ok().filter(|_| options.format.is_none())?;
    odd_units(layout, &header, &columns, options).or_else(|| unused_disk(layout, &header, &columns, options))
}

fn key_column(layout: &Layout, header: &Header, options: &TraceOptions) -> Result<Option<usize>> {
    let lists = [names::OBJECTS, names::SECTORS, names::OFFSETS, names::PLACES, names::LOOSE_KEYS];
    // An `address` may be a client's, and an `id` that of the request.
    let could_be_keys = |&column: &usize| {
        let values = ColumnSample::of(layout, column);
        let is_new_each_time: bool = values.len() >= ENOUGH_ROWS && values.distinct() == values.len();
        let is_of_request: bool = header.name(column).is_any(&["id"]) && is_new_each_time && values.mostly(is_uuid);
        header.name(column).is_any(names::OBJECTS)
            || layout.columns() == 1
            || !(values.mostly(is_address) || is_of_request)
    };
    let named = || lists.iter().find_map(|names| header.all(names).into_iter().find(could_be_keys));
    let chosen = options
        .key_column
        .as_ref()
        .map(|column| locate_key(layout, column))
        .transpose()?
        .and_then(|mut parts| parts.pop());
    Ok(chosen.or_else(named).or((layout.columns() == 1).then_some(0)))
}

/// Gives the columns other than `key` their roles and units, by their names and the user's options.
fn by_name(layout: &Layout, header: &Header, key: usize, options: &TraceOptions) -> Result<Columns> {
    let mut columns = Columns::new(layout, key);
    let others = |names: &[&str]| header.all(names).into_iter().filter(move |&column| column != key);
    let other = |names: &[&str]| others(names).next();
    let size = other(names::SIZES).or_else(|| header.matching(Name::is_qualified_size).find(|&column| column != key));
    columns.sizes = match (size, other(&["key_size"]), other(&["value_size"])) {
        (Some(size), ..) | (None, None, Some(size)) => vec![size],
        (None, Some(key_size), Some(value_size)) => vec![key_size, value_size],
        (None, _, None) => Vec::new(),
    };
    columns.time = other(names::TIMES);
    columns.date = other(&["date", "day"]).filter(|&date| Some(date) != columns.time);
    // Asking for plain CSV is the way to get one reference for each row of a CacheLib trace.
    columns.repeats = other(&["op_count"]).filter(|_| options.format != Some(Format::Csv));
    columns.ttl = other(names::TTLS);
    let holds_ops = |&column: &usize| {
        let is_known = |cell: &str| columns.operation(cell.as_bytes()) != Op::Other;
        !header.name(column).op_codes().is_empty() || layout.cells(column).any(is_known)
    };
    // A column of nothing but ones is as likely to be all gets as all writes.
    let shows_its_meaning =
        |&column: &usize| !is_flag(layout, column) || ColumnSample::of(layout, column).distinct() > 1;
    let op = others(names::OPS).chain(others(names::OTHER_OPS).filter(shows_its_meaning)).find(holds_ops);
    columns.op = op
        .or_else(|| other(&["is_read"]))
        .or_else(|| others(names::OTHER_OPS).find(|&column| !header.name(column).op_codes().is_empty()));
    columns.apply(layout, &TraceOptions { address_unit: None, ..options.clone() })?;

    if let Some(op) = columns.op {
        columns.op_codes = op_codes(header.name(op));
    }
    let stated_unit = columns.sizes.first().and_then(|&size| header.name(size).size_unit());
    columns.size_unit = options.size_unit.map(NonZeroU64::get).or(stated_unit).unwrap_or(1);
    let name = header.name(key);
    let usual_unit = if name.is_any(names::SECTORS) { Some(SECTOR) } else { name.is_any(names::OFFSETS).then_some(1) };
    let unit_by_name = usual_unit.map(|usual| name.size_unit().unwrap_or(usual));
    let address_unit = options.address_unit.map(NonZeroU64::get).or(unit_by_name);
    if let Some(unit) = address_unit.filter(|_| !columns.sizes.is_empty()) {
        columns.addressing = Addressing::Range(unit);
    }
    if options.volume_columns.is_empty() {
        // A block's number repeats on every disk, but an id such as a hash names one block wherever it is asked for.
        let is_numbered = || ColumnSample::of(layout, key).mostly(|cell| whole_number(cell.as_bytes(), 1).is_some());
        if address_unit.is_some() || (name.is_any(names::PLACES) && is_numbered()) {
            columns.volumes = header.matching(Name::is_volume).filter(|&column| column != key).collect();
        } else if name.is_any(names::PATHS) && ColumnSample::of(layout, key).mostly(|path| path.starts_with('/')) {
            columns.volumes.extend(other(names::WEB_HOSTS).filter(|&host| !web::is_client(layout, host, key)));
        }
    }
    Ok(columns)
}

fn op_codes(name: &Name) -> Vec<(String, Op)> {
    let flag = |yes: Op, no: Op| {
        [("1", yes), ("true", yes), ("0", no), ("false", no)].map(|(code, op)| (code.to_owned(), op)).into()
    };
    if name.is_any(&["is_read"]) {
        flag(Op::Read, Op::Write)
    } else if name.is_any(&["is_write"]) {
        flag(Op::Write, Op::Read)
    } else {
        name.op_codes()
    }
}

fn is_flag(layout: &Layout, column: usize) -> bool {
    ColumnSample::of(layout, column).mostly(|cell| cell == "0" || cell == "1")
}

/// By the column's name, or else by its values. Whole times beside the `hash_ids` of an LLM prefix trace are milliseconds.
fn time_unit(layout: &Layout, header: &Header, key: usize, time: usize) -> UnitEvidence {
    match (header.name(time).time_unit(), times::unit(layout, time)) {
        (Some(stated), _) => UnitEvidence::Sure(stated),
        (None, UnitEvidence::Guess(TimeUnit::Seconds)) if header.name(key).is_any(&["hash_ids"]) => {
            UnitEvidence::Sure(TimeUnit::Milliseconds)
        }
        (None, evidence) => evidence,
    }
}

/// A disk moves whole sectors, so lengths that are not whole sectors in bytes are likely to count sectors.
fn odd_units(layout: &Layout, header: &Header, columns: &Columns, options: &TraceOptions) -> Option<Ambiguity> {
    let (Addressing::Range(address_unit), &[size]) = (columns.addressing, &columns.sizes[..]) else { return None };
    if options.size_unit.is_some() || header.name(size).size_unit().is_some() {
        return None;
    }
    let sizes = ColumnSample::of(layout, size);
    let has_volume = |holds: fn(&Name) -> bool| columns.volumes.iter().any(|&column| holds(header.name(column)));
    let is_odd = if address_unit == SECTOR {
        sizes.is_whole() && sizes.share_of_wholes(|bytes| bytes.is_multiple_of(SECTOR)) < 0.5
    } else {
        let is_of_disk = has_volume(Name::is_disk)
            || (!has_volume(Name::is_file) && sizes.wholes_mostly(|size| size.is_multiple_of(8)));
        is_of_disk
            && options.address_unit.is_none()
            && sizes.len() >= ENOUGH_ROWS
            && sizes.share_of_wholes(|bytes| bytes < SECTOR) > 0.5
    };
    let candidate = |condition: &str, address_unit: Option<u64>, size_unit: u64| Candidate {
        condition: condition.to_owned(),
        options: TraceOptions {
            address_unit: address_unit.and_then(NonZeroU64::new).or(options.address_unit),
            size_unit: NonZeroU64::new(size_unit),
            ..options.clone()
        },
    };
    let mut candidates =
        vec![candidate("the sizes count sectors", None, SECTOR), candidate("the sizes count bytes", None, 1)];
    if address_unit != SECTOR && !ColumnSample::of(layout, columns.key).is_aligned() {
        candidates[0] = candidate("the offsets and the sizes count sectors", Some(SECTOR), SECTOR);
    }
    let example = sizes.wholes().find(|bytes| !bytes.is_multiple_of(SECTOR)).filter(|_| is_odd)?;
    let reason = format!(
        "as bytes, {} gives disk requests of {example} bytes, and a disk moves whole sectors of 512",
        columns.name(size)
    );
    Some(Ambiguity { reason, candidates })
}

/// Without its disk, one address on several disks would be taken for one object.
fn unused_disk(layout: &Layout, header: &Header, columns: &Columns, options: &TraceOptions) -> Option<Ambiguity> {
    let disk = columns
        .unused()
        .find(|&column| header.name(column).resembles_disk() && ColumnSample::of(layout, column).distinct() > 1);
    let disk = disk.filter(|_| options.volume_columns.is_empty())?;
    let name = columns.name(disk);
    let volume_columns: Vec<Column> =
        columns.volumes.iter().chain([&disk]).map(|&column| Column::Number(column + 1)).collect();
    let own_format = if layout.delimiter == Delimiter::None { Format::Jsonl } else { Format::Csv };
    let format = Some(options.format.unwrap_or(own_format));
    let candidates = vec![
        Candidate {
            condition: format!("each {name} has keys of its own"),
            options: TraceOptions { volume_columns, ..options.clone() },
        },
        Candidate {
            condition: format!("a key is the same object on every {name}"),
            options: TraceOptions { format, ..options.clone() },
        },
    ];
    Some(Ambiguity { reason: format!("{name} is named like a disk, and is not used"), candidates })
}

/// Signs that a column which was chosen by its name is not what the name suggests.
fn doubts(layout: &Layout, header: &Header, columns: &Columns, options: &TraceOptions) -> Vec<String> {
    let mut doubts = Vec::from_iter(unused_disk(layout, header, columns, options).map(|question| question.reason));
    let keys = ColumnSample::of(layout, columns.key);
    let key_name = columns.name(columns.key);
    if options.key_column.is_none() && layout.header.is_some() && columns.unused().next().is_some() {
        if keys.len() >= MANY_ROWS && keys.distinct() <= 2 && columns.volumes.is_empty() {
            doubts.push(Remedy::ChooseKeyColumn.after(&format!(
                "{key_name} was taken as the key, but has at most two values in the first {} rows; {}; ",
                keys.len(),
                describe_columns(layout)
            )));
        } else if keys.len() >= ENOUGH_ROWS && header.name(columns.key).is_any(&["id"]) && keys.counts_rows() {
            doubts.push(Remedy::ChooseKeyColumn.after(&format!(
                "{key_name} was taken as the key, but only numbers the rows; {}; ",
                describe_columns(layout)
            )));
        }
    }
    if let Some(time) = columns.time.filter(|_| options.time_column.is_none()) {
        let times = ColumnSample::of(layout, time);
        if times.len() >= 2 * ENOUGH_ROWS && times.is_whole() && times.distinct() <= 5 && !times.runs_forward() {
            doubts.push(format!(
                "{} was taken as the time, but goes back and forth among {} values",
                columns.name(time),
                times.distinct()
            ));
        }
    }
    if let (Addressing::Range(1), &[size], None) = (columns.addressing, &columns.sizes[..], options.address_unit) {
        let is_of_file = columns.volumes.iter().any(|&column| header.name(column).is_file());
        let moves_sectors = columns.size_unit == SECTOR || ColumnSample::of(layout, size).is_aligned();
        let is_stated = header.name(columns.key).size_unit().is_some();
        if keys.len() >= ENOUGH_ROWS
            && moves_sectors
            && !is_of_file
            && !is_stated
            && keys.is_whole()
            && keys.share_of_wholes(|offset| offset.is_multiple_of(SECTOR)) < 0.5
        {
            doubts.push(Remedy::AddressesInSectors.after(&format!(
                "{key_name} was taken as bytes, but does not fall on sectors. If it counts sectors, "
            )));
        }
    }
    doubts
}

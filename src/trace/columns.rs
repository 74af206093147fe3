//! The meaning of each column of a text trace, and the parsing of one row by it.

use std::num::NonZeroU64;

use super::read_plan::{Contents, Parser, Syntax};
use super::request::{Op, Request, Target, VolumeId};
use super::{Column, Key, Ops, TimeUnit, TraceOptions};
use crate::base::error::{Error, Result, quoted};
use crate::base::named::Named;
use crate::text::{
    DecimalMark, Delimiter, Fields, Layout, Number, Suffix, decode_line, is_numeric, parse_u64, plain_name,
};

pub(super) const SECTOR: u64 = 512;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Addressing {
    /// The key names an object.
    Opaque,
    /// The key is an address, in steps of this many bytes.
    Range(u64),
    /// The key is the number of a block of this size, which is never regrouped.
    OwnBlocks(NonZeroU64),
}

#[derive(Clone, Debug)]
pub(super) struct Columns {
    pub(super) delimiter: Delimiter,
    pub(super) first_data_line: u64,
    pub(super) key: usize,
    pub(super) addressing: Addressing,
    pub(super) volumes: Vec<usize>,
    pub(super) sizes: Vec<usize>,
    pub(super) size_unit: u64,
    pub(super) time: Option<usize>,
    pub(super) time_unit: TimeUnit,
    pub(super) op: Option<usize>,
    pub(super) repeats: Option<usize>,
    /// If a row has more fields than this, the surplus is taken to come from commas inside the key.
    pub(super) key_absorbs_past: Option<usize>,
    /// The width of every row, where a row of another width would shift its columns.
    pub(super) exact_width: Option<usize>,
    names: Vec<String>,
    needed: usize,
    op_must_be_known: bool,
}

impl Columns {
    pub(super) fn new(layout: &Layout, key: usize) -> Self {
        Self {
            delimiter: layout.delimiter,
            first_data_line: layout.first_data_line,
            key,
            addressing: Addressing::Opaque,
            volumes: Vec::new(),
            sizes: Vec::new(),
            size_unit: 1,
            time: None,
            time_unit: TimeUnit::Seconds,
            op: None,
            repeats: None,
            key_absorbs_past: None,
            exact_width: None,
            names: (0..layout.columns()).map(|column| layout.column_name(column)).collect(),
            needed: 0,
            op_must_be_known: false,
        }
    }

    /// Applies the user's choices over the format's own.
    pub(super) fn into_parser(
        mut self,
        layout: &Layout,
        options: &TraceOptions,
        mut guesses: Vec<String>,
    ) -> Result<Parser> {
        let one = |column: &Option<Column>| column.as_ref().map(|column| locate(layout, column)).transpose();
        let many = |columns: &[Column], otherwise: Vec<usize>| -> Result<Vec<usize>> {
            if columns.is_empty() {
                Ok(otherwise)
            } else {
                columns.iter().map(|column| locate(layout, column)).collect()
            }
        };
        self.key = one(&options.key_column)?.unwrap_or(self.key);
        self.sizes = many(&options.size_columns, self.sizes)?;
        self.volumes = many(&options.volume_columns, self.volumes)?;
        self.time = one(&options.time_column)?.or(self.time);
        self.op = one(&options.op_column)?.or(self.op);
        self.size_unit = options.size_unit.map_or(self.size_unit, NonZeroU64::get);
        self.time_unit = options.time_unit.unwrap_or(self.time_unit);
        // Curves do not need times, so a time column that is not numeric, such as dates, is ignored and not refused.
        self.time = self.time.filter(|&column| layout.cells(column).any(is_numeric));
        if let Some(unit) = options.address_unit {
            if self.sizes.is_empty() {
                return Err(Error::ambiguous("addresses need a length to be split into blocks; give --size-column"));
            }
            self.addressing = Addressing::Range(unit.get());
        }
        if self.size_unit > 1
            && self.sizes.iter().flat_map(|&column| layout.cells(column)).any(|cell| cell.ends_with(['b', 'B']))
        {
            guesses.push("sizes that carry their own unit are read in that unit".to_owned());
        }
        self.needed = self.used().map(|(_, column)| column + 1).max().unwrap_or(0);
        self.op_must_be_known = options.ops != Ops::All;
        let contents = Contents {
            sizes: !self.sizes.is_empty(),
            ops: self.op.is_some(),
            byte_ranges: matches!(self.addressing, Addressing::Range(_)),
        };
        Ok(Parser { syntax: Syntax::Table(Box::new(self)), contents, guesses })
    }

    fn used(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let single = [("key", Some(self.key)), ("time", self.time), ("op", self.op), ("count", self.repeats)];
        (single.into_iter().filter_map(|(role, column)| Some((role, column?))))
            .chain(self.sizes.iter().map(|&column| ("size", column)))
            .chain(self.volumes.iter().map(|&column| ("volume", column)))
    }

    fn name(&self, column: usize) -> String {
        self.names.get(column).cloned().unwrap_or_else(|| format!("column {}", column + 1))
    }

    pub(super) fn roles(&self) -> Vec<(String, String)> {
        let unit = |bytes: u64| if bytes == 1 { " (bytes)".to_owned() } else { format!(" ({bytes}-byte units)") };
        let used: Vec<(&str, usize)> = self.used().collect();
        let describe = |group: &[(&str, usize)]| {
            let names: Vec<String> = group.iter().map(|&(_, column)| self.name(column)).collect();
            let detail: String = match (group[0].0, self.addressing) {
                ("key", Addressing::Range(bytes)) => unit(bytes),
                ("size", _) => unit(self.size_unit),
                ("time", _) => format!(" ({})", self.time_unit.title().to_lowercase()),
                _ => String::new(),
            };
            (group[0].0.to_owned(), names.join(" + ") + &detail)
        };
        used.chunk_by(|a, b| a.0 == b.0).map(describe).collect()
    }

    #[inline]
    pub(super) fn parse(&self, line: &[u8], fields: &mut Fields) -> Result<Request> {
        fields.split(line);
        if self.key != 0 && fields.get(line, 0).eq_ignore_ascii_case(b"total") {
            return Err(Error::malformed("this is a row of totals, not a request; remove it, or give --skip-bad-rows"));
        }
        if let Some(width) = self.key_absorbs_past {
            fields.join_surplus(self.key, width);
        }
        if fields.len() < self.needed
            || self
                .exact_width
                .is_some_and(|width| (width..fields.len()).any(|extra| !fields.get(line, extra).is_empty()))
        {
            let expected = self.exact_width.unwrap_or(self.needed).max(self.needed);
            return Err(Error::malformed(format!(
                "expected {expected} fields and found {} in {}",
                fields.len(),
                quoted(line)
            )));
        }
        let refuse = |column: usize, expected: &str| {
            Error::malformed(format!("{} in {} is not {expected}", quoted(fields.get(line, column)), self.name(column)))
        };
        let whole = |column: usize, unit: u64| {
            whole_number(fields.get(line, column), unit).ok_or_else(|| refuse(column, "a whole number, zero or more"))
        };

        let volume =
            self.volumes.iter().fold(VolumeId::default(), |volume, &column| volume.within(fields.get(line, column)));
        let target = match self.addressing {
            Addressing::Opaque if fields.get(line, self.key).is_empty() => return Err(refuse(self.key, "a key")),
            Addressing::Opaque => Target::Object(Key::text(fields.get(line, self.key)).on(volume)),
            Addressing::Range(unit) => Target::Range { volume, address: whole(self.key, 1)?, unit },
            Addressing::OwnBlocks(unit) => Target::Range { volume, address: whole(self.key, 1)?, unit: unit.get() },
        };
        let mut request = Request::new(target, u64::from(self.sizes.is_empty()));
        for &column in &self.sizes {
            request.size = request.size.saturating_add(whole(column, self.size_unit)?);
        }
        if let Some(column) = self.time {
            request.nanos =
                Some(nanos(fields.get(line, column), self.time_unit).ok_or_else(|| refuse(column, "a time"))?);
        }
        if let Some(column) = self.op {
            request.op = operation(fields.get(line, column));
            if request.op == Op::Other && self.op_must_be_known {
                return Err(refuse(column, "a known read or write"));
            }
        }
        if let Some(column) = self.repeats {
            request.repeats = whole(column, 1)?;
        }
        Ok(request)
    }
}

pub(super) fn locate(layout: &Layout, column: &Column) -> Result<usize> {
    let found: Option<usize> = match column {
        Column::Name(name) => layout.find(&[&plain_name(name)]),
        Column::Number(number) => number.checked_sub(1).filter(|&index| index < layout.columns()),
    };
    found.ok_or_else(|| Error::unsupported(format!("there is no column {column}; {}", describe_columns(layout))))
}

pub(super) fn describe_columns(layout: &Layout) -> String {
    match &layout.header {
        Some(names) => {
            format!("the header has {}", names.iter().take(24).map(quoted).collect::<Vec<String>>().join(", "))
        }
        None => format!("the file has no header, and columns 1 to {}", layout.columns()),
    }
}

/// The cell's value times `unit`. A cell with its own unit, such as `4 KiB`, is already in bytes.
#[inline]
fn whole_number(cell: &[u8], unit: u64) -> Option<u64> {
    match parse_u64(cell) {
        Some(number) => Some(number.saturating_mul(unit)),
        None => spelled_number(&decode_line(cell), unit),
    }
}

#[cold]
fn spelled_number(cell: &str, unit: u64) -> Option<u64> {
    const EXACT_IN_A_FLOAT: f64 = (1u64 << 53) as f64;
    if let Some(hex) = cell.strip_prefix("0x").or_else(|| cell.strip_prefix("0X")) {
        return u64::from_str_radix(hex, 16).ok()?.checked_mul(unit);
    }
    let read = |mark: DecimalMark| {
        let number = Number::parse(cell, mark).filter(|number| number.suffix != Suffix::Percent)?;
        let is_scaled = unit > 1 || number.suffix == Suffix::Bytes;
        let value = if number.suffix == Suffix::Bytes { number.value } else { number.value * unit as f64 };
        ((0.0..EXACT_IN_A_FLOAT).contains(&value) && (is_scaled || value.fract() == 0.0))
            .then_some(value.round() as u64)
    };
    match (read(DecimalMark::Point), read(DecimalMark::Comma)) {
        // In a unit larger than a byte, a point is a decimal point.
        (Some(point), Some(comma)) if point != comma => (unit > 1 && cell.contains('.')).then_some(point),
        (point, comma) => point.or(comma),
    }
}

/// Whole numbers are parsed as integers, because a float would lose the last digits of a time in nanoseconds.
#[inline]
pub(super) fn nanos(cell: &[u8], unit: TimeUnit) -> Option<i128> {
    if let Some(whole) = parse_u64(cell) {
        return Some(i128::from(whole) * unit.nanos());
    }
    let text = decode_line(cell);
    let number = Number::parse(&text, DecimalMark::Point).or_else(|| Number::parse(&text, DecimalMark::Comma))?;
    (number.value.abs() < 1e20).then_some((number.value * unit.nanos() as f64) as i128)
}

pub(super) fn operation(cell: &[u8]) -> Op {
    const READS: [&str; 4] = ["read", "get", "load", "head"];
    const WRITES: [&str; 14] = [
        "writ", "set", "put", "add", "replace", "cas", "append", "prepend", "del", "incr", "decr", "store", "post",
        "update",
    ];
    let starts = |word: &&str| cell.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
    match cell.strip_prefix(b"0x").unwrap_or(cell) {
        b"r" | b"R" | b"l" | b"L" | b"0" => Op::Read,
        b"w" | b"W" | b"s" | b"S" | b"1" => Op::Write,
        _ if READS.iter().any(starts) => Op::Read,
        _ if WRITES.iter().any(starts) => Op::Write,
        hex => std::str::from_utf8(hex)
            .ok()
            .and_then(|hex| u16::from_str_radix(hex, 16).ok())
            .map_or(Op::Other, Op::from_scsi),
    }
}

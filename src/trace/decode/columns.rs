//! The meaning of each column of a text trace, and the parsing of one row by it.

use std::num::NonZeroU64;

use super::irregularities::Irregularities;
use crate::base::error::{Error, Result, quoted};
use crate::base::named::Named;
use crate::base::remedy::Remedy;
use crate::trace::cells::caching::{CacheControl, Caching, Handling};
use crate::trace::cells::http::{Exchange, HttpColumns, LeftOut, is_absent, method_and_target, status_of};
use crate::trace::cells::time::{TimeNotation, compact_date_nanos, date_nanos, marked_nanos, time_of_day_nanos};
use crate::trace::cells::values::{PEEK, UNSIZED_READ, changes_part, operation, whole_number};
use crate::trace::detect::names::Name;
use crate::trace::detect::times::{self, UnitEvidence};
use crate::trace::options::{Column, TimeUnit, TraceOptions};
use crate::trace::read_report::STATUS_ROLE;
use crate::trace::request::{Key, Lookup, Op, Request, Target, Ttl, VolumeId};

use crate::text::{DecimalMark, Delimiter, Fields, Layout, parse_hex, plain_name};

const WHOLE: &str = "a whole number, zero or more";

/// What the key column of a table holds: the name of an object, an address on a disk, or the number of a block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Addressing {
    /// The key names an object.
    Opaque,
    /// The key is an address, in steps of this many bytes.
    Range(u64),
    /// The key is the number of a block of this size, which is never regrouped.
    OwnBlocks(NonZeroU64),
}

/// The role of each column of a text trace (key, size, time, operation and so on) and the units that they are in. With
/// these it parses a row into a [`Request`]. Columns count from 0.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    pub(crate) delimiter: Delimiter,
    pub(crate) first_data_line: u64,
    pub(crate) key: usize,
    pub(crate) addressing: Addressing,
    /// The columns that name the disk, file or host which a key belongs to.
    pub(crate) volumes: Vec<usize>,
    /// Those of `volumes` that hold the host and the query of an HTTP request.
    pub(crate) host: Option<usize>,
    pub(crate) query: Option<usize>,
    /// The columns that name a request's group.
    pub(super) groups: Vec<usize>,
    /// The columns that add up to a request's size.
    pub(crate) sizes: Vec<usize>,
    /// The bytes in one unit of `sizes`, such as 512 for sectors.
    pub(crate) size_unit: u64,
    /// The one of `sizes` that holds the key's length.
    pub(crate) key_size: Option<usize>,
    pub(crate) time: Option<usize>,
    pub(crate) time_unit: TimeUnit,
    /// Whether nothing in the file or the options says what `time_unit` is.
    pub(crate) is_time_unit_guessed: bool,
    /// The day that a time of day lies in.
    pub(crate) date: Option<usize>,
    pub(crate) op: Option<usize>,
    /// The file's own codes for operations. With none, they go by the usual words.
    pub(crate) op_codes: Vec<(String, Op)>,
    /// The column that says how many requests a row stands for.
    pub(crate) repeats: Option<usize>,
    pub(crate) ttl: Option<usize>,
    /// What the recorded cache did, in a word such as `HIT` or as a flag.
    pub(crate) cache_status: Option<usize>,
    pub(crate) hit_flag: Option<usize>,
    pub(crate) cache_control: Option<usize>,
    /// For a log of HTTP requests, whose rules then replace `op`.
    pub(crate) http: Option<HttpColumns>,
    /// If a row has more fields than this, the surplus is taken to come from commas inside the key.
    pub(crate) key_absorbs_past: Option<usize>,
    /// The width of every row, where a row of another width would shift its columns.
    pub(crate) exact_width: Option<usize>,
    /// Whether the columns were told apart by their values alone.
    pub(crate) is_guessed: bool,
    names: Vec<String>,
    /// The fewest fields that a row may have.
    needed: usize,
    ttl_unit: TimeUnit,
    notation: TimeNotation,
    /// The decimal marks of the times and of the TTLs.
    marks: [DecimalMark; 2],
    /// Whether addresses are in hex with no `0x`.
    is_hex: bool,
}

impl Columns {
    pub(crate) fn new(layout: &Layout, key: usize) -> Self {
        Self {
            delimiter: layout.delimiter,
            first_data_line: layout.first_data_line,
            key,
            addressing: Addressing::Opaque,
            volumes: Vec::new(),
            host: None,
            query: None,
            groups: Vec::new(),
            sizes: Vec::new(),
            size_unit: 1,
            key_size: None,
            time: None,
            time_unit: TimeUnit::Seconds,
            is_time_unit_guessed: false,
            date: None,
            op: None,
            op_codes: Vec::new(),
            repeats: None,
            ttl: None,
            cache_status: None,
            hit_flag: None,
            cache_control: None,
            http: None,
            key_absorbs_past: None,
            exact_width: None,
            is_guessed: false,
            names: (0..layout.columns()).map(|column| layout.column_name(column)).collect(),
            needed: 0,
            ttl_unit: TimeUnit::Seconds,
            notation: TimeNotation::Number,
            marks: [DecimalMark::Point; 2],
            is_hex: false,
        }
    }

    /// Notes how addresses are written, and how many fields a row must have.
    pub(crate) fn settle_addresses(&mut self, layout: &Layout) {
        let addresses = || layout.cells(self.key).map(str::as_bytes);
        self.is_hex = self.addressing != Addressing::Opaque
            && addresses().all(|cell| parse_hex(cell).is_some())
            && addresses().filter(|cell| !is_decimal(cell)).count() * 10 > layout.rows.len();
        // A row may leave out the last columns if they only tell of the recorded cache.
        let is_needed = |column: usize| ![self.cache_status, self.hit_flag, self.cache_control].contains(&Some(column));
        self.needed =
            self.used().filter(|&(_, column)| is_needed(column)).map(|(_, column)| column + 1).max().unwrap_or(0);
    }

    /// Applies the user's choices over the format's own.
    pub(crate) fn apply(&mut self, layout: &Layout, options: &TraceOptions) -> Result<()> {
        let one = |column: &Option<Column>| column.as_ref().map(|column| locate(layout, column)).transpose();
        let many = |columns: &[Column], otherwise: &[usize]| -> Result<Vec<usize>> {
            if columns.is_empty() {
                Ok(otherwise.to_vec())
            } else {
                columns.iter().map(|column| locate(layout, column)).collect()
            }
        };
        self.sizes = many(&options.size_columns, &self.sizes)?;
        self.volumes = many(&options.volume_columns, &self.volumes)?;
        if let Some(column) = &options.key_column {
            let mut parts: Vec<usize> = locate_key(layout, column)?;
            self.key = parts.pop().unwrap_or(self.key);
            parts.retain(|part| !self.volumes.contains(part));
            self.volumes.extend(parts);
        }
        self.time = one(&options.time_column)?.or(self.time);
        self.op = one(&options.op_column)?.or(self.op);
        self.ttl = one(&options.ttl_column)?.or(self.ttl).filter(|&column| column < layout.columns());
        if let Some(name) = self.ttl.map(|column| self.name(column)) {
            // Only after a word for a TTL is `ms` a unit, and not the end of a plural such as `items`.
            let lower = name.to_lowercase();
            let is_in_millis = ["ttlms", "expirems", "expiresms", "expiryms", "timems", "agems"]
                .iter()
                .any(|end| lower.ends_with(end));
            let run_together = is_in_millis.then_some(TimeUnit::Milliseconds);
            self.ttl_unit = Name::new(&name).time_unit().or(run_together).unwrap_or(self.ttl_unit);
        }
        self.key_size = self.key_size.or(layout.find(&["key_size"]));
        self.size_unit = options.size_unit.map_or(self.size_unit, NonZeroU64::get);
        options.time_unit.into_iter().for_each(|unit| self.take_time_unit(UnitEvidence::Sure(unit)));
        if let Some(unit) = options.address_unit {
            if self.sizes.is_empty() {
                return Err(Error::ambiguous("addresses need a length to be split into blocks; ")
                    .with_remedy(Remedy::ChooseSizeColumn));
            }
            self.addressing = Addressing::Range(unit.get());
        }
        Ok(())
    }

    pub(crate) fn take_time_unit(&mut self, evidence: UnitEvidence) {
        let (UnitEvidence::Sure(unit) | UnitEvidence::Guess(unit)) = evidence;
        (self.time_unit, self.is_time_unit_guessed) = (unit, evidence == UnitEvidence::Guess(unit));
    }

    /// Where no cell shows the decimal mark, `9.000` may be nine thousand, and `1,250` one and a quarter.
    pub(crate) fn doubt_about_marks(&self, layout: &Layout, column: usize) -> Option<String> {
        let is_open = |cell: &&str| cell.contains(['.', ',']) && times::proven_mark(layout, column).is_none();
        let cell: &str = layout.cells(column).find(is_open)?;
        let reading: &str = match self.delimiter {
            Delimiter::Semicolon if cell.contains('.') => "a decimal point; if it groups thousands, remove it",
            // Thousands would leave the smaller numbers with no comma.
            _ if self.delimiter != Delimiter::Semicolon && layout.cells(column).all(|cell| cell.contains(',')) => {
                "a comma that groups thousands; if it is a decimal comma, write a point"
            }
            _ => return None,
        };
        Some(format!("{} in {} is read with {reading}", quoted(cell), self.name(column)))
    }

    /// Curves need no times, so a column of them that cannot be read is dropped with a note, and not refused.
    pub(crate) fn settle_notation(&mut self, layout: &Layout) -> Option<String> {
        self.marks = [self.time, self.ttl]
            .map(|column| column.map_or(DecimalMark::Point, |column| times::decimal_mark(layout, column)));
        let date = self.date.take();
        let column = self.time?;
        let Some(notation) = times::notation(layout, column) else {
            self.time = None;
            let example = quoted(layout.cells(column).next()?);
            return Some(format!(
                "{} is not used: {example} is neither a number nor a date such as 2026-03-04 10:00:00",
                self.name(column)
            ));
        };
        self.notation = notation;
        self.is_time_unit_guessed &= notation == TimeNotation::Number;
        let has_dates = |&date: &usize| layout.cells(date).any(|cell| date_nanos(cell.as_bytes()).is_some());
        self.date = date.filter(|_| notation == TimeNotation::TimeOfDay).filter(has_dates);
        None
    }

    /// The columns whose numbers are times or durations.
    pub(crate) fn durations(&self) -> impl Iterator<Item = usize> {
        self.time.filter(|_| self.notation == TimeNotation::Number).into_iter().chain(self.ttl)
    }

    pub(crate) fn rename(&mut self, column: usize, name: String) {
        self.names[column] = name;
    }

    /// Each role with a column that fills it.
    pub(crate) fn used(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let http: Option<&HttpColumns> = self.http.as_ref();
        let single = [
            ("key", Some(self.key)),
            ("time", self.date),
            ("time", self.time),
            ("op", self.op),
            ("method", http.and_then(|http| http.method.or(http.request_line))),
            ("range", http.and_then(|http| http.range)),
            ("count", self.repeats),
            ("cache status", self.cache_status.or(self.hit_flag)),
            ("lifetime", self.cache_control),
        ];
        (single.into_iter().filter_map(|(role, column)| Some((role, column?))))
            .chain(http.into_iter().flat_map(|http| &http.statuses).map(|&column| (STATUS_ROLE, column)))
            .chain(self.sizes.iter().map(|&column| ("size", column)))
            .chain(self.volumes.iter().map(|&column| ("volume", column)))
            .chain(self.groups.iter().map(|&column| ("group", column)))
    }

    /// The columns that play no part in the result. A TTL is among them, until the plan decides to score gets.
    pub(crate) fn unused(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|&column| self.used().all(|(_, used)| used != column))
    }

    pub(crate) fn name(&self, column: usize) -> String {
        self.names.get(column).cloned().unwrap_or_else(|| format!("column {}", column + 1))
    }

    pub(crate) fn roles(&self) -> Vec<(String, String)> {
        let unit = |bytes: u64| if bytes == 1 { " (bytes)".to_owned() } else { format!(" ({bytes}-byte units)") };
        let used: Vec<(&str, usize)> = self.used().collect();
        let describe = |group: &[(&str, usize)]| {
            let names: Vec<String> = group.iter().map(|&(_, column)| self.name(column)).collect();
            let detail = match (group[0].0, self.addressing) {
                ("key", Addressing::Range(bytes)) => unit(bytes),
                ("size", _) => unit(self.size_unit),
                ("time", _) if self.notation == TimeNotation::Number => {
                    format!(" ({})", self.time_unit.title().to_lowercase())
                }
                _ => String::new(),
            };
            (group[0].0.to_owned(), names.join(" + ") + &detail)
        };
        used.chunk_by(|a, b| a.0 == b.0).map(describe).collect()
    }

    /// The delimiter, if a quoted field may run over several lines. A format whose keys are any text has no quoting.
    pub(crate) fn row_delimiter(&self) -> Delimiter {
        if self.key_absorbs_past.is_some() { Delimiter::None } else { self.delimiter }
    }

    /// Parses one row into `request`. It writes in place, as copying a request that has just been written field by
    /// field is slow. Returns the reason if the row is left out.
    #[inline]
    pub(crate) fn parse(
        &self,
        line: &[u8],
        fields: &mut Fields,
        irregularities: &mut Irregularities,
        request: &mut Request,
    ) -> Result<Option<LeftOut>> {
        fields.split(line);
        if self.key != 0 && fields.get(line, 0).eq_ignore_ascii_case(b"total") {
            return Err(Error::malformed("this is a row of totals, not a request; remove it, or ")
                .with_remedy(Remedy::SkipBadRows));
        }
        if let Some(width) = self.key_absorbs_past {
            fields.join_surplus(self.key, width);
        }
        let has_surplus = |width: usize| (width..fields.len()).any(|extra| !fields.get(line, extra).is_empty());
        if fields.len() < self.needed || self.exact_width.is_some_and(has_surplus) {
            let expected = self.exact_width.unwrap_or(self.needed).max(self.needed);
            return Err(Error::malformed(format!(
                "expected {expected} fields and found {} in {}",
                fields.len(),
                quoted(line)
            )));
        }
        self.fill(request, |column| fields.get(line, column), || b"", irregularities)
    }

    /// The request of a row, whose columns `cell` gives. `range` finds an HTTP range where no column has it.
    #[inline]
    pub(crate) fn request<'a>(
        &self,
        cell: impl Fn(usize) -> &'a [u8],
        range: impl Fn() -> &'a [u8],
        irregularities: &mut Irregularities,
    ) -> Result<Result<Request, LeftOut>> {
        let mut request = Request::UNFILLED;
        Ok(self.fill(&mut request, cell, range, irregularities)?.map_or(Ok(request), Err))
    }

    #[inline]
    fn fill<'a>(
        &self,
        request: &mut Request,
        cell: impl Fn(usize) -> &'a [u8],
        range: impl Fn() -> &'a [u8],
        irregularities: &mut Irregularities,
    ) -> Result<Option<LeftOut>> {
        let volume = self.volumes.iter().fold(VolumeId::default(), |volume, &column| volume.within(cell(column)));
        match &self.http {
            Some(http) => match self.exchange(http, volume, &cell, range)?.request() {
                Ok(served) => *request = served,
                Err(reason) => return Ok(Some(reason)),
            },
            None => self.fill_object(request, volume, &cell)?,
        }
        self.fill_circumstances(request, cell, irregularities).map(|()| None)
    }

    fn exchange<'a>(
        &self,
        http: &HttpColumns,
        volume: VolumeId,
        cell: impl Fn(usize) -> &'a [u8],
        range: impl Fn() -> &'a [u8],
    ) -> Result<Exchange<'a>> {
        let refuse = |column: usize, expected: &str| self.refusal(column, cell(column), expected);
        let from_line: Option<(&[u8], &[u8])> = http.request_line.map(|column| method_and_target(cell(column)));
        let key: &[u8] =
            from_line.filter(|_| http.request_line == Some(self.key)).map_or_else(|| cell(self.key), |(_, url)| url);
        let method: &[u8] = from_line.map(|(method, _)| method).or(http.method.map(&cell)).unwrap_or(b"GET");
        let status: u64 = match http.statuses.iter().find(|&&column| !is_absent(cell(column))) {
            Some(&column) => status_of(cell(column)).ok_or_else(|| refuse(column, "a status"))?,
            None if http.statuses.is_empty() => 200,
            None => 0,
        };
        let mut bytes = u64::from(self.sizes.is_empty());
        for &column in self.sizes.iter().filter(|&&column| !is_absent(cell(column))) {
            bytes =
                bytes.saturating_add(whole_number(cell(column), self.size_unit).ok_or_else(|| refuse(column, WHOLE))?);
        }
        Ok(Exchange {
            method: if is_absent(key) { b"" } else { method },
            key: Key::text(key).on(volume),
            range: if status == 200 { b"" } else { http.range.map_or_else(range, &cell) },
            status,
            bytes,
            was_aborted: false,
            nanos: None,
            caching: Caching::default(),
        })
    }

    /// Makes the request anew, with its key and its size.
    #[inline]
    fn fill_object<'a>(&self, request: &mut Request, volume: VolumeId, cell: impl Fn(usize) -> &'a [u8]) -> Result<()> {
        let refuse = |column: usize, expected: &str| self.refusal(column, cell(column), expected);
        let whole = |column: usize, unit: u64| whole_number(cell(column), unit).ok_or_else(|| refuse(column, WHOLE));
        let address = || {
            if self.is_hex {
                parse_hex(cell(self.key)).ok_or_else(|| refuse(self.key, "an address in hex"))
            } else {
                whole(self.key, 1)
            }
        };
        let target = match self.addressing {
            Addressing::Opaque if cell(self.key).is_empty() => return Err(refuse(self.key, "a key")),
            Addressing::Opaque => Target::Object(Key::text(cell(self.key)).on(volume)),
            Addressing::Range(unit) => Target::Range { volume, address: address()?, unit },
            Addressing::OwnBlocks(unit) => Target::Range { volume, address: address()?, unit: unit.get() },
        };
        *request = Request::new(target, u64::from(self.sizes.is_empty()));
        for &column in &self.sizes {
            let size = whole_number(cell(column), self.size_unit).ok_or_else(|| refuse(column, WHOLE))?;
            request.size = request.size.saturating_add(size);
            request.is_size_known &= size > 0;
            if self.key_size == Some(column) {
                request.key_bytes = size;
            } else {
                request.has_value &= size > 0;
            }
        }
        if let Some(column) = self.repeats {
            request.repeats = whole(column, 1)?;
        }
        Ok(())
    }

    /// Adds the time, the operation, the TTL and what the recorded cache did.
    #[inline]
    fn fill_circumstances<'a>(
        &self,
        request: &mut Request,
        cell: impl Fn(usize) -> &'a [u8],
        irregularities: &mut Irregularities,
    ) -> Result<()> {
        if let Some(column) = self.time {
            request.nanos = match self.notation {
                TimeNotation::Number => {
                    let time = marked_nanos(cell(column), self.time_unit, self.marks[0]);
                    let time = time.ok_or_else(|| self.refusal(column, cell(column), "a time"))?;
                    Some(irregularities.note_mark(time, cell(column)))
                }
                _ => self.dated(cell(column), self.date.map(&cell), irregularities),
            };
            if self.is_guessed {
                irregularities.note_guessed_time(request.nanos);
            }
        }
        if let Some(column) = self.op {
            request.op = self.operation(cell(column));
            match request.op {
                Op::Write => self.finish_write(request, cell(column), self.ttl.map(&cell), irregularities),
                Op::Touch => {
                    request.ttl = self.ttl.map_or(Ttl::Keep, |column| self.ttl(cell(column), irregularities));
                    irregularities.note_unknown_op(cell(column));
                }
                Op::Other => irregularities.note_unknown_op(cell(column)),
                Op::Read if cell(column) == UNSIZED_READ.as_bytes() => {
                    (request.has_value, request.is_size_known) = (true, self.sizes.is_empty());
                }
                Op::Read if cell(column).eq_ignore_ascii_case(PEEK.as_bytes()) => {
                    (request.lookup, request.is_size_known) = (Lookup::Peek, self.sizes.is_empty());
                }
                Op::Read | Op::Delete | Op::Modify => {}
            }
        } else if let Some(column) = self.ttl {
            // With no sets, a TTL runs from the get that stores the object.
            request.ttl = self.ttl(cell(column), irregularities).nanos().map_or(Ttl::Keep, Ttl::SetIfNone);
        }
        if self.cache_status.or(self.hit_flag).or(self.cache_control).is_some()
            && !matches!(request.op, Op::Write | Op::Delete)
        {
            let flag = || Handling::of_flag(cell(self.hit_flag?));
            let handling = self.cache_status.map(&cell).and_then(Handling::parse).or_else(flag);
            Caching { handling, control: self.cache_control.map(&cell).and_then(CacheControl::parse) }
                .apply_to(request);
        }
        Ok(())
    }

    #[cold]
    fn refusal(&self, column: usize, cell: &[u8], expected: &str) -> Error {
        Error::malformed(format!("{} in {} is not {expected}", quoted(cell), self.name(column)))
    }

    #[inline]
    fn finish_write(&self, request: &mut Request, op: &[u8], ttl: Option<&[u8]>, irregularities: &mut Irregularities) {
        request.ttl = ttl.map_or(Ttl::Keep, |ttl| self.ttl(ttl, irregularities));
        request.has_value = true;
        if changes_part(op) {
            request.ttl = if request.ttl == Ttl::Clear { Ttl::Keep } else { request.ttl };
        } else {
            // A get of size 0 is a recorded miss, but a set of size 0 stores an empty value.
            request.is_size_known = true;
        }
    }

    #[inline]
    fn ttl(&self, cell: &[u8], irregularities: &mut Irregularities) -> Ttl {
        match marked_nanos(cell, self.ttl_unit, self.marks[1]).map(|ttl| irregularities.note_mark(ttl, cell)) {
            Some(nanos @ 1..) => Ttl::after(nanos),
            Some(0) => Ttl::Clear,
            _ => {
                irregularities.note_bad_ttl(cell);
                Ttl::Clear
            }
        }
    }

    fn dated(&self, time: &[u8], date: Option<&[u8]>, irregularities: &mut Irregularities) -> Option<i128> {
        let nanos = match self.notation {
            TimeNotation::TimeOfDay => {
                time_of_day_nanos(time).zip(date.map_or(Some(0), date_nanos)).map(|(time, day)| time + day)
            }
            TimeNotation::CompactDate => compact_date_nanos(time),
            TimeNotation::Date | TimeNotation::Number => date_nanos(time),
        };
        if nanos.is_none() {
            irregularities.note_bad_time(time);
        }
        nanos
    }

    #[inline]
    pub(crate) fn operation(&self, cell: &[u8]) -> Op {
        if self.op_codes.is_empty() {
            return operation(cell);
        }
        // A table that has been through pandas may have 1.0 for 1.
        let cell = cell.strip_suffix(b".0").unwrap_or(cell);
        self.op_codes
            .iter()
            .find(|(code, _)| code.as_bytes().eq_ignore_ascii_case(cell))
            .map_or(Op::Other, |&(_, op)| op)
    }
}

fn is_decimal(cell: &[u8]) -> bool {
    cell.iter().all(u8::is_ascii_digit)
}

pub(crate) fn locate(layout: &Layout, column: &Column) -> Result<usize> {
    let found = match column {
        Column::Name(name) => layout.find(&[&plain_name(name)]),
        Column::Number(number) => number.checked_sub(1).filter(|&index| index < layout.columns()),
    };
    found.ok_or_else(|| Error::invalid_option(format!("there is no column {column}; {}", describe_columns(layout))))
}

/// The columns that make up a key: one, or several as in `2+3+4`.
pub(crate) fn locate_key(layout: &Layout, column: &Column) -> Result<Vec<usize>> {
    match (locate(layout, column), column) {
        (Err(_), Column::Name(names)) if names.contains('+') => {
            names.split('+').map(|name| locate(layout, &name.into())).collect()
        }
        (found, _) => Ok(vec![found?]),
    }
}

pub(crate) fn describe_columns(layout: &Layout) -> String {
    match &layout.header {
        Some(names) => {
            format!("the header has {}", names.iter().take(24).map(quoted).collect::<Vec<String>>().join(", "))
        }
        None => format!("the file has no header, and columns 1 to {}", layout.columns()),
    }
}

//! Columns with no names, in no published layout. A guess is made only where the values leave one reading.

use std::collections::HashMap;
use std::num::NonZeroU64;

use super::published;
use crate::base::named::Named;
use crate::base::remedy::Remedy;
use crate::text::{Delimiter, Layout, is_numeric};
use crate::trace::cells::http::{is_address, is_uuid};
use crate::trace::cells::time::TimeNotation;
use crate::trace::decode::columns::{Columns, describe_columns};
use crate::trace::detect::ambiguity::{Ambiguity, Candidate};
use crate::trace::detect::evidence::{ColumnSample, MAX_DISKS, MAX_SECTORS, share_of_changing_sizes};
use crate::trace::detect::names::Header;
use crate::trace::detect::times::{self, UnitEvidence};
use crate::trace::format::Format;
use crate::trace::options::{Column, TimeUnit, TraceOptions};
use crate::trace::request::SECTOR;

/// A key with no more values than this may be a disk's number, a flag or a type.
const FEW_KEYS: usize = 16;

/// The columns and a sentence that says what was assumed, or else the readings to choose from.
pub(super) fn guess(layout: &Layout, options: &TraceOptions) -> Result<(Columns, String), Ambiguity> {
    let columns = (0..layout.columns()).map(|column| ColumnSample::of(layout, column)).collect();
    let table = UnnamedColumns { layout, header: Header::of(layout), columns };
    let published = published::possible(layout, options);
    let mut reason = format!("cannot tell which column holds the keys: {}", describe_columns(layout));
    if layout.header.is_none() && published.is_empty() {
        if let Some(found) = table.addresses() {
            return Ok(found);
        }
        if table.starts_with_time_key_size() {
            match table.against_time_key_size() {
                None => return Ok(table.time_key_size()),
                Some(objection) => {
                    reason = format!("the file has no header, and is not simply time, key and size: {objection}")
                }
            }
        }
    }
    let own = [
        table.as_ranges(options),
        table.as_objects(options),
        table.as_compound_keys(options),
        table.as_whole_lines(options),
    ];
    Err(Ambiguity { reason, candidates: published.into_iter().chain(own.into_iter().flatten()).collect() })
}

/// The first rows of a table in which no column's name shows the key, usually because it has no header. Its methods
/// guess each column's role from the values.
struct UnnamedColumns<'a> {
    layout: &'a Layout,
    header: Header,
    columns: Vec<ColumnSample<'a>>,
}

impl UnnamedColumns<'_> {
    fn find(&self, holds: impl Fn(&ColumnSample<'_>) -> bool) -> Option<usize> {
        self.columns.iter().position(holds)
    }

    fn op(&self) -> Option<usize> {
        self.find(|column| column.has_operation_words() && column.distinct() <= FEW_KEYS)
    }

    fn time(&self) -> Option<usize> {
        self.find(|column| column.runs_forward() && column.distinct() > 1)
            .or(self.find(|column| column.is_near_one_date()))
    }

    /// Those that could be a key or a size.
    fn rest(&self) -> Vec<usize> {
        let taken = [self.time(), self.op()];
        let is_of_the_request = |column: usize| {
            let values: &ColumnSample<'_> = &self.columns[column];
            let is_new_each_time: bool = values.len() > 1 && values.distinct() == values.len();
            values.len() == 0
                || values.mostly(is_address)
                || (is_new_each_time && values.mostly(is_uuid))
                || values.holds_statuses()
                || self.header.name(column).is_never_a_key()
        };
        (0..self.columns.len()).filter(|&column| !taken.contains(&Some(column)) && !is_of_the_request(column)).collect()
    }

    /// An operation and one address in hex, as in `l 0x1fffff50 1`.
    fn addresses(&self) -> Option<(Columns, String)> {
        let op = self.op()?;
        let is_hex =
            |&column: &usize| self.columns[column].mostly(|cell| cell.starts_with("0x") || cell.starts_with("0X"));
        let [key] = Vec::from_iter((0..self.columns.len()).filter(is_hex))[..] else { return None };
        let mut columns = Columns::new(self.layout, key);
        columns.op = Some(op);
        let guess = format!(
            "with no header, column {} is taken as the operation, and each address in column {} as one object",
            op + 1,
            key + 1
        );
        (self.columns.len() <= 3).then_some((columns, guess))
    }

    /// The layout of webcachesim and LRB traces.
    fn starts_with_time_key_size(&self) -> bool {
        self.columns.len() >= 3 && self.columns[0].runs_forward() && self.columns[2].mostly(is_numeric)
    }

    /// The reason, if there is one, not to read the first three columns as time, key and size.
    fn against_time_key_size(&self) -> Option<String> {
        let [_, keys, sizes, others @ ..] = &self.columns[..] else { return None };
        let has_better_keys =
            |other: &ColumnSample<'_>| other.distinct() > 4 * keys.distinct() && !other.runs_forward();
        let has_few_keys = keys.distinct() <= 2 && keys.len() >= 100
            || keys.distinct() <= FEW_KEYS && keys.len() >= 50 && others.iter().any(has_better_keys);
        let keys_are_decimals = || keys.share(|cell| cell.contains('.') && cell.parse::<f64>().is_ok()) > 0.5;
        let keys_are_the_clock = || {
            keys.len() >= 10
                && keys.is_near_one_date()
                && keys.runs_forward()
                && self.columns[0].distinct() <= 5
                && !self.columns[0].is_near_one_date()
        };
        Some(if self.op() == Some(1) {
            "column 2 holds operations".to_owned()
        } else if others.iter().any(ColumnSample::has_disk_operations) {
            "it has reads and writes, as a trace of a disk does".to_owned()
        } else if has_few_keys {
            format!("column 2 has only {} different values in {} rows", keys.distinct(), keys.len())
        } else if share_of_changing_sizes(self.layout, 1, 2).is_some_and(|share| share > 0.5) {
            "the objects would change size on most requests".to_owned()
        } else if keys_are_decimals() || keys_are_the_clock() {
            "column 2 looks like a time or a measurement".to_owned()
        } else if sizes.is_whole() && sizes.largest() == 1 && sizes.distinct() == 2 {
            "column 3 holds only 0 and 1".to_owned()
        } else if keys.mostly(is_address) {
            "column 2 holds the addresses of clients".to_owned()
        } else if sizes.holds_statuses() {
            "column 3 holds HTTP statuses".to_owned()
        } else if let Some(rival) = self.rival_of_third_column() {
            format!("column {} could be the size as well as column 3", rival + 1)
        } else {
            return None;
        })
    }

    /// In a wide file, the third column may be a code or a count, with the size further on.
    fn rival_of_third_column(&self) -> Option<usize> {
        const SMALL: u64 = 64;
        let third: &ColumnSample<'_> = &self.columns[2];
        let is_like_a_code: bool = third.largest() < SMALL && third.distinct() <= FEW_KEYS;
        let is_rival = |&column: &usize| {
            let values: &ColumnSample<'_> = &self.columns[column];
            let is_steady: bool = share_of_changing_sizes(self.layout, 1, column).is_none_or(|share| share <= 0.5);
            self.could_be_sizes(column)
                && values.largest() >= SMALL
                && !(values.runs_forward() && values.distinct() > 2)
                && (is_like_a_code || (is_steady && (values.largest() > third.largest() || self.columns.len() > 5)))
        };
        (3..self.columns.len()).find(is_rival)
    }

    fn time_key_size(&self) -> (Columns, String) {
        let mut columns = Columns::new(self.layout, 1);
        columns.time = Some(0);
        columns.sizes = vec![2];
        columns.op = self.op();
        columns.is_guessed = true;
        let tragen = if self.columns.len() == 3 {
            Remedy::ReadAsTragen.after("; if the sizes are in KB, ")
        } else {
            String::new()
        };
        (columns, format!("with no header, the columns are taken as time, key and size in bytes{tragen}"))
    }

    /// The user's options, with this key and size and with the time and the operation that the values show.
    fn options(&self, options: &TraceOptions, key: usize, size: Option<usize>) -> TraceOptions {
        let number = |column: usize| Column::Number(column + 1);
        TraceOptions {
            format: Some(if self.layout.delimiter == Delimiter::None { Format::Jsonl } else { Format::Csv }),
            key_column: Some(number(key)),
            size_columns: if options.size_columns.is_empty() {
                Vec::from_iter(size.map(number))
            } else {
                options.size_columns.clone()
            },
            time_column: options.time_column.clone().or(self.time().map(number)),
            time_unit: options.time_unit.or(self.guessed_time_unit().filter(|&unit| unit != TimeUnit::Seconds)),
            op_column: options.op_column.clone().or(self.op().map(number)),
            ..options.clone()
        }
    }

    fn guessed_time_unit(&self) -> Option<TimeUnit> {
        let time: usize = self.time().filter(|&time| self.header.name(time).time_unit().is_none())?;
        let UnitEvidence::Guess(unit) = times::unit(self.layout, time) else { return None };
        (times::notation(self.layout, time) == Some(TimeNotation::Number)).then_some(unit)
    }

    /// The end of a candidate's condition, if the unit of time is part of it.
    fn time_clause(&self, options: &TraceOptions) -> String {
        let guess = self.time().zip(self.guessed_time_unit()).filter(|_| options.time_unit.is_none());
        let clause = |(time, unit): (usize, TimeUnit)| {
            format!(", with times in {} in {}", unit.title().to_lowercase(), self.layout.column_name(time))
        };
        guess.map(clause).unwrap_or_default()
    }

    fn could_be_sizes(&self, column: usize) -> bool {
        self.columns[column].is_whole() && self.columns[column].share_of_wholes(|size| size > 0) > 0.5
    }

    /// Two neighbours as an address and a length, where the first has the most values.
    fn as_ranges(&self, options: &TraceOptions) -> Option<Candidate> {
        let rest = self.rest();
        let has_text_keys = rest.iter().map(|&column| &self.columns[column]).any(|values| {
            let is_like_ids: bool = values.distinct() > 1 && values.mostly(|cell| cell.len() >= 16);
            !values.mostly(is_numeric) && (values.distinct() > FEW_KEYS || is_like_ids)
        });
        // Where columns have names and none is a disk's, only reads and writes could show a disk.
        let is_of_disk = self
            .op()
            .map_or(!has_text_keys && self.layout.header.is_none(), |op| self.columns[op].has_disk_operations());
        let could_be_lengths = |column: usize| {
            self.could_be_sizes(column)
                && (self.columns[column].is_aligned() || self.columns[column].largest() <= MAX_SECTORS)
        };
        let pairs = rest
            .array_windows()
            .filter(|&&[address, size]| is_of_disk && self.columns[address].is_whole() && could_be_lengths(size));
        let &[address, size] =
            pairs.max_by_key(|&&[address, _]| (self.columns[address].distinct(), self.columns[address].largest()))?;
        let is_volume = |&column: &usize| {
            column < address
                && self.columns[column].largest() < MAX_DISKS
                && self.columns[column].could_be_volumes()
                && self.columns[column].distinct() > 1
        };
        let volume = rest.iter().copied().find(is_volume);
        let size_unit = if self.columns[size].is_aligned() { 1 } else { SECTOR };
        let address_unit = if size_unit == 1 && self.columns[address].is_aligned() { 1 } else { SECTOR };
        let unit = |bytes: u64| if bytes == 1 { "bytes" } else { "sectors" };
        let on_disk =
            volume.map(|column| format!(", on the disk in {}", self.layout.column_name(column))).unwrap_or_default();
        Some(Candidate {
            condition: format!(
                "{} is an address in {} and {} a length in {}{on_disk}{}",
                self.layout.column_name(address),
                unit(address_unit),
                self.layout.column_name(size),
                unit(size_unit),
                self.time_clause(options)
            ),
            options: TraceOptions {
                volume_columns: Vec::from_iter(volume.map(|column| Column::Number(column + 1))),
                address_unit: NonZeroU64::new(address_unit),
                size_unit: NonZeroU64::new(size_unit),
                ..self.options(options, address, Some(size))
            },
        })
    }

    /// The column with the most values, though text comes before numbers, and one that repeats before one that does not.
    fn likeliest_key(&self) -> Option<usize> {
        let merit = |&column: &usize| {
            let values = &self.columns[column];
            let is_text: bool = !values.mostly(is_numeric);
            let is_long: bool = is_text && values.mostly(|cell| cell.len() >= 16 || cell.contains('/'));
            (
                values.distinct() > 2 || (is_long && values.distinct() > 1),
                values.distinct() < values.len(),
                is_long,
                is_text,
                values.distinct(),
            )
        };
        self.rest()
            .into_iter()
            .rev()
            .filter(|&column| !self.header.name(column).is_measure())
            .max_by_key(merit)
            .filter(|&key| self.columns[key].distinct() > 1 || self.layout.rows.len() < FEW_KEYS)
    }

    /// The largest numbers after the key. Where columns have names, a size is found by its name or not at all.
    fn likeliest_size(&self, key: usize) -> Option<usize> {
        let is_candidate = |&column: &usize| {
            let is_counter: bool = self.columns[column].counts_rows() || self.columns[column].is_near_one_date();
            self.layout.header.is_none() && column > key && self.could_be_sizes(column) && !is_counter
        };
        let candidates: Vec<usize> = self.rest().into_iter().filter(is_candidate).collect();
        let is_steady =
            |column: usize| self.is_steady(&[key], column) || self.is_steady(&Vec::from_iter(key..column), column);
        candidates
            .into_iter()
            .filter(|&column| is_steady(column))
            .rev()
            .max_by_key(|&column| self.columns[column].largest() >= 64)
    }

    /// Whether objects that `key` names mostly keep their `size`.
    fn is_steady(&self, key: &[usize], size: usize) -> bool {
        let mut last: HashMap<Vec<&String>, &String> = HashMap::new();
        let rows = self.layout.rows.iter().filter(|row| row.len() > size && row[size] != "0");
        let changes = rows.filter_map(|row| {
            Some(last.insert(key.iter().map(|&part| &row[part]).collect(), &row[size])? != &row[size])
        });
        let changes: Vec<bool> = changes.collect();
        changes.len() < 5 || 2 * changes.iter().filter(|&&has_changed| has_changed).count() <= changes.len()
    }

    /// A size that changes for one key may be that of a variant, which the columns between them name.
    fn as_objects(&self, options: &TraceOptions) -> Option<Candidate> {
        let key: usize = self.likeliest_key()?;
        let size: Option<usize> = self.likeliest_size(key);
        let parts: Vec<usize> =
            size.filter(|&size| !self.is_steady(&[key], size)).map_or(vec![key], |size| (key..size).collect());
        Some(self.objects_named_by(&parts, size, options))
    }

    /// Several columns of small whole numbers, none of which is enough alone, as for a table and a page within it.
    fn as_compound_keys(&self, options: &TraceOptions) -> Option<Candidate> {
        let is_part = |&column: &usize| {
            self.columns[column].is_whole() && self.columns[column].distinct() < self.columns[column].len()
        };
        let is_measure = |&column: &usize| self.header.name(column).is_measure();
        let parts: Vec<usize> = self.rest().into_iter().filter(is_part).filter(|column| !is_measure(column)).collect();
        let has_text: bool = self.likeliest_key().is_some_and(|key| !self.columns[key].mostly(is_numeric));
        (self.layout.header.is_some() && parts.len() > 1 && !has_text)
            .then(|| self.objects_named_by(&parts, None, options))
    }

    fn objects_named_by(&self, parts: &[usize], size: Option<usize>, options: &TraceOptions) -> Candidate {
        let names: Vec<String> = parts.iter().map(|&part| self.layout.column_name(part)).collect();
        let numbers: Vec<String> = parts.iter().map(|part| (part + 1).to_string()).collect();
        let verb: &str = if parts.len() > 1 { "together name" } else { "names" };
        let sized = size.map(|column| format!(" and {} gives its size in bytes", self.layout.column_name(column)));
        Candidate {
            condition: format!(
                "{} {verb} an object{}{}",
                names.join(", "),
                sized.unwrap_or_default(),
                self.time_clause(options)
            ),
            options: TraceOptions {
                key_column: Some(numbers.join("+").as_str().into()),
                ..self.options(options, parts[0], size)
            },
        }
    }

    /// For keys with spaces or commas in them. Lines that hold a time or a size would nearly all differ, and so miss.
    fn as_whole_lines(&self, options: &TraceOptions) -> Option<Candidate> {
        let rows = &self.layout.rows;
        let has_repeats = rows.iter().enumerate().any(|(index, row)| rows[..index].contains(row));
        let is_text = self.columns.iter().all(|column| !column.mostly(is_numeric));
        let may_be_keys = self.layout.delimiter != Delimiter::None && self.time().is_none() && self.op().is_none();
        (may_be_keys && (is_text || (has_repeats && self.columns.len() == 2))).then(|| Candidate {
            condition: "each whole line is one key".to_owned(),
            options: TraceOptions { format: Some(Format::Keys), ..options.clone() },
        })
    }
}

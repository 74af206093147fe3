//! Columns with no names, in no published layout. A guess is made only where the values leave one reading.

use std::num::NonZeroU64;

use super::published;
use crate::base::remedy::Remedy;
use crate::text::{Delimiter, Layout, is_numeric};
use crate::trace::decode::columns::{Columns, describe_columns};
use crate::trace::detect::ambiguity::{Ambiguity, Candidate};
use crate::trace::detect::evidence::{ColumnSample, MAX_DISKS, MAX_SECTORS, share_of_changing_sizes};
use crate::trace::format::Format;
use crate::trace::options::{Column, TraceOptions};
use crate::trace::request::SECTOR;

/// A key with no more values than this may be a disk's number, a flag or a type.
const FEW_KEYS: usize = 16;

/// The columns and a sentence that says what was assumed, or else the readings to choose from.
pub(super) fn guess(layout: &Layout, options: &TraceOptions) -> Result<(Columns, String), Ambiguity> {
    let columns = (0..layout.columns()).map(|column| ColumnSample::of(layout, column)).collect();
    let table = UnnamedColumns { layout, columns };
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
    let own = [table.as_ranges(options), table.as_objects(options), table.as_whole_lines(options)];
    Err(Ambiguity { reason, candidates: published.into_iter().chain(own.into_iter().flatten()).collect() })
}

/// The first rows of a table in which no column's name shows the key, usually because it has no header. Its methods
/// guess each column's role from the values.
struct UnnamedColumns<'a> {
    layout: &'a Layout,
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

    /// Those that are neither the time nor the operation.
    fn rest(&self) -> Vec<usize> {
        let taken = [self.time(), self.op()];
        (0..self.columns.len()).filter(|&column| !taken.contains(&Some(column))).collect()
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
        } else {
            return None;
        })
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
            op_column: options.op_column.clone().or(self.op().map(number)),
            ..options.clone()
        }
    }

    fn could_be_sizes(&self, column: usize) -> bool {
        self.columns[column].is_whole() && self.columns[column].share_of_wholes(|size| size > 0) > 0.5
    }

    /// Two neighbours as an address and a length, where the first has the most values.
    fn as_ranges(&self, options: &TraceOptions) -> Option<Candidate> {
        let rest = self.rest();
        let has_text_keys = rest
            .iter()
            .any(|&column| !self.columns[column].mostly(is_numeric) && self.columns[column].distinct() > FEW_KEYS);
        let is_of_disk = self.op().map_or(!has_text_keys, |op| self.columns[op].has_disk_operations());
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
                "{} is an address in {} and {} a length in {}{on_disk}",
                self.layout.column_name(address),
                unit(address_unit),
                self.layout.column_name(size),
                unit(size_unit)
            ),
            options: TraceOptions {
                volume_columns: Vec::from_iter(volume.map(|column| Column::Number(column + 1))),
                address_unit: NonZeroU64::new(address_unit),
                size_unit: NonZeroU64::new(size_unit),
                ..self.options(options, address, Some(size))
            },
        })
    }

    /// The column with the most values as the key, though text comes before numbers, and one that repeats before one
    /// that does not.
    fn as_objects(&self, options: &TraceOptions) -> Option<Candidate> {
        let rest = self.rest();
        let merit = |&column: &usize| {
            let values = &self.columns[column];
            (values.distinct() > 2, values.distinct() < values.len(), !values.mostly(is_numeric), values.distinct())
        };
        let key = rest.iter().copied().rev().max_by_key(merit)?;
        let is_steady =
            |column: usize| share_of_changing_sizes(self.layout, key, column).is_none_or(|share| share <= 0.5);
        // Where columns have names, a size is found by its name or not at all.
        let size = rest.iter().copied().find(|&column| {
            self.layout.header.is_none() && column > key && self.could_be_sizes(column) && is_steady(column)
        });
        let sized = size
            .map(|column| format!(" and {} gives its size in bytes", self.layout.column_name(column)))
            .unwrap_or_default();
        Some(Candidate {
            condition: format!("{} names an object{sized}", self.layout.column_name(key)),
            options: self.options(options, key, size),
        })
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

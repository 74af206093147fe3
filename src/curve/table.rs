//! Reads curves from delimited text: a column each, or a long table with a column of names.

use std::collections::HashMap;

use super::columns::{Roles, decimal_mark, flag, is_curve_column, size_mark};
use super::counts::Whole;
use super::series::{MAX_CURVES, ParsedPoint, ParsedSeries, PointCount, too_many_curves};
use super::{CurveOptions, Scale, libcachesim, rocksdb};
use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;
use crate::base::units::{SizeUnit, counted};
use crate::text::{DecimalMark, Delimiter, Fields, Layout, Lines, Number, Suffix, decode_line, is_blank, is_numeric};

pub(super) fn layout(head: &[String], delimiter: Option<Delimiter>) -> Layout {
    let start = libcachesim::profiler_header(head).unwrap_or(0);
    let mut layout = Layout::detect(&head[start..], delimiter, None, is_curve_column);
    if delimiter.is_none() && is_one_column_with_decimal_commas(&layout) {
        layout = Layout::detect(head, Some(Delimiter::None), None, is_curve_column);
    }
    layout.first_data_line += start as u64;
    layout
}

/// Lines such as `0,95` and `0,9` are one column with decimal commas, because a column of sizes would not repeat.
fn is_one_column_with_decimal_commas(layout: &Layout) -> bool {
    let is_digits = |cell: &String| {
        cell.trim_end_matches(['%', ' ']).bytes().all(|byte| byte.is_ascii_digit() || b"eE-+".contains(&byte))
    };
    let repeats = layout.rows.windows(2).any(|pair| pair[0][0] == pair[1][0] && pair[0] != pair[1]);
    let has_one_name = layout.header.as_ref().is_some_and(|header| header.len() == 1);
    let is_no_ratio = layout.cells(1).any(|cell| cell.len() > 3 || (cell.len() > 1 && cell.starts_with('0')));
    let is_ratio_too = layout.cells(0).all(|cell| cell.parse::<u8>().is_ok_and(|whole| whole <= 100));
    // In `1,9500` and `2,5100`, the digits after the comma run as a curve does, which those of a fraction do not.
    let wholes = |column: usize| -> Option<Vec<u64>> {
        let is_plain = |cell: &&str| cell.len() == 1 || !cell.starts_with('0');
        layout.cells(column).map(|cell| Some(cell).filter(is_plain)?.parse().ok()).collect()
    };
    let are_two_columns = wholes(0).zip(wholes(1)).is_some_and(|(sizes, values)| {
        let counts_up: bool = sizes.array_windows().all(|[a, b, c]| a.abs_diff(*b) == b.abs_diff(*c));
        let is_steady: bool = values.is_sorted() || values.is_sorted_by(|a, b| a >= b);
        sizes.len() > 3 && sizes.is_sorted_by(|a, b| a < b) && (counts_up || (is_steady && sizes.len() > 5))
    });
    layout.delimiter == Delimiter::Comma
        && layout.header.as_ref().is_none_or(|header| header.len() == 1)
        && layout.rows.iter().all(|row| row.len() <= 2 && row.iter().all(is_digits))
        && is_ratio_too
        && (repeats || has_one_name || (is_no_ratio && !are_two_columns))
}

/// The warning for lines above the table that are neither its header nor comments.
pub(super) fn titles_warning(head: &[String], layout: &Layout) -> Option<String> {
    // A header may take several lines: one of units, or more of a quoted name.
    let is_in_header = |cell: &String| {
        cell == "-" || layout.header.iter().flatten().any(|name| name.contains(cell.trim_matches(['[', ']', '"'])))
    };
    let is_header = |line: &str| layout.delimiter.split(line).iter().all(is_in_header);
    let mut titles = (head.iter().take(layout.first_data_line as usize - 1))
        .filter(|line| !is_blank(line.as_bytes()) && !line.trim_matches('"').starts_with("sep=") && !is_header(line));
    let first: &String = titles.next()?;
    Some(format!("{} above the table left out, starting with {}", counted(1 + titles.count(), "line"), quoted(first)))
}

pub(super) fn bare_sizes_warning() -> String {
    "some sizes have a unit of bytes and some have none; those are read as bytes too".to_owned()
}

pub(super) fn check_width<'a>(cells: impl Iterator<Item = &'a [u8]>, width: usize) -> Result<()> {
    match cells.enumerate().skip(width).find(|(_, cell)| !cell.is_empty()) {
        Some((column, cell)) => Err(Error::malformed(format!(
            "{} stands in column {}, and other rows have {width}",
            quoted(cell),
            column + 1
        ))),
        None => Ok(()),
    }
}

pub(super) fn read(
    input: Input,
    head: Vec<String>,
    options: &CurveOptions,
    warnings: &mut Vec<String>,
) -> Result<Vec<ParsedSeries>> {
    let layout = layout(&head, options.delimiter);
    let from_rocksdb: Option<Roles> = rocksdb::roles(&layout, warnings);
    let is_from_rocksdb = from_rocksdb.is_some();
    let roles = from_rocksdb.map_or_else(|| Roles::assign(&layout, warnings), Ok)?;
    let mut marks: Vec<DecimalMark> = (0..layout.columns()).map(|column| decimal_mark(&layout, column)).collect();
    if let Some(column) = roles.size {
        marks[column] = size_mark(&layout, column, warnings);
    }
    if libcachesim::profiler_header(&head).is_none() {
        warnings.extend(titles_warning(&head, &layout));
    }
    let mut table = CurveTable {
        fields: Fields::new(layout.delimiter),
        layout,
        roles,
        marks,
        series: Vec::new(),
        starts: HashMap::new(),
        groups: Vec::new(),
        has_bare_sizes: false,
        points: PointCount::default(),
    };
    let mut lines = Lines::new(input);
    while let Some((number, line)) = lines.next_record(table.layout.delimiter)? {
        if number >= table.layout.first_data_line && !is_blank(line) {
            table.take_row(number, line).map_err(|error| error.at(Place::Line(number)))?;
        }
    }
    if is_from_rocksdb {
        rocksdb::finish(&mut table.series, &table.groups, warnings);
    } else if table.has_bare_sizes {
        warnings.push(bare_sizes_warning());
    }
    if let (Some(policy), [series]) = (libcachesim::profiler_field(&head, "cache_algorithm"), &mut table.series[..]) {
        policy.clone_into(&mut series.name);
        // mrcProfiler ends sizes in B even when they count objects.
        if libcachesim::profiler_field(&head, "n_req") == libcachesim::profiler_field(&head, "sum_obj_size_req") {
            series.unit = SizeUnit::Objects;
        }
    }
    Ok(table.series)
}

struct CurveTable {
    layout: Layout,
    roles: Roles,
    marks: Vec<DecimalMark>,
    fields: Fields,
    series: Vec<ParsedSeries>,
    /// Where each group's series start, one for each column of ratios.
    starts: HashMap<Vec<String>, usize>,
    /// The cells that name each group, in the order of `series`.
    groups: Vec<Vec<String>>,
    /// Whether some curve in bytes has a size that was written with no unit.
    has_bare_sizes: bool,
    points: PointCount,
}

impl CurveTable {
    fn take_row(&mut self, number: u64, line: &[u8]) -> Result<()> {
        self.fields.split(line);
        check_width((0..self.fields.len()).map(|column| self.fields.get(line, column)), self.marks.len())?;
        let size: Option<Number> = match self.roles.size.map(|column| self.required(line, column)).transpose() {
            // Files that were joined repeat their header.
            Err(_) if self.layout.header.as_ref() == Some(&self.layout.delimiter.split(&decode_line(line))) => {
                return Ok(());
            }
            size => size?,
        };
        let optional = |column: Option<usize>| {
            column.map_or(Ok(None), |column| self.number(line, column)).map(|number| number.map(|number| number.value))
        };
        let byte_value: Option<f64> = optional(self.roles.byte_ratio)?;
        let error: Option<f64> = optional(self.roles.error)?;
        let mark = self
            .roles
            .estimated
            .map(|column| decode_line(self.fields.get(line, column)))
            .filter(|cell| !cell.is_empty());
        let refuse = |cell: &str| {
            Error::malformed(format!("{} in column \"estimated\" is neither true nor false", quoted(cell)))
        };
        let is_estimate: Option<bool> = mark.map(|cell| flag(&cell).ok_or_else(|| refuse(&cell))).transpose()?;
        self.points.add(self.roles.ratios.len())?;
        let start = self.group_start(line)?;
        for offset in 0..self.roles.ratios.len() {
            let column = self.roles.ratios[offset].index;
            // One curve of several may lack a size that the others have.
            let may_be_empty = self.roles.ratios.len() > 1 && self.fields.len() > column;
            let Some(value) =
                (if may_be_empty { self.number(line, column)? } else { Some(self.required(line, column)?) })
            else {
                continue;
            };
            let ratio: f64 = match self.roles.ratios[offset].whole {
                Some(whole) => self.share(line, column, value.value, whole)?,
                None => value.value,
            };
            let series: &mut ParsedSeries = &mut self.series[start + offset];
            if value.suffix == Suffix::Percent {
                series.scale = Some(Scale::Percent);
            }
            match size {
                Some(size) if size.suffix == Suffix::Bytes => {
                    self.has_bare_sizes |=
                        series.unit != SizeUnit::Bytes && series.points.iter().any(|point| point.size > 0.0);
                    series.unit = SizeUnit::Bytes;
                }
                Some(size) => {
                    self.has_bare_sizes |=
                        series.unit != self.roles.unit && self.roles.units.is_none() && size.value > 0.0
                }
                None => {}
            }
            let size = size.map_or(series.points.len() as f64 + 1.0, |size| size.value);
            series.push(ParsedPoint { line: number, size, value: ratio, byte_value, error, is_estimate });
        }
        Ok(())
    }

    fn share(&self, line: &[u8], column: usize, count: f64, whole: Whole) -> Result<f64> {
        let other: f64 = self.required(line, whole.column())?.value;
        whole.share(count, other).ok_or_else(|| {
            let [first, second] = [column, whole.column()].map(|column| self.column_title(column));
            Error::malformed(format!("{count} in {first} and {other} in {second} give no ratio"))
        })
    }

    fn group_start(&mut self, line: &[u8]) -> Result<usize> {
        if self.roles.groups.is_empty() && !self.series.is_empty() {
            return Ok(0);
        }
        let cells: Vec<String> =
            self.roles.groups.iter().map(|&column| decode_line(self.fields.get(line, column)).into_owned()).collect();
        if let Some(&start) = self.starts.get(&cells) {
            return Ok(start);
        }
        let start = self.series.len();
        if start + self.roles.ratios.len() > MAX_CURVES {
            return Err(too_many_curves());
        }
        // A number alone would not say what it counts.
        let part = |(&column, cell): (&usize, &String)| match self.layout.cells(column).all(is_numeric) {
            true => format!("{} {cell}", self.layout.column_name(column)),
            false => cell.clone(),
        };
        let group: String = self.roles.groups.iter().zip(&cells).map(part).collect::<Vec<String>>().join(" ");
        let stated = |column: usize| SizeUnit::described_as(&decode_line(self.fields.get(line, column)));
        let unit: SizeUnit = self.roles.units.and_then(stated).unwrap_or(self.roles.unit);
        self.series.extend(self.roles.ratios.iter().map(|column| ParsedSeries {
            name: format!("{group} {}", column.name).trim().to_owned(),
            unit,
            values: column.values,
            scale: column.scale,
            points: Vec::new(),
        }));
        self.starts.insert(cells.clone(), start);
        self.groups.push(cells);
        Ok(start)
    }

    fn number(&self, line: &[u8], column: usize) -> Result<Option<Number>> {
        let cell: &[u8] = self.fields.get(line, column);
        if cell.is_empty() {
            return Ok(None);
        }
        let text = decode_line(cell);
        Number::parse(&text, self.marks[column]).map(Some).ok_or_else(|| {
            let cause: &str = if DecimalMark::proven_by(&text).is_some() {
                "has another decimal mark than the rows above"
            } else {
                "is not a finite number"
            };
            Error::malformed(format!("{} in {} {cause}", quoted(&*text), self.column_title(column)))
        })
    }

    fn required(&self, line: &[u8], column: usize) -> Result<Number> {
        self.number(line, column)?.ok_or_else(|| {
            Error::malformed(format!("the row {} has no value in {}", quoted(line), self.column_title(column)))
        })
    }

    fn column_title(&self, column: usize) -> String {
        if self.layout.header.is_some() {
            format!("column \"{}\"", self.layout.column_name(column))
        } else {
            self.layout.column_name(column)
        }
    }
}

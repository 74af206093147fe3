//! Reads curves from delimited text: a column each, or a long table with a column of names.

use std::collections::HashMap;

use super::columns::{Roles, decimal_mark, is_curve_column, size_mark};
use super::series::{ParsedPoint, ParsedSeries};
use super::{CurveOptions, Scale, libcachesim};
use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;
use crate::base::units::SizeUnit;
use crate::text::{DecimalMark, Delimiter, Fields, Layout, Lines, Number, Suffix, decode_line, is_blank};

const MAX_CURVES: usize = 1000;

pub(crate) fn layout(head: &[String], delimiter: Option<Delimiter>) -> Layout {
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
    layout.delimiter == Delimiter::Comma
        && layout.header.as_ref().is_none_or(|header| header.len() == 1)
        && layout.rows.iter().all(|row| row.len() <= 2 && row.iter().all(is_digits))
        && is_ratio_too
        && (repeats || has_one_name || is_no_ratio)
}

pub(super) fn read(
    input: Input,
    head: Vec<String>,
    options: &CurveOptions,
    warnings: &mut Vec<String>,
) -> Result<Vec<ParsedSeries>> {
    let layout = layout(&head, options.delimiter);
    let roles = Roles::assign(&layout, warnings)?;
    let mut marks: Vec<DecimalMark> = (0..layout.columns()).map(|column| decimal_mark(&layout, column)).collect();
    if let Some(column) = roles.size {
        marks[column] = size_mark(&layout, column, warnings);
    }
    let mut table = Table {
        fields: Fields::new(layout.delimiter),
        layout,
        roles,
        marks,
        series: Vec::new(),
        starts: HashMap::new(),
    };
    let mut lines = Lines::new(input);
    while let Some((number, line)) = lines.next_line()? {
        if number >= table.layout.first_data_line && !is_blank(line) {
            table.take_row(number, line).map_err(|error| error.at(Place::Line(number)))?;
        }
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

struct Table {
    layout: Layout,
    roles: Roles,
    marks: Vec<DecimalMark>,
    fields: Fields,
    series: Vec<ParsedSeries>,
    /// Where each group's series start, one for each column of ratios.
    starts: HashMap<String, usize>,
}

impl Table {
    fn take_row(&mut self, number: u64, line: &[u8]) -> Result<()> {
        self.fields.split(line);
        if let Some(surplus) =
            (self.marks.len()..self.fields.len()).find(|&column| !self.fields.get(line, column).is_empty())
        {
            return Err(Error::malformed(format!(
                "{} stands in column {}, and other rows have {}",
                quoted(self.fields.get(line, surplus)),
                surplus + 1,
                self.marks.len()
            )));
        }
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
            let series: &mut ParsedSeries = &mut self.series[start + offset];
            if value.suffix == Suffix::Percent {
                series.scale = Some(Scale::Percent);
            }
            if size.is_some_and(|size| size.suffix == Suffix::Bytes) {
                series.unit = SizeUnit::Bytes;
            }
            let size = size.map_or(series.points.len() as f64 + 1.0, |size| size.value);
            series.points.push(ParsedPoint { line: number, size, value: value.value, byte_value, error });
        }
        Ok(())
    }

    fn group_start(&mut self, line: &[u8]) -> Result<usize> {
        if self.roles.groups.is_empty() && !self.series.is_empty() {
            return Ok(0);
        }
        let group = self
            .roles
            .groups
            .iter()
            .map(|&column| decode_line(self.fields.get(line, column)))
            .collect::<Vec<_>>()
            .join(" ");
        if let Some(&start) = self.starts.get(&group) {
            return Ok(start);
        }
        let start = self.series.len();
        if start + self.roles.ratios.len() > MAX_CURVES {
            return Err(Error::unsupported(format!(
                "the file holds more than {MAX_CURVES} curves; if it is a trace, give --read-as trace"
            )));
        }
        let stated = |column: usize| SizeUnit::described_as(&decode_line(self.fields.get(line, column)));
        let unit: SizeUnit = self.roles.units.and_then(stated).unwrap_or(self.roles.unit);
        self.series.extend(self.roles.ratios.iter().map(|column| ParsedSeries {
            name: format!("{group} {}", column.name).trim().to_owned(),
            unit,
            values: column.values,
            scale: column.scale,
            points: Vec::new(),
        }));
        self.starts.insert(group, start);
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

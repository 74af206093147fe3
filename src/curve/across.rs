//! Reads a table that has sizes across its header and a curve in each row.

use super::columns::{is_size_name, left_out, stated_scale, stated_unit, stated_values};
use super::series::{MAX_CURVES, ParsedPoint, ParsedSeries, PointCount, too_many_curves};
use super::table::{bare_sizes_warning, check_width, titles_warning};
use super::{CurveOptions, Scale, caffeine};
use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;
use crate::base::units::SizeUnit;
use crate::text::{
    DecimalMark, Delimiter, Layout, Lines, Number, Suffix, decode_line, is_blank, is_numeric, plain_name,
};

/// Words that head a column of the names of curves.
const CORNER_WORDS: &[&str] =
    &["policy", "policies", "algorithm", "algo", "cache", "trace", "workload", "curve", "name", "series"];

pub(super) struct Across {
    pub(super) layout: Layout,
    header: Vec<String>,
    /// How many columns at the left name the curve.
    labels: usize,
    /// Each size with its column.
    sizes: Vec<(usize, Number)>,
    mark: DecimalMark,
}

impl Across {
    pub(super) fn detect(head: &[String], delimiter: Option<Delimiter>) -> Option<Self> {
        let layout = Layout::detect(head, delimiter, Some(true), |_| false);
        let header: Vec<String> = layout.header.clone()?;
        let labels: usize = header.iter().position(|cell| is_numeric(cell))?;
        let proven =
            layout.rows.iter().flat_map(|row| row.iter().skip(labels)).find_map(|cell| DecimalMark::proven_by(cell));
        let mark: DecimalMark = proven.unwrap_or(DecimalMark::Point);
        let sizes: Vec<(usize, Number)> = sizes_of(&header, proven);
        Some(Self { layout, header, labels, sizes, mark }).filter(Self::fits)
    }

    /// The first row of a table with no header also has a name and then numbers, so there must be more to go on.
    fn fits(&self) -> bool {
        let rows: &[Vec<String>] = &self.layout.rows;
        let sizes: Vec<f64> = self.sizes.iter().map(|(_, size)| size.value).collect();
        if sizes.len() < 2 || rows.is_empty() || self.sizes.iter().any(|(_, size)| size.suffix == Suffix::Percent) {
            return false;
        }
        let values = |row: &Vec<String>| -> Vec<f64> {
            let cells = self.sizes.iter().filter_map(|&(column, _)| Number::parse(row.get(column)?, self.mark));
            cells.map(|number| number.value).collect()
        };
        let all: Vec<f64> = rows.iter().flat_map(values).collect();
        let are_ratios = all.iter().filter(|value| (0.0..=100.0).contains(*value)).count() * 10 > all.len() * 8;
        let rises = sizes.is_sorted_by(|a, b| a < b);
        let are_fractions = all.iter().all(|&value| value <= 1.0) && all.iter().any(|value| value.fract() != 0.0);
        let is_above_ratios = sizes[sizes.len() - 2] > 100.0 || (are_fractions && sizes[0] >= 1.0);
        let are_bytes = self.sizes.iter().all(|(_, size)| size.suffix == Suffix::Bytes);
        let is_header_unlike_rows = are_ratios && (are_bytes || (rises && sizes.len() > 2 && is_above_ratios));
        if self.labels == 0 {
            let is_steady = |row: &Vec<String>| values(row).is_sorted() || values(row).is_sorted_by(|a, b| a >= b);
            return is_header_unlike_rows && sizes.len() > 3 && rows.iter().all(is_steady);
        }
        let names = self.layout.cells(0);
        let has_names = names.clone().filter(|cell| is_numeric(cell)).count() * 2 < rows.len();
        let has_size_column = (1..self.labels)
            .any(|column| is_size_name(&plain_name(&self.header[column])) && self.layout.cells(column).any(is_numeric));
        let corner: String = plain_name(&self.header[..self.labels].join(" "));
        let is_known_corner = corner.is_empty()
            || is_size_name(&corner)
            || stated_values(&corner).is_some()
            || corner.split('_').any(|word| CORNER_WORDS.contains(&word));
        // A key such as `cache:17` is no heading.
        let is_heading = corner == "policy" || (is_known_corner && are_ratios && !corner.contains(char::is_numeric));
        let label = |row: usize| rows[row].get(..self.labels);
        let names_differ = (0..rows.len()).all(|row| (0..row).all(|above| label(above) != label(row)));
        let is_corner_a_name = names.clone().any(|name| name == self.header[0]) && !rows.contains(&self.header);
        // A RocksDB timeline has this shape too, with seconds across the header.
        has_names
            && !has_size_column
            && !is_corner_a_name
            && corner != "time"
            && (is_heading && (rises || sizes.iter().all(|&size| size >= 1.0 && size.fract() == 0.0))
                || is_header_unlike_rows && names_differ)
    }

    pub(super) fn read(
        self,
        input: Input,
        head: &[String],
        options: &CurveOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<ParsedSeries>> {
        let holds_ratios = |&column: &usize| {
            self.layout.cells(column).all(is_numeric) && self.layout.cells(column).any(|cell| cell.contains(['.', '%']))
        };
        if let Some(column) = (1..self.labels).find(holds_ratios) {
            return Err(Error::malformed(format!("{} in the header is not a size", quoted(&self.header[column]))));
        }
        warnings.extend(titles_warning(head, &self.layout));
        let unused = (self.labels..self.header.len())
            .filter(|&column| self.sizes.iter().all(|&(used, _)| used != column))
            .filter(|&column| !self.header[column].is_empty() || self.layout.cells(column).next().is_some());
        warnings.extend(left_out(&self.layout, unused));
        warnings.extend(self.sizes.iter().find_map(|&(column, size)| {
            let cell: &str = &self.header[column];
            let is_in_doubt = cell.contains('.')
                && self.layout.rows.iter().flatten().all(|cell| DecimalMark::proven_by(cell).is_none());
            is_in_doubt
                .then(|| format!("the file shows no decimal mark, and the size {cell} is read as {}", size.value))
        }));
        let is_bytes = |(_, size): &(usize, Number)| size.suffix == Suffix::Bytes;
        if self.sizes.iter().any(is_bytes) && self.sizes.iter().any(|size| !is_bytes(size) && size.1.value > 0.0) {
            warnings.push(bare_sizes_warning());
        }
        let mut all: Vec<ParsedSeries> = Vec::new();
        let mut points = PointCount::default();
        let mut lines = Lines::new(input);
        while let Some((number, line)) = lines.next_record(self.layout.delimiter)? {
            if number < self.layout.first_data_line || is_blank(line) {
                continue;
            }
            let cells: Vec<String> = self.layout.delimiter.split(&decode_line(line));
            // Files that were joined repeat their header.
            if cells == self.header {
                continue;
            }
            if all.len() == MAX_CURVES {
                return Err(too_many_curves().at(Place::Line(number)));
            }
            points.add(self.sizes.len()).map_err(|error| error.at(Place::Line(number)))?;
            let mut series = self.series(number, &cells).map_err(|error| error.at(Place::Line(number)))?;
            if series.name.is_empty() && self.layout.rows.len() > 1 || all.iter().any(|other| other.name == series.name)
            {
                series.name = format!("{} (line {number})", series.name).trim_start().to_owned();
            }
            all.push(series);
        }
        if caffeine::is_combined_report(&self.header, &all) {
            caffeine::state_metric(&mut all, options, warnings);
        }
        Ok(all)
    }

    fn series(&self, line: u64, cells: &[String]) -> Result<ParsedSeries> {
        check_width(cells.iter().map(String::as_bytes), self.header.len())?;
        let name: String = cells[..self.labels.min(cells.len())].join(" ").trim().to_owned();
        if ["total", "sum"].contains(&plain_name(&name).as_str()) {
            return Err(Error::malformed("this is a row of totals, not a curve; remove it"));
        }
        let corner: String = self.header[..self.labels].join(" ");
        let is_bytes = self.sizes.iter().any(|(_, size)| size.suffix == Suffix::Bytes);
        let mut series = ParsedSeries {
            unit: if is_bytes { SizeUnit::Bytes } else { stated_unit(&plain_name(&corner)) },
            values: stated_values(&plain_name(&name)).or_else(|| stated_values(&plain_name(&corner))),
            scale: stated_scale(&name)
                .or_else(|| stated_scale(&corner).filter(|_| !is_size_name(&plain_name(&corner)))),
            name,
            points: Vec::new(),
        };
        for &(column, size) in &self.sizes {
            let title = || quoted(&self.header[column]);
            let cell: &String = cells
                .get(column)
                .ok_or_else(|| Error::malformed(format!("the row ends before the size {}", title())))?;
            if cell.is_empty() {
                continue;
            }
            let value = Number::parse(cell, DecimalMark::proven_by(cell).unwrap_or(self.mark)).ok_or_else(|| {
                Error::malformed(format!("{} at the size {} is not a finite number", quoted(cell), title()))
            })?;
            if value.suffix == Suffix::Percent {
                series.scale = Some(Scale::Percent);
            }
            series.points.push(ParsedPoint {
                line,
                size: size.value,
                value: value.value,
                byte_value: None,
                error: None,
                is_estimate: None,
            });
        }
        Ok(series)
    }
}

/// `1,000` and `1.000` go by the decimal mark of the rows, unless only the other mark puts the sizes in order.
fn sizes_of(header: &[String], mark: Option<DecimalMark>) -> Vec<(usize, Number)> {
    let read = |mark: DecimalMark| -> Vec<(usize, Number)> {
        let parse = |cell: &str| Number::parse(cell, DecimalMark::proven_by(cell).unwrap_or(mark));
        header.iter().enumerate().filter_map(|(column, cell)| Some((column, parse(cell)?))).collect()
    };
    let rises = |sizes: &[(usize, Number)]| sizes.is_sorted_by_key(|(_, size)| size.value);
    let point = read(DecimalMark::Point);
    let comma = read(DecimalMark::Comma);
    let (likely, other) = if mark == Some(DecimalMark::Comma) { (comma, point) } else { (point, comma) };
    if !rises(&likely) && rises(&other) { other } else { likely }
}

//! Tells a curve file from a trace by its first rows.

use std::collections::BTreeMap;

use super::across::Across;
use super::columns::{is_size_name, is_time_name, names_curves, sampled_values, stated_values};
use super::drawn::plain_head;
use super::{caffeine, counts, libcachesim, table};
use crate::base::input::Input;
use crate::base::named::named_enum;
use crate::text::{Layout, plain_name};
use crate::trace::{Format, Head, TraceOptions, is_trace_column};

named_enum! {
    pub(crate) enum FileKind {
        Curve = "curve", "Curve", "Miss or hit ratios by cache size";
        Trace = "trace", "Trace", "Requests, one after another";
    }
}

/// Why a file is taken for a curve, from the weakest reason to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    /// Whole numbers that run as per cents do. They could be keys.
    WholeNumbers,
    /// Fractions that run as ratios do.
    Fractions,
    /// The header names ratios, or the layout is one that only curves have.
    Stated,
}

pub(crate) fn recognise(input: &Input) -> FileKind {
    if curve_evidence(input).is_some() { FileKind::Curve } else { FileKind::Trace }
}

/// `None` for a trace.
pub(crate) fn curve_evidence(input: &Input) -> Option<Evidence> {
    let head = Head::new(input, &TraceOptions::default());
    head.layout.as_ref()?;
    let lines: &[String] = &head.lines;
    if lines.iter().map(|line| line.trim()).find(|line| !line.is_empty())?.starts_with("{\"") {
        return None;
    }
    if libcachesim::is_cachesim_output(lines)
        || libcachesim::profiler_header(lines).is_some()
        || caffeine::is_single_report(lines)
    {
        return Some(Evidence::Stated);
    }
    let lines: &[String] = &plain_head(lines);
    if Across::detect(lines, None).is_some() {
        return Some(Evidence::Stated);
    }
    if !matches!(Format::detect(&head), Ok(Format::Keys | Format::Csv) | Err(_)) {
        return None;
    }
    let layout: Layout = table::layout(lines, None);
    let columns: Vec<Column> = (0..layout.columns()).map(|index| Column::new(&layout, index)).collect();
    let has_keys = columns.iter().any(Column::names_keys);
    let has_times = columns.iter().any(|column| is_time_name(&column.name));
    if columns.iter().any(|column| column.names_ratios(has_keys, has_times, columns.len())) {
        return Some(Evidence::Stated);
    }
    // A curve may say which file it is of and how long a run took, but then it also names its sizes.
    let has_sizes = columns.iter().any(|column| is_size_name(&column.name));
    let counts = counts::curves_among(&layout, &Vec::from_iter(0..columns.len()));
    if has_sizes && !has_keys && counts.iter().any(|count| columns[count.index].values.iter().any(|&count| count > 1.0))
    {
        return Some(Evidence::Stated);
    }
    let is_of_traces = |column: &Column| is_trace_column(&column.name) && column.name != "id";
    if has_keys || (!has_sizes && columns.iter().any(is_of_traces)) {
        return None;
    }
    let numbers: Vec<&Column> = (columns.iter())
        .filter(|column| column.values.len() * 2 > layout.rows.len())
        .filter(|column| !is_time_name(&column.name) && !is_of_traces(column))
        .collect();
    let has_fractions = numbers.iter().any(|column| column.has_fractions);
    let is_curve = match numbers[..] {
        [] => false,
        [only] => only.is_list_of_ratios(&layout),
        _ => {
            (has_fractions || !(has_times || columns.iter().any(is_of_traces))) && are_ratios_by_size(&layout, &numbers)
        }
    };
    is_curve.then_some(if has_fractions { Evidence::Fractions } else { Evidence::WholeNumbers })
}

struct Column {
    index: usize,
    /// In its plain spelling, and empty if there is no header.
    name: String,
    /// The sampled cells that are numbers.
    values: Vec<f64>,
    /// Some value is not whole, or is written as a ratio: `1.0`, `50%`.
    has_fractions: bool,
}

impl Column {
    fn new(layout: &Layout, index: usize) -> Self {
        let name = layout.header.as_ref().and_then(|header| header.get(index)).map(|name| plain_name(name));
        let values: Vec<f64> = sampled_values(layout, index);
        let is_written_so = layout.cells(index).any(|cell| cell.ends_with('%') || cell.contains('.'));
        let has_fractions = values.iter().any(|value| value.fract() != 0.0)
            || (is_written_so && !values.is_empty() && values.iter().all(|&value| value <= 100.0));
        Self { index, name: name.unwrap_or_default(), values, has_fractions }
    }

    fn names_keys(&self) -> bool {
        let may_name_a_trace = ["id", "file", "filename", "file_name", "path", "name"].contains(&self.name.as_str());
        let has_key_word = self.name.split('_').any(|word| ["key", "offset", "url", "uri", "lba"].contains(&word));
        (is_trace_column(&self.name) || has_key_word)
            && !is_time_name(&self.name)
            && !may_name_a_trace
            && !is_size_name(&self.name)
    }

    /// A trace may record whether each request hit, how often its key has, or even the hit ratio so far.
    fn names_ratios(&self, has_keys: bool, has_times: bool, columns: usize) -> bool {
        if stated_values(&self.name).is_none() || is_time_name(&self.name) {
            return false;
        }
        if self.name.split('_').any(|word| word.ends_with("ratio") || word.ends_with("rate")) {
            return !(has_keys && has_times);
        }
        let is_flag = self.values.iter().all(|&value| value == 0.0 || value == 1.0);
        if self.has_fractions {
            return !has_keys || columns <= 2;
        }
        !has_keys && !has_times && (!is_flag || columns <= 2 && is_steady(&self.values))
    }

    /// One bad value must not turn a curve into a trace, as the curve reader would name it.
    fn is_in_range(&self) -> bool {
        let outside = self.values.iter().filter(|value| !(-0.05..=105.0).contains(*value)).count();
        outside <= (self.values.len() / 10).max(usize::from(self.values.len() > 3))
    }

    fn is_list_of_ratios(&self, layout: &Layout) -> bool {
        let values: &[f64] = &self.values;
        if layout.columns() > 1 {
            let names_come_in_runs = (0..layout.columns()).filter(|&other| other != self.index).all(|other| {
                let cells: Vec<&str> = layout.cells(other).collect();
                cells.chunk_by(PartialEq::eq).count() * 2 <= values.len()
            });
            return self.has_fractions && self.is_in_range() && names_come_in_runs && !self.is_clock();
        }
        let falls = values.is_sorted_by(|a, b| a >= b) && values.first() > values.last();
        self.is_in_range() && (self.has_fractions || falls && values[0] <= 100.0)
    }

    /// Whether the values never fall and pass 1, as seconds since the start do.
    fn is_clock(&self) -> bool {
        self.values.is_sorted() && self.values.last().is_some_and(|&last| last > 1.05)
    }
}

fn is_steady(values: &[f64]) -> bool {
    values.is_sorted() || values.is_sorted_by(|a, b| a >= b)
}

/// Whether the numbers are one column of sizes, with ratios beside it that change little from one size to the next.
fn are_ratios_by_size(layout: &Layout, numbers: &[&Column]) -> bool {
    let first = numbers[0];
    let second = numbers[1];
    if numbers.len() == 2
        && first.has_fractions
        && first.values.iter().all(|&value| value <= 1.0)
        && !second.has_fractions
    {
        let is_reversed =
            !first.values.is_sorted() || second.values.is_sorted_by(|a, b| a < b) && !second.is_in_range();
        if is_reversed {
            return layout.columns() == 2;
        }
    }
    let is_row_number = numbers.len() > 2
        && [0.0, 1.0].contains(&first.values[0])
        && numbers[2..].iter().any(|column| column.has_fractions)
        && first.values.array_windows().all(|[a, b]| *b == a + 1.0)
        && is_steady(&second.values);
    let named: Option<usize> = numbers.iter().position(|column| is_size_name(&column.name));
    let position: usize = named.unwrap_or(usize::from(is_row_number && !second.has_fractions));
    let size: &Column = numbers[position];
    let ratios: &[&Column] = &numbers[position + 1..];
    let has_fractions = ratios.iter().any(|column| column.has_fractions);
    // Under a header that names the sizes, other columns may hold counts and costs.
    if named.is_some() && has_fractions {
        return (numbers.iter().filter(|column| column.index != size.index))
            .any(|column| column.has_fractions && column.is_in_range() && !wanders(layout, size, column));
    }
    let is_unix_time = named.is_none()
        && size.values.iter().all(|&value| value > 1e8 && (value / size.values[0] - 1.0).abs() < 0.001)
        && size.values.len() > 1;
    // Counts that fall as the sizes rise, and may level off, are no keys. The curve reader says what they lack.
    let are_counts: bool = layout.columns() == 2
        && size.values.len() > 3
        && size.values.is_sorted_by(|a, b| a < b)
        && ratios.first().is_some_and(|counts| {
            counts.values.is_sorted_by(|a, b| a >= b) && counts.values.first() > counts.values.last()
        });
    if are_counts && !is_unix_time && !size.has_fractions {
        return true;
    }
    if ratios.is_empty() || is_unix_time || !ratios.iter().all(|column| column.is_in_range()) {
        return false;
    }
    let sizes_repeat = (1..size.values.len()).any(|row| size.values[..row].contains(&size.values[row]));
    if sizes_repeat && ratios.iter().any(|column| column.is_clock()) {
        return false;
    }
    if has_fractions {
        let is_plain = layout.columns() == 2 && !sizes_repeat && ratios[0].values.iter().all(|&value| value <= 1.05);
        return is_plain || ratios.iter().all(|ratio| !wanders(layout, size, ratio));
    }
    let sizes_differ = size.values.array_windows().all(|[a, b]| a != b);
    let are_steady = ratios.iter().all(|column| is_steady(&column.values));
    let are_per_cents = ratios.iter().all(|column| column.values.iter().all(|value| (0.0..=100.0).contains(value)));
    // Fractions beside whole numbers are far more often the times of a trace than the sizes of a curve.
    if size.has_fractions && named.is_none() {
        let all_fall = ratios.iter().all(|column| column.values.first() > column.values.last());
        return sizes_differ && are_steady && are_per_cents && (layout.columns() == 2 || all_fall);
    }
    sizes_differ && are_per_cents && (are_steady || ratios.len() == 1 && !wanders(layout, size, ratios[0]))
}

/// Whether the values go up and down by much of their own height, as keys and latencies do and even noisy curves do not.
fn wanders(layout: &Layout, size: &Column, ratio: &Column) -> bool {
    // Empty cells put the two columns out of step, and traces have none.
    if size.values.len() != layout.rows.len() || ratio.values.len() != layout.rows.len() {
        return false;
    }
    let groups: Vec<usize> = (0..layout.columns()).filter(|&column| names_curves(layout, column)).collect();
    let mut curves: BTreeMap<Vec<Option<&String>>, Vec<[f64; 2]>> = BTreeMap::new();
    for (index, row) in layout.rows.iter().enumerate() {
        let name = groups.iter().map(|&column| row.get(column)).collect();
        curves.entry(name).or_default().push([size.values[index], ratio.values[index]]);
    }
    let mut detour: f64 = 0.0;
    for points in curves.values_mut() {
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let travelled: f64 = points.array_windows().map(|[a, b]| (b[1] - a[1]).abs()).sum();
        let (low, high) = points.iter().fold((f64::MAX, f64::MIN), |(low, high), [_, y]| (low.min(*y), high.max(*y)));
        detour += travelled - (high - low);
    }
    let has_lone_points = layout.rows.len() > 3 && curves.len() * 2 > layout.rows.len();
    has_lone_points || detour > 0.25 * ratio.values.iter().sum::<f64>()
}

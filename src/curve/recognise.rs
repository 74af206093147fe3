//! Tells a curve file from a trace by its first rows.

use super::columns::{sampled_values, stated_values};
use super::{libcachesim, table};
use crate::base::input::Input;
use crate::base::named::named_enum;
use crate::text::{Layout, head_lines, plain_name};
use crate::trace::{Format, Head, TraceOptions, is_trace_column};

named_enum! {
    pub(crate) enum FileKind {
        Curve = "curve", "Curve", "Miss or hit ratios by cache size";
        Trace = "trace", "Trace", "Requests, one after another";
    }
}

pub(crate) fn recognise(input: &Input) -> FileKind {
    let head = Head::new(input, &TraceOptions::default());
    let is_from_libcachesim =
        libcachesim::is_cachesim_output(&head.lines) || libcachesim::profiler_header(&head.lines).is_some();
    let is_loose_text =
        head.layout.is_some() && matches!(Format::detect(&head), Ok(Format::Keys | Format::Csv) | Err(_));
    if is_from_libcachesim || (is_loose_text && holds_ratios(&table::layout(&head.lines, None))) {
        FileKind::Curve
    } else {
        FileKind::Trace
    }
}

/// Whether the file cannot be a trace. Whole numbers alone are not enough, as they could be keys.
pub(crate) fn is_surely_curve(input: &Input) -> bool {
    let has_ratio = |line: &String| line.contains(['.', '%']) || line.contains(";0,");
    recognise(input) == FileKind::Curve && head_lines(input).is_some_and(|lines| lines.iter().any(has_ratio))
}

fn holds_ratios(layout: &Layout) -> bool {
    let names: Vec<String> = layout.header.iter().flatten().map(|name| plain_name(name)).collect();
    let columns: Vec<Vec<f64>> = (0..layout.columns())
        .map(|column| sampled_values(layout, column))
        .filter(|values| values.len() * 2 > layout.rows.len())
        .collect();
    let has_fractions = |values: &Vec<f64>| values.iter().any(|value| value.fract() != 0.0);
    let is_in_range = |values: &Vec<f64>| values.iter().all(|value| (0.0..=100.0).contains(value));
    // A bare `hit` may be a trace's flag.
    if names
        .iter()
        .any(|name| stated_values(name).is_some() && (!["hit", "miss"].contains(&name.as_str()) || names.len() <= 2))
    {
        return true;
    }
    if names.iter().any(|name| is_trace_column(name) && name != "id") {
        return false;
    }
    match &columns[..] {
        [] => false,
        [only] if layout.columns() > 1 => has_fractions(only) && is_in_range(only),
        [only] => {
            let falls = only.is_sorted_by(|a, b| a >= b) && only.first() > only.last();
            has_fractions(only)
                || layout.cells(0).any(|cell| cell.contains(['%', '.'])) && is_in_range(only)
                || falls && is_in_range(only)
        }
        [first, rest @ ..] => {
            let sizes_differ = first.windows(2).all(|pair| pair[0] != pair[1]);
            let is_steady = |values: &Vec<f64>| values.is_sorted() || values.is_sorted_by(|a, b| a >= b);
            let is_reversed = rest.len() == 1
                && has_fractions(first)
                && first.iter().all(|&value| value <= 1.0)
                && !first.is_sorted();
            is_reversed
                || rest.iter().any(has_fractions)
                || (sizes_differ && rest.iter().all(is_in_range) && (rest.len() == 1 || rest.iter().all(is_steady)))
        }
    }
}

//! Decides which columns of a table hold sizes, ratios and the names of curves.

use std::collections::HashSet;

use super::counts::{self, Whole};
use super::{Scale, Values};
use crate::base::error::{Error, ErrorKind, Result, quoted};
use crate::base::units::{SizeSuffix, SizeUnit};
use crate::text::{DecimalMark, Delimiter, Layout, Number, is_numeric, plain_name};

const SIZE_WORDS: &[&str] =
    &["size", "sizes", "capacity", "cachesize", "x", "blocks", "objects", "pages", "entries", "items"];
/// With one of these, a name such as `block_size` is more likely a setting of the cache than its size.
const SETTING_WORDS: &[&str] = &["block", "page", "line", "object", "obj", "item", "ghost", "window", "sample"];
const TIME_WORDS: &[&str] =
    &["time", "timestamp", "ts", "date", "seconds", "runtime", "elapsed", "latency", "duration"];
/// Columns that tell curves apart even if they hold numbers.
const RUN_NAMES: &[&str] = &["trace", "file", "workload", "run", "seed"];
const INDEX_NAMES: &[&str] = &["", "index", "idx", "row", "no", "unnamed_0", "id"];
const COUNT_NAMES: &[&str] = &[
    "misses",
    "hits",
    "requests",
    "n_req",
    "n_miss",
    "miss_count",
    "hit_count",
    "missed_bytes",
    "wss_ratio",
    "throughput",
    "seconds",
    "time",
    "sample_rate",
    "unnamed_0",
];
const REMARK_NAMES: &[&str] = &["note", "notes", "comment", "comments", "remark", "remarks"];
/// Words that say what a column measures and nothing of which curve it is.
const MEASURE_WORDS: &[&str] = &[
    "miss",
    "hit",
    "ratio",
    "rate",
    "missratio",
    "hitratio",
    "missrate",
    "hitrate",
    "mr",
    "hr",
    "mrc",
    "y",
    "pct",
    "percent",
];

pub(super) struct RatioColumn {
    pub(super) index: usize,
    /// Empty where the header says only what is measured.
    pub(super) name: String,
    pub(super) values: Option<Values>,
    pub(super) scale: Option<Scale>,
    /// For a column of counts.
    pub(super) whole: Option<Whole>,
}

pub(super) struct Roles {
    /// `None` numbers the rows from 1.
    pub(super) size: Option<usize>,
    pub(super) unit: SizeUnit,
    pub(super) ratios: Vec<RatioColumn>,
    pub(super) byte_ratio: Option<usize>,
    pub(super) error: Option<usize>,
    /// Marks the sizes that the recording of a running cache does not measure.
    pub(super) estimated: Option<usize>,
    /// Text that tells the curves of a long table apart.
    pub(super) groups: Vec<usize>,
    /// The unit of each row's size, as exported plots have it.
    pub(super) units: Option<usize>,
}

/// As the commands write it, or as a spreadsheet saves it again. An empty cell is a no.
pub(super) fn flag(cell: &str) -> Option<bool> {
    let is_any = |words: [&str; 3]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    if is_any(["true", "1", "yes"]) {
        Some(true)
    } else {
        (cell.is_empty() || is_any(["false", "0", "no"])).then_some(false)
    }
}

fn has_word(name: &str, words: &[&str]) -> bool {
    name.split('_').any(|word| words.contains(&word))
}

pub(super) fn stated_values(name: &str) -> Option<Values> {
    if name.contains("missrat") || has_word(name, &["miss", "misses", "missed", "mr", "mrc"]) {
        Some(Values::Miss)
    } else {
        (name.contains("hitrat") || has_word(name, &["hit", "hits", "hr", "ohr", "bhr", "rhr"])).then_some(Values::Hit)
    }
}

pub(super) fn stated_scale(written: &str) -> Option<Scale> {
    (written.contains('%') || has_word(&plain_name(written), &["pct", "percent", "percentage"]))
        .then_some(Scale::Percent)
}

pub(super) fn is_size_name(name: &str) -> bool {
    has_word(name, SIZE_WORDS)
}

pub(super) fn is_time_name(name: &str) -> bool {
    let is_unit = |word: &&str| ["s", "sec", "secs", "ms", "us", "µs", "ns"].contains(word);
    name.rsplit('_').find(|word| !is_unit(word)).is_some_and(|word| TIME_WORDS.contains(&word))
}

/// Whether a column holds text that repeats. Text that differs on every row names rows, not curves.
pub(super) fn names_curves(layout: &Layout, column: usize) -> bool {
    !layout.cells(column).any(is_numeric) && (layout.rows.len() < 3 || repeats(layout, &[column]))
}

/// Whether two sampled rows have the same cells, not all empty, in `columns`.
fn repeats(layout: &Layout, columns: &[usize]) -> bool {
    let mut seen: HashSet<Vec<&String>> = HashSet::new();
    (layout.rows.iter().filter(|row| Some(*row) != layout.header.as_ref()))
        .map(|row| columns.iter().filter_map(|&column| row.get(column)).collect::<Vec<&String>>())
        .any(|cells| cells.iter().any(|cell| !cell.is_empty()) && !seen.insert(cells))
}

/// Whether a column gives each size several runs: its values each go with several sizes, and tell apart rows that `keys`
/// do not.
fn is_parameter(layout: &Layout, column: usize, size: Option<usize>, keys: &[usize]) -> bool {
    let rows = || layout.rows.iter().filter(|row| Some(*row) != layout.header.as_ref());
    let distinct = |columns: &[usize]| -> usize {
        let cells = rows().map(|row| columns.iter().map(|&column| row.get(column)).collect());
        cells.collect::<HashSet<Vec<Option<&String>>>>().len()
    };
    let keys: Vec<usize> = keys.iter().copied().chain(size).collect();
    let values: usize = distinct(&[column]);
    let points: usize = size.map_or(rows().count(), |size| distinct(&[column, size]));
    distinct(&[&keys[..], &[column]].concat()) > distinct(&keys) && values * 2 <= points
}

fn is_written_whole(layout: &Layout, column: usize) -> bool {
    layout.cells(column).all(|cell| cell.trim().bytes().all(|byte| byte.is_ascii_digit()))
}

/// Takes the whole numbers that set up a run, such as a count of clients, out of the columns that may be curves.
fn take_parameters(layout: &Layout, numeric: &mut Vec<usize>, size: Option<usize>, groups: &[usize]) -> Vec<usize> {
    let is_ratio = |column: usize| stated_values(&plain_name(&layout.column_name(column))).is_some();
    let has_ratio: bool = numeric.iter().any(|&column| is_ratio(column));
    let has_curve: bool = has_ratio || numeric.iter().any(|&column| !is_written_whole(layout, column));
    let sets_up = |&mut column: &mut usize| {
        let is_constant: bool = layout.rows.len() > 2 && layout.cells(column).collect::<HashSet<&str>>().len() == 1;
        !is_ratio(column)
            && is_written_whole(layout, column)
            && ((has_ratio && is_constant) || (has_curve && is_parameter(layout, column, size, groups)))
    };
    numeric.extract_if(.., sets_up).collect()
}

/// Whether a column plainly holds ratios. Counts beside it are then not needed.
fn gives_ratios(layout: &Layout, column: usize) -> bool {
    let written: String = layout.column_name(column);
    let name: String = plain_name(&written);
    let is_named: bool = stated_values(&name).is_some();
    let limit: f64 = if is_named { 105.0 } else { 1.05 };
    let has_fractions: bool =
        !is_written_whole(layout, column) && sampled_values(layout, column).iter().all(|&value| value <= limit);
    !is_time_name(&name) && ((is_named && name.contains("rat")) || stated_scale(&written).is_some() || has_fractions)
}

/// The warning that names columns which are not read.
pub(super) fn left_out(layout: &Layout, columns: impl IntoIterator<Item = usize>) -> Option<String> {
    let names: Vec<String> = columns.into_iter().map(|column| quoted(layout.column_name(column))).collect();
    match &names[..] {
        [] => None,
        [only] => Some(format!("the column {only} is not used")),
        _ => Some(format!("the columns {} are not used", names.join(", "))),
    }
}

pub(super) fn is_curve_column(name: &str) -> bool {
    stated_values(name).is_some() || has_word(name, SIZE_WORDS) || name == "y"
}

/// The sampled values of a column, under whichever decimal mark reads each.
pub(super) fn sampled_values(layout: &Layout, column: usize) -> Vec<f64> {
    let mark: DecimalMark = decimal_mark(layout, column);
    layout.cells(column).filter_map(|cell| Number::parse(cell, mark)).map(|number| number.value).collect()
}

/// The decimal mark that a cell of this column shows beyond doubt, or failing that a cell of another.
pub(super) fn proven_mark(layout: &Layout, column: usize) -> Option<DecimalMark> {
    let proven = |column: usize| layout.cells(column).find_map(DecimalMark::proven_by);
    proven(column).or_else(|| (0..layout.columns()).find_map(proven))
}

pub(super) fn decimal_mark(layout: &Layout, column: usize) -> DecimalMark {
    proven_mark(layout, column).unwrap_or(DecimalMark::Point)
}

/// The decimal mark of the sizes. If no cell settles it, `1.500` is read as 1500 when semicolon delimiters or the order
/// of the sizes suggest that.
pub(super) fn size_mark(layout: &Layout, column: usize, warnings: &mut Vec<String>) -> DecimalMark {
    if let Some(mark) = proven_mark(layout, column) {
        return mark;
    }
    let rises = |mark: DecimalMark| {
        layout.cells(column).filter_map(|cell| Number::parse(cell, mark)).map(|number| number.value).is_sorted()
    };
    let is_grouped = layout.cells(column).all(|cell| !cell.contains(','))
        && (layout.delimiter == Delimiter::Semicolon || (rises(DecimalMark::Comma) && !rises(DecimalMark::Point)));
    let mark: DecimalMark = if is_grouped { DecimalMark::Comma } else { DecimalMark::Point };
    warnings.extend(layout.cells(column).find(|cell| cell.contains('.')).and_then(|cell| {
        Some(format!(
            "the file shows no decimal mark, and the size {cell} is read as {}",
            Number::parse(cell, mark)?.value
        ))
    }));
    mark
}

impl Roles {
    pub(super) fn assign(layout: &Layout, warnings: &mut Vec<String>) -> Result<Self> {
        let written =
            |column: usize| layout.header.as_ref().and_then(|header| header.get(column)).map_or("", String::as_str);
        let name = |column: usize| plain_name(written(column));
        let is_numbers = |column: usize| layout.cells(column).any(is_numeric) || stated_values(&name(column)).is_some();
        let is_unseen = |column: usize| layout.cells(column).next().is_none();
        let marks_estimates =
            |&column: &usize| name(column) == "estimated" && layout.cells(column).all(|cell| flag(cell).is_some());
        let estimated: Option<usize> = (0..layout.columns()).find(marks_estimates);
        let (mut numeric, mut groups): (Vec<usize>, Vec<usize>) = (0..layout.columns())
            .filter(|&column| Some(column) != estimated)
            .filter(|&column| {
                !(REMARK_NAMES.contains(&name(column).as_str()) || is_unseen(column) && name(column).is_empty())
            })
            .partition(|&column| is_numbers(column) || is_unseen(column));
        if numeric.is_empty() || layout.rows.is_empty() {
            return Err(Error::new(ErrorKind::Empty, "the file holds no rows of numbers"));
        }
        let is_run = |column: &mut usize| RUN_NAMES.contains(&name(*column).as_str()) && repeats(layout, &[*column]);
        let mut settings: Vec<usize> =
            if numeric.len() > 2 { numeric.extract_if(.., is_run).collect() } else { Vec::new() };
        if numeric.is_empty() {
            return Err(Error::new(ErrorKind::Empty, "no column holds ratios"));
        }
        if numeric.len() > 2 && is_row_number(layout, &numeric, &name(numeric[0])) {
            numeric.remove(0);
        }
        let named_size: Option<usize> = (0..numeric.len())
            .filter(|&at| is_size_name(&name(numeric[at])) && stated_values(&name(numeric[at])).is_none())
            .min_by_key(|&at| has_word(&name(numeric[at]), SETTING_WORDS));
        let is_ratio = |column: usize| stated_values(&name(column)).is_some();
        let size: Option<usize> = match numeric[..] {
            [_] if groups.is_empty() || layout.header.is_some() => None,
            // One numeric column followed by text: the text is most likely ratios with bad values, so it is read and
            // reported.
            [only] if groups[0] > only => {
                numeric.push(groups.remove(0));
                Some(numeric.remove(0))
            }
            [_] => None,
            _ if let Some(position) = named_size => Some(numeric.remove(position)),
            [first, second] if (is_ratio(first) && !is_ratio(second)) || is_reversed(layout, first, second) => {
                numeric.pop()
            }
            [first, ..] if is_ratio(first) => None,
            _ => Some(numeric.remove(0)),
        };
        if size.is_none() && has_word(&name(numeric[0]), SIZE_WORDS) && !is_ratio(numeric[0]) {
            return Err(Error::malformed(format!(
                "the column \"{}\" holds sizes, and no column holds ratios",
                written(numeric[0])
            )));
        }
        if let Some(column) = size.filter(|&column| is_time_name(&name(column))) {
            warnings.push(format!("the column {} is taken as the cache size", quoted(written(column))));
        }
        let counted: Vec<RatioColumn> =
            match size.is_some() && !numeric.iter().any(|&column| gives_ratios(layout, column)) {
                true => counts::curves_among(layout, &numeric),
                false => Vec::new(),
            };
        groups.retain(|&column| names_curves(layout, column) || name(column) == "unit");
        if size.is_some() {
            settings.extend(take_parameters(layout, &mut numeric, size, &groups));
        }
        if !counted.is_empty() {
            numeric.clear();
        }
        let mut take = |is_wanted: &dyn Fn(&str) -> bool| {
            numeric
                .iter()
                .position(|&column| is_wanted(&name(column)))
                .filter(|_| numeric.len() > 1)
                .map(|at| numeric.remove(at))
        };
        while take(&|name| COUNT_NAMES.contains(&name) || is_time_name(name) && stated_values(name).is_none()).is_some()
        {
        }
        let error: Option<usize> = take(&|name| name == "error");
        if numeric.iter().any(|&column| is_ratio(column)) {
            let exceeds = |column: usize, limit: f64| sampled_values(layout, column).iter().any(|&value| value > limit);
            let is_percent = numeric.iter().any(|&column| is_ratio(column) && exceeds(column, 1.05));
            numeric.retain(|&column| {
                let limit: f64 = if is_percent || written(column).contains('%') { 105.0 } else { 1.05 };
                let is_other = !is_ratio(column)
                    && (exceeds(column, limit)
                        || has_word(&name(column), SIZE_WORDS) && has_word(&name(column), SETTING_WORDS));
                if is_other && sampled_values(layout, column).iter().all(|value| value.fract() == 0.0) {
                    settings.push(column);
                }
                !is_other
            });
        }
        let all_names: Vec<String> = numeric.iter().map(|&column| name(column)).collect();
        numeric.retain(|&column| {
            !(name(column).contains("hit") && all_names.contains(&name(column).replace("hit", "miss")))
        });
        let byte_ratio: Option<usize> = match numeric[..] {
            [requests, bytes] if name(bytes) == format!("byte_{}", name(requests)) => numeric.pop(),
            _ => None,
        };
        let ratios: Vec<RatioColumn> = (numeric.iter())
            .map(|&index| RatioColumn {
                index,
                name: if numeric.len() == 1
                    && name(index).split('_').all(|word| word.is_empty() || MEASURE_WORDS.contains(&word))
                {
                    String::new()
                } else {
                    layout.column_name(index)
                },
                values: stated_values(&name(index)),
                scale: stated_scale(written(index)),
                whole: None,
            })
            .chain(counted)
            .collect();
        let names_units = |column: &mut usize| {
            name(*column) == "unit" && layout.cells(*column).all(|cell| SizeUnit::described_as(cell).is_some())
        };
        let units: Option<usize> = groups.extract_if(.., names_units).next();
        groups.retain(|&column| names_curves(layout, column));
        // Where sizes repeat, a column of settings, such as a block size, may be what tells the curves apart.
        for column in settings {
            if RUN_NAMES.contains(&name(column).as_str()) || is_parameter(layout, column, size, &groups) {
                groups.push(column);
            }
        }
        let used: Vec<usize> = (ratios.iter().map(|ratio| ratio.index))
            .chain(ratios.iter().filter_map(|ratio| ratio.whole.map(Whole::column)))
            .chain(groups.iter().copied())
            .chain([size, byte_ratio, error, estimated, units].into_iter().flatten())
            // `mrc` writes the count beside the ratio, which says the same.
            .chain((0..layout.columns()).filter(|&column| name(column) == "misses"))
            .collect();
        warnings.extend(left_out(
            layout,
            (0..layout.columns())
                .filter(|&column| !(used.contains(&column) || is_unseen(column) && name(column).is_empty())),
        ));
        Ok(Self {
            size,
            unit: size.map_or(SizeUnit::Unstated, |column| stated_unit(&name(column))),
            ratios,
            byte_ratio,
            error,
            estimated,
            groups,
            units,
        })
    }
}

fn is_row_number(layout: &Layout, numeric: &[usize], name: &str) -> bool {
    if layout.header.is_some() {
        return INDEX_NAMES.contains(&name)
            && (!name.is_empty()
                || is_curve_column(&plain_name(&layout.column_name(numeric[1])))
                    && stated_values(&plain_name(&layout.column_name(numeric[1]))).is_none()
                || counts_rows(layout, numeric));
    }
    counts_rows(layout, numeric)
}

/// Whether the first column counts up by one while the second looks like sizes, not ratios.
fn counts_rows(layout: &Layout, numeric: &[usize]) -> bool {
    let first: Vec<f64> = sampled_values(layout, numeric[0]);
    let second: Vec<f64> = sampled_values(layout, numeric[1]);
    let is_whole_and_rising =
        second.windows(2).all(|pair| pair[0] < pair[1]) && second.iter().all(|value| value.fract() == 0.0);
    first.first().is_some_and(|&start| start <= 1.0)
        && first.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
        && (is_whole_and_rising || second.iter().any(|&value| value > 105.0))
}

/// Whether the first column looks like the ratios and the second like the sizes.
fn is_reversed(layout: &Layout, first: usize, second: usize) -> bool {
    let first: Vec<f64> = sampled_values(layout, first);
    let second: Vec<f64> = sampled_values(layout, second);
    first.iter().all(|value| (0.0..=1.0).contains(value))
        && second.iter().any(|&value| value > 105.0)
        && second.iter().all(|value| value.fract() == 0.0)
}

/// Sizes keep the numbers that the file has: `size (MiB)` counts blocks of 1 MiB.
pub(super) fn stated_unit(name: &str) -> SizeUnit {
    match name.split('_').filter_map(SizeSuffix::parse).find(|suffix| suffix.is_bytes) {
        Some(SizeSuffix { factor: 1, .. }) => SizeUnit::Bytes,
        Some(SizeSuffix { factor, .. }) => SizeUnit::Blocks(factor),
        None if has_word(name, &["objects", "items", "entries"]) => SizeUnit::Objects,
        None => SizeUnit::Unstated,
    }
}

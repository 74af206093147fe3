//! How a column of times is written, judged by all of its first rows and not cell by cell.

use super::evidence::ColumnSample;
use crate::text::{DecimalMark, Delimiter, Layout, Number, is_numeric, parse_u64};
use crate::trace::cells::time::{TimeNotation, compact_date_nanos, date_nanos, time_of_day_nanos};
use crate::trace::options::TimeUnit;

/// A spreadsheet's numbers for the days from 2000 to 2050.
const DAY_NUMBERS: std::ops::Range<f64> = 36_526.0..54_789.0;

/// `None` if it holds no times.
pub(crate) fn notation(layout: &Layout, column: usize) -> Option<TimeNotation> {
    let any = |read: fn(&[u8]) -> Option<i128>| layout.cells(column).any(|cell| read(cell.as_bytes()).is_some());
    let sample = ColumnSample::of(layout, column);
    Some(match () {
        () if sample.mostly(|cell| compact_date_nanos(cell.as_bytes()).is_some()) => TimeNotation::CompactDate,
        () if sample.share(is_numeric) > 0.5 => TimeNotation::Number,
        () if any(date_nanos) => TimeNotation::Date,
        () => any(time_of_day_nanos).then_some(TimeNotation::TimeOfDay)?,
    })
}

/// The mark that some cell shows beyond doubt: in this column, or else in another.
pub(crate) fn proven_mark(layout: &Layout, column: usize) -> Option<DecimalMark> {
    let proven = |column: usize| layout.cells(column).find_map(DecimalMark::proven_by);
    // Addresses and versions have points too, so only a comma counts from elsewhere.
    let elsewhere = || (0..layout.columns()).filter_map(proven).find(|&mark| mark == DecimalMark::Comma);
    proven(column).or_else(|| elsewhere().filter(|_| layout.delimiter != Delimiter::Comma))
}

/// What decides a cell such as `1,250`. Semicolons part the columns where the comma is the decimal mark.
pub(crate) fn decimal_mark(layout: &Layout, column: usize) -> DecimalMark {
    let is_continental: bool =
        layout.delimiter == Delimiter::Semicolon && layout.cells(column).all(|cell| !cell.contains('.'));
    proven_mark(layout, column).unwrap_or(if is_continental { DecimalMark::Comma } else { DecimalMark::Point })
}

/// The unit in which a number is a time since 1970 that lies between 1986 and 2128.
fn unit_since_1970(cell: &str) -> Option<TimeUnit> {
    let whole: u64 = parse_u64(cell.split(['.', ',']).next()?.as_bytes())?;
    let units = [TimeUnit::Seconds, TimeUnit::Milliseconds, TimeUnit::Microseconds, TimeUnit::Nanoseconds];
    let is_recent =
        |unit: &TimeUnit| (500_000_000..5_000_000_000).contains(&(i128::from(whole) * unit.nanos() / 1_000_000_000));
    // Windows counts its ticks from 1601.
    let is_file_time: bool = (120_000_000_000_000_000..170_000_000_000_000_000).contains(&whole);
    units.into_iter().find(is_recent).or(is_file_time.then_some(TimeUnit::Ticks))
}

/// Whether a cell is a date with its time of day, or a time since 1970.
pub(crate) fn is_moment(cell: &str) -> bool {
    let bytes: &[u8] = cell.as_bytes();
    let is_since_1970: bool = is_numeric(cell) && unit_since_1970(cell).is_some();
    is_since_1970 || compact_date_nanos(bytes).is_some() || (cell.contains(':') && date_nanos(bytes).is_some())
}

/// What the values of a numeric column say of its unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum UnitEvidence {
    Sure(TimeUnit),
    /// Nothing but custom speaks for it.
    Guess(TimeUnit),
}

pub(crate) fn unit(layout: &Layout, column: usize) -> UnitEvidence {
    let sample = ColumnSample::of(layout, column);
    let mut since_1970: Vec<TimeUnit> = layout.cells(column).filter_map(unit_since_1970).collect();
    since_1970.sort_by_key(|unit| unit.nanos());
    if 2 * since_1970.len() > sample.len() {
        return UnitEvidence::Sure(since_1970[since_1970.len() / 2]);
    }
    let mark: DecimalMark = decimal_mark(layout, column);
    let value = |cell: &str| Number::parse(cell, mark).map(|number| number.value);
    let has_fractions: bool = sample.share(|cell| value(cell).is_some_and(|value| value.fract() != 0.0)) > 0.0;
    let may_be_days: bool =
        has_fractions && sample.mostly(|cell| value(cell).is_some_and(|value| DAY_NUMBERS.contains(&value)));
    match layout.cells(column).filter_map(value).next().unwrap_or(0.0) {
        _ if may_be_days && are_times_of_day(layout.cells(column), mark) => UnitEvidence::Sure(TimeUnit::Days),
        _ if may_be_days => UnitEvidence::Guess(TimeUnit::Seconds),
        // As seconds, these would be centuries. They count from a machine's start.
        1e12.. => UnitEvidence::Guess(TimeUnit::Nanoseconds),
        1e10.. => UnitEvidence::Guess(TimeUnit::Microseconds),
        _ if has_fractions => UnitEvidence::Sure(TimeUnit::Seconds),
        _ => UnitEvidence::Guess(TimeUnit::Seconds),
    }
}

/// Whether the fractions, taken as parts of a day, fall on whole minutes or seconds more closely than chance explains.
fn are_times_of_day<'a>(cells: impl Iterator<Item = &'a str>, mark: DecimalMark) -> bool {
    const MAX_CHANCE: f64 = 1e-3;
    let fraction = |cell: &'a str| Some(cell.rsplit_once(if mark == DecimalMark::Comma { ',' } else { '.' })?.1);
    let mut fractions: Vec<&str> = cells.filter_map(fraction).collect();
    fractions.sort_unstable();
    fractions.dedup();
    [1440.0, 86_400.0, 86_400_000.0].into_iter().any(|steps: f64| {
        let chance = |digits: &&str| {
            // A spreadsheet keeps fifteen digits, of which five are the day's.
            let rounding = |digits: &str| steps * 10f64.powi(-(digits.len().min(10) as i32));
            let exact: f64 = format!("0.{digits}").parse::<f64>().unwrap_or(f64::NAN) * steps;
            let fits: bool = (exact - exact.round()).abs() <= 0.6 * rounding(digits);
            fits.then(|| (1.2 * rounding(digits.trim_end_matches('0'))).min(1.0))
        };
        fractions.iter().map(chance).product::<Option<f64>>().is_some_and(|chance| chance < MAX_CHANCE)
    })
}

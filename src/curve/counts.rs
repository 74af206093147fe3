//! Curves that are given as counts of hits and misses.

use super::Values;
use super::columns::{RatioColumn, sampled_values, stated_scale};
use crate::text::{Layout, plain_name};

const TOTAL_WORDS: &[&str] =
    &["requests", "req", "reqs", "accesses", "references", "refs", "lookups", "gets", "reads", "total"];
/// Words that say nothing of which curve a count belongs to.
const FILLER_WORDS: &[&str] = &["n", "num", "number", "of", "count", "cnt", "total", "cache", "keyspace", "get"];

/// What a count is a share of.
#[derive(Clone, Copy)]
pub(super) enum Whole {
    /// Itself and the count in this column.
    PlusColumn(usize),
    Column(usize),
}

impl Whole {
    pub(super) fn column(self) -> usize {
        let (Self::PlusColumn(column) | Self::Column(column)) = self;
        column
    }

    /// `None` unless the counts can be a part and its whole.
    pub(super) fn share(self, count: f64, other: f64) -> Option<f64> {
        let whole: f64 = if matches!(self, Self::PlusColumn(_)) { count + other } else { other };
        (whole > 0.0 && (0.0..=whole).contains(&count)).then(|| count / whole)
    }
}

/// A column of whole numbers whose name says that they are hits or misses.
struct Count {
    column: usize,
    values: Values,
    /// The rest of its name, such as the policy's.
    subject: String,
}

impl Count {
    fn at(layout: &Layout, column: usize) -> Option<Self> {
        let written: String = layout.column_name(column);
        let name: String = plain_name(&written);
        let mut words: Vec<&str> = name.split('_').filter(|word| !FILLER_WORDS.contains(word)).collect();
        let at: usize = words.iter().position(|word| ["hit", "hits", "miss", "misses"].contains(word))?;
        let values: Values = if words.remove(at).starts_with("hit") { Values::Hit } else { Values::Miss };
        let is_ratio: bool = stated_scale(&written).is_some() || words.iter().any(|word| word.starts_with("rat"));
        (!is_ratio && holds_counts(layout, column)).then(|| Self { column, values, subject: words.join(" ") })
    }
}

fn holds_counts(layout: &Layout, column: usize) -> bool {
    let values: Vec<f64> = sampled_values(layout, column);
    !values.is_empty()
        && values.iter().all(|value| value.fract() == 0.0)
        && layout.cells(column).all(|cell| !cell.ends_with('%'))
}

/// A curve for each count among `columns` that has the other count or a total beside it.
pub(super) fn curves_among(layout: &Layout, columns: &[usize]) -> Vec<RatioColumn> {
    let counts: Vec<Count> = columns.iter().filter_map(|&column| Count::at(layout, column)).collect();
    let total: Option<usize> = columns.iter().copied().find(|&column| {
        let name: String = plain_name(&layout.column_name(column));
        name.split('_').any(|word| TOTAL_WORDS.contains(&word))
            && name.split('_').all(|word| TOTAL_WORDS.contains(&word) || FILLER_WORDS.contains(&word))
            && holds_counts(layout, column)
    });
    let curve = |count: &Count| {
        let other = counts.iter().find(|other| other.subject == count.subject && other.values != count.values);
        // Numbers up to 100 beside a total may as well be per cents.
        let passes_100 = || sampled_values(layout, count.column).iter().any(|&value| value > 100.0);
        let is_named_so = || !["hit", "miss"].contains(&plain_name(&layout.column_name(count.column)).as_str());
        let whole: Whole = match other {
            Some(_) if count.values == Values::Hit => return None,
            Some(hits) => Whole::PlusColumn(hits.column),
            None => Whole::Column(total.filter(|_| passes_100() || is_named_so())?),
        };
        Some(RatioColumn {
            index: count.column,
            name: count.subject.clone(),
            values: Some(count.values),
            scale: Some(super::Scale::Fraction),
            whole: Some(whole),
        })
    };
    counts.iter().filter_map(curve).collect()
}

//! Undoes the staircase that rounding makes of a slope.

use std::ops::{Range, RangeInclusive};

/// A curve with this many equally spaced levels is taken as rounded. With fewer the steps may be real cliffs, and with
/// more they are too small to matter.
const LEVELS: RangeInclusive<f64> = 30.0..=1000.0;
const MIN_SINGLE_STEPS: usize = 8;

/// The unit that `y`, which spans 1, was rounded to.
fn unit_of(y: &[f64]) -> Option<f64> {
    let steps = || y.array_windows().map(|[a, b]| (a - b).abs()).filter(|&step| step > 0.0);
    let levels = steps().try_fold(0.0, |levels: f64, step| {
        Some(levels.max(step.recip().round())).filter(|levels| levels <= LEVELS.end())
    })?;
    let is_whole = |step: f64| (step * levels - (step * levels).round()).abs() < 1e-3;
    let singles = steps().filter(|step| step * levels < 1.5).count();
    (LEVELS.contains(&levels) && singles >= MIN_SINGLE_STEPS && steps().all(is_whole)).then_some(levels.recip())
}

/// Tilts each level stretch so that it meets its neighbours half-way, where they are one unit off.
pub(super) fn undo_rounding(x: &[f64], y: &mut [f64]) {
    let Some(unit) = unit_of(y) else { return };
    let edges: Vec<usize> = (0..=y.len()).filter(|&row| row == 0 || y.get(row) != y.get(row - 1)).collect();
    let stretches: Vec<(Range<usize>, f64)> =
        edges.array_windows().map(|&[start, end]| (start..end, y[start])).collect();
    for (index, (rows, level)) in stretches.iter().enumerate().filter(|(_, (rows, _))| rows.len() > 1) {
        let lean = |(_, other): &(Range<usize>, f64)| {
            if (other - level).abs() < 1.5 * unit { (other - level) / 2.0 } else { 0.0 }
        };
        let before = index.checked_sub(1).map(|index| &stretches[index]);
        let after = stretches.get(index + 1);
        let [left, right]: [f64; 2] = match (before, after) {
            (Some(before), Some(after)) => [lean(before), lean(after)],
            // The first and last stretch take their neighbour's tilt, unless they are long enough to be truly level.
            (Some(before), None) if rows.len() <= 2 * before.0.len() => [lean(before), -lean(before)],
            (None, Some(after)) if rows.len() <= 2 * after.0.len() => [-lean(after), lean(after)],
            _ => continue,
        };
        let from = x[rows.start].midpoint(x[rows.start.saturating_sub(1)]);
        let to = x[rows.end - 1].midpoint(x[rows.end.min(x.len() - 1)]);
        rows.clone().for_each(|row| y[row] = level + left + (right - left) * (x[row] - from) / (to - from));
    }
}

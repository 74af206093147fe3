//! The L-method: the split at which two chords fit best.

use crate::knee::KneeOptions;
use crate::knee::geometry::{Points, lowest};

const MIN_POINTS: usize = 10;

pub(super) fn knee(points: Points<'_>, options: &KneeOptions) -> Option<usize> {
    // kneeliverse keeps two points clear of each end, and so misses a knee next to one.
    let margin: usize = if options.is_kneeliverse() && points.len() > 3 { 2 } else { 1 };
    let mut count = points.len();
    let mut previous = points.len();
    let mut seen: Vec<[usize; 2]> = Vec::new();
    loop {
        let knee = best_split(points.span(0, count - 1), margin)?;
        if knee == previous || seen.contains(&[knee, previous]) {
            return Some(knee);
        }
        seen.push([knee, previous]);
        count = points.len().min(1 + MIN_POINTS.max(knee.midpoint(previous)));
        previous = knee;
    }
}

fn best_split(points: Points<'_>, margin: usize) -> Option<usize> {
    let last = points.last();
    let left: Vec<f64> = chord_errors(points, 0..=last);
    let right: Vec<f64> = chord_errors(points, (0..=last).rev());
    let weighted = |width: f64, error: f64| width / points.width() * (width / points.width() * error).sqrt();
    let error = |split: usize| {
        weighted(points.x[split] - points.x[0], left[split])
            + weighted(points.x[last] - points.x[split], right[last - split])
    };
    lowest((margin..=margin.max(last - margin)).map(|split| (split, error(split))))
}

/// The squared error of the chord from the first point of `order` to each of the others, in one pass.
fn chord_errors(points: Points<'_>, order: impl Iterator<Item = usize>) -> Vec<f64> {
    let mut origin: Option<(f64, f64)> = None;
    let mut xx: f64 = 0.0;
    let mut xy: f64 = 0.0;
    let mut yy: f64 = 0.0;
    order
        .map(|point| {
            let (x0, y0) = *origin.get_or_insert((points.x[point], points.y[point]));
            let x = points.x[point] - x0;
            let y = points.y[point] - y0;
            // The point itself lies on its chord, so only earlier ones count.
            let error: f64 = if x == 0.0 { 0.0 } else { yy - 2.0 * (y / x) * xy + (y / x).powi(2) * xx };
            xx += x * x;
            xy += x * y;
            yy += y * y;
            error.max(0.0)
        })
        .collect()
}

//! Even points: stand-ins for knees on long slopes, which have none.

use super::union;
use crate::knee::KneeOptions;
use crate::knee::geometry::{Points, extent};

/// `knees` and the even points, as rows of the full curve.
pub(in crate::knee) fn with_even_points(
    full: Points<'_>,
    simplified: &[usize],
    knees: &[usize],
    options: &KneeOptions,
) -> Vec<usize> {
    let (low, high) = extent(full.y);
    let ends: [usize; 2] = [0, full.last()];
    // kneeliverse looks between neighbours of the simplified curve, so a fine one leaves it no slope.
    let posts: Vec<usize> = if options.is_kneeliverse() { simplified.to_vec() } else { union(knees, &ends) };
    let mut added: Vec<usize> = if options.extremes { ends.to_vec() } else { Vec::new() };
    for &[first, last] in posts.array_windows() {
        let width = (full.x[last] - full.x[first]) / full.width();
        if width <= 2.0 * options.tx || (full.y[first] - full.y[last]).abs() / (high - low) <= options.ty {
            continue;
        }
        let count = (width / (2.0 * options.tx)).ceil() as usize;
        if options.is_kneeliverse() {
            added.extend((1..=count).map(|step| first + step * ((last - first) / count)));
            continue;
        }
        let mut previous = first;
        for step in 1..count {
            let x = full.x[first] + (full.x[last] - full.x[first]) * step as f64 / count as f64;
            let row = full.x.partition_point(|&other| other < x - 1e-9).min(last);
            // Only a stretch that falls gets a point, so the plateau before a cliff gets none.
            if row < last && (full.y[previous] - full.y[row]) / (high - low) > options.ty / count as f64 {
                added.push(row);
            }
            previous = row;
        }
    }
    union(knees, &added)
}

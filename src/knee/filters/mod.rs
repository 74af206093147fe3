//! Filters that thin out candidates, and even points that fill in long slopes.

mod cluster;
mod even;

pub(super) use cluster::best_of_clusters;
#[cfg(test)]
pub(super) use cluster::clusters;
pub(crate) use cluster::{Linkage, Ranking};
pub(super) use even::with_even_points;

use super::Filter;
use super::descent::{Descent, SHORTEST_ARM};
use super::geometry::Points;
use super::stages::Candidates;

pub(super) fn union(a: &[usize], b: &[usize]) -> Vec<usize> {
    let mut all: Vec<usize> = [a, b].concat();
    all.sort_unstable();
    all.dedup();
    all
}

/// kneeliverse's worst-knee filter.
pub(super) fn no_worse_than_the_last(points: Points<'_>, knees: &[usize]) -> Vec<usize> {
    let mut kept: Vec<usize> = knees.to_vec();
    kept.dedup_by(|later, earlier| points.y[*later] > points.y[*earlier]);
    kept
}

pub(super) fn better_than_the_last(points: Points<'_>, knees: &[usize]) -> Vec<usize> {
    let mut kept: Vec<usize> = knees.to_vec();
    kept.dedup_by(|later, earlier| points.y[*later] >= points.y[*earlier]);
    kept
}

/// The paper's corner test: how much of the box around a point's neighbours lies below it and to its left.
pub(super) fn is_cliff_top(points: Points<'_>, point: usize, threshold: f64) -> bool {
    if point == 0 || point == points.last() {
        return false;
    }
    let [x0, x1, x2] = [0, 1, 2].map(|step| points.x[point + step - 1]);
    let [y0, y1, y2] = [0, 1, 2].map(|step| points.y[point + step - 1]);
    let shared_height = (y1.max(y2).min(y0.max(y2)) - y1.min(y2).max(y0.min(y2))).max(0.0);
    let shared = (x1 - x0) * shared_height;
    let either = (x1 - x0) * (y1 - y2).abs() + (x2 - x0) * (y0 - y2).abs() - shared;
    (if shared > 0.0 { shared / either } else { 0.0 }) >= threshold
}

/// Moves each candidate to the floor of its cliff, then drops those that end no drop.
pub(super) fn settle(descent: &Descent<'_>, candidates: &mut Candidates) {
    const MIN_ANGLE: f64 = 8.0;
    const MIN_DROP: f64 = 0.005;
    let last = descent.points().last();
    let y: &[f64] = descent.points().y;
    let mut since: usize = 0;
    for candidate in candidates.alive() {
        candidate.settled = if candidate.row == 0 { 0 } else { descent.settle(candidate.row) };
        let row = candidate.settled;
        let bends = |arm: f64| descent.turn(descent.position(row), arm, since).flattening() >= MIN_ANGLE;
        candidate.dropped_by = match row {
            _ if row == 0 || row == last => Some(Filter::End),
            _ if row <= since => Some(Filter::Same),
            _ if y[since] - y[row] < MIN_DROP.max(4.0 * descent.noise) => Some(Filter::Small),
            _ if descent.excess(row) > descent.min_hump() => Some(Filter::Worst),
            _ if !bends(SHORTEST_ARM) && !bends(4.0 * SHORTEST_ARM) => Some(Filter::Shallow),
            _ => None,
        };
        since = if candidate.dropped_by.is_none() { row } else { since };
    }
}

//! Filters that thin out candidates, and even points that fill in long slopes.

mod cliffs;
mod cluster;
mod even;
mod floors;

pub(super) use cliffs::{add_cliffs, mark_cliffs};
pub(super) use cluster::best_of_clusters;
#[cfg(test)]
pub(super) use cluster::clusters;
pub(crate) use cluster::{Linkage, Ranking};
pub(super) use even::with_even_points;
pub(super) use floors::Floors;

use super::geometry::Points;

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

//! Keeps cliffs on a log axis, which squeezes the large sizes until their cliffs run together.

use super::better_than_the_last;
use crate::knee::descent::Descent;
use crate::knee::geometry::{Points, extent};
use crate::knee::stages::Candidates;
use crate::knee::{Candidate, Filter};

/// A cliff is measured back to the size that is smaller by this factor, so that it is the same on any axis.
const BEFORE: f64 = 1.25;
/// A sheer one shows best over less.
const JUST_BEFORE: f64 = 1.05;
/// Its floor is measured over far less, as the next cliff may be near.
const AFTER: f64 = 1.04;
/// On a log axis, a cliff is this many times as steep as its floor. A smooth elbow stays well below 2.
const CONTRAST: f64 = 2.5;
/// As a share of the curve's height.
const MIN_HEIGHT: f64 = 0.015;
/// Two knees nearby end the same cliff if their ratios differ by less than this share of its height.
const SAME_CLIFF: f64 = 0.25;

/// Notes which of the candidates stand at the foot of a cliff.
pub(in crate::knee) fn mark_cliffs(raw: Points<'_>, descent: &Descent, candidates: &mut Candidates) {
    let y: &[f64] = descent.points().y;
    for candidate in candidates.alive() {
        let foot: usize = candidate.settled;
        // The margin keeps a size that lies exactly on the limit on the same side in any unit.
        let row_at = |factor: f64| raw.x.partition_point(|&size| size < raw.x[foot] * factor * (1.0 + 1e-9));
        let tops: [usize; 2] = [BEFORE, JUST_BEFORE].map(|factor| row_at(1.0 / factor).min(foot).saturating_sub(1));
        let end: usize = row_at(AFTER).min(raw.last());
        let slope = |from: usize, to: usize| (y[from] - y[to]) / (raw.x[to] / raw.x[from]).ln();
        let is_cliff = |top: usize| {
            y[top] - y[foot] >= MIN_HEIGHT && (end == foot || slope(top, foot) >= CONTRAST * slope(foot, end))
        };
        candidate.cliff = tops.into_iter().any(is_cliff).then(|| y[tops[0]] - y[foot]);
    }
}

/// Adds the cliffs that the linear axis shows. They keep their place, so that a change of axis moves none of them.
pub(in crate::knee) fn add_cliffs(raw: Points<'_>, on_log: &mut Candidates, mut on_linear: Candidates) {
    let (low, high) = extent(raw.y);
    let feet: Vec<Candidate> = on_linear.alive().map(|foot| *foot).filter(|foot| foot.cliff.is_some()).collect();
    for candidate in on_log.alive() {
        let row: usize = candidate.settled;
        let is_same = |foot: &Candidate| {
            let sizes: f64 = raw.x[row] / raw.x[foot.settled];
            let apart: f64 = (raw.y[row] - raw.y[foot.settled]).abs() / (high - low);
            let is_near: bool =
                row.abs_diff(foot.settled) <= 1 || (1.0 / BEFORE..BEFORE).contains(&(sizes * (1.0 + 1e-9)));
            is_near && apart < SAME_CLIFF * foot.cliff.unwrap_or(0.0)
        };
        candidate.dropped_by = feet.iter().any(is_same).then_some(Filter::Same);
    }
    on_log.0.extend(feet);
    on_log.filter(Filter::Worst, |rows| better_than_the_last(raw, rows));
}

//! Our own detector: a knee is where the descent flattens sharply after a real drop.
//!
//! Turns are measured with short arms first, which finds the feet of cliffs, then with ever longer
//! ones between the knees found so far, which finds wide cliffs and smooth elbows.

use crate::knee::descent::{Cliff, Descent, SHORTEST_ARM, Turn};
use crate::knee::stages::Candidates;
use crate::knee::{Candidate, Filter, KneeOptions, simplify};

const ARMS: [f64; 4] = [SHORTEST_ARM, 3.0 * SHORTEST_ARM, 9.0 * SHORTEST_ARM, 3.0];
/// Any slope flattens where a hump begins, so there only the foot of a true cliff counts.
const EXTRA_ANGLE_BEFORE_RISE: f64 = 18.0;
/// A knee needs this much curve after it to show a floor.
const LEAST_ROOM: f64 = 0.003;
/// Floors closer than this are one.
const LEAST_SPACING: f64 = 0.012;
const GAIN_PER_NOISE: f64 = 6.0;

/// The descent, simplified. The flat tail beyond the frame is one line, however long it is.
pub(in crate::knee) fn vertices(descent: &Descent<'_>, options: &KneeOptions) -> Vec<usize> {
    let last: usize = descent.points().last();
    let mut rows: Vec<usize> = simplify::simplify(descent.points().span(0, descent.frame_end()), options);
    if descent.frame_end() < last
        && descent.points().y[rows[rows.len() - 2]] <= descent.points().y[last] + options.threshold
    {
        rows.pop();
    }
    rows.extend((rows.last() != Some(&last)).then_some(last));
    rows
}

#[derive(Clone, Copy)]
struct Found {
    corner: usize,
    floor: usize,
}

struct Search<'a> {
    descent: &'a Descent<'a>,
    options: &'a KneeOptions,
    /// In order of size.
    found: Vec<Found>,
}

pub(in crate::knee) fn knees(descent: &Descent<'_>, vertices: &[usize], options: &KneeOptions) -> Candidates {
    let interior: &[usize] = &vertices[1..vertices.len() - 1];
    let mut candidates: Vec<Candidate> =
        interior.iter().map(|&row| Candidate { dropped_by: Some(Filter::Shallow), ..Candidate::at(row) }).collect();
    let mut search = Search { descent, options, found: Vec::new() };
    for arm in ARMS {
        let mut sharpest_first: Vec<(f64, &mut Candidate)> =
            (candidates.iter_mut().filter(|candidate| candidate.dropped_by.is_some()))
                .map(|candidate| (search.turn(candidate.row, arm).flattening(), candidate))
                .filter(|(flattening, _)| *flattening >= 0.7 * options.min_angle)
                .collect();
        sharpest_first.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, candidate) in sharpest_first {
            match search.judge(candidate.row, arm) {
                Ok(found) => {
                    search.found.insert(search.found.partition_point(|other| other.floor < found.floor), found);
                    (candidate.settled, candidate.dropped_by) = (found.floor, None);
                }
                Err(filter) if candidate.dropped_by == Some(Filter::Shallow) => candidate.dropped_by = Some(filter),
                Err(_) => {}
            }
        }
    }
    let mut candidates = Candidates(candidates);
    search.weigh(&mut candidates);
    candidates
}

impl Search<'_> {
    fn previous_floor(&self, row: usize) -> usize {
        self.found[..self.found.partition_point(|found| found.floor < row)].last().map_or(0, |found| found.floor)
    }

    fn turn(&self, row: usize, arm: f64) -> Turn {
        self.descent.turn(self.descent.position(row), arm, self.previous_floor(row))
    }

    fn least_gain(&self) -> f64 {
        self.options.min_gain.max(GAIN_PER_NOISE * self.descent.noise)
    }

    fn judge(&self, vertex: usize, arm: f64) -> Result<Found, Filter> {
        let since: usize = self.previous_floor(vertex);
        if self.is_bend_taken(vertex, arm) {
            return Err(Filter::Same);
        }
        let corner: usize = self.descent.corner(vertex, arm, since);
        let turn: Turn = self.turn(corner, arm);
        if turn.flattening() < self.options.min_angle {
            return Err(Filter::Shallow);
        }
        let cliff: Cliff = self.descent.cliff(corner, turn, since);
        if cliff.gain < self.least_gain() {
            return Err(Filter::Small);
        }
        if turn.arriving < self.options.min_angle + EXTRA_ANGLE_BEFORE_RISE && self.descent.rises_after(corner, arm) {
            return Err(Filter::Shallow);
        }
        let floor: usize = self.descent.floor(corner, cliff);
        if self.descent.room_after(floor) < LEAST_ROOM {
            return Err(Filter::End);
        }
        let is_near =
            |found: &Found| self.descent.across(floor.min(found.floor), floor.max(found.floor)) < LEAST_SPACING;
        if self.is_bend_taken(corner, arm) || self.found.iter().any(is_near) {
            return Err(Filter::Same);
        }
        Ok(Found { corner, floor })
    }

    /// Whether a knee already stands in the same bend: close by, or with no straight stretch between.
    fn is_bend_taken(&self, row: usize, arm: f64) -> bool {
        const PROBES: u32 = 8;
        let next: usize = self.found.partition_point(|found| found.floor < row);
        let here: f64 = self.descent.position(row);
        let flattening = |position: f64| self.descent.turn(position, arm, 0).flattening();
        self.found[next.saturating_sub(1)..self.found.len().min(next + 1)].iter().any(|found| {
            let there: f64 = self.descent.position(found.corner);
            let between = |probe: u32| here + (there - here) * f64::from(probe) / f64::from(PROBES);
            // A long arm that reaches round a later knee measures that knee's turn.
            let is_close: bool =
                if there > here { there - here < arm.min(0.5) } else { here - there < SHORTEST_ARM / 2.0 };
            is_close || (1..PROBES).all(|probe| flattening(between(probe)) > 0.3 * self.options.min_angle)
        })
    }

    /// Measures each drop again now that its neighbours are known, since it cannot reach past them.
    fn weigh(&self, candidates: &mut Candidates) {
        let y: &[f64] = self.descent.points().y;
        let mut alive: Vec<&mut Candidate> = candidates.alive().collect();
        alive.sort_by_key(|candidate| candidate.settled);
        let mut since: usize = 0;
        for (candidate, found) in alive.into_iter().zip(&self.found) {
            let corner: usize = found.corner.max(since);
            let turns = ARMS.map(|arm| self.descent.turn(self.descent.position(corner), arm, since));
            let turn: Turn =
                turns.into_iter().find(|turn| turn.flattening() >= self.options.min_angle).unwrap_or(turns[0]);
            let drop: f64 = y[self.descent.cliff(corner, turn, since).top] - y[found.floor];
            if drop < self.least_gain() {
                candidate.dropped_by = Some(Filter::Small);
            } else {
                (candidate.worth, since) = (Some(drop), found.floor);
            }
        }
    }
}

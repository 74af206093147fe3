//! Our own detector: a knee is where the descent flattens sharply after a real drop.
//!
//! Turns are measured with short arms first, which finds the feet of cliffs, then with ever longer
//! ones between the knees found so far, which finds wide cliffs and smooth elbows.
//!
//! An arm is the length of curve on each side of a point over which an angle is measured. Angles are in degrees, and
//! lengths are in the units of [`Descent`]. The thresholds come from trial, not from theory: `docs/knees.md` shows
//! what changing each of the main ones does.

use crate::knee::descent::{Descent, SHORTEST_ARM, Turn};
use crate::knee::stages::Candidates;
use crate::knee::{Candidate, Filter, KneeOptions, simplify};

const ARMS: [f64; 4] = [SHORTEST_ARM, 3.0 * SHORTEST_ARM, 9.0 * SHORTEST_ARM, WHOLE_CURVE_ARM];
/// The path is about 2 long, one across and one down, so this arm reaches both ends from any point.
const WHOLE_CURVE_ARM: f64 = 3.0;

/// A cliff that arrives steeper than this counts as vertical, and needs only `NEAR_VERTICAL_ANGLE_SHARE` of
/// `min_angle`. Angles hide changes of slope there: from 88° to 70° is only 18°, but a tenth of the slope.
const NEAR_VERTICAL: f64 = 86.0;
/// Low enough to keep the foot of the opening drop in `web0_reduced.csv`, which 0.85 loses.
const NEAR_VERTICAL_ANGLE_SHARE: f64 = 0.7;
/// Only a vertex that turns by this share of `min_angle` is examined. It is below the least share that can pass,
/// because the true corner near a vertex may turn more than the vertex does.
const SHORTLIST_ANGLE_SHARE: f64 = 0.6;
/// Where the curve turns by less than this share of `min_angle` it is straight, which separates two knees.
/// Anything from 0.15 to 0.5 scores alike.
const STRAIGHT_ANGLE_SHARE: f64 = 0.3;
/// Any slope flattens where a hump begins, so a knee before a hump must arrive this much steeper than `min_angle`.
const EXTRA_ANGLE_BEFORE_RISE: f64 = 18.0;

/// A knee needs this much curve after it to show a floor.
const MIN_ROOM: f64 = 0.003;
/// Two floors closer than this are steps of one cliff, whose knee is the lower one.
const MIN_SPACING: f64 = 0.025;
/// Unless the lower step is under this share of the drop above it: then the knee stays on the upper one.
const MIN_STEP_SHARE: f64 = 0.1;
/// A point within one arm before a knee belongs to that knee's bend, but never from further off than this.
const MAX_SHARED_BEND: f64 = 0.5;

/// A drop must be this many standard deviations of the noise, so that noise alone does not make one.
const GAIN_PER_NOISE: f64 = 6.0;
/// A smooth elbow before the first cliff must end a drop of this many times `min_gain`.
const GAINS_PER_ELBOW: f64 = 8.0;

/// How densely the curve between two knees is searched for a straight stretch. Fewer probes could all land on the feet
/// of an even staircase. The upper limit bounds the time.
const PROBES_PER_ARM: f64 = 2.0;
const MIN_PROBES: u32 = 8;
const MAX_PROBES: u32 = 200;

/// The descent, simplified. The flat tail beyond the frame is one line, however long it is.
pub(in crate::knee) fn vertices(descent: &Descent<'_>, options: &KneeOptions) -> Vec<usize> {
    let last = descent.points().last();
    let mut rows: Vec<usize> = simplify::simplify(descent.points().span(0, descent.frame_end()), 0.0, options);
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
    top: usize,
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
                .filter(|(flattening, _)| *flattening >= SHORTLIST_ANGLE_SHARE * options.min_angle)
                .collect();
        sharpest_first.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, candidate) in sharpest_first {
            match search.judge(candidate.row, arm) {
                Ok(found) => {
                    search.found.insert(search.found.partition_point(|other| other.floor < found.floor), found);
                    candidate.settled = found.floor;
                    candidate.dropped_by = None;
                }
                Err(filter) if candidate.dropped_by == Some(Filter::Shallow) => candidate.dropped_by = Some(filter),
                Err(_) => {}
            }
        }
    }
    let mut candidates = Candidates(candidates);
    search.weigh(&mut candidates);
    if let Some((row, drop)) = search.opening_elbow()
        && let Some(nearest) = candidates.0.iter_mut().min_by_key(|candidate| candidate.row.abs_diff(row))
        && nearest.dropped_by.is_some()
    {
        nearest.settled = row;
        nearest.dropped_by = None;
        nearest.worth = Some(drop);
    }
    candidates
}

impl Search<'_> {
    fn previous_floor(&self, row: usize) -> usize {
        self.found[..self.found.partition_point(|found| found.floor < row)].last().map_or(0, |found| found.floor)
    }

    fn turn(&self, row: usize, arm: f64) -> Turn {
        self.descent.turn(self.descent.position(row), arm, self.previous_floor(row))
    }

    fn is_sharp(&self, turn: Turn) -> bool {
        let share = if turn.arriving > NEAR_VERTICAL { NEAR_VERTICAL_ANGLE_SHARE } else { 1.0 };
        turn.flattening() >= self.options.min_angle * share
    }

    fn min_gain(&self) -> f64 {
        self.options.min_gain.max(GAIN_PER_NOISE * self.descent.noise)
    }

    fn judge(&self, vertex: usize, arm: f64) -> Result<Found, Filter> {
        let since = self.previous_floor(vertex);
        if self.is_bend_taken(vertex, arm) {
            return Err(Filter::Same);
        }
        let is_own_corner = arm > SHORTEST_ARM && self.descent.is_crisp(vertex);
        let corner = if is_own_corner { vertex } else { self.descent.corner(vertex, arm, since) };
        let turn = self.turn(corner, arm);
        if !self.is_sharp(turn) {
            return Err(Filter::Shallow);
        }
        let cliff = self.descent.cliff(corner, turn, since);
        if cliff.gain < self.min_gain() {
            return Err(Filter::Small);
        }
        if turn.arriving < self.options.min_angle + EXTRA_ANGLE_BEFORE_RISE && self.descent.rises_after(corner, arm) {
            return Err(Filter::Shallow);
        }
        // A lone smooth bend has no corner of its own; its elbow is where it bulges most.
        let is_elbow = arm > SHORTEST_ARM && cliff.top == 0 && self.found.is_empty();
        let floor =
            if is_elbow { self.descent.corner(corner, WHOLE_CURVE_ARM, 0) } else { self.descent.floor(corner, cliff) };
        if self.descent.room_after(floor) < MIN_ROOM {
            return Err(Filter::End);
        }
        if self.is_bend_taken(corner, arm) || self.found.iter().any(|found| found.floor == floor) {
            return Err(Filter::Same);
        }
        Ok(Found { top: cliff.top, corner, floor })
    }

    /// Whether a knee already stands in the same bend: close by, or with no straight stretch between.
    fn is_bend_taken(&self, row: usize, arm: f64) -> bool {
        let next = self.found.partition_point(|found| found.floor < row);
        let here = self.descent.position(row);
        let since: usize = if arm > SHORTEST_ARM { self.previous_floor(row) } else { 0 };
        let flattening = |position: f64| self.descent.turn(position, arm, since).flattening();
        self.found[next.saturating_sub(1)..self.found.len().min(next + 1)].iter().any(|found| {
            let there = self.descent.position(found.corner.max(since));
            let probes: u32 = ((PROBES_PER_ARM * (there - here).abs() / arm) as u32).clamp(MIN_PROBES, MAX_PROBES);
            let between = |probe: u32| here + (there - here) * f64::from(probe) / f64::from(probes);
            // A long arm that reaches round a later knee measures that knee's turn.
            let is_close =
                if there > here { there - here < arm.min(MAX_SHARED_BEND) } else { here - there < SHORTEST_ARM / 2.0 };
            is_close
                || (1..probes).all(|probe| flattening(between(probe)) > STRAIGHT_ANGLE_SHARE * self.options.min_angle)
        })
    }

    /// The elbow of a smooth fall before the first cliff or hump, and its drop. Short arms see no turn there, and long
    /// ones reach round the cliff.
    fn opening_elbow(&self) -> Option<(usize, f64)> {
        let first: &Found = self.found.first()?;
        let end = if self.descent.rises_after(first.corner, SHORTEST_ARM) && first.top == 0 {
            first.corner
        } else {
            first.top
        };
        let (row, turn) = self.descent.bulge_before(end)?;
        let drop = self.descent.points().y[0] - self.descent.points().y[row];
        (self.is_sharp(turn)
            && drop >= GAINS_PER_ELBOW * self.min_gain()
            && self.descent.across(row, end) >= MIN_SPACING)
            .then_some((row, drop))
    }

    /// Measures each drop again now that its neighbours are known, since it cannot reach past them.
    fn weigh(&self, candidates: &mut Candidates) {
        let y: &[f64] = self.descent.points().y;
        let mut alive: Vec<&mut Candidate> = candidates.alive().collect();
        alive.sort_by_key(|candidate| candidate.settled);
        let mut kept: Vec<&mut Candidate> = Vec::new();
        for (candidate, found) in alive.into_iter().zip(&self.found) {
            let since = kept.last().map_or(0, |earlier| earlier.settled);
            let corner = found.corner.max(since);
            let turns = ARMS.map(|arm| self.descent.turn(self.descent.position(corner), arm, since));
            let turn = turns
                .into_iter()
                .find(|&turn| self.is_sharp(turn) && self.descent.cliff(corner, turn, since).gain >= self.min_gain())
                .unwrap_or(turns[0]);
            let drop = y[self.descent.cliff(corner, turn, since).top] - y[found.floor];
            let step_above =
                kept.last_mut().filter(|earlier| self.descent.across(earlier.settled, found.floor) < MIN_SPACING);
            match step_above.and_then(|earlier| Some((earlier.worth?, earlier))) {
                _ if drop < self.min_gain() => candidate.dropped_by = Some(Filter::Small),
                Some((above, _)) if drop < MIN_STEP_SHARE * above => candidate.dropped_by = Some(Filter::Same),
                Some((above, earlier)) => {
                    earlier.dropped_by = Some(Filter::Same);
                    candidate.worth = Some(above + drop);
                    *earlier = candidate;
                }
                None => {
                    candidate.worth = Some(drop);
                    kept.push(candidate);
                }
            }
        }
    }
}

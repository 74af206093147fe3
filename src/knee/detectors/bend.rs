//! Our own detector: a knee is where the descent flattens sharply after a real drop.
//!
//! Turns are measured with short arms first, which finds the feet of cliffs, then with ever longer
//! ones between the knees found so far, which finds wide cliffs and smooth elbows.
//!
//! The curve is first pulled taut, so that a rounded, resampled or sampled copy of it has much the same turns.
//!
//! An arm is the length of curve on each side of a point over which an angle is measured. Angles are in degrees, and
//! lengths are in the units of [`Descent`]. The thresholds come from trial, not from theory: `docs/knees.md` names
//! the tests that judge a change to them.

use crate::knee::descent::{Descent, SHORTEST_ARM, Turn};
use crate::knee::stages::Candidates;
use crate::knee::stretch::Fall;
use crate::knee::{Candidate, Filter, KneeOptions, simplify};

const ARMS: [f64; 4] = [SHORTEST_ARM, 3.0 * SHORTEST_ARM, 9.0 * SHORTEST_ARM, WHOLE_CURVE_ARM];
/// The path is about 2 long, one across and one down, so this arm reaches both ends from any point.
const WHOLE_CURVE_ARM: f64 = 3.0;

/// A cliff that arrives steeper than this counts as vertical, and needs only `NEAR_VERTICAL_ANGLE_SHARE` of
/// `min_angle`. Angles hide changes of slope there: from 88° to 70° is only 18°, but a tenth of the slope.
const NEAR_VERTICAL: f64 = 86.0;
/// Low enough to keep the foot of the opening drop in `web0_reduced.csv`.
const NEAR_VERTICAL_ANGLE_SHARE: f64 = 0.7;
/// Only a vertex that turns by this share of `min_angle` is examined. It is below the least share that can pass,
/// because the true corner near a vertex may turn more than the vertex does.
const SHORTLIST_ANGLE_SHARE: f64 = 0.6;
/// Where the curve turns by less than this share of `min_angle` it is straight, which separates two knees.
/// It is low, so that the shoulder of one bend is not taken for a straight stretch.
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

/// How far the taut curve may stray, as a share of the highest miss ratio, for each unit of `min_gain`. By default that
/// is 0.006, a little more than rounding to two decimals can move a ratio.
pub(in crate::knee) const SLACK_PER_GAIN: f64 = 0.24;
/// Pulling a curve taut shortens its drops, so this share of `min_gain` is enough.
const GAIN_SHARE_WHEN_TAUT: f64 = 0.85;
/// A drop must also be this share of `min_gain` of the highest miss ratio, so a curve that hardly falls has no knees.
const GAIN_SHARE_OF_HIGHEST: f64 = 0.6;
/// A bend that only the longer arms see must end a drop of this many times the least.
const GAINS_PER_WIDE_BEND: f64 = 3.0;
/// A cliff at the end has no floor to turn onto. It must be this many times as steep as the way to it, and this steep.
const END_CLIFF_CONTRAST: f64 = 10.0;
const END_CLIFF_SLOPE: f64 = 2.0;
/// A drop must be this many standard deviations of the noise, so that noise alone does not make one.
const GAIN_PER_NOISE: f64 = 6.0;
/// A smooth elbow before the first cliff must end a drop of this many times `min_gain`.
const GAINS_PER_ELBOW: f64 = 8.0;
/// A fall that is wider than this may hold such an elbow before the step that ends it.
const LONG_FALL: f64 = 0.25;

/// How densely the curve between two knees is searched for a straight stretch. Fewer probes could all land on the feet
/// of an even staircase. The upper limit bounds the time.
const PROBES_PER_ARM: f64 = 2.0;
const MIN_PROBES: u32 = 8;
const MAX_PROBES: u32 = 200;

/// The descent, simplified. The flat tail beyond the frame is one line, however long it is.
pub(in crate::knee) fn vertices(descent: &Descent, options: &KneeOptions) -> Vec<usize> {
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
    /// Whether it is a sharp corner at the end of a long fall, which no smooth elbow has.
    is_step: bool,
}

struct Search<'a> {
    descent: &'a Descent,
    options: &'a KneeOptions,
    /// In order of size.
    found: Vec<Found>,
}

pub(in crate::knee) fn knees(descent: &Descent, vertices: &[usize], options: &KneeOptions) -> Candidates {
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
    search.place(&mut candidates);
    if let Some((row, drop)) = search.end_cliff(vertices) {
        candidates.0.push(Candidate { worth: Some(drop), ..Candidate::at(row) });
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
        let least = self.options.min_gain * (GAIN_SHARE_OF_HIGHEST * self.descent.highest).max(GAIN_SHARE_WHEN_TAUT);
        least.max(GAIN_PER_NOISE * self.descent.noise)
    }

    fn judge(&self, vertex: usize, arm: f64) -> Result<Found, Filter> {
        let since = self.previous_floor(vertex);
        if self.is_bend_taken(vertex, arm) {
            return Err(Filter::Same);
        }
        let corner = match arm {
            SHORTEST_ARM => self.descent.corner(vertex, arm, since),
            _ if self.descent.is_crisp(vertex) => vertex,
            _ => self.descent.middle_of_bend(vertex, arm, since),
        };
        let turn = self.turn(corner, arm);
        if !self.is_sharp(turn) {
            return Err(Filter::Shallow);
        }
        let cliff = self.descent.cliff(corner, turn, since);
        if cliff.gain < self.min_gain() * if arm > SHORTEST_ARM { GAINS_PER_WIDE_BEND } else { 1.0 } {
            return Err(Filter::Small);
        }
        if turn.arriving < self.options.min_angle + EXTRA_ANGLE_BEFORE_RISE && self.descent.rises_after(corner, arm) {
            return Err(Filter::Shallow);
        }
        // A lone smooth bend has no corner of its own; its elbow is where it bulges most.
        let is_elbow = arm > SHORTEST_ARM && cliff.top == 0 && self.found.is_empty();
        let floor = if is_elbow {
            self.descent.middle_of_bend(corner, WHOLE_CURVE_ARM, 0)
        } else {
            self.descent.floor(corner, cliff)
        };
        if self.descent.room_after(floor) < MIN_ROOM {
            return Err(Filter::End);
        }
        if self.is_bend_taken(corner, arm) || self.found.iter().any(|found| found.floor == floor) {
            return Err(Filter::Same);
        }
        let is_step: bool = arm == SHORTEST_ARM && self.descent.across(cliff.top, corner) > LONG_FALL;
        Ok(Found { top: cliff.top, corner, floor, is_step })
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
        let end = if first.is_step || self.descent.rises_after(first.corner, SHORTEST_ARM) && first.top == 0 {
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

    /// The foot and the height of a cliff that the curve ends on, as that of a loop does.
    fn end_cliff(&self, vertices: &[usize]) -> Option<(usize, f64)> {
        let descent = self.descent;
        let y: &[f64] = descent.points().y;
        let last = y.len() - 1;
        let foot = y.partition_point(|&level| level > y[last]);
        let since = self.previous_floor(y.len());
        if descent.room_after(foot) >= MIN_ROOM || (since > 0 && descent.room_after(since) < MIN_SPACING) {
            return None;
        }
        let slope = |from: usize, to: usize| (y[from] - y[to]) / descent.across(from, to);
        let is_cliff = |&top: &usize| {
            (since + 1..foot).contains(&top)
                && slope(top, foot) >= END_CLIFF_SLOPE.max(END_CLIFF_CONTRAST * slope(since, top))
                && y[top] - y[foot] >= self.min_gain()
        };
        vertices.iter().copied().rfind(is_cliff).map(|top| (foot, y[top] - y[foot]))
    }

    /// Gives each knee its final place and its stretch, now that the falls before and after it are known.
    fn place(&self, candidates: &mut Candidates) {
        let mut alive: Vec<&mut Candidate> = candidates.alive().collect();
        alive.sort_by_key(|candidate| candidate.settled);
        let found_at = |row: usize| self.found.iter().find(|found| found.floor == row);
        let top_of = |row: usize| match found_at(row) {
            Some(found) if found.is_step => found.corner,
            found => found.map_or(0, |found| found.top),
        };
        let knees: Vec<usize> = alive.iter().map(|candidate| candidate.settled).collect();
        let mut since: usize = 0;
        for (index, candidate) in alive.into_iter().enumerate() {
            let knee: usize = knees[index];
            let end: usize =
                knees.get(index + 1).map_or(self.descent.points().last(), |&next| top_of(next).min(next - 1)).max(knee);
            let top: usize = found_at(knee).map_or(0, |found| found.top).max(since).min(knee);
            let is_step: bool = found_at(knee).is_some_and(|found| found.is_step);
            let [from, knee, to] = Fall { descent: self.descent, top, knee, end, is_step }.stretch();
            (candidate.settled, candidate.stretch) = (knee, Some([from, to]));
            since = knee;
        }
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

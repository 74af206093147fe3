//! The best miss ratio reached so far, as a path to walk along: its angles, its drops and its floors.
//!
//! The curve's height is 1. So is the width of its frame: the part before the flat tail, and a margin. Angles are in
//! degrees below the level. The thresholds come from trial.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use super::geometry::{Points, larger};
use super::shape::Shape;

/// The shortest length of path, on each side of a point, over which its turn is measured.
pub(super) const SHORTEST_ARM: f64 = 0.04;

/// The flat tail starts where the curve is this close to its lowest value.
const TAIL: f64 = 0.005;
/// The frame's width, as a multiple of the part before the tail. So a longer tail changes no angle.
const FRAME_PER_DESCENT: f64 = 1.25;
/// One point this far below neighbours that are this close is a bad sample, which must not hide later cliffs.
const STRAY_DEPTH: f64 = 0.05;
const STRAY_WIDTH: f64 = 0.005;
/// A rise above the best ratio so far is a hump from this height on.
const MIN_HUMP: f64 = 0.004;

// What the tests above allow for noise, in standard deviations.
const TAIL_PER_NOISE: f64 = 4.0;
const STRAY_PER_NOISE: f64 = 6.0;
const HUMP_PER_NOISE: f64 = 5.0;

/// A cliff reaches back for as long as the path is steeper than its floor by this share of the turn at its foot.
/// With less, the steps of a rounded curve join the cliff. With more, a cliff that starts gently is cut short.
const CLIFF_ANGLE_SHARE: f64 = 0.3;
/// Keeps the tangent of a vertical drop finite.
const MAX_SLOPE_ANGLE: f64 = 89.0;
/// A level stretch this long separates two cliffs. It grows with the arm, by `MAX_LEDGE_FACTOR` at most.
const LEDGE: f64 = 0.015;
const MAX_LEDGE_FACTOR: f64 = 3.0;
/// The width over which the slope before a hump is measured.
const TREND_WIDTH: f64 = 0.1;

/// A corner is crisp if, over a tenth of the shortest arm, the path arrives steeper than 70° (a slope of 2.7) and
/// leaves flatter than 22° (0.4). Its knee is then not moved, since the slope after it is no tail of the cliff.
const CRISP_ARM: f64 = 0.004;
const CRISP_ARRIVING: f64 = 70.0;
const CRISP_LEAVING: f64 = 22.0;
/// A cliff that ends steeper than this (a slope of 19) is a wall, with no tail to follow. With a stricter limit,
/// the knee of a coarse cliff slides along the slope after it.
const WALL_ANGLE: f64 = 87.0;

/// A knee may move right from its corner, to reach the floor, by this share of its cliff's width: a wide cliff has a
/// long tail. At 0.7 a knee follows the tail so far that a coarser copy often puts it elsewhere.
const SETTLING_PER_CLIFF_WIDTH: f64 = 0.3;
/// The limit on that move, and the tighter one after a wall or at an opening elbow.
const MAX_SETTLING: f64 = 0.03;
const MAX_SETTLING_WITHOUT_TAIL: f64 = 0.01;
/// The floor is reached when this share of the drop is left, or this many standard deviations of the noise.
const LEFT_AT_FLOOR: f64 = 0.01;
const NOISE_AT_FLOOR: f64 = 1.5;
/// The search for the floor starts this many standard deviations of the noise above the corner.
const CORNER_PER_NOISE: f64 = 3.0;
/// The floor's line is fitted over at least this many steps, where the curve has them.
const MIN_FLOOR_POINTS: usize = 4;

/// A smooth bend's middle is taken over the points that lie within this share of its depth.
const BULGE_BAND: f64 = 0.05;

/// Another detector's candidate is on a cliff while the path ahead is steeper than this, and slides down it.
const ON_CLIFF_ANGLE: f64 = 55.0;
/// It then goes on to the floor only if the path flattens there by this much.
const MIN_FOOT_FLATTENING: f64 = 20.0;

/// A position on the path is its distance across plus its distance down, which noise does not lengthen.
pub(super) struct Descent {
    pub(super) shape: Rc<Shape>,
    x: Vec<f64>,
    y: Vec<f64>,
    pub(super) noise: f64,
    /// See [`Shape::highest`].
    pub(super) highest: f64,
}

/// The angles, in degrees below the level, at which the path comes to a point and leaves it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub(super) arriving: f64,
    pub(super) leaving: f64,
    arm: f64,
}

impl Turn {
    pub(super) fn flattening(self) -> f64 {
        self.arriving - self.leaving
    }
}

/// The steep stretch that ends at a knee.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cliff {
    pub(super) top: usize,
    /// Its height, less what the slope after it would have given anyway.
    pub(super) gain: f64,
}

impl Descent {
    pub(super) fn new(shape: Rc<Shape>) -> Self {
        let points: Points<'_> = shape.points();
        let mut lowest = f64::MAX;
        let is_stray = |row: usize| {
            (1..points.last()).contains(&row)
                && points.x[row + 1] - points.x[row - 1] < STRAY_WIDTH
                && points.y[row + 1].min(points.y[row - 1])
                    > points.y[row] + STRAY_DEPTH + STRAY_PER_NOISE * shape.noise
        };
        let y: Vec<f64> = (points.y.iter().enumerate())
            .map(|(row, &y)| {
                if y > lowest - STRAY_DEPTH || !is_stray(row) {
                    lowest = -larger(-y, -lowest);
                }
                lowest
            })
            .collect();
        // A taut string slopes by its slack along even the flattest tail.
        let tail = y.partition_point(|&y| y > lowest + shape.slack + TAIL.max(TAIL_PER_NOISE * shape.noise)).max(1);
        let stretch = 1.0 / (FRAME_PER_DESCENT * points.x[tail]);
        Self { x: points.x.iter().map(|x| x * stretch).collect(), y, noise: shape.noise, highest: shape.highest, shape }
    }

    pub(super) fn points(&self) -> Points<'_> {
        Points { x: &self.x, y: &self.y }
    }

    /// The last point inside the frame, or the first one beyond it.
    pub(super) fn frame_end(&self) -> usize {
        self.row_across(1.0)
    }

    pub(super) fn row_across(&self, x: f64) -> usize {
        self.x.partition_point(|&other| other < x).min(self.x.len() - 1)
    }

    pub(super) fn position(&self, row: usize) -> f64 {
        self.x[row] + (self.y[0] - self.y[row])
    }

    /// The first row at or after `position`.
    fn row_at(&self, position: f64) -> usize {
        let mut low: usize = 0;
        let mut high = self.x.len() - 1;
        while low < high {
            let middle = low.midpoint(high);
            if self.position(middle) < position { low = middle + 1 } else { high = middle }
        }
        low
    }

    fn point_at(&self, position: f64) -> [f64; 2] {
        let after = self.row_at(position).max(1);
        let from = self.position(after - 1);
        let to = self.position(after);
        let share = ((position - from) / (to - from).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        [&self.x, &self.y].map(|values| values[after - 1] + share * (values[after] - values[after - 1]))
    }

    pub(super) fn level_at(&self, x: f64) -> f64 {
        let after = self.row_across(x).max(1);
        let share = ((x - self.x[after - 1]) / (self.x[after] - self.x[after - 1])).clamp(0.0, 1.0);
        self.y[after - 1] + share * (self.y[after] - self.y[after - 1])
    }

    fn angle(&self, from: f64, to: f64) -> f64 {
        let [x0, y0] = self.point_at(from);
        let [x1, y1] = self.point_at(to);
        (y0 - y1).atan2(x1 - x0).to_degrees()
    }

    /// Looks `arm` each way from `position`, but not back past the row `since`.
    pub(super) fn turn(&self, position: f64, arm: f64, since: usize) -> Turn {
        let [start, end] = self.arms(position, arm, since);
        Turn { arriving: self.angle(start, position), leaving: self.angle(position, end), arm }
    }

    fn arms(&self, position: f64, arm: f64, since: usize) -> [f64; 2] {
        let frame = 1.0 + self.y[0] - self.y[self.y.len() - 1];
        [(position - arm).max(self.position(since)), (position + arm).min(frame.max(position + SHORTEST_ARM))]
    }

    /// The rows between the ends of the arms around `row`, and how far each lies below the chord between those ends.
    fn depths(&self, row: usize, arm: f64, since: usize) -> (Range<usize>, impl Fn(usize) -> f64) {
        let [start, end] = self.arms(self.position(row), arm, since);
        let [x0, y0] = self.point_at(start);
        let [x1, y1] = self.point_at(end);
        let rows = self.row_at(start).max(since + 1).min(row)..self.row_at(end).max(row + 1);
        (rows, move |row: usize| (self.x[row] - x0) * (y1 - y0) - (self.y[row] - y0) * (x1 - x0))
    }

    /// The row near `row` that lies furthest below the chord between the ends of its arms.
    pub(super) fn corner(&self, row: usize, arm: f64, since: usize) -> usize {
        let (rows, depth) = self.depths(row, arm, since);
        rows.fold((row, depth(row)), |best, row| if depth(row) > best.1 + 1e-12 { (row, depth(row)) } else { best }).0
    }

    /// The same for a smooth bend. Its deepest point jumps about with the least wiggle, so this is the middle of its
    /// deepest part.
    pub(super) fn middle_of_bend(&self, row: usize, arm: f64, since: usize) -> usize {
        let corner = self.corner(row, arm, since);
        let (rows, depth) = self.depths(row, arm, since);
        let level = depth(corner) * (1.0 - BULGE_BAND);
        let inner = rows.start.max(1)..rows.end.min(self.x.len() - 1);
        let (mass, moment) = inner.fold((0.0, 0.0), |(mass, moment), row| {
            let weight = (depth(row) - level).max(0.0) * self.across(row - 1, row + 1);
            (mass + weight, moment + weight * self.x[row])
        });
        if mass <= 0.0 || self.is_crisp(corner) {
            return corner;
        }
        let middle = moment / mass;
        let after = self.row_across(middle).max(1);
        if self.x[after] - middle > middle - self.x[after - 1] + 1e-12 { after - 1 } else { after }
    }

    /// The row furthest below the chord from the start to `end`, and the turn between the two.
    pub(super) fn bulge_before(&self, end: usize) -> Option<(usize, Turn)> {
        let depth = |row: usize| self.x[row] * (self.y[end] - self.y[0]) - (self.y[row] - self.y[0]) * self.x[end];
        let row = (1..end).max_by(|&a, &b| depth(a).total_cmp(&depth(b)))?;
        let arm = self.position(row);
        Some((row, Turn { arriving: self.angle(0.0, arm), leaving: self.angle(arm, self.position(end)), arm }))
    }

    /// How far the curve goes on after `row`.
    pub(super) fn room_after(&self, row: usize) -> f64 {
        self.x[self.x.len() - 1] - self.x[row]
    }

    pub(super) fn across(&self, from: usize, to: usize) -> f64 {
        self.x[to] - self.x[from]
    }

    /// How far the curve itself lies above the path.
    pub(super) fn excess(&self, row: usize) -> f64 {
        self.shape.points().y[row] - self.y[row]
    }

    /// Whether the curve climbs a hump after `row` before the path goes on down.
    pub(super) fn rises_after(&self, row: usize, arm: f64) -> bool {
        let end = self.row_at(self.position(row) + arm.max(2.0 * SHORTEST_ARM));
        (row..=end).any(|later| self.excess(later) > self.min_hump())
    }

    pub(super) fn min_hump(&self) -> f64 {
        MIN_HUMP + HUMP_PER_NOISE * self.noise
    }

    /// Walks back from `foot`, at most to `since`, for as long as the path is well steeper than it leaves.
    pub(super) fn cliff(&self, foot: usize, turn: Turn, since: usize) -> Cliff {
        let slope_of = |angle: f64| angle.clamp(0.0, MAX_SLOPE_ANGLE).to_radians().tan();
        let steep = slope_of(turn.leaving + CLIFF_ANGLE_SHARE * turn.flattening());
        let floor = slope_of(turn.leaving);
        let height = |row: usize, slope: f64| self.y[row] - self.y[foot] - slope * self.across(row, foot);
        let mut top = foot;
        let mut best: f64 = 0.0;
        for row in (since..foot).rev() {
            if height(row, steep) > best {
                top = row;
                best = height(row, steep);
            } else if self.across(row, top) > LEDGE * (turn.arm / SHORTEST_ARM).min(MAX_LEDGE_FACTOR) && top - row > 1 {
                break;
            }
        }
        // The far side of a hump only returns to the slope that the hump interrupted.
        let level_from = self.y.partition_point(|&y| y > self.y[top.saturating_sub(1)] + self.noise).clamp(since, top);
        let is_after_hump = (level_from..=top).any(|row| self.excess(row) > self.min_hump());
        let trend = {
            let before: f64 = (self.x[level_from] - TREND_WIDTH).max(self.x[since]);
            let earlier = (self.level_at(before) - self.y[level_from]) / (self.x[level_from] - before).max(1e-9);
            if level_from == since { floor.min(1.0) } else { earlier.min(floor).min(1.0) }
        };
        Cliff { top, gain: height(top, floor) - if is_after_hump { trend * self.across(level_from, top) } else { 0.0 } }
    }

    /// Whether the path turns level at this very point, with no rounding and no noise to doubt it.
    pub(super) fn is_crisp(&self, row: usize) -> bool {
        let turn = self.turn(self.position(row), CRISP_ARM, 0);
        self.noise == 0.0 && turn.arriving > CRISP_ARRIVING && turn.leaving < CRISP_LEAVING
    }

    /// From a corner, the first row that is as good as on the floor that follows it.
    pub(super) fn floor(&self, corner: usize, cliff: Cliff) -> usize {
        if self.is_crisp(corner) {
            return corner;
        }
        // A fall from the very start is an elbow, whose tail is no floor, and a slope that ends in a wall has no tail.
        let is_wall =
            self.noise == 0.0 && self.turn(self.position(corner), SHORTEST_ARM / 2.0, 0).arriving > WALL_ANGLE;
        let reach = (SETTLING_PER_CLIFF_WIDTH * self.across(cliff.top, corner)).min(if cliff.top == 0 || is_wall {
            MAX_SETTLING_WITHOUT_TAIL
        } else {
            MAX_SETTLING
        });
        let last = self.x.partition_point(|&x| x <= self.x[corner] + reach) - 1;
        let end = self.row_across(self.x[last] + reach.max(LEDGE)).max(last + MIN_FLOOR_POINTS).min(self.x.len() - 1);
        // The floor's line runs through the middle of each half of the stretch beyond that reach.
        let mean = |rows: RangeInclusive<usize>| {
            [&self.x[..], self.shape.points().y]
                .map(|values| values[rows.clone()].iter().sum::<f64>() / rows.clone().count() as f64)
        };
        let [x0, y0] = mean(last..=last.midpoint(end));
        let [x1, y1] = mean(last.midpoint(end)..=end);
        let slope: f64 = if x1 > x0 { ((y0 - y1) / (x1 - x0)).max(0.0) } else { 0.0 };
        let slack = (LEFT_AT_FLOOR * cliff.gain).max(NOISE_AT_FLOOR * self.noise);
        let is_down = |row: usize| self.y[row] <= (y0 + slope * (x0 - self.x[row])).max(self.y[last]) + slack;
        // Noise can put the corner on a low point that is already past the foot.
        let first = self
            .y
            .partition_point(|&y| y > self.y[corner] + CORNER_PER_NOISE * self.noise)
            .max(cliff.top + 1)
            .min(corner);
        (first..last).find(|&row| is_down(row)).unwrap_or(last)
    }

    /// Moves a point on a cliff, or near its foot, to the floor. Any other stays.
    pub(super) fn settle(&self, row: usize) -> usize {
        const STEP: f64 = SHORTEST_ARM / 2.0;
        let mut position = self.position(row);
        while self.angle(position, position + STEP) > ON_CLIFF_ANGLE {
            position += STEP / 2.0;
        }
        let corner = self.corner(self.row_at(position), SHORTEST_ARM, 0);
        let turn = self.turn(self.position(corner), SHORTEST_ARM, 0);
        if turn.flattening() < MIN_FOOT_FLATTENING {
            return self.row_at(position);
        }
        self.floor(corner, self.cliff(corner, turn, 0))
    }
}

//! The sizes that would serve as well as one of Bend's knees, and the best place among them.
//!
//! A fall ends in one of three ways. A cliff has a foot, which is nearly a point. A ramp falls in a straight line and
//! then rounds into a floor, and its knee is where it gets there. An elbow has no floor, so its knee is a trade.

use super::descent::Descent;

/// A fall that is narrower than this is a cliff, unless the curve starts with it.
const MIN_WIDTH: f64 = 0.1;
/// A ramp sags below its chord by at most this share of its height. A parabola's first half sags by 0.08.
const MAX_RAMP_SAG: f64 = 0.075;
/// A ramp rounds into its floor within this share of its own width.
const MAX_ROUNDING: f64 = 0.5;
/// The rest of the room after it must show the floor.
const MAX_SHARE_OF_ROOM: f64 = 0.8;
/// That floor has at most this share of the ramp's slope.
const MAX_FLOOR_SLOPE: f64 = 0.18;
/// A ramp has reached its floor when this share of its height is left.
const LEFT_AT_FLOOR: f64 = 0.012;
/// A size serves as well if it gives all but this share of what the knee gives.
const FORGONE: f64 = 0.03;
/// An elbow that sags below its chord by more than this share of its height is an L.
const L_SAG: f64 = 0.6;
/// The eye puts an L's knee before its deepest point, as if cache cost more. The surcharge grows with the sag beyond
/// that, so that a sampled copy of a curve does not jump to another knee.
const SURCHARGE_PER_SAG: f64 = 4.0;
const MAX_SURCHARGE: f64 = 0.5;

/// In rows: the fall from `top` to the knee, and the quiet stretch from there to `end`.
pub(super) struct Fall<'a> {
    pub(super) descent: &'a Descent,
    pub(super) top: usize,
    pub(super) knee: usize,
    pub(super) end: usize,
    /// Whether it is known to end in a sharp corner.
    pub(super) is_step: bool,
}

impl Fall<'_> {
    /// The rows of the smallest size that would serve, of the knee, and of the largest.
    pub(super) fn stretch(&self) -> [usize; 3] {
        let is_narrow: bool = self.top > 0 && self.descent.across(self.top, self.knee) < MIN_WIDTH;
        if is_narrow || self.knee == self.end || self.height(self.knee) <= 0.0 || self.descent.is_crisp(self.knee) {
            return self.around_foot(self.knee, self.knee);
        }
        match self.floor_of_ramp() {
            Some(foot) => self.around_foot(foot, self.end),
            None if self.is_step => self.around_foot(self.knee, self.knee),
            None => self.around_elbow(),
        }
    }

    fn height(&self, row: usize) -> f64 {
        self.descent.points().y[self.top] - self.descent.points().y[row]
    }

    fn slope_to(&self, row: usize) -> f64 {
        self.height(row) / self.descent.across(self.top, row)
    }

    /// What a cache gains over the top, less what its size costs at `price`.
    fn net_gain(&self, row: usize, price: f64) -> f64 {
        self.height(row) - price * self.descent.across(self.top, row)
    }

    /// How far the curve lies below its chord up to `row`, as a share of that chord's height.
    fn sag(&self, row: usize) -> f64 {
        let slope: f64 = self.slope_to(row);
        (self.top..row).map(|inner| self.net_gain(inner, slope)).fold(0.0, f64::max) / self.height(row)
    }

    /// `None` if the fall is not straight, or has no floor.
    fn floor_of_ramp(&self) -> Option<usize> {
        let points = self.descent.points();
        let room: f64 = self.descent.across(self.knee, self.end);
        let reach: f64 = (MAX_ROUNDING * self.descent.across(self.top, self.knee)).min(MAX_SHARE_OF_ROOM * room);
        let start: f64 = points.x[self.knee] + reach;
        let end: f64 = (start + reach).min(points.x[self.end]);
        let slope: f64 = (self.descent.level_at(start) - self.descent.level_at(end)) / (end - start);
        if self.sag(self.knee) > MAX_RAMP_SAG || slope > MAX_FLOOR_SLOPE * self.slope_to(self.knee) {
            return None;
        }
        let level: f64 = self.descent.level_at(start) + LEFT_AT_FLOOR * self.height(self.knee);
        (self.knee..self.end).find(|&row| points.y[row] <= level + slope * (start - points.x[row]))
    }

    /// The stretch goes as far to the right as it does to the left, but not past `limit`.
    fn around_foot(&self, foot: usize, limit: usize) -> [usize; 3] {
        let points = self.descent.points();
        let level: f64 = points.y[foot] + FORGONE * self.height(foot);
        let from: usize = points.y.partition_point(|&y| y > level).clamp(self.top, foot);
        let mirrored: f64 = points.x[foot] + self.descent.across(from, foot) * (1.0 + 1e-9);
        [from, foot, (points.x.partition_point(|&x| x <= mirrored) - 1).clamp(foot, limit)]
    }

    /// Cache is priced so that the whole fall just pays for itself. The stretch is where the net gain is near its best.
    fn around_elbow(&self) -> [usize; 3] {
        let end: usize = self.end.min(self.descent.frame_end()).max(self.knee);
        let surcharge: f64 = (SURCHARGE_PER_SAG * (self.sag(end) - L_SAG)).clamp(0.0, MAX_SURCHARGE);
        let price: f64 = self.slope_to(end) * (1.0 + surcharge);
        let gain = |row: usize| self.net_gain(row, price);
        let best: f64 = (self.top..=end).map(gain).fold(0.0, f64::max);
        let serves = |row: &usize| gain(*row) >= (1.0 - FORGONE) * best;
        let from: usize = (self.top + 1..=end).find(serves).unwrap_or(self.knee);
        let to: usize = (from..=end).rfind(serves).unwrap_or(from);
        let x: &[f64] = self.descent.points().x;
        let middle: f64 = x[self.top] + ((x[from] - x[self.top]) * (x[to] - x[self.top])).sqrt();
        let knee: usize =
            if surcharge > 0.0 { self.descent.row_across(middle - 1e-9).min(self.knee) } else { self.knee };
        [from.min(knee), knee, to.max(knee)]
    }
}

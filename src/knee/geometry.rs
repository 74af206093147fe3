//! Chords, distances, derivatives and hulls of a run of points.

use crate::curve::Curve;

/// Points with strictly rising `x`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Points<'a> {
    pub(super) x: &'a [f64],
    pub(super) y: &'a [f64],
}

/// The straight line between the two ends of a run.
#[derive(Clone, Copy)]
pub(super) struct Chord {
    x: f64,
    y: f64,
    width: f64,
    rise: f64,
    pub(super) slope: f64,
    intercept: f64,
    inverse_square_length: f64,
}

impl Chord {
    #[inline]
    pub(super) fn at(&self, x: f64) -> f64 {
        self.slope * x + self.intercept
    }

    pub(super) fn length(&self) -> f64 {
        self.width.hypot(self.rise)
    }

    /// To the chord as a finite segment. Free of branches, so that loops over it vectorise.
    #[inline]
    pub(super) fn square_distance(&self, x: f64, y: f64) -> f64 {
        let dx = x - self.x;
        let dy = y - self.y;
        let across = dx * self.rise - dy * self.width;
        let along = dx * self.width + dy * self.rise;
        let beyond = larger(larger(-along, along - (self.width * self.width + self.rise * self.rise)), 0.0);
        (across * across + beyond * beyond) * self.inverse_square_length
    }
}

/// `f64::max` without its care for NaN, which keeps it from vectorising.
#[inline]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl<'a> Points<'a> {
    pub(super) fn of(curve: &'a Curve) -> Self {
        Self { x: curve.sizes(), y: curve.miss_ratios() }
    }

    pub(super) fn len(self) -> usize {
        self.x.len()
    }

    pub(super) fn last(self) -> usize {
        self.x.len() - 1
    }

    /// Both ends are included.
    pub(super) fn span(self, first: usize, last: usize) -> Self {
        Self { x: &self.x[first..=last], y: &self.y[first..=last] }
    }

    pub(super) fn iter(self) -> impl Iterator<Item = (f64, f64)> + 'a {
        self.x.iter().copied().zip(self.y.iter().copied())
    }

    pub(super) fn width(self) -> f64 {
        self.x[self.last()] - self.x[0]
    }

    pub(super) fn chord(self) -> Chord {
        let x = self.x[0];
        let y = self.y[0];
        let width = self.width();
        let rise = self.y[self.last()] - self.y[0];
        let slope = rise / width;
        Chord {
            x,
            y,
            width,
            rise,
            slope,
            intercept: y - slope * x,
            inverse_square_length: 1.0 / (width * width + rise * rise),
        }
    }

    pub(super) fn distance_sum(self) -> f64 {
        let chord = self.chord();
        self.iter().map(|(x, y)| chord.square_distance(x, y).sqrt()).sum()
    }

    /// The interior point furthest from the chord, and its distance. The first wins a near tie.
    pub(super) fn furthest(self) -> (usize, f64) {
        const BLOCK: usize = 256;
        const NEAR_SQUARED: f64 = (1.0 - NEAR) * (1.0 - NEAR);
        let chord = self.chord();
        let inner: Self = self.span(1, self.last() - 1);
        let block_highest = |start: usize| {
            let block: Points<'_> = inner.span(start, inner.last().min(start + BLOCK - 1));
            let (xs, x_rest) = block.x.as_chunks::<8>();
            let (ys, y_rest) = block.y.as_chunks::<8>();
            let mut lanes: [f64; 8] = [0.0; 8];
            for (x, y) in xs.iter().zip(ys) {
                lanes = std::array::from_fn(|lane| larger(chord.square_distance(x[lane], y[lane]), lanes[lane]));
            }
            x_rest.iter().zip(y_rest).map(|(&x, &y)| chord.square_distance(x, y)).chain(lanes).fold(0.0, larger)
        };
        // The winner lies in or after the last block that beat all before it by more than a near tie.
        let mut highest: f64 = 0.0;
        let mut from: usize = 0;
        for start in (0..inner.len()).step_by(BLOCK) {
            let found = block_highest(start);
            from = if found * NEAR_SQUARED > highest { start } else { from };
            highest = larger(found, highest);
        }
        let offset = inner
            .span(from, inner.last())
            .iter()
            .position(|(x, y)| chord.square_distance(x, y) >= highest * NEAR_SQUARED)
            .unwrap_or(0);
        (1 + from + offset, highest.sqrt())
    }

    /// Twice the area of the triangle at `middle`; positive where the curve bends upward, as at a knee.
    pub(super) fn bend(self, before: usize, middle: usize, after: usize) -> f64 {
        (self.x[middle] - self.x[before]) * (self.y[after] - self.y[before])
            - (self.y[middle] - self.y[before]) * (self.x[after] - self.x[before])
    }

    /// The first and second derivative of the parabola through each point and its neighbours.
    /// Needs three points.
    pub(super) fn derivatives(self) -> Vec<[f64; 2]> {
        (0..self.len())
            .map(|point| {
                let middle = point.clamp(1, self.last() - 1);
                let h1 = self.x[middle] - self.x[middle - 1];
                let h2 = self.x[middle + 1] - self.x[middle];
                let s1 = (self.y[middle] - self.y[middle - 1]) / h1;
                let s2 = (self.y[middle + 1] - self.y[middle]) / h2;
                let second = 2.0 * (s2 - s1) / (h1 + h2);
                [(h2 * s1 + h1 * s2) / (h1 + h2) + second * (self.x[point] - self.x[middle]), second]
            })
            .collect()
    }

    /// The vertices of the lower convex hull, without collinear points.
    pub(super) fn lower_hull(self) -> Vec<usize> {
        let mut hull: Vec<usize> = Vec::new();
        for point in 0..self.len() {
            while let [.., before, middle] = hull[..]
                && self.bend(before, middle, point) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull
    }
}

/// The share by which two scores may differ and still tie.
const NEAR: f64 = 1e-9;

/// The first of the scores that is highest, to within rounding.
pub(super) fn highest(scores: impl IntoIterator<Item = (usize, f64)>) -> Option<usize> {
    let scores: Vec<(usize, f64)> = scores.into_iter().collect();
    let top = scores.iter().map(|&(_, score)| score).reduce(f64::max)?;
    scores.into_iter().find(|&(_, score)| score == top || score >= top - NEAR * top.abs()).map(|(index, _)| index)
}

/// The first of the scores that is exactly least.
pub(super) fn lowest(scores: impl IntoIterator<Item = (usize, f64)>) -> Option<usize> {
    scores.into_iter().reduce(|best, next| if next.1 < best.1 { next } else { best }).map(|(index, _)| index)
}

pub(super) fn extent(values: &[f64]) -> (f64, f64) {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut negated_lows: [f64; 8] = [f64::MIN; 8];
    let mut highs: [f64; 8] = [f64::MIN; 8];
    for chunk in chunks {
        negated_lows = std::array::from_fn(|lane| larger(-chunk[lane], negated_lows[lane]));
        highs = std::array::from_fn(|lane| larger(chunk[lane], highs[lane]));
    }
    (
        -rest.iter().map(|value| -value).chain(negated_lows).fold(f64::MIN, larger),
        rest.iter().copied().chain(highs).fold(f64::MIN, larger),
    )
}

/// Scaled to run from 0 to 1. A constant becomes 0.
pub(super) fn unit_scaled(values: &[f64]) -> Vec<f64> {
    let (low, high) = extent(values);
    values.iter().map(|value| if high > low { (value - low) / (high - low) } else { 0.0 }).collect()
}

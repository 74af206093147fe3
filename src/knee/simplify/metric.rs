//! What it costs to replace a stretch of points by its chord.

use crate::base::named::named_enum;
use crate::knee::geometry::{Points, larger};

const EPSILON: f64 = 1e-16;

named_enum! {
    pub(crate) enum Metric {
        Smape = "smape", "SMAPE", "Symmetric mean absolute percentage error";
        Rpd = "rpd", "RPD", "Relative percentage difference";
        Rmsle = "rmsle", "RMSLE", "Root mean squared logarithmic error";
        Rmspe = "rmspe", "RMSPE", "Root mean squared percentage error";
        Distance = "distance", "Distance", "The distance from the chord, as in the original RDP";
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::knee) enum Weighting {
    ByPoint,
    /// Each point counts for the width around it, so the density of points does not matter.
    ByWidth,
}

impl Weighting {
    /// Stops early once the sum has reached `enough`. Terms must not be negative.
    #[inline]
    pub(super) fn sum(self, points: Points<'_>, enough: f64, term: impl Fn(f64, f64) -> f64) -> f64 {
        const BLOCK: usize = 128;
        let last = points.last();
        let mut sum = if self == Self::ByPoint {
            term(points.x[0], points.y[0]) + term(points.x[last], points.y[last])
        } else {
            0.0
        };
        let mut terms: [f64; BLOCK] = [0.0; BLOCK];
        for start in (1..last).step_by(BLOCK) {
            let count = BLOCK.min(last - start);
            let x = &points.x[start - 1..=start + count];
            let y = &points.y[start..start + count];
            let terms = &mut terms[..count];
            for index in 0..count {
                terms[index] = term(x[index + 1], y[index])
                    * if self == Self::ByPoint { 1.0 } else { 0.5 * (x[index + 2] - x[index]) };
            }
            let (chunks, rest) = terms.as_chunks::<8>();
            let lanes: [f64; 8] =
                chunks.iter().fold([0.0; 8], |lanes, chunk| std::array::from_fn(|lane| lanes[lane] + chunk[lane]));
            sum += lanes.iter().chain(rest).sum::<f64>();
            if sum >= enough {
                break;
            }
        }
        sum
    }

    pub(in crate::knee) fn mass(self, points: Points<'_>) -> f64 {
        if self == Self::ByPoint { points.len() as f64 } else { points.width() }
    }
}

impl Metric {
    pub(in crate::knee) fn sum(self, points: Points<'_>, weights: Weighting, enough: f64) -> f64 {
        let chord = points.chord();
        match self {
            Self::Smape => weights
                .sum(points, enough, |x, y| 2.0 * (chord.at(x) - y).abs() / (y.abs() + chord.at(x).abs() + EPSILON)),
            Self::Rpd => {
                weights.sum(points, enough, |x, y| ((y - chord.at(x)) / (larger(y, chord.at(x)) + EPSILON)).abs())
            }
            Self::Rmsle => weights.sum(points, enough, |x, y| ((1.0 + y) / (1.0 + chord.at(x))).ln().powi(2)),
            Self::Rmspe => weights.sum(points, enough, |x, y| ((y - chord.at(x)) / (y + EPSILON)).powi(2)),
            Self::Distance => weights.sum(points, enough, |x, y| chord.square_distance(x, y)),
        }
    }

    fn is_root_mean_square(self) -> bool {
        !matches!(self, Self::Smape | Self::Rpd)
    }

    pub(in crate::knee) fn mean(self, sum: f64, mass: f64) -> f64 {
        if self.is_root_mean_square() { (sum / mass).sqrt() } else { sum / mass }
    }

    /// The sum at which the cost of the stretch is `threshold`.
    pub(super) fn sum_for(self, points: Points<'_>, weights: Weighting, threshold: f64) -> f64 {
        weights.mass(points) * if self.is_root_mean_square() { threshold * threshold } else { threshold }
    }

    /// Whether the cost of the stretch is at least `threshold`.
    pub(in crate::knee) fn reaches(self, points: Points<'_>, weights: Weighting, threshold: f64) -> bool {
        let enough: f64 = self.sum_for(points, weights, threshold);
        self.sum(points, weights, enough) >= enough
    }
}

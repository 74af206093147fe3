//! A curve freed of its units and of most of its noise.

use super::geometry::{Points, extent};
use super::rounding::undo_rounding;
use super::taut::pull_taut;
use crate::curve::{Curve, SizeAxis};

/// Added to every `y`. Relative error metrics divide by `y`, and near 0 they would magnify rounding errors.
const LIFT: f64 = 0.1;
/// Coordinates lie on this grid, so that a change of unit gives the very same numbers and the same ties.
const GRID: f64 = 1.0 / (1u64 << 40) as f64;
/// Smoothing stops at this much noise, or at this share of the points to each side.
const TOLERATED_NOISE: f64 = 0.0005;
const MAX_SMOOTHING: f64 = 0.003;

/// `x` runs from 0 to 1, and `y` spans 1.
pub(super) struct Shape {
    /// The row of the curve that the first point stands for.
    pub(super) first_row: usize,
    x: Vec<f64>,
    y: Vec<f64>,
    /// The standard deviation of the noise that is left in `y`.
    pub(super) noise: f64,
    /// The highest miss ratio, in the unit of `y`. It is far above 1 for a curve that hardly falls.
    pub(super) highest: f64,
    /// How far `y` may have been moved by pulling it taut.
    pub(super) slack: f64,
}

impl Shape {
    /// `None` for a curve too short or too flat to have a knee.
    pub(super) fn new(curve: &Curve, axis: SizeAxis) -> Option<Self> {
        let first_row = axis.first_row(curve);
        let sizes: &[f64] = &curve.sizes()[first_row..];
        let ratios: &[f64] = &curve.miss_ratios()[first_row..];
        let (low, high) = extent(ratios);
        if sizes.len() < 3 || high - low <= 1e-9 * high.abs() {
            return None;
        }
        let start = axis.place(sizes[0]);
        let across = 1.0 / (axis.place(sizes[sizes.len() - 1]) - start);
        let down = 1.0 / (high - low);
        if !across.is_finite() || !down.is_finite() {
            return None;
        }
        let mut x: Vec<f64> = match axis {
            SizeAxis::Linear => sizes.iter().map(|size| on_grid((size - start) * across)).collect(),
            SizeAxis::Log => sizes.iter().map(|size| on_grid((size.log10() - start) * across)).collect(),
        };
        for point in 1..x.len() {
            if x[point] <= x[point - 1] {
                x[point] = x[point - 1] + GRID;
            }
        }
        let mut y: Vec<f64> = ratios.iter().map(|ratio| on_grid((ratio - low) * down) + LIFT).collect();
        let noise = noise_of(&y);
        if noise == 0.0 {
            undo_rounding(&x, &mut y);
        }
        let reach = ((noise / TOLERATED_NOISE).powi(2) / 2.0).min(MAX_SMOOTHING * y.len() as f64) as usize;
        let y: Vec<f64> = if reach > 0 { moving_mean(&y, reach) } else { y };
        Some(Self { first_row, highest: high * down, slack: 0.0, x, y, noise: noise / ((2 * reach + 1) as f64).sqrt() })
    }

    /// With every wiggle within `slack` straightened. That is a share of the highest miss ratio.
    pub(super) fn taut(&self, slack: f64) -> Self {
        let mut taut = Self { slack: on_grid(slack * self.highest), x: self.x.clone(), y: self.y.clone(), ..*self };
        pull_taut(&taut.x, &mut taut.y, taut.slack);
        taut
    }

    pub(super) fn points(&self) -> Points<'_> {
        Points { x: &self.x, y: &self.y }
    }
}

/// Rounds to a multiple of `GRID`, by adding and subtracting a number so large that the lower bits are lost.
#[inline]
fn on_grid(value: f64) -> f64 {
    const LARGE: f64 = GRID / f64::EPSILON;
    (value + LARGE) - LARGE
}

/// Estimates the noise's standard deviation from the median second difference, which cliffs do not disturb. It is 0 for
/// a curve that seldom changes direction.
fn noise_of(y: &[f64]) -> f64 {
    const SAMPLES: usize = 1000;
    const MEDIAN_PER_DEVIATION: f64 = 1.652;
    let triples = || y.array_windows::<3>().step_by((y.len() / SAMPLES) | 1);
    let mut jitters: Vec<f64> = triples().map(|[a, b, c]| (a - 2.0 * b + c).abs()).collect();
    let reversals = triples().filter(|[a, b, c]| (b - a) * (c - b) < 0.0).count();
    if jitters.len() < 20 || reversals * 6 < jitters.len() {
        return 0.0;
    }
    let middle = jitters.len() / 2;
    *jitters.select_nth_unstable_by(middle, f64::total_cmp).1 / MEDIAN_PER_DEVIATION
}

fn moving_mean(y: &[f64], reach: usize) -> Vec<f64> {
    let mut sum: f64 = y[..reach].iter().sum();
    (0..y.len())
        .map(|point| {
            sum += y.get(point + reach).unwrap_or(&0.0) - point.checked_sub(reach + 1).map_or(0.0, |left| y[left]);
            sum / ((point + reach).min(y.len() - 1) + 1 - point.saturating_sub(reach)) as f64
        })
        .collect()
}

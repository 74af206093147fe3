//! Piecewise cubics through points, each kind given by its slopes at them.

use nalgebra::{DMatrix, DVector};

pub(super) struct Cubic {
    x: Vec<f64>,
    y: Vec<f64>,
    pub(super) slopes: Vec<f64>,
}

/// The width and the slope of each interval.
fn intervals(x: &[f64], y: &[f64]) -> (Vec<f64>, Vec<f64>) {
    (1..x.len()).map(|end| (x[end] - x[end - 1], (y[end] - y[end - 1]) / (x[end] - x[end - 1]))).unzip()
}

impl Cubic {
    /// Fritsch and Carlson's slopes, which never overshoot. `x` must rise, and have two values or more.
    pub(super) fn pchip(x: Vec<f64>, y: Vec<f64>) -> Self {
        let (h, d) = intervals(&x, &y);
        let last = x.len() - 1;
        let at_end = |outer: usize, inner: usize| {
            let slope = ((2.0 * h[outer] + h[inner]) * d[outer] - h[outer] * d[inner]) / (h[outer] + h[inner]);
            if slope * d[outer] <= 0.0 {
                0.0
            } else if d[outer] * d[inner] <= 0.0 && slope.abs() > 3.0 * d[outer].abs() {
                3.0 * d[outer]
            } else {
                slope
            }
        };
        let slope = |point: usize| match point {
            _ if last == 1 => d[0],
            0 => at_end(0, 1),
            _ if point == last => at_end(last - 1, last - 2),
            _ if d[point - 1] * d[point] <= 0.0 => 0.0,
            _ => {
                3.0 * (h[point - 1] + h[point])
                    / ((2.0 * h[point] + h[point - 1]) / d[point - 1] + (h[point] + 2.0 * h[point - 1]) / d[point])
            }
        };
        Self { slopes: (0..=last).map(slope).collect(), x, y }
    }

    /// With no curvature at the ends if `is_natural`, and otherwise one cubic across each pair of end intervals.
    pub(super) fn spline(x: Vec<f64>, y: Vec<f64>, is_natural: bool) -> Self {
        let (h, d) = intervals(&x, &y);
        let last = x.len() - 1;
        let mut system: DMatrix<f64> = DMatrix::zeros(x.len(), x.len());
        let mut right: DVector<f64> = DVector::zeros(x.len());
        for point in 1..last {
            let before = h[point - 1];
            let after = h[point];
            system[(point, point - 1)] = after;
            system[(point, point)] = 2.0 * (before + after);
            system[(point, point + 1)] = before;
            right[point] = 3.0 * (after * d[point - 1] + before * d[point]);
        }
        for (end, next, outer, inner) in [(0, 1, 0, 1), (last, last - 1, last - 1, last.saturating_sub(2))] {
            (system[(end, end)], system[(end, next)], right[end]) = match last {
                _ if is_natural || last == 1 => (2.0, 1.0, 3.0 * d[outer]),
                // Three points give their parabola.
                2 => (1.0, 1.0, 2.0 * d[outer]),
                _ => (
                    h[inner],
                    h[outer] + h[inner],
                    ((3.0 * h[outer] + 2.0 * h[inner]) * h[inner] * d[outer] + h[outer] * h[outer] * d[inner])
                        / (h[outer] + h[inner]),
                ),
            };
        }
        Self {
            slopes: system.lu().solve(&right).map_or_else(|| vec![0.0; x.len()], |slopes| slopes.as_slice().to_vec()),
            x,
            y,
        }
    }

    pub(super) fn at(&self, x: f64) -> f64 {
        let end = self.x.partition_point(|&other| other < x).clamp(1, self.x.len() - 1);
        let width = self.x[end] - self.x[end - 1];
        let rise = self.y[end] - self.y[end - 1];
        let t = (x - self.x[end - 1]) / width;
        self.y[end - 1]
            + t * rise
            + t * (1.0 - t)
                * ((1.0 - t) * (self.slopes[end - 1] * width - rise) - t * (self.slopes[end] * width - rise))
    }
}

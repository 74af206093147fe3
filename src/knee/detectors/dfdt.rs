//! Dynamic first-derivative thresholding.

use crate::knee::KneeOptions;
use crate::knee::geometry::{Points, lowest};

pub(super) fn knee(points: Points<'_>, _: &KneeOptions) -> Option<usize> {
    let slopes: Vec<f64> = points.derivatives().into_iter().map(|[slope, _]| slope).collect();
    let mut cut: usize = 0;
    let mut previous: usize = 0;
    loop {
        let threshold = isodata(&slopes[cut..]);
        let knee = lowest((cut + 1..points.last()).map(|point| (point, (slopes[point] - threshold).abs())))?;
        cut = knee.div_ceil(2);
        if knee <= previous || points.len() - cut <= 2 {
            return Some(knee);
        }
        previous = knee;
    }
}

/// The value half-way between the means of the values below it and above it.
fn isodata(values: &[f64]) -> f64 {
    let mut threshold = values.iter().sum::<f64>() / values.len() as f64;
    for _ in 0..100 {
        let mut sums: [f64; 2] = [0.0; 2];
        let mut counts: [f64; 2] = [0.0; 2];
        for &value in values {
            sums[usize::from(value > threshold)] += value;
            counts[usize::from(value > threshold)] += 1.0;
        }
        if counts.contains(&0.0) {
            break;
        }
        let previous = std::mem::replace(&mut threshold, (sums[0] / counts[0] + sums[1] / counts[1]) / 2.0);
        if (threshold - previous).abs() < 1e-6 {
            break;
        }
    }
    threshold
}

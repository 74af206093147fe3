//! Kneedle (Satopää et al., 2011): peaks of the curve's difference from the diagonal.

use super::Method;
use super::orientation::Orientation;
use crate::knee::KneeOptions;
use crate::knee::filters::union;
use crate::knee::geometry::{Points, lowest, unit_scaled};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Relief {
    Peak,
    Valley,
    Other,
}

pub(super) fn highest_peak(points: Points<'_>, options: &KneeOptions) -> Option<usize> {
    let difference: Vec<f64> = difference(points, Orientation::of(points, options), options);
    lowest(peaks(&difference, options).into_iter().map(|peak| (peak, -difference[peak])))
}

pub(super) fn knees(points: Points<'_>, options: &KneeOptions) -> Vec<usize> {
    let of = |is_concave: bool| {
        let difference: Vec<f64> =
            difference(points, Orientation { is_concave, ..Orientation::of(points, options) }, options);
        if options.method == Method::KneedleAll {
            peaks(&difference, options)
        } else {
            confirmed_peaks(&difference, options)
        }
    };
    if options.is_kneeliverse() { union(&of(false), &of(true)) } else { of(false) }
}

fn difference(points: Points<'_>, orientation: Orientation, options: &KneeOptions) -> Vec<f64> {
    let tau = if options.is_kneeliverse() { options.tau } else { options.tau / 100.0 };
    let scaled = unit_scaled(points.x).into_iter().zip(unit_scaled(&smoothed(points, tau)));
    scaled
        .map(|(u, v)| match (orientation.is_rising, orientation.is_concave) {
            (false, false) => 1.0 - (u + v),
            (false, true) => u + v,
            (true, true) => v - u,
            (true, false) => (v - u).abs(),
        })
        .collect()
}

/// An exponential moving average for uneven spacing.
fn smoothed(points: Points<'_>, tau: f64) -> Vec<f64> {
    let mut mean: Vec<f64> = points.y.to_vec();
    for point in (1..points.len()).filter(|_| tau > 0.0) {
        let age = (points.x[point] - points.x[point - 1]) / tau;
        let weight = (-age).exp();
        let mean_weight = (1.0 - weight) / age;
        mean[point] = weight * mean[point - 1]
            + (1.0 - mean_weight) * points.y[point]
            + (mean_weight - weight) * points.y[point - 1];
    }
    mean
}

/// kneeliverse sees only strict peaks. We also take the first point of a level top.
fn relief(difference: &[f64], point: usize, options: &KneeOptions) -> Relief {
    let level: f64 = if options.is_kneeliverse() { 0.0 } else { 1e-9 };
    let here = difference[point];
    let before: Option<f64> =
        point.checked_sub(1).map(|before| difference[before]).filter(|before| (before - here).abs() > level);
    let after = || {
        difference[point + 1..].iter().copied().find(|after| options.is_kneeliverse() || (after - here).abs() > level)
    };
    match before.and_then(|before| Some((before, after()?))) {
        Some((before, after)) if here > before && here > after => Relief::Peak,
        Some((before, after)) if here < before && here < after => Relief::Valley,
        _ => Relief::Other,
    }
}

fn peaks(difference: &[f64], options: &KneeOptions) -> Vec<usize> {
    (0..difference.len()).filter(|&point| relief(difference, point, options) == Relief::Peak).collect()
}

/// The peaks after which the difference falls far enough before the next one.
fn confirmed_peaks(difference: &[f64], options: &KneeOptions) -> Vec<usize> {
    let mut knees: Vec<usize> = Vec::new();
    let mut pending: Option<usize> = None;
    let mut bar: f64 = 0.0;
    for (point, &here) in difference.iter().enumerate() {
        match relief(difference, point, options) {
            Relief::Peak => (pending, bar) = (Some(point), here - options.sensitivity / (difference.len() - 1) as f64),
            // kneeliverse moves the bar first, and so loses a fall that ends in a valley above 0.
            Relief::Valley if options.is_kneeliverse() => bar = 0.0,
            _ => {}
        }
        if here <= bar {
            knees.extend(pending.take());
        }
    }
    knees
}

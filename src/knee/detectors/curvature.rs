//! The point of greatest curvature, by derivatives or by Menger's circle.

use crate::knee::KneeOptions;
use crate::knee::geometry::{Points, highest};

pub(super) fn by_derivatives(points: Points<'_>, options: &KneeOptions) -> Option<usize> {
    let derivatives: Vec<[f64; 2]> = points.derivatives();
    sharpest(points, options, |point| {
        let [slope, second] = derivatives[point];
        let stretch = 1.0 + slope * slope;
        second / (stretch * stretch.sqrt())
    })
}

pub(super) fn by_circles(points: Points<'_>, options: &KneeOptions) -> Option<usize> {
    let square_side = |a: usize, b: usize| (points.x[a] - points.x[b]).powi(2) + (points.y[a] - points.y[b]).powi(2);
    sharpest(points, options, |point| {
        let before = point - 1;
        let after = point + 1;
        2.0 * points.bend(before, point, after)
            / (square_side(before, point) * square_side(point, after) * square_side(before, after)).sqrt()
    })
}

/// kneeliverse ignores the sign, and so picks the tops of cliffs too.
fn sharpest(points: Points<'_>, options: &KneeOptions, signed_curvature: impl Fn(usize) -> f64) -> Option<usize> {
    let interior = (1..points.last()).map(|point| (point, signed_curvature(point)));
    if options.is_kneeliverse() {
        highest(interior.map(|(point, curvature)| (point, curvature.abs())))
    } else {
        highest(interior.filter(|&(_, curvature)| curvature > 0.0))
    }
}

//! AutoElbow (Onumanyi et al., 2022).

use super::orientation::Orientation;
use crate::knee::KneeOptions;
use crate::knee::geometry::{Points, highest, unit_scaled};

pub(super) fn knee(points: Points<'_>, options: &KneeOptions) -> Option<usize> {
    let u: Vec<f64> = unit_scaled(points.x);
    let mut v: Vec<f64> = unit_scaled(points.y);
    if v.iter().all(|&v| v == 0.0) {
        return options.is_kneeliverse().then_some(0);
    }
    let Orientation { is_rising, is_concave } = Orientation::of(points, options);
    for point in 1..points.last() {
        if !options.is_kneeliverse() {
            v[point] = v[point].min(v[point - 1]);
        } else if if is_rising == is_concave { v[point] > v[point - 1] } else { v[point] < v[point - 1] } {
            v[point] = v[point + 1];
        }
    }
    let corner_u = f64::from(is_rising != is_concave);
    let corner_v = f64::from(is_concave);
    let score = |point: usize| {
        let from_opposite = (u[point] - (1.0 - corner_u)).powi(2) + (v[point] - (1.0 - corner_v)).powi(2);
        let from_corner = (u[point] - corner_u).powi(2) + 2.0 * (v[point] - corner_v).powi(2);
        if from_corner == 0.0 { 0.0 } else { from_opposite / from_corner }
    };
    let margin = usize::from(!options.is_kneeliverse());
    highest((margin..points.len() - margin).map(|point| (point, score(point))))
}

//! Which way a stretch of curve runs and bulges.

use crate::knee::KneeOptions;
use crate::knee::geometry::Points;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Orientation {
    pub(super) is_rising: bool,
    pub(super) is_concave: bool,
}

impl Orientation {
    /// On a miss-ratio curve only a convex bend is a knee. kneeliverse takes whichever way the stretch bulges.
    pub(super) fn of(points: Points<'_>, options: &KneeOptions) -> Self {
        let chord = points.chord();
        let bulge: f64 = points.iter().map(|(x, y)| y - chord.at(x)).sum();
        Self {
            is_rising: options.is_kneeliverse() && chord.slope > 0.0,
            is_concave: options.is_kneeliverse() && bulge > 0.0,
        }
    }
}

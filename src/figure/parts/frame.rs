//! The coordinate system of a plot of curves.

use super::axis::{Axis, Scale};
use super::painter::{Bounds, Place};
use crate::base::units::SizeUnit;
use crate::curve::{Curve, Outline, SizeAxis, StatedRatio, Values};

/// The coordinate system of a plot of curves: a linear or log axis of sizes, against miss or hit ratios. It turns a
/// curve's points into places on the plot. Sizes are in bytes wherever their unit allows, so that curves with different
/// block sizes can share a plot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub(crate) axis: SizeAxis,
    pub(crate) values: Values,
    /// Whether the ratios count bytes, and not requests.
    pub(crate) is_by_bytes: bool,
    /// Whether sizes are shares of each curve's footprint.
    pub(crate) is_relative: bool,
    /// The unit of the curve that the plot is about.
    pub(crate) unit: SizeUnit,
}

impl Frame {
    /// Miss ratios by requests.
    pub(crate) fn new(axis: SizeAxis, unit: SizeUnit) -> Self {
        Self { axis, values: Values::Miss, is_by_bytes: false, is_relative: false, unit }
    }

    /// Bytes, tokens and counts can share only a relative axis.
    pub(crate) fn admits(self, curve: &Curve) -> bool {
        self.is_relative || curve.unit().shares_axis_with(self.unit)
    }

    /// What one step of the curve's size is on the axis.
    pub(crate) fn step(self, curve: &Curve) -> f64 {
        if self.is_relative { curve.footprint().max(f64::MIN_POSITIVE).recip() } else { curve.unit().shown_each() }
    }

    pub(crate) fn x(self, curve: &Curve, size: f64) -> f64 {
        self.axis.place(size * self.step(curve))
    }

    pub(crate) fn size_at(self, curve: &Curve, x: f64) -> f64 {
        self.axis.size_at(x) / self.step(curve)
    }

    pub(crate) fn y(self, miss_ratio: f64) -> f64 {
        if self.values == Values::Hit { 1.0 - miss_ratio } else { miss_ratio }
    }

    /// As misses or as hits, whichever the plot shows.
    pub(crate) fn stated(self, misses: StatedRatio) -> StatedRatio {
        if self.values == Values::Hit { misses.as_hits() } else { misses }
    }

    pub(crate) fn point(self, curve: &Curve, row: usize) -> Place {
        let [size, miss_ratio] = curve.point(row.max(self.axis.first_row(curve)).min(curve.len() - 1));
        [self.x(curve, size).max(-300.0), self.y(miss_ratio)]
    }

    /// Where a size lies on the curve. It need not be one of the curve's own, as an imported label may not be.
    pub(crate) fn point_at(self, curve: &Curve, size: f64) -> Place {
        let [nearest_x, nearest_y] = self.point(curve, curve.nearest_row(size));
        let x = self.x(curve, size);
        let y = curve.miss_ratio_at(size).map_or(nearest_y, |ratio| self.y(ratio));
        [if x.is_finite() { x } else { nearest_x }, y]
    }

    /// The rows to draw across `columns` pixels from `left` to `right`.
    pub(crate) fn rows(self, curve: &Curve, outline: &Outline, [left, right]: [f64; 2], columns: usize) -> Vec<usize> {
        let edges = (0..=columns)
            .map(|column| self.size_at(curve, left + (right - left) * column as f64 / columns.max(1) as f64));
        outline.rows(curve, edges)
    }

    /// A log axis leaves out most of the small sizes at which the curve has hardly begun to fall.
    fn start_of(self, curve: &Curve) -> f64 {
        const MAX_EMPTY_FACTOR: f64 = 4.0;
        const HARDLY: f64 = 0.02;
        if self.axis == SizeAxis::Linear {
            return f64::MIN;
        }
        let ratios: &[f64] = curve.miss_ratios();
        let least_change: f64 = HARDLY * (ratios[0] - ratios[curve.last_row_of_interest()]).abs();
        // This runs in every frame, so a long curve is only looked at in steps that grow with its sizes.
        let rows = std::iter::successors(Some(1), |row: &usize| Some(row + 1 + row / 8));
        let level = rows.take_while(|&row| row < ratios.len() - 1 && (ratios[row] - ratios[0]).abs() <= least_change);
        level.last().map_or(f64::MIN, |row| self.x(curve, curve.sizes()[row] / MAX_EMPTY_FACTOR))
    }

    /// A view that holds the curves, with a margin.
    pub(crate) fn fit<'a>(self, curves: impl IntoIterator<Item = (&'a Curve, &'a Outline)>) -> Bounds {
        let mut bounds: Option<Bounds> = None;
        for (curve, outline) in curves {
            let last = curve.last_row_of_interest();
            let [low, high] = outline.extremes(curve, 0..last + 1);
            let start = self.start_of(curve);
            for [x, y] in [0, low, high, last].map(|row| self.point(curve, row)) {
                let x = x.max(start);
                let [min, max] = bounds.unwrap_or([[x, y]; 2]);
                bounds = Some([[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]);
            }
        }
        let [[left, bottom], [right, top]] = bounds.unwrap_or([[0.0; 2], [1.0; 2]]);
        // Starting at zero keeps proportions honest, unless that would squash the curve.
        let left = if self.axis == SizeAxis::Linear && left < 0.25 * right { 0.0 } else { left };
        let bottom = if bottom < 0.5 * top { bottom.min(0.0) } else { bottom };
        let margin =
            |low: f64, high: f64, share: f64| if high > low { (high - low) * share } else { high.abs().max(0.1) * 0.1 };
        let across = margin(left, right, 0.02);
        let up = margin(bottom, top, 0.04);
        [[left - across, bottom - up], [right + across, top + up]]
    }

    pub(crate) fn axes(self) -> [Axis; 2] {
        let sizes = if self.is_relative { Scale::Share(self.axis) } else { Scale::Size(self.axis, self.unit) };
        [Axis::new(self.size_title(), sizes), Axis::new(self.ratio_title(), Scale::Ratio)]
    }

    fn size_title(self) -> String {
        let unit = match self.unit {
            _ if self.is_relative => " (share of the footprint)",
            SizeUnit::Objects => " (objects)",
            unit if unit.is_in_tokens() => " (tokens)",
            _ => "",
        };
        format!("Cache size{unit}{}", if self.axis == SizeAxis::Log { ", log scale" } else { "" })
    }

    pub(crate) fn ratio_title(self) -> &'static str {
        let is_of_tokens: bool = self.unit.tokens_each().is_some();
        match (self.is_by_bytes, self.values) {
            (false, Values::Miss) => "Miss ratio",
            (false, Values::Hit) => "Hit ratio",
            (true, Values::Miss) if is_of_tokens => "Token miss ratio",
            (true, Values::Hit) if is_of_tokens => "Token hit ratio",
            (true, Values::Miss) => "Byte miss ratio",
            (true, Values::Hit) => "Byte hit ratio",
        }
    }
}

//! Where a curve's points and an axis's ticks go.

use crate::base::units::{SizeUnit, byte_unit, format_count, format_significant};
use crate::curve::{Curve, Outline, SizeAxis, Values};
use crate::tiers::Grid;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tick {
    pub(crate) place: f64,
    pub(crate) label: String,
}

/// The coordinates of a plot. Sizes are in bytes wherever their unit allows, so block sizes can mix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub(crate) axis: SizeAxis,
    pub(crate) values: Values,
    pub(crate) is_by_bytes: bool,
    /// The unit of the curve that the plot is about.
    pub(crate) unit: SizeUnit,
}

impl Frame {
    /// Bytes and counts cannot share an axis.
    pub(crate) fn admits(self, curve: &Curve) -> bool {
        curve.unit().bytes_each().is_some() == self.unit.bytes_each().is_some()
    }

    pub(crate) fn x(self, curve: &Curve, size: f64) -> f64 {
        self.axis.place(size * curve.unit().bytes_each().unwrap_or(1.0))
    }

    pub(crate) fn size_at(self, curve: &Curve, x: f64) -> f64 {
        self.axis.size_at(x) / curve.unit().bytes_each().unwrap_or(1.0)
    }

    pub(crate) fn y(self, miss_ratio: f64) -> f64 {
        if self.values == Values::Hit { 1.0 - miss_ratio } else { miss_ratio }
    }

    pub(crate) fn point(self, curve: &Curve, row: usize) -> [f64; 2] {
        let [size, miss_ratio] = curve.point(row.max(self.axis.first_row(curve)).min(curve.len() - 1));
        [self.x(curve, size).max(-300.0), self.y(miss_ratio)]
    }

    /// The rows to draw across `columns` pixels from `left` to `right`.
    pub(crate) fn rows(self, curve: &Curve, outline: &Outline, [left, right]: [f64; 2], columns: usize) -> Vec<usize> {
        let edges = (0..=columns)
            .map(|column| self.size_at(curve, left + (right - left) * column as f64 / columns.max(1) as f64));
        outline.rows(curve, edges)
    }

    /// The lower left and upper right of a view that holds the curves, with a margin.
    pub(crate) fn fit<'a>(self, curves: impl IntoIterator<Item = (&'a Curve, &'a Outline)>) -> [[f64; 2]; 2] {
        let mut bounds: Option<[[f64; 2]; 2]> = None;
        for (curve, outline) in curves {
            let [low, high] = outline.extremes(curve, 0..curve.len());
            for [x, y] in [0, low, high, curve.len() - 1].map(|row| self.point(curve, row)) {
                let [min, max] = bounds.unwrap_or([[x, y]; 2]);
                bounds = Some([[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]);
            }
        }
        let [[left, bottom], [right, top]] = bounds.unwrap_or([[0.0; 2], [1.0; 2]]);
        // Starting at zero keeps proportions honest, unless that would squash the curve.
        let left: f64 = if self.axis == SizeAxis::Linear && left < 0.25 * right { 0.0 } else { left };
        let bottom: f64 = if bottom < 0.5 * top { bottom.min(0.0) } else { bottom };
        let margin =
            |low: f64, high: f64, share: f64| if high > low { (high - low) * share } else { high.abs().max(0.1) * 0.1 };
        let across: f64 = margin(left, right, 0.02);
        let up: f64 = margin(bottom, top, 0.04);
        [[left - across, bottom - up], [right + across, top + up]]
    }

    pub(crate) fn size_title(self) -> String {
        let unit: &str = if self.unit == SizeUnit::Objects { " (objects)" } else { "" };
        format!("Cache size{unit}{}", if self.axis == SizeAxis::Log { ", log scale" } else { "" })
    }

    pub(crate) fn ratio_title(self) -> &'static str {
        match (self.is_by_bytes, self.values) {
            (false, Values::Miss) => "Miss ratio",
            (false, Values::Hit) => "Hit ratio",
            (true, Values::Miss) => "Byte miss ratio",
            (true, Values::Hit) => "Byte hit ratio",
        }
    }

    /// At most about `count` ticks between two places on the size axis.
    pub(crate) fn size_ticks(self, [left, right]: [f64; 2], count: f64) -> Vec<Tick> {
        let is_bytes = self.unit.bytes_each().is_some();
        let low: f64 = self.axis.size_at(left).max(0.0);
        let high: f64 = self.axis.size_at(right);
        let sizes: Vec<f64> = match self.axis {
            SizeAxis::Log if right - left > 1.0 => {
                let base: f64 = if is_bytes { 2.0 } else { 10.0 };
                let per_tick: f64 = (right - left) / base.log10() / count;
                let stride: f64 = per_tick.ceil();
                let factors: &[f64] = if !is_bytes && per_tick < 0.34 { &[1.0, 2.0, 5.0] } else { &[1.0] };
                let powers = multiples(left / base.log10() - stride, right / base.log10(), stride).into_iter();
                powers
                    .flat_map(|power| factors.iter().map(move |factor| factor * base.powf(power)))
                    .filter(|size| (low..=high).contains(size))
                    .collect()
            }
            _ if is_bytes => multiples(low, high, ((high - low) / count).log2().ceil().exp2()),
            _ => multiples(low, high, round_step((high - low) / count)),
        };
        let finest: f64 = sizes.windows(2).map(|pair| (pair[1] - pair[0]) / pair[1]).fold(1.0, f64::min);
        let digits = (3.0 - finest.log10()).min(15.0) as i32;
        let label = |size: f64| match byte_unit(size) {
            _ if size == 0.0 => "0".to_owned(),
            (name, bytes) if is_bytes => format!("{} {name}", format_significant(size / bytes, digits)),
            _ if size.fract() == 0.0 => format_count(size),
            _ => format_significant(size, digits),
        };
        sizes
            .into_iter()
            .map(|size| Tick { place: self.axis.place(size), label: label(size) })
            .filter(|tick| tick.place.is_finite())
            .collect()
    }
}

/// About `count` ticks along an edge of a surface.
pub(super) fn edge_ticks(grid: &Grid, count: f64) -> Vec<Tick> {
    let size_scale = grid.size_scale;
    let bytes: f64 = grid.unit.bytes_each().unwrap_or(1.0);
    let frame = Frame { axis: size_scale.axis, values: Values::Miss, is_by_bytes: false, unit: grid.unit };
    let is_log = size_scale.axis == SizeAxis::Log;
    let ends: [f64; 2] = [if is_log { size_scale.log_start() } else { 0.0 }, size_scale.footprint as f64];
    let ticks = frame.size_ticks(ends.map(|size| size_scale.axis.place(size * bytes)), count).into_iter();
    let ticks = ticks.map(|tick| Tick { place: size_scale.place(size_scale.axis.size_at(tick.place) / bytes), ..tick });
    let zero: Option<Tick> = is_log.then(|| Tick { place: 0.0, label: "0".to_owned() });
    zero.into_iter().chain(ticks.filter(|tick| !is_log || tick.place > 0.6 / count)).collect()
}

/// The next of 1, 2, 5, 10…
fn round_step(least: f64) -> f64 {
    let decade: f64 = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= least).unwrap_or(10.0) * decade
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<f64> {
    let first: f64 = (low / step).ceil();
    (0..200).map(|index| (first + f64::from(index)) * step + 0.0).take_while(|&value| value <= high).collect()
}

pub(crate) fn round_ticks([low, high]: [f64; 2], count: f64) -> Vec<Tick> {
    multiples(low, high, round_step((high - low) / count))
        .into_iter()
        .map(|place| Tick {
            place,
            label: if place.abs() >= 1e4 && place.fract() == 0.0 {
                format_count(place)
            } else {
                format_significant(place, 9)
            },
        })
        .collect()
}

pub(crate) fn ratio_ticks(range: [f64; 2], count: f64) -> Vec<Tick> {
    percent_ticks(range, count).into_iter().filter(|tick| (0.0..=1.0 + 1e-9).contains(&tick.place)).collect()
}

pub(super) fn percent_ticks(range: [f64; 2], count: f64) -> Vec<Tick> {
    round_ticks(range, count)
        .into_iter()
        .map(|Tick { place, .. }| Tick { place, label: format!("{}%", format_significant(place * 100.0, 9)) })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_fall_on_round_sizes() {
        let labels = |unit, axis, range| {
            let ticks = Frame { axis, values: Values::Miss, is_by_bytes: false, unit }.size_ticks(range, 5.0);
            ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join("|")
        };
        assert_eq!(labels(SizeUnit::Blocks(4096), SizeAxis::Linear, [-1e7, 1.1e9]), "0|256 MiB|512 MiB|768 MiB|1 GiB");
        assert_eq!(labels(SizeUnit::Objects, SizeAxis::Linear, [0.0, 139_907.0]), "0|50,000|100,000");
        assert_eq!(labels(SizeUnit::Objects, SizeAxis::Log, [-0.1, 3.2]), "1|10|100|1,000");
        assert_eq!(labels(SizeUnit::Bytes, SizeAxis::Log, [2.9, 9.1]), "1 KiB|32 KiB|1 MiB|32 MiB|1 GiB");
        assert_eq!(labels(SizeUnit::Objects, SizeAxis::Linear, [5.0, 5.0]), "");
    }
}

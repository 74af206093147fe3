//! A surface, or one slice of a three-tier one, as rows and columns.

use super::{Explored, SizeScale, TierPoint};
use crate::base::units::SizeUnit;
use crate::curve::SizeAxis;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid {
    /// The tier that rows stand for; columns stand for the next.
    pub(crate) tier: usize,
    pub(crate) columns: usize,
    /// Row by row, both in rising size.
    pub(crate) points: Vec<TierPoint>,
    pub(crate) size_scale: SizeScale,
    pub(crate) unit: SizeUnit,
}

impl Grid {
    /// With three tiers, the slice at the L1 size nearest to `slice`. `None` until two rows have arrived.
    pub(crate) fn new(surface: &Explored, slice: u64) -> Option<Self> {
        let tier: usize = surface.hierarchy.tiers().checked_sub(2).filter(|&tier| tier < 2)?;
        let top: u64 = surface.points.iter().map(|point| point.sizes[0]).min_by_key(|size| size.abs_diff(slice))?;
        let points: Vec<TierPoint> =
            surface.points.iter().copied().filter(|point| tier == 0 || point.sizes[0] == top).collect();
        let columns = points.iter().take_while(|point| point.sizes[tier] == points[0].sizes[tier]).count();
        let size_scale = SizeScale { axis: surface.selection.surface_axis()?, footprint: surface.footprint };
        (columns > 1 && points.len() > columns && points.len().is_multiple_of(columns) && surface.footprint > 0)
            .then_some(Self { tier, columns, points, size_scale, unit: surface.unit })
    }

    /// Axis 0 is the upper of the two tiers. Ticks in bytes name their own unit.
    pub(crate) fn size_title(&self, axis: usize) -> String {
        let unit: &str = if self.unit == SizeUnit::Objects { " (objects)" } else { "" };
        format!(
            "L{} size{unit}{}",
            self.tier + axis + 1,
            if self.size_scale.axis == SizeAxis::Log { ", log" } else { "" }
        )
    }

    pub(crate) fn rows(&self) -> usize {
        self.points.len() / self.columns
    }

    /// With three tiers, whether this is the slice nearest to `point`.
    pub(crate) fn holds(&self, point: TierPoint) -> bool {
        let depth = |point: TierPoint| self.size_scale.place(point.sizes[0] as f64);
        self.tier == 0 || (depth(point) - depth(self.points[0])).abs() <= 0.5 / (self.columns - 1) as f64
    }

    /// The places of the two sizes, and the miss ratio.
    pub(crate) fn place(&self, point: TierPoint) -> [f64; 3] {
        [
            self.size_scale.place(point.sizes[self.tier] as f64),
            self.size_scale.place(point.sizes[self.tier + 1] as f64),
            point.miss_ratio(),
        ]
    }

    pub(crate) fn ratio_range(&self) -> [f64; 2] {
        self.points.iter().fold([f64::MAX, f64::MIN], |[low, high], point| {
            [low.min(point.miss_ratio()), high.max(point.miss_ratio())]
        })
    }

    /// The row nearest to `point`: the lower tier's curve under that size of the upper.
    pub(crate) fn row_near(&self, point: TierPoint) -> &[TierPoint] {
        self.points
            .chunks(self.columns)
            .min_by_key(|row| row[0].sizes[self.tier].abs_diff(point.sizes[self.tier]))
            .unwrap_or(&self.points)
    }

    /// The miss ratio at the nearest grid point, if `x` and `y` lie on the grid.
    pub(crate) fn ratio_near(&self, x: f64, y: f64) -> Option<f64> {
        let index = |share: f64, count: usize| {
            (0.0..=1.0).contains(&share).then(|| (share * (count - 1) as f64).round() as usize)
        };
        Some(self.points[index(x, self.rows())? * self.columns + index(y, self.columns)?].miss_ratio())
    }

    /// The pieces of the contour at `ratio`, by marching squares.
    pub(crate) fn contour(&self, ratio: f64) -> Vec<[[f64; 2]; 2]> {
        let mut pieces: Vec<[[f64; 2]; 2]> = Vec::new();
        for first in (0..self.points.len() - self.columns).filter(|index| (index + 1) % self.columns != 0) {
            let corners: [TierPoint; 4] =
                [0, 1, self.columns + 1, self.columns].map(|offset| self.points[first + offset]);
            let crossing = |side: usize| {
                let from: TierPoint = corners[side];
                let to: TierPoint = corners[(side + 1) % 4];
                ((from.miss_ratio() < ratio) != (to.miss_ratio() < ratio)).then(|| {
                    let from: [f64; 3] = self.place(from);
                    let to: [f64; 3] = self.place(to);
                    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * (ratio - from[2]) / (to[2] - from[2]))
                })
            };
            let mut crossings = (0..4).filter_map(crossing);
            pieces.extend(std::iter::from_fn(|| Some([crossings.next()?, crossings.next()?])));
        }
        pieces
    }
}

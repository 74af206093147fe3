//! A surface from above, with its contours and one selection's points.

use super::axis::edge_ticks;
use super::canvas::Paint;
use super::tiers::{explain_points, grid_table, mark_points};
use super::{Figure, Tick, ratio_colour, ratio_ticks};
use crate::tiers::{Explored, Grid, TierPoint};

/// A denser selection leaves no gaps for the contours' names to use.
const MAX_AVOIDED: usize = 60;

/// Both axes run from 0, at no cache, to 1, at the footprint.
pub(crate) struct HeatMap<'a> {
    grid: &'a Grid,
    pub(crate) range: [f64; 2],
    /// The miss ratios that have a contour.
    pub(crate) levels: Vec<Tick>,
}

impl<'a> HeatMap<'a> {
    pub(crate) const BOUNDS: [[f64; 2]; 2] = [[-0.025; 2], [1.025; 2]];

    pub(crate) fn new(grid: &'a Grid) -> Self {
        let [low, high]: [f64; 2] = grid.ratio_range();
        let range: [f64; 2] = [(low * 10.0).floor() / 10.0, high.max(low + 0.01)];
        Self { grid, range, levels: ratio_ticks(range, 10.0) }
    }

    pub(crate) fn titles(&self) -> [String; 2] {
        [0, 1].map(|axis| self.grid.size_title(axis))
    }

    pub(crate) fn ticks(&self, count: f64) -> Vec<Tick> {
        edge_ticks(self.grid, count.max(2.0))
    }

    pub(crate) fn place(&self, point: TierPoint) -> [f64; 2] {
        let [x, y, _] = self.grid.place(point);
        [x, y]
    }

    /// The corners of each cell, as indices into the grid's points.
    pub(crate) fn cells(&self) -> impl Iterator<Item = [usize; 4]> {
        let columns: usize = self.grid.columns;
        let firsts = (0..self.grid.points.len() - columns).filter(move |first| (first + 1) % columns != 0);
        firsts.map(move |first| [first, first + 1, first + columns + 1, first + columns])
    }

    /// The pieces of each level's contour.
    pub(crate) fn contours(&self) -> Vec<Vec<[[f64; 2]; 2]>> {
        self.levels.iter().map(|level| self.grid.contour(level.place)).collect()
    }

    /// Names each contour nearest the diagonal, where a plate of this `size` covers no point and no other plate.
    pub(crate) fn names(
        &self,
        contours: &[Vec<[[f64; 2]; 2]>],
        selection: Option<&Explored>,
        size: [f64; 2],
    ) -> Vec<([f64; 2], &str)> {
        let points = selection.iter().map(|explored| &explored.points).filter(|all| all.len() <= MAX_AVOIDED).flatten();
        let mut taken: Vec<[f64; 2]> = points.map(|&point| self.place(point)).collect();
        let names = self.levels.iter().zip(contours).filter_map(|(level, pieces)| {
            let is_free = |place: &[f64; 2]| {
                (0..2).all(|axis| (place[axis] - 0.5).abs() < 0.5 - size[axis] / 2.0)
                    && taken.iter().all(|other| (0..2).any(|axis| (place[axis] - other[axis]).abs() > size[axis]))
            };
            let free = pieces.iter().map(|piece| piece[0]).filter(is_free);
            let place: [f64; 2] = free.min_by(|a, b| (a[0] - a[1]).abs().total_cmp(&(b[0] - b[1]).abs()))?;
            taken.push(place);
            Some((place, level.label.as_str()))
        });
        names.collect()
    }

    pub(crate) fn figure(&self, selection: Option<&Explored>) -> Figure {
        let [across, up] = self.titles();
        let ticks = self.ticks(8.0);
        let mut figure = Figure::new(Self::BOUNDS, (&across, &ticks), (&up, &ticks));
        for corners in self.cells().map(|cell| cell.map(|corner| self.grid.points[corner])) {
            let mean: f64 = corners.iter().map(|corner| corner.miss_ratio()).sum::<f64>() / 4.0;
            figure
                .draw(corners.map(|corner| self.place(corner)), Paint::Tile { colour: ratio_colour(mean, self.range) });
        }
        let contours: Vec<Vec<[[f64; 2]; 2]>> = self.contours();
        contours.iter().flatten().for_each(|&piece| figure.draw(piece, Paint::solid([255; 3], 0.7)));
        self.names(&contours, selection, [0.055, 0.045])
            .into_iter()
            .for_each(|(place, name)| figure.plate(place, name));
        figure.explain_colours("Miss ratio", self.range, &ratio_ticks(self.range, 5.0));
        if let Some(explored) = selection {
            mark_points(&mut figure, self.grid, explored, |point| self.place(point));
            explain_points(&mut figure);
        }
        figure.with_data(grid_table(self.grid))
    }
}

//! A surface from above, with its contours and one selection's points.

use std::sync::Arc;

use super::tier_points::{
    SCORES_KEY, colour_range, grid_table, marker_radius, point_legend, point_markers, selection_caption,
};
use crate::figure::parts::axis::{Axis, Scale};
use crate::figure::parts::item::{Item, PLATE};
use crate::figure::parts::painter::{MeshCell, Place};
use crate::figure::parts::plot::{ColourBar, Plot};
use crate::figure::parts::style::{Colour, Pen, ramp_colour};
use crate::figure::parts::ticks::ratio_ticks;
use crate::figure::write::export::Figure;
use crate::figure::write::page::PLOT_SIZE;
use crate::tiers::{Explored, Grid, TierPoint};

/// The contours' names keep clear of this many points. More would leave no room for them.
const MAX_AVOIDED: usize = 60;

/// The miss ratio over two tiers' sizes as a colour map with contours. Both axes run from 0, at no cache, to 1, at the
/// footprint.
pub(crate) struct HeatMap<'a> {
    grid: &'a Arc<Grid>,
    /// Each of its ticks has a contour.
    pub(crate) colour_bar: ColourBar,
    /// The pieces of each contour.
    contours: Vec<Vec<[Place; 2]>>,
}

impl<'a> HeatMap<'a> {
    pub(crate) fn new(grid: &'a Arc<Grid>) -> Self {
        let range = colour_range(grid);
        let ticks = ratio_ticks(range, 10.0);
        let contours = ticks.iter().map(|level| grid.contour(level.place)).collect();
        Self { grid, colour_bar: ColourBar { title: "Miss ratio".to_owned(), range, ticks }, contours }
    }

    pub(crate) fn place(&self, point: TierPoint) -> Place {
        let [x, y, _] = self.grid.place(point);
        [x, y]
    }

    /// `size` is about that of the map inside its axes, which decides where the contours' names fit.
    pub(crate) fn plot(&self, name: &str, selection: Option<&Explored>, size: [f32; 2], radius: f32) -> Plot<'static> {
        let grid = self.grid;
        let axes = [0, 1].map(|axis| Axis::new(grid.size_title(axis), Scale::TierSize(grid.size_scale, grid.unit)));
        let mut plot = Plot::new(name, axes, [[-0.025; 2], [1.025; 2]]);
        plot.tick_spacing = [85.0, 60.0];
        let vertex = |&point: &TierPoint| (self.place(point), ramp_colour(point.miss_ratio(), self.colour_bar.range));
        let cells = MeshCell::of_grid(grid.points.len(), grid.columns);
        plot.items.push(Item::Mesh { vertices: grid.points.iter().map(vertex).collect(), cells });
        let contour_pen = Pen::solid(Colour::WHITE.faded(0.6), 1.0);
        plot.items.push(Item::Segments { segments: self.contours.concat(), pen: contour_pen });
        let plate_size = [0, 1].map(|axis| f64::from(PLATE[axis] / size[axis]));
        plot.items.extend(self.contour_names(selection, plate_size));
        if let Some(explored) = selection {
            for (point, marker) in point_markers(grid, explored, radius) {
                plot.mark([self.place(point)], marker);
            }
            plot.legend.extend(point_legend());
        }
        plot.colour_bar = Some(self.colour_bar.clone());
        plot.with_table(grid_table(grid.clone()))
    }

    pub(crate) fn figure(
        &self,
        selection: Option<&Explored>,
        baseline: Option<&Explored>,
        notes: Vec<String>,
    ) -> Figure {
        let mut plot = self.plot("Heat map", selection, PLOT_SIZE, marker_radius(selection));
        if let Some(explored) = selection {
            plot.notes.extend([selection_caption(explored, baseline).join("; "), SCORES_KEY.to_owned()]);
        }
        plot.notes.extend(notes);
        plot.figure()
    }

    /// Names each contour nearest the diagonal, where a plate of this `size` covers no point and no other plate.
    fn contour_names(&self, selection: Option<&Explored>, size: [f64; 2]) -> impl Iterator<Item = Item<'static>> {
        let points = selection.iter().map(|explored| &explored.points).filter(|all| all.len() <= MAX_AVOIDED).flatten();
        let mut taken: Vec<Place> = points.map(|&point| self.place(point)).collect();
        self.colour_bar.ticks.iter().zip(&self.contours).filter_map(move |(level, pieces)| {
            let is_free = |place: &Place| {
                (0..2).all(|axis| (place[axis] - 0.5).abs() < 0.5 - size[axis] / 2.0)
                    && taken.iter().all(|other| (0..2).any(|axis| (place[axis] - other[axis]).abs() > size[axis]))
            };
            let free = pieces.iter().map(|piece| piece[0]).filter(is_free);
            let at = free.min_by(|a, b| (a[0] - a[1]).abs().total_cmp(&(b[0] - b[1]).abs()))?;
            taken.push(at);
            Some(Item::Plate { at, text: level.label.clone() })
        })
    }
}

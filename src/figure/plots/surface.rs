//! The shaded miss surface with a selection's points. It has no flat axes, so it draws on a painter directly.

use super::projection::{Camera, Caption, Projection};
use super::tier_points::point_markers;
use crate::figure::parts::painter::{MeshCell, Painter, Spot, Text};
use crate::figure::parts::plot::ColourBar;
use crate::figure::parts::style::{Colour, Pen, Rgb};
use crate::tiers::{Explored, Grid, TierPoint};

/// The 3D plot of miss ratio over two tiers' sizes. It is projected and shaded once, and can then be drawn with the
/// points of each selection.
pub(crate) struct Surface<'a> {
    projection: Projection<'a>,
    vertices: Vec<(Spot, Rgb)>,
    cells: Vec<MeshCell>,
    captions: Vec<Caption>,
}

impl<'a> Surface<'a> {
    /// To fit a pane of this `size`.
    pub(crate) fn new(grid: &'a Grid, camera: Camera, size: [f32; 2]) -> Self {
        let projection = Projection::new(grid, camera, size);
        Self {
            vertices: projection.vertices(),
            cells: projection.cells().collect(),
            captions: projection.captions(),
            projection,
        }
    }

    /// With no words around it, for a pane that is too small for them.
    pub(super) fn bare(grid: &'a Grid, camera: Camera, [width, height]: [f32; 2]) -> Self {
        Self { captions: Vec::new(), ..Self::new(grid, camera, [width + 80.0, height + 50.0]) }
    }

    /// Where a point lies from the pane's centre.
    pub(crate) fn offset(&self, point: TierPoint) -> Spot {
        self.projection.spot(point)
    }

    /// Each point of the grid, with its [`Self::offset`].
    pub(crate) fn grid_offsets(&self) -> impl Iterator<Item = (TierPoint, Spot)> {
        self.projection.grid.points.iter().zip(&self.vertices).map(|(&point, &(offset, _))| (point, offset))
    }

    pub(crate) fn is_hidden(&self, point: TierPoint) -> bool {
        self.projection.is_hidden(point)
    }

    pub(crate) fn colour_bar(&self) -> ColourBar {
        ColourBar { title: "Miss ratio".to_owned(), range: self.projection.range, ticks: self.projection.ratio_ticks() }
    }

    /// The selection's points go over everything, and those behind the surface are fainter.
    pub(crate) fn draw(&self, painter: &mut dyn Painter, centre: Spot, selection: Option<&Explored>, radius: f32) {
        let at = |[x, y]: Spot| [centre[0] + x, centre[1] + y];
        for line in self.projection.walls() {
            painter.line(&line.map(at), Pen::solid(Colour::LINE, 1.0));
        }
        painter.mesh(&self.vertices.iter().map(|&(offset, rgb)| (at(offset), rgb)).collect::<Vec<_>>(), &self.cells);
        for caption in &self.captions {
            let [across, down] = caption.outward;
            let [x, y] = at(caption.at);
            let side = caption.outward.map(|part| part / across.abs().max(down.abs()).max(1e-6));
            let tick = Text::small(&caption.text, [x + 5.0 * across, y + 5.0 * down], side, Colour::WEAK);
            painter.text(if caption.is_title { Text { size: 12.5, colour: Colour::TEXT, ..tick } } else { tick });
        }
        if let Some(explored) = selection {
            for (point, marker) in point_markers(self.projection.grid, explored, radius) {
                let opacity = if self.is_hidden(point) { 0.5 } else { 1.0 };
                marker.faded(opacity).draw(painter, at(self.offset(point)));
            }
        }
    }
}

//! The shaded miss surface with a selection's points. It has no flat axes, so it draws on a painter directly.

use std::sync::Arc;

use super::projection::{Camera, Projection};
use super::tier_points::{SCORES_KEY, grid_table, point_legend, point_markers, selection_caption};
use crate::figure::parts::painter::{MeshCell, Painter, Spot, Text};
use crate::figure::parts::plot::ColourBar;
use crate::figure::parts::style::{Colour, Pen, Rgb};
use crate::figure::write::export::Figure;
use crate::figure::write::page::{Page, WIDTH, body_text};
use crate::tiers::{Explored, Grid, TierPoint};

/// The 3D plot of miss ratio over two tiers' sizes. It is projected and shaded once, and can then be drawn with the
/// points of each selection.
pub(crate) struct Surface<'a> {
    projection: Projection<'a>,
    vertices: Vec<(Spot, Rgb)>,
    cells: Vec<MeshCell>,
}

impl<'a> Surface<'a> {
    /// To fit a pane of this `size`.
    pub(crate) fn new(grid: &'a Grid, camera: Camera, size: [f32; 2]) -> Self {
        let projection = Projection::new(grid, camera, size);
        Self { vertices: projection.vertices(), cells: projection.cells().collect(), projection }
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
    pub(crate) fn draw(&self, painter: &mut dyn Painter, centre: Spot, selection: Option<&Explored>) {
        let at = |[x, y]: Spot| [centre[0] + x, centre[1] + y];
        for line in self.projection.walls() {
            painter.line(&line.map(at), Pen::solid(Colour::LINE, 1.0));
        }
        painter.mesh(&self.vertices.iter().map(|&(offset, rgb)| (at(offset), rgb)).collect::<Vec<_>>(), &self.cells);
        for caption in self.projection.captions() {
            let [across, down] = caption.outward;
            let [x, y] = at(caption.at);
            let side = caption.outward.map(|part| part / across.abs().max(down.abs()).max(1e-6));
            let tick = Text::small(&caption.text, [x + 5.0 * across, y + 5.0 * down], side, Colour::WEAK);
            painter.text(if caption.is_title { Text { size: 12.5, colour: Colour::TEXT, ..tick } } else { tick });
        }
        if let Some(explored) = selection {
            for (point, marker) in point_markers(self.projection.grid, explored) {
                let opacity = if self.is_hidden(point) { 0.5 } else { 1.0 };
                marker.faded(opacity).draw(painter, at(self.offset(point)));
            }
        }
    }
}

/// A pane for each selection, two in a row, with `notes` under them.
pub(crate) fn surface_figure(
    grid: &Arc<Grid>,
    camera: Camera,
    selections: &[&Explored],
    baseline: Option<&Explored>,
    mut notes: Vec<String>,
) -> Figure {
    let panes = selections.len().max(1);
    let columns = panes.min(2);
    let width = (WIDTH - 20.0) / columns as f32;
    let height = if columns == 1 { 470.0 } else { 340.0 };
    let mut page = Page::new(height * panes.div_ceil(columns) as f32 + 8.0);
    let surface = Surface::new(grid, Camera { zoom: 1.0, ..camera }, [width, height - 60.0]);
    for pane in 0..panes {
        let x = width * ((pane % columns) as f32 + 0.5) + 10.0;
        let y = height * ((pane / columns) as f32 + 0.5) - 14.0;
        let selection = selections.get(pane).copied();
        surface.draw(&mut page.svg, [x, y], selection);
        if let Some(explored) = selection {
            let caption = selection_caption(explored, baseline).join("; ");
            page.svg.text(body_text(&caption, [x, y + height / 2.0 - 6.0], [0.0; 2]));
        }
    }
    notes.insert(0, SCORES_KEY.to_owned());
    page.finish(Some(&surface.colour_bar()), &point_legend(), &notes, Some(Arc::new(grid_table(grid.clone()))))
}

//! Figure 4 of the knee paper: a row of surfaces for each workload, and a column for each way of choosing sizes.

use std::sync::Arc;

use super::projection::Camera;
use super::surface::Surface;
use super::tier_points::{coverage, grid_table, marker_radius, point_cells, point_legend};
use crate::base::units::counted;
use crate::figure::parts::painter::{Painter, Spot, Text};
use crate::figure::parts::plot::MakeCsv;
use crate::figure::parts::style::Colour;
use crate::figure::write::export::Figure;
use crate::figure::write::page::{Page, WIDTH};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};
use crate::tiers::{Explored, Grid};

/// In a file. It has room for the ticks of all three axes.
const CELL_WIDTH: f32 = 440.0;
/// A narrower cell has no ticks, as in the paper.
const NARROWEST_WITH_TICKS: f32 = 340.0;
const MAX_PICTURE_HEIGHT: f32 = 470.0;
const HEADING_HEIGHT: f32 = 26.0;
const CAPTION_HEIGHT: f32 = 28.0;
const MARGIN: f32 = 12.0;

/// One workload under one hierarchy.
pub(crate) struct SheetRow<'a> {
    pub(crate) name: String,
    /// `None` until it is simulated, as are the others.
    pub(crate) grid: Option<Arc<Grid>>,
    pub(crate) baseline: Option<&'a Explored>,
    /// One for each column.
    pub(crate) selections: Vec<Option<&'a Explored>>,
}

pub(crate) struct Sheet<'a> {
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<SheetRow<'a>>,
    pub(crate) camera: Camera,
}

impl Sheet<'_> {
    pub(crate) const KEY: &'static str = "Under each: its points (fewer is better), their hypervolume (HV) as a share of a full even grid's, and the share of them that no other beats (RNI).";

    fn picture_size(&self, width: f32) -> [f32; 2] {
        let across: f32 = width / self.columns.len().max(1) as f32;
        [across, (0.68 * across).min(MAX_PICTURE_HEIGHT)]
    }

    fn row_height(&self, width: f32) -> f32 {
        HEADING_HEIGHT + self.picture_size(width)[1] + CAPTION_HEIGHT
    }

    pub(crate) fn height(&self, width: f32) -> f32 {
        HEADING_HEIGHT + self.rows.len() as f32 * self.row_height(width)
    }

    /// From its upper left corner. Only the rows that reach between the two heights of `in_view` are drawn.
    pub(crate) fn draw(&self, painter: &mut dyn Painter, [left, top]: Spot, width: f32, in_view: [f32; 2]) {
        let size @ [across, down] = self.picture_size(width);
        let middle = |column: usize| left + across * (column as f32 + 0.5);
        for (column, name) in self.columns.iter().enumerate() {
            painter
                .text(Text { size: 15.0, ..Text::small(name, [middle(column), top + 12.0], [0.0; 2], Colour::STRONG) });
        }
        let selections = self.rows.iter().flat_map(|row| row.selections.iter().flatten().copied());
        let radius: f32 = marker_radius(selections) * (across / CELL_WIDTH).clamp(0.75, 1.0);
        let camera = Camera { zoom: 1.0, ..self.camera };
        for (index, row) in self.rows.iter().enumerate() {
            let top: f32 = top + HEADING_HEIGHT + index as f32 * self.row_height(width);
            if top > in_view[1] || top + self.row_height(width) < in_view[0] {
                continue;
            }
            painter.text(Text { size: 13.0, ..Text::small(&row.name, [left, top + 10.0], [1.0, 0.0], Colour::STRONG) });
            let project = if across < NARROWEST_WITH_TICKS { Surface::bare } else { Surface::new };
            let surface = row.grid.as_ref().map(|grid| project(grid, camera, [size[0] - 50.0, size[1] - 12.0]));
            for column in 0..self.columns.len().max(1) {
                let selection: Option<&Explored> = row.selections.get(column).copied().flatten();
                let centre: Spot = [middle(column), top + HEADING_HEIGHT + down / 2.0 - 4.0];
                surface.iter().for_each(|surface| surface.draw(painter, centre, selection, radius));
                let missing: &str = if self.columns.is_empty() { "" } else { "Not computed yet" };
                let caption: String = selection.map_or(missing.to_owned(), |own| scores(own, row.baseline));
                let at: Spot = [middle(column), top + HEADING_HEIGHT + down + 12.0];
                painter.text(Text { size: 12.5, ..Text::small(&caption, at, [0.0; 2], Colour::TEXT) });
            }
        }
    }

    /// With `notes` under it.
    pub(crate) fn figure(&self, mut notes: Vec<String>) -> Figure {
        let width: f32 = (CELL_WIDTH * self.columns.len() as f32).max(WIDTH - 2.0 * MARGIN);
        let mut page = Page::new(width + 2.0 * MARGIN, MARGIN + self.height(width) + 8.0);
        self.draw(&mut page.svg, [MARGIN; 2], width, [f32::MIN, f32::MAX]);
        notes.insert(0, Self::KEY.to_owned());
        // Each row has a range of colours of its own, so only a lone one can have a key.
        let lone: Option<&Arc<Grid>> = if let [row] = &self.rows[..] { row.grid.as_ref() } else { None };
        let colour_bar = lone.map(|grid| Surface::new(grid, self.camera, self.picture_size(width)).colour_bar());
        let table: MakeCsv = match lone {
            Some(grid) => Arc::new(grid_table(grid.clone())),
            None => self.table(),
        };
        page.finish(colour_bar.as_ref(), &point_legend(), &notes, Some(table))
    }

    /// Every row's surface.
    fn table(&self) -> MakeCsv {
        let named = self.rows.iter().filter_map(|row| Some((spreadsheet_safe(&row.name), row.grid.clone()?)));
        let named: Vec<(String, Arc<Grid>)> = named.collect();
        Arc::new(move || {
            let rows = named.iter().flat_map(|(name, grid)| {
                grid.points
                    .iter()
                    .map(|&point| point_cells(point).chain([grid.unit.describe(), name.clone()]).collect())
            });
            csv_text(Delimiter::Comma, &["l1", "l2", "l3", "miss_ratio", "unit", "workload"], rows)
        })
    }
}

fn scores(explored: &Explored, baseline: Option<&Explored>) -> String {
    let points: String = counted(explored.points.len(), "point");
    format!("{points} · HV {} · RNI {:.2}", coverage(explored, baseline), explored.rni())
}

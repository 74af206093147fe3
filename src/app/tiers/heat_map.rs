//! The surface from above, with contours.

use egui::{Align2, Color32, Mesh, Pos2, Rect, Ui, UiBuilder, vec2};

use super::surface::{BAR_WIDTH, CAPTION_HEIGHT, colour, colour_bar, panes};
use super::{Study, TiersView};
use crate::app::theme::small_font;
use crate::app::widgets::{Axes, Canvas, Chart};
use crate::curve::{SizeAxis, Values};
use crate::figure::{Frame, Tick, ratio_colour, ratio_ticks};
use crate::tiers::{Grid, Point};

const MARGIN: f64 = 0.025;

impl TiersView {
    pub(super) fn heat_maps(&mut self, ui: &mut Ui, study: &Study<'_>, grid: &Grid) {
        let (area, [low, high]): (Rect, [f64; 2]) = (ui.available_rect_before_wrap(), grid.ratio_range());
        let range: [f64; 2] = [(low * 10.0).floor() / 10.0, high.max(low + 0.01)];
        let levels: Vec<Tick> = ratio_ticks(range, 10.0);
        let contours: Vec<Vec<[[f64; 2]; 2]>> = levels.iter().map(|level| grid.contour(level.place)).collect();
        colour_bar(ui, area, "Miss ratio", range, &levels);
        let whole: f64 = grid.footprint as f64 * grid.unit.bytes_each().unwrap_or(1.0);
        let frame = Frame { axis: SizeAxis::Linear, values: Values::Miss, is_by_bytes: false, unit: grid.unit };
        for (index, pane) in
            panes(area.with_max_x(area.right() - BAR_WIDTH), study.selections.len()).into_iter().enumerate()
        {
            let room: Rect = pane.with_max_y(pane.bottom() - CAPTION_HEIGHT).shrink2(vec2(6.0, 2.0));
            let side: f32 = (room.width() - 36.0).min(room.height());
            let stage: Rect = Rect::from_center_size(room.center(), vec2(side + 36.0, side));
            let ticks = |spacing: f32| {
                frame
                    .size_ticks([0.0, whole], f64::from(side / spacing).max(2.0))
                    .into_iter()
                    .map(|tick| Tick { place: tick.place / whole, ..tick })
                    .collect()
            };
            let axes = Axes {
                titles: [1, 2].map(|tier| format!("L{} size", grid.tier + tier)),
                ticks: [ticks(80.0), ticks(60.0)],
            };
            let chart =
                Chart { name: &format!("Heat map {}", index + 1), bounds: [[-MARGIN; 2], [1.0 + MARGIN; 2]], axes };
            let canvas: Canvas = chart.show(&mut ui.new_child(UiBuilder::new().max_rect(stage)));
            let at = |point: Point| canvas.screen([grid.place(point)[0], grid.place(point)[1]]);
            let mut mesh: Mesh = Mesh::default();
            grid.points
                .iter()
                .for_each(|&point| mesh.colored_vertex(at(point), colour(ratio_colour(point.miss_ratio(), range))));
            let columns: u32 = grid.columns as u32;
            for first in (0..grid.points.len() as u32 - columns).filter(|first| (first + 1) % columns != 0) {
                mesh.indices.extend([
                    first,
                    first + 1,
                    first + columns + 1,
                    first,
                    first + columns + 1,
                    first + columns,
                ]);
            }
            canvas.painter.add(mesh);
            draw_contours(&canvas, &levels, &contours);
            let marks: Vec<(Point, Pos2)> =
                self.draw_points(ui, &canvas.painter, grid, study.selections.get(index).copied().flatten(), |point| {
                    (at(point), false)
                });
            self.caption(ui, pane, study, index);
            let on_surface = |pointer: Pos2| {
                Canvas::pick(pointer, grid.points.iter().map(|&point| at(point)), 40.0)
                    .map(|vertex| (grid.points[vertex], at(grid.points[vertex])))
            };
            self.hover(ui, &canvas, (study, grid, index), &marks, on_surface);
        }
    }
}

/// Each is named where it comes nearest the diagonal, if there is room.
fn draw_contours(canvas: &Canvas, levels: &[Tick], contours: &[Vec<[[f64; 2]; 2]>]) {
    let mut named: Vec<Rect> = Vec::new();
    for piece in contours.iter().flatten() {
        canvas.painter.line_segment(piece.map(|end| canvas.screen(end)), (1.0, Color32::from_white_alpha(150)));
    }
    for (level, pieces) in levels.iter().zip(contours) {
        let Some(middle) =
            pieces.iter().map(|piece| piece[0]).min_by(|a, b| (a[0] - a[1]).abs().total_cmp(&(b[0] - b[1]).abs()))
        else {
            continue;
        };
        let plate: Rect =
            Rect::from_center_size(canvas.screen(middle), vec2(14.0 + 6.0 * level.label.len() as f32, 15.0));
        if canvas.rect().contains_rect(plate) && !named.iter().any(|other| other.intersects(plate)) {
            canvas.painter.rect_filled(plate, 4.0, Color32::from_black_alpha(140));
            canvas.painter.text(plate.center(), Align2::CENTER_CENTER, &level.label, small_font(), Color32::WHITE);
            named.push(plate);
        }
    }
}

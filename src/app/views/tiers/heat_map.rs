//! The surface from above, with contours.

use egui::{Align2, Color32, Mesh, Pos2, Rect, Ui, UiBuilder, Vec2, vec2};

use super::surface::{CAPTION_HEIGHT, panes};
use super::{Study, TiersView};
use crate::app::theme::small_font;
use crate::app::widgets::{Axes, BAR_WIDTH, Canvas, Chart, colour, colour_bar};
use crate::figure::{HeatMap, ratio_colour};
use crate::tiers::{Explored, Grid, TierPoint};

const PLATE: Vec2 = vec2(34.0, 15.0);

impl TiersView {
    pub(super) fn heat_maps(&mut self, ui: &mut Ui, study: &Study<'_>, grid: &Grid) {
        let area: Rect = ui.available_rect_before_wrap();
        let map: HeatMap<'_> = HeatMap::new(grid);
        let contours: Vec<Vec<[[f64; 2]; 2]>> = map.contours();
        colour_bar(ui, area, "Miss ratio", map.range, &map.levels);
        for (index, pane) in
            panes(area.with_max_x(area.right() - BAR_WIDTH), study.selections.len()).into_iter().enumerate()
        {
            let room: Rect = pane.with_max_y(pane.bottom() - CAPTION_HEIGHT).shrink2(vec2(6.0, 2.0));
            let side: f32 = (room.width() - 36.0).min(room.height());
            let stage = Rect::from_center_size(room.center(), vec2(side + 36.0, side));
            let axes =
                Axes { titles: map.titles(), ticks: [80.0, 60.0].map(|spacing| map.ticks(f64::from(side / spacing))) };
            let chart = Chart { name: &format!("Heat map {}", index + 1), bounds: HeatMap::BOUNDS, axes };
            let canvas = chart.show(&mut ui.new_child(UiBuilder::new().max_rect(stage)));
            let at = |point: TierPoint| canvas.screen(map.place(point));
            let mut mesh = Mesh::default();
            grid.points
                .iter()
                .for_each(|&point| mesh.colored_vertex(at(point), colour(ratio_colour(point.miss_ratio(), map.range))));
            mesh.indices.extend(map.cells().flat_map(|[a, b, c, d]| [a, b, c, a, c, d].map(|corner| corner as u32)));
            canvas.painter.add(mesh);
            let selection: Option<&Explored> = study.selections.get(index).copied().flatten();
            draw_contours(&canvas, &map, &contours, selection);
            let marks: Vec<(TierPoint, Pos2)> =
                self.draw_points(ui, &canvas.painter, grid, selection, |point| (at(point), false));
            self.caption(ui, pane, study, index);
            let on_surface = |pointer: Pos2| {
                Canvas::pick(pointer, grid.points.iter().map(|&point| at(point)), 40.0)
                    .map(|vertex| (grid.points[vertex], at(grid.points[vertex])))
            };
            self.hover(ui, &canvas, (study, grid, index), &marks, on_surface);
        }
    }
}

fn draw_contours(canvas: &Canvas, map: &HeatMap<'_>, contours: &[Vec<[[f64; 2]; 2]>], selection: Option<&Explored>) {
    for piece in contours.iter().flatten() {
        canvas.painter.line_segment(piece.map(|end| canvas.screen(end)), (1.0, Color32::from_white_alpha(150)));
    }
    let share: Vec2 = PLATE / (canvas.screen([1.0; 2]) - canvas.screen([0.0; 2])).abs();
    for (place, name) in map.names(contours, selection, [share.x.into(), share.y.into()]) {
        let middle: Pos2 = canvas.screen(place);
        canvas.painter.rect_filled(Rect::from_center_size(middle, PLATE), 4.0, Color32::from_black_alpha(140));
        canvas.painter.text(middle, Align2::CENTER_CENTER, name, small_font(), Color32::WHITE);
    }
}

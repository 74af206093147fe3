//! The surface from above, once for each selection.

use std::sync::Arc;

use egui::{Rect, Ui, UiBuilder, vec2};

use super::panes::{MAX_STRETCH, panes};
use super::{Study, TiersView};
use crate::app::widgets::{Canvas, PointSet, colour_bar};
use crate::figure::HeatMap;
use crate::tiers::{Grid, TierPoint};

const SURFACE_REACH: f32 = 40.0;
/// About what the ticks and the title of an axis take.
const AXIS_ROOM: f32 = 36.0;

impl TiersView {
    pub(super) fn heat_maps(&mut self, ui: &mut Ui, study: &Study<'_>, grid: &Arc<Grid>) {
        let area = ui.available_rect_before_wrap();
        let map = HeatMap::new(grid);
        colour_bar(ui, area, &map.colour_bar);
        for pane in &panes(area, study) {
            let room = pane.picture.shrink2(vec2(6.0, 2.0));
            let size = room.size().min(MAX_STRETCH * vec2(room.height(), room.width()));
            let rect = Rect::from_center_size(room.center(), size);
            let inside: [f32; 2] = [size.x - 2.0 * AXIS_ROOM, size.y - AXIS_ROOM];
            let plot = map.plot(&format!("Heat map {}", pane.index + 1), pane.selection, inside, study.marker_radius());
            let canvas = Canvas::show(&mut ui.new_child(UiBuilder::new().max_rect(rect)), &plot);
            self.caption(ui, study, pane);
            let position = |point: TierPoint| canvas.screen(map.place(point));
            let on_surface = |pointer| {
                PointSet::new(ui, "grid", grid.points.iter().map(|&point| (point, position(point))))
                    .nearest(pointer, SURFACE_REACH)
            };
            self.pick_in_pane(ui, &canvas, grid, pane, position, on_surface);
        }
    }
}

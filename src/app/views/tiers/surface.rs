//! The shaded surface, once for each selection, all seen through one camera.

use egui::{Pos2, Response, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::panes::panes;
use super::{Study, TiersView};
use crate::app::context::ViewContext;
use crate::app::widgets::{Canvas, PointSet, ScreenPainter, colour_bar};
use crate::figure::Surface;
use crate::tiers::Grid;

const SURFACE_REACH: f32 = 16.0;
const DEGREES_PER_PIXEL: f32 = 0.4;

impl TiersView {
    pub(super) fn surfaces(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, grid: &Grid) {
        let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Miss surface"));
        let panes = panes(area, study);
        let surface = Surface::new(grid, context.session.view.camera, panes[0].picture.size().into());
        colour_bar(ui, area, &surface.colour_bar());
        for pane in &panes {
            // Off centre, to leave room for the ticks on the left.
            let centre = pane.picture.center() + vec2(14.0, -4.0);
            surface.draw(
                &mut ScreenPainter::clipped(ui, pane.picture),
                centre.into(),
                pane.selection,
                study.marker_radius(),
            );
            self.caption(ui, study, pane);
            let on_surface = |pointer: Pos2| {
                let all = surface.grid_offsets().map(|(point, offset)| (point, centre + Vec2::from(offset)));
                PointSet::new(ui, "surface", all)
                    .within(pointer, SURFACE_REACH)
                    .find(|&point| !surface.is_hidden(point))
            };
            let canvas = Canvas::inset(ui, response.clone(), pane.picture, [[0.0; 2], [1.0; 2]]);
            self.pick_in_pane(ui, &canvas, grid, pane, |point| centre + Vec2::from(surface.offset(point)), on_surface);
        }
        orbit(ui, context, &response);
    }
}

fn orbit(ui: &Ui, context: &mut ViewContext<'_>, response: &Response) {
    let mut camera = context.session.view.camera;
    let moved = response.drag_delta() * DEGREES_PER_PIXEL;
    camera.yaw -= moved.x;
    camera.pitch += moved.y;
    if response.hovered() {
        camera.zoom *= ui.input(|input| (input.smooth_scroll_delta.y / 300.0).exp() * input.zoom_delta());
    }
    let camera = if response.double_clicked() { Default::default() } else { camera.within_limits() };
    if camera != context.session.view.camera {
        context.look(move |view| view.camera = camera);
    }
}

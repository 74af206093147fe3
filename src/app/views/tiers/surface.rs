//! The shaded surface, once for each selection, all seen through one camera.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::{Study, TiersView};
use crate::app::context::ViewContext;
use crate::app::theme::{body_font, bold_font, palette, small_font};
use crate::app::widgets::{BAR_WIDTH, Canvas, colour, colour_bar};
use crate::base::units::{counted, format_percent};
use crate::figure::{Rgb, Spot, SurfaceView, selection_scores};
use crate::tiers::{Explored, Grid, TierPoint};

pub(super) const CAPTION_HEIGHT: f32 = 38.0;
const POINT_REACH: f32 = 10.0;
const SURFACE_REACH: f32 = 16.0;
const DEGREES_PER_PIXEL: f32 = 0.4;

/// One rectangle for each selection, in a row or two by two, whichever leaves them larger.
pub(super) fn panes(area: Rect, count: usize) -> Vec<Rect> {
    let count: usize = count.max(1);
    let size_with = |across: usize| area.size() / vec2(across as f32, count.div_ceil(across) as f32);
    let room = |across: usize| size_with(across).x.min(1.25 * (size_with(across).y - CAPTION_HEIGHT));
    let across: usize = if count > 2 && room(2) > room(count) { 2 } else { count };
    let size: Vec2 = size_with(across).min(vec2(f32::MAX, size_with(across).x + CAPTION_HEIGHT));
    let start: Pos2 = area.center() - size * vec2(across as f32, count.div_ceil(across) as f32) / 2.0;
    (0..count)
        .map(|pane| Rect::from_min_size(start + size * vec2((pane % across) as f32, (pane / across) as f32), size))
        .collect()
}

impl TiersView {
    pub(super) fn surfaces(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, grid: &Grid) {
        let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Miss surface"));
        let panes: Vec<Rect> = panes(area.with_max_x(area.right() - BAR_WIDTH), study.selections.len());
        let view: SurfaceView<'_> =
            SurfaceView::new(grid, context.session.view.camera, (panes[0].size() - vec2(0.0, CAPTION_HEIGHT)).into());
        let vertices: Vec<(Spot, Rgb)> = view.vertices();
        let shaded: Mesh = mesh(&view, &vertices);
        colour_bar(ui, area, "Miss ratio", view.range, &view.ratio_ticks());
        for (index, &pane) in panes.iter().enumerate() {
            let stage = pane.with_max_y(pane.bottom() - CAPTION_HEIGHT);
            let explored = study.selections.get(index).copied().flatten();
            let painter = ui.painter_at(stage);
            let at = |spot: Spot| stage.center() + vec2(14.0, -4.0) + Vec2::from(spot);
            view.walls()
                .into_iter()
                .for_each(|line| painter.extend([egui::Shape::line(line.map(at).into(), (1.0, palette(ui).line))]));
            let mut placed: Mesh = shaded.clone();
            placed.translate(at([0.0; 2]).to_vec2());
            painter.add(placed);
            for caption in view.captions() {
                let (font, ink) = if caption.is_title {
                    (egui::FontId::proportional(12.5), palette(ui).text)
                } else {
                    (small_font(), palette(ui).weak)
                };
                let galley = painter.layout_no_wrap(caption.text, font, ink);
                let outward = Vec2::from(caption.outward);
                painter.galley(
                    at(caption.at)
                        + outward * 5.0
                        + (outward / outward.abs().max_elem() - Vec2::splat(1.0)) * galley.size() / 2.0,
                    galley,
                    ink,
                );
            }
            let marks: Vec<(TierPoint, Pos2)> =
                self.draw_points(ui, &painter, grid, explored, |point| (at(view.spot(point)), view.is_hidden(point)));
            self.caption(ui, pane, study, index);
            let on_surface = |pointer: Pos2| {
                let near: Vec<usize> = (0..vertices.len())
                    .filter(|&vertex| {
                        at(vertices[vertex].0).distance(pointer) < SURFACE_REACH && !view.is_hidden(grid.points[vertex])
                    })
                    .collect();
                Canvas::pick(pointer, near.iter().map(|&vertex| at(vertices[vertex].0)), SURFACE_REACH)
                    .map(|index| (grid.points[near[index]], at(vertices[near[index]].0)))
            };
            self.hover(
                ui,
                &Canvas::inset(ui, response.clone(), stage, [[0.0; 2], [1.0; 2]]),
                (study, grid, index),
                &marks,
                on_surface,
            );
        }
        orbit(ui, context, &response);
    }

    /// Draws a selection's points over everything, those behind the surface fainter. Returns where they are.
    pub(super) fn draw_points(
        &self,
        ui: &Ui,
        painter: &Painter,
        grid: &Grid,
        explored: Option<&Explored>,
        place: impl Fn(TierPoint) -> (Pos2, bool),
    ) -> Vec<(TierPoint, Pos2)> {
        const INK: Color32 = Color32::from_rgb(20, 22, 28);
        // A point between two slices is drawn on the nearer.
        let is_here = |point: &TierPoint| {
            grid.tier == 0
                || (grid.size_scale.place(point.sizes[0] as f64)
                    - grid.size_scale.place(grid.points[0].sizes[0] as f64))
                .abs()
                    <= 0.5 / (grid.columns - 1) as f64
        };
        let mut marks: Vec<(TierPoint, Pos2)> = Vec::new();
        if let Some(explored) = explored {
            let radius: f32 = (30.0 / (explored.points.len() as f32).sqrt()).clamp(1.4, 4.8);
            for (index, &point) in explored.points.iter().enumerate().filter(|(_, point)| is_here(point)) {
                let (at, is_hidden) = place(point);
                let (radius, fill): (f32, Color32) = if explored.is_on_front(index) {
                    (radius, Color32::from_rgb(255, 122, 56))
                } else {
                    (radius * 0.6, Color32::WHITE)
                };
                let opacity: f32 = if is_hidden { 0.5 } else { 1.0 };
                painter.circle(
                    at,
                    radius,
                    fill.gamma_multiply(opacity),
                    Stroke::new(if radius > 1.5 { 1.1 } else { 0.0 }, INK.gamma_multiply(opacity)),
                );
                marks.push((point, at));
            }
        }
        if let Some((at, _)) = self.picked.filter(is_here).map(place) {
            painter.circle_stroke(at, 8.0, (3.5, palette(ui).canvas));
            painter.circle_stroke(at, 8.5, (2.0, palette(ui).strong));
        }
        marks
    }

    pub(super) fn caption(&self, ui: &Ui, pane: Rect, study: &Study<'_>, index: usize) {
        let Some(selection) = study.setup.selections.get(index) else { return };
        let is_focus = study.selections.len() > 1 && index == self.focus.min(study.selections.len() - 1);
        let (title, scores): (String, String) = match study.selections[index] {
            Some(explored) => (
                format!("{}, {}", selection.title(), counted(explored.simulations as usize, "simulation")),
                selection_scores(explored, study.baseline),
            ),
            None => (selection.title(), "Not computed yet".to_owned()),
        };
        let rect = pane.with_min_y(pane.bottom() - CAPTION_HEIGHT);
        ui.painter().text(
            rect.center_top() + vec2(0.0, 2.0),
            Align2::CENTER_TOP,
            &title,
            bold_font(ui, 13.0),
            if is_focus { palette(ui).accent } else { palette(ui).strong },
        );
        ui.painter().text(rect.center_bottom(), Align2::CENTER_BOTTOM, &scores, body_font(), palette(ui).text);
        let help = "P: points chosen. H: their hypervolume, as a share of the full even grid's. R: the share of them that no other beats. Orange points are those";
        ui.interact(rect, ui.scope_id().with(index), Sense::hover())
            .on_hover_text(help)
            .widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{title}: {scores}")));
    }

    /// A selection's point wins over the surface under it.
    pub(super) fn hover(
        &mut self,
        ui: &Ui,
        canvas: &Canvas,
        (study, grid, pane): (&Study<'_>, &Grid, usize),
        marks: &[(TierPoint, Pos2)],
        on_surface: impl FnOnce(Pos2) -> Option<(TierPoint, Pos2)>,
    ) {
        let Some(pointer) = canvas
            .response
            .hover_pos()
            .filter(|&pointer| canvas.rect().contains(pointer) && !canvas.response.dragged())
        else {
            return;
        };
        let found = Canvas::pick(pointer, marks.iter().map(|&(_, at)| at), POINT_REACH)
            .map(|index| marks[index])
            .or_else(|| on_surface(pointer));
        if canvas.response.clicked() {
            self.picked = found.map(|(point, _)| point);
            self.focus = pane;
        }
        let Some((point, at)) = found else { return };
        canvas.painter.circle_stroke(at, 5.5, (1.6, palette(ui).strong));
        let sizes = (1..)
            .zip(&point.sizes[..study.setup.hierarchy.tiers()])
            .map(|(tier, &size): (u8, _)| (format!("L{tier}  {}", grid.unit.format(size as f64)), palette(ui).text));
        canvas.card(
            ui,
            pointer,
            &std::iter::once((format!("{} miss", format_percent(point.miss_ratio())), palette(ui).strong))
                .chain(sizes)
                .collect::<Vec<_>>(),
        );
    }
}

/// Wires go in among the cells, so that nearer cells hide them.
fn mesh(view: &SurfaceView<'_>, vertices: &[(Spot, Rgb)]) -> Mesh {
    let mut mesh = Mesh::default();
    mesh.reserve_triangles(3 * vertices.len());
    vertices.iter().for_each(|&(spot, rgb)| mesh.colored_vertex(spot.into(), colour(rgb)));
    for (corners, wires) in view.cells() {
        let [far, beside, near, other] = corners.map(|corner| corner as u32);
        mesh.indices.extend([far, beside, near, far, near, other]);
        for (end, _) in [corners[1], corners[3]].into_iter().zip(wires).filter(|(_, is_wire)| *is_wire) {
            let from: Pos2 = vertices[corners[0]].0.into();
            let to: Pos2 = vertices[end].0.into();
            let side: Vec2 = (to - from).normalized().rot90();
            let first = mesh.vertices.len() as u32;
            // Clear at both edges, which smooths it.
            for (offset, alpha) in [(-1.0, 0), (0.0, 70), (1.0, 0)] {
                [from, to]
                    .into_iter()
                    .for_each(|end| mesh.colored_vertex(end + side * offset, Color32::from_black_alpha(alpha)));
            }
            (first..first + 4).for_each(|corner| mesh.add_triangle(corner, corner + 1, corner + 2));
        }
    }
    mesh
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

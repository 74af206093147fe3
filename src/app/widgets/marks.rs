//! Markers and line samples, drawn the same in plots, legends and lists.

use egui::{Color32, Mesh, Painter, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Ui, WidgetInfo, vec2};

use crate::app::theme::palette;
use crate::figure::marker_outline;
use crate::knee::Method;

pub(in crate::app) fn marker(
    painter: &Painter,
    centre: Pos2,
    method: Method,
    radius: f32,
    fill: Option<Color32>,
    stroke: Stroke,
) {
    let corners: Vec<Pos2> = marker_outline(method, radius).into_iter().map(|[x, y]| centre + vec2(x, y)).collect();
    if let Some(fill) = fill {
        // A fan from the centre fills stars too.
        let mut fan = Mesh::default();
        std::iter::once(&centre).chain(&corners).for_each(|&corner| fan.colored_vertex(corner, fill));
        let count = corners.len() as u32;
        (1..=count).for_each(|corner| fan.add_triangle(0, corner, corner % count + 1));
        painter.add(fan);
    }
    painter.add(Shape::closed_line(corners, stroke));
}

pub(in crate::app) fn cross(painter: &Painter, centre: Pos2, reach: f32, stroke: Stroke) {
    for arm in [vec2(reach, reach), vec2(reach, -reach)] {
        painter.line_segment([centre - arm, centre + arm], stroke);
    }
}

pub(in crate::app) fn line_sample(painter: &Painter, rect: Rect, (colour, is_dashed): (Color32, bool), width: f32) {
    let ends: [Pos2; 2] = [rect.left_center(), rect.right_center()];
    let stroke = Stroke::new(width, colour);
    if is_dashed {
        painter.extend(Shape::dashed_line(&ends, stroke, 4.0, 2.5))
    } else {
        painter.line_segment(ends, stroke);
    }
}

/// Draws the name, and returns the place for its sample.
pub(in crate::app) fn legend_entry(ui: &mut Ui, name: &str, is_hidden: bool) -> (Rect, Response) {
    let colour = palette(ui).text.gamma_multiply(if is_hidden { 0.4 } else { 1.0 });
    let galley = ui.painter().layout_no_wrap(name.to_owned(), egui::FontId::proportional(12.0), colour);
    let (rect, response) = ui.allocate_exact_size(vec2(22.0 + galley.size().x, 20.0), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, !is_hidden, format!("Legend: {name}")));
    ui.painter().galley(rect.left_center() + vec2(22.0, -galley.size().y / 2.0), galley, colour);
    (rect.with_max_x(rect.left() + 17.0), response)
}

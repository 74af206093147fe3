//! The painter that draws a plot's shapes in the window.

use egui::epaint::{Vertex, WHITE_UV};
use egui::{Color32, FontId, Mesh, Pos2, Rect, Shape, Stroke, StrokeKind, Ui, Vec2, pos2};

use crate::app::theme;
use crate::figure::{Colour, Dash, MeshCell, Painter, Pen, Rgb, Spot, Text};

/// A longer line would need too many dashes, and is drawn solid.
const MAX_DASHED_LENGTH: f32 = 20_000.0;
/// A line as short as a legend's has shorter dashes, so that several fit.
const SHORT_LINE: f32 = 30.0;
const SHORT_DASHES: f32 = 0.7;

pub(in crate::app) struct ScreenPainter {
    painter: egui::Painter,
    is_dark: bool,
}

impl ScreenPainter {
    pub(in crate::app) fn new(ui: &Ui) -> Self {
        Self::clipped(ui, ui.clip_rect())
    }

    pub(in crate::app) fn clipped(ui: &Ui, rect: Rect) -> Self {
        Self { painter: ui.painter_at(rect), is_dark: ui.visuals().dark_mode }
    }

    fn colour(&self, colour: Colour) -> Color32 {
        theme::opaque(colour, self.is_dark).gamma_multiply(colour.opacity)
    }

    fn stroke(&self, pen: Option<Pen>) -> Stroke {
        pen.map_or(Stroke::NONE, |pen| Stroke::new(pen.width, self.colour(pen.colour)))
    }
}

impl Painter for ScreenPainter {
    fn line(&mut self, points: &[Spot], pen: Pen) {
        let mut points: Vec<Pos2> = points.iter().map(Pos2::from).collect();
        trim_ends(&mut points, self.painter.clip_rect().expand(8.0));
        if points.len() > 2 {
            points.dedup_by(|later, earlier| later.distance_sq(*earlier) < 0.5);
        }
        stroke_line(&self.painter, &points, self.stroke(Some(pen)), pen.dash);
    }

    fn circle(&mut self, centre: Spot, radius: f32, fill: Option<Colour>, edge: Option<Pen>) {
        let fill = fill.map_or(Color32::TRANSPARENT, |fill| self.colour(fill));
        self.painter.circle(centre.into(), radius, fill, self.stroke(edge));
    }

    fn rectangle(&mut self, [from, to]: [Spot; 2], rounding: f32, fill: Colour, edge: Option<Pen>) {
        let rect = Rect::from_two_pos(from.into(), to.into());
        self.painter.rect(rect, rounding, self.colour(fill), self.stroke(edge), StrokeKind::Middle);
    }

    fn polygon(&mut self, corners: &[Spot], fill: Option<Colour>, edge: Option<Pen>) {
        let corners: Vec<Pos2> = corners.iter().map(Pos2::from).collect();
        if let Some(fill) = fill {
            // egui fills only convex paths, but a fan from the centre fills stars too.
            let count = corners.len() as u32;
            let centre = corners.iter().fold(Pos2::ZERO, |sum, corner| sum + corner.to_vec2() / count as f32);
            let mut fan = Mesh::default();
            std::iter::once(&centre).chain(&corners).for_each(|&corner| fan.colored_vertex(corner, self.colour(fill)));
            (1..=count).for_each(|corner| fan.add_triangle(0, corner, corner % count + 1));
            self.painter.add(fan);
        }
        self.painter.add(Shape::closed_line(corners, self.stroke(edge)));
    }

    fn band(&mut self, pairs: &[[Spot; 2]], fill: Colour) {
        let fill = self.colour(fill);
        let mut mesh = Mesh::default();
        pairs.as_flattened().iter().for_each(|spot| mesh.colored_vertex(spot.into(), fill));
        join_strip(&mut mesh, 0);
        self.painter.add(mesh);
    }

    /// Wires go in among the cells, so that nearer cells hide them.
    fn mesh(&mut self, vertices: &[(Spot, Rgb)], cells: &[MeshCell]) {
        let mut mesh = Mesh::default();
        mesh.reserve_vertices(2 * vertices.len());
        mesh.reserve_triangles(3 * vertices.len());
        mesh.vertices.extend(vertices.iter().map(|&([x, y], [red, green, blue])| Vertex {
            pos: pos2(x, y),
            uv: WHITE_UV,
            color: Color32::from_rgb(red, green, blue),
        }));
        for cell in cells {
            let [a, b, c, d] = cell.corners;
            mesh.indices.extend_from_slice(&[a, b, c, a, c, d]);
            if cell.wires == [false; 2] {
                continue;
            }
            for ends in cell.wires() {
                let [from, to] = ends.map(|end| Pos2::from(vertices[end].0));
                let side = (to - from).normalized().rot90();
                let first = mesh.vertices.len() as u32;
                // Clear at both edges, which smooths it.
                for (offset, alpha) in [(-side, 0), (Vec2::ZERO, 70), (side, 0)] {
                    mesh.colored_vertex(from + offset, Color32::from_black_alpha(alpha));
                    mesh.colored_vertex(to + offset, Color32::from_black_alpha(alpha));
                }
                join_strip(&mut mesh, first);
            }
        }
        self.painter.add(mesh);
    }

    fn text(&mut self, text: Text<'_>) {
        let colour = self.colour(text.colour);
        let galley = self.painter.layout_no_wrap(text.content.to_owned(), FontId::proportional(text.size), colour);
        let corner = Pos2::from(text.at) + (Vec2::from(text.side) - Vec2::splat(1.0)) * galley.size() / 2.0;
        self.painter.galley(corner, galley, colour);
    }
}

/// From `first` on, each vertex makes a triangle with the two after it.
fn join_strip(mesh: &mut Mesh, first: u32) {
    for last in first + 2..mesh.vertices.len() as u32 {
        mesh.indices.extend_from_slice(&[last - 2, last - 1, last]);
    }
}

/// Pulls both ends in to the left or right edge of `reach`. On a zoomed plot they can lie millions of pixels out.
fn trim_ends(points: &mut [Pos2], reach: Rect) {
    let Some(last) = points.len().checked_sub(1).filter(|&last| last > 0) else { return };
    for (outer, inner) in [(0, 1), (last, last - 1)] {
        let from = points[inner];
        let to = points[outer];
        let x = to.x.max(reach.left()).min(reach.right());
        if x != to.x && from.x != to.x {
            points[outer] = pos2(x, from.y + (to.y - from.y) * (x - from.x) / (to.x - from.x));
        }
    }
}

/// Cuts a path into dashes, each a path of its own. egui draws every segment of a dash apart, and those shorter than a
/// pixel vanish.
fn dashes(points: &[Pos2], lengths: &[f32], scale: f32) -> Vec<Vec<Pos2>> {
    let mut lengths = lengths.iter().cycle();
    let mut next_length = || lengths.next().map_or(f32::MAX, |length| length * scale);
    let mut dashes: Vec<Vec<Pos2>> = Vec::new();
    let mut dash: Option<Vec<Pos2>> = points.first().map(|&first| vec![first]);
    let mut left: f32 = next_length();
    for &[mut from, to] in points.array_windows() {
        while from.distance(to) > left {
            from += (to - from).normalized() * left;
            match dash.take() {
                Some(ended) => dashes.push([ended, vec![from]].concat()),
                None => dash = Some(vec![from]),
            }
            left = next_length();
        }
        left -= from.distance(to);
        dash.iter_mut().for_each(|dash| dash.push(to));
    }
    dashes.extend(dash);
    dashes.iter_mut().for_each(|dash| dash.dedup_by(|later, earlier| later.distance_sq(*earlier) < 0.25));
    dashes.retain(|dash| dash.len() > 1);
    dashes
}

fn stroke_line(painter: &egui::Painter, points: &[Pos2], stroke: Stroke, dash: Dash) {
    let length: f32 = points.array_windows().map(|[a, b]| a.distance(*b)).sum();
    match *points {
        [only] => drop(painter.circle_filled(only, stroke.width + 1.0, stroke.color)),
        _ if dash != Dash::Solid && length < MAX_DASHED_LENGTH => {
            for part in dashes(points, dash.lengths(), if length < SHORT_LINE { SHORT_DASHES } else { 1.0 }) {
                stroke_line(painter, &part, stroke, Dash::Solid);
            }
        }
        [from, to] => drop(painter.line_segment([from, to], stroke)),
        _ => {
            // A path narrows where it doubles back, so it is cut at every sharp turn.
            let mut start = 0;
            for end in 1..points.len() {
                let heading = points[end] - points[end - 1];
                if points.get(end + 1).is_none_or(|&next| heading.dot(next - points[end]) < 0.0) {
                    painter.line(points[start..=end].to_vec(), stroke);
                    start = end;
                }
            }
        }
    }
}

/// A short line across `rect`, to stand for a series in a list.
pub(in crate::app) fn line_sample(ui: &Ui, rect: Rect, pen: Pen) {
    ScreenPainter::new(ui).line(&[rect.left_center().into(), rect.right_center().into()], pen);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plateau_of_many_short_steps_gets_whole_dashes() {
        let points: Vec<Pos2> = (0..=1100).map(|step| pos2(step as f32 * 0.1, 5.0)).collect();
        let dashes = dashes(&points, Dash::Even.lengths(), 1.0);
        assert_eq!(dashes.len(), 10);
        assert!(dashes.iter().all(|dash| (6.4..7.1).contains(&(dash[dash.len() - 1].x - dash[0].x))), "{dashes:?}");
    }
}

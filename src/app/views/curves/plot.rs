//! The plot of curves, with their overlays and the readout under the pointer.

use egui::{Color32, Mesh, Pos2, Stroke, Ui};

use super::legend;
use super::plotted::{Line, Plotted};
use crate::app::context::{Action, ViewContext};
use crate::app::theme::{self, palette};
use crate::app::widgets::{Axes, Canvas, Chart, cross, marker};
use crate::base::named::Named;
use crate::base::units::{format_count, format_percent};
use crate::curve::Fingerprint;
use crate::figure::{Frame, marker_radius};
use crate::knee::Knees;

const MARKER_REACH: f32 = 12.0;
const CURVE_REACH: f32 = 40.0;
/// Beyond this many, dots and crosses would hide the curve.
const MAX_DOTS: usize = 600;
const COARSE: usize = 24;

/// A point that the pointer can pick.
#[derive(Clone, Copy)]
struct Target {
    line: usize,
    row: usize,
    at: Pos2,
}

/// Returns what a click has picked.
pub(super) fn show(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    plotted: &Plotted<'_>,
    picked: Option<usize>,
) -> Option<Option<(Fingerprint, usize)>> {
    legend::toolbar(ui, context, plotted);
    legend::show(ui, context, plotted);
    let canvas = Chart {
        name: "Plot of curves",
        bounds: plotted.bounds,
        axes: Axes::of_curves(plotted.frame, plotted.bounds, ui.available_size()),
    }
    .show(ui);
    let mut order: Vec<(usize, &Line<'_>)> =
        plotted.lines.iter().enumerate().filter(|(_, line)| !line.is_hidden).collect();
    order.sort_by_key(|(_, line)| line.is_selected);
    let mut on_curves: Vec<Target> = Vec::new();
    let mut on_marks: Vec<Target> = Vec::new();
    for &(index, line) in &order {
        on_curves.extend(draw_curve(ui, &canvas, plotted.frame, line).into_iter().map(|(row, at)| Target {
            line: index,
            row,
            at,
        }));
    }
    for &(index, line) in &order {
        let drawing = Drawing { ui, canvas: &canvas, frame: plotted.frame, line };
        let mut rows: Vec<usize> = if line.is_selected { drawing.overlays(context, picked) } else { Vec::new() };
        rows.extend(drawing.knees());
        on_marks.extend(rows.into_iter().map(|row| Target { line: index, row, at: drawing.at(row) }));
    }
    if let Some(bounds) = canvas.navigate(ui, true) {
        context.look(move |view| view.bounds = bounds);
    }
    let pointer: Pos2 = canvas.response.hover_pos().filter(|_| !canvas.response.dragged())?;
    let pick = |targets: &[Target], reach: f32| {
        Canvas::pick(pointer, targets.iter().map(|target| target.at), reach).map(|index| targets[index])
    };
    let mark: Option<Target> = pick(&on_marks, MARKER_REACH);
    let near: Option<Target> = mark.or_else(|| pick(&on_curves, CURVE_REACH));
    let above = || {
        let size_on = |line: &Line<'_>| plotted.frame.size_at(&line.data.curve, canvas.place(pointer)[0]);
        let reaching = order.iter().rfind(|(_, line)| line.data.curve.miss_ratio_at(size_on(line)).is_some());
        let (index, line) = *reaching.or(order.last())?;
        let row: usize = line.data.curve.nearest_row(size_on(line));
        Some(Target { line: index, row, at: canvas.screen(plotted.frame.point(&line.data.curve, row)) })
    };
    if let Some(target) = near.or_else(above) {
        readout(ui, &canvas, plotted, target, pointer);
    }
    canvas.response.clicked().then(|| {
        context.actions.extend(near.map(|target| Action::Select(plotted.lines[target.line].open.id())));
        mark.map(|target| (plotted.lines[target.line].data.fingerprint, target.row))
    })
}

fn draw_curve(ui: &Ui, canvas: &Canvas, frame: Frame, line: &Line<'_>) -> Vec<(usize, Pos2)> {
    let (colour, is_dashed) = theme::series(ui, line.colour);
    let points = canvas.trace(frame, line.data);
    if let Some(errors) = line.data.curve.errors() {
        let mut band = Mesh::default();
        for (index, &(row, _)) in (0..).zip(&points) {
            let [x, y] = frame.point(&line.data.curve, row);
            [y - errors[row], y + errors[row]].into_iter().for_each(|edge| {
                band.colored_vertex(canvas.screen([x, edge.clamp(0.0, 1.0)]), colour.gamma_multiply(0.16))
            });
            (2 * index.max(1) - 2..2 * index).for_each(|first: u32| band.add_triangle(first, first + 1, first + 2));
        }
        canvas.painter.add(band);
    }
    let (width, opacity): (f32, f32) = if line.is_selected { (2.4, 1.0) } else { (1.5, 0.85) };
    canvas.line(points.iter().map(|&(_, at)| at), (colour.gamma_multiply(opacity), is_dashed), width);
    // On a coarse curve, the lines between the points are only a guess.
    if line.data.curve.len() <= COARSE {
        canvas.dots(points.iter().map(|&(_, at)| at), 2.4, colour);
    }
    points
}

struct Drawing<'a> {
    ui: &'a Ui,
    canvas: &'a Canvas,
    frame: Frame,
    line: &'a Line<'a>,
}

impl Drawing<'_> {
    fn at(&self, row: usize) -> Pos2 {
        self.canvas.screen(self.frame.point(&self.line.data.curve, row))
    }

    /// Of rising `rows`, those in view and one to each side, thinned to a few for each pixel.
    fn visible(&self, rows: &[usize]) -> Vec<usize> {
        let [from, to] = self
            .canvas
            .bounds
            .map(|[edge, _]| rows.partition_point(|&row| self.frame.point(&self.line.data.curve, row)[0] < edge));
        let rows: &[usize] = &rows[from.saturating_sub(1)..rows.len().min(to + 1)];
        rows.iter().copied().step_by(rows.len() / 4000 + 1).collect()
    }

    /// Returns the rows of the marks that can be picked.
    fn overlays(&self, context: &mut ViewContext<'_>, picked: Option<usize>) -> Vec<usize> {
        let view = &context.session.view;
        let colours = palette(self.ui);
        let painter = &self.canvas.painter;
        if let Some(hull) = view.shows_hull.then(|| context.knees.hull(self.line.data)).flatten() {
            self.canvas.line(self.visible(&hull).into_iter().map(|row| self.at(row)), (colours.weak, true), 1.2);
        }
        if let Some(at) = picked.map(|row| self.at(row)) {
            painter.vline(at.x, at.y..=self.canvas.rect().bottom(), (1.0, colours.weak));
            painter.hline(self.canvas.rect().left()..=at.x, at.y, (1.0, colours.weak));
            painter.circle_filled(at, 12.0, colours.accent.gamma_multiply(0.35));
        }
        let Some(knees) = self.line.main_knees() else { return Vec::new() };
        if view.shows_simplified {
            let points: Vec<Pos2> = self.visible(&knees.simplified).into_iter().map(|row| self.at(row)).collect();
            self.canvas.line(points.iter().copied(), (colours.strong.gamma_multiply(0.7), false), 0.9);
            self.canvas.dots(points.iter().copied().filter(|_| points.len() <= MAX_DOTS), 1.9, colours.strong);
        }
        if view.shows_stages { self.candidates(knees) } else { Vec::new() }
    }

    fn candidates(&self, knees: &Knees) -> Vec<usize> {
        let colours = palette(self.ui);
        let painter = &self.canvas.painter;
        let in_view = knees
            .candidates
            .iter()
            .filter(|candidate| self.canvas.rect().contains(self.at(candidate.row)))
            .take(MAX_DOTS);
        in_view
            .map(|candidate| {
                let at: Pos2 = self.at(candidate.row);
                if candidate.dropped_by.is_some() {
                    cross(painter, at, 4.0, Stroke::new(1.6, colours.error));
                } else if candidate.settled != candidate.row {
                    painter.circle_stroke(at, 3.5, (1.4, colours.good));
                    painter.line_segment([at, self.at(candidate.settled)], (1.4, colours.good));
                }
                candidate.row
            })
            .collect()
    }

    fn knees(&self) -> Vec<usize> {
        let colour = theme::series(self.ui, self.line.colour).0;
        let colours = palette(self.ui);
        let mut all: Vec<usize> = Vec::new();
        for (layer, (method, knees)) in self.line.knees.iter().enumerate() {
            let (radius, edge): (f32, Color32) =
                if self.line.is_selected { (marker_radius(layer), colours.strong) } else { (4.0, colours.canvas) };
            for row in knees.iter().flat_map(|knees| self.visible(&knees.rows())).take(MAX_DOTS) {
                marker(
                    &self.canvas.painter,
                    self.at(row),
                    *method,
                    radius,
                    (layer == 0).then_some(colour),
                    Stroke::new(1.3, edge),
                );
                all.push(row);
            }
        }
        all
    }
}

fn readout(ui: &Ui, canvas: &Canvas, plotted: &Plotted<'_>, target: Target, pointer: Pos2) {
    const MAX_CURVES: usize = 14;
    let line = &plotted.lines[target.line];
    let frame = plotted.frame;
    let colours = palette(ui);
    let curve = &line.data.curve;
    let [size, _] = line.data.curve.point(target.row);
    canvas.painter.vline(target.at.x, canvas.rect().y_range(), (1.0, colours.weak.gamma_multiply(0.45)));
    canvas.painter.circle_stroke(target.at, 4.0, (1.5, colours.strong));
    let blocks: String = if matches!(curve.unit(), crate::base::units::SizeUnit::Blocks(_)) {
        format!("  ({} blocks)", format_count(size))
    } else {
        String::new()
    };
    let mut lines: Vec<(String, Color32)> = vec![(format!("{}{blocks}", curve.unit().format(size)), colours.strong)];
    let mut values: Vec<(f64, &Line<'_>)> = (plotted.shown())
        .filter_map(|other| {
            let same_size: f64 =
                size * curve.unit().bytes_each().unwrap_or(1.0) / other.data.curve.unit().bytes_each().unwrap_or(1.0);
            Some((frame.y(other.data.curve.miss_ratio_at(same_size)?), other))
        })
        .collect();
    values.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (value, other) in values.into_iter().take(MAX_CURVES) {
        let error: Option<f64> =
            other.data.curve.errors().filter(|_| std::ptr::eq(other, line)).map(|errors| errors[target.row]);
        let error: String = error.map_or_else(String::new, |error| format!(" ± {}", format_percent(error)));
        lines.push((
            format!("{}{error}   {}", format_percent(value), plotted.name(other)),
            theme::series(ui, other.colour).0,
        ));
    }
    for (method, knees) in line.knees.iter().filter_map(|(method, knees)| Some((method, knees.as_ref()?))) {
        let knee = knees.knees.iter().find(|knee| knee.row == target.row);
        lines.extend(knee.map(|knee| {
            (format!("{} knee, ranked {} of {}", method.title(), knee.rank, knees.knees.len()), colours.text)
        }));
    }
    let fate = line
        .main_knees()
        .and_then(|knees| knees.candidates.iter().find(|candidate| candidate.row == target.row)?.dropped_by);
    lines.extend(
        fate.filter(|_| line.is_selected)
            .map(|filter| (format!("Not a knee: {}", filter.title().to_lowercase()), colours.weak)),
    );
    canvas.card(ui, pointer, &lines);
}

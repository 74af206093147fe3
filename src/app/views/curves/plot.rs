//! The plot of curves, with picking and the readout under the pointer.

use egui::{Pos2, Ui};

use super::plotted::{Line, Plotted};
use super::{cursors, legend};
use crate::app::context::{Action, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Canvas, CardLine, PointSet, nearest_of};
use crate::base::named::Named;
use crate::base::units::{SizeUnit, format_count, format_percent, format_tokens};
use crate::curve::{Fingerprint, StatedRatio};

const MARKER_REACH: f32 = 12.0;
const CURVE_REACH: f32 = 40.0;

/// A point that the pointer can pick.
#[derive(Clone, Copy)]
struct Target {
    line: usize,
    row: usize,
}

/// Returns what a click has picked.
pub(super) fn show(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    plotted: &Plotted<'_>,
    picked: Option<usize>,
) -> Option<Option<(Fingerprint, usize)>> {
    let frame = plotted.frame;
    let curves = plotted.curves(context.session);
    let plot = plotted.plot(context.session, "Plot of curves");
    legend::show(ui, context, plotted, &plot.legend);
    let canvas = Canvas::axes(ui, &plot);
    if let Some((line, row)) = plotted.selected().filter(|line| !line.is_hidden).zip(picked) {
        highlight(ui, &canvas, canvas.screen(frame.point(&line.data.curve, row)));
    }
    canvas.draw(ui, &plot.items);
    if let Some(bounds) = canvas.navigate(ui, true) {
        context.look(move |view| view.bounds = bounds);
    }
    let is_on_cursor = cursors::interact(ui, context, &canvas, frame, &curves.cursors);
    let pointer = canvas.resting_pointer().filter(|_| !is_on_cursor && !canvas.response.context_menu_opened())?;
    let shown = || plotted.lines.iter().enumerate().filter(|(_, line)| !line.is_hidden);
    let on_marks = shown().flat_map(|(line, _)| {
        curves.marked_rows(&curves.series[line]).into_iter().map(move |row| Target { line, row })
    });
    let on_marks =
        on_marks.map(|target| (target, canvas.screen(frame.point(curves.series[target.line].curve, target.row))));
    let on_curves = shown().flat_map(|(line, Line { data, .. })| {
        canvas.rows_near(frame, data, pointer, CURVE_REACH).map(move |(row, at)| (Target { line, row }, at))
    });
    let mark = PointSet::new(ui, "knees", on_marks).nearest(pointer, MARKER_REACH);
    let near = mark.or_else(|| nearest_of(on_curves, pointer, CURVE_REACH));
    if let Some(target) = near.or_else(|| point_at(plotted, canvas.place(pointer)[0])) {
        readout(ui, &canvas, plotted, target, pointer);
    }
    canvas.response.clicked().then(|| {
        context.actions.extend(near.map(|target| Action::Select(plotted.lines[target.line].open.id())));
        mark.map(|target| (plotted.lines[target.line].data.fingerprint, target.row))
    })
}

/// A halo, with a line to each axis.
fn highlight(ui: &Ui, canvas: &Canvas, at: Pos2) {
    let colours = palette(ui);
    canvas.painter.vline(at.x, at.y..=canvas.rect().bottom(), (1.0, colours.weak));
    canvas.painter.hline(canvas.rect().left()..=at.x, at.y, (1.0, colours.weak));
    canvas.painter.circle_filled(at, 12.0, colours.accent.gamma_multiply(0.35));
}

/// The point at `x` of a curve that reaches so far, and of the selected curve if that does.
fn point_at(plotted: &Plotted<'_>, x: f64) -> Option<Target> {
    let size_on = |line: &Line<'_>| plotted.frame.size_at(&line.data.curve, x);
    let shown = plotted.lines.iter().enumerate().filter(|(_, line)| !line.is_hidden);
    let (index, line) =
        shown.max_by_key(|(_, line)| (line.data.curve.miss_ratio_at(size_on(line)).is_some(), line.is_selected))?;
    Some(Target { line: index, row: line.data.curve.nearest_row(size_on(line)) })
}

fn readout(ui: &Ui, canvas: &Canvas, plotted: &Plotted<'_>, target: Target, pointer: Pos2) {
    const MAX_CURVES: usize = 14;
    let line = &plotted.lines[target.line];
    let frame = plotted.frame;
    let colours = palette(ui);
    let curve = &line.data.curve;
    let [size, _] = line.data.curve.point(target.row);
    let at = canvas.screen(frame.point(curve, target.row));
    canvas.painter.vline(at.x, canvas.rect().y_range(), (1.0, colours.weak.gamma_multiply(0.45)));
    canvas.painter.circle_stroke(at, 4.0, (1.5, colours.strong));
    let blocks: String = match curve.unit() {
        SizeUnit::TokenBlocks { tokens, bytes: Some(_) } => format!("  ({})", format_tokens(size * tokens as f64)),
        SizeUnit::Blocks(_) | SizeUnit::TokenBlocks { .. } => format!("  ({} blocks)", format_count(size)),
        _ => String::new(),
    };
    let mut lines = vec![CardLine::Text(format!("{}{blocks}", curve.unit().format(size)), colours.strong)];
    let mut values: Vec<(StatedRatio, &Line<'_>)> = (plotted.shown())
        .filter_map(|other| {
            let same_size = if frame.step(curve) == frame.step(&other.data.curve) {
                size
            } else {
                size * frame.step(curve) / frame.step(&other.data.curve)
            };
            let own = &other.data.curve;
            Some((frame.stated(own.stated(same_size, own.miss_ratio_at(same_size)?)), other))
        })
        .collect();
    values.sort_by(|a, b| b.0.ratio.total_cmp(&a.0.ratio));
    for (value, other) in values.into_iter().take(MAX_CURVES) {
        let error = other.data.curve.errors().filter(|_| std::ptr::eq(other, line)).map(|errors| errors[target.row]);
        let error = match error {
            Some(_) if value.is_estimate() => value.known().map(|_| format!(" ({})", value.range_text())),
            error => error.filter(|&error| error > 0.0).map(|error| format!(" ± {}", format_percent(error))),
        };
        lines.push(CardLine::Series(
            format!("{value}{}   {}", error.unwrap_or_default(), plotted.name(other)),
            other.sample(),
        ));
    }
    for (method, knees) in line.knees.iter().filter_map(|(method, knees)| Some((method, knees.as_ref()?))) {
        let knee = knees.knees.iter().find(|knee| knee.row == target.row);
        lines.extend(knee.map(|knee| {
            CardLine::Text(
                format!("{} knee, ranked {} of {}", method.title(), knee.rank, knees.knees.len()),
                colours.text,
            )
        }));
    }
    let fate = line
        .main_knees()
        .and_then(|knees| knees.candidates.iter().find(|candidate| candidate.row == target.row)?.dropped_by);
    lines.extend(
        fate.filter(|_| line.is_selected)
            .map(|filter| CardLine::Text(format!("Not a knee: {}", filter.title().to_lowercase()), colours.weak)),
    );
    canvas.card(ui, pointer, &lines);
}

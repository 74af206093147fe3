//! What a source holds, and how it was read.

use egui::{Label, Rect, RichText, ScrollArea, Ui, vec2};

use crate::app::theme::{self, palette};
use crate::app::widgets::{Axes, Bounds, Canvas, Chart, facts, note};
use crate::figure::{Tick, round_ticks};
use crate::session::OpenCurve;
use crate::trace::{Reading, Summary};
use crate::units::{format_bytes, format_count, format_duration, format_percent, format_short};

const PLOT_HEIGHT: f32 = 122.0;

type SmallPlot = fn(&mut Ui, &[[f64; 2]]);

pub(super) fn show(ui: &mut Ui, open: OpenCurve<'_>) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for warning in open.loaded.warnings.iter().chain(&open.entry.warnings) {
            ui.add(
                Label::new(
                    RichText::new(format!("⚠ {}", crate::error::advice(warning))).size(12.0).color(palette(ui).warning),
                )
                .wrap(),
            );
        }
        let Some((reading, summary)) = &open.loaded.trace else { return curve_facts(ui, open) };
        note(ui, how_it_was_read(open, reading));
        ui.horizontal_top(|ui| {
            ui.allocate_ui_with_layout(vec2(196.0, PLOT_HEIGHT), egui::Layout::top_down(egui::Align::Min), |ui| {
                trace_facts(ui, summary)
            });
            let plots: [(&[[f64; 2]], SmallPlot); 3] =
                [(&summary.popularity, popularity), (&summary.sizes, sizes), (&summary.rates, rates)];
            let plots: Vec<_> = plots.into_iter().filter(|(points, _)| points.len() > 1).collect();
            let width: f32 =
                (ui.available_width() / plots.len().max(1) as f32 - ui.spacing().item_spacing.x).min(320.0);
            for (points, plot) in plots {
                ui.allocate_ui(vec2(width, PLOT_HEIGHT + 12.0), |ui| plot(ui, points));
            }
        });
    });
}

fn how_it_was_read(open: OpenCurve<'_>, reading: &Reading) -> String {
    let columns = reading.columns.iter().map(|(role, column)| format!("{role}: {column}"));
    let sampling: String = match open.entry.sample_rate {
        1.0 => "exact".to_owned(),
        rate => format!("sampled from {} of the keys, with a 95% band", format_percent(rate)),
    };
    std::iter::once(reading.describe()).chain(columns).chain([sampling]).collect::<Vec<String>>().join("  ·  ")
}

fn curve_facts(ui: &mut Ui, open: OpenCurve<'_>) {
    let (curve, outline) = (&open.entry.data.curve, &open.entry.data.outline);
    let [lowest, highest] = outline.extremes(curve, 0..curve.len()).map(|row| format_percent(curve.miss_ratios()[row]));
    let [first, last] = [0, curve.len() - 1].map(|row| curve.unit().format(curve.sizes()[row]));
    ui.set_max_width(320.0);
    facts(
        ui,
        [
            ("Points", format_count(curve.len() as f64)),
            ("Sizes", format!("{first} to {last}")),
            ("Sizes count", curve.unit().describe()),
            ("Miss ratios", format!("{lowest} to {highest}")),
        ],
    );
}

fn trace_facts(ui: &mut Ui, summary: &Summary) {
    let about: &str = if summary.is_estimated { "≈ " } else { "" };
    let rows = [
        ("Requests", Some(format_count(summary.requests as f64))),
        ("Objects", Some(format!("{about}{}", format_count(summary.objects as f64)))),
        ("Seen once", Some(format!("{about}{}", format_count(summary.objects_seen_once as f64)))),
        ("Cold-miss floor", Some(format!("{about}{}", format_percent(summary.cold_miss_ratio())))),
        ("Bytes requested", summary.bytes.map(|bytes| format_bytes(bytes as f64))),
        ("Duration", summary.seconds.map(format_duration)),
        ("Reads", summary.read_share.map(format_percent)),
    ];
    facts(ui, rows.into_iter().filter_map(|(name, value)| Some((name, value?))));
}

fn highest(points: &[[f64; 2]]) -> f64 {
    points.iter().map(|point| point[1]).fold(1.0, f64::max)
}

fn ticks(low: f64, high: f64, count: f64, label: impl Fn(f64) -> String) -> Vec<Tick> {
    round_ticks([low, high], count).into_iter().map(|tick| Tick { label: label(tick.place), ..tick }).collect()
}

fn small_chart(ui: &mut Ui, name: &str, bounds: Bounds, ticks: [Vec<Tick>; 2]) -> Canvas {
    Chart { name, bounds, axes: Axes { titles: [name.to_owned(), String::new()], ticks } }.show(ui)
}

fn popularity(ui: &mut Ui, points: &[[f64; 2]]) {
    let (right, top): (f64, f64) =
        (points[points.len() - 1][0].log10().max(1.0) * 1.08, highest(points).log10().max(1.0) * 1.1);
    let decades = |high: f64| ticks(0.0, high, high.min(3.0), |power| format_short(10f64.powf(power)));
    let canvas: Canvas =
        small_chart(ui, "Requests by rank", [[0.0, -0.05 * top], [right, top]], [decades(right), decades(top)]);
    canvas.line(points.iter().map(|point| canvas.screen(point.map(f64::log10))), theme::series(ui, 0), 1.6);
    canvas
        .response
        .on_hover_text("How often each object is requested, the most popular first. Both axes are logarithmic");
}

fn sizes(ui: &mut Ui, points: &[[f64; 2]]) {
    let (left, right, top): (f64, f64, f64) =
        (points[0][0].log2(), points[points.len() - 1][0].log2() + 1.0, highest(points) * 1.1);
    let axes = [
        ticks(left, right - 0.5, (right - left).min(2.5), |power| format_bytes(power.exp2())),
        ticks(0.0, top, 3.0, format_short),
    ];
    let canvas: Canvas = small_chart(ui, "Requests by size", [[left, 0.0], [right, top]], axes);
    for &[size, count] in points {
        let bar: Rect =
            Rect::from_two_pos(canvas.screen([size.log2() + 0.08, 0.0]), canvas.screen([size.log2() + 0.92, count]));
        canvas.painter.rect_filled(bar, 1.0, theme::series(ui, 0).0);
    }
    canvas.response.on_hover_text("The number of requests in each doubling of size");
}

fn rates(ui: &mut Ui, points: &[[f64; 2]]) {
    let (right, top): (f64, f64) = (points[points.len() - 1][0].max(f64::MIN_POSITIVE), highest(points) * 1.1);
    let (unit, name): (f64, &str) = crate::units::time_unit(right);
    let axes = [
        ticks(0.0, right / unit, 3.0, |time| {
            if time > 0.0 { format!("{} {name}", format_short(time)) } else { String::new() }
        }),
        ticks(0.0, top, 3.0, format_short),
    ];
    let canvas: Canvas = small_chart(ui, "Requests per second", [[0.0, 0.0], [right / unit * 1.08, top]], axes);
    canvas.line(points.iter().map(|&[seconds, rate]| canvas.screen([seconds / unit, rate])), theme::series(ui, 0), 1.4);
    canvas.response.on_hover_text("The request rate over the trace's time");
}

//! What a source holds, and how it was read.

use egui::{ScrollArea, Ui, vec2};

use crate::app::context::ViewContext;
use crate::app::widgets::{facts, note, small_diagram};
use crate::base::units::{format_bytes, format_count, format_duration, format_percent};
use crate::figure::Diagram;
use crate::session::OpenCurve;
use crate::trace::{ReadReport, Summary};

const PLOT_HEIGHT: f32 = 122.0;

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, open: OpenCurve<'_>) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let Some((reading, summary)) = &open.loaded.trace else { return curve_facts(ui, open) };
        note(ui, how_it_was_read(open, reading));
        ui.horizontal_top(|ui| {
            ui.allocate_ui_with_layout(vec2(196.0, PLOT_HEIGHT), egui::Layout::top_down(egui::Align::Min), |ui| {
                trace_facts(
                    ui,
                    summary,
                    reading.contents.byte_ranges && reading.block_size.is_some() || summary.requests > summary.records,
                )
            });
            let plots: Vec<Diagram> = super::trace_plots::diagrams(summary);
            let width: f32 =
                (ui.available_width() / plots.len().max(1) as f32 - ui.spacing().item_spacing.x).min(320.0);
            for plot in &plots {
                ui.allocate_ui(vec2(width, PLOT_HEIGHT + 12.0), |ui| small_diagram(ui, context, plot));
            }
        });
    });
}

fn how_it_was_read(open: OpenCurve<'_>, reading: &ReadReport) -> String {
    let account = reading.account().into_iter().map(|(heading, text)| format!("\n{heading}  ·  {text}"));
    let sampling: String = match open.entry.sample_rate {
        1.0 if open.entry.data.curve.coverage().is_some() => "estimated for a running cache, from all keys".to_owned(),
        1.0 => "exact".to_owned(),
        rate => format!("sampled from {} of the keys, with a 95% band", format_percent(rate)),
    };
    format!("{}  ·  {sampling}{}", reading.describe(), account.collect::<String>())
}

fn curve_facts(ui: &mut Ui, open: OpenCurve<'_>) {
    let curve = &open.entry.data.curve;
    let outline = &open.entry.data.outline;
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

/// `is_split` says that one request may touch several blocks.
fn trace_facts(ui: &mut Ui, summary: &Summary, is_split: bool) {
    let about: &str = if summary.is_estimated { "≈ " } else { "" };
    let scored: &str = match (is_split, summary.operations.is_some() || summary.warm_up.is_some()) {
        (true, false) => "Block references",
        (true, true) => "Blocks scored",
        (false, _) => "Scored",
    };
    let rows = [
        ("Requests", Some(format_count(summary.records as f64))),
        (scored, (summary.records != summary.requests).then(|| format_count(summary.requests as f64))),
        (if is_split { "Blocks" } else { "Objects" }, Some(format!("{about}{}", format_count(summary.objects as f64)))),
        ("Seen once", Some(format!("{about}{}", format_count(summary.objects_seen_once as f64)))),
        ("Cold-miss floor", Some(format!("{about}{}", format_percent(summary.cold_miss_ratio())))),
        ("Misses recorded", summary.recorded_miss_ratio.map(format_percent)),
        ("Bytes requested", summary.bytes.map(|bytes| format_bytes(bytes as f64))),
        ("Duration", summary.seconds.map(format_duration)),
        ("Requests that read", summary.read_share.map(format_percent)),
        ("Sets", summary.operations.map(|found| format_count(found.sets as f64))),
        ("Deletes", summary.operations.map(|found| format_count(found.deletes as f64))),
        ("Expired", summary.operations.map(|found| format_count(found.expired as f64))),
        ("Peak unexpired", summary.operations.map(super::expiry::peak_text)),
    ];
    facts(ui, rows.into_iter().filter_map(|(name, value)| Some((name, value?))));
}

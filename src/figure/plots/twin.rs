//! A trace beside its twin: their curves under one policy, and a heat map of their differences under all.

use super::diagram::{Diagram, Layer, Mark};
use super::naming::sampled_name;
use crate::base::named::Named;
use crate::base::remedy::capitalised;
use crate::base::units::{SizeUnit, format_rough_percent};
use crate::curve::SizeAxis;
use crate::figure::parts::axis::{Axis, Scale};
use crate::figure::parts::item::Item;
use crate::figure::parts::plot::Plot;
use crate::figure::parts::style::{Colour, Dash, Pen};
use crate::figure::parts::ticks::Tick;
use crate::figure::write::export::Figure;
use crate::figure::write::page::{PageLayout, stacked};
use crate::mrc::{Policy, Weighting};
use crate::traffic::{AtSize, Comparison, NOT_KEPT, TwinCheck, Verdict};

/// A cell has its full colour at this difference, from which a twin is misleading.
const FULL_POINTS: f64 = 5.0;
/// Unlike the two curves' colours, which mean something else.
const MISSES_MORE: Colour = Colour::series(3);
const MISSES_LESS: Colour = Colour::series(2);

pub(crate) fn verdict_colour(verdict: Verdict) -> Colour {
    match verdict {
        Verdict::Close => Colour::GOOD,
        Verdict::Rough => Colour::TEXT,
        Verdict::Misleading => Colour::WARNING,
    }
}

fn ratio_title(weighting: Weighting) -> &'static str {
    if weighting == Weighting::Bytes { "Byte miss ratio" } else { "Miss ratio" }
}

pub(crate) fn twin_curves(check: &TwinCheck, curves: &Comparison, weighting: Weighting) -> Diagram {
    let size = |at: &AtSize| check.stated_size(at.size) as f64;
    let of_trace = curves.sizes.iter().map(|at| [size(at), 1.0 - at.hit_rates(weighting).trace]);
    let of_twin = curves.sizes.iter().map(|at| [size(at), 1.0 - at.hit_rates(weighting).twin]);
    let policy: &str = curves.policy.title();
    let layers = vec![
        Layer::new(sampled_name(&format!("Trace, {policy}"), check.sample_rate), Mark::Line, 0, of_trace),
        Layer::new(format!("Twin, {policy}"), Mark::Dashed(Dash::Even), 1, of_twin),
    ];
    let (unit, title) = match check.unit.bytes_each() {
        Some(_) => (SizeUnit::Bytes, "Cache size, log scale"),
        None => (SizeUnit::Objects, "Cache size in objects, log scale"),
    };
    let across = (title, Scale::Size(SizeAxis::Log, unit));
    Diagram::new("Curves of the trace and its twin", across, (ratio_title(weighting), Scale::Ratio), layers)
}

/// A row for each policy, with the last at 0. It has a column for each size, and then one for the verdict.
pub(crate) fn difference_map(check: &TwinCheck, weighting: Weighting, chosen: Option<Policy>) -> Plot<'static> {
    let shares =
        (0..).zip(&check.shares).map(|(x, &share)| Tick { place: f64::from(x), label: format_rough_percent(share) });
    let rows: Vec<String> = check.comparisons.iter().rev().map(|each| each.policy.title().to_owned()).collect();
    let (verdicts_at, top) = (check.shares.len() as f64, rows.len() as f64 - 0.5);
    let right: f64 = verdicts_at + 0.8;
    let axes = [
        Axis::new("Cache size, as a share of the footprint", Scale::Fixed(shares.collect())),
        Axis::new("", Scale::Names(rows)),
    ];
    let mut plot = Plot::new("Differences by policy and size", axes, [[-0.52, -0.56], [right + 0.02, top + 0.06]]);
    let tile = |corners: [[f64; 2]; 2], fill: Colour, edge: Option<Pen>| Item::Bar { corners, fill, edge };
    // This covers the grid, whose lines would run through the numbers.
    plot.items.push(tile(plot.bounds, Colour::CANVAS, None));
    for (y, comparison) in (0..).map(f64::from).zip(check.comparisons.iter().rev()) {
        for (x, at) in (0..).map(f64::from).zip(&comparison.sizes) {
            let points: f64 = at.hit_rates(weighting).extra_misses();
            let strength = (points.abs() / FULL_POINTS).min(1.0) as f32;
            let fill = if points > 0.0 { MISSES_MORE } else { MISSES_LESS }.faded(0.6 * strength);
            let corners = [[x - 0.49, y - 0.45], [x + 0.49, y + 0.45]];
            plot.items.extend([tile(corners, Colour::GRID.faded(0.5), None), tile(corners, fill, None)]);
            let colour = if points.abs() < 1.0 { Colour::WEAK } else { Colour::STRONG };
            plot.items.push(Item::Label { at: [x, y], text: signed(points), colour });
        }
        let verdict: Verdict = comparison.verdict();
        // The numbers beside it must not seem to contradict it.
        let reason: &str = match weighting {
            _ if Verdict::of(comparison.difference(weighting).largest) == verdict => "",
            _ if check.sample_rate < 1.0 => " (sample)",
            Weighting::Requests => " (bytes)",
            Weighting::Bytes => " (requests)",
        };
        let text = format!("{}{reason}", verdict.title());
        plot.items.push(Item::Label { at: [verdicts_at + 0.15, y], text, colour: verdict_colour(verdict) });
        if chosen == Some(comparison.policy) {
            let frame = Some(Pen::solid(Colour::ACCENT, 1.3));
            plot.items.push(tile([[-0.5, y - 0.5], [right, y + 0.5]], Colour::CANVAS.faded(0.0), frame));
        }
    }
    let table: TwinCheck = check.clone();
    plot.with_table(move || table.csv())
}

fn signed(points: f64) -> String {
    match format!("{:.1}", points.abs()) {
        zero if zero == "0.0" => zero,
        size => format!("{}{size}", if points > 0.0 { '+' } else { '−' }),
    }
}

/// Both plots, with what a reader needs to judge them.
pub(crate) fn twin_figure(
    name: &str,
    check: &TwinCheck,
    curves: &Comparison,
    weighting: Weighting,
    page_layout: &PageLayout,
) -> Figure {
    let difference = check.difference(weighting);
    let mut notes: Vec<String> = vec![
        format!(
            "{name}. Each cell is the twin's {} less the trace's, in points: {:.2} apart on average, and {:.1} at worst.",
            ratio_title(weighting).to_lowercase(),
            difference.mean,
            difference.largest
        ),
        check.ranking(weighting).in_words(check),
        NOT_KEPT.to_owned(),
    ];
    notes.extend(check.sample_cost().map(|cost| format!("{}.", capitalised(&cost))));
    let rows: f32 = 0.06 * check.comparisons.len() as f32;
    let plots = [(twin_curves(check, curves, weighting).plot(), 0.7), (difference_map(check, weighting, None), rows)];
    stacked(&plots, page_layout, &notes)
}

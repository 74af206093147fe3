//! The plot of curves with their knees.

use std::sync::Arc;

use crate::base::named::Named;
use crate::base::units::AskedSize;
use crate::curve::{Curve, Outline, SizeAxis, Values};
use crate::figure::parts::frame::Frame;
use crate::figure::parts::item::{Dots, Item};
use crate::figure::parts::marker::{Marker, MarkerShape};
use crate::figure::parts::painter::{Bounds, Place};
use crate::figure::parts::plot::{LegendEntry, Plot, Swatch};
use crate::figure::parts::style::{Colour, Pen};
use crate::knee::{Candidate, Method, Preset};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

/// Beyond this many, marks would hide the curve.
const MAX_MARKS: usize = 600;
/// A few for each pixel.
const MAX_GUIDE_POINTS: usize = 4000;

/// One curve on a [`CurvePlot`], with its pen and what is marked on it, such as its knees. A row is the index of a
/// point of the curve, and each list of rows must be in rising order.
pub(crate) struct Series<'a> {
    /// In the legend.
    pub(crate) name: String,
    /// In the table.
    pub(crate) title: String,
    pub(crate) curve: &'a Arc<Curve>,
    pub(crate) outline: &'a Outline,
    pub(crate) pen: Pen,
    /// Drawn behind the others, with smaller knees.
    pub(crate) is_background: bool,
    /// Only in the legend.
    pub(crate) is_hidden: bool,
    /// The rows of each method's knees, the chosen method first.
    pub(crate) knees: Vec<(Method, Vec<usize>)>,
    /// The rows of the simplified curve and of the hull, or none.
    pub(crate) simplified: &'a [usize],
    pub(crate) hull: &'a [usize],
    /// To show which of them the filters dropped or moved.
    pub(crate) candidates: &'a [Candidate],
}

impl<'a> Series<'a> {
    pub(crate) fn new(name: String, curve: &'a Arc<Curve>, outline: &'a Outline, colour: usize) -> Self {
        Self {
            title: name.clone(),
            name,
            curve,
            outline,
            pen: Pen::series(colour, 2.0),
            is_background: false,
            is_hidden: false,
            knees: Vec::new(),
            simplified: &[],
            hull: &[],
            candidates: &[],
        }
    }
}

/// The user's two reference lines on a plot of curves: "My size", which is upright, and the target, which is level.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cursors {
    /// Its place on the size axis, and the size in words.
    pub(crate) size: Option<(f64, String)>,
    /// A miss ratio.
    pub(crate) target: Option<f64>,
}

/// The main plot: miss ratio curves against cache size, with their knees and the user's cursors.
pub(crate) struct CurvePlot<'a> {
    pub(crate) frame: Frame,
    pub(crate) bounds: Bounds,
    pub(crate) series: Vec<Series<'a>>,
    /// Under the default preset the axis changes which points are knees, and the legend says when it has.
    pub(crate) knee_preset: Preset,
    /// Where on the size axis the peak of unexpired data lies.
    pub(crate) peak: Option<f64>,
    pub(crate) cursors: Cursors,
    /// The foremost curve from the other start, which is drawn faintly. It must be coarse.
    pub(crate) other_start: Option<&'a Curve>,
    /// Whether the knees of the foremost curve say their size and ratio, as a picture has no pointer to ask with.
    pub(crate) labels_knees: bool,
}

impl<'a> CurvePlot<'a> {
    /// With no `bounds`, it fits the curves that are shown.
    pub(crate) fn new(frame: Frame, bounds: Option<Bounds>, series: Vec<Series<'a>>) -> Self {
        let shown = series.iter().filter(|series| !series.is_hidden);
        let bounds = bounds.unwrap_or_else(|| frame.fit(shown.map(|series| (series.curve.as_ref(), series.outline))));
        Self {
            frame,
            bounds,
            series,
            knee_preset: Preset::Default,
            peak: None,
            cursors: Cursors::default(),
            other_start: None,
            labels_knees: false,
        }
    }

    /// The legend has an entry for each series in turn, then one for each of [`Self::methods`], and then any others.
    pub(crate) fn plot(&self, name: &str) -> Plot<'a> {
        let mut plot = Plot::new(name, self.frame.axes(), self.bounds);
        plot.legend.extend(self.series.iter().map(|series| LegendEntry {
            is_hidden: series.is_hidden,
            ..LegendEntry::new(&series.name, Swatch::line(series.pen))
        }));
        let is_by_log_axis = self.knee_preset == Preset::Default && self.frame.axis == SizeAxis::Log;
        let remark = if is_by_log_axis { ", found on the log axis" } else { "" };
        for (layer, method) in self.methods().into_iter().enumerate() {
            let marker = Marker { fill: (layer == 0).then_some(Colour::WEAK), ..Marker::knee_swatch(method) };
            plot.explain(&format!("{} knees{remark}", method.title()), Swatch::Marker(marker));
        }
        let mut shown: Vec<&Series<'a>> = self.series.iter().filter(|series| !series.is_hidden).collect();
        let table =
            curves_table(shown.iter().map(|series| (series.title.clone(), series.curve.clone())).collect(), self.frame);
        shown.sort_by_key(|series| !series.is_background);
        if let Some(x) = self.peak {
            plot.items.push(Item::UprightRule { x, pen: Pen::dashed(Colour::WEAK, 1.0), label: "Peak unexpired" });
        }
        if let Some(series) = shown.last() {
            self.add_unmeasured_sizes(&mut plot, series);
            self.add_other_start(&mut plot, series);
        }
        for &&Series { curve, outline, pen, is_background, .. } in &shown {
            // The bands of running caches are wide, and several would hide each other.
            let has_band = !is_background || curve.coverage().is_none();
            plot.items.push(Item::Curve { frame: self.frame, curve, outline, pen, dots: Dots::IfCoarse, has_band });
        }
        self.add_cursors(&mut plot);
        if self.labels_knees
            && let Some(series) = shown.last()
        {
            self.label_knees(&mut plot, series);
        }
        for series in shown {
            self.add_guides(&mut plot, series);
            self.add_candidates(&mut plot, series);
            self.add_knees(&mut plot, series);
            self.add_anchor(&mut plot, series);
        }
        plot.with_table(table)
    }

    /// Those whose knees are marked on any curve.
    pub(crate) fn methods(&self) -> Vec<Method> {
        let mut methods = Vec::new();
        for &(method, _) in self.series.iter().flat_map(|series| &series.knees) {
            if !methods.contains(&method) {
                methods.push(method);
            }
        }
        methods
    }

    /// The rows of the knees and candidates that are drawn.
    pub(crate) fn marked_rows(&self, series: &Series<'_>) -> Vec<usize> {
        let knees = series.knees.iter().flat_map(|(_, rows)| self.visible(series, rows).take(MAX_MARKS));
        self.visible_candidates(series).map(|candidate| candidate.row).chain(knees).collect()
    }

    fn place(&self, series: &Series<'_>, row: usize) -> Place {
        self.frame.point(series.curve, row)
    }

    /// The rows in view and one to each side, so that a line leaves the view.
    fn visible(&self, series: &Series<'_>, rows: &[usize]) -> impl Iterator<Item = usize> {
        let [from, to] = self.bounds.map(|[edge, _]| rows.partition_point(|&row| self.place(series, row)[0] < edge));
        let rows = &rows[from.saturating_sub(1)..rows.len().min(to + 1)];
        rows.iter().copied().step_by(rows.len() / MAX_GUIDE_POINTS + 1)
    }

    fn visible_places(&self, series: &Series<'_>, rows: &[usize]) -> Vec<Place> {
        self.visible(series, rows).map(|row| self.place(series, row)).collect()
    }

    fn visible_candidates(&self, series: &Series<'_>) -> impl Iterator<Item = Candidate> {
        let [low, high] = self.bounds;
        let is_in_view = move |place: Place| (0..2).all(|axis| (low[axis]..=high[axis]).contains(&place[axis]));
        series.candidates.iter().copied().filter(move |each| is_in_view(self.place(series, each.row))).take(MAX_MARKS)
    }

    fn add_unmeasured_sizes(&self, plot: &mut Plot<'_>, series: &Series<'_>) {
        let Some((coverage, reach)) = series.curve.coverage().and_then(|coverage| Some((coverage, coverage.reach?)))
        else {
            return;
        };
        let [[left, _], [right, top]] = self.bounds;
        let from = self.frame.x(series.curve, reach).max(left);
        if from < right {
            plot.items.push(Item::Span { range: [from, right], fill: Colour::WEAK.faded(0.08), label: "" });
            let text = if coverage.outlasts_recording {
                "The policy remembers longer than the recording: a guess"
            } else {
                "Beyond the recording: an estimate"
            };
            plot.items.push(Item::Caption {
                at: [right, top],
                offset: [-6.0, 3.0],
                text: text.into(),
                colour: Colour::WEAK,
            });
        }
    }

    fn add_other_start(&self, plot: &mut Plot<'a>, series: &Series<'_>) {
        let Some(curve) = self.other_start else { return };
        let pen = Pen::solid(series.pen.colour.opaque().faded(0.4), 1.2);
        let place =
            |row: usize| [self.frame.x(series.curve, curve.sizes()[row]), self.frame.y(curve.miss_ratios()[row])];
        plot.items.push(Item::Line { points: (0..curve.len()).map(place).collect(), pen });
        let name = if series.curve.coverage().is_some() { "If it started empty" } else { "If it was already running" };
        plot.explain(name, Swatch::Line(pen));
    }

    /// Marks what the log records, and what was predicted there without it.
    fn add_anchor(&self, plot: &mut Plot<'_>, series: &Series<'_>) {
        const RECORDED: Marker = Marker::hollow(MarkerShape::Circle, 6.0, Colour::GOOD, 2.0);
        const PREDICTED: Marker = Marker::hollow(MarkerShape::Cross, 4.0, Colour::WEAK, 1.4);
        let Some(anchor) = series.curve.coverage().and_then(|coverage| coverage.anchor) else { return };
        let x = self.frame.x(series.curve, anchor.size);
        for (name, ratio, marker) in
            [("Recorded", anchor.recorded[0], RECORDED), ("Predicted", anchor.predicted[0], PREDICTED)]
        {
            plot.mark([[x, self.frame.y(ratio)]], marker);
            if plot.legend.iter().all(|entry| entry.name != name) {
                plot.explain(name, Swatch::Marker(marker));
            }
        }
    }

    fn add_cursors(&self, plot: &mut Plot<'_>) {
        // No curve has this colour.
        let pen = Pen::solid(Colour::TEXT, 1.0);
        let [[left, bottom], [right, top]] = self.bounds;
        if let Some((x, size)) = self.cursors.size.as_ref().filter(|(x, _)| (left..=right).contains(x)) {
            plot.items.push(Item::UprightRule { x: *x, pen, label: "" });
            let text = format!("My size, {size}").into();
            plot.items.push(Item::Caption { at: [*x, top], offset: [5.0, 18.0], text, colour: pen.colour });
        }
        if let Some(y) = self.cursors.target.map(|target| self.frame.y(target)).filter(|y| (bottom..=top).contains(y)) {
            plot.items.push(Item::LevelRule { y, pen, label: "" });
            let text = format!("Target, {}", AskedSize::Share(y)).into();
            let (x, across) = if self.ends_near_target() { (left, 22.0) } else { (right, -6.0) };
            plot.items.push(Item::Caption { at: [x, y], offset: [across, -3.0], text, colour: pen.colour });
        }
    }

    /// Whether a curve would run through a label at the right end of the target's line.
    fn ends_near_target(&self) -> bool {
        const LABEL_HEIGHT: f64 = 0.06;
        let shown = self.series.iter().filter(|series| !series.is_hidden);
        let ends = shown.flat_map(|Series { curve, .. }| {
            [0.9, 1.0].map(|share| curve.miss_ratio_at(share * curve.sizes()[curve.len() - 1]))
        });
        ends.flatten().any(|ratio| self.cursors.target.is_some_and(|target| (ratio - target).abs() < LABEL_HEIGHT))
    }

    /// Writes the size and the ratio beside each knee of the chosen method, unless it is too close to the last label.
    fn label_knees(&self, plot: &mut Plot<'_>, series: &Series<'_>) {
        const LABEL_SIZE: [f64; 2] = [0.13, 0.04];
        let [low, high] = self.bounds;
        let mut last: Option<Place> = None;
        for row in series.knees.iter().take(1).flat_map(|(_, rows)| self.visible(series, rows)) {
            let at = self.place(series, row);
            let is_clear = |other: Place| {
                (0..2).any(|axis| (at[axis] - other[axis]).abs() > LABEL_SIZE[axis] * (high[axis] - low[axis]))
            };
            if last.is_none_or(is_clear) {
                last = Some(at);
                let ratio = self.frame.stated(series.curve.stated_row(row));
                let text = format!("{}, {ratio}", series.curve.unit().format(series.curve.sizes()[row]));
                let above = if self.frame.values == Values::Hit { 7.0 } else { -7.0 };
                plot.items.push(Item::Caption { at, offset: [8.0, above], text: text.into(), colour: Colour::STRONG });
            }
        }
    }

    fn add_guides(&self, plot: &mut Plot<'_>, series: &Series<'_>) {
        if !series.hull.is_empty() {
            let pen = Pen::dashed(Colour::WEAK, 1.2);
            plot.items.push(Item::Line { points: self.visible_places(series, series.hull), pen });
            plot.explain_in_file("Convex hull", Swatch::Line(pen));
        }
        if !series.simplified.is_empty() {
            let pen = Pen::solid(Colour::STRONG.faded(0.7), 0.9);
            let points = self.visible_places(series, series.simplified);
            plot.items.push(Item::Line { points: points.clone(), pen });
            // The line lies on the curve, where it cannot be told from it. Its points are what shows.
            if points.len() <= MAX_MARKS {
                plot.mark(points, Marker::dot(1.9, Colour::STRONG));
                plot.explain_in_file("Points kept by RDP", Swatch::Marker(Marker::dot(1.9, Colour::STRONG)));
            }
        }
    }

    fn add_candidates(&self, plot: &mut Plot<'_>, series: &Series<'_>) {
        const DROPPED: Marker = Marker::hollow(MarkerShape::Cross, 4.0, Colour::ERROR, 1.6);
        const MOVED: Marker = Marker::hollow(MarkerShape::Circle, 3.5, Colour::GOOD, 1.4);
        for candidate in self.visible_candidates(series) {
            let at = self.place(series, candidate.row);
            if candidate.dropped_by.is_some() {
                plot.mark([at], DROPPED);
                plot.explain_in_file("Dropped by a filter", Swatch::Marker(DROPPED));
            } else if candidate.settled != candidate.row {
                let points = vec![at, self.place(series, candidate.settled)];
                plot.mark([at], MOVED);
                plot.items.push(Item::Line { points, pen: Pen::solid(Colour::GOOD, 1.4) });
                plot.explain_in_file("Moved to its cliff's floor", Swatch::Marker(MOVED));
            }
        }
    }

    fn add_knees(&self, plot: &mut Plot<'_>, series: &Series<'_>) {
        for (layer, (method, rows)) in series.knees.iter().enumerate() {
            // The markers of overlaid methods nest, so that all show where they agree.
            let nested = if layer == 0 { 5.5 } else { 7.0 + 3.0 * (layer as f32).powf(0.8) };
            let marker = Marker {
                shape: MarkerShape::of_knees(*method),
                radius: if series.is_background { 4.0 } else { nested },
                fill: (layer == 0).then_some(series.pen.colour.opaque()),
                edge: Some(Pen::solid(if series.is_background { Colour::CANVAS } else { Colour::STRONG }, 1.3)),
            };
            plot.mark(self.visible(series, rows).take(MAX_MARKS).map(|row| self.place(series, row)), marker);
        }
    }
}

/// Every point of each named curve.
pub(crate) fn curves_table(curves: Vec<(String, Arc<Curve>)>, frame: Frame) -> impl Fn() -> String + Send + Sync {
    move || {
        let is_running = curves.iter().any(|(_, curve)| curve.coverage().is_some());
        let rows = curves.iter().flat_map(|(name, curve)| {
            let name = spreadsheet_safe(name);
            let unit = curve.unit().describe();
            (0..curve.len()).map(move |row| {
                let [size, miss_ratio] = curve.point(row).map(|number| number.to_string());
                let is_estimate = is_running.then(|| curve.is_estimate(curve.sizes()[row]).to_string());
                [name.clone(), size, miss_ratio, unit.clone()].into_iter().chain(is_estimate).collect()
            })
        });
        let ratio = if frame.is_by_bytes { "byte_miss_ratio" } else { "miss_ratio" };
        csv_text(Delimiter::Comma, &["curve", "size", ratio, "unit", "estimated"][..4 + usize::from(is_running)], rows)
    }
}

//! The plot of curves with their knees.

use std::sync::Arc;

use super::cursors::Cursors;
use crate::base::named::Named;
use crate::base::units::counted;
use crate::curve::{Curve, Outline, SizeAxis};
use crate::figure::parts::frame::Frame;
use crate::figure::parts::item::{Dots, Item};
use crate::figure::parts::lane::Lane;
use crate::figure::parts::marker::{Marker, MarkerShape};
use crate::figure::parts::painter::{Bounds, Place};
use crate::figure::parts::plot::{LegendEntry, Plot, Swatch};
use crate::figure::parts::style::{Colour, Dash, Pen};
use crate::figure::parts::tags::{Tag, TagKind};
use crate::knee::{Candidate, Method};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

/// Beyond this many, marks would hide the curve.
const MAX_MARKS: usize = 600;
/// More words than this would be read by nobody.
const MAX_KNEE_TAGS: usize = 8;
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
    /// The rows of each method's knees, the chosen method first. Several methods get a lane each.
    pub(crate) knees: Vec<(Method, Vec<usize>)>,
    /// The ranges of sizes that would serve as well as the chosen method's knees.
    pub(crate) stretches: Vec<[f64; 2]>,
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
            stretches: Vec::new(),
            simplified: &[],
            hull: &[],
            candidates: &[],
        }
    }
}

/// The main plot: miss ratio curves against cache size, with their knees and the user's cursors.
pub(crate) struct CurvePlot<'a> {
    pub(crate) frame: Frame,
    pub(crate) bounds: Bounds,
    pub(crate) series: Vec<Series<'a>>,
    /// The scale that the knees were sought on, which need not be the plot's.
    pub(crate) knee_axis: SizeAxis,
    /// Where on the size axis the peak of unexpired data lies.
    pub(crate) peak: Option<f64>,
    pub(crate) cursors: Cursors,
    /// The foremost curve from the other start, which is drawn faintly. It must be coarse.
    pub(crate) other_start: Option<&'a Curve>,
    /// Whether the knees of the foremost curve say their size and ratio.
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
            knee_axis: SizeAxis::Linear,
            peak: None,
            cursors: Cursors::default(),
            other_start: None,
            labels_knees: false,
        }
    }

    /// The legend has an entry for each series in turn, and then any others.
    pub(crate) fn plot(&self, name: &str) -> Plot<'a> {
        let mut plot = Plot::new(name, self.frame.axes(), self.bounds);
        plot.legend.extend(self.series.iter().map(|series| LegendEntry {
            is_hidden: series.is_hidden,
            ..LegendEntry::new(&series.name, Swatch::line(series.pen))
        }));
        let remark = if self.knee_axis == SizeAxis::Log { ", found on the log axis" } else { "" };
        for method in self.chosen_methods() {
            let marker = Marker::filled(MarkerShape::of_knees(method), 4.0, Colour::WEAK);
            plot.explain(&format!("{} knees{remark}", method.title()), Swatch::Marker(marker));
        }
        let mut shown: Vec<&Series<'a>> = self.series.iter().filter(|series| !series.is_hidden).collect();
        let table =
            curves_table(shown.iter().map(|series| (series.title.clone(), series.curve.clone())).collect(), self.frame);
        shown.sort_by_key(|series| !series.is_background);
        if let Some(x) = self.peak {
            plot.items.push(Item::UprightRule { x, pen: Pen::dashed(Colour::WEAK, 1.0), label: "Peak unexpired" });
        }
        let foremost: Option<&Series<'a>> = shown.last().copied();
        let unmeasured: Option<Tag> = foremost.and_then(|series| self.add_unmeasured_sizes(&mut plot, series));
        if let Some(series) = foremost {
            self.add_other_start(&mut plot, series);
            self.add_stretches(&mut plot, series);
        }
        // Guides go under the curves, which they must never hide.
        for series in &shown {
            self.add_guides(&mut plot, series);
        }
        self.add_curves(&mut plot, &shown);
        self.cursors.add_lines(&mut plot, self.frame);
        for series in &shown {
            self.add_candidates(&mut plot, series);
            self.add_knees(&mut plot, series);
            self.add_anchor(&mut plot, series);
        }
        let mut tags: Vec<Tag> = self.cursors.add_answers(&mut plot, self.frame);
        tags.extend(unmeasured);
        if let Some(series) = foremost {
            tags.extend(self.knee_tags(series).into_iter().filter(|_| self.labels_knees));
            plot.lanes = self.lanes(series);
        }
        plot.items.push(Item::Tags(tags));
        plot.with_table(table)
    }

    /// Those whose knees are marked on any curve.
    fn chosen_methods(&self) -> Vec<Method> {
        let mut methods: Vec<Method> = self.series.iter().filter_map(|series| Some(series.knees.first()?.0)).collect();
        methods.sort();
        methods.dedup();
        methods
    }

    fn add_curves(&self, plot: &mut Plot<'a>, shown: &[&Series<'a>]) {
        // Where dashes tell curves apart, they cannot also mean an estimate.
        let are_dashes_taken: bool = shown.iter().any(|series| series.pen.dash != Dash::Solid);
        for &&Series { curve, outline, pen, is_background, .. } in shown {
            // The bands of running caches are wide, and several would hide each other.
            let has_band = !is_background || curve.coverage().is_none();
            let estimate = if are_dashes_taken { pen.faded(0.5) } else { Pen { dash: Dash::Even, ..pen } };
            let dots = Dots::IfCoarse;
            plot.items.push(Item::Curve { frame: self.frame, curve, outline, pen, estimate, dots, has_band });
        }
    }

    /// The rows of the knees and candidates that are drawn.
    pub(crate) fn marked_rows(&self, series: &Series<'_>) -> Vec<usize> {
        let knees = series.knees.iter().take(1).flat_map(|(_, rows)| self.visible(series, rows).take(MAX_MARKS));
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

    /// A line through `rows` that is straight on `axis`, and therefore bends on the other one.
    fn straight_on(&self, axis: SizeAxis, series: &Series<'_>, rows: &[usize]) -> Vec<Place> {
        const STEPS_ACROSS: f64 = 150.0;
        let corners: Vec<Place> = self.visible_places(series, rows);
        if axis == self.frame.axis {
            return corners;
        }
        let [[left, _], [right, _]] = self.bounds;
        let along = |x: f64| axis.place(self.frame.axis.size_at(x).max(f64::MIN_POSITIVE));
        let bent = |pair: &[Place]| {
            let [[from_x, from_y], [to_x, to_y]] = [pair[0], pair[1]];
            let steps: f64 = (STEPS_ACROSS * (to_x - from_x) / (right - left)).ceil().clamp(1.0, STEPS_ACROSS);
            (1..steps as u32).map(move |step| {
                let x: f64 = from_x + (to_x - from_x) * f64::from(step) / steps;
                [x, from_y + (to_y - from_y) * (along(x) - along(from_x)) / (along(to_x) - along(from_x))]
            })
        };
        let rest = corners.windows(2).flat_map(|pair| bent(pair).chain([pair[1]]));
        corners.first().copied().into_iter().chain(rest).collect()
    }

    fn visible_candidates(&self, series: &Series<'_>) -> impl Iterator<Item = Candidate> {
        let [low, high] = self.bounds;
        let is_in_view = move |place: Place| (0..2).all(|axis| (low[axis]..=high[axis]).contains(&place[axis]));
        series.candidates.iter().copied().filter(move |each| is_in_view(self.place(series, each.row))).take(MAX_MARKS)
    }

    /// Shades them, and returns the words for that.
    fn add_unmeasured_sizes(&self, plot: &mut Plot<'_>, series: &Series<'_>) -> Option<Tag> {
        let coverage = series.curve.coverage()?;
        let [[left, _], [right, top]] = self.bounds;
        let from = Some(self.frame.x(series.curve, coverage.reach?).max(left)).filter(|&from| from < right)?;
        plot.items.push(Item::Span { range: [from, right], fill: Colour::WEAK.faded(0.07), label: "" });
        let text = if coverage.outlasts_recording {
            "The policy remembers longer than the recording: a guess"
        } else {
            "Beyond the recording: an estimate"
        };
        Some(Tag { at: [right, top], text: text.to_owned(), sides: Tag::BELOW, kind: TagKind::Remark })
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

    /// A glow under the curve.
    fn add_stretches(&self, plot: &mut Plot<'_>, series: &Series<'_>) {
        let colour: Colour = series.pen.colour.opaque().faded(0.28);
        for &sizes in series.stretches.iter().take(MAX_MARKS) {
            plot.items.push(glow(self.frame, series.curve, sizes, colour));
        }
        if !series.stretches.is_empty() {
            plot.explain("Serves as well", Swatch::Patch(colour));
        }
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

    /// The size and the ratio of the chosen method's knees, those that end the largest drops first.
    fn knee_tags(&self, series: &Series<'_>) -> Vec<Tag> {
        let ratios: &[f64] = series.curve.miss_ratios();
        let mut before: f64 = ratios[0];
        let rows = series.knees.iter().take(1).flat_map(|(_, rows)| self.visible(series, rows));
        let mut drops: Vec<(usize, f64)> =
            rows.map(|row| (row, std::mem::replace(&mut before, ratios[row]) - ratios[row])).collect();
        drops.sort_by(|a, b| b.1.total_cmp(&a.1));
        let tag = |&(row, _): &(usize, f64)| {
            let size: String = series.curve.unit().format(series.curve.sizes()[row]);
            let text = format!("{size} · {}", self.frame.stated(series.curve.stated_row(row)).in_short());
            Tag {
                at: self.place(series, row),
                text,
                sides: Tag::beside_curve(self.frame.values),
                kind: TagKind::Finding,
            }
        };
        drops.iter().take(MAX_KNEE_TAGS).map(tag).collect()
    }

    /// One for each method, if several are compared.
    fn lanes(&self, series: &Series<'_>) -> Vec<Lane> {
        let lane = |(index, (method, rows)): (usize, &(Method, Vec<usize>))| {
            let colour = if index == 0 { series.pen.colour.opaque() } else { Colour::WEAK };
            Lane {
                name: method.short_title(),
                places: self.visible(series, rows).take(MAX_MARKS).map(|row| self.place(series, row)[0]).collect(),
                marker: Marker::filled(MarkerShape::of_knees(*method), 3.6, colour),
            }
        };
        series.knees.iter().enumerate().filter(|_| series.knees.len() > 1).map(lane).collect()
    }

    fn add_guides(&self, plot: &mut Plot<'_>, series: &Series<'_>) {
        if !series.hull.is_empty() {
            let pen = Pen { dash: Dash::Long, ..Pen::solid(Colour::WEAK, 1.0) };
            plot.items.push(Item::Line { points: self.straight_on(SizeAxis::Linear, series, series.hull), pen });
            plot.explain("Convex hull", Swatch::Line(pen));
        }
        if !series.simplified.is_empty() {
            let pen = Pen { dash: Dash::Dotted, ..Pen::solid(Colour::WEAK, 1.2) };
            // A log axis blows up the first step of a linear simplification, which says nothing of the sizes within it.
            let is_blown_up: bool = (self.frame.axis, self.knee_axis) == (SizeAxis::Log, SizeAxis::Linear);
            let rows: &[usize] = &series.simplified[usize::from(is_blown_up)..];
            plot.items.push(Item::Line { points: self.straight_on(self.knee_axis, series, rows), pen });
            let points = self.visible_places(series, series.simplified);
            // A close fit lies under the curve. Its points are wider, and still show.
            if points.len() <= MAX_MARKS / 4 {
                plot.mark(points, Marker::dot(2.3, Colour::WEAK));
            }
            plot.explain(
                &format!("Simplified (RDP), {}", counted(series.simplified.len(), "point")),
                Swatch::Line(pen),
            );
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
        let Some((method, rows)) = series.knees.first() else { return };
        let radius: f32 = if series.is_background { 3.6 } else { 5.0 };
        let marker = Marker::filled(MarkerShape::of_knees(*method), radius, series.pen.colour.opaque());
        let places = self.visible(series, rows).take(MAX_MARKS).map(|row| self.place(series, row));
        plot.mark(places, marker.edged(Colour::CANVAS, 1.5));
    }
}

/// A wide line along `curve` between two sizes.
pub(super) fn glow(frame: Frame, curve: &Curve, sizes: [f64; 2], colour: Colour) -> Item<'static> {
    // Steps that are shorter than the line is wide would draw a fringe.
    const STEPS: usize = 12;
    let [first, last] = sizes.map(|size| curve.nearest_row(size).max(frame.axis.first_row(curve)).min(curve.len() - 1));
    let rows = (first..last).step_by((last - first) / STEPS + 1).chain([last]);
    Item::Line { points: rows.map(|row| frame.point(curve, row)).collect(), pen: Pen::solid(colour, 11.0) }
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

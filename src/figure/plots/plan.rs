//! A plan's estimate, regions and points, with each input scaled to run from 0 to 1.

use crate::base::units::format_significant;
use crate::curve::{SizeAxis, SizeUnit};
use crate::figure::parts::axis::{Axis, Scale};
use crate::figure::parts::item::Item;
use crate::figure::parts::marker::{Marker, MarkerShape};
use crate::figure::parts::painter::{Bounds, MeshCell, Place};
use crate::figure::parts::plot::{ColourBar, Plot, Swatch};
use crate::figure::parts::style::{Colour, Pen, ramp_colour};
use crate::figure::parts::ticks::{Tick, round_ticks, size_ticks};
use crate::plan::{Conclusion, Estimate, Estimator, Factor, Planner};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

const LINE_STEPS: usize = 600;
const MAP_STEPS: usize = 60;
/// With three inputs, points this far from the slice are still drawn.
const SLICE_REACH: f64 = 0.125;

/// An experiment that has been run: its inputs, the response that was measured, and where it lies on the plot.
pub(crate) struct MeasuredPoint {
    pub(crate) place: Place,
    pub(crate) inputs: Vec<f64>,
    pub(crate) response: f64,
}

/// The outline on the plot of one of the regions that the planner divides the inputs' space into. With three inputs it
/// is the region's cut through the slice.
struct Region {
    outline: Vec<Place>,
    /// How much the region is worth a look, as a share of the highest gain.
    gain: f64,
}

/// The data for the plot of an experiment plan: the estimated response, the points measured so far, and the experiment
/// to run next. One input gives a line, two give a colour map, and three give a map of one slice.
pub(crate) struct PlanPicture {
    pub(crate) factors: Vec<Factor>,
    pub(crate) response: String,
    /// Along the input, or row by row over the first two. Empty until the starting points are measured.
    estimate: Vec<f64>,
    regions: Vec<Region>,
    pub(crate) points: Vec<MeasuredPoint>,
    /// The inputs of the experiment to run next.
    pub(crate) next: Option<Vec<f64>>,
    pub(crate) conclusion: Option<Conclusion>,
    /// The lowest and the highest response.
    pub(crate) range: [f64; 2],
    /// The third input's place, from 0 to 1.
    slice: f64,
}

impl PlanPicture {
    /// `slice` is the third input's place, from 0 to 1.
    pub(crate) fn new(planner: &Planner, estimator: Option<Estimator>, response: &str, slice: f64) -> Self {
        let count = planner.factors.len();
        let depth = if count == 3 { slice } else { 0.0 };
        let mut picture = Self {
            factors: planner.factors.clone(),
            response: response.to_owned(),
            estimate: Vec::new(),
            regions: Vec::new(),
            points: Vec::new(),
            next: planner.next(),
            conclusion: None,
            range: [0.0, 1.0],
            slice,
        };
        if let Some(estimate) = Estimate::new(planner, estimator) {
            picture.estimate = picture.places().map(|[x, y]| estimate.at([x, y, depth])).collect();
        }
        let gains = planner.gains();
        let highest = gains.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        for (region, gain) in planner.regions.iter().zip(gains) {
            let corners: Vec<[f64; 3]> = region.corners.iter().map(|&corner| planner.spots[corner].into()).collect();
            // The slice is nudged, since a cut exactly along a face would meet no region or two.
            let outline = if count == 3 {
                cut(&corners, slice.clamp(2e-6, 1.0) - 1e-6)
            } else {
                corners.iter().map(|&[x, y, _]| [x, y]).collect()
            };
            if !outline.is_empty() {
                picture.regions.push(Region { outline, gain: gain / highest });
            }
        }
        for (point, spot) in planner.spots.iter().enumerate() {
            let is_near_slice = (spot.z - depth).abs() <= SLICE_REACH;
            if is_near_slice && let Some(response) = planner.response(point) {
                let place = [spot.x, if count == 1 { response } else { spot.y }];
                picture.points.push(MeasuredPoint { place, inputs: planner.values[point].clone(), response });
            }
        }
        let responses = (0..planner.spots.len())
            .filter_map(|point| planner.response(point))
            .chain(picture.estimate.iter().copied());
        let (low, high) = responses
            .filter(|y| y.abs() < 1e300)
            .fold((f64::MAX, f64::MIN), |(low, high), y| (low.min(y), high.max(y)));
        picture.range = if high - low > 1e-9 * high.abs() {
            [low, high]
        } else if high >= low {
            // All responses are about equal, but an axis needs some length.
            [-0.5, 0.5].map(|side| low + side * low.abs().max(1.0))
        } else {
            [0.0, 1.0]
        };
        picture
    }

    /// Shows the answer in place of the next experiment.
    pub(crate) fn conclude(&mut self, conclusion: Conclusion) {
        self.next = None;
        if !self.is_map() {
            for region in &mut self.regions {
                region.gain = 0.0;
            }
        }
        self.conclusion = Some(conclusion);
    }

    /// Where each value of the estimate belongs.
    pub(crate) fn places(&self) -> impl Iterator<Item = Place> + use<> {
        let steps = if self.is_map() { MAP_STEPS } else { LINE_STEPS };
        let rows = if self.is_map() { steps } else { 0 };
        (0..=rows)
            .flat_map(move |row| (0..=steps).map(move |column| [column, row].map(|step| step as f64 / steps as f64)))
    }

    /// The inputs and the estimated response nearest to a place on the plot.
    pub(crate) fn estimate_near(&self, [x, y]: Place) -> Option<(Vec<f64>, f64)> {
        let value = |(factor, unit): (&Factor, f64)| factor.value(unit.clamp(0.0, 1.0), f64::round);
        let inputs: Vec<f64> = self.factors.iter().zip([x, y, self.slice]).map(value).collect();
        let units: Vec<f64> = self.factors.iter().zip(&inputs).map(|(factor, &value)| factor.unit(value)).collect();
        let gap = |place: Place| place.iter().zip(&units).map(|(own, unit)| (own - unit).abs()).sum::<f64>();
        let (_, &response) = self.places().zip(&self.estimate).min_by(|a, b| gap(a.0).total_cmp(&gap(b.0)))?;
        Some((inputs, response))
    }

    /// With two inputs or more, the response is a colour.
    pub(crate) fn is_map(&self) -> bool {
        self.factors.len() > 1
    }

    fn bounds(&self) -> Bounds {
        let [low, high] = if self.is_map() { [0.0, 1.0] } else { self.range };
        let margin = (high - low) * if self.is_map() { 0.02 } else { 0.08 };
        [[-0.02, low - margin], [1.02, high + margin]]
    }

    /// `truth` is the known response along a single input, or empty. A map shows the estimate, or else the gains.
    pub(crate) fn plot(&self, truth: &[f64], shows_gain: bool) -> Plot<'static> {
        let bounds @ [[_, bottom], [_, top]] = self.bounds();
        let response = || Axis::new(&self.response, Scale::Fixed(round_ticks([bottom, top], 8.0)));
        let axes = [factor_axis(&self.factors[0]), self.factors.get(1).map_or_else(response, factor_axis)];
        let mut plot = Plot::new("Estimate", axes, bounds);
        plot.explain("Measured", Swatch::Marker(Marker::dot(3.5, Colour::STRONG)));
        if self.next.is_some() {
            plot.explain("Next", Swatch::Marker(Marker::filled(MarkerShape::Diamond, 5.0, Colour::LABEL)));
        }
        if self.is_map() {
            self.add_map(&mut plot, shows_gain)
        } else {
            self.add_lines(&mut plot, truth)
        }
        plot.mark(
            self.points.iter().map(|point| point.place),
            Marker::dot(3.5, Colour::STRONG).edged(Colour::CANVAS, 1.3),
        );
        self.add_next(&mut plot);
        self.add_conclusion(&mut plot);
        plot.notes.extend(self.slice_title(self.slice));
        plot.with_table(self.table())
    }

    fn add_lines(&self, plot: &mut Plot<'_>, truth: &[f64]) {
        plot.items.extend(self.regions.iter().map(|region| Item::Span {
            range: [region.outline[0][0], region.outline[1][0]],
            fill: Colour::LABEL.faded(0.17 * region.gain.powi(2) as f32),
            label: "",
        }));
        let along = |values: &[f64]| self.places().zip(values).map(|([x, _], &y)| [x, y]).collect();
        let truth_pen = Pen::dashed(Colour::WEAK, 1.4);
        let estimate_pen = Pen::series(0, 2.4);
        plot.items.push(Item::Line { points: along(truth), pen: truth_pen });
        plot.items.push(Item::Line { points: along(&self.estimate), pen: estimate_pen });
        plot.explain("Estimate", Swatch::line(estimate_pen));
        if self.next.is_some() {
            plot.explain("Worth a look", Swatch::Patch(Colour::LABEL.faded(0.3)));
        }
        if !truth.is_empty() {
            plot.explain("Truth", Swatch::Line(truth_pen));
        }
    }

    fn add_map(&self, plot: &mut Plot<'_>, shows_gain: bool) {
        let edge = if shows_gain || self.estimate.is_empty() {
            plot.items.extend(self.regions.iter().map(|region| Item::Polygon {
                corners: region.outline.clone(),
                fill: Colour::LABEL.faded(0.7 * region.gain.powi(2) as f32),
            }));
            plot.explain("Worth a look", Swatch::Patch(Colour::LABEL.faded(0.5)));
            Colour::WEAK.faded(0.6)
        } else {
            let colours = self.estimate.iter().map(|&response| ramp_colour(response, self.range));
            let cells = MeshCell::of_grid(self.estimate.len(), MAP_STEPS + 1);
            plot.items.push(Item::Mesh { vertices: self.places().zip(colours).collect(), cells });
            let ticks = round_ticks(self.range, 6.0);
            plot.colour_bar = Some(ColourBar { title: self.response.clone(), range: self.range, ticks });
            Colour::WHITE.faded(0.35)
        };
        let sides = self.regions.iter().flat_map(|Region { outline, .. }| {
            (0..outline.len()).map(|side| [outline[side], outline[(side + 1) % outline.len()]])
        });
        plot.items.push(Item::Segments { segments: sides.collect(), pen: Pen::solid(edge, 0.8) });
    }

    fn add_conclusion(&self, plot: &mut Plot<'_>) {
        let Some(conclusion) = &self.conclusion else { return };
        let Conclusion { best, best_response, knees, .. } = conclusion;
        let units: Vec<f64> = self.factors.iter().zip(best).map(|(factor, &value)| factor.unit(value)).collect();
        let ring = Marker::hollow(MarkerShape::Circle, 9.0, Colour::LABEL, 2.2);
        if units.get(2).is_none_or(|depth| (depth - self.slice).abs() <= SLICE_REACH) {
            plot.mark([[units[0], units.get(1).copied().unwrap_or(*best_response)]], ring);
            plot.explain("Best", Swatch::Marker(Marker { radius: 4.5, ..ring }));
        }
        if let ([knee], [factor]) = (&knees[..], &self.factors[..]) {
            let pen = Pen::dashed(Colour::LABEL, 1.6);
            plot.items.push(Item::UprightRule { x: factor.unit(knee.value), pen, label: "" });
            plot.explain("Knee", Swatch::Rule(pen));
        }
        for [title, answer, _] in conclusion.in_words(&self.response) {
            plot.notes.push(format!("{title}: {answer}"));
        }
    }

    fn add_next(&self, plot: &mut Plot<'_>) {
        let Some(next) = &self.next else { return };
        let place: Vec<f64> = self.factors.iter().zip(next).map(|(factor, &value)| factor.unit(value)).collect();
        let diamond = |radius| Marker::filled(MarkerShape::Diamond, radius, Colour::LABEL);
        match place[..] {
            [x] => {
                let [[_, bottom], [_, top]] = plot.bounds;
                plot.items.push(Item::UprightRule { x, pen: Pen::solid(Colour::LABEL, 1.6), label: "" });
                plot.mark([[x, top - 0.025 * (top - bottom)]], diamond(6.0).edged(Colour::CANVAS, 1.0));
            }
            // Hollow while it lies in another slice.
            [x, y, depth] if (depth - self.slice).abs() > SLICE_REACH => {
                plot.mark([[x, y]], Marker::hollow(MarkerShape::Diamond, 7.0, Colour::LABEL, 1.6));
            }
            [x, y, ..] => plot.mark([[x, y]], diamond(7.0).edged(Colour::CANVAS, 1.6)),
            [] => {}
        }
    }

    /// What a map of three inputs is a slice at.
    pub(crate) fn slice_title(&self, slice: f64) -> Option<String> {
        let third = self.factors.get(2)?;
        Some(format!("Slice at {} = {}", third.name, format_significant(third.at(slice), 3)))
    }

    fn table(&self) -> impl Fn() -> String + Send + Sync + use<> {
        let factors: Vec<Factor> = self.factors.iter().take(2).cloned().collect();
        let names = factors.iter().map(|factor| &factor.name).chain([&self.response]);
        let names: Vec<String> = names.map(|name| spreadsheet_safe(name)).collect();
        let estimates: Vec<(Place, f64)> = self.places().zip(self.estimate.iter().copied()).collect();
        move || {
            let rows = estimates.iter().map(|&(place, response)| {
                let inputs = factors.iter().zip(place).map(|(factor, unit)| factor.at(unit));
                inputs.chain([response]).map(|value| value.to_string()).collect()
            });
            csv_text(Delimiter::Comma, &names.iter().map(String::as_str).collect::<Vec<_>>(), rows)
        }
    }
}

fn factor_axis(factor: &Factor) -> Axis {
    let ticks = if factor.is_log {
        let range = [factor.low.log10() - 1e-9, factor.high.log10() + 1e-9];
        let ticks = size_ticks(SizeAxis::Log, SizeUnit::Unstated, range, 8.0).into_iter();
        ticks.map(|tick| Tick { place: 10f64.powf(tick.place), ..tick }).collect()
    } else {
        let count = if factor.is_integer { (factor.high - factor.low).min(8.0) } else { 8.0 };
        round_ticks([factor.low, factor.high], count)
    };
    let ticks = ticks.into_iter().map(|tick| Tick { place: factor.unit(tick.place), ..tick });
    let title = format!("{}{}", factor.name, if factor.is_log { ", log scale" } else { "" });
    Axis::new(title, Scale::Fixed(ticks.collect()))
}

/// The convex outline in which a tetrahedron meets the plane at `depth`.
fn cut(corners: &[[f64; 3]], depth: f64) -> Vec<[f64; 2]> {
    let (below, above): (Vec<_>, Vec<_>) = corners.iter().partition(|corner| corner[2] < depth);
    let crossing =
        |a: &[f64; 3], b: &[f64; 3]| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * (depth - a[2]) / (b[2] - a[2]));
    let mut outline: Vec<[f64; 2]> = below.iter().flat_map(|a| above.iter().map(move |b| crossing(a, b))).collect();
    // Two corners on each side give four crossings, in zigzag order. The swap puts them in order around the outline.
    if outline.len() == 4 {
        outline.swap(2, 3);
    }
    outline
}

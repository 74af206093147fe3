//! A plan's estimate, regions and points in the unit box, for the window and for a file.

use super::canvas::{INK, Paint};
use super::{Figure, Frame, Tick, marker_outline, ratio_colour, round_ticks, series_colour};
use crate::curve::{SizeAxis, SizeUnit, Values};
use crate::knee::Method;
use crate::plan::{Estimate, Estimator, Factor, Planner};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

const LINE_STEPS: usize = 600;
const MAP_STEPS: usize = 60;
/// With three inputs, points this far from the slice are still drawn.
const SLICE_REACH: f64 = 0.125;

pub(crate) struct PlanPicture {
    pub(crate) factors: Vec<Factor>,
    pub(crate) response: String,
    /// Along the input, or row by row over the first two. Empty until the starting points are measured.
    pub(crate) estimate: Vec<f64>,
    /// Each region, or its cut through the slice, with its gain as a share of the highest.
    pub(crate) regions: Vec<(Vec<[f64; 2]>, f64)>,
    /// Where each measured point is drawn, its inputs and its response.
    pub(crate) points: Vec<([f64; 2], Vec<f64>, f64)>,
    pub(crate) next: Option<Vec<f64>>,
    pub(crate) range: [f64; 2],
}

impl PlanPicture {
    /// `slice` is the third input's place, from 0 to 1.
    pub(crate) fn new(planner: &Planner, estimator: Option<Estimator>, response: &str, slice: f64) -> Self {
        let count = planner.factors.len();
        let depth: f64 = if count == 3 { slice } else { 0.0 };
        let mut picture = Self {
            factors: planner.factors.clone(),
            response: response.to_owned(),
            estimate: Vec::new(),
            regions: Vec::new(),
            points: Vec::new(),
            next: planner.next(),
            range: [0.0, 1.0],
        };
        if let Some(estimate) = Estimate::new(planner, estimator) {
            picture.estimate = picture.places().map(|[x, y]| estimate.at([x, y, depth])).collect();
        }
        let gains: Vec<f64> = planner.gains();
        let highest: f64 = gains.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        for (region, gain) in planner.regions.iter().zip(gains) {
            let corners: Vec<[f64; 3]> = region.corners.iter().map(|&corner| planner.spots[corner].into()).collect();
            // Off the grid's own planes, where a cut would be empty or double.
            let outline: Vec<[f64; 2]> = if count == 3 {
                cut(&corners, slice.clamp(2e-6, 1.0) - 1e-6)
            } else {
                corners.iter().map(|&[x, y, _]| [x, y]).collect()
            };
            picture.regions.extend((!outline.is_empty()).then_some((outline, gain / highest)));
        }
        for (point, spot) in planner.spots.iter().enumerate().filter(|(_, spot)| (spot.z - depth).abs() <= SLICE_REACH)
        {
            picture.points.extend(
                planner
                    .response(point)
                    .map(|y| ([spot.x, if count == 1 { y } else { spot.y }], planner.values[point].clone(), y)),
            );
        }
        let responses = (0..planner.spots.len())
            .filter_map(|point| planner.response(point))
            .chain(picture.estimate.iter().copied());
        let (low, high): (f64, f64) = responses
            .filter(|y| y.abs() < 1e300)
            .fold((f64::MAX, f64::MIN), |(low, high), y| (low.min(y), high.max(y)));
        picture.range = if high - low > 1e-9 * high.abs() {
            [low, high]
        } else if high >= low {
            [-0.5, 0.5].map(|side| low + side * low.abs().max(1.0))
        } else {
            [0.0, 1.0]
        };
        picture
    }

    /// Where each value of the estimate belongs.
    pub(crate) fn places(&self) -> impl Iterator<Item = [f64; 2]> + use<> {
        let (steps, rows): (usize, usize) =
            if self.factors.len() == 1 { (LINE_STEPS, 0) } else { (MAP_STEPS, MAP_STEPS) };
        (0..=rows)
            .flat_map(move |row| (0..=steps).map(move |column| [column, row].map(|step| step as f64 / steps as f64)))
    }

    /// The corners of each cell of the map, as indices into the estimate.
    pub(crate) fn cells(&self) -> impl Iterator<Item = [usize; 4]> + use<> {
        const SIDE: usize = MAP_STEPS + 1;
        (0..self.estimate.len().saturating_sub(SIDE))
            .filter(|first| (first + 1) % SIDE != 0)
            .map(|first| [first, first + 1, first + SIDE + 1, first + SIDE])
    }

    pub(crate) fn bounds(&self) -> [[f64; 2]; 2] {
        let [low, high]: [f64; 2] = if self.factors.len() == 1 { self.range } else { [0.0, 1.0] };
        let margin: f64 = (high - low) * if self.factors.len() == 1 { 0.08 } else { 0.02 };
        [[-0.02, low - margin], [1.02, high + margin]]
    }

    pub(crate) fn axes(&self) -> ([String; 2], [Vec<Tick>; 2]) {
        let of_factor = |factor: &Factor| {
            let ticks: Vec<Tick> = if factor.is_log {
                let frame =
                    Frame { axis: SizeAxis::Log, values: Values::Miss, is_by_bytes: false, unit: SizeUnit::Unstated };
                frame
                    .size_ticks([factor.low.log10() - 1e-9, factor.high.log10() + 1e-9], 8.0)
                    .into_iter()
                    .map(|tick| Tick { place: 10f64.powf(tick.place), ..tick })
                    .collect()
            } else {
                round_ticks(
                    [factor.low, factor.high],
                    if factor.is_integer { (factor.high - factor.low).min(8.0) } else { 8.0 },
                )
            };
            (
                format!("{}{}", factor.name, if factor.is_log { ", log scale" } else { "" }),
                ticks.into_iter().map(|tick| Tick { place: factor.unit(tick.place), ..tick }).collect(),
            )
        };
        let [[_, bottom], [_, top]] = self.bounds();
        let across: (String, Vec<Tick>) = of_factor(&self.factors[0]);
        let up: (String, Vec<Tick>) =
            self.factors.get(1).map_or_else(|| (self.response.clone(), round_ticks([bottom, top], 8.0)), of_factor);
        ([across.0, up.0], [across.1, up.1])
    }

    pub(crate) fn figure(&self) -> Figure {
        let (titles, ticks) = self.axes();
        let mut figure = Figure::new(self.bounds(), (&titles[0], &ticks[0]), (&titles[1], &ticks[1]));
        let disc = marker_outline(Method::Bend, 4.0);
        let places: Vec<[f64; 2]> = self.places().collect();
        if self.factors.len() == 1 {
            figure.draw(
                places.iter().zip(&self.estimate).map(|([x, _], &y)| [*x, y]),
                Paint::solid(series_colour(0, false).0, 2.0),
            );
            figure.explain("Estimate", &[], Paint::solid(series_colour(0, false).0, 2.0));
        } else {
            self.cells().for_each(|cell| {
                figure.draw(
                    cell.map(|corner| places[corner]),
                    Paint::Tile { colour: ratio_colour(self.estimate[cell[0]], self.range) },
                )
            });
            self.regions.iter().for_each(|(outline, _)| {
                figure.draw(outline.iter().chain(outline.first()).copied(), Paint::solid([255; 3], 0.4))
            });
            figure.explain_colours(&self.response, self.range, &round_ticks(self.range, 4.0));
        }
        for (place, ..) in &self.points {
            figure.mark(*place, &disc, Paint::Fill { colour: [255; 3], opacity: 1.0 });
            figure.mark(*place, &disc, Paint::solid(INK, 1.3));
        }
        figure.explain("Measured", &disc, Paint::solid(INK, 1.3));
        let mut names = Vec::new();
        let factors = self.factors.clone();
        let estimate = self.estimate.clone();
        names.extend(
            factors
                .iter()
                .take(2)
                .map(|factor| &factor.name)
                .chain([&self.response])
                .map(|name| spreadsheet_safe(name)),
        );
        figure.with_data(move || {
            let rows = places.iter().zip(&estimate).map(|(place, &response)| {
                factors
                    .iter()
                    .zip(place)
                    .map(|(factor, &unit)| factor.at(unit))
                    .chain([response])
                    .map(|value| value.to_string())
                    .collect()
            });
            csv_text(Delimiter::Comma, &names.iter().map(String::as_str).collect::<Vec<&str>>(), rows)
        })
    }
}

/// The convex outline in which a tetrahedron meets the plane at `depth`.
fn cut(corners: &[[f64; 3]], depth: f64) -> Vec<[f64; 2]> {
    let (below, above): (Vec<&[f64; 3]>, Vec<&[f64; 3]>) = corners.iter().partition(|corner| corner[2] < depth);
    let crossing =
        |a: &[f64; 3], b: &[f64; 3]| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * (depth - a[2]) / (b[2] - a[2]));
    let mut outline: Vec<[f64; 2]> = below.iter().flat_map(|a| above.iter().map(move |b| crossing(a, b))).collect();
    if outline.len() == 4 {
        outline.swap(2, 3);
    }
    outline
}

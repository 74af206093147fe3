//! The figures of the Tiers view: surfaces side by side, and cost against latency.

use super::canvas::{INK, Paint, WIDTH};
use super::{Camera, Figure, Spot, SurfaceView, Tick, marker_outline, series_colour};
use crate::knee::Method;
use crate::text::{Delimiter, csv_text};
use crate::tiers::{CostModel, Explored, Grid, PricedConfig, TierPoint, format_latency, format_money};

const PANE_HEIGHT: f64 = 470.0;
const WALL: Paint = Paint::Line { colour: [205, 210, 218], width: 0.8, is_dashed: false };

/// `P 20 · H 99.5% · R 1.00`, as in the paper's Figure 4.
pub(crate) fn selection_scores(explored: &Explored, baseline: Option<&Explored>) -> String {
    let share: String = baseline.filter(|baseline| baseline.hypervolume > 0.0).map_or_else(
        || "…".to_owned(),
        |baseline| format!("{:.1}%", 100.0 * explored.hypervolume / baseline.hypervolume),
    );
    format!("P {}  ·  H {share}  ·  R {:.2}", explored.points.len(), explored.rni())
}

pub(crate) fn surface_figure(
    grid: &Grid,
    camera: Camera,
    selections: &[&Explored],
    baseline: Option<&Explored>,
) -> Figure {
    let across: usize = selections.len().clamp(1, 2);
    let width = (WIDTH - 20.0) / across as f64;
    let height: f64 = if across == 1 { PANE_HEIGHT } else { 340.0 };
    let mut figure = Figure::blank(height * selections.len().max(1).div_ceil(across) as f64);
    let view: SurfaceView<'_> =
        SurfaceView::new(grid, Camera { zoom: 1.0, ..camera }, [width as f32, height as f32 - 60.0]);
    let vertices = view.vertices();
    for pane in 0..selections.len().max(1) {
        let centre: [f64; 2] =
            [width * ((pane % across) as f64 + 0.5) + 10.0, height * ((pane / across) as f64 + 0.5) - 14.0];
        let on_page = |[x, y]: Spot| [centre[0] + f64::from(x), centre[1] + f64::from(y)];
        view.walls().into_iter().for_each(|line| figure.draw(line.map(on_page), WALL));
        for (corners, wires) in view.cells() {
            let colour = [0, 1, 2].map(|channel| {
                (corners.iter().map(|&corner| u16::from(vertices[corner].1[channel])).sum::<u16>() / 4) as u8
            });
            figure.draw(corners.map(|corner| on_page(vertices[corner].0)), Paint::Tile { colour });
            for (end, _) in [corners[1], corners[3]].into_iter().zip(wires).filter(|(_, is_wire)| *is_wire) {
                let wire = Paint::solid(colour.map(|channel| channel / 8 * 5), 1.0);
                figure.draw([corners[0], end].map(|corner| on_page(vertices[corner].0)), wire);
            }
        }
        view.captions()
            .into_iter()
            .for_each(|caption| figure.caption(on_page(caption.at), caption.outward, &caption.text));
        let Some(explored) = selections.get(pane) else { continue };
        mark_points(&mut figure, grid, explored, |point| on_page(view.spot(point)));
        figure.caption(
            [centre[0], centre[1] + height / 2.0 - 18.0],
            [0.0, 1.0],
            &format!("{}:  {}", explored.selection.title(), selection_scores(explored, baseline)),
        );
    }
    figure.explain_colours("Miss ratio", view.range, &view.ratio_ticks());
    explain_points(&mut figure);
    figure.with_note("P: points.  H: hypervolume, as a share of the baseline grid's.  R: the share of the points that is not dominated.").with_data(grid_table(grid))
}

pub(super) fn mark_points(
    figure: &mut Figure,
    grid: &Grid,
    explored: &Explored,
    place: impl Fn(TierPoint) -> [f64; 2],
) {
    let is_in_slice = |point: &TierPoint| grid.tier == 0 || point.sizes[0] == grid.points[0].sizes[0];
    for (index, &point) in explored.points.iter().enumerate().filter(|(_, point)| is_in_slice(point)) {
        let (radius, colour) =
            if explored.is_on_front(index) { (4.5, series_colour(1, false).0) } else { (2.6, [255; 3]) };
        for paint in [Paint::Fill { colour, opacity: 1.0 }, Paint::solid(INK, 0.9)] {
            figure.mark(place(point), &marker_outline(Method::Bend, radius), paint);
        }
    }
}

pub(super) fn explain_points(figure: &mut Figure) {
    figure.explain(
        "Not dominated",
        &marker_outline(Method::Bend, 4.5),
        Paint::Fill { colour: series_colour(1, false).0, opacity: 1.0 },
    );
    figure.explain("Dominated", &marker_outline(Method::Bend, 2.6), Paint::solid(INK, 0.9));
}

fn point_cells(point: TierPoint) -> Vec<String> {
    point.sizes.iter().map(u64::to_string).chain([point.miss_ratio().to_string()]).collect()
}

pub(super) fn grid_table(grid: &Grid) -> impl Fn() -> String + Send + use<> {
    let points: Vec<TierPoint> = grid.points.clone();
    let unit: String = grid.unit.describe();
    move || {
        let rows = points.iter().map(|&point| [point_cells(point), vec![unit.clone()]].concat());
        csv_text(Delimiter::Comma, &["l1", "l2", "l3", "miss_ratio", "unit"], rows)
    }
}

/// Cost on a log axis, since devices differ in price by powers of ten; latency on a linear one.
pub(crate) struct CostPlot {
    pub(crate) bounds: [[f64; 2]; 2],
}

impl CostPlot {
    pub(crate) const TITLES: [&str; 2] = ["Cost, log scale", "Mean latency"];

    pub(crate) fn new(cost_model: &CostModel) -> Self {
        let dearest: f64 = cost_model.configs[cost_model.configs.len() - 1].dollars.max(1e-9);
        let cheapest: f64 = cost_model
            .configs
            .iter()
            .map(|config| config.dollars)
            .find(|&dollars| dollars > 0.0)
            .unwrap_or(dearest)
            .max(dearest / 1e6);
        let slowest: f64 = cost_model.configs.iter().map(|config| config.latency_micros).fold(1e-3, f64::max);
        Self { bounds: [[cheapest.log10() - 0.2, -0.03 * slowest], [dearest.log10() + 0.1, 1.05 * slowest]] }
    }

    /// What is free, or nearly, stands at the left edge.
    pub(crate) fn place(&self, config: PricedConfig) -> [f64; 2] {
        [config.dollars.log10().max(self.bounds[0][0] + 0.03), config.latency_micros]
    }

    pub(crate) fn ticks(&self, [[left, bottom], [right, top]]: [[f64; 2]; 2]) -> [Vec<Tick>; 2] {
        let frame = super::Frame {
            axis: crate::curve::SizeAxis::Log,
            values: crate::curve::Values::Miss,
            is_by_bytes: false,
            unit: crate::base::units::SizeUnit::Unstated,
        };
        let costs = frame
            .size_ticks([left, right], 10.0)
            .into_iter()
            .map(|tick| Tick { label: format_money(10f64.powf(tick.place) * (1.0 + 1e-12)), ..tick });
        [
            costs.collect(),
            super::round_ticks([bottom.max(0.0), top], 7.0)
                .into_iter()
                .map(|tick| Tick { label: format_latency(tick.place), ..tick })
                .collect(),
        ]
    }

    /// Between two offers, more money buys nothing.
    pub(crate) fn staircase(&self, cost_model: &CostModel) -> Vec<[f64; 2]> {
        let places: Vec<[f64; 2]> = cost_model.front.iter().map(|&config| self.place(config)).collect();
        places[..1]
            .iter()
            .copied()
            .chain(places.array_windows().flat_map(|[from, to]| [[to[0], from[1]], *to]))
            .collect()
    }

    /// The series of an offer: the tier that it uses alone, or one more for a mix.
    pub(crate) fn series(config: PricedConfig) -> usize {
        config
            .point
            .sizes
            .iter()
            .position(|&size| size > 0)
            .filter(|_| config.tiers_used() == 1)
            .unwrap_or(crate::tiers::MAX_TIERS)
    }

    pub(crate) const MARKS: [(Method, usize, f32); 4] =
        [(Method::Curvature, 0, 2.6), (Method::Dfdt, 2, 2.8), (Method::Z, 3, 2.8), (Method::Bend, 7, 1.3)];
}

pub(crate) fn cost_figure(cost_model: &CostModel, (budget, target): (f64, f64)) -> Figure {
    let plot = CostPlot::new(cost_model);
    let [costs, latencies] = plot.ticks(plot.bounds);
    let mut figure = Figure::new(plot.bounds, (CostPlot::TITLES[0], &costs), (CostPlot::TITLES[1], &latencies));
    for (series, name) in cost_model.series_names().into_iter().rev() {
        let (shape, colour, radius) = CostPlot::MARKS[series];
        let outline = marker_outline(shape, radius);
        let paint =
            Paint::Fill { colour: series_colour(colour, false).0, opacity: if radius < 2.0 { 0.4 } else { 1.0 } };
        cost_model
            .configs
            .iter()
            .filter(|&&config| CostPlot::series(config) == series)
            .for_each(|&config| figure.mark(plot.place(config), &outline, paint));
        figure.explain(&name, &marker_outline(shape, 4.0), paint);
    }
    figure.draw(plot.staircase(cost_model), Paint::solid(series_colour(1, false).0, 2.0));
    figure.explain("Pareto front", &[], Paint::solid(series_colour(1, false).0, 2.0));
    let (best, first) = cost_model.for_budget(budget);
    let (cheapest, second) = cost_model.for_target(target);
    let [[left, bottom], [right, top]] = plot.bounds;
    let limit: f64 = budget.max(1e-30).log10();
    for (name, ends, config, colour) in [
        ("Budget", [[limit, bottom], [limit, top]], Some(best), 2),
        ("Target", [[left, target], [right, target]], cheapest, 0),
    ] {
        let colour = series_colour(colour, false).0;
        figure.draw(ends, Paint::Line { colour, width: 1.0, is_dashed: true });
        figure.explain(name, &[], Paint::Line { colour, width: 1.0, is_dashed: true });
        config.into_iter().for_each(|config| {
            figure.mark(plot.place(config), &marker_outline(Method::Bend, 8.0), Paint::solid(colour, 2.0))
        });
    }
    let configs: Vec<PricedConfig> = cost_model.configs.clone();
    let notes = [first, second].into_iter().chain(cost_model.remarks((budget, target)));
    notes.fold(figure, |figure, note| figure.with_note(&note)).with_data(move || {
        let rows = configs.iter().map(|config| {
            [point_cells(config.point), vec![config.dollars.to_string(), config.latency_micros.to_string()]].concat()
        });
        csv_text(Delimiter::Comma, &["l1", "l2", "l3", "miss_ratio", "dollars", "latency_micros"], rows)
    })
}

//! Cost against mean latency, with the answers for a budget and for a target.

use std::sync::Arc;

use super::tier_points::point_cells;
use super::{Axis, Bounds, Colour, Item, Marker, MarkerShape, Pen, Place, Plot, Scale, Swatch};
use crate::text::{Delimiter, csv_text};
use crate::tiers::{MAX_TIERS, PricedConfig, Pricing};

/// For the configurations that use one tier alone.
const TIER_MARKERS: [Marker; MAX_TIERS] = [
    Marker::filled(MarkerShape::Square, 2.6, Colour::series(0)),
    Marker::filled(MarkerShape::TriangleUp, 2.8, Colour::series(2)),
    Marker::filled(MarkerShape::Diamond, 2.8, Colour::series(3)),
];
/// More grey dots than this show nothing more.
const MAX_MIXED: usize = 3000;

/// Cost is on a log axis, since devices differ in price by powers of ten.
pub(crate) struct CostPlot<'a> {
    pricing: &'a Arc<Pricing>,
    /// The view that holds every configuration.
    fit: Bounds,
}

impl<'a> CostPlot<'a> {
    pub(crate) const BUDGET_COLOUR: Colour = Colour::GOOD;
    pub(crate) const TARGET_COLOUR: Colour = Colour::ACCENT;

    pub(crate) fn new(pricing: &'a Arc<Pricing>) -> Self {
        let configs = &pricing.cost_model.configs;
        let dearest = pricing.cost_model.dearest().dollars.max(1e-9);
        let cheapest = configs.iter().map(|config| config.dollars).find(|&dollars| dollars > 0.0);
        let cheapest = cheapest.unwrap_or(dearest).max(dearest / 1e6);
        let slowest = configs.iter().map(|config| config.latency_micros).fold(1e-3, f64::max);
        Self { pricing, fit: [[cheapest.log10() - 0.2, -0.03 * slowest], [dearest.log10() + 0.1, 1.05 * slowest]] }
    }

    /// What is free, or nearly, stands at the left edge.
    pub(crate) fn place(&self, config: PricedConfig) -> Place {
        [config.dollars.log10().max(self.fit[0][0] + 0.03), config.latency_micros]
    }

    /// With no `bounds`, it shows every configuration.
    pub(crate) fn plot(&self, bounds: Option<Bounds>) -> Plot<'static> {
        let axes = [Axis::new("Cost, log scale", Scale::LogDollars), Axis::new("Mean latency", Scale::Microseconds)];
        let mut plot = Plot::new("Cost and latency", axes, bounds.unwrap_or(self.fit));
        plot.tick_spacing = [80.0, 56.0];
        self.add_configs(&mut plot);
        self.add_answers(&mut plot);
        let pricing = self.pricing.clone();
        plot.with_table(move || {
            let rows = pricing.cost_model.configs.iter().map(|config| {
                let price = [config.dollars, config.latency_micros].map(|number| number.to_string());
                point_cells(config.point).chain(price).collect()
            });
            csv_text(Delimiter::Comma, &["l1", "l2", "l3", "miss_ratio", "dollars", "latency_micros"], rows)
        })
    }

    fn add_configs(&self, plot: &mut Plot<'_>) {
        let model = &self.pricing.cost_model;
        let places = |tier: Option<usize>| -> Vec<Place> {
            model.configs.iter().filter(|config| config.only_tier() == tier).map(|&config| self.place(config)).collect()
        };
        let mixed = places(None);
        plot.mark(
            mixed.iter().copied().step_by(mixed.len() / MAX_MIXED + 1),
            Marker::dot(1.3, Colour::WEAK.faded(0.45)),
        );
        // A staircase, since between two configurations more money buys nothing.
        let front: Vec<Place> = model.front.iter().map(|&config| self.place(config)).collect();
        let steps = front.array_windows().flat_map(|&[from, to]| [[to[0], from[1]], to]);
        let pen = Pen::series(1, 1.8);
        plot.items.push(Item::Line { points: front.first().copied().into_iter().chain(steps).collect(), pen });
        for (tier, (device, marker)) in model.tiers.iter().zip(TIER_MARKERS).enumerate() {
            plot.mark(places(Some(tier)), marker);
            plot.explain(&format!("{} alone", device.name), Swatch::Marker(Marker { radius: 3.2, ..marker }));
        }
        plot.explain("Several tiers", Swatch::Marker(Marker::dot(3.2, Colour::series(7))));
        plot.explain("Pareto front", Swatch::Line(pen));
    }

    fn add_answers(&self, plot: &mut Plot<'_>) {
        let Pricing { budget_dollars, target_micros, for_budget, for_target, remarks, .. } = self.pricing.as_ref();
        let x = Scale::LogDollars.place(*budget_dollars);
        plot.items.push(Item::UprightRule { x, pen: Pen::dashed(Self::BUDGET_COLOUR, 1.0), label: "Budget" });
        plot.items.push(Item::LevelRule {
            y: *target_micros,
            pen: Pen::dashed(Self::TARGET_COLOUR, 1.0),
            label: "Target",
        });
        for (name, answer, colour) in [
            ("Best for the budget", for_budget, Self::BUDGET_COLOUR),
            ("Cheapest for the target", for_target, Self::TARGET_COLOUR),
        ] {
            if let Some(config) = answer.config {
                let ring = Marker::hollow(MarkerShape::Circle, 7.0, colour, 2.2);
                plot.mark([self.place(config)], ring);
                plot.explain_in_file(name, Swatch::Marker(Marker { radius: 4.5, ..ring }));
            }
            plot.notes.push(answer.sentence.clone());
        }
        plot.notes.extend_from_slice(remarks);
    }
}

//! Cost against mean latency, with the answers for a budget and for a target.

use std::sync::Arc;

use super::tier_points::point_cells;
use crate::figure::parts::axis::{Axis, Scale};
use crate::figure::parts::item::Item;
use crate::figure::parts::marker::{Marker, MarkerShape};
use crate::figure::parts::painter::{Bounds, Place};
use crate::figure::parts::plot::{Plot, Swatch};
use crate::figure::parts::style::{Colour, Pen};
use crate::figure::parts::tags::{Tag, TagKind};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};
use crate::tiers::{Goal, MAX_TIERS, Offer, Pricing, format_money};

/// For the offers that use one tier alone. Blue and green are the answers' own.
const TIER_MARKERS: [Marker; MAX_TIERS] = [
    Marker::filled(MarkerShape::Square, 2.6, Colour::series(3)),
    Marker::filled(MarkerShape::TriangleUp, 2.8, Colour::series(4)),
    Marker::filled(MarkerShape::Diamond, 2.8, Colour::series(6)),
];
/// More grey dots than this show nothing more.
const MAX_MIXED: usize = 3000;

/// The plot of cost against mean latency, with a point for each priced choice of tier sizes. Cost is on a log axis,
/// since devices differ in price by powers of ten.
pub(crate) struct CostPlot<'a> {
    pricing: &'a Arc<Pricing>,
    /// The view that holds every offer of note.
    fit: Bounds,
}

impl<'a> CostPlot<'a> {
    pub(crate) fn colour(goal: Goal) -> Colour {
        match goal {
            Goal::Budget(_) => Colour::GOOD,
            Goal::Target(_) => Colour::ACCENT,
            Goal::Today(_) | Goal::Survey => Colour::TEXT,
        }
    }

    pub(crate) fn new(pricing: &'a Arc<Pricing>) -> Self {
        let offers = || pricing.offers.iter().chain(pricing.answers().map(|answer| &answer.offer));
        let dearest = offers().map(|offer| offer.dollars).fold(1e-9, f64::max);
        let cheapest = offers().map(|offer| offer.dollars).filter(|&dollars| dollars > 0.0).fold(dearest, f64::min);
        let slowest = offers().map(|offer| offer.latency_micros).fold(1e-3, f64::max);
        let left = cheapest.max(pricing.least_dollars_of_note()).log10() - 0.2;
        // The right margin is for the target's label.
        let right = dearest.log10() + 0.08 * (dearest.log10() - left);
        Self { pricing, fit: [[left, -0.03 * slowest], [right, 1.05 * slowest]] }
    }

    /// What is free, or nearly, stands at the left edge.
    pub(crate) fn place(&self, offer: Offer) -> Place {
        [offer.dollars.log10().max(self.fit[0][0] + 0.03), offer.latency_micros]
    }

    /// With no `bounds`, it shows every offer.
    pub(crate) fn plot(&self, bounds: Option<Bounds>) -> Plot<'static> {
        let horizon: String = self.pricing.prices.horizon().map(|horizon| format!(" {horizon}")).unwrap_or_default();
        let axes = [
            Axis::new(format!("Cost{horizon}, log scale"), Scale::LogDollars),
            Axis::new(self.pricing.prices.latency_title(), Scale::Microseconds),
        ];
        let mut plot = Plot::new("Cost and latency", axes, bounds.unwrap_or(self.fit));
        plot.tick_spacing = [80.0, 56.0];
        self.add_offers(&mut plot);
        self.add_answers(&mut plot);
        let pricing = self.pricing.clone();
        plot.with_table(move || CostPlot::csv(&pricing, &pricing.warnings()))
    }

    /// The first row also has the `warnings`, which hold for all.
    pub(crate) fn csv(pricing: &Pricing, warnings: &[String]) -> String {
        let mut offers = pricing.offers.clone();
        offers.sort_by(|a, b| a.dollars.total_cmp(&b.dollars).then(a.latency_micros.total_cmp(&b.latency_micros)));
        offers.dedup();
        let mut warnings: String = spreadsheet_safe(&warnings.join(". "));
        let rows = offers.into_iter().map(|offer| {
            let numbers = [offer.dollars, offer.latency_micros].into_iter().chain(offer.bytes.map(f64::round));
            let numbers = numbers.map(|number| number.to_string());
            point_cells(offer.sizing.point)
                .chain(numbers)
                .chain([
                    pricing.prices.policies(offer),
                    pricing.prices.shopping_list(offer),
                    std::mem::take(&mut warnings),
                ])
                .collect()
        });
        let sizes = ["l1", "l2", "l3", "miss_ratio"];
        let prices = ["dollars", "latency_micros", "l1_bytes", "l2_bytes", "l3_bytes", "policy", "to_buy", "warnings"];
        csv_text(Delimiter::Comma, &[&sizes[..], &prices].concat(), rows)
    }

    fn add_offers(&self, plot: &mut Plot<'_>) {
        let Pricing { offers, front, prices, .. } = self.pricing.as_ref();
        let places = |tier: Option<usize>| -> Vec<Place> {
            offers.iter().filter(|offer| offer.sizing.only_tier() == tier).map(|&offer| self.place(offer)).collect()
        };
        let mixed = places(None);
        plot.mark(mixed.iter().copied().step_by(mixed.len() / MAX_MIXED + 1), Marker::dot(1.8, Colour::WEAK));
        // A staircase, since between two offers more money buys nothing.
        let front: Vec<Place> = front.iter().map(|&offer| self.place(offer)).collect();
        let steps = front.array_windows().flat_map(|&[from, to]| [[to[0], from[1]], to]);
        let pen = Pen::series(1, 1.8);
        plot.items.push(Item::Line { points: front.first().copied().into_iter().chain(steps).collect(), pen });
        for (tier, (device, marker)) in prices.devices.iter().zip(TIER_MARKERS).enumerate() {
            if places(Some(tier)).is_empty() {
                continue;
            }
            plot.mark(places(Some(tier)), marker);
            plot.explain(&format!("{} alone", device.name), Swatch::Marker(Marker { radius: 3.2, ..marker }));
        }
        plot.explain("Several tiers", Swatch::Marker(Marker::dot(2.6, Colour::WEAK)));
        plot.explain("Fastest at each cost", Swatch::Line(pen));
    }

    fn add_answers(&self, plot: &mut Plot<'_>) {
        let mut tags: Vec<Tag> = Vec::new();
        for answer in self.pricing.answers() {
            let colour = Self::colour(answer.goal);
            let pen = Pen::dashed(colour, 1.0);
            let at = self.place(answer.offer);
            let mut text = format!("{} · {}", format_money(answer.offer.dollars), answer.latency());
            match answer.goal {
                Goal::Budget(dollars) => {
                    plot.items.push(Item::UprightRule { x: Scale::LogDollars.place(dollars), pen, label: "Budget" })
                }
                Goal::Target(y) => plot.items.push(Item::LevelRule { y, pen, label: "Target" }),
                Goal::Today(_) if answer.offer.dollars == 0.0 => text = format!("Today · {}", answer.latency()),
                Goal::Today(_) | Goal::Survey => text.insert_str(0, "Today "),
            }
            if answer.is_met() {
                let ring = Marker::hollow(MarkerShape::Circle, 7.0, colour, 2.2);
                plot.mark([at], ring);
                tags.push(Tag { at, text, sides: Tag::BESIDE_FALL, kind: TagKind::Answer });
                plot.explain_in_file(&answer.title(), Swatch::Marker(Marker { radius: 4.5, ..ring }));
            }
            plot.notes.push(answer.sentence(&self.pricing.prices));
            plot.notes.extend(answer.ruled_out(&self.pricing.prices));
        }
        tags.dedup_by(|later, earlier| later.at == earlier.at);
        plot.items.push(Item::Tags(tags));
    }
}

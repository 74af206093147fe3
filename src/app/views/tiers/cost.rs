//! The Cost page: the answers, cost against mean latency, and the table of offers.

use egui::Ui;

use super::{Study, TiersView, cards, prices};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{Canvas, Cell, Column, PointSet, Table, empty_state, legend, note, progress_bar};
use crate::base::units::{format_bytes, format_percent};
use crate::figure::CostPlot;
use crate::tiers::{Fleet, Offer, Pricing, WritePolicy, format_latency, format_money};
use crate::trace::Ops;

/// An offer on the front wins over a nearer one behind it, within this reach.
const FRONT_REACH: f32 = 7.0;
const POINT_REACH: f32 = 14.0;

impl TiersView {
    pub(super) fn cost(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
        let Some(pricing) = &study.pricing else { return no_prices(ui, context, study) };
        let trusted_bytes: Option<f64> = self.shortfall(study).map(|shortfall| shortfall.trusted_bytes);
        self.picked_sizing = cards::show(ui, pricing, trusted_bytes).map(|offer| offer.sizing).or(self.picked_sizing);
        note(ui, self.remarks(study, pricing).join(" "));
        let costs = CostPlot::new(pricing);
        let plot = costs.plot(self.cost_bounds);
        ui.horizontal(|ui| {
            ui.spacing_mut().interact_size.y = 18.0;
            legend(ui, &plot);
        });
        let canvas = Canvas::show(ui, &plot);
        let colours = palette(ui);
        let position = |offer: Offer| canvas.screen(costs.place(offer));
        if let Some(offer) = self.picked_offer(pricing) {
            canvas.painter.circle_stroke(position(offer), 10.5, (2.2, colours.strong));
        }
        self.cost_bounds = canvas.navigate(ui, true).unwrap_or(self.cost_bounds);
        let Some(pointer) = canvas.resting_pointer() else { return };
        let nearest = |name: &str, offers: &[Offer], reach: f32| {
            PointSet::new(ui, name, offers.iter().map(|&offer| (offer, position(offer)))).nearest(pointer, reach)
        };
        let on_front = nearest("front", &pricing.front, FRONT_REACH);
        let Some(offer) = on_front.or_else(|| nearest("offers", &pricing.offers, POINT_REACH)) else {
            return;
        };
        canvas.painter.circle_stroke(position(offer), 4.5, (1.5, colours.strong));
        let price = format!("{}, {}", format_money(offer.dollars), format_latency(offer.latency_micros));
        canvas.card(ui, pointer, &[(pricing.prices.shopping_list(offer), colours.strong), (price, colours.text)]);
        if canvas.response.clicked() {
            self.picked_sizing = Some(offer.sizing);
        }
    }

    /// The model, and what a buyer should know beside the answers.
    pub(super) fn remarks(&self, study: &Study<'_>, pricing: &Pricing) -> Vec<String> {
        let unpriced = study.loaded.trace.as_ref().filter(|_| study.setup.writes == WritePolicy::Free);
        let writes: Option<String> = unpriced.and_then(|(reading, summary)| {
            let share: f64 = 1.0 - summary.read_share.filter(|&share| share < 1.0 && reading.ops == Ops::All)?;
            Some(format!("Here {} of the requests are not reads, and count as reads.", format_percent(share)))
        });
        let cold_start: Option<String> = pricing
            .cold_start()
            .filter(|_| self.shortfall(study).is_none() && study.source.settings.mrc.warm_up.is_none());
        let is_tiny: bool = study.setup.fleet == Fleet::default() && pricing.fastest().dollars < 10.0;
        let scale: Option<String> = is_tiny.then(|| {
            "These sums are for one small workload: give your nodes and workloads under Deployment.".to_owned()
        });
        [Some(pricing.prices.model()), writes, scale, pricing.bargain(), cold_start].into_iter().flatten().collect()
    }

    fn picked_offer(&self, pricing: &Pricing) -> Option<Offer> {
        let mut offers = pricing.answers().map(|answer| &answer.offer).chain(&pricing.offers);
        offers.find(|offer| Some(offer.sizing) == self.picked_sizing).copied()
    }

    pub(super) fn offer_table(&mut self, ui: &mut Ui, pricing: &Pricing) {
        let picked: Option<Offer> = self.picked_offer(pricing);
        let offers: Vec<Offer> = pricing.shortlist(picked);
        let prices = &pricing.prices;
        let sizes = prices.devices.iter().map(|device| Column::number(&device.name, "What each node has of it"));
        let outcome = [
            Column::number("Policy", "The policy of each tier"),
            Column::number("Miss ratio", "The share of reads that miss every tier"),
            Column::number("Cost", "For all nodes"),
            Column::number("Latency", "The mean over all requests"),
        ];
        let columns: Vec<Column<'_>> = sizes.chain(outcome).collect();
        let shown: Offer = picked.unwrap_or(pricing.for_target.offer);
        let selected: Option<usize> = offers.iter().position(|&offer| offer == shown);
        let table = Table { name: "offers", columns: &columns, rows: offers.len(), selected, sort: None };
        let clicked: Option<usize> = table.show(ui, |row| {
            let offer: Offer = offers[row];
            let sizes = offer.bytes[..prices.devices.len()].iter();
            let sizes = sizes.map(|&bytes| if bytes == 0.0 { "none".to_owned() } else { format_bytes(bytes) });
            let outcome = [
                prices.policies(offer),
                format_percent(offer.sizing.point.miss_ratio()),
                format_money(offer.dollars),
                format_latency(offer.latency_micros),
            ];
            sizes.chain(outcome).map(Cell::from).collect()
        });
        self.picked_sizing = clicked.map(|row| offers[row].sizing).or(self.picked_sizing);
    }
}

fn no_prices(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    match (&study.pricing_inputs, &context.explorer.stopped) {
        (None, _) => {
            empty_state(ui, "How large is an object?", "This trace gives no sizes, and prices are per GiB.", |ui| {
                ui.set_max_width(260.0);
                prices::object_size(ui, context, study);
            })
        }
        (_, Some(error)) => empty_state(ui, "There are no prices", &error.in_words(), |_| {}),
        (_, None) => empty_state(ui, "Searching…", "The answers firm up as results arrive.", |ui| {
            progress_bar(ui, 240.0, None)
        }),
    }
}

//! The Cost page's plot of cost against mean latency, and its table of offers.

use egui::{Align, Layout, Ui, vec2};

use super::{Study, TiersView, deployment};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{
    Canvas, Cell, Column, Contents, Drawer, PointSet, Table, empty_state, legend, progress_bar, prompt_fields,
};
use crate::base::units::{format_percent, three_figures};
use crate::figure::CostPlot;
use crate::session::Gesture;
use crate::tiers::{Offer, Pricing, TierSetup, format_latency, format_money};

/// An offer on the front wins over a nearer one behind it, within this reach.
const FRONT_REACH: f32 = 7.0;
const POINT_REACH: f32 = 14.0;

impl TiersView {
    pub(super) fn cost(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
        if study.lacks_deployment && study.pricing_inputs.is_some() {
            return self.ask_for_deployment(ui, context);
        }
        let Some(pricing) = &study.pricing else { return no_prices(ui, context, study) };
        let costs = CostPlot::new(pricing);
        let plot = costs.plot(self.cost_bounds);
        legend(ui, &plot);
        let canvas = Canvas::show(ui, &plot);
        let colours = palette(ui);
        let position = |offer: Offer| canvas.screen(costs.place(offer));
        if let Some(offer) = self.picked_offer(pricing) {
            canvas.painter.circle_stroke(position(offer), 10.5, (2.2, colours.strong));
        }
        self.cost_bounds = canvas.navigate(ui, true).unwrap_or(self.cost_bounds);
        drag_goals(ui, context, &canvas, study.setup);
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

    pub(super) fn picked_offer(&self, pricing: &Pricing) -> Option<Offer> {
        let mut offers = pricing.answers().map(|answer| &answer.offer).chain(&pricing.offers);
        offers.find(|offer| Some(offer.sizing) == self.picked_sizing).copied()
    }

    pub(super) fn offer_drawer(&mut self, ui: &mut Ui, context: &ViewContext<'_>, pricing: &Pricing) {
        let offers: Vec<Offer> = pricing.shortlist(self.picked_offer(pricing));
        Drawer::new(ui, "offers", true).show(ui, context.panels, Contents::Rows(offers.len()), |ui, drawer| {
            drawer.heading(ui, ("Offers", "Each is clearly faster than the cheaper ones"), |_| {});
            if drawer.is_open() {
                self.offer_table(ui, pricing, &offers);
            }
        });
    }

    fn offer_table(&mut self, ui: &mut Ui, pricing: &Pricing, offers: &[Offer]) {
        let prices = &pricing.prices;
        let columns = [
            Column::number("Cost", "For all nodes"),
            Column::number(if prices.prefill().is_some() { "Prefill" } else { "Latency" }, prices.latency_title()),
            match prices.prefill() {
                Some(_) => Column::number("Tokens missed", "The share of tokens that miss every tier"),
                None => Column::number("Miss ratio", "The share of reads that miss every tier"),
            },
            Column::text("What to buy", "What each node has", 2.4),
            Column::text("Policy", "The policy of each tier", 1.2),
        ];
        let shown: Option<Offer> =
            self.picked_offer(pricing).or(pricing.for_target.as_ref().map(|answer| answer.offer));
        let selected: Option<usize> = offers.iter().position(|&offer| Some(offer) == shown);
        let table = Table { name: "offers", columns: &columns, rows: offers.len(), selected, sort: None };
        let clicked: Option<usize> = table.show(ui, |row| {
            let offer: Offer = offers[row];
            let by_tokens: Option<f64> = prices.prefill().and(offer.sizing.point.token_miss_ratio());
            let cells = [
                format_money(offer.dollars),
                format_latency(offer.latency_micros),
                format_percent(by_tokens.unwrap_or(offer.sizing.point.miss_ratio())),
                prices.shopping_list(offer),
                prices.policies(offer),
            ];
            cells.map(Cell::from).into()
        });
        self.picked_sizing = clicked.map(|row| offers[row].sizing).or(self.picked_sizing);
    }
}

fn drag_goals(ui: &Ui, context: &mut ViewContext<'_>, canvas: &Canvas, setup: &TierSetup) {
    let dragged = |name: &str, axis: usize, place: Option<f64>| {
        Some(canvas.dragged_to(&canvas.rule_handle(ui, name, axis, place?)?)?[axis])
    };
    if let Some(micros) = dragged("Cursor for my target", 1, setup.target_micros) {
        let micros: f64 = three_figures(micros.max(0.0));
        context.edit(Gesture::Ongoing("tiers"), move |document| document.tiers.target_micros = Some(micros));
    }
    if let Some(power) = dragged("Cursor for my budget", 0, setup.budget_dollars.map(f64::log10)) {
        let dollars: f64 = three_figures(10f64.powf(power).min(1e12));
        context.edit(Gesture::Ongoing("tiers"), move |document| document.tiers.budget_dollars = Some(dollars));
    }
}

fn no_prices(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    match (&study.pricing_inputs, &context.explorer.stopped) {
        (None, _) if let Some(facts) = study.prompts => {
            let advice = "Prices are per GiB, and a miss costs the time to compute its tokens again.";
            empty_state(ui, "Which model is it?", advice, |ui| {
                ui.allocate_ui_with_layout(vec2(290.0, 60.0), Layout::top_down(Align::Min), |ui| {
                    prompt_fields(ui, context, study.source, facts);
                    if study.setup.hierarchy.is_prefix_cache() {
                        deployment::prefill_rate(ui, context, study);
                    }
                });
            })
        }
        (None, _) => {
            empty_state(ui, "How large is an object?", "This trace gives no sizes, and prices are per GiB.", |ui| {
                ui.allocate_ui(vec2(260.0, 30.0), |ui| deployment::object_size(ui, context, study));
            })
        }
        (_, Some(error)) => empty_state(ui, "There are no prices", &error.in_words(), |_| {}),
        (_, None) => empty_state(ui, "Searching…", "The answers firm up as results arrive.", |ui| {
            progress_bar(ui, 240.0, None)
        }),
    }
}

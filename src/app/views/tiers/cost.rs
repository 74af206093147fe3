//! Cost against mean latency, and the two answers.

use egui::{Label, RichText, Sense, Ui};

use super::{Study, TiersView, prices};
use crate::app::context::{Panels, ViewContext};
use crate::app::theme::{self, palette};
use crate::app::widgets::{Canvas, empty_state, legend};
use crate::figure::CostPlot;
use crate::tiers::{PricedConfig, Pricing, format_latency, format_money};

/// A configuration on the front wins over a nearer one behind it, within this reach.
const FRONT_REACH: f32 = 7.0;
const POINT_REACH: f32 = 14.0;
const MODEL: &str = "A request takes the latency of the device that serves it. Writes and looking in a tier are free.";
pub(super) const UNFINISHED: &str = "The search is not finished, so these answers may yet improve.";

impl TiersView {
    pub(super) fn cost(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
        let Some(pricing) = &study.pricing else {
            let Some(error) = self.cache.pricing.error() else { return no_prices(ui, context, study) };
            return empty_state(ui, "There are no prices", &error.in_words(), |ui| {
                if ui.button("Try again").clicked() {
                    self.cache.pricing.retry();
                }
            });
        };
        let colours = palette(ui);
        self.answers(ui, context, pricing);
        // The line is always there, so that the plot does not jump while a slider moves.
        if study.is_searched() {
            ui.weak(MODEL);
        } else {
            ui.colored_label(colours.warning, UNFINISHED);
        }
        let costs = CostPlot::new(pricing);
        let plot = costs.plot(self.cost_bounds);
        ui.horizontal(|ui| {
            ui.spacing_mut().interact_size.y = 18.0;
            legend(ui, &plot);
        });
        let canvas = Canvas::show(ui, &plot);
        let model = &pricing.cost_model;
        let position = |config: PricedConfig| canvas.screen(costs.place(config));
        if let Some(point) = self.picked {
            canvas.painter.circle_stroke(position(model.price(point)), 10.5, (2.2, colours.strong));
        }
        self.cost_bounds = canvas.navigate(ui, true).unwrap_or(self.cost_bounds);
        let Some(pointer) = canvas.resting_pointer() else { return };
        let nearest = |configs: &[PricedConfig], reach: f32| {
            Canvas::nearest(pointer, configs.iter().map(|&config| (config, position(config))), reach)
        };
        let Some(config) = nearest(&model.front, FRONT_REACH).or_else(|| nearest(&model.configs, POINT_REACH)) else {
            return;
        };
        canvas.painter.circle_stroke(position(config), 4.5, (1.5, colours.strong));
        let price = format!("{}, {}", format_money(config.dollars), format_latency(config.latency_micros));
        canvas.card(ui, pointer, &[(model.shopping_list(config), colours.strong), (price, colours.text)]);
        if canvas.response.clicked() {
            self.pick(config.point);
        }
    }

    fn answers(&mut self, ui: &mut Ui, context: &ViewContext<'_>, pricing: &Pricing) {
        let size = if context.panels == Panels::None { 18.0 } else { 14.5 };
        for (answer, colour) in
            [(&pricing.for_budget, CostPlot::BUDGET_COLOUR), (&pricing.for_target, CostPlot::TARGET_COLOUR)]
        {
            let text = RichText::new(&answer.sentence).size(size).color(theme::colour(ui, colour));
            let response = ui.add(Label::new(text).wrap().sense(Sense::click()));
            if response.on_hover_text("Click to pick this configuration").clicked()
                && let Some(config) = answer.config
            {
                self.pick(config.point);
            }
        }
        for remark in &pricing.remarks {
            ui.weak(remark);
        }
    }
}

fn no_prices(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    if study.pricing_inputs.as_ref().is_none_or(|inputs| inputs.bytes_each().is_some()) {
        return empty_state(ui, "Pricing…", "Costs and latencies appear once the sizes are simulated.", |_| {});
    }
    empty_state(ui, "How large is an object?", "This trace gives no sizes, and prices are per GiB.", |ui| {
        ui.set_max_width(260.0);
        prices::object_size(ui, context, study);
    });
}

//! Cost against mean latency, and the two answers.

use egui::{Align2, Label, Pos2, RichText, Sense, Shape, Stroke, Ui, vec2};

use super::{Study, TiersView, prices};
use crate::app::action::Scene;
use crate::app::theme::{self, palette, small_font};
use crate::app::widgets::{Axes, Canvas, Chart, Panels, empty_state, line_sample, marker};
use crate::figure::CostPlot;
use crate::tiers::{Market, Offer, format_latency, format_money};

/// More grey dots than this show nothing more.
const MOST_MIXED: usize = 3000;

impl TiersView {
    pub(super) fn cost(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, study: &Study<'_>) {
        let Some(market) = study.market.as_deref() else {
            return empty_state(
                ui,
                "How large is an object?",
                "This trace gives no sizes, and prices are per GiB.",
                |ui| {
                    ui.set_max_width(260.0);
                    prices::object_size(ui, scene, study);
                },
            );
        };
        let (budget, target): (f64, f64) = prices::questions(study, market);
        let ((best, first), (cheapest, second)) = (market.for_budget(budget), market.for_target(target));
        let colours = palette(ui);
        for (sentence, colour, offer) in [(first, colours.good, Some(best)), (second, colours.accent, cheapest)] {
            let response = ui
                .add(
                    Label::new(
                        RichText::new(sentence)
                            .size(if scene.panels == Panels::None { 18.0 } else { 14.5 })
                            .color(colour),
                    )
                    .wrap()
                    .sense(Sense::click()),
                )
                .on_hover_text("Click to pick this configuration");
            offer.filter(|_| response.clicked()).into_iter().for_each(|offer| self.pick(offer.point));
        }
        market.remarks((budget, target)).into_iter().for_each(|remark| drop(ui.weak(remark)));
        if !study.is_complete() {
            ui.colored_label(colours.warning, "The simulation is not finished, so these answers may yet improve.");
        }
        legend(ui, market);
        let plot: CostPlot = CostPlot::new(market);
        let bounds = self.cost_bounds.unwrap_or(plot.bounds);
        let canvas: Canvas = Chart {
            name: "Cost and latency",
            bounds,
            axes: Axes { titles: CostPlot::TITLES.map(str::to_owned), ticks: plot.ticks(bounds) },
        }
        .show(ui);
        let at = |offer: Offer| canvas.screen(plot.place(offer));
        let (alone, mixed): (Vec<Offer>, Vec<Offer>) = market.offers.iter().partition(|offer| offer.tiers_used() == 1);
        canvas.dots(
            mixed.iter().step_by(mixed.len() / MOST_MIXED + 1).map(|&offer| at(offer)),
            1.3,
            colours.weak.gamma_multiply(0.45),
        );
        canvas.painter.line(
            plot.staircase(market).into_iter().map(|corner| canvas.screen(corner)).collect(),
            (1.8, theme::series(ui, 1).0),
        );
        for offer in alone {
            let (shape, colour, radius) = CostPlot::MARKS[CostPlot::series(offer)];
            marker(
                &canvas.painter,
                at(offer),
                shape,
                radius,
                Some(theme::series(ui, colour).0),
                Stroke::new(0.6, theme::series(ui, colour).0),
            );
        }
        let (limits, rect) = (canvas.screen([budget.max(1e-30).log10(), target]), canvas.rect());
        let limits: Pos2 = rect.expand(50.0).clamp(limits);
        canvas.painter.extend(Shape::dashed_line(
            &[egui::pos2(limits.x, rect.top()), egui::pos2(limits.x, rect.bottom())],
            (1.0, colours.good),
            5.0,
            4.0,
        ));
        canvas.painter.extend(Shape::dashed_line(
            &[egui::pos2(rect.left(), limits.y), egui::pos2(rect.right(), limits.y)],
            (1.0, colours.accent),
            5.0,
            4.0,
        ));
        canvas.painter.text(
            egui::pos2(limits.x + 5.0, rect.top() + 2.0),
            Align2::LEFT_TOP,
            "Budget",
            small_font(),
            colours.good,
        );
        canvas.painter.text(
            egui::pos2(rect.right() - 6.0, limits.y - 3.0),
            Align2::RIGHT_BOTTOM,
            "Target",
            small_font(),
            colours.accent,
        );
        for (offer, colour, radius) in [
            (Some(best), colours.good, 7.0),
            (cheapest, colours.accent, 7.0),
            (self.picked.map(|point| market.offer(point)), colours.strong, 10.5),
        ] {
            canvas.painter.extend(offer.map(|offer| Shape::circle_stroke(at(offer), radius, (2.2, colour))));
        }
        if let Some(bounds) = canvas.navigate(ui, true) {
            self.cost_bounds = bounds;
        }
        let Some(pointer) = canvas.response.hover_pos().filter(|_| !canvas.response.dragged()) else { return };
        let nearest = |offers: &[Offer], reach: f32| {
            Canvas::pick(pointer, offers.iter().map(|&offer| at(offer)), reach).map(|index| offers[index])
        };
        let Some(offer) = nearest(&market.front, 7.0).or_else(|| nearest(&market.offers, 14.0)) else { return };
        canvas.painter.circle_stroke(at(offer), 4.5, (1.5, colours.strong));
        canvas.card(
            ui,
            pointer,
            &[
                (market.shopping_list(offer), colours.strong),
                (format!("{}, {}", format_money(offer.dollars), format_latency(offer.latency_micros)), colours.text),
            ],
        );
        if canvas.response.clicked() {
            self.pick(offer.point);
        }
    }
}

fn legend(ui: &mut Ui, market: &Market) {
    ui.horizontal(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().interact_size.y) = (5.0, 18.0);
        for (series, name) in market.series_names() {
            let ((shape, colour, _), (sample, _)) =
                (CostPlot::MARKS[series], ui.allocate_exact_size(vec2(10.0, 14.0), Sense::hover()));
            marker(
                ui.painter(),
                sample.center(),
                shape,
                3.2,
                Some(theme::series(ui, colour).0),
                Stroke::new(0.6, theme::series(ui, colour).0),
            );
            ui.small(name);
            ui.add_space(8.0);
        }
        let (sample, _) = ui.allocate_exact_size(vec2(16.0, 14.0), Sense::hover());
        line_sample(ui.painter(), sample, theme::series(ui, 1), 2.0);
        ui.small("Pareto front");
    });
}

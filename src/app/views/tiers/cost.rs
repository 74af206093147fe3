//! Cost against mean latency, and the two answers.

use egui::{Align2, Label, Pos2, RichText, Sense, Shape, Stroke, Ui, vec2};

use super::{Study, TiersView, prices};
use crate::app::context::{Panels, ViewContext};
use crate::app::theme::{self, palette, small_font};
use crate::app::widgets::{Axes, Canvas, Chart, empty_state, line_sample, marker};
use crate::figure::CostPlot;
use crate::tiers::{CostModel, PricedConfig, format_latency, format_money};

/// More grey dots than this show nothing more.
const MAX_MIXED: usize = 3000;

impl TiersView {
    pub(super) fn cost(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
        let Some(cost_model) = study.cost_model.as_deref() else {
            return empty_state(
                ui,
                "How large is an object?",
                "This trace gives no sizes, and prices are per GiB.",
                |ui| {
                    ui.set_max_width(260.0);
                    prices::object_size(ui, context, study);
                },
            );
        };
        let (budget, target): (f64, f64) = prices::questions(study, cost_model);
        let (best, first) = cost_model.for_budget(budget);
        let (cheapest, second) = cost_model.for_target(target);
        let colours = palette(ui);
        for (sentence, colour, config) in [(first, colours.good, Some(best)), (second, colours.accent, cheapest)] {
            let response = ui
                .add(
                    Label::new(
                        RichText::new(sentence)
                            .size(if context.panels == Panels::None { 18.0 } else { 14.5 })
                            .color(colour),
                    )
                    .wrap()
                    .sense(Sense::click()),
                )
                .on_hover_text("Click to pick this configuration");
            config.filter(|_| response.clicked()).into_iter().for_each(|config| self.pick(config.point));
        }
        cost_model.remarks((budget, target)).into_iter().for_each(|remark| drop(ui.weak(remark)));
        if !study.is_complete() {
            ui.colored_label(colours.warning, "The simulation is not finished, so these answers may yet improve.");
        }
        legend(ui, cost_model);
        let plot = CostPlot::new(cost_model);
        let bounds = self.cost_bounds.unwrap_or(plot.bounds);
        let canvas = Chart {
            name: "Cost and latency",
            bounds,
            axes: Axes { titles: CostPlot::TITLES.map(str::to_owned), ticks: plot.ticks(bounds) },
        }
        .show(ui);
        let at = |config: PricedConfig| canvas.screen(plot.place(config));
        let (alone, mixed): (Vec<PricedConfig>, Vec<PricedConfig>) =
            cost_model.configs.iter().partition(|config| config.tiers_used() == 1);
        canvas.dots(
            mixed.iter().step_by(mixed.len() / MAX_MIXED + 1).map(|&config| at(config)),
            1.3,
            colours.weak.gamma_multiply(0.45),
        );
        canvas.painter.line(
            plot.staircase(cost_model).into_iter().map(|corner| canvas.screen(corner)).collect(),
            (1.8, theme::series(ui, 1).0),
        );
        for config in alone {
            let (shape, colour, radius) = CostPlot::MARKS[CostPlot::series(config)];
            marker(
                &canvas.painter,
                at(config),
                shape,
                radius,
                Some(theme::series(ui, colour).0),
                Stroke::new(0.6, theme::series(ui, colour).0),
            );
        }
        let limits = canvas.screen([budget.max(1e-30).log10(), target]);
        let rect = canvas.rect();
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
        for (config, colour, radius) in [
            (Some(best), colours.good, 7.0),
            (cheapest, colours.accent, 7.0),
            (self.picked.map(|point| cost_model.price(point)), colours.strong, 10.5),
        ] {
            canvas.painter.extend(config.map(|config| Shape::circle_stroke(at(config), radius, (2.2, colour))));
        }
        if let Some(bounds) = canvas.navigate(ui, true) {
            self.cost_bounds = bounds;
        }
        let Some(pointer) = canvas.response.hover_pos().filter(|_| !canvas.response.dragged()) else { return };
        let nearest = |configs: &[PricedConfig], reach: f32| {
            Canvas::pick(pointer, configs.iter().map(|&config| at(config)), reach).map(|index| configs[index])
        };
        let Some(config) = nearest(&cost_model.front, 7.0).or_else(|| nearest(&cost_model.configs, 14.0)) else {
            return;
        };
        canvas.painter.circle_stroke(at(config), 4.5, (1.5, colours.strong));
        canvas.card(
            ui,
            pointer,
            &[
                (cost_model.shopping_list(config), colours.strong),
                (format!("{}, {}", format_money(config.dollars), format_latency(config.latency_micros)), colours.text),
            ],
        );
        if canvas.response.clicked() {
            self.pick(config.point);
        }
    }
}

fn legend(ui: &mut Ui, cost_model: &CostModel) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 5.0;
        ui.spacing_mut().interact_size.y = 18.0;
        for (series, name) in cost_model.series_names() {
            let (shape, colour, _) = CostPlot::MARKS[series];
            let (sample, _) = ui.allocate_exact_size(vec2(10.0, 14.0), Sense::hover());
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

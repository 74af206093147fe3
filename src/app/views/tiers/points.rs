//! Below the surface: the table of a selection's points, and the lowest tier's curve under the picked one.

use egui::{Ui, vec2};

use super::{Study, TiersView};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Table, diagram_plot, heading, note};
use crate::base::units::format_percent;
use crate::curve::SizeAxis;
use crate::figure::{Diagram, Layer, Mark, MarkerShape, Scale};
use crate::session::TierPage;
use crate::text::{Delimiter, csv_text};
use crate::tiers::{Grid, Pricing, TierPoint, format_latency, format_money};

const TIER_NAMES: [&str; 3] = ["L1", "L2", "L3"];

impl TiersView {
    pub(super) fn below(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, page: TierPage) {
        let size = ui.available_size();
        ui.horizontal_top(|ui| {
            let layout = egui::Layout::top_down(egui::Align::Min);
            ui.allocate_ui_with_layout(vec2(size.x * 0.56, size.y), layout, |ui| self.point_table(ui, study, page));
            ui.add_space(8.0);
            ui.allocate_ui_with_layout(vec2(ui.available_width(), size.y), layout, |ui| {
                study.grid.iter().for_each(|grid| self.lower_curve(ui, context, grid))
            });
        });
    }

    fn point_table(&mut self, ui: &mut Ui, study: &Study<'_>, page: TierPage) {
        ui.set_min_width(ui.available_width());
        let Some(surface) = study.surface else { return };
        let focused = study.focused(self.focus);
        let cost_model = study.pricing.as_ref().map(|pricing| &pricing.cost_model);
        let advice = study.pricing.as_ref().filter(|_| page == TierPage::Cost);
        let points = match (advice, focused) {
            (Some(pricing), _) => pricing.shortlist(self.picked),
            (None, Some(explored)) => explored.points.clone(),
            (None, None) => return drop(note(ui, "The points of a selection appear here.")),
        };
        let focused = focused.filter(|_| advice.is_none());
        heading(
            ui,
            &focused.map_or_else(
                || "Worth buying: nothing is both cheaper and faster".to_owned(),
                |explored| format!("Points of {}", explored.selection.title()),
            ),
        );
        let tiers = study.setup.hierarchy.tiers();
        let mut columns: Vec<Column<'_>> =
            TIER_NAMES[..tiers].iter().map(|name| Column::number(name, "The size of this tier")).collect();
        columns.push(Column::number("Miss ratio", "The share of requests that miss every tier"));
        columns.extend(cost_model.iter().flat_map(|_| {
            [
                Column::number("Cost", "At the prices of the Cost page"),
                Column::number("Latency", "The mean over all requests"),
            ]
        }));
        columns.extend(focused.map(|_| {
            Column::text(
                "By size",
                "Whether another point is as small in every tier and misses less. Prices play no part",
                1.25,
            )
        }));
        let shown = self.picked.or_else(|| Some(advice?.for_budget.config?.point));
        let colours = palette(ui);
        let selected = points.iter().position(|&point| Some(point) == shown);
        let name = if focused.is_some() { "tier points" } else { "priced configurations" };
        let clicked = Table { name, columns: &columns, rows: points.len(), selected, sort: None }.show(ui, |row| {
            let point = points[row];
            let config = cost_model.map(|cost_model| cost_model.price(point));
            let sizes = point.sizes[..tiers]
                .iter()
                .map(|&size| if size == 0 { "none".to_owned() } else { surface.unit.format(size as f64) });
            let texts = sizes.chain([format_percent(point.miss_ratio())]).chain(
                config
                    .into_iter()
                    .flat_map(|config| [format_money(config.dollars), format_latency(config.latency_micros)]),
            );
            let front = focused.map(|explored| {
                if explored.is_on_front(row) {
                    Cell::coloured("● unbeaten", colours.label)
                } else {
                    Cell::coloured("○ beaten", colours.weak)
                }
            });
            texts.map(Cell::from).chain(front).collect()
        });
        clicked.into_iter().for_each(|row| self.pick(points[row]));
    }

    fn lower_curve(&self, ui: &mut Ui, context: &mut ViewContext<'_>, grid: &Grid) {
        let row: &[TierPoint] = grid.row_near(self.picked.unwrap_or(TierPoint::NO_CACHE));
        let upper = TIER_NAMES[grid.tier];
        let lower = TIER_NAMES[grid.tier + 1];
        let size = row[0].sizes[grid.tier];
        let about = if self.picked.is_some_and(|point| point.sizes[grid.tier] != size) { "≈" } else { "=" };
        heading(ui, &format!("{lower}'s curve at {upper} {about} {}", grid.unit.format(size as f64)));
        let bytes = grid.unit.bytes_each().unwrap_or(1.0);
        let place = |point: TierPoint| [point.sizes[grid.tier + 1] as f64 * bytes, point.miss_ratio()];
        let has_place = |point: &&TierPoint| grid.size_scale.axis == SizeAxis::Linear || point.sizes[grid.tier + 1] > 0;
        let layers = vec![
            Layer::new(
                format!("{upper} = {}", grid.unit.format(size as f64)),
                Mark::Line,
                0,
                row.iter().filter(has_place).copied().map(place),
            ),
            Layer::new(
                "",
                Mark::Points(MarkerShape::Circle),
                1,
                self.picked.filter(|point| has_place(&point)).map(place),
            ),
        ];
        let across = (&*grid.size_title(1), Scale::Size(grid.size_scale.axis, grid.unit));
        diagram_plot(
            ui,
            context,
            &Diagram::new("Lower tier's curve", across, ("Total miss ratio", Scale::Ratio), layers),
        );
    }
}

/// The points of every selection, as CSV.
pub(super) fn text(study: &Study<'_>, pricing: Option<&Pricing>) -> String {
    let tiers = study.setup.hierarchy.tiers();
    let rows = study.selections.iter().flatten().flat_map(|explored| {
        explored.points.iter().enumerate().map(|(index, &point)| {
            let config = pricing.map(|pricing| pricing.cost_model.price(point));
            let priced = [config.map(|config| config.dollars), config.map(|config| config.latency_micros)]
                .map(|value| value.map(|value| value.to_string()).unwrap_or_default());
            let rest = [
                point.miss_ratio().to_string(),
                explored.is_on_front(index).to_string(),
                explored.selection.to_string(),
                crate::text::spreadsheet_safe(&explored.unit.describe()),
            ];
            point.sizes[..tiers].iter().map(u64::to_string).chain(rest).chain(priced).collect()
        })
    });
    csv_text(
        Delimiter::Comma,
        &[
            &["l1", "l2", "l3"][..tiers],
            &["miss_ratio", "non_dominated", "selection", "unit", "dollars", "latency_micros"],
        ]
        .concat(),
        rows,
    )
}

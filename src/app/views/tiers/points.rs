//! Below the surface: the table of a selection's points, and the lowest tier's curve under the picked one.

use egui::{Ui, vec2};

use super::{Study, TiersView};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Table, diagram_plot, heading, note};
use crate::base::units::format_percent;
use crate::curve::SizeAxis;
use crate::figure::{Diagram, Layer, Mark, MarkerShape, Scale};

use crate::text::{Delimiter, csv_text};
use crate::tiers::{Grid, PriceList, Selection, Sizing, TierPoint, format_latency, format_money};

const TIER_NAMES: [&str; 3] = ["L1", "L2", "L3"];

impl TiersView {
    pub(super) fn below(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
        let size = ui.available_size();
        ui.horizontal_top(|ui| {
            let layout = egui::Layout::top_down(egui::Align::Min);
            ui.allocate_ui_with_layout(vec2(size.x * 0.56, size.y), layout, |ui| self.point_table(ui, study));
            ui.add_space(8.0);
            ui.allocate_ui_with_layout(vec2(ui.available_width(), size.y), layout, |ui| {
                study.grid.iter().for_each(|grid| self.lower_curve(ui, context, study, grid))
            });
        });
    }

    fn point_table(&mut self, ui: &mut Ui, study: &Study<'_>) {
        ui.set_min_width(ui.available_width());
        let Some(explored) = study.focused(self.focus) else {
            return drop(note(ui, "The points of a selection appear here."));
        };
        let points: &[TierPoint] = &explored.points;
        let prices: Option<PriceList> = study.point_prices();
        heading(ui, &format!("Points of {}", explored.selection.title()));
        let tiers = study.setup.hierarchy.tiers();
        let mut columns: Vec<Column<'_>> =
            TIER_NAMES[..tiers].iter().map(|name| Column::number(name, "The size of this tier")).collect();
        columns.push(Column::number("Miss ratio", "The share of requests that miss every tier"));
        if prices.is_some() {
            columns.push(Column::number("Cost", "At the prices of the Cost page"));
            columns.push(Column::number("Latency", "The mean over all requests"));
        }
        let help = "Whether another of these points is as small in every tier and misses less. Prices play no part";
        columns.push(Column::text("Better point", help, 1.1));
        let colours = palette(ui);
        let selected = points.iter().position(|&point| Some(point) == self.picked);
        let table = Table { name: "tier points", columns: &columns, rows: points.len(), selected, sort: None };
        let clicked = table.show(ui, |row| {
            let point: TierPoint = points[row];
            let sizes = point.sizes[..tiers]
                .iter()
                .map(|&size| if size == 0 { "none".to_owned() } else { explored.unit.format(size as f64) });
            let offer = prices.iter().map(|prices| prices.price(Sizing::new(&explored.hierarchy, point)));
            let priced = offer.flat_map(|offer| [format_money(offer.dollars), format_latency(offer.latency_micros)]);
            let rival = if explored.is_on_front(row) {
                Cell::coloured("● none", colours.label)
            } else {
                Cell::coloured("○ exists", colours.weak)
            };
            sizes.chain([format_percent(point.miss_ratio())]).chain(priced).map(Cell::from).chain([rival]).collect()
        });
        clicked.into_iter().for_each(|row| self.pick(points[row]));
    }

    fn lower_curve(&self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, grid: &Grid) {
        let own: Option<Selection> = self.picked.and_then(|point| study.row_under(point));
        let own = own.and_then(|selection| study.loaded.explored(&study.setup.hierarchy, &selection));
        let nearest: &[TierPoint] = grid.row_near(self.picked.unwrap_or(TierPoint::NO_CACHE));
        let row: &[TierPoint] = own.map(|explored| explored.points()).filter(|row| !row.is_empty()).unwrap_or(nearest);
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
pub(super) fn text(study: &Study<'_>) -> String {
    let prices: Option<PriceList> = study.point_prices();
    let tiers = study.setup.hierarchy.tiers();
    let rows = study.selections.iter().flatten().flat_map(|explored| {
        explored.points.iter().enumerate().map(|(index, &point)| {
            let offer = prices.as_ref().map(|prices| prices.price(Sizing::new(&explored.hierarchy, point)));
            let priced = [offer.map(|offer| offer.dollars), offer.map(|offer| offer.latency_micros)]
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

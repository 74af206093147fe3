//! A selection's points: their cards, their table, and the lowest tier's curve under the picked one.

use egui::{Ui, vec2};

use super::{Study, TiersView};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{
    Cell, Column, Contents, Drawer, Table, card, figure, heading, note, small_diagram, stats, titled_card,
};
use crate::base::units::{counted, format_percent};
use crate::curve::{SizeAxis, StatedRatio};
use crate::figure::{Diagram, Layer, Mark, MarkerShape, Scale, selection_caption};
use crate::session::TierPage;
use crate::text::{Delimiter, csv_text};
use crate::tiers::{Explored, Grid, OneTier, PriceList, Selection, Sizing, TierPoint, format_latency, format_money};

const TIER_NAMES: [&str; 3] = ["L1", "L2", "L3"];

impl TiersView {
    pub(super) fn size_cards(&self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
        if let Some(explored) = study.focused(self.focus) {
            let [title, effort, scores] = selection_caption(explored, study.baseline);
            titled_card(ui, &format!("Worth trying, by {title}"), |ui| {
                let count: String = counted(explored.front.len(), "size");
                let words = format!("from {}", counted(explored.simulations as usize, "simulation"));
                figure(ui, &count, &words, &format!("{title}: {effort}; {scores}"));
                if let Some(share) = study.baseline.and_then(|baseline| explored.hypervolume_share(baseline)) {
                    let grid: String = counted(study.baseline.map_or(0, |baseline| baseline.points.len()), "size");
                    note(ui, format!("They cover {:.1}% of what an even grid of {grid} does.", 100.0 * share));
                }
            });
            if let Some(found) = explored.one_tier() {
                one_tier_card(ui, context, &found);
            }
        }
        let Some(grid) = &study.grid else { return };
        card(ui, |ui| {
            match self.picked {
                Some(point) => picked_point(ui, study, grid, point),
                None => _ = note(ui, "Click a point for its sizes."),
            }
            ui.allocate_ui(vec2(ui.available_width(), 170.0), |ui| self.lower_curve(ui, context, study, grid));
        });
    }

    /// It starts closed, so that the surface has the room.
    pub(super) fn point_drawer(&mut self, ui: &mut Ui, context: &ViewContext<'_>, study: &Study<'_>) {
        let explored: Option<&Explored> = study.focused(self.focus);
        let contents = Contents::Rows(explored.map_or(0, |explored| explored.points.len()));
        let title =
            explored.map_or("Points".to_owned(), |explored| format!("Points of {}", explored.selection.title()));
        Drawer::new(ui, "tier points", false).show(ui, context.panels, contents, |ui, drawer| {
            drawer.heading(ui, (&title, "The sizes that were chosen, and what each gives"), |_| {});
            if let Some(explored) = explored.filter(|_| drawer.is_open()) {
                self.point_table(ui, study, explored);
            }
        });
    }

    fn point_table(&mut self, ui: &mut Ui, study: &Study<'_>, explored: &Explored) {
        let points: &[TierPoint] = &explored.points;
        let prices: Option<PriceList> = study.point_prices().filter(|_| !study.lacks_deployment);
        let tiers = study.setup.hierarchy.tiers();
        let mut columns: Vec<Column<'_>> =
            TIER_NAMES[..tiers].iter().map(|name| Column::number(name, "The size of this tier")).collect();
        columns.push(Column::number("Miss ratio", "The share of requests that miss every tier"));
        let counts_tokens: bool = points.iter().any(|point| point.token_miss_ratio().is_some());
        if counts_tokens {
            columns.push(Column::number("By tokens", "The share of tokens that miss every tier"));
        }
        if prices.is_some() {
            columns.push(Column::number("Cost", "At the prices of the Cost page"));
            columns.push(Column::number("Latency", "The mean over all requests"));
        }
        if explored.front.len() < points.len() {
            let help = "Another of these points is as small in every tier, and misses less. Prices play no part";
            columns.push(Column::text("", help, 0.8));
        }
        let colours = palette(ui);
        let selected = points.iter().position(|&point| Some(point) == self.picked);
        let table = Table { name: "tier points", columns: &columns, rows: points.len(), selected, sort: None };
        let clicked = table.show(ui, |row| {
            let point: TierPoint = points[row];
            let sizes = point.sizes[..tiers]
                .iter()
                .map(|&size| if size == 0 { String::new() } else { explored.unit.format(size as f64) });
            let offer = prices.iter().map(|prices| prices.price(Sizing::new(&explored.hierarchy, point)));
            let priced = offer.flat_map(|offer| [format_money(offer.dollars), format_latency(offer.latency_micros)]);
            let rival = (!explored.is_on_front(row)).then(|| Cell::coloured("Beaten", colours.weak));
            let by_tokens = counts_tokens.then(|| format_percent(point.token_miss_ratio().unwrap_or(1.0)));
            sizes
                .chain([format_percent(point.miss_ratio())])
                .chain(by_tokens)
                .chain(priced)
                .map(Cell::from)
                .chain(rival)
                .collect()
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
        note(ui, format!("{lower}'s curve at {upper} {about} {}", grid.unit.format(size as f64)));
        let bytes = grid.unit.shown_each();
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
        small_diagram(
            ui,
            context,
            &Diagram::new("Lower tier's curve", across, ("Total miss ratio", Scale::Ratio), layers),
        );
    }
}

fn one_tier_card(ui: &mut Ui, context: &mut ViewContext<'_>, found: &OneTier) {
    card(ui, |ui| {
        heading(ui, OneTier::HEADLINE);
        note(ui, &found.finding);
        note(ui, &found.advice);
        if ui.button("See what two would cost").on_hover_text("Price each tier with a device of its own").clicked() {
            context.look(|view| view.tier_page = TierPage::Cost);
        }
    });
}

fn picked_point(ui: &mut Ui, study: &Study<'_>, grid: &Grid, point: TierPoint) {
    let mark: &str = if study.sampling().is_some() { "≈" } else { "" };
    let short = format!("{mark}{}", StatedRatio::new(None, 0.0, point.miss_ratio(), 0.0).in_short());
    figure(
        ui,
        &short,
        "miss every tier",
        &format!("{} of the requests miss every tier.", format_percent(point.miss_ratio())),
    );
    if let Some(ratio) = point.token_miss_ratio() {
        note(ui, format!("By tokens it is {mark}{}.", format_percent(ratio)));
    }
    let sizes = TIER_NAMES.into_iter().zip(point.sizes).take(study.setup.hierarchy.tiers());
    let sizes: Vec<(&str, String)> = sizes.map(|(name, size)| (name, grid.unit.format(size as f64))).collect();
    stats(ui, &sizes);
}

/// The points of every selection, as CSV.
pub(super) fn text(study: &Study<'_>) -> String {
    let prices: Option<PriceList> = study.point_prices();
    let tiers = study.setup.hierarchy.tiers();
    let warnings: &str = &crate::text::spreadsheet_safe(&study.warnings().join(". "));
    let prices: &Option<PriceList> = &prices;
    let rows = study.selections.iter().flatten().flat_map(|explored| {
        explored.points.iter().enumerate().map(move |(index, &point)| {
            let by_tokens: String = point.token_miss_ratio().map(|ratio| ratio.to_string()).unwrap_or_default();
            let last = [by_tokens, if index == 0 { warnings.to_owned() } else { String::new() }];
            let offer = prices.as_ref().map(|prices| prices.price(Sizing::new(&explored.hierarchy, point)));
            let priced = [offer.map(|offer| offer.dollars), offer.map(|offer| offer.latency_micros)]
                .map(|value| value.map(|value| value.to_string()).unwrap_or_default());
            let rest = [
                point.miss_ratio().to_string(),
                explored.is_on_front(index).to_string(),
                explored.selection.to_string(),
                crate::text::spreadsheet_safe(&explored.unit.describe()),
            ];
            point.sizes[..tiers].iter().map(u64::to_string).chain(rest).chain(priced).chain(last).collect()
        })
    });
    csv_text(
        Delimiter::Comma,
        &[
            &["l1", "l2", "l3"][..tiers],
            &["miss_ratio", "non_dominated", "selection", "unit", "dollars", "latency_micros"],
            &["token_miss_ratio", "warnings"],
        ]
        .concat(),
        rows,
    )
}

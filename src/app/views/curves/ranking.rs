//! A source's curves side by side in numbers, the best first.

use egui::Ui;

use super::plotted::{Line, Plotted};
use crate::app::context::{Action, ViewContext};
use crate::app::widgets::{Cell, Column, Table};
use crate::mrc::{Policy, mean_ratio, ranked_up_to, ratio_at_share};

/// The sizes that have a column, as shares of the largest.
const SHARES: [f64; 4] = [0.01, 0.05, 0.2, 0.5];

pub(super) fn rows(plotted: &Plotted<'_>, selected: &Line<'_>) -> usize {
    plotted.lines.iter().filter(|line| line.open.source.id == selected.open.source.id).count()
}

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>, selected: &Line<'_>) {
    let curve = &selected.data.curve;
    let largest = ranked_up_to(curve);
    let ratio = |line: &Line<'_>, share: f64| {
        line.data.curve.stated((share * largest).round(), ratio_at_share(&line.data.curve, share, largest))
    };
    let siblings = plotted.lines.iter().filter(|line| line.open.source.id == selected.open.source.id);
    let mut rows: Vec<(&Line<'_>, f64)> = siblings.map(|line| (line, mean_ratio(&line.data.curve, largest))).collect();
    // The bound leads any policy that only ties with it.
    rows.sort_by_key(|(line, _)| !line.open.entry.policy.is_some_and(Policy::is_bound));
    rows.sort_by(|a, b| a.1.total_cmp(&b.1));
    let titles = SHARES.map(|share| format!("At {}", curve.unit().format((share * largest).round())));
    let mean_title = format!("Mean {}", plotted.frame.ratio_title().to_lowercase());
    let mut columns = vec![
        Column::name("Curve", "Click one for its knees. A rough one has sizes still to simulate", 1.6),
        Column::number(&mean_title, "Over 100 even sizes up to the largest that the trace reaches"),
    ];
    columns.extend(titles.iter().map(|title| Column::number(title, "The ratio at this size")));
    let table = Table {
        name: "ranking",
        columns: &columns,
        rows: rows.len(),
        selected: rows.iter().position(|(line, _)| line.is_selected),
        sort: None,
    };
    let clicked = table.without_scrolling_to_selection(ui).show(ui, |row| {
        let (line, mean) = rows[row];
        let ratios = std::iter::once(line.data.curve.stated(largest, mean))
            .chain(SHARES.map(|share| ratio(line, share)))
            .map(|ratio| plotted.frame.stated(ratio).to_string());
        let name = if line.open.entry.name.is_empty() { line.open.title() } else { line.open.entry.name.clone() };
        let name =
            Cell::of_series(if line.open.entry.is_complete { name } else { format!("{name} (rough)") }, line.sample());
        std::iter::once(name).chain(ratios.map(Cell::from)).collect()
    });
    context.actions.extend(clicked.map(|row| Action::Select(rows[row].0.open.id())));
}

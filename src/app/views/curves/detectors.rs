//! Comparing detectors: choosing them, and the table of which found which knee.

use egui::Ui;

use super::plotted::{Line, Plotted};
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Table, fold_heading, gain_in_points, toggle};
use crate::base::named::Named;
use crate::knee::{Method, gains};
use crate::session::Detection;

/// One click compares the chosen method with the first three others of these.
const USUAL: [Method; 4] = [Method::Bend, Method::Z, Method::Kneedle, Method::Menger];
/// Two detectors have found the same knee within this share of the curve's width, as it is plotted.
const SAME_KNEE: f64 = 0.01;

/// A section that is open exactly while detectors are compared.
pub(super) fn choices(ui: &mut Ui, detection: &mut Detection) {
    let others = |methods: &[Method]| -> Vec<Method> {
        methods.iter().copied().filter(|&method| method != detection.method).collect()
    };
    let (usual, all): (Vec<Method>, Vec<Method>) = (others(&USUAL), others(Method::ALL));
    let is_comparing: bool = detection.methods().nth(1).is_some();
    if fold_heading(ui, is_comparing, "Compare detectors", "Give other methods a lane each under the plot") {
        detection.overlaid = usual.into_iter().take(if is_comparing { 0 } else { 3 }).collect();
    }
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().interact_size.y = if is_comparing { 21.0 } else { 0.0 };
        for pair in all.chunks(2).filter(|_| is_comparing) {
            ui.columns(2, |columns| {
                for (ui, &method) in columns.iter_mut().zip(pair) {
                    if let Some(is_on) =
                        toggle(ui, detection.overlaid.contains(&method), method.short_title(), method.help())
                    {
                        detection.overlaid.retain(|&other| other != method);
                        detection.overlaid.extend(is_on.then_some(method));
                    }
                }
            });
        }
    });
}

/// A knee that one detector has found, or several.
pub(super) struct SharedKnee {
    /// That of the first of them.
    row: usize,
    place: f64,
    found_by: Vec<Method>,
}

/// In rising order. Each detector's knee joins the nearest that earlier detectors have found, if that is close enough.
pub(super) fn shared_knees(plotted: &Plotted<'_>, line: &Line<'_>) -> Vec<SharedKnee> {
    let curve = &line.data.curve;
    let place_of = |row: usize| plotted.frame.point(curve, row)[0];
    let reach: f64 = SAME_KNEE * (place_of(curve.last_row_of_interest()) - place_of(0));
    let mut shared: Vec<SharedKnee> = Vec::new();
    for (method, found) in &line.knees {
        for row in found.iter().flat_map(|found| found.rows()) {
            let place: f64 = place_of(row);
            let after: usize = shared.partition_point(|knee| knee.place < place);
            let distance = |index: usize| (shared[index].place - place).abs();
            let nearest: Option<usize> = (after.saturating_sub(1)..shared.len().min(after + 1))
                .filter(|&index| distance(index) <= reach && !shared[index].found_by.contains(method))
                .min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            match nearest {
                Some(index) => shared[index].found_by.push(*method),
                None => shared.insert(after, SharedKnee { row, place, found_by: vec![*method] }),
            }
        }
    }
    shared
}

pub(super) fn table(
    ui: &mut Ui,
    plotted: &Plotted<'_>,
    line: &Line<'_>,
    shared: &[SharedKnee],
    picked: &mut Option<usize>,
) {
    let curve = &line.data.curve;
    let own = line.main_knees().map_or(&[][..], |found| &found.knees);
    let gains = gains(curve, own);
    let columns = [
        Column::number("Size", "The cache size at the knee, as the first detector that found it has it"),
        Column::number(plotted.frame.ratio_title(), "The ratio at that size"),
        Column::number("Gain", "Percentage points gained over the chosen detector's previous knee"),
        Column::number("Detectors", "How many found a knee within 1% of the curve's width from here"),
        Column::text("Found by", "Which they are", 2.6),
    ];
    let selected: Option<usize> = shared.iter().position(|knee| Some(knee.row) == *picked);
    let weak = palette(ui).weak;
    let table = Table { name: "shared knees", columns: &columns, rows: shared.len(), selected, sort: None };
    let clicked: Option<usize> = table.show(ui, |index| {
        let SharedKnee { row, found_by, .. } = &shared[index];
        let gain = own.iter().position(|knee| knee.row == *row).map(|index| gain_in_points(gains[index].ratio));
        let names: Vec<&str> = found_by.iter().map(|method| method.short_title()).collect();
        vec![
            curve.unit().format(curve.sizes()[*row]).into(),
            plotted.frame.stated(curve.stated_row(*row)).to_string().into(),
            gain.map_or_else(|| Cell::coloured("–", weak), Cell::from),
            Cell::number(names.len() as f64, |count| format!("{count} of {}", line.knees.len())),
            names.join(", ").into(),
        ]
    });
    *picked = clicked.map(|index| shared[index].row).or(*picked);
}

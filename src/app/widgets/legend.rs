//! A plot's legend and colour bar.

use egui::{Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::ScreenPainter;
use crate::app::theme::{palette, small_font};
use crate::figure::{Colour, ColourBar, LegendEntry, MeshCell, Painter, Plot, Swatch, Text, ramp_colour};

/// The room that a colour bar takes at the right of its plot.
pub(in crate::app) const BAR_WIDTH: f32 = 58.0;
const LINE_WIDTH: f32 = 22.0;
const MARK_WIDTH: f32 = 12.0;

/// Across the top of a plot.
pub(in crate::app) fn legend(ui: &mut Ui, plot: &Plot<'_>) {
    legend_row(ui, |ui| {
        for entry in plot.legend.iter().filter(|entry| !entry.is_for_file_only) {
            legend_entry(ui, entry);
        }
    });
}

/// For a legend with controls of its own.
pub(in crate::app) fn legend_row(ui: &mut Ui, entries: impl FnOnce(&mut Ui)) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = vec2(14.0, 0.0);
        ui.spacing_mut().interact_size.y = 20.0;
        ui.horizontal_wrapped(entries);
    });
}

pub(in crate::app) fn legend_entry(ui: &mut Ui, entry: &LegendEntry) -> Response {
    let colour = if entry.is_hidden { palette(ui).weak } else { palette(ui).text };
    let galley = ui.painter().layout_no_wrap(entry.name.clone(), small_font(), colour);
    let width: f32 = if matches!(entry.swatch, Swatch::Line(_)) { LINE_WIDTH } else { MARK_WIDTH };
    let indent: f32 = width + 5.0;
    let (rect, response) = ui.allocate_exact_size(vec2(indent + galley.size().x, 20.0), Sense::click());
    response.widget_info(|| {
        WidgetInfo::selected(Role::CheckBox, true, !entry.is_hidden, format!("Legend: {}", entry.name))
    });
    ui.painter().galley(rect.left_center() + vec2(indent, -galley.size().y / 2.0), galley, colour);
    if entry.is_hidden {
        ui.painter().hline(rect.left() + indent..=rect.right(), rect.center().y, (1.0, colour));
    }
    let swatch = entry.swatch.faded(if entry.is_hidden { 0.25 } else { 1.0 });
    swatch.draw(&mut ScreenPainter::new(ui), [rect.left() + width / 2.0, rect.center().y], width);
    response
}

/// Upright, at the right edge of `area`.
pub(in crate::app) fn colour_bar(ui: &Ui, area: Rect, bar: &ColourBar) {
    const STEPS: u8 = 20;
    const LABEL_HEIGHT: f32 = 14.0;
    // Above the middle, since a plot has its axis or its caption below it.
    let centre = pos2(area.right() - BAR_WIDTH + 12.0, area.center().y - 19.0);
    let rect = Rect::from_center_size(centre, vec2(11.0, (area.height() - 110.0).clamp(40.0, 240.0)));
    let y = |share: f64| rect.bottom() - rect.height() * share as f32;
    let shares = (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS));
    let vertices: Vec<_> = shares
        .flat_map(|share| [rect.left(), rect.right()].map(|x| ([x, y(share)], ramp_colour(share, [0.0, 1.0]))))
        .collect();
    let mut painter = ScreenPainter::new(ui);
    painter.mesh(&vertices, &MeshCell::of_grid(vertices.len(), 2));
    painter.text(Text::small(&bar.title, [area.right(), rect.top() - 10.0], [-1.0, -1.0], Colour::WEAK));
    let [low, high] = bar.range;
    let every: usize = (LABEL_HEIGHT * bar.ticks.len() as f32 / rect.height()).ceil().max(1.0) as usize;
    for tick in bar.ticks.iter().step_by(every) {
        let at = [rect.right() + 5.0, y((tick.place - low) / (high - low))];
        painter.text(Text::small(&tick.label, at, [1.0, 0.0], Colour::WEAK));
    }
}

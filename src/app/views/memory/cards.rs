//! A card for each machine: its predicted time, where that goes, and each level's hit rate.

use egui::{Align, Color32, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::{MemoryView, Outlook};
use crate::app::theme::{self, caption_font, palette, small_font};
use crate::app::widgets::{figure, note, paint_text, titled_card};
use crate::base::units::{format_bytes, format_duration, format_percent, format_significant};
use crate::figure::Colour;
use crate::memory::{Forecast, Machine, Operation, Prediction};

const ROW_HEIGHT: f32 = 18.0;
/// Where each column ends, as a share of the width.
const EDGES: [f32; 5] = [0.0, 0.3, 0.54, 0.78, 1.0];

impl MemoryView {
    pub(super) fn cards(&self, ui: &mut Ui, outlook: &Outlook) {
        let machines = &outlook.question.setup.machines;
        let times = || outlook.forecasts.iter().map(|forecast| forecast.best_known().total_seconds());
        let longest: f64 = times().flatten().fold(0.0, f64::max);
        let awaited: &str = if self.simulated.progress().is_some() { "…" } else { "–" };
        let is_by_instructions =
            outlook.question.setup.work.operations.is_empty() && outlook.program().instructions.is_some();
        for (index, (machine, forecast)) in machines.iter().zip(&outlook.forecasts).enumerate() {
            let prediction: &Prediction = forecast.best_known();
            titled_card(ui, &outlook.machine_title(index), |ui| {
                headline(ui, forecast, outlook.forecasts.first().filter(|_| index > 0));
                breakdown(ui, machine, prediction, longest);
                ui.spacing_mut().item_spacing.y = 0.0;
                summary(ui, machine, prediction, is_by_instructions);
                levels(ui, machine, forecast, awaited);
                let [latency, interval] =
                    [prediction.mean.latency, prediction.mean.interval].map(|cycles| format_significant(cycles, 3));
                note(ui, format!("Mean latency {latency} cycles"))
                    .on_hover_text(format!("Over all references. The reciprocal throughput is {interval} cycles"));
            });
        }
    }
}

fn headline(ui: &mut Ui, forecast: &Forecast, first: Option<&Forecast>) {
    let Some(seconds) = forecast.best_known().total_seconds() else {
        return drop(note(ui, "For a time, fill in References"));
    };
    let is_mixed: bool = first.is_some_and(|first| first.simulated.is_some() != forecast.simulated.is_some());
    // Like is compared with like: both simulated, or both by the model.
    let times = |first: &Forecast| match (&forecast.simulated, &first.simulated) {
        (Some(own), Some(first)) => own.total_seconds().zip(first.total_seconds()),
        _ => forecast.modelled.total_seconds().zip(first.modelled.total_seconds()),
    };
    let change: Option<String> = first.and_then(times).filter(|&(_, first)| first > 0.0).map(|(seconds, first)| {
        format!("{}{:+.1}% on A", if is_mixed { "model " } else { "" }, 100.0 * (seconds / first - 1.0))
    });
    let time: String = format_duration(seconds);
    let sentence =
        format!("Predicted time {time}{}", change.as_ref().map(|change| format!(", {change}")).unwrap_or_default());
    figure(ui, &time, change.as_deref().unwrap_or("predicted"), &sentence);
}

/// Operations first, then each level, then memory.
fn part_colour(ui: &Ui, machine: &Machine, part: usize) -> Color32 {
    theme::colour(ui, Colour::series(if part > machine.levels.len() { 6 } else { part.checked_sub(1).unwrap_or(7) }))
}

fn breakdown(ui: &mut Ui, machine: &Machine, prediction: &Prediction, longest: f64) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 8.0), Sense::hover());
    ui.painter().rect_filled(rect, 2.0, palette(ui).control);
    let mut left: f32 = rect.left();
    for (part, seconds) in prediction.seconds.iter().flatten().enumerate().filter(|_| longest > 0.0) {
        let width = rect.width() * (seconds / longest) as f32;
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(left..=left + (width - 1.0).max(0.0), rect.y_range()),
            2.0,
            part_colour(ui, machine, part),
        );
        left += width;
    }
    response.on_hover_text("Where the time goes, in the order of the rows below");
}

fn time(prediction: &Prediction, part: usize) -> String {
    prediction.seconds.as_ref().map_or_else(|| "–".to_owned(), |parts| format_duration(parts[part]))
}

/// The headings, and the row of the operations.
fn summary(ui: &mut Ui, machine: &Machine, prediction: &Prediction, is_by_instructions: bool) {
    let headings = ["", "Hits", "Model", "Time"].map(str::to_owned);
    row(ui, None, headings, [palette(ui).weak; 4], "Hits are simulated. Model is what the paper's equations give");
    let cost: Option<&f64> = machine.operations.get(&Operation::Instruction).filter(|_| is_by_instructions);
    let name: &str = if cost.is_some() { "Instructions" } else { "Operations" };
    let cells = [name.to_owned(), String::new(), String::new(), time(prediction, 0)];
    let help: &str = &cost.map_or_else(
        || "The count of each, times the cost that Processor gives it".to_owned(),
        |&cycles| format!("Each takes {} cycles, as Processor says", format_significant(cycles, 3)),
    );
    row(ui, Some(part_colour(ui, machine, 0)), cells, [palette(ui).text; 4], help);
}

fn levels(ui: &mut Ui, machine: &Machine, forecast: &Forecast, awaited: &str) {
    let prediction: &Prediction = forecast.best_known();
    let colours = palette(ui);
    for index in 0..=machine.levels.len() {
        let Some(level) = machine.levels.get(index) else {
            let help = format!("It serves {} of the references", format_percent(prediction.served[index]));
            let cells = ["Memory".to_owned(), String::new(), String::new(), time(prediction, index + 1)];
            return row(ui, Some(part_colour(ui, machine, index + 1)), cells, [colours.text; 4], &help);
        };
        let model: f64 = forecast.modelled.miss_ratios[index];
        let exact: Option<f64> = forecast.simulated.as_ref().map(|simulated| simulated.miss_ratios[index]);
        let is_off: bool = forecast.is_model_off(index);
        let cells = [
            format!("{} {}", machine.level_name(index), format_bytes(level.geometry.bytes as f64)),
            exact.map_or_else(|| awaited.to_owned(), |exact| format_percent(1.0 - exact)),
            format!("{}{}", if is_off { "≠" } else { "" }, format_percent(1.0 - model)),
            time(prediction, index + 1),
        ];
        let help = if is_off {
            "The model is off here. It puts lines into sets at random, which is too gloomy for contiguous data and too rosy for power-of-two strides"
        } else {
            "The share of all references that hit in this level or an earlier one"
        };
        row(
            ui,
            Some(part_colour(ui, machine, index + 1)),
            cells,
            [colours.text, colours.text, if is_off { colours.warning } else { colours.weak }, colours.text],
            help,
        );
    }
}

/// For each machine whose time follows a simulation, what the model alone gives.
pub(super) fn model_times(outlook: &Outlook) -> impl Iterator<Item = String> {
    let simulated = outlook.forecasts.iter().enumerate().filter(|(_, forecast)| forecast.simulated.is_some());
    simulated.filter_map(|(index, forecast)| {
        let time: String = format_duration(forecast.modelled.total_seconds()?);
        Some(format!("{}: times follow the simulation. The model gives {time}.", outlook.machine_title(index)))
    })
}

fn row(ui: &mut Ui, swatch: Option<Color32>, cells: [String; 4], colours: [Color32; 4], help: &str) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Row, true, cells.join(" | ")));
    ui.painter().rect_filled(
        Rect::from_center_size(rect.left_center() + vec2(4.0, 0.0), vec2(8.0, 8.0)),
        2.0,
        swatch.unwrap_or_default(),
    );
    let font = if swatch.is_some() { small_font() } else { caption_font() };
    for (column, (text, colour)) in cells.iter().zip(colours).enumerate() {
        // Cells overlap by their padding, as the card is narrow.
        let [left, right] = [column, column + 1].map(|edge| rect.left() + 8.0 + EDGES[edge] * rect.width());
        let [left, right] = if column == 0 { [left - 3.0, right + 16.0] } else { [left - 12.0, right] };
        paint_text(
            ui,
            Rect::from_x_y_ranges(left..=right, rect.y_range()),
            if column == 0 { Align::Min } else { Align::Max },
            text,
            font.clone(),
            colour,
        );
    }
    response.on_hover_text(help);
}

//! A card for each machine: its predicted time, where that goes, and each level's hit rate.

use egui::{Align, Color32, Frame, Layout, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::{MemoryView, Outlook};
use crate::app::theme::{self, palette, small_font};
use crate::app::widgets::{note, paint_text, title};
use crate::base::units::{format_duration, format_percent, format_significant};
use crate::memory::{Forecast, Machine, Operation, Prediction};

const ROW_HEIGHT: f32 = 18.0;
/// Where each column ends, as a share of the width.
const EDGES: [f32; 5] = [0.0, 0.41, 0.64, 0.83, 1.0];

impl MemoryView {
    pub(super) fn cards(&self, ui: &mut Ui, outlook: &Outlook) {
        let machines = &outlook.question.setup.machines;
        let times = || outlook.forecasts.iter().map(|forecast| forecast.best_known().total_seconds());
        let longest: f64 = times().flatten().fold(0.0, f64::max);
        let awaited: &str = if self.simulated.progress().is_some() { "…" } else { "–" };
        ui.columns(machines.len(), |columns| {
            for (index, ui) in columns.iter_mut().enumerate() {
                let machine: &Machine = &machines[index];
                let forecast: &Forecast = &outlook.forecasts[index];
                let prediction: &Prediction = forecast.best_known();
                Frame::new().fill(palette(ui).panel).corner_radius(8).inner_margin(10).show(ui, |ui| {
                    ui.spacing_mut().item_spacing.y = 0.0;
                    headline(
                        ui,
                        &outlook.machine_title(index),
                        forecast,
                        outlook.forecasts.first().filter(|_| index > 0),
                    );
                    ui.add_space(4.0);
                    breakdown(ui, machine, prediction, longest);
                    ui.add_space(4.0);
                    let is_by_instructions =
                        outlook.question.setup.work.operations.is_empty() && outlook.program().instructions.is_some();
                    summary(ui, machine, prediction, is_by_instructions);
                    levels(ui, machine, forecast, awaited);
                    basis(ui, forecast, self.simulated.progress().is_some());
                });
            }
        });
    }
}

fn headline(ui: &mut Ui, name: &str, forecast: &Forecast, first: Option<&Forecast>) {
    let is_mixed: bool = first.is_some_and(|first| first.simulated.is_some() != forecast.simulated.is_some());
    // Like is compared with like: both simulated, or both by the model.
    let times = |first: &Forecast| match (&forecast.simulated, &first.simulated) {
        (Some(own), Some(first)) => own.total_seconds().zip(first.total_seconds()),
        _ => forecast.modelled.total_seconds().zip(first.modelled.total_seconds()),
    };
    ui.allocate_ui_with_layout(vec2(ui.available_width(), 22.0), Layout::right_to_left(Align::Center), |ui| {
        match forecast.best_known().total_seconds() {
            Some(seconds) => {
                title(ui, &format!("Predicted time {}", format_duration(seconds))).on_hover_text(
                    "It takes one thing at a time, with no prefetching, so compare times rather than trust them",
                );
                if let Some((seconds, first)) = first.and_then(times).filter(|&(_, first)| first > 0.0) {
                    let change: String = format!("{:+.1}%", 100.0 * (seconds / first - 1.0));
                    if is_mixed {
                        note(ui, format!("model {change}")).on_hover_text(
                            "Against machine A. Only one of them is simulated, so this compares the model's times",
                        );
                    } else {
                        note(ui, change).on_hover_text("Against machine A");
                    }
                }
            }
            None => drop(note(ui, "For a time, fill in References")),
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| title(ui, name));
    });
}

/// Operations first, then each level, then memory.
fn part_colour(ui: &Ui, machine: &Machine, part: usize) -> Color32 {
    theme::series(ui, if part > machine.levels.len() { 6 } else { part.checked_sub(1).unwrap_or(7) }).0
}

fn breakdown(ui: &mut Ui, machine: &Machine, prediction: &Prediction, longest: f64) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 10.0), Sense::hover());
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
    let [latency, interval] =
        [prediction.mean.latency, prediction.mean.interval].map(|cycles| format_significant(cycles, 3));
    let help =
        format!("Over all references, the latency is {latency} cycles, and the reciprocal throughput {interval}");
    let headings =
        [format!("Mean latency {latency} cycles"), "Hits, simulated".to_owned(), "Model".to_owned(), "Time".to_owned()];
    row(ui, None, headings, [palette(ui).weak; 4], &help);
    let cost: Option<&f64> = machine.operations.get(&Operation::Instruction).filter(|_| is_by_instructions);
    let name = cost.map_or_else(
        || "Operations".to_owned(),
        |&cycles| format!("Instructions, {} cycles", format_significant(cycles, 3)),
    );
    let cells = [name, String::new(), String::new(), time(prediction, 0)];
    let help = "The count of each, times the cost that Processor gives it";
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
            format!("{}  {}", machine.level_name(index), level.geometry.describe()),
            exact.map_or_else(|| awaited.to_owned(), |exact| format_percent(1.0 - exact)),
            format!("{}{}", if is_off { "⚠ " } else { "" }, format_percent(1.0 - model)),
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

/// What the times rest on.
fn basis(ui: &mut Ui, forecast: &Forecast, is_simulating: bool) {
    let text: String = match (&forecast.simulated, forecast.modelled.total_seconds()) {
        (Some(_), Some(seconds)) => {
            format!("Times follow the simulation. The model gives {}.", format_duration(seconds))
        }
        (None, _) if is_simulating => "Times follow the model until the simulation is done.".to_owned(),
        _ => "Times follow the model, which cannot see conflicts within a set.".to_owned(),
    };
    ui.add_space(3.0);
    ui.add(egui::Label::new(egui::RichText::new(text).size(12.0).weak()).truncate());
}

fn row(ui: &mut Ui, swatch: Option<Color32>, cells: [String; 4], colours: [Color32; 4], help: &str) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Row, true, cells.join(" | ")));
    ui.painter().rect_filled(
        Rect::from_center_size(rect.left_center() + vec2(4.0, 0.0), vec2(8.0, 8.0)),
        2.0,
        swatch.unwrap_or_default(),
    );
    let font = if swatch.is_some() { egui::FontId::proportional(12.5) } else { small_font() };
    for (column, (text, colour)) in cells.iter().zip(colours).enumerate() {
        let [left, right] = [column, column + 1].map(|edge| rect.left() + 8.0 + EDGES[edge] * rect.width());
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

//! A card for each machine: its predicted time, where that goes, and each level's hit rate.

use egui::{Align, Color32, Frame, Layout, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::{MemoryView, Outlook};
use crate::app::theme::{self, palette, small_font};
use crate::app::widgets::{note, paint_text, title};
use crate::base::units::{format_duration, format_percent, format_significant};
use crate::memory::{Larger, Machine, Operation, Prediction, Simulated};

const ROW_HEIGHT: f32 = 18.0;
/// Where each column ends, as a share of the width.
const EDGES: [f32; 5] = [0.0, 0.44, 0.63, 0.82, 1.0];
/// Further apart than this, the model is marked as off.
const NOTABLE_GAP: f64 = 0.02;

impl MemoryView {
    pub(super) fn cards(&self, ui: &mut Ui, outlook: &Outlook) {
        let machines = &outlook.question.setup.machines;
        let analysed = &outlook.question.analysed;
        let longest: f64 = outlook.predictions.iter().filter_map(Prediction::total_seconds).fold(0.0, f64::max);
        let simulated: &[Simulated] = self.simulated.value().map_or(&[], Vec::as_slice);
        let awaited: &str =
            if analysed.is_trace && analysed.larger == Larger::AsTraced && self.simulated.progress().is_some() {
                "…"
            } else {
                "–"
            };
        ui.columns(machines.len(), |columns| {
            for (index, ui) in columns.iter_mut().enumerate() {
                let machine: &Machine = &machines[index];
                let prediction: &Prediction = &outlook.predictions[index];
                Frame::new().fill(palette(ui).panel).corner_radius(8).inner_margin(10).show(ui, |ui| {
                    ui.spacing_mut().item_spacing.y = 0.0;
                    let name = if machines.len() > 1 {
                        format!("{}: {}", ["A", "B"][index], machine.title())
                    } else {
                        machine.title()
                    };
                    headline(ui, &name, prediction, outlook.predictions[0].total_seconds().filter(|_| index > 0));
                    ui.add_space(4.0);
                    breakdown(ui, machine, prediction, longest);
                    ui.add_space(4.0);
                    let is_by_instructions =
                        outlook.question.setup.work.operations.is_empty() && analysed.program.instructions.is_some();
                    summary(ui, machine, prediction, is_by_instructions);
                    levels(
                        ui,
                        machine,
                        prediction,
                        simulated.iter().find(|simulated| simulated.geometries == machine.geometries()),
                        awaited,
                    );
                });
            }
        });
    }
}

fn headline(ui: &mut Ui, name: &str, prediction: &Prediction, first: Option<f64>) {
    ui.allocate_ui_with_layout(vec2(ui.available_width(), 22.0), Layout::right_to_left(Align::Center), |ui| {
        match prediction.total_seconds() {
            Some(seconds) => {
                title(ui, &format!("Predicted time {}", format_duration(seconds))).on_hover_text("The model runs one thing at a time and prefetches nothing, so compare times rather than trust them");
                if let Some(first) = first.filter(|&first| first > 0.0) {
                    note(ui, format!("{:+.1}%", 100.0 * (seconds / first - 1.0))).on_hover_text("Against machine A");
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
        [format!("Mean latency {latency} cycles"), "Hits so far".to_owned(), "Simulated".to_owned(), "Time".to_owned()];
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

fn levels(ui: &mut Ui, machine: &Machine, prediction: &Prediction, simulated: Option<&Simulated>, awaited: &str) {
    let colours = palette(ui);
    for index in 0..=machine.levels.len() {
        let Some(level) = machine.levels.get(index) else {
            let help = format!("It serves {} of the references", format_percent(prediction.served[index]));
            let cells = ["Memory".to_owned(), String::new(), String::new(), time(prediction, index + 1)];
            return row(ui, Some(part_colour(ui, machine, index + 1)), cells, [colours.text; 4], &help);
        };
        let model: f64 = prediction.miss_ratios[index];
        let exact: Option<f64> = simulated.map(|simulated| simulated.miss_ratio(index));
        let is_off = exact.is_some_and(|exact| (exact - model).abs() > NOTABLE_GAP);
        let cells = [
            format!("{}  {}", machine.level_name(index), level.geometry.describe()),
            format!("{}{}", if is_off { "⚠ " } else { "" }, format_percent(1.0 - model)),
            exact.map_or_else(|| awaited.to_owned(), |exact| format_percent(1.0 - exact)),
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
            [colours.text, if is_off { colours.warning } else { colours.text }, colours.text, colours.text],
            help,
        );
    }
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

//! The inputs, the response and the budget of the user's own plan.

use egui::{Align, DragValue, Layout, TextEdit, Ui};

use crate::app::context::ViewContext;
use crate::app::widgets::{choose, close_button, field, heading, note};
use crate::base::units::format_significant;
use crate::plan::{Factor, GUESSED_POINTS, MAX_FACTORS, MAX_RESULTS, PlanSetup, guessed_start};
use crate::text::{DecimalMark, Number};

pub(super) fn number(ui: &mut Ui, value: &mut f64, name: &str, help: &str) {
    let speed = value.abs().max(0.1) / 100.0;
    let drag = DragValue::new(value)
        .range(-1e18..=1e18)
        .speed(speed)
        .max_decimals(15)
        .custom_formatter(|value, _| format_significant(value, 12))
        .custom_parser(typed_number)
        .update_while_editing(false);
    ui.add(drag).accessible_name(name).on_hover_text(help);
}

/// A comma can be a decimal mark or group thousands, so only a number that reads one way is taken.
pub(super) fn typed_number(text: &str) -> Option<f64> {
    let mark: DecimalMark = if text.contains(',') { DecimalMark::proven_by(text.trim())? } else { DecimalMark::Point };
    Number::parse(text.trim(), mark).map(|number| number.value)
}

pub(super) fn show(ui: &mut Ui, context: &ViewContext<'_>, setup: &mut PlanSetup) {
    let may_reshape = setup.results.is_empty();
    let factors_before: usize = setup.factors.len();
    ui.horizontal(|ui| {
        heading(ui, "Inputs");
        let add = ui
            .with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.add_enabled(may_reshape && setup.factors.len() < MAX_FACTORS, egui::Button::new("Add an input"))
            })
            .inner;
        if add
            .on_hover_text("Up to three")
            .on_disabled_hover_text("A plan has up to three inputs, and they are fixed once it has results")
            .clicked()
        {
            setup.factors.push(Factor::real(&format!("input_{}", setup.factors.len() + 1), 0.0, 1.0));
        }
    });
    let mut removed: Option<usize> = None;
    let may_remove = may_reshape && setup.factors.len() > 1;
    for (index, factor) in setup.factors.iter_mut().enumerate() {
        let called = |part: &str| format!("{part} of input {}", index + 1);
        ui.horizontal(|ui| {
            ui.add(TextEdit::singleline(&mut factor.name).margin(4).desired_width(104.0))
                .accessible_name(called("Name"))
                .on_hover_text("What you vary");
            number(ui, &mut factor.low, &called("Lower end"), "The lowest value to try");
            ui.weak("to");
            number(ui, &mut factor.high, &called("Upper end"), "The highest value to try");
            removed = removed.or((may_remove && close_button(ui, "Remove this input")).then_some(index));
        });
        ui.horizontal(|ui| {
            ui.checkbox(&mut factor.is_integer, "Whole numbers").on_hover_text("Propose only whole values");
            ui.checkbox(&mut factor.is_log, "Log scale").on_hover_text("Split in equal factors, not in equal steps");
        });
        if factor.is_integer {
            factor.low = factor.low.round();
            factor.high = factor.high.round();
        }
    }
    setup.factors.drain(removed.map_or(0..0, |index| index..index + 1));
    if setup.budget == PlanSetup::usual_budget(factors_before) {
        setup.budget = PlanSetup::usual_budget(setup.factors.len());
    }
    ui.separator();
    field(ui, "Response", "What you measure", |ui| {
        ui.add(TextEdit::singleline(&mut setup.response).margin(4).desired_width(f32::INFINITY))
            .accessible_name("Name of the response")
            .on_hover_text("What you measure")
    });
    choose(ui, "Better is", &mut setup.aim);
    let help = "The plan stops after this many results. Raise it to go on";
    field(ui, "Budget", help, |ui| {
        ui.add(DragValue::new(&mut setup.budget).range(1..=MAX_RESULTS).speed(0.2).suffix(" experiments"))
            .accessible_name("Number of experiments")
            .on_hover_text(help)
    });
    if let [factor] = &setup.factors[..] {
        start(ui, context, factor, &mut setup.start);
    }
}

fn start(ui: &mut Ui, context: &ViewContext<'_>, factor: &Factor, start: &mut Vec<f64>) {
    const GRID: &str = "Both ends and the middle";
    let help = "A curve of a similar shape puts the starting points where it changes most";
    field(ui, "Start from", help, |ui| {
        let list = egui::ComboBox::from_id_salt("start")
            .width(ui.available_width())
            .selected_text(if start.is_empty() { GRID } else { "An educated guess" })
            .show_ui(ui, |ui| {
                if ui.selectable_label(start.is_empty(), GRID).clicked() {
                    start.clear();
                }
                for open in context.session.curves().filter(|_| Factor::check_all(std::slice::from_ref(factor)).is_ok())
                {
                    if ui.selectable_label(false, open.title()).on_hover_text(help).clicked() {
                        *start = guessed_start(factor, &open.entry.data.curve, GUESSED_POINTS);
                    }
                }
            });
        list.response.accessible_name("Starting points").on_hover_text(help);
    });
    if !start.is_empty() {
        note(
            ui,
            format!(
                "Both ends, and about {}",
                start.iter().map(|&value| format_significant(value, 3)).collect::<Vec<String>>().join(", ")
            ),
        );
    }
}

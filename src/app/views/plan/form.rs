//! The inputs, the response and the budget of the user's own plan.

use egui::{TextEdit, Ui};

use crate::app::context::ViewContext;
use crate::app::widgets::{Number, choose, close_button, drop_down, field, heading_with, note, section_gap, tick};
use crate::base::units::format_significant;
use crate::plan::{Factor, GUESSED_POINTS, MAX_FACTORS, MAX_RESULTS, PlanSetup, guessed_start};

pub(super) fn number(ui: &mut Ui, value: &mut f64, name: &str, help: &str) {
    Number::new(name, help).range(-1e18..=1e18).speed(value.abs().max(0.1) / 100.0).digits(12).show(ui, value);
}

pub(super) fn show(ui: &mut Ui, context: &ViewContext<'_>, setup: &mut PlanSetup) {
    let may_reshape = setup.results.is_empty();
    let factors_before: usize = setup.factors.len();
    heading_with(ui, "Inputs", |ui| {
        let add = ui.add_enabled(may_reshape && setup.factors.len() < MAX_FACTORS, egui::Button::new("Add an input"));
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
        field(ui, "Name", "What you vary", |ui| {
            let width: f32 = ui.available_width() - if may_remove { 32.0 } else { 0.0 };
            ui.add(TextEdit::singleline(&mut factor.name).margin(4).desired_width(width))
                .accessible_name(called("Name"))
                .on_hover_text("What you vary");
            removed = removed.or((may_remove && close_button(ui, "Remove this input")).then_some(index));
        });
        ui.horizontal_wrapped(|ui| {
            ui.weak("From");
            number(ui, &mut factor.low, &called("Lower end"), "The lowest value to try");
            ui.weak("to");
            number(ui, &mut factor.high, &called("Upper end"), "The highest value to try");
        });
        ui.horizontal(|ui| {
            tick(ui, &mut factor.is_integer, "Whole numbers").on_hover_text("Propose only whole values");
            tick(ui, &mut factor.is_log, "Log scale").on_hover_text("Split in equal factors, not in equal steps");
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
    section_gap(ui);
    field(ui, "Response", "What you measure", |ui| {
        ui.add(TextEdit::singleline(&mut setup.response).margin(4).desired_width(f32::INFINITY))
            .accessible_name("Name of the response")
            .on_hover_text("What you measure")
    });
    choose(ui, "Better is", &mut setup.aim);
    let help = "The plan stops after this many results. Raise it to go on";
    field(ui, "Budget", help, |ui| {
        let number = Number::new("Number of experiments", help).range(1.0..=MAX_RESULTS as f64);
        number.speed(0.2).suffix(" experiments").show(ui, &mut setup.budget)
    });
    if let [factor] = &setup.factors[..] {
        start(ui, context, factor, &mut setup.start);
    }
}

fn start(ui: &mut Ui, context: &ViewContext<'_>, factor: &Factor, start: &mut Vec<f64>) {
    const GRID: &str = "Ends and middle";
    let help = "A curve of a similar shape puts the starting points where it changes most";
    field(ui, "Start from", help, |ui| {
        let list = drop_down("start")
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

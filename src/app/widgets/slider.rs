//! A slider as wide as its panel, under its name and a value that can be typed.

use std::ops::RangeInclusive;

use egui::{Align, Layout, RichText, Ui};

use super::Number;
use crate::app::theme::{palette, small_font};

pub(in crate::app) struct Slider<'a> {
    name: &'a str,
    help: &'a str,
    usual: RangeInclusive<f64>,
    allowed: RangeInclusive<f64>,
    is_log: bool,
    is_whole: bool,
    suffix: &'a str,
    outcome: String,
}

impl<'a> Slider<'a> {
    /// The rail covers `usual`.
    pub(in crate::app) fn new(name: &'a str, help: &'a str, usual: RangeInclusive<f64>) -> Self {
        let allowed = usual.clone();
        Self { name, help, usual, allowed, is_log: false, is_whole: false, suffix: "", outcome: String::new() }
    }

    /// What may be typed, where that is more than the rail covers.
    pub(in crate::app) fn allowing(self, allowed: RangeInclusive<f64>) -> Self {
        Self { allowed, ..self }
    }

    pub(in crate::app) fn logarithmic(self, is_log: bool) -> Self {
        Self { is_log, ..self }
    }

    pub(in crate::app) fn whole(self, is_whole: bool) -> Self {
        Self { is_whole, ..self }
    }

    pub(in crate::app) fn suffix(self, suffix: &'a str) -> Self {
        Self { suffix, ..self }
    }

    /// A few words beside the value, on what it leads to.
    pub(in crate::app) fn outcome(self, outcome: String) -> Self {
        Self { outcome, ..self }
    }

    /// Returns the new value.
    pub(in crate::app) fn show(self, ui: &mut Ui, value: f64) -> Option<f64> {
        let Self { name, help, usual, allowed, is_log, is_whole, suffix, outcome } = self;
        let [mut typed, mut dragged] = [value; 2];
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.spacing_mut().interact_size.y = 18.0;
            ui.spacing_mut().button_padding = egui::vec2(6.0, 1.0);
            ui.horizontal(|ui| {
                ui.weak(name).on_hover_text(help);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    let speed: f64 = if is_whole { 0.1 } else { value.max(usual.end() / 100.0) / 100.0 };
                    let name = format!("{name} value");
                    Number::new(&name, help)
                        .range(allowed)
                        .whole(is_whole)
                        .speed(speed)
                        .suffix(suffix)
                        .show(ui, &mut typed);
                    ui.label(RichText::new(outcome).font(small_font()).color(palette(ui).strong));
                });
            });
            ui.spacing_mut().interact_size.y = 14.0;
            ui.spacing_mut().slider_width = ui.available_width();
            let visuals = ui.visuals_mut();
            visuals.selection.bg_fill = visuals.hyperlink_color;
            let rail = egui::Slider::new(&mut dragged, usual)
                .logarithmic(is_log)
                .clamping(egui::SliderClamping::Edits)
                .show_value(false);
            ui.add(if is_whole { rail.max_decimals(0) } else { rail }).accessible_name(name).on_hover_text(help);
        });
        [typed, dragged].into_iter().find(|&new| new != value && new.is_finite())
    }
}

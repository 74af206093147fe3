//! Small controls in the product's one style. Each has a tooltip and an accessible name.

use std::ops::RangeInclusive;

use egui::{
    Align, Button, Color32, ComboBox, DragValue, Frame, Label, Layout, Rect, Response, RichText, Role, Sense, Slider,
    Ui, WidgetInfo, vec2,
};

use crate::app::theme::{bold_font, palette};
use crate::base::error::Error;
use crate::base::named::Named;
use crate::base::units::format_significant;

const FIELD_LABEL_WIDTH: f32 = 84.0;

pub(in crate::app) fn title(ui: &mut Ui, text: &str) -> Response {
    ui.add(Label::new(RichText::new(text).font(bold_font(ui, 15.0)).color(palette(ui).strong)).truncate())
}

pub(in crate::app) fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).font(bold_font(ui, 13.0)).color(palette(ui).strong));
}

pub(in crate::app) fn note(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.add(Label::new(RichText::new(text).size(12.0).weak()).wrap())
}

pub(in crate::app) fn warning(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(format!("⚠ {text}")).size(12.0).color(palette(ui).warning)).wrap());
}

pub(in crate::app) fn primary<'a>(ui: &Ui, text: &str) -> Button<'a> {
    if !ui.is_enabled() {
        return Button::new(text.to_owned());
    }
    Button::new(RichText::new(text).color(palette(ui).on_accent)).fill(palette(ui).accent)
}

/// A section that starts closed.
pub(in crate::app) fn fold(ui: &mut Ui, text: &str, help: &str, contents: impl FnOnce(&mut Ui)) {
    ui.separator();
    let header = egui::CollapsingHeader::new(RichText::new(text).font(bold_font(ui, 13.0)).color(palette(ui).strong));
    header.show_unindented(ui, contents).header_response.on_hover_text(help);
}

/// A label with a control to its right.
pub(in crate::app) fn field<R>(ui: &mut Ui, label: &str, help: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        ui.allocate_ui_with_layout(
            vec2(FIELD_LABEL_WIDTH, ui.spacing().interact_size.y),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_min_width(FIELD_LABEL_WIDTH);
                ui.label(label).on_hover_text(help);
            },
        );
        control(ui)
    });
    row.inner
}

/// Names on the left, values on the right.
pub(in crate::app) fn facts<'a>(ui: &mut Ui, rows: impl IntoIterator<Item = (&'a str, String)>) {
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        ui.spacing_mut().item_spacing.y = 3.0;
        for (name, value) in rows {
            ui.horizontal(|ui| {
                ui.weak(name);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(Label::new(value).truncate()));
            });
        }
    });
}

/// A drop-down list of `(value, title, help)`. Returns whether the value changed.
pub(in crate::app) fn choose_among<T: PartialEq>(
    ui: &mut Ui,
    label: &str,
    help: &str,
    value: &mut T,
    choices: Vec<(T, String, &str)>,
) -> bool {
    field(ui, label, help, |ui| {
        let shown: String = choices
            .iter()
            .find(|(choice, ..)| choice == value)
            .map_or_else(|| "Other".to_owned(), |(_, title, _)| title.clone());
        let list = ComboBox::from_id_salt(label).width(ui.available_width()).truncate().selected_text(shown).show_ui(
            ui,
            |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                let mut has_changed = false;
                for (choice, title, help) in choices {
                    let item = ui.selectable_value(value, choice, title);
                    has_changed |= if help.is_empty() { item } else { item.on_hover_text(help) }.changed();
                }
                has_changed
            },
        );
        list.response.accessible_name(label).on_hover_text(help);
        list.inner == Some(true)
    })
}

pub(in crate::app) fn choose<T: Named>(ui: &mut Ui, label: &str, value: &mut T) -> bool {
    choose_among(
        ui,
        label,
        value.help(),
        value,
        T::ALL.iter().map(|&choice| (choice, choice.title().to_owned(), choice.help())).collect(),
    )
}

/// The same for a long family, with a heading over each group.
pub(in crate::app) fn choose_grouped<'a, T: Named>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    groups: impl Iterator<Item = (&'a str, Vec<T>)>,
) {
    field(ui, label, value.help(), |ui| {
        let list = ComboBox::from_id_salt(label).width(ui.available_width()).height(480.0).selected_text(value.title());
        let list = list.show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (title, choices) in groups {
                note(ui, title);
                for choice in choices {
                    ui.selectable_value(value, choice, choice.title()).on_hover_text(choice.help());
                }
            }
        });
        list.response.accessible_name(label).on_hover_text(value.help());
    });
}

/// `None` leaves the choice to detection, which has `found` this.
pub(in crate::app) fn choose_or_detect<T: Named>(
    ui: &mut Ui,
    label: &str,
    help: &str,
    value: &mut Option<T>,
    found: Option<T>,
) -> bool {
    let detect = found
        .filter(|_| value.is_none())
        .map_or_else(|| "Detect".to_owned(), |found| format!("{} (detected)", found.title()));
    let choices = T::ALL.iter().map(|&choice| (Some(choice), choice.title().to_owned(), choice.help()));
    choose_among(
        ui,
        label,
        help,
        value,
        std::iter::once((None, detect, "Tell from the file's content")).chain(choices).collect(),
    )
}

/// All choices side by side. Returns the one that was clicked, if it is a new one.
pub(in crate::app) fn segmented<T: Named>(ui: &mut Ui, current: T) -> Option<T> {
    segmented_among(ui, current, T::ALL.iter().map(|&choice| (choice, choice.title(), choice.help())))
}

pub(in crate::app) fn segmented_among<'a, T: PartialEq + Copy>(
    ui: &mut Ui,
    current: T,
    choices: impl IntoIterator<Item = (T, &'a str, &'a str)>,
) -> Option<T> {
    let mut choices: Vec<(T, &str, &str)> = choices.into_iter().collect();
    if ui.layout().prefer_right_to_left() {
        choices.reverse();
    }
    let group = Frame::new().fill(palette(ui).control.gamma_multiply(0.6)).corner_radius(5).show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        choices
            .into_iter()
            .filter(|&(choice, title, help)| {
                ui.selectable_label(choice == current, title).on_hover_text(help).clicked()
            })
            .last()
    });
    group.inner.map(|(choice, ..)| choice).filter(|&choice| choice != current)
}

/// Returns the new state when it is clicked.
pub(in crate::app) fn toggle(ui: &mut Ui, mut is_on: bool, text: &str, help: &str) -> Option<bool> {
    ui.checkbox(&mut is_on, text).on_hover_text(help).changed().then_some(is_on)
}

/// A name and a typed value above a slider as wide as the panel. The slider covers `usual`; typing may go
/// anywhere in `allowed`. Returns the new value.
pub(in crate::app) fn slider(
    ui: &mut Ui,
    (name, help): (&str, &str),
    value: f64,
    usual: RangeInclusive<f64>,
    allowed: RangeInclusive<f64>,
    (is_log, is_whole): (bool, bool),
) -> Option<f64> {
    let mut typed = value;
    let mut dragged = value;
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.spacing_mut().interact_size.y = 18.0;
        ui.spacing_mut().button_padding.y = 1.0;
        ui.horizontal(|ui| {
            ui.label(name).on_hover_text(help);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let speed = if is_whole { 0.1 } else { value.max(usual.end() / 100.0) / 100.0 };
                let number = DragValue::new(&mut typed)
                    .range(allowed)
                    .clamp_existing_to_range(false)
                    .speed(speed)
                    .update_while_editing(false);
                ui.add(
                    number
                        .max_decimals(if is_whole { 0 } else { 9 })
                        .custom_formatter(|value, _| format_significant(value, 4)),
                )
                .accessible_name(format!("{name} value"))
                .on_hover_text(help);
            });
        });
        ui.spacing_mut().slider_width = ui.available_width();
        let visuals = ui.visuals_mut();
        visuals.selection.bg_fill = visuals.hyperlink_color;
        let rail = Slider::new(&mut dragged, usual)
            .logarithmic(is_log)
            .clamping(egui::SliderClamping::Edits)
            .show_value(false);
        ui.add(if is_whole { rail.max_decimals(0) } else { rail }).accessible_name(name).on_hover_text(help);
    });
    ui.add_space(2.0);
    [typed, dragged].into_iter().find(|&new| new != value && new.is_finite())
}

/// A thin bar that keeps the window repainting while it is shown.
pub(in crate::app) fn progress_bar(ui: &mut Ui, width: f32, fraction: Option<f32>) {
    let (rect, response) = ui.allocate_exact_size(vec2(width, 5.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::ProgressIndicator, true, "Progress"));
    let wander = 0.375 * (1.0 + (ui.input(|input| input.time) * 2.0).sin() as f32);
    let (from, to) = fraction.map_or((wander, wander + 0.25), |fraction| (0.0, fraction));
    ui.painter().rect_filled(rect, 2.5, palette(ui).control);
    ui.painter().rect_filled(
        Rect::from_x_y_ranges(rect.left() + from * width..=rect.left() + to * width, rect.y_range()),
        2.5,
        palette(ui).accent,
    );
    ui.ctx().request_repaint_after_secs(0.1);
}

pub(in crate::app) fn close_button(ui: &mut Ui, name: &str) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(20.0, 20.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    let is_lit = response.hovered() || response.has_focus();
    ui.painter().rect_filled(rect, 4.0, if is_lit { palette(ui).hover } else { Color32::TRANSPARENT });
    let stroke = egui::Stroke::new(1.3, if is_lit { palette(ui).strong } else { palette(ui).weak });
    for arm in [egui::vec2(3.5, 3.5), egui::vec2(3.5, -3.5)] {
        ui.painter().line_segment([rect.center() - arm, rect.center() + arm], stroke);
    }
    response.on_hover_text(name).clicked()
}

/// What a view says when it has nothing to show.
pub(in crate::app) fn empty_state(ui: &mut Ui, headline: &str, advice: &str, buttons: impl FnOnce(&mut Ui)) {
    ui.add_space(ui.available_height() * 0.3);
    ui.vertical_centered(|ui| {
        ui.set_max_width(ui.available_width().min(520.0));
        ui.label(RichText::new(headline).font(bold_font(ui, 18.0)).color(palette(ui).strong));
        ui.weak(advice);
        ui.add_space(8.0);
        buttons(ui);
    });
}

/// What a view says when the job that it waits for has failed or was cancelled. Returns whether to try again.
pub(in crate::app) fn failed_job(ui: &mut Ui, headline: &str, error: &Error) -> bool {
    let mut tries_again = false;
    empty_state(ui, headline, &error.in_words(), |ui| {
        tries_again = ui.button("Try again").on_hover_text("Compute it again").clicked();
    });
    tries_again
}

/// As [`failed_job`], in one line.
pub(in crate::app) fn failed_note(ui: &mut Ui, error: &Error) -> bool {
    let row = ui.horizontal_wrapped(|ui| {
        note(ui, format!("{}.", error.cause_in_words()));
        ui.button("Try again").on_hover_text("Compute it again").clicked()
    });
    row.inner
}

/// Fills the rest of a row. Returns whether Cancel was clicked.
pub(in crate::app) fn cancellable_progress(ui: &mut Ui, fraction: Option<f32>, help: &str) -> bool {
    progress_bar(ui, ui.available_width() - 76.0, fraction);
    ui.button("Cancel").on_hover_text(help).clicked()
}

//! Labelled controls for choosing: lists, switches, ticks and folds. Each has a tooltip and a name for screen readers.

use egui::collapsing_header::CollapsingState;
use egui::{
    Align, Align2, Button, Checkbox, ComboBox, Frame, Layout, Response, RichText, Role, Sense, Ui, WidgetInfo, vec2,
};
use lucide_icons::Icon;

use super::{note, paint_icon};
use crate::app::theme::{body_font, palette, space};
use crate::base::named::Named;

const LABEL_WIDTH: f32 = 84.0;

/// A label with a control to its right.
pub(in crate::app) fn field<R>(ui: &mut Ui, label: &str, help: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        ui.allocate_ui_with_layout(
            vec2(LABEL_WIDTH, ui.spacing().interact_size.y),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_min_width(LABEL_WIDTH);
                ui.weak(label).on_hover_text(help);
            },
        );
        control(ui)
    });
    row.inner
}

pub(in crate::app) fn drop_down(id: impl egui::AsIdSalt) -> ComboBox<'static> {
    ComboBox::from_id_salt(id)
        .truncate()
        .icon(|ui, rect, _, _| paint_icon(ui, rect.center(), Icon::ChevronDown, palette(ui).weak))
}

/// A drop-down list of `(value, title, help)`. Returns whether the value changed.
pub(in crate::app) fn choose_among<T: PartialEq>(
    ui: &mut Ui,
    label: &str,
    help: &str,
    value: &mut T,
    choices: Vec<(T, String, &str)>,
) -> bool {
    field(ui, label, help, |ui| list_of(ui, label, help, value, choices))
}

/// The same with no label beside it, as wide as there is room.
pub(in crate::app) fn list_of<T: PartialEq>(
    ui: &mut Ui,
    label: &str,
    help: &str,
    value: &mut T,
    choices: Vec<(T, String, &str)>,
) -> bool {
    let shown: String = choices
        .iter()
        .find(|(choice, ..)| choice == value)
        .map_or_else(|| "Other".to_owned(), |(_, title, _)| title.clone());
    let list = drop_down(label).width(ui.available_width()).selected_text(shown).show_ui(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        let mut has_changed = false;
        for (choice, title, help) in choices {
            let item = ui.selectable_value(value, choice, title);
            has_changed |= if help.is_empty() { item } else { item.on_hover_text(help) }.changed();
        }
        has_changed
    });
    list.response.accessible_name(label).on_hover_text(help);
    list.inner == Some(true)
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
        let list = drop_down(label).width(ui.available_width()).height(480.0).selected_text(value.title());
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
    segments(ui, current, choices.into_iter().collect(), 0.0)
}

/// The pages of a view, across the top of its left panel.
pub(in crate::app) fn pages<T: PartialEq + Copy>(ui: &mut Ui, current: T, pages: &[(T, &str, &str)]) -> Option<T> {
    let width: f32 = (ui.available_width() / pages.len() as f32).floor();
    let chosen: Option<T> = ui.horizontal(|ui| segments(ui, current, pages.to_vec(), width)).inner;
    ui.add_space(space::TIGHT);
    chosen
}

fn segments<T: PartialEq + Copy>(ui: &mut Ui, current: T, mut choices: Vec<(T, &str, &str)>, width: f32) -> Option<T> {
    if ui.layout().prefer_right_to_left() {
        choices.reverse();
    }
    let mut clicked: Option<T> = None;
    Frame::new().fill(palette(ui).control).corner_radius(5).show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.visuals_mut().widgets.inactive.bg_stroke.color = egui::Color32::TRANSPARENT;
        for (choice, title, help) in choices {
            let colour = if choice == current { palette(ui).strong } else { palette(ui).weak };
            let text = RichText::new(title).color(colour);
            let button =
                Button::new((egui::Atom::grow(), text, egui::Atom::grow())).gap(0.0).selected(choice == current);
            let response = ui.add(button.min_size(vec2(width, 0.0))).accessible_name(title);
            if response.on_hover_text(help).clicked() && choice != current {
                clicked = Some(choice);
            }
        }
    });
    clicked
}

/// A box to tick. It is filled with the accent while it is on.
pub(in crate::app) fn tick(ui: &mut Ui, is_on: &mut bool, text: &str) -> Response {
    let colours = palette(ui);
    let style = ui.style().clone();
    let widgets = &mut ui.visuals_mut().widgets;
    for state in [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active] {
        state.corner_radius = 3.into();
        state.bg_fill = if *is_on { colours.accent } else { colours.canvas };
        state.bg_stroke.color = if *is_on { colours.accent } else { colours.weak };
        state.fg_stroke = egui::Stroke::new(1.6, colours.on_accent);
    }
    let response = ui.add(Checkbox::new(is_on, RichText::new(text).color(colours.text)));
    ui.set_style(style);
    response
}

/// Returns the new state when it is clicked.
pub(in crate::app) fn toggle(ui: &mut Ui, mut is_on: bool, text: &str, help: &str) -> Option<bool> {
    tick(ui, &mut is_on, text).on_hover_text(help).changed().then_some(is_on)
}

/// A section of settings that starts closed.
pub(in crate::app) fn fold(ui: &mut Ui, text: &str, help: &str, contents: impl FnOnce(&mut Ui)) {
    let mut state = CollapsingState::load_with_default_open(ui.ctx(), ui.make_persistent_id(text), false);
    if fold_heading(ui, state.is_open(), text, help) {
        state.toggle(ui);
    }
    state.show_body_unindented(ui, contents);
}

/// The row that opens and closes a section. Returns whether it was clicked.
pub(in crate::app) fn fold_heading(ui: &mut Ui, is_open: bool, text: &str, help: &str) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 28.0), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_open, text));
    let colours = palette(ui);
    let colour = if is_open || response.hovered() || response.has_focus() { colours.strong } else { colours.text };
    let start = rect.left_center() + vec2(0.0, 3.0);
    ui.painter().hline(rect.x_range(), rect.top(), (1.0, colours.line));
    paint_icon(ui, start + vec2(6.0, 0.0), if is_open { Icon::ChevronDown } else { Icon::ChevronRight }, colours.weak);
    ui.painter().text(start + vec2(20.0, 0.0), Align2::LEFT_CENTER, text, body_font(), colour);
    response.on_hover_text(help).clicked()
}

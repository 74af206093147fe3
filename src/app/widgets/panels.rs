//! The one frame of every view: inputs on the left, the picture in the middle under its toolbar, and the answers on the
//! right. The sides make way for the picture in a presentation.

use egui::{Align, Button, CentralPanel, Layout, Margin, Panel, ScrollArea, Ui, vec2};
use lucide_icons::Icon;

use super::{icon_button, title};
use crate::app::context::{Action, Command, Panels, ViewContext};
use crate::app::theme::{canvas_frame, side_frame, space};

const INPUTS_WIDTH: f32 = 256.0;
const ANSWERS_WIDTH: f32 = 300.0;

impl Panels {
    /// On the left, a list that scrolls by itself. An audience never sees it.
    pub(in crate::app) fn list(self, ui: &mut Ui, name: &'static str, contents: impl FnOnce(&mut Ui)) {
        if self == Self::All {
            left_panel().frame(side_frame(ui)).show(ui, |ui| ui.push_id(name, contents));
        }
    }

    /// On the left, a form.
    pub(in crate::app) fn inputs(self, ui: &mut Ui, name: &'static str, contents: impl FnOnce(&mut Ui)) {
        self.scrolling(ui, left_panel(), name, contents);
    }

    /// On the right, with the settings folded beneath them.
    pub(in crate::app) fn answers(self, ui: &mut Ui, name: &'static str, contents: impl FnOnce(&mut Ui)) {
        self.scrolling(ui, Panel::right("answers").resizable(false).exact_size(ANSWERS_WIDTH), name, contents);
    }

    /// The scroll bar lies in the padding, where it covers nothing.
    fn scrolling(self, ui: &mut Ui, panel: Panel, name: &'static str, contents: impl FnOnce(&mut Ui)) {
        if self != Self::None {
            panel.frame(side_frame(ui).inner_margin(0)).show(ui, |ui| {
                ScrollArea::vertical().id_salt(name).auto_shrink(false).show(ui, |ui| {
                    egui::Frame::new().inner_margin(space::PADDING).show(ui, |ui| ui.push_id(name, contents));
                });
            });
        }
    }
}

/// It is as wide in every view, and the user can widen it.
fn left_panel() -> Panel {
    Panel::left("inputs").default_size(INPUTS_WIDTH).size_range(INPUTS_WIDTH..=440.0)
}

/// What the panels have left.
pub(in crate::app) fn picture(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let margin = Margin { bottom: 6, ..Margin::from(space::PADDING) };
    CentralPanel::no_frame().frame(canvas_frame(ui).inner_margin(margin)).show(ui, contents);
}

/// The row above a picture: what it shows, and Export. `tools` go before Export, and are added from right to left.
pub(in crate::app) fn toolbar<'a>(
    ui: &mut Ui,
    context: &mut ViewContext<'a>,
    text: &str,
    tools: impl FnOnce(&mut Ui, &mut ViewContext<'a>),
) {
    ui.allocate_ui_with_layout(vec2(ui.available_width(), space::ROW), Layout::right_to_left(Align::Center), |ui| {
        if context.panels == Panels::None {
            // The buttons of a presentation float here.
            ui.add_space(3.0 * space::ROW);
        } else {
            ui.spacing_mut().item_spacing.x = 6.0;
            Command::Export.add(ui, context, Button::new("Export"));
            tools(ui, context);
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| title(ui, text));
    });
}

/// It is there only while the picture is zoomed or turned.
pub(in crate::app) fn fit_button(ui: &mut Ui, context: &mut ViewContext<'_>, is_moved: bool) {
    if is_moved {
        command_icon(ui, context, Command::Fit, Icon::Scan);
    }
}

pub(in crate::app) fn command_icon(ui: &mut Ui, context: &mut ViewContext<'_>, command: Command, icon: Icon) {
    let help: String = command.tooltip(ui.ctx());
    let button = ui.add_enabled_ui(command.is_enabled(context), |ui| icon_button(ui, icon, command.title(), &help));
    if button.inner.clicked() {
        context.act(Action::Command(command));
    }
}

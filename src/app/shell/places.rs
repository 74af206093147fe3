//! The five places in the middle of the top bar.

use egui::{Button, Response, RichText, Ui};
use lucide_icons::Icon;

use crate::app::context::{Action, Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::icon_text;
use crate::base::named::Named;
use crate::session::Tab;

/// What the five take together, near enough to centre them.
pub(super) const WIDTH: f32 = 430.0;
const MORE: [Tab; 2] = [Tab::Plan, Tab::Memory];

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let open: Tab = context.session.view.tab;
    ui.spacing_mut().button_padding = egui::vec2(14.0, 4.0);
    ui.spacing_mut().item_spacing.x = 2.0;
    for tab in [Tab::Curves, Tab::Tiers, Tab::Traffic] {
        if place(ui, Button::new(name(ui, tab.title(), open == tab)), open == tab).on_hover_text(tab.help()).clicked() {
            context.act(Action::Command(Command::Show(tab)));
        }
    }
    let is_open: bool = matches!(open, Tab::Label | Tab::Score);
    let help = "Label knees, review disputes, and score the detectors";
    if place(ui, Button::new(name(ui, "Ground truth", is_open)), is_open).on_hover_text(help).clicked() && !is_open {
        context.act(Action::Command(Command::Show(Tab::Label)));
    }
    let is_open: bool = MORE.contains(&open);
    let title: &str = if is_open { open.title() } else { "More" };
    let more = Button::new((name(ui, title, is_open), icon_text(ui, Icon::ChevronDown).color(palette(ui).weak)));
    let response: Response = place(ui, more, is_open).accessible_name("More");
    egui::Popup::menu(&response).show(|ui| {
        ui.set_min_width(190.0);
        for tab in MORE {
            Command::Show(tab).menu_item(ui, context);
        }
    });
    response.on_hover_text("Plan experiments, or predict a program's use of CPU caches");
}

fn name(ui: &Ui, title: &str, is_open: bool) -> RichText {
    RichText::new(title).color(if is_open { palette(ui).strong } else { palette(ui).weak })
}

fn place(ui: &mut Ui, button: Button<'_>, is_open: bool) -> Response {
    ui.add(button.selected(is_open).frame_when_inactive(is_open))
}

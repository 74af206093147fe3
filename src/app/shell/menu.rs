//! The top bar: the menus, the places, and what the corner suggests.

use egui::{Align, Button, Layout, Margin, MenuBar, Panel, RichText, ThemePreference, Ui};
use lucide_icons::Icon;

use super::places;
use crate::app::context::Command::{self, *};
use crate::app::context::{Action, Panels, ViewContext};
use crate::app::theme::{palette, side_frame};
use crate::app::widgets::command_icon;
use crate::base::input::file_name;
use crate::base::named::Named;
use crate::session::Tab;

/// What the corner of the menu bar suggests.
#[derive(Clone, Copy)]
pub(in crate::app) enum Invitation {
    Tour,
    Talk,
    Demo,
}

pub(in crate::app) fn menu_bar(ui: &mut Ui, context: &mut ViewContext<'_>, invitation: Option<Invitation>) {
    if context.panels == Panels::None {
        return presenters_buttons(ui, context);
    }
    Panel::top("menu").frame(side_frame(ui).inner_margin(Margin::symmetric(8, 5))).show(ui, |ui| {
        MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 8.0;
            if !context.panels.is_presenting() {
                menus(ui, context);
            }
            let start: f32 = ui.max_rect().center().x - places::WIDTH / 2.0;
            ui.add_space((start - ui.cursor().left()).max(0.0));
            places::show(ui, context);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| corner(ui, context, invitation));
        });
    });
}

/// They float in the corner, so that the picture has the whole screen.
fn presenters_buttons(ui: &Ui, context: &mut ViewContext<'_>) {
    let area = egui::Area::new(egui::Id::unique("presenter")).anchor(egui::Align2::RIGHT_TOP, [-12.0, 12.0]);
    area.show(ui.ctx(), |ui| {
        ui.horizontal(|ui| {
            command_icon(ui, context, ToggleControls, Icon::PanelRight);
            command_icon(ui, context, Present, Icon::Minimize);
        });
    });
}

fn menus(ui: &mut Ui, context: &mut ViewContext<'_>) {
    ui.menu_button("File", |ui| file_menu(ui, context));
    ui.menu_button("Edit", |ui| {
        groups(
            ui,
            context,
            &[
                &[Undo, Redo],
                &[ShowAnnotators, ReviewDisputes],
                &[CopyKnees, CopyFigure, CopyCommandLine, PasteCurve],
                &[ComparePolicies, CompareOnAll, MakeClass],
            ],
        )
    });
    ui.menu_button("View", |ui| view_menu(ui, context));
    ui.menu_button("Help", |ui| {
        groups(ui, context, &[&[Tour, ShowPalette, ShowKeys]]);
        ui.separator();
        ui.weak(concat!("kneescope ", env!("CARGO_PKG_VERSION")));
    });
}

fn corner(ui: &mut Ui, context: &mut ViewContext<'_>, invitation: Option<Invitation>) {
    ui.spacing_mut().button_padding.x = 8.0;
    if context.panels.is_presenting() {
        Present.add(ui, context, Button::new("Leave"));
        ToggleControls.add(ui, context, Button::selectable(context.panels == Panels::Controls, ToggleControls.title()));
    }
    if let Some(invitation) = invitation {
        let (command, text) = match invitation {
            Invitation::Tour => (Tour, Tour.title()),
            Invitation::Talk => (Talk, Talk.title()),
            Invitation::Demo => (OpenDemo, "Open the demo"),
        };
        command.add(ui, context, Button::new(RichText::new(text).color(palette(ui).accent)));
    }
}

fn groups(ui: &mut Ui, context: &mut ViewContext<'_>, groups: &[&[Command]]) {
    ui.set_min_width(230.0);
    ui.spacing_mut().item_spacing.y = 1.0;
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        group.iter().for_each(|command| command.menu_item(ui, context));
    }
}

fn file_menu(ui: &mut Ui, context: &mut ViewContext<'_>) {
    groups(ui, context, &[&[New, Open, OpenFolder, LabelFolder, OpenPath, OpenProgram], &[Record, Follow], &[]]);
    ui.add_enabled_ui(!context.preferences.recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            for path in &context.preferences.recent {
                if ui.button(file_name(path)).on_hover_text(path.display().to_string()).clicked() {
                    context.act(Action::Open(vec![path.clone()]));
                }
            }
        });
    });
    ui.menu_button("Examples", |ui| {
        groups(ui, context, &[&[OpenDemo, OpenLive], &[OpenPlanted, OpenTiers, OpenTraffic, OpenPlan, OpenMemory]])
    });
    groups(ui, context, &[&[], &[Save, SaveAs], &[ImportLabels, Export], &[Quit]]);
}

fn view_menu(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let views: Vec<Command> = Tab::ALL.iter().copied().map(Show).collect();
    groups(ui, context, &[&views, &[Fit, ToggleLog], &[Present, PinStep, Talk], &[]]);
    let current: ThemePreference = ui.ctx().options(|options| options.theme_preference);
    for (command, theme) in Command::THEMES {
        if ui.radio(current == theme, command.title()).on_hover_text(command.help()).clicked() {
            context.act(Action::Command(command));
        }
    }
    ui.separator();
    egui::gui_zoom::zoom_menu_buttons(ui);
}

//! The menus, and the tabs of the views.

use egui::{Margin, MenuBar, Panel, RichText, ThemePreference, Ui};

use crate::app::action::{Action, Scene};
use crate::app::command::Command::{self, *};
use crate::app::theme::{palette, side_frame};
use crate::input::file_name;
use crate::named::Named;
use crate::session::Tab;

pub(in crate::app) fn menu_bar(ui: &mut Ui, scene: &mut Scene<'_>) {
    Panel::top("menu").frame(side_frame(ui).inner_margin(Margin::symmetric(8, 5))).show(ui, |ui| {
        MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 8.0;
            ui.menu_button("File", |ui| file_menu(ui, scene));
            ui.menu_button("Edit", |ui| groups(ui, scene, &[&[Undo, Redo], &[CopyKnees, ComparePolicies, MakeClass]]));
            ui.menu_button("View", |ui| view_menu(ui, scene));
            ui.menu_button("Help", |ui| {
                groups(ui, scene, &[&[ShowKeys]]);
                ui.separator();
                ui.weak(concat!("kneescope ", env!("CARGO_PKG_VERSION")));
            });
            ui.add_space((ui.max_rect().center().x - ui.cursor().left() - 38.0 * Tab::ALL.len() as f32).max(16.0));
            ui.spacing_mut().button_padding.x = 14.0;
            ui.spacing_mut().item_spacing.x = 2.0;
            for &tab in Tab::ALL {
                let is_open: bool = scene.session.view.tab == tab;
                let text: RichText = RichText::new(tab.title()).size(14.0).color(if is_open {
                    palette(ui).strong
                } else {
                    palette(ui).weak
                });
                if ui.selectable_label(is_open, text).on_hover_text(tab.help()).clicked() {
                    scene.look(move |view| view.tab = tab);
                }
            }
        });
    });
}

fn groups(ui: &mut Ui, scene: &mut Scene<'_>, groups: &[&[Command]]) {
    ui.set_min_width(230.0);
    ui.spacing_mut().item_spacing.y = 1.0;
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        group.iter().for_each(|command| command.menu_item(ui, scene));
    }
}

fn file_menu(ui: &mut Ui, scene: &mut Scene<'_>) {
    groups(ui, scene, &[&[New, Open, OpenFolder, OpenPath]]);
    ui.add_enabled_ui(!scene.preferences.recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            for path in &scene.preferences.recent {
                if ui.button(file_name(path)).on_hover_text(path.display().to_string()).clicked() {
                    scene.act(Action::Open(vec![path.clone()]));
                }
            }
        });
    });
    ui.menu_button("Examples", |ui| groups(ui, scene, &[&[OpenDemo, OpenPlanted, OpenTiers, OpenTraffic, OpenPlan]]));
    groups(
        ui,
        scene,
        &[
            &[],
            &[Save, SaveAs],
            &[ExportKnees, ExportCurve, ExportFigure, ExportScores, ExportTiers, ExportTraffic],
            &[ImportLabels, ExportLabels, ExportExpected],
            &[Quit],
        ],
    );
}

fn view_menu(ui: &mut Ui, scene: &mut Scene<'_>) {
    groups(ui, scene, &[&[ShowCurves, ShowLabel, ShowScore, ShowTiers, ShowTraffic, ShowPlan], &[Fit, ToggleLog], &[]]);
    let current: ThemePreference = ui.ctx().options(|options| options.theme_preference);
    for (theme, title) in [
        (ThemePreference::System, "System theme"),
        (ThemePreference::Dark, "Dark theme"),
        (ThemePreference::Light, "Light theme"),
    ] {
        if ui.radio(current == theme, title).on_hover_text("The colours of the window").clicked() {
            ui.ctx().set_theme(theme);
        }
    }
    ui.separator();
    egui::gui_zoom::zoom_menu_buttons(ui);
}

//! Icons, and the buttons that have them. Each has a tooltip and a name for screen readers.

use egui::{
    Align, Align2, Button, Color32, Layout, Popup, PopupCloseBehavior, Pos2, RectAlign, Response, RichText, Role,
    Sense, Ui, Vec2, WidgetInfo, vec2,
};
use lucide_icons::Icon;

use crate::app::theme::{icon_font, palette, space};

pub(in crate::app) fn paint_icon(ui: &Ui, centre: Pos2, icon: Icon, colour: Color32) {
    if let Some(font) = icon_font(ui) {
        ui.painter().text(centre, Align2::CENTER_CENTER, char::from(icon), font, colour);
    }
}

/// For a part of a button.
pub(in crate::app) fn icon_text(ui: &Ui, icon: Icon) -> RichText {
    icon_font(ui).map_or_else(RichText::default, |font| RichText::new(char::from(icon)).font(font))
}

/// An icon beside the first line of `contents`, which may wrap.
pub(in crate::app) fn icon_before<R>(
    ui: &mut Ui,
    icon: Icon,
    colour: Color32,
    contents: impl FnOnce(&mut Ui) -> R,
) -> R {
    let row = ui.allocate_ui_with_layout(vec2(ui.available_width(), 0.0), Layout::left_to_right(Align::Min), |ui| {
        ui.spacing_mut().item_spacing.x = 6.0;
        let (rect, _) = ui.allocate_exact_size(vec2(14.0, 15.0), Sense::hover());
        paint_icon(ui, rect.center(), icon, colour);
        ui.vertical(contents).inner
    });
    row.inner
}

pub(in crate::app) fn icon_button(ui: &mut Ui, icon: Icon, name: &str, help: &str) -> Response {
    icon_switch(ui, icon, name, help, false)
}

/// The same, for something that is on or off.
pub(in crate::app) fn icon_switch(ui: &mut Ui, icon: Icon, name: &str, help: &str, is_on: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(Vec2::splat(space::ROW), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), name));
    let colours = palette(ui);
    let is_lit: bool = response.hovered() || response.has_focus();
    if is_on || is_lit {
        ui.painter().rect_filled(rect, 5.0, if is_on { colours.selection } else { colours.hover });
    }
    paint_icon(ui, rect.center(), icon, if is_on || is_lit { colours.strong } else { colours.weak });
    response.on_hover_text(help)
}

pub(in crate::app) fn close_button(ui: &mut Ui, name: &str) -> bool {
    icon_button(ui, Icon::X, name, name).clicked()
}

pub(in crate::app) fn primary<'a>(ui: &Ui, text: &str) -> Button<'a> {
    if !ui.is_enabled() {
        return Button::new(text.to_owned());
    }
    Button::new(RichText::new(text).color(palette(ui).on_accent)).fill(palette(ui).accent)
}

/// A button that opens a menu, which stays open while one ticks things in it.
pub(in crate::app) fn menu(ui: &mut Ui, title: &str, help: &str, contents: impl FnOnce(&mut Ui)) {
    let response: Response = ui.add(Button::new((title, icon_text(ui, Icon::ChevronDown))));
    // It opens over the picture, so that the answers stay in view.
    let popup = Popup::menu(&response).align(RectAlign::BOTTOM_END).gap(space::TIGHT);
    // A menu's own style would leave its controls without frames.
    let style = egui::style::StyleModifier::default();
    popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside).style(style).show(|ui| {
        egui::Frame::new().inner_margin(6).show(ui, |ui| ui.vertical(contents));
    });
    response.accessible_name(title).on_hover_text(help);
}

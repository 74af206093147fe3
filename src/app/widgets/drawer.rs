//! The drawer under a picture, which holds its tables. It is as tall as their rows, and can be closed.

use egui::{Align, CursorIcon, Id, Layout, Margin, Panel, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};
use lucide_icons::Icon;

use super::{Table, icon_button};
use crate::app::context::Panels;
use crate::app::theme::{body_font, palette, side_frame, space};

const TABS_HEIGHT: f32 = 32.0;
const FOOT: f32 = 6.0;
/// Unless the user drags it taller, a table takes no more than this share of the height, and then scrolls.
const TABLE_SHARE: f32 = 0.2;
const MIN_ROOM_FOR_PICTURE: f32 = 260.0;

/// What an open drawer must have room for.
#[derive(Clone, Copy)]
pub(in crate::app) enum Contents {
    Rows(usize),
    /// In points.
    Height(f32),
}

pub(in crate::app) struct Drawer {
    id: Id,
    is_open: bool,
}

impl Drawer {
    /// It remembers whether it is open under `name`.
    pub(in crate::app) fn new(ui: &Ui, name: &'static str, starts_open: bool) -> Self {
        let id = Id::unique(("drawer", name));
        Self { id, is_open: ui.data_mut(|data| data.get_persisted(id)).unwrap_or(starts_open) }
    }

    pub(in crate::app) fn opened_if(self, is_wanted: bool) -> Self {
        Self { is_open: self.is_open || is_wanted, ..self }
    }

    /// `body` starts with a call of [`Self::tabs`] or [`Self::heading`], and then adds its table if [`Self::is_open`].
    pub(in crate::app) fn show(
        mut self,
        ui: &mut Ui,
        panels: Panels,
        contents: Contents,
        body: impl FnOnce(&mut Ui, &mut Self),
    ) {
        if panels != Panels::All {
            return;
        }
        let most: f32 = (ui.available_height() - MIN_ROOM_FOR_PICTURE).max(Table::height_of(2));
        let needed: f32 = match contents {
            Contents::Rows(rows) => {
                let fitting = (TABLE_SHARE * ui.available_height() / Table::height_of(0)) as usize;
                Table::height_of(rows.clamp(1, fitting.max(5) - 1))
            }
            Contents::Height(height) => height,
        };
        let dragged: Option<f32> = ui.data(|data| data.get_temp(self.id.with("height")));
        let inside: f32 = dragged.unwrap_or(needed).clamp(Table::height_of(1), most);
        let height: f32 = TABS_HEIGHT + if self.is_open { inside + FOOT } else { 0.0 };
        let frame = side_frame(ui).inner_margin(Margin::symmetric(space::PADDING as i8, 0));
        let shown = Panel::bottom(self.id).frame(frame).resizable(false).exact_size(height).show(ui, |ui| {
            ui.set_max_height(ui.available_height() - if self.is_open { FOOT } else { 0.0 });
            body(ui, &mut self);
        });
        if self.is_open {
            self.resize(ui, shown.response.rect);
        }
        ui.data_mut(|data| data.insert_persisted(self.id, self.is_open));
    }

    pub(in crate::app) fn is_open(&self) -> bool {
        self.is_open
    }

    /// A drag of its upper edge sets its height, and a double-click there fits it to its rows again.
    fn resize(&self, ui: &Ui, rect: Rect) {
        let id: Id = self.id.with("height");
        let edge = Rect::from_x_y_ranges(rect.x_range(), rect.top() - 3.0..=rect.top() + 3.0);
        let response =
            ui.interact(edge, id, Sense::CLICK | Sense::DRAG).on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Height of the drawer"));
        if response.double_clicked() {
            ui.data_mut(|data| data.remove::<f32>(id));
        } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            ui.data_mut(|data| data.insert_temp(id, rect.bottom() - pointer.y - TABS_HEIGHT - FOOT));
        }
    }

    /// For a drawer with one page.
    pub(in crate::app) fn heading(&mut self, ui: &mut Ui, (text, help): (&str, &str), tools: impl FnOnce(&mut Ui)) {
        self.tabs(ui, (), &[((), text, help)], tools);
    }

    /// Returns the page that was clicked. `tools` are added from right to left, while it is open.
    pub(in crate::app) fn tabs<T: PartialEq + Copy>(
        &mut self,
        ui: &mut Ui,
        current: T,
        pages: &[(T, &str, &str)],
        tools: impl FnOnce(&mut Ui),
    ) -> Option<T> {
        let mut clicked: Option<T> = None;
        let was_open: bool = self.is_open;
        let gap: f32 = std::mem::take(&mut ui.spacing_mut().item_spacing.y);
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), TABS_HEIGHT),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                // In a narrow window the tabs scroll, and leave room for two icons.
                let room: f32 = ui.available_width() - 2.0 * (space::ROW + space::TIGHT);
                ScrollArea::horizontal().id_salt("tabs").max_width(room).show(ui, |ui| {
                    for &(page, title, help) in pages {
                        if tab(ui, title, was_open && page == current).on_hover_text(help).clicked() {
                            clicked = Some(page);
                            self.is_open = true;
                        }
                    }
                });
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.spacing_mut().item_spacing.x = space::TIGHT;
                    let (icon, name) = if was_open {
                        (Icon::ChevronDown, "Close the drawer")
                    } else {
                        (Icon::ChevronUp, "Open the drawer")
                    };
                    self.is_open ^= icon_button(ui, icon, name, name).clicked();
                    if was_open {
                        tools(ui);
                    }
                });
            },
        );
        ui.spacing_mut().item_spacing.y = gap;
        if self.is_open != was_open {
            ui.ctx().request_repaint();
        }
        clicked
    }
}

fn tab(ui: &mut Ui, title: &str, is_shown: bool) -> egui::Response {
    let colours = palette(ui);
    let galley = ui.painter().layout_no_wrap(title.to_owned(), body_font(), egui::Color32::PLACEHOLDER);
    let (rect, response) =
        ui.allocate_exact_size(vec2(galley.size().x + 2.0 * space::GAP, TABS_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_shown, title));
    let is_lit: bool = is_shown || response.hovered() || response.has_focus();
    if is_shown {
        ui.painter().hline(rect.x_range().shrink(space::GAP), rect.bottom() - 4.0, (2.0, colours.accent));
    }
    ui.painter().galley(
        rect.center() - galley.size() / 2.0,
        galley,
        if is_lit { colours.strong } else { colours.weak },
    );
    response
}

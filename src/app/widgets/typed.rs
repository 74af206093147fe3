//! Text from the user: a value that is typed with its unit, such as `512 MiB` or `5 min`, or a pasted table.

use egui::{Event, Key, TextEdit, Ui};

use super::is_modal_open;
use crate::app::theme::palette;

/// Gives the value once the user has finished typing, with `Some(None)` for an emptied field. Text that `parse` refuses
/// is shown in red, and dropped when the field is left. `shown` is the present value, and `hint` stands for none.
pub(in crate::app) fn typed<T>(
    ui: &mut Ui,
    (name, help): (&str, &str),
    shown: Option<String>,
    hint: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Option<Option<T>> {
    let id = ui.make_persistent_id(name);
    let shown: String = shown.unwrap_or_default();
    let mut text: String = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| shown.clone());
    let read = |text: &str| if text.trim().is_empty() { Some(None) } else { parse(text.trim()).map(Some) };
    let colour = (text != shown && read(&text).is_none()).then(|| palette(ui).error);
    let edit = TextEdit::singleline(&mut text).id(id).hint_text(hint).text_color_opt(colour);
    let response = ui.add(edit.margin(4).desired_width(ui.available_width())).accessible_name(name).on_hover_text(help);
    if response.gained_focus() {
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        let [start, end] = [0, text.chars().count()].map(egui::text::CCursor::new);
        state.cursor.set_char_range(Some(egui::text::CCursorRange::two(start, end)));
        state.store(ui.ctx(), id);
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    ui.data_mut(|data| data.remove::<String>(id));
    // A value that was not touched keeps the digits that its text leaves out.
    read(&text).filter(|_| text != shown && !ui.input(|input| input.key_pressed(Key::Escape)))
}

/// Text that was pasted into the view itself: not into a field, nor while a dialog is open.
pub(in crate::app) fn pasted(ui: &Ui) -> Option<String> {
    let text = |event: &Event| if let Event::Paste(text) = event { Some(text.clone()) } else { None };
    let is_for_the_view: bool = !ui.ctx().text_edit_focused() && !is_modal_open(ui.ctx());
    ui.input(|input| input.events.iter().find_map(text)).filter(|_| is_for_the_view)
}

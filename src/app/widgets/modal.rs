//! The frame of a dialog, and the buttons at its foot.

use egui::{Align, Context, Event, Frame, Id, Key, Layout, Modal, Ui};

use super::{primary, title};

const ENTERED: &str = "dialog entered";

/// Not one that was held down since before the dialog opened.
fn is_fresh_enter(event: &Event) -> bool {
    matches!(event, Event::Key { key: Key::Enter, pressed: true, repeat: false, .. })
}

/// `contents` returns whether the dialog stays open; Escape closes it too.
pub(in crate::app) fn modal(
    egui_ctx: &Context,
    heading: &str,
    width: f32,
    contents: impl FnOnce(&mut Ui) -> bool,
) -> bool {
    // A field or a button that has the focus keeps Enter for itself, and has lost the focus by the time of the buttons.
    let is_entered: bool = egui_ctx.memory(|memory| memory.focused().is_none())
        && egui_ctx.input(|input| input.events.iter().any(is_fresh_enter));
    egui_ctx.data_mut(|data| data.insert_temp(Id::unique(ENTERED), is_entered));
    let frame = Frame::popup(&egui_ctx.global_style()).inner_margin(18).corner_radius(10);
    let response = Modal::new(Id::unique(heading)).frame(frame).show(egui_ctx, |ui| {
        ui.set_width(width.min(egui_ctx.content_rect().width() - 60.0));
        title(ui, heading);
        ui.add_space(6.0);
        contents(ui)
    });
    // A stray click beside a dialog must not throw away what was typed.
    response.inner && (response.backdrop_response.clicked() || !response.should_close())
}

/// Whether a dialog, which may be a view's own, has the keyboard.
pub(in crate::app) fn is_modal_open(egui_ctx: &Context) -> bool {
    egui_ctx.memory(|memory| memory.top_modal_layer().is_some())
}

/// The row at the foot of a dialog; the first of `choices` is the main one. Gives `Some(None)` for `leave`.
pub(in crate::app) fn buttons(ui: &mut Ui, leave: &str, choices: &[(&str, &str)]) -> Option<Option<usize>> {
    buttons_with_help(ui, (leave, "Close this dialog (Esc)"), choices)
}

/// The same, and Enter takes the main choice. That must do no harm if the key was meant for something else.
pub(in crate::app) fn buttons_or_enter(ui: &mut Ui, leave: &str, choices: &[(&str, &str)]) -> Option<Option<usize>> {
    let is_entered: bool = ui.data(|data| data.get_temp(Id::unique(ENTERED))).unwrap_or(false);
    buttons(ui, leave, choices).or(is_entered.then_some(Some(0)))
}

pub(in crate::app) fn buttons_with_help(
    ui: &mut Ui,
    (leave, leave_help): (&str, &str),
    choices: &[(&str, &str)],
) -> Option<Option<usize>> {
    ui.add_space(10.0);
    let row = ui.allocate_ui_with_layout(
        egui::vec2(ui.available_width(), 26.0),
        Layout::right_to_left(Align::Center),
        |ui| {
            let mut chosen: Option<Option<usize>> = None;
            for (index, &(text, help)) in choices.iter().enumerate() {
                let button = if index == 0 { primary(ui, text) } else { egui::Button::new(text) };
                chosen = chosen.or(ui.add(button).on_hover_text(help).clicked().then_some(Some(index)));
            }
            chosen.or(ui.button(leave).on_hover_text(leave_help).clicked().then_some(None))
        },
    );
    row.inner
}

//! Text from the user: a value that is typed with its unit, such as `512 MiB` or `5 min`, or a pasted table.

use egui::{Event, Frame, Id, Key, Label, Margin, Popup, RectAlign, Response, RichText, TextEdit, Ui};

use super::{field, is_modal_open};
use crate::app::theme::{palette, small_font};

/// What a field makes of its text: a value, or a sentence that says what it takes.
pub(in crate::app) type Parsed<T> = Result<T, String>;

/// A field for a value that is typed as text. Text that cannot be read stays, with the reason, until it is mended or
/// Escape is pressed in it.
pub(in crate::app) struct Typed<'a> {
    /// For screen readers.
    pub(in crate::app) name: &'a str,
    pub(in crate::app) help: &'a str,
    /// The present value.
    pub(in crate::app) shown: Option<String>,
    /// What stands there while there is no value. An example in it must be text that the field takes.
    pub(in crate::app) hint: &'a str,
}

/// Text that has not become a value yet.
#[derive(Clone, Default)]
pub(super) struct Draft {
    pub(super) text: String,
    /// The value that it was typed over. The draft lapses when something else changes that.
    pub(super) over: String,
    pub(super) refusal: Option<String>,
}

struct Edited<T> {
    value: Option<Option<T>>,
    refusal: Option<String>,
    response: Response,
}

impl Typed<'_> {
    /// In a row after `label`, with any refusal beneath. Gives the value once the user has finished typing, with
    /// `Some(None)` for an emptied field.
    pub(in crate::app) fn labelled<T>(
        self,
        ui: &mut Ui,
        label: &str,
        parse: impl Fn(&str) -> Parsed<T>,
    ) -> Option<Option<T>> {
        let both = ui.vertical(|ui| {
            let edited: Edited<T> = field(ui, label, self.help, |ui| self.edit(ui, ui.available_width(), parse));
            if let Some(reason) = &edited.refusal {
                refusal(ui, reason);
            }
            edited.value
        });
        both.inner
    }

    /// The same within a row of other things. A refusal floats under it.
    pub(in crate::app) fn inline<T>(
        self,
        ui: &mut Ui,
        width: f32,
        parse: impl Fn(&str) -> Parsed<T>,
    ) -> Option<Option<T>> {
        let Edited { value, refusal, response } = self.edit(ui, width, parse);
        if let Some(reason) = refusal {
            float_refusal(&response, &reason);
        }
        value
    }

    pub(super) fn id(ui: &Ui, name: &str) -> Id {
        ui.make_persistent_id(name)
    }

    fn edit<T>(self, ui: &mut Ui, width: f32, parse: impl Fn(&str) -> Parsed<T>) -> Edited<T> {
        let id: Id = Self::id(ui, self.name);
        let shown: String = self.shown.unwrap_or_default();
        let kept: Option<Draft> = ui.data_mut(|data| data.remove_temp(id));
        let is_typing: bool = ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id));
        let mut draft: Draft = kept
            .filter(|draft| draft.over == shown || is_typing && draft.text != draft.over)
            .unwrap_or_else(|| Draft { text: shown.clone(), over: shown.clone(), refusal: None });
        let response: Response = text_box(ui, id, &mut draft, self.hint, width);
        let response = response.accessible_name(self.name).on_hover_text(self.help);
        let mut value: Option<Option<T>> = None;
        if response.changed() {
            draft.refusal = None;
        }
        // A value that was not touched keeps the digits that its text leaves out.
        let is_dropped: bool = draft.text == shown || is_typing && ui.input(|input| input.key_pressed(Key::Escape));
        if !response.has_focus() && is_dropped {
            draft.refusal = None;
        } else if !response.has_focus() && draft.refusal.is_none() {
            let text: &str = draft.text.trim().trim_start_matches("e.g.").trim_start();
            match if text.is_empty() { Ok(None) } else { parse(text).map(Some) } {
                Ok(parsed) => value = Some(parsed),
                Err(reason) => draft.refusal = Some(reason),
            }
        }
        let refusal: Option<String> = draft.refusal.clone();
        if response.has_focus() || refusal.is_some() {
            ui.data_mut(|data| data.insert_temp(id, draft));
        }
        Edited { value, refusal, response }
    }
}

fn text_box(ui: &mut Ui, id: Id, draft: &mut Draft, hint: &str, width: f32) -> Response {
    let edit = TextEdit::singleline(&mut draft.text).id(id).hint_text(hint).margin(Margin::symmetric(6, 4));
    let response: Response = ui.add(edit.desired_width(width));
    if draft.refusal.is_some() {
        ui.painter().rect_stroke(response.rect, 5.0, (1.0, palette(ui).error), egui::StrokeKind::Inside);
    }
    if response.gained_focus() {
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        let [start, end] = [0, draft.text.chars().count()].map(egui::text::CCursor::new);
        state.cursor.set_char_range(Some(egui::text::CCursorRange::two(start, end)));
        state.store(ui.ctx(), id);
    }
    response
}

/// Why what was typed cannot be used.
pub(in crate::app) fn refusal(ui: &mut Ui, reason: &str) {
    ui.add(Label::new(RichText::new(reason).font(small_font()).color(palette(ui).error)).wrap());
}

fn float_refusal(field: &Response, reason: &str) {
    let frame = Frame::popup(&field.ctx.global_style());
    let popup = Popup::from_response(field).align(RectAlign::BOTTOM_END).frame(frame).interactable(false);
    popup.gap(2.0).width(220.0).show(|ui| refusal(ui, reason));
}

/// Text that was pasted into the view itself: not into a field, nor while a dialog is open.
pub(in crate::app) fn pasted(ui: &Ui) -> Option<String> {
    let text = |event: &Event| if let Event::Paste(text) = event { Some(text.clone()) } else { None };
    let is_for_the_view: bool = !ui.ctx().text_edit_focused() && !is_modal_open(ui.ctx());
    ui.input(|input| input.events.iter().find_map(text)).filter(|_| is_for_the_view)
}

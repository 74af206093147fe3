//! Who is labelling. A new name is either a correction or another person, and only the user knows which.

use egui::{Label, RichText, TextEdit, Ui};

use crate::app::context::ViewContext;
use crate::app::theme::{palette, small_font};
use crate::app::widgets::{field, note, primary};
use crate::base::units::counted;
use crate::label::{Annotator, Delivery, LabelBook};

#[derive(Default)]
pub(super) struct NameField {
    typed: String,
    /// Whether the typed name waits for the answer to what it means.
    is_asking: bool,
}

impl NameField {
    pub(super) fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, takes_focus: bool) {
        let book: &LabelBook = &context.session.document().labels;
        let user: Option<Annotator> = context.preferences.annotator_in(book);
        let id = egui::Id::unique("annotator");
        let is_typing: bool = ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id));
        if let Some(user) = user.as_ref().filter(|_| !is_typing && !self.is_asking) {
            self.typed.clone_from(&user.0);
        }
        let help = "Labels belong to this name. Type another to correct it, or to label as someone else";
        let edit =
            TextEdit::singleline(&mut self.typed).id(id).hint_text("Your name").margin(4).desired_width(f32::INFINITY);
        let response = field(ui, "Annotator", help, |ui| ui.add(edit)).accessible_name("Your name").on_hover_text(help);
        let new = Annotator(self.typed.trim().to_owned());
        let has_work = |name: &&Annotator| book.work_of(name).next().is_some();
        let is_own_or_new: bool = book.known_as(&new).is_none_or(|known| Some(known) == user.as_ref());
        let in_doubt =
            user.as_ref().filter(has_work).filter(|user| is_own_or_new && **user != new && !new.0.is_empty());
        self.is_asking = in_doubt.is_some() && (self.is_asking || response.lost_focus());
        if let Some(former) = in_doubt.filter(|_| self.is_asking) {
            self.ask(ui, context, former, new);
        } else if response.lost_focus() && !new.0.is_empty() {
            context.change(|workspace| workspace.preferences.annotator = Some(new));
        } else if user.is_none() {
            let text = RichText::new("Type your name and press Enter to start labelling.").font(small_font());
            ui.add(Label::new(text.color(palette(ui).accent)).wrap());
            if takes_focus && ui.memory(|memory| memory.focused().is_none()) && !response.lost_focus() {
                response.request_focus();
            }
        }
    }

    fn ask(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, former: &Annotator, new: Annotator) {
        let curves: String = counted(context.session.document().labels.work_of(former).count(), "curve");
        ui.add(Label::new(format!("\"{former}\" has labelled {curves}. Is \"{new}\" the same person?")).wrap());
        ui.horizontal(|ui| {
            let is_same: bool =
                ui.add(primary(ui, "Yes, rename")).on_hover_text("The labels go with the name").clicked();
            let other = ui.add_enabled(!new.is_spelling_of(former), egui::Button::new("No, someone else"));
            let is_other: bool = other.on_hover_text("Start with no labels. The others stay").clicked();
            self.is_asking = !is_same && !is_other;
            if is_same {
                let delivery = Delivery::handing_over(former, &new);
                context.change(|workspace| workspace.deliver(delivery));
            } else if is_other {
                context.change(|workspace| workspace.preferences.annotator = Some(new));
            }
        });
    }
}

/// Tells someone who has not begun whose labels are here, since blind labelling shows none of them.
pub(super) fn others(ui: &mut Ui, context: &ViewContext<'_>) {
    const MAX_NAMED: usize = 4;
    let book: &LabelBook = &context.session.document().labels;
    let annotators = book.annotators();
    if annotators.is_empty() || context.preferences.annotator_in(book).is_some_and(|user| annotators.contains(&user)) {
        return;
    }
    let with_count = |name: &&Annotator| format!("{name} ({})", counted(book.work_of(name).count(), "curve"));
    let mut names: Vec<String> = annotators.iter().take(MAX_NAMED).map(with_count).collect();
    names.extend((annotators.len() > MAX_NAMED).then(|| counted(annotators.len() - MAX_NAMED, "other")));
    note(ui, format!("This session holds labels by {}. Score uses them. Yours are kept apart.", names.join(", ")));
}

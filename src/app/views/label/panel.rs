//! Beside the plot: who is labelling, the guidelines, and the labels and notes of this curve.

use egui::{Align, Button, Key, KeyboardShortcut, Layout, Modifiers, RichText, ScrollArea, TextEdit, Ui};

use super::{LabelView, LabelledCurve, identity, queue_row};
use crate::app::context::{Action, Command, ViewContext};
use crate::app::widgets::{card, close_button, figure, heading_with, note, primary, toggle, warning};
use crate::base::units::{counted, format_percent};
use crate::label::{Author, Label, Origin};
use crate::session::{Freshness, Gesture};

impl LabelView {
    pub(super) fn panel(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
        if !self.is_reviewing {
            let takes_focus: bool = self.is_blind && !context.panels.is_presenting() && !context.is_touring;
            ui.vertical(|ui| self.name_field.show(ui, context, takes_focus));
            identity::others(ui, context);
        }
        card(ui, |ui| {
            ui.vertical(|ui| warnings(ui, context, labelled));
            ui.add_enabled_ui(labelled.is_editable(), |ui| self.this_curve(ui, context, labelled));
            let others = context.session.document().labels.all_on(labelled.open.fingerprint());
            for (author, work) in
                others.filter(|(author, _)| self.shows_others() && Some(*author) != labelled.author.as_ref())
            {
                if !work.note.is_empty() {
                    ui.add(egui::Label::new(format!("{author}: {}", work.note)).wrap());
                }
            }
        });
        card(ui, |ui| {
            if toggle(ui, self.is_blind, Command::ToggleBlind.title(), &Command::ToggleBlind.tooltip(ui.ctx()))
                .is_some()
            {
                context.act(Action::Command(Command::ToggleBlind));
            }
            match &labelled.comparison {
                Some(comparison) => self.comparison(ui, context, labelled, comparison),
                None if self.is_reviewing => drop(note(ui, "Detectors are hidden.")),
                None => drop(note(ui, "Detectors and other people's labels are hidden.")),
            }
        });
        self.guidelines(ui, context);
    }

    fn guidelines(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let mut text: String = context.session.document().labelling.guidelines.clone();
        let was_editing: bool = self.is_editing_guidelines;
        let verb: &str = match (was_editing, text.is_empty()) {
            (true, _) => "Close",
            (false, true) => "Write…",
            (false, false) => "Edit…",
        };
        let button = heading_with(ui, "Guidelines", |ui| ui.button(verb));
        self.is_editing_guidelines ^=
            button.on_hover_text("Say what counts as a knee in this set. It is saved in the session").clicked();
        if self.is_editing_guidelines {
            let edit = TextEdit::multiline(&mut text).hint_text("What counts as a knee in this set?").margin(4);
            let response = ui.add(edit.desired_width(f32::INFINITY)).accessible_name("Text of the guidelines");
            if !was_editing {
                response.request_focus();
            }
            if response.changed() {
                context.edit(Gesture::Ongoing("guidelines"), |document| document.labelling.guidelines = text);
            }
        } else if !text.is_empty() {
            ScrollArea::vertical()
                .id_salt("guidelines")
                .max_height(150.0)
                .show(ui, |ui| ui.add(egui::Label::new(text).wrap()));
        }
    }

    fn this_curve(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
        let (state, _) = queue_row::describe(ui, labelled.author.as_ref(), Some(&labelled.own));
        let knees: String = counted(labelled.own.labels.len(), "knee");
        ui.weak(if self.is_reviewing { "The verdict" } else { "Your labels" });
        figure(ui, &knees, &state.split(',').next().unwrap_or_default().to_lowercase(), &state);
        if labelled.own.labels.is_empty() {
            note(
                ui,
                "Click the curve at a knee, or drag along a smooth one. By keys: ← and →, then Space, or with Shift for a range.",
            );
        }
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let has_labels: bool = !labelled.own.labels.is_empty();
            let done: &str = if self.is_reviewing { "Resolve" } else { "Done and next" };
            ui.add_enabled_ui(has_labels, |ui| Command::Done.add(ui, context, primary(ui, done)));
            ui.add_enabled_ui(!has_labels, |ui| Command::NoKnees.button(ui, context));
            Command::Skip.button(ui, context);
        });
        self.note_field(ui, context, labelled);
        ui.spacing_mut().item_spacing.y = 1.0;
        for &label in &labelled.own.labels {
            ui.horizontal(|ui| self.label_row(ui, context, labelled, label));
        }
        let curve = labelled.open.fingerprint();
        if self.is_reviewing
            && context.session.document().labels.get(curve, Author::Review).is_some()
            && ui.button("Discard the verdict").on_hover_text("Let the votes decide again").clicked()
        {
            context.edit(Gesture::Single, move |document| {
                document.labels.retain(|other, author, _| other != curve || *author != Author::Review)
            });
        }
    }

    fn note_field(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
        let mut text: String = labelled.own.note.clone();
        let edit = TextEdit::multiline(&mut text).hint_text("Note on this curve");
        let edit = edit.return_key(KeyboardShortcut::new(Modifiers::SHIFT, Key::Enter)).desired_rows(1).margin(4);
        let response = ui.add(edit.desired_width(f32::INFINITY));
        let response = response
            .accessible_name("Note")
            .on_hover_text(format!("{}. Shift+Enter starts a new line", Command::EditNote.tooltip(ui.ctx())));
        if response.changed() {
            labelled.annotate(context, Gesture::Ongoing("note"), |annotation| annotation.note = text);
        }
        if response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter) && !input.modifiers.shift) {
            response.surrender_focus();
        }
        if std::mem::take(&mut self.wants_note) && !ui.input(|input| input.key_pressed(Key::Escape)) {
            response.request_focus();
        }
    }

    fn label_row(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>, label: Label) {
        let size: f64 = label.size;
        let text: String = match label.size_to {
            Some(_) => label.range().format(labelled.curve.unit()),
            None => format!("{}    {}", labelled.curve.unit().format(size), format_percent(labelled.point(size)[1])),
        };
        let button =
            Button::selectable(self.cursor_state.cursor.is_some_and(|at| label.range().ends().contains(&at)), text);
        if ui.add(button).on_hover_text(format!("Select this label, which was {}", label.history())).clicked() {
            self.go_to(labelled, size);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            if close_button(ui, "Remove this label") {
                labelled.annotate(context, Gesture::Single, move |annotation| annotation.remove(size));
            }
            let unsure = ui.add(Button::selectable(label.is_unsure, "?")).accessible_name("Unsure");
            if unsure.on_hover_text("Mark it as unsure, or as sure again. It still counts (U)").clicked() {
                labelled.annotate(context, Gesture::Single, move |annotation| annotation.toggle_unsure(size));
            }
            if label.origin != Origin::Placed {
                ui.label(RichText::new(label.origin.to_string().split(' ').next().unwrap_or_default()).small().weak());
            }
        });
    }
}

fn warnings(ui: &mut Ui, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
    let source = labelled.open.source;
    if !labelled.open.entry.is_complete {
        warning(ui, "This curve is not finished. It can be labelled once it is.");
    }
    if context.loader.freshness.get(&source.revision) == Some(&Freshness::Changed) {
        warning(ui, "The file has changed on disk. This is the curve as it was, and its labels belong to it.");
        let help = "Add the file as it is now. This curve and its labels stay";
        if ui.button("Read the new version").on_hover_text(help).clicked() {
            context.act(Action::ReadChangedFiles);
        }
    } else if context.session.regenerated(labelled.open).is_some() {
        warning(
            ui,
            "There are labels for a curve of this name with other points. They are kept, and are not applied to this one.",
        );
        let help = "Copy everyone's labels to the nearest sizes, on every curve that was regenerated. They count once they are checked";
        if ui.button("Carry them over").on_hover_text(help).clicked() {
            context.change(|workspace| {
                let news: String = workspace.session.carry_labels_over();
                workspace.notices.inform(news);
            });
        }
    }
}

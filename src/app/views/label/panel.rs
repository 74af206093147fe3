//! Beside the plot: who is labelling, the verdict on this curve, and the comparison with a detector.

use egui::{Align, Button, Key, Label, Layout, RichText, ScrollArea, TextEdit, Ui};

use super::{Comparison, LabelView, Sheet};
use crate::app::context::{Action, Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{choose, choose_among, close_button, facts, field, heading, note, primary, toggle};
use crate::base::units::{format_count, format_percent, format_score};
use crate::label::{Annotator, Origin};
use crate::session::{Freshness, Gesture};

impl LabelView {
    pub(super) fn panel(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            self.annotator(ui, context, sheet);
            warnings(ui, context, sheet);
            ui.separator();
            ui.add_enabled_ui(sheet.is_editable(), |ui| self.this_curve(ui, context, sheet));
            ui.separator();
            if toggle(ui, self.is_blind, Command::ToggleBlind.title(), &Command::ToggleBlind.tooltip(ui.ctx()))
                .is_some()
            {
                context.act(Action::Command(Command::ToggleBlind));
            }
            match &sheet.comparison {
                Some(comparison) => self.comparison(ui, context, sheet, comparison),
                None => drop(note(ui, "Detectors and other people's labels are hidden.")),
            }
        });
    }

    fn annotator(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
        let id = egui::Id::unique("annotator");
        if let Some(annotator) =
            sheet.annotator.filter(|_| !ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id)))
        {
            self.typed_name.clone_from(&annotator.0);
        }
        let help = "Labels belong to this name. Type another to label as someone else";
        let response = field(ui, "Annotator", help, |ui| {
            ui.add(
                TextEdit::singleline(&mut self.typed_name)
                    .id(id)
                    .hint_text("Your name")
                    .margin(4)
                    .desired_width(f32::INFINITY),
            )
        });
        let response = response.accessible_name("Your name").on_hover_text(help);
        if response.lost_focus() && !self.typed_name.trim().is_empty() {
            let annotator = Annotator(self.typed_name.trim().to_owned());
            context.change(|workspace| workspace.preferences.annotator = Some(annotator));
        } else if sheet.annotator.is_none() {
            ui.add(
                Label::new(
                    RichText::new("Type your name and press Enter to start labelling.")
                        .size(12.0)
                        .color(palette(ui).label),
                )
                .wrap(),
            );
            if self.is_blind
                && !context.panels.is_presenting()
                && ui.memory(|memory| memory.focused().is_none())
                && !response.lost_focus()
            {
                response.request_focus();
            }
        }
    }

    fn this_curve(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 5.0;
            let has_labels = !sheet.own.labels.is_empty();
            ui.add_enabled_ui(has_labels, |ui| Command::Done.add(ui, context, primary(ui, "Done and next")));
            ui.add_enabled_ui(!has_labels, |ui| Command::NoKnees.button(ui, context));
            Command::Skip.button(ui, context);
        });
        let mut text = sheet.own.note.clone();
        let response = ui.add(
            TextEdit::singleline(&mut text).hint_text("Note on this curve").margin(4).desired_width(f32::INFINITY),
        );
        let response = response.accessible_name("Note").on_hover_text(Command::EditNote.tooltip(ui.ctx()));
        if response.changed() {
            sheet.annotate(context, Gesture::Ongoing("note"), |annotation| annotation.note = text);
        }
        if std::mem::take(&mut self.wants_note) && !ui.input(|input| input.key_pressed(Key::Escape)) {
            response.request_focus();
        }
        ui.add_space(2.0);
        heading(ui, "Your labels");
        if sheet.own.labels.is_empty() {
            note(ui, "Click the curve at a knee. Or move the cursor with ← and →, and press Space.");
        }
        ui.spacing_mut().item_spacing.y = 1.0;
        for label in &sheet.own.labels {
            ui.horizontal(|ui| {
                let size = label.size;
                let text = format!("{}    {}", sheet.curve.unit().format(size), format_percent(sheet.point(size)[1]));
                if ui
                    .add(Button::selectable(self.cursor_state.cursor == Some(size), text))
                    .on_hover_text(format!("Select this label, which was {}", label.origin))
                    .clicked()
                {
                    self.go_to(sheet, size);
                }
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    if close_button(ui, "Remove this label") {
                        sheet.annotate(context, Gesture::Single, move |annotation| annotation.remove(size));
                    }
                    if label.origin != Origin::Placed {
                        ui.label(
                            RichText::new(label.origin.to_string().split(' ').next().unwrap_or_default())
                                .small()
                                .weak(),
                        );
                    }
                });
            });
        }
    }

    fn comparison(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, sheet: &Sheet<'_>, comparison: &Comparison) {
        let mut method = comparison.method;
        if choose(ui, "Detector", &mut method) {
            self.method = Some(method);
        }
        let document = context.session.document();
        let choices = vec![
            (false, "Your labels".to_owned(), ""),
            (true, document.truth.title(), "The ground truth of the Score view"),
        ];
        choose_among(
            ui,
            "Judged by",
            "The labels that the detector is scored against here",
            &mut self.uses_truth,
            choices,
        );
        let confusion = comparison.matching.confusion();
        let colours = palette(ui);
        egui::Grid::new("confusion").min_col_width(78.0).min_row_height(18.0).show(ui, |ui| {
            let count = |count: usize, noun: &str, colour| {
                RichText::new(format!("{} {noun}", format_count(count as f64))).color(colour)
            };
            let rows = [
                [RichText::new(""), RichText::new("Labelled").weak(), RichText::new("Not labelled").weak()],
                [
                    RichText::new("Knee").weak(),
                    count(confusion.hits, "hit", colours.good),
                    count(confusion.false_alarms, "false", colours.error),
                ],
                [
                    RichText::new("No knee").weak(),
                    count(confusion.misses, "missed", colours.warning),
                    count(confusion.others, "other", colours.text),
                ],
            ];
            for row in rows {
                row.into_iter().for_each(|cell| drop(ui.label(cell)));
                ui.end_row();
            }
        });
        heading(ui, &format!("MCC {}", format_score(confusion.mcc())));
        facts(
            ui,
            [("Precision", confusion.precision()), ("Recall", confusion.recall()), ("F1", confusion.f1())]
                .map(|(name, score)| (name, format_score(score))),
        );
        ui.add_enabled_ui(sheet.is_editable() && !comparison.knees.knees.is_empty(), |ui| {
            Command::AcceptKnees.button(ui, context)
        });
        for (name, annotation) in document
            .labels
            .annotations(sheet.open.entry.data.fingerprint)
            .filter(|(name, annotation)| Some(*name) != sheet.annotator && !annotation.note.is_empty())
        {
            note(ui, format!("{name}: {}", annotation.note));
        }
    }
}

fn warnings(ui: &mut Ui, context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
    let warn = |ui: &mut Ui, text: &str| {
        drop(ui.add(Label::new(RichText::new(format!("⚠ {text}")).size(12.0).color(palette(ui).warning)).wrap()))
    };
    let source = sheet.open.source;
    let fingerprint = sheet.open.entry.data.fingerprint;
    let book = &context.session.document().labels;
    if !sheet.open.entry.is_complete {
        warn(ui, "This curve is not finished. It can be labelled once it is.");
    }
    if context.loader.freshness.get(&source.revision) == Some(&Freshness::Changed) {
        warn(ui, "The file has changed on disk. This is the curve as it was, and its labels belong to it.");
        if ui
            .button("Read the new version")
            .on_hover_text("Add the file as it is now. This curve and its labels stay")
            .clicked()
        {
            context.act(Action::ReadAs(source.id, Box::new(source.settings.clone())));
        }
    } else if book.annotations(fingerprint).next().is_none()
        && book.of_other_content(fingerprint, &sheet.open.title()).is_some()
    {
        warn(
            ui,
            "There are labels for a curve of this name with other points. They are kept, and are not applied to this one.",
        );
    }
}

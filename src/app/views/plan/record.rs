//! Asking for the next result, and the table of those so far.

use egui::{Align, Event, Key, Layout, TextEdit, Ui};

use super::form::{number, typed_number};
use super::{Drawn, PlanView};
use crate::app::context::{Action, Command, ViewContext, Workspace};
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Table, heading, note, primary, title};
use crate::base::error::Result;
use crate::base::units::{counted, format_significant};
use crate::plan::{Factor, MAX_RESULTS, Outcome, PlanSetup, ResultsFile};
use crate::session::Gesture;

impl PlanView {
    pub(super) fn next_experiment(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, drawn: &Drawn) {
        let setup: &PlanSetup = &context.session.document().plan;
        let done = setup.results.len();
        let next = drawn.picture.next.as_ref().filter(|values| values.len() == setup.factors.len());
        ui.horizontal(|ui| {
            let Some(values) = next.filter(|_| done < setup.budget) else {
                match (&drawn.picture.conclusion, done < setup.budget) {
                    (None, _) => {
                        let starts: usize = drawn.starting_points;
                        title(
                            ui,
                            &format!("The budget is below the {starts} starting points. Raise it to get an estimate"),
                        );
                    }
                    (Some(_), true) => drop(title(ui, "Every setting has been measured")),
                    (Some(_), false) => {
                        title(ui, &format!("After {}", counted(done, "experiment")));
                        let more = ui.add_enabled(done < MAX_RESULTS, egui::Button::new("Plan 5 more"));
                        if more.on_hover_text("Raise the budget, for a closer estimate").clicked() {
                            context.edit(Gesture::Single, move |document| {
                                document.plan.budget = MAX_RESULTS.min(done + 5)
                            });
                        }
                    }
                }
                return;
            };
            ui.weak(format!("Experiment {} of {}", done + 1, setup.budget));
            title(ui, &format!("Run {}", Factor::settings(&setup.factors, values)));
            let id = egui::Id::unique("result");
            // While the field is empty, Undo and Redo are meant for the recorded results and not for its text.
            if self.typed.is_empty() && ui.memory(|memory| memory.has_focus(id)) {
                for command in [Command::Redo, Command::Undo] {
                    let is_pressed =
                        ui.input_mut(|input| command.shortcuts().iter().any(|keys| input.consume_shortcut(keys)));
                    context.actions.extend(is_pressed.then_some(Action::Command(command)));
                }
            }
            let field = ui.add(
                TextEdit::singleline(&mut self.typed)
                    .id(id)
                    .hint_text(&setup.response)
                    .background_color(palette(ui).control)
                    .margin(4)
                    .desired_width(110.0),
            );
            let field = field.accessible_name("Result").on_hover_text("Type what you measured, and press Enter");
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if ui
                .add(primary(ui, "Record"))
                .on_hover_text("Add this result, and get the next experiment (Enter)")
                .clicked()
                || is_entered
            {
                field.request_focus();
                match typed_number(&self.typed).filter(|_| self.drawn.progress().is_none()) {
                    Some(response) => {
                        let outcome = Outcome { values: values.clone(), response };
                        context.edit(Gesture::Single, |document| document.plan.results.push(outcome));
                        self.typed.clear();
                    }
                    None => context.tell("Type the result as a number with no thousands separator, such as 1250.5"),
                }
            }
        });
    }

    pub(super) fn results(
        &mut self,
        ui: &mut Ui,
        context: &mut ViewContext<'_>,
        setup: &mut PlanSetup,
        drawn: Option<&Drawn>,
    ) {
        let pasted: Option<String> = ui.input(|input| {
            input.events.iter().find_map(|event| if let Event::Paste(text) = event { Some(text.clone()) } else { None })
        });
        if let Some(text) = pasted.filter(|_| !ui.ctx().text_edit_focused()) {
            add_results(context, move |factors| ResultsFile::parse(&text, factors));
        }
        self.selected.take_if(|row| *row >= setup.results.len());
        ui.horizontal(|ui| {
            heading(ui, "Results");
            if let Some(row) = self.selected {
                let Outcome { values, response } = &mut setup.results[row];
                for (value, index) in values.iter_mut().chain([response]).zip(1..) {
                    number(ui, value, &format!("Corrected value {index}"), "Click and type to correct it");
                }
                if ui.button("Delete").on_hover_text("Remove this result").clicked() {
                    setup.results.remove(row);
                    self.selected = None;
                }
            } else {
                note(ui, "Click a row to correct it. Ctrl+V pastes rows from a spreadsheet.");
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                Command::ExportResults.add(ui, context, egui::Button::new("Export…"));
                Command::ImportResults.add(ui, context, egui::Button::new("Import…"));
                if ui
                    .add_enabled(!setup.results.is_empty(), egui::Button::new("Clear"))
                    .on_hover_text("Remove every result. Undo brings them back")
                    .clicked()
                {
                    setup.results.clear();
                }
            });
        });
        let mut columns: Vec<Column<'_>> = vec![Column::text("Run", "The latest is first", 0.4)];
        columns.extend(
            setup
                .columns()
                .into_iter()
                .map(|name| Column::number(name, "Repeats of a point are averaged"))
                .chain([Column::text("", "", 1.2)]),
        );
        let warning = palette(ui).warning;
        let last = setup.results.len().saturating_sub(1);
        let clicked: Option<usize> = Table {
            name: "plan results",
            columns: &columns,
            rows: setup.results.len(),
            selected: self.selected.map(|row| last - row),
            sort: None,
        }
        .show(ui, |place| {
            let row = last - place;
            let numbers = setup.results[row]
                .values
                .iter()
                .chain([&setup.results[row].response])
                .map(|&value| format_significant(value, 6));
            let remark: Option<Cell> = drawn
                .filter(|drawn| drawn.left_out.contains(&row))
                .map(|_| Cell::coloured("Out of range, and left out", warning));
            std::iter::once((row + 1).to_string()).chain(numbers).map(Cell::from).chain(remark).collect()
        })
        .map(|place| last - place);
        self.selected = if clicked.is_some() && clicked == self.selected { None } else { clicked.or(self.selected) };
    }
}

/// Adds the results that `read` finds for the plan's inputs.
pub(super) fn add_results(
    context: &mut ViewContext<'_>,
    read: impl FnOnce(&[Factor]) -> Result<ResultsFile> + Send + 'static,
) {
    let factors = context.session.document().plan.factors.clone();
    let work = move |_: &_| Ok((read(&factors)?, factors));
    context.start("Reading results", work, |Workspace { session, notices, .. }, (file, factors)| {
        let ResultsFile { outcomes, warning, .. } = file;
        let plan = &session.document().plan;
        if plan.factors != factors {
            return notices.error("The plan's inputs changed while these results were read, so none were added");
        }
        if plan.results.len() + outcomes.len() > MAX_RESULTS {
            return notices.error(format!("A plan holds {MAX_RESULTS} results at most, so none were added"));
        }
        warning.into_iter().for_each(|warning| notices.warn(format!("In these results, {warning}")));
        notices.inform(format!("Added {}", counted(outcomes.len(), "result")));
        session.edit(Gesture::Single, |document| document.plan.results.extend(outcomes));
    });
}

//! Asking for the next result, and the table of those so far.

use egui::{Key, TextEdit, Ui};
use lucide_icons::Icon;

use super::form::number;
use super::{Drawn, PlanView};
use crate::app::context::{Action, Command, ViewContext, Workspace};
use crate::app::theme::palette;
use crate::app::widgets::{
    Cell, Column, Contents, Drawer, Table, command_icon, figure, heading_with, icon_button, note, pasted, primary,
    read_number, refusal, titled_card, warning,
};
use crate::base::error::Result;
use crate::base::units::{counted, format_significant};
use crate::plan::{Factor, MAX_RESULTS, Outcome, PlanSetup, ResultsFile};
use crate::session::Gesture;

impl PlanView {
    pub(super) fn next_experiment(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, drawn: &Drawn) {
        let setup: &PlanSetup = &context.session.document().plan;
        let done = setup.results.len();
        let next = drawn.picture.next.as_ref().filter(|values| values.len() == setup.factors.len());
        match next.filter(|_| done < setup.budget) {
            Some(values) => titled_card(ui, &format!("Experiment {} of {}", done + 1, setup.budget), |ui| {
                let settings: String = Factor::settings(&setup.factors, values);
                figure(ui, &settings.replace(" = ", "\u{a0}=\u{a0}"), "", &format!("Run {settings}"));
                self.result_field(ui, context, values);
                if let Some(reason) = &self.refusal {
                    refusal(ui, reason);
                }
            }),
            None if drawn.picture.conclusion.is_none() => _ = ui.label("There is no estimate yet"),
            None if done < setup.budget => _ = ui.label("Every setting has been measured"),
            None => {
                let title = format!("After {}", counted(done, "experiment"));
                let more =
                    heading_with(ui, &title, |ui| ui.add_enabled(done < MAX_RESULTS, egui::Button::new("Plan 5 more")));
                if more.on_hover_text("Raise the budget, for a closer estimate").clicked() {
                    context.edit(Gesture::Single, move |document| document.plan.budget = MAX_RESULTS.min(done + 5));
                }
            }
        }
        if self.drawn.progress().is_none() {
            offer_enough_budget(ui, context, drawn);
        }
    }

    fn result_field(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, values: &[f64]) {
        let setup: &PlanSetup = &context.session.document().plan;
        ui.horizontal(|ui| {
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
                    .margin(4)
                    .desired_width(ui.available_width() - 72.0),
            );
            let field = field.accessible_name("Result").on_hover_text("Type what you measured, and press Enter");
            self.refusal.take_if(|_| field.changed());
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if ui
                .add(primary(ui, "Record"))
                .on_hover_text("Add this result, and get the next experiment (Enter)")
                .clicked()
                || is_entered
            {
                field.request_focus();
                match read_number(&self.typed, false) {
                    Ok(_) if self.drawn.progress().is_some() => {
                        context.tell("The next experiment is still being chosen. Record it in a moment")
                    }
                    Ok(response) => {
                        let outcome = Outcome { values: values.to_vec(), response };
                        context.edit(Gesture::Single, |document| document.plan.results.push(outcome));
                        self.typed.clear();
                    }
                    Err(reason) => self.refusal = Some(reason),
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
        if let Some(text) = pasted(ui) {
            add_results(context, move |factors| ResultsFile::parse(&text, factors));
        }
        self.selected.take_if(|row| *row >= setup.results.len());
        Drawer::new(ui, "plan results", true).show(
            ui,
            context.panels,
            Contents::Rows(setup.results.len()),
            |ui, drawer| {
                let help = "Click a row to correct it. Rows can be pasted from a spreadsheet";
                drawer.heading(ui, ("Results", help), |ui| self.result_tools(ui, context, setup));
                if drawer.is_open() {
                    self.result_table(ui, setup, drawn);
                }
            },
        );
    }

    /// From right to left.
    fn result_tools(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, setup: &mut PlanSetup) {
        let help = "Remove every result. Undo brings them back";
        if ui
            .add_enabled_ui(!setup.results.is_empty(), |ui| icon_button(ui, Icon::Trash2, "Clear", help))
            .inner
            .clicked()
        {
            context.tell(format!("Removed {}. Undo brings them back", counted(setup.results.len(), "result")));
            setup.results.clear();
            self.selected = None;
        }
        command_icon(ui, context, Command::ImportResults, Icon::Import);
        let Some(row) = self.selected else { return };
        let is_deleted: bool = ui.button("Delete").on_hover_text("Remove this result").clicked();
        let names: Vec<String> = setup.columns().into_iter().map(str::to_owned).collect();
        let Outcome { values, response } = &mut setup.results[row];
        let cells: Vec<&mut f64> = values.iter_mut().chain([response]).collect();
        for (index, (value, name)) in cells.into_iter().zip(names).enumerate().rev() {
            number(ui, value, &format!("Corrected value {}", index + 1), "Click and type to correct it");
            note(ui, name.chars().take(12).collect::<String>());
        }
        if is_deleted {
            setup.results.remove(row);
            self.selected = None;
        }
    }

    fn result_table(&mut self, ui: &mut Ui, setup: &PlanSetup, drawn: Option<&Drawn>) {
        let mut columns: Vec<Column<'_>> = vec![Column::text("Run", "The latest is first", 0.4)];
        columns.extend(
            setup
                .columns()
                .into_iter()
                .map(|name| Column::number(name, "Repeats of a point are averaged"))
                .chain([Column::text("", "", 1.2)]),
        );
        let caution = palette(ui).warning;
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
                .map(|_| Cell::coloured("Out of range, and left out", caution));
            std::iter::once((row + 1).to_string()).chain(numbers).map(Cell::from).chain(remark).collect()
        })
        .map(|place| last - place);
        self.selected = if clicked.is_some() && clicked == self.selected { None } else { clicked.or(self.selected) };
    }
}

/// There is no estimate until every starting point is measured, so a budget that ends sooner buys no answer.
fn offer_enough_budget(ui: &mut Ui, context: &mut ViewContext<'_>, drawn: &Drawn) {
    let setup: &PlanSetup = &context.session.document().plan;
    let needed: usize = MAX_RESULTS.min(setup.results.len() + drawn.open_starts);
    if drawn.open_starts == 0 || needed <= setup.budget {
        return;
    }
    let more: String = counted(drawn.open_starts, "more experiment");
    warning(ui, &format!("An estimate needs {more}, at the ends and the middle of the ranges."));
    if ui.button(format!("Raise the budget to {needed}")).on_hover_text("The least that gives an answer").clicked() {
        context.edit(Gesture::Single, move |document| document.plan.budget = needed);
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
            return notices.refuse("The plan's inputs changed while these results were read, so none were added");
        }
        if plan.results.len() + outcomes.len() > MAX_RESULTS {
            return notices.refuse(format!("A plan holds {MAX_RESULTS} results at most, so none were added"));
        }
        warning.into_iter().for_each(|warning| notices.warn(format!("In these results, {warning}")));
        notices.inform(format!("Added {}", counted(outcomes.len(), "result")));
        session.edit(Gesture::Single, |document| document.plan.results.extend(outcomes));
    });
}

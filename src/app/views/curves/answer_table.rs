//! The answers of all the plotted curves, side by side.

use egui::Ui;

use super::answers::{self, Answer, lru_beside};
use super::plotted::Plotted;
use crate::app::context::{Action, ViewContext};
use crate::app::widgets::{Cell, Column, Table};

pub(super) fn has_rows(answers: &[Answer<'_>]) -> bool {
    answers.len() > 1 && !answers::columns(answers).is_empty()
}

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>, answers: &[Answer<'_>]) {
    let shown = answers::columns(answers);
    let mut columns = vec![Column::name("Curve", "Click one to ask about it", 2.8)];
    columns.extend(shown.iter().map(|&(_, title, help)| Column::number(title, help)));
    let selected = answers.iter().position(|answer| answer.line.is_selected);
    let table = Table { name: "answers", columns: &columns, rows: answers.len(), selected, sort: None };
    let clicked = table.without_scrolling_to_selection(ui).show(ui, |row| {
        let answer = &answers[row];
        let cells = answer.cells(lru_beside(answers, answer));
        let name = Cell::of_series(plotted.name(answer.line), answer.line.sample());
        std::iter::once(name).chain(shown.iter().map(|&(index, ..)| cells[index].clone().into())).collect()
    });
    context.actions.extend(clicked.map(|row| Action::Select(answers[row].line.open.id())));
}

//! Finds any command by a few of its letters.

use egui::{Context, Key, Modifiers, TextEdit, vec2};

use super::modal;
use crate::app::context::{Action, Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Table};

#[derive(Default)]
pub(in crate::app) struct Palette {
    query: String,
    row: usize,
}

/// Lower is better: the title's start, its words, its letters in order, then the words of the help.
fn rank(command: Command, query: &str) -> Option<u8> {
    let title = command.title().to_lowercase();
    let help = command.help().to_lowercase();
    let has_words = |text: &str| query.split_whitespace().all(|word| text.contains(word));
    let mut letters = title.chars();
    let tests: [bool; 4] = [
        title.starts_with(query),
        has_words(&title),
        query.chars().all(|wanted| letters.any(|letter| letter == wanted)),
        has_words(&format!("{title} {help}")),
    ];
    (0..).zip(tests).find_map(|(rank, passes)| passes.then_some(rank))
}

impl Palette {
    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
        modal(egui_ctx, "Find a command", 760.0, |ui| {
            let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
                .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
            let field = ui.add(
                TextEdit::singleline(&mut self.query)
                    .hint_text("Type a few letters")
                    .margin(6)
                    .desired_width(f32::INFINITY),
            );
            field.request_focus();
            let query = self.query.trim().to_lowercase();
            let offered =
                Command::all().filter(|&command| command != Command::ShowPalette && command.is_enabled(context));
            let mut found: Vec<(u8, Command)> =
                offered.filter_map(|command| Some((rank(command, &query)?, command))).collect();
            found.sort_by_key(|&(rank, _)| rank);
            let row = if field.accessible_name("Command").changed() { 0 } else { self.row };
            self.row = (row + usize::from(down)).saturating_sub(usize::from(up)).min(found.len().saturating_sub(1));
            if found.is_empty() {
                crate::app::widgets::note(ui, "No command of this view matches.");
            }
            let columns = [
                Column::text("Command", "Those that work in this view", 1.9),
                Column::text("What it does", "The search covers this too", 4.0),
                Column::number("Keys", "The quicker way"),
            ];
            let table =
                Table { name: "commands", columns: &columns, rows: found.len(), selected: Some(self.row), sort: None };
            let weak = palette(ui).weak;
            let cells = |row: usize| {
                let command = found[row].1;
                vec![
                    command.title().to_owned().into(),
                    Cell::coloured(command.help(), weak),
                    command.keys(egui_ctx).unwrap_or_default().into(),
                ]
            };
            let clicked: Option<usize> =
                ui.allocate_ui(vec2(ui.available_width(), 300.0), |ui| table.show_in_order(ui, cells)).inner;
            let chosen: Option<&(u8, Command)> = clicked.or(enter.then_some(self.row)).and_then(|row| found.get(row));
            context.actions.extend(chosen.map(|&(_, command)| Action::Command(command)));
            chosen.is_none()
        })
    }
}

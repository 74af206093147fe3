//! The blocks that miss most, each leading to its own profile.

use egui::Ui;

use super::{MemoryView, Outlook};
use crate::app::widgets::{Cell, Column, Sort, Table, heading, note};
use crate::base::units::format_count;

impl MemoryView {
    pub(super) fn blocks(&mut self, ui: &mut Ui, outlook: &Outlook) {
        let machine = &outlook.question.setup.machines[outlook.question.machine];
        ui.horizontal(|ui| {
            heading(ui, &format!("Blocks that miss most on {}", machine.name));
            note(ui, "Click one for its own profile.");
        });
        let titles: Vec<String> =
            (0..machine.levels.len()).map(|level| format!("{} misses", machine.level_name(level))).collect();
        let mut columns: Vec<Column<'_>> = vec![
            Column::text("Block", "Its label. For an address, addr2line gives the source line", 1.4),
            Column::number("Executions", "How often it runs"),
            Column::number("References", "Its loads and stores"),
        ];
        columns.extend(titles.iter().map(|title| Column::number(title, "By the model")));
        let block = |row: usize| &outlook.program().blocks[outlook.blocks[row].0];
        let number = |row: usize, column: usize| match column {
            1 => block(row).executions,
            2 => block(row).references,
            _ => outlook.blocks[row].1[column - 3],
        };
        self.sort.take_if(|sort| sort.column >= columns.len());
        let sort = self.sort.get_or_insert(Sort { column: 3, is_descending: true });
        let order: Vec<usize> = sort.order(outlook.blocks.len(), |row| &block(row).name, number);
        let selected: Option<usize> = order.iter().position(|&row| Some(&block(row).name) == self.block.as_ref());
        let table = Table { name: "memory blocks", columns: &columns, rows: order.len(), selected, sort: Some(sort) };
        let clicked: Option<usize> = table.show(ui, |place| {
            let numbers = (1..columns.len()).map(|column| format_count(number(order[place], column).round()));
            std::iter::once(block(order[place]).name.clone()).chain(numbers).map(Cell::from).collect()
        });
        if let Some(place) = clicked {
            self.block = (clicked != selected).then(|| block(order[place]).name.clone());
        }
    }
}

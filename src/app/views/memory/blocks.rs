//! The blocks that miss most, each leading to its own profile.

use egui::Ui;

use super::{MemoryView, Outlook};
use crate::app::context::ViewContext;
use crate::app::widgets::{Cell, Column, Contents, Drawer, Table, note};
use crate::base::units::format_count;

impl MemoryView {
    pub(super) fn block_drawer(&mut self, ui: &mut Ui, context: &ViewContext<'_>, outlook: &Outlook) {
        let is_simulated: bool = outlook.forecasts[outlook.question.machine].simulated.is_some();
        let method: &str = if is_simulated { "Simulated" } else { "By the model" };
        let title = format!("Blocks that miss most on {}", outlook.machine_title(outlook.question.machine));
        let program = &outlook.question.setup.program;
        let lacks_names: bool = program.file.is_some() && program.executable.is_none();
        let hint: &str = if lacks_names { ". For source lines, give your binary under Names from" } else { "" };
        Drawer::new(ui, "memory blocks", true).show(
            ui,
            context.panels,
            Contents::Rows(outlook.blocks.len()),
            |ui, drawer| {
                drawer.heading(ui, (&title, "Click one for its own profile"), |ui| {
                    _ = note(ui, format!("{method}{hint}"))
                });
                if drawer.is_open() {
                    self.blocks(ui, outlook, method);
                }
            },
        );
    }

    fn blocks(&mut self, ui: &mut Ui, outlook: &Outlook, method: &str) {
        let machine = &outlook.question.setup.machines[outlook.question.machine];
        let titles: Vec<String> =
            (0..machine.levels.len()).map(|level| format!("{} misses", machine.level_name(level))).collect();
        let mut columns: Vec<Column<'_>> = vec![
            Column::name(
                "Block",
                "The function and line where it starts. An address stands for code with no name, such as a library's",
                2.2,
            ),
            Column::number("Executions", "How often it runs"),
            Column::number("References", "Its loads and stores"),
        ];
        columns.extend(titles.iter().map(|title| Column::number(title, method)));
        // It stays while a simulation is awaited, so that the table keeps its order and its widths.
        columns.push(Column::number("L1, model", "What the paper's model gives"));
        let block = |row: usize| &outlook.program().blocks[outlook.blocks[row].block];
        let rows: usize = outlook.blocks.len();
        let selected: Option<usize> = (0..rows).find(|&row| Some(&block(row).name) == self.block.as_ref());
        let clicked = Table { name: "memory blocks", columns: &columns, rows, selected, sort: None }.show(ui, |row| {
            let misses = &outlook.blocks[row];
            let counts = [block(row).executions, block(row).references].into_iter();
            let counts = counts.chain(misses.best_known().to_vec()).chain([misses.modelled[0]]);
            let counts = counts.map(|count| format_count(count.round()));
            std::iter::once(block(row).title()).chain(counts).map(Cell::from).collect()
        });
        if let Some(row) = clicked {
            self.block = (clicked != selected).then(|| block(row).name.clone());
        }
    }
}

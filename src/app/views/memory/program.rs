//! The controls of the program: its files, the input to predict for, and the method.

use std::path::PathBuf;

use egui::{Align, Button, Layout, Ui};

use super::Outlook;
use crate::app::context::{Command, ViewContext};
use crate::app::widgets::{Number, choose, choose_among, close_button, field, fold, heading, note, primary};
use crate::base::input::file_name;
use crate::base::named::Named;
use crate::base::units::format_count;
use crate::memory::{Larger, MemorySetup, Operation, ProgramSetup, RECORDING_COMMAND, Work};

pub(super) fn choice(ui: &mut Ui, context: &mut ViewContext<'_>, setup: &mut MemorySetup, outlook: Option<&Outlook>) {
    ui.horizontal(|ui| {
        heading(ui, "Program");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            Command::OpenProgram.add(ui, context, Button::new("Open…"));
            ui.menu_button("Record…", |ui| ui.vertical(recording))
                .response
                .on_hover_text("How to trace a program of your own");
            if setup.program.file.is_some() && close_button(ui, "Go back to the built-in example") {
                setup.program = ProgramSetup::default();
                setup.work = Work::default();
            }
        });
    });
    let Some(program) = outlook.map(Outlook::program) else {
        // This line stands in for the counts while profiling, so that the controls below neither jump nor lose focus.
        note(ui, setup.program.name());
        return of_trace(ui, context, &mut setup.program);
    };
    let counts = [(program.references, "references"), (program.instructions, "instructions")];
    let counts: Vec<String> =
        counts.iter().filter_map(|(count, noun)| Some(format!("{} {noun}", format_count((*count)?.round())))).collect();
    note(ui, if counts.is_empty() { "A reuse profile".to_owned() } else { counts.join(", ") });
    if outlook.is_some_and(|outlook| outlook.analysed().is_trace) {
        return of_trace(ui, context, &mut setup.program);
    }
    let lines = (0..=12).map(|power: u32| (Some(1 << power), format!("{}-byte lines", 1 << power), ""));
    let choices = std::iter::once((None, "Not stated".to_owned(), "")).chain(lines).collect();
    choose_among(ui, "Granularity", "What the profile's distances count", &mut setup.program.profile_line, choices);
    let references: f64 = count(
        ui,
        "References",
        "The 8-byte accesses that the profile stands for",
        setup.work.references.or(program.references).unwrap_or(0.0),
    );
    setup.work.references = Some(references).filter(|&count| count > 0.0 && Some(count) != program.references);
}

fn recording(ui: &mut Ui) {
    let command: String = format!("{RECORDING_COMMAND} ./program");
    ui.set_width(420.0);
    ui.spacing_mut().button_padding.x = 8.0;
    ui.label("Build your program with -g, run it on a small input like this, and open trace.txt:");
    ui.add(egui::Label::new(egui::RichText::new(&command).monospace()).wrap());
    note(ui, "A trace takes about 70 bytes for each load or store.");
    if ui.add(primary(ui, "Copy the command")).on_hover_text("Put it on the clipboard").clicked() {
        ui.ctx().copy_text(command);
    }
}

fn of_trace(ui: &mut Ui, context: &mut ViewContext<'_>, program: &mut ProgramSetup) {
    if program.file.is_some() {
        file(ui, context, "Names from", Command::ChooseExecutable, &mut program.executable);
    }
    choose(ui, "Input", &mut program.larger);
    if program.larger == Larger::Fitted {
        file(ui, context, "Smaller trace", Command::ChooseSmaller, &mut program.smaller);
        for (size, name) in program.input_sizes.iter_mut().zip(["Its input", "Traced input", "Estimate for"]) {
            let help =
                "The size of the program's input, in any unit: for the smaller trace, the main one, and the estimate";
            field(ui, name, help, |ui| {
                Number::new(&format!("{name} size"), help).range(1e-3..=1e15).digits(9).show(ui, size)
            });
        }
    }
    if program.larger != Larger::AsTraced {
        file(ui, context, "Block counts", Command::ChooseCounts, &mut program.counts);
    }
    match (program.larger, &program.counts, &program.smaller) {
        (Larger::Reweighted, None, _) => drop(note(
            ui,
            "Choose a counts-only trace of the larger run, or a table of counts or branch probabilities.",
        )),
        (Larger::Fitted, _, None) => {
            drop(note(ui, "Choose a trace of the same binary on a smaller input. Block counts are optional."))
        }
        (Larger::Fitted, ..) if !program.has_rising_sizes() => {
            drop(note(ui, "There is no estimate until the three sizes rise."))
        }
        _ => {}
    }
}

fn file(ui: &mut Ui, context: &mut ViewContext<'_>, label: &str, command: Command, path: &mut Option<PathBuf>) {
    field(ui, label, command.help(), |ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            path.take_if(|_| close_button(ui, "Do without this file"));
            let button = Button::new(path.as_deref().map_or_else(|| "Choose…".to_owned(), file_name)).truncate();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                command.add(ui, context, button).accessible_name(command.title())
            });
        });
    });
}

fn count(ui: &mut Ui, label: &str, help: &str, mut value: f64) -> f64 {
    let name = format!("{label} count");
    field(ui, label, help, |ui| Number::new(&name, help).range(0.0..=1e18).speed(0.0).whole(true).show(ui, &mut value));
    value
}

pub(super) fn method(ui: &mut Ui, setup: &mut MemorySetup, outlook: Option<&Outlook>) {
    fold(ui, "Operation counts", "What the program computes, if you know", |ui| operations(ui, &mut setup.work));
    fold(ui, "Method", "Sampling, and the equations as printed", |ui| {
        choose(ui, "Hit rates", &mut setup.equations);
        if outlook.is_none_or(|outlook| outlook.analysed().is_trace) {
            choose(ui, "Blocks by", &mut setup.program.weights);
            let rates = [(1.0, "Every execution"), (0.1, "10% of executions"), (0.01, "1% of executions")];
            let rates = rates.map(|(rate, title)| (rate, title.to_owned(), ""));
            choose_among(
                ui,
                "Profile",
                "The paper samples 1%. That is no faster here, but shows its error",
                &mut setup.program.sample_rate,
                rates.into(),
            );
        }
    });
}

fn operations(ui: &mut Ui, work: &mut Work) {
    note(ui, "While these are all 0, each instruction of the trace costs what Processor says.");
    let counts = Operation::ALL
        .iter()
        .map(|&kind| (kind, count(ui, kind.title(), kind.help(), work.operations.get(&kind).copied().unwrap_or(0.0))));
    work.operations = counts.filter(|&(_, count)| count > 0.0).collect();
}

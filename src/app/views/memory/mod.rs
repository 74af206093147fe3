//! The Memory view: a program's reuse profile, and how it would run on one machine or two.

mod blocks;
mod cards;
mod exports;
mod machine;
mod outlook;
mod program;

use std::sync::Arc;

use egui::{Align, CentralPanel, Label, Layout, RichText, ScrollArea, Ui};
use outlook::{Outlook, Question};

use crate::app::context::{Action, Command, Derived, Handover, Jobs, MemoryCommand, PathKind, View, ViewContext};
use crate::app::theme::{canvas_frame, palette};
use crate::app::widgets::{Sort, diagram_plot, empty_state, legend, primary, progress_bar, segmented, title};
use crate::base::error::{Result, advice};
use crate::base::progress::Progress;
use crate::figure::{Figure, memory_figure};
use crate::memory::{Analysed, Geometry, Larger, Machine, MemorySetup, ProgramSetup, Simulated, Work, this_machine};
use crate::session::{Gesture, MemoryPage, ViewState};

/// The files, and how many times the user has asked to read them again.
type Reading = (ProgramSetup, u32);
/// The caches of each machine.
type Hierarchies = Vec<Vec<Geometry>>;

#[derive(Default)]
pub(in crate::app) struct MemoryView {
    analysed: Derived<(Reading, Vec<u64>), Arc<Analysed>>,
    simulated: Derived<(Reading, Hierarchies), Vec<Simulated>>,
    outlook: Derived<Question, Arc<Outlook>>,
    host: Derived<(), Option<Machine>>,
    rereads: u32,
    /// The machine and the level that the controls are for.
    machine: usize,
    level: usize,
    /// The name of the block whose profile is shown.
    block: Option<String>,
    sort: Option<Sort>,
}

impl MemoryView {
    fn reread(&mut self) {
        self.rereads += 1;
        self.block = None;
    }

    fn outlook(&self) -> Option<Arc<Outlook>> {
        self.analysed.value().and(self.outlook.value().cloned())
    }

    /// Keeps the prediction up to date with no more work than the change needs: the trace is profiled again only for
    /// a new line size, and simulated again only for new caches.
    fn follow(&mut self, jobs: &Jobs, setup: &MemorySetup) -> Option<Result<Arc<Outlook>>> {
        self.host.update(jobs, "Looking up this computer's caches", (), |()| |_: &_| Ok(this_machine()));
        let mut reading = (setup.program.clone(), self.rereads);
        // The three input sizes are typed one at a time. Until they rise, the smaller trace is left out of the estimate.
        reading.0.smaller.take_if(|_| !setup.program.has_rising_sizes());
        self.analysed.update(jobs, "Profiling the program", (reading.clone(), setup.line_sizes()), |key| {
            let ((program, _), lines) = key.clone();
            move |progress: &_| program.analyse(&lines, &[], progress).map(Arc::new)
        });
        let analysed: Arc<Analysed> = match self.analysed.result()? {
            Ok(analysed) => analysed.clone(),
            Err(error) => return Some(Err(error.clone())),
        };
        let is_current = self.analysed.progress().is_none();
        if is_current && analysed.is_trace && analysed.larger == Larger::AsTraced {
            let hierarchies: Hierarchies = setup.machines.iter().map(Machine::geometries).collect();
            let program = ProgramSetup { file: reading.0.file, ..ProgramSetup::default() };
            self.simulated.update(jobs, "Simulating the caches", ((program, self.rereads), hierarchies), |key| {
                let ((program, _), hierarchies) = key.clone();
                move |progress: &_| program.simulate(&hierarchies, progress)
            });
        } else {
            self.simulated = Derived::default();
        }
        if is_current {
            let question =
                Question { analysed, setup: setup.clone(), machine: self.machine, block: self.block.clone() };
            self.outlook.update(jobs, "Predicting", question, |question| {
                let question = question.clone();
                move |_: &_| Outlook::new(question).map(Arc::new)
            });
        }
        self.outlook.result().cloned()
    }

    fn results(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, outlook: &Outlook) {
        self.cards(ui, outlook);
        for warning in &outlook.question.analysed.program.warnings {
            ui.add(
                Label::new(RichText::new(format!("⚠ {}.", advice(warning))).size(12.0).color(palette(ui).warning))
                    .wrap(),
            );
        }
        let page: MemoryPage = context.session.view.memory_page;
        ui.horizontal(|ui| {
            if let Some(page) = segmented(ui, page) {
                context.look(move |view| view.memory_page = page);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                Command::SendToCurves.button(ui, context);
                self.block.take_if(|_| {
                    ui.button("Whole program").on_hover_text("Go back from this block's profile").clicked()
                });
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| title(ui, &outlook.subject));
            });
        });
        let diagram = outlook.diagram(page);
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = egui::vec2(12.0, 0.0);
            ui.spacing_mut().interact_size.y = 20.0;
            legend(ui, &diagram.plot());
        });
        diagram_plot(ui, context, diagram);
    }
}

impl View for MemoryView {
    type Command = MemoryCommand;

    fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let before: &MemorySetup = &context.session.document().memory;
        let mut setup: MemorySetup = before.clone();
        self.machine = self.machine.min(setup.machines.len() - 1);
        let outlook: Option<Result<Arc<Outlook>>> = self.follow(context.jobs, before);
        let sound: Option<&Outlook> = outlook.as_ref().and_then(|outlook| outlook.as_deref().ok());
        context.panels.form(ui, "memory form", 320.0, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                program::choice(ui, context, &mut setup, sound);
                ui.separator();
                self.machine_controls(ui, context, &mut setup.machines);
                program::method(ui, context, &mut setup, sound);
            });
        });
        if let Some(outlook) = sound.filter(|outlook| !outlook.blocks.is_empty()) {
            context.panels.below(ui, "memory blocks", 164.0, |ui| self.blocks(ui, outlook));
        }
        CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| match (&outlook, self.analysed.progress()) {
            (Some(Ok(outlook)), _) => self.results(ui, context, outlook),
            (Some(Err(error)), None) => empty_state(ui, "There is no prediction", &error.in_words(), |ui| {
                Command::OpenProgram.add(ui, context, primary(ui, "Open a trace or profile…"));
                if ui.button("Try again").on_hover_text("Read the files again").clicked() {
                    self.reread();
                }
            }),
            (_, progress) => empty_state(ui, "Profiling…", &before.program.name(), |ui| {
                progress_bar(ui, 240.0, progress.and_then(Progress::fraction))
            }),
        });
        if setup != *before {
            context.edit(Gesture::Ongoing("memory"), |document| document.memory = setup);
        }
    }

    fn hint(&self, _: &ViewState) -> &'static str {
        "Choose a level and drag its sliders: hit rates and time follow  ·  drop a lackey trace here"
    }

    fn run(&mut self, command: MemoryCommand, context: &mut ViewContext<'_>) {
        match command {
            MemoryCommand::OpenProgram => {
                context.ask_path("Open a memory trace or a reuse profile", "Open", PathKind::Files, |context, path| {
                    context.act(Action::HandOver(Handover::Program(path)))
                })
            }
            MemoryCommand::ChooseCounts => {
                context.ask_path("Choose the larger input's block counts", "Use", PathKind::Files, |context, path| {
                    context.edit(Gesture::Single, |document| document.memory.program.counts = Some(path))
                })
            }
            MemoryCommand::ChooseSmaller => {
                context.ask_path("Choose the trace of a smaller input", "Use", PathKind::Files, |context, path| {
                    context.edit(Gesture::Single, |document| document.memory.program.smaller = Some(path))
                })
            }
            MemoryCommand::ExportProfile => exports::profile(context, self.outlook()),
            MemoryCommand::ExportBranches => exports::branches(context, self.outlook()),
            MemoryCommand::SendToCurves => {
                self.outlook().into_iter().for_each(|outlook| exports::send_to_curves(context, outlook))
            }
        }
    }

    fn figure(&mut self, context: &mut ViewContext<'_>) -> Option<Figure> {
        let outlook = self.outlook()?;
        let diagram = outlook.diagram(context.session.view.memory_page);
        Some(memory_figure(diagram, &outlook.subject, &outlook.question.setup.machines, &outlook.predictions))
    }

    fn accept(&mut self, handover: Handover, context: &mut ViewContext<'_>) {
        let Handover::Program(path) = handover else { return };
        self.reread();
        context.edit(Gesture::Single, |document| {
            let memory = &mut document.memory;
            if memory.program.file.as_ref() != Some(&path) {
                memory.program = ProgramSetup { file: Some(path), ..ProgramSetup::default() };
                memory.work = Work::default();
            }
        });
    }
}

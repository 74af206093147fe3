//! The Memory view: a program's reuse profile, and how it would run on one machine or two.

mod blocks;
mod cards;
mod exports;
mod machine;
mod outlook;
mod program;

use std::sync::Arc;

use egui::{Align, CentralPanel, Layout, ScrollArea, Ui};
use outlook::{Outlook, ProfileIdentity, Question};

use crate::app::context::{Action, Command, Derived, Handover, Jobs, MemoryCommand, PathKind, View, ViewContext};
use crate::app::theme::canvas_frame;
use crate::app::widgets::{diagram_plot, empty_state, legend, note, primary, progress_bar, segmented, title, warning};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::remedy::Warning;
use crate::figure::{Figure, memory_figure};
use crate::memory::{Geometry, Larger, Machine, MemorySetup, ProgramSetup, Work, this_machine};
use crate::session::{Gesture, KeptProfile, MemoryPage, Profiled, ViewState};

/// The files, and how many times the user has asked to read them again.
type Reading = (ProgramSetup, u32);
/// The caches of each machine.
type Hierarchies = Vec<Vec<Geometry>>;

#[derive(Default)]
pub(in crate::app) struct MemoryView {
    profiled: Derived<(Reading, Vec<u64>), Profiled>,
    /// The last profile, with the simulations of the present caches.
    simulated: Derived<(ProfileIdentity, Hierarchies), Profiled>,
    outlook: Derived<Question, Arc<Outlook>>,
    host: Derived<(), Option<Machine>>,
    rereads: u32,
    /// The machine and the level that the controls are for.
    machine: usize,
    level: usize,
    /// The name of the block whose profile is shown.
    block: Option<String>,
}

impl MemoryView {
    fn reread(&mut self) {
        self.rereads += 1;
        self.block = None;
    }

    fn outlook(&self) -> Option<Arc<Outlook>> {
        self.profiled.value().and(self.outlook.value().cloned())
    }

    /// Keeps the prediction up to date with no more work than the change needs: the trace is profiled again only for
    /// a new line size, and simulated again only for new caches.
    fn follow(&mut self, context: &mut ViewContext<'_>, setup: &MemorySetup) -> Option<Result<Arc<Outlook>>> {
        let jobs: &Jobs = context.jobs;
        self.host.update(jobs, "Looking up this computer's caches", (), |()| |_: &_| Ok(this_machine()));
        let reading: Reading = (setup.program.as_far_as_given(), self.rereads);
        self.profiled.update(jobs, "Profiling the program", (reading, setup.line_sizes()), |key| {
            let ((program, _), lines) = key.clone();
            let known: Option<Profiled> = context.session.profiled().cloned();
            move |progress: &_| Profiled::of(program, &lines, known, progress)
        });
        let profiled: Profiled = match self.profiled.result()? {
            Ok(profiled) => profiled.clone(),
            Err(error) => return Some(Err(error.clone())),
        };
        if self.profiled.progress().is_none() {
            let profiled: Profiled = self.simulate(jobs, profiled, setup);
            let is_kept: bool =
                context.session.profiled().is_some_and(|kept| Arc::ptr_eq(&kept.profile, &profiled.profile));
            if !is_kept && setup.program.file.is_some() {
                let copy: Profiled = profiled.clone();
                context.change(|workspace| workspace.session.put_profiled(copy));
            }
            let question = Question {
                subject: ProfileIdentity(profiled.profile),
                setup: setup.clone(),
                machine: self.machine,
                block: self.block.clone(),
            };
            self.outlook.update(jobs, "Predicting", question, |question| {
                let question = question.clone();
                move |_: &_| Outlook::new(question).map(Arc::new)
            });
        }
        self.outlook.result().cloned()
    }

    /// Returns `profiled` with the simulations that there are so far.
    fn simulate(&mut self, jobs: &Jobs, profiled: Profiled, setup: &MemorySetup) -> Profiled {
        let KeptProfile { analysed, simulated, .. } = &*profiled.profile;
        let hierarchies: Hierarchies = setup.machines.iter().map(Machine::geometries).collect();
        let is_known = |caches: &Vec<Geometry>| simulated.iter().any(|known| known.geometries == *caches);
        let can_simulate: bool = analysed.is_trace && analysed.larger == Larger::AsTraced && !profiled.lacks_files;
        if !can_simulate || hierarchies.iter().all(is_known) {
            self.simulated = Derived::default();
            return profiled;
        }
        let key = (ProfileIdentity(profiled.profile.clone()), hierarchies);
        let last = self.simulated.update(jobs, "Simulating the caches", key, |(_, hierarchies)| {
            let profiled = profiled.clone();
            let hierarchies = hierarchies.clone();
            move |progress: &_| Ok(profiled.with_simulated(profiled.setup.simulate(&hierarchies, progress)?))
        });
        last.filter(|last| Arc::ptr_eq(&last.profile.analysed, analysed)).cloned().unwrap_or(profiled)
    }

    fn results(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, outlook: &Outlook) {
        self.cards(ui, outlook);
        outlook.program().warnings.iter().for_each(|text| warning(ui, &format!("{}.", Warning::of(text).in_words())));
        if let Some(profiled) = self.profiled.value() {
            profiled.naming_error.iter().for_each(|error| warning(ui, &error.in_words()));
            if profiled.lacks_files {
                note(
                    ui,
                    "The trace is not here, so this is the profile that the session kept. Other caches get the model alone.",
                );
            }
        }
        self.simulated
            .error()
            .filter(|error| !error.is_cancelled())
            .iter()
            .for_each(|error| warning(ui, &error.in_words()));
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
        let outlook: Option<Result<Arc<Outlook>>> = self.follow(context, before);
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
        CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| match (&outlook, self.profiled.progress()) {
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
        "Choose a level and drag its sliders: hit rates and time follow  ·  click a block for its own profile"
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
            MemoryCommand::ChooseExecutable => {
                context.ask_path("Choose the program that was traced", "Use", PathKind::Files, |context, path| {
                    context.edit(Gesture::Single, |document| document.memory.program.executable = Some(path))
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
        let plot = context.zooms.applied(outlook.diagram(context.session.view.memory_page).plot());
        Some(memory_figure(plot, &outlook.subject, &outlook.question.setup.machines, &outlook.forecasts))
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

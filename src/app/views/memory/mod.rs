//! The Memory view: a program's reuse profile, and how it would run on one machine or two.

mod blocks;
mod cards;
mod exports;
mod machine;
mod outlook;
mod program;

use std::sync::Arc;

use egui::Ui;
use lucide_icons::Icon;
use outlook::{Outlook, ProfileIdentity, Question};

use crate::app::context::{Action, Command, Derived, Handover, Jobs, MemoryCommand, PathKind, View, ViewContext};
use crate::app::widgets::{
    Level, Trust, command_icon, diagram_plot, empty_state, legend, picture, primary, progress_bar, section_gap,
    segmented, steady, toolbar,
};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::remedy::Warning;
use crate::figure::{Figure, PageLayout, memory_figure};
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

    fn trust(&self, outlook: &Outlook) -> Trust {
        let profiled: Option<&Profiled> = self.profiled.value();
        let failure = self.simulated.error().filter(|error| !error.is_cancelled());
        let errors = failure.into_iter().chain(profiled.and_then(|profiled| profiled.naming_error.as_ref()));
        let warnings = outlook.program().warnings.iter().map(|text| format!("{}.", Warning::of(text).in_words()));
        let mut doubts = errors.map(|error| error.in_words()).chain(warnings);
        let trust: Trust = match doubts.next() {
            Some(doubt) => Trust::new(Level::Doubtful, doubt),
            None if outlook.forecasts.iter().all(|forecast| forecast.simulated.is_some()) => {
                Trust::new(Level::Estimate, "Hits are simulated, times estimated")
            }
            None if self.simulated.progress().is_some() => {
                Trust::new(Level::Estimate, "By the model, until it is simulated")
            }
            None => Trust::new(Level::Estimate, "By the model, which cannot see conflicts within a set"),
        };
        let kept = profiled.filter(|profiled| profiled.lacks_files).map(|_| {
            "The trace is not here, so this is the profile that the session kept. Other caches get the model alone."
        });
        let time = "The time takes one thing at a time, with no prefetching, so compare times rather than trust them.";
        trust
            .assuming(doubts)
            .assuming(kept.into_iter().chain([time]).map(str::to_owned))
            .assuming(cards::model_times(outlook))
    }

    fn plot(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, outlook: &Outlook) {
        let page: MemoryPage = context.session.view.memory_page;
        toolbar(ui, context, &outlook.subject, |ui, context| {
            command_icon(ui, context, Command::SendToCurves, Icon::ChartSpline);
            if let Some(page) = segmented(ui, page) {
                context.look(move |view| view.memory_page = page);
            }
            self.block
                .take_if(|_| ui.button("Whole program").on_hover_text("Go back from this block's profile").clicked());
        });
        Trust::show_if_hidden(ui, context.panels, || self.trust(outlook));
        let diagram = outlook.diagram(page);
        legend(ui, &diagram.plot());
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
        context.panels.inputs(ui, "memory", |ui| {
            ui.vertical(|ui| program::choice(ui, context, &mut setup, sound));
            section_gap(ui);
            self.machine_controls(ui, context, &mut setup.machines);
        });
        context.panels.answers(ui, "memory", |ui| {
            steady(ui, |ui| {
                if let Some(outlook) = sound {
                    self.cards(ui, outlook);
                    self.trust(outlook).show(ui, context);
                }
            });
            program::method(ui, &mut setup, sound);
        });
        if let Some(outlook) = sound.filter(|outlook| !outlook.blocks.is_empty()) {
            self.block_drawer(ui, context, outlook);
        }
        picture(ui, |ui| match (&outlook, self.profiled.progress()) {
            (Some(Ok(outlook)), _) => self.plot(ui, context, outlook),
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

    fn figure(&mut self, context: &mut ViewContext<'_>, page_layout: &PageLayout) -> Option<Figure> {
        let outlook = self.outlook()?;
        let plot = context.zooms.applied(outlook.diagram(context.session.view.memory_page).plot());
        Some(memory_figure(plot, &outlook.subject, &outlook.question.setup.machines, &outlook.forecasts, page_layout))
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

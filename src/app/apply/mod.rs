//! The one place where actions change the session.

mod exporting;
mod memory;
mod opening;
mod saving;
mod showing;
mod traffic;

use egui::{Context, ViewportCommand};
pub(super) use saving::abandoned_work;
pub(super) use showing::EXAMPLES;

use super::Kneescope;
use super::dialogs::{Dialog, Purpose};
use crate::app::context::{Action, ViewContext};
use crate::app::context::{Command, Scope};
use crate::base::input::file_name;
use crate::base::named::Named;
use crate::mrc::Policy;
use crate::session::{CurveId, Gesture, Session, SourceId, Tab};

impl Kneescope {
    pub(super) fn apply(&mut self, egui_ctx: &Context, action: Action) {
        // A click that waits to see whether it is half of a double-click comes before whatever follows it.
        if matches!(action, Action::Command(_) | Action::Select(_)) {
            self.with_context(egui_ctx, |app, context| app.label.commit_click(context));
        }
        match action {
            Action::Command(command) if command.is_enabled(&self.session) => self.run(egui_ctx, command),
            Action::Command(_) => {}
            Action::Edit(gesture, change) => self.session.edit(gesture, change),
            Action::Look(change) => change(&mut self.session.view),
            Action::Select(id) => self.select(id),
            Action::Review(id, method) => {
                self.select(id);
                self.session.view.tab = Tab::Label;
                self.label.review(method);
            }
            Action::SetAnnotator(annotator) => self.preferences.annotator = Some(annotator),
            Action::Tell(text) => self.notices.inform(text),
            Action::Open(paths) => self.open(paths),
            Action::UsePaths(purpose, paths) => self.use_paths(egui_ctx, purpose, paths),
            Action::AskSettings(id) => self.dialog = self.session.document().source(id).map(Dialog::import),
            Action::ReadAs(id, settings) => self.read_again(id, *settings),
            Action::Remove(id) => {
                self.session.edit(Gesture::Single, |document| document.sources.retain(|source| source.id != id))
            }
            Action::Cancel(revision) => {
                let sources = self.session.document().sources.iter().filter(|source| source.revision == revision);
                sources.for_each(|source| self.work.loader.stop(source, crate::Cancelled.into()));
            }
            Action::Resume(revision) => self.work.loader.resume(revision),
            Action::TierRequest(requests) => self.work.explorer.set_requests(requests),
            Action::CancelTiers => self.work.explorer.cancel(),
            Action::PasteResults(text) => {
                self.add_results(move |factors| crate::plan::ResultsFile::parse(&text, factors))
            }
            Action::ExportPlot(figure) => {
                self.exported_plot = Some(figure);
                self.ask_for_path(egui_ctx, Purpose::ExportPlot);
            }
            Action::SetPreset(name, machine) => {
                self.preferences.machines.retain(|saved| saved.name != name);
                self.preferences.machines.extend(machine);
            }
            Action::Tour(stop) => self.go_on_tour(stop),
            Action::Restore(recovery) => self.restore(*recovery),
            Action::Discard(recovery) => self.discard(*recovery),
            Action::Replace(replacement) => self.replace(*replacement),
            Action::Resolve(resolution) => self.resolve(resolution),
        }
    }

    /// Lets a view act outside its drawing, and applies what it asks for.
    fn with_context<T>(&mut self, egui_ctx: &Context, act: impl FnOnce(Views<'_>, &mut ViewContext<'_>) -> T) -> T {
        let mut actions: Vec<Action> = Vec::new();
        let mut context = ViewContext {
            long_jobs: self.work.long_jobs(),
            panels: self.panels,
            session: &self.session,
            preferences: &self.preferences,
            loader: &self.work.loader,
            explorer: &self.work.explorer,
            knees: &mut self.work.knees,
            actions: &mut actions,
        };
        let result: T = act(
            Views {
                curves: &mut self.curves,
                label: &mut self.label,
                tiers: &mut self.tiers,
                traffic: &mut self.traffic,
            },
            &mut context,
        );
        actions.into_iter().for_each(|action| self.apply(egui_ctx, action));
        result
    }

    fn select(&mut self, id: CurveId) {
        let is_plotted = self.session.view.overlaid.contains(&id.source)
            && self.session.selected_source().is_some_and(|source| self.session.view.overlaid.contains(&source.id));
        let unit = |session: &Session| {
            session.selected().map(|open| (open.source.id, open.entry.data.curve.unit().bytes_each().is_some()))
        };
        let before = unit(&self.session);
        self.session.view.hidden.remove(&id);
        self.session.view.selected = Some(id);
        let after = unit(&self.session);
        if before != after
            && !(is_plotted && before.map(|(_, is_bytes)| is_bytes) == after.map(|(_, is_bytes)| is_bytes))
        {
            self.session.view.bounds = None;
        }
    }

    fn ask_for_path(&mut self, egui_ctx: &Context, purpose: Purpose) {
        self.dialog =
            Some(Dialog::path(egui_ctx, purpose, &self.session, self.home.as_ref(), self.last_written.as_deref()));
    }

    fn run(&mut self, egui_ctx: &Context, command: Command) {
        let has_home = self.home.is_some();
        let format = self.session.document().traffic.format;
        let mut ask = |purpose: Purpose| self.ask_for_path(egui_ctx, purpose);
        match command {
            Command::Open => ask(Purpose::Open),
            Command::OpenFolder => ask(Purpose::OpenFolder),
            Command::OpenPath => ask(Purpose::OpenTyped),
            Command::SaveAs => ask(Purpose::Save),
            Command::Save if !has_home => ask(Purpose::Save),
            Command::ExportKnees => ask(Purpose::ExportKnees),
            Command::ExportCurve => ask(Purpose::ExportCurve),
            Command::ExportFigure => ask(Purpose::ExportFigure),
            Command::ImportLabels => ask(Purpose::ImportLabels),
            Command::ExportLabels => ask(Purpose::ExportLabels),
            Command::ExportExpected => ask(Purpose::ExportExpected),
            Command::ExportScores => ask(Purpose::ExportScores),
            Command::ExportTiers => ask(Purpose::ExportTiers),
            Command::ExportTraffic => ask(Purpose::ExportTraffic),
            Command::Generate => ask(Purpose::Generate(format)),
            Command::ChooseModels => ask(Purpose::ChooseModels),
            Command::ImportConfig => ask(Purpose::ImportConfig),
            Command::MakeClass => self.make_class(),
            Command::ShowTraffic => self.session.view.tab = Tab::Traffic,
            Command::ImportResults => ask(Purpose::ImportResults),
            Command::ExportResults => ask(Purpose::ExportResults),
            Command::ShowPlan => self.session.view.tab = Tab::Plan,
            Command::Save => self.save_home(),
            Command::New => self.offer_replacement(Session::default().into()),
            Command::OpenDemo => self.open_demo(),
            _ if let Some((_, text)) = EXAMPLES.iter().find(|(example, _)| *example == command) => {
                self.open_example(text)
            }
            _ if let Some((_, theme)) = Command::THEMES.iter().find(|(own, _)| *own == command) => {
                egui_ctx.set_theme(*theme)
            }
            Command::OpenProgram => ask(Purpose::OpenProgram),
            Command::ChooseCounts => ask(Purpose::ChooseCounts),
            Command::ChooseSmaller => ask(Purpose::ChooseSmaller),
            Command::ExportProfile => ask(Purpose::ExportProfile),
            Command::ExportBranches => ask(Purpose::ExportBranches),
            Command::SendToCurves => self.send_to_curves(),
            Command::ShowMemory => self.session.view.tab = Tab::Memory,
            Command::Present => self.present(egui_ctx),
            Command::ToggleControls => self.toggle_controls(),
            Command::Tour => self.start_tour(),
            Command::ShowPalette => self.dialog = Some(Dialog::Palette(Default::default())),
            Command::ShowTiers => self.session.view.tab = Tab::Tiers,
            Command::Quit => egui_ctx.send_viewport_cmd(ViewportCommand::Close),
            Command::Undo => self.session.undo(),
            Command::Redo => self.session.redo(),
            Command::CopyKnees => self.copy_knees(egui_ctx),
            Command::ComparePolicies | Command::CompareOnAll => self.compare_policies(command == Command::CompareOnAll),
            Command::ShowCurves => self.session.view.tab = Tab::Curves,
            Command::ShowLabel => self.session.view.tab = Tab::Label,
            Command::ShowScore => self.session.view.tab = Tab::Score,
            Command::ShowKeys => self.dialog = Some(Dialog::Keys),
            _ if self.session.view.tab == Tab::Tiers => {
                self.with_context(egui_ctx, |views, context| views.tiers.run(command, context))
            }
            _ if self.session.view.tab == Tab::Traffic => self.traffic.run(command),
            Command::ToggleLog => {
                let view = &mut self.session.view;
                view.axis = view.axis.other();
                view.bounds = None;
            }
            _ if command.scope() == Scope::Label || self.session.view.tab == Tab::Label => {
                self.with_context(egui_ctx, |views, context| views.label.run(command, context))
            }
            _ => self.with_context(egui_ctx, |views, context| views.curves.run(command, context)),
        }
    }

    fn compare_policies(&mut self, is_on_all: bool) {
        let Some(id) = self.session.selected_source().map(|source| source.id) else { return };
        let compared: Vec<SourceId> =
            self.session.traces().map(|trace| trace.id).filter(|&other| is_on_all || other == id).collect();
        self.session.edit(Gesture::Single, |document| {
            let sources = document.sources.iter_mut().filter(|source| compared.contains(&source.id));
            sources.for_each(|source| source.policies = Policy::ALL.to_vec());
        });
        self.session.view.overlaid.retain(|&other| other == id);
        self.session.view.hidden.retain(|hidden| hidden.source != id);
        self.session.view.bounds = None;
        self.session.view.shows_stages = false;
        self.session.view.tab = Tab::Curves;
        self.curves.show_ranking(is_on_all);
    }

    /// Takes in what jobs have finished, and starts those that the session now needs.
    pub(super) fn poll(&mut self, egui_ctx: &Context) {
        let edition: u64 = self.session.edition();
        for result in self.work.finished_errands() {
            egui_ctx.request_repaint();
            match result {
                Ok(sequel) => sequel(self, egui_ctx),
                Err(error) if error.kind() == crate::ErrorKind::Cancelled => {
                    self.notices.inform("Cancelled".to_owned())
                }
                Err(error) => self.notices.error(error),
            }
        }
        for event in self.work.loader.poll(egui_ctx, &mut self.session) {
            egui_ctx.request_repaint();
            self.on_load_event(event);
        }
        self.work.explorer.poll(egui_ctx, &mut self.session);
        if egui_ctx.input(|input| input.events.contains(&egui::Event::WindowFocused(true))) && !self.work.has_errands()
        {
            self.check_files();
        }
        if edition != self.session.edition() {
            egui_ctx.request_repaint();
        }
        self.keep_safe();
        let name: String = self.home.as_ref().map_or_else(String::new, |home| {
            format!("{}{} – ", file_name(&home.path), if self.is_unsaved() { " •" } else { "" })
        });
        if self.title != format!("{name}kneescope") {
            self.title = format!("{name}kneescope");
            egui_ctx.send_viewport_cmd(ViewportCommand::Title(self.title.clone()));
        }
    }
}

struct Views<'a> {
    curves: &'a mut crate::app::views::curves::CurvesView,
    label: &'a mut crate::app::views::label::LabelView,
    tiers: &'a mut crate::app::views::tiers::TiersView,
    traffic: &'a mut crate::app::views::traffic::TrafficView,
}

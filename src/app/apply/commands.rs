//! Sends each command to whoever runs it, and runs those of the window itself.

use egui::{Context, ThemePreference};

use super::showing::{LARGER_L2, PLANNED_EXPERIMENTS, PLANTED_KNEES, TRAFFIC_MIX, TWO_TIERS};
use super::{Replacement, exchange, labels};
use crate::app::Kneescope;
use crate::app::context::{Action, Command, Handover, PathKind, Route, Stop, ViewContext, WindowCommand};
use crate::app::dialogs::Dialog;
use crate::figure::PageLayout;
use crate::session::Session;

const OPEN_TITLE: &str = "Open a trace, curve, folder or session";

impl Kneescope {
    pub(super) fn run(&mut self, egui_ctx: &Context, command: Command) {
        let mut is_enabled = false;
        self.with_context(egui_ctx, |_, context| is_enabled = command.is_enabled(context));
        if !is_enabled {
            return;
        }
        match command.route() {
            Route::Window(command) => self.run_own(egui_ctx, command),
            Route::Show(tab) => self.session.view.tab = tab,
            Route::Plot(command) => self.with_context(egui_ctx, |parts, context| {
                parts.views.get(context.session.view.tab).navigate(command, context)
            }),
            Route::View(command) => self.with_context(egui_ctx, |parts, context| parts.views.run(command, context)),
        }
    }

    fn run_own(&mut self, egui_ctx: &Context, command: WindowCommand) {
        let has_home = self.home.is_some();
        let mut ask = |ask: fn(&mut ViewContext<'_>)| self.with_context(egui_ctx, |_, context| ask(context));
        match command {
            WindowCommand::New => self.leave_for(Replacement::of(Session::default())),
            WindowCommand::Open => ask(|context| ask_to_open(context, OPEN_TITLE, PathKind::Files)),
            WindowCommand::OpenFolder => ask(|context| ask_to_open(context, "Open a folder", PathKind::Folder)),
            WindowCommand::OpenPath => ask(|context| ask_to_open(context, OPEN_TITLE, PathKind::Typed)),
            WindowCommand::Record => self.dialog = Some(Dialog::Record(Box::default())),
            WindowCommand::Follow => ask(ask_to_follow),
            WindowCommand::OpenLive => self.open_simulated(),
            WindowCommand::OpenDemo => self.leave_for(Replacement::demo()),
            WindowCommand::OpenPlanted => self.open_example(PLANTED_KNEES),
            WindowCommand::OpenTiers => self.open_example(TWO_TIERS),
            WindowCommand::OpenTraffic => self.open_example(TRAFFIC_MIX),
            WindowCommand::OpenPlan => self.open_example(PLANNED_EXPERIMENTS),
            WindowCommand::OpenMemory => self.open_example(LARGER_L2),
            WindowCommand::Save if has_home => self.save_home(),
            WindowCommand::Save | WindowCommand::SaveAs => ask(ask_to_save),
            WindowCommand::ExportCurve => ask(exchange::export_curve),
            WindowCommand::ExportTrace => ask(exchange::export_trace),
            WindowCommand::Export => self.dialog = Some(Dialog::export(None)),
            WindowCommand::CopyFigure => self.with_context(egui_ctx, |parts, context| {
                let view = parts.views.get(context.session.view.tab);
                let page_layout =
                    PageLayout { title: view.figure_title(context).unwrap_or_default(), ..PageLayout::default() };
                match view.figure(context, &page_layout) {
                    Some(figure) => context.copy_figure(egui_ctx, figure),
                    None => context.tell("There is no figure to copy yet"),
                }
            }),
            WindowCommand::ImportLabels => {
                ask(|context| context.ask_paths("Import labels", "Import", PathKind::Files, labels::import_labels))
            }
            WindowCommand::ExportLabels => ask(labels::export_labels),
            WindowCommand::ExportExpected => ask(labels::export_expected),
            WindowCommand::Quit => self.quit(),
            WindowCommand::LabelFolder => ask(labels::label_folder),
            WindowCommand::ShowAnnotators => self.dialog = Some(Dialog::Annotators),
            WindowCommand::ReviewDisputes => self.apply(egui_ctx, Action::HandOver(Handover::Disputes)),
            WindowCommand::Undo => self.step_through_history("Undid", Session::undo),
            WindowCommand::Redo => self.step_through_history("Redid", Session::redo),
            WindowCommand::Present => self.present(egui_ctx),
            WindowCommand::ToggleControls => self.toggle_controls(),
            WindowCommand::SystemTheme => egui_ctx.set_theme(ThemePreference::System),
            WindowCommand::DarkTheme => egui_ctx.set_theme(ThemePreference::Dark),
            WindowCommand::LightTheme => egui_ctx.set_theme(ThemePreference::Light),
            WindowCommand::Tour => self.start_tour(),
            WindowCommand::PinStep => self.pin_step(egui_ctx),
            WindowCommand::Talk => self.go_on_tour(Some(Stop::Own(0))),
            WindowCommand::ShowPalette => self.dialog = Some(Dialog::Palette(Default::default())),
            WindowCommand::ShowKeys => self.dialog = Some(Dialog::Keys),
        }
    }
}

fn ask_to_open(context: &mut ViewContext<'_>, title: &'static str, kind: PathKind) {
    context.ask_paths(title, "Open", kind, |context, paths| context.act(Action::Open(paths)));
}

fn ask_to_follow(context: &mut ViewContext<'_>) {
    context.ask_path("Follow a log", "Follow", PathKind::Files, |context, path| {
        context.act(Action::Follow(std::path::absolute(&path).unwrap_or(path)));
    });
}

fn ask_to_save(context: &mut ViewContext<'_>) {
    context
        .ask_path("Save the session", "Save", PathKind::NewSession, |context, path| context.act(Action::SaveAs(path)));
}

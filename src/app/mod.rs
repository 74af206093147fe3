//! The window. Views draw from the session and return actions, which one place applies.

mod apply;
mod autosave;
mod context;
mod desktop;
mod dialogs;
mod launch;
mod shell;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;

use std::collections::VecDeque;
use std::path::PathBuf;

use apply::{FileCheck, Leaving, OpeningQueue, Recovered, Replacement, SaveStep};
use autosave::Autosave;
use context::{
    Action, Explorer, Job, Jobs, KneeCache, Live, Loader, Notices, Panels, PendingJob, Preferences, Stop, ViewContext,
    Zooms,
};
use dialogs::Dialog;
use egui::{Context, Ui};
pub use launch::run;
use views::Views;

use crate::label::Delivery;
use crate::session::{Document, Home, Session, SourceId};

pub struct Kneescope {
    // These belong to the open session, and are replaced with it.
    session: Session,
    home: Option<Home>,
    /// The document as it was opened or last saved. `None` for work that was recovered.
    saved: Option<Document>,
    /// Whether something else has since changed or removed the session's file.
    has_home_changed: bool,
    /// Whether the next check of the files names changed ones even if they were named before.
    must_report_changes: bool,
    /// The demo makes way for the first file that opens.
    is_demo: bool,
    views: Views,
    zooms: Zooms,
    /// A file that has just been opened, whose curve will choose the size axis.
    axis_chooser: Option<SourceId>,
    dialog: Option<Dialog>,
    /// Labels that differ from known ones, until the user is asked about them.
    deliveries: VecDeque<Delivery>,
    loader: Loader,
    live: Live,
    explorer: Explorer,
    saving: Option<Job<SaveStep>>,
    checking_files: Option<Job<FileCheck>>,

    // These belong to the window.
    file_dialogs: desktop::FileDialogs,
    /// False under Wayland, where winit reports no dropped files.
    takes_drops: bool,
    preferences: Preferences,
    notices: Notices,
    panels: Panels,
    /// The stop that the tour is at.
    tour: Option<Stop>,
    title: String,
    jobs: Jobs,
    pending: Vec<PendingJob>,
    knees: KneeCache,
    opening: OpeningQueue,
    autosave: Autosave,
    recovered: Recovered,
    /// Set while the session is being closed, for another or for good.
    leaving: Option<Leaving>,
    /// The last session, if it was closed with unsaved work, so that this can be undone.
    discarded: Option<Replacement>,
    /// Set once nothing stands in the way of closing the window.
    may_close: bool,
}

/// The parts of the window that act through a [`ViewContext`].
struct Parts<'a> {
    views: &'a mut Views,
    dialog: &'a mut Option<Dialog>,
    notices: &'a mut Notices,
}

impl Kneescope {
    /// Opens `paths`. With none, it goes on where the last window left off, or else shows the demo.
    /// A copy of the session, and the user's classes, are kept under `data`.
    pub fn new(
        egui_ctx: &Context,
        storage: Option<&dyn eframe::Storage>,
        data: Option<PathBuf>,
        paths: Vec<PathBuf>,
    ) -> Self {
        theme::install(egui_ctx);
        let jobs = Jobs::new(egui_ctx);
        let recovery_root: Option<PathBuf> = data.as_ref().map(|data| data.join("recovery"));
        let mut app = Self {
            session: Session::default(),
            home: None,
            saved: Some(Document::default()),
            has_home_changed: false,
            must_report_changes: false,
            is_demo: false,
            views: Views::default(),
            zooms: Zooms::default(),
            axis_chooser: None,
            dialog: None,
            deliveries: VecDeque::new(),
            loader: Loader::default(),
            live: Live::default(),
            explorer: Explorer::default(),
            saving: None,
            checking_files: None,
            preferences: Preferences {
                own_classes: data.map(|data| data.join(context::OWN_CLASSES)),
                ..storage.and_then(|storage| eframe::get_value(storage, eframe::APP_KEY)).unwrap_or_default()
            },
            file_dialogs: desktop::file_dialogs(None),
            takes_drops: true,
            notices: Notices::default(),
            panels: Panels::default(),
            tour: None,
            title: String::new(),
            pending: Vec::new(),
            knees: KneeCache::new(&jobs),
            opening: OpeningQueue::default(),
            autosave: Autosave::new(recovery_root.clone()),
            recovered: Recovered::search(&jobs, recovery_root, paths.is_empty()),
            leaving: None,
            discarded: None,
            may_close: false,
            jobs,
        };
        app.end_presentation(egui_ctx);
        app.apply(egui_ctx, Action::Open(paths));
        app
    }

    /// Whether any job is still running or waiting to.
    pub fn is_busy(&self) -> bool {
        self.jobs.is_busy() || self.loader.waiting(&self.session) > 0 || self.autosave.is_behind()
    }

    /// Draws one frame, and applies what the user did in it.
    pub fn show(&mut self, ui: &mut Ui) {
        let egui_ctx = ui.ctx().clone();
        self.jobs.remove_ended().into_iter().for_each(|fault| self.notices.error(fault));
        if self.recovered.is_choosing_first_session() {
            widgets::picture(ui, |ui| {
                ui.centered_and_justified(|ui| {
                    self.jobs.listed().first().map(|job| ui.weak(format!("{}…", job.title())))
                });
            });
        } else {
            self.draw(ui);
        }
        let dropped: Vec<PathBuf> =
            egui_ctx.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        self.apply(&egui_ctx, Action::Open(dropped));
        let is_mid_gesture = egui_ctx.input(|input| input.pointer.any_down() || !input.keys_down.is_empty());
        if !is_mid_gesture && !egui_ctx.text_edit_focused() {
            self.session.end_gesture();
        }
        self.poll(&egui_ctx);
        self.knees.forget_unused();
    }

    fn draw(&mut self, ui: &mut Ui) {
        let egui_ctx = ui.ctx().clone();
        let save_state = self.save_state();
        let question = self.leaving_question();
        let tour = self.tour;
        let invitation = match tour {
            None if !self.session.document().talk.is_empty() => Some(shell::Invitation::Talk),
            None if self.is_demo => Some(shell::Invitation::Tour),
            None if self.recovered.is_resumed => Some(shell::Invitation::Demo),
            _ => None,
        };
        self.with_context(&egui_ctx, |Parts { views, dialog, notices }, context| {
            if dialog.is_none() && question.is_none() && !widgets::is_modal_open(&egui_ctx) {
                shell::tour_keys(&egui_ctx, context, tour);
                let commands = context::pressed(&egui_ctx, context);
                context.actions.extend(commands.into_iter().map(Action::Command));
            }
            let view = views.get(context.session.view.tab);
            shell::menu_bar(ui, context, invitation);
            shell::status_bar(ui, context, notices, view.hint(&context.session.view), &save_state);
            if let Some(stop) = tour {
                shell::tour(ui, context, stop);
            }
            shell::notice_strips(ui, context, notices);
            view.show(ui, context);
            if let Some(question) = question {
                question.show(&egui_ctx, context);
            }
            dialog.take_if(|dialog| !dialog.show(&egui_ctx, context, view));
            shell::drop_hint(&egui_ctx);
        });
    }

    /// Lets the parts act, and then applies what they have asked for.
    fn with_context(&mut self, egui_ctx: &Context, act: impl FnOnce(Parts<'_>, &mut ViewContext<'_>)) {
        let mut actions: Vec<Action> = Vec::new();
        let mut context = ViewContext {
            session: &self.session,
            session_file: self.home.as_ref().map(|home| home.path.as_path()),
            preferences: &self.preferences,
            panels: self.panels,
            wants_examples: self.is_demo || matches!(self.tour, Some(Stop::BuiltIn(_))),
            takes_drops: self.takes_drops,
            is_touring: self.tour.is_some(),
            has_plot_keys: self.views.get(self.session.view.tab).has_plot_keys(),
            jobs: &self.jobs,
            loader: &self.loader,
            live: &self.live,
            explorer: &self.explorer,
            knees: &mut self.knees,
            zooms: &mut self.zooms,
            actions: &mut actions,
        };
        act(Parts { views: &mut self.views, dialog: &mut self.dialog, notices: &mut self.notices }, &mut context);
        for action in actions {
            egui_ctx.request_repaint();
            self.apply(egui_ctx, action);
        }
    }
}

impl eframe::App for Kneescope {
    fn logic(&mut self, egui_ctx: &Context, _: &mut eframe::Frame) {
        if egui_ctx.input(|input| input.viewport().close_requested()) {
            self.on_close_request(egui_ctx);
        }
        self.poll(egui_ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, eframe::APP_KEY, &self.preferences);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.close();
    }
}

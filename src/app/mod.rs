//! The window. Views draw from the session and return actions, which one place applies.

mod apply;
mod context;
mod dialogs;
mod launch;
mod shell;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;
mod work;

use std::path::PathBuf;

use context::{Action, Preferences, ViewContext};
use egui::{Context, Ui};
pub use launch::run;
use views::{curves, label, memory, plan, score, tiers, traffic};

use crate::session::{Document, Home, Session, Tab};

pub struct Kneescope {
    session: Session,
    /// The session's file, and the document as that file has it.
    home: Option<Home>,
    saved: Option<Document>,
    /// The demo makes way for the first file that opens.
    is_demo: bool,
    preferences: Preferences,
    work: work::Work,
    notices: shell::Notices,
    dialog: Option<dialogs::Dialog>,
    curves: curves::CurvesView,
    label: label::LabelView,
    score: score::ScoreView,
    tiers: tiers::TiersView,
    plan: plan::PlanView,
    traffic: traffic::TrafficView,
    memory: memory::MemoryView,
    panels: widgets::Panels,
    /// The stop that the tour is at.
    tour: Option<usize>,
    /// A plot that waits for the user to choose its file.
    exported_plot: Option<Box<crate::figure::Figure>>,
    /// The next file is suggested beside it.
    last_written: Option<PathBuf>,
    title: String,
}

impl Kneescope {
    /// Opens `paths`, or the demo if there are none. Unsaved work and the user's classes are kept under `data`.
    pub fn new(
        egui_ctx: &Context,
        storage: Option<&dyn eframe::Storage>,
        data: Option<PathBuf>,
        paths: Vec<PathBuf>,
    ) -> Self {
        theme::install(egui_ctx);
        let session = if paths.is_empty() { Session::demo() } else { Session::default() };
        let mut app = Self {
            saved: Some(session.document().clone()),
            session,
            home: None,
            last_written: None,
            is_demo: paths.is_empty(),
            preferences: Preferences {
                own_classes: data.as_ref().map(|data| data.join(context::OWN_CLASSES)),
                ..storage.and_then(|storage| eframe::get_value(storage, eframe::APP_KEY)).unwrap_or_default()
            },
            work: work::Work::new(egui_ctx, data.map(|data| data.join("recovery"))),
            notices: shell::Notices::default(),
            dialog: None,
            curves: curves::CurvesView::default(),
            label: label::LabelView::default(),
            score: score::ScoreView::default(),
            tiers: tiers::TiersView::default(),
            plan: plan::PlanView::default(),
            traffic: traffic::TrafficView::default(),
            memory: memory::MemoryView::default(),
            panels: widgets::Panels::default(),
            tour: None,
            exported_plot: None,
            title: String::new(),
        };
        app.end_presentation(egui_ctx);
        app.apply(egui_ctx, Action::Open(paths));
        app
    }

    /// Whether any job is still running.
    pub fn is_busy(&self) -> bool {
        self.work.is_busy(&self.session)
            || self.dialog.as_ref().is_some_and(dialogs::Dialog::is_busy)
            || match self.session.view.tab {
                Tab::Score => self.score.is_busy(),
                Tab::Plan => self.plan.is_busy(),
                Tab::Memory => self.memory.is_busy(),
                Tab::Traffic => self.traffic.is_busy(),
                _ => false,
            }
    }

    /// Draws one frame, and applies what the user did in it.
    pub fn show(&mut self, ui: &mut Ui) {
        let egui_ctx: Context = ui.ctx().clone();
        let mut actions: Vec<Action> = Vec::new();
        let dropped: Vec<PathBuf> =
            egui_ctx.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        actions.extend((!dropped.is_empty()).then_some(Action::Open(dropped)));
        if self.dialog.is_none() {
            actions.extend(context::pressed(&egui_ctx, self.session.view.tab).into_iter().map(Action::Command));
        }
        let save_state = self.save_state();
        let mut context = ViewContext {
            long_jobs: self
                .work
                .long_jobs()
                .into_iter()
                .chain(self.memory.jobs().filter(|_| self.session.view.tab == Tab::Memory))
                .collect(),
            panels: self.panels,
            session: &self.session,
            preferences: &self.preferences,
            loader: &self.work.loader,
            explorer: &self.work.explorer,
            knees: &mut self.work.knees,
            actions: &mut actions,
        };
        shell::menu_bar(ui, &mut context, self.is_demo && self.tour.is_none());
        self.tour.into_iter().for_each(|stop| shell::tour(ui, &mut context, stop));
        shell::status_bar(ui, &mut context, &mut self.notices, &save_state);
        self.notices.show(ui, &mut context);
        match self.session.view.tab {
            Tab::Curves => self.curves.show(ui, &mut context),
            Tab::Label => self.label.show(ui, &mut context),
            Tab::Score => self.score.show(ui, &mut context),
            Tab::Tiers => self.tiers.show(ui, &mut context),
            Tab::Plan => self.plan.show(ui, &mut context),
            Tab::Memory => self.memory.show(ui, &mut context),
            Tab::Traffic => self.traffic.show(ui, &mut context),
        }
        self.dialog.take_if(|dialog| !dialog.show(&egui_ctx, &mut context));
        shell::drop_hint(&egui_ctx);
        if !actions.is_empty() {
            egui_ctx.request_repaint();
        }
        for action in actions {
            self.apply(&egui_ctx, action);
        }
        if !egui_ctx.input(|input| input.pointer.any_down() || !input.keys_down.is_empty())
            && !egui_ctx.text_edit_focused()
        {
            self.session.end_gesture();
        }
        self.poll(&egui_ctx);
    }
}

impl eframe::App for Kneescope {
    fn logic(&mut self, egui_ctx: &Context, _: &mut eframe::Frame) {
        self.poll(egui_ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
        self.work.knees.forget_unused();
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, eframe::APP_KEY, &self.preferences);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.close();
    }
}

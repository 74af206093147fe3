//! The window. Views draw from the session and return actions, which one place applies.

mod action;
mod apply;
mod command;
mod curves;
mod dialogs;
mod label;
mod launch;
mod memory;
mod plan;
mod preferences;
mod score;
mod shell;
#[cfg(test)]
mod tests;
mod theme;
mod tiers;
mod traffic;
mod widgets;
mod work;

use std::path::PathBuf;

use action::{Action, Scene};
use egui::{Context, Ui};
pub use launch::run;
use preferences::Preferences;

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
        context: &Context,
        storage: Option<&dyn eframe::Storage>,
        data: Option<PathBuf>,
        paths: Vec<PathBuf>,
    ) -> Self {
        theme::install(context);
        let session: Session = if paths.is_empty() { Session::demo() } else { Session::default() };
        let mut app = Self {
            saved: Some(session.document().clone()),
            session,
            home: None,
            last_written: None,
            is_demo: paths.is_empty(),
            preferences: Preferences {
                own_classes: data.as_ref().map(|data| data.join(preferences::OWN_CLASSES)),
                ..storage.and_then(|storage| eframe::get_value(storage, eframe::APP_KEY)).unwrap_or_default()
            },
            work: work::Work::new(context, data.map(|data| data.join("recovery"))),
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
        app.end_presentation(context);
        app.apply(context, Action::Open(paths));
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
        let context: Context = ui.ctx().clone();
        let mut actions: Vec<Action> = Vec::new();
        let dropped: Vec<PathBuf> =
            context.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        actions.extend((!dropped.is_empty()).then_some(Action::Open(dropped)));
        if self.dialog.is_none() {
            actions.extend(command::pressed(&context, self.session.view.tab).into_iter().map(Action::Command));
        }
        let save_state: shell::SaveState = self.save_state();
        let mut scene = Scene {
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
        shell::menu_bar(ui, &mut scene, self.is_demo && self.tour.is_none());
        self.tour.into_iter().for_each(|stop| shell::tour(ui, &mut scene, stop));
        shell::status_bar(ui, &mut scene, &mut self.notices, &save_state);
        self.notices.show(ui, &mut scene);
        match self.session.view.tab {
            Tab::Curves => self.curves.show(ui, &mut scene),
            Tab::Label => self.label.show(ui, &mut scene),
            Tab::Score => self.score.show(ui, &mut scene),
            Tab::Tiers => self.tiers.show(ui, &mut scene),
            Tab::Plan => self.plan.show(ui, &mut scene),
            Tab::Memory => self.memory.show(ui, &mut scene),
            Tab::Traffic => self.traffic.show(ui, &mut scene),
        }
        self.dialog.take_if(|dialog| !dialog.show(&context, &mut scene));
        shell::drop_hint(&context);
        if !actions.is_empty() {
            context.request_repaint();
        }
        for action in actions {
            self.apply(&context, action);
        }
        if !context.input(|input| input.pointer.any_down() || !input.keys_down.is_empty())
            && !context.text_edit_focused()
        {
            self.session.end_gesture();
        }
        self.keep_up(&context);
    }
}

impl eframe::App for Kneescope {
    fn logic(&mut self, context: &Context, _: &mut eframe::Frame) {
        self.keep_up(context);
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

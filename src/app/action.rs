//! What a view can see, and what it can ask for.

use std::path::PathBuf;

use super::Preferences;
use super::command::Command;
use super::dialogs::Purpose;
use super::work::{Explorer, KneeCache, Loader, Wish};
use crate::knee::Method;
use crate::label::Annotator;
use crate::session::{CurveId, Document, Gesture, Recovery, Revision, Session, Settings, SourceId, View};

pub(super) enum Action {
    Command(Command),
    Edit(Gesture, Box<dyn FnOnce(&mut Document)>),
    Look(Box<dyn FnOnce(&mut View)>),
    Select(CurveId),
    /// Shows a curve in the Label view with a method's errors marked.
    Review(CurveId, Method),
    SetAnnotator(Annotator),
    /// A line for the status bar.
    Tell(String),
    Open(Vec<PathBuf>),
    /// The user has chosen these paths in a dialog.
    UsePaths(Purpose, Vec<PathBuf>),
    AskSettings(SourceId),
    ReadAs(SourceId, Box<Settings>),
    Remove(SourceId),
    Cancel(Revision),
    Resume(Revision),
    /// The tier results to compute, in place of any asked for before.
    Wish(Vec<Wish>),
    CancelTiers,
    PasteResults(String),
    /// Asks where to write a plot that is not its view's main one.
    ExportPlot(Box<crate::figure::Figure>),
    /// Saves or forgets the machine of this name.
    SetPreset(String, Option<crate::memory::Machine>),
    /// Goes to a stop of the tour, or ends it.
    Tour(Option<usize>),
    Restore(Box<Recovery>),
    Discard(Box<Recovery>),
    /// Replaces the session, whatever it holds.
    Replace(Box<Replacement>),
    Resolve(Resolution),
}

/// A session that is to take the place of the open one.
pub(super) struct Replacement {
    pub(super) session: Session,
    pub(super) home: Option<crate::session::Home>,
    /// Where it was recovered from. That copy stays until a new one is on disk.
    pub(super) recovered_from: Option<Recovery>,
    pub(super) is_demo: bool,
}

impl From<Session> for Replacement {
    fn from(session: Session) -> Self {
        Self { session, home: None, recovered_from: None, is_demo: false }
    }
}

/// What to do when someone else has written the session's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Resolution {
    MergeLabels,
    Overwrite,
}

pub(super) struct Scene<'a> {
    pub(super) session: &'a Session,
    pub(super) preferences: &'a Preferences,
    pub(super) panels: super::widgets::Panels,
    pub(super) loader: &'a Loader,
    /// What each is doing, in words.
    pub(super) long_jobs: Vec<(String, crate::Progress)>,
    pub(super) explorer: &'a Explorer,
    pub(super) knees: &'a mut KneeCache,
    pub(super) actions: &'a mut Vec<Action>,
}

impl Scene<'_> {
    pub(super) fn act(&mut self, action: Action) {
        self.actions.push(action);
    }

    pub(super) fn edit(&mut self, gesture: Gesture, change: impl FnOnce(&mut Document) + 'static) {
        self.act(Action::Edit(gesture, Box::new(change)));
    }

    pub(super) fn look(&mut self, change: impl FnOnce(&mut View) + 'static) {
        self.act(Action::Look(Box::new(change)));
    }
}

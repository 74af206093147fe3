//! What a view can see, and what it can ask for.

use std::path::PathBuf;

use crate::app::context::Command;
use crate::app::context::Preferences;
use crate::app::dialogs::Purpose;
use crate::app::work::{Explorer, KneeCache, Loader, TierRequest};
use crate::knee::Method;
use crate::label::Annotator;
use crate::session::{CurveId, Document, Gesture, Recovery, Revision, Session, Settings, SourceId, ViewState};

pub(in crate::app) enum Action {
    Command(Command),
    Edit(Gesture, Box<dyn FnOnce(&mut Document)>),
    Look(Box<dyn FnOnce(&mut ViewState)>),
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
    TierRequest(Vec<TierRequest>),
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
pub(in crate::app) struct Replacement {
    pub(in crate::app) session: Session,
    pub(in crate::app) home: Option<crate::session::Home>,
    /// Where it was recovered from. That copy stays until a new one is on disk.
    pub(in crate::app) recovered_from: Option<Recovery>,
    pub(in crate::app) is_demo: bool,
}

impl From<Session> for Replacement {
    fn from(session: Session) -> Self {
        Self { session, home: None, recovered_from: None, is_demo: false }
    }
}

/// What to do when someone else has written the session's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum Resolution {
    MergeLabels,
    Overwrite,
}

pub(in crate::app) struct ViewContext<'a> {
    pub(in crate::app) session: &'a Session,
    pub(in crate::app) preferences: &'a Preferences,
    pub(in crate::app) panels: crate::app::widgets::Panels,
    pub(in crate::app) loader: &'a Loader,
    /// What each is doing, in words.
    pub(in crate::app) long_jobs: Vec<(String, crate::Progress)>,
    pub(in crate::app) explorer: &'a Explorer,
    pub(in crate::app) knees: &'a mut KneeCache,
    pub(in crate::app) actions: &'a mut Vec<Action>,
}

impl ViewContext<'_> {
    pub(in crate::app) fn act(&mut self, action: Action) {
        self.actions.push(action);
    }

    pub(in crate::app) fn edit(&mut self, gesture: Gesture, change: impl FnOnce(&mut Document) + 'static) {
        self.act(Action::Edit(gesture, Box::new(change)));
    }

    pub(in crate::app) fn look(&mut self, change: impl FnOnce(&mut ViewState) + 'static) {
        self.act(Action::Look(Box::new(change)));
    }
}

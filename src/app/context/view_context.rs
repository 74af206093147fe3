//! Everything that a view is given to draw from, and its ways of asking for a change.

use std::path::Path;

use super::action::{Action, Handover, Workspace};
use super::explorer::Explorer;
use super::job::Jobs;
use super::knee_cache::KneeCache;
use super::live::Live;
use super::loader::Loader;
use super::preferences::Preferences;
use super::zooms::Zooms;
use crate::curve::SizeAxis;
use crate::knee::Method;
use crate::session::{CurveId, Document, Gesture, Session, SourceId, ViewState};

/// Which of the panels around a view's plot are shown. They make way for it in a presentation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::app) enum Panels {
    #[default]
    All,
    Controls,
    None,
}

impl Panels {
    pub(in crate::app) fn is_presenting(self) -> bool {
        self != Self::All
    }
}

pub(in crate::app) struct ViewContext<'a> {
    pub(in crate::app) session: &'a Session,
    /// The file that the session is saved in.
    pub(in crate::app) session_file: Option<&'a Path>,
    pub(in crate::app) preferences: &'a Preferences,
    pub(in crate::app) panels: Panels,
    /// Whether the demo or the tour is on, where a view with nothing to show may show an example.
    pub(in crate::app) wants_examples: bool,
    /// Whether files can be dropped on the window.
    pub(in crate::app) takes_drops: bool,
    /// Whether the view on screen can be moved about by keys.
    pub(in crate::app) has_plot_keys: bool,
    /// Whether a tour or a talk is going on, whose keys a field must not take unasked.
    pub(in crate::app) is_touring: bool,
    pub(in crate::app) jobs: &'a Jobs,
    pub(in crate::app) loader: &'a Loader,
    pub(in crate::app) live: &'a Live,
    pub(in crate::app) explorer: &'a Explorer,
    pub(in crate::app) knees: &'a mut KneeCache,
    pub(in crate::app) zooms: &'a mut Zooms,
    pub(in crate::app) actions: &'a mut Vec<Action>,
}

impl ViewContext<'_> {
    pub(in crate::app) fn act(&mut self, action: Action) {
        self.actions.push(action);
    }

    pub(in crate::app) fn change(&mut self, change: impl FnOnce(&mut Workspace<'_>) + 'static) {
        self.act(Action::Change(Box::new(change)));
    }

    /// Changes the document, in a step that can be undone.
    pub(in crate::app) fn edit(&mut self, gesture: Gesture, change: impl FnOnce(&mut Document) + 'static) {
        self.change(move |workspace| workspace.session.edit(gesture, change));
    }

    pub(in crate::app) fn remove_source(&mut self, id: SourceId) {
        self.edit(Gesture::Single, move |document| document.sources.retain(|source| source.id != id));
    }

    /// Changes what the user is looking at, which undo leaves alone.
    pub(in crate::app) fn look(&mut self, change: impl FnOnce(&mut ViewState) + 'static) {
        self.change(|workspace| change(&mut workspace.session.view));
    }

    /// Puts a line in the status bar.
    pub(in crate::app) fn tell(&mut self, text: impl Into<String>) {
        let text = text.into();
        self.change(|workspace| workspace.notices.inform(text));
    }

    /// Switches the size axis of the curves, and fits the plot to it.
    pub(in crate::app) fn set_size_axis(&mut self, axis: SizeAxis) {
        self.look(move |view| {
            view.axis = axis;
            view.bounds = None;
        });
    }

    /// Shows a curve in the Label view, with a method's errors marked.
    pub(in crate::app) fn review(&mut self, curve: CurveId, method: Method) {
        self.act(Action::Select(curve));
        self.act(Action::HandOver(Handover::Review(method)));
    }
}

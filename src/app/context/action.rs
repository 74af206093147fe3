//! What a view, a menu or a dialog can ask for. Actions are applied after the frame is drawn.

use std::collections::VecDeque;
use std::path::PathBuf;

use super::command::Command;
use super::explorer::TierRequest;
use super::notices::Notices;
use super::path_request::PathRequest;
use super::pending::PendingJob;
use super::preferences::Preferences;
use crate::base::remedy::Remedy;
use crate::figure::Plot;
use crate::knee::Method;
use crate::label::{Annotator, Delivery, Prefer};
use crate::live::record::{Access, Order};
use crate::mrc::Policy;
use crate::session::{CurveId, Document, Gesture, Home, Revision, Session, Settings, Snapshot, Source, SourceId, Tab};

pub(in crate::app) enum Action {
    Command(Command),
    Change(Box<dyn FnOnce(&mut Workspace<'_>)>),
    Select(CurveId),
    /// Goes to another view, and gives it something to work on.
    HandOver(Handover),
    /// Has the window apply this job's result when it ends.
    Await(PendingJob),
    /// Stops every job, and the reading of every source that is still waiting.
    CancelJobs,
    AskPath(PathRequest),
    Open(Vec<PathBuf>),
    /// Follows a log as it grows. `-` is standard input.
    Follow(PathBuf),
    Record(Box<(Access, Order)>),
    SaveAs(PathBuf),
    /// Saves over a file whose labels have been merged, unless it has changed again.
    SaveOver(Home),
    /// Opens the export dialog on one of a view's smaller plots.
    ExportPlot(Box<Plot<'static>>),
    /// Writes the main table of the view that is shown.
    WriteTable(PathBuf),
    CopyText(String),
    AskSettings(SourceId),
    /// Asks for the request rate of a trace that has no times.
    AskRate(SourceId),
    ReadAs(SourceId, Box<Settings>),
    /// Reads again every source whose file has changed on disk.
    ReadChangedFiles,
    /// Reads several sources again, as one step to undo.
    ReadAllAs(Vec<(SourceId, Settings)>),
    /// Asks how to read a source once more, and lays that copy over it.
    Duplicate(SourceId),
    /// Goes on reading a source that failed or was cancelled.
    Resume(Revision),
    /// The tier results to compute, in place of any asked for before.
    TierRequest(Vec<TierRequest>),
    /// Goes to a stop of the tour, or ends it.
    Tour(Option<Stop>),
    AnswerLeaving(LeaveChoice),
    AnswerOffer(OfferId, OfferChoice),
    /// Opens again the session whose changes were last discarded.
    UndoDiscard,
    Resolve(Resolution),
}

impl Action {
    /// Carries out `remedy` on `source`, or asks for the value that it needs.
    pub(in crate::app) fn of_remedy(remedy: Remedy, source: &Source) -> Self {
        match source.settings.with_remedy(remedy) {
            Some(settings) => Self::ReadAs(source.id, Box::new(settings)),
            None if remedy == Remedy::GiveRequestRate => Self::AskRate(source.id),
            None if remedy == Remedy::UsePrefixLru => {
                let id: SourceId = source.id;
                let edit = move |document: &mut Document| {
                    let sources = document.sources.iter_mut().filter(|source| source.id == id);
                    sources.for_each(|source| source.policies = vec![Policy::PrefixLru]);
                    document.tiers.make_prefix_cache();
                };
                Self::Change(Box::new(move |workspace| workspace.session.edit(Gesture::Single, edit)))
            }
            None => Self::AskSettings(source.id),
        }
    }
}

/// A place in the built-in tour, or among the user's own steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum Stop {
    BuiltIn(usize),
    Own(usize),
}

/// What an action or a finished job may change.
pub(in crate::app) struct Workspace<'a> {
    pub(in crate::app) session: &'a mut Session,
    pub(in crate::app) preferences: &'a mut Preferences,
    pub(in crate::app) notices: &'a mut Notices,
    /// Those that wait for the user's answer.
    pub(in crate::app) deliveries: &'a mut VecDeque<Delivery>,
}

impl Workspace<'_> {
    /// Takes labels at once, or has the user asked if they differ from known ones.
    pub(in crate::app) fn deliver(&mut self, mut delivery: Delivery) {
        if delivery.differences(&self.session.document().labels).is_empty() {
            return self.take(&delivery, Prefer::Known);
        }
        match self.deliveries.back_mut() {
            Some(last) if last.handover.is_none() && delivery.handover.is_none() => {
                last.books.append(&mut delivery.books)
            }
            _ => self.deliveries.push_back(delivery),
        }
    }

    pub(in crate::app) fn take(&mut self, delivery: &Delivery, prefer: Prefer) {
        let mut news = String::new();
        let user: Option<Annotator> = self.preferences.annotator_in(&self.session.document().labels);
        self.session.edit(Gesture::Single, |document| news = document.take(delivery, prefer).to_string());
        if let Some((from, to)) = &delivery.handover {
            news = format!("The labels of \"{from}\" are now those of \"{to}\"");
            if user.as_ref() == Some(from) {
                self.preferences.annotator = Some(to.clone());
            }
        }
        self.notices.inform(news);
    }
}

/// What to do with a job's result, back on the UI thread.
pub(super) type OnDone = Box<dyn FnOnce(&mut Workspace<'_>) + Send>;

/// How views reach each other without knowing each other.
pub(in crate::app) enum Handover {
    /// Mark this method's errors on the selected curve.
    Review(Method),
    /// Go through the disputed curves.
    Disputes,
    /// Go back to the user's own labels.
    OwnLabels,
    /// Label with nothing else in view.
    Blind,
    /// Analyse this memory trace or reuse profile.
    Program(PathBuf),
    /// Show this model of a twin.
    TwinModel(PathBuf),
}

impl Handover {
    pub(in crate::app) fn tab(&self) -> Tab {
        match self {
            Self::Review(_) | Self::Disputes | Self::OwnLabels | Self::Blind => Tab::Label,
            Self::Program(_) => Tab::Memory,
            Self::TwinModel(_) => Tab::Traffic,
        }
    }
}

/// What to do about a session that is about to be closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum LeaveChoice {
    Stay,
    SaveFirst,
    DiscardChanges,
}

/// Names one piece of work that an earlier window left unsaved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::app) struct OfferId(pub(in crate::app) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum OfferChoice {
    Restore,
    Discard,
    UndoDiscard,
}

/// What to do when someone else has written the session's file.
pub(in crate::app) enum Resolution {
    /// With what the file holds now.
    Merge(Home, Box<Snapshot>),
    Overwrite,
}

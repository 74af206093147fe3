//! Errors, warnings and offers, which stay until they are dismissed or their cause has gone; and brief news for the status bar.

use std::collections::BTreeSet;

use super::action::Action;
use crate::base::error::Error;
use crate::curve::Fingerprint;
use crate::session::Revision;

const NEWS_SECONDS: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum Severity {
    Error,
    Warning,
    /// Work that an earlier window left unsaved.
    Recovered,
    /// Work that the user has thrown away, and can still have back.
    Discarded,
}

/// A button on a notice.
pub(in crate::app) struct NoticeButton {
    pub(in crate::app) title: &'static str,
    pub(in crate::app) help: &'static str,
    pub(in crate::app) action: Action,
}

/// A state of things that a notice reports. The notice goes when that has passed.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::app) enum Cause {
    FilesChanged,
    /// This reading of a source has failed.
    Unread(Revision),
    AnnotatorsAlike,
    /// These labelled curves are not in the library.
    Removed(BTreeSet<Fingerprint>),
    StillSaving,
}

pub(in crate::app) struct Notice {
    pub(in crate::app) severity: Severity,
    pub(in crate::app) text: String,
    pub(in crate::app) buttons: Vec<NoticeButton>,
    /// `None` for a notice about something that has happened, which stays true.
    pub(in crate::app) cause: Option<Cause>,
}

#[derive(Default)]
pub(in crate::app) struct Notices {
    /// The newest first.
    pub(in crate::app) standing: Vec<Notice>,
    news: Option<String>,
    /// When the news was first shown, in the window's seconds.
    news_since: Option<f64>,
}

impl Notices {
    pub(in crate::app) fn error(&mut self, error: Error) {
        // Without a remedy, the message names no flag, and is shown as the commands print it.
        let text = if error.remedy().is_some() { error.in_words() } else { error.to_string() };
        self.add(Severity::Error, text, Vec::new());
    }

    pub(in crate::app) fn refuse(&mut self, text: impl Into<String>) {
        self.add(Severity::Error, text.into(), Vec::new());
    }

    pub(in crate::app) fn warn(&mut self, text: String) {
        self.add(Severity::Warning, text, Vec::new());
    }

    pub(in crate::app) fn add(&mut self, severity: Severity, text: String, buttons: Vec<NoticeButton>) {
        // Two pieces of work can have one description, and each needs its own buttons.
        if matches!(severity, Severity::Error | Severity::Warning) {
            self.standing.retain(|other| other.text != text);
        }
        self.standing.insert(0, Notice { severity, text, buttons, cause: None });
    }

    /// Gives the newest notice its cause. It takes the place of any other with that cause.
    pub(in crate::app) fn caused_by(&mut self, cause: Cause) {
        self.standing.retain(|other| other.cause.as_ref() != Some(&cause));
        if let Some(newest) = self.standing.first_mut() {
            newest.cause = Some(cause);
        }
    }

    pub(in crate::app) fn inform(&mut self, text: String) {
        self.news = Some(text);
        self.news_since = None;
    }

    /// The latest news, for a few seconds from when it is first asked for.
    pub(in crate::app) fn news(&mut self, now: f64) -> Option<&str> {
        self.news.take_if(|_| now - *self.news_since.get_or_insert(now) > NEWS_SECONDS);
        self.news.as_deref()
    }

    /// Keeps only the notices about work of earlier windows, which are not about the session.
    pub(in crate::app) fn forget_session(&mut self) {
        let is_offer = |button: &NoticeButton| matches!(button.action, Action::AnswerOffer(..));
        self.standing.retain(|notice| notice.buttons.iter().any(is_offer));
    }
}

//! What is remembered from one run to the next, apart from any session.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use serde::{Deserialize, Serialize};

use crate::label::{Annotator, LabelBook};

const RECENT_FILES: usize = 10;
pub(in crate::app) const OWN_CLASSES: &str = "classes";

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(in crate::app) struct Preferences {
    /// The newest first.
    pub(in crate::app) recent: Vec<PathBuf>,
    pub(in crate::app) annotator: Option<Annotator>,
    /// The user's copy of TRAGEN's models.
    pub(in crate::app) models: Option<PathBuf>,
    pub(in crate::app) machines: Vec<crate::memory::Machine>,
    pub(in crate::app) zoom_before_presenting: Option<f32>,
    /// The next file to write is suggested beside it.
    #[serde(skip)]
    pub(in crate::app) last_written: Option<PathBuf>,
    /// Where the classes made from traces are kept.
    #[serde(skip)]
    pub(in crate::app) own_classes: Option<PathBuf>,
    /// Rises when the folders of models must be listed again. Jobs that write there share it.
    #[serde(skip)]
    pub(in crate::app) models_edition: Arc<AtomicU64>,
}

impl Preferences {
    /// The user's name, as `book` spells it.
    pub(in crate::app) fn annotator_in(&self, book: &LabelBook) -> Option<Annotator> {
        self.annotator.as_ref().map(|name| book.known_as(name).unwrap_or(name).clone())
    }

    pub(in crate::app) fn model_folders(&self) -> impl Iterator<Item = PathBuf> {
        self.own_classes.iter().chain(&self.models).cloned()
    }

    pub(in crate::app) fn remember(&mut self, path: &Path) {
        // A path that is not Unicode cannot be stored, and would take the other preferences with it.
        if path.to_str().is_some() {
            self.recent.retain(|other| other != path);
            self.recent.insert(0, path.to_owned());
            self.recent.truncate(RECENT_FILES);
        }
    }
}

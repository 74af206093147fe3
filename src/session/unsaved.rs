//! How much would be lost if a document were not saved.

use serde::{Deserialize, Serialize};

use super::state::FIRST_POLICIES;
use super::{Document, Settings, Source};
use crate::label::Annotator;
use crate::trace::Ops;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Unsaved {
    Nothing,
    /// Files were opened and only looked at, so opening them again brings everything back.
    OpenedFiles,
    /// Something that the user typed, chose or labelled.
    #[default]
    Work,
}

impl Unsaved {
    pub(crate) fn between(saved: &Document, now: &Document) -> Self {
        if saved == now {
            return Self::Nothing;
        }
        let is_as_opened = |source: &Source| {
            let mut as_opened = Settings::default();
            if matches!(source.settings.trace.ops, Ops::Auto | Ops::Gets) {
                as_opened.trace.ops = source.settings.trace.ops;
            }
            source.path().is_some()
                && source.generated_from.is_none()
                && source.settings == as_opened
                && source.policies == FIRST_POLICIES
        };
        let has_only_files = now.sources.iter().all(|source| saved.sources.contains(source) || is_as_opened(source));
        let has_only_labels_of_files = now.labels == saved.labels
            || (saved.labels.is_empty()
                && now.labels.annotators().iter().all(|name| **name == Annotator::of_expected_files()));
        let rest = Document { sources: saved.sources.clone(), labels: saved.labels.clone(), ..now.clone() };
        if has_only_files && has_only_labels_of_files && rest == *saved { Self::OpenedFiles } else { Self::Work }
    }
}

//! How much would be lost if a document were not saved.

use serde::{Deserialize, Serialize};

use super::{Document, FirstLook};
use crate::label::Annotator;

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
        let has_only_files =
            now.sources.iter().all(|source| saved.sources.contains(source) || FirstLook::could_have_given(source));
        let has_only_labels_of_files = now.labels == saved.labels
            || (saved.labels.is_empty()
                && now.labels.annotators().iter().all(|name| **name == Annotator::of_expected_files()));
        let rest = Document { sources: saved.sources.clone(), labels: saved.labels.clone(), ..now.clone() };
        if has_only_files && has_only_labels_of_files && rest == *saved { Self::OpenedFiles } else { Self::Work }
    }
}

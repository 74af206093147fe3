//! Sources that are read from a feed, and what becomes of them when it ends.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{CurveId, FirstLook, Gesture, Origin, Revision, Session, Source, SourceId};
use crate::base::units::AskedSize;
use crate::live::Feed;
use crate::mrc::Start;
use crate::trace::{Ops, ReadReport};

impl Source {
    pub(crate) fn is_fed_by(&self, feed: &Feed) -> bool {
        self.feed.as_ref() == Some(feed)
    }
}

impl Session {
    /// Adds a source for `feed`, and shows it alone. `file` is where all of it will be. One that is open already goes live.
    pub(crate) fn add_live(&mut self, feed: Feed, file: Option<PathBuf>, name: String) -> SourceId {
        let is_open = |source: &&Source| source.path().is_some_and(|path| Some(path) == file.as_deref());
        let known: Option<Source> = self.document().sources.iter().find(is_open).cloned();
        let mut source: Source =
            known.unwrap_or_else(|| Source { name, ..self.new_source(file.map_or(Origin::Detached, Origin::File)) });
        (source.revision, source.feed) = (self.new_revision(), Some(feed));
        let id: SourceId = source.id;
        self.edit(Gesture::Single, |document| match document.source_mut(id) {
            Some(earlier) => *earlier = source,
            None => document.sources.push(source),
        });
        (self.view.selected, self.view.bounds) = (Some(CurveId::first_of(id)), None);
        self.view.overlaid.clear();
        id
    }

    /// The same for a passing look, which is no step to undo.
    pub(crate) fn show_live(&mut self, feed: Feed, name: String) {
        let source = Source { name, feed: Some(feed), ..self.new_source(Origin::Detached) };
        (self.view.selected, self.view.bounds) = (Some(CurveId::first_of(source.id)), None);
        self.view.overlaid.clear();
        self.amend_all(|document| document.sources.push(source.clone()));
    }

    /// Gives the sources of `feed` the unit and the policy that suit it, now that it is known how it is read.
    pub(crate) fn suit_live(&mut self, feed: &Feed, reading: &ReadReport) {
        let look = FirstLook::of_reading(PathBuf::new(), reading);
        self.amend_all(|document| {
            for source in document.sources.iter_mut().filter(|source| source.is_fed_by(feed)) {
                if source.settings.trace.ops == Ops::Auto || source.path().is_none() {
                    look.apply_to(source);
                    source.settings.trace.ops = reading.ops;
                }
                // Only its latest part is held, which an empty cache has not led up to.
                source.settings.mrc.start = Start::Running;
            }
        });
    }

    /// Has my size be a recorded server's limit, unless the user has one.
    pub(crate) fn ask_about_limit(&mut self, source: SourceId, reading: &ReadReport) {
        if let Some(limit) = reading.server.as_ref().and_then(|server| server.limit)
            && self.document().question.size.is_none()
        {
            self.amend(source, |document| _ = document.question.size.get_or_insert(AskedSize::Bytes(limit)));
        }
    }

    /// Has the sources of `feed` read whole from their file.
    pub(crate) fn read_from_file(&mut self, feed: &Feed) {
        let mut old: Vec<Revision> = Vec::new();
        self.amend_all(|document| {
            old.extend(document.sources.iter().filter(|source| source.is_fed_by(feed)).map(|source| source.revision))
        });
        let renewed: BTreeMap<Revision, Revision> = old.into_iter().map(|old| (old, self.new_revision())).collect();
        self.amend_all(|document| {
            for source in document.sources.iter_mut().filter(|source| source.is_fed_by(feed)) {
                (source.revision, source.feed) = (renewed[&source.revision], None);
            }
        });
    }

    /// For a feed that no file holds whole. Its last curves are saved with the session.
    pub(crate) fn detach_from_file(&mut self, feed: &Feed) {
        self.amend_all(|document| {
            for source in document.sources.iter_mut().filter(|source| source.is_fed_by(feed)) {
                source.origin = Origin::Detached;
            }
        });
    }

    /// As if they had never been added.
    pub(crate) fn forget_live(&mut self, feed: &Feed) {
        self.amend_all(|document| document.sources.retain(|source| !source.is_fed_by(feed)));
    }
}

//! Opening files, folders and sessions, and noticing when they change.

use std::fs;
use std::path::{Path, PathBuf};

use crate::app::Kneescope;
use crate::app::context::{Action, Replacement};
use crate::app::dialogs::Dialog;
use crate::app::work::LoadEvent;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::{Input, data_files_in};
use crate::base::progress::Progress;
use crate::base::units::counted;
use crate::label::is_label_file;
use crate::memory::Content;
use crate::session::{
    CurveId, Freshness, Gesture, Home, Origin, Revision, Session, Settings, Snapshot, Source, SourceId, Tab,
    is_session_path,
};

/// More files than this are browsed one at a time, not overlaid.
const MAX_OVERLAID: usize = 6;

#[derive(Default)]
struct Sorted {
    session: Option<Replacement>,
    data: Vec<PathBuf>,
    labels: Vec<PathBuf>,
    /// What the user named, as opposed to what was found in it.
    named: Vec<PathBuf>,
    has_folder: bool,
    /// A file for the Memory view.
    program: Option<PathBuf>,
    errors: Vec<Error>,
}

impl Sorted {
    fn take(&mut self, given: &Path) -> Result<()> {
        let path: PathBuf = fs::canonicalize(given).map_err(|error| Error::from(error).in_file(given))?;
        if path.is_dir() {
            self.data.extend(data_files_in(&path)?.into_iter().filter(|file| !is_label_file(file)));
            self.has_folder = true;
        } else if !path.is_file() {
            return Err(Error::unsupported("the window opens only files and folders; the commands can read a pipe")
                .in_file(given));
        } else if is_session_path(&path) && self.session.is_none() {
            let (snapshot, version) = Snapshot::read(&path)?;
            self.session = Some(Replacement {
                home: Some(Home { path: path.clone(), version }),
                ..Session::from(snapshot).into()
            });
        } else if is_session_path(&path) || is_label_file(&path) {
            self.labels.push(path);
            return Ok(());
        } else {
            self.data.push(path.clone());
        }
        self.named.push(path);
        Ok(())
    }

    /// A memory trace among other files is a trace like them.
    fn find_program(&mut self, is_in_memory_view: bool) {
        let [only] = &self.data[..] else { return };
        let is_program = match Input::open(only, &Progress::default()).map(|input| Content::of(&input)) {
            Ok(Content::LabelledTrace | Content::Profile) => true,
            Ok(Content::UnlabelledTrace) => is_in_memory_view,
            _ => false,
        };
        self.program = self.data.pop_if(|_| is_program && !self.has_folder);
    }
}

impl Kneescope {
    pub(super) fn open(&mut self, paths: Vec<PathBuf>) {
        let is_in_memory_view = self.session.view.tab == Tab::Memory;
        let sort = move || {
            let mut sorted = Sorted::default();
            sorted.errors = paths.iter().filter_map(|path| sorted.take(path).err()).collect();
            sorted.find_program(is_in_memory_view);
            Ok(sorted)
        };
        self.work.errand(sort, |app, _, sorted: Sorted| {
            sorted.named.iter().for_each(|path| app.preferences.remember(path));
            sorted.session.into_iter().for_each(|replacement| app.offer_replacement(replacement));
            sorted.errors.into_iter().for_each(|error| app.notices.error(error));
            app.add_files(&sorted.data, !sorted.has_folder && sorted.data.len() <= MAX_OVERLAID);
            sorted.program.into_iter().for_each(|path| app.open_program(path));
            if !sorted.labels.is_empty() {
                app.import_labels(sorted.labels);
            }
        });
    }

    fn add_files(&mut self, paths: &[PathBuf], is_overlaid: bool) {
        let mut added: Vec<Source> = Vec::new();
        let mut ids: Vec<SourceId> = Vec::new();
        for path in paths {
            let known = self.session.document().sources.iter().chain(&added).find(|source| source.path() == Some(path));
            if let Some((id, revision)) = known.map(|source| (source.id, source.revision)) {
                self.work.loader.resume(revision);
                ids.push(id);
            } else {
                added.push(self.session.new_source(Origin::File(path.clone())));
                ids.extend(added.last().map(|source| source.id));
            }
        }
        let Some(&first) = ids.first() else { return };
        if matches!(self.session.view.tab, Tab::Plan | Tab::Memory) {
            self.session.view.tab = Tab::Curves;
        }
        if added.len() < ids.len() {
            self.check_files();
        }
        self.session.edit(Gesture::Single, |document| document.sources.extend(added));
        if is_overlaid {
            self.session.view.overlaid.extend(ids)
        } else {
            self.session.view.overlaid.clear()
        }
        self.session.view.selected = Some(CurveId { source: first, name: String::new() });
        self.session.view.bounds = None;
    }

    pub(super) fn on_load_event(&mut self, event: LoadEvent) {
        match event {
            LoadEvent::Read(id)
                if self.is_demo && self.session.document().source(id).is_some_and(|source| source.path().is_some()) =>
            {
                self.is_demo = false;
                if self.session.curves().all(|open| {
                    !open.source.origin.is_synthetic()
                        || self.session.document().labels.annotations(open.entry.data.fingerprint).count() == 0
                }) {
                    self.session.amend(|document| document.sources.retain(|source| !source.origin.is_synthetic()));
                }
            }
            LoadEvent::Read(_) => {}
            LoadEvent::Trouble(error) => self.notices.error(error),
            LoadEvent::Failed(id, error) => {
                let Some(source) = self.session.document().source(id) else { return };
                let is_selected = self.session.selected_source().is_some_and(|selected| selected.id == id);
                if error.kind() == ErrorKind::Ambiguous && self.dialog.is_none() && is_selected {
                    self.dialog = Some(Dialog::import(source));
                } else if matches!(error.kind(), ErrorKind::Io | ErrorKind::Empty) || source.path().is_none() {
                    self.notices.error(error);
                } else {
                    self.notices.error_with(error.in_words(), vec![("Reading options…", Action::AskSettings(id))]);
                }
                if self.session.selected().is_none() && self.dialog.is_none() {
                    let other: Option<CurveId> = self.session.curves().next().map(|open| open.id());
                    self.session.view.selected = other.or(self.session.view.selected.take());
                }
            }
        }
    }

    /// Curves with labels stay, as a source of their own, if reading again may change them.
    pub(super) fn read_again(&mut self, id: SourceId, settings: Settings) {
        let Some(source) = self.session.document().source(id).cloned() else { return };
        let is_labelled = self
            .session
            .curves_of(&source)
            .any(|open| self.session.document().labels.annotations(open.entry.data.fingerprint).count() > 0);
        let has_changed = self.work.loader.freshness.remove(&source.revision) == Some(Freshness::Changed);
        let revision = self.session.new_revision();
        let earlier: Option<Source> = (is_labelled
            && (has_changed
                || settings != Settings { is_confirmed: settings.is_confirmed, ..source.settings.clone() }))
        .then(|| Source {
            id: self.session.new_source(Origin::Detached).id,
            name: format!("{} (as labelled)", source.name),
            origin: Origin::Detached,
            ..source
        });
        if let Some(earlier) = &earlier {
            self.notices.inform(format!("The labelled curves stay in the library as \"{}\"", earlier.name));
        }
        self.session.edit(Gesture::Single, |document| {
            if let Some(source) = document.source_mut(id) {
                source.revision = revision;
                source.settings = settings;
            }
            document.sources.extend(earlier);
        });
        self.session.view.bounds = None;
    }

    pub(super) fn check_files(&mut self) {
        let stamp =
            |source: &Source| Some((source.revision, source.path()?.to_owned(), self.session.loaded(source)?.stamp?));
        let files: Vec<_> = self.session.document().sources.iter().filter_map(stamp).collect();
        let check = move || {
            Ok(files
                .into_iter()
                .map(|(revision, path, stamp)| (revision, stamp.freshness(&path)))
                .collect::<Vec<(Revision, Freshness)>>())
        };
        self.work.errand(check, |app, _, found| {
            let known = &mut app.work.loader.freshness;
            let changed = found.into_iter().filter(|&(revision, now)| known.insert(revision, now) != Some(now) && now == Freshness::Changed).count();
            if changed > 0 {
                app.notices.warn(format!("{} changed on disk. The curves and labels here are still those of the earlier content; each such file is marked in the list.", counted(changed, "file")));
            }
        });
    }

    /// Asks first, if that would lose work.
    pub(super) fn offer_replacement(&mut self, replacement: Replacement) {
        if self.is_worth_keeping() {
            self.dialog = Some(Dialog::Unsaved(Some(Box::new(replacement))))
        } else {
            self.replace(replacement)
        }
    }

    pub(super) fn replace(&mut self, Replacement { session, home, recovered_from, is_demo }: Replacement) {
        self.saved = recovered_from.is_none().then(|| session.document().clone());
        self.session = session;
        self.home = home;
        self.is_demo = is_demo;
        (self.curves, self.label, self.score, self.tiers, self.traffic, self.plan, self.memory) = Default::default();
        self.work.forget_session();
        self.notices.forget_session();
        self.store_now(recovered_from);
        self.check_files();
    }
}

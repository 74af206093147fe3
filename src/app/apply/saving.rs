//! Saving by name, and keeping the recovery copy.

use std::path::PathBuf;

use egui::Context;

use crate::app::Kneescope;
use crate::app::autosave::RecoveryCopy;
use crate::app::context::{Cause, Job, Resolution};
use crate::app::dialogs::{ConflictQuestion, Dialog};
use crate::app::shell::SaveState;
use crate::base::error::Result;
use crate::base::input::file_name;
use crate::label::{Delivery, LabelBook, Prefer};
use crate::session::{DiskVersion, Document, Home, Merge, Overwrite, Saved, Snapshot, Unsaved, WindowState};

/// How a job of saving has ended.
pub(in crate::app) enum SaveStep {
    Written(Home, Box<Document>),
    /// Someone else has written this file, so it was left alone, and read.
    Conflict(PathBuf, Result<Box<(Snapshot, DiskVersion)>>),
}

impl Kneescope {
    pub(in crate::app) fn unsaved(&self) -> Unsaved {
        let saved: Option<&Document> = self.saved.as_ref().filter(|_| !self.has_home_changed);
        match saved.map(|saved| Unsaved::between(saved, self.session.document())) {
            // Which files a named session holds is a choice of the user's.
            Some(Unsaved::OpenedFiles) if self.home.is_some() => Unsaved::Work,
            Some(unsaved) => unsaved,
            None => Unsaved::Work,
        }
    }

    pub(in crate::app) fn save_state(&self) -> SaveState {
        match (self.unsaved(), &self.home) {
            _ if self.saving.is_some() => SaveState::Saving,
            (Unsaved::Nothing, Some(home)) => SaveState::Saved(home.path.clone()),
            (Unsaved::Nothing, None) => SaveState::Untouched,
            (Unsaved::OpenedFiles, _) => SaveState::Browsing,
            (Unsaved::Work, _) if self.autosave.holds(self.session.document()) => SaveState::CopyKept,
            (Unsaved::Work, _) => self.autosave.trouble().map_or(SaveState::WritingCopy, SaveState::NoCopy),
        }
    }

    pub(super) fn save_home(&mut self) {
        if let Some(home) = self.home.clone() {
            self.save_over(home);
        }
    }

    pub(super) fn save_over(&mut self, home: Home) {
        self.save_to(home.path, Overwrite::IfStill(home.version));
    }

    pub(super) fn save_as(&mut self, path: PathBuf) {
        if self.home.as_ref().is_some_and(|home| home.path == path) {
            self.save_home()
        } else {
            self.save_to(path, Overwrite::Always)
        }
    }

    fn save_to(&mut self, path: PathBuf, overwrite: Overwrite) {
        if self.saving.is_some() {
            self.notices.warn("The last save is still being written. Save again when it is done.".to_owned());
            return self.notices.caused_by(Cause::StillSaving);
        }
        let snapshot = self.session.snapshot();
        self.saving = Some(self.jobs.spawn_writer(format!("Saving {}", file_name(&path)), move |_| {
            Ok(match snapshot.write(&path, overwrite)? {
                Saved::As(version) => SaveStep::Written(Home { path, version }, Box::new(snapshot.document)),
                Saved::Conflict => SaveStep::Conflict(path.clone(), Snapshot::read(&path).map(Box::new)),
            })
        }));
    }

    pub(super) fn resolve(&mut self, resolution: Resolution) {
        let Some(path) = self.home.as_ref().map(|home| home.path.clone()) else { return };
        match resolution {
            Resolution::Overwrite => self.save_to(path, Overwrite::Always),
            Resolution::Merge(home, theirs) => {
                self.session.merge(&self.saved.clone().unwrap_or_default(), &theirs);
                let delivery: Delivery = self.new_labels(&theirs);
                let known: &LabelBook = &self.session.document().labels;
                if delivery.differences(known).is_empty() {
                    self.workspace().take(&delivery, Prefer::Known);
                    self.save_over(home);
                } else {
                    self.dialog = Some(Dialog::delivery(delivery, known, Some(home)));
                }
            }
        }
    }

    /// Labels that were already there at our last save are not new, and must not undo what we changed since.
    fn new_labels(&self, theirs: &Snapshot) -> Delivery {
        let mut labels: LabelBook = theirs.document.labels.clone();
        if let Some(saved) = &self.saved {
            labels.retain(|curve, author, work| saved.labels.get(curve, author.clone()) != Some(work));
        }
        Delivery::of(vec![labels])
    }

    fn foresee_merge(&self, theirs: &Snapshot) -> Merge {
        let mut merge = Merge::preview(&self.session, &self.saved.clone().unwrap_or_default(), theirs);
        let known: &LabelBook = &self.session.document().labels;
        let mut merged: LabelBook = known.clone();
        self.new_labels(theirs).add_to(&mut merged, Prefer::Delivered);
        if merged != *known {
            merge.taken.insert(0, "its new labels".to_owned());
        }
        merge
    }

    pub(super) fn poll_saving(&mut self) {
        match Job::take_result(&mut self.saving) {
            None => {}
            Some(Err(error)) => {
                self.notices
                    .refuse(format!("Not saved: {error}. The file is as it was, and your edits are still here."));
                self.stay_open();
            }
            Some(Ok(SaveStep::Conflict(path, read))) => {
                let theirs = read.map(|read| {
                    let (snapshot, version) = *read;
                    let merge: Merge = self.foresee_merge(&snapshot);
                    (Home { path: path.clone(), version }, Box::new(snapshot), merge)
                });
                self.dialog = Some(Dialog::Conflict(Box::new(ConflictQuestion { path, theirs })));
            }
            Some(Ok(SaveStep::Written(home, document))) => {
                self.preferences.remember(&home.path);
                self.home = Some(home);
                self.saved = Some(*document);
                self.has_home_changed = false;
                self.is_demo = false;
                if self.session.holds_key_names() {
                    self.notices.inform(
                        "Saved, with the names of some groups. Under Groups, Leave names out replaces them".to_owned(),
                    );
                }
                self.autosave.request();
            }
        }
    }

    pub(super) fn poll_autosave(&mut self, egui_ctx: &Context) {
        if let Some(error) = self.autosave.collect() {
            self.notices.refuse(format!(
                "Your edits cannot be kept against a crash: {error}. They are still here; save them somewhere else."
            ));
        }
        if self.autosave.is_ready(egui_ctx, self.session.edition()) {
            let state =
                WindowState { unsaved: self.unsaved(), is_demo: self.is_demo, crashes: self.crashes_if_killed() };
            self.autosave
                .start(&self.jobs, RecoveryCopy { snapshot: self.session.snapshot(), home: self.home.clone(), state });
        }
    }
}

//! Saving by name, keeping unsaved work safe, and getting it back.

use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::Context;

use crate::app::Kneescope;
use crate::app::context::{Replacement, Resolution};
use crate::app::dialogs::Dialog;
use crate::app::shell::SaveState;
use crate::base::error::Result;
use crate::base::input::file_name;
use crate::base::units::{counted, format_duration};
use crate::label::Annotator;
use crate::session::{Document, Gesture, Home, Overwrite, Recovery, Saved, Session, Snapshot};

/// Each piece of abandoned work with a line that describes it.
pub(in crate::app) fn abandoned_work(root: &Path) -> Vec<(Recovery, String)> {
    let describe = |recovery: &Recovery| {
        let age: Duration = recovery.written().and_then(|time| time.elapsed().ok()).unwrap_or_default();
        let content: String = recovery.read().map_or_else(
            |error| error.to_string(),
            |(Snapshot { document, .. }, home)| {
                let name: String = home.map_or_else(|| "a new session".to_owned(), |home| file_name(&home.path));
                format!(
                    "{name}, with {} and {}",
                    counted(document.sources.len(), "source"),
                    counted(document.labels.curves().count(), "labelled curve")
                )
            },
        );
        format!("Unsaved work from {} ago was kept: {content}.", format_duration(age.as_secs().max(1) as f64))
    };
    Recovery::abandoned(root)
        .into_iter()
        .map(|recovery| (describe(&recovery), recovery))
        .map(|(line, recovery)| (recovery, line))
        .collect()
}

impl Kneescope {
    pub(super) fn is_unsaved(&self) -> bool {
        self.saved.as_ref() != Some(self.session.document())
    }

    /// Files that were only looked at can be opened again; what the user has typed or labelled cannot.
    pub(super) fn is_worth_keeping(&self) -> bool {
        let now: &Document = self.session.document();
        let has_typed = |saved: &Document| {
            (&now.traffic, &now.plan, &now.tiers.devices, &now.tiers.origin)
                != (&saved.traffic, &saved.plan, &saved.tiers.devices, &saved.tiers.origin)
        };
        self.is_unsaved()
            && (self.home.is_some()
                || self.saved.as_ref().is_none_or(has_typed)
                || now.labels.annotators().iter().any(|name| **name != Annotator::of_expected_files()))
    }

    pub(in crate::app) fn save_state(&self) -> SaveState {
        match (&self.work.autosave.failure, &self.home) {
            _ if self.work.is_saving => SaveState::Saving,
            (_, Some(home)) if !self.is_unsaved() => SaveState::Saved(home.path.clone()),
            _ if !self.is_unsaved() => SaveState::Untouched,
            (Some(error), _) => SaveState::AtRisk(error.to_string()),
            _ if !self.is_worth_keeping() => SaveState::Browsing,
            (None, _) => SaveState::Unsaved { is_kept: !self.work.autosave.is_behind() },
        }
    }

    pub(super) fn save_home(&mut self) {
        if let Some(home) = self.home.clone() {
            self.save_to(home.path, Overwrite::IfStill(home.version));
        }
    }

    pub(super) fn save_as(&mut self, path: PathBuf) {
        if self.home.as_ref().is_some_and(|home| home.path == path) {
            self.save_home()
        } else {
            self.save_to(path, Overwrite::Always)
        }
    }

    fn save_to(&mut self, path: PathBuf, overwrite: Overwrite) {
        if std::mem::replace(&mut self.work.is_saving, true) {
            return self.notices.warn("The last save is still being written. Save again when it is done.".to_owned());
        }
        let snapshot = self.session.snapshot();
        let session: u64 = self.work.session_number();
        let write = move || Ok((snapshot.write(&path, overwrite), snapshot.document, path));
        self.work.errand(write, move |app, _, (result, document, path): (Result<Saved>, Document, PathBuf)| {
            app.work.is_saving = false;
            match result {
                Err(error) => app
                    .notices
                    .error(format!("Not saved: {error}. The file is as it was, and your edits are still here.")),
                Ok(_) if session != app.work.session_number() => {}
                Ok(Saved::Conflict) => app.dialog = Some(Dialog::Conflict(path)),
                Ok(Saved::As(version)) => {
                    app.preferences.remember(&path);
                    app.home = Some(Home { path, version });
                    app.saved = Some(document);
                    app.is_demo = false;
                    app.store_now(None);
                }
            }
        });
    }

    pub(super) fn resolve(&mut self, resolution: Resolution) {
        let Some(path) = self.home.as_ref().map(|home| home.path.clone()) else { return };
        if resolution == Resolution::Overwrite {
            return self.save_to(path, Overwrite::Always);
        }
        self.work.errand(
            move || Ok((Snapshot::read(&path)?, path)),
            |app, _, ((theirs, version), path)| {
                // What they have not touched since our last save is not theirs to bring back.
                let labels = theirs.document.labels.without(app.saved.as_ref().map(|saved| &saved.labels));
                app.session
                    .edit(Gesture::Single, |document| app.notices.inform(document.labels.merge(labels).to_string()));
                app.save_to(path, Overwrite::IfStill(version));
            },
        );
    }

    /// Hands every new edition to the autosave thread.
    pub(super) fn keep_safe(&mut self) {
        if self.work.autosave.edition != Some(self.session.edition()) {
            self.store_now(None);
        }
        if let Some(error) = self.work.autosave.poll() {
            self.notices.error(format!(
                "Your edits cannot be kept against a crash: {error}. They are still here; save them somewhere else."
            ));
        }
    }

    pub(super) fn store_now(&mut self, replaces: Option<Recovery>) {
        self.work.autosave.edition = Some(self.session.edition());
        self.work.autosave.store(self.is_unsaved().then(|| (self.session.snapshot(), self.home.clone())), replaces);
    }

    pub(in crate::app) fn offer_recovery(&mut self, _: &Context, found: Vec<(Recovery, String)>) {
        found.into_iter().for_each(|(recovery, description)| self.notices.offer(recovery, description));
    }

    pub(super) fn discard(&mut self, recovery: Recovery) {
        let discard = move || {
            recovery.discard();
            Ok(())
        };
        self.work.errand(discard, |_, _, ()| {});
    }

    pub(super) fn restore(&mut self, recovery: Recovery) {
        let read = move || {
            recovery.read().map(|(snapshot, home)| Replacement {
                home,
                recovered_from: Some(recovery),
                ..Session::from(snapshot).into()
            })
        };
        self.work.errand(read, |app, _, replacement| app.offer_replacement(replacement));
    }

    /// Finishes writing. Unsaved work that matters stays on disk for the next start.
    pub(in crate::app) fn close(&mut self) {
        let egui_ctx = Context::default();
        self.with_context(&egui_ctx, |views, context| views.label.commit_click(context));
        // A cancelled job removes its half-written file.
        self.work.long_jobs().iter().for_each(|(_, progress)| progress.cancel());
        while (self.work.is_saving && self.work.has_errands()) || !self.work.long_jobs().is_empty() {
            self.work.finished_errands().into_iter().flatten().for_each(|sequel| sequel(self, &egui_ctx));
            std::thread::sleep(Duration::from_millis(5));
        }
        self.work.autosave.store(self.is_worth_keeping().then(|| (self.session.snapshot(), self.home.clone())), None);
        self.work.autosave.finish();
    }
}

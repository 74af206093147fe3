//! Keeps a copy of a window's session on disk, and finds what other windows have left behind.
//!
//! Each window has a folder that it holds a lock on. Curves are written once each, so an edit
//! rewrites only the small file that names them. Many new curves are written a few at a time, so that no edit waits for them.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};

use super::stored::{SessionFile, from_ron, to_ron};
use super::{DiskVersion, Entry, Origin, Snapshot, Source, Unsaved};
use crate::base::atomic;
use crate::base::error::{Error, Result};

const SESSION: &str = "session.ron";
const HOME: &str = "home.ron";
const WINDOW: &str = "window.ron";
const LOCK: &str = "lock";
const FOLDER_PREFIX: &str = "window-";
const CURVE_ENDING: &str = ".curve";
/// A folder with no session in it is left alone for this long, as a window may be just about to lock it.
const GRACE: Duration = Duration::from_secs(60);

/// For how long one store starts on the curves of further sources.
const CURVE_TIME: Duration = Duration::from_millis(100);

/// Whether a copy holds every curve. It always holds the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    /// Storing again goes on with the rest.
    LacksCurves,
}

/// The session file that the work belongs to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Home {
    pub(crate) path: PathBuf,
    pub(crate) version: DiskVersion,
}

impl Home {
    /// Whether the file still holds what was last read from it or saved to it. `None` if it cannot be read.
    pub(crate) fn is_unchanged(&self) -> Option<bool> {
        fs::read(&self.path).ok().map(|bytes| DiskVersion::of(&bytes) == self.version)
    }
}

/// What the next window needs to know in order to take a session over. A folder that lacks it holds unsaved work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct WindowState {
    pub(crate) unsaved: Unsaved,
    pub(crate) is_demo: bool,
    /// How many windows in a row have had this session and not closed in order.
    pub(crate) crashes: u8,
}

#[derive(Debug)]
pub(crate) struct Recovery {
    folder: PathBuf,
    /// Marks the folder as in use. The system releases it however the process ends.
    lock: File,
    stored_curves: BTreeSet<String>,
    /// What was last written about the session, apart from the session itself.
    stored_details: Option<(Option<Home>, WindowState)>,
}

impl Recovery {
    pub(crate) fn create(root: &Path) -> Result<Self> {
        Self::create_with(root, lock)
    }

    fn create_with(root: &Path, lock: fn(&Path) -> Result<File>) -> Result<Self> {
        let create = || -> Result<Self> {
            fs::create_dir_all(root)?;
            // The folder is removed again unless it can be locked.
            let folder = tempfile::Builder::new().prefix(FOLDER_PREFIX).tempdir_in(root)?;
            let lock = lock(folder.path())?;
            Ok(Self::new(folder.keep(), lock))
        };
        create().map_err(|error| error.in_file(root))
    }

    fn new(folder: PathBuf, lock: File) -> Self {
        Self { folder, lock, stored_curves: BTreeSet::new(), stored_details: None }
    }

    /// The sessions whose windows are gone, the newest first. Folders that never got a session are removed.
    pub(crate) fn abandoned(root: &Path) -> Vec<Self> {
        let mut found: Vec<Self> = Vec::new();
        for entry in fs::read_dir(root).into_iter().flatten().flatten() {
            let folder = entry.path();
            let has_session = folder.join(SESSION).is_file();
            let age =
                entry.metadata().and_then(|metadata| metadata.modified()).ok().and_then(|time| time.elapsed().ok());
            let is_leftover = entry.file_name().to_string_lossy().starts_with(FOLDER_PREFIX) && age > Some(GRACE);
            if (has_session || is_leftover)
                && let Ok(lock) = lock(&folder)
            {
                let recovery = Self::new(folder, lock);
                if has_session { found.push(recovery) } else { recovery.discard() }
            }
        }
        found.sort_by_key(|recovery| std::cmp::Reverse(recovery.written()));
        found
    }

    pub(crate) fn state(&self) -> WindowState {
        fs::read_to_string(self.folder.join(WINDOW)).ok().and_then(|text| from_ron(&text).ok()).unwrap_or_default()
    }

    pub(crate) fn store_state(&self, state: WindowState) -> Result<()> {
        atomic::write(&self.folder.join(WINDOW), to_ron(&state)?.as_bytes())
    }

    pub(crate) fn written(&self) -> Option<SystemTime> {
        fs::metadata(self.folder.join(SESSION)).and_then(|metadata| metadata.modified()).ok()
    }

    /// Shares the curves of `earlier`, which is far quicker than writing them again.
    pub(crate) fn link_curves_of(&mut self, earlier: &Self, snapshot: &Snapshot) {
        let entries = snapshot.results.values().flat_map(|loaded| &loaded.entries);
        for name in entries.filter_map(|entry| entry.data.known_key()).map(curve_file) {
            if fs::hard_link(earlier.folder.join(&name), self.folder.join(&name)).is_ok() {
                self.stored_curves.insert(name);
            }
        }
    }

    /// Returns `snapshot` without the results whose curves there was no time for.
    fn store_curves(&mut self, snapshot: &Snapshot, time: Duration) -> Result<Snapshot> {
        let started = Instant::now();
        let mut part: Snapshot = snapshot.clone();
        let mut sources: Vec<&Source> = snapshot.document.sources.iter().collect();
        // Those that no file could give again come first.
        sources.sort_by_key(|source| source.origin != Origin::Detached);
        let mut has_written: bool = false;
        for source in sources {
            let Some(loaded) = snapshot.results.get(&source.revision) else { continue };
            let is_stored = |entry: &&Entry| entry.data.known_key().is_some_and(|key| self.holds(&curve_file(key)));
            let (stored, missing): (Vec<&Entry>, Vec<&Entry>) = loaded.entries.iter().partition(is_stored);
            if has_written && started.elapsed() >= time && stored.is_empty() && !missing.is_empty() {
                part.results.remove(&source.revision);
                continue;
            }
            for curve in missing.into_iter().map(|entry| entry.data.packed()) {
                atomic::write(&self.folder.join(curve_file(&curve.key)), to_ron(curve)?.as_bytes())?;
                self.stored_curves.insert(curve_file(&curve.key));
                has_written = true;
            }
        }
        Ok(part)
    }

    fn holds(&self, name: &str) -> bool {
        self.stored_curves.contains(name) && self.folder.join(name).exists()
    }

    /// Once this returns, the document survives a crash.
    pub(crate) fn store(&mut self, snapshot: &Snapshot, home: Option<&Home>, state: WindowState) -> Result<Extent> {
        self.store_within(CURVE_TIME, snapshot, home, state)
    }

    pub(super) fn store_within(
        &mut self,
        time: Duration,
        snapshot: &Snapshot,
        home: Option<&Home>,
        state: WindowState,
    ) -> Result<Extent> {
        fs::create_dir_all(&self.folder).map_err(|error| Error::from(error).in_file(&self.folder))?;
        let part: Snapshot = self.store_curves(snapshot, time)?;
        let mut file = SessionFile::new(&part);
        let needed: BTreeSet<String> = file.curves.drain(..).map(|curve| curve_file(&curve.key)).collect();
        // The old details go before the new session comes. A crash in between then leaves unsaved work that belongs to
        // no file, and never new work that is marked as saved or as another file's.
        let details = (home.cloned(), state);
        let has_new_details =
            self.stored_details.take().as_ref() != Some(&details) || !self.folder.join(WINDOW).exists();
        if has_new_details {
            fs::remove_file(self.folder.join(WINDOW)).ok();
            fs::remove_file(self.folder.join(HOME)).ok();
        }
        atomic::write(&self.folder.join(SESSION), to_ron(&file)?.as_bytes())?;
        if has_new_details {
            atomic::write(&self.folder.join(HOME), to_ron(&home)?.as_bytes())?;
            self.store_state(state)?;
        }
        self.stored_details = Some(details);
        for unused in std::mem::replace(&mut self.stored_curves, needed.clone()).difference(&needed) {
            fs::remove_file(self.folder.join(unused)).ok();
        }
        Ok(if part.results.len() == snapshot.results.len() { Extent::Whole } else { Extent::LacksCurves })
    }

    pub(crate) fn read(&self) -> Result<(Snapshot, Option<Home>)> {
        let read = || -> Result<Snapshot> {
            let mut file = SessionFile::parse(&fs::read(self.folder.join(SESSION))?)?;
            for entry in fs::read_dir(&self.folder)? {
                let path: PathBuf = entry?.path();
                if path.to_string_lossy().ends_with(CURVE_ENDING) {
                    file.add_curve_file(&path);
                }
            }
            file.into_snapshot()
        };
        let home: Option<Home> =
            fs::read_to_string(self.folder.join(HOME)).ok().and_then(|text| from_ron(&text).ok()).flatten();
        let mut snapshot: Snapshot = read().map_err(|error| error.in_file(&self.folder.join(SESSION)))?;
        home.iter().for_each(|home| fill_from(home, &mut snapshot));
        Ok((snapshot, home))
    }

    pub(crate) fn discard(self) {
        // The session goes first, so that a half-removed folder is not offered.
        fs::remove_file(self.folder.join(SESSION)).ok();
        drop(self.lock);
        fs::remove_dir_all(&self.folder).ok();
    }
}

fn curve_file(key: &str) -> String {
    format!("{key}{CURVE_ENDING}")
}

/// A copy that was cut short lacks curves that the session's own file has.
fn fill_from(home: &Home, Snapshot { document, results, .. }: &mut Snapshot) {
    let lacking: Vec<&Source> =
        document.sources.iter().filter(|source| !results.contains_key(&source.revision)).collect();
    let saved = (!lacking.is_empty()).then(|| Snapshot::read(&home.path).ok()).flatten();
    let Some((mut saved, _)) = saved.filter(|(_, version)| *version == home.version) else { return };
    for source in lacking {
        let is_same = |other: &Source| {
            (other.revision, &other.origin, &other.settings) == (source.revision, &source.origin, &source.settings)
        };
        if saved.document.sources.iter().any(is_same) {
            results.extend(saved.results.remove_entry(&source.revision));
        }
    }
}

/// Fails if another window holds the lock. Windows can lock only a file that is open to read or write, not to append.
fn lock(folder: &Path) -> Result<File> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(folder.join(LOCK))?;
    file.try_lock().map_err(std::io::Error::from)?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_that_cannot_be_locked_is_not_left_behind() {
        let root = tempfile::tempdir().unwrap();
        assert!(Recovery::create_with(root.path(), |_| Err(Error::fault("no locks here"))).is_err());
        assert_eq!(fs::read_dir(root.path()).unwrap().count(), 0);
    }

    #[test]
    fn the_lock_is_open_for_reading_as_windows_requires() {
        let root = tempfile::tempdir().unwrap();
        assert_eq!(std::io::read_to_string(&lock(root.path()).unwrap()).unwrap(), "");
    }

    #[cfg(unix)]
    #[test]
    fn old_empty_folders_are_cleared_away_and_others_are_not() {
        let root = tempfile::tempdir().unwrap();
        for (name, age) in [("window-old", 2 * GRACE), ("window-new", Duration::ZERO), ("other", 2 * GRACE)] {
            fs::create_dir(root.path().join(name)).unwrap();
            File::open(root.path().join(name)).unwrap().set_modified(SystemTime::now() - age).unwrap();
        }
        assert!(Recovery::abandoned(root.path()).is_empty());
        assert_eq!(
            ["window-old", "window-new", "other"].map(|name| root.path().join(name).exists()),
            [false, true, true]
        );
    }
}

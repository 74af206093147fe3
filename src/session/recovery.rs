//! Keeps a window's unsaved work on disk, and finds what other windows have left behind.
//!
//! Each window has a folder that it holds a lock on. Curves are written once each, so an edit
//! rewrites only the small file that names them.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::file::{SessionFile, from_ron, to_ron};
use super::{DiskVersion, Snapshot};
use crate::base::atomic;
use crate::base::error::{Error, Result};

const SESSION: &str = "session.ron";
const HOME: &str = "home.ron";
const LOCK: &str = "lock";
const CURVE_ENDING: &str = ".curve";

/// The session file that the work belongs to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Home {
    pub(crate) path: PathBuf,
    pub(crate) version: DiskVersion,
}

#[derive(Debug)]
pub(crate) struct Recovery {
    folder: PathBuf,
    /// The system releases it however the process ends.
    lock: File,
    stored_curves: BTreeSet<String>,
    stored_home: Option<Option<Home>>,
}

impl Recovery {
    pub(crate) fn create(root: &Path) -> Result<Self> {
        let create = || -> Result<Self> {
            fs::create_dir_all(root)?;
            Self::claim(tempfile::Builder::new().prefix("window-").tempdir_in(root)?.keep())
        };
        create().map_err(|error| error.in_file(root))
    }

    fn claim(folder: PathBuf) -> Result<Self> {
        let lock = File::options().create(true).append(true).open(folder.join(LOCK))?;
        lock.try_lock().map_err(std::io::Error::from)?;
        Ok(Self { folder, lock, stored_curves: BTreeSet::new(), stored_home: None })
    }

    /// Work whose window is gone, the newest first.
    pub(crate) fn abandoned(root: &Path) -> Vec<Self> {
        let folders = fs::read_dir(root).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut found: Vec<Self> = folders
            .filter(|folder| folder.join(SESSION).is_file())
            .filter_map(|folder| Self::claim(folder).ok())
            .collect();
        found.sort_by_key(|recovery| std::cmp::Reverse(recovery.written()));
        found
    }

    pub(crate) fn written(&self) -> Option<SystemTime> {
        fs::metadata(self.folder.join(SESSION)).and_then(|metadata| metadata.modified()).ok()
    }

    /// Once this returns, the snapshot survives a crash.
    pub(crate) fn store(&mut self, snapshot: &Snapshot, home: Option<&Home>) -> Result<()> {
        fs::create_dir_all(&self.folder).map_err(|error| Error::from(error).in_file(&self.folder))?;
        let mut file = SessionFile::new(snapshot);
        let mut needed: BTreeSet<String> = BTreeSet::new();
        for curve in std::mem::take(&mut file.curves) {
            let name = format!("{}{CURVE_ENDING}", curve.key);
            if !self.stored_curves.contains(&name) || !self.folder.join(&name).exists() {
                atomic::write(&self.folder.join(&name), to_ron(&curve)?.as_bytes())?;
                self.stored_curves.insert(name.clone());
            }
            needed.insert(name);
        }
        // Between the two writes the work belongs to no file, which is safe; to the wrong one is not.
        let has_moved: bool = self.stored_home.as_ref().map(Option::as_ref) != Some(home);
        if has_moved {
            fs::remove_file(self.folder.join(HOME)).ok();
        }
        atomic::write(&self.folder.join(SESSION), to_ron(&file)?.as_bytes())?;
        if has_moved {
            atomic::write(&self.folder.join(HOME), to_ron(&home)?.as_bytes())?;
            self.stored_home = Some(home.cloned());
        }
        for unused in std::mem::replace(&mut self.stored_curves, needed.clone()).difference(&needed) {
            fs::remove_file(self.folder.join(unused)).ok();
        }
        Ok(())
    }

    pub(crate) fn read(&self) -> Result<(Snapshot, Option<Home>)> {
        let read = || -> Result<Snapshot> {
            let mut file = SessionFile::parse(&fs::read(self.folder.join(SESSION))?)?;
            for entry in fs::read_dir(&self.folder)? {
                let path: PathBuf = entry?.path();
                if path.to_string_lossy().ends_with(CURVE_ENDING) {
                    file.curves.push(Arc::new(from_ron(&fs::read_to_string(path)?)?));
                }
            }
            file.into_snapshot()
        };
        let home: Option<Home> =
            fs::read_to_string(self.folder.join(HOME)).ok().and_then(|text| from_ron(&text).ok()).flatten();
        Ok((read().map_err(|error| error.in_file(&self.folder.join(SESSION)))?, home))
    }

    pub(crate) fn discard(self) {
        // The session goes first, so that a half-removed folder is not offered.
        fs::remove_file(self.folder.join(SESSION)).ok();
        drop(self.lock);
        fs::remove_dir_all(&self.folder).ok();
    }
}

//! Reading and saving a session file, whose paths are relative to it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::backup::{self, Backup, is_backup_ending};
use super::stored::{Sealed, SessionFile, decode, newer_version, to_ron, with_trailer};
use super::{Document, Origin, Snapshot};
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::input::file_name;

/// What a file held when we last read or wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct DiskVersion(u64);

impl DiskVersion {
    pub(super) fn of(bytes: &[u8]) -> Self {
        Self(xxh3_64(bytes))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overwrite {
    Always,
    IfStill(DiskVersion),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Saved {
    As(DiskVersion),
    /// Someone else has written the file since, and it is left alone.
    Conflict,
}

/// Backups count as sessions.
pub(crate) fn is_session_path(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    ending == "ron" || (is_backup_ending(&ending) && is_session_path(&path.with_extension("")))
}

fn move_paths(document: &mut Document, change: impl Fn(&Path) -> PathBuf) {
    document.memory.program.files_mut().for_each(|path| *path = change(path));
    for source in &mut document.sources {
        if let Origin::File(path) = &mut source.origin {
            *path = change(path);
        }
    }
}

/// Without `..`, so that the same file always has the same path.
fn normalised(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut path, part| {
        if part != Component::ParentDir || !path.pop() {
            path.push(part);
        }
        path
    })
}

/// With links followed. The file need not exist.
fn real_path(path: &Path) -> Result<PathBuf> {
    Ok(dunce::canonicalize(path).or_else(|_| std::path::absolute(path))?)
}

fn folder_of(path: &Path) -> Result<PathBuf> {
    let absolute = real_path(path)?;
    Ok(dunce::canonicalize(absolute.parent().unwrap_or(&absolute))?)
}

impl Snapshot {
    pub(crate) fn read(path: &Path) -> Result<(Self, DiskVersion)> {
        let read = || -> Result<(Self, DiskVersion)> {
            let bytes = fs::read(path)?;
            let restored = SessionFile::parse(&bytes)?.restore()?;
            let mut snapshot = restored.snapshot;
            let folder = folder_of(path)?;
            move_paths(&mut snapshot.document, |relative| normalised(&folder.join(relative)));
            if restored.is_damaged {
                let earlier = backup::newest(&real_path(path)?)
                    .map(|backup| format!(" An earlier save is in {}.", file_name(&backup)))
                    .unwrap_or_default();
                snapshot.warnings.push(format!(
                    "Saving over this file keeps it beside the new one, under a name that ends in .damaged.{earlier}"
                ));
            }
            Ok((snapshot, DiskVersion::of(&bytes)))
        };
        read().map_err(|error| error.in_file(path))
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        SessionFile::parse(text.as_bytes())?.into_snapshot()
    }

    /// The file that it replaces is kept as a backup.
    pub(crate) fn write(&self, path: &Path, overwrite: Overwrite) -> Result<Saved> {
        atomic::protect_inputs(path, self.document.files())?;
        self.replace(path, overwrite).map_err(|error| error.in_file(path))
    }

    fn text_for(&self, folder: &Path) -> Result<String> {
        let mut moved = self.clone();
        // Forward slashes work on every system.
        move_paths(&mut moved.document, |absolute| {
            // On Windows, no relative path leads to another drive.
            (absolute.components().next() == folder.components().next())
                .then(|| pathdiff::diff_paths(absolute, folder))
                .flatten()
                .unwrap_or_else(|| absolute.to_owned())
                .to_string_lossy()
                .replace(std::path::MAIN_SEPARATOR, "/")
                .into()
        });
        to_ron(&SessionFile::new(&moved))
    }

    fn replace(&self, path: &Path, overwrite: Overwrite) -> Result<Saved> {
        let folder = folder_of(path)?;
        let body = self.text_for(&folder)?;
        // Keeps two windows from both passing the check. Where folders cannot be locked, the check stands alone.
        let _lock: Option<File> = File::open(&folder).ok().filter(|folder| folder.lock().is_ok());
        let previous: Option<Vec<u8>> = match fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            bytes => Some(bytes?),
        };
        if let Some(bytes) = &previous {
            let version = DiskVersion::of(bytes);
            let text = decode(bytes);
            if matches!(overwrite, Overwrite::IfStill(known) if known != version) {
                return Ok(Saved::Conflict);
            }
            if newer_version(&text).is_some() {
                return Err(Error::would_overwrite(
                    "a newer kneescope wrote this session, so it is not overwritten; choose another name",
                ));
            }
            // Saving twice must not push out the backup for a copy of the session itself.
            if text == with_trailer(&body, Sealed::new(&text).backup()) {
                return Ok(Saved::As(version));
            }
        }
        let session = real_path(path)?;
        let inputs: Vec<&Path> = self.document.files().collect();
        let content = previous.as_deref().filter(|bytes| !bytes.is_empty());
        let backup = content.and_then(|bytes| Backup::plan(&session, bytes, &inputs));
        let text = with_trailer(&body, backup.as_ref().and_then(Backup::hash));
        atomic::write_file(path, |mut draft| {
            draft.write_all(text.as_bytes())?;
            // The old backup goes only once the new file has found room on the disk.
            backup
                .iter()
                .try_for_each(|backup| draft.sync_all().and_then(|()| backup.write().map_err(io::Error::other)))
        })?;
        Ok(Saved::As(DiskVersion::of(text.as_bytes())))
    }
}

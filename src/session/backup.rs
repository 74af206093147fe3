//! Keeps the file that a save replaces.
//!
//! A sound file becomes `NAME.bak`, in place of the backup before it. A damaged one becomes `NAME.damaged`, which
//! nothing ever replaces. A name that is taken gets a number, as in `NAME.bak2`.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use super::stored::{Sealed, SessionFile, decode};
use crate::base::atomic;
use crate::base::error::Result;

const SOUND: &str = "bak";
const DAMAGED: &str = "damaged";

/// Whether `ending` is one that a backup adds to the name of its session.
pub(super) fn is_backup_ending(ending: &str) -> bool {
    [SOUND, DAMAGED].contains(&ending.trim_end_matches(|letter: char| letter.is_ascii_digit()))
}

/// A copy that is yet to be written.
pub(super) struct Backup<'a> {
    session: &'a Path,
    path: PathBuf,
    content: &'a [u8],
    is_damaged: bool,
}

impl<'a> Backup<'a> {
    /// Finds a place for `content`, which the file `session` holds. `None` if a copy is there already.
    pub(super) fn plan(session: &'a Path, content: &'a [u8], inputs: &[&Path]) -> Option<Self> {
        let text = decode(content);
        let sealed = Sealed::new(&text);
        // A file that is as it was saved need not be read to know that it is sound.
        let is_damaged = sealed.is_intact() != Some(true)
            && SessionFile::parse(content).and_then(SessionFile::restore).ok().is_none_or(|read| read.is_damaged);
        // Only a file with the very content that the last save put there is known to be ours.
        let replaceable = sealed.backup().filter(|_| !is_damaged);
        for path in names(session, if is_damaged { DAMAGED } else { SOUND }) {
            if inputs.iter().any(|input| atomic::is_same(input, &path)) {
                continue;
            }
            let is_free = match fs::symlink_metadata(&path) {
                Err(_) => true,
                Ok(metadata) if metadata.is_file() => match fs::read(&path) {
                    Ok(held) if Some(xxh3_64(&held)) == replaceable => !metadata.permissions().readonly(),
                    Ok(held) if held == content => return None,
                    _ => false,
                },
                Ok(_) => false,
            };
            if is_free {
                return Some(Self { session, path, content, is_damaged });
            }
        }
        None
    }

    /// What the new file records, so that the next save may replace this backup.
    pub(super) fn hash(&self) -> Option<u64> {
        (!self.is_damaged).then(|| xxh3_64(self.content))
    }

    pub(super) fn write(&self) -> Result<()> {
        atomic::write_file(&self.path, |mut file| {
            // A private session has a private backup.
            file.set_permissions(fs::metadata(self.session)?.permissions())?;
            file.write_all(self.content)
        })
    }
}

/// The newest backup of `session` that was sound when it was made.
pub(super) fn newest(session: &Path) -> Option<PathBuf> {
    let existing = names(session, SOUND).take_while(|path| path.is_file());
    existing.max_by_key(|path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok())
}

fn names(session: &Path, ending: &str) -> impl Iterator<Item = PathBuf> {
    let numbered = (2..).map(move |number: u64| format!("{ending}{number}"));
    std::iter::once(ending.to_owned()).chain(numbered).map(|ending| session.with_added_extension(ending))
}

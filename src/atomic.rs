//! Writes a file so that it holds either all of its old content or all of the new.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |out| out.write_all(bytes))
}

pub(crate) fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    write_file(path, |file| {
        let mut out: BufWriter<&File> = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out)?;
        out.flush()
    })
}

/// For a writer that goes back over what it has written.
pub(crate) fn write_file(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> Result<()> {
    replace(path, fill).map_err(|error| Error::from(error).in_file(path))
}

fn replace(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    // Following a link keeps it a link.
    let target: PathBuf = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let existing: Option<fs::Metadata> = fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A pipe or a device must be written to, not renamed over.
        return fill(&File::options().write(true).open(&target)?);
    }
    let folder: &Path = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
    // `File::create_new` honours the umask, where tempfile's own default is private to the user.
    let draft = tempfile::Builder::new().prefix(".kneescope-").make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        if metadata.permissions().readonly() {
            return Err(io::Error::other("the file is read-only"));
        }
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    fill(draft.as_file())?;
    draft.as_file().sync_all()?;
    draft.persist(&target)?;
    // Makes the rename durable. Not every system can sync a folder, and the data is safe either way.
    File::open(folder).and_then(|folder| folder.sync_all()).ok();
    Ok(())
}

/// Refuses an output path that is one of the user's input files.
pub(crate) fn protect_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let Ok(target) = fs::canonicalize(output) else { return Ok(()) };
    if inputs.into_iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == target)) {
        return Err(
            Error::unsupported("this is an input file, so it is not overwritten; choose another name").in_file(output)
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        write(&path, b"old").unwrap();
        let error = write_with(&path, |out| {
            out.write_all(b"half")?;
            Err(io::ErrorKind::StorageFull.into())
        })
        .unwrap_err();
        assert!(error.to_string().ends_with("a.txt: the disk is full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

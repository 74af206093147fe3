//! Writes a file so that it holds either all of its old content or all of the new.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::TempPath;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;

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

/// For a long file. If `progress` is cancelled, the file stays as it was.
pub(crate) fn write_cancellably(
    path: &Path,
    progress: &Progress,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    write_with(path, |out| fill(&mut Cancellable { out, progress }))
}

struct Cancellable<'a> {
    out: &'a mut dyn Write,
    progress: &'a Progress,
}

impl Write for Cancellable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.progress.check()?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Like `write`, but hands over the file itself, for a writer that must seek in it.
pub(crate) fn write_file(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> Result<()> {
    replace(path, fill).map_err(|error| Error::from(error).in_file(path))
}

/// Writes all of `files` or none, as far as a full disk goes. The last one says that the set is whole, so it is missing
/// while the others take their places.
pub(crate) fn write_together(files: &[(PathBuf, &[u8])]) -> Result<()> {
    let mut drafts: Vec<(&Path, Replacement)> = Vec::new();
    for (path, bytes) in files {
        let draft = Replacement::new(path, |mut file| file.write_all(bytes));
        drafts.extend(draft.map_err(|error| Error::from(error).in_file(path))?.map(|draft| (path.as_path(), draft)));
    }
    if let Some((_, last)) = drafts.last() {
        fs::remove_file(&last.target).ok();
    }
    drafts.into_iter().try_for_each(|(path, draft)| draft.finish().map_err(|error| Error::from(error).in_file(path)))
}

/// Finds out before costly work whether a file of `bytes` could be written. Nothing is changed.
pub(crate) fn check_writable(path: &Path, bytes: u64) -> Result<()> {
    if (path.exists() && !path.is_file()) || standard_stream(path).is_some() {
        return Ok(());
    }
    let trial = Replacement::new(path, |mut file| io::copy(&mut io::repeat(b' ').take(bytes), &mut file).map(drop));
    trial.map(drop).map_err(|error| Error::from(error).in_file(path))
}

fn replace(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    Replacement::new(path, fill)?.map_or(Ok(()), Replacement::finish)
}

/// A file that is whole on the disk, and has yet to get its name.
struct Replacement {
    draft: TempPath,
    target: PathBuf,
}

impl Replacement {
    /// `None` for a pipe or a device, which is written to at once, as it must not be renamed over.
    fn new(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<Option<Self>> {
        let target: PathBuf = resolved(path)?;
        let existing: Option<fs::Metadata> = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fill(&File::options().write(true).open(path)?).map(|()| None);
        }
        if let Some(stream) = standard_stream(path) {
            return fill(stream.as_file()).map(|()| None);
        }
        if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
            return Err(io::Error::other("the file is read-only"));
        }
        let draft: TempPath = draft(target.parent().ok_or(io::ErrorKind::IsADirectory)?, |file| {
            existing.into_iter().try_for_each(|metadata| file.set_permissions(metadata.permissions()))?;
            fill(file)?;
            file.sync_all()
        })?;
        Ok(Some(Self { draft, target }))
    }

    fn finish(self) -> io::Result<()> {
        self.draft.persist(&self.target)?;
        // Makes the rename durable. Not every system can sync a folder, and the data is safe either way.
        self.target.parent().and_then(|folder| File::open(folder).ok()?.sync_all().ok());
        Ok(())
    }
}

fn standard_stream(path: &Path) -> Option<Handle> {
    behind(path, Handle::stdout()).or_else(|| behind(path, Handle::stderr()))
}

fn draft(folder: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<TempPath> {
    let mut names = tempfile::Builder::new();
    names.prefix(".kneescope-");
    // A file that gets its name only when it is whole leaves nothing behind if the process is killed.
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
        use std::os::fd::AsRawFd;
        let nameless = open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from_raw_mode(0o666));
        if let Some(file) = nameless.ok().filter(|_| Path::new("/proc/self/fd").exists()).map(File::from) {
            fill(&file)?;
            let own = format!("/proc/self/fd/{}", file.as_raw_fd());
            let link = |path: &Path| Ok(linkat(CWD, &own, CWD, path, AtFlags::SYMLINK_FOLLOW)?);
            return Ok(names.make_in(folder, link)?.into_temp_path());
        }
    }
    // `File::create_new` honours the umask, where tempfile's own default is private to the user.
    let named = names.make_in(folder, |path| File::create_new(path))?;
    fill(named.as_file())?;
    Ok(named.into_temp_path())
}

/// The path with symbolic links followed, so that writing replaces a link's target and not the link. The file need not
/// exist.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path: PathBuf = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        match (dunce::canonicalize(&path), fs::read_link(&path)) {
            (Ok(whole), _) => return Ok(whole),
            (Err(_), Ok(target)) => path = path.with_file_name("").join(target),
            (Err(_), Err(_)) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links lead in a circle"))
}

/// The standard stream, if it is redirected to or from the file at `path`.
fn behind(path: &Path, stream: io::Result<Handle>) -> Option<Handle> {
    stream.ok().filter(|stream| path.is_file() && Handle::from_path(path).is_ok_and(|file| file == *stream))
}

pub(crate) fn is_same(one: &Path, other: &Path) -> bool {
    resolved(one).is_ok_and(|one| resolved(other).is_ok_and(|other| one == other))
}

/// Refuses outputs that would replace one another or one of the user's input files.
pub(crate) fn check_outputs(outputs: &[&Path], inputs: &[&Path]) -> Result<()> {
    for (index, output) in outputs.iter().enumerate() {
        let is_file: bool = output.is_file() || !output.exists();
        if is_file && outputs[..index].iter().any(|earlier| is_same(earlier, output)) {
            return Err(
                Error::would_overwrite("two outputs would be written here; they need two names").in_file(output)
            );
        }
        protect_inputs(output, inputs.iter().copied())?;
    }
    Ok(())
}

/// Refuses an output path that is one of the user's input files.
pub(crate) fn protect_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let is_output = |input: &Path| {
        if input == Path::new("-") { behind(output, Handle::stdin()).is_some() } else { is_same(input, output) }
    };
    if inputs.into_iter().any(is_output) {
        return Err(Error::would_overwrite("this is an input file, so it is not overwritten; choose another name")
            .in_file(output));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_that_belong_together_all_stay_if_one_cannot_be_written() {
        let folder = tempfile::tempdir().unwrap();
        let [first, last] = ["first", "last"].map(|name| folder.path().join(name));
        write_together(&[(first.clone(), b"old"), (last.clone(), b"old")]).unwrap();
        let nowhere = folder.path().join("no such folder/middle");
        assert!(write_together(&[(first.clone(), b"new"), (nowhere.clone(), b"new"), (last.clone(), b"new")]).is_err());
        assert!(check_writable(&nowhere, 1).is_err() && check_writable(&first, 1).is_ok());
        assert_eq!([first, last].map(|path| fs::read(path).unwrap()), [b"old", b"old"]);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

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

//! Opens a file or standard input as a stream: unpacked, with its first bytes ready to inspect.

mod compression;
mod folder;
mod foreign;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;

pub(crate) use compression::Compression;
pub(crate) use folder::{conversations_in, data_files_in, starts_conversation};
pub(crate) use foreign::starts_twin_model;

const HEAD_BYTES: u64 = 1 << 16;
/// Detection goes by this many lines. The head of a text with long ones grows to hold them, up to a limit that has room for
/// a few of the longest.
const HEAD_LINES: usize = 202;
const MAX_HEAD_BYTES: usize = 4 << 20;

pub(crate) type Stream = Box<dyn Read + Send>;

pub(crate) struct Input {
    pub(crate) path: PathBuf,
    pub(crate) compression: Option<Compression>,
    /// The first bytes after unpacking.
    pub(crate) head: Vec<u8>,
    is_head_whole: bool,
    /// How much of the file has been read.
    pub(crate) read: Progress,
    /// The files of a folder that is one trace. `head` is then that of the first.
    pub(crate) parts: Vec<PathBuf>,
    rest: Stream,
}

impl Input {
    /// `-` is standard input. Reading advances `progress` and fails once that is cancelled.
    pub(crate) fn open(path: &Path, progress: &Progress) -> Result<Self> {
        if let Some(parts) = conversations_in(path) {
            let first = Self::open(&parts[0], &progress.silent())?;
            progress.begin_stage(Some(parts.len() as u64));
            return Ok(Self { path: path.to_owned(), read: progress.clone(), parts, ..first });
        }
        let open = || -> Result<Self> {
            let (inner, length): (Stream, Option<u64>) = if path == Path::new("-") {
                (Box::new(io::stdin()), None)
            } else {
                let file = File::open(path)?;
                let length: u64 = file.metadata()?.len();
                (Box::new(file), Some(length))
            };
            progress.begin_stage(length);
            let read = Progress::default();
            read.begin_stage(length);
            let watched = Watched { inner, watchers: [progress.clone(), read.clone()] };
            Ok(Self { read, ..Self::from_stream(path, Box::new(watched))? })
        };
        open().map_err(|error| error.in_file(path))
    }

    pub(crate) fn from_stream(path: &Path, mut rest: Stream) -> Result<Self> {
        let mut start: Vec<u8> = read_head(&mut rest)?;
        let first_frame: usize = compression::pass_skippable_frames(&mut start, &mut rest)?;
        let compression: Option<Compression> = Compression::detect(&start[first_frame..]);
        if compression.is_none() && foreign::is_lz4(&start[first_frame..]) {
            start.drain(..first_frame);
        }
        rest = Box::new(Cursor::new(start).chain(rest));
        if let Some(compression) = compression {
            rest = compression.unpack(rest)?;
        }
        let mut head: Vec<u8> = read_head(&mut rest)?;
        if head.is_empty() {
            return Err(Error::new(ErrorKind::Empty, "the file is empty"));
        }
        if let Some(cause) = foreign::explain(&head, path, compression) {
            return Err(Error::foreign_format(cause));
        }
        let is_head_whole: bool = lengthen(&mut head, &mut rest)?;
        Ok(Self {
            path: path.to_owned(),
            compression,
            head,
            is_head_whole,
            read: Progress::default(),
            parts: Vec::new(),
            rest,
        })
    }

    /// For text that is still being written. `head` is the whole lines that have come so far.
    pub(crate) fn growing(path: &Path, head: Vec<u8>, rest: Stream) -> Self {
        Self {
            path: path.to_owned(),
            compression: None,
            head,
            is_head_whole: false,
            read: Progress::default(),
            parts: Vec::new(),
            rest,
        }
    }

    #[cfg(test)]
    pub(crate) fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self> {
        Self::from_stream(Path::new("test"), Box::new(Cursor::new(bytes.as_ref().to_vec())))
    }

    pub(crate) fn head_is_whole_file(&self) -> bool {
        self.is_head_whole
    }

    pub(crate) fn into_stream(self) -> Stream {
        Box::new(Cursor::new(self.head).chain(self.rest))
    }
}

/// For a reader that takes one kind of file, and so needs no head to tell it by.
pub(crate) fn unpacked(mut stream: Stream) -> io::Result<Stream> {
    let start: Vec<u8> = read_head(&mut stream)?;
    let compression: Option<Compression> = Compression::detect(&start);
    let whole: Stream = Box::new(Cursor::new(start).chain(stream));
    match compression {
        Some(compression) => compression.unpack(whole),
        None => Ok(whole),
    }
}

fn read_head(stream: &mut Stream) -> io::Result<Vec<u8>> {
    let mut head: Vec<u8> = Vec::new();
    stream.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// Reads on until `head` has enough lines. Returns whether the stream has ended.
fn lengthen(head: &mut Vec<u8>, stream: &mut Stream) -> io::Result<bool> {
    let count = |bytes: &[u8]| [b'\n', b'\r'].map(|ending| memchr::memchr_iter(ending, bytes).count());
    // Even UTF-16 has no three zeros in a row.
    let is_binary: bool = memchr::memmem::find(head, &[0; 3]).is_some();
    let mut has_ended: bool = (head.len() as u64) < HEAD_BYTES;
    while !has_ended && !is_binary && count(head).into_iter().max() < Some(HEAD_LINES) && head.len() < MAX_HEAD_BYTES {
        let wanted: usize = head.len();
        has_ended = stream.take(wanted as u64).read_to_end(head)? < wanted;
    }
    Ok(has_ended)
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

struct Watched {
    inner: Stream,
    watchers: [Progress; 2],
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count: usize = self.inner.read(buffer)?;
        for watcher in &self.watchers {
            watcher.advance(count as u64)?;
        }
        Ok(count)
    }
}

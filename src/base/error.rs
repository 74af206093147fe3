//! The error for a file that cannot be read or written: which file, where in it, and why.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use super::rewording::advice;
use crate::base::progress::Cancelled;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system refused to read or write.
    Io,
    /// The file holds no data.
    Empty,
    /// The file ends in the middle of something.
    Truncated,
    /// A value or a record breaks the format.
    Malformed,
    /// The file can be read in more than one way, and an option must say which.
    Ambiguous,
    /// The file is sound, but cannot give what was asked for.
    Unsupported,
    /// The work was cancelled.
    Cancelled,
}

/// Where in a file something went wrong. Lines and records count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Line(u64),
    Record { number: u64, byte: u64 },
    Byte(u64),
}

/// A failure that names its file, the place in it and the cause.
#[derive(Clone, Debug, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    kind: ErrorKind,
    file: Option<PathBuf>,
    place: Option<Place>,
    cause: String,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.kind() == ErrorKind::Cancelled
    }

    /// The file that could not be read or written, if the error concerns one.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line at fault in a text file, counting from 1.
    pub fn line(&self) -> Option<u64> {
        match self.0.place? {
            Place::Line(line) => Some(line),
            Place::Record { .. } | Place::Byte(_) => None,
        }
    }

    /// The record at fault in a binary file, counting from 1.
    pub fn record(&self) -> Option<u64> {
        match self.0.place? {
            Place::Record { number, .. } => Some(number),
            Place::Line(_) | Place::Byte(_) => None,
        }
    }

    /// The offset at which the faulty record starts, or at which unpacking failed. It counts uncompressed bytes.
    pub fn byte(&self) -> Option<u64> {
        match self.0.place? {
            Place::Record { byte, .. } | Place::Byte(byte) => Some(byte),
            Place::Line(_) => None,
        }
    }

    /// What went wrong, without the file and the place.
    pub fn message(&self) -> &str {
        &self.0.cause
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, file: None, place: None, cause: cause.into() }))
    }

    pub(crate) fn malformed(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed, cause)
    }

    pub(crate) fn ambiguous(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Ambiguous, cause)
    }

    pub(crate) fn unsupported(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    /// The whole message, for the window.
    pub(crate) fn in_words(&self) -> String {
        self.0.file.as_ref().map_or_else(|| self.advice(), |file| format!("{}: {}", file.display(), self.advice()))
    }

    /// The place and the cause, for someone who is looking at the file in the window.
    pub(crate) fn advice(&self) -> String {
        advice(&Self(Box::new(Details { file: None, ..(*self.0).clone() })).to_string())
    }

    /// Adds the place, unless the code that made the error already gave one, which is more exact.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.file {
            Some(file) if file == Path::new("-") => write!(f, "standard input: ")?,
            Some(file) => write!(f, "{}: ", file.display())?,
            None => {}
        }
        match self.0.place {
            Some(Place::Line(line)) => write!(f, "line {line}: ")?,
            Some(Place::Record { number, byte }) => write!(f, "record {number} (byte {byte}): ")?,
            Some(Place::Byte(byte)) => write!(f, "byte {byte} of the unpacked data: ")?,
            None => {}
        }
        f.write_str(&self.0.cause)
    }
}

impl std::error::Error for Error {}

impl From<Cancelled> for Error {
    fn from(cancelled: Cancelled) -> Self {
        Self::new(ErrorKind::Cancelled, cancelled.to_string())
    }
}

impl From<Cancelled> for io::Error {
    fn from(cancelled: Cancelled) -> Self {
        Self::other(Error::from(cancelled))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        // Our own readers pass their errors through `io::Read`.
        error.downcast::<Self>().unwrap_or_else(|error| {
            let cause: String = match error.kind() {
                io::ErrorKind::NotFound => "no such file or folder".to_owned(),
                io::ErrorKind::IsADirectory => "this is a folder, not a file".to_owned(),
                io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
                io::ErrorKind::StorageFull => "the disk is full".to_owned(),
                _ => error.to_string(),
            };
            Self::new(ErrorKind::Io, cause)
        })
    }
}

/// A value from a file, made safe and short enough to stand in a message.
pub(crate) fn quoted(value: impl AsRef<[u8]>) -> String {
    const MAX_CHARS: usize = 48;
    let text = String::from_utf8_lossy(value.as_ref());
    let shown: String = text.chars().take(MAX_CHARS).map(|c| if c.is_control() { '?' } else { c }).collect();
    let ellipsis: &str = if text.chars().nth(MAX_CHARS).is_some() { "…" } else { "" };
    format!("\"{shown}{ellipsis}\"")
}

//! The error for a file that cannot be read or written: which file, where in it, and why.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use super::remedy::{Remedy, Warning};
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
    /// The file is sound, but cannot give what was asked for. [`Error::refusal`] says why not.
    Unsupported,
    /// The work was cancelled.
    Cancelled,
    /// A bug, in kneescope or in a caller's own policy. No other input or option is needed.
    Fault,
}

/// Why an error of the kind [`ErrorKind::Unsupported`] was refused, and so what to change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// An option is out of range, or does not go with another.
    InvalidOption,
    /// The input lacks what the question needs, such as sizes, times or gets.
    MissingData,
    /// The work or the file is past one of kneescope's limits. A smaller question can be answered.
    TooLarge,
    /// The file must first be converted, or was written by a newer kneescope.
    ForeignFormat,
    /// Writing there would destroy a file that must be kept.
    WouldOverwrite,
    /// The file has changed since the results in hand were computed from it.
    FileChanged,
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
    refusal: Option<Refusal>,
    /// As the commands print it, with the flags that would mend it.
    message: String,
    /// The start of `message` that names no flag.
    lead_length: usize,
    remedy: Option<Remedy>,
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
        &self.0.message
    }

    /// Why it was refused, if its kind is [`ErrorKind::Unsupported`].
    pub fn refusal(&self) -> Option<Refusal> {
        self.0.refusal
    }

    /// The change of options that would mend it, if one is known. [`Self::message`] ends in its flag.
    pub fn remedy(&self) -> Option<Remedy> {
        self.0.remedy
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        let message: String = printable(&cause.into());
        let lead_length = message.len();
        Self(Box::new(Details { kind, file: None, place: None, refusal: None, message, lead_length, remedy: None }))
    }

    pub(crate) fn malformed(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed, cause)
    }

    pub(crate) fn ambiguous(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Ambiguous, cause)
    }

    pub(crate) fn fault(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Fault, cause)
    }

    pub(crate) fn refused(refusal: Refusal, cause: impl Into<String>) -> Self {
        let mut error = Self::new(ErrorKind::Unsupported, cause);
        error.0.refusal = Some(refusal);
        error
    }

    pub(crate) fn invalid_option(cause: impl Into<String>) -> Self {
        Self::refused(Refusal::InvalidOption, cause)
    }

    pub(crate) fn missing_data(cause: impl Into<String>) -> Self {
        Self::refused(Refusal::MissingData, cause)
    }

    pub(crate) fn too_large(cause: impl Into<String>) -> Self {
        Self::refused(Refusal::TooLarge, cause)
    }

    pub(crate) fn foreign_format(cause: impl Into<String>) -> Self {
        Self::refused(Refusal::ForeignFormat, cause)
    }

    pub(crate) fn would_overwrite(cause: impl Into<String>) -> Self {
        Self::refused(Refusal::WouldOverwrite, cause)
    }

    /// Ends the message with a remedy. The cause must run up to it, as in "it has no times; ".
    pub(crate) fn with_remedy(self, remedy: Remedy) -> Self {
        self.with_remedy_printed_as(remedy, &remedy.after(""))
    }

    /// The same, where the commands have more to say than one flag.
    pub(crate) fn with_remedy_printed_as(mut self, remedy: Remedy, flags: &str) -> Self {
        self.0.message += flags;
        self.0.remedy = Some(remedy);
        self
    }

    /// The whole message, for the window.
    pub(crate) fn in_words(&self) -> String {
        match &self.0.file {
            Some(file) => format!("{}: {}", file.display(), self.cause_in_words()),
            None => self.cause_in_words(),
        }
    }

    /// The place, the cause and the remedy, for someone who is looking at the file in the window.
    pub(crate) fn cause_in_words(&self) -> String {
        let place = self.0.place.map(|place| format!("{place}: ")).unwrap_or_default();
        let lead = place + &self.0.message[..self.0.lead_length];
        Warning { lead: &lead, remedy: self.0.remedy }.in_words()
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
        if let Some(place) = self.0.place {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.0.message)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Record { number, byte } => write!(f, "record {number} (byte {byte})"),
            Self::Byte(byte) => write!(f, "byte {byte} of the unpacked data"),
        }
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

fn is_binary(symbol: char) -> bool {
    symbol.is_control() || symbol == char::REPLACEMENT_CHARACTER
}

/// A message without the bytes of a damaged file, which could upset a terminal.
pub(crate) fn printable(message: &str) -> String {
    message
        .chars()
        .map(|symbol| if is_binary(symbol) && !matches!(symbol, '\n' | '\t') { '?' } else { symbol })
        .collect()
}

/// A value from a file, made safe and short enough to stand in a message.
pub(crate) fn quoted(value: impl AsRef<[u8]>) -> String {
    const MAX_CHARS: usize = 48;
    let text = String::from_utf8_lossy(value.as_ref());
    let shown: String = text.chars().take(MAX_CHARS).map(|c| if is_binary(c) { '?' } else { c }).collect();
    let ellipsis: &str = if text.chars().nth(MAX_CHARS).is_some() { "…" } else { "" };
    format!("\"{shown}{ellipsis}\"")
}

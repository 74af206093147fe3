//! Values to and from RON text, with the place of any fault.

use ron::error::Error as RonError;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::error::{Error, Place, Result, quoted};

/// Why reading stopped, and at which byte of the text.
pub(super) struct Fault {
    pub(super) cause: RonError,
    pub(super) at: usize,
}

impl Fault {
    pub(super) fn describe(&self) -> String {
        match &self.cause {
            RonError::NoSuchStructField { found, expected, .. } => match likely_name(found, expected) {
                Some(name) => format!("the field {} is unknown, and may stand for \"{name}\"", quoted(found)),
                None => format!("the field {} is unknown", quoted(found)),
            },
            RonError::DuplicateStructField { field, .. } => format!("the field \"{field}\" is repeated"),
            RonError::MissingStructField { field, .. } => format!("the field \"{field}\" is missing"),
            other => {
                // A stray quotation mark can make a whole curve part of the message.
                const MAX_LETTERS: usize = 200;
                let message = other.to_string();
                let mut letters = message.chars().filter(|letter| !letter.is_control()).take(MAX_LETTERS);
                letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
            }
        }
    }

    pub(super) fn into_error(self, text: &str) -> Error {
        Error::malformed(format!("the file is damaged: {}", self.describe())).at(Place::Line(line_at(text, self.at)))
    }
}

/// The one name that is a slip or two of the finger away from `found`.
pub(super) fn likely_name(found: &str, names: &[&'static str]) -> Option<&'static str> {
    let slips = |name: &str| strsim::osa_distance(&found.to_lowercase(), name);
    let fewest = names.iter().map(|name| slips(name)).min()?;
    let mut nearest = names.iter().filter(|name| slips(name) == fewest);
    let name = nearest.next()?;
    (nearest.next().is_none() && fewest <= (name.len() / 3).clamp(1, 2)).then_some(name)
}

pub(super) fn line_at(text: &str, at: usize) -> u64 {
    memchr::memchr_iter(b'\n', &text.as_bytes()[..at]).count() as u64 + 1
}

/// What follows `tokens` at the start of `text`. There may be white space between them.
pub(super) fn after<'a>(text: &'a str, tokens: &[&str]) -> Option<&'a str> {
    tokens.iter().try_fold(text, |rest, token| rest.trim_start().strip_prefix(token))
}

fn read<T: DeserializeOwned>(text: &str, start: usize, is_whole: bool) -> Result<(T, usize), Fault> {
    let mut reader =
        ron::Deserializer::from_str(&text[start..]).map_err(|error| Fault { cause: error.code, at: start })?;
    let value =
        T::deserialize(&mut reader).and_then(|value| if is_whole { reader.end().map(|()| value) } else { Ok(value) });
    let end = text.len() - reader.remainder().len();
    value.map(|value| (value, end)).map_err(|cause| Fault { cause, at: end })
}

/// The value that begins at `start`, and where it ends.
pub(super) fn read_at<T: DeserializeOwned>(text: &str, start: usize) -> Result<(T, usize), Fault> {
    read(text, start, false)
}

pub(super) fn read_whole<T: DeserializeOwned>(text: &str) -> Result<T, Fault> {
    read(text, 0, true).map(|(value, _)| value)
}

pub(in crate::session) fn from_ron<T: DeserializeOwned>(text: &str) -> Result<T> {
    read_whole(text).map_err(|fault| fault.into_error(text))
}

pub(in crate::session) fn to_ron(value: &impl Serialize) -> Result<String> {
    let style = ron::ser::PrettyConfig::new().depth_limit(5).indentor("  ").new_line("\n");
    ron::ser::to_string_pretty(value, style).map(|text| text + "\n").map_err(|error| Error::fault(error.to_string()))
}

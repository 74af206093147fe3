//! Reads a session whose syntax is sound, but which has misspelt, unknown or repeated fields.

use std::ops::Range;

use ron::error::Error as RonError;
use serde::de::IgnoredAny;

use super::SessionFile;
use super::maps::REPEATED_KEY;
use super::salvage::has_labels;
use super::syntax::{Fault, after, likely_name, line_at, read_at, read_whole};
use crate::base::error::{Error, Place, Result, quoted};

/// Each repair reads the file again, and a file that needs more was not written for this format.
const MAX_REPAIRS: usize = 50;

/// The stored structs that hold labels. Nothing in them is left out: the file is refused instead.
const LABEL_STRUCTS: [&str; 3] = ["CurveLabels", "Annotation", "Label"];

/// A field or a map's key at which reading stopped.
struct BadKey {
    place: Range<usize>,
    complaint: String,
    intended: Option<&'static str>,
    is_in_labels: bool,
}

impl BadKey {
    fn of(fault: &Fault, text: &str) -> Option<Self> {
        let before = text[..fault.at].trim_end();
        let field = |name: &str, outer: &Option<String>, intended| {
            Some(Self {
                place: before.strip_suffix(name)?.len()..before.len(),
                complaint: fault.describe(),
                intended,
                is_in_labels: outer.as_deref().is_some_and(|outer| LABEL_STRUCTS.contains(&outer)),
            })
        };
        match &fault.cause {
            RonError::NoSuchStructField { found, expected, outer } => field(found, outer, likely_name(found, expected)),
            RonError::DuplicateStructField { field: name, outer } => field(name, outer, None),
            RonError::Message(message) if message == REPEATED_KEY => {
                let (earlier, key) = before.strip_suffix('"')?.rsplit_once('"')?;
                let complaint = format!("the key {} is repeated", quoted(key));
                Some(Self { place: earlier.len()..before.len(), complaint, intended: None, is_in_labels: false })
            }
            _ => None,
        }
    }

    /// The text with the intended name in place, unless that field is there already.
    fn corrected(&self, text: &str) -> Option<String> {
        let name = self.intended?;
        let corrected = [&text[..self.place.start], name, &text[self.place.end..]].concat();
        match read_whole::<SessionFile>(&corrected) {
            Err(Fault { cause: RonError::DuplicateStructField { field, .. }, .. }) if field == name => None,
            _ => Some(corrected),
        }
    }

    /// The key with its value and its comma.
    fn entry(&self, text: &str) -> Option<Range<usize>> {
        let value = after(&text[self.place.end..], &[":"])?;
        let (IgnoredAny, end) = read_at(text, text.len() - value.len()).ok()?;
        Some(self.place.start..after(&text[end..], &[","]).map_or(end, |rest| text.len() - rest.len()))
    }
}

/// `fault` is the first in `text`. `None` if the file has other kinds of fault too.
pub(super) fn repair(text: &str, fault: &Fault) -> Result<Option<SessionFile>> {
    if BadKey::of(fault, text).is_none() {
        return Ok(None);
    }
    let mut text = text.to_owned();
    let mut damage: Vec<String> = Vec::new();
    let mut refusal: Option<Error> = None;
    loop {
        let fault = match read_whole::<SessionFile>(&text) {
            Ok(file) => return refusal.map_or(Ok(Some(SessionFile { damage, ..file })), Err),
            Err(fault) => fault,
        };
        let Some(key) = BadKey::of(&fault, &text) else { return Ok(None) };
        let line = line_at(&text, key.place.start);
        let refuse = |reason: &str| Error::malformed(format!("{}. {reason}", key.complaint)).at(Place::Line(line));
        if damage.len() == MAX_REPAIRS {
            return Err(refuse(&format!("There are {MAX_REPAIRS} such faults before it, which is too many")));
        }
        if let Some(corrected) = key.corrected(&text) {
            damage.push(format!("On line {line}, {}. It was read as that.", key.complaint));
            text = corrected;
            continue;
        }
        let Some(entry) = key.entry(&text) else { return Ok(None) };
        if key.is_in_labels || has_labels(&text[entry.clone()]) {
            refusal.get_or_insert_with(|| refuse("Labels could be lost, so correct it and open the session again"));
        }
        damage.push(format!("On line {line}, {}. It was left out.", key.complaint));
        // The line breaks stay, so that later faults keep their line numbers.
        let line_breaks: String = text[entry.clone()].matches('\n').collect();
        text.replace_range(entry, &line_breaks);
    }
}

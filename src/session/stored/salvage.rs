//! Picks the sound parts out of a session that is damaged or cut off.
//!
//! One bad bracket or quotation mark upsets all the nesting after it. So parts are found by how they begin, wherever
//! they stand, and each is read by itself. Whatever lies between them is reported.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::de::DeserializeOwned;

use super::SessionFile;
use super::syntax::{Fault, after, line_at, read_at};
use crate::base::error::quoted;
use crate::curve::Fingerprint;
use crate::session::Snapshot;

/// More gaps than this are counted, not listed.
const MAX_LISTED_GAPS: usize = 20;

/// What can be lost alone, in the order of the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Source,
    Question,
    Detection,
    Tolerance,
    Truth,
    Labels,
    Labelling,
    Tiers,
    Traffic,
    Plan,
    Memory,
    Talk,
    Division,
    HidesKeyNames,
    View,
    Profile,
    Results,
    Curve,
}

/// Each part with its field in the file, and with what all that the field holds is called.
const FIELDS: [(Part, &str, &str); 18] = [
    (Part::Source, "sources", "sources"),
    (Part::Question, "question", "cursors"),
    (Part::Detection, "detection", "knee settings"),
    (Part::Tolerance, "tolerance", "tolerance"),
    (Part::Truth, "truth", "choice of ground truth"),
    (Part::Labels, "labels", "labels"),
    (Part::Labelling, "labelling", "guidelines"),
    (Part::Tiers, "tiers", "Tiers settings"),
    (Part::Traffic, "traffic", "traffic mix"),
    (Part::Plan, "plan", "plan and its results"),
    (Part::Memory, "memory", "Memory settings"),
    (Part::Talk, "talk", "steps of the talk"),
    (Part::Division, "division", "division of my size"),
    (Part::HidesKeyNames, "hides_key_names", "choice on key names"),
    (Part::View, "view", "state of the views"),
    (Part::Profile, "profile", "profile of the program"),
    (Part::Results, "results", "computed results"),
    (Part::Curve, "curves", "stored curves"),
];

impl Part {
    /// Whether a file has a list of these, and not just one.
    fn is_listed(self) -> bool {
        matches!(self, Self::Source | Self::Labels | Self::Results | Self::Curve)
    }

    /// The part that begins at the start of `rest`.
    fn beginning(rest: &str, is_after_separator: bool) -> Option<Self> {
        if after(rest, &["(", "id", ":"]).is_some() {
            Some(Self::Source)
        } else if after(rest, &["(", "key", ":"]).is_some() {
            Some(Self::Curve)
        } else if begins_labels(rest) {
            Some(Self::Labels)
        } else if !is_after_separator {
            None
        } else if rest.starts_with(is_digit) {
            after(rest.trim_start_matches(is_digit), &[":", "("]).map(|_| Self::Results)
        } else {
            let begins = |part: Self, field: &str| !part.is_listed() && after(rest, &[field, ":"]).is_some();
            FIELDS.iter().find(|(part, field, _)| begins(*part, field)).map(|(part, ..)| *part)
        }
    }

    fn contents(self) -> &'static str {
        FIELDS.iter().find(|(part, ..)| *part == self).map_or("", |(.., contents)| contents)
    }

    /// What to call this part, of which `text` is left.
    fn title(self, text: &str) -> String {
        let name = text.split_once("name:").and_then(|(_, rest)| read_at::<String>(rest, 0).ok());
        match (self, name.map(|(name, _)| quoted(name))) {
            (Self::Source, Some(name)) => format!("the source {name}"),
            (Self::Source, None) => "a source".to_owned(),
            (Self::Labels, Some(name)) => format!("the labels of {name}"),
            (Self::Labels, None) => "the labels of a curve".to_owned(),
            (Self::Results, _) => "the computed results of a source".to_owned(),
            (Self::Curve, _) => "a stored curve".to_owned(),
            _ => format!("the {}", self.contents()),
        }
    }
}

fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

/// Labels are keyed by the fingerprint of their curve.
fn begins_labels(rest: &str) -> bool {
    let key = rest.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    key.is_some_and(|(key, rest)| key.parse::<Fingerprint>().is_ok() && after(rest, &[":"]).is_some())
}

pub(super) fn has_labels(text: &str) -> bool {
    text.match_indices('"').any(|(at, _)| begins_labels(&text[at..]))
}

/// What follows the punctuation, comment or heading at the start of `rest`. These only hold the parts together.
fn after_frame(rest: &str, is_after_separator: bool) -> Option<&str> {
    if is_after_separator && rest.starts_with("//") {
        return Some(rest.trim_start_matches(|letter| letter != '\n'));
    }
    let list_heading = |(part, field, _): &(Part, &str, &str)| {
        after(rest, &[field, ":"]).filter(|_| part.is_listed())?.trim_start().strip_prefix(['[', '{'])
    };
    rest.strip_prefix(|letter: char| letter.is_whitespace() || ",)]}".contains(letter))
        .or_else(|| after(rest, &["(", "version", ":"]).map(|rest| rest.trim_start().trim_start_matches(is_digit)))
        .or_else(|| after(rest, &["document", ":", "("]))
        .or_else(|| FIELDS.iter().find_map(list_heading))
}

/// Text that could not be read.
struct Gap {
    place: Range<usize>,
    part: Option<Part>,
    fault: Option<Fault>,
}

impl Gap {
    fn describe(&self, text: &str) -> String {
        let first = line_at(text, self.place.start);
        let lines = match line_at(text, self.place.end) {
            last if last == first => format!("line {first}"),
            last => format!("lines {first} to {last}"),
        };
        let what = self.part.map_or_else(|| "the text".to_owned(), |part| part.title(&text[self.place.clone()]));
        let cause =
            self.fault.as_ref().map(|fault| format!(" On line {}, {}.", line_at(text, fault.at), fault.describe()));
        format!("Damage has cost {what} on {lines}.{}", cause.unwrap_or_default())
    }
}

struct Salvage<'a> {
    text: &'a str,
    file: SessionFile,
    found: BTreeSet<Part>,
    gaps: Vec<Gap>,
}

/// `None` if no part can be read. `fault` is what stopped the reading of the whole.
pub(super) fn salvage(text: &str, version: u32, fault: &Fault) -> Option<SessionFile> {
    let file = SessionFile { version, ..SessionFile::new(&Snapshot::default()) };
    let mut salvage = Salvage { text, file, found: BTreeSet::new(), gaps: Vec::new() };
    salvage.scan();
    let damage = salvage.report(fault);
    // A profile says nothing without the settings that it is for.
    salvage.file.profile.take_if(|_| !salvage.found.contains(&Part::Memory));
    (!salvage.found.is_empty()).then_some(SessionFile { damage, ..salvage.file })
}

impl Salvage<'_> {
    fn scan(&mut self) {
        let text = self.text;
        let mut at = 0;
        let mut is_in_gap = false;
        while let Some(letter) = text[at..].chars().next() {
            let is_after_separator =
                text[..at].chars().next_back().is_none_or(|last| last.is_whitespace() || ",({".contains(last));
            if let Some(rest) = after_frame(&text[at..], is_after_separator) {
                at = text.len() - rest.len();
                continue;
            }
            let part = Part::beginning(&text[at..], is_after_separator);
            let fault = match part.map(|part| self.read(part, at)) {
                Some(Ok(end)) => {
                    at = end;
                    is_in_gap = false;
                    continue;
                }
                Some(Err(fault)) => Some(fault),
                None => None,
            };
            let end = at + letter.len_utf8();
            // A machine has a field called `memory`, which looks like the start of the part that it lies in.
            let is_within = |gap: &Gap| part.is_none_or(|part| !part.is_listed() && gap.part == Some(part));
            match self.gaps.last_mut() {
                Some(gap) if is_in_gap && is_within(gap) => gap.place.end = end,
                _ => self.gaps.push(Gap { place: at..end, part, fault }),
            }
            at = end;
            is_in_gap = true;
        }
    }

    /// Adds the part at `start` to the file, and returns where it ends.
    fn read(&mut self, part: Part, start: usize) -> Result<usize, Fault> {
        let text = self.text;
        if !part.is_listed() && self.found.contains(&part) {
            return Err(Fault { cause: ron::Error::Message("the field is repeated".to_owned()), at: start });
        }
        let SessionFile { document, view, profile, results, curves, .. } = &mut self.file;
        let end = match part {
            Part::Source => read_item(text, start, &mut document.sources),
            Part::Question => read_field(text, start, &mut document.question),
            Part::Detection => read_field(text, start, &mut document.detection),
            Part::Tolerance => read_field(text, start, &mut document.tolerance),
            Part::Truth => read_field(text, start, &mut document.truth),
            Part::Labels => read_entry(text, start, &mut document.labels.0),
            Part::Labelling => read_field(text, start, &mut document.labelling),
            Part::Tiers => read_field(text, start, &mut document.tiers),
            Part::Traffic => read_field(text, start, &mut document.traffic),
            Part::Plan => read_field(text, start, &mut document.plan),
            Part::Memory => read_field(text, start, &mut document.memory),
            Part::Talk => read_field(text, start, &mut document.talk),
            Part::Division => read_field(text, start, &mut document.division),
            Part::HidesKeyNames => read_field(text, start, &mut document.hides_key_names),
            Part::View => read_field(text, start, view),
            Part::Profile => read_field(text, start, profile),
            Part::Results => read_entry(text, start, &mut results.0),
            Part::Curve => read_item(text, start, curves),
        }?;
        self.found.insert(part);
        Ok(end)
    }

    fn report(&mut self, fault: &Fault) -> Vec<String> {
        let text = self.text;
        let is_cut_off = is_cut_off(text);
        if let Some(gap) = self.gaps.last_mut().filter(|_| is_cut_off) {
            // The parser's complaint about the last line would only be another way to say that the file ends.
            gap.fault.take_if(|fault| !text[fault.at..].trim_end().contains('\n'));
        }
        let mut report: Vec<String> = self.gaps.iter().take(MAX_LISTED_GAPS).map(|gap| gap.describe(text)).collect();
        if self.gaps.len() > MAX_LISTED_GAPS {
            report.push(format!("In all, {} places are damaged.", self.gaps.len()));
        }
        if is_cut_off {
            let last = self.found.last().copied().unwrap_or(Part::Source);
            let later = FIELDS.iter().filter(|(part, ..)| *part > last).map(|(.., contents)| format!("the {contents}"));
            let rest_of_list = last.is_listed().then(|| format!("any further {}", last.contents()));
            let lost: Vec<String> = rest_of_list.into_iter().chain(later).collect();
            let line = line_at(text, text.trim_end().len());
            report.insert(0, format!("The file is cut off at line {line}, and lacks {}.", lost.join(", ")));
        }
        if report.is_empty() {
            let line = line_at(text, fault.at);
            report.push(format!("On line {line}, {}. Every part that the file holds was read.", fault.describe()));
        }
        report
    }
}

/// A whole file ends with its closing bracket on a line of its own, or at least closes all that it opens.
fn is_cut_off(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_end).filter(|line| !line.is_empty() && !line.starts_with("//"));
    lines.next_back() != Some(")") && text.matches(['(', '[', '{']).count() > text.matches([')', ']', '}']).count()
}

fn read_item<T: DeserializeOwned>(text: &str, start: usize, list: &mut Vec<T>) -> Result<usize, Fault> {
    let (item, end) = read_at(text, start)?;
    list.push(item);
    Ok(end)
}

fn read_entry<K, V>(text: &str, start: usize, map: &mut Vec<(K, V)>) -> Result<usize, Fault>
where
    K: DeserializeOwned,
    V: DeserializeOwned,
{
    let (key, _) = read_at(text, start)?;
    let (value, end) = read_at(text, after_colon(text, start))?;
    map.push((key, value));
    Ok(end)
}

fn read_field<T: DeserializeOwned>(text: &str, start: usize, field: &mut T) -> Result<usize, Fault> {
    let (value, end) = read_at(text, after_colon(text, start))?;
    // A number that is cut short is still a number, but another one.
    if !text[..end].ends_with(')') && !text[end..].trim_start().starts_with([',', ')']) {
        return Err(Fault { cause: ron::Error::ExpectedComma, at: end });
    }
    *field = value;
    Ok(end)
}

fn after_colon(text: &str, start: usize) -> usize {
    text[start..].find(':').map_or(text.len(), |colon| start + colon + 1)
}

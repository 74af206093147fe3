//! JSON objects as the rows of a table, whose columns are their fields.

use std::borrow::Cow;
use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::base::error::{Error, Result};
use crate::text::{Delimiter, Layout};

const SAMPLE_ROWS: usize = 200;
const MAX_FIELDS: usize = 500;
/// Fields of objects nested this deep are named like `request.uri`. Deeper objects stay whole.
const FLATTENED_LEVELS: usize = 4;
const MAX_NESTING: usize = 128;

/// The first line that is not blank, trimmed, with its number from 1.
pub(crate) fn first_line(lines: &[String]) -> Option<(u64, &str)> {
    (1..).zip(lines.iter().map(|line| line.trim())).find(|(_, line)| !line.is_empty())
}

/// Any JSON, so that a file which is not JSON Lines is told how to become so.
pub(crate) fn is_json(lines: &[String]) -> bool {
    let Some((_, line)) = first_line(lines) else { return false };
    let inside = line.get(1..).unwrap_or_default().trim_start();
    match line.as_bytes()[0] {
        // `{"a"}` alone may be a key with a Redis hash tag.
        b'{' => inside.is_empty() || (inside.starts_with('"') && inside.contains(':')),
        b'[' => {
            inside.is_empty()
                || inside.starts_with('{')
                || (line.contains(',') && serde_json::from_str::<&RawValue>(line).is_ok())
        }
        _ => false,
    }
}

/// The first objects as a table, in which a list stands for its first item that no row above has shown. `None` if the text is not JSON Lines.
pub(crate) fn layout(lines: &[String]) -> Option<Layout> {
    let mut names: Vec<String> = Vec::new();
    let mut rows: Vec<Vec<String>> = Vec::new();
    let (_, first) = first_line(lines)?;
    // A brace alone starts an object that runs over several lines.
    if !is_json(lines) || !first.starts_with('{') || first == "{" {
        return None;
    }
    for line in lines.iter().take(SAMPLE_ROWS) {
        let mut row: Vec<String> = Vec::new();
        let take = &mut |name: &str, value: &RawValue| {
            let column = names.iter().position(|known| known == name).unwrap_or(names.len());
            if column < MAX_FIELDS {
                if column == names.len() {
                    names.push(name.to_owned());
                }
                row.resize(row.len().max(column + 1), String::new());
                let shown = match items(value)? {
                    Some(items) => {
                        // The prompts of an LLM all start alike, which must not pass for a column with one value.
                        let is_new = |item: &&RawValue| {
                            text(item).is_ok_and(|item| {
                                rows.iter().all(|row| row.get(column).is_none_or(|cell| *cell != item))
                            })
                        };
                        items.iter().copied().find(is_new).or(items.first().copied())
                    }
                    None => Some(value),
                };
                row[column] = shown.map(text).transpose()?.unwrap_or_default().into_owned();
            }
            Ok(())
        };
        if each_field(line, take).is_ok() {
            rows.push(row);
        }
    }
    for row in &mut rows {
        row.resize(names.len(), String::new());
    }
    (!names.is_empty()).then_some(Layout { delimiter: Delimiter::None, header: Some(names), first_data_line: 1, rows })
}

/// A value as a table's cell would have it. `null` is empty.
pub(crate) fn text(value: &RawValue) -> Result<Cow<'_, str>> {
    Ok(match value.get() {
        "null" => Cow::from(""),
        string if string.starts_with('"') => serde_json::from_str::<Text<'_>>(string).map_err(not_json)?.0,
        other => Cow::from(other),
    })
}

/// `None` if it is not a list.
pub(crate) fn items(value: &RawValue) -> Result<Option<Vec<&RawValue>>> {
    value.get().starts_with('[').then(|| serde_json::from_str(value.get()).map_err(not_json)).transpose()
}

fn not_json(error: serde_json::Error) -> Error {
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause);
    Error::malformed(format!("this is not a JSON object: {cause} at character {}", error.column()))
}

/// A callback that is given the name and the unparsed value of each field of an object.
type TakeField<'a, 'take> = &'take mut dyn FnMut(&str, &'a RawValue) -> Result<()>;

/// Calls `take` for each field of the object on `line`. Fields of nested objects have names like `request.uri`.
pub(crate) fn each_field<'a>(line: &'a str, take: TakeField<'a, '_>) -> Result<()> {
    if line.len() > MAX_NESTING && nesting(line) > MAX_NESTING {
        return Err(Error::malformed(format!("the JSON is nested deeper than the limit of {MAX_NESTING} levels")));
    }
    flatten(line, "", FLATTENED_LEVELS, take)
}

fn flatten<'a>(object: &'a str, prefix: &str, levels: usize, take: TakeField<'a, '_>) -> Result<()> {
    for (Text(name), value) in serde_json::from_str::<Fields<'a>>(object).map_err(not_json)?.0 {
        let name = if prefix.is_empty() { name } else { Cow::from(format!("{prefix}.{name}")) };
        if levels > 0 && value.get().starts_with('{') {
            flatten(value.get(), &name, levels - 1, take)?
        } else {
            take(&name, value)?
        }
    }
    Ok(())
}

/// The greatest depth of brackets outside strings.
fn nesting(line: &str) -> usize {
    let mut depth: usize = 0;
    let mut deepest: usize = 0;
    let mut is_in_string = false;
    let mut bytes = line.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' if is_in_string => drop(bytes.next()),
            b'"' => is_in_string = !is_in_string,
            b'[' | b'{' if !is_in_string => depth += 1,
            b']' | b'}' if !is_in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// A string that is copied only if it has escapes.
#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's fields in order, with their values unparsed, so that long numbers keep every digit.
struct Fields<'a>(Vec<(Text<'a>, &'a RawValue)>);

impl<'de> Deserialize<'de> for Fields<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Fields(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Fields<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}

//! JSON Lines: an object on each line, whose fields go by name as a table's columns do. A list of keys is one
//! reference to each.

use std::borrow::Cow;
use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::csv;
use crate::base::error::{Error, Place, Result, quoted};
use crate::text::{Delimiter, Layout, decode_line};
use crate::trace::columns::Columns;
use crate::trace::format::Reader;
use crate::trace::parser::{Parser, Syntax};
use crate::trace::request::Request;
use crate::trace::sink::Sink;
use crate::trace::{Head, TraceOptions};

const SAMPLE_ROWS: usize = 200;
const MAX_FIELDS: usize = 500;
/// Fields of objects nested this deep are named like `request.uri`. Deeper objects stay whole.
const FLATTENED_LEVELS: usize = 4;
const MAX_NESTING: usize = 128;

pub(in crate::trace) const READER: Reader = Reader { recognises: |head| is_json(&head.lines), parser };

fn first_line(lines: &[String]) -> Option<(u64, &str)> {
    (1..).zip(lines.iter().map(|line| line.trim())).find(|(_, line)| !line.is_empty())
}

/// Any JSON, so that a file which is not JSON Lines is told how to become so.
pub(super) fn is_json(lines: &[String]) -> bool {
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

/// The first objects as a table, in which a list stands for its first item. `None` if the text is not JSON Lines.
pub(in crate::trace) fn layout(lines: &[String]) -> Option<Layout> {
    let mut names: Vec<String> = Vec::new();
    let mut rows: Vec<Vec<String>> = Vec::new();
    first_line(lines).filter(|(_, line)| is_json(lines) && line.starts_with('{') && *line != "{")?;
    for line in lines.iter().take(SAMPLE_ROWS) {
        let mut row: Vec<String> = Vec::new();
        let take = &mut |name: &str, value: &RawValue| {
            let column = names.iter().position(|known| known == name).unwrap_or(names.len());
            if column < MAX_FIELDS {
                names.extend((column == names.len()).then(|| name.to_owned()));
                row.resize(row.len().max(column + 1), String::new());
                let shown: Option<&RawValue> = items(value)?.map_or(Some(value), |items| items.first().copied());
                row[column] = shown.map(text).transpose()?.unwrap_or_default().into_owned();
            }
            Ok(())
        };
        if each_field(line, take).is_ok() {
            rows.push(row);
        }
    }
    rows.iter_mut().for_each(|row| row.resize(names.len(), String::new()));
    (!names.is_empty()).then_some(Layout { delimiter: Delimiter::None, header: Some(names), first_data_line: 1, rows })
}

fn parser(head: &Head<'_>, options: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let Some(layout) = layout(&head.lines) else { return Err(refusal(&head.lines)) };
    let names: Vec<String> = layout.header.clone().unwrap_or_default();
    csv::parser(&layout, options, |columns| {
        let mut reader = ObjectReader {
            is_used: (0..names.len())
                .map(|column| columns.unused().all(|unused| unused != column) || columns.ttl == Some(column))
                .collect(),
            names,
            columns,
            requests: Vec::new(),
        };
        Syntax::Lines(Box::new(move |line: &[u8], sink: &mut Sink<'_>| reader.read(line, sink)))
    })
}

fn refusal(lines: &[String]) -> Error {
    let (number, line) = first_line(lines).unwrap_or((1, ""));
    let error = if line.starts_with('[')
        && line.ends_with(']')
        && lines.iter().filter(|line| !line.trim().is_empty()).count() > 1
    {
        Error::unsupported(
            "each line is a list, whose items have no names. As columns they can be read: jq -r @csv FILE > trace.csv",
        )
    } else if line.starts_with('[') {
        Error::unsupported("this is one JSON list, not JSON Lines. Convert it with: jq -c '.[]' FILE > trace.jsonl")
    } else if line == "{" {
        Error::unsupported(
            "this JSON runs over several lines for each object. Convert it with: jq -c . FILE > trace.jsonl",
        )
    } else {
        each_field(line, &mut |_, _| Ok(())).err().unwrap_or_else(|| Error::malformed("the object has no fields"))
    };
    error.at(Place::Line(number))
}

struct ObjectReader {
    names: Vec<String>,
    is_used: Vec<bool>,
    columns: Columns,
    /// Those of one line, held back until all of it has proved sound.
    requests: Vec<Request>,
}

impl ObjectReader {
    fn read(&mut self, line: &[u8], sink: &mut Sink<'_>) -> Result<()> {
        let line = decode_line(line);
        if line.trim().is_empty() {
            return Ok(());
        }
        match self.parse(&line, sink) {
            Err(_) if sink.is_cut_short() && !line.trim_end().ends_with('}') => {
                sink.leave_out("cut off at the end of the file")
            }
            Err(error) => return Err(error),
            Ok(()) if self.requests.is_empty() => sink.leave_out("with an empty list of keys"),
            Ok(()) => self.requests.iter().try_for_each(|&request| sink.push(request))?,
        }
        Ok(())
    }

    fn parse(&mut self, line: &str, sink: &mut Sink<'_>) -> Result<()> {
        let mut values: Vec<Option<&RawValue>> = vec![None; self.names.len()];
        each_field(line, &mut |name, value| {
            match self.names.iter().position(|known| known == name) {
                Some(column) if self.is_used[column] && values[column].replace(value).is_some() => {
                    return Err(Error::malformed(format!("the field {} comes twice", quoted(name))));
                }
                Some(_) => {}
                None => sink.add_unused_column(name),
            }
            Ok(())
        })?;
        let key = self.columns.key;
        let keys = values[key]
            .ok_or_else(|| Error::malformed(format!("the object has no field {}", quoted(&self.names[key]))))?;
        let count: usize = items(keys)?.map_or(1, |keys| keys.len());
        // Each field has one cell for all keys, or a list with one for each.
        let cells = |(value, name): (&Option<_>, &String)| -> Result<Vec<Cow<'_, str>>> {
            let Some(value) = *value else { return Ok(vec![Cow::from("")]) };
            match items(value)? {
                Some(items) if items.len() == count => items.into_iter().map(text).collect(),
                Some(items) => {
                    Err(Error::malformed(format!("{} has {} items, for {count} keys", quoted(name), items.len())))
                }
                None => Ok(vec![text(value)?]),
            }
        };
        let cells: Vec<Vec<Cow<'_, str>>> = values.iter().zip(&self.names).map(cells).collect::<Result<_>>()?;
        if let Some(nested) = items(keys)?.into_iter().flatten().find(|item| item.get().starts_with(['[', '{'])) {
            return Err(Error::malformed(format!("{} in {} is not a key", quoted(nested.get()), self.names[key])));
        }

        self.requests.clear();
        for index in 0..count {
            let cell = |column: usize| {
                cells[column].get(index).or(cells[column].first()).map_or(&[][..], |cell| cell.as_bytes())
            };
            self.requests.push(self.columns.request(cell, &mut sink.irregularities)?);
        }

        Ok(())
    }
}

/// A value as a table's cell would have it. `null` is empty.
fn text(value: &RawValue) -> Result<Cow<'_, str>> {
    Ok(match value.get() {
        "null" => Cow::from(""),
        string if string.starts_with('"') => serde_json::from_str::<Text<'_>>(string).map_err(not_json)?.0,
        other => Cow::from(other),
    })
}

/// `None` if it is not a list.
fn items(value: &RawValue) -> Result<Option<Vec<&RawValue>>> {
    value.get().starts_with('[').then(|| serde_json::from_str(value.get()).map_err(not_json)).transpose()
}

fn not_json(error: serde_json::Error) -> Error {
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause);
    Error::malformed(format!("this is not a JSON object: {cause} at character {}", error.column()))
}

type TakeField<'a, 'take> = &'take mut dyn FnMut(&str, &'a RawValue) -> Result<()>;

fn each_field<'a>(line: &'a str, take: TakeField<'a, '_>) -> Result<()> {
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

//! JSON Lines: an object on each line, whose fields go by name as a table's columns do. A list of keys is one
//! reference to each.

use std::borrow::Cow;

use serde_json::value::RawValue;

use super::csv;
use super::reader::Reader;
use crate::base::error::{Error, Place, Result, quoted};
use crate::text::decode_line;
use crate::trace::decode::columns::Columns;
use crate::trace::decode::parser::{Parser, Syntax};
use crate::trace::decode::sink::Sink;
use crate::trace::detect::head::Head;
use crate::trace::detect::json::{each_field, first_line, is_json, items, layout, text};
use crate::trace::options::TraceOptions;
use crate::trace::request::Request;

pub(crate) const READER: Reader = Reader { recognises: |head| is_json(&head.lines), parser };

fn parser(head: &Head<'_>, options: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let Some(layout) = layout(&head.lines) else { return Err(refusal(&head.lines)) };
    let names = layout.header.clone().unwrap_or_default();
    csv::parser(&layout, options, |columns| {
        let has_role = |column: usize| columns.unused().all(|unused| unused != column) || columns.ttl == Some(column);
        let is_used = (0..names.len()).map(has_role).collect();
        let mut reader = ObjectReader { names, is_used, columns, requests: Vec::new() };
        Syntax::Lines(Box::new(move |line: &[u8], sink: &mut Sink<'_>| reader.read(line, sink)))
    })
}

/// The error for JSON that is not JSON Lines, with a `jq` command to convert it where one is known.
fn refusal(lines: &[String]) -> Error {
    let (number, line) = first_line(lines).unwrap_or((1, ""));
    let has_several_lines = lines.iter().filter(|line| !line.trim().is_empty()).count() > 1;
    let error = if line.starts_with('[') && line.ends_with(']') && has_several_lines {
        Error::foreign_format(
            "each line is a list, whose items have no names. As columns they can be read: jq -r @csv FILE > trace.csv",
        )
    } else if line.starts_with('[') {
        Error::foreign_format("this is one JSON list, not JSON Lines. Convert it with: jq -c '.[]' FILE > trace.jsonl")
    } else if line == "{" {
        Error::foreign_format(
            "this JSON runs over several lines for each object. Convert it with: jq -c . FILE > trace.jsonl",
        )
    } else {
        each_field(line, &mut |_, _| Ok(())).err().unwrap_or_else(|| Error::malformed("the object has no fields"))
    };
    error.at(Place::Line(number))
}

/// The line parser for JSON Lines. It puts an object's fields into columns by their names, and reads those as a table's
/// row.
struct ObjectReader {
    /// The name of each column's field.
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
            Ok(()) => {
                for &request in &self.requests {
                    sink.push(request)?;
                }
            }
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
        let count = items(keys)?.map_or(1, |keys| keys.len());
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

//! JSON Lines: an object on each line, whose fields go by name as a table's columns do. A list of keys is one
//! reference to each.

mod flat;
mod prompts;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use serde_json::value::RawValue;

use self::prompts::PromptFields;
use super::csv;
use super::reader::Reader;
use crate::base::error::{Error, Place, Result, quoted};
use crate::text::{Layout, decode_line};
use crate::trace::cells::http::{LeftOut, NO_REQUEST};
use crate::trace::decode::columns::Columns;
use crate::trace::decode::lines::{AsTheyAre, LineParser, Parsed, in_two_stages};
use crate::trace::decode::parser::{Parser, Syntax};
use crate::trace::decode::sink::Remarks;
use crate::trace::detect::head::Head;
use crate::trace::detect::json::{each_field, first_line, is_json, items, layout, text};
use crate::trace::detect::names::{self, Header};
use crate::trace::detect::web::{Naming, WebColumns};
use crate::trace::naming::Tagger;
use crate::trace::options::TraceOptions;
use crate::trace::prompts::{Prompt, misfit_warning};
use crate::trace::request::{Key, Request, Target};

pub(crate) const READER: Reader = Reader { recognises: |head| is_json(&head.lines), parser };

fn parser(head: &Head<'_>, options: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let Some(layout) = layout(&head.lines) else { return Err(refusal(&head.lines)) };
    if let Some(advice) = how_to_unwrap(&layout, options) {
        return Err(Error::foreign_format(advice));
    }
    let names = layout.header.clone().unwrap_or_default();
    let mut found: Result<Option<PromptFields>> = Ok(None);
    let mut parser = csv::parser(&layout, options, |columns| {
        found = (PromptFields::find(&head.lines, &layout, &columns, options))
            .map(|mut fields| {
                fields.facts = fields.facts.overruled_by(options)?;
                Ok(fields)
            })
            .transpose();
        let prompts: Option<PromptFields> = found.clone().ok().flatten();
        let has_role = |column: usize| {
            columns.unused().all(|unused| unused != column)
                || columns.ttl == Some(column)
                || prompts.into_iter().flat_map(PromptFields::roles).any(|(_, used)| used == column)
        };
        let is_used = (0..names.len()).map(has_role).collect();
        let schema = Arc::new(Schema { names, is_used, columns, prompts });
        Syntax::Lines(in_two_stages(ObjectReader { schema, cells: Vec::new(), path: Vec::new() }, AsTheyAre))
    })?;
    if let Some(fields) = found? {
        parser.prompts = Some(fields.facts);
        for (role, column) in fields.roles() {
            parser.unused_columns.retain(|unused| *unused != layout.column_name(column));
            parser.columns.push((role.to_owned(), layout.column_name(column)));
        }
    }
    Ok(parser)
}

/// For lines that hold the requests one level down.
pub(super) fn how_to_unwrap(layout: &Layout, options: &TraceOptions) -> Option<String> {
    let for_list = |name: String| {
        format!(
            "each line holds a list of objects in {}, which look like the requests. \
             Give each a line with: jq -c '.{name}[]' FILE > trace.jsonl",
            quoted(&name)
        )
    };
    let for_text = |name: String| {
        format!(
            "each line wraps a line of an access log in {}. Unwrap them with: jq -r '.{name}' FILE > access.log",
            quoted(&name)
        )
    };
    nested_requests(layout, options).map(for_list).or_else(|| wrapped_log(layout, options).map(for_text))
}

/// The field in which a collector of logs, such as Docker's, keeps each line as it was written.
fn wrapped_log(layout: &Layout, options: &TraceOptions) -> Option<String> {
    let is_log_line = |cell: &&str| cell.contains(" HTTP/") && cell.contains('"') && cell.matches(' ').count() > 4;
    let holds_lines = |&column: &usize| 2 * layout.cells(column).filter(is_log_line).count() > layout.rows.len();
    let is_open: bool = options.key_column.is_none() && WebColumns::find(layout, Naming::Written).is_none();
    (0..layout.columns()).find(|column| is_open && holds_lines(column)).map(|column| layout.column_name(column))
}

/// The field that holds the keys one level down, in a list of objects. An `id` beside it names only the list.
fn nested_requests(layout: &Layout, options: &TraceOptions) -> Option<String> {
    let has_keys = |column: &usize| {
        let items: Vec<String> =
            layout.cells(*column).filter(|cell| cell.starts_with('{')).map(str::to_owned).collect();
        self::layout(&items).is_some_and(|inner| !Header::of(&inner).all(names::OBJECTS).is_empty())
    };
    let is_open: bool = options.key_column.is_none() && Header::of(layout).all(names::OBJECTS).is_empty();
    (0..layout.columns()).find(|column| is_open && has_keys(column)).map(|column| layout.column_name(column))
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

/// What one key of a line gives.
type Outcome = Result<Request, LeftOut>;

/// The fields that the start of the file has shown, as the columns of a table.
struct Schema {
    names: Vec<String>,
    is_used: Vec<bool>,
    columns: Columns,
    prompts: Option<PromptFields>,
}

/// The line parser for JSON Lines. It puts an object's fields into columns by their names, and reads those as a table's
/// row.
#[derive(Clone)]
struct ObjectReader {
    schema: Arc<Schema>,
    /// Where each column's text lies in the line. It and `path` are kept for their allocations.
    cells: Vec<Option<Range<usize>>>,
    path: Vec<u8>,
}

impl LineParser for ObjectReader {
    type Entry = Request;

    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Request>) -> Result<()> {
        let start: usize = parsed.entries.len();
        if let Some(fields) = self.schema.prompts {
            if let Some(prompt) = self.plain_prompt(line, fields, parsed) {
                chain(prompt, parsed, start);
                return Ok(());
            }
            parsed.entries.truncate(start);
        } else if self.find_plain_cells(line).is_some() {
            let cell = |column: usize| &line[self.cells[column].clone().unwrap_or_default()];
            let columns: &Columns = &self.schema.columns;
            columns.record(columns.request(cell, || b"", &mut parsed.remarks.irregularities)?, cell, parsed);
            return Ok(());
        }
        let line = decode_line(line);
        if line.trim().is_empty() {
            return Ok(());
        }
        match self.schema.requests(&line, &mut parsed.remarks, parsed.tagger.as_deref()) {
            Err(_) if parsed.is_cut_short && !line.trim_end().ends_with('}') => {
                parsed.remarks.leave_out("cut off at the end of the file");
            }
            // A server writes its other messages into the same log.
            Err(_) if self.schema.columns.http.is_some() && !line.trim_start().starts_with('{') => {
                parsed.remarks.leave_out(NO_REQUEST)
            }
            Err(error) => return Err(error),
            Ok((requests, None)) if requests.is_empty() => parsed.remarks.leave_out("with an empty list of keys"),
            Ok((requests, prompt)) => {
                for outcome in requests {
                    match outcome {
                        Ok(request) => parsed.entries.push(request),
                        Err(reason) => parsed.remarks.leave_out(reason),
                    }
                }
                prompt.into_iter().for_each(|prompt| chain(prompt, parsed, start));
            }
        }
        Ok(())
    }
}

/// The entries from `start` on are for the ids of `prompt`.
fn chain(prompt: Prompt, parsed: &mut Parsed<Request>, start: usize) {
    if parsed.entries.len() == start {
        parsed.remarks.pass_over("prompts with no block, whose tokens always miss");
    }
    if !prompt.chain(&mut parsed.entries, start) {
        parsed.remarks.warn(&misfit_warning(prompt.block_tokens));
    }
}

impl ObjectReader {
    /// Adds a request for each id. `None` leaves the line to the full parser, as it does every error.
    fn plain_prompt(&mut self, line: &[u8], fields: PromptFields, parsed: &mut Parsed<Request>) -> Option<Prompt> {
        (parsed.tagger.is_none() && self.schema.columns.volumes.is_empty()).then_some(())?;
        self.find_plain_cells(line)?;
        let cell = |column: usize| &line[self.cells[column].clone().unwrap_or_default()];
        let columns: &Columns = &self.schema.columns;
        // The whole list stands in for the key, as all blocks have the rest in common.
        let shared: Request = columns.request(cell, || b"", &mut parsed.remarks.irregularities).ok()?.ok()?;
        flat::each_item(cell(columns.key), |id| {
            parsed.entries.push(Request { target: Target::Object(Key::text(id)), ..shared });
        })?;
        fields.prompt(cell).ok()
    }

    /// `None` unless the line has a key, only known fields, and a plain value in each that is used.
    #[inline]
    fn find_plain_cells(&mut self, line: &[u8]) -> Option<()> {
        let Schema { names, is_used, columns, prompts } = &*self.schema;
        (flat::is_ascii(line) || str::from_utf8(line).is_ok()).then_some(())?;
        self.cells.clear();
        self.cells.resize(names.len(), None);
        // The fields of a log nearly always come in one order.
        let mut expected = 0;
        flat::each_field(line, &mut self.path, &mut |name, value| {
            let is_its = |known: &String| known.as_bytes() == name;
            let column =
                if names.get(expected).is_some_and(is_its) { expected } else { names.iter().position(is_its)? };
            expected = column + 1;
            match value {
                _ if !is_used[column] => Some(()),
                flat::Value::Plain(text) => self.cells[column].replace(text).is_none().then_some(()),
                flat::Value::List(list) if prompts.is_some() && column == columns.key => {
                    self.cells[column].replace(list).is_none().then_some(())
                }
                flat::Value::List(_) | flat::Value::Other => None,
            }
        })?;
        self.cells[columns.key].is_some().then_some(())
    }
}

impl Schema {
    /// One for each key of any line, and the prompt that they make up.
    fn requests(
        &self,
        line: &str,
        remarks: &mut Remarks,
        tagger: Option<&Tagger>,
    ) -> Result<(Vec<Outcome>, Option<Prompt>)> {
        let mut values: Vec<Option<&RawValue>> = vec![None; self.names.len()];
        each_field(line, &mut |name, value| {
            match self.names.iter().position(|known| known == name) {
                Some(column) if self.is_used[column] && values[column].replace(value).is_some() => {
                    return Err(Error::malformed(format!("the field {} comes twice", quoted(name))));
                }
                Some(_) => {}
                None => remarks.add_unused_column(name),
            }
            Ok(())
        })?;
        let key = self.columns.key;
        let is_http: bool = self.columns.http.is_some();
        if is_http && values[key].is_none() {
            return Ok((vec![Err(NO_REQUEST)], None));
        }
        let keys = values[key]
            .ok_or_else(|| Error::malformed(format!("the object has no field {}", quoted(&self.names[key]))))?;
        let count = items(keys)?.map_or(1, |keys| keys.len());
        // Each field has one cell for all keys, or a list with one for each.
        let cells = |(value, name): (&Option<_>, &String)| -> Result<Vec<Cow<'_, str>>> {
            let Some(value) = *value else { return Ok(vec![Cow::from("")]) };
            match items(value)? {
                Some(items) if items.len() == count => items.into_iter().map(text).collect(),
                // A header that was sent twice has two values.
                Some(items) if is_http => {
                    Ok(vec![items.into_iter().map(text).collect::<Result<Vec<_>>>()?.join(", ").into()])
                }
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

        let request = |index: usize| {
            let cell = |column: usize| {
                cells[column].get(index).or(cells[column].first()).map_or(&[][..], |cell| cell.as_bytes())
            };
            let mut outcome = self.columns.request(cell, || b"", &mut remarks.irregularities)?;
            if let (Ok(request), Some(tagger)) = (&mut outcome, tagger) {
                self.columns.tag(request, cell, tagger);
            }
            Ok(outcome)
        };
        let first_cell = |column: usize| cells[column].first().map_or(&[][..], |cell| cell.as_bytes());
        let prompt: Option<Prompt> = self.prompts.map(|fields| fields.prompt(first_cell)).transpose()?;
        Ok(((0..count).map(request).collect::<Result<_>>()?, prompt))
    }
}

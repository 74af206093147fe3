//! Reads the lines of a log by the format string that wrote them.

use std::ops::Range;
use std::sync::Arc;

use super::format_string::Piece;
use super::other_lines::other_line;
use crate::base::error::{Error, Place, Result, quoted};
use crate::text::{Delimiter, Layout, decode_line};
use crate::trace::cells::http::{number_or_dash, status_of};
use crate::trace::decode::columns::Columns;
use crate::trace::decode::lines::{AsTheyAre, LineParser, Parsed, in_two_stages};
use crate::trace::decode::parser::{Parser, Syntax};
use crate::trace::detect::times::is_moment;
use crate::trace::detect::web::{Naming, WebColumns};
use crate::trace::formats::web_table;
use crate::trace::grouping::Grouping;
use crate::trace::options::TraceOptions;
use crate::trace::request::Request;

const SAMPLE_LINES: usize = 200;
/// A line that is still in doubt after this many tries does not fit.
const MAX_TRIES: usize = 2000;
/// Variables that may stand side by side and make one URL.
const URL_PARTS: [&str; 8] = ["host", "http_host", "server_name", "request_uri", "uri", "is_args", "args", "scheme"];

/// What a variable's value must look like. That settles where it ends, if the text after it can occur within it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Status,
    Number,
    /// With no space in it.
    Word,
    /// `17/May/2015:10:05:03 +0000`.
    LocalTime,
    /// A method, a URL and perhaps a protocol.
    RequestLine,
    Any,
}

impl Form {
    fn of(name: &str) -> Self {
        match name {
            "status" => Self::Status,
            "body_bytes_sent" | "bytes_sent" | "request_length" => Self::Number,
            "remote_addr"
            | "host"
            | "server_name"
            | "request_method"
            | "upstream_cache_status"
            | "msec"
            | "request_time" => Self::Word,
            "time_local" => Self::LocalTime,
            "request" => Self::RequestLine,
            _ => Self::Any,
        }
    }

    fn fits(self, value: &[u8], after: &[u8]) -> bool {
        match self {
            Self::Status => !value.is_empty() && value.len() <= 3 && status_of(value).is_some(),
            Self::Number => number_or_dash(value).is_some(),
            Self::Word => !value.contains(&b' '),
            Self::LocalTime => value.len() == 26,
            // With no quotes around it, only its protocol shows where it ends.
            Self::RequestLine if after.starts_with(b" ") => {
                value == b"-"
                    || value.rsplit(|&byte| byte == b' ').next().is_some_and(|last| last.starts_with(b"HTTP/"))
            }
            Self::RequestLine | Self::Any => true,
        }
    }
}

struct Variable {
    name: String,
    form: Form,
    /// The text up to the next variable, or to the end of the line.
    after: Vec<u8>,
}

pub(super) struct Template {
    opening: Vec<u8>,
    variables: Vec<Variable>,
}

impl Template {
    pub(super) fn new(pieces: Vec<Piece>) -> Result<Self> {
        let mut template = Self { opening: Vec::new(), variables: Vec::new() };
        for piece in pieces {
            match (piece, template.variables.last_mut()) {
                (Piece::Text(text), None) => template.opening = text.into(),
                (Piece::Text(text), Some(last)) => last.after = text.into(),
                (Piece::Variable(name), Some(last)) if last.after.is_empty() => {
                    let is_url: bool = [&last.name, &name].iter().all(|name| URL_PARTS.contains(&name.as_str()));
                    if !is_url && [last.form, Form::of(&name)] != [Form::Any; 2] {
                        let cause = format!(
                            "the log format has nothing between {} and {name}, so they cannot be told apart",
                            last.name
                        );
                        return Err(Error::invalid_option(cause));
                    }
                    (last.name, last.form) = (if is_url { "request_uri" } else { "other" }.to_owned(), Form::Any);
                }
                (Piece::Variable(name), _) => {
                    template.variables.push(Variable { form: Form::of(&name), name, after: Vec::new() })
                }
            }
        }
        Ok(template)
    }

    /// Returns whether the line fits, and then `values` has the place of each variable's value.
    fn cut(&self, line: &[u8], values: &mut Vec<Range<usize>>) -> bool {
        values.clear();
        if !line.starts_with(&self.opening) {
            return false;
        }
        // The start of the value that is tried, and how far it must at least reach.
        let (mut start, mut least): (usize, usize) = (self.opening.len(), self.opening.len());
        for _ in 0..MAX_TRIES {
            let Some(variable) = self.variables.get(values.len()) else { return true };
            let is_last: bool = values.len() + 1 == self.variables.len();
            let end: Option<usize> = match line.get(least..) {
                Some(rest) if is_last => rest.strip_suffix(&variable.after[..]).map(<[u8]>::len),
                Some(rest) => memchr::memmem::find(rest, &variable.after),
                None => None,
            };
            match end.map(|offset| least + offset) {
                Some(end)
                    if variable.form.fits(&line[start..end], &variable.after) && !line[start..end].ends_with(b"\\") =>
                {
                    values.push(start..end);
                    start = end + variable.after.len();
                    least = start;
                }
                Some(end) if matches!(variable.form, Form::Any | Form::RequestLine | Form::LocalTime) => {
                    least = end + 1
                }
                _ => {
                    let Some(before) = values.pop() else { return false };
                    (start, least) = (before.start, before.end + 1);
                }
            }
        }
        false
    }

    pub(super) fn parser(self, lines: &[String], group_by: Option<Grouping>) -> Result<Parser> {
        let mut values: Vec<Range<usize>> = Vec::new();
        let sample = || (1..).zip(lines).filter(|(_, line)| !line.trim().is_empty()).take(SAMPLE_LINES);
        let mut row = |line: &String| {
            let cell = |value: &Range<usize>| decode_line(&line.as_bytes()[value.clone()]).into_owned();
            self.cut(line.as_bytes(), &mut values).then(|| values.iter().map(cell).collect::<Vec<String>>())
        };
        let rows: Vec<Vec<String>> = sample().filter_map(|(_, line)| row(line)).collect();
        if 3 * rows.len() <= sample().count() {
            let (number, line) =
                sample().find(|(_, line)| row(line).is_none()).map_or((1, ""), |(number, line)| (number, line));
            return Err(
                Error::malformed(format!("{} does not fit the log format", quoted(line))).at(Place::Line(number))
            );
        }
        let names: Vec<String> = self.variables.iter().map(|variable| variable.name.clone()).collect();
        let layout = Layout { delimiter: Delimiter::None, header: Some(names), first_data_line: 1, rows };
        let web: WebColumns = WebColumns::find(&layout, Naming::Declared).ok_or_else(|| {
            Error::invalid_option(
                "the log format names no URL: it needs $request, $request_uri or $uri, or Apache's %r or %U",
            )
        })?;
        let mut columns: Columns = web_table::columns(&layout, &web);
        let overruled: Option<String> = web_table::find_caching(&layout, &mut columns);
        let unread_time: Option<String> =
            (layout.find(&["time", "time_local", "time_iso8601"]).filter(|_| web.time.is_none()))
                .and_then(|column| layout.cells(column).find(|cell| !is_moment(cell)))
                .map(|cell| format!("the log's times are not used, as {} is in no known form", quoted(cell)));
        let options = TraceOptions { group_by, ..TraceOptions::default() };
        let mut parser: Parser = columns.into_parser_with(&layout, &options, |columns| {
            Syntax::Lines(in_two_stages(TemplateLines { rules: Arc::new((self, columns)), values }, AsTheyAre))
        })?;
        parser.notes.extend(overruled.into_iter().chain(unread_time));
        Ok(Parser { takes_columns: false, ..parser })
    }
}

#[derive(Clone)]
struct TemplateLines {
    rules: Arc<(Template, Columns)>,
    /// It is kept for its allocation.
    values: Vec<Range<usize>>,
}

impl LineParser for TemplateLines {
    type Entry = Request;

    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Request>) -> Result<()> {
        let (template, columns) = &*self.rules;
        if !template.cut(line, &mut self.values) {
            return other_line(line, parsed);
        }
        let cell = |column: usize| &line[self.values[column].clone()];
        columns.record(columns.request(cell, || b"", &mut parsed.remarks.irregularities)?, cell, parsed);
        Ok(())
    }
}

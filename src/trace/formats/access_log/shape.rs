//! Learns from the first lines of a log where each part of a request stands, and reads the rest by that.

use std::sync::Arc;

use super::common;
use super::fields::{Field, Punctuation};
use super::other_lines::other_line;
use crate::base::error::{Result, quoted};
use crate::base::remedy::Remedy;
use crate::text::{Delimiter, Layout, decode_line};
use crate::trace::cells::http::{LeftOut, is_absolute, is_method, is_request_line, is_url, range_in};
use crate::trace::decode::columns::Columns;
use crate::trace::decode::irregularities::Irregularities;
use crate::trace::decode::lines::{AsTheyAre, LineParser, Parsed, in_two_stages};
use crate::trace::decode::parser::{Parser, Syntax};
use crate::trace::detect::web::{Naming, WebColumns};
use crate::trace::formats::web_table;
use crate::trace::options::TraceOptions;
use crate::trace::request::Request;

/// No part of a request is looked for further than this many fields from its URL, or from an end of the line.
const REACH: usize = 40;

/// Where a field stands. Counting from the request is not upset by a name or a browser that holds spaces, unless that
/// lies between the two.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    AfterStart(usize),
    AroundRequest(isize),
    BeforeEnd(usize),
}

impl Place {
    #[inline]
    fn among(self, fields: &[Field], request: usize) -> Option<&Field> {
        fields.get(match self {
            Self::AfterStart(index) => Some(index).filter(|&index| index < request)?,
            Self::AroundRequest(steps) => request.checked_add_signed(steps)?,
            Self::BeforeEnd(steps) => fields.len().checked_sub(steps + 1).filter(|&index| index > request)?,
        })
    }
}

/// The field with the request line, or else with the URL.
fn request_among(line: &[u8], fields: &[Field]) -> Option<usize> {
    let values = || fields.iter().map(|field| &line[field.value.clone()]);
    let url_from = |start: usize| values().skip(start).position(is_url).map(|offset| start + offset);
    let path = || values().position(|value| value.starts_with(b"/") && value.len() > 1);
    values()
        .position(is_request_line)
        .or_else(|| url_from(values().position(is_method)?))
        .or_else(path)
        .or_else(|| url_from(0))
}

/// The layout of a log's lines, as a table with a column for each place.
pub(super) struct Shape {
    punctuation: Punctuation,
    places: Vec<Place>,
    layout: Layout,
    web: WebColumns,
    /// Whether lines name a protocol, as in `HTTP/1.1`.
    names_protocol: bool,
}

impl Shape {
    /// `None` unless most of the lines hold a URL.
    pub(super) fn learn(lines: &[&[u8]]) -> Option<Self> {
        Punctuation::ALL.into_iter().find_map(|punctuation| Self::with(punctuation, lines))
    }

    fn with(punctuation: Punctuation, lines: &[&[u8]]) -> Option<Self> {
        let cut = |&line| {
            let mut fields: Vec<Field> = Vec::new();
            punctuation.split(line, &mut fields);
            let request: usize = request_among(line, &fields).filter(|_| punctuation.suits(line, &fields))?;
            Some((line, fields, request))
        };
        let mut rows: Vec<(&[u8], Vec<Field>, usize)> = lines.iter().filter_map(cut).collect();
        // Where request lines are quoted, a line with only a path in it is some other message.
        let has_request_line = |(line, fields, request): &(&[u8], Vec<Field>, usize)| {
            is_request_line(&line[fields[*request].value.clone()])
        };
        if 3 * rows.iter().filter(|row| has_request_line(row)).count() > rows.len() {
            rows.retain(has_request_line);
        }
        if 3 * rows.len() <= lines.len() {
            return None;
        }
        let before = || rows.iter().map(|(_, _, request)| *request);
        let after = || rows.iter().map(|(_, fields, request)| fields.len() - request - 1);
        let from_start = (0..before().min()?.min(REACH)).filter(|_| before().min() != before().max());
        let from_end = (0..after().min()?.min(REACH)).rev().filter(|_| after().min() != after().max());
        let from_request = -(before().max()?.min(REACH) as isize)..=after().max()?.min(REACH) as isize;
        let places: Vec<Place> = (from_start.map(Place::AfterStart))
            .chain(from_request.map(Place::AroundRequest))
            .chain(from_end.map(Place::BeforeEnd))
            .collect();
        let cells = |(line, fields, request): &(&[u8], Vec<Field>, usize)| -> Vec<String> {
            let cell =
                |place: &Place| place.among(fields, *request).map(|field| decode_line(&line[field.value.clone()]));
            places.iter().map(|place| cell(place).unwrap_or_default().into_owned()).collect()
        };
        let name = |place: &Place| {
            let labels: Vec<&[u8]> =
                rows.iter().map(|(line, fields, request)| label_at(*place, line, fields, *request)).collect();
            let usual =
                labels.iter().find(|label| 2 * labels.iter().filter(|other| other == label).count() > labels.len());
            match usual.filter(|label| !label.is_empty()) {
                _ if *place == Place::AroundRequest(0) => "request".to_owned(),
                Some(label) => decode_line(label).into_owned(),
                None => String::new(),
            }
        };
        let header: Option<Vec<String>> = Some(places.iter().map(name).collect());
        let mut layout =
            Layout { delimiter: Delimiter::None, header, first_data_line: 1, rows: rows.iter().map(cells).collect() };
        name_sites(&mut layout, rows.iter().map(|(line, ..)| *line));
        let web: WebColumns = WebColumns::find(&layout, Naming::Sparse)?;
        let names_protocol: bool = rows.iter().any(|(line, ..)| memchr::memmem::find(line, b"HTTP/").is_some());
        Some(Self { punctuation, places, layout, web, names_protocol })
    }

    /// A trace whose keys are paths is not, without more to show for it.
    pub(super) fn is_surely_http(&self) -> bool {
        let WebColumns { http, size, time, .. } = &self.web;
        let has_method: bool = http.request_line.or(http.method).is_some();
        let has_status: bool = !http.statuses.is_empty();
        let has_urls: bool = self.layout.cells(self.web.target).all(|url| is_absolute(url.as_bytes()));
        (has_method
            && (self.names_protocol || has_urls || (has_status && (size.is_some() || self.layout.columns() > 4))))
            || (has_status && size.is_some() && time.is_some())
    }

    /// Whether the fast path would read the same parts. It finds a site only among the first words of a line.
    pub(super) fn agrees_with_common(&self, names_sites: bool) -> bool {
        let place = |column: Option<usize>| column.map(|column| self.places[column]);
        (names_sites || self.web.host.is_none())
            && self.web.query.is_none()
            && place(self.web.size).is_none_or(|place| place == Place::AroundRequest(2))
    }

    pub(super) fn doubts(&self) -> Vec<String> {
        self.web.doubts.iter().map(|doubt| Remedy::GiveLogFormat.after(&format!("{doubt}; to settle it, "))).collect()
    }

    fn into_rules(mut self) -> (Rules, Layout, Vec<String>) {
        let mut columns: Columns = web_table::columns(&self.layout, &self.web);
        let overruled: Option<String> = web_table::find_caching_by_values(&self.layout, &mut columns);
        // Nameless fields are shown by an example.
        for (column, name) in self.layout.header.clone().into_iter().flatten().enumerate() {
            let example = self
                .layout
                .cells(column)
                .find(|cell| *cell != "-")
                .map(|cell| format!("the field like {}", quoted(cell)));
            columns.rename(column, if name.is_empty() { example.unwrap_or_default() } else { name });
        }
        self.layout.header = None;
        (Rules { punctuation: self.punctuation, places: self.places, columns }, self.layout, Vec::from_iter(overruled))
    }

    pub(super) fn parser(self) -> Result<Parser> {
        let doubts: Vec<String> = self.doubts();
        let (Rules { punctuation, places, columns }, layout, notes) = self.into_rules();
        let mut parser: Parser = columns.into_parser_with(&layout, &TraceOptions::default(), |columns| {
            let rules = Arc::new(Rules { punctuation, places, columns });
            let reader = ShapedLines { rules, fields: Vec::new() };
            Syntax::Lines(in_two_stages(reader, AsTheyAre))
        })?;
        parser.notes.extend(notes);
        let unused_columns: Vec<String> = vec!["the other fields".to_owned()];
        Ok(Parser { doubts, takes_columns: false, unused_columns, named_columns: Vec::new(), ..parser })
    }
}

/// A field's own label, or the word before it if that ends in a colon.
fn label_at<'a>(place: Place, line: &'a [u8], fields: &[Field], request: usize) -> &'a [u8] {
    let Some(field) = place.among(fields, request) else { return b"" };
    let before: &[u8] = line[..field.value.start].trim_ascii_end();
    let word: &[u8] = before
        .strip_suffix(b"\"")
        .unwrap_or(before)
        .trim_ascii_end()
        .rsplit(u8::is_ascii_whitespace)
        .next()
        .unwrap_or(b"");
    let name =
        word.strip_suffix(b":").filter(|name| name.iter().all(|&byte| byte.is_ascii_alphabetic() || byte == b'_'));
    if field.label.is_empty() { name.unwrap_or(b"") } else { &line[field.label.clone()] }
}

/// Apache's and lighttpd's virtual hosts need have no domain, and are known by where they stand.
fn name_sites<'a>(layout: &mut Layout, lines: impl Iterator<Item = &'a [u8]>) {
    let sites: Vec<Option<&[u8]>> = lines.map(common::site_of).collect();
    let holds_them = |&column: &usize| {
        let agreeing = layout.rows.iter().zip(&sites).filter(|(row, site)| Some(row[column].as_bytes()) == **site);
        2 * agreeing.count() > sites.len()
    };
    if let Some((column, names)) = (0..layout.columns()).find(holds_them).zip(layout.header.as_mut()) {
        "vhost".clone_into(&mut names[column]);
    }
}

/// All that reading a line takes.
struct Rules {
    punctuation: Punctuation,
    places: Vec<Place>,
    columns: Columns,
}

impl Rules {
    /// `None` if the line has another layout, or none.
    fn read(&self, line: &[u8], fields: &mut Vec<Field>) -> Option<Result<Request, LeftOut>> {
        self.punctuation.split(line, fields);
        let request: usize = request_among(line, fields)?;
        let cell = |column: usize| {
            self.places[column].among(fields, request).map_or(&[][..], |field| &line[field.value.clone()])
        };
        let needed = self.columns.sizes.iter().chain(self.columns.http.iter().flat_map(|http| &http.statuses));
        let has_every_part: bool =
            needed.into_iter().all(|&column| self.places[column].among(fields, request).is_some());
        let outcome = self.columns.request(cell, || range_in(line), &mut Irregularities::default()).ok()?;
        let has_time: bool =
            self.columns.time.is_none() || outcome.as_ref().map_or(true, |request| request.nanos.is_some());
        (has_every_part && has_time).then_some(outcome)
    }
}

#[derive(Clone)]
struct ShapedLines {
    rules: Arc<Rules>,
    /// It is kept for its allocation.
    fields: Vec<Field>,
}

impl LineParser for ShapedLines {
    type Entry = Request;

    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Request>) -> Result<()> {
        // Where a line stops short, its last field may be half a URL, a host or a number.
        let ends_in_a_part = |fields: &[Field]| {
            let request: Option<usize> = request_among(line, fields);
            let is_last = |column: usize| {
                let field = request.and_then(|request| self.rules.places[column].among(fields, request));
                field.is_none_or(|field| field.value.end == line.len() && line[field.value.start] == b'"')
            };
            self.rules.columns.used().any(|(_, column)| is_last(column))
        };
        match self.rules.read(line, &mut self.fields) {
            Some(_) if parsed.is_cut_short && ends_in_a_part(&self.fields) => other_line(line, parsed),
            Some(outcome) => {
                let cell = |column: usize| {
                    let place: Place = self.rules.places[column];
                    let field =
                        request_among(line, &self.fields).and_then(|request| place.among(&self.fields, request));
                    field.map_or(&[][..], |field| &line[field.value.clone()])
                };
                self.rules.columns.record(outcome, cell, parsed);
                Ok(())
            }
            None => other_line(line, parsed),
        }
    }
}

//! W3C extended logs, as CloudFront and IIS write them. A `#Fields:` line names the columns, and may come again
//! with other names when a server restarts or files are joined.

use std::sync::Arc;

use super::log::{first_lines, lines_in, objects, record, unreadable};
use super::reader::Reader;
use crate::base::error::{Error, Result, quoted};
use crate::text::{Delimiter, Fields, decode_line};
use crate::trace::cells::caching::{Caching, Handling};
use crate::trace::cells::http::{Exchange, number_or_dash};
use crate::trace::cells::time::{date_nanos, time_of_day_nanos};
use crate::trace::decode::lines::{LineParser, Parsed};
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::grouping::Grouping;
use crate::trace::naming::{Home, Names};
use crate::trace::options::TraceOptions;
use crate::trace::read_report::Contents;
use crate::trace::request::{Key, Request, VolumeId};

pub(crate) const READER: Reader =
    Reader { recognises: |head| first_names(head).is_some_and(|names| Schema::new(names).is_ok()), parser };

/// What follows `#Fields:`, if that is how the line starts.
fn field_names(line: &[u8]) -> Option<&[u8]> {
    let (directive, names) = line.split_at_checked("#Fields:".len())?;
    directive.eq_ignore_ascii_case(b"#Fields:").then_some(names)
}

fn first_names<'a>(head: &'a Head<'_>) -> Option<&'a [u8]> {
    first_lines(head).find_map(field_names)
}

/// A parsed `#Fields:` line: the names of the columns, and the index of each that is used.
struct Schema {
    names: Vec<String>,
    host: Option<usize>,
    path: usize,
    query: Option<usize>,
    range: Option<usize>,
    bytes: Option<usize>,
    date: Option<usize>,
    time: Option<usize>,
    method: Option<usize>,
    status: Option<usize>,
    cache_status: Option<usize>,
}

impl Schema {
    fn new(names: &[u8]) -> Result<Self> {
        let names: Vec<String> = decode_line(names).split_whitespace().map(str::to_owned).collect();
        let find = |wanted: &str| names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        let path = find("cs-uri-stem").or_else(|| find("cs-uri")).or_else(|| find("cs-uri-path"));
        Ok(Self {
            host: find("cs(Host)").or_else(|| find("cs-host")).or_else(|| find("s-sitename")),
            path: path.ok_or_else(|| Error::malformed("#Fields names neither cs-uri-stem nor cs-uri"))?,
            query: find("cs-uri-query"),
            range: find("cs(Range)").or_else(|| find("sc-range-start")),
            bytes: find("sc-bytes").or_else(|| find("sc-content-len")).or_else(|| find("bytes")),
            date: find("date"),
            time: find("time"),
            method: find("cs-method"),
            status: find("sc-status"),
            cache_status: find("x-edge-response-result-type").or_else(|| find("x-edge-result-type")),
            names,
        })
    }

    fn place_of(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known.eq_ignore_ascii_case(name))
    }

    fn roles(&self) -> [(&'static str, Vec<usize>); 5] {
        let present = |places: &[Option<usize>]| places.iter().flatten().copied().collect();
        [
            ("key", present(&[self.host, Some(self.path), self.query, self.range])),
            ("size", present(&[self.bytes])),
            ("time", present(&[self.date, self.time])),
            ("op", present(&[self.method, self.status])),
            ("cache status", present(&[self.cache_status])),
        ]
    }

    fn used(&self) -> Vec<(String, String)> {
        let names =
            |places: Vec<usize>| places.iter().map(|&place| &*self.names[place]).collect::<Vec<_>>().join(" + ");
        let filled = self.roles().into_iter().filter(|(_, places)| !places.is_empty());
        filled.map(|(role, places)| (role.to_owned(), names(places))).collect()
    }

    fn unused(&self) -> Vec<String> {
        let used: Vec<usize> = self.roles().into_iter().flat_map(|(_, places)| places).collect();
        self.names.iter().enumerate().filter(|(place, _)| !used.contains(place)).map(|(_, name)| name.clone()).collect()
    }
}

/// The line parser for a W3C log. It follows the latest `#Fields:` line.
#[derive(Clone)]
struct Log {
    schema: Arc<Schema>,
    has_sizes: bool,
    /// The field that names a request's group.
    group_field: Option<String>,
    /// CloudFront parts its fields with tabs, and IIS with spaces.
    by_tabs: Fields,
    by_spaces: Fields,
    /// The latest date as it was written, so that it is parsed only when it changes.
    date: Vec<u8>,
    /// The time at which `date` starts. `None` if it is no date.
    midnight_nanos: Option<i128>,
}

impl LineParser for Log {
    type Entry = Request;

    fn skim(&mut self, chunk: &[u8]) {
        if memchr::memchr(b'#', chunk).is_some()
            && let Some(schema) =
                lines_in(chunk).filter_map(field_names).rev().find_map(|names| Schema::new(names).ok())
        {
            self.schema = Arc::new(schema);
        }
    }

    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Request>) -> Result<()> {
        if line.starts_with(b"#") {
            if let Some(names) = field_names(line).filter(|_| !parsed.is_cut_short) {
                self.schema = Arc::new(Schema::new(names)?);
            }
            parsed.remarks.pass_over("starting with #");
            return Ok(());
        }
        let schema = &self.schema;
        let fields = if line.trim_ascii().contains(&b'\t') { &mut self.by_tabs } else { &mut self.by_spaces };
        fields.split(line);
        let has_surplus = || (schema.names.len()..fields.len()).any(|place| !fields.get(line, place).is_empty());
        let is_cut_at_tab = parsed.is_cut_short && line.ends_with(b"\t");
        if fields.len() < schema.names.len() || has_surplus() || is_cut_at_tab {
            return unreadable(line, &format!("a row of the {} fields that #Fields names", schema.names.len()), parsed);
        }
        let field = |place: usize| fields.get(line, place);
        let bad = |place: usize| Error::malformed(format!("{} is no {}", quoted(field(place)), schema.names[place]));
        let number = |place: Option<usize>| place.map(|place| number_or_dash(field(place)).ok_or_else(|| bad(place)));
        let mut nanos: Option<i128> = None;
        if let Some(place) = schema.date {
            if self.date != field(place) {
                field(place).clone_into(&mut self.date);
                self.midnight_nanos = date_nanos(field(place));
            }
            nanos = Some(self.midnight_nanos.ok_or_else(|| bad(place))?);
        }
        if let Some(place) = schema.time {
            nanos = Some(nanos.unwrap_or(0) + time_of_day_nanos(field(place)).ok_or_else(|| bad(place))?);
        }
        let site = VolumeId::default().within(schema.host.map_or(b"-", field));
        let exchange = Exchange {
            method: schema.method.map_or(b"GET", field),
            key: Key::text(field(schema.path)).on(site.within(schema.query.map_or(b"-", field))),
            range: schema.range.map_or(b"", field),
            status: number(schema.status).unwrap_or(Ok(200))?,
            bytes: if self.has_sizes { number(schema.bytes).unwrap_or(Ok(0))? } else { 1 },
            was_aborted: false,
            nanos,
            caching: Caching { handling: schema.cache_status.map(field).and_then(Handling::parse), control: None },
        };
        let names = || Names {
            key: field(schema.path),
            query: schema.query.map_or(b"", field),
            home: schema.host.map_or(Home::Nothing, |place| Home::Host(field(place))),
            cell: self.group_field.as_ref().map(|name| schema.place_of(name).map_or(&b""[..], field)),
        };
        record(exchange.request(), names, parsed);
        Ok(())
    }
}

fn parser(head: &Head<'_>, options: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let names = first_names(head).ok_or_else(|| Error::malformed("no #Fields line names the columns"))?;
    let schema = Schema::new(names)?;
    let columns = schema.used();
    let unused_columns = schema.unused();
    let has_sizes = schema.bytes.is_some();
    let by_tabs = Fields::new(Delimiter::Tab);
    let by_spaces = Fields::new(Delimiter::Spaces);
    let contents = Contents { statuses: schema.cache_status.is_some(), ..objects(has_sizes) };
    let named_columns: Vec<String> = schema.names.clone();
    let group_field: Option<String> =
        if let Some(Grouping::Column(name)) = &options.group_by { Some(name.clone()) } else { None };
    let log = Log {
        schema: Arc::new(schema),
        has_sizes,
        group_field,
        by_tabs,
        by_spaces,
        date: Vec::new(),
        midnight_nanos: None,
    };
    Ok(Parser { columns, unused_columns, named_columns, ..Parser::lines(contents, log) })
}

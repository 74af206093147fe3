//! Finds the parts of an HTTP request among the columns of a table. Rivals are told apart by what their names mean and
//! by their values. The fields of a JSON object, and those of a line of text, are such columns too.

mod field;
mod host;
mod size;

use field::Field;
pub(crate) use host::is_client;

use super::names::{self, Header};
use super::times::is_moment;
use crate::text::Layout;
use crate::trace::cells::http::{self, HttpColumns, is_absolute, is_method, is_request_line, is_url, status_of};
use crate::trace::cells::time::{date_nanos, time_of_day_nanos};

/// How far the names of the columns can be relied on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    /// They come from the server's own format string.
    Declared,
    /// They come from a header.
    Written,
    /// Most have none, so their values must tell.
    Sparse,
}

/// The columns that hold each part of a request.
#[derive(Debug)]
pub(crate) struct WebColumns {
    /// The URL, or the whole request line.
    pub(crate) target: usize,
    pub(crate) host: Option<usize>,
    pub(crate) query: Option<usize>,
    pub(crate) size: Option<usize>,
    pub(crate) time: Option<usize>,
    /// For a `time` that is a time of day.
    pub(crate) date: Option<usize>,
    pub(crate) http: HttpColumns,
    /// What had to be chosen on weak evidence.
    pub(crate) doubts: Vec<String>,
}

impl WebColumns {
    /// `None` unless the table is a log of HTTP requests.
    pub(crate) fn find(layout: &Layout, naming: Naming) -> Option<Self> {
        let fields: Vec<Field<'_>> = Field::all(layout, naming);
        let target: &Field<'_> = target(&fields)?;
        let request_line: Option<usize> = fields.iter().find(|field| holds_request_lines(field)).map(Field::index);
        let method: Option<&Field<'_>> = method(&fields);
        let has_methods: bool = request_line.is_some() || method.is_some();
        let statuses: Vec<usize> = statuses(&fields, has_methods);
        // A store with PUT and DELETE for paths is no web server, unless its columns say so.
        let is_http: bool = match method {
            _ if naming != Naming::Written || request_line.is_some() => true,
            Some(method) => !statuses.is_empty() || (method.has(&["method"]) && target.has(&["url", "uri"])),
            None => !statuses.is_empty() && Header::of(layout).all(names::OPS).is_empty(),
        };
        if !is_http {
            return None;
        }
        let method: Option<usize> = method.map(Field::index).filter(|_| request_line.is_none());
        let http = HttpColumns { request_line, method, statuses, range: range(&fields) };
        let (time, date) = time(&fields);
        let mut doubts: Vec<String> = Vec::new();
        let names_hosts: bool = target.mostly(|cell| is_absolute(url_in(cell).as_bytes()));
        let host: Option<usize> = if names_hosts { None } else { host::find(&fields, target, &mut doubts) };
        let query: Option<usize> = query(&fields, target);
        let key: Vec<usize> = [Some(target.index()), host, query].into_iter().flatten().collect();
        let size: Option<usize> = size::find(&fields, &key, &http, time, &mut doubts);
        Some(Self { target: target.index(), host, query, size, time, date, http, doubts })
    }
}

fn url_in(cell: &str) -> &str {
    if is_request_line(cell.as_bytes()) { cell.split(' ').nth(1).unwrap_or(cell) } else { cell }
}

fn holds_request_lines(field: &Field<'_>) -> bool {
    // Scanners fill a quiet server's log with lines of garbage.
    field.is_declared_as(&["request"]) || field.share(|cell| is_request_line(cell.as_bytes())) >= 0.3
}

/// The URL as the client gave it, with its query, comes before one that the server has cut or rewritten.
fn target<'a, 'cells>(fields: &'a [Field<'cells>]) -> Option<&'a Field<'cells>> {
    const OTHER_PATHS: &[&str] =
        &["file", "filename", "root", "log", "source", "script", "route", "pattern", "template"];
    let rank = |field: &Field<'_>| match () {
        () if holds_request_lines(field) => 4,
        () if field.has(&["uri", "url"]) && field.has(&["request", "req", "original", "full", "unparsed"]) => 3,
        () if field.has(&["uri", "url"]) => 2,
        () => u8::from(field.has(&["path", "target", "resource", "request", "req"])),
    };
    let has_urls = |field: &Field<'_>| field.share(|cell| is_url(cell.as_bytes())) >= 0.8;
    let is_candidate = |field: &&Field<'_>| {
        // Some logs leave out the first slash, or give a hash of the URL.
        let is_named_so: bool = (rank(field) > 1 || (field.has(&["path"]) && field.has(&["request", "req"])))
            && !field.is_nameless()
            && field.mostly(|cell| !cell.contains(' '))
            && !field.has(&["query", "args", "scheme", "host", "domain", "port", "length", "extension"])
            && !fields.iter().any(|other| !other.is_of_another_party() && has_urls(other));
        let holds_urls: bool = field.is_declared_as(&["request_uri", "uri"]) || has_urls(field) || is_named_so;
        !field.is_of_another_party() && (holds_request_lines(field) || (holds_urls && !field.has(OTHER_PATHS)))
    };
    let candidates = || fields.iter().filter(is_candidate);
    let most: usize = candidates().map(Field::filled).max()?;
    let has_query = |field: &Field<'_>| field.share(|cell| cell.contains('?')) > 0.0;
    let best: &Field<'_> = candidates()
        .filter(|field| 2 * field.filled() >= most)
        .rev()
        .max_by_key(|field| (rank(field) > 0, rank(field) > 0 && has_query(field), rank(field)))?;
    let adds_query = |other: &&Field<'_>| {
        let paths = best.cells().iter().zip(other.cells());
        let agreeing: usize = paths.filter(|(path, url)| url.split('?').next() == Some(**path)).count();
        has_query(other) && 10 * agreeing >= 9 * best.filled()
    };
    Some(candidates().find(adds_query).unwrap_or(best))
}

fn method<'a, 'cells>(fields: &'a [Field<'cells>]) -> Option<&'a Field<'cells>> {
    fields.iter().find(|field| {
        let is_named: bool = field.has(&["method", "verb"]);
        let holds = |cell: &str| is_method(cell.as_bytes()) || (is_named && is_method(cell.to_uppercase().as_bytes()));
        field.is_declared_as(&["request_method"]) || field.share(holds) >= if is_named { 0.3 } else { 0.8 }
    })
}

/// A proxy logs its origin's status beside its own, and leaves that out on a hit. With no names, both are kept.
fn statuses(fields: &[Field<'_>], has_methods: bool) -> Vec<usize> {
    let is_named = |field: &Field<'_>| field.has(&["status", "code", "response", "result", "rc"]);
    let is_candidate = |field: &&Field<'_>| {
        let status = |cell: &str| status_of(cell.as_bytes());
        let has_success: bool = field.share(|cell| matches!(status(cell), Some(200 | 206 | 301 | 302 | 304))) > 0.0;
        let fits: bool = field.mostly(|cell| status(cell).is_some_and(http::is_usual_status))
            && field.share(|cell| status(cell) == Some(0)) < 0.9
            && if is_named(field) { true } else { has_success && (has_methods || field.is_nameless()) };
        let is_other: bool =
            field.is_of_another_party() || field.has(size::SIZE_WORDS) || field.has(&["target", "cache"]);
        if field.is_declared() { field.is_declared_as(&["status"]) } else { fits && !is_other }
    };
    let mut candidates: Vec<&Field<'_>> = fields.iter().filter(is_candidate).collect();
    candidates.sort_by_key(|field| std::cmp::Reverse((is_named(field), field.filled())));
    let Some(&first) = candidates.first() else { return Vec::new() };
    let is_its_twin = |other: &&&Field<'_>| {
        first.is_nameless() && other.index() == first.index() + 1 && 2 * first.rows_equal_to(other) > first.filled()
    };
    [first].iter().chain(candidates.iter().find(is_its_twin)).map(|field| field.index()).collect()
}

fn query(fields: &[Field<'_>], target: &Field<'_>) -> Option<usize> {
    let is_query = |field: &&Field<'_>| {
        let is_named: bool = field.has(&["query", "args", "qs"])
            && !field.is_of_another_party()
            && !field.has(&["is", "time", "id", "count", "duration"]);
        let follows_path: bool = field.is_nameless() && field.index() == target.index() + 1;
        field.index() != target.index()
            && (is_named || (follows_path && field.mostly(|cell| cell.contains(['=', '?']))))
    };
    fields.iter().find(is_query).map(Field::index).filter(|_| target.share(|cell| cell.contains('?')) == 0.0)
}

/// In a line of text, a range is found by its own words.
fn range(fields: &[Field<'_>]) -> Option<usize> {
    let is_range = |field: &&Field<'_>| {
        field.has(&["range"])
            && !field.has(&["if", "accept", "end"])
            && field.share(|cell| !cell.contains(char::is_numeric)) == 0.0
    };
    // nginx's slices are what its cache stores, whatever the client asked for.
    fields.iter().filter(is_range).rev().max_by_key(|field| field.has(&["slice"])).map(Field::index)
}

/// The time, and the date if that is in a column of its own.
fn time(fields: &[Field<'_>]) -> (Option<usize>, Option<usize>) {
    const OTHER_TIMES: &[&str] = &["expires", "modified", "cookie", "since", "id"];
    let is_named = |field: &Field<'_>| field.has(&["time", "timestamp", "date", "ts", "msec", "utc", "epoch"]);
    let is_candidate = |field: &&Field<'_>| {
        (is_named(field) || field.is_nameless()) && !field.has(OTHER_TIMES) && field.mostly(is_moment)
    };
    let whole = fields.iter().filter(is_candidate).rev().max_by_key(|field| (field.filled(), is_named(field)));
    let holding = |read: fn(&[u8]) -> Option<i128>| {
        fields.iter().find(|field| field.mostly(|cell| read(cell.as_bytes()).is_some())).map(Field::index)
    };
    match whole {
        Some(field) => (Some(field.index()), None),
        None => (holding(time_of_day_nanos), holding(date_nanos)),
    }
}

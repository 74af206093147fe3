//! The fast path for the commonest layout, that of nginx, Apache and varnishncsa:
//! `host ident user [17/May/2015:10:05:03 +0000] "GET /path HTTP/1.1" status bytes`, then anything. A cache status and
//! `Cache-Control` are found among the other fields by their values.

use super::other_lines::other_line;
use crate::base::error::{Error, quoted};
use crate::text::leading_u64;
use crate::trace::cells::caching::{CacheControl, Caching, Handling};
use crate::trace::cells::http::{Exchange, is_host_name, method_and_target, number_or_dash, range_in};
use crate::trace::cells::time::date_nanos;
use crate::trace::decode::lines::Parsed;
use crate::trace::decode::parser::Parser;
use crate::trace::formats::log::{objects, record, take_word, with_fields};
use crate::trace::naming::{Home, Names};
use crate::trace::read_report::Contents;
use crate::trace::request::{Key, Request, VolumeId};

/// One line of an access log, split into the fields that are used.
struct Entry<'a> {
    /// The first four words before the date.
    start: [&'a [u8]; 4],
    date: &'a [u8],
    /// The request line as the client sent it, which may be garbage.
    request: &'a [u8],
    status: u64,
    bytes: u64,
    /// The fields after the bytes.
    tail: &'a [u8],
}

impl<'a> Entry<'a> {
    fn parse(line: &'a [u8]) -> Option<Self> {
        let opening = memchr::memchr_iter(b'"', line).find(|&quote| line[..quote].ends_with(b"] "))?;
        let bracket = memchr::memrchr(b'[', &line[..opening])?;
        let words: [&[u8]; 4] = first_words(&line[..bracket]);
        if words[1].is_empty() {
            return None;
        }
        let quoted = &line[opening + 1..];
        // Old servers do not escape quotes, so the request ends at the first one that a status and a size follow.
        let ending_at = |closing: usize| {
            let (status, bytes, tail) = status_and_bytes(&quoted[closing + 1..])?;
            let date: &[u8] = &line[bracket + 1..opening - 2];
            Some(Self { start: words, date, request: &quoted[..closing], status, bytes, tail })
        };
        let first: usize = memchr::memchr(b'"', quoted)?;
        if let entry @ Some(_) = ending_at(first)
            && !quoted[..first].ends_with(b"\\")
        {
            return entry;
        }
        let is_escaped =
            |quote: usize| quoted[..quote].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
        let quotes = || memchr::memchr_iter(b'"', quoted);
        quotes().filter(|&quote| !is_escaped(quote)).find_map(ending_at).or_else(|| quotes().find_map(ending_at))
    }

    fn caching(&self) -> Caching {
        let mut caching = Caching { handling: Handling::parse(self.start[0]), control: None };
        for field in fields_of(self.tail) {
            // A field may have a label, as in `cache=HIT` or `cc="max-age=60"`.
            let label_end = field.iter().position(|byte| b"=:".contains(byte));
            let value = label_end.map_or(field, |end| unquoted(&field[end + 1..]));
            caching.handling = caching.handling.or_else(|| Handling::parse(value));
            caching.control =
                caching.control.or_else(|| CacheControl::parse(field).or_else(|| CacheControl::parse(value)));
        }
        caching
    }
}

/// The two numbers after the request, and the fields that follow them.
#[inline(always)]
fn status_and_bytes(text: &[u8]) -> Option<(u64, u64, &[u8])> {
    if let Some(rest) = text.strip_prefix(b" 200 ")
        && let Some((bytes, tail @ ([] | [b' ', ..]))) = leading_u64(rest)
    {
        return Some((200, bytes, tail));
    }
    let mut rest: &[u8] = text.strip_prefix(b" ")?;
    let status = Some(take_word(&mut rest)).filter(|status| status.len() == 3 || *status == b"-")?;
    Some((number_or_dash(status)?, number_or_dash(take_word(&mut rest))?, rest))
}

#[inline]
fn first_words(mut start: &[u8]) -> [&[u8]; 4] {
    // Nearly every line has a client and two dashes, which need not be read byte by byte.
    match start.strip_suffix(b" - - ") {
        Some(client) if !client.is_empty() && client.iter().all(|&byte| byte > b' ') => [client, b"-", b"-", b""],
        _ => std::array::from_fn(|_| take_word(&mut start)),
    }
}

/// Fields are parted by spaces, except between quotes.
fn fields_of(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut is_quoted = false;
    let parts_fields = move |&byte: &u8| {
        is_quoted ^= byte == b'"';
        !is_quoted && byte.is_ascii_whitespace()
    };
    text.split(parts_fields).filter(|field| !field.is_empty()).map(unquoted)
}

fn unquoted(field: &[u8]) -> &[u8] {
    match field {
        [b'"', inside @ .., b'"'] | [b'[', inside @ .., b']'] => inside,
        _ => field,
    }
}

/// The site's name among the words before the date. Apache puts it before the client, and lighttpd after it.
#[inline]
fn virtual_host(words: [&[u8]; 4]) -> Option<&[u8]> {
    let is_address = |word: &[u8]| word.contains(&b'.') || word.contains(&b':');
    match words {
        [_, b"-", _, []] => None,
        [_, host, _, []] => Some(host).filter(|host| is_host_name(host) && host.contains(&b'.')),
        [host, client, ident, _] => Some(host)
            .filter(|host| is_host_name(host) && (is_address(client) || ident == b"-"))
            .filter(|host| Handling::parse(host).is_none()),
    }
}

pub(super) fn fits(line: &[u8]) -> bool {
    Entry::parse(line).is_some_and(|entry| date_nanos(entry.date).is_some())
}

pub(super) fn site_of(line: &[u8]) -> Option<&[u8]> {
    virtual_host(Entry::parse(line)?.start)
}

/// The latest date that was read. Parsing one is slow, and a busy server writes the same on many lines.
#[derive(Clone, Default)]
struct LastDate {
    date: Vec<u8>,
    nanos: Option<i128>,
}

impl LastDate {
    fn nanos(&mut self, date: &[u8]) -> Option<i128> {
        if self.date != date {
            date.clone_into(&mut self.date);
            self.nanos = date_nanos(date);
        }
        self.nanos
    }
}

pub(super) fn parser(lines: &[&[u8]]) -> Parser {
    let entries: Vec<Entry<'_>> = lines.iter().copied().filter_map(Entry::parse).collect();
    let cachings = || entries.iter().map(Entry::caching);
    let has_statuses = cachings().any(|caching| caching.handling.is_some());
    let shows_control = cachings().any(|caching| caching.control.is_some());
    let is_overruled = cachings().any(Caching::is_overruled);
    let shows_caching = has_statuses || shows_control;
    let contents = Contents { statuses: has_statuses, lifetimes: shows_caching, ttls: shows_caching, ..objects(true) };
    let mut clock = LastDate::default();
    let mut parser = Parser::lines(contents, move |line: &[u8], parsed: &mut Parsed<Request>| {
        let Some(entry) = Entry::parse(line) else { return other_line(line, parsed) };
        let nanos @ Some(_) = clock.nanos(entry.date) else {
            return Err(Error::malformed(format!("{} is not a date", quoted(entry.date))));
        };
        let (method, target) = method_and_target(entry.request);
        let site = virtual_host(entry.start).map_or_else(VolumeId::default, |host| VolumeId::default().within(host));
        let key = Key::text(target).on(site);
        let mut caching = if shows_caching { entry.caching() } else { Caching::default() };
        caching.control.take_if(|_| is_overruled);
        let Entry { status, bytes, .. } = entry;
        let range: &[u8] = if status == 200 { b"" } else { range_in(entry.tail) };
        let names =
            || Names { home: virtual_host(entry.start).map_or(Home::Nothing, Home::Host), ..Names::of_key(target) };
        record(
            Exchange { method, key, range, status, bytes, was_aborted: false, nanos, caching }.request(),
            names,
            parsed,
        );
        Ok(())
    });
    parser.notes.extend(is_overruled.then(|| Caching::OVERRULED.to_owned()));
    let has_hosts = entries.iter().any(|entry| virtual_host(entry.start).is_some());
    let key = if has_hosts { "virtual host and request target" } else { "request target" };
    let has_slices = entries.iter().any(|entry| entry.status == 206 && !range_in(entry.tail).is_empty());
    let key = format!("{key}{}", if has_slices { ", with any range" } else { "" });
    let mut used = vec![("key", key.as_str()), ("size", "bytes"), ("time", "date"), ("op", "method and status")];
    used.extend(has_statuses.then_some(("cache status", "the field with HIT or MISS")));
    used.extend((shows_control && !is_overruled).then_some(("lifetime", "Cache-Control")));
    let mut unused = vec!["client", "ident", "user"];
    if entries.iter().any(|entry| !entry.tail.trim_ascii().is_empty()) {
        unused.push(if shows_caching { "any other fields after bytes" } else { "the fields after bytes" });
    }
    with_fields(parser, &used, &unused)
}

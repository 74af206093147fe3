//! The common and combined access logs of nginx, Apache and varnishncsa:
//! `host ident user [17/May/2015:10:05:03 +0000] "GET /path HTTP/1.1" status bytes`, then anything.

use super::http::{Exchange, number_or_dash};
use super::log::{first_lines, most_fit, objects, take_word, unreadable, with_fields};
use super::reader::Reader;
use crate::base::error::{Error, Result, quoted};
use crate::text::parse_u64;
use crate::trace::cells::time::date_nanos;
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::options::TraceOptions;
use crate::trace::request::{Key, VolumeId};

pub(crate) const READER: Reader =
    Reader { recognises: |head| most_fit(first_lines(head), |line| Entry::parse(line).is_some()), parser };

/// One line of an access log, split into the fields that are used.
struct Entry<'a> {
    virtual_host: Option<&'a [u8]>,
    date: &'a [u8],
    /// The request line as the client sent it, which may be garbage.
    request: &'a [u8],
    status: u64,
    bytes: u64,
    has_more_fields: bool,
}

impl<'a> Entry<'a> {
    fn parse(line: &'a [u8]) -> Option<Self> {
        let opening = memchr::memchr_iter(b'"', line).find(|&quote| line[..quote].ends_with(b"] "))?;
        let bracket = memchr::memrchr(b'[', &line[..opening])?;
        let mut start = &line[..bracket];
        let words: [&[u8]; 4] = std::array::from_fn(|_| take_word(&mut start));
        if words[1].is_empty() {
            return None;
        }
        let quoted = &line[opening + 1..];
        // Old servers do not escape quotes, so the request ends at the first one that a status and a size follow.
        let ending_at = |closing: usize| {
            let mut rest = quoted[closing + 1..].strip_prefix(b" ")?;
            let status = Some(take_word(&mut rest)).filter(|status| status.len() == 3 || *status == b"-")?;
            Some(Self {
                virtual_host: virtual_host(words),
                date: &line[bracket + 1..opening - 2],
                request: &quoted[..closing],
                status: number_or_dash(status)?,
                bytes: number_or_dash(take_word(&mut rest))?,
                has_more_fields: !rest.trim_ascii().is_empty(),
            })
        };
        let is_escaped =
            |quote: usize| quoted[..quote].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
        let quotes = || memchr::memchr_iter(b'"', quoted);
        quotes().filter(|&quote| !is_escaped(quote)).find_map(ending_at).or_else(|| quotes().find_map(ending_at))
    }

    /// The method and the target. A target may hold spaces, and HTTP/0.9 names no protocol.
    fn method_and_target(&self) -> (&'a [u8], &'a [u8]) {
        let mut rest = self.request;
        let method = take_word(&mut rest);
        let protocol = memchr::memrchr(b' ', rest).filter(|&space| rest[space..].starts_with(b" HTTP/"));
        match rest[..protocol.unwrap_or(rest.len())].trim_ascii() {
            [] => (b"", b""),
            target => (method, target),
        }
    }
}

/// The site's name among the words before the date. Apache puts it before the client, and lighttpd after it.
fn virtual_host(words: [&[u8]; 4]) -> Option<&[u8]> {
    let is_address = |word: &[u8]| word.contains(&b'.') || word.contains(&b':');
    match words {
        [_, host, _, []] => Some(host).filter(|host| is_host_name(host) && host.contains(&b'.')),
        [host, client, ident, _] => {
            Some(host).filter(|host| is_host_name(host) && (is_address(client) || ident == b"-"))
        }
    }
}

/// A name with an optional port. A bare IP address is none, as it may be a client's that a proxy passed on.
fn is_host_name(word: &[u8]) -> bool {
    let port = memchr::memchr(b':', word).filter(|&colon| parse_u64(&word[colon + 1..]).is_some());
    let name = &word[..port.unwrap_or(word.len())];
    name.iter().any(u8::is_ascii_alphabetic)
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(byte))
}

/// The latest date that was read. Parsing one is slow, and a busy server writes the same on many lines.
#[derive(Default)]
struct LastDate {
    date: Vec<u8>,
    nanos: Option<i128>,
}

impl LastDate {
    fn nanos(&mut self, date: &[u8]) -> Result<i128> {
        if self.date != date {
            date.clone_into(&mut self.date);
            self.nanos = date_nanos(date);
        }
        self.nanos.ok_or_else(|| Error::malformed(format!("{} is not a date", quoted(date))))
    }
}

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let mut clock = LastDate::default();
    let parser = Parser::lines(objects(true), move |line, sink| {
        let Some(entry) = Entry::parse(line) else { return unreadable(line, "a line of an access log", sink) };
        let (method, target) = entry.method_and_target();
        let site = entry.virtual_host.map_or_else(VolumeId::default, |host| VolumeId::default().within(host));
        let key = Key::text(target).on(site);
        let nanos = Some(clock.nanos(entry.date)?);
        Exchange { method, key, status: entry.status, bytes: entry.bytes, was_aborted: false, nanos }.record(sink)
    });
    let entries: Vec<Entry<'_>> = first_lines(head).filter_map(Entry::parse).collect();
    let has_hosts = entries.iter().any(|entry| entry.virtual_host.is_some());
    let key = if has_hosts { "virtual host and request target" } else { "request target" };
    let mut unused = vec!["client", "ident", "user"];
    if entries.iter().any(|entry| entry.has_more_fields) {
        unused.push("the fields after bytes");
    }
    Ok(with_fields(parser, &[("key", key), ("size", "bytes"), ("time", "date"), ("op", "method and status")], &unused))
}

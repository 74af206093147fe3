//! The one set of rules for HTTP, whether a log is text, JSON or a table: which requests count, and what their parts
//! look like.

use std::net::IpAddr;

use super::caching::Caching;
use crate::text::parse_u64;
use crate::trace::request::{Key, Op, Request, Target, VolumeId};

/// Why a row gives no request. It follows a number, as in "12 with a method other than GET".
pub(crate) type LeftOut = &'static str;

pub(crate) const NO_REQUEST: LeftOut = "with no valid HTTP request";

/// One HTTP request and its response.
pub(crate) struct Exchange<'a> {
    pub(crate) method: &'a [u8],
    /// Of its host, path and query.
    pub(crate) key: Key,
    /// The bytes that were asked for, or nothing.
    pub(crate) range: &'a [u8],
    pub(crate) status: u64,
    /// What was sent, or 0 if the log does not say.
    pub(crate) bytes: u64,
    pub(crate) was_aborted: bool,
    pub(crate) nanos: Option<i128>,
    pub(crate) caching: Caching,
}

impl Exchange<'_> {
    /// Only a GET that a cache could have served is a request.
    #[inline(always)]
    pub(crate) fn request(&self) -> Result<Request, LeftOut> {
        match (self.method, self.status) {
            (b"GET" | b"get" | b"Get", 200 | 206 | 304) => {}
            (b"GET" | b"get" | b"Get", _) => return Err("with a status other than 200, 206 or 304"),
            (method, _) if could_be_method(method) => return Err("with a method other than GET"),
            _ => return Err(NO_REQUEST),
        }
        // A 200 ignores the range. A 206 with no range in the log carries some part of its object, and a 304 none.
        let is_slice: bool = self.status != 200 && !is_absent(self.range);
        let key: Key = if is_slice { self.key.on(VolumeId::default().within(self.range)) } else { self.key };
        let is_whole: bool = self.status == 200 || (self.status == 206 && is_slice);
        let mut request = Request {
            op: Op::Read,
            nanos: self.nanos,
            is_size_known: is_whole && self.bytes > 0 && !self.was_aborted,
            ..Request::new(Target::Object(key), self.bytes)
        };
        self.caching.apply_to(&mut request);
        Ok(request)
    }
}

/// The columns of a table of HTTP requests, beside those that any trace has.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct HttpColumns {
    /// Such as `GET /a HTTP/1.1`.
    pub(crate) request_line: Option<usize>,
    pub(crate) method: Option<usize>,
    /// The first of these that a row fills gives its status.
    pub(crate) statuses: Vec<usize>,
    pub(crate) range: Option<usize>,
}

/// Logs write a dash for what they do not know.
#[inline]
pub(crate) fn is_absent(field: &[u8]) -> bool {
    matches!(field, b"" | b"-")
}

#[inline]
pub(crate) fn number_or_dash(field: &[u8]) -> Option<u64> {
    if field == b"-" { Some(0) } else { parse_u64(field) }
}

/// 0 for a request that got no response, which HAProxy writes as -1.
#[inline]
pub(crate) fn status_of(field: &[u8]) -> Option<u64> {
    match field {
        b"" | b"-" | b"0" | b"-1" => Some(0),
        // As in `200 OK`, in `200.0` from a spreadsheet, or in `502, 200` from a proxy that tried again.
        [.., b',', b' ', _, _, _] => parse_u64(&field[field.len() - 3..]),
        [_, _, _] | [_, _, _, b' ', ..] | [_, _, _, b'.', b'0'] => parse_u64(&field[..3]),
        [_, b'.', .., b'E' | b'e', b'+', b'0', b'2'] => {
            std::str::from_utf8(field).ok()?.parse::<f64>().ok().map(|status| status.round() as u64)
        }
        _ => None,
    }
}

fn could_be_method(word: &[u8]) -> bool {
    word.first().is_some_and(u8::is_ascii_alphabetic)
        && word.iter().all(|byte| byte.is_ascii_alphabetic() || b"-_".contains(byte))
}

#[inline]
pub(crate) fn is_method(word: &[u8]) -> bool {
    matches!(
        word,
        b"GET"
            | b"HEAD"
            | b"POST"
            | b"PUT"
            | b"DELETE"
            | b"OPTIONS"
            | b"PATCH"
            | b"CONNECT"
            | b"TRACE"
            | b"PURGE"
            | b"PROPFIND"
    )
}

/// The method and the target. A target may hold spaces, and HTTP/0.9 names no protocol.
#[inline]
pub(crate) fn method_and_target(request_line: &[u8]) -> (&[u8], &[u8]) {
    if let [b'G', b'E', b'T', b' ', target @ .., b' ', b'H', b'T', b'T', b'P', b'/', _, b'.', b'0'..=b'9'] =
        request_line
        && let target @ [_, ..] = target.trim_ascii()
    {
        return (b"GET", target);
    }
    let line: &[u8] = request_line.trim_ascii_start();
    let (method, rest) = line.split_at(line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len()));
    let protocol = memchr::memrchr(b' ', rest).filter(|&space| rest[space..].starts_with(b" HTTP/"));
    match rest[..protocol.unwrap_or(rest.len())].trim_ascii() {
        [] => (b"", b""),
        target => (method, target),
    }
}

#[inline]
pub(crate) fn is_request_line(field: &[u8]) -> bool {
    let space: Option<usize> = field.iter().take(9).position(|&byte| byte == b' ');
    space.is_some_and(|space| is_method(&field[..space]))
}

pub(crate) fn is_absolute(url: &[u8]) -> bool {
    url.starts_with(b"http://") || url.starts_with(b"https://")
}

/// A path, a whole URL, or a host with its path.
pub(crate) fn is_url(field: &[u8]) -> bool {
    let slash: Option<usize> = memchr::memchr(b'/', field);
    is_absolute(field) || slash.is_some_and(|slash| slash == 0 || is_site_name(&field[..slash]))
}

/// The text of a `Range` or a `Content-Range` header, wherever it stands in a line.
pub(crate) fn range_in(line: &[u8]) -> &[u8] {
    let range = |start: usize| {
        let [b'=' | b' ', rest @ ..] = &line[start + "bytes".len()..] else { return None };
        let length: usize = rest.iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b'-').count();
        Some(&rest[..length]).filter(|range| range.len() > 1 && range.contains(&b'-'))
    };
    memchr::memmem::find_iter(line, "bytes").find_map(range).unwrap_or_default()
}

fn without_port(word: &[u8]) -> &[u8] {
    let port = memchr::memchr(b':', word).filter(|&colon| parse_u64(&word[colon + 1..]).is_some());
    &word[..port.unwrap_or(word.len())]
}

/// A name with an optional port. A bare IP address is none, as it may be a client's that a proxy passed on.
pub(crate) fn is_host_name(word: &[u8]) -> bool {
    let name: &[u8] = without_port(word);
    name.iter().any(u8::is_ascii_alphabetic)
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(byte))
}

/// A host's name that has a domain, unlike `TLSv1.3` or `REST.GET.OBJECT`.
pub(crate) fn is_site_name(word: &[u8]) -> bool {
    let name: &[u8] = without_port(word);
    let domain: Option<&[u8]> = memchr::memrchr(b'.', name).filter(|&dot| dot > 0).map(|dot| &name[dot + 1..]);
    is_host_name(word) && domain.is_some_and(|domain| domain.len() > 1 && domain.iter().all(u8::is_ascii_lowercase))
}

/// An IP address, with or without a port, or a list of them.
pub(crate) fn is_address(field: &str) -> bool {
    let first: &str = field.split(',').next().unwrap_or(field);
    let is_bare = |text: &str| text.trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
    is_bare(first)
        || first.rsplit_once(':').is_some_and(|(address, port)| port.parse::<u16>().is_ok() && is_bare(address))
}

pub(crate) fn is_uuid(field: &str) -> bool {
    field.len() == 36 && field.split('-').map(str::len).eq([8, 4, 4, 4, 12])
}

/// Whether a server would answer with this code.
pub(crate) fn is_usual_status(status: u64) -> bool {
    matches!(status, 0 | 100 | 101 | 200..=208 | 300..=308 | 400..=431 | 444 | 451 | 460..=464 | 494..=511 | 520..=530)
}

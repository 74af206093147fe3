//! Which lines of a web server's or proxy's log are references to a cache, whatever the log's layout.

use crate::text::parse_u64;
use crate::trace::cells::caching::Caching;
use crate::trace::decode::lines::Parsed;
use crate::trace::request::{Key, Op, Request, Target};

/// One HTTP request and its response, as an access log, Squid's log or a W3C log records them.
pub(super) struct Exchange<'a> {
    pub(super) method: &'a [u8],
    pub(super) key: Key,
    pub(super) status: u64,
    /// What was sent, or 0 if the log does not say.
    pub(super) bytes: u64,
    pub(super) was_aborted: bool,
    pub(super) nanos: Option<i128>,
    pub(super) caching: Caching,
}

impl Exchange<'_> {
    /// Pushes a successful GET as a read, and counts anything else as left out.
    #[inline]
    pub(super) fn record(&self, parsed: &mut Parsed<Request>) {
        match (self.method, self.status) {
            (b"GET", 200 | 206 | 304) => {
                let mut request = Request {
                    op: Op::Read,
                    nanos: self.nanos,
                    // A 206 carries a part of the object, and a 304 none of it.
                    is_size_known: self.status == 200 && self.bytes > 0 && !self.was_aborted,
                    ..Request::new(Target::Object(self.key), self.bytes)
                };
                self.caching.apply_to(&mut request);
                parsed.entries.push(request);
            }
            (b"GET", _) => parsed.remarks.leave_out("with a status other than 200, 206 or 304"),
            (method, _) if is_method(method) => parsed.remarks.leave_out("with a method other than GET"),
            _ => parsed.remarks.leave_out("with no valid HTTP request"),
        }
    }
}

fn is_method(word: &[u8]) -> bool {
    word.first().is_some_and(u8::is_ascii_uppercase)
        && word.iter().all(|byte| byte.is_ascii_uppercase() || b"-_".contains(byte))
}

/// Logs write `-` for no status or no bytes.
#[inline]
pub(super) fn number_or_dash(field: &[u8]) -> Option<u64> {
    if field == b"-" { Some(0) } else { parse_u64(field) }
}

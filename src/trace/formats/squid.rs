//! Squid's native log: `seconds.ms elapsed client result/status bytes method URL user hierarchy/peer type`.

use super::log::{first_lines, most_fit, objects, record, take_word, unreadable, with_fields};
use super::reader::Reader;
use crate::base::error::Result;
use crate::text::parse_u64;
use crate::trace::cells::caching::{Caching, Handling};
use crate::trace::cells::http::Exchange;
use crate::trace::cells::time::nanos;
use crate::trace::decode::lines::Parsed;
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::naming::Names;
use crate::trace::options::{TimeUnit, TraceOptions};
use crate::trace::read_report::Contents;
use crate::trace::request::{Key, Request};

const STRIPPED_QUERIES: &str = "some URLs end in ?, so Squid has dropped their queries and different objects count as one. \
                                Set strip_query_terms off in squid.conf";

pub(crate) const READER: Reader =
    Reader { recognises: |head| most_fit(first_lines(head), |line| parse(line).is_some()), parser };

/// The exchange and its URL.
fn parse(mut line: &[u8]) -> Option<(Exchange<'_>, &[u8])> {
    let [time, elapsed, _client, outcome, bytes, method, url, _user] = std::array::from_fn(|_| take_word(&mut line));
    parse_u64(elapsed.strip_prefix(b"-").unwrap_or(elapsed))?;
    let (result, status) = outcome.split_at(memchr::memchr(b'/', outcome)?);
    // The slash of `hierarchy/peer` shows that the line was not cut within the URL.
    if !result.first()?.is_ascii_uppercase() || !line.contains(&b'/') {
        return None;
    }
    let exchange = Exchange {
        method,
        key: Key::text(url),
        range: b"",
        status: parse_u64(&status[1..])?,
        bytes: parse_u64(bytes)?,
        was_aborted: result.ends_with(b"_ABORTED") || result.ends_with(b"_TIMEDOUT"),
        nanos: Some(nanos(time, TimeUnit::Seconds)?),
        caching: Caching { handling: Handling::parse(result), control: None },
    };
    Some((exchange, url))
}

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let parser =
        Parser::lines(Contents { statuses: true, ..objects(true) }, |line: &[u8], parsed: &mut Parsed<Request>| {
            let Some((exchange, url)) = parse(line) else { return unreadable(line, "a line of Squid's log", parsed) };
            if url.ends_with(b"?") {
                parsed.remarks.warn(STRIPPED_QUERIES);
            }
            record(exchange.request(), || Names::of_key(url), parsed);
            Ok(())
        });
    Ok(with_fields(
        parser,
        &[("key", "URL"), ("size", "bytes"), ("time", "time"), ("op", "method and status"), ("cache status", "result")],
        &["elapsed", "client", "user", "hierarchy", "type"],
    ))
}

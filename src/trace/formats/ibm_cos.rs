//! The traces of IBM Cloud Object Storage: `milliseconds REST.GET.OBJECT id size first-byte last-byte`. The last three
//! may be missing. A request for a range is a reference to the whole object, whose size it gives.

use super::log::{first_lines, most_fit, objects, take_word, unreadable, with_fields};
use super::reader::Reader;
use crate::base::error::Result;
use crate::text::parse_u64;
use crate::trace::cells::time::nanos;
use crate::trace::cells::values::operation;
use crate::trace::decode::lines::Parsed;
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::naming::Names;
use crate::trace::options::{TimeUnit, TraceOptions};
use crate::trace::request::{Key, Request, Target};

pub(crate) const READER: Reader =
    Reader { recognises: |head| most_fit(first_lines(head), |line| parse(line).is_some()), parser };

fn parse(mut line: &[u8]) -> Option<Request> {
    let [time, kind, id, size] = std::array::from_fn(|_| take_word(&mut line));
    if !kind.starts_with(b"REST.") || id.is_empty() {
        return None;
    }
    let size: Option<u64> = if size.is_empty() { None } else { Some(parse_u64(size)?) };
    Some(Request {
        op: operation(kind),
        nanos: Some(nanos(time, TimeUnit::Milliseconds)?),
        is_size_known: size.is_some(),
        ..Request::new(Target::Object(Key::text(id)), size.unwrap_or(0))
    })
}

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let parser = Parser::lines(objects(true), |line: &[u8], parsed: &mut Parsed<Request>| {
        // With no size after it, the id of a last line may have been cut.
        let is_whole = |request: &Request| request.is_size_known || !parsed.is_cut_short;
        let Some(request) = parse(line).filter(is_whole) else {
            return unreadable(line, "a line of an IBM object store trace", parsed);
        };
        parsed.push(request, || {
            Names::of_key(
                line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).nth(2).unwrap_or_default(),
            )
        });
        Ok(())
    });
    let used = [("key", "object id"), ("size", "size"), ("time", "time (milliseconds)"), ("op", "request type")];
    Ok(with_fields(Parser { is_key_value: true, ..parser }, &used, &["first byte", "last byte"]))
}

//! What the readers of logs have in common: detection by vote, words, and lines that cannot be read.

use std::borrow::Cow;

use crate::base::error::{Error, Result, quoted};
use crate::text::parse_hex;
use crate::trace::cells::http::LeftOut;
use crate::trace::decode::lines::Parsed;
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::naming::Names;
use crate::trace::read_report::Contents;
use crate::trace::request::{Key, Op, Request, Target};

/// The first lines of a file, trimmed, without the blank ones.
pub(super) fn first_lines<'a>(head: &'a Head<'_>) -> impl Iterator<Item = &'a [u8]> {
    head.lines.iter().map(|line| line.as_bytes().trim_ascii()).filter(|line| !line.is_empty()).take(500)
}

/// The lines of a chunk that is shown to [`LineParser::skim`](crate::trace::decode::lines::LineParser::skim).
pub(super) fn lines_in(chunk: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    chunk.split(|&byte| byte == b'\n' || byte == b'\r').map(<[u8]>::trim_ascii)
}

/// Whether most `lines` fit. A few that do not are then errors with a line number, not a reason to try other formats.
pub(super) fn most_fit<'a>(lines: impl Iterator<Item = &'a [u8]>, fits: impl Fn(&[u8]) -> bool) -> bool {
    let votes: Vec<bool> = lines.map(fits).collect();
    // The last line may have been cut.
    let against = votes.iter().rev().skip(1).filter(|&&fits| !fits).count();
    votes.iter().filter(|&&fits| fits).count() > against
}

/// Accounts for a line that is not `expected`. That is an error, unless the recording stopped in the middle of it.
#[cold]
pub(super) fn unreadable<Entry>(line: &[u8], expected: &str, parsed: &mut Parsed<Entry>) -> Result<()> {
    if line.trim_ascii().is_empty() {
        parsed.remarks.pass_over("blank");
    } else if parsed.is_cut_short {
        parsed.remarks.leave_out("cut short at the end of the file");
    } else {
        return Err(Error::malformed(format!("{} is not {expected}", quoted(line.trim_ascii()))));
    }
    Ok(())
}

/// Adds a request, or the reason why a line gives none.
#[inline(always)]
pub(super) fn record<'a>(
    request: Result<Request, LeftOut>,
    names: impl FnOnce() -> Names<'a>,
    parsed: &mut Parsed<Request>,
) {
    match request {
        Ok(request) => parsed.push(request, names),
        Err(reason) => parsed.remarks.leave_out(reason),
    }
}

/// Takes the first word off `text`. It is empty if there is none.
#[inline]
pub(super) fn take_word<'a>(text: &mut &'a [u8]) -> &'a [u8] {
    let trimmed = text.trim_ascii_start();
    let (word, rest) = trimmed.split_at(trimmed.iter().position(u8::is_ascii_whitespace).unwrap_or(trimmed.len()));
    *text = rest;
    word
}

/// With each `%XX` as the byte that it stands for.
pub(crate) fn percent_decoded(text: &[u8]) -> Cow<'_, [u8]> {
    if !text.contains(&b'%') {
        return Cow::Borrowed(text);
    }
    let mut pieces = text.split(|&byte| byte == b'%');
    let mut plain: Vec<u8> = pieces.next().unwrap_or_default().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(parse_hex) {
            Some(byte) => plain.extend([byte as u8].iter().chain(&piece[2..])),
            None => plain.extend(b"%".iter().chain(piece)),
        }
    }
    Cow::Owned(plain)
}

/// A log of requests for whole objects.
pub(super) fn objects(has_sizes: bool) -> Contents {
    Contents { sizes: has_sizes, ops: true, ..Contents::default() }
}

/// A log of a key-value store, whose TTLs are in `ttl_field`.
pub(super) fn of_store(parser: Parser, ttl_field: &str) -> Parser {
    Parser {
        contents: Contents { ttls: true, statuses: true, ..parser.contents },
        ttl_column: Some(ttl_field.to_owned()),
        is_key_value: true,
        ..parser
    }
}

/// A request to a key-value store. Its size is key plus value, and is unknown if the log does not show the value.
#[inline]
pub(super) fn item_request(op: Op, key: Key, key_bytes: u64, value_bytes: Option<u64>) -> Request {
    let size = key_bytes.saturating_add(value_bytes.unwrap_or(0));
    Request { op, key_bytes, is_size_known: value_bytes.is_some(), ..Request::new(Target::Object(key), size) }
}

/// Says which of the log's fields fill each role, and which are not used.
pub(super) fn with_fields(parser: Parser, used: &[(&str, &str)], unused: &[&str]) -> Parser {
    Parser {
        columns: used.iter().map(|&(role, field)| (role.to_owned(), field.to_owned())).collect(),
        unused_columns: unused.iter().map(|&field| field.to_owned()).collect(),
        ..parser
    }
}

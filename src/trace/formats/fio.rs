//! fio's I/O log: `file action offset length`, in bytes. Version 3 starts each line with microseconds.

use super::log::{first_lines, lines_in, take_word, unreadable, with_fields};
use super::reader::Reader;
use crate::base::error::{Error, Result};
use crate::text::parse_u64;
use crate::trace::cells::time::nanos;
use crate::trace::decode::lines::{LineParser, Parsed};
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::naming::Names;
use crate::trace::options::{TimeUnit, TraceOptions};
use crate::trace::read_report::Contents;
use crate::trace::request::{Op, Request, Target, VolumeId};

pub(crate) const READER: Reader =
    Reader { recognises: |head| first_lines(head).any(|line| header_promises_times(line).is_some()), parser };

/// `None` if the line is no header.
fn header_promises_times(line: &[u8]) -> Option<bool> {
    match line {
        b"fio version 2 iolog" => Some(false),
        b"fio version 3 iolog" => Some(true),
        _ => None,
    }
}

/// One line of a fio log, parsed: a read or a write, or another action such as opening a file.
enum Entry<'a> {
    /// With the name of its file.
    Transfer(Request, &'a [u8]),
    /// Why the line is no request.
    Other(&'static str),
}

/// Lines are read from their end, because a file's name may hold spaces.
fn take_last_word<'a>(text: &mut &'a [u8]) -> Option<&'a [u8]> {
    let space = text.iter().rposition(u8::is_ascii_whitespace)?;
    let word = &text[space + 1..];
    *text = text[..space].trim_ascii();
    Some(word)
}

fn parse(mut line: &[u8], has_time: bool) -> Option<Entry<'_>> {
    let nanos = if has_time { Some(nanos(take_word(&mut line), TimeUnit::Microseconds)?) } else { None };
    let last = take_last_word(&mut line)?;
    if matches!(last, b"add" | b"open" | b"close") {
        return Some(Entry::Other("that add, open or close a file"));
    }
    let length = parse_u64(last)?;
    let address = parse_u64(take_last_word(&mut line)?)?;
    let op = match take_last_word(&mut line)? {
        b"read" => Op::Read,
        b"write" => Op::Write,
        b"trim" | b"sync" | b"datasync" | b"sync_file_range" | b"wait" => {
            return Some(Entry::Other("that trim, sync or wait"));
        }
        _ => return None,
    };
    let target = Target::Range { volume: VolumeId::default().within(line), address, unit: 1 };
    Some(Entry::Transfer(Request { op, nanos, ..Request::new(target, length) }, line))
}

/// The line parser for fio's log. fio appends to a log that exists, so a header can come anywhere.
#[derive(Clone)]
struct Log {
    has_times: bool,
}

impl LineParser for Log {
    type Entry = Request;

    fn skim(&mut self, chunk: &[u8]) {
        if memchr::memmem::find(chunk, b" iolog").is_some() {
            self.has_times = lines_in(chunk).rev().find_map(header_promises_times).unwrap_or(self.has_times);
        }
    }

    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Request>) -> Result<()> {
        let line = line.trim_ascii();
        if let Some(promised) = header_promises_times(line) {
            self.has_times = promised;
            parsed.remarks.pass_over("naming the log's version");
            return Ok(());
        }
        match parse(line, self.has_times) {
            Some(Entry::Transfer(request, file)) => parsed.push(request, || Names::of_volume(file)),
            Some(Entry::Other(reason)) => parsed.remarks.pass_over(reason),
            None => unreadable(line, "a line of a fio log", parsed)?,
        }
        Ok(())
    }
}

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let has_times = first_lines(head)
        .find_map(header_promises_times)
        .ok_or_else(|| Error::malformed("the first line is not \"fio version 2 iolog\" or \"fio version 3 iolog\""))?;
    let mut used = vec![("key", "file and offset"), ("size", "length"), ("op", "action")];
    if has_times {
        used.push(("time", "timestamp"));
    }
    Ok(with_fields(Parser::lines(Contents::BLOCK_IO, Log { has_times }), &used, &[]))
}

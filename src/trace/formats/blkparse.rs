//! blkparse's default output: `8,0 3 1 0.000000000 697 Q W 223490 + 8 [kjournald]`.
//! An I/O appears once per step of its way through the kernel, so only one step is kept.

use super::log::{first_lines, lines_in, take_word, unreadable, with_fields};
use super::reader::Reader;
use crate::base::error::Result;
use crate::text::parse_u64;
use crate::trace::cells::time::nanos;
use crate::trace::decode::lines::{LineParser, Parsed};
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::naming::Names;
use crate::trace::options::{TimeUnit, TraceOptions};
use crate::trace::read_report::Contents;
use crate::trace::request::{Op, Request, SECTOR, Target, VolumeId};

/// How the lines of blkparse's and blktrace's closing summaries and messages start.
const SUMMARY_STARTS: [&str; 17] = [
    "CPU",
    "Total",
    "Read ",
    "Reads ",
    "Write ",
    "Writes ",
    "PC Read",
    "IO unplugs:",
    "Allocation wait:",
    "Dispatch wait:",
    "Completion wait:",
    "Throughput (R/W):",
    "Events (",
    "Skips:",
    "Input file ",
    "=== ",
    "#",
];

pub(crate) const READER: Reader = Reader { recognises: |head| kept_action(head).is_some(), parser };

/// One line of blkparse's output, split into its fields: one step of one I/O, such as being queued or completed.
struct Event<'a> {
    device: &'a [u8],
    time: &'a [u8],
    action: &'a [u8],
    flags: &'a [u8],
    /// What follows the flags, which depends on the action.
    details: &'a [u8],
}

impl<'a> Event<'a> {
    #[inline]
    fn parse(mut line: &'a [u8]) -> Option<Self> {
        let [device, _cpu, _sequence, time, _pid, action, flags] = std::array::from_fn(|_| take_word(&mut line));
        (is_device(device) && !flags.is_empty()).then_some(Self { device, time, action, flags, details: line })
    }

    /// The first sector and the count of sectors.
    #[inline]
    fn sectors(&self) -> Option<(u64, u64)> {
        let mut details = self.details;
        let [start, b"+", count] = std::array::from_fn(|_| take_word(&mut details)) else { return None };
        parse_u64(start).zip(parse_u64(count))
    }

    /// A whole event ends with its process or its error code, in brackets.
    fn is_whole(&self) -> bool {
        self.details.trim_ascii_end().ends_with(b"]")
    }

    /// A flush or a command to the drive has no `start + count`.
    fn is_without_sectors(&self) -> bool {
        let mut details = self.details;
        let [first, second] = std::array::from_fn(|_| take_word(&mut details));
        self.is_whole() && (first.starts_with(b"[") || second != b"+")
    }
}

fn is_device(word: &[u8]) -> bool {
    word.contains(&b',') && word.splitn(2, |&byte| byte == b',').all(|number| parse_u64(number).is_some())
}

fn is_summary(line: &[u8]) -> bool {
    // `blkparse -s` heads each program's figures with `name (pid)` or `name (pid, ...)`.
    let program = line.strip_suffix(b", ...)").or_else(|| line.strip_suffix(b")"));
    let pid = program.and_then(|start| start.rsplit(|&byte| byte == b'(').next()).and_then(parse_u64);
    pid.is_some() || SUMMARY_STARTS.iter().any(|start| line.starts_with(start.as_bytes()))
}

/// The one event that stands for a request: queued, or if the trace has none, issued, or else completed.
fn kept_action(head: &Head<'_>) -> Option<&'static str> {
    let events: Vec<Event<'_>> =
        first_lines(head).filter_map(Event::parse).filter(|event| event.sectors().is_some()).collect();
    ["Q", "D", "C"].into_iter().find(|action| events.iter().any(|event| event.action == action.as_bytes()))
}

/// The line parser for blkparse's output. It makes a request of each read or write at one step, `kept_action`.
#[derive(Clone)]
struct Events {
    kept_action: &'static str,
    /// Whether the latest kept event named its process. A custom layout may end at the count of sectors.
    names_processes: bool,
    /// Whether an event has been seen. Other text above the first is left out, and is no error.
    has_begun: bool,
}

impl LineParser for Events {
    type Entry = Request;

    fn skim(&mut self, chunk: &[u8]) {
        let events = || lines_in(chunk).filter_map(Event::parse);
        self.has_begun = self.has_begun || events().next().is_some();
        let is_request = |event: &Event<'_>| event.action == self.kept_action.as_bytes() && event.sectors().is_some();
        self.names_processes = events().rfind(is_request).map_or(self.names_processes, |event| event.is_whole());
    }

    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Request>) -> Result<()> {
        let Some(event) = Event::parse(line) else { return self.read_other(line.trim_ascii(), parsed) };
        self.has_begun = true;
        if event.action != self.kept_action.as_bytes() {
            parsed.remarks.pass_over("of other steps of a request, or messages");
            return Ok(());
        }
        let is_cut = parsed.is_cut_short && self.names_processes && !event.details.contains(&b'[');
        let op = match event.flags.iter().find(|flag| b"RWD".contains(flag)) {
            Some(b'R') => Some(Op::Read),
            Some(b'W') => Some(Op::Write),
            // A discard moves no data, and may span a whole disk.
            _ => None,
        };
        match (event.sectors().filter(|_| !is_cut), op, nanos(event.time, TimeUnit::Seconds)) {
            (Some((address, count)), Some(op), nanos @ Some(_)) => {
                self.names_processes = event.is_whole();
                let target = Target::Range { volume: VolumeId::default().within(event.device), address, unit: SECTOR };
                let request = Request { op, nanos, ..Request::new(target, count.saturating_mul(SECTOR)) };
                parsed.push(request, || Names::of_volume(event.device));
            }
            (Some(_), None, _) => parsed.remarks.pass_over("that discard or move no data"),
            (None, ..) if event.is_without_sectors() => parsed.remarks.pass_over("that discard or move no data"),
            _ => unreadable(line, "a blkparse event", parsed)?,
        }
        Ok(())
    }
}

impl Events {
    fn read_other(&self, line: &[u8], parsed: &mut Parsed<Request>) -> Result<()> {
        if is_summary(line) {
            parsed.remarks.pass_over("of blkparse's summary and remarks");
        } else if !self.has_begun && !line.is_empty() {
            parsed.remarks.leave_out("of text above the first event");
        } else {
            unreadable(line, "a blkparse event", parsed)?;
        }
        Ok(())
    }
}

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let kept_action = kept_action(head).unwrap_or("Q");
    let events = Events { kept_action, names_processes: false, has_begun: false };
    let op = format!("flags of each {kept_action} event");
    Ok(with_fields(
        Parser::lines(Contents::BLOCK_IO, events),
        &[("key", "device and sector"), ("size", "sectors"), ("time", "time"), ("op", &op)],
        &["CPU", "sequence", "pid", "process"],
    ))
}

//! blkparse's default output: `8,0 3 1 0.000000000 697 Q W 223490 + 8 [kjournald]`.
//! An I/O appears once per step of its way through the kernel, so only one step is kept.

use crate::base::error::{Error, Result, quoted};
use crate::text::{Delimiter, Fields, parse_u64};
use crate::trace::Contents;
use crate::trace::columns::SECTOR;
use crate::trace::format::Reader;
use crate::trace::parser::Parser;
use crate::trace::request::{Op, Request, Target, VolumeId};
use crate::trace::time::nanos;
use crate::trace::{Head, TimeUnit, TraceOptions};

const DEVICE: usize = 0;
const TIME: usize = 3;
const ACTION: usize = 5;
const FLAGS: usize = 6;
const START: usize = 7;
const PLUS: usize = 8;
const COUNT: usize = 9;

pub(in crate::trace) const READER: Reader = Reader { recognises: |head| kept_action(head).is_some(), parser };

/// The one event that stands for a request: queued, or if the trace has none, issued, or else completed.
fn kept_action(head: &Head<'_>) -> Option<&'static str> {
    let events: Vec<Vec<String>> = head.lines.iter().take(500).map(|line| Delimiter::Spaces.split(line)).collect();
    let is_event = |row: &&Vec<String>| row.len() > COUNT && is_device(row[DEVICE].as_bytes()) && row[PLUS] == "+";
    ["Q", "D", "C"].into_iter().find(|action| events.iter().filter(is_event).any(|row| row[ACTION] == *action))
}

fn is_device(cell: &[u8]) -> bool {
    cell.contains(&b',') && cell.splitn(2, |&byte| byte == b',').all(|number| parse_u64(number).is_some())
}

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let action: &str = kept_action(head).unwrap_or("Q");
    let mut fields = Fields::new(Delimiter::Spaces);
    let mut parse = move |line: &[u8]| -> Result<Option<Request>> {
        fields.split(line);
        let field = |index: usize| fields.get(line, index);
        if !is_device(field(DEVICE)) || field(ACTION) != action.as_bytes() || field(PLUS) != b"+" {
            return Ok(None);
        }
        let sectors = |index: usize| {
            parse_u64(field(index))
                .ok_or_else(|| Error::malformed(format!("{} is not a number of sectors", quoted(field(index)))))
        };
        let op = match field(FLAGS).iter().find(|flag| b"RWD".contains(flag)) {
            Some(b'R') => Op::Read,
            Some(b'W') => Op::Write,
            // A discard moves no data, and may span a whole disk.
            _ => return Ok(None),
        };
        let target =
            Target::Range { volume: VolumeId::default().within(field(DEVICE)), address: sectors(START)?, unit: SECTOR };
        Ok(Some(Request {
            op,
            nanos: nanos(field(TIME), TimeUnit::Seconds),
            ..Request::new(target, sectors(COUNT)?.saturating_mul(SECTOR))
        }))
    };
    Ok(Parser::lines(Contents::BLOCK_IO, move |line, sink| {
        let Some(request) = parse(line)? else {
            sink.pass_over("of other events");
            return Ok(());
        };
        sink.push(request)
    }))
}

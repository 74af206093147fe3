//! Valgrind lackey's memory trace: ` L 04d0a9c8,4`. Instruction fetches are not data references.

use super::log::{unreadable, with_fields};
use super::reader::Reader;
use crate::base::error::Result;
use crate::text::{parse_hex, parse_u64};
use crate::trace::decode::lines::Parsed;
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::options::TraceOptions;
use crate::trace::read_report::Contents;
use crate::trace::request::{Op, Request, Target, VolumeId};

pub(crate) const READER: Reader = Reader { recognises, parser };

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let used = [("key", "address"), ("size", "length"), ("op", "kind")];
    Ok(with_fields(Parser::lines(Contents::BLOCK_IO, parse), &used, &[]))
}

fn recognises(head: &Head<'_>) -> bool {
    let lines = || head.lines.iter().map(|line| line.trim().as_bytes()).filter(|line| !is_remark(line)).take(200);
    lines().filter(|line| access(line).is_some()).count() * 2 > lines().count()
}

/// Valgrind's own messages, and the superblock marks of `--trace-superblocks`.
pub(crate) fn is_remark(line: &[u8]) -> bool {
    line.is_empty() || [b"==", b"--", b"**", b"SB"].iter().any(|start| line.starts_with(*start))
}

/// The kind, the address and the length.
#[inline]
pub(crate) fn access(line: &[u8]) -> Option<(u8, u64, u64)> {
    let [kind @ (b'I' | b'L' | b'S' | b'M'), b' ', rest @ ..] = line else { return None };
    let comma = rest.iter().rposition(|&byte| byte == b',')?;
    Some((*kind, parse_hex(rest[..comma].trim_ascii_start())?, parse_u64(&rest[comma + 1..])?))
}

fn parse(line: &[u8], parsed: &mut Parsed<Request>) -> Result<()> {
    let line = line.trim_ascii();
    match access(line) {
        Some((b'I', ..)) => parsed.remarks.pass_over("that fetch an instruction"),
        Some((kind, address, length)) => {
            let op = match kind {
                b'L' => Op::Read,
                b'S' => Op::Write,
                _ => Op::Modify,
            };
            let target = Target::Range { volume: VolumeId::default(), address, unit: 1 };
            parsed.entries.push(Request { op, ..Request::new(target, length) });
        }
        None if is_remark(line) && !line.is_empty() => parsed.remarks.pass_over("with Valgrind's messages or marks"),
        None => unreadable(line, "a lackey access", parsed)?,
    }
    Ok(())
}

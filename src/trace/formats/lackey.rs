//! Valgrind lackey's memory trace: ` L 04d0a9c8,4`. Instruction fetches are not data references.

use crate::base::error::{Error, Result, quoted};
use crate::text::{parse_hex, parse_u64};
use crate::trace::Contents;
use crate::trace::Head;
use crate::trace::format::Reader;
use crate::trace::parser::Parser;
use crate::trace::request::{Op, Request, Target, VolumeId};

pub(in crate::trace) const READER: Reader = Reader {
    recognises,
    parser: |head, _| {
        head.text().map(|_| {
            Parser::lines(Contents::BLOCK_IO, |line, sink| parse(line)?.map_or(Ok(()), |request| sink.push(request)))
        })
    },
};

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

fn parse(line: &[u8]) -> Result<Option<Request>> {
    let line: &[u8] = line.trim_ascii();
    if is_remark(line) {
        return Ok(None);
    }
    let (kind, address, length) =
        access(line).ok_or_else(|| Error::malformed(format!("{} is not a lackey access", quoted(line))))?;
    let request = Request::new(Target::Range { volume: VolumeId::default(), address, unit: 1 }, length);
    Ok(match kind {
        b'I' => None,
        b'L' => Some(Request { op: Op::Read, ..request }),
        b'S' => Some(Request { op: Op::Write, ..request }),
        _ => Some(Request { op: Op::Modify, ..request }),
    })
}

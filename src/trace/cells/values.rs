//! Sizes, addresses and operations, as the cells of a text trace spell them.

use crate::text::{DecimalMark, Number, Suffix, decode_line, parse_u64};
use crate::trace::request::Op;

/// A get whose size is not known. A plain `read` with no value is a recorded miss, which stores nothing.
pub(crate) const UNSIZED_READ: &str = "read-unsized";

/// A get that is no use of its object.
pub(crate) const PEEK: &str = "exists";

/// The cell's value times `unit`. A cell with its own unit, such as `4 KiB`, is already in bytes.
#[inline]
pub(crate) fn whole_number(cell: &[u8], unit: u64) -> Option<u64> {
    match parse_u64(cell) {
        Some(number) if unit == 1 => Some(number),
        Some(number) => Some(number.saturating_mul(unit)),
        None => spelled_number(&decode_line(cell), unit),
    }
}

/// The slow path, for a cell that is not plain digits, such as `0x1f` or `4 KiB`.
#[cold]
fn spelled_number(cell: &str, unit: u64) -> Option<u64> {
    const EXACT_IN_A_FLOAT: f64 = (1u64 << 53) as f64;
    if let Some(hex) = cell.strip_prefix("0x").or_else(|| cell.strip_prefix("0X")) {
        return u64::from_str_radix(hex, 16).ok()?.checked_mul(unit);
    }
    let read = |mark: DecimalMark| {
        let number = Number::parse(cell, mark).filter(|number| number.suffix != Suffix::Percent)?;
        let is_scaled = unit > 1 || number.suffix == Suffix::Bytes;
        let value = if number.suffix == Suffix::Bytes { number.value } else { number.value * unit as f64 };
        ((0.0..EXACT_IN_A_FLOAT).contains(&value) && (is_scaled || value.fract() == 0.0))
            .then_some(value.round() as u64)
    };
    match (read(DecimalMark::Point), read(DecimalMark::Comma)) {
        // In a unit larger than a byte, a point is a decimal point.
        (Some(point), Some(comma)) if point != comma => (unit > 1 && cell.contains('.')).then_some(point),
        (point, comma) => point.or(comma),
    }
}

/// The operation that a cell names. It knows words such as `get` and `WRITE`, single letters, blktrace's flags and SCSI
/// opcodes in hex. It takes 0 as a read and 1 as a write.
#[inline]
pub(crate) fn operation(cell: &[u8]) -> Op {
    match cell {
        b"get" | b"GET" | b"r" | b"R" | b"Read" | b"l" | b"L" | b"0" => Op::Read,
        b"set" | b"SET" | b"w" | b"W" | b"Write" | b"s" | b"S" | b"1" => Op::Write,
        _ => rarer_operation(cell),
    }
}

/// Whether a write changes a value that is there, and so leaves its TTL running.
#[inline]
pub(crate) fn changes_part(op: &[u8]) -> bool {
    op.len() > 3 && ["append", "prepend", "incr", "decr"].iter().any(|word| op.eq_ignore_ascii_case(word.as_bytes()))
}

fn rarer_operation(cell: &[u8]) -> Op {
    const READS: [&str; 10] =
        ["diskread", "rest.get", "rest.head", "read", "get", "load", "head", "mget", "lookup", "fetch"];
    const DELETES: [&str; 4] = ["rest.del", "del", "remove", "unlink"];
    const WRITES: [&str; 17] = [
        "diskwrite",
        "rest.put",
        "writ",
        "set",
        "put",
        "add",
        "replace",
        "cas",
        "append",
        "prepend",
        "incr",
        "decr",
        "store",
        "post",
        "update",
        "insert",
        "mset",
    ];
    let starts = |word: &&str| cell.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
    let are_block_flags = |flags: &[u8]| flags.iter().all(|flag| b"AFMS".contains(flag));
    match cell.strip_prefix(b"0x").unwrap_or(cell) {
        b"0" | b"0.0" => Op::Read,
        b"1" | b"1.0" => Op::Write,
        _ if READS.iter().any(starts) => Op::Read,
        _ if WRITES.iter().any(starts) => Op::Write,
        _ if cell.eq_ignore_ascii_case(PEEK.as_bytes()) => Op::Read,
        _ if cell.eq_ignore_ascii_case(b"touch") => Op::Touch,
        _ if DELETES.iter().any(starts) => Op::Delete,
        [b'R', flags @ ..] if are_block_flags(flags) => Op::Read,
        [b'W', flags @ ..] | [b'F', b'W', flags @ ..] if are_block_flags(flags) => Op::Write,
        hex => std::str::from_utf8(hex)
            .ok()
            .and_then(|hex| u16::from_str_radix(hex, 16).ok())
            .map_or(Op::Other, Op::from_scsi),
    }
}

//! libCacheSim's lcs: an 8 KiB header, then records whose layout follows its version.

use super::reader::Reader;
use super::{little, oracle_general};
use crate::base::error::{Error, ErrorKind, Result};
use crate::trace::decode::parser::{Decode, Parser, Records, Syntax};
use crate::trace::detect::head::Head;
use crate::trace::options::{TimeUnit, TraceOptions};
use crate::trace::read_report::Contents;
use crate::trace::request::{Op, Request, Ttl};

pub(super) const MAGIC: u64 = 0x1234_5678_9ABC_DEF0;
const HEADER_BYTES: usize = 8192;

pub(crate) const READER: Reader = Reader { recognises, parser };

fn recognises(head: &Head<'_>) -> bool {
    head.bytes.starts_with(&MAGIC.to_le_bytes())
}

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    if !recognises(head) {
        return Err(Error::malformed("the file does not start with the lcs magic number"));
    }
    let header = head
        .bytes
        .get(..HEADER_BYTES)
        .ok_or_else(|| Error::new(ErrorKind::Truncated, "the file is truncated within its 8192-byte lcs header"))?;
    if little::<8>(header, HEADER_BYTES - 8) != MAGIC {
        return Err(Error::foreign_format(
            "this lcs header is damaged, or older than December 2024; convert the trace again with libCacheSim",
        ));
    }
    let version = little::<8>(header, 8);
    let narrow =
        |record: &[u8]| Ok(with_op(oracle_general::timed_object(record, little::<4>(record, 12)), record[16], None));
    let wide = |record: &[u8]| {
        let request = oracle_general::timed_object(record, little::<8>(record, 12));
        Ok(with_op(request, record[20], Some(little::<4>(record, 24))))
    };
    let (record_bytes, decode): (usize, Decode) = match version {
        1 => (oracle_general::RECORD_BYTES, oracle_general::decode),
        2 => (28, narrow),
        3 => (36, wide),
        4..=8 => (36 + (4 << (version - 4)), wide),
        _ => return Err(Error::foreign_format(format!("lcs version {version} is not one of 1 to 8"))),
    };
    let promised = Some(little::<8>(header, 24)).filter(|&count| count as i64 > 0);
    let syntax =
        Syntax::Records(Records { header_bytes: HEADER_BYTES as u64, record_bytes, promised, decode, runs: None });
    let first_records = head.bytes[HEADER_BYTES..].chunks_exact(record_bytes);
    let ops: Vec<Op> = first_records.filter_map(|record| Some(decode(record).ok()?.op)).collect();
    Ok(Parser {
        is_key_value: ops.contains(&Op::Read) && !ops.contains(&Op::Other),
        ..Parser::new(syntax, Contents { ops: version > 1, ttls: version > 2, ..oracle_general::CONTENTS })
    })
}

fn with_op(request: Request, code: u8, ttl_seconds: Option<u64>) -> Request {
    let op = operation(code);
    let ttl = match ttl_seconds.filter(|_| op == Op::Write) {
        Some(seconds @ 1..) => Ttl::after(i128::from(seconds) * TimeUnit::Seconds.nanos()),
        Some(0) => Ttl::Clear,
        None => Ttl::Keep,
    };
    Request { op, ttl, has_value: request.has_value || op == Op::Write, ..request }
}

/// libCacheSim's `req_op_e`: get, gets and read; then set to decr, write and update.
fn operation(code: u8) -> Op {
    match code {
        1 | 2 | 12 => Op::Read,
        9 => Op::Delete,
        3..=11 | 13 | 14 => Op::Write,
        _ => Op::Other,
    }
}

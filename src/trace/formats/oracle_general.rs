//! libCacheSim's oracleGeneral: u32 seconds, u64 id, u32 size, i64 next access.
//! The next access goes stale when a trace is cut or sampled, so it serves only detection.

use super::little;
use super::reader::Reader;
use crate::base::error::{Error, Result};
use crate::trace::decode::parser::{Parser, Runs};
use crate::trace::decode::run::{Plain, Record, sift};
use crate::trace::detect::head::Head;
use crate::trace::options::TimeUnit;
use crate::trace::read_report::Contents;
use crate::trace::request::{Key, Request, Target};

pub(super) const RECORD_BYTES: usize = crate::trace::links::RECORD;
pub(super) const CONTENTS: Contents =
    Contents { sizes: true, ops: false, byte_ranges: false, ttls: false, statuses: false, lifetimes: false };

pub(crate) const READER: Reader = Reader {
    recognises,
    parser: |head, _| head.binary().map(|_| Parser::records(RECORD_BYTES, CONTENTS, decode).with_runs(RUNS)),
};

fn recognises(head: &Head<'_>) -> bool {
    let records = || head.bytes.chunks_exact(RECORD_BYTES);
    records().all(|record| is_position(little::<8>(record, 16))) && records().any(|record| little::<4>(record, 12) > 0)
}

/// Whether this could be a next access: the position of a record, or a mark for none (-1, -2 or `i64::MAX`). Positions
/// and marks come mixed, so this must not branch on which it is.
#[inline]
fn is_position(next_access: u64) -> bool {
    let is_unmarked = next_access != i64::MAX as u64;
    (-2..0x1000_0000_0000).contains(&std::hint::select_unpredictable(is_unmarked, next_access as i64, 0))
}

pub(super) fn decode(record: &[u8]) -> Result<Request> {
    if !is_position(little::<8>(record, 16)) {
        return Err(Error::malformed(format!(
            "{} is not a possible next access, so this is no oracleGeneral record",
            little::<8>(record, 16) as i64
        )));
    }
    Ok(timed_object(record, little::<4>(record, 12)))
}

const RUNS: Runs = Runs {
    sift: |bytes, key_filter| sift(bytes.as_chunks::<RECORD_BYTES>().0, key_filter),
    push: |bytes, sampled, sink| sink.push_run(bytes.as_chunks::<RECORD_BYTES>().0, sampled),
};

impl Record for [u8; RECORD_BYTES] {
    #[inline]
    fn is_plain(&self) -> bool {
        little::<4>(self, 12) > 0 && is_position(little::<8>(self, 16))
    }

    #[inline]
    fn plain(&self) -> Plain {
        Plain { seconds: little::<4>(self, 0) as u32, number: little::<8>(self, 4), size: little::<4>(self, 12) as u32 }
    }
}

/// The time and id that every libCacheSim record starts with.
pub(super) fn timed_object(record: &[u8], size: u64) -> Request {
    let nanos = i128::from(little::<4>(record, 0)) * TimeUnit::Seconds.nanos();
    // Conversions of key-value traces write a recorded miss as size 0.
    Request {
        nanos: Some(nanos),
        is_size_known: size > 0,
        has_value: size > 0,
        ..Request::new(Target::Object(Key::number(little::<8>(record, 4))), size)
    }
}

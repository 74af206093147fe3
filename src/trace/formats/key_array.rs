//! Bare arrays of big-endian keys. Any bytes are such an array, so they are never detected.

use super::reader::Reader;
use crate::base::error::Result;
use crate::trace::decode::parser::Parser;
use crate::trace::format::Format;
use crate::trace::read_report::Contents;
use crate::trace::request::{Key, Request, Target};

pub(crate) const BE32: Reader = reader::<4>();
pub(crate) const BE64: Reader = reader::<8>();

const fn reader<const WIDTH: usize>() -> Reader {
    Reader {
        recognises: |_| false,
        parser: |head, _| head.binary().map(|_| Parser::records(WIDTH, Contents::default(), decode)),
    }
}

fn decode(record: &[u8]) -> Result<Request> {
    let number: u64 = record.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
    Ok(Request::new(Target::Object(Key::number(number)), 1))
}

/// Guesses between 32-bit and 64-bit keys from their leading zero bytes, which only small keys have.
pub(crate) fn likely(bytes: &[u8]) -> Option<Format> {
    let leads_with_zeros =
        |width: usize, zeros: usize| bytes.chunks(width).all(|key| key.iter().take(zeros).all(|&byte| byte == 0));
    if bytes.iter().all(|&byte| byte == 0) {
        None
    } else if leads_with_zeros(8, 4) {
        Some(Format::Be64)
    } else {
        leads_with_zeros(4, 1).then_some(Format::Be32)
    }
}

//! Streams a binary trace whose records have one length. One chunk is read and sampled while another is decoded.

use std::io::{self, Read};
use std::ops::Range;

use super::bad_rows::BadRows;
use super::parser::Records;
use super::run::Sampled;
use super::sink::Sink;
use crate::base::error::{Error, ErrorKind, Place, Result};
use crate::base::input::Stream;
use crate::base::ordered_work::in_order;
use crate::trace::sampling::KeyFilter;

const RECORDS_PER_CHUNK: usize = 1 << 13;
const CACHE_LINE: usize = 64;

/// A buffer of consecutive records, which one thread reads from the file and samples.
#[derive(Default)]
struct Chunk {
    /// The buffer, with spare bytes so that the records can start on a cache line.
    room: Vec<u8>,
    /// The part of `room` that holds records.
    filled: Range<usize>,
    /// The error that stopped the reading, kept until it is this chunk's turn to be handed on.
    failure: Option<io::Error>,
    /// The indices of the records that pass the key filter.
    sampled: Vec<usize>,
}

impl Chunk {
    /// Returns whether more may follow.
    fn fetch(&mut self, stream: &mut Stream, length: usize) -> bool {
        // On AMD's Zen 3 the kernel copies several times as slowly to an address just past a page's start, which is
        // where the allocator puts a large block.
        self.room.resize(length + CACHE_LINE, 0);
        let start = self.room.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        self.filled = start..start;
        while self.filled.len() < length {
            match stream.read(&mut self.room[self.filled.end..start + length]) {
                Ok(0) => return false,
                Ok(count) => self.filled.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.failure = Some(error);
                    return false;
                }
            }
        }
        true
    }
}

impl Records {
    pub(crate) fn read(
        &self,
        mut stream: Stream,
        key_filter: Option<KeyFilter>,
        threads: usize,
        sink: &mut Sink<'_>,
        bad_rows: &mut BadRows,
    ) -> Result<()> {
        io::copy(&mut (&mut stream).take(self.header_bytes), &mut io::sink())?;
        let sift = |chunk: &mut Chunk| {
            if let Some((runs, key_filter)) = self.runs.zip(key_filter) {
                chunk.sampled = (runs.sift)(&chunk.room[chunk.filled.clone()], key_filter);
            }
        };
        let mut count: u64 = 0;
        let hand_on = |chunk: &mut Chunk| {
            if let Some(error) = chunk.failure.take() {
                return Err(error.into());
            }
            let bytes = &chunk.room[chunk.filled.clone()];
            let mut index: usize = 0;
            while let Some(rest @ [_, ..]) = bytes.get(index * self.record_bytes..) {
                let sampled = key_filter.map(|_| Sampled { indices: &chunk.sampled, first: index });
                let place = |before: u64| Place::Record {
                    number: before + 1,
                    byte: self.header_bytes + before * self.record_bytes as u64,
                };
                // A bad record that is skipped still counts as one taken.
                let skip = |error: Error| bad_rows.report(error.at(place(count + index as u64))).map(|()| 1);
                index += self.take(rest, sampled, sink).or_else(skip)?;
            }
            count += index as u64;
            Ok(())
        };
        in_order(
            threads,
            |chunk: &mut Chunk| chunk.fetch(&mut stream, self.record_bytes * RECORDS_PER_CHUNK),
            sift,
            hand_on,
        )?;
        match self.promised.filter(|&promised| promised > count) {
            Some(promised) => Err(Error::new(
                ErrorKind::Truncated,
                format!("the file is truncated: its header promises {promised} records and it holds {count}"),
            )),
            None => Ok(()),
        }
    }

    /// Takes a run of records from the start of `bytes`, or else one. Returns how many.
    #[inline]
    fn take(&self, bytes: &[u8], sampled: Option<Sampled<'_>>, sink: &mut Sink<'_>) -> Result<usize> {
        if let count @ 1.. = self.runs.map_or(Ok(0), |runs| (runs.push)(bytes, sampled, sink))? {
            return Ok(count);
        }
        let record = bytes.get(..self.record_bytes).ok_or_else(|| {
            let cause =
                format!("the file is truncated: this record has {} of its {} bytes", bytes.len(), self.record_bytes);
            Error::new(ErrorKind::Truncated, cause)
        })?;
        sink.push((self.decode)(record)?).map(|()| 1)
    }
}

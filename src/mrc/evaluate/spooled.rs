//! LRU's misses window by window, in one reading and in memory that follows only the objects.
//!
//! The windows are known only when the trace has ended. Until then, each reference's stack distance and each step of
//! the clock wait in temporary files.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::base::error::{Error, Result};
use crate::base::prefetch::LOOKAHEAD;
use crate::cache::{CapacityUnit, Policy, StackDistances};
use crate::mrc::options::{MrcOptions, Sampling};
use crate::trace::{Batch, DenseIds, Id, ReadReport, Span, TimeAxis, Windows};

/// A short trace never reaches the disk.
const IN_MEMORY: usize = 1 << 20;
const BUFFER: usize = 1 << 16;
const FIRST_USE: u32 = u32::MAX;

/// Bytes that are written now and read back once.
struct Spool(BufWriter<SpooledTempFile>);

impl Spool {
    fn new() -> Self {
        Self(BufWriter::with_capacity(BUFFER, SpooledTempFile::new(IN_MEMORY)))
    }

    fn into_reader(self) -> io::Result<impl Read> {
        let mut file = self.0.into_inner()?;
        file.rewind()?;
        Ok(BufReader::with_capacity(BUFFER, file))
    }
}

#[inline]
fn take<const BYTES: usize>(reader: &mut impl Read) -> io::Result<[u8; BYTES]> {
    let mut bytes = [0; BYTES];
    reader.read_exact(&mut bytes).map(|()| bytes)
}

fn in_spool(error: io::Error) -> Error {
    Error::from(error).in_file(&std::env::temp_dir())
}

/// The stack distance of every reference so far, and the times at which they came.
pub(in crate::mrc) struct SpooledDistances {
    axis: TimeAxis,
    ids: DenseIds,
    batch_ids: Vec<Id>,
    stack: StackDistances,
    distances: Spool,
    /// For each step of the clock, the references before it and its time.
    clock_steps: Spool,
    clock_step_count: u64,
    first_nanos: Option<i128>,
    span: Span,
}

/// The scored requests of one window, and how many of them miss at each size.
pub(in crate::mrc) struct WindowCounts {
    pub(in crate::mrc) requests: u64,
    pub(in crate::mrc) misses: Vec<u64>,
}

impl SpooledDistances {
    /// `None` unless stack distances are sure to be exact, whatever the trace turns out to hold.
    pub(in crate::mrc) fn new(
        policy: Policy,
        reading: &ReadReport,
        options: &MrcOptions,
        axis: TimeAxis,
    ) -> Option<Self> {
        let is_plain = options.unit == CapacityUnit::Objects && !reading.has_actions();
        let is_whole = [Sampling::Auto, Sampling::Rate(1.0)].contains(&options.sampling);
        (policy == Policy::Lru && is_plain && is_whole && options.request_rate.is_none()).then(|| Self {
            axis,
            ids: DenseIds::default(),
            batch_ids: Vec::new(),
            stack: StackDistances::new(CapacityUnit::Objects),
            distances: Spool::new(),
            clock_steps: Spool::new(),
            clock_step_count: 0,
            first_nanos: None,
            span: Span::default(),
        })
    }

    pub(in crate::mrc) fn push(&mut self, batch: &Batch) -> Result<()> {
        self.ids.number(&batch.references, &mut self.batch_ids);
        for (index, &id) in self.batch_ids.iter().enumerate() {
            self.stack.prefetch(self.batch_ids.get(index + LOOKAHEAD).copied().unwrap_or(id));
            let distance = self.stack.access(id, 1).map_or(FIRST_USE, |distance| distance as u32);
            self.distances.0.write_all(&distance.to_le_bytes()).map_err(in_spool)?;
        }
        for &(index, nanos) in batch.moments.iter().filter(|_| self.axis == TimeAxis::Time) {
            let since_first = (nanos - *self.first_nanos.get_or_insert(nanos)).clamp(0, i64::MAX.into()) as u64;
            if since_first > self.span.nanos {
                self.span.nanos = since_first;
                self.clock_step_count += 1;
                let step = [self.span.references + index as u64, since_first].map(u64::to_le_bytes);
                self.clock_steps.0.write_all(step.as_flattened()).map_err(in_spool)?;
            }
        }
        self.span.references += self.batch_ids.len() as u64;
        Ok(())
    }

    pub(in crate::mrc) fn span(&self) -> Span {
        self.span
    }

    pub(in crate::mrc) fn objects(&self) -> u64 {
        self.ids.len() as u64
    }

    /// Scores the references after the first `warm_up`, at `sizes`, which must rise.
    pub(in crate::mrc) fn score(self, windows: Windows, warm_up: u64, sizes: &[u64]) -> Result<Vec<WindowCounts>> {
        let ends = window_ends(windows, self.span, self.clock_steps, self.clock_step_count).map_err(in_spool)?;
        let mut distances = self.distances.into_reader().map_err(in_spool)?;
        let mut counts = Vec::new();
        let mut start = 0;
        for end in ends {
            // By the number of sizes at which they miss.
            let mut requests: Vec<u64> = vec![0; sizes.len() + 1];
            for position in start..end {
                let distance = match u32::from_le_bytes(take(&mut distances).map_err(in_spool)?) {
                    FIRST_USE => u64::MAX,
                    distance => distance.into(),
                };
                requests[sizes.partition_point(|&size| size < distance)] += u64::from(position >= warm_up);
            }
            let misses = (1..=sizes.len()).map(|at_least| requests[at_least..].iter().sum()).collect();
            counts.push(WindowCounts { requests: requests.iter().sum(), misses });
            start = end;
        }
        Ok(counts)
    }
}

/// For each window, the references up to its end.
fn window_ends(windows: Windows, span: Span, clock_steps: Spool, step_count: u64) -> io::Result<Vec<u64>> {
    if windows.axis == TimeAxis::Requests {
        return Ok((1..=windows.count).map(|window| windows.start(window)).collect());
    }
    let mut steps = clock_steps.into_reader()?;
    let mut ends: Vec<u64> = Vec::new();
    let mut next_start = windows.start(1);
    for _ in 0..step_count {
        let [references, nanos] = [take(&mut steps)?, take(&mut steps)?].map(u64::from_le_bytes);
        if nanos >= next_start {
            ends.resize(windows.of(Span { references, nanos }), references);
            next_start = windows.start(ends.len() + 1);
        }
    }
    ends.resize(windows.count, span.references);
    Ok(ends)
}

//! LRU's misses window by window, in one reading and in memory that follows only the objects.
//!
//! The windows are known only when the trace has ended. Until then, each reference's stack distance and each step of
//! the clock wait in temporary files.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use super::timeline::{Timeline, WindowedMisses};
use super::{CapacityUnit, MrcOptions, scan};
use crate::base::error::{Error, Result};
use crate::base::prefetch::LOOKAHEAD;
use crate::base::progress::Progress;
use crate::cache::StackDistances;
use crate::trace::{DenseIds, Id, Span, TimeAxis, TraceStream, Windows};

/// A short trace never reaches the disk.
const IN_MEMORY: usize = 1 << 20;
const BUFFER: usize = 1 << 16;
const FIRST_USE: u32 = u32::MAX;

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

pub(super) fn lru_by_window(
    trace: TraceStream,
    options: &MrcOptions,
    axis: TimeAxis,
    count: usize,
    progress: &Progress,
) -> Result<WindowedMisses> {
    scan::check(&trace.reading, options)?;
    let mut ids = DenseIds::default();
    let mut batch_ids: Vec<Id> = Vec::new();
    let mut stack = StackDistances::new(CapacityUnit::Objects);
    let [mut distances, mut steps] = [Spool::new(), Spool::new()];
    let mut step_count: u64 = 0;
    let mut first_nanos: Option<i128> = None;
    let mut span = Span::default();
    let (reading, _) = trace.stream(progress, |batch| {
        ids.number(&batch.references, &mut batch_ids);
        for (index, &id) in batch_ids.iter().enumerate() {
            stack.prefetch(batch_ids.get(index + LOOKAHEAD).copied().unwrap_or(id));
            let distance: u32 = stack.access(id, 1).map_or(FIRST_USE, |distance| distance as u32);
            distances.0.write_all(&distance.to_le_bytes()).map_err(in_spool)?;
        }
        for &(index, nanos) in batch.moments.iter().filter(|_| axis == TimeAxis::Time) {
            let since_first = (nanos - *first_nanos.get_or_insert(nanos)).clamp(0, i64::MAX.into()) as u64;
            if since_first > span.nanos {
                span.nanos = since_first;
                step_count += 1;
                let step = [span.references + index as u64, since_first].map(u64::to_le_bytes);
                steps.0.write_all(step.as_flattened()).map_err(in_spool)?;
            }
        }
        span.references += batch_ids.len() as u64;
        Ok(())
    })?;
    let warm_up: u64 = options.warm_up.map_or(0, |warm_up| warm_up.among(span.references));
    if warm_up >= span.references {
        return Err(scan::nothing_after_warm_up(span.references));
    }
    let windows = Windows::new(span, axis, count);
    let ends = window_ends(windows, span, steps, step_count).map_err(in_spool)?;
    let sizes: Vec<u64> = options.sizes.fixed(ids.len() as u64).unwrap_or_default();
    let tallies = tally(distances, &ends, warm_up, &sizes).map_err(in_spool)?;
    let misses = |index: usize| tallies.iter().map(|tally| tally[index + 1..].iter().sum::<u64>() as f64).collect();
    Ok(WindowedMisses {
        sample_rate: 1.0,
        timeline: Timeline::new(windows, tallies.iter().map(|tally| tally.iter().sum()).collect()),
        by_size: sizes.iter().enumerate().map(|(index, &size)| (size, misses(index))).collect(),
        warnings: reading.warnings,
    })
}

/// For each window, the references up to its end.
fn window_ends(windows: Windows, span: Span, steps: Spool, step_count: u64) -> io::Result<Vec<u64>> {
    if windows.axis == TimeAxis::Requests {
        return Ok((1..=windows.count).map(|window| windows.start(window)).collect());
    }
    let mut steps = steps.into_reader()?;
    let mut ends: Vec<u64> = Vec::new();
    let mut next_start: u64 = windows.start(1);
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

/// For each window, its scored references by the number of `sizes` at which they miss.
fn tally(distances: Spool, ends: &[u64], warm_up: u64, sizes: &[u64]) -> io::Result<Vec<Vec<u64>>> {
    let mut distances = distances.into_reader()?;
    let mut tallies: Vec<Vec<u64>> = vec![vec![0; sizes.len() + 1]; ends.len()];
    let mut start: u64 = 0;
    for (tally, &end) in tallies.iter_mut().zip(ends) {
        for position in std::mem::replace(&mut start, end)..end {
            let distance: u64 = match u32::from_le_bytes(take(&mut distances)?) {
                FIRST_USE => u64::MAX,
                distance => distance.into(),
            };
            tally[sizes.partition_point(|&size| size < distance)] += u64::from(position >= warm_up);
        }
    }
    Ok(tallies)
}

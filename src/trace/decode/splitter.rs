//! How requests become cache references.

use std::num::NonZeroU64;

use super::run::{Plain, Record, Run, Sampled, in_nanos};
use super::sorter::Sorter;
use super::tally::Tally;
use crate::base::error::{Error, Result};
use crate::base::progress::Cancelled;
use crate::base::remedy::Remedy;
use crate::base::units::format_count;
use crate::trace::batch::{Batch, Deliver, Reference, SizeCount};
use crate::trace::options::{Ops, Period};
use crate::trace::read_report::ReadReport;
use crate::trace::request::{Key, Op, Request, Target, Ttl, VolumeId};
use crate::trace::server::Seed;

/// The most references one record may stand for: a 16 GiB request in 4 KiB blocks.
pub(super) const MAX_REFERENCES_PER_RECORD: u64 = 1 << 22;
const MAX_SIZE: u64 = 1 << 44;
const BATCH: usize = 1 << 14;

fn empty_batch(expected: usize) -> Batch {
    Batch { references: Vec::with_capacity(expected.min(BATCH)), ..Batch::default() }
}

/// The blocks that one request touches.
#[derive(Clone, Copy)]
pub(super) struct Blocks {
    first: u64,
    pub(super) count: u64,
}

impl Blocks {
    pub(super) fn each(self) -> impl Iterator<Item = u64> {
        (0..self.count).map(move |offset| self.first + offset)
    }
}

/// For a request that starts `address` steps of `unit` bytes into its volume.
#[inline]
pub(super) fn blocks_of(request: &Request, address: u64, unit: u64, block: NonZeroU64) -> Result<Blocks> {
    let past_the_end = || Error::malformed(format!("address {address} lies past the largest byte offset, 2^64"));
    let start: u64 = address.checked_mul(unit).ok_or_else(past_the_end)?;
    let first: u64 = start / block;
    let Some(extent) = request.size.checked_sub(1) else { return Ok(Blocks { first, count: 0 }) };
    Ok(Blocks { first, count: start.checked_add(extent).ok_or_else(past_the_end)? / block - first + 1 })
}

/// Filters requests, splits them into blocks, and hands the references on in batches.
pub(crate) struct Splitter<'a> {
    block_size: Option<NonZeroU64>,
    ops: Ops,
    /// Whether the trace tells its operations apart.
    has_ops: bool,
    period: Option<Period>,
    /// The times of the first request and of the last that had one.
    clock: Option<[i128; 2]>,
    /// The references so far, with those outside the period.
    position: u64,
    /// `None` unless requests are grouped or limited in size.
    pub(crate) sorter: Option<Box<Sorter>>,
    /// Whether the last block of a prompt was kept. The tokens that follow it share its fate.
    takes_prompt: bool,
    batch: Batch,
    deliver: Deliver<'a>,
    tally: Tally,
    pub(crate) dropped: Dropped,
}

/// Counts of the requests that gave no reference.
#[derive(Clone, Copy, Default)]
pub(crate) struct Dropped {
    /// Reads where only writes are kept, or the reverse.
    pub(crate) filtered: u64,
    /// Neither reads nor writes, where their kind matters.
    pub(crate) unclassified: u64,
    pub(crate) empty: u64,
    pub(crate) outside_period: u64,
    pub(crate) outside_groups: u64,
}

impl<'a> Splitter<'a> {
    pub(crate) fn new(reading: &ReadReport, deliver: Deliver<'a>) -> Self {
        Self::resuming(reading, Tally::default(), BATCH, deliver)
    }

    /// Goes on from the `tally` of earlier requests. About `expected` more are to come.
    pub(crate) fn resuming(reading: &ReadReport, tally: Tally, expected: usize, deliver: Deliver<'a>) -> Self {
        Self {
            block_size: reading.block_size,
            ops: reading.ops,
            has_ops: reading.contents.ops,
            period: reading.period,
            clock: None,
            position: 0,
            sorter: None,
            takes_prompt: reading.period.is_none(),
            batch: empty_batch(expected),
            deliver,
            tally,
            dropped: Dropped::default(),
        }
    }

    /// A request that is refused changes nothing, so the reader can skip its row and go on.
    #[inline]
    pub(crate) fn push(&mut self, request: Request) -> Result<()> {
        if request.op == Op::Modify {
            return self.push_modify(request);
        }
        self.take(request)
    }

    #[inline(never)]
    fn push_modify(&mut self, request: Request) -> Result<()> {
        [Op::Read, Op::Write].into_iter().try_for_each(|op| self.take(Request { op, ..request }))
    }

    /// Takes plain records from the start of `records`, and returns how many. The others go through [`Self::push`],
    /// which gives the same far more slowly. With `sampled`, the batches hold only those, and do not tell every time.
    #[inline]
    pub(crate) fn push_run(&mut self, records: &[impl Record], sampled: Option<Sampled<'_>>) -> Result<usize> {
        if self.period.is_some() || self.sorter.is_some() || !matches!(self.ops, Ops::All | Ops::Auto) {
            return Ok(0);
        }
        let room: usize = BATCH - self.batch.references.len();
        let Some(run) = Run::at_start_of(&records[..records.len().min(room)]) else { return Ok(0) };
        self.tally.count_run(&run);
        let Batch { references, moments, left_out, .. } = &mut self.batch;
        let start: usize = references.len();
        if let Some(sampled) = sampled {
            references.extend(sampled.among(run.requests().len()).map(|index| records[index].plain().reference()));
            let kept = SizeCount::of(references[start..].iter());
            let references: u64 = run.sizes.references - kept.references;
            left_out.add(SizeCount { references, bytes: run.sizes.bytes - kept.bytes, ..run.sizes });
        } else {
            references.extend(run.requests().map(Plain::reference));
            let changing: usize = if run.earliest == run.latest { 1 } else { usize::MAX };
            for (position, plain) in (start..).zip(run.requests()).take(changing) {
                if moments.last().is_none_or(|&(_, last)| last != in_nanos(plain.seconds)) {
                    moments.push((position, in_nanos(plain.seconds)));
                }
            }
        }
        self.deliver_if_full()?;
        Ok(run.sizes.references as usize)
    }

    /// Seeds come before any request, and are not counted among them.
    pub(crate) fn push_seed(&mut self, Seed { mut request, frequency }: Seed) -> Result<()> {
        let Target::Object(key) = request.target else { return Ok(()) };
        if self.sorter.as_mut().is_some_and(|sorter| !sorter.sort(&mut request)) {
            return Ok(());
        }
        self.tally.seeds += 1;
        self.batch.seeds += 1;
        self.batch.frequencies.push(frequency);
        self.batch.moments.extend(request.nanos.map(|nanos| (self.batch.references.len(), nanos)));
        Ok(self.emit(Reference::new(key, request.size, &request), &request)?)
    }

    /// Counts a request as `repeats` of them, for a key that no cache will meet because it is outside the sample.
    pub(crate) fn count_unsampled(&mut self, mut request: Request) -> Result<()> {
        if !self.is_wanted(&mut request)? || !self.admit(&request, 1)? {
            return Ok(());
        }
        if self.ops != Ops::Gets || request.action().is_scored() {
            let Request { size, repeats, group, .. } = request;
            let bytes = u128::from(size) * u128::from(repeats);
            let count = SizeCount { references: repeats, bytes, smallest: size, largest: size };
            self.batch.left_out.add(count);
            self.batch.left_out_of_groups.push((group, count));
        }
        Ok(())
    }

    /// Applies the user's choice of operations and groups.
    #[inline(always)]
    fn is_wanted(&mut self, request: &mut Request) -> Result<bool> {
        if self.period.is_some()
            && let Some(now) = request.nanos
        {
            self.clock = Some([self.clock.map_or(now, |[first, _]| first), now]);
        }
        let is_kept = match self.ops {
            Ops::All | Ops::Auto => true,
            Ops::Reads => request.op == Op::Read,
            Ops::Writes => matches!(request.op, Op::Write | Op::Delete),
            Ops::Gets => {
                request.is_size_known &= !matches!(request.op, Op::Delete | Op::Touch);
                if !self.has_ops {
                    request.op = Op::Read;
                } else if request.op == Op::Touch {
                    *request = Request { op: Op::Write, has_value: false, ..*request };
                }
                request.op != Op::Other
            }
        };
        if !is_kept {
            match request.op {
                Op::Other | Op::Touch => self.dropped.unclassified += 1,
                _ => self.dropped.filtered += 1,
            }
            return Ok(false);
        }
        if request.size > MAX_SIZE {
            return Err(Error::malformed(format!("a size of {} bytes is past the limit of 16 TiB", request.size)));
        }
        if let Some(sorter) = &mut self.sorter
            && !sorter.sort(request)
        {
            self.dropped.outside_groups += 1;
            return Ok(false);
        }
        Ok(true)
    }

    #[inline(always)]
    fn take(&mut self, mut request: Request) -> Result<()> {
        if matches!(request.target, Target::Block(..) | Target::LooseTokens(_)) {
            return self.take_of_prompt(request);
        }
        if !self.is_wanted(&mut request)? {
            return Ok(());
        }
        let key = match (request.target, self.block_size) {
            (Target::Object(key) | Target::Block(key, _), _) => key,
            (Target::LooseTokens(_), _) => return Ok(()),
            (Target::Range { volume, address, .. }, None) => Key::number(address).on(volume),
            (Target::Range { volume, address, unit }, Some(block)) => {
                return self.split(&request, volume, blocks_of(&request, address, unit, block)?, block);
            }
        };
        if !self.admit(&request, 1)? {
            return Ok(());
        }
        for _ in 0..request.repeats {
            self.emit(Reference::new(key, request.size, &request), &request)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn take_of_prompt(&mut self, mut request: Request) -> Result<()> {
        match request.target {
            Target::Block(key, block) => {
                request.repeats = 1;
                self.takes_prompt = self.is_wanted(&mut request)? && self.admit(&request, 1)?;
                if self.takes_prompt {
                    self.batch.blocks.push(block);
                    self.emit(Reference::new(key, request.size, &request), &request)?;
                }
            }
            Target::LooseTokens(tokens) if self.takes_prompt => {
                self.batch.loose_tokens.push((self.batch.references.len(), tokens));
            }
            _ => {}
        }
        Ok(())
    }

    fn split(&mut self, request: &Request, volume: VolumeId, numbers: Blocks, block: NonZeroU64) -> Result<()> {
        if !self.admit(request, numbers.count)? || numbers.count == 0 {
            return Ok(());
        }
        let of_block = Request { is_size_known: true, has_value: true, key_bytes: 0, ..*request };
        for _ in 0..request.repeats {
            for number in numbers.each() {
                self.emit(Reference::new(Key::number(number).on(volume), block.get(), &of_block), request)?;
            }
        }
        Ok(())
    }

    fn is_in(&mut self, period: Period, references: u64) -> Result<bool> {
        let position: u64 = self.position;
        self.position += references;
        Ok(match period {
            Period::References { from, to } => from <= position && to.is_none_or(|to| position < to),
            Period::Seconds { from, to } => {
                let no_times = || {
                    Error::missing_data("a period in seconds needs times, and this request has none; ")
                        .with_remedy(Remedy::PeriodByReferences)
                };
                let [first, now] = self.clock.ok_or_else(no_times)?;
                let nanos = |seconds: f64| (seconds * 1e9).round() as i128;
                nanos(from) <= (now - first).max(0) && to.is_none_or(|to| now - first < nanos(to))
            }
        })
    }

    /// Counts the request, unless it lies outside the period. Returns whether it does count.
    #[inline(always)]
    fn admit(&mut self, request: &Request, blocks: u64) -> Result<bool> {
        let references: u64 = blocks.saturating_mul(request.repeats);
        if references > MAX_REFERENCES_PER_RECORD {
            return Err(Error::malformed(format!(
                "this record stands for {references} references, past the limit of {}",
                format_count(MAX_REFERENCES_PER_RECORD as f64)
            )));
        }
        if let Some(period) = self.period
            && !self.is_in(period, references)?
        {
            self.dropped.outside_period += 1;
            return Ok(false);
        }
        self.tally.count(request, references);
        self.dropped.empty += u64::from(references == 0);
        if let Some(nanos) = request
            .nanos
            .filter(|&nanos| references > 0 && self.batch.moments.last().is_none_or(|&(_, last)| last != nanos))
        {
            self.batch.moments.push((self.batch.references.len(), nanos));
        }
        Ok(true)
    }

    #[inline(always)]
    fn emit(&mut self, reference: Reference, request: &Request) -> Result<(), Cancelled> {
        if request.ttl != Ttl::Keep {
            self.batch.ttls.push((self.batch.references.len(), request.ttl));
        }
        if let Some(collection) = request.collection {
            self.batch.collections.push((self.batch.references.len(), collection));
        }
        self.batch.groups.set(self.batch.references.len(), request.group);
        self.batch.references.push(reference);
        self.deliver_if_full()
    }

    #[inline]
    fn deliver_if_full(&mut self) -> Result<(), Cancelled> {
        if self.batch.references.len() == BATCH
            && !(self.deliver)(std::mem::replace(&mut self.batch, empty_batch(BATCH)))
        {
            return Err(Cancelled);
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Tally {
        (self.deliver)(self.batch);
        self.tally.sorted = self.sorter.map(|sorter| sorter.finish()).unwrap_or_default();
        self.tally
    }
}

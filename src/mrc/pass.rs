//! One pass over a trace: what is followed, stored and sampled while its references stream by.

use super::budget::{AFFORDABLE_KEYS, AutoBudget, check_sample, next_rate_below};
use super::estimate::RequestsAndBytes;
use super::one_pass::OnePass;
use super::tracker::Tracker;
use super::workload::Workload;
use super::{MrcOptions, Sampling};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::trace::{
    Action, Batch, Census, DenseTraceBuilder, Detail, Expiry, KeyFilter, Ops, Playback, PlaybackSetup, Rate,
    ReadReport, Reference, Sample, Sampler, SizeCount, Slice, Slicing, Span,
};

/// Ids and positions are 32 bits.
const MAX_KEYS: usize = 2_000_000_000;
const MAX_STORED_REFERENCES: u64 = 4_000_000_000;

/// What a pass must leave behind.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub(super) one_pass: bool,
    pub(super) workload: bool,
    /// The times and key lengths that the servers' policies need.
    pub(super) server_details: bool,
    /// In references.
    pub(super) warm_up: u64,
    pub(super) slicing: Option<Slicing>,
}

/// The references that are scored, sampled or not.
pub(super) struct Scored {
    /// Those after the warm-up, where only gets are scored.
    pub(super) sets: u64,
    sizes: SizeCount,
}

impl Scored {
    pub(super) fn traffic(&self) -> RequestsAndBytes {
        RequestsAndBytes { requests: self.sizes.references as f64, bytes: self.sizes.bytes as f64 }
    }

    pub(super) fn sizes_differ(&self) -> bool {
        self.sizes.smallest != self.sizes.largest
    }
}

/// What a pass has left behind.
pub(super) struct Passed {
    pub(super) scored: Scored,
    /// Scored or not.
    pub(super) references: u64,
    /// That of `census` and `lru`.
    pub(super) rate: Rate,
    pub(super) census: Census,
    pub(super) warmed_objects: f64,
    pub(super) slices: (Vec<Slice>, Span),
    pub(super) lru: Option<OnePass>,
    pub(super) workload: Option<Workload>,
}

/// With `Sampling::Auto` it also keeps a sample, to use if the trace proves too large to be exact.
pub(super) struct Pass<'a> {
    options: &'a MrcOptions,
    wanted: Wanted,
    detail: Detail,
    sampler: Sampler,
    playback: Playback,
    tracker: Option<Tracker>,
    sample: Option<Sample>,
    /// `None` unless sampling is `auto`.
    auto: Option<AutoBudget>,

    references: u64,
    events: u64,
    scored: Scored,
}

impl<'a> Pass<'a> {
    pub(super) fn new(reading: &ReadReport, options: &'a MrcOptions, wanted: Wanted) -> Result<Self> {
        let (rate, max_keys): (Rate, Option<usize>) = match options.sampling {
            Sampling::Auto => (Rate::EXACT, None),
            Sampling::Rate(share) if share > 0.0 && share <= 1.0 => (Rate::new(share), None),
            Sampling::Rate(share) => {
                return Err(Error::invalid_option(format!("a sample rate must be above 0 and at most 1, not {share}")));
            }
            Sampling::Keys(keys) => (Rate::EXACT, Some(keys.get())),
        };
        let auto: Option<AutoBudget> = (options.sampling == Sampling::Auto)
            .then(|| AutoBudget::new(wanted.workload.then(|| options.sizes.count())));
        let is_sampled = rate < Rate::EXACT || max_keys.is_some();
        let detail = Detail { actions: reading.ops == Ops::Gets, key_facts: wanted.server_details };
        let has_expiry = detail.actions && (options.expiry != Expiry::Trace || reading.contents.ttls);
        let expiry = if has_expiry { options.expiry } else { Expiry::Never };

        let sampler = Sampler::new(options.seed);
        let mut tracker = Tracker::new(sampler, rate, max_keys);
        tracker.lru = wanted.one_pass.then(|| OnePass::new(options.unit, sampler, is_sampled, detail.actions));
        tracker.stored = (wanted.workload && !is_sampled).then(|| DenseTraceBuilder::new(detail));
        let sample_rate: Option<Rate> =
            auto.map(AutoBudget::first_rate).or((wanted.workload && is_sampled).then_some(rate));
        Ok(Self {
            options,
            wanted,
            detail,
            sampler,
            playback: Playback::new(PlaybackSetup {
                scores_only_gets: detail.actions,
                expiry,
                request_rate: options.request_rate,
                keeps_seconds: wanted.server_details,
                warm_up: wanted.warm_up,
                slicing: wanted.slicing,
                sampler,
            }),
            tracker: Some(tracker),
            sample: sample_rate.map(|rate| Sample::new(sampler, rate)),
            auto,
            references: 0,
            events: 0,
            scored: Scored { sets: 0, sizes: SizeCount::default() },
        })
    }

    /// The highest at which anything is still kept.
    fn rate(&self) -> Rate {
        let sampled = self.sample.as_ref().map(|sample| sample.rate);
        self.tracker.as_ref().map(|tracker| tracker.rate).or(sampled).unwrap_or(Rate::EXACT)
    }

    /// What the reader may leave out, before the first batch.
    pub(super) fn key_filter(&self) -> Option<KeyFilter> {
        let is_fixed: bool = matches!(self.options.sampling, Sampling::Rate(share) if share < 1.0);
        (is_fixed && self.playback.is_idle()).then(|| KeyFilter { sampler: self.sampler, rate: self.rate() })
    }

    /// `read` tells how much of the file has been read.
    pub(super) fn add(&mut self, batch: &Batch, read: &Progress) -> Result<()> {
        self.score(batch);
        let rate = self.rate();
        let events = self.playback.play(batch, rate);
        self.events += events.references.len() as u64;
        if let Some(tracker) = &mut self.tracker {
            tracker.add(events);
            let max_stored: u64 = self.auto.map_or(MAX_STORED_REFERENCES, AutoBudget::max_stored);
            let is_store_full = tracker.stored.is_some() && self.events > max_stored;
            if self.auto.is_none() && (is_store_full || tracker.keys() > MAX_KEYS) {
                return Err(Error::invalid_option(
                    "the trace is too large to compute at this sample rate; give a lower one, or auto",
                ));
            }
            if is_store_full {
                tracker.stored = None;
            }
            self.sample.iter_mut().for_each(|sample| sample.lower_to(tracker.rate));
        }
        self.tracker.take_if(|tracker| self.auto.is_some() && tracker.keys() > AFFORDABLE_KEYS);
        let Some(sample) = &mut self.sample else { return Ok(()) };
        sample.add(events);
        let Some(auto) = self.auto else {
            // A limit on keys lowers the rate as it goes, so the start says little of the end.
            let is_fixed: bool = matches!(self.options.sampling, Sampling::Rate(_));
            return check_sample(sample.kept().references.len() as u64, read.fraction().filter(|_| is_fixed));
        };
        let room: u64 = auto.sample_room(self.tracker.as_ref().map_or(AFFORDABLE_KEYS, Tracker::keys));
        while sample.kept().references.len() as u64 > room
            && let Some(lower) = next_rate_below(sample.rate)
        {
            sample.lower_to(lower);
        }
        Ok(())
    }

    fn score(&mut self, batch: &Batch) {
        let warm_up = self.wanted.warm_up.saturating_sub(self.references).min(batch.references.len() as u64);
        self.references += batch.references.len() as u64 + batch.sieved.references;
        self.scored.sizes.add(batch.sieved);
        let later: &[Reference] = &batch.references[warm_up as usize..];
        if self.detail.actions {
            self.scored.sizes.add(SizeCount::of(later.iter().filter(|reference| reference.action().is_scored())));
            self.scored.sets += later.iter().filter(|reference| reference.action() == Action::Set).count() as u64;
        } else {
            self.scored.sizes.add(SizeCount::of(later.iter()));
        }
    }

    pub(super) fn finish(self) -> Result<Passed> {
        if self.references <= self.wanted.warm_up {
            return Err(super::scan::nothing_after_warm_up(self.references));
        }
        if self.scored.sizes.references == 0 {
            return Err(Error::invalid_option(
                "the trace has no gets to score; to count every request, give --ops all",
            ));
        }
        let rate = self.rate();
        let mut tracker = self.tracker.unwrap_or_else(|| {
            let mut tracker = Tracker::new(self.sampler, rate, None);
            tracker.lru = (self.wanted.one_pass)
                .then(|| OnePass::new(self.options.unit, self.sampler, true, self.detail.actions));
            self.sample.iter().for_each(|sample| tracker.add(sample.kept()));
            tracker
        });
        tracker.catch_up();
        let keeps_no_key = tracker.keys() == 0;
        let Tracker { rate, census, warmed_objects, lru, stored, .. } = tracker;
        let sampled = || {
            self.sample.as_ref().filter(|_| self.wanted.workload).map(|sample| Workload::sampled(sample, self.detail))
        };
        let workload: Option<Workload> = stored.map(|stored| Workload::exact(stored.finish())).or_else(sampled);
        if keeps_no_key || workload.as_ref().is_some_and(Workload::is_empty) {
            return Err(Error::new(
                ErrorKind::Empty,
                "the sample holds none of this trace's keys; give a higher sample rate",
            ));
        }
        let mut lru = lru.filter(OnePass::is_exact);
        lru.iter_mut().for_each(OnePass::finish);
        Ok(Passed {
            scored: self.scored,
            references: self.references,
            rate,
            census,
            warmed_objects,
            slices: self.playback.into_slices(),
            lru,
            workload,
        })
    }
}

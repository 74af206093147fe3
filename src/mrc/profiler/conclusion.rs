//! Turns what a collector has gathered into a profile.

use std::sync::Arc;

use super::collector::{Collector, Scored};
use super::key_tracker::KeyTracker;
use super::needs::Holding;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::remedy::Remedy;
use crate::base::units::{SizeUnit, counted};
use crate::cache::CapacityUnit;
use crate::mrc::estimate::{RequestsAndBytes, TraceTotals};
use crate::mrc::evaluate::{LruCounter, LruCurve};
use crate::mrc::options::{MrcOptions, Sampling};
use crate::mrc::profile::{Profile, sample_caveat};
use crate::mrc::recorded::InMemoryTrace;
use crate::mrc::sweep::{Extent, SimulatedSizes};
use crate::trace::{
    Census, DenseTrace, DenseTraceBuilder, Expiry, Operations, Ops, Rate, ReadReport, Sampler, Summary, Tally,
    Unlimited,
};

const NOTABLE_SHARE_WITHOUT_SIZE: f64 = 0.01;

/// The references that are held for replays: all, or a sample with its parts.
struct Held {
    references: DenseTrace,
    parts: Vec<DenseTrace>,
    rate: Rate,
}

impl Collector {
    /// `reading` and `tally` are the source's account of all that was pushed.
    pub(in crate::mrc) fn finish(mut self, mut reading: ReadReport, tally: &Tally) -> Result<Profile> {
        let unit = self.options.size_unit(&reading)?;
        if self.references <= self.needs.warm_up {
            return Err(nothing_after_warm_up(self.references));
        }
        if self.scored.gets.references == 0 {
            let cause = "the trace has no gets to score; to count every request, ";
            return Err(Error::missing_data(cause).with_remedy(Remedy::CountEveryRequest));
        }
        let tracker = self.take_tracker();
        let keeps_no_key = tracker.keys() == 0;
        let (rate, warmed_objects) = (tracker.rate, tracker.warmed_objects);
        let (census, lru, stored) = tracker.into_parts();
        let held = self.take_held(stored, rate);
        if keeps_no_key || held.as_ref().is_some_and(|held| held.references.is_empty()) {
            let cause = "the sample holds none of this trace's keys; choose a higher sample rate, or ";
            return Err(Error::new(ErrorKind::Empty, cause).with_remedy(Remedy::SampleAutomatically));
        }
        // A limit on keys lowers the rate as it goes, and the curve must be of the sample that replays see.
        let has_drifted = matches!(self.options.sampling, Sampling::Keys(_));
        let lru = lru.filter(|lru| held.is_none() || (lru.is_exact() && !has_drifted)).map(|lru| lru.finish(rate));

        let Self { options, needs, playback, references, scored, .. } = self;
        reading.warnings.extend(unsized_objects_warning(&census, unit));
        let has_sizes = reading.contents.sizes;
        let mut summary = Summary::new(tally, census, rate.share(), has_sizes);
        summary.requests = scored.gets.references;
        summary.operations = (held.as_ref().filter(|_| reading.ops == Ops::Gets))
            .map(|held| Operations::new(tally, Unlimited::of(&held.references), held.rate.share(), has_sizes));
        let first_used_later = summary.objects.saturating_sub(warmed_objects.round() as u64);
        summary.warm_up = (needs.warm_up > 0).then_some((needs.warm_up, first_used_later));
        let seconds = options.request_rate.map(|rate| references as f64 / rate).or(summary.seconds);
        if reading.ops == Ops::Gets && seconds.is_none() {
            reading.warnings.extend(check_expiry_without_times(options.expiry, tally)?);
        }

        let sizes_differ = scored.gets.smallest != scored.gets.largest;
        let totals = TraceTotals { traffic: scored.gets.into(), unit, sizes_differ };
        let extent = extent_of(&summary, &options);
        let scored_share = 1.0 - needs.warm_up as f64 / references as f64;
        let trace = held.map(|Held { references, parts, rate }| InMemoryTrace {
            references: Arc::new(references),
            parts: parts.into(),
            rate,
            totals,
            sets: scored.sets,
            scored_seconds: seconds.filter(|&seconds| seconds > 0.0).map(|seconds| seconds * scored_share),
            requests_each: 1.0,
            footprint: extent.footprint,
            mean_object_bytes: summary.mean_object_bytes(),
            options: options.clone(),
            has_times: seconds.is_some(),
            warnings: reading.warnings.iter().cloned().chain(sample_caveat(rate.share())).collect(),
            memo: Arc::default(),
        });
        let is_worth_another_try = needs.lru_curve && (has_drifted || options.unit == CapacityUnit::Bytes);
        let lru = lru.or_else(|| LruCurve::of_trace(trace.as_ref().filter(|_| is_worth_another_try)?));
        let (slices, span) = playback.into_slices();
        Ok(Profile {
            reading,
            summary,
            options,
            totals,
            group_totals: group_totals(&scored),
            extent,
            lru: lru.map(Arc::new),
            trace,
            has_server_details: needs.server_details,
            slices,
            span,
            simulated: SimulatedSizes::default(),
        })
    }

    /// If there were too many keys to follow, this follows those of the sample now.
    fn take_tracker(&mut self) -> KeyTracker {
        let rate = self.rate();
        self.tracker.take().unwrap_or_else(|| {
            let mut tracker = KeyTracker::new(self.sampler, rate, None);
            if self.needs.lru_curve {
                tracker.lru = Some(LruCounter::new(self.options.unit, self.sampler, true, self.detail.actions));
            }
            if let Some(sample) = &self.sample {
                tracker.add(sample.kept());
            }
            tracker
        })
    }

    fn take_held(&mut self, stored: Option<DenseTraceBuilder>, tracked: Rate) -> Option<Held> {
        let sample = self.sample.take().filter(|_| self.needs.references != Holding::No);
        if let Some(stored) = stored {
            return Some(Held { references: stored.finish(), parts: Vec::new(), rate: Rate::EXACT });
        }
        let mut sample = sample?;
        sample.lower_to(tracked);
        let part_count = if self.needs.band && sample.rate < Rate::EXACT { Sampler::PARTS } else { 0 };
        let parts = (0..part_count).map(|part| sample.dense_trace(Some(part), self.detail)).collect();
        Some(Held { references: sample.dense_trace(None, self.detail), parts, rate: sample.rate })
    }
}

pub(in crate::mrc) fn nothing_after_warm_up(references: u64) -> Error {
    let length = counted(references as usize, "reference");
    Error::missing_data(format!("the warm-up leaves nothing to score: the trace has {length}"))
}

fn unsized_objects_warning(census: &Census, unit: SizeUnit) -> Option<String> {
    let share = if unit == SizeUnit::Bytes { census.share_without_size() } else { 0.0 };
    (share >= NOTABLE_SHARE_WITHOUT_SIZE).then(|| {
        format!(
            "the trace never gives the size of {:.0}% of its objects, so they count as small; \
             a cache that holds them needs more bytes",
            share * 100.0
        )
    })
}

/// The user's own TTL is refused, since it would do nothing. The trace's TTLs only give a warning.
fn check_expiry_without_times(expiry: Expiry, tally: &Tally) -> Result<Option<String>> {
    match expiry {
        Expiry::After(_) => {
            Err(Error::ambiguous("a TTL needs times, and the trace has none; ").with_remedy(Remedy::GiveRequestRate))
        }
        Expiry::Trace if tally.with_ttl > 0 => {
            let ttls = counted(tally.with_ttl as usize, "TTL");
            Ok(Some(Remedy::GiveRequestRate.after(&format!("the trace has {ttls} but no times, so nothing expires; "))))
        }
        Expiry::Trace | Expiry::Never => Ok(None),
    }
}

fn extent_of(summary: &Summary, options: &MrcOptions) -> Extent {
    let operations = summary.operations;
    match (options.unit, summary.unique_bytes) {
        (CapacityUnit::Bytes, Some(bytes)) => Extent::new(bytes, operations.and_then(|found| found.peak_bytes)),
        _ => Extent::new(summary.objects, operations.map(|found| found.peak_objects)),
    }
}

/// The default group has whatever the others do not.
fn group_totals(scored: &Scored) -> Vec<RequestsAndBytes> {
    let named = || scored.by_group.iter().skip(1).map(|&count| RequestsAndBytes::from(count));
    let rest = named().fold(RequestsAndBytes::from(scored.gets), |rest, group| rest - group);
    std::iter::once(rest).chain(named()).collect()
}

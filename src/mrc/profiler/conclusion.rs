//! Turns what a collector has gathered into a profile.

use std::num::NonZeroU64;
use std::sync::Arc;

use super::collector::{Collector, Scored};
use super::key_tracker::KeyTracker;
use super::needs::Holding;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::remedy::Remedy;
use crate::base::units::{SizeUnit, counted};
use crate::cache::CapacityUnit;
use crate::mrc::estimate::{PromptTotals, RequestsAndBytes, TraceTotals};
use crate::mrc::evaluate::{LruCounter, LruCurve, Recording, Today};
use crate::mrc::options::{MrcOptions, Sampling, Start};
use crate::mrc::profile::{Profile, sample_caveat};
use crate::mrc::recorded::InMemoryTrace;
use crate::mrc::sweep::{Extent, SimulatedSizes};
use crate::trace::{
    Census, DenseTrace, Expiry, Format, LONGEST_TIMED_SECONDS, Operations, Ops, Period, PrefixOrder, Rate, ReadReport,
    Sampler, ServerFacts, SizeCount, Summary, Tally, Unlimited,
};

/// Requests or objects that lack something get a warning from this share on.
const NOTABLE_SHARE: f64 = 0.01;

/// The references that are held for replays: all, or a sample with its parts.
struct Held {
    references: DenseTrace,
    parts: Vec<DenseTrace>,
    rate: Rate,
}

impl Held {
    /// Only now is the size known of an object that was asked for before the trace gave one. Returns whether that matters.
    fn bypass_above(&mut self, limit: u64) -> bool {
        self.parts.iter_mut().for_each(|part| _ = part.bypass(|_, size| size > limit));
        self.references.bypass(|_, size| size > limit)
    }
}

impl Collector {
    /// `reading` and `tally` are the source's account of all that was pushed.
    pub(in crate::mrc) fn finish(mut self, mut reading: ReadReport, tally: &Tally) -> Result<Profile> {
        let prefix_cache = self.prefix_cache.take().map(|inner| inner.finish(reading.clone(), tally)).transpose()?;
        let is_prefix_cache: bool = self.prefix_order.is_some();
        if let Some(rest) = self.prefix_order.as_mut().map(PrefixOrder::rest) {
            self.follow(&rest, None)?;
        }
        let unit = self.options.size_unit(&reading)?;
        let of_tokens = (reading.prompts).filter(|prompts| {
            unit != SizeUnit::Bytes && (self.needs.counts_tokens || prompts.bytes_per_token.is_some())
        });
        let unit: SizeUnit = of_tokens.and_then(|prompts| prompts.unit(reading.block_size)).unwrap_or(unit);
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
        let (mut census, lru, stored) = tracker.into_parts(&self.playback.item_facts, self.detail.keys);
        if is_prefix_cache {
            // Each block is looked up, and then stored.
            census.references.iter_mut().for_each(|count| *count = count.div_ceil(2));
        }
        let mut held = self.take_held(stored, rate);
        let has_more_bypassed: bool =
            held.as_mut().zip(reading.max_object_size).is_some_and(|(held, limit)| held.bypass_above(limit.get()));
        if keeps_no_key || held.as_ref().is_some_and(|held| held.references.is_empty()) {
            let cause = "the sample holds none of this trace's keys; choose a higher sample rate, or ";
            return Err(Error::new(ErrorKind::Empty, cause).with_remedy(Remedy::SampleAutomatically));
        }
        // A limit on keys lowers the rate as it goes, and the curve must be of the sample that replays see.
        let has_drifted = matches!(self.options.sampling, Sampling::Keys(_));
        let has_lifetimes = held.as_ref().is_some_and(|held| held.references.has_lifetimes());
        let lru = lru
            .filter(|lru| held.is_none() || (lru.is_exact() && !has_drifted && !has_lifetimes && !has_more_bypassed))
            .map(|lru| lru.finish(rate));

        let Self { mut options, needs, playback, references, scored, .. } = self;
        let has_snapshot: bool = reading.server.as_ref().is_some_and(|server| server.fit.is_some());
        let unsized_share = census.references_without_size() as f64 / rate.share() / scored.gets.references as f64;
        if !has_snapshot {
            reading.warnings.extend(match reading.is_of_redis() {
                true => unwritten_keys_warning(unsized_share, tally),
                false => unsized_objects_warning(&census, unit),
            });
        }
        let has_sizes = reading.contents.sizes;
        let mut summary = Summary::new(tally, census, rate.share(), has_sizes);
        summary.requests = scored.gets.references;
        let unlimited = (held.as_ref().filter(|_| reading.has_actions()))
            .map(|held| (Unlimited::of(&held.references), held.rate.share()));
        summary.operations = unlimited
            .filter(|_| reading.ops == Ops::Gets)
            .map(|(unlimited, share)| Operations::new(tally, unlimited, share, has_sizes));
        if let Some(peak) = summary.operations.filter(|_| reading.is_of_redis()).and_then(|found| found.peak_bytes) {
            // Objects count at their first size, which a hash that is written field by field soon outgrows.
            summary.unique_bytes = summary.unique_bytes.max(Some(peak));
        }
        let first_used_later = summary.objects.saturating_sub(warmed_objects.round() as u64);
        summary.warm_up = (needs.warm_up > 0).then_some((needs.warm_up, first_used_later));
        let seconds = options.request_rate.map(|rate| references as f64 / rate).or(summary.seconds);
        if reading.ops == Ops::Gets && seconds.is_none() {
            reading.warnings.extend(check_expiry_without_times(options.expiry, tally)?);
        }

        let has_own_clock: bool = options.request_rate.is_none() && summary.seconds > Some(0.0);
        let expires: bool = reading.ops == Ops::Gets
            && options.expiry != Expiry::Never
            && (tally.with_ttl > 0 || options.expiry != Expiry::Trace);
        if has_own_clock && (expires || matches!(reading.period, Some(Period::Seconds { .. }))) {
            reading.warnings.extend(reading.guessed_unit_warning());
        }
        let is_timed: bool = seconds.is_some_and(|seconds| seconds <= LONGEST_TIMED_SECONDS);
        if has_lifetimes && !is_timed {
            let cause =
                "the trace lasts over 13 years, which is the limit for lifetimes; if its times count something else, ";
            return Err(Error::too_large(cause).with_remedy(Remedy::ChooseTimeUnit));
        }

        let mut totals = totals_of(scored.gets, held.as_ref().and_then(|held| held.references.resized_gets()), unit);
        let in_blocks: RequestsAndBytes = totals.traffic;
        if is_prefix_cache {
            totals.traffic.bytes += scored.prompts.loose_tokens;
            let counts_tokens: bool = reading.prompts.is_some_and(|prompts| prompts.block_tokens.is_some());
            (totals.prompts, totals.sizes_differ) = (Some(PromptTotals { counts_tokens, ..scored.prompts }), true);
        }
        let by_statuses = recorded_ratios(&scored, totals.traffic).filter(|_| !reading.is_excerpt);
        let counted: Option<f64> = reading.counted_miss_ratio.filter(|_| needs.warm_up == 0);
        let recorded_ratios = counted.map(|ratio| [ratio, by_statuses.map_or(ratio, |both| both[1])]).or(by_statuses);
        summary.recorded_miss_ratio = recorded_ratios.map(|[of_requests, _]| of_requests);
        reading.warnings.extend(by_statuses.and_then(|_| missing_statuses_warning(&scored)));
        if recorded_ratios.is_none() && options.recorded_at.is_some() && options.start == Start::Running {
            return Err(Error::missing_data(no_statuses(&reading)));
        }
        reading.seeding.take_if(|_| options.start == Start::Empty);
        let today: Option<Today> = Today::of(&reading, &options);
        if let Some(today) = today.filter(|_| reading.seeding.is_none() && options.recorded_at.is_none()) {
            // With no snapshot to start from, the server's own count is the best evidence at its size.
            (options.recorded_at, options.recorded_policy) = (NonZeroU64::new(today.size), Some(today.policy));
        }
        reading.warnings.extend(reading.server.as_deref().and_then(unmodelled_policy_warning));
        let extent = extent_of(&summary, &options);
        let scored_share = 1.0 - needs.warm_up as f64 / references as f64;
        let scored_seconds = seconds.filter(|&seconds| seconds > 0.0).map(|seconds| seconds * scored_share);
        let recording = Recording {
            traffic: in_blocks,
            objects: summary.objects,
            seconds: scored_seconds,
            certain_miss_ratio: unlimited
                .map_or(0.0, |(found, share)| found.certain_misses as f64 / share / totals.traffic.requests),
            turns_over: summary.turns_over(),
            seeding: reading.seeding,
            today,
        };
        let typical_ttl = match options.expiry {
            Expiry::Trace => tally.typical_ttl().filter(|_| reading.ops == Ops::Gets),
            Expiry::Never => None,
            Expiry::After(ttl) => Some(ttl.as_secs_f64()),
        };
        let trace = held.map(|Held { references, parts, rate }| InMemoryTrace {
            references: Arc::new(references),
            parts: parts.into(),
            rate,
            totals,
            sets: scored.sets,
            scored_seconds,
            requests_each: 1.0,
            footprint: extent.footprint,
            mean_object_bytes: summary.mean_object_bytes(),
            options: options.clone(),
            server: reading.server.clone(),
            has_times: is_timed,
            warnings: reading.warnings.iter().cloned().chain(sample_caveat(rate.share())).collect(),
            memo: Arc::default(),
            prefix_cache: prefix_cache.as_ref().and_then(|inner| inner.trace.clone()).map(Box::new),
        });
        let is_worth_another_try =
            needs.lru_curve && (has_drifted || has_more_bypassed || options.unit == CapacityUnit::Bytes);
        let lru = lru.or_else(|| LruCurve::of_trace(trace.as_ref().filter(|_| is_worth_another_try)?));
        let (slices, span) = playback.into_slices();
        Ok(Profile {
            reading,
            summary,
            options,
            totals,
            group_totals: group_totals(&scored),
            numbering: tally.sorted.numbering.clone().unwrap_or_default(),
            extent,
            lru: lru.map(Arc::new),
            trace,
            has_server_details: needs.server_details,
            slices,
            span,
            simulated: SimulatedSizes::default(),
            recording,
            recorded_ratios,
            typical_ttl,
            limits: Default::default(),
            baselines: Default::default(),
            corrections: Default::default(),
            sweep_sample: Default::default(),
            prefix_cache: prefix_cache.map(Box::new),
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

    fn take_held(&mut self, stored: Option<DenseTrace>, tracked: Rate) -> Option<Held> {
        let sample = self.sample.take().filter(|_| self.needs.references != Holding::No);
        if let Some(stored) = stored {
            return Some(Held { references: stored, parts: Vec::new(), rate: Rate::EXACT });
        }
        let mut sample = sample?;
        sample.lower_to(tracked);
        let facts = &self.playback.item_facts;
        let part_count = if self.needs.band && sample.rate < Rate::EXACT { Sampler::PARTS } else { 0 };
        let parts = (0..part_count).map(|part| sample.dense_trace(Some(part), self.detail, facts)).collect();
        Some(Held { references: sample.dense_trace(None, self.detail, facts), parts, rate: sample.rate })
    }
}

pub(in crate::mrc) fn nothing_after_warm_up(references: u64) -> Error {
    let length = counted(references as usize, "reference");
    Error::missing_data(format!("the warm-up leaves nothing to score: the trace has {length}"))
}

/// `resized` has the gets that are held, if they count for other bytes than the log gave as it went by.
fn totals_of(gets: SizeCount, resized: Option<SizeCount>, unit: SizeUnit) -> TraceTotals {
    let sized = resized.filter(|resized| resized.references > 0).unwrap_or(gets);
    let bytes = sized.bytes as f64 * (gets.references as f64 / sized.references as f64);
    TraceTotals {
        traffic: RequestsAndBytes { requests: gets.references as f64, bytes },
        unit,
        sizes_differ: sized.smallest != sized.largest,
        prompts: None,
    }
}

/// By requests and by bytes. `None` if the log shows no miss, as that of a client which never refills does.
fn recorded_ratios(scored: &Scored, traffic: RequestsAndBytes) -> Option<[f64; 2]> {
    let (hits, misses) = (scored.recorded_hits, scored.recorded_misses);
    // Requests with no status never met the cache, and are taken to be like the others.
    let share_with_status = (hits.references + misses.references) as f64 / traffic.requests;
    let with_status = traffic * RequestsAndBytes { requests: share_with_status, bytes: share_with_status };
    (misses.references > 0).then(|| RequestsAndBytes::from(misses).shares_of(with_status))
}

fn unmodelled_policy_warning(server: &ServerFacts) -> Option<String> {
    (server.own_policy().is_none() && server.limit.is_some())
        .then(|| format!("the server's policy is {}, which has no model; allkeys-lru stands in for it", server.policy))
}

fn missing_statuses_warning(scored: &Scored) -> Option<String> {
    let with_status = scored.recorded_hits.references + scored.recorded_misses.references;
    let share = 1.0 - with_status as f64 / scored.gets.references as f64;
    (share >= NOTABLE_SHARE).then(|| {
        format!(
            "{:.0}% of the requests have no known cache status, such as HIT or MISS; the recorded miss ratio is that of the others",
            share * 100.0
        )
    })
}

fn no_statuses(reading: &ReadReport) -> &'static str {
    match (reading.format, reading.ops) {
        (Some(Format::Redis), Ops::Gets) => {
            "no get in this log is refilled, so it does not show what its server missed"
        }
        (Some(Format::Redis), _) => "a Redis log shows what its server missed only where gets are scored",
        _ => "the log shows no miss, so there is no miss ratio to go by",
    }
}

/// `share` is that of the gets which are for such keys.
fn unwritten_keys_warning(share: f64, tally: &Tally) -> Option<String> {
    let sizes = if tally.writes > 0 {
        "they get the sizes of written keys like them"
    } else {
        "they count at their names' length"
    };
    (share >= NOTABLE_SHARE).then(|| {
        format!(
            "{:.0}% of the gets are for keys that the log never writes, so {sizes}. MONITOR shows no replies: a key that does \
             not exist cannot be told from one stored before the recording, and counts as stored",
            share.min(1.0) * 100.0
        )
    })
}

fn unsized_objects_warning(census: &Census, unit: SizeUnit) -> Option<String> {
    let share = if unit == SizeUnit::Bytes { census.share_without_size() } else { 0.0 };
    (share >= NOTABLE_SHARE).then(|| {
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

pub(in crate::mrc) fn extent_of(summary: &Summary, options: &MrcOptions) -> Extent {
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

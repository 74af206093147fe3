//! Gathers what a profile needs while a trace's references stream by: counts, LRU's stack, and the references or a
//! sample of them.

use super::budget::{
    AFFORDABLE_KEYS, AutoBudget, FEW_REFERENCES, FEW_SAMPLED_REFERENCES, check_sample, next_rate_below,
};
use super::key_tracker::{Join, KeyTracker};
use super::needs::{Holding, Needs};
use crate::base::error::{Error, Result};
use crate::base::remedy::Remedy;
use crate::mrc::estimate::PromptTotals;
use crate::mrc::evaluate::LruCounter;
use crate::mrc::options::{MrcOptions, Sampling};
use crate::trace::{
    Action, Batch, CacheStatus, DenseTraceBuilder, Detail, Expiry, KeyFilter, Ops, Playback, PlaybackSetup,
    PrefixOrder, Rate, ReadReport, Reference, SNAPSHOT_SAMPLER_SEED, Sample, Sampler, SizeCount,
};

/// Ids and positions are 32 bits.
const MAX_KEYS: usize = 2_000_000_000;
const MAX_STORED_REFERENCES: u64 = 4_000_000_000;
const THINNING_STEP: f64 = 0.9;

/// What is scored of a trace. These counts are exact, even where all else is sampled.
#[derive(Clone, Default)]
pub(super) struct Scored {
    pub(super) gets: SizeCount,
    /// The same for each group, by its number. Those of the default group are not counted here.
    pub(super) by_group: Vec<SizeCount>,
    /// Those after the warm-up, where only gets are scored.
    pub(super) sets: u64,
    /// The gets that the log shows to have hit, and to have missed, in the cache that served it.
    pub(super) recorded_hits: SizeCount,
    pub(super) recorded_misses: SizeCount,
    pub(super) prompts: PromptTotals,
}

/// The profiler's engine, for batches of references from any source.
#[derive(Clone)]
pub(in crate::mrc) struct Collector {
    pub(super) options: MrcOptions,
    pub(super) needs: Needs,
    pub(super) detail: Detail,
    pub(super) sampler: Sampler,
    pub(super) playback: Playback,
    /// `None` once `auto` has found too many keys to follow them all.
    pub(super) tracker: Option<KeyTracker>,
    /// Under `auto`, it is what is used if the trace proves too large to be exact.
    pub(super) sample: Option<Sample>,
    /// `None` unless sampling is `auto`.
    auto: Option<AutoBudget>,
    has_statuses: bool,
    /// Scored or not.
    pub(super) references: u64,
    pub(super) scored: Scored,
    /// For a trace of prompts, the same as a prefix cache meets it.
    pub(super) prefix_cache: Option<Box<Self>>,
    /// `None` unless this is that collector.
    pub(super) prefix_order: Option<PrefixOrder>,
}

impl Collector {
    pub(in crate::mrc) fn new(reading: &ReadReport, options: &MrcOptions, needs: Needs) -> Result<Self> {
        options.check(reading)?;
        let has_prefix_cache: bool = needs.prefix_cache && reading.prompts.is_some();
        let needs_no_more: bool = !needs.lru_curve && needs.references == Holding::No;
        // Under a limit on keys, only the references that it ends with give the numbers of a replay.
        if has_prefix_cache && needs_no_more && !matches!(options.sampling, Sampling::Keys(_)) {
            let needs = Needs { references: Holding::No, ..needs.of_prefix_cache() };
            return Ok(Self::of(reading, options, needs, Some(PrefixOrder::default())));
        }
        let prefix_cache = has_prefix_cache
            .then(|| Box::new(Self::of(reading, options, needs.of_prefix_cache(), Some(PrefixOrder::default()))));
        Ok(Self { prefix_cache, ..Self::of(reading, options, needs, None) })
    }

    fn of(reading: &ReadReport, options: &MrcOptions, needs: Needs, prefix_order: Option<PrefixOrder>) -> Self {
        let (rate, max_keys) = match options.sampling {
            Sampling::Auto => (Rate::EXACT, None),
            Sampling::Rate(share) => (Rate::new(share), None),
            Sampling::Keys(keys) => (Rate::EXACT, Some(keys.get())),
        };
        // Only the keys of a sample that was drawn before can be simulated, or some of those.
        let rate: Rate = reading.key_share.map_or(rate, |share| rate.min(Rate::new(share)));
        let is_sampled = rate < Rate::EXACT || max_keys.is_some();
        let holds_references = needs.references != Holding::No;
        let auto = (options.sampling == Sampling::Auto)
            .then(|| AutoBudget::new(holds_references.then(|| options.sizes.count())));
        let is_prefix_cache: bool = prefix_order.is_some();
        let detail = Detail {
            actions: reading.has_actions() || is_prefix_cache,
            key_facts: needs.server_details,
            keys: needs.keys,
        };
        let scores_only_gets: bool = reading.ops == Ops::Gets;
        let has_expiry = scores_only_gets && (options.expiry != Expiry::Trace || reading.contents.ttls);

        let sampler = Sampler::new(reading.key_share.map_or(options.seed, |_| SNAPSHOT_SAMPLER_SEED));
        let mut tracker = KeyTracker::new(sampler, rate, max_keys);
        tracker.lru = needs.lru_curve.then(|| LruCounter::new(options.unit, sampler, is_sampled, detail.actions));
        tracker.stored = (holds_references && !is_sampled).then(|| DenseTraceBuilder::new(detail));
        // While every reference is stored, a sample can be drawn from those if it comes to that.
        let sample_rate = match auto {
            Some(auto) if !is_sampled => (!holds_references).then(|| auto.first_rate()),
            Some(_) => Some(rate),
            None => (holds_references && is_sampled).then_some(rate),
        };
        let playback = Playback::new(PlaybackSetup {
            scores_only_gets,
            expiry: if has_expiry { options.expiry } else { Expiry::Never },
            request_rate: options.request_rate,
            keeps_time: needs.server_details,
            warm_up: needs.warm_up,
            slicing: needs.slicing,
            sampler,
            sets_are_fills: is_prefix_cache,
        });
        Self {
            options: options.clone(),
            needs,
            detail,
            sampler,
            playback,
            tracker: Some(tracker),
            sample: sample_rate.map(|rate| Sample::new(sampler, rate)),
            auto,
            has_statuses: reading.contents.statuses,
            references: 0,
            scored: Scored::default(),
            prefix_cache: None,
            prefix_order,
        }
    }

    /// Lets it do two things at once, on threads that the caller provides.
    pub(in crate::mrc) fn lend_threads(&mut self, join: Join) {
        if let Some(tracker) = &mut self.tracker {
            tracker.join = Some(join);
        }
    }

    /// The highest at which anything is still kept.
    pub(super) fn rate(&self) -> Rate {
        let sampled = self.sample.as_ref().map(|sample| sample.rate);
        self.tracker.as_ref().map(|tracker| tracker.rate).or(sampled).unwrap_or(Rate::EXACT)
    }

    /// What the reader may leave out, before the first batch.
    pub(in crate::mrc) fn key_filter(&self) -> Option<KeyFilter> {
        let is_fixed = matches!(self.options.sampling, Sampling::Rate(share) if share < 1.0);
        (is_fixed && self.playback.is_idle()).then(|| KeyFilter { sampler: self.sampler, rate: self.rate() })
    }

    /// `share_read` is how much of the trace has come, if that is known. It lets a hopeless sample be refused early.
    pub(in crate::mrc) fn push(&mut self, batch: &Batch, share_read: Option<f32>) -> Result<()> {
        if let Some(prefix_cache) = &mut self.prefix_cache {
            prefix_cache.push(batch, share_read)?;
        }
        let Some(order) = &mut self.prefix_order else {
            self.count_scored(batch);
            return self.follow(batch, share_read);
        };
        let ordered: Batch = order.of(batch);
        self.count_prompts(batch);
        self.follow(&ordered, share_read)
    }

    pub(super) fn follow(&mut self, batch: &Batch, share_read: Option<f32>) -> Result<()> {
        let rate = self.rate();
        let events = self.playback.play(batch, rate);
        if let Some(tracker) = &mut self.tracker {
            tracker.add(events);
            if self.needs.references == Holding::Yes {
                // Replays will take its place, so there is no use in going on with it.
                tracker.lru.take_if(|lru| !lru.is_exact());
            }
        }
        if let Some(sample) = &mut self.sample {
            // A limit on keys lowers the rate a little with most batches, and thinning the sample takes a pass over it.
            let tracked = self.tracker.as_ref().map_or(Rate::EXACT, |tracker| tracker.rate);
            if tracked.share() < THINNING_STEP * sample.rate.share() {
                sample.lower_to(tracked);
            }
            sample.add(events);
        }
        match self.auto {
            Some(auto) => self.keep_to_budget(auto),
            None => self.check_limits(share_read)?,
        }
        Ok(())
    }

    /// Under `auto`, gives up exactness and then lowers the rate, as far as the budget demands.
    fn keep_to_budget(&mut self, auto: AutoBudget) {
        if let Some(tracker) = &mut self.tracker {
            let has_too_many_keys = tracker.keys() > AFFORDABLE_KEYS;
            if tracker.stored.is_some() && (has_too_many_keys || tracker.stored_references() > auto.max_stored()) {
                self.sample = tracker.take_stored_as_sample(auto.first_rate());
            }
            if has_too_many_keys {
                self.tracker = None;
            }
        }
        let Some(sample) = &mut self.sample else { return };
        let room = auto.sample_room(self.tracker.as_ref().map_or(AFFORDABLE_KEYS, KeyTracker::keys));
        while sample.references() > room
            && let Some(lower) = next_rate_below(sample.rate)
        {
            sample.lower_to(lower);
        }
    }

    /// The user's own rate is never lowered. What does not fit is dropped if it can be spared, and otherwise refused.
    fn check_limits(&mut self, share_read: Option<f32>) -> Result<()> {
        let can_spare = self.needs.references == Holding::WhileFew;
        if let Some(tracker) = &mut self.tracker {
            if can_spare && tracker.stored_references() > FEW_REFERENCES {
                tracker.stored = None;
            }
            if tracker.stored_references() > MAX_STORED_REFERENCES || tracker.keys() > MAX_KEYS {
                let cause = "the trace is too large to compute at this sample rate; choose a lower one, or ";
                return Err(Error::too_large(cause).with_remedy(Remedy::SampleAutomatically));
            }
        }
        self.sample.take_if(|sample| can_spare && sample.references() > FEW_SAMPLED_REFERENCES);
        // A limit on keys lowers the rate as it goes, so the start says little of the end.
        let is_fixed = matches!(self.options.sampling, Sampling::Rate(_));
        check_sample(self.sample.as_ref().map_or(0, Sample::references), share_read.filter(|_| is_fixed))
    }

    /// Its bytes are tokens.
    fn count_prompts(&mut self, batch: &Batch) {
        let Scored { gets, by_group, prompts, .. } = &mut self.scored;
        for (index, block) in
            batch.blocks.iter().enumerate().skip(self.needs.warm_up.saturating_sub(self.references) as usize)
        {
            let tokens: u64 = block.tokens.into();
            let count = SizeCount { references: 1, bytes: tokens.into(), smallest: tokens, largest: tokens };
            let group = usize::from(batch.groups.get(index).0);
            by_group.resize(by_group.len().max(group + 1), SizeCount::default());
            by_group[group].add(count);
            gets.add(count);
            prompts.count += f64::from(block.is_first);
        }
        let is_scored = |before: usize| self.needs.warm_up == 0 || self.references + before as u64 > self.needs.warm_up;
        let loose = batch.loose_tokens.iter().filter(|&&(before, _)| is_scored(before));
        prompts.loose_tokens += loose.map(|&(_, tokens)| tokens as f64).sum::<f64>();
        self.references += batch.blocks.len() as u64;
    }

    fn count_scored(&mut self, batch: &Batch) {
        let requests = (batch.references.len() - batch.seeds) as u64;
        let warm_up = batch.seeds + self.needs.warm_up.saturating_sub(self.references).min(requests) as usize;
        self.references += requests + batch.left_out.references;
        let Scored { gets, by_group, sets, recorded_hits, recorded_misses, .. } = &mut self.scored;
        gets.add(batch.left_out);
        let later = &batch.references[warm_up..];
        let is_scored = |reference: &&Reference| !self.detail.actions || reference.action().is_scored();
        if self.detail.actions {
            gets.add(SizeCount::of(later.iter().filter(is_scored)));
            *sets += later.iter().filter(|reference| reference.action() == Action::Set).count() as u64;
        } else {
            gets.add(SizeCount::of(later.iter()));
        }
        if self.has_statuses {
            let with = |status: CacheStatus| later.iter().filter(move |reference| reference.status() == Some(status));
            recorded_hits.add(SizeCount::of(with(CacheStatus::Hit)));
            recorded_misses.add(SizeCount::of(with(CacheStatus::Miss)));
        }
        let of_batch =
            batch.groups.named().filter(|&(index, _)| index >= warm_up).map(|(index, group)| {
                (group, SizeCount::of(std::iter::once(&batch.references[index]).filter(is_scored)))
            });
        for (group, count) in of_batch.chain(batch.left_out_of_groups.iter().copied()) {
            let number = usize::from(group.0);
            if number >= by_group.len() {
                by_group.resize(number + 1, SizeCount::default());
            }
            by_group[number].add(count);
        }
    }
}

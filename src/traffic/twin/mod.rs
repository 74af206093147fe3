//! A trace beside its synthetic twin, and how far apart they are under each policy.

mod check;
mod history;
mod ranking;
#[cfg(test)]
mod reference_tests;
mod tragen;

use rayon::prelude::*;

use self::check::HitRates;
pub(crate) use self::check::{AtSize, Comparison, TwinCheck};
pub(crate) use self::history::HistoryTwin;
pub(crate) use self::ranking::Ranking;
use crate::base::error::{Error, Result};
use crate::base::named::named_enum;
use crate::base::progress::Progress;
use crate::base::remedy::Remedy;
use crate::base::units::SizeUnit;
use crate::mrc::{CapacityUnit, Evaluator, InMemoryTrace, Policy, RequestsAndBytes, Weighting};

named_enum! {
    /// How a twin is made.
    #[derive(Default)]
    pub(crate) enum TwinMethod {
        #[default]
        Tragen = "tragen", "TRAGEN", "Draws every stack distance on its own. It keeps LRU's curve, and no other";
        History = "history", "History", "Gives every object a history, so that the twin suits any policy";
    }
}

impl TwinMethod {
    /// Those that it is checked under, unless the user names others.
    pub(crate) fn policies(self) -> &'static [Policy] {
        use Policy::{Arc, Clock, Fifo, Lfu, Lirs, Lru, Markers, Plru, Random, S3Fifo, S4lru, Sieve, Slru, WTinyLfu};
        match self {
            Self::Tragen => &[Lru, Fifo, Random, Slru, S4lru, Markers, Clock, Plru, Arc],
            Self::History => &[Lru, Fifo, Clock, Arc, S3Fifo, Sieve, S4lru, Lfu, Lirs, WTinyLfu],
        }
    }
}

/// A trace and its twin, both in memory.
pub(crate) struct TwinPair {
    original: InMemoryTrace,
    twin: InMemoryTrace,
    /// TRAGEN needs a second twin for byte hit rates.
    twin_by_bytes: Option<InMemoryTrace>,
    /// The sizes that it is checked at, each with its share of the footprint.
    sizes: Vec<(u64, f64)>,
    /// What is already known of the original, from choosing the model.
    known: Vec<Simulated>,
}

/// What the original misses in one cache.
#[derive(Clone, Copy)]
struct Simulated {
    policy: Policy,
    unit: CapacityUnit,
    size: u64,
    missed: RequestsAndBytes,
}

impl TwinPair {
    /// What its sizes count.
    pub(crate) fn unit(&self) -> SizeUnit {
        match (self.original.options.unit, self.original.mean_object_bytes) {
            (CapacityUnit::Bytes, Some(_)) => SizeUnit::Bytes,
            _ => self.original.unit(),
        }
    }

    pub(crate) fn check(&self, policies: &[Policy], progress: &Progress) -> Result<TwinCheck> {
        let sizes: Vec<u64> = self.sizes.iter().map(|&(size, _)| size).collect();
        progress.begin_stage(Some((policies.len() * sizes.len()) as u64));
        let comparisons = policies.par_iter().map(|&policy| self.compare(policy, &sizes, progress));
        Ok(TwinCheck {
            comparisons: comparisons.collect::<Result<_>>()?,
            shares: self.sizes.iter().map(|&(_, share)| share).collect(),
            unit: self.unit(),
            sample_rate: self.original.share(),
            sizes_differ: self.original.totals.sizes_differ,
        })
    }

    /// The same for one policy at enough sizes to draw its curves. Those of the check are among them.
    pub(crate) fn curves(&self, policy: Policy, progress: &Progress) -> Result<Comparison> {
        const STEPS: i32 = 4;
        let checked: Vec<f64> = self.sizes.iter().map(|&(size, _)| size as f64).collect();
        let corners: Vec<f64> = [&[checked[0] / 2.0], &checked[..], &[checked[checked.len() - 1] * 2.0]].concat();
        let between = corners.windows(2).flat_map(|pair| {
            (1..=STEPS).map(|step| pair[0] * (pair[1] / pair[0]).powf(f64::from(step) / f64::from(STEPS)))
        });
        let mut sizes: Vec<u64> = [corners[0]].into_iter().chain(between).map(|size| size.round() as u64).collect();
        sizes.dedup();
        progress.begin_stage(Some(sizes.len() as u64));
        self.compare(policy, &sizes, progress)
    }

    /// Each size advances `progress` by one.
    fn compare(&self, policy: Policy, sizes: &[u64], progress: &Progress) -> Result<Comparison> {
        policy.check_times(self.original.has_times)?;
        let evaluator = |trace: &InMemoryTrace| Evaluator::new(policy, trace.clone());
        let (original, twin) = (evaluator(&self.original), evaluator(&self.twin));
        let twin_by_bytes: Option<Evaluator> = self.twin_by_bytes.as_ref().map(evaluator);
        let silent = progress.silent();
        let at_size = |&size: &u64| {
            let cache = (policy, self.original.options.unit, size);
            let known = self.known.iter().find(|known| (known.policy, known.unit, known.size) == cache);
            let (missed, sample_error) = match known.filter(|_| self.original.share() == 1.0) {
                Some(known) => (known.missed, 0.0),
                None => original.missed_with_error(size, &silent)?,
            };
            let twin_missed = twin.missed(size, &silent)?;
            let rates = |weighting: Weighting| HitRates {
                trace: 1.0 - missed.share_of(self.original.totals.traffic, weighting),
                twin: 1.0 - twin_missed.share_of(self.twin.totals.traffic, weighting),
            };
            let mut by_bytes: HitRates = rates(Weighting::Bytes);
            if let Some(other) = &twin_by_bytes {
                by_bytes.twin = 1.0 - other.miss_ratio(size, Weighting::Bytes, &silent)?;
            }
            progress.advance(1)?;
            Ok(AtSize { size, by_requests: rates(Weighting::Requests), by_bytes, sample_error })
        };
        Ok(Comparison { policy, sizes: sizes.par_iter().map(at_size).collect::<Result<_>>()? })
    }
}

fn nothing_scored() -> Error {
    let cause = "the sample holds none of the scored requests; choose a higher sample rate, or ";
    Error::missing_data(cause).with_remedy(Remedy::SampleAutomatically)
}

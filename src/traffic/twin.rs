//! The paper's validation: a trace beside synthetic twins made from its own model.

use rayon::prelude::*;

use super::generator::Generator;
use super::model::Model;
use super::{Matched, Measured};
use crate::base::error::{Error, Result};
use crate::base::named::named_enum;
use crate::base::progress::Progress;
use crate::base::remedy::Remedy;
use crate::mrc::{Evaluator, InMemoryTrace, Policy, RequestsAndBytes, Weighting};
use crate::trace::{DenseTrace, Id};

named_enum! {
    /// What a twin is good for under one policy.
    pub(crate) enum Verdict {
        Close = "close", "Close", "Within 2 points at every size: the twin can stand in for the trace";
        Rough = "rough", "Rough", "Within 5 points at every size: good for the curve's shape, not for a figure";
        Misleading = "misleading", "Misleading", "More than 5 points off at some size: use the real trace";
    }
}

/// One hit rate, of a trace and of its twin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HitRates {
    pub(crate) trace: f64,
    pub(crate) twin: f64,
}

impl HitRates {
    fn points_apart(self) -> f64 {
        100.0 * (self.trace - self.twin).abs()
    }
}

/// A trace and its twins in one cache. There is a twin that matches requests, and one that matches bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AtSize {
    /// In bytes, or in objects for a trace with no sizes.
    pub(crate) size: u64,
    by_requests: HitRates,
    by_bytes: HitRates,
}

impl AtSize {
    pub(crate) fn hit_rates(&self, weighting: Weighting) -> HitRates {
        if weighting == Weighting::Bytes { self.by_bytes } else { self.by_requests }
    }
}

/// How far a twin is from its trace over all sizes, in points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    pub(crate) mean: f64,
    pub(crate) largest: f64,
}

/// A trace and its twins under one policy.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Comparison {
    pub(crate) policy: Policy,
    /// At each of [`Validation::SHARES`] of the footprint.
    pub(crate) sizes: Vec<AtSize>,
}

impl Comparison {
    /// The hit rates at the size where the twin is furthest off.
    pub(crate) fn worst(&self, weighting: Weighting) -> HitRates {
        let rates = self.sizes.iter().map(|at| at.hit_rates(weighting));
        rates.max_by(|a, b| a.points_apart().total_cmp(&b.points_apart())).unwrap_or(HitRates { trace: 0.0, twin: 0.0 })
    }

    pub(crate) fn difference(&self, weighting: Weighting) -> Difference {
        let sum: f64 = self.sizes.iter().map(|at| at.hit_rates(weighting).points_apart()).sum();
        Difference { mean: sum / self.sizes.len() as f64, largest: self.worst(weighting).points_apart() }
    }

    /// By the largest difference, in requests or in bytes.
    pub(crate) fn verdict(&self) -> Verdict {
        match self.difference(Weighting::Requests).largest.max(self.difference(Weighting::Bytes).largest) {
            ..=2.0 => Verdict::Close,
            ..=5.0 => Verdict::Rough,
            _ => Verdict::Misleading,
        }
    }
}

/// A trace beside its twins, under nine policies at six sizes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Validation {
    pub(crate) comparisons: Vec<Comparison>,
    pub(crate) sample_rate: f64,
}

impl Validation {
    const POLICIES: [Policy; 9] = [
        Policy::Lru,
        Policy::Fifo,
        Policy::Random,
        Policy::Slru,
        Policy::S4lru,
        Policy::Markers,
        Policy::Clock,
        Policy::Plru,
        Policy::Arc,
    ];
    pub(crate) const SHARES: [f64; 6] = [0.01, 0.02, 0.05, 0.1, 0.25, 0.5];
    pub(crate) const COLUMNS: [&str; 6] =
        ["policy", "size", "request_hit_rate", "twin_request_hit_rate", "byte_hit_rate", "twin_byte_hit_rate"];

    /// The trace is scored as for its curve. The twins are made of gets, and model those that the trace scores.
    pub(crate) fn new(trace: &InMemoryTrace, seed: u64, progress: &Progress) -> Result<Self> {
        progress.begin_stage(Some((Self::POLICIES.len() * Self::SHARES.len()) as u64));
        let mut original = trace.in_bytes();
        original.options.seed = seed;
        let measured = Measured::of_references(&original.references);
        if measured.requests() == 0 {
            let cause = "the sample holds none of the scored requests; choose a higher sample rate, or ";
            return Err(Error::missing_data(cause).with_remedy(Remedy::SampleAutomatically));
        }
        let model = measured.model();
        let by_requests = twin(&original, &measured, &model, Matched::Requests)?;
        let by_bytes = twin(&original, &measured, &model, Matched::Bytes)?;
        let sizes =
            Self::SHARES.map(|share| ((share * measured.footprint() as f64).ceil() / trace.share()).round() as u64);

        let silent = progress.silent();
        let compare = |&policy: &Policy| {
            let [of_trace, by_requests, by_bytes] =
                [&original, &by_requests, &by_bytes].map(|trace| Evaluator::new(policy, trace.clone()));
            let at_size = |&size: &u64| {
                let missed = of_trace.missed(size, &silent)?;
                let rates = |twin: &Evaluator, weighting: Weighting| -> Result<HitRates> {
                    Ok(HitRates {
                        trace: 1.0 - missed.share_of(original.totals.traffic, weighting),
                        twin: 1.0 - twin.miss_ratio(size, weighting, &silent)?,
                    })
                };
                let (by_requests, by_bytes) =
                    (rates(&by_requests, Weighting::Requests)?, rates(&by_bytes, Weighting::Bytes)?);
                progress.advance(1)?;
                Ok(AtSize { size, by_requests, by_bytes })
            };
            Ok(Comparison { policy, sizes: sizes.par_iter().map(at_size).collect::<Result<_>>()? })
        };
        let comparisons = Self::POLICIES.par_iter().map(compare).collect::<Result<_>>()?;
        Ok(Self { comparisons, sample_rate: trace.share() })
    }

    /// In the order of [`Self::COLUMNS`].
    pub(crate) fn rows(&self) -> impl Iterator<Item = (Policy, u64, [f64; 4])> {
        self.comparisons.iter().flat_map(|comparison| {
            comparison.sizes.iter().map(|&AtSize { size, by_requests, by_bytes }| {
                (comparison.policy, size, [by_requests.trace, by_requests.twin, by_bytes.trace, by_bytes.twin])
            })
        })
    }
}

/// A model already holds its trace's cold start, so a twin is twice as long, and is scored only once its cache is warm.
fn twin(original: &InMemoryTrace, measured: &Measured, model: &Model, matched: Matched) -> Result<InMemoryTrace> {
    let length = measured.requests();
    let reuse = model.descriptor(matched).reuse();
    let generator = Generator::new(&reuse, &model.sizes, |bytes| bytes as u64, 2 * length, original.options.seed)?;
    let references: DenseTrace = generator.map(|object| ((object.id - 1) as Id, object.size)).collect();
    let scored = length as usize..references.ids().len();
    let bytes: f64 = scored.map(|position| references.size(position) as f64).sum();

    let mut twin = original.with_references(references.with_warm_up(length as usize));
    // It has as many requests as the references that it models, but other bytes, so its total is scaled to match.
    let RequestsAndBytes { requests, bytes: all_bytes } = original.totals.traffic;
    twin.totals.traffic = RequestsAndBytes { requests, bytes: all_bytes * bytes / measured.bytes() };
    Ok(twin)
}

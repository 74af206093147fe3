//! The paper's validation: a trace beside synthetic twins made from its own model.

use rayon::prelude::*;

use super::generator::Generator;
use super::{Matched, Measured};
use crate::base::error::Result;
use crate::base::named::named_enum;
use crate::base::progress::{Cancelled, Progress};
use crate::cache::{MissMarks, SimulationSetup};
use crate::mrc::{CapacityUnit, InMemoryTrace, Policy};
use crate::trace::{DenseTrace, Id};

named_enum! {
    /// What a twin is good for under one policy.
    pub(crate) enum Verdict {
        Close = "close", "Close", "Within 2 points at every size: the twin can stand in for the trace";
        Rough = "rough", "Rough", "Within 5 points at every size: good for the curve's shape, not for a figure";
        Misleading = "misleading", "Misleading", "More than 5 points off at some size: use the real trace";
    }
}

/// Hit rates of the trace, then of its twin.
pub(crate) type Pair = [f64; 2];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Validation {
    /// Each of [`Self::SHARES`] of the footprint, in bytes, or in objects for a trace with no sizes.
    pub(crate) sizes: Vec<u64>,
    /// For each of [`Self::POLICIES`] and each size: by requests, then by bytes.
    pub(crate) hit_rates: Vec<Vec<[Pair; 2]>>,
    pub(crate) sample_rate: f64,
}

impl Validation {
    pub(crate) const POLICIES: [Policy; 9] = [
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

    /// A model already holds its trace's cold start, so a twin is scored only once its cache is warm.
    pub(crate) fn new(trace: &InMemoryTrace, seed: u64, progress: &Progress) -> Result<Self> {
        let original: &DenseTrace = &trace.references;
        let mut measured = Measured::default();
        let length = original.ids().len();
        let mut footprint: u64 = 0;
        progress.begin_stage(Some((3 * Self::POLICIES.len() * Self::SHARES.len()) as u64));
        for (position, &id) in original.ids().iter().enumerate() {
            footprint += if id as usize == measured.objects() { original.size(position).max(1) } else { 0 };
            measured.add(id, original.size(position), original.request_size(position), None);
        }
        let model = measured.model();
        let twin = |matched: Matched| -> Result<DenseTrace> {
            let generator = Generator::new(
                &model.descriptor(matched).reuse(),
                &model.sizes,
                |bytes| bytes as u64,
                2 * length as u64,
                seed,
            )?;
            Ok(generator.map(|object| ((object.id - 1) as Id, object.size)).collect())
        };
        let twins: [DenseTrace; 2] = [twin(Matched::Requests)?, twin(Matched::Bytes)?];
        let sizes: [u64; 6] = Self::SHARES.map(|share| (share * footprint as f64).ceil() as u64);
        let of_policy = |policy: &Policy| {
            let at_size = |&capacity: &u64| -> Result<[Pair; 2], Cancelled> {
                let run = |references: &DenseTrace| {
                    hit_rates(
                        *policy,
                        SimulationSetup::new(references, capacity, CapacityUnit::Bytes, seed),
                        length,
                        progress,
                    )
                };
                let [requests, bytes] = run(original)?;
                Ok([[requests, run(&twins[0])?[0]], [bytes, run(&twins[1])?[1]]])
            };
            sizes.par_iter().map(at_size).collect()
        };
        let hit_rates: Vec<Vec<[Pair; 2]>> =
            Self::POLICIES.par_iter().map(of_policy).collect::<Result<_, Cancelled>>()?;
        Ok(Self {
            sizes: sizes.iter().map(|&size| (size as f64 / trace.share) as u64).collect(),
            hit_rates,
            sample_rate: trace.share,
        })
    }

    pub(crate) const COLUMNS: [&str; 6] =
        ["policy", "size", "request_hit_rate", "twin_request_hit_rate", "byte_hit_rate", "twin_byte_hit_rate"];

    /// In the order of [`Self::COLUMNS`].
    pub(crate) fn rows(&self) -> impl Iterator<Item = (Policy, u64, [f64; 4])> {
        let of_policy = Self::POLICIES.into_iter().zip(&self.hit_rates);
        of_policy.flat_map(|(policy, rates)| {
            self.sizes.iter().zip(rates).map(move |(&size, &[[a, b], [c, d]])| (policy, size, [a, b, c, d]))
        })
    }

    /// The index of the size at which the twin is furthest off, by requests or with `kind` 1 by bytes.
    pub(crate) fn worst_size(&self, policy: usize, kind: usize) -> usize {
        let gap =
            |size: &usize| (self.hit_rates[policy][*size][kind][0] - self.hit_rates[policy][*size][kind][1]).abs();
        (0..self.sizes.len()).max_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)
    }

    /// By the largest difference, in requests or in bytes.
    pub(crate) fn verdict(&self, policy: usize) -> Verdict {
        let [[_, by_requests], [_, by_bytes]] = self.differences(policy);
        match by_requests.max(by_bytes) {
            ..=2.0 => Verdict::Close,
            ..=5.0 => Verdict::Rough,
            _ => Verdict::Misleading,
        }
    }

    /// The mean and the largest difference over the sizes, in points, by requests and then by bytes.
    pub(crate) fn differences(&self, policy: usize) -> [[f64; 2]; 2] {
        [0, 1].map(|kind| {
            let gaps = self.hit_rates[policy].iter().map(|pairs| 100.0 * (pairs[kind][0] - pairs[kind][1]).abs());
            [gaps.clone().sum::<f64>() / self.sizes.len() as f64, gaps.fold(0.0, f64::max)]
        })
    }
}

/// By requests and by bytes, over the last `scored` references.
fn hit_rates(
    policy: Policy,
    setup: SimulationSetup<'_>,
    scored: usize,
    progress: &Progress,
) -> Result<[f64; 2], Cancelled> {
    let mut marks = MissMarks::default();
    let end = setup.references.ids().len();
    policy.simulate_marking(setup, &progress.silent(), Some(&mut marks))?;
    progress.advance(1)?;
    let hits = || (end - scored..end).filter(|&position| !marks.has(position));
    let size = |position: usize| setup.references.request_size(position).max(1) as f64;
    Ok([
        hits().count() as f64 / scored as f64,
        hits().map(size).sum::<f64>() / (end - scored..end).map(size).sum::<f64>(),
    ])
}

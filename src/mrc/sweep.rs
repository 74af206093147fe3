//! Simulates one policy at many sizes in parallel, coarse first.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::estimate::{MissEstimate, RequestsAndBytes, TraceTotals, error_from_parts};
use super::extent::Extent;
use super::workload::Workload;
use super::{Mrc, MrcOptions, Policy, Sizes};
use crate::base::error::{Error, Result};
use crate::base::progress::{Cancelled, Progress};
use crate::cache::ReuseCosts;
use crate::plan::{Factor, Planner, Strategy};
use crate::trace::{DenseTrace, Rate, Sampler};

const EVEN_SIZES: usize = 64;
const SMALL_SIZES: u32 = 8;
const CLIFF_ROUNDS: usize = 4;
const SIZES_PER_CLIFF_ROUND: usize = 8;
/// Below this many entries a scaled-down cache misleads (Waldspurger et al., ATC 2017).
const MIN_MINIATURE_ENTRIES: f64 = 100.0;

/// The sizes that have been simulated on one reading of a trace. A sweep that is given them again resumes.
#[derive(Clone, Default)]
pub(crate) struct SimulatedSizes(Arc<Mutex<BTreeMap<(Policy, u64), MissEstimate>>>);

impl SimulatedSizes {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<(Policy, u64), MissEstimate>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Sweep<'a> {
    pub(super) policy: Policy,
    workload: &'a Workload,
    options: &'a MrcOptions,
    totals: TraceTotals,
    extent: Extent,
    /// For PFOO-L, those of the whole workload and then of each part.
    reuse_costs: Vec<ReuseCosts>,
    caveats: Vec<String>,
    /// The sizes of each round still to simulate. Rounds are taken from the end.
    planned: Vec<Vec<u64>>,
    cliff_rounds: usize,
    /// For `Sizes::Iris`, which plans one size at a time.
    iris: Option<Planner>,
    /// In order of size.
    estimates: Vec<MissEstimate>,
    has_failed: bool,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(
        policy: Policy,
        workload: &'a Workload,
        options: &'a MrcOptions,
        totals: TraceTotals,
        extent: Extent,
        caveats: Vec<String>,
    ) -> Self {
        let Extent { footprint, start, end, .. } = extent;
        let smallest: u64 = start + (footprint - start).div_ceil(workload.whole.objects() as u64).max(1);
        let iris: Option<Planner> = matches!(options.sizes, Sizes::Iris(_))
            .then(|| Planner::new(&[Factor::integer("size", smallest, end)], Strategy::default(), &[]).ok())
            .flatten();
        let fixed: Option<Vec<u64>> =
            if iris.is_some() { Some(vec![smallest]) } else { options.sizes.fixed(footprint) };
        let cliff_rounds: usize = if fixed.is_some() { 0 } else { CLIFF_ROUNDS };
        let sizes: Vec<u64> = fixed.unwrap_or_else(|| {
            let mut sizes: Vec<u64> = extent.even(EVEN_SIZES);
            let entry = (footprint - start) as f64 / workload.whole.objects() as f64;
            let smallest = if workload.rate == Rate::EXACT { entry } else { entry * MIN_MINIATURE_ENTRIES } as u64;
            // The first size is halved a few times, so that the curve also has detail on a log axis.
            let small: Vec<u64> = (1..=SMALL_SIZES)
                .rev()
                .map(|halvings| start + ((sizes[0] - start) >> halvings) / extent.step * extent.step)
                .filter(|&size| size >= start + smallest.max(1))
                .collect();
            sizes.splice(..0, small);
            sizes.extend((end < footprint).then_some(footprint));
            sizes
        });
        let streams = std::iter::once(&workload.whole).chain(&workload.parts).filter(|_| policy == Policy::PfooL);
        Self {
            policy,
            workload,
            options,
            totals,
            extent,
            reuse_costs: streams.map(|references| ReuseCosts::new(references, options.unit)).collect(),
            caveats,
            planned: fine_to_coarse(sizes),
            cliff_rounds,
            iris,
            estimates: Vec::new(),
            has_failed: false,
        }
    }

    pub(super) fn references_to_simulate(&self) -> u64 {
        let sizes = self.planned.iter().map(Vec::len).sum::<usize>() + self.cliff_rounds * SIZES_PER_CLIFF_ROUND;
        let sizes = if self.iris.is_some() { self.options.sizes.count() } else { sizes };
        sizes as u64 * self.references_per_size()
    }

    fn references_per_size(&self) -> u64 {
        let passes: usize = if self.workload.parts.is_empty() { 1 } else { 2 };
        if self.reuse_costs.is_empty() { (passes * self.workload.whole.ids().len()) as u64 } else { 0 }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.has_failed || (self.planned.is_empty() && self.cliff_rounds == 0)
    }

    /// Simulates one more round of sizes, and returns the curve so far.
    pub(super) fn refine(&mut self, known: &SimulatedSizes, progress: &Progress) -> Result<Mrc> {
        let sizes: Vec<u64> = self.planned.pop().unwrap_or_else(|| {
            self.cliff_rounds -= 1;
            self.sizes_on_cliffs()
        });
        let simulate_all = || {
            sizes
                .par_iter()
                .with_max_len(1)
                .map(|&size| self.recall_or_estimate(size, known, progress))
                .collect::<Result<Vec<MissEstimate>, Cancelled>>()
        };
        let round: Result<Vec<MissEstimate>> = match catch_unwind(AssertUnwindSafe(simulate_all)) {
            Ok(round) => round.map_err(Error::from),
            Err(_) => Err(Error::invalid_option(format!("the {} simulation failed", self.policy))),
        };
        self.has_failed = round.is_err();
        let round: Vec<MissEstimate> = round?;
        if let Some(planner) = &mut self.iris {
            for estimate in &round {
                planner.record(&[estimate.size as f64], estimate.missed.requests);
            }
            self.planned.extend(
                planner
                    .next()
                    .filter(|_| self.estimates.len() + round.len() < self.options.sizes.count())
                    .map(|size| vec![size[0] as u64]),
            );
        }
        self.estimates.extend(round);
        self.estimates.sort_by_key(|estimate| estimate.size);
        let rate = self.workload.rate;
        Ok(Mrc {
            curve: self.totals.curve(self.estimates.iter().copied(), rate),
            sample_rate: rate.share(),
            warnings: self.warnings(),
        })
    }

    fn recall_or_estimate(
        &self,
        size: u64,
        known: &SimulatedSizes,
        progress: &Progress,
    ) -> Result<MissEstimate, Cancelled> {
        if let Some(&estimate) = known.lock().get(&(self.policy, size)) {
            return progress.advance(self.references_per_size()).map(|()| estimate);
        }
        let estimate: MissEstimate = self.estimate(size, progress)?;
        known.lock().insert((self.policy, size), estimate);
        Ok(estimate)
    }

    fn estimate(&self, size: u64, progress: &Progress) -> Result<MissEstimate, Cancelled> {
        let missed_by = |stream: usize, references: &DenseTrace, share: f64| -> Result<RequestsAndBytes, Cancelled> {
            let setup = self.options.simulation(references, size, share);
            let misses = match self.reuse_costs.get(stream) {
                Some(costs) => costs.misses(setup.capacity()),
                None => self.policy.simulate(setup, progress)?,
            };
            Ok(RequestsAndBytes::scaled_up(misses, share))
        };
        let share = self.workload.rate.share();
        let parts: Vec<f64> = (self.workload.parts.iter().zip(1..))
            .map(|(part, stream)| Ok(missed_by(stream, part, share / Sampler::PARTS as f64)?.requests))
            .collect::<Result<_, Cancelled>>()?;
        Ok(MissEstimate {
            size,
            missed: missed_by(0, &self.workload.whole, share)?,
            error: error_from_parts(&parts, self.workload.rate),
        })
    }

    /// The middles of the intervals where a straight line may be furthest off.
    fn sizes_on_cliffs(&self) -> Vec<u64> {
        let mut intervals: Vec<(f64, u64)> = (self.estimates.windows(2))
            .filter_map(|pair| {
                let fall = (pair[0].missed.requests - pair[1].missed.requests).abs();
                let middle: u64 = self.extent.between(pair[0].size, pair[1].size)?;
                Some((fall * ((pair[1].size - pair[0].size) as f64).sqrt(), middle))
            })
            .collect();
        intervals.sort_by(|a, b| b.0.total_cmp(&a.0));
        intervals.into_iter().take(SIZES_PER_CLIFF_ROUND).map(|(_, middle)| middle).collect()
    }

    fn warnings(&self) -> Vec<String> {
        let trusted = MIN_MINIATURE_ENTRIES * self.extent.footprint as f64 / self.workload.whole.objects() as f64;
        let has_tiny = self.workload.rate < Rate::EXACT
            && self.estimates.iter().any(|estimate| (1..trusted as u64).contains(&estimate.size));
        let too_few = has_tiny.then(|| {
            format!(
                "below a size of {} the sampled cache holds too few objects to trust",
                self.totals.unit.format(trusted.round())
            )
        });
        self.caveats.iter().cloned().chain(too_few).collect()
    }
}

/// Splits sorted sizes into rounds, each of which halves the spacing of the one after it in the list.
fn fine_to_coarse(mut sizes: Vec<u64>) -> Vec<Vec<u64>> {
    const COARSEST: usize = 10;
    sizes.reverse();
    let mut rounds: Vec<Vec<u64>> = Vec::new();
    while sizes.len() > COARSEST {
        rounds.push(sizes.iter().copied().skip(1).step_by(2).collect());
        sizes = sizes.into_iter().step_by(2).collect();
    }
    rounds.push(sizes);
    rounds
}

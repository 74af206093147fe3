//! Simulates one policy at many sizes in parallel, coarse first.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rayon::prelude::*;

use super::estimate::{MissEstimate, TraceTotals, Traffic, error_from_parts};
use super::{Mrc, MrcOptions, Policy, Sizes};
use crate::base::error::{Error, Result};
use crate::base::progress::{Cancelled, Progress};
use crate::cache::SimulationSetup;
use crate::plan::{Factor, Planner, Strategy};
use crate::trace::{Rate, References, Sample, Sampler};

const EVEN_SIZES: usize = 64;
const SMALL_SIZES: u32 = 8;
const CLIFF_ROUNDS: usize = 4;
const SIZES_PER_CLIFF_ROUND: usize = 8;
/// Below this many entries a scaled-down cache misleads (Waldspurger et al., ATC 2017).
const MIN_MINIATURE_ENTRIES: f64 = 100.0;

/// The references to simulate: a whole trace, or a sample and its parts.
pub(super) struct Workload {
    whole: References,
    parts: Vec<References>,
    rate: Rate,
}

impl Workload {
    pub(super) fn exact(whole: References) -> Self {
        Self { whole, parts: Vec::new(), rate: Rate::EXACT }
    }

    pub(super) fn sampled(sample: &Sample) -> Self {
        let parts: Vec<References> = (0..Sampler::PARTS)
            .filter(|_| sample.rate < Rate::EXACT)
            .map(|part| sample.references(Some(part)))
            .collect();
        Self { whole: sample.references(None), parts, rate: sample.rate }
    }

    pub(super) fn into_whole(self) -> (References, f64) {
        (self.whole, self.rate.share())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.whole.ids().is_empty()
    }
}

pub(super) struct Sweep<'a> {
    pub(super) policy: Policy,
    workload: &'a Workload,
    options: &'a MrcOptions,
    totals: TraceTotals,
    footprint: u64,
    /// The sizes of each round still to simulate. Rounds are taken from the end.
    planned: Vec<Vec<u64>>,
    cliff_rounds: usize,
    /// For `Sizes::Iris`, which plans one size at a time.
    iris: Option<Planner>,
    /// In order of size.
    estimates: Vec<MissEstimate>,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(
        policy: Policy,
        workload: &'a Workload,
        options: &'a MrcOptions,
        totals: TraceTotals,
        footprint: u64,
    ) -> Self {
        let smallest: u64 = footprint.div_ceil(workload.whole.objects() as u64).max(1);
        let iris: Option<Planner> = matches!(options.sizes, Sizes::Iris(_))
            .then(|| Planner::new(&[Factor::integer("size", smallest, footprint)], Strategy::default(), &[]).ok())
            .flatten();
        let fixed: Option<Vec<u64>> =
            if iris.is_some() { Some(vec![smallest]) } else { options.sizes.fixed(footprint) };
        let cliff_rounds: usize = if fixed.is_some() { 0 } else { CLIFF_ROUNDS };
        let sizes: Vec<u64> = fixed.unwrap_or_else(|| {
            let mut sizes: Vec<u64> = Sizes::even(EVEN_SIZES, footprint);
            let entry = footprint as f64 / workload.whole.objects() as f64;
            let smallest = if workload.rate == Rate::EXACT { entry } else { entry * MIN_MINIATURE_ENTRIES } as u64;
            // The first size is halved a few times, so that the curve also has detail on a log axis.
            let small: Vec<u64> = (1..=SMALL_SIZES)
                .rev()
                .map(|halvings| sizes[0] >> halvings)
                .filter(|&size| size >= smallest.max(1))
                .collect();
            sizes.splice(..0, small);
            sizes
        });
        Self {
            policy,
            workload,
            options,
            totals,
            footprint,
            planned: fine_to_coarse(sizes),
            cliff_rounds,
            iris,
            estimates: Vec::new(),
        }
    }

    pub(super) fn references_to_simulate(&self) -> u64 {
        let sizes = self.planned.iter().map(Vec::len).sum::<usize>() + self.cliff_rounds * SIZES_PER_CLIFF_ROUND;
        let sizes = if self.iris.is_some() { self.options.sizes.count() } else { sizes };
        let passes: usize = if self.workload.parts.is_empty() { 1 } else { 2 };
        (sizes * passes * self.workload.whole.ids().len()) as u64
    }

    pub(super) fn is_finished(&self) -> bool {
        self.planned.is_empty() && self.cliff_rounds == 0
    }

    /// Simulates one more round of sizes, and returns the curve so far.
    pub(super) fn refine(&mut self, progress: &Progress) -> Result<Mrc> {
        let sizes: Vec<u64> = self.planned.pop().unwrap_or_else(|| {
            self.cliff_rounds -= 1;
            self.sizes_on_cliffs()
        });
        let simulate_all = || {
            sizes
                .par_iter()
                .with_max_len(1)
                .map(|&size| self.estimate(size, progress))
                .collect::<Result<Vec<MissEstimate>, Cancelled>>()
        };
        let round: Vec<MissEstimate> = catch_unwind(AssertUnwindSafe(simulate_all))
            .map_err(|_| Error::unsupported(format!("the {} simulation failed", self.policy)))??;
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

    fn estimate(&self, size: u64, progress: &Progress) -> Result<MissEstimate, Cancelled> {
        let missed_by = |references: &References, share: f64| -> Result<Traffic, Cancelled> {
            let capacity: u64 = if share == 1.0 { size } else { (size as f64 * share).round() as u64 };
            let setup = SimulationSetup { references, capacity, unit: self.options.unit, seed: self.options.seed };
            Ok(Traffic::scaled_up(self.policy.simulate(setup, progress)?, share))
        };
        let share = self.workload.rate.share();
        let parts: Vec<f64> = (self.workload.parts.iter())
            .map(|part| Ok(missed_by(part, share / Sampler::PARTS as f64)?.requests))
            .collect::<Result<_, Cancelled>>()?;
        Ok(MissEstimate {
            size,
            missed: missed_by(&self.workload.whole, share)?,
            error: error_from_parts(&parts, self.workload.rate),
        })
    }

    /// The middles of the intervals where a straight line may be furthest off.
    fn sizes_on_cliffs(&self) -> Vec<u64> {
        let mut intervals: Vec<(f64, u64)> = (self.estimates.windows(2))
            .filter(|pair| pair[1].size - pair[0].size > 1)
            .map(|pair| {
                let width: u64 = pair[1].size - pair[0].size;
                (
                    (pair[0].missed.requests - pair[1].missed.requests).abs() * (width as f64).sqrt(),
                    pair[0].size + width / 2,
                )
            })
            .collect();
        intervals.sort_by(|a, b| b.0.total_cmp(&a.0));
        intervals.into_iter().take(SIZES_PER_CLIFF_ROUND).map(|(_, middle)| middle).collect()
    }

    fn warnings(&self) -> Vec<String> {
        let trusted = MIN_MINIATURE_ENTRIES * self.footprint as f64 / self.workload.whole.objects() as f64;
        let has_tiny = self.workload.rate < Rate::EXACT
            && self.estimates.iter().any(|estimate| (1..trusted as u64).contains(&estimate.size));
        Vec::from_iter(has_tiny.then(|| {
            format!(
                "below a size of {} the sampled cache holds too few objects to trust",
                self.totals.unit.format(trusted.round())
            )
        }))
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

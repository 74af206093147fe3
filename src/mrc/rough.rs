//! A first look at every policy's curve, from a small sample, for a user who is waiting.

use rayon::prelude::*;

use super::extent::Extent;
use super::sweep::{SimulatedSizes, Sweep};
use super::workload::Workload;
use super::{Mrc, MrcOptions, Policy, Scan, Sizes};
use crate::base::progress::Progress;
use crate::trace::Rate;

/// In per cent of the largest. They are as many as a sweep takes in its first round.
const SIZES: [usize; 10] = [1, 4, 12, 25, 37, 50, 62, 75, 87, 100];
/// For all policies and sizes together. They take about a third of a second on two cores.
const SIMULATED_REFERENCES: f64 = 25e6;

impl Scan {
    /// None if the first round of the real sweeps is about as quick. A policy that fails is left for those to report.
    pub(crate) fn rough_curves(&self, policies: &[Policy], progress: &Progress) -> Vec<(Policy, Mrc)> {
        let simulated: Vec<Policy> =
            policies.iter().copied().filter(|&policy| policy != Policy::Lru || self.lru.is_none()).collect();
        let Some(workload) = self.workload.as_ref().and_then(|whole| thinned(whole, simulated.len())) else {
            return Vec::new();
        };
        let progress: Progress = progress.silent();
        let curve_of = |policy: Policy| -> Option<(Policy, Mrc)> {
            let (extent, caveats): (Extent, Vec<String>) = self.range_of(policy, &workload, &progress).ok()?;
            let all: Vec<u64> = extent.even(100);
            let sizes = SIZES
                .iter()
                .filter_map(|percent| all.get((percent * all.len()).div_ceil(100).checked_sub(1)?).copied());
            let options = MrcOptions { sizes: Sizes::Given(sizes.collect()), ..self.options.clone() };
            let mut sweep = Sweep::new(policy, &workload, &options, self.totals, extent, caveats);
            let mrc: Mrc = sweep.refine(&SimulatedSizes::default(), &progress).ok()?;
            // It has no parts, and a band of no width would claim that it is exact.
            Some((policy, Mrc { curve: mrc.curve.with_errors(Vec::new()), ..mrc }))
        };
        simulated.into_par_iter().filter_map(curve_of).collect()
    }
}

fn thinned(workload: &Workload, policies: usize) -> Option<Workload> {
    let share: f64 = SIMULATED_REFERENCES / (policies * SIZES.len() * workload.whole.ids().len()) as f64;
    let thinned = (share < 0.5).then(|| Workload {
        whole: workload.whole.thinned(Rate::new(share)),
        parts: Vec::new(),
        rate: Rate::new(workload.rate.share() * share),
    });
    thinned.filter(|thinned| !thinned.is_empty())
}

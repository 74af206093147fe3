//! Runs the sweeps of one policy or several, for a caller who waits or one who watches.

use rayon::prelude::*;

use super::Profile;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::cache::{AnyPolicy, Policy};
use crate::mrc::estimate::Mrc;
use crate::mrc::evaluate::Evaluator;
use crate::mrc::options::Sizes;
use crate::mrc::sweep::{Extent, SimulatedSizes, Sweep};

/// A rough curve's sizes, in per cent of the largest. They are as many as a sweep takes in its first round.
const ROUGH_SIZES: [usize; 10] = [1, 4, 12, 25, 37, 50, 62, 75, 87, 100];
/// For all rough curves together. They take about a third of a second on two cores.
const ROUGH_REFERENCES: f64 = 25e6;

/// Is told of each round of a sweep, by the policy's place in the list. An error is that policy's last word.
type Watcher<'a> = &'a mut dyn FnMut(usize, Result<&Sweep>);

impl Profile {
    /// The curve of one of kneescope's policies or of your own, at the sizes that the options ask for.
    pub fn curve(&self, policy: impl Into<AnyPolicy>, progress: &Progress) -> Result<Mrc, Error> {
        let mut mrc = self.finished_curves(&[policy.into()], progress).swap_remove(0)?;
        mrc.warnings.splice(..0, self.reading.warnings.iter().cloned());
        Ok(mrc)
    }

    /// One for each policy, in their order. A policy that fails stops alone.
    pub(crate) fn finished_curves(&self, policies: &[AnyPolicy], progress: &Progress) -> Vec<Result<Mrc>> {
        let mut curves: Vec<Option<Result<Mrc>>> = policies.iter().map(|_| None).collect();
        self.sweep_all(policies, progress, &mut |index, sweep| {
            if sweep.as_ref().map_or(true, |sweep| sweep.is_finished()) {
                curves[index] = Some(sweep.map(Sweep::curve));
            }
        });
        curves.into_iter().flatten().collect()
    }

    /// Reports every policy's curve coarse first, then ever finer. The flag marks a finished curve.
    pub(crate) fn curves(
        &self,
        policies: &[Policy],
        progress: &Progress,
        report: &mut dyn FnMut(Policy, Result<Mrc>, bool),
    ) {
        self.sweep_all(&AnyPolicy::all_of(policies), progress, &mut |index, sweep| {
            let is_finished = sweep.as_ref().is_ok_and(|sweep| sweep.is_finished());
            report(policies[index], sweep.map(Sweep::curve), is_finished);
        });
    }

    fn sweep_all(&self, policies: &[AnyPolicy], progress: &Progress, watch: Watcher<'_>) {
        let mut running: Vec<(usize, Sweep)> = Vec::new();
        for (index, policy) in policies.iter().enumerate() {
            match self.sweep(policy.clone(), progress) {
                Ok(sweep) if sweep.is_finished() => watch(index, Ok(&sweep)),
                Ok(sweep) => running.push((index, sweep)),
                Err(error) => watch(index, Err(error)),
            }
        }
        progress.begin_stage(Some(running.iter().map(|(_, sweep)| sweep.references_to_simulate()).sum()));
        while !running.is_empty() {
            let mut ended: Vec<usize> = Vec::new();
            // Several policies share a round, so that no core waits for the last size of one.
            for group in running.chunks_mut(rayon::current_num_threads()) {
                let refine = |(_, sweep): &mut (usize, Sweep)| sweep.refine(&self.simulated, progress);
                let results: Vec<Result<()>> = group.par_iter_mut().with_max_len(1).map(refine).collect();
                for ((index, sweep), result) in group.iter().zip(results) {
                    if result.is_err() || sweep.is_finished() {
                        ended.push(*index);
                    }
                    watch(*index, result.map(|()| sweep));
                }
            }
            running.retain(|(index, _)| !ended.contains(index));
        }
    }

    fn sweep(&self, policy: AnyPolicy, progress: &Progress) -> Result<Sweep> {
        let evaluator = self.evaluator(policy)?;
        let (extent, caveats) = self.range_of(&evaluator, progress)?;
        Ok(Sweep::new(evaluator, &self.options.sizes, extent, self.summary.objects, caveats))
    }

    /// The sizes that a policy's curve covers, and what the user should know of it.
    pub(in crate::mrc) fn range_of(&self, evaluator: &Evaluator, progress: &Progress) -> Result<(Extent, Vec<String>)> {
        let (Some(policy), Ok(trace)) = (evaluator.policy().built_in(), evaluator.trace()) else {
            return Ok((self.extent, Vec::new()));
        };
        let setup = self.options.simulation(&trace.references, 0, trace.share());
        let limits = policy.memory_limits(setup, &progress.silent())?;
        Ok((limits.map_or(self.extent, Extent::of_server), self.caveats(policy, limits)))
    }

    /// A first look at the curves that need replays, from a small sample, for a user who is waiting.
    ///
    /// There are none if the first round of the real sweeps is about as quick. A policy that fails is left for those to
    /// report.
    pub(crate) fn rough_curves(&self, policies: &[Policy], progress: &Progress) -> Vec<(Policy, Mrc)> {
        let is_replayed = |&policy: &Policy| self.evaluator(policy).is_ok_and(|door| door.lru_curve().is_none());
        let replayed: Vec<Policy> = policies.iter().copied().filter(is_replayed).collect();
        let Some(trace) = &self.trace else { return Vec::new() };
        let share = ROUGH_REFERENCES / (replayed.len() * ROUGH_SIZES.len() * trace.references.ids().len()) as f64;
        let Some(thinned) =
            (share < 0.5).then(|| trace.thinned(share)).filter(|thinned| !thinned.references.is_empty())
        else {
            return Vec::new();
        };
        let progress = progress.silent();
        let curve_of = |policy: Policy| {
            let evaluator = Evaluator::new(policy, thinned.clone());
            let (extent, caveats) = self.range_of(&evaluator, &progress).ok()?;
            let all = extent.even(100);
            let at = |percent: &usize| all.get((percent * all.len()).div_ceil(100).checked_sub(1)?).copied();
            let sizes = Sizes::Given(ROUGH_SIZES.iter().filter_map(at).collect());
            let mut sweep = Sweep::new(evaluator, &sizes, extent, self.summary.objects, caveats);
            sweep.refine(&SimulatedSizes::default(), &progress).ok()?;
            let mrc = sweep.curve();
            // It has no parts, and a band of no width would claim that it is exact.
            Some((policy, Mrc { curve: mrc.curve.with_errors(Vec::new()), ..mrc }))
        };
        replayed.into_par_iter().filter_map(curve_of).collect()
    }
}

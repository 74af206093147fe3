//! Runs the sweeps of one policy or several, for a caller who waits or one who watches.

use rayon::prelude::*;

use super::Profile;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::cache::{AnyPolicy, Policy};
use crate::curve::Curve;
use crate::mrc::estimate::Mrc;
use crate::mrc::evaluate::Evaluator;
use crate::mrc::options::{Sizes, Start};
use crate::mrc::recorded::{InMemoryTrace, prompt_caveat};
use crate::mrc::sweep::{Extent, SimulatedSizes, Sweep, is_swept_on_sample};

/// A rough curve's sizes, in per cent of the largest. They are as many as a sweep takes in its first round.
const ROUGH_SIZES: [usize; 10] = [1, 4, 12, 25, 37, 50, 62, 75, 87, 100];
/// For all rough curves together. They take about a third of a second on two cores.
const ROUGH_REFERENCES: f64 = 25e6;

/// What a sweep on a sample keeps: so many references, or more if they would have too few objects.
const SWEPT_REFERENCES: f64 = 250_000.0;
const SWEPT_OBJECTS: f64 = 50_000.0;
/// The sizes at which a curve is compared with that of the other start.
const COMPARED_SIZES: usize = 24;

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
            match self.of(policy.clone()).sweep(policy.clone(), progress) {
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
        let mut evaluator = self.evaluator(policy, progress)?;
        let (extent, mut caveats) = self.range_of(&evaluator, progress)?;
        if let Some(running) = evaluator.running() {
            let (policy, coverage) = (evaluator.policy(), running.coverage(extent.footprint));
            caveats.extend(self.running_caveats(
                policy.title(),
                policy.built_in().is_some_and(Policy::is_volatile),
                coverage,
            ));
        }
        if let Some(sample) = self.sample_to_sweep(&evaluator) {
            evaluator = evaluator.on_sample(sample);
        }
        let sweep = Sweep::new(evaluator, &self.options.sizes, extent, self.summary.objects, caveats);
        Ok(if self.reading.is_excerpt && self.options.sizes == Sizes::Auto { sweep.hurried() } else { sweep })
    }

    fn sample_to_sweep(&self, evaluator: &Evaluator) -> Option<InMemoryTrace> {
        let trace = evaluator.trace().ok().filter(|_| is_swept_on_sample(evaluator))?;
        let thin = || {
            let (references, objects) = (trace.references.ids().len() as f64, trace.references.objects() as f64);
            let share = (SWEPT_REFERENCES / references).max(SWEPT_OBJECTS / objects);
            (share < 0.5).then(|| trace.thinned(share).with_parts())
        };
        self.sweep_sample.get_or_init(thin).clone()
    }

    /// The sizes that a policy's curve covers, and what the user should know of it.
    pub(in crate::mrc) fn range_of(&self, evaluator: &Evaluator, progress: &Progress) -> Result<(Extent, Vec<String>)> {
        let extent: Extent = self.of(evaluator.policy().clone()).extent;
        let of_prompts =
            prompt_caveat(evaluator.policy().built_in().unwrap_or_default(), self.reading.prompts.is_some());
        let Some(policy) = evaluator.policy().built_in().filter(|_| evaluator.trace().is_ok()) else {
            return Ok((extent, Vec::from_iter(of_prompts)));
        };
        let limits = self.memory_limits(evaluator, progress)?;
        Ok((
            limits.map_or(extent, Extent::of_server),
            of_prompts.into_iter().chain(self.caveats(policy, limits)).collect(),
        ))
    }

    /// A coarse curve of `policy` from the start that the options do not ask for, at sizes up to `largest`.
    pub(crate) fn curve_of_other_start(&self, policy: Policy, largest: u64, progress: &Progress) -> Result<Curve> {
        let mut evaluator = self.evaluator_from(self.options.start.other(), policy, progress)?;
        let (extent, _) = self.range_of(&evaluator, progress)?;
        if let Some(sample) = self.sample_to_sweep(&evaluator) {
            evaluator = evaluator.on_sample(sample);
        }
        let even = extent.even(COMPARED_SIZES);
        let halved = (1..=6).map(|halvings| extent.start + ((even[0] - extent.start) >> halvings));
        let sizes = halved.filter(|&size| size > extent.start).chain(even.iter().copied()).chain([largest]);
        let sizes = Sizes::Given(sizes.filter(|&size| size <= largest).collect());
        let mut sweep = Sweep::new(evaluator, &sizes, extent, self.summary.objects, Vec::new());
        while !sweep.is_finished() {
            sweep.refine(&SimulatedSizes::default(), &progress.silent())?;
        }
        Ok(sweep.curve().curve.with_errors(Vec::new()).with_coverage(None))
    }

    /// A first look at the curves that need replays, from a small sample, for a user who is waiting.
    ///
    /// There are none if the first round of the real sweeps is about as quick, as it is for a running cache. A policy that
    /// fails is left for those to report.
    pub(crate) fn rough_curves(&self, policies: &[Policy], progress: &Progress) -> Vec<(Policy, Mrc)> {
        let is_replayed =
            |&policy: &Policy| self.evaluator_from_empty(policy).is_ok_and(|door| door.lru_curve().is_none());
        let replayed: Vec<Policy> = policies.iter().copied().filter(is_replayed).collect();
        let Some(trace) = self.trace.as_ref().filter(|_| self.options.start == Start::Empty) else { return Vec::new() };
        let share = ROUGH_REFERENCES / (replayed.len() * ROUGH_SIZES.len() * trace.references.ids().len()) as f64;
        let Some(thinned) =
            (share < 0.5).then(|| trace.thinned(share)).filter(|thinned| !thinned.references.is_empty())
        else {
            return Vec::new();
        };
        let progress = progress.silent();
        let curve_of = |policy: Policy| {
            let evaluator = Evaluator::new(policy, thinned.clone());
            let (extent, caveats) = self.range_of(&self.evaluator_from_empty(policy).ok()?, &progress).ok()?;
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

//! Fits each variant of the history model, and keeps the one whose twin is closest.

use rayon::prelude::*;

use super::{Simulated, TwinCheck, TwinMethod, TwinPair, nothing_scored};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::remedy::Remedy;
use crate::base::units::share_of;
use crate::mrc::{CapacityUnit, Evaluator, InMemoryTrace, Policy, RequestsAndBytes, TimedTrace, Weighting};
use crate::trace::{DenseTrace, Id};
use crate::traffic::history::{Gets, ModelFitter, TwinModel, Variant};

const SHARES: [f64; 6] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5];
/// The variants are tried with this seed and checked with another, or the winner's luck would pass for accuracy.
const TRIAL_SEED: u64 = 0x7477_696E;
/// A fit takes about 40 bytes for each request. Above this many, the variants are fitted one at a time.
const MAX_REQUESTS_SIDE_BY_SIDE: usize = 4_000_000;

/// A trace's model, with a twin of it and their check.
pub(crate) struct HistoryTwin {
    pub(crate) model: TwinModel,
    pub(crate) pair: TwinPair,
    pub(crate) check: TwinCheck,
    pub(crate) warnings: Vec<String>,
}

impl HistoryTwin {
    /// The twin that is checked has the seed of the trace's options. The model is the same whatever `policies` are.
    pub(crate) fn new(timed: &TimedTrace, policies: &[Policy], progress: &Progress) -> Result<Self> {
        let original: &InMemoryTrace = &timed.trace;
        policies.iter().try_for_each(|policy| policy.check_times(original.has_times))?;
        let gets = Gets::of(timed);
        if gets.scored() == 0 {
            return Err(nothing_scored());
        }
        let fitter = ModelFitter::new(gets)?;
        let caches: Vec<(Policy, CapacityUnit, u64)> = trial_caches(timed);
        progress.begin_stage(Some((caches.len() * (1 + 2 * Variant::ALL.len())) as u64));
        let known: Vec<Simulated> = simulate(original, &caches, progress)?;

        let seed: u64 = original.options.seed;
        let trial_seed: u64 = TRIAL_SEED + u64::from(seed == TRIAL_SEED);
        let trial = |&variant: &Variant| -> Result<(TwinModel, f64)> {
            let model = fitter.fit(variant, progress)?;
            progress.advance(caches.len() as u64)?;
            let twin = twin_of(&model, original, trial_seed);
            let error = squared_error([original, &twin], [&known, &simulate(&twin, &caches, progress)?]);
            Ok((model, error))
        };
        let trials: Result<Vec<(TwinModel, f64)>> = if original.references.ids().len() > MAX_REQUESTS_SIDE_BY_SIDE {
            Variant::ALL.iter().map(trial).collect()
        } else {
            Variant::ALL.par_iter().map(trial).collect()
        };
        let best = trials?.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
        let (mut model, _) = best.ok_or_else(|| Error::fault("no model was fitted"))?;

        let pair = TwinPair {
            twin: twin_of(&model, original, seed),
            twin_by_bytes: None,
            original: original.clone(),
            sizes: SHARES.map(|share| (size_at(timed, original.options.unit, share), share)).into(),
            known,
        };
        let check = pair.check(policies, progress)?;
        model.verdicts = check.verdicts();
        let warnings = operations_warning(original).into_iter().chain(check.sample_cost()).collect();
        Ok(Self { model, pair, check, warnings })
    }
}

fn size_at(timed: &TimedTrace, unit: CapacityUnit, share: f64) -> u64 {
    share_of(timed.footprint(unit) as f64, share).max(1.0) as u64
}

/// One model must serve caches that count objects and caches that count bytes, so the two take turns.
fn trial_caches(timed: &TimedTrace) -> Vec<(Policy, CapacityUnit, u64)> {
    let mut caches: Vec<(Policy, CapacityUnit, u64)> = Vec::new();
    for (row, &policy) in TwinMethod::History.policies().iter().enumerate() {
        for (column, &share) in SHARES.iter().enumerate() {
            let is_in_bytes: bool = timed.trace.totals.sizes_differ && (row + column) % 2 == 0;
            let unit = if is_in_bytes { CapacityUnit::Bytes } else { CapacityUnit::Objects };
            caches.push((policy, unit, size_at(timed, unit, share)));
        }
    }
    caches
}

/// Each cache advances `progress` by one.
fn simulate(
    trace: &InMemoryTrace,
    caches: &[(Policy, CapacityUnit, u64)],
    progress: &Progress,
) -> Result<Vec<Simulated>> {
    let one = |&(policy, unit, size): &(Policy, CapacityUnit, u64)| {
        let missed = Evaluator::new(policy, trace.counting(unit)).missed(size, &progress.silent())?;
        progress.advance(1)?;
        Ok(Simulated { policy, unit, size, missed })
    };
    caches.par_iter().map(one).collect()
}

/// Of the twin's miss ratios, by requests and by bytes. Each array has the original, and then the twin.
fn squared_error(traces: [&InMemoryTrace; 2], results: [&[Simulated]; 2]) -> f64 {
    let in_cache = |index: usize, weighting: Weighting| {
        let [original, twin] =
            [0, 1].map(|side| results[side][index].missed.share_of(traces[side].totals.traffic, weighting));
        (original - twin).powi(2)
    };
    (0..results[0].len()).map(|index| in_cache(index, Weighting::Requests) + in_cache(index, Weighting::Bytes)).sum()
}

/// The twin of a sample is one too, so it meets the same small caches.
fn twin_of(model: &TwinModel, original: &InMemoryTrace, seed: u64) -> InMemoryTrace {
    let references: DenseTrace =
        model.twin_as_fitted(seed).map(|object| ((object.id - 1) as Id, object.size)).collect();
    let length: usize = references.ids().len();
    let warm_up = (model.warm_up * length as f64).round() as usize;
    let bytes: f64 = (warm_up..length).map(|position| references.size(position) as f64).sum();
    let is_timed: bool = original.scored_seconds.is_some();
    let seconds_at = |position: usize| if is_timed { model.seconds_at(position as u64, length as u64) } else { 0.0 };
    let mut twin = original.with_references(references.timed(warm_up, seconds_at));
    let requests = (length - warm_up) as f64;
    twin.totals.traffic = RequestsAndBytes { requests: requests / original.share(), bytes: bytes / original.share() };
    twin
}

fn operations_warning(original: &InMemoryTrace) -> Option<String> {
    (original.sets > 0 || original.references.has_lifetimes()).then(|| {
        Remedy::CountEveryRequest.after(
            "the twin has only the gets, so it misses where a write had stored the object, and nothing in it grows \
             stale. To model every request as a get, ",
        )
    })
}

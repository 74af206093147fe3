//! Searches methods' parameters for the highest mean MCC.
//!
//! A random search that sees no labels is followed by a local one. Each fold of the cross-validation
//! runs its own local search, so no held-out curve steers the parameters that it is scored with.

use std::collections::BTreeSet;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use xxhash_rust::xxh3::Xxh3;

use super::{Case, Entrant, Fold, SizeRange, score_all};
use crate::base::named::Named;
use crate::base::progress::{Cancelled, Progress};
use crate::curve::Fingerprint;
use crate::knee::{KneeOptions, Parameter, Preset};

const RANDOM_TRIALS: usize = 96;
/// How far each round of the local search reaches, as a share of a parameter's range.
const LOCAL_REACHES: [f64; 3] = [0.2, 0.1, 0.05];
const LOCAL_TRIALS: usize = 8;
const FOLDS: usize = 5;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tuned {
    pub(crate) start: KneeOptions,
    /// Fitted to all curves.
    pub(crate) options: KneeOptions,
    pub(crate) folds: Vec<Fold>,
    /// The [`truth_digest`] that the three scores are of.
    pub(crate) truth: u64,
    pub(crate) before: f64,
    pub(crate) fitted: f64,
    /// `None` with a single curve, which leaves none to hold out.
    pub(crate) cross_validated: Option<f64>,
}

impl Tuned {
    /// Its score stays cross-validated when labels change or curves are added.
    pub(crate) fn entrant(&self) -> Entrant {
        Entrant { options: self.options.clone(), folds: self.folds.clone() }
    }
}

/// Changes with anything that decides a score, apart from the detector.
pub(crate) fn truth_digest(cases: &[Case]) -> u64 {
    let digest = |case: &Case| {
        let mut hasher = Xxh3::new();
        hasher.update(format!("{} {} {}", case.fingerprint, case.tolerance.of.name(), case.is_on_log).as_bytes());
        let numbers = case.labels.iter().copied().flat_map(SizeRange::ends).chain([case.tolerance.share]);
        numbers.for_each(|number| hasher.update(&number.to_le_bytes()));
        hasher.digest()
    };
    cases.iter().map(digest).fold(0, u64::wrapping_add)
}

/// Options with their MCC on every case.
type Trial = (KneeOptions, Vec<f64>);

/// Tunes each of `starts`. All get the same folds, and a method's result does not depend on which others are tuned.
pub(crate) fn tune(
    cases: &[Case],
    starts: &[KneeOptions],
    matching: Preset,
    seed: u64,
    progress: &Progress,
) -> Result<Vec<Tuned>, Cancelled> {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let held_out: Vec<Vec<usize>> = folds_of(cases, &mut random);
    let trials: usize = 1 + RANDOM_TRIALS + (held_out.len() + 1) * LOCAL_REACHES.len() * LOCAL_TRIALS;
    progress.begin_stage(Some((starts.len() * cases.len() * trials) as u64));
    let tuner = Tuner { cases, held_out, matching, progress };
    starts.iter().map(|start| tuner.tune(start, &mut random.clone())).collect()
}

/// The indices of the cases that each fold holds out. Copies of a curve stay together. One curve gives no folds.
fn folds_of(cases: &[Case], random: &mut Pcg64Mcg) -> Vec<Vec<usize>> {
    let mut curves: Vec<Fingerprint> = cases.iter().map(|case| case.fingerprint).collect();
    curves.sort_unstable();
    curves.dedup();
    curves.shuffle(random);
    let folds: usize = if curves.len() > 1 { FOLDS.min(curves.len()) } else { 0 };
    let members = |fold: usize| {
        let own: BTreeSet<&Fingerprint> = curves.iter().skip(fold).step_by(folds).collect();
        (0..cases.len()).filter(|&case| own.contains(&cases[case].fingerprint)).collect()
    };
    (0..folds).map(members).collect()
}

struct Tuner<'a> {
    cases: &'a [Case],
    held_out: Vec<Vec<usize>>,
    matching: Preset,
    progress: &'a Progress,
}

impl Tuner<'_> {
    fn tune(&self, start: &KneeOptions, random: &mut Pcg64Mcg) -> Result<Tuned, Cancelled> {
        let everything: Vec<usize> = (0..self.cases.len()).collect();
        let without =
            |held_out: &Vec<usize>| everything.iter().copied().filter(|case| !held_out.contains(case)).collect();
        let trainings: Vec<Vec<usize>> =
            [everything.clone()].into_iter().chain(self.held_out.iter().map(without)).collect();
        let wide = (0..RANDOM_TRIALS).map(|trial| varied(start, if trial % 2 == 0 { 0.3 } else { 1.0 }, random));
        let shared: Vec<Trial> = self.run(std::iter::once(start.clone()).chain(wide).collect())?;
        let mut bests: Vec<Trial> = trainings.iter().map(|cases| best_of(&shared[0], &shared, cases)).collect();
        // The searches take each round together, so that they share the work on a curve.
        for reach in LOCAL_REACHES {
            let centres = bests.iter().flat_map(|(options, _)| [options; LOCAL_TRIALS]);
            let trials: Vec<Trial> = self.run(centres.map(|options| varied(options, reach, random)).collect())?;
            for ((best, own), cases) in bests.iter_mut().zip(trials.chunks(LOCAL_TRIALS)).zip(&trainings) {
                *best = best_of(best, own, cases);
            }
        }
        let (options, fitted): Trial = bests.remove(0);
        let fold = |options: &KneeOptions, cases: &[usize]| Fold {
            options: options.clone(),
            held_out: cases.iter().map(|&case| self.cases[case].fingerprint).collect(),
        };
        let of_folds = || bests.iter().zip(&self.held_out);
        let unseen: f64 = of_folds().flat_map(|((_, scores), cases)| cases.iter().map(|&case| scores[case])).sum();
        let folds: Vec<Fold> = match bests.is_empty() {
            // Only the start has not seen a lone curve.
            true => vec![fold(start, &everything)],
            false => of_folds().map(|((options, _), cases)| fold(options, cases)).collect(),
        };
        Ok(Tuned {
            start: start.clone(),
            options,
            folds,
            truth: truth_digest(self.cases),
            before: mean(&shared[0].1, &everything),
            fitted: mean(&fitted, &everything),
            cross_validated: (!bests.is_empty()).then(|| unseen / everything.len() as f64),
        })
    }

    fn run(&self, candidates: Vec<KneeOptions>) -> Result<Vec<Trial>, Cancelled> {
        let entrants: Vec<Entrant> = candidates.iter().cloned().map(Entrant::from).collect();
        let results = score_all(self.cases, &entrants, self.matching, self.progress)?;
        let mccs = results.iter().map(|results| results.iter().map(|result| result.mcc()).collect());
        Ok(candidates.into_iter().zip(mccs).collect())
    }
}

/// A tie keeps the earlier trial, so `first` stands unless it is beaten on these cases.
fn best_of(first: &Trial, others: &[Trial], cases: &[usize]) -> Trial {
    let is_better = |next: &Trial, best: &Trial| mean(&next.1, cases) > mean(&best.1, cases) + 1e-12;
    others.iter().fold(first, |best, next| if is_better(next, best) { next } else { best }).clone()
}

fn mean(scores: &[f64], cases: &[usize]) -> f64 {
    cases.iter().map(|&case| scores[case]).sum::<f64>() / cases.len().max(1) as f64
}

fn varied(options: &KneeOptions, reach: f64, random: &mut Pcg64Mcg) -> KneeOptions {
    let mut varied = options.clone();
    for parameter in options.parameters() {
        let scaled = |value: f64| if parameter.is_logarithmic() { value.ln() } else { value };
        let low = scaled(*parameter.usual().start());
        let high = scaled(*parameter.usual().end());
        let here = scaled(parameter.get(options)).max(low).min(high);
        let drawn: f64 =
            random.random_range((here - reach * (high - low)).max(low)..=(here + reach * (high - low)).min(high));
        parameter.set(&mut varied, rounded(parameter, if parameter.is_logarithmic() { drawn.exp() } else { drawn }));
    }
    varied
}

/// To three figures, so that a result can be typed in again.
fn rounded(parameter: Parameter, value: f64) -> f64 {
    if parameter.is_whole() { value } else { format!("{value:.2e}").parse().unwrap_or(value) }
}

//! Searches a method's parameters for the highest mean MCC.
//!
//! A random search that sees no labels is followed by a local one. Each fold of the cross-validation
//! runs its own local search, so no held-out curve steers the parameters that it is scored with.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Case, Tolerance, score_all};
use crate::base::progress::{Cancelled, Progress};
use crate::knee::{KneeOptions, Parameter};

const RANDOM_TRIALS: usize = 96;
/// How far each round of the local search reaches, as a share of a parameter's range.
const LOCAL_REACHES: [f64; 3] = [0.2, 0.1, 0.05];
const LOCAL_TRIALS: usize = 8;
const FOLDS: usize = 5;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tuned {
    pub(crate) options: KneeOptions,
    pub(crate) before: f64,
    pub(crate) fitted: f64,
    /// `None` with a single curve, which leaves none to hold out.
    pub(crate) cross_validated: Option<f64>,
}

/// Options with their MCC on every case.
type Trial = (KneeOptions, Vec<f64>);

pub(crate) fn tune(
    cases: &[Case],
    start: &KneeOptions,
    tolerance: Tolerance,
    seed: u64,
    progress: &Progress,
) -> Result<Tuned, Cancelled> {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let mut everything: Vec<usize> = (0..cases.len()).collect();
    everything.shuffle(&mut random);
    let folds: usize = if cases.len() > 1 { FOLDS.min(cases.len()) } else { 0 };
    progress.begin_stage(Some(
        (cases.len() * (1 + RANDOM_TRIALS + (folds + 1) * LOCAL_REACHES.len() * LOCAL_TRIALS)) as u64,
    ));
    let run = |candidates: Vec<KneeOptions>| -> Result<Vec<Trial>, Cancelled> {
        let results = score_all(cases, &candidates, tolerance, start.preset, progress)?;
        Ok(candidates
            .into_iter()
            .zip(results)
            .map(|(options, results)| (options, results.iter().map(|result| result.mcc()).collect()))
            .collect())
    };
    let wide = (0..RANDOM_TRIALS).map(|trial| varied(start, if trial % 2 == 0 { 0.3 } else { 1.0 }, &mut random));
    let shared: Vec<Trial> = run(std::iter::once(start.clone()).chain(wide).collect())?;
    let mut fit = |training: &[usize]| -> Result<Trial, Cancelled> {
        // A tie keeps the earlier trial, so the start stands unless it is beaten.
        let better = |best: Trial, next: &Trial| {
            if mean(&next.1, training) > mean(&best.1, training) + 1e-12 { next.clone() } else { best }
        };
        let mut best: Trial = shared.iter().fold(shared[0].clone(), better);
        for reach in LOCAL_REACHES {
            best = run((0..LOCAL_TRIALS).map(|_| varied(&best.0, reach, &mut random)).collect())?
                .iter()
                .fold(best, better);
        }
        Ok(best)
    };
    let (options, fitted): Trial = fit(&everything)?;
    let mut held_out_scores: Vec<f64> = vec![0.0; cases.len()];
    for fold in 0..folds {
        let held_out: Vec<usize> = everything.iter().copied().skip(fold).step_by(folds).collect();
        let (_, scores): Trial =
            fit(&everything.iter().copied().filter(|case| !held_out.contains(case)).collect::<Vec<usize>>())?;
        held_out.into_iter().for_each(|case| held_out_scores[case] = scores[case]);
    }
    let cross_validated: Option<f64> = (folds > 0).then(|| mean(&held_out_scores, &everything));
    Ok(Tuned { options, before: mean(&shared[0].1, &everything), fitted: mean(&fitted, &everything), cross_validated })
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

//! Scores detectors over many labelled curves.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Confusion, Matching, SizeRange, Tolerance};
use crate::base::progress::{Cancelled, Progress};
use crate::curve::{Curve, Fingerprint, SizeAxis};
use crate::knee::{Finder, KneeOptions, Preset};

/// So many detectors share one [`Finder`]. More would leave processors idle where there are few curves.
const SHARING: usize = 128;

/// A curve with its ground truth.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) curve: Arc<Curve>,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) labels: Vec<SizeRange>,
    pub(crate) tolerance: Tolerance,
    /// Whether every detector seeks its knees on the log axis.
    pub(crate) is_on_log: bool,
}

impl Case {
    /// With the usual tolerance.
    pub(crate) fn new(name: String, curve: Curve, labels: impl IntoIterator<Item = impl Into<SizeRange>>) -> Self {
        Self {
            name,
            fingerprint: curve.fingerprint(),
            curve: Arc::new(curve),
            labels: labels.into_iter().map(Into::into).collect(),
            tolerance: Tolerance::default(),
            is_on_log: false,
        }
    }
}

/// Parameters that were fitted without these curves.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fold {
    pub(crate) options: KneeOptions,
    pub(crate) held_out: Vec<Fingerprint>,
}

/// A detector as it is scored. One that was tuned meets each curve with parameters that have not seen it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entrant {
    /// For curves that are in no fold.
    pub(crate) options: KneeOptions,
    pub(crate) folds: Vec<Fold>,
}

impl From<KneeOptions> for Entrant {
    fn from(options: KneeOptions) -> Self {
        Self { options, folds: Vec::new() }
    }
}

impl Entrant {
    pub(crate) fn options_for(&self, curve: Fingerprint, is_on_log: bool) -> KneeOptions {
        let fold: Option<&Fold> = self.folds.iter().find(|fold| fold.held_out.contains(&curve));
        let options: &KneeOptions = fold.map_or(&self.options, |fold| &fold.options);
        KneeOptions { axis: if is_on_log { SizeAxis::Log } else { options.axis }, ..options.clone() }
    }
}

/// For each entrant, its result on each case. `matching` chooses how knees are paired with labels. Every run advances
/// `progress` by one.
pub(crate) fn score_all(
    cases: &[Case],
    entrants: &[Entrant],
    matching: Preset,
    progress: &Progress,
) -> Result<Vec<Vec<Confusion>>, Cancelled> {
    let score_some = |case: &Case, entrants: &[Entrant]| -> Result<Vec<Confusion>, Cancelled> {
        let mut finder = Finder::new(&case.curve);
        let score = |entrant: &Entrant| {
            progress.advance(1)?;
            let found = finder.find(&entrant.options_for(case.fingerprint, case.is_on_log));
            let knees: Vec<f64> = found.knees.iter().map(|knee| knee.size).collect();
            Ok(Matching::new(&case.curve, &knees, &case.labels, case.tolerance, matching).confusion())
        };
        entrants.iter().map(score).collect()
    };
    let score_case = |case: &Case| -> Result<Vec<Confusion>, Cancelled> {
        let parts = entrants.par_chunks(SHARING).map(|entrants| score_some(case, entrants));
        Ok(parts.collect::<Result<Vec<Vec<Confusion>>, Cancelled>>()?.concat())
    };
    let by_case: Vec<Vec<Confusion>> = cases.par_iter().map(score_case).collect::<Result<_, Cancelled>>()?;
    Ok((0..entrants.len()).map(|entrant| by_case.iter().map(|results| results[entrant]).collect()).collect())
}

/// What a box plot shows. Whiskers reach the last value within 1.5 boxes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spread {
    pub(crate) mean: f64,
    pub(crate) quartiles: [f64; 3],
    pub(crate) whiskers: [f64; 2],
    pub(crate) outliers: Vec<f64>,
}

impl Spread {
    pub(crate) fn lowest(&self) -> f64 {
        self.outliers.iter().copied().fold(self.whiskers[0], f64::min)
    }

    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        if values.is_empty() {
            return Self::default();
        }
        values.sort_by(f64::total_cmp);
        let quartiles: [f64; 3] = [0.25, 0.5, 0.75].map(|share| {
            let place = share * (values.len() - 1) as f64;
            values[place as usize] + place.fract() * (values[place.ceil() as usize] - values[place as usize])
        });
        let reach = 1.5 * (quartiles[2] - quartiles[0]);
        let (inside, outliers): (Vec<f64>, Vec<f64>) =
            values.iter().partition(|value| (quartiles[0] - reach..=quartiles[2] + reach).contains(value));
        let whiskers: [f64; 2] =
            [inside.iter().copied().fold(quartiles[0], f64::min), inside.iter().copied().fold(quartiles[2], f64::max)];
        Self { mean: values.iter().sum::<f64>() / values.len() as f64, quartiles, whiskers, outliers }
    }
}

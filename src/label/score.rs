//! Scores detectors over many labelled curves.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Confusion, Matching, Tolerance};
use crate::base::progress::{Cancelled, Progress};
use crate::curve::Curve;
use crate::knee::{self, KneeOptions, Preset};

/// A curve with its ground truth.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) curve: Arc<Curve>,
    pub(crate) labels: Vec<f64>,
}

/// `matching` chooses how knees are paired with labels.
fn score_one(case: &Case, options: &KneeOptions, tolerance: Tolerance, matching: Preset) -> Confusion {
    let knees: Vec<f64> = knee::find(&case.curve, options).knees.iter().map(|knee| knee.size).collect();
    Matching::new(&case.curve, &knees, &case.labels, tolerance, matching).confusion()
}

/// For each detector, its result on each case. Every run advances `progress` by one.
pub(crate) fn score_all(
    cases: &[Case],
    detectors: &[KneeOptions],
    tolerance: Tolerance,
    matching: Preset,
    progress: &Progress,
) -> Result<Vec<Vec<Confusion>>, Cancelled> {
    // Curves are the outer loop, so that each stays in the processor's cache.
    let by_case: Vec<Vec<Confusion>> = (cases.par_iter())
        .map(|case| {
            detectors
                .par_iter()
                .map(|options| progress.advance(1).map(|()| score_one(case, options, tolerance, matching)))
                .collect()
        })
        .collect::<Result<_, Cancelled>>()?;
    Ok((0..detectors.len()).map(|detector| by_case.iter().map(|results| results[detector]).collect()).collect())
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

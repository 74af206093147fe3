//! IRIS against equal spacing, on a response that is known everywhere.

use std::sync::Arc;

use rayon::prelude::*;

use super::input::combinations;
use super::{Estimate, Estimator, Factor, Family, Planner, Strategy};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::curve::Curve;

/// A longer curve is judged at this many of its points.
const MAX_PROBES: usize = 200_000;

#[derive(Clone, Debug)]
pub(crate) enum KnownResponse {
    Family(Family),
    /// Joined by straight lines.
    Curve(Arc<Curve>),
}

impl KnownResponse {
    pub(crate) fn factors(&self) -> Vec<Factor> {
        match self {
            Self::Family(family) => family.factors(),
            Self::Curve(curve) => {
                let low = curve.sizes()[0];
                let high = curve.sizes()[curve.len() - 1];
                vec![Factor {
                    is_integer: curve.sizes().iter().all(|size| size.fract() == 0.0),
                    ..Factor::real("size", low, high)
                }]
            }
        }
    }

    pub(crate) fn at(&self, values: &[f64]) -> f64 {
        match self {
            Self::Family(family) => family.at(values),
            Self::Curve(curve) => {
                curve.miss_ratio_at(values[0]).unwrap_or_else(|| curve.miss_ratios()[curve.nearest_row(values[0])])
            }
        }
    }

    /// Lets the planner go on until it has measured `budget` points, or can propose no more.
    pub(crate) fn run(&self, planner: &mut Planner, budget: usize) {
        let measured =
            |planner: &Planner| (0..planner.spots.len()).filter(|&point| planner.response(point).is_some()).count();
        while let Some(values) = (measured(planner) < budget).then(|| planner.next()).flatten() {
            if !planner.record(&values, self.at(&values)) {
                return;
            }
        }
    }

    /// Where the error is measured.
    fn probes(&self, factors: &[Factor]) -> Vec<Vec<f64>> {
        match self {
            Self::Curve(curve) => {
                curve.sizes().iter().step_by(curve.len().div_ceil(MAX_PROBES)).map(|&size| vec![size]).collect()
            }
            Self::Family(_) => combinations(
                &factors.iter().map(|factor| factor.even([1001, 41, 14][factors.len() - 1])).collect::<Vec<Vec<f64>>>(),
            ),
        }
    }
}

/// Each budget with its average absolute error (AAE), in per cent of the response above its minimum.
pub(crate) type Errors = Vec<(usize, f64)>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Comparison {
    pub(crate) iris: Errors,
    /// A fresh even grid for each budget.
    pub(crate) single_stage: Errors,
    /// Ever finer grids, with every point so far paid for and used.
    pub(crate) multi_stage: Errors,
}

impl Comparison {
    pub(crate) fn largest_budget(factors: usize) -> usize {
        [33, 100, 216][factors - 1]
    }

    pub(crate) fn new(
        truth: &KnownResponse,
        strategy: Strategy,
        start: &[f64],
        estimator: Option<Estimator>,
        progress: &Progress,
    ) -> Result<Self> {
        let factors: Vec<Factor> = truth.factors();
        let mut planner = Planner::new(&factors, strategy, start)?;
        let probes: Vec<([f64; 3], f64)> =
            truth.probes(&factors).iter().map(|values| (planner.spot(values).into(), truth.at(values))).collect();
        let lowest = probes.iter().map(|probe| probe.1).fold(f64::MAX, f64::min);
        let whole = probes.iter().map(|probe| probe.1 - lowest).sum::<f64>().max(1e-9);
        let errors = |planners: Vec<(usize, Planner)>| -> Result<Errors> {
            let error = |(budget, planner): &(usize, Planner)| {
                let estimate = Estimate::new(planner, estimator).filter(|_| progress.check().is_ok())?;
                Some((
                    *budget,
                    100.0 * probes.iter().map(|&(place, actual)| (estimate.at(place) - actual).abs()).sum::<f64>()
                        / whole,
                ))
            };
            let errors: Errors = planners.par_iter().filter_map(error).collect();
            Ok(progress.check().map(|()| errors)?)
        };
        let levels = |count: usize| factors.iter().map(|factor| factor.even(count)).collect::<Vec<Vec<f64>>>();
        let (counts, stages) = [(5..=33usize, 4..=11), (4..=10, 4..=7), (4..=6, 4..=5)][factors.len() - 1].clone();
        let single = counts.map(|count| {
            let mut grid = Planner::on_grid(&factors, strategy, &levels(count));
            let budget = grid.starting_points();
            truth.run(&mut grid, budget);
            (budget, grid)
        });
        let single: Vec<(usize, Planner)> = single.collect();
        let mut staged = Planner::on_grid(&factors, strategy, &levels(3));
        let mut multi: Vec<(usize, Planner)> = Vec::new();
        for count in 3..=*stages.end() {
            for values in combinations(&levels(count)) {
                staged.record(&values, truth.at(&values));
            }
            multi.extend(stages.contains(&count).then(|| (staged.spots.len(), staged.clone())));
        }
        let budgets: std::collections::BTreeSet<usize> =
            single.iter().chain(&multi).map(|(budget, _)| *budget).collect();
        let iris = budgets.into_iter().map(|budget| {
            truth.run(&mut planner, budget);
            (budget, planner.clone())
        });
        Ok(Self { iris: errors(iris.collect())?, single_stage: errors(single)?, multi_stage: errors(multi)? })
    }

    /// The paper's ER over the budgets that both have: 1 is half the error, and −0.5 is twice the error.
    /// `None` if IRIS has no error to divide by.
    pub(crate) fn error_reduction(&self, baseline: &Errors) -> Option<f64> {
        let pairs = baseline
            .iter()
            .filter_map(|(budget, theirs)| Some((self.iris.iter().find(|(own, _)| own == budget)?.1, theirs)));
        let (ours, theirs): (f64, f64) = pairs.fold((0.0, 0.0), |sums, pair| (sums.0 + pair.0, sums.1 + pair.1));
        (ours > 1e-9).then(|| theirs / ours - 1.0)
    }
}

//! What a curve says about the user's own size and target.

#[cfg(test)]
mod tests;
mod words;

use rayon::prelude::*;
pub(crate) use words::Sentence;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::units::{AskedSize, SizeUnit};
use crate::curve::{Curve, Outline};
use crate::knee::Knee;
use crate::mrc::{Evaluator, Policy, Weighting};

/// Within this of its lowest miss ratio, a curve has almost nothing left to gain.
const ALMOST_NOTHING: f64 = 0.005;
/// A size is just before a cliff if this much more of it buys at least `CLIFF_DROP`, and `CLIFF_CONTRAST` times what as
/// much less would cost.
const CLIFF_REACH: f64 = 0.25;
const CLIFF_DROP: f64 = 0.03;
const CLIFF_CONTRAST: f64 = 3.0;

/// The two cursors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Question {
    pub(crate) size: Option<AskedSize>,
    /// A miss ratio.
    pub(crate) target: Option<f64>,
}

/// The miss ratios at half a size, at that size, and at double it. Each is `None` outside a curve file's sizes.
pub(crate) type Neighbourhood = [Option<f64>; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AtSize {
    pub(crate) size: f64,
    pub(crate) ratios: Neighbourhood,
    /// As a size and a miss ratio, like the foot of the cliff that the size sits just before.
    pub(crate) next_knee: Option<[f64; 2]>,
    pub(crate) cliff_foot: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ForTarget {
    pub(crate) target: f64,
    /// The smallest that reaches the target, if any does.
    pub(crate) size: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Advice {
    pub(crate) unit: SizeUnit,
    pub(crate) at: Option<AtSize>,
    pub(crate) target: Option<ForTarget>,
    /// The size past which almost nothing is gained.
    pub(crate) enough: f64,
    pub(crate) lowest: f64,
}

impl Advice {
    pub(crate) fn miss_ratio(&self) -> Option<f64> {
        self.at?.ratios[1]
    }
}

/// A curve to ask. Reading from it takes microseconds, however long it is.
#[derive(Clone, Copy)]
pub(crate) struct AskedCurve<'a> {
    pub(crate) curve: &'a Curve,
    pub(crate) outline: &'a Outline,
    /// That of a curve computed from a trace. Such a curve misses everything at size 0, and is level past its end.
    pub(crate) policy: Option<Policy>,
}

impl AskedCurve<'_> {
    fn last_size(&self) -> f64 {
        self.curve.sizes()[self.curve.len() - 1]
    }

    /// Whether its answers are only interpolated until the trace is simulated again.
    pub(crate) fn needs_simulation(&self) -> bool {
        let has_every_step = self.curve.unit() != SizeUnit::Bytes && self.curve.len() as f64 >= self.last_size();
        self.policy.is_some_and(|policy| policy != Policy::Lru || !has_every_step)
    }

    /// In the curve's unit. A share is of its last size, which for a trace is the footprint.
    pub(crate) fn size_of(&self, asked: AskedSize) -> Option<f64> {
        asked.on(self.curve.unit(), self.last_size())
    }

    pub(crate) fn ratio_at(&self, size: f64) -> Option<f64> {
        let [first, first_ratio] = self.curve.point(0);
        self.curve.miss_ratio_at(size).or_else(|| {
            self.policy?;
            Some(if size < first {
                1.0 + (first_ratio - 1.0) * size / first
            } else {
                self.curve.miss_ratios()[self.curve.len() - 1]
            })
        })
    }

    fn around(&self, size: f64) -> [f64; 3] {
        [if self.policy.is_some() { (size / 2.0).floor() } else { size / 2.0 }, size, 2.0 * size]
    }

    /// The lowest miss ratio among the first `rows`.
    fn lowest(&self, rows: usize) -> f64 {
        self.curve.miss_ratios()[self.outline.extremes(self.curve, 0..rows)[0]]
    }

    /// The first row with a miss ratio of `target` or less.
    fn first_reaching(&self, target: f64) -> Option<usize> {
        // The outline compares in single precision, so it only says where to start looking.
        const MARGIN: f64 = 2e-7;
        let mut rows = 0..self.curve.len();
        while !rows.is_empty() {
            let middle = rows.start.midpoint(rows.end);
            rows = if self.lowest(middle + 1) <= target * (1.0 + MARGIN) {
                rows.start..middle
            } else {
                middle + 1..rows.end
            };
        }
        (rows.start..self.curve.len()).find(|&row| self.curve.miss_ratios()[row] <= target)
    }

    fn cliff_foot(&self, size: f64, next_knee: Option<[f64; 2]>) -> Option<[f64; 2]> {
        let beyond = (size * (1.0 + CLIFF_REACH)).min(self.last_size()).round();
        let [here, after] = [self.ratio_at(size)?, self.ratio_at(beyond)?];
        let before = self.ratio_at(size * (1.0 - CLIFF_REACH)).unwrap_or(here);
        let is_cliff = here - after >= CLIFF_DROP.max(CLIFF_CONTRAST * (before - here));
        let has_most_of_it = |&[knee, ratio]: &[f64; 2]| knee <= beyond && here - ratio >= (here - after) / 2.0;
        is_cliff.then(|| next_knee.filter(has_most_of_it).unwrap_or([beyond, after]))
    }

    /// From the curve's points alone. Between them, a ratio is interpolated, and a target is met at the next point.
    pub(crate) fn advise(&self, question: Question, knees: &[Knee]) -> Advice {
        let size_at = |row: usize| self.curve.sizes()[row];
        let at = question.size.and_then(|asked| self.size_of(asked)).map(|size| {
            let next_knee = knees.iter().find(|knee| knee.size > size).map(|knee| [knee.size, knee.miss_ratio]);
            AtSize {
                size,
                ratios: self.around(size).map(|size| self.ratio_at(size)),
                next_knee,
                cliff_foot: self.cliff_foot(size, next_knee),
            }
        });
        let lowest = self.lowest(self.curve.len());
        Advice {
            unit: self.curve.unit(),
            at,
            target: question.target.map(|target| ForTarget { target, size: self.first_reaching(target).map(size_at) }),
            enough: self.first_reaching(lowest + ALMOST_NOTHING).map_or(self.last_size(), size_at),
            lowest,
        }
    }

    /// The exact ratios around `size`. `evaluator` is that of this curve, and `weighting` says what its ratios count.
    pub(crate) fn evaluate_around(
        &self,
        size: f64,
        evaluator: &Evaluator,
        weighting: Weighting,
        progress: &Progress,
    ) -> Result<Neighbourhood> {
        let ratio_at = |size: f64| evaluator.miss_ratio(size as u64, weighting, &progress.silent());
        let ratios: Vec<f64> = self.around(size).into_par_iter().map(ratio_at).collect::<Result<_>>()?;
        Ok(std::array::from_fn(|index| Some(ratios[index])))
    }

    /// The smallest size that meets `target`, to the very object or byte.
    pub(crate) fn evaluate_target(
        &self,
        target: f64,
        evaluator: &Evaluator,
        weighting: Weighting,
        progress: &Progress,
    ) -> Result<Option<f64>> {
        Ok(evaluator.smallest_size_for(target, self.curve, weighting, progress)?.map(|size| size as f64))
    }
}

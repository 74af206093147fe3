//! What a curve says about the user's own size and target.

mod division;
mod server_check;
#[cfg(test)]
mod tests;
mod what_if;
mod words;

pub(crate) use division::{Comparison, Division, DivisionSetup, Effort, Part, Parts, Terms};
use rayon::prelude::*;
pub(crate) use server_check::ServerCheck;
pub(crate) use what_if::Change;
pub(crate) use words::Sentence;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::units::{AskedSize, SizeUnit};
use crate::curve::{Coverage, Curve, Outline, StatedRatio};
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

impl Question {
    /// A size just before a cliff of the demo's first workload, and a target past its last.
    pub(crate) const DEMO: Self = Self { size: Some(AskedSize::Bytes(580 << 20)), target: Some(0.2) };
}

/// The miss ratios at half a size, at that size, and at double it. Each is `None` outside a curve file's sizes.
pub(crate) type Neighbourhood = [Option<StatedRatio>; 3];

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
    /// The size past which almost nothing is gained. `None` if a running cache's curve ends while it may still fall.
    pub(crate) enough: Option<f64>,
    pub(crate) lowest: f64,
    /// Only a running cache has it.
    pub(crate) coverage: Option<Coverage>,
    /// Of the curve at the size for the target, or at its end if it never gets there.
    for_target: Option<StatedRatio>,
    /// The smallest size at which the band of a running cache reaches the target.
    least_for_target: Option<f64>,
    last_size: f64,
    is_of_trace: bool,
}

impl Advice {
    pub(crate) fn at_size(&self) -> Option<StatedRatio> {
        self.at?.ratios[1]
    }

    /// `None` also if it cannot be had.
    pub(crate) fn miss_ratio(&self) -> Option<f64> {
        self.at_size()?.known()
    }

    /// `None` if no size is known to meet the target.
    pub(crate) fn size_for_target(&self) -> Option<f64> {
        self.target?.size.filter(|_| !self.is_target_unknown())
    }

    /// Whether the policy remembers too long to tell which size meets the target.
    pub(crate) fn is_target_unknown(&self) -> bool {
        self.for_target.is_some_and(|stated| stated.known().is_none())
    }

    /// Whether the size for the target, or the claim that there is none, lies beyond what the recording measures.
    pub(crate) fn is_target_estimate(&self) -> bool {
        self.target.zip(self.coverage).is_some_and(|(wanted, coverage)| match wanted.size {
            Some(size) => coverage.is_estimate(size),
            None => coverage.reach.is_some(),
        })
    }

    /// Whether an answer lies beyond what the recording measures. With no question, that is the size that is enough.
    pub(crate) fn is_estimate(&self) -> bool {
        if let (None, None, Some(coverage)) = (self.at, self.target, self.coverage) {
            return self.enough.is_none_or(|enough| coverage.is_estimate(enough));
        }
        self.at_size().is_some_and(StatedRatio::is_estimate) || self.is_target_estimate()
    }

    pub(crate) fn measured_up_to(&self) -> Option<f64> {
        Some(self.coverage?.measured_up_to(self.last_size))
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
    /// Whether its answers are only interpolated until the trace is simulated again.
    pub(crate) fn needs_simulation(&self) -> bool {
        self.policy.is_some_and(|policy| Self::is_rough(self.curve, policy))
    }

    /// The same for any curve that was computed from a trace.
    pub(crate) fn is_rough(curve: &Curve, policy: Policy) -> bool {
        let has_every_step = curve.unit() != SizeUnit::Bytes && curve.len() as f64 >= curve.last_size();
        !policy.is_lru() || !has_every_step || curve.coverage().is_some()
    }

    /// In the curve's unit. A share is of its footprint.
    pub(crate) fn size_of(&self, asked: AskedSize) -> Option<f64> {
        asked.on(self.curve.unit(), self.curve.footprint())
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

    /// Among the rows that are only estimated.
    fn first_that_may_reach(&self, target: f64) -> Option<usize> {
        let first = self
            .curve
            .sizes()
            .partition_point(|&size| Some(size) <= self.curve.coverage().and_then(|coverage| coverage.reach));
        (first..self.curve.len()).find(|&row| self.curve.stated_row(row).range[0] <= target)
    }

    fn cliff_foot(&self, size: f64, next_knee: Option<[f64; 2]>) -> Option<[f64; 2]> {
        // A continued curve has no cliffs of its own.
        let end = self.curve.sizes()[self.curve.rows_with_data().max(1) - 1];
        let beyond = (size * (1.0 + CLIFF_REACH)).min(end.max(size)).round();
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
                ratios: self.around(size).map(|size| Some(self.curve.stated(size, self.ratio_at(size)?))),
                next_knee,
                cliff_foot: self.cliff_foot(size, next_knee),
            }
        });
        let lowest = self.lowest(self.curve.len());
        let target = question.target.map(|target| (target, self.first_reaching(target)));
        let coverage = self.curve.coverage();
        let enough = self.first_reaching(lowest + ALMOST_NOTHING).map_or(self.curve.last_size(), size_at);
        let ends_level =
            |coverage: Coverage| coverage.ends_level && self.curve.stated(enough, lowest).known().is_some();
        Advice {
            unit: self.curve.unit(),
            at,
            target: target.map(|(target, row)| ForTarget { target, size: row.map(size_at) }),
            enough: coverage.is_none_or(ends_level).then_some(enough),
            lowest,
            coverage,
            for_target: target.map(|(_, row)| self.curve.stated_row(row.unwrap_or(self.curve.len() - 1))),
            least_for_target: coverage
                .and(question.target)
                .and_then(|target| self.first_that_may_reach(target))
                .map(size_at),
            last_size: self.curve.last_size(),
            is_of_trace: self.policy.is_some(),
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
        let ratio_at = |size: f64| {
            let ratio = evaluator.miss_ratio(size as u64, weighting, &progress.silent())?;
            let error = self.curve.error_near(size).max(evaluator.doubt(size as u64));
            Ok(StatedRatio::new(self.curve.coverage(), size, ratio, error))
        };
        let ratios: Vec<StatedRatio> = self.around(size).into_par_iter().map(ratio_at).collect::<Result<_>>()?;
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

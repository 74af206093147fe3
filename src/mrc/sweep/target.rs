//! The smallest size that meets a target, also on a curve that rises again.
//!
//! The curve shows where the target is first met, and bisection finds the very size. Then the gaps below that are
//! searched for a dip that the curve's points have missed.

use rayon::prelude::*;

use super::gaps::spare_sizes;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::cache::Policy;
use crate::curve::Curve;
use crate::mrc::estimate::Weighting;
use crate::mrc::evaluate::Evaluator;
use crate::mrc::options::{Sampling, Sizes};

/// The most sizes to try on a long trace, in the gaps where large objects could hide a dip.
const PROBES_FOR_DIPS: usize = 24;
const PROBES_PER_ROUND: usize = 8;
/// A curve from an earlier engine may have millions of points where this one replays a few hundred.
const MAX_KNOWN_POINTS: usize = 4096;

/// Past this many references, a whole curve of slow replays takes more than a few seconds.
const MANY_REFERENCES: usize = 1_000_000;
/// A size that is aimed at by a sampled curve will do if it misses at most this much less than the target.
const CLOSE_ENOUGH: f64 = 0.001;
const MAX_AIMS: usize = 5;

/// Whether a whole curve is swept on a sample, while single sizes are still replayed in full. Redis is several times as
/// slow as other policies, and evicts at random, so its very steps mean nothing. Lifetimes make any
/// policy as slow.
pub(in crate::mrc) fn is_swept_on_sample(evaluator: &Evaluator) -> bool {
    let is_long = evaluator.trace().is_ok_and(|trace| {
        let is_left_to_us = trace.options.sampling == Sampling::Auto && trace.options.sizes == Sizes::Auto;
        is_left_to_us && trace.references.ids().len() > MANY_REFERENCES
    });
    let has_lifetimes = evaluator.trace().is_ok_and(|trace| trace.references.has_lifetimes());
    let is_slow = |policy: Policy| policy.is_redis() || (has_lifetimes && !policy.is_bound());
    is_long && evaluator.policy().built_in().is_some_and(is_slow)
}

#[derive(Clone, Copy)]
struct Point {
    size: u64,
    ratio: f64,
    /// False while the ratio is only the curve's word, which may have been stored by an earlier engine.
    is_checked: bool,
}

impl Evaluator {
    /// `curve` is this evaluator's own, with the ratios that `weighting` asks for. `None` if no size up to its last
    /// meets the target.
    pub(crate) fn smallest_size_for(
        &self,
        target: f64,
        curve: &Curve,
        weighting: Weighting,
        progress: &Progress,
    ) -> Result<Option<u64>> {
        let progress = progress.silent();
        let measure = |&size: &u64| -> Result<Point> {
            Ok(Point { size, ratio: self.miss_ratio(size, weighting, &progress)?, is_checked: true })
        };
        if is_swept_on_sample(self)
            && let Some(size) = aim_by_curve(target, curve, |size| Ok(measure(&size)?.ratio))?
        {
            return Ok(Some(size));
        }
        let mut points = self.known_points(curve, target);
        let mut probes = 0;
        loop {
            // No cache is no answer, even to a target of 100%.
            let first_met = points.iter().position(|point| point.size > 0 && point.ratio <= target);
            let mut sizes = first_met.map_or_else(Vec::new, |met| sizes_at_crossing(points[met - 1], points[met]));
            if sizes.is_empty() {
                sizes = self.sizes_in_dips(&points[..first_met.unwrap_or(points.len())], target, probes);
                probes += sizes.len();
            }
            if sizes.is_empty() {
                return Ok(first_met.map(|met| points[met].size));
            }
            let measured: Vec<Point> = sizes.par_iter().map(measure).collect::<Result<_>>()?;
            points.retain(|point| !sizes.contains(&point.size));
            points.extend(measured);
            points.sort_by_key(|point| point.size);
        }
    }

    /// From size 0 up. Where the curve is sure to fall, its ends and its crossing of the target are all that matter.
    fn known_points(&self, curve: &Curve, target: f64) -> Vec<Point> {
        let (sizes, ratios) = (curve.sizes(), curve.miss_ratios());
        let last = curve.len() - 1;
        let falls_from =
            self.lru_curve().map_or(last, |(_, from)| sizes[..last].partition_point(|&size| size < from as f64));
        let crossing = falls_from + ratios[falls_from..last].partition_point(|&ratio| ratio > target);
        let mut rows = Vec::from_iter((0..falls_from).step_by(falls_from / MAX_KNOWN_POINTS + 1));
        rows.extend([falls_from, crossing.saturating_sub(1).max(falls_from), crossing, last]);
        rows.dedup();
        let of_curve =
            rows.into_iter().map(|row| Point { size: sizes[row] as u64, ratio: ratios[row], is_checked: false });
        let no_cache = Point { size: 0, ratio: 1.0, is_checked: true };
        std::iter::once(no_cache).chain(of_curve.filter(|point| point.size > 0)).collect()
    }

    /// Sizes between `points`, none of which meets the target, that might. `probes` have been tried already.
    fn sizes_in_dips(&self, points: &[Point], target: f64, probes: usize) -> Vec<u64> {
        let Ok(trace) = self.trace() else { return Vec::new() };
        let spare = spare_sizes(self);
        let mut candidates: Vec<(f64, Vec<u64>)> = Vec::new();
        for &[low, high] in points.array_windows() {
            if high.size - low.size < 2 || self.falls_steadily(low.size, high.size) {
                continue;
            }
            let newcomers = trace.object_sizes().newcomers(low.size, high.size);
            let shortfall = low.ratio.min(high.ratio) - newcomers.map_or(0.0, |all| all.disruption) - target;
            // With time to spare every gap is tried, and otherwise only those that are within reach of the target.
            if probes < spare || (shortfall <= 0.0 && probes < PROBES_FOR_DIPS) {
                let sizes = newcomers.map(|newcomers| newcomers.sizes_to_try(low.size, high.size));
                candidates.push((shortfall, sizes.unwrap_or_else(|| vec![low.size.midpoint(high.size)])));
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        candidates.into_iter().flat_map(|(_, sizes)| sizes).take(PROBES_PER_ROUND.max(spare / 16)).collect()
    }
}

/// Reads a size off a sampled curve, measures it, and tries again with the curve moved by the difference.
fn aim_by_curve(target: f64, curve: &Curve, measure: impl Fn(u64) -> Result<f64>) -> Result<Option<u64>> {
    let mut aim = target - CLOSE_ENOUGH / 2.0;
    for _ in 0..MAX_AIMS {
        let Some(row @ 1..) = curve.miss_ratios().iter().position(|&ratio| ratio <= aim) else { break };
        let ([before, above], [after, below]) = (curve.point(row - 1), curve.point(row));
        let size = (before + (after - before) * (above - aim) / (above - below)).ceil() as u64;
        let spare = target - measure(size)?;
        if (0.0..=CLOSE_ENOUGH).contains(&spare) {
            return Ok(Some(size));
        }
        aim += spare - CLOSE_ENOUGH / 2.0;
    }
    Ok(None)
}

/// The next sizes on the way to the very step at which the target is met. There are none once that is known.
fn sizes_at_crossing(above: Point, met: Point) -> Vec<u64> {
    if met.size - above.size > 1 {
        return vec![above.size.midpoint(met.size)];
    }
    [above, met].into_iter().filter(|point| !point.is_checked).map(|point| point.size).collect()
}

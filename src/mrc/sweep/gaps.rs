//! Where the straight line between two simulated sizes may be far from the truth, and so which sizes to try next.

use super::extent::Extent;
use crate::base::units::format_points;
use crate::mrc::estimate::{MissEstimate, Weighting};
use crate::mrc::evaluate::Evaluator;
use crate::mrc::object_sizes::Newcomers;

/// One percentage point.
const TOLERANCE: f64 = 0.01;
pub(super) const SIZES_PER_CLIFF_ROUND: usize = 8;
const SIZES_PER_ROUND: usize = 32;
/// However many jumps a curve has, a long trace is replayed at no more sizes than this.
const MAX_SIZES: usize = 256;
/// So many references replay in about a tenth of a second. Within that, it costs nothing to make sure.
const SPARE_REFERENCES: u64 = 10_000_000;
/// Fewer would make sure of nothing.
const MIN_SPARE_SIZES: u64 = 50;
const MAX_SPARE_SIZES: u64 = 2048;
const FEW_REQUESTS: f64 = 5.0;
/// On a trace this long, a gap is taken to be smooth if the slopes beside it are within a factor of its own.
const LONG_TRACE: u64 = 1_000_000;
const SMOOTH_FACTOR: f64 = 3.0;
/// A jump on a long trace is found to within this share of its size, which is about a pixel.
const JUMP_WIDTH: f64 = 0.002;
/// Large objects can hide a dip between two sizes that both hit nothing, so at least this hit ratio is assumed at stake.
const LEAST_HITS_AT_STAKE: f64 = 0.1;

/// The stretch between two neighbouring points of a curve.
struct Gap {
    low: u64,
    high: u64,
    /// How far the ratios at its ends differ, by requests or by bytes.
    change: f64,
    /// The same, or half of it where the curve is taken to be smooth.
    likely_error: f64,
    /// The objects that begin to fit within it, and the hit ratio that they put at stake.
    newcomers: Option<Newcomers>,
    hit_ratio: f64,
}

/// How many sizes can be replayed in a moment. It is 0 for a long trace.
pub(super) fn spare_sizes(evaluator: &Evaluator) -> usize {
    let sizes = SPARE_REFERENCES / evaluator.references_per_size().max(1);
    if sizes < MIN_SPARE_SIZES { 0 } else { sizes.min(MAX_SPARE_SIZES) as usize }
}

/// The gaps that have room for another size.
fn gaps(evaluator: &Evaluator, estimates: &[MissEstimate]) -> Vec<Gap> {
    let all = evaluator.totals().traffic;
    let object_sizes = evaluator.trace().ok().map(|trace| trace.object_sizes());
    let ratio = |point: usize, weighting: Weighting| estimates[point].missed.share_of(all, weighting);
    let fall = |gap: usize, weighting: Weighting| ratio(gap, weighting) - ratio(gap + 1, weighting);
    let slope = |gap: usize, weighting| fall(gap, weighting) / (estimates[gap + 1].size - estimates[gap].size) as f64;
    let is_long = evaluator.references_per_size() > LONG_TRACE;
    let count = estimates.len().saturating_sub(1);
    let likely_error = |gap: usize, weighting: Weighting| {
        let is_alike = |other: usize| {
            (1.0 / SMOOTH_FACTOR..=SMOOTH_FACTOR).contains(&(slope(other, weighting) / slope(gap, weighting)))
        };
        let is_smooth = is_long && gap > 0 && gap + 1 < count && is_alike(gap - 1) && is_alike(gap + 1);
        fall(gap, weighting).abs() / if is_smooth { 2.0 } else { 1.0 }
    };
    let with_room = (0..count).filter(|&gap| estimates[gap + 1].size - estimates[gap].size > 1);
    let describe = |gap: usize| {
        let (low, high) = (estimates[gap].size, estimates[gap + 1].size);
        Gap {
            low,
            high,
            change: fall(gap, Weighting::Requests).abs().max(fall(gap, Weighting::Bytes).abs()),
            likely_error: likely_error(gap, Weighting::Requests).max(likely_error(gap, Weighting::Bytes)),
            newcomers: object_sizes.and_then(|sizes| sizes.newcomers(low, high)),
            hit_ratio: 1.0 - ratio(gap, Weighting::Requests).min(ratio(gap + 1, Weighting::Requests)),
        }
    };
    with_room.map(describe).collect()
}

impl Gap {
    fn relative_width(&self) -> f64 {
        (self.high as f64 / self.low.max(1) as f64).ln()
    }

    /// The largest jump that newcomers could hide in it.
    fn possible_jump(&self) -> f64 {
        self.newcomers.map_or(0.0, |newcomers| newcomers.disruption)
    }

    /// They can only spoil requests that hit.
    fn likely_jump(&self) -> f64 {
        self.possible_jump() * self.hit_ratio.max(LEAST_HITS_AT_STAKE)
    }

    /// How far the line is likely to be off.
    fn doubt(&self) -> f64 {
        if self.relative_width() < JUMP_WIDTH { 0.0 } else { self.likely_error.max(self.likely_jump()) }
    }

    /// Newcomers tell exactly where a jump would be. Otherwise the gap is halved, as it appears on a log axis.
    fn sizes_to_try(&self, jump: f64) -> Vec<u64> {
        match self.newcomers {
            Some(newcomers) if jump > TOLERANCE => newcomers.sizes_to_try(self.low, self.high),
            _ => vec![((self.low as f64 * self.high as f64).sqrt() as u64).clamp(self.low + 1, self.high - 1)],
        }
    }
}

/// The next sizes for a curve that is to be within a point of the truth. There are none once it is.
pub(super) fn in_doubt(evaluator: &Evaluator, estimates: &[MissEstimate]) -> Vec<u64> {
    let all = gaps(evaluator, estimates);
    let room = |limit: usize| limit.saturating_sub(estimates.len()).min(SIZES_PER_ROUND);
    let spare = spare_sizes(evaluator);
    let needed = worst_first(&all, Gap::doubt).flat_map(|gap| gap.sizes_to_try(gap.likely_jump()));
    let sizes: Vec<u64> = needed.take(room(MAX_SIZES.max(spare))).collect();
    if !sizes.is_empty() {
        return sizes;
    }
    if room(spare) == 0 {
        return sizes;
    }
    // Where the curve need not fall steadily, a few requests can turn either way. On a tiny trace that is a point.
    let few_requests = FEW_REQUESTS / evaluator.totals().traffic.requests;
    let wobble = |gap: &Gap| if evaluator.falls_steadily(gap.low, gap.high) { 0.0 } else { few_requests };
    let possible = worst_first(&all, |gap| gap.change.max(gap.possible_jump()).max(wobble(gap)));
    possible.flat_map(|gap| gap.sizes_to_try(gap.possible_jump())).take(room(spare)).collect()
}

/// The gaps whose `error` is above the tolerance. Of two equal errors, the one that covers more of the plot is worse.
fn worst_first(gaps: &[Gap], error: impl Fn(&Gap) -> f64) -> impl Iterator<Item = &Gap> {
    let weight = |gap: &Gap| error(gap) * gap.relative_width().sqrt();
    let mut found: Vec<&Gap> = gaps.iter().filter(|gap| error(gap) > TOLERANCE).collect();
    found.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    found.into_iter()
}

/// What to say if [`in_doubt`] ran out of sizes before the curve was within a point.
pub(super) fn warning(evaluator: &Evaluator, estimates: &[MissEstimate]) -> Option<String> {
    let wide = gaps(evaluator, estimates).into_iter().filter(|gap| gap.relative_width() > 10.0 * JUMP_WIDTH);
    let worst = wide.map(|gap| gap.likely_error).fold(0.0, f64::max);
    (worst > TOLERANCE).then(|| {
        format!("the curve has many jumps, so between two of its sizes it may be off by {}", format_points(worst))
    })
}

/// One round's sizes for a curve with a fixed number of them: where large objects begin to fit, and where it falls most.
pub(super) fn on_cliffs(evaluator: &Evaluator, estimates: &[MissEstimate], extent: Extent) -> Vec<u64> {
    // A server's size is its memory limit, which says little of the largest object that it stores.
    let is_server = evaluator.policy().built_in().is_some_and(|policy| policy.is_server());
    let all = if is_server { Vec::new() } else { gaps(evaluator, estimates) };
    let at_newcomers = worst_first(&all, Gap::likely_jump).flat_map(|gap| gap.sizes_to_try(gap.likely_jump()));
    let mut sizes: Vec<u64> = at_newcomers.take(SIZES_PER_CLIFF_ROUND / 2).collect();

    let steepness = |[low, high]: &[MissEstimate; 2]| {
        let fall = (low.missed.requests - high.missed.requests).abs();
        Some((fall * ((high.size - low.size) as f64).sqrt(), extent.between(low.size, high.size)?))
    };
    let mut middles: Vec<(f64, u64)> = estimates.array_windows().filter_map(steepness).collect();
    middles.retain(|(_, middle)| !sizes.contains(middle));
    middles.sort_by(|a, b| b.0.total_cmp(&a.0));
    sizes.extend(middles.into_iter().map(|(_, middle)| middle).take(SIZES_PER_CLIFF_ROUND - sizes.len()));
    sizes
}

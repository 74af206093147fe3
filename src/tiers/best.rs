//! `best:N`: a fifth of Even50's simulations give a pool of points, and N of them are picked for hypervolume.
//!
//! Under a very small L1, L2's curve is almost the single-tier one, so that curve and L1's own hold
//! most of the volume. The other passes go to the L1 sizes that are worth most on their own.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::TierPoint;
use super::pareto::{contribution, non_dominated};
use super::tier::{Exploration, Tier};
use crate::base::error::Result;
use crate::mrc::Sizes;

const BASELINE_SIZES: usize = 50;
const SHARE_OF_BASELINE: u64 = 5;
/// Even50 in two tiers takes at most 50 + 50² = 2,550 simulations, of which we spend 510. In three tiers it takes
/// 127,550, and a fifth of that would be too slow, so they get twice the two-tier budget: 1,020. The two is a choice.
const MAX_USUAL_PASSES: u64 = 2 * (BASELINE_SIZES * (1 + BASELINE_SIZES)) as u64 / SHARE_OF_BASELINE;
/// More points than this get more simulations, in proportion.
const USUAL_POINTS: u64 = 20;
const MAX_PASSES_PER_CURVE: usize = 90;
const MAX_CURVES_BELOW: usize = 24;
const HINTS: usize = 14;
/// The most points that one curve adds to the pool.
const POOLED_PER_CURVE: usize = 150;
/// Swapping is quadratic in the points picked, and with many it gains little.
const MAX_TO_SWAP: usize = 60;
const SWAP_ROUNDS: usize = 6;

pub(super) fn best_points(exploration: &Exploration<'_>, count: usize) -> Result<Vec<TierPoint>> {
    let baseline: u64 = exploration
        .passes_for_grid(&Sizes::even(BASELINE_SIZES, exploration.trace.footprint.max(BASELINE_SIZES as u64)));
    let passes: u64 =
        (baseline / SHARE_OF_BASELINE).min(MAX_USUAL_PASSES) * (count as u64).max(USUAL_POINTS) / USUAL_POINTS;
    exploration.progress.begin_stage(Some(passes));
    let passes = if exploration.hierarchy.is_exclusive {
        MAX_CURVES_BELOW.pow(exploration.hierarchy.tiers() as u32 - 1) + 1
    } else {
        passes as usize
    };
    let pool: Vec<TierPoint> = gather(Tier::top(exploration), passes, &[])?;
    let objectives = |points: &[TierPoint]| {
        points
            .iter()
            .map(|point| point.objectives(exploration.hierarchy.tiers(), exploration.trace.footprint))
            .collect::<Vec<Vec<f64>>>()
    };
    let front: Vec<TierPoint> = pool
        .iter()
        .zip(non_dominated(&objectives(&pool)))
        .filter(|(_, is_on)| *is_on)
        .map(|(point, _)| *point)
        .collect();
    let objectives: Vec<Vec<f64>> = objectives(&front);
    let mut picked: Vec<usize> = greedy(&objectives, count);
    for _ in (0..SWAP_ROUNDS).filter(|_| count <= MAX_TO_SWAP) {
        exploration.progress.check()?;
        if !swap(&objectives, &mut picked) {
            break;
        }
    }
    Ok(picked.into_iter().map(|index| front[index]).collect())
}

/// The points of this level and of some below it, in about `passes` passes.
fn gather(mut level: Tier<'_>, passes: usize, hints: &[u64]) -> Result<Vec<TierPoint>> {
    let smallest: u64 = level.exploration.smallest_size();
    let depth = level.depth;
    let footprint: u64 = level.exploration.trace.footprint;
    let own = if level.is_one_pass() {
        1 + usize::from(!level.is_last() && level.exploration.needs_own_pass(depth, smallest))
    } else if level.is_last() {
        passes
    } else {
        passes * 2 / 3
    }
    .min(MAX_PASSES_PER_CURVE);
    let curve: Vec<TierPoint> = level.curve(own, &[&hints[..hints.len().min(own * 2 / 3)], &[smallest]].concat())?;
    let best_on_curve = |curve: &[TierPoint], depth: usize, count: usize| -> Vec<TierPoint> {
        let objectives: Vec<Vec<f64>> =
            curve.iter().map(|point| vec![point.sizes[depth] as f64 / footprint as f64, point.miss_ratio()]).collect();
        greedy_in_two(&objectives, count).into_iter().map(|index| curve[index]).collect()
    };
    let mut pool: Vec<TierPoint> = best_on_curve(&curve, depth, POOLED_PER_CURVE);
    let left = passes.saturating_sub(own);
    if level.is_last() || left == 0 {
        return Ok(pool);
    }
    let is_next_cheap = level.exploration.is_one_pass(depth + 1) && depth + 2 == level.exploration.hierarchy.tiers();
    let first_share: usize = if is_next_cheap { 1 } else { left / 4 }.max(1);
    let first: Vec<TierPoint> = gather(level.below(smallest)?, first_share, hints)?;
    let next_alone: Vec<TierPoint> =
        first.iter().copied().filter(|point| point.sizes[depth + 2..].iter().all(|&size| size == 0)).collect();
    let hints: Vec<u64> =
        best_on_curve(&next_alone, depth + 1, HINTS).iter().map(|point| point.sizes[depth + 1]).collect();
    let others: usize =
        ((left - first_share) / if is_next_cheap { 1 } else { first_share.min(HINTS * 3 / 2) }).min(MAX_CURVES_BELOW);
    let sizes: Vec<u64> =
        pool.iter().map(|point| point.sizes[depth]).filter(|&size| size != smallest).take(others).collect();
    let lower: Vec<Vec<TierPoint>> = sizes
        .par_iter()
        .map(|&size| gather(level.below(size)?, (left - first_share) / others, &hints))
        .collect::<Result<_>>()?;
    pool.extend(first.into_iter().chain(lower.concat()));
    Ok(pool)
}

/// [`greedy`] for a curve of thousands of points, where a point's gain is one rectangle.
fn greedy_in_two(curve: &[Vec<f64>], count: usize) -> Vec<usize> {
    let mut picked: Vec<usize> = Vec::new();
    let mut corners: Vec<[f64; 2]> = vec![[f64::MIN, 1.0], [1.0, f64::MIN]];
    let place = |corners: &[[f64; 2]], point: &[f64]| {
        corners.partition_point(|corner| corner[0] <= point[0]).min(corners.len() - 1)
    };
    while picked.len() < count {
        let gain = |point: &Vec<f64>| {
            let after = place(&corners, point);
            (corners[after][0] - point[0]).max(0.0) * (corners[after - 1][1] - point[1].max(corners[after][1]))
        };
        let Some((index, _)) =
            curve.iter().map(gain).enumerate().filter(|(_, gain)| *gain > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
        else {
            break;
        };
        corners.insert(place(&corners, &curve[index]), [curve[index][0], curve[index][1]]);
        picked.push(index);
    }
    picked
}

/// Repeatedly picks the point that adds the most hypervolume. Gains only shrink, so old ones serve as upper bounds and
/// few are computed again.
fn greedy(points: &[Vec<f64>], count: usize) -> Vec<usize> {
    let mut picked: Vec<usize> = Vec::new();
    // The bits of a positive number sort as the number does.
    let gain = |index: usize, picked: &[usize]| {
        contribution(&points[index], picked.iter().map(|&other| points[other].as_slice())).max(0.0).to_bits()
    };
    let mut bounds: BinaryHeap<(u64, usize)> = (0..points.len()).map(|index| (gain(index, &[]), index)).collect();
    while let Some((_, index)) =
        bounds.pop().filter(|&(bound, _)| picked.len() < count && f64::from_bits(bound) > 1e-12)
    {
        let now: u64 = gain(index, &picked);
        if f64::from_bits(now) > 1e-12 && bounds.peek().is_none_or(|&(next, _)| now >= next) {
            picked.push(index)
        } else {
            bounds.push((now, index))
        }
    }
    picked
}

/// Replaces each picked point by the one that is best in its place. Returns whether any changed.
fn swap(points: &[Vec<f64>], picked: &mut [usize]) -> bool {
    let mut has_changed = false;
    for slot in 0..picked.len() {
        let rest: Vec<&[f64]> =
            picked.iter().filter(|&&index| index != picked[slot]).map(|&index| points[index].as_slice()).collect();
        let gains: Vec<f64> = points.par_iter().map(|point| contribution(point, rest.iter().copied())).collect();
        let best = (0..points.len())
            .fold(picked[slot], |best, index| if gains[index] > gains[best] + 1e-12 { index } else { best });
        has_changed |= std::mem::replace(&mut picked[slot], best) != best;
    }
    has_changed
}

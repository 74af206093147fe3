//! Z-Method (Estro et al., 2023): outliers of the second derivative, picked from the sharpest down.

use crate::knee::KneeOptions;
use crate::knee::geometry::{Points, extent, lowest};

const FIRST_LIMIT: f64 = 3.0;

pub(in crate::knee) fn knees(points: Points<'_>, full: Points<'_>, options: &KneeOptions) -> Vec<usize> {
    let (low, high) = extent(full.y);
    if options.is_kneeliverse() && (points.len() < 4 || low == 1.0) {
        return Vec::new();
    }
    let gap_x = if options.is_kneeliverse() {
        (full.x[full.last()] * options.dx).floor().max(1.0)
    } else {
        full.width() * options.dx
    };
    let mut knees: Vec<usize> = pick(points, gap_x, (high - low) * options.dy, options);
    knees.sort_unstable();
    if options.is_kneeliverse() {
        let mut lowest: f64 = 1.0;
        knees.retain(|&knee| {
            lowest = lowest.min(points.y[knee]);
            points.y[knee] <= lowest
        });
        // kneeliverse finds its knees again by their sizes, cut to whole numbers.
        knees.iter_mut().for_each(|knee| *knee = points.x.partition_point(|&x| x < points.x[*knee].trunc()));
        knees.dedup();
    }
    knees
}

/// Of the second derivative, with each interval weighted by its width.
pub(in crate::knee) fn z_scores(points: Points<'_>) -> Vec<f64> {
    let second: Vec<f64> = points.derivatives().into_iter().map(|[_, second]| second).collect();
    let mean_of = |of: &dyn Fn(f64) -> f64| {
        (1..points.len())
            .map(|end| (points.x[end] - points.x[end - 1]) * of(second[end - 1].midpoint(second[end])))
            .sum::<f64>()
            / points.width()
    };
    let mean = mean_of(&|value| value);
    let deviation = mean_of(&|value| (value - mean).powi(2)).sqrt();
    second.iter().map(|value| if deviation > 0.0 { (value - mean) / deviation } else { value - mean }).collect()
}

fn pick(points: Points<'_>, gap_x: f64, gap_y: f64, options: &KneeOptions) -> Vec<usize> {
    let z: Vec<f64> = z_scores(points);
    // kneeliverse goes on to the least score, and so picks flat points and the tops of cliffs.
    let is_eligible = |point: usize| {
        options.is_kneeliverse()
            || ((1..points.last()).contains(&point) && points.bend(point - 1, point, point + 1) > 0.0)
    };
    let mut pool: Vec<usize> = (0..points.len()).filter(|&point| z[point].is_finite() && is_eligible(point)).collect();
    let mut knees: Vec<usize> = Vec::new();
    let mut limit = FIRST_LIMIT;
    loop {
        let candidates: Vec<usize> = pool.iter().copied().filter(|&point| z[point] >= limit).collect();
        let mut picks: Vec<(f64, usize)> = (candidates.chunk_by(|&a, &b| points.x[b] - points.x[a] < gap_x).rev())
            .filter_map(|group| {
                let score: f64 = group.iter().map(|&point| z[point]).reduce(if options.is_kneeliverse() {
                    f64::min
                } else {
                    f64::max
                })?;
                Some((score, lowest(group.iter().map(|&point| (point, points.y[point])))?))
            })
            .collect();
        picks.sort_by(|a, b| b.0.total_cmp(&a.0));
        let before = knees.len();
        for (_, pick) in picks {
            let x = points.x[pick];
            let y = points.y[pick];
            if knees.iter().all(|&knee| (y - points.y[knee]).abs() >= gap_y) {
                knees.push(pick);
                let is_clear = |value: f64, of: f64, gap: f64| value <= of - gap || value >= of + gap;
                pool.retain(|&point| {
                    point != pick && is_clear(points.x[point], x, gap_x) && is_clear(points.y[point], y, gap_y)
                });
            }
        }
        let next_score: Option<f64> = pool.iter().map(|&point| z[point]).filter(|&z| z < limit).reduce(f64::max);
        limit = match next_score {
            _ if knees.len() > before => limit - options.dz,
            Some(score) => lowered_to(limit, score, options.dz),
            None => return knees,
        };
    }
}

/// Passes over the rounds in which no point would join the candidates.
fn lowered_to(mut limit: f64, score: f64, step: f64) -> f64 {
    if (limit - score) / step > 1e5 {
        return score;
    }
    while limit > score && limit - step < limit {
        limit -= step;
    }
    limit.min(score)
}

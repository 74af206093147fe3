//! Groups knees that lie close together, and keeps the best of each group.

use crate::base::named::named_enum;
use crate::knee::KneeOptions;
use crate::knee::geometry::{Points, highest};

named_enum! {
    pub(crate) enum Linkage {
        Single = "single", "Single", "A knee joins a cluster if it is near the previous knee";
        Complete = "complete", "Complete", "A knee joins a cluster if it is near its first knee";
        Centroid = "centroid", "Centroid", "A knee joins a cluster if it is near its centre";
        Average = "average", "Average", "A knee joins a cluster if it is near its knees on average";
    }
}

named_enum! {
    pub(crate) enum Ranking {
        Gain = "gain", "Largest drop", "The knee that ends the largest drop";
        Left = "left", "Left fit", "A low knee that the curve runs straight to";
        Right = "right", "Right fit", "A low knee that the curve runs straight from";
        Linear = "linear", "Both fits", "A low knee with the curve straight on both sides";
        Triangle = "triangle", "Triangle", "The knee that spans the largest triangle with its neighbours";
        Hull = "hull", "Convex hull", "A knee on the lower convex hull. Under kneeliverse a cluster with none is lost";
    }
}

pub(in crate::knee) fn clusters<'a>(points: Points<'_>, knees: &'a [usize], options: &KneeOptions) -> Vec<&'a [usize]> {
    // kneeliverse measures between the outer knees, so one more knee changes every cluster.
    let width =
        if options.is_kneeliverse() { points.x[knees[knees.len() - 1]] - points.x[knees[0]] } else { points.width() };
    let mut clusters: Vec<&[usize]> = Vec::new();
    let mut start: usize = 0;
    let mut sum = points.x[knees[0]];
    for next in 1..knees.len() {
        let reference = match options.linkage {
            Linkage::Single => points.x[knees[next - 1]],
            Linkage::Complete => points.x[knees[start]],
            Linkage::Centroid | Linkage::Average => sum / (next - start) as f64,
        };
        if (points.x[knees[next]] - reference) / width >= options.cluster {
            clusters.push(&knees[start..next]);
            start = next;
            sum = 0.0;
        }
        sum += points.x[knees[next]];
    }
    clusters.push(&knees[start..]);
    clusters
}

pub(in crate::knee) fn best_of_clusters(points: Points<'_>, knees: &[usize], options: &KneeOptions) -> Vec<usize> {
    if knees.len() < 2 {
        return knees.to_vec();
    }
    let clusters: Vec<&[usize]> = clusters(points, knees, options);
    let hull: Vec<usize> = if options.ranking == Ranking::Hull { points.lower_hull() } else { Vec::new() };
    let on_hull = |members: &[usize]| {
        &hull[hull.partition_point(|&point| point < members[0])
            ..hull.partition_point(|&point| point <= members[members.len() - 1])]
    };
    // kneeliverse would read past the end here. Its result is the one without the last point.
    if options.is_kneeliverse()
        && knees[knees.len() - 1] == points.last()
        && on_hull(clusters[clusters.len() - 1]).len() > 1
    {
        return best_of_clusters(points, &knees[..knees.len() - 1], options);
    }

    (clusters.into_iter())
        .filter_map(|members| match options.ranking {
            Ranking::Hull if options.is_kneeliverse() || !on_hull(members).is_empty() => {
                best_on_hull(points, members, on_hull(members))
            }
            Ranking::Hull | Ranking::Gain => highest(
                members.iter().map(|&member| (member, recent_drop(points, member, options.cluster * points.width()))),
            ),
            Ranking::Triangle => highest(members.iter().map(|&member| {
                (member, points.bend(member.saturating_sub(1), member, points.last().min(member + 1)).abs())
            })),
            fit => best_fit(points, members, fit),
        })
        .collect()
}

/// How far the curve falls over the last `reach` before a point.
fn recent_drop(points: Points<'_>, point: usize, reach: f64) -> f64 {
    let from = (points.x[point] - reach).max(points.x[0]);
    let after = points.x.partition_point(|&x| x < from).max(1);
    points.span(after - 1, after).chord().at(from) - points.y[point]
}

fn best_fit(points: Points<'_>, members: &[usize], ranking: Ranking) -> Option<usize> {
    let first = members[0];
    let last = members[members.len() - 1];
    let top = members.iter().map(|&member| points.y[member]).reduce(f64::max)?;
    let left: Vec<f64> = running_fits(points, first..=last);
    let right: Vec<f64> = running_fits(points, (first..last).rev());
    highest(members.iter().map(|&member| {
        let left = left[member - first];
        let right: f64 = if member < last { right[last - 1 - member] } else { 1.0 };
        let fit = match ranking {
            Ranking::Left => left,
            Ranking::Right => right,
            _ => left.midpoint(right),
        };
        (member, fit * (top - points.y[member]))
    }))
}

/// R² of the first one, two, three… points of `order`. A level run fits perfectly.
fn running_fits(points: Points<'_>, order: impl Iterator<Item = usize>) -> Vec<f64> {
    let [mut count, mut mean_x, mut mean_y, mut xx, mut xy, mut yy]: [f64; 6] = [0.0; 6];
    order
        .map(|point| {
            let x = points.x[point];
            let y = points.y[point];
            let dx = x - mean_x;
            let dy = y - mean_y;
            count += 1.0;
            mean_x += dx / count;
            mean_y += dy / count;
            xx += dx * (x - mean_x);
            xy += dx * (y - mean_y);
            yy += dy * (y - mean_y);
            if count <= 2.0 || yy <= 0.0 { 1.0 } else { xy * xy / (xx * yy) }
        })
        .collect()
}

fn best_on_hull(points: Points<'_>, members: &[usize], on_hull: &[usize]) -> Option<usize> {
    match on_hull {
        [] => return None,
        [only] => return Some(if members.contains(only) { *only } else { members[0] }),
        _ => {}
    }
    let first = members[0].saturating_sub(1);
    let last = points.last().min(members[members.len() - 1] + 1);
    let side = |from: usize, to: usize| {
        if from == to {
            0.0
        } else {
            (points.x[to] - points.x[from]) / (points.x[last] - points.x[first]) * points.span(from, to).distance_sum()
        }
    };
    let errors: Vec<Option<f64>> = members
        .iter()
        .map(|&member| on_hull.binary_search(&member).is_ok().then(|| side(first, member) + side(member, last)))
        .collect();
    let worst = errors.iter().flatten().copied().fold(0.0, f64::max);
    highest(members.iter().zip(errors).map(|(&member, error)| (member, error.map_or(0.0, |error| worst - error))))
}

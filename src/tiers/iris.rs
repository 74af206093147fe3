//! `iris:N`: the sizes at which IRIS would learn the surface's shape. It does not aim at hypervolume.

use super::TierPoint;
use super::tier::{Exploration, Tier};
use crate::base::error::Result;
use crate::plan::{Factor, Planner, Strategy};

pub(super) fn iris_points(exploration: &Exploration<'_>, count: usize) -> Result<Vec<TierPoint>> {
    let smallest: u64 = exploration.smallest_size();
    let footprint: u64 = exploration.trace.footprint;
    let factor = |(name, low): (&&str, u64)| Factor::integer(name, low, footprint.max(low + 1));
    let factors: Vec<Factor> =
        ["l1", "l2", "l3"][..exploration.hierarchy.tiers()].iter().zip([smallest, 0, 0]).map(factor).collect();
    let mut planner = Planner::new(&factors, Strategy::default(), &[])?;
    // The levels of the last point, which the next often shares.
    let mut levels: Vec<Tier<'_>> = vec![Tier::top(exploration)];
    let mut points: Vec<TierPoint> = Vec::new();
    while let Some(values) = (points.len() < count).then(|| planner.next()).flatten() {
        let mut point = TierPoint::NO_CACHE;
        for (depth, size) in values.iter().map(|&size| size as u64).enumerate() {
            point = levels[depth].measure(&[size])?[0];
            if depth + 1 < values.len()
                && (levels.len() == depth + 1 || points.last().is_none_or(|last| last.sizes[depth] != size))
            {
                let below: Tier<'_> = levels[depth].below(size)?;
                levels.splice(depth + 1.., [below]);
            }
        }
        planner.record(&values, point.miss_ratio());
        points.push(point);
    }
    Ok(points)
}

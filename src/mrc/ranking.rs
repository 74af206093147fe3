//! How the policies compare over several traces.

use std::sync::Arc;

use crate::base::named::Named;
use crate::cache::Policy;
use crate::curve::Curve;

/// The number of evenly spaced sizes that a mean is taken over.
const MEAN_OVER: u32 = 100;

/// The miss ratio at a share of the size `largest`, or at the nearest end of the curve.
pub(crate) fn ratio_at_share(curve: &Curve, share: f64, largest: f64) -> f64 {
    let size = (share * largest).round();
    curve.miss_ratio_at(size).unwrap_or_else(|| curve.miss_ratios()[curve.nearest_row(size)])
}

/// The size up to which a curve is ranked: its last, or for a running cache the end of its data.
pub(crate) fn ranked_up_to(curve: &Curve) -> f64 {
    curve.sizes()[curve.rows_with_data().max(1) - 1]
}

/// The mean miss ratio over even sizes up to `largest`.
pub(crate) fn mean_ratio(curve: &Curve, largest: f64) -> f64 {
    let shares = (1..=MEAN_OVER).map(|step| f64::from(step) / f64::from(MEAN_OVER));
    shares.map(|share| ratio_at_share(curve, share, largest)).sum::<f64>() / f64::from(MEAN_OVER)
}

/// How one policy does over several traces. Every trace counts alike, however long it is.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PolicyRank {
    pub(crate) policy: Policy,
    pub(crate) mean_ratio: f64,
    /// The share of LRU's misses that it saves on each trace.
    pub(crate) savings: Vec<f64>,
    /// The traces on which no policy but the bound does better.
    pub(crate) wins: usize,
    /// Whether it rests on sizes that the recording of a running cache is too short for, under this policy.
    pub(crate) is_estimate: bool,
}

impl PolicyRank {
    pub(crate) fn mean_saving(&self) -> f64 {
        self.savings.iter().sum::<f64>() / self.savings.len() as f64
    }

    /// The trace on which it saves least, and that saving.
    pub(crate) fn worst(&self) -> (usize, f64) {
        self.savings.iter().copied().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }
}

/// The policies that every trace has a curve of, the best first. There are none unless LRU is among them.
pub(crate) fn rank_policies(traces: &[Vec<(Policy, Arc<Curve>)>]) -> Vec<PolicyRank> {
    let largest =
        |curves: &[(Policy, Arc<Curve>)]| curves.iter().map(|(_, curve)| ranked_up_to(curve)).fold(0.0, f64::max);
    let is_estimate = |policy: Policy| {
        traces
            .iter()
            .any(|curves| curves.iter().any(|(own, curve)| *own == policy && curve.is_estimate(largest(curves))))
    };
    let means = |policy: Policy| {
        let of_trace = |curves: &Vec<(Policy, Arc<Curve>)>| {
            curves.iter().find(|(own, _)| *own == policy).map(|(_, curve)| mean_ratio(curve, largest(curves)))
        };
        traces.iter().map(of_trace).collect::<Option<Vec<f64>>>()
    };
    let Some(lru) = means(Policy::Lru).filter(|means| !means.is_empty()) else { return Vec::new() };
    let all: Vec<(Policy, Vec<f64>)> =
        Policy::ALL.iter().filter_map(|&policy| Some((policy, means(policy)?))).collect();
    let rivals = || all.iter().filter(|(policy, _)| !policy.is_bound());
    let rank = |(policy, own): &(Policy, Vec<f64>)| PolicyRank {
        policy: *policy,
        is_estimate: is_estimate(*policy),
        mean_ratio: own.iter().sum::<f64>() / own.len() as f64,
        savings: own.iter().zip(&lru).map(|(own, lru)| if *lru > 0.0 { 1.0 - own / lru } else { 0.0 }).collect(),
        wins: (0..own.len()).filter(|&trace| rivals().all(|(_, other)| own[trace] <= other[trace])).count(),
    };
    let mut ranks: Vec<PolicyRank> = all.iter().map(rank).collect();
    // The bound leads any policy that only ties with it.
    ranks.sort_by_key(|rank| !rank.policy.is_bound());
    ranks.sort_by(|a, b| b.mean_saving().total_cmp(&a.mean_saving()));
    ranks
}

//! A reuse profile: how many references come at each distance, counted in the distinct lines in between.

use super::Geometry;
use crate::base::units::SizeUnit;
use crate::curve::Curve;

/// Coarse distances keep this many leading bits, so they are exact below 256 and within 0.4% above.
const KEPT_BITS: u32 = 8;
/// A distance with this share of the references makes a step that the curve shows exactly.
const NOTABLE_SHARE: f64 = 0.002;
const SIZES_PER_DOUBLING: f64 = 24.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ReuseProfile {
    /// First uses, which miss at every level.
    pub(crate) cold: f64,
    /// Distances in rising order, each with its weight.
    pub(crate) reuses: Vec<(u64, f64)>,
}

/// The middle of the bin that `distance` lies in.
#[inline]
pub(super) fn coarse(distance: u64) -> u64 {
    let dropped: u32 = (u64::BITS - distance.leading_zeros()).saturating_sub(KEPT_BITS);
    (distance >> dropped << dropped) | (1 << dropped >> 1)
}

impl FromIterator<(Option<u64>, f64)> for ReuseProfile {
    fn from_iter<I: IntoIterator<Item = (Option<u64>, f64)>>(entries: I) -> Self {
        let mut profile = Self::default();
        for (distance, weight) in entries.into_iter().filter(|&(_, weight)| weight > 0.0) {
            match distance {
                Some(distance) => profile.reuses.push((distance, weight)),
                None => profile.cold += weight,
            }
        }
        profile.reuses.sort_by_key(|&(distance, _)| distance);
        profile.reuses.dedup_by(|later, earlier| (later.0 == earlier.0).then(|| earlier.1 += later.1).is_some());
        profile
    }
}

impl ReuseProfile {
    pub(crate) fn total(&self) -> f64 {
        self.cold + self.reuses.iter().map(|(_, weight)| weight).sum::<f64>()
    }

    /// Every distance, with weights that sum to `total`. `None` is cold, and comes first.
    pub(crate) fn scaled_to(&self, total: f64) -> impl Iterator<Item = (Option<u64>, f64)> {
        let factor = total / self.total();
        let entries = std::iter::once((None, self.cold))
            .chain(self.reuses.iter().map(|&(distance, weight)| (Some(distance), weight)));
        entries.filter(|&(_, weight)| weight > 0.0).map(move |(distance, weight)| (distance, weight * factor))
    }

    /// One minus the paper's P(h).
    pub(crate) fn miss_ratio(&self, geometry: Geometry) -> f64 {
        let misses = self.reuses.iter().map(|&(distance, weight)| weight * (1.0 - geometry.hit_chance(distance)));
        (self.cold + misses.sum::<f64>()) / self.total().max(f64::MIN_POSITIVE)
    }

    /// Miss ratio against size in bytes, up to where only cold misses are left. With no `ways`, fully associative.
    pub(crate) fn curve(&self, line: u64, ways: Option<u64>) -> Curve {
        let few: Self = self
            .scaled_to(1.0)
            .map(|(distance, share)| {
                (distance.map(|distance| if share < NOTABLE_SHARE { coarse(distance) } else { distance }), share)
            })
            .collect();
        let first: u64 = ways.unwrap_or(1);
        let reach: u64 = self.reuses.last().map_or(0, |&(distance, _)| distance);
        let last = (4.0 * reach.max(first).max(16) as f64).min((u64::MAX / 2 / line) as f64);
        let sizes = (0..).map(|step: i32| first as f64 * (f64::from(step) / SIZES_PER_DOUBLING).exp2());
        let mut lines: Vec<u64> = sizes.take_while(|&lines| lines <= last).map(|lines| lines.round() as u64).collect();
        let steps = few
            .reuses
            .iter()
            .filter(|&&(distance, share)| share >= NOTABLE_SHARE && (first..last as u64).contains(&distance));
        lines.extend(steps.flat_map(|&(distance, _)| [distance, distance + 1]));
        lines.sort_unstable();
        lines.dedup();
        let point = |lines: u64| {
            let geometry = Geometry { bytes: lines * line, ways: ways.unwrap_or(lines), line };
            (geometry.bytes as f64, few.miss_ratio(geometry).min(1.0))
        };
        let (sizes, miss_ratios): (Vec<f64>, Vec<f64>) = lines.into_iter().map(point).unzip();
        Curve::from_sorted(sizes, miss_ratios, SizeUnit::Bytes)
    }

    /// The distances that split the reuses into `count` equal parts, taken in the middle of each.
    pub(super) fn quantiles(&self, count: usize) -> Vec<u64> {
        let step = (self.total() - self.cold) / count as f64;
        let mut passed: f64 = 0.0;
        let mut quantiles: Vec<u64> = Vec::new();
        for &(distance, weight) in &self.reuses {
            passed += weight;
            quantiles.resize(((passed / step).round() as usize).clamp(quantiles.len(), count), distance);
        }
        quantiles
    }
}

//! Looks for something that a cache would do better not to store: a group, or the objects above a size.

use super::{Breakdown, Sharing, held};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::cache::{CapacityUnit, Policy};
use crate::mrc::estimate::{RequestsAndBytes, Weighting};
use crate::mrc::options::Start;
use crate::mrc::profile::Profile;
use crate::trace::{Group, Id};

/// Each try takes a replay, so only the likeliest are made.
const MAX_TRIES: usize = 5;
/// What takes less of the room than this frees too little to matter.
const LEAST_ROOM: f64 = 0.02;
/// A gain must reach half a point, and this share of the misses.
const LEAST_POINTS: f64 = 0.005;
const LEAST_SHARE: f64 = 0.03;

/// The miss ratios at one size, before and after `what` is bypassed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gain<T> {
    pub(crate) what: T,
    pub(crate) before: f64,
    pub(crate) after: f64,
}

impl Profile {
    /// The miss ratio as a changed cache's would be found: from the held references, and bent through no recorded ratio.
    pub(super) fn comparable_ratio(
        &self,
        policy: Policy,
        size: u64,
        by: Weighting,
        progress: &Progress,
    ) -> Result<f64> {
        if self.options.start == Start::Running && self.options.recorded_at.is_some() {
            return self.bypassing(policy, |_, _| false)?.comparable_ratio(policy, size, by, progress);
        }
        self.evaluator(policy, progress)?.miss_ratio(size, by, &progress.silent())
    }

    /// The best of `tries`, if it gains enough to speak of. `ratio` gives the miss ratio of a profile.
    fn best_gain<T: Copy>(
        &self,
        policy: Policy,
        tries: impl Iterator<Item = T>,
        is_bypassed: impl Fn(T, Group, u64) -> bool,
        before: f64,
        ratio: impl Fn(&Self) -> Result<f64>,
    ) -> Result<Option<Gain<T>>> {
        let mut best: Option<Gain<T>> = None;
        for what in tries.take(MAX_TRIES) {
            let after: f64 = ratio(&self.bypassing(policy, |group, size| is_bypassed(what, group, size))?)?;
            if after < best.map_or(before - LEAST_POINTS.max(LEAST_SHARE * before), |best| best.after) {
                best = Some(Gain { what, before, after });
            }
        }
        Ok(best)
    }

    /// A power of four, in bytes, above which objects had better not be stored in a cache of `size`.
    pub(crate) fn best_size_limit(
        &self,
        policy: Policy,
        size: u64,
        by: Weighting,
        progress: &Progress,
    ) -> Result<Option<Gain<u64>>> {
        if self.options.unit != CapacityUnit::Bytes || !self.totals.sizes_differ || policy.is_bound() {
            return Ok(None);
        }
        // By the first power of four that an object does not exceed: what is asked for, and the bytes of those objects.
        let mut above = [(RequestsAndBytes::default(), 0.0); 33];
        let references = &held(self)?.references;
        let mut next_id: Id = 0;
        for (position, &id) in references.ids().iter().enumerate() {
            let bytes: u64 = references.size(position);
            let (traffic, footprint) = &mut above[bytes.next_power_of_two().ilog2().div_ceil(2) as usize];
            *footprint += if id >= next_id { bytes as f64 } else { 0.0 };
            next_id = next_id.max(id + 1);
            if references.action(position).is_scored() {
                *traffic += RequestsAndBytes { requests: 1.0, bytes: references.request_size(position) as f64 };
            }
        }
        for power in (1..above.len()).rev() {
            above[power - 1] = (above[power - 1].0 + above[power].0, above[power - 1].1 + above[power].1);
        }
        let ratio = |profile: &Self| profile.comparable_ratio(policy, size, by, progress);
        let before: f64 = ratio(self)?;
        // All that is bypassed misses, so it must be less than what misses now.
        let may_gain = |&power: &usize| {
            above[power + 1].0.share_of(above[0].0, by) < before && above[power + 1].1 >= LEAST_ROOM * above[0].1
        };
        let limits = (0..above.len() - 1).filter(may_gain).map(|power| 1 << (2 * power));
        self.best_gain(policy, limits, |limit: u64, _, size| size > limit, before, ratio)
    }
}

impl Breakdown {
    /// The group that had better not be stored in the cache that `sharing` is of.
    pub(crate) fn best_to_bypass(
        &self,
        sharing: &Sharing,
        by: Weighting,
        progress: &Progress,
    ) -> Result<Option<Gain<usize>>> {
        let ratio = |profile: &Profile| profile.comparable_ratio(self.policy, sharing.size, by, progress);
        let before: f64 = ratio(&self.profile)?;
        let room: f64 = sharing.held.iter().sum();
        let hits = |group: usize| (self.groups[group].traffic - sharing.missed[group]).share_of(self.traffic(), by);
        // How far its share of the room exceeds its share of the hits.
        let waste = |group: usize| sharing.held[group] / room - hits(group) / (1.0 - before).max(f64::MIN_POSITIVE);
        let may_gain = |&group: &usize| {
            let asks_less_than_misses: bool = self.groups[group].traffic.share_of(self.traffic(), by) < before;
            self.groups[group].tag.is_some() && asks_less_than_misses && sharing.held[group] >= LEAST_ROOM * room
        };
        let mut groups: Vec<usize> = (0..self.groups.len()).filter(may_gain).collect();
        groups.sort_by(|&a, &b| waste(b).total_cmp(&waste(a)));
        let is_its = |group: usize, own: Group, _| own != Group(0) && self.scorer.classes.of(own) == group;
        self.profile.best_gain(self.policy, groups.into_iter(), is_its, before, ratio)
    }
}

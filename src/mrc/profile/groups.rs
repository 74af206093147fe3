//! How the groups of a trace's requests fare in one cache that they share.

use super::Profile;
use crate::base::error::Error;
use crate::base::progress::Progress;
use crate::cache::AnyPolicy;
use crate::mrc::estimate::{RequestsAndBytes, Weighting};
use crate::trace::Group;

/// One group's part in a shared cache. On a sample of the keys, its ratios are estimates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroupMisses {
    /// The group.
    pub group: Group,
    /// Its scored requests.
    pub requests: u64,
    /// The share of those that miss.
    pub miss_ratio: f64,
    /// The share of their bytes that miss.
    pub byte_miss_ratio: f64,
}

impl Profile {
    /// The misses of each group that has scored requests, in one cache of `size` that all of them share. It
    /// starts empty.
    pub fn misses_by_group(
        &self,
        policy: impl Into<AnyPolicy>,
        size: u64,
        progress: &Progress,
    ) -> Result<Vec<GroupMisses>, Error> {
        let evaluator = self.evaluator_from_empty(policy)?;
        let totals: &[RequestsAndBytes] = &self.of(evaluator.policy().clone()).group_totals;
        let references = &evaluator.trace()?.references;
        let group_of = |position: usize, _| usize::from(references.group(position).0);
        let missed = evaluator.missed_by_bucket(size, totals, group_of, &progress.silent())?;
        let describe = |(number, (all, missed)): (u16, (&RequestsAndBytes, RequestsAndBytes))| GroupMisses {
            group: Group(number),
            requests: all.requests as u64,
            miss_ratio: missed.share_of(*all, Weighting::Requests),
            byte_miss_ratio: missed.share_of(*all, Weighting::Bytes),
        };
        let numbered = (0..=u16::MAX).zip(totals.iter().zip(missed));
        Ok(numbered.map(describe).filter(|group| group.requests > 0).collect())
    }
}

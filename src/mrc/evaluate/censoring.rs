//! The Kaplan-Meier estimate of LRU's curve, for a cache that was running before its recording began.
//!
//! A key's first request in a recording need not have missed. Its stack distance is unknown, but exceeds all that the
//! recording has touched so far: it is *censored* there. Such a request counts for the sizes up to that depth, and has no
//! say on larger ones.
//!
//! A get after a delete or an expiry is censored too, although it surely misses. The deletes from before the recording
//! cannot be seen, and to count only the others in full would make the curve too high.

use super::histogram::{Histogram, LogBins};
use crate::mrc::estimate::RequestsAndBytes;

/// The depth is noted each time that the requests have grown by this factor.
const MARK_GROWTH: f64 = 1.0 + 1.0 / 256.0;

/// The requests whose distance is unknown, by the depth that the stack had when they came.
#[derive(Clone, Default)]
pub(super) struct Censoring {
    by_depth: LogBins,
    /// The scored requests so far, and the depth then.
    marks: Vec<(f64, u64)>,
    next_mark: f64,
    pub(super) last_depth: u64,
}

impl Censoring {
    /// `requests` is how many have been scored, with this one.
    #[inline]
    pub(super) fn add(&mut self, depth: u64, traffic: RequestsAndBytes, requests: f64) {
        self.by_depth.add(depth, traffic);
        if requests >= self.next_mark {
            self.marks.push((requests, depth));
            self.next_mark = requests * MARK_GROWTH;
        }
    }

    /// About how deep the stack was after so many scored requests.
    pub(super) fn depth_after(&self, requests: f64) -> u64 {
        self.marks
            .get(self.marks.partition_point(|&(so_far, _)| so_far <= requests))
            .map_or(self.last_depth, |&(_, depth)| depth)
    }
}

/// The state of the estimate just past a depth at which requests were censored.
#[derive(Clone, Copy)]
struct Step {
    depth: u64,
    /// The estimated traffic whose distance is greater.
    beyond: RequestsAndBytes,
    /// The traffic that is known to lie beyond, and has not been censored yet.
    at_risk: RequestsAndBytes,
    /// That which has been seen to hit up to here.
    hits: RequestsAndBytes,
}

impl Step {
    /// What lies beyond a later depth, up to which `hits` have hit and nothing more is censored.
    #[inline]
    fn beyond(self, hits: RequestsAndBytes) -> RequestsAndBytes {
        let survives = (hits - self.hits).combined(self.at_risk, |hit, at_risk| {
            // Sums of a sample's weights leave a little where nothing should be.
            if at_risk < 0.5 { 1.0 } else { (1.0 - hit / at_risk).max(0.0) }
        });
        self.beyond * survives
    }
}

/// The product of the chances to survive each depth, kept at the depths where the requests at risk change by censoring.
pub(super) struct Survival(Vec<Step>);

impl Survival {
    /// `hits` must be accumulated.
    pub(super) fn new(hits: &Histogram, censoring: &Censoring, all: RequestsAndBytes) -> Self {
        let mut steps = vec![Step { depth: 0, beyond: all, at_risk: all, hits: RequestsAndBytes::default() }];
        for (depth, censored) in censoring.by_depth.filled() {
            let (last, hits) = (steps[steps.len() - 1], hits.hits_at(depth));
            steps.push(Step {
                depth,
                beyond: last.beyond(hits),
                at_risk: last.at_risk - (hits - last.hits) - censored,
                hits,
            });
        }
        Self(steps)
    }

    /// `hits` is what was seen to hit at `size`.
    #[inline]
    pub(super) fn missed_at(&self, size: u64, hits: RequestsAndBytes) -> RequestsAndBytes {
        self.0[self.0.partition_point(|step| step.depth <= size) - 1].beyond(hits)
    }
}

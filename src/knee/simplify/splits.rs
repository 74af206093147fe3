//! What is known of the stretches of one curve. Where a stretch splits does not depend on the tolerance, so simplifying
//! again with another one takes next to no work.

use foldhash::HashMap;

use super::{Metric, Weighting};
use crate::knee::geometry::Points;

/// By a stretch's first and last point.
#[derive(Default)]
pub(in crate::knee) struct Splits(HashMap<(usize, usize, Metric), Split>);

pub(super) struct Split {
    metric: Metric,
    furthest: Option<(usize, f64)>,
    /// Summing stops early, so this is only a lower bound until it `is_whole`.
    sum: f64,
    is_whole: bool,
}

impl Splits {
    pub(super) fn of(&mut self, first: usize, last: usize, metric: Metric) -> &mut Split {
        self.0.entry((first, last, metric)).or_insert(Split { metric, furthest: None, sum: 0.0, is_whole: false })
    }
}

impl Split {
    /// See [`Points::furthest`].
    pub(super) fn furthest(&mut self, stretch: Points<'_>) -> (usize, f64) {
        *self.furthest.get_or_insert_with(|| stretch.furthest())
    }

    /// See [`Metric::reaches`].
    pub(super) fn is_costly(&mut self, stretch: Points<'_>, weights: Weighting, threshold: f64) -> bool {
        let enough: f64 = self.metric.sum_for(stretch, weights, threshold);
        if self.sum < enough && !self.is_whole {
            self.sum = self.metric.sum(stretch, weights, enough);
            self.is_whole = self.sum < enough;
        }
        self.sum >= enough
    }
}

//! What happens to writes, and how much is written to each device.

use std::borrow::Cow;

use super::Sizing;
use crate::base::error::Result;
use crate::base::named::named_enum;
use crate::base::progress::Progress;
use crate::mrc::{Evaluator, InMemoryTrace};
use crate::tiers::MAX_TIERS;

named_enum! {
    #[derive(Default)]
    pub(crate) enum WritePolicy {
        #[default]
        Free = "free", "Not priced", "Writes are free, and count only as far as the trace's options score them";
        Through = "through", "Write-through", "A write goes to every tier and to the origin, and waits for the slowest";
        Back = "back", "Write-back", "A write goes to every tier, and to the origin when the lowest tier evicts it";
        Around = "around", "Write-around", "A write goes to the origin, and every tier drops its copy";
    }
}

impl WritePolicy {
    pub(crate) fn is_priced(self) -> bool {
        self != Self::Free
    }

    /// The trace as the tiers meet it.
    pub(super) fn applied(self, trace: &InMemoryTrace) -> Cow<'_, InMemoryTrace> {
        if self != Self::Around {
            return Cow::Borrowed(trace);
        }
        Cow::Owned(trace.with_references(trace.references.with_sets_as_deletes()))
    }
}

/// The traffic of one workload.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Load {
    pub(crate) requests_per_second: f64,
    /// What each tier stores, both after a miss and for a write.
    pub(crate) bytes_per_day: [f64; MAX_TIERS],
}

impl Load {
    /// `None` for a trace with no times.
    pub(super) fn new(
        trace: &InMemoryTrace,
        sizing: Sizing,
        bytes_each: f64,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let Some(seconds) = trace.scored_seconds else { return Ok(None) };
        let mut bytes_per_day: [f64; MAX_TIERS] = [0.0; MAX_TIERS];
        let mut reaching = trace.clone();
        for depth in sizing.used_tiers() {
            let evaluator = Evaluator::new(sizing.policies[depth], reaching);
            let (stored, passed_down) = evaluator.stored_weight(sizing.point.sizes[depth], &progress.silent())?;
            bytes_per_day[depth] = stored * bytes_each / seconds * 86_400.0;
            reaching = passed_down;
        }
        let requests: f64 = (trace.requests() + trace.sets) as f64 * trace.requests_each;
        Ok(Some(Self { requests_per_second: requests / seconds, bytes_per_day }))
    }
}

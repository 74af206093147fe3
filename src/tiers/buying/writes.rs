//! What happens to writes, and how much is written to each device.

use std::borrow::Cow;
use std::sync::Arc;

use super::Sizing;
use crate::base::named::named_enum;
use crate::base::progress::{Cancelled, Progress};
use crate::cache::MissMarks;
use crate::mrc::InMemoryTrace;
use crate::tiers::MAX_TIERS;
use crate::trace::{Action, DenseTrace};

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
        Cow::Owned(InMemoryTrace { references: Arc::new(trace.references.with_sets_as_deletes()), ..trace.clone() })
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
    ) -> Result<Option<Self>, Cancelled> {
        let Some(seconds) = trace.scored_seconds else { return Ok(None) };
        let mut bytes_per_day: [f64; MAX_TIERS] = [0.0; MAX_TIERS];
        let mut references: Arc<DenseTrace> = trace.references.clone();
        for depth in sizing.used_tiers() {
            let setup = trace.options.simulation(&references, sizing.point.sizes[depth], trace.share);
            let mut marks = MissMarks::default();
            sizing.policies[depth].simulate_marking(setup, &progress.silent(), Some(&mut marks))?;
            let is_stored = |&position: &usize| match references.action(position) {
                Action::Get => marks.has(position),
                action => action == Action::Set,
            };
            let stored = (references.warm_up()..references.ids().len()).filter(is_stored);
            let weights = stored.map(|position| trace.capacity.weight(references.size(position)));
            let units: f64 = weights.filter(|&weight| weight <= setup.capacity()).map(|weight| weight as f64).sum();
            bytes_per_day[depth] = units * bytes_each / trace.share / seconds * 86_400.0;
            references = Arc::new(references.passed_down(|position| marks.has(position)));
        }
        let requests: f64 = (trace.requests + trace.sets) as f64 * trace.requests_each;
        Ok(Some(Self { requests_per_second: requests / seconds, bytes_per_day }))
    }
}

//! What happens to writes.

use std::borrow::Cow;

use crate::base::named::named_enum;
use crate::mrc::InMemoryTrace;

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

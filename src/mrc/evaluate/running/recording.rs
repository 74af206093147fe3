//! What a whole recording tells, whatever the policy.

use crate::cache::{AnyPolicy, CapacityUnit, Persistence, Policy};
use crate::mrc::estimate::RequestsAndBytes;
use crate::mrc::options::{MrcOptions, Start};
use crate::trace::{Expiry, ReadReport, Seeding};

#[derive(Clone, Copy, Debug)]
pub(in crate::mrc) struct Recording {
    pub(in crate::mrc) traffic: RequestsAndBytes,
    pub(in crate::mrc) objects: u64,
    pub(in crate::mrc) seconds: Option<f64>,
    /// The share of the requests that miss at any size, however long the cache has run.
    pub(in crate::mrc) certain_miss_ratio: f64,
    /// Whether most objects are deleted or expire within it.
    pub(in crate::mrc) turns_over: bool,
    /// `None` unless its references begin with seeds.
    pub(in crate::mrc) seeding: Option<Seeding>,
    pub(in crate::mrc) today: Option<Today>,
}

/// The cache that was recorded.
#[derive(Clone, Copy, Debug)]
pub(in crate::mrc) struct Today {
    pub(in crate::mrc) size: u64,
    pub(in crate::mrc) policy: Policy,
}

impl Today {
    /// `None` unless the server has a limit, and the options leave its cache as it was.
    pub(in crate::mrc) fn of(reading: &ReadReport, options: &MrcOptions) -> Option<Self> {
        let is_as_it_was: bool = reading.counted_miss_ratio.is_some()
            && (options.start, options.unit, options.expiry) == (Start::Running, CapacityUnit::Bytes, Expiry::Trace);
        let server = reading.server.as_ref().filter(|_| is_as_it_was)?;
        Some(Self { size: server.limit?, policy: server.nearest_policy() })
    }
}

impl Recording {
    /// `None` unless the seeds leave this policy's cache as it would have been.
    pub(in crate::mrc) fn seeding_of(self, policy: &AnyPolicy) -> Option<Seeding> {
        self.seeding.filter(|seeding| policy.is_seeded_by(seeding.order))
    }

    /// Whether the policy shows its own ways from the first request on, and not only in the second half.
    pub(in crate::mrc) fn compares_whole(self, policy: &AnyPolicy) -> bool {
        policy.is_lru() || self.seeding_of(policy).is_some()
    }

    /// How long the policy's cache takes to forget how it was started.
    pub(super) fn persistence_of(self, policy: &AnyPolicy) -> Persistence {
        match policy.persistence() {
            _ if self.seeding_of(policy).is_some() => Persistence::Brief,
            // It is seeded in an order that is not its own.
            Persistence::Brief if self.seeding.is_some() => Persistence::Moderate,
            own => own,
        }
    }
}

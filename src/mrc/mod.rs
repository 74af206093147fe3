//! From a trace to its miss-ratio curves.
//!
//! [`compute`] gives one policy's curve from a file, and [`compute_each`] gives several from one reading of any
//! [`TraceStream`]. The [crate's front page](crate) has an example.
//!
//! A [`Profile`] keeps a trace ready for more questions: any size, any group of requests, or a policy of your own
//! (see [`EvictionPolicy`]). A [`Profiler`] gives one at any moment of a stream that has not ended.

// The stages in order. Each imports only from those before it.
mod options;

mod estimate;
mod object_sizes;

mod recorded;

mod evaluate;

mod sweep;

mod profile;

mod profiler;

mod ranking;
mod read;

mod breakdown;

#[cfg(test)]
mod tests;

pub(crate) use breakdown::{Breakdown, Gain, GroupFacts, Opener, SharedCache, Sharing, Stack, TopKey};
pub use estimate::Mrc;
pub(crate) use estimate::{RequestsAndBytes, Weighting};
pub(crate) use evaluate::{Evaluator, Outcome, Scoring, Traffic};
pub use options::{MrcOptions, Sampling, Sizes, Start, WarmUp};
pub(crate) use profile::Timeline;
pub use profile::{GroupMisses, Profile};
pub(crate) use profiler::Keep;
pub use profiler::Profiler;
pub(crate) use ranking::{PolicyRank, mean_ratio, rank_policies, ranked_up_to, ratio_at_share};
pub(crate) use read::{WindowedMisses, windowed_misses};
pub use read::{compute, compute_each};
pub use recorded::InMemoryTrace;
pub(crate) use recorded::TimedTrace;
pub(crate) use sweep::{SimulatedSizes, explains_rise};

pub(crate) use crate::cache::{ASSUMED_KEY_BYTES, DEFAULT_INACTIVE, PolicyFamily};
pub use crate::cache::{
    AnyPolicy, CacheSetup, CachedObject, CapacityUnit, CustomPolicy, EvictionPolicy, Policy, RedisServer,
};
pub use crate::trace::Expiry;
pub(crate) use crate::trace::TraceStream;
pub(crate) use recorded::prompt_caveat;

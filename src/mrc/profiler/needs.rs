//! What must be kept of a trace for the questions that will be asked of it.

use crate::cache::{CapacityUnit, Policy};
use crate::mrc::options::{MrcOptions, Sampling, Sizes, Start};
use crate::trace::{ReadReport, Slicing};

/// What a caller wants kept beyond what the curves need.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Keep {
    /// The references or their sample, even if stack distances give every curve.
    pub(crate) references: bool,
    /// For a timeline.
    pub(crate) slicing: Option<Slicing>,
    /// What a prefix cache needs, if the trace has prompts.
    pub(crate) prefix_cache: bool,
}

/// Whether the references are held in memory, for replays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::mrc) enum Holding {
    No,
    /// Until they grow too many. The user has chosen a sample rate to bound the memory, and stack distances can stand in.
    WhileFew,
    Yes,
}

/// What a [`Collector`](super::Collector) gathers.
#[derive(Clone, Copy, Debug)]
pub(in crate::mrc) struct Needs {
    /// LRU's stack distances, counted as the trace streams by.
    pub(super) lru_curve: bool,
    pub(super) references: Holding,
    /// A sample's parts, which give a curve its error band.
    pub(super) band: bool,
    /// The times and key lengths that the servers' policies need.
    pub(super) server_details: bool,
    /// The key of each object that is held, by which its name can be found.
    pub(in crate::mrc) keys: bool,
    /// In references.
    pub(super) warm_up: u64,
    pub(super) slicing: Option<Slicing>,
    /// Whether a trace of prompts is also collected as a prefix cache meets it.
    pub(super) prefix_cache: bool,
    /// Whether its sizes count blocks of tokens, as those of that cache do, and not plain objects.
    pub(super) counts_tokens: bool,
}

impl Needs {
    /// For the curves of `policies`. With none, it is only a summary.
    pub(in crate::mrc) fn of_curves(
        policies: &[Policy],
        reading: &ReadReport,
        options: &MrcOptions,
        keep: Keep,
        warm_up: u64,
    ) -> Self {
        let is_in_bytes = options.unit == CapacityUnit::Bytes;
        // In bytes, a few replays are quicker than the stack. With a limit on keys, only the stack has bounded memory.
        let has_key_limit = matches!(options.sampling, Sampling::Keys(_));
        let is_stack_worth_it =
            !is_in_bytes || options.sizes == Sizes::Auto || has_key_limit || options.start == Start::Running;
        // The curve of the policy that served the log says how far to bend the others.
        let served = options.recorded_policy.filter(|_| options.recorded_at.is_some() && !policies.is_empty());
        let prefix_cache: bool = keep.prefix_cache || policies.contains(&Policy::PrefixLru);
        let mut policies: Vec<Policy> = [policies, served.as_slice()].concat();
        policies.retain(|&policy| policy != Policy::PrefixLru || reading.prompts.is_none());
        let lru_curve = is_stack_worth_it && policies.iter().any(|policy| policy.is_lru());
        let is_replayed = |&policy: &Policy| !policy.is_lru() || !lru_curve;
        // Operations can make the stack inexact at any point, and the summary needs them too.
        let references = if keep.references || reading.has_actions() || policies.iter().any(is_replayed) {
            Holding::Yes
        } else if lru_curve && is_in_bytes && reading.block_size.is_none() {
            // So can an object that changes size, or one that is larger than the cache.
            if options.sampling == Sampling::Auto { Holding::Yes } else { Holding::WhileFew }
        } else if lru_curve && has_key_limit {
            // Its rate falls as it goes. Only the sample that it ends with gives the numbers that a replay does.
            Holding::WhileFew
        } else {
            Holding::No
        };
        let server_details = policies.iter().any(|policy| policy.is_server());
        Self {
            lru_curve,
            references,
            band: true,
            server_details,
            keys: false,
            warm_up,
            slicing: keep.slicing,
            prefix_cache,
            counts_tokens: prefix_cache,
        }
    }

    /// For a curve or a size of any policy.
    pub(in crate::mrc) fn of_any_question(reading: &ReadReport, options: &MrcOptions, warm_up: u64) -> Self {
        let of_lru = Self::of_curves(&[Policy::Lru], reading, options, Keep::default(), warm_up);
        Self { references: Holding::Yes, server_details: true, prefix_cache: true, ..of_lru }
    }

    /// For the prefix cache that is collected beside it.
    pub(super) fn of_prefix_cache(self) -> Self {
        let references = Holding::Yes;
        Self {
            lru_curve: self.band,
            references,
            server_details: false,
            prefix_cache: false,
            counts_tokens: true,
            ..self
        }
    }

    /// For a twin's model, which follows the request rate, and whose check gives a sample's error.
    pub(in crate::mrc) fn of_model(warm_up: u64) -> Self {
        Self { band: true, slicing: Some(Slicing::Growing), prefix_cache: false, ..Self::of_searches(warm_up) }
    }

    /// For searches, which replay any policy many times and draw no curve.
    pub(in crate::mrc) fn of_searches(warm_up: u64) -> Self {
        Self {
            lru_curve: false,
            references: Holding::Yes,
            band: false,
            server_details: true,
            keys: false,
            warm_up,
            slicing: None,
            prefix_cache: true,
            counts_tokens: false,
        }
    }
}

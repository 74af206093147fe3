//! The one form in which a trace is held in memory, whole or as a sample, for work that runs over it many times.

use std::sync::{Arc, OnceLock};

use super::estimate::TraceTotals;
use super::object_sizes::ObjectSizes;
use super::options::MrcOptions;
use crate::base::remedy::Remedy;
use crate::base::units::SizeUnit;
use crate::cache::{CapacityUnit, Policy, SimulationSetup};
use crate::trace::{DenseTrace, Id, Key, Rate, Sampler, ServerFacts};

/// A trace held in memory for work that runs over it many times. A large one is held as a sample of its keys.
#[derive(Clone, Debug)]
pub struct InMemoryTrace {
    pub(crate) references: Arc<DenseTrace>,
    /// A sample's independent parts, whose spread gives its error band. There are none if no band is wanted.
    pub(super) parts: Arc<[DenseTrace]>,
    /// The share of the keys that `references` has.
    pub(super) rate: Rate,
    pub(crate) totals: TraceTotals,
    /// The writes after the warm-up, if only gets are scored.
    pub(crate) sets: u64,
    /// How long the trace lasts after its warm-up.
    pub(crate) scored_seconds: Option<f64>,
    /// How many real requests each of its own stands for. It is 1, except in a model's miniature.
    pub(crate) requests_each: f64,
    /// The size at which a cache holds every object.
    pub(crate) footprint: u64,
    /// If the trace gives sizes.
    pub(crate) mean_object_bytes: Option<f64>,
    pub(crate) options: MrcOptions,
    /// `None` unless it is a recording.
    pub(super) server: Option<Box<ServerFacts>>,
    /// Whether it has times of its own, or has been given a request rate.
    pub(crate) has_times: bool,
    pub(crate) warnings: Vec<String>,
    pub(super) memo: Arc<Memo>,
    /// For a trace of prompts, the same as a prefix cache meets it.
    pub(super) prefix_cache: Option<Box<Self>>,
}

/// A trace in memory with what a model of it needs besides: when its requests came, and its footprint in both units.
pub(crate) struct TimedTrace {
    pub(crate) trace: InMemoryTrace,
    /// When each slice starts, in nanoseconds since the first request. A reference's moment says which it is in.
    pub(crate) slice_nanos: Vec<u64>,
    /// The time of the last request.
    pub(crate) nanos: u64,
    pub(super) footprint_objects: u64,
    pub(super) footprint_bytes: u64,
}

impl TimedTrace {
    pub(crate) fn footprint(&self, unit: CapacityUnit) -> u64 {
        if unit == CapacityUnit::Bytes { self.footprint_bytes } else { self.footprint_objects }
    }
}

/// `None` if the policy suits the trace.
pub(crate) fn prompt_caveat(policy: Policy, has_prompts: bool) -> Option<String> {
    match (policy == Policy::PrefixLru, has_prompts) {
        (false, true) => Some(Remedy::UsePrefixLru.after(
            "these are a language model's prompts, and each block counts as a plain reference. A prefix cache keeps the \
             start of a prompt, and can miss far less or far more; for that, ",
        )),
        (true, false) => Some("the trace is not read as prompts with lists of blocks, so prefix LRU is plain LRU".to_owned()),
        _ => None,
    }
}

/// Facts that take a pass over the references, and are found when they are first needed.
#[derive(Debug, Default)]
pub(super) struct Memo {
    /// The size from which LRU's stack distances equal a replay, if there is one.
    pub(super) stack_exact_from: OnceLock<Option<u64>>,
    object_sizes: OnceLock<ObjectSizes>,
}

impl InMemoryTrace {
    /// What the user should know about how the trace was read and sampled.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Itself, unless it has prompts and `policy` is that of a prefix cache.
    pub(crate) fn met_by(&self, policy: Policy) -> &Self {
        self.prefix_cache.as_deref().filter(|_| policy == Policy::PrefixLru).unwrap_or(self)
    }

    /// Its warnings, with what must be said of `policy` on it.
    pub(crate) fn warnings_under(&self, policy: Policy) -> Vec<String> {
        let has_prompts: bool = self.prefix_cache.is_some() || self.totals.prompts.is_some();
        self.met_by(policy).warnings.iter().cloned().chain(prompt_caveat(policy, has_prompts)).collect()
    }

    /// The share of the keys that it holds: 1 for all.
    pub(crate) fn share(&self) -> f64 {
        self.rate.share()
    }

    /// The scored requests of the whole trace, not of the sample.
    pub(crate) fn requests(&self) -> u64 {
        self.totals.traffic.requests as u64
    }

    /// What its sizes count, for showing them.
    pub(crate) fn unit(&self) -> SizeUnit {
        self.totals.unit
    }

    /// A cache of `size`, which meets `references` that have a `share` of the trace's keys.
    pub(super) fn simulation<'a>(&self, references: &'a DenseTrace, size: u64, share: f64) -> SimulationSetup<'a> {
        self.options.simulation(references, size, share).like(self.server.as_deref())
    }

    pub(super) fn object_sizes(&self) -> &ObjectSizes {
        self.memo.object_sizes.get_or_init(|| ObjectSizes::of(&self.references, self.options.unit))
    }

    /// With other references in place of its own, such as a twin's. Their misses are shares of the same totals.
    pub(crate) fn with_references(&self, references: DenseTrace) -> Self {
        Self {
            references: Arc::new(references),
            parts: Arc::new([]),
            memo: Arc::default(),
            prefix_cache: None,
            ..self.clone()
        }
    }

    /// For caches whose capacity counts `unit`. An object with no size takes one byte.
    pub(crate) fn counting(&self, unit: CapacityUnit) -> Self {
        Self { options: MrcOptions { unit, ..self.options.clone() }, memo: Arc::default(), ..self.clone() }
    }

    /// With only a `share` of the keys that it holds now.
    pub(super) fn thinned(&self, share: f64) -> Self {
        let (sampler, rate) = (Sampler::new(0), Rate::new(share));
        let references = self.references.thinned(|id| sampler.rank(Key::number(id.into())) < rate);
        Self { rate: Rate::new(self.share() * share), ..self.with_references(references) }
    }

    /// With the parts that give a sample's band.
    pub(super) fn with_parts(self) -> Self {
        let part_of = |id: Id| Sampler::new(0).part(Key::number(id.into()));
        let parts = (0..Sampler::PARTS).map(|part| self.references.thinned(|id| part_of(id) == part)).collect();
        Self { parts, ..self }
    }
}

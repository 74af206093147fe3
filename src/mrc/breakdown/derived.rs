//! Profiles that are made from the references of another, with no second reading.

use std::sync::Arc;

use super::{GroupFacts, held};
use crate::base::error::Result;
use crate::cache::Policy;
use crate::mrc::estimate::{RequestsAndBytes, TraceTotals};
use crate::mrc::evaluate::{LruCurve, Recording};
use crate::mrc::options::{MrcOptions, Sizes, Start};
use crate::mrc::profile::Profile;
use crate::mrc::profiler::extent_of;
use crate::mrc::recorded::InMemoryTrace;
use crate::trace::{Action, DenseTrace, Group, Operations, Rate, ReadReport, Summary, Unlimited};

/// Sizes below the largest object take replays. Within this part of the footprint, one is enough.
const NEGLIGIBLE_PART: u64 = 1000;

impl Profile {
    /// For one group, whose own `references` these are.
    pub(super) fn of_group(&self, references: DenseTrace, facts: &GroupFacts) -> Result<Self> {
        let share: f64 = held(self)?.share();
        let deletes = || (0..references.ids().len()).filter(|&position| references.action(position) == Action::Delete);
        let summary = Summary {
            requests: facts.traffic.requests as u64,
            objects: facts.objects,
            unique_bytes: facts.unique_bytes,
            operations: (self.summary.operations)
                .map(|all| Operations { deletes: (deletes().count() as f64 / share) as u64, ..all }),
            ..self.summary.clone()
        };
        self.derived(references, summary, facts.traffic)
    }

    /// For a cache that does not store what `is_bypassed` picks by its group and size.
    pub(super) fn bypassing(&self, policy: Policy, is_bypassed: impl Fn(Group, u64) -> bool) -> Result<Self> {
        let mut references: DenseTrace = DenseTrace::clone(&held(self)?.references);
        references.bypass(is_bypassed);
        Ok(self.derived(references, self.summary.clone(), self.totals.traffic)?.for_single_sizes(policy))
    }

    /// From an empty start, a size takes only one replay. A running cache's needs LRU's stack.
    pub(super) fn for_single_sizes(self, policy: Policy) -> Self {
        let needs_stack: bool = policy.is_lru() && self.options.start == Start::Running;
        Self { lru: self.trace.as_ref().filter(|_| needs_stack).and_then(LruCurve::of_trace).map(Arc::new), ..self }
    }

    /// For one curve among many, which takes fewer steps and replays than a curve that stands alone.
    pub(super) fn for_curve(mut self, policy: Policy) -> Self {
        self.trace = self.trace.map(|trace| if trace.share() < 1.0 { trace.with_parts() } else { trace });
        let lru: Option<LruCurve> = self.trace.as_ref().filter(|_| policy.is_lru()).and_then(LruCurve::coarse_of_trace);
        if let Some(lru) = lru.as_ref().filter(|lru| lru.rate() == Rate::EXACT && self.options.start == Start::Empty)
            && let Some(from) =
                lru.exact_from().filter(|from| (1..self.extent.footprint / NEGLIGIBLE_PART).contains(from))
        {
            let steps = lru.step_sizes(self.extent.footprint).into_iter().filter(|&size| size > from);
            self.options.sizes = Sizes::Given([from / 4, from].into_iter().chain(steps).collect());
        }
        Self { lru: lru.map(Arc::new), ..self }
    }

    /// It is of another cache than the one that was recorded, so what the log records of that one is dropped.
    fn derived(&self, references: DenseTrace, mut summary: Summary, traffic: RequestsAndBytes) -> Result<Self> {
        let whole: &InMemoryTrace = held(self)?;
        let (share, has_sizes) = (whole.share(), self.reading.contents.sizes);
        let unlimited: Option<Unlimited> =
            (summary.operations.is_some() || references.has_operations()).then(|| Unlimited::of(&references));
        summary.operations = (summary.operations.zip(unlimited))
            .map(|(counted, unlimited)| counted.with_unlimited(unlimited, share, has_sizes));
        let options =
            MrcOptions { sizes: Sizes::Auto, recorded_at: None, recorded_policy: None, ..self.options.clone() };
        // Tokens that are in no block belong to no group.
        let prompts = self.totals.prompts.filter(|_| traffic == self.totals.traffic);
        let (totals, extent) = (TraceTotals { traffic, prompts, ..self.totals }, extent_of(&summary, &options));
        let trace = InMemoryTrace { totals, footprint: extent.footprint, ..whole.with_references(references) };
        let recording = Recording {
            traffic,
            objects: summary.objects,
            certain_miss_ratio: unlimited.map_or(0.0, |found| found.certain_misses as f64 / share / traffic.requests),
            turns_over: summary.turns_over(),
            today: None,
            ..self.recording
        };
        Ok(Self {
            reading: ReadReport { warnings: Vec::new(), ..self.reading.clone() },
            summary,
            options,
            totals,
            group_totals: Vec::new(),
            numbering: Default::default(),
            extent,
            lru: None,
            trace: Some(trace),
            has_server_details: self.has_server_details,
            slices: Vec::new(),
            span: self.span,
            simulated: Default::default(),
            recording,
            recorded_ratios: None,
            typical_ttl: self.typical_ttl,
            limits: Default::default(),
            baselines: Default::default(),
            corrections: Default::default(),
            sweep_sample: Default::default(),
            prefix_cache: None,
        })
    }
}

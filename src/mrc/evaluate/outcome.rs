//! Scoring that needs to know which requests missed: by window, by group, and for the tier below.

use super::distances::Scoring;
use super::{Evaluator, stack_exact_from};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::cache::{MissMarks, Misses, Policy};
use crate::mrc::estimate::{RequestsAndBytes, Weighting};
use crate::mrc::recorded::InMemoryTrace;
use crate::trace::{Action, Moment};

/// What one cache did on a trace.
pub(crate) struct Outcome {
    size: u64,
    /// As a share of the whole trace's scored requests, also in a lower tier that sees only some of them.
    pub(crate) miss_ratio: f64,
    /// For each scored request of the whole trace. It is 0 unless [`Scoring::write_backs`] asks for them.
    pub(crate) write_backs: f64,
    /// `None` unless it is a prefix cache.
    pub(crate) token_miss_ratio: Option<f64>,
    /// It is 0 unless [`Scoring::fills`] asks for it.
    pub(crate) traffic: Traffic,
    /// Which requests missed, if that was asked for and stack distances do not tell.
    marks: Option<MissMarks>,
}

/// What goes in and out of a cache after the warm-up, in the unit of capacity, for each scored request of the trace.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Traffic {
    /// After misses, and for sets.
    pub(crate) stored: f64,
    /// What it stores and what it serves.
    pub(crate) moved: f64,
}

impl Evaluator {
    /// What a cache of `size` does, in the detail that this evaluator was made for.
    pub(crate) fn outcome(&self, size: u64, progress: &Progress) -> Result<Outcome> {
        if self.totals.prompts.is_none() {
            return self.outcome_with(size, self.scoring, progress);
        }
        let [miss_ratio, by_tokens] = self.missed(size, progress)?.shares_of(self.totals.traffic);
        let token_miss_ratio: Option<f64> = Some(by_tokens);
        Ok(Outcome { size, miss_ratio, write_backs: 0.0, token_miss_ratio, traffic: Traffic::default(), marks: None })
    }

    /// What one replay gives, and what it passes down.
    #[cfg(test)]
    pub(crate) fn replayed(policy: Policy, trace: InMemoryTrace, size: u64) -> (Outcome, InMemoryTrace) {
        let evaluator = Self::new(policy, trace);
        let outcome = evaluator.outcome_with(size, Scoring::EACH_REQUEST, &Progress::default()).unwrap();
        let passed_down = evaluator.passed_down(&outcome).unwrap();
        (outcome, passed_down)
    }

    fn outcome_with(&self, size: u64, scoring: Scoring, progress: &Progress) -> Result<Outcome> {
        if self.policy.is(Policy::PfooL) {
            return Err(Error::invalid_option("PFOO-L bounds a whole trace's misses, and does not say when they come"));
        }
        let trace = self.trace()?;
        let mut marks: Option<MissMarks> = None;
        let (misses, write_backs) = match self.distances.as_ref().filter(|distances| distances.hold_at(size)) {
            Some(distances) => (distances.misses(size), distances.write_backs(size)),
            None => {
                marks = (scoring.each_request || scoring.write_backs || scoring.fills).then(MissMarks::default);
                let setup = trace.simulation(&trace.references, size, trace.share());
                let misses = self.replay(setup, marks.as_mut(), progress)?;
                let counted = marks.as_ref().filter(|_| scoring.write_backs);
                (misses.requests, counted.map_or(0, |marks| marks.write_backs(&trace.references)))
            }
        };
        let missed = RequestsAndBytes::scaled_up(Misses { requests: misses, bytes: 0 }, trace.share());
        Ok(Outcome {
            size,
            token_miss_ratio: None,
            traffic: if scoring.fills { self.traffic(trace, size, marks.as_ref()) } else { Traffic::default() },
            miss_ratio: missed.share_of(self.totals.traffic, Weighting::Requests),
            write_backs: (write_backs as f64 / trace.share()).min(trace.sets as f64) / self.totals.traffic.requests,
            marks: marks.filter(|_| scoring.each_request),
        })
    }

    /// What reaches the tier below: the gets that missed, and every set, delete and expiry. The outcome must know each
    /// request.
    pub(crate) fn passed_down(&self, outcome: &Outcome) -> Result<InMemoryTrace> {
        let trace = self.trace()?;
        let references = match (&outcome.marks, &self.distances) {
            (Some(marks), _) => trace.references.passed_down(|position| marks.has(position)),
            (None, Some(distances)) => distances.passed_down(&trace.references, outcome.size),
            (None, None) => return Err(Error::fault("a tier's misses were not kept")),
        };
        // The verdict on a trace's stack distances is made to hold for all that it passes down, so one is enough.
        let below = trace.with_references(references);
        below.memo.stack_exact_from.get_or_init(|| stack_exact_from(trace));
        Ok(below)
    }

    /// `marks` are those of a replay, if it took one.
    fn traffic(&self, trace: &InMemoryTrace, size: u64, marks: Option<&MissMarks>) -> Traffic {
        let references = &trace.references;
        let weight_of = |counts: &dyn Fn(usize, Action) -> bool, most: u64| -> f64 {
            let counted =
                (references.warm_up()..references.ids().len()).filter(|&at| counts(at, references.action(at)));
            let weights = counted.map(|position| trace.options.unit.weight(references.size(position)));
            weights.filter(|&weight| weight <= most).map(|weight| weight as f64).sum()
        };
        let of_each = || [Action::Get, Action::Set].map(|kind| weight_of(&|_, action| action == kind, u64::MAX));
        let [gets, sets] = *self.offered.get_or_init(of_each);
        let stored: f64 = match marks {
            Some(marks) => {
                weight_of(&|at, action| action == Action::Set || (action == Action::Get && marks.has(at)), size)
            }
            None => sets + self.distances.as_ref().map_or(0, |distances| distances.fills(size)) as f64,
        };
        // A get is either served or stored.
        let [stored, moved] = [stored, gets + sets].map(|weight| weight / trace.share() / self.totals.traffic.requests);
        Traffic { stored, moved }
    }

    /// The whole trace's misses at `size`, in buckets that have these `totals`. `bucket_of` is given a miss's
    /// position and its moment.
    pub(in crate::mrc) fn missed_by_bucket(
        &self,
        size: u64,
        totals: &[RequestsAndBytes],
        bucket_of: impl Fn(usize, Moment) -> usize,
        progress: &Progress,
    ) -> Result<Vec<RequestsAndBytes>> {
        let outcome = self.outcome_with(size, Scoring::EACH_REQUEST, progress)?;
        if size == 0 {
            // No cache misses exactly everything, which a sample would only estimate.
            return Ok(totals.to_vec());
        }
        let trace = self.trace()?;
        let references = &trace.references;
        let mut buckets = vec![Misses::default(); totals.len()];
        for (span, moment) in references.moments().spans(references.ids().len()) {
            for position in span.filter(|&position| !moment.is_warm_up && self.has_missed(&outcome, position)) {
                let bucket = &mut buckets[bucket_of(position, moment)];
                bucket.requests += 1;
                bucket.bytes += u128::from(references.request_size(position));
            }
        }
        Ok(buckets.into_iter().map(|misses| RequestsAndBytes::scaled_up(misses, trace.share())).collect())
    }

    #[inline]
    fn has_missed(&self, outcome: &Outcome, position: usize) -> bool {
        match (&outcome.marks, &self.distances) {
            (Some(marks), _) => marks.has(position),
            (None, distances) => distances.as_ref().is_some_and(|all| all.has_missed(position, outcome.size)),
        }
    }
}

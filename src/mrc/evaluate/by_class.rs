//! Who misses, and who takes the room, in one cache that several classes of requests share.

use std::sync::OnceLock;

use super::Evaluator;
use super::lru_curve::HitCounts;
use super::running::{Baseline, second_half};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::cache::{Holdings, MissMarks, Misses, Policy};
use crate::mrc::estimate::RequestsAndBytes;
use crate::trace::{DenseTrace, Group};

/// A trace's groups, gathered into the few that are scored apart.
pub(in crate::mrc) struct Classes {
    /// By the number of each group.
    pub(in crate::mrc) of_group: Vec<u8>,
    /// The scored traffic of each class in the whole trace.
    pub(in crate::mrc) totals: Vec<RequestsAndBytes>,
}

impl Classes {
    #[inline]
    pub(in crate::mrc) fn of(&self, group: Group) -> usize {
        self.of_group[usize::from(group.0)].into()
    }
}

/// What a replay at one size has shown.
pub(in crate::mrc) struct Replayed {
    /// By class. They add up to what the evaluator gives.
    pub(in crate::mrc) missed: Vec<RequestsAndBytes>,
    pub(in crate::mrc) held: Vec<f64>,
    pub(in crate::mrc) marks: MissMarks,
}

/// Scores the classes in one policy's cache.
pub(in crate::mrc) struct ClassScorer {
    evaluator: Evaluator,
    policy: Policy,
    pub(in crate::mrc) classes: Classes,
    /// Each class's distances in the shared stack. They are counted when they are first needed.
    baselines: OnceLock<Vec<Baseline>>,
}

impl ClassScorer {
    pub(in crate::mrc) fn new(evaluator: Evaluator, policy: Policy, classes: Classes) -> Self {
        Self { evaluator, policy, classes, baselines: OnceLock::new() }
    }

    /// Whether the misses at this size take a replay.
    pub(in crate::mrc) fn replays(&self, size: u64) -> bool {
        let is_read_off: bool = self.evaluator.lru_curve().is_some_and(|(_, from)| size >= from);
        !is_read_off && self.evaluator.running().is_none_or(|running| running.replays(size))
    }

    /// It must come before [`Self::missed`] is called from several threads, or each would do this work.
    pub(in crate::mrc) fn baselines(&self, progress: &Progress) -> Result<&[Baseline]> {
        if let Some(known) = self.baselines.get() {
            return Ok(known);
        }
        let trace = self.evaluator.trace()?;
        let counts: Vec<HitCounts> = vec![HitCounts::binned(); self.classes.totals.len()];
        let class_at = |position: usize| self.classes.of(trace.references.group(position));
        let counted: Vec<Baseline> = Baseline::of_each(trace, self.policy, counts, class_at, progress)?;
        Ok(self.baselines.get_or_init(|| counted))
    }

    /// By class, at a size where all together miss `total`.
    pub(in crate::mrc) fn missed(
        &self,
        size: u64,
        total: RequestsAndBytes,
        progress: &Progress,
    ) -> Result<Vec<RequestsAndBytes>> {
        let marks: Option<MissMarks> = self.replays(size).then(|| self.marks(size, false, progress)).transpose()?;
        Ok(fitted(&self.unfitted(size, marks.as_ref(), progress)?, &self.classes.totals, total))
    }

    /// With the room that each class takes.
    pub(in crate::mrc) fn replayed(&self, size: u64, progress: &Progress) -> Result<Replayed> {
        let share: f64 = self.evaluator.trace()?.share();
        let marks: MissMarks = self.marks(size, true, progress)?;
        let is_running: bool = self.evaluator.running().is_some();
        let mut missed = self.unfitted(size, Some(&marks).filter(|_| !is_running || self.replays(size)), progress)?;
        if is_running || share < 1.0 {
            missed = fitted(&missed, &self.classes.totals, self.evaluator.missed(size, progress)?);
        }
        let held = marks.holdings.iter().flat_map(Holdings::means).map(|held| held / share).collect();
        Ok(Replayed { missed, held, marks })
    }

    fn marks(&self, size: u64, with_holdings: bool, progress: &Progress) -> Result<MissMarks> {
        if self.policy == Policy::PfooL {
            return Err(Error::invalid_option("PFOO-L bounds a whole trace's misses, and does not say whose they are"));
        }
        let trace = self.evaluator.trace()?;
        let mut setup = trace.simulation(&trace.references, size, trace.share());
        if self.evaluator.running().is_some() {
            setup = setup.running_from(second_half(&trace.references));
        }
        let holdings = || Holdings::new(self.policy, setup, &self.classes.of_group, self.classes.totals.len());
        let mut marks: MissMarks =
            if with_holdings { MissMarks::with_holdings(holdings()) } else { MissMarks::default() };
        self.evaluator.replay(setup, Some(&mut marks), progress)?;
        Ok(marks)
    }

    fn unfitted(&self, size: u64, marks: Option<&MissMarks>, progress: &Progress) -> Result<Vec<RequestsAndBytes>> {
        let trace = self.evaluator.trace()?;
        let references: &DenseTrace = &trace.references;
        let counted_from = |first: usize, marks: &MissMarks| {
            let mut misses: Vec<Misses> = vec![Misses::default(); self.classes.totals.len()];
            for position in (first..references.ids().len()).filter(|&position| marks.has(position)) {
                let own: &mut Misses = &mut misses[self.classes.of(references.group(position))];
                own.requests += 1;
                own.bytes += u128::from(references.request_size(position));
            }
            Vec::from_iter(misses.into_iter().map(|own| RequestsAndBytes::scaled_up(own, trace.share())))
        };
        Ok(match (self.evaluator.running(), marks) {
            (None, Some(marks)) => counted_from(references.warm_up(), marks),
            (None, None) => self.baselines(progress)?.iter().map(|own| own.missed_from_empty(size)).collect(),
            (Some(_), marks) => {
                let late: Option<Vec<RequestsAndBytes>> =
                    marks.map(|marks| counted_from(second_half(references), marks));
                let baselines = self.baselines(progress)?.iter().enumerate();
                baselines.map(|(class, own)| own.missed_running(size, late.as_ref().map(|late| late[class]))).collect()
            }
        })
    }
}

/// Estimates of each class's misses, moved so that they add up to `total`.
fn fitted(missed: &[RequestsAndBytes], all: &[RequestsAndBytes], total: RequestsAndBytes) -> Vec<RequestsAndBytes> {
    let fit = |of: fn(&RequestsAndBytes) -> f64| {
        with_sum(&Vec::from_iter(missed.iter().map(of).zip(all.iter().map(of))), of(&total))
    };
    let pairs = fit(|traffic| traffic.requests).into_iter().zip(fit(|traffic| traffic.bytes));
    pairs.map(|(requests, bytes)| RequestsAndBytes { requests, bytes }).collect()
}

/// Takes pairs of what misses and of all. The odds of a miss are scaled alike, so that a class which always misses or
/// never does stays so, and none misses more than it asks for.
fn with_sum(classes: &[(f64, f64)], sum: f64) -> Vec<f64> {
    const NEARLY_NONE: f64 = 1e-9;
    let at = |log_factor: f64| {
        classes.iter().map(move |&(missed, all)| {
            let ratio: f64 = if all > 0.0 { (missed / all).clamp(NEARLY_NONE, 1.0 - NEARLY_NONE) } else { 0.0 };
            let odds: f64 = ratio / (1.0 - ratio) * log_factor.exp();
            all * odds / (1.0 + odds)
        })
    };
    let (mut low, mut high): (f64, f64) = (-50.0, 50.0);
    for _ in 0..48 {
        let middle: f64 = low.midpoint(high);
        if at(middle).sum::<f64>() < sum { low = middle } else { high = middle }
    }
    at(high).collect()
}

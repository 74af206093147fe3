//! The references of a sample of the keys, held until the trace has been read.

use super::dense_ids::DenseIds;
use super::dense_trace::{DenseTrace, DenseTraceBuilder, Detail};
use crate::trace::batch::Reference;
use crate::trace::clock::moments::Moments;
use crate::trace::clock::playback::Events;
use crate::trace::sampling::{Rate, Sampler};

/// The references that pass a rate. The rate can be lowered as the trace goes by.
pub(crate) struct Sample {
    sampler: Sampler,
    pub(crate) rate: Rate,
    kept: Vec<Reference>,
    moments: Moments,
}

impl Sample {
    pub(crate) fn new(sampler: Sampler, rate: Rate) -> Self {
        Self { sampler, rate, kept: Vec::new(), moments: Moments::default() }
    }

    pub(crate) fn kept(&self) -> Events<'_> {
        Events { references: &self.kept, moments: &self.moments }
    }

    pub(crate) fn add(&mut self, Events { references, moments }: Events<'_>) {
        for (span, moment) in moments.spans(references.len()) {
            self.moments.note(self.kept.len(), moment);
            self.kept.extend(references[span].iter().filter(|reference| self.sampler.rank(reference.key) < self.rate));
        }
    }

    pub(crate) fn lower_to(&mut self, rate: Rate) {
        if rate < self.rate {
            self.rate = rate;
            let passes = |reference: &Reference| self.sampler.rank(reference.key) < rate;
            self.moments = self.moments.filtered(self.kept.len(), |position| passes(&self.kept[position]));
            self.kept.retain(passes);
        }
    }

    /// The whole sample, or one of its parts, under dense ids.
    pub(crate) fn references(&self, part: Option<usize>, detail: Detail) -> DenseTrace {
        let mut ids = DenseIds::default();
        let mut references = DenseTraceBuilder::new(detail);
        let is_in_part = |reference: &&Reference| part.is_none_or(|part| self.sampler.part(reference.key) == part);
        for (span, moment) in self.moments.spans(self.kept.len()) {
            references.begin_moment(moment);
            for &reference in self.kept[span].iter().filter(is_in_part) {
                references.push(ids.id(reference.key), reference);
            }
        }
        references.finish()
    }
}

//! The references of a sample of the keys, held until the trace has been read.

use super::builder::{DenseTraceBuilder, Detail};
use super::dense_ids::DenseIds;
use super::dense_trace::DenseTrace;
use crate::trace::batch::Reference;
use crate::trace::clock::item_facts::ItemFactsByKey;
use crate::trace::clock::moments::Moments;
use crate::trace::clock::playback::Events;
use crate::trace::groups::Groups;
use crate::trace::request::{Group, Key};
use crate::trace::sampling::{Rate, Sampler};

/// The references that pass a rate. They keep their keys, so the rate can be lowered as the trace goes by.
#[derive(Clone)]
pub(crate) struct Sample {
    sampler: Sampler,
    pub(crate) rate: Rate,
    kept: Vec<Reference>,
    moments: Moments,
    groups: Groups,
}

impl Sample {
    pub(crate) fn new(sampler: Sampler, rate: Rate) -> Self {
        Self { sampler, rate, kept: Vec::new(), moments: Moments::default(), groups: Groups::default() }
    }

    /// As if it had been given all that `stored` was. `keys` has the key of each id.
    pub(crate) fn of_stored(stored: &DenseTraceBuilder, keys: &[Key], sampler: Sampler, rate: Rate) -> Self {
        let mut sample = Self::new(sampler, rate);
        for (span, moment) in stored.moments().spans(stored.references() as usize) {
            sample.moments.note(sample.kept.len(), moment);
            for position in span {
                let (reference, group) = stored.reference(position, keys);
                sample.offer(reference, group);
            }
        }
        sample
    }

    pub(crate) fn references(&self) -> u64 {
        self.kept.len() as u64
    }

    pub(crate) fn kept(&self) -> Events<'_> {
        Events { references: &self.kept, moments: &self.moments, groups: &self.groups }
    }

    pub(crate) fn add(&mut self, Events { references, moments, groups }: Events<'_>) {
        for (span, moment) in moments.spans(references.len()) {
            self.moments.note(self.kept.len(), moment);
            for index in span {
                self.offer(references[index], groups.get(index));
            }
        }
    }

    #[inline]
    fn offer(&mut self, reference: Reference, group: Group) {
        if self.sampler.rank(reference.key) < self.rate {
            self.groups.set(self.kept.len(), group);
            self.kept.push(reference);
        }
    }

    pub(crate) fn lower_to(&mut self, rate: Rate) {
        if rate < self.rate {
            self.rate = rate;
            let passes = |reference: &Reference| self.sampler.rank(reference.key) < rate;
            self.moments = self.moments.filtered(self.kept.len(), |position| passes(&self.kept[position]));
            self.groups = self.groups.filtered(|position| passes(&self.kept[position]));
            self.kept.retain(passes);
        }
    }

    /// The whole sample, or one of its parts, under dense ids.
    pub(crate) fn dense_trace(&self, part: Option<usize>, detail: Detail, facts: &ItemFactsByKey) -> DenseTrace {
        let mut ids = DenseIds::default();
        let mut trace = DenseTraceBuilder::new(detail);
        for (span, moment) in self.moments.spans(self.kept.len()) {
            trace.begin_moment(moment);
            for position in span {
                let reference = self.kept[position];
                if part.is_none_or(|part| self.sampler.part(reference.key) == part) {
                    trace.push(ids.id(reference.key), reference, self.groups.get(position));
                }
            }
        }
        let keys: Vec<Key> = if detail.keys && part.is_none() { ids.keys() } else { Vec::new() };
        trace.finish().with_item_facts(facts, || ids.keys()).with_keys(keys)
    }
}

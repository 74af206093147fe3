//! Collects references into a [`DenseTrace`], and gives a size to those that came with none.

use super::dense_ids::Id;
use super::dense_trace::{DenseTrace, KeyFacts};
use crate::trace::batch::Reference;
use crate::trace::clock::moments::{Moment, Moments};
use crate::trace::clock::playback::Events;
use crate::trace::request::{Action, Group, Key, Request, Target};

/// What is kept of each reference beside its object and size.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Detail {
    /// Without them, every reference is a get.
    pub(crate) actions: bool,
    /// What a server's memory depends on.
    pub(crate) key_facts: bool,
}

/// A [`DenseTrace`] that is still growing.
#[derive(Clone)]
pub(crate) struct DenseTraceBuilder {
    trace: DenseTrace,
    detail: Detail,
    /// Whether each reference lacks its object's size, up to the last one that does.
    is_sizeless: Vec<bool>,
}

impl DenseTraceBuilder {
    pub(crate) fn new(detail: Detail) -> Self {
        Self { trace: DenseTrace::default(), detail, is_sizeless: Vec::new() }
    }

    pub(crate) fn references(&self) -> u64 {
        self.trace.ids.len() as u64
    }

    /// `ids` has one for each of the events.
    pub(crate) fn extend(&mut self, events: Events<'_>, ids: &[Id]) {
        for (span, moment) in events.moments.spans(ids.len()) {
            self.begin_moment(moment);
            for index in span {
                self.push(ids[index], events.references[index], events.groups.get(index));
            }
        }
    }

    pub(super) fn begin_moment(&mut self, moment: Moment) {
        self.trace.moments.note(self.trace.ids.len(), moment);
    }

    #[inline]
    pub(super) fn push(&mut self, id: Id, reference: Reference, group: Group) {
        let DenseTrace { ids, actions, key_facts, groups, .. } = &mut self.trace;
        groups.set(ids.len(), group);
        if self.detail.actions && reference.action() != Action::Get {
            actions.resize(ids.len(), Action::Get);
            actions.push(reference.action());
        }
        if self.detail.key_facts && (reference.key_bytes() > 0 || reference.starts_ttl()) {
            key_facts.resize(key_facts.len().max(id as usize + 1), KeyFacts::default());
            let facts = &mut key_facts[id as usize];
            facts.bytes = facts.bytes.max(reference.key_bytes());
            facts.has_ttl |= reference.starts_ttl();
        }
        if !reference.is_size_known() {
            self.is_sizeless.resize(ids.len(), false);
            self.is_sizeless.push(true);
        }
        self.trace.push(id, reference.size());
    }

    pub(super) fn moments(&self) -> &Moments {
        &self.trace.moments
    }

    /// The reference that was pushed at `position`, with all that is kept of it. `keys` has the key of each id.
    pub(super) fn reference(&self, position: usize, keys: &[Key]) -> (Reference, Group) {
        let id = self.trace.ids[position];
        let (key, size, facts) = (keys[id as usize], self.trace.size(position), self.trace.key_facts(id));
        let request = Request {
            key_bytes: facts.bytes.into(),
            is_size_known: self.has_real_size(position),
            ..Request::new(Target::Object(key), size)
        };
        let reference = Reference::new(key, size, &request).with_action(self.trace.action(position));
        (if facts.has_ttl { reference.starting_ttl() } else { reference }, self.trace.group(position))
    }

    fn has_real_size(&self, position: usize) -> bool {
        self.is_sizeless.get(position) != Some(&true)
    }

    /// A reference with no size gets its object's last real size, or else the first that is to come, so that no policy
    /// has to resize what it holds. An object that never gets one keeps the size of its first request.
    pub(crate) fn finish(self) -> DenseTrace {
        if self.is_sizeless.is_empty() || self.trace.sizes.is_empty() {
            return self.trace;
        }
        let (ids, positions) = (&self.trace.ids, 0..self.trace.ids.len());
        // Going backwards, what is written last is each object's first size, and then its first real one.
        let mut current: Vec<u64> = vec![0; self.trace.objects()];
        let real = positions.clone().filter(|&position| self.has_real_size(position));
        for position in positions.clone().rev().chain(real.rev()) {
            current[ids[position] as usize] = self.trace.size(position);
        }
        let object_size = |position: usize| {
            let size = &mut current[ids[position] as usize];
            if self.has_real_size(position) {
                *size = self.trace.size(position);
            }
            *size
        };
        let sizes = positions.map(object_size).collect();
        let mut trace = self.trace;
        trace.request_sizes = std::mem::replace(&mut trace.sizes, sizes);
        trace.first_size = trace.size(0);
        trace
    }
}

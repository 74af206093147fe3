//! Collects references into a [`DenseTrace`], and gives a size to those that came with none.

use super::dense_ids::Id;
use super::dense_trace::{DenseTrace, KeyFacts};
use super::sizes::SizeColumn;
use crate::trace::batch::Reference;
use crate::trace::clock::moments::{Moment, Moments};
use crate::trace::clock::playback::Events;
use crate::trace::request::{Action, CacheStatus, Group, Key, Request, Target};

/// What is kept of each reference beside its object and size.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Detail {
    /// Without them, every reference is a get.
    pub(crate) actions: bool,
    /// What a server's memory depends on.
    pub(crate) key_facts: bool,
    /// By which the names of objects can be looked up.
    pub(crate) keys: bool,
}

/// What a reference's own size stands for.
#[derive(Clone, Copy, PartialEq)]
enum Sizing {
    /// It is the object's.
    Real,
    /// It is what was sent, as in a partial response, and counts so in a byte miss ratio.
    Sent,
    /// It says nothing. A key-value store sends the whole value, even where its log does not show that.
    Placeholder,
}

/// A [`DenseTrace`] that is still growing.
#[derive(Clone)]
pub(crate) struct DenseTraceBuilder {
    trace: DenseTrace,
    detail: Detail,
    /// For each reference, up to the last one that lacks its object's size.
    sizings: Vec<Sizing>,
}

impl DenseTraceBuilder {
    pub(crate) fn new(detail: Detail) -> Self {
        Self { trace: DenseTrace::default(), detail, sizings: Vec::new() }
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
        let DenseTrace { ids, actions, key_facts, groups, has_gets_without_size, .. } = &mut self.trace;
        groups.set(ids.len(), group);
        if self.detail.actions && reference.action() != Action::Get {
            actions.resize(ids.len(), Action::Get);
            actions.push(reference.action());
        }
        if self.detail.key_facts && (reference.key_bytes() > 0 || reference.starts_ttl()) {
            if id as usize >= key_facts.len() {
                key_facts.resize(id as usize + 1, KeyFacts::default());
                key_facts[id as usize].starts_missing = reference.status() == Some(CacheStatus::Miss);
            }
            let facts = &mut key_facts[id as usize];
            facts.bytes = facts.bytes.max(reference.key_bytes());
            facts.has_ttl |= reference.starts_ttl();
        }
        if !reference.is_size_known() {
            let is_item_get =
                matches!(reference.action(), Action::Get | Action::Peek | Action::Bypass) && reference.key_bytes() > 0;
            let is_whole = self.detail.actions && (is_item_get || !reference.action().is_scored());
            *has_gets_without_size |= is_whole && is_item_get;
            self.sizings.resize(ids.len(), Sizing::Real);
            self.sizings.push(if is_whole { Sizing::Placeholder } else { Sizing::Sent });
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
        // Only the length of its key tells such a get from a partial response.
        let is_item_get =
            self.sizings.get(position) == Some(&Sizing::Placeholder) && self.trace.action(position).is_scored();
        let request = Request {
            key_bytes: facts.bytes.max(is_item_get.into()).into(),
            is_size_known: self.has_real_size(position),
            status: facts.starts_missing.then_some(CacheStatus::Miss),
            ..Request::new(Target::Object(key), size)
        };
        let reference = Reference::new(key, size, &request).with_action(self.trace.action(position));
        (if facts.has_ttl { reference.starting_ttl() } else { reference }, self.trace.group(position))
    }

    fn has_real_size(&self, position: usize) -> bool {
        self.sizings.get(position).is_none_or(|&sizing| sizing == Sizing::Real)
    }

    /// A reference with no size gets its object's last real size, or else the first that is to come, so that no policy
    /// has to resize what it holds. An object that never gets one keeps the size of its first request.
    pub(crate) fn finish(self) -> DenseTrace {
        if self.sizings.is_empty() || self.trace.sizes.is_empty() {
            return self.trace;
        }
        let (ids, positions) = (&self.trace.ids, 0..self.trace.ids.len());
        // Going backwards, what is written last is each object's first size, and then its first real one.
        let mut current: Vec<u64> = vec![0; self.trace.objects()];
        let real = positions.clone().filter(|&position| self.has_real_size(position));
        for position in positions.rev().chain(real.rev()) {
            current[ids[position] as usize] = self.trace.size(position);
        }
        let object_size = |(position, &id): (usize, &Id)| {
            let size = &mut current[id as usize];
            if self.has_real_size(position) {
                *size = self.trace.size(position);
            }
            *size
        };
        let sizes: SizeColumn = ids.iter().enumerate().map(object_size).collect();
        let request_size = |position: usize| match self.sizings.get(position) {
            Some(Sizing::Placeholder) => sizes.get(position).unwrap_or_default(),
            _ => self.trace.size(position),
        };
        let differing = if self.sizings.contains(&Sizing::Sent) { ids.len() } else { 0 };
        let request_sizes = (0..differing).map(request_size).collect();
        let mut trace = self.trace;
        (trace.sizes, trace.request_sizes) = (sizes, request_sizes);
        trace.first_size = trace.size(0);
        trace
    }
}

//! References held in memory under dense ids, so that simulations index arrays and never hash.

use std::sync::OnceLock;

use super::dense_ids::Id;
use crate::trace::batch::Reference;
use crate::trace::clock::moments::{Moment, Moments};
use crate::trace::clock::playback::Events;
use crate::trace::request::{Action, Key};
use crate::trace::sampling::{Rate, Sampler};

/// What is kept of each reference beside its object and size.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Detail {
    /// Without them, every reference is a get.
    pub(crate) actions: bool,
    /// What a server's memory depends on.
    pub(crate) key_facts: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KeyFacts {
    /// The key's length, or 0 if the trace does not say.
    pub(crate) bytes: u16,
    /// Whether it is ever given a TTL.
    pub(crate) has_ttl: bool,
}

#[derive(Debug, Default)]
pub(crate) struct DenseTrace {
    ids: Vec<Id>,
    first_size: u64,
    /// The object's size at each reference. Empty while every size equals the first.
    sizes: Vec<u64>,
    /// Each request's own size. Empty if that is always the object's.
    request_sizes: Vec<u64>,
    /// Up to the last one that is not a get.
    actions: Vec<Action>,
    moments: Moments,
    /// By id, up to the last key of which anything is known.
    key_facts: Vec<KeyFacts>,
    objects: usize,
    next_uses: OnceLock<Vec<u32>>,
}

impl DenseTrace {
    pub(crate) const NEVER: u32 = u32::MAX;

    #[inline]
    pub(crate) fn push(&mut self, id: Id, size: u64) {
        if self.ids.is_empty() {
            self.first_size = size;
        }
        if size != self.first_size || !self.sizes.is_empty() {
            self.sizes.resize(self.ids.len(), self.first_size);
            self.sizes.push(size);
        }
        self.ids.push(id);
        self.objects = self.objects.max(id as usize + 1);
    }

    pub(crate) fn ids(&self) -> &[Id] {
        &self.ids
    }

    #[inline]
    pub(crate) fn action(&self, position: usize) -> Action {
        self.actions.get(position).copied().unwrap_or(Action::Get)
    }

    /// Whether any reference is not a plain get.
    pub(crate) fn has_operations(&self) -> bool {
        !self.actions.is_empty()
    }

    pub(crate) fn are_gets_of_one_size(&self) -> bool {
        self.actions.is_empty() && self.sizes.is_empty()
    }

    pub(crate) fn has_key_lengths(&self) -> bool {
        self.key_facts.iter().any(|facts| facts.bytes > 0)
    }

    /// The first position that is scored.
    pub(crate) fn warm_up(&self) -> usize {
        self.moments.warm_up(self.ids.len())
    }

    pub(crate) fn moments(&self) -> &Moments {
        &self.moments
    }

    #[inline]
    pub(crate) fn key_facts(&self, id: Id) -> KeyFacts {
        self.key_facts.get(id as usize).copied().unwrap_or_default()
    }

    /// The room that the object takes if this reference stores it.
    #[inline]
    pub(crate) fn size(&self, position: usize) -> u64 {
        self.sizes.get(position).copied().unwrap_or(self.first_size)
    }

    /// What the reference counts for in a byte miss ratio.
    #[inline]
    pub(crate) fn request_size(&self, position: usize) -> u64 {
        self.request_sizes.get(position).copied().unwrap_or_else(|| self.size(position))
    }

    /// The largest size, unless some object changes its own.
    pub(crate) fn largest_if_steady(&self) -> Option<u64> {
        let mut known: Vec<Option<u64>> = vec![None; self.objects];
        self.ids.iter().zip(&self.sizes).try_fold(self.first_size, |largest, (&id, &size)| {
            (*known[id as usize].get_or_insert(size) == size).then_some(largest.max(size))
        })
    }

    /// What reaches the tier below a cache, under the same ids: the gets that it missed, and all other operations.
    pub(crate) fn passed_down(&self, has_missed: impl Fn(usize) -> bool) -> Self {
        self.filtered(|position| has_missed(position) || !self.action(position).is_scored())
    }

    /// Those of a share of the objects, numbered anew.
    pub(crate) fn thinned(&self, rate: Rate) -> Self {
        let sampler = Sampler::new(0);
        let is_kept = |id: Id| sampler.rank(Key::number(id.into())) < rate;
        let kept: Vec<Id> = (0..self.objects as Id).filter(|&id| is_kept(id)).collect();
        let mut thinned: Self = self.filtered(|position| is_kept(self.ids[position]));
        thinned.ids.iter_mut().for_each(|id| *id = kept.partition_point(|other| other < id) as Id);
        thinned.key_facts = kept.iter().map_while(|&id| self.key_facts.get(id as usize).copied()).collect();
        thinned.objects = kept.len();
        thinned
    }

    fn filtered(&self, passes: impl Fn(usize) -> bool + Copy) -> Self {
        let positions = || (0..self.ids.len()).filter(|&position| passes(position));
        let mut ids: Vec<Id> = Vec::with_capacity(self.ids.len());
        ids.extend(positions().map(|position| self.ids[position]));
        let passing = |sizes: &[u64]| -> Vec<u64> {
            if sizes.is_empty() { Vec::new() } else { positions().map(|position| sizes[position]).collect() }
        };
        Self {
            ids,
            first_size: self.first_size,
            sizes: passing(&self.sizes),
            request_sizes: passing(&self.request_sizes),
            actions: (0..self.actions.len()).filter(|&position| passes(position)).map(|at| self.actions[at]).collect(),
            moments: self.moments.filtered(self.ids.len(), passes),
            key_facts: self.key_facts.clone(),
            objects: self.objects,
            next_uses: OnceLock::new(),
        }
    }

    /// What a cache meets if writes go around it.
    pub(crate) fn with_sets_as_deletes(&self) -> Self {
        let mut references: Self = self.passed_down(|_| true);
        references.actions.iter_mut().filter(|action| **action == Action::Set).for_each(|set| *set = Action::Delete);
        references
    }

    pub(crate) fn objects(&self) -> usize {
        self.objects
    }

    /// For each position, the next get of the same object, or [`Self::NEVER`] if it is set or removed before any.
    pub(crate) fn next_uses(&self) -> &[u32] {
        self.next_uses.get_or_init(|| {
            let mut upcoming: Vec<u32> = vec![Self::NEVER; self.objects];
            let mut next_uses: Vec<u32> = vec![0; self.ids.len()];
            for (position, &id) in self.ids.iter().enumerate().rev() {
                next_uses[position] = upcoming[id as usize];
                match self.action(position) {
                    Action::Get | Action::RecordedMiss => upcoming[id as usize] = position as u32,
                    Action::Set | Action::Delete | Action::Expire => upcoming[id as usize] = Self::NEVER,
                    Action::Touch | Action::Other => {}
                }
            }
            next_uses
        })
    }
}

impl FromIterator<(Id, u64)> for DenseTrace {
    fn from_iter<I: IntoIterator<Item = (Id, u64)>>(pairs: I) -> Self {
        let mut references = Self::default();
        for (id, size) in pairs {
            references.push(id, size);
        }
        references
    }
}

/// Collects the references of a trace, of which some may not give their object's size.
pub(crate) struct DenseTraceBuilder {
    references: DenseTrace,
    detail: Detail,
    /// Whether each reference lacks its object's size, up to the last one that does.
    is_sizeless: Vec<bool>,
}

impl DenseTraceBuilder {
    pub(crate) fn new(detail: Detail) -> Self {
        Self { references: DenseTrace::default(), detail, is_sizeless: Vec::new() }
    }

    /// `ids` has one for each of the events.
    pub(crate) fn extend(&mut self, events: Events<'_>, ids: &[Id]) {
        for (span, moment) in events.moments.spans(ids.len()) {
            self.begin_moment(moment);
            span.for_each(|index| self.push(ids[index], events.references[index]));
        }
    }

    pub(crate) fn begin_moment(&mut self, moment: Moment) {
        self.references.moments.note(self.references.ids.len(), moment);
    }

    #[inline]
    pub(crate) fn push(&mut self, id: Id, reference: Reference) {
        let DenseTrace { ids, actions, key_facts, .. } = &mut self.references;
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
            self.is_sizeless.resize(self.references.ids.len(), false);
            self.is_sizeless.push(true);
        }
        self.references.push(id, reference.size());
    }

    /// A reference with no size gets its object's last real size, or else the first that is to come, so that no policy
    /// has to resize what it holds. An object that never gets one keeps the size of its first request.
    pub(crate) fn finish(self) -> DenseTrace {
        let Self { mut references, is_sizeless, .. } = self;
        if is_sizeless.is_empty() || references.sizes.is_empty() {
            return references;
        }
        let is_real = |position: usize| is_sizeless.get(position) != Some(&true);
        let requests = || references.ids.iter().zip(&references.sizes).enumerate();
        // Going backwards, what is written last is each object's first size, and then its first real one.
        let mut current: Vec<u64> = vec![0; references.objects];
        for (_, (&id, &size)) in requests().rev().chain(requests().rev().filter(|&(position, _)| is_real(position))) {
            current[id as usize] = size;
        }
        let sizes: Vec<u64> = requests()
            .map(|(position, (&id, &size))| {
                if is_real(position) {
                    current[id as usize] = size;
                }
                current[id as usize]
            })
            .collect();
        references.first_size = sizes[0];
        references.request_sizes = std::mem::replace(&mut references.sizes, sizes);
        references
    }
}

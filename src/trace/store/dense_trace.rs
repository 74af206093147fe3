//! References held in memory under dense ids, so that simulations index arrays and never hash.

use std::sync::OnceLock;

use super::dense_ids::Id;
use super::sizes::SizeColumn;
use crate::base::prefetch::prefetch;
use crate::trace::batch::SizeCount;
use crate::trace::clock::item_facts::{ItemFacts, ItemFactsByKey};
use crate::trace::clock::moments::{Moment, Moments, TENTHS_PER_SECOND, Tenths};
use crate::trace::groups::Groups;
use crate::trace::request::{Action, Group, Key};

/// What a server's memory depends on, beside an object's size.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KeyFacts {
    /// The key's length, or 0 if the trace does not say.
    pub(crate) bytes: u16,
    /// Whether it is ever given a TTL.
    pub(crate) has_ttl: bool,
    /// Whether the recorded cache missed its first get.
    pub(crate) starts_missing: bool,
}

/// A trace's references in order, each field in an array of its own. A field that says nothing takes no memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct DenseTrace {
    pub(super) ids: Vec<Id>,
    pub(super) first_size: u64,
    /// The object's size at each reference. Empty while every size equals the first.
    pub(super) sizes: SizeColumn,
    /// Each request's own size. Empty if that is always the object's.
    pub(super) request_sizes: SizeColumn,
    /// Up to the last one that is not a get.
    pub(super) actions: Vec<Action>,
    pub(super) moments: Moments,
    pub(super) groups: Groups,
    /// By id, up to the last key of which anything is known.
    pub(super) key_facts: Vec<KeyFacts>,
    /// By id, or empty if no object has any.
    pub(super) item_facts: Vec<ItemFacts>,
    pub(super) has_lifetimes: bool,
    /// By id. Only a trace that is read for its groups has them.
    keys: Vec<Key>,
    /// Whether some gets count for their object's size, which the log gave only at another request.
    pub(super) has_gets_without_size: bool,
    objects: usize,
    pub(super) next_uses: OnceLock<Vec<u32>>,
    short_gaps: OnceLock<Vec<u16>>,
}

impl DenseTrace {
    pub(crate) const NEVER: u32 = u32::MAX;

    #[inline]
    pub(crate) fn push(&mut self, id: Id, size: u64) {
        if self.ids.is_empty() {
            self.first_size = size;
        }
        if size != self.first_size || !self.sizes.is_empty() {
            while self.sizes.len() < self.ids.len() {
                self.sizes.push(self.first_size);
            }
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

    /// The size of each reference, if all are gets that give their object's size, and those differ and are below 4 GiB.
    pub(crate) fn sizes_of_plain_gets(&self) -> Option<&[u32]> {
        let is_plain = self.actions.is_empty() && self.request_sizes.is_empty() && !self.sizes.is_empty();
        self.sizes.as_small().filter(|_| is_plain)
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

    #[inline]
    pub(crate) fn prefetch_key_facts(&self, id: Id) {
        prefetch(&self.key_facts, id as usize);
    }

    #[inline]
    pub(crate) fn item_facts(&self, id: Id) -> ItemFacts {
        self.item_facts.get(id as usize).copied().unwrap_or_default()
    }

    pub(crate) fn has_lifetimes(&self) -> bool {
        self.has_lifetimes
    }

    /// Whether the object ever has a TTL or a lifetime. Only a trace with a server's details knows of TTLs.
    #[inline]
    pub(crate) fn can_expire(&self, id: Id) -> bool {
        self.key_facts(id).has_ttl || self.item_facts(id).lifetime > 0
    }

    /// `keys` gives the key of each id.
    pub(crate) fn with_item_facts(self, facts: &ItemFactsByKey, keys: impl FnOnce() -> Vec<Key>) -> Self {
        if facts.is_empty() {
            return self;
        }
        let item_facts: Vec<ItemFacts> = keys().into_iter().map(|key| facts.get(key)).collect();
        Self { has_lifetimes: item_facts.iter().any(|facts| facts.lifetime > 0), item_facts, ..self }
    }

    pub(crate) fn with_keys(self, keys: Vec<Key>) -> Self {
        Self { keys, ..self }
    }

    pub(crate) fn key(&self, id: Id) -> Option<Key> {
        self.keys.get(id as usize).copied()
    }

    /// The room that the object takes if this reference stores it.
    #[inline]
    pub(crate) fn size(&self, position: usize) -> u64 {
        self.sizes.get(position).unwrap_or(self.first_size)
    }

    /// What the reference counts for in a byte miss ratio.
    #[inline]
    pub(crate) fn request_size(&self, position: usize) -> u64 {
        self.request_sizes.get(position).unwrap_or_else(|| self.size(position))
    }

    /// The scored gets, if their bytes are not those that the log gave as it went by.
    pub(crate) fn resized_gets(&self) -> Option<SizeCount> {
        self.has_gets_without_size.then(|| {
            let mut gets = SizeCount::default();
            for position in (self.warm_up()..self.ids.len()).filter(|&position| self.action(position).is_scored()) {
                let size = self.request_size(position);
                gets.add(SizeCount { references: 1, bytes: size.into(), smallest: size, largest: size });
            }
            gets
        })
    }

    #[inline]
    pub(crate) fn group(&self, position: usize) -> Group {
        self.groups.get(position)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// With its first `warm_up` references unscored, and each at the second that `seconds_at` gives its position. It
    /// must have no moments yet.
    pub(crate) fn timed(mut self, warm_up: usize, seconds_at: impl Fn(usize) -> f64) -> Self {
        for position in 0..self.ids.len() {
            let time = (seconds_at(position) * f64::from(TENTHS_PER_SECOND)) as Tenths;
            self.moments.note(position, Moment { time, slice: 0, is_warm_up: position < warm_up });
        }
        self
    }

    /// What reaches the tier below a cache, under the same ids: the gets that it missed, and all other operations.
    pub(crate) fn passed_down(&self, has_missed: impl Fn(usize) -> bool) -> Self {
        self.filtered(|position| has_missed(position) || !self.action(position).is_scored())
    }

    /// Those of the objects whose ids pass, numbered anew.
    pub(crate) fn thinned(&self, is_kept: impl Fn(Id) -> bool) -> Self {
        const LEFT_OUT: Id = Id::MAX;
        let kept: Vec<Id> = (0..self.objects as Id).filter(|&id| is_kept(id)).collect();
        let mut new_ids = vec![LEFT_OUT; self.objects];
        for (new_id, &id) in (0..).zip(&kept) {
            new_ids[id as usize] = new_id;
        }
        let passes: Vec<bool> = self.ids.iter().map(|&id| new_ids[id as usize] != LEFT_OUT).collect();
        let mut thinned: Self = self.filtered(|position| passes[position]);
        thinned.ids.shrink_to_fit();
        for id in &mut thinned.ids {
            *id = new_ids[*id as usize];
        }
        thinned.key_facts = kept.iter().map_while(|&id| self.key_facts.get(id as usize).copied()).collect();
        thinned.item_facts = kept.iter().map_while(|&id| self.item_facts.get(id as usize).copied()).collect();
        thinned.objects = kept.len();
        thinned
    }

    fn filtered(&self, passes: impl Fn(usize) -> bool + Copy) -> Self {
        let mut ids: Vec<Id> = Vec::with_capacity(self.ids.len());
        ids.extend((0..self.ids.len()).filter(|&position| passes(position)).map(|position| self.ids[position]));
        Self {
            ids,
            first_size: self.first_size,
            sizes: self.sizes.filtered(passes),
            request_sizes: self.request_sizes.filtered(passes),
            groups: self.groups.filtered(passes),
            actions: (0..self.actions.len()).filter(|&position| passes(position)).map(|at| self.actions[at]).collect(),
            moments: self.moments.filtered(self.ids.len(), passes),
            key_facts: self.key_facts.clone(),
            item_facts: self.item_facts.clone(),
            has_lifetimes: self.has_lifetimes,
            keys: Vec::new(),
            has_gets_without_size: self.has_gets_without_size,
            objects: self.objects,
            next_uses: OnceLock::new(),
            short_gaps: OnceLock::new(),
        }
    }

    /// What a cache meets if writes go around it.
    pub(crate) fn with_sets_as_deletes(&self) -> Self {
        let mut references: Self = self.passed_down(|_| true);
        for set in references.actions.iter_mut().filter(|action| **action == Action::Set) {
            *set = Action::Delete;
        }
        references
    }

    pub(crate) fn objects(&self) -> usize {
        self.objects
    }

    /// For each position, how far back the last reference to the same object lies. It is 0 if that does not fit.
    pub(crate) fn short_gaps(&self) -> &[u16] {
        self.short_gaps.get_or_init(|| {
            let mut last_uses = vec![Self::NEVER; self.objects];
            let gap = |(position, &id): (u32, &Id)| {
                let last_use = std::mem::replace(&mut last_uses[id as usize], position);
                position.checked_sub(last_use).and_then(|gap| u16::try_from(gap).ok()).unwrap_or(0)
            };
            (0..).zip(&self.ids).map(gap).collect()
        })
    }

    /// For each position, the next get of the same object, or [`Self::NEVER`] if it is set or removed before any.
    pub(crate) fn next_uses(&self) -> &[u32] {
        self.next_uses.get_or_init(|| {
            let mut upcoming: Vec<u32> = vec![Self::NEVER; self.objects];
            let mut next_uses: Vec<u32> = vec![0; self.ids.len()];
            for (position, &id) in self.ids.iter().enumerate().rev() {
                next_uses[position] = upcoming[id as usize];
                match self.action(position) {
                    Action::Get | Action::RecordedMiss | Action::Peek => upcoming[id as usize] = position as u32,
                    Action::Set | Action::Delete | Action::Expire => upcoming[id as usize] = Self::NEVER,
                    Action::Bypass | Action::Touch | Action::Other => {}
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

//! When the objects in one cache go stale, where a lifetime starts each time that the cache fetches its object.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dense_ids::Id;
use super::dense_trace::DenseTrace;
use crate::trace::clock::moments::Tenths;
use crate::trace::request::{Action, mix};

const NEVER_FETCHED: Tenths = Tenths::MAX;
const NO_DEADLINE: Tenths = Tenths::MAX - 1;

/// What a cache does with an object whose lifetime is over.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StaleRules {
    /// For this long a get still hits, and the object is fetched again behind it.
    pub(crate) grace: Tenths,
    /// Whether the object takes its room until it is evicted or asked for.
    pub(crate) keeps_room: bool,
}

/// The deadline of each object in one cache.
pub(crate) struct Lifetimes<'a> {
    references: &'a DenseTrace,
    rules: StaleRules,
    /// Whether the cache was in service before the trace, so that objects start part of the way through their lives.
    was_running: bool,
    now: Tenths,
    deadlines: Vec<Tenths>,
    /// Soonest first. An entry is void if its object has had another deadline since.
    queue: BinaryHeap<Reverse<(Tenths, Id)>>,
}

impl<'a> Lifetimes<'a> {
    /// `None` if no object has a lifetime.
    pub(crate) fn of(references: &'a DenseTrace, rules: StaleRules, was_running: bool) -> Option<Self> {
        references.has_lifetimes().then(|| {
            let deadlines = vec![NEVER_FETCHED; references.objects()];
            Self { references, rules, was_running, now: 0, deadlines, queue: BinaryHeap::new() }
        })
    }

    /// Moves the clock on, and gives `free` each object that leaves by itself. The cache may have evicted it already.
    pub(crate) fn advance(&mut self, now: Tenths, mut free: impl FnMut(Id)) {
        self.now = now;
        while let Some(&Reverse((deadline, id))) = self.queue.peek()
            && deadline.saturating_add(self.rules.grace) <= now
        {
            self.queue.pop();
            if self.deadlines[id as usize] == deadline {
                self.deadlines[id as usize] = NO_DEADLINE;
                free(id);
            }
        }
    }

    /// Whether the object is too old to be served, and must be removed before a get.
    #[inline]
    pub(crate) fn is_spoilt(&self, id: Id) -> bool {
        let deadline = self.deadlines[id as usize];
        deadline < NO_DEADLINE && deadline.saturating_add(self.rules.grace) <= self.now
    }

    /// Follows a reference that the cache has just handled.
    #[inline]
    pub(crate) fn note(&mut self, id: Id, action: Action, has_missed: bool) {
        match action {
            Action::Get if has_missed || self.deadlines[id as usize] <= self.now => self.start(id),
            // From a set or a touch on, the key's own TTL holds.
            Action::Set | Action::Touch | Action::Delete | Action::Expire => self.deadlines[id as usize] = NO_DEADLINE,
            _ => {}
        }
    }

    fn start(&mut self, id: Id) {
        let facts = self.references.item_facts(id);
        if facts.lifetime == 0 {
            self.deadlines[id as usize] = NO_DEADLINE;
            return;
        }
        let [first, last] = self.references.moments().times();
        let is_from_before = self.was_running && !facts.starts_fresh && self.deadlines[id as usize] == NEVER_FETCHED;
        let left = match first.saturating_add(facts.lifetime).checked_sub(self.now) {
            // It was fetched at some time before the trace began, and any is as likely as another.
            Some(at_most @ 1..) if is_from_before => 1 + (mix(u64::from(id) + 1) % u64::from(at_most)) as Tenths,
            _ => facts.lifetime,
        };
        let deadline = self.now.saturating_add(left).min(NO_DEADLINE);
        self.deadlines[id as usize] = deadline;
        if deadline <= last && deadline < NO_DEADLINE && !self.rules.keeps_room {
            self.queue.push(Reverse((deadline, id)));
        }
    }
}

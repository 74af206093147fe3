//! One pass of LRU's stack that stands in for a policy, with that policy's overheads and its rules for old objects.
//!
//! It need not equal a replay. A replay is held against it to see what the policy does otherwise.

use std::sync::Arc;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::cache::{Policy, Room, StackDistances};
use crate::mrc::estimate::RequestsAndBytes;
use crate::mrc::evaluate::lru_curve::{HitCounts, LruCurve, prefetch_ahead};
use crate::mrc::recorded::InMemoryTrace;
use crate::trace::{Action, DenseTrace, Id, Lifetimes, TENTHS_PER_SECOND, Tenths};

const REFERENCES_PER_CHECK: usize = 1 << 16;
/// With more of the bytes than this staying for ever, lifetimes put no limit on what a cache holds.
const FEW_IMMORTALS: f64 = 0.02;

/// The first position of a recording's second half.
pub(in crate::mrc::evaluate) fn second_half(references: &DenseTrace) -> usize {
    references.warm_up().max(references.ids().len() / 2)
}

/// LRU's stack distances. They count the room that objects take, which is a cache's size less its `overhead`.
pub(in crate::mrc) struct Baseline {
    pub(super) lru: Arc<LruCurve>,
    /// The same for the second half alone. `None` for a curve that was counted as the trace streamed by.
    second_half: Option<HitCounts>,
    /// What an empty server takes, and the keys that it never evicts.
    pub(super) overhead: u64,
    /// If nearly all objects have a lifetime: the mean of each one's weight times its seconds.
    pub(super) weight_seconds: Option<f64>,
}

impl Baseline {
    pub(in crate::mrc) fn of_lru(lru: Arc<LruCurve>) -> Self {
        Self { lru, second_half: None, overhead: 0, weight_seconds: None }
    }

    pub(in crate::mrc) fn new(trace: &InMemoryTrace, policy: Policy, progress: &Progress) -> Result<Self> {
        let counts = vec![HitCounts::coarse(trace.options.unit, trace.share() < 1.0)];
        Ok(Self::of_each(trace, policy, counts, |_| 0, progress)?.swap_remove(0))
    }

    /// One for each of the empty `counts`, all of one shared stack. `class_at` says which a position goes to.
    pub(in crate::mrc::evaluate) fn of_each(
        trace: &InMemoryTrace,
        policy: Policy,
        counts: Vec<HitCounts>,
        class_at: impl Fn(usize) -> usize,
        progress: &Progress,
    ) -> Result<Vec<Self>> {
        let (references, share) = (&*trace.references, trace.share());
        let room = Room::new(policy, trace.simulation(references, 0, share));
        let mut pass = Pass::new(trace, room);
        let mut counts: Vec<[HitCounts; 2]> = counts.into_iter().map(|whole| [whole.clone(), whole]).collect();
        let late_from = second_half(references);
        for (span, moment) in references.moments().spans(references.ids().len()) {
            pass.advance(moment.time);
            for position in span {
                if position % REFERENCES_PER_CHECK == 0 {
                    progress.check()?;
                }
                let depth = pass.stack.depth();
                let Distance { from_empty, running } = pass.follow(position);
                if references.action(position).is_scored() && !moment.is_warm_up {
                    let [whole, late] = &mut counts[class_at(position)];
                    whole.count(running, depth, references.request_size(position), share);
                    if position >= late_from {
                        late.count(from_empty, depth, references.request_size(position), share);
                    }
                }
            }
        }
        let weights = pass.weights;
        let is_mortal = weights.immortal <= FEW_IMMORTALS * weights.all && weights.objects > 0.0;
        let finish = |[whole, late]: [HitCounts; 2]| Self {
            lru: Arc::new(LruCurve::of_counts(whole.finished(&pass.stack, share), trace.rate)),
            second_half: Some(late.finished(&pass.stack, share)),
            overhead: room.when_empty() + (weights.pinned / share) as u64,
            weight_seconds: is_mortal.then(|| weights.weight_seconds / weights.objects),
        };
        Ok(counts.into_iter().map(finish).collect())
    }

    pub(in crate::mrc::evaluate) fn missed_from_empty(&self, size: u64) -> RequestsAndBytes {
        self.lru.missed_from_empty(size.saturating_sub(self.overhead))
    }

    /// What a running cache misses, as far as the recording shows. `late` is what a replay missed in its second half.
    pub(in crate::mrc::evaluate) fn missed_running(
        &self,
        size: u64,
        late: Option<RequestsAndBytes>,
    ) -> RequestsAndBytes {
        let room: u64 = size.saturating_sub(self.overhead);
        let gap: RequestsAndBytes = late.map(|late| late - self.missed_late(room)).unwrap_or_default();
        self.lru.missed_running(room)
            + gap.combined(self.late_share(), |gap, share| if share > 0.0 { gap / share } else { 0.0 })
    }

    /// How much of the scored traffic comes in the second half.
    pub(super) fn late_share(&self) -> RequestsAndBytes {
        let late = self.second_half.as_ref().map(HitCounts::all).unwrap_or_default();
        late.combined(self.lru.all(), |late, all| if all > 0.0 { late / all } else { 0.0 })
    }

    /// What a cache that starts empty misses in the second half.
    pub(super) fn missed_late(&self, room: u64) -> RequestsAndBytes {
        self.second_half.as_ref().map(|late| late.missed_at(room)).unwrap_or_default()
    }
}

/// A reference's stack distance. The two differ only for a key that is never evicted, and so was there all along.
struct Distance {
    from_empty: Option<u64>,
    running: Option<u64>,
}

/// Sums over the objects, each as it is first stored.
#[derive(Clone, Copy, Default)]
struct Weights {
    objects: f64,
    all: f64,
    /// Of those with no lifetime.
    immortal: f64,
    weight_seconds: f64,
    /// Of those that are never evicted, which are not among the others.
    pinned: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unseen,
    Stored,
    Removed,
}

struct Pass<'a> {
    references: &'a DenseTrace,
    room: Room<'a>,
    stack: StackDistances,
    lifetimes: Option<Lifetimes<'a>>,
    states: Vec<State>,
    /// By id, where idle objects are dropped.
    last_uses: Vec<Tenths>,
    warm_up: usize,
    now: Tenths,
    weights: Weights,
}

impl<'a> Pass<'a> {
    fn new(trace: &'a InMemoryTrace, room: Room<'a>) -> Self {
        let references = &*trace.references;
        Self {
            references,
            room,
            stack: StackDistances::new(trace.options.unit),
            lifetimes: Lifetimes::of(references, room.stale_rules(), true),
            states: vec![State::Unseen; references.objects()],
            last_uses: vec![0; room.idle_limit().map_or(0, |_| references.objects())],
            warm_up: references.warm_up(),
            now: 0,
            weights: Weights::default(),
        }
    }

    fn advance(&mut self, now: Tenths) {
        self.now = now;
        if let Some(lifetimes) = &mut self.lifetimes {
            lifetimes.advance(now, |id| _ = self.stack.apply(id, Action::Expire, 0, false));
        }
    }

    #[inline]
    fn follow(&mut self, position: usize) -> Distance {
        prefetch_ahead(&self.stack, self.references.ids(), position);
        let (id, action) = (self.references.ids()[position], self.references.action(position));
        let weight = self.room.weight(id, self.references.size(position));
        let stores = matches!(action, Action::Get | Action::Set);
        let before = self.states[id as usize];
        if stores || action.removes() {
            self.states[id as usize] = if stores { State::Stored } else { State::Removed };
        }
        if stores && before == State::Unseen {
            self.weigh(id, weight, position < self.warm_up);
        }
        if self.room.is_pinned(id) && action != Action::Bypass {
            let was_there = before == State::Unseen && !self.references.key_facts(id).starts_missing;
            let is_stored = before == State::Stored;
            return Distance { from_empty: is_stored.then_some(0), running: (is_stored || was_there).then_some(0) };
        }
        if self.is_too_old(id) {
            self.stack.apply(id, Action::Expire, 0, false);
        }
        let distance = self.stack.apply(id, action, weight, false);
        if action == Action::Set || (stores && distance.is_none()) {
            self.stack.reweigh(id, weight);
        }
        if let Some(lifetimes) = &mut self.lifetimes {
            lifetimes.note(id, action, distance.is_none());
        }
        Distance { from_empty: distance, running: distance }
    }

    #[inline]
    fn is_too_old(&mut self, id: Id) -> bool {
        let is_idle = |limit: Tenths| self.now - std::mem::replace(&mut self.last_uses[id as usize], self.now) >= limit;
        self.room.idle_limit().is_some_and(is_idle) || self.lifetimes.as_ref().is_some_and(|all| all.is_spoilt(id))
    }

    fn weigh(&mut self, id: Id, weight: u64, is_warm_up: bool) {
        let (weight, lifetime) = (weight as f64, self.references.item_facts(id).lifetime);
        if self.room.is_pinned(id) {
            self.weights.pinned += weight;
            return;
        }
        // A seed shows what is left of its TTL, and not how long that was.
        if is_warm_up && lifetime == 0 && self.references.can_expire(id) {
            return;
        }
        self.weights.objects += 1.0;
        self.weights.all += weight;
        self.weights.immortal += if lifetime == 0 { weight } else { 0.0 };
        let tenths = lifetime.saturating_add(self.room.stale_rules().grace);
        self.weights.weight_seconds += weight * f64::from(tenths) / f64::from(TENTHS_PER_SECOND);
    }
}

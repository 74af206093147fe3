//! Runs a trace's clock. Expiry belongs to the key and is the same in every cache, so it is settled here, once: each
//! expiry becomes a reference of its own. Lifetimes differ from cache to cache, and are only noted.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::expiries::Expiries;
use super::item_facts::ItemFactsByKey;
use super::moments::{Moment, Moments, NANOS_PER_TENTH, Tenths};
use super::slices::{Slice, Slicer, Slicing, Span};
use crate::base::units::format_duration;
use crate::trace::batch::{Batch, Reference, TimedReference};
use crate::trace::groups::Groups;
use crate::trace::request::{Action, NANOS_PER_SECOND, Ttl};
use crate::trace::sampling::{Rate, Sampler};

/// When objects expire under [`Ops::Gets`](crate::trace::Ops::Gets).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Expiry {
    /// By the TTLs that the trace gives.
    #[default]
    Trace,
    /// Objects stay until they are evicted or deleted.
    Never,
    /// This long after each set, or after a get of a key that has no TTL running.
    After(Duration),
}

impl fmt::Display for Expiry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Trace => write!(f, "the trace's TTLs"),
            Self::Never => write!(f, "no expiry"),
            Self::After(ttl) => write!(f, "TTL {}", format_duration(ttl.as_secs_f64())),
        }
    }
}

/// A batch as caches meet it: with a reference for each expiry, and with the clock in whole moments.
#[derive(Clone, Copy)]
pub(crate) struct Events<'a> {
    pub(crate) references: &'a [Reference],
    pub(crate) moments: &'a Moments,
    pub(crate) groups: &'a Groups,
}

/// What the clock is needed for.
#[derive(Clone, Copy)]
pub(crate) struct PlaybackSetup {
    pub(crate) scores_only_gets: bool,
    pub(crate) expiry: Expiry,
    /// Requests a second, which replace the trace's own times.
    pub(crate) request_rate: Option<f64>,
    /// Whether moments tell the time, even if no object has a lifetime.
    pub(crate) keeps_time: bool,
    /// How many references are not scored.
    pub(crate) warm_up: u64,
    pub(crate) slicing: Option<Slicing>,
    pub(crate) sampler: Sampler,
    /// Whether each set only stores what the gets before it asked for, and is no request of its own.
    pub(crate) sets_are_fills: bool,
}

/// Follows a trace's clock from batch to batch, and turns each into [`Events`].
#[derive(Clone)]
pub(crate) struct Playback {
    setup: PlaybackSetup,
    slicer: Option<Slicer>,
    expiries: Expiries,
    pub(crate) item_facts: ItemFactsByKey,
    clock: Option<i128>,
    requests: u64,
    /// The start of the first request's minute, so that minutes turn when a server's would.
    origin: Option<i128>,
    moment: Moment,
    next_tenth_nanos: i128,
    references: Vec<Reference>,
    moments: Moments,
    groups: Groups,
}

impl Playback {
    pub(crate) fn new(setup: PlaybackSetup) -> Self {
        Self {
            setup,
            slicer: setup.slicing.map(Slicer::new),
            expiries: Expiries::default(),
            item_facts: ItemFactsByKey::default(),
            clock: None,
            requests: 0,
            origin: None,
            moment: Moment::default(),
            next_tenth_nanos: i128::MIN,
            references: Vec::new(),
            moments: Moments::default(),
            groups: Groups::default(),
        }
    }

    /// Whether, from now on, neither the time nor the position of a reference matters.
    pub(crate) fn is_idle(&self) -> bool {
        let PlaybackSetup { expiry, keeps_time, warm_up, .. } = self.setup;
        expiry == Expiry::Never && !keeps_time && self.slicer.is_none() && self.requests >= warm_up
    }

    /// Only the keys that pass `rate` are sure to be among the events.
    pub(crate) fn play<'a>(&'a mut self, batch: &'a Batch, rate: Rate) -> Events<'a> {
        let PlaybackSetup { scores_only_gets, request_rate, warm_up, sampler, .. } = self.setup;
        self.moments.clear();
        if self.is_idle() && batch.seeds == 0 {
            return Events { references: &batch.references, moments: &self.moments, groups: &batch.groups };
        }
        self.references.clear();
        self.groups.clear();
        let mut clock = self.clock;
        for (index, timed) in batch.timed(&mut clock).enumerate() {
            let now = request_rate.map(|rate| paced_nanos(self.requests, rate).into()).or(timed.nanos);
            let is_seed: bool = index < batch.seeds;
            let is_fill: bool = self.setup.sets_are_fills && timed.reference.action() == Action::Set;
            if !is_fill {
                self.moment.is_warm_up = is_seed || self.requests < warm_up;
            }
            self.requests += u64::from(!is_seed && !is_fill);
            if let Some(slicer) = self.slicer.as_mut().filter(|_| !is_seed && !is_fill) {
                let is_scored = !self.moment.is_warm_up && (!scores_only_gets || timed.reference.action().is_scored());
                self.moment.slice = slicer.count(now, is_scored);
            }
            let is_kept = rate == Rate::EXACT || sampler.rank(timed.reference.key) < rate;
            if is_kept && scores_only_gets {
                let has_own_ttls = self.setup.expiry == Expiry::Trace && now.is_some();
                self.item_facts.note(if has_own_ttls { timed } else { TimedReference { ttl: Ttl::Keep, ..timed } });
            }
            if let Some(now) = now {
                self.advance_time(now);
            }
            self.moments.note(self.references.len(), self.moment);
            while let Some(key) = now.and_then(|now| self.expiries.pop_due(now)) {
                self.references.push(Reference::expiry(key));
            }
            if is_kept {
                let has_started_ttl = now.is_some_and(|now| self.change_expiry(timed, now));
                self.groups.set(self.references.len(), batch.groups.get(index));
                self.references.push(if has_started_ttl { timed.reference.starting_ttl() } else { timed.reference });
            }
        }
        self.clock = clock;
        Events { references: &self.references, moments: &self.moments, groups: &self.groups }
    }

    /// The slices, and the span that they cover.
    pub(crate) fn into_slices(self) -> (Vec<Slice>, Span) {
        self.slicer.map(|slicer| (slicer.slices, slicer.span)).unwrap_or_default()
    }

    #[inline]
    fn advance_time(&mut self, now: i128) {
        if now >= self.next_tenth_nanos {
            let origin: i128 = *self.origin.get_or_insert(now - now.rem_euclid(60 * NANOS_PER_SECOND));
            if self.setup.keeps_time || !self.item_facts.is_empty() {
                let tenths: i128 = (now - origin) / i128::from(NANOS_PER_TENTH);
                self.next_tenth_nanos = origin + (tenths + 1) * i128::from(NANOS_PER_TENTH);
                self.moment.time = Tenths::try_from(tenths).unwrap_or(Tenths::MAX);
            }
        }
    }

    /// Returns whether a TTL has been started.
    #[inline]
    fn change_expiry(&mut self, TimedReference { reference, ttl, .. }: TimedReference, now: i128) -> bool {
        let nanos = |ttl: Duration| u64::try_from(ttl.as_nanos()).unwrap_or(u64::MAX);
        let ttl: Ttl = match (self.setup.expiry, reference.action()) {
            (Expiry::Never, _) => Ttl::Keep,
            (_, Action::Delete) => Ttl::Clear,
            (Expiry::Trace, _) => ttl,
            (Expiry::After(ttl), Action::Set) => Ttl::Set(nanos(ttl)),
            (Expiry::After(ttl), Action::Get) => Ttl::SetIfNone(nanos(ttl)),
            (Expiry::After(_), _) => Ttl::Keep,
        };
        match ttl {
            Ttl::Keep | Ttl::Lifetime(_) => {}
            Ttl::Clear => self.expiries.clear(reference.key),
            Ttl::SetIfNone(_) if self.expiries.has(reference.key) => {}
            Ttl::Set(nanos) | Ttl::SetIfNone(nanos) => {
                self.expiries.set(reference.key, now + i128::from(nanos));
                return true;
            }
        }
        false
    }
}

/// When the reference with this index comes, at `rate` of them a second.
#[inline]
pub(crate) fn paced_nanos(index: u64, rate: f64) -> u64 {
    (index as f64 * 1e9 / rate) as u64
}

//! Runs a trace's clock. Expiry belongs to the key and is the same in every cache, so it is settled here, once: each
//! expiry becomes a reference of its own.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::expiries::Expiries;
use super::time::NANOS_PER_SECOND;
use super::{Action, Batch, Rate, Reference, Sampler, Ticks, TimedReference, Ttl};
use crate::base::units::format_duration;

/// When objects expire under [`Ops::Gets`](super::Ops::Gets).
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

/// References as caches meet them.
#[derive(Clone, Copy)]
pub(crate) struct Events<'a> {
    pub(crate) references: &'a [Reference],
    pub(crate) ticks: &'a Ticks,
}

pub(crate) struct Playback {
    expiry: Expiry,
    /// Requests a second, which replace the trace's own times.
    request_rate: Option<f64>,
    keeps_ticks: bool,
    sampler: Sampler,
    expiries: Expiries,
    clock: Option<i128>,
    requests: u64,
    /// The start of the first request's minute, so that minutes turn when a server's would.
    origin: Option<i128>,
    second: u32,
    next_second_nanos: i128,
    references: Vec<Reference>,
    ticks: Ticks,
}

impl Playback {
    pub(crate) fn new(expiry: Expiry, request_rate: Option<f64>, keeps_ticks: bool, sampler: Sampler) -> Self {
        Self {
            expiry,
            request_rate,
            keeps_ticks,
            sampler,
            expiries: Expiries::default(),
            clock: None,
            requests: 0,
            origin: None,
            second: 0,
            next_second_nanos: i128::MIN,
            references: Vec::new(),
            ticks: Ticks::default(),
        }
    }

    /// Only the keys that pass `rate` are sure to be among the events.
    pub(crate) fn play<'a>(&'a mut self, batch: &'a Batch, rate: Rate) -> Events<'a> {
        if self.expiry == Expiry::Never && !self.keeps_ticks {
            return Events { references: &batch.references, ticks: &self.ticks };
        }
        self.references.clear();
        self.ticks.clear();
        self.ticks.note(0, self.second);
        let mut clock = self.clock;
        for timed in batch.timed(&mut clock) {
            let paced = self.request_rate.map(|rate| (self.requests as f64 * 1e9 / rate) as i128);
            self.requests += 1;
            let now = paced.or(timed.nanos);
            now.into_iter().for_each(|now| self.advance(now));
            if rate == Rate::EXACT || self.sampler.rank(timed.reference.key) < rate {
                let has_started_ttl = now.is_some_and(|now| self.change_expiry(timed, now));
                self.references.push(if has_started_ttl { timed.reference.starting_ttl() } else { timed.reference });
            }
        }
        self.clock = clock;
        Events { references: &self.references, ticks: &self.ticks }
    }

    #[inline]
    fn advance(&mut self, now: i128) {
        if self.keeps_ticks && now >= self.next_second_nanos {
            let origin: i128 = *self.origin.get_or_insert(now - now.rem_euclid(60 * NANOS_PER_SECOND));
            let seconds: i128 = (now - origin) / NANOS_PER_SECOND;
            self.next_second_nanos = origin + (seconds + 1) * NANOS_PER_SECOND;
            self.second = u32::try_from(seconds).unwrap_or(u32::MAX);
            self.ticks.note(self.references.len(), self.second);
        }
        while let Some(key) = self.expiries.pop_due(now) {
            self.references.push(Reference::expiry(key));
        }
    }

    /// Returns whether a TTL has been started.
    #[inline]
    fn change_expiry(&mut self, TimedReference { reference, ttl, .. }: TimedReference, now: i128) -> bool {
        let nanos = |ttl: Duration| u64::try_from(ttl.as_nanos()).unwrap_or(u64::MAX);
        let ttl: Ttl = match (self.expiry, reference.action()) {
            (Expiry::Never, _) => Ttl::Keep,
            (_, Action::Delete) => Ttl::Clear,
            (Expiry::Trace, _) => ttl,
            (Expiry::After(ttl), Action::Set) => Ttl::Set(nanos(ttl)),
            (Expiry::After(ttl), Action::Get) => Ttl::SetIfNone(nanos(ttl)),
            (Expiry::After(_), _) => Ttl::Keep,
        };
        match ttl {
            Ttl::Keep => {}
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

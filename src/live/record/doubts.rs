//! Gets of keys that should not be there, and are not refilled.
//!
//! Such a key either never exists, or was stored while the snapshot was being taken. `MONITOR` shows no replies, so the
//! server is asked. Otherwise a hot key that the snapshot has missed would count as a miss for the whole recording.

use std::collections::VecDeque;
use std::time::Duration;

use foldhash::HashMap;

use super::server::{KeySample, Snapshot};
use crate::trace::Key;
use crate::trace::recording::{Holding, Sighting};

/// Most refills come sooner than this, and spare the server the question.
const REFILL_WAIT: Duration = Duration::from_millis(60);
const MAX_OPEN: usize = 10_000;
/// By the time that this many keys are known, the hot ones have been asked about.
const MAX_KNOWN: usize = 400_000;

#[derive(Clone, Copy, PartialEq)]
enum Belief {
    /// It is in the snapshot, which can speak for it until this time.
    HeldUntil(Duration),
    Doubted,
    /// The recording itself shows whether it is there.
    Shown,
}

pub(super) struct Doubts {
    /// `None` if there is nothing to doubt.
    sample: Option<KeySample>,
    beliefs: HashMap<Key, Belief>,
    /// The oldest first, each with the time of its get.
    open: VecDeque<(Duration, Key, Holding)>,
}

impl Doubts {
    pub(super) fn about(snapshot: Option<&Snapshot<'_>>) -> Self {
        let held = snapshot.into_iter().flat_map(|snapshot| &snapshot.held);
        Self {
            sample: snapshot.map(|snapshot| snapshot.sample),
            beliefs: held.map(|(&key, held)| (key, Belief::HeldUntil(held.ttl.unwrap_or(Duration::MAX)))).collect(),
            open: VecDeque::new(),
        }
    }

    pub(super) fn see(&mut self, Sighting { key, name, database, is_read }: Sighting<'_>, now: Duration) {
        if !self.sample.is_some_and(|sample| sample.has(key)) {
            return;
        }
        if self.beliefs.len() >= MAX_KNOWN {
            *self = Self::about(None);
        } else if !is_read {
            self.beliefs.insert(key, Belief::Shown);
        } else if self.open.len() < MAX_OPEN
            && self.beliefs.get(&key).is_none_or(|belief| matches!(belief, Belief::HeldUntil(end) if *end <= now))
        {
            self.beliefs.insert(key, Belief::Doubted);
            self.open.push_back((now, key, Holding { name: name.to_vec(), database, ..Holding::default() }));
        }
    }

    /// At most `count` of the keys that no refill has come for.
    pub(super) fn due(&mut self, now: Duration, count: usize) -> Vec<Holding> {
        let mut due: Vec<Holding> = Vec::new();
        while due.len() < count
            && let Some((_, key, holding)) = self.open.pop_front_if(|(asked, ..)| *asked + REFILL_WAIT <= now)
        {
            due.extend((self.beliefs.insert(key, Belief::Shown) == Some(Belief::Doubted)).then_some(holding));
        }
        due
    }
}

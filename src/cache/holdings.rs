//! How much of a cache each class of requests takes, in the mean over a replay.

use std::ops::Range;

use super::Policy;
use super::room::Room;
use super::simulation::{Cache, SimulationSetup};
use crate::trace::{Action, Id};

/// No policy says what it evicts, so the cache is looked through: after every request of a short trace, and else as
/// often as about this many look-ups allow.
const LOOK_UPS: usize = 10_000_000;
const LEAST_LOOKS: usize = 32;
const UNLISTED: u8 = u8::MAX;

/// An object counts for the class that last used it, with the overheads of its server.
pub(crate) struct Holdings {
    policy: Policy,
    /// By the number of each group.
    classes: Vec<u8>,
    /// By id.
    owners: Vec<u8>,
    /// The objects that have been used, and not yet seen to be gone.
    listed: Vec<Id>,
    /// Misses and room count from this position on.
    first_scored: usize,
    pub(super) next_look: usize,
    requests_since_look: f64,
    requests: f64,
    last_held: Vec<f64>,
    sums: Vec<f64>,
}

impl Holdings {
    pub(crate) fn new(policy: Policy, setup: SimulationSetup<'_>, classes: &[u8], count: usize) -> Self {
        Self {
            policy,
            classes: classes.to_vec(),
            owners: vec![UNLISTED; setup.references.objects()],
            listed: Vec::new(),
            first_scored: setup.first_scored(),
            next_look: setup.first_scored().max(1),
            requests_since_look: 0.0,
            requests: 0.0,
            last_held: vec![0.0; count],
            sums: vec![0.0; count],
        }
    }

    /// Is told of each run of references that `cache` has met. None may go past `next_look`.
    pub(super) fn follow(&mut self, cache: &impl Cache, setup: SimulationSetup<'_>, positions: Range<usize>) {
        let references = setup.references;
        for position in positions.clone() {
            let (id, action) = (references.ids()[position], references.action(position));
            self.requests_since_look += f64::from(action.is_scored() && position >= self.first_scored);
            if matches!(action, Action::Get | Action::Set) {
                let class: u8 = self.classes[usize::from(references.group(position).0)];
                if std::mem::replace(&mut self.owners[id as usize], class) == UNLISTED {
                    self.listed.push(id);
                }
            }
        }
        if positions.end == self.next_look {
            self.look(cache, setup);
        }
    }

    fn look(&mut self, cache: &impl Cache, setup: SimulationSetup<'_>) {
        let room = Room::new(self.policy, setup);
        let mut held: Vec<f64> = vec![0.0; self.sums.len()];
        self.listed.retain(|&id| {
            let (owner, weight) = (&mut self.owners[id as usize], cache.weight_of(id));
            match weight {
                Some(weight) => held[usize::from(*owner)] += room.weight(id, weight) as f64,
                None => *owner = UNLISTED,
            }
            weight.is_some()
        });
        // Between two looks, the room is taken to change evenly from request to request.
        let requests: f64 = std::mem::take(&mut self.requests_since_look);
        for ((sum, before), now) in self.sums.iter_mut().zip(&self.last_held).zip(&held).filter(|_| requests > 0.0) {
            *sum += requests * before + (now - before) * (requests + 1.0) / 2.0;
        }
        self.requests += requests;
        self.last_held = held;
        let length: usize = setup.references.ids().len();
        let stride: usize = (self.listed.len() * length / LOOK_UPS.max(length)).min(length / LEAST_LOOKS);
        self.next_look = (self.next_look + stride.max(1)).min(length);
    }

    /// By class, at the scale of the references that were replayed.
    pub(crate) fn means(&self) -> Vec<f64> {
        self.sums.iter().map(|sum| sum / self.requests.max(1.0)).collect()
    }
}

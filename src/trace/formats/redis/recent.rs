//! The latest requests of a Redis log, held back so that a refill can be joined to the get that missed.
//!
//! A client that misses fetches the value elsewhere and writes it. That write is no second use of the key, and a larger
//! cache would never have seen it. But an update can follow a get too, so the two must be told apart.

use std::collections::VecDeque;

use super::entry::{KeyUse, Likeness};
use crate::trace::request::{Op, Request};

/// A refill comes within this many commands of its get, which leaves room for a client that sends many at once. They
/// are counted on its own connection, or else on the whole server.
const REFILL_COMMANDS: u32 = 100;
const REFILL_NANOS: i128 = 5_000_000_000;
/// A key that was used within this many commands is taken to be stored still.
const STILL_STORED_COMMANDS: u32 = 1000;
/// On a busy server, this is how far a refill can be from its get.
pub(super) const HELD_REQUESTS: usize = 4096;
/// Connections are counted in this many slots, by their hash.
const CLIENT_SLOTS: usize = 4096;
/// A hot key can have many gets in a row, and only the latest are of interest.
const MAX_STEPS_BACK: usize = 16;

/// The number of a request among all that were held. It wraps around.
pub(super) type Serial = u32;

/// When a command came, in each of the ways that it is measured.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    nanos: i128,
    client: u32,
    /// The commands before it, of its own client and of all. Refills are not counted.
    of_client: u32,
    of_server: u32,
}

/// What the log had shown of a key by some moment.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Presence {
    /// It has only been read.
    Unknown,
    /// It was written, and may have been evicted since.
    Written,
    /// It was deleted, or its TTL has run out.
    Absent,
}

/// A request that is held back.
pub(super) struct Held {
    pub(super) request: Request,
    pub(super) likeness: Likeness,
    /// That of its command, or of its latest refill.
    pub(super) stamp: Stamp,
    /// That of its key, just before it.
    pub(super) presence: Presence,
    /// The last request for the same key.
    pub(super) previous: Option<Serial>,
}

pub(super) struct Recent {
    held: VecDeque<Held>,
    next_serial: Serial,
    commands_by_client: Vec<u32>,
    commands: u32,
}

impl Default for Recent {
    fn default() -> Self {
        Self { held: VecDeque::new(), next_serial: 0, commands_by_client: vec![0; CLIENT_SLOTS], commands: 0 }
    }
}

impl Recent {
    #[inline]
    pub(super) fn stamp(&self, nanos: i128, client: u32) -> Stamp {
        Stamp {
            nanos,
            client,
            of_client: self.commands_by_client[client as usize % CLIENT_SLOTS],
            of_server: self.commands,
        }
    }

    #[inline]
    pub(super) fn count_command(&mut self, client: u32) {
        let of_client = &mut self.commands_by_client[client as usize % CLIENT_SLOTS];
        *of_client = of_client.wrapping_add(1);
        self.commands = self.commands.wrapping_add(1);
    }

    #[inline]
    pub(super) fn hold(&mut self, held: Held) -> Serial {
        self.held.push_back(held);
        self.next_serial = self.next_serial.wrapping_add(1);
        self.next_serial.wrapping_sub(1)
    }

    /// The oldest request, if more than `keep` are held.
    #[inline]
    pub(super) fn release(&mut self, keep: usize) -> Option<Held> {
        if self.held.len() > keep { self.held.pop_front() } else { None }
    }

    /// How many of the latest came after the time `nanos`.
    pub(super) fn held_after(&self, nanos: i128) -> usize {
        self.held.iter().rev().take_while(|held| held.request.nanos > Some(nanos)).count()
    }

    /// How many requests have been held since this one.
    pub(super) fn age(&self, serial: Serial) -> Serial {
        self.next_serial.wrapping_sub(serial)
    }

    pub(super) fn get_mut(&mut self, serial: Serial) -> Option<&mut Held> {
        self.place_of(serial).and_then(|place| self.held.get_mut(place))
    }

    fn place_of(&self, serial: Serial) -> Option<usize> {
        self.held.len().checked_sub(self.age(serial) as usize)
    }

    /// A key's requests from the `latest` back.
    fn history(&self, latest: Option<Serial>) -> impl Iterator<Item = (Serial, &Held)> {
        let find = |serial: Option<Serial>| Some((serial?, self.held.get(self.place_of(serial?)?)?));
        std::iter::successors(find(latest), move |(_, held)| find(held.previous)).take(MAX_STEPS_BACK)
    }

    /// The refilled get that `write` completes, as an `EXPIRE` or a further field of a hash does.
    pub(super) fn refill_in_progress(&self, write: &KeyUse, latest: Option<Serial>) -> Option<Serial> {
        let now = self.stamp(write.nanos, write.client);
        // Only a pipeline's reads come between the writes of one refill.
        let (serial, held) = self.history(latest).next()?;
        (held.request.refills > 0 && held.stamp.client == write.client && held.stamp.is_soon_before(now))
            .then_some(serial)
    }

    /// The get whose miss `write` refills. `latest` is the key's last request.
    pub(super) fn missed_get(&self, write: &KeyUse, latest: Option<Serial>) -> Option<Serial> {
        let now = self.stamp(write.nanos, write.client);
        let mut gets = self.history(latest).take_while(|(_, held)| held.request.op == Op::Read);
        let (serial, get) =
            gets.find(|(_, held)| held.request.refills == 0).filter(|(_, get)| get.stamp.is_soon_before(now))?;
        let is_next_command = get.stamp.client == now.client && get.stamp.of_client == now.of_client;
        let may_have_gone = match get.presence {
            Presence::Absent => true,
            Presence::Written => false,
            // A key with a TTL can expire however hot it is.
            Presence::Unknown => write.ttl.nanos().is_some(),
        };
        let shows_it_stored = |(_, earlier): (Serial, &Held)| {
            let has_waited_too =
                earlier.request.op == Op::Read && earlier.request.refills == 0 && earlier.stamp.is_soon_before(now);
            !has_waited_too && get.stamp.of_server.wrapping_sub(earlier.stamp.of_server) <= STILL_STORED_COMMANDS
        };
        (is_next_command || may_have_gone || !self.history(get.previous).any(shows_it_stored)).then_some(serial)
    }
}

impl Stamp {
    fn is_soon_before(self, later: Self) -> bool {
        let commands = if self.client == later.client {
            later.of_client.wrapping_sub(self.of_client)
        } else {
            later.of_server.wrapping_sub(self.of_server)
        };
        commands <= REFILL_COMMANDS && later.nanos - self.nanos <= REFILL_NANOS
    }
}

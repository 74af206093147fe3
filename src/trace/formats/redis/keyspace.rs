//! Follows what a Redis log does to each key, and makes requests of its commands.
//!
//! Where only gets are scored, a get that the client refills was a miss, and takes the refill's size and TTL. So was a get
//! of a key that is known to be gone. Any other is taken to have hit.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::collections::Collections;
use super::entry::{Change, Entry, KeyUse, Likeness, Member};
use super::lookalikes::{Lookalikes, Value};
use super::recent::{HELD_REQUESTS, Held, Presence, Recent, Serial};
use crate::base::error::Result;
use crate::trace::clock::moments::{NANOS_PER_TENTH, Tenths};
use crate::trace::decode::lines::Interpreter;
use crate::trace::decode::sink::Sink;
use crate::trace::formats::log::item_request;
use crate::trace::request::{CacheStatus, CollectionKind, Key, Lookup, Op, Request, Target, Ttl};

/// At the start this many requests are held back, so that the first gets have written keys to be like.
const FIRST_HELD_REQUESTS: usize = 1 << 15;
/// About what a counter takes.
const NUMBER_BYTES: u64 = 8;

/// The time from which a key is surely gone, since the log's start.
#[derive(Clone, Copy, PartialEq)]
struct Deadline(Tenths);

impl Deadline {
    const GONE: Self = Self(0);
    const NONE: Self = Self(Tenths::MAX - 1);
    /// The key has only been read.
    const UNKNOWN: Self = Self(Tenths::MAX);

    fn presence(self, now: Tenths) -> Presence {
        match self {
            Self::UNKNOWN => Presence::Unknown,
            Self(deadline) if deadline <= now => Presence::Absent,
            _ => Presence::Written,
        }
    }

    /// After a command that leaves the key stored, at a time that is rounded down.
    fn changed(self, ttl: Ttl, now: Tenths) -> Self {
        let is_running = self.0 > now && self.0 < Self::NONE.0;
        match ttl {
            Ttl::SetIfNone(_) | Ttl::Keep if is_running => self,
            Ttl::Keep | Ttl::Clear => Self::NONE,
            Ttl::Set(0) => Self::GONE,
            Ttl::Set(nanos) | Ttl::SetIfNone(nanos) | Ttl::Lifetime(nanos) => {
                Self((u64::from(now) + 1 + nanos.div_ceil(NANOS_PER_TENTH)).min(Self::NONE.0.into()) as Tenths)
            }
        }
    }
}

#[derive(Clone, Copy)]
struct KeyState {
    latest: Serial,
    deadline: Deadline,
}

#[derive(Default)]
struct Database {
    keys: HashMap<Key, KeyState>,
    collections: Collections,
    /// If so, a key that is not in `keys` does not exist.
    was_flushed: bool,
}

/// The interpreter of `MONITOR`'s entries.
#[derive(Default)]
pub(super) struct Keyspace {
    databases: BTreeMap<u64, Database>,
    were_all_flushed: bool,
    recent: Recent,
    lookalikes: Lookalikes,
    /// Those of the next use of a key.
    members: Vec<Member>,
    first_nanos: Option<i128>,
    has_released: bool,
}

impl Interpreter<Entry> for Keyspace {
    #[inline]
    fn take(&mut self, entry: &Entry, sink: &mut Sink<'_>) -> Result<()> {
        match entry {
            Entry::Member(member) => self.members.push(*member),
            Entry::Use(used) => self.follow(used, sink.scores_only_gets),
            Entry::Flush { database, nanos } => self.flush(*database, *nanos, sink),
        }
        self.release(if self.has_released { HELD_REQUESTS } else { FIRST_HELD_REQUESTS }, sink)
    }

    /// A hash table takes no hints. But look-ups in a tight loop wait for memory together, and not one by one.
    fn foresee(&self, entries: &[Entry]) {
        let uses = entries.iter().filter_map(|entry| if let Entry::Use(used) = entry { Some(used) } else { None });
        let Some(database) = uses.clone().next().and_then(|first| self.databases.get(&first.database)) else { return };
        std::hint::black_box(uses.filter(|used| database.keys.contains_key(&used.key)).count());
    }

    fn finish(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        self.release(0, sink)
    }
}

impl Keyspace {
    #[inline]
    fn follow(&mut self, used: &KeyUse, scores_only_gets: bool) {
        let since_start = (used.nanos - *self.first_nanos.get_or_insert(used.nanos)).clamp(0, u64::MAX.into()) as u64;
        let now = (since_start / NANOS_PER_TENTH).min(u64::from(Deadline::NONE.0) - 1) as Tenths;
        let was_flushed = self.were_all_flushed;
        let database =
            self.databases.entry(used.database).or_insert_with(|| Database { was_flushed, ..Database::default() });
        let mut is_new = false;
        let state = database.keys.entry(used.key).or_insert_with(|| {
            is_new = true;
            KeyState { latest: 0, deadline: if database.was_flushed { Deadline::GONE } else { Deadline::UNKNOWN } }
        });
        let latest = (!is_new).then_some(state.latest);
        let presence = state.deadline.presence(now);
        state.deadline = deadline_after(used, state.deadline, now);

        let mut request = request_of(used, presence, scores_only_gets);
        if used.op != Op::Read {
            let members = &self.members[..];
            let collections = &mut database.collections;
            if presence == Presence::Absent || used.op == Op::Delete || matches!(used.change, Change::Replace(_)) {
                collections.forget(used.key);
            }
            let in_progress = || self.recent.refill_in_progress(used, latest);
            let refilled_get = match used.change {
                _ if !scores_only_gets => None,
                Change::Replace(_) => self.recent.missed_get(used, latest),
                Change::AddMembers(kind) => in_progress().or_else(|| {
                    let get =
                        self.recent.missed_get(used, latest).filter(|_| collections.could_refill(used.key, members))?;
                    if kind == CollectionKind::List {
                        collections.forget(used.key);
                    }
                    Some(get)
                }),
                Change::Expiry => in_progress(),
                _ => None,
            };
            if let Some((bytes, collection)) = collections.apply(used.key, used.change, members) {
                (request.size, request.is_size_known) = (used.key_bytes + bytes, true);
                request.collection = Some(collection);
            }
            self.members.clear();
            let stamp = self.recent.stamp(used.nanos, used.client);
            if let Some(get) = refilled_get.and_then(|serial| self.recent.get_mut(serial)) {
                join_refill(&mut get.request, &request, used.is_ttl_absolute);
                get.stamp = stamp;
                note_value(&mut self.lookalikes, used, &get.request);
                return;
            }
            note_value(&mut self.lookalikes, used, &request);
        }
        if used.starts_command {
            self.recent.count_command(used.client);
        }
        let stamp = self.recent.stamp(used.nanos, used.client);
        state.latest = self.recent.hold(Held { request, likeness: used.likeness, stamp, presence, previous: latest });
    }

    /// Deletes every key that the log has shown, in one database or in all.
    fn flush(&mut self, chosen: Option<u64>, nanos: i128, sink: &mut Sink<'_>) {
        let flushed: Vec<u64> = chosen.map_or_else(|| self.databases.keys().copied().collect(), |only| vec![only]);
        self.were_all_flushed |= chosen.is_none();
        let mut keys: Vec<Key> = Vec::new();
        for number in flushed {
            let before = self.databases.insert(number, Database { was_flushed: true, ..Database::default() });
            let states = before.into_iter().flat_map(|database| database.keys);
            keys.extend(states.filter(|(_, state)| state.deadline != Deadline::GONE).map(|(key, _)| key));
        }
        if !sink.scores_only_gets {
            return sink.remarks.leave_out("with a flush, which takes effect only where gets are scored");
        }
        // The order of a hash table differs from run to run.
        keys.sort_unstable();
        let stamp = self.recent.stamp(nanos, 0);
        for key in keys {
            let request = Request { nanos: Some(nanos), ..item_request(Op::Delete, key, 0, None) };
            self.recent.hold(Held {
                request,
                likeness: Likeness([0; 2]),
                stamp,
                presence: Presence::Written,
                previous: None,
            });
        }
    }

    #[inline]
    fn release(&mut self, keep: usize, sink: &mut Sink<'_>) -> Result<()> {
        while let Some(Held { mut request, likeness, presence, .. }) = self.recent.release(keep) {
            self.has_released = true;
            if presence == Presence::Unknown && request.op != Op::Delete && !request.is_size_known {
                liken(&mut request, likeness, &self.lookalikes, sink.scores_only_gets);
            }
            sink.push(request)?;
        }
        Ok(())
    }
}

fn deadline_after(used: &KeyUse, before: Deadline, now: Tenths) -> Deadline {
    let stores = used.op == Op::Write && used.change != Change::Expiry;
    match before.presence(now) {
        _ if used.op == Op::Delete => Deadline::GONE,
        _ if stores => before.changed(used.ttl, now),
        Presence::Written if used.ttl != Ttl::Keep => before.changed(used.ttl, now),
        Presence::Unknown | Presence::Written | Presence::Absent => before,
    }
}

#[inline]
fn request_of(used: &KeyUse, presence: Presence, scores_only_gets: bool) -> Request {
    let value_bytes = if let Change::Replace(bytes) = used.change { Some(bytes) } else { None };
    let is_get = used.op == Op::Read && scores_only_gets;
    let has_missed = is_get && presence == Presence::Absent;
    Request {
        nanos: Some(used.nanos),
        tag: used.tag,
        ttl: used.ttl,
        has_value: used.change != Change::Expiry && !has_missed,
        lookup: if used.change == Change::Peek { Lookup::Peek } else { Lookup::Use },
        status: is_get.then_some(if has_missed { CacheStatus::Miss } else { CacheStatus::Hit }),
        ..item_request(used.op, used.key, used.key_bytes, value_bytes)
    }
}

/// Makes `get` a miss that stores what `write` has written.
fn join_refill(get: &mut Request, write: &Request, is_ttl_absolute: bool) {
    if write.is_size_known {
        (get.size, get.is_size_known, get.collection) = (write.size, true, write.collection);
    }
    // A Unix time is the same in every cache, and so is a TTL that each get renews.
    let is_same_everywhere = is_ttl_absolute || matches!(get.ttl, Ttl::Set(_));
    match write.ttl.nanos() {
        Some(nanos) if is_same_everywhere || nanos == 0 => get.ttl = Ttl::Set(nanos),
        Some(nanos) => get.ttl = Ttl::Lifetime(nanos),
        None => {}
    }
    (get.has_value, get.lookup, get.status) = (true, Lookup::Use, Some(CacheStatus::Miss));
    get.refills = get.refills.saturating_add(1);
}

/// Makes an example of what `request` stores, if it shows that.
#[inline]
fn note_value(lookalikes: &mut Lookalikes, used: &KeyUse, request: &Request) {
    let bytes = match used.change {
        Change::Count => NUMBER_BYTES,
        _ if request.is_size_known => request.size - request.key_bytes,
        _ => return,
    };
    let lifetime = request.ttl.nanos().filter(|_| !used.is_ttl_absolute);
    let is_addition = !matches!(used.change, Change::Replace(_) | Change::Count);
    lookalikes.note(used.key, used.likeness, Value { bytes, collection: request.collection, lifetime }, is_addition);
}

/// Gives a request for a key that has not been written yet the value of one like it. A real size still replaces that.
#[inline]
fn liken(request: &mut Request, likeness: Likeness, lookalikes: &Lookalikes, scores_only_gets: bool) {
    let Target::Object(key) = request.target else { return };
    let Some(value) = lookalikes.value_for(key, likeness) else { return };
    request.size = request.key_bytes + value.bytes;
    request.collection = value.collection;
    if scores_only_gets && request.op == Op::Read && request.ttl == Ttl::Keep {
        request.ttl = value.lifetime.map_or(Ttl::Keep, Ttl::Lifetime);
    }
}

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
use super::snapshot::{HeldKey, Snapshot};
use crate::base::error::Result;
use crate::trace::clock::moments::{NANOS_PER_TENTH, Tenths};
use crate::trace::decode::lines::Interpreter;
use crate::trace::decode::sink::Sink;
use crate::trace::formats::log::item_request;
use crate::trace::request::{CacheStatus, CollectionKind, Key, Lookup, Op, Request, Target, Ttl};

/// At the start this many requests are held back, so that the first gets have written keys to be like.
const FIRST_HELD_REQUESTS: usize = 1 << 15;
/// Of a log that is still growing, a request is held back no longer than this.
const LIVE_HOLD_NANOS: i128 = 500_000_000;
/// With more keys than this, those of such a log are forgotten that have not been used for long.
const MAX_LIVE_KEYS: usize = 220_000;
/// Stands for the last request of a key that has had none. It is as far as can be from those that come first.
const NO_REQUEST: Serial = 1 << 31;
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
pub(in crate::trace::formats) struct Keyspace {
    databases: BTreeMap<u64, Database>,
    were_all_flushed: bool,
    recent: Recent,
    lookalikes: Lookalikes,
    /// Those of the next use of a key.
    members: Vec<Member>,
    first_nanos: Option<i128>,
    /// The latest time that the log has shown.
    last_nanos: i128,
    has_released: bool,
    snapshot: Option<Snapshot>,
}

impl Interpreter<Entry> for Keyspace {
    #[inline]
    fn take(&mut self, entry: &Entry, sink: &mut Sink<'_>) -> Result<()> {
        match entry {
            Entry::Member(member) => self.members.push(*member),
            Entry::Use(used) => self.follow(used, sink.scores_only_gets),
            Entry::Flush { database, nanos } => self.flush(*database, *nanos, sink),
        }
        // News of a key that the snapshot has missed comes a while after its first get.
        let is_patient: bool = !self.has_released || self.snapshot.is_some();
        self.release(if is_patient { FIRST_HELD_REQUESTS } else { HELD_REQUESTS }, sink)
    }

    fn catch_up(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        if let Some(excerpt) = &sink.excerpt
            && self.databases.values().map(|database| database.keys.len()).sum::<usize>() > MAX_LIVE_KEYS
        {
            self.forget_idle_keys(excerpt.follows());
        }
        self.release(self.recent.held_after(self.last_nanos - LIVE_HOLD_NANOS), sink)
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
    /// For a log that starts at `nanos`, after a snapshot of a share of the keys.
    pub(in crate::trace::formats) fn after_snapshot(nanos: i128, key_share: f64) -> Self {
        Self { first_nanos: Some(nanos), snapshot: Some(Snapshot::new(key_share)), ..Self::default() }
    }

    /// Takes a key of the snapshot.
    pub(in crate::trace::formats) fn hold(&mut self, held: HeldKey) {
        let deadline = Deadline::NONE.changed(held.expires_after.map_or(Ttl::Clear, Ttl::Set), 0);
        self.databases
            .entry(held.database)
            .or_default()
            .keys
            .insert(held.key, KeyState { latest: NO_REQUEST, deadline });
        if let Some(snapshot) = &mut self.snapshot {
            snapshot.sizes.insert(held.key, held.size);
        }
    }

    /// Takes a key that was stored while the snapshot was being taken. The gets that seemed to find nothing did find it.
    pub(in crate::trace::formats) fn find(&mut self, found: HeldKey) {
        let now: Tenths = self.tenths(self.last_nanos);
        let state = self.databases.get_mut(&found.database).and_then(|database| database.keys.get_mut(&found.key));
        let absent = state.filter(|state| state.deadline.presence(now) == Presence::Absent);
        let Some((state, snapshot)) = absent.zip(self.snapshot.as_mut()) else { return };
        state.deadline = Deadline::UNKNOWN;
        snapshot.sizes.insert(found.key, found.size);
        let mut serial: Option<Serial> = Some(state.latest);
        while let Some(get) = serial.and_then(|serial| self.recent.get_mut(serial))
            && get.presence == Presence::Absent
            && get.request.op == Op::Read
        {
            (get.presence, get.request.has_value) = (Presence::Unknown, true);
            get.request.status = get.request.status.and(Some(CacheStatus::Hit));
            serial = get.previous;
        }
    }

    /// For a moment at which the log shows no command.
    pub(in crate::trace::formats) fn pass_time(&mut self, nanos: i128) {
        self.last_nanos = self.last_nanos.max(nanos);
    }

    #[inline]
    fn tenths(&mut self, nanos: i128) -> Tenths {
        let since_start = (nanos - *self.first_nanos.get_or_insert(nanos)).clamp(0, u64::MAX.into()) as u64;
        (since_start / NANOS_PER_TENTH).min(u64::from(Deadline::NONE.0) - 1) as Tenths
    }

    /// Keeps at most half of [`MAX_LIVE_KEYS`]: first those that may yet be refilled, then those that are followed.
    fn forget_idle_keys(&mut self, is_followed: impl Fn(Key) -> bool) {
        let idleness = |key: Key, state: &KeyState| {
            let age: Serial = self.recent.age(state.latest);
            (age as usize > FIRST_HELD_REQUESTS && !is_followed(key), age)
        };
        let states = self.databases.values().flat_map(|database| &database.keys);
        let mut all: Vec<(bool, Serial)> = states.map(|(&key, state)| idleness(key, state)).collect();
        let limit: (bool, Serial) = *all.select_nth_unstable(MAX_LIVE_KEYS / 2).1;
        for Database { keys, collections, .. } in self.databases.values_mut() {
            keys.retain(|&key, state| idleness(key, state) < limit);
            collections.retain(|key| keys.contains_key(&key));
        }
    }

    #[inline]
    fn follow(&mut self, used: &KeyUse, scores_only_gets: bool) {
        let now: Tenths = self.tenths(used.nanos);
        self.last_nanos = used.nanos;
        let was_flushed = self.were_all_flushed;
        let database =
            self.databases.entry(used.database).or_insert_with(|| Database { was_flushed, ..Database::default() });
        let mut is_new = false;
        let state = database.keys.entry(used.key).or_insert_with(|| {
            is_new = true;
            let is_absent = database.was_flushed || self.snapshot.as_ref().is_some_and(|known| known.covers(used.key));
            KeyState { latest: NO_REQUEST, deadline: if is_absent { Deadline::GONE } else { Deadline::UNKNOWN } }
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
                if let Some(snapshot) = &mut self.snapshot {
                    snapshot.sizes.remove(&used.key);
                }
            }
            // The log shows only the members that change, which say nothing of a collection that was there before.
            let is_measured = self.snapshot.as_ref().is_some_and(|snapshot| snapshot.sizes.contains_key(&used.key));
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
            if !is_measured && let Some((bytes, collection)) = collections.apply(used.key, used.change, members) {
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
            if let (Some(snapshot), Target::Object(key)) = (&self.snapshot, request.target)
                && let Some(&size) = snapshot.sizes.get(&key).filter(|_| !request.is_size_known)
            {
                // A key that was found late has no seed to give its size.
                request = Request { size, collection: None, is_size_known: presence == Presence::Unknown, ..request };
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

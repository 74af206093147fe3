//! The frame that every policy runs in.

use std::ops::Range;

use super::{CapacityUnit, Holdings, ServerSettings};
use crate::base::prefetch::LOOKAHEAD;
use crate::base::progress::{Cancelled, Progress};
use crate::trace::{Action, DenseTrace, Id, Lifetimes, ServerFacts, StaleRules, Tenths};

const REFERENCES_PER_CHECK: usize = 1 << 16;

/// The capacity of the miniature that stands for a cache of `size`, on a sample with a `share` of the keys.
#[inline]
pub(crate) fn sample_capacity(size: u64, share: f64) -> u64 {
    if share == 1.0 { size } else { (size as f64 * share).round() as u64 }
}

/// The reverse: the smallest size whose miniature has at least this capacity.
#[inline]
pub(crate) fn smallest_size_holding(capacity: u64, share: f64) -> u64 {
    if share == 1.0 { capacity } else { ((capacity as f64 - 0.5) / share).ceil() as u64 }
}

/// One cache, and the references that it is to meet.
#[derive(Clone, Copy)]
pub(crate) struct SimulationSetup<'a> {
    pub(crate) references: &'a DenseTrace,
    /// The size of the cache that the whole trace would meet.
    pub(super) size: u64,
    /// The share of the trace's keys that `references` has.
    pub(super) share: f64,
    /// `size`, scaled down to the sample.
    pub(super) capacity: u64,
    pub(super) unit: CapacityUnit,
    pub(super) seed: u64,
    pub(super) server: ServerSettings,
    /// Whether it stands for a cache that was in service before the trace. It still starts empty.
    was_running: bool,
    /// Misses before this position are not counted, even after the warm-up.
    scored_from: usize,
}

impl<'a> SimulationSetup<'a> {
    pub(crate) fn new(references: &'a DenseTrace, size: u64, unit: CapacityUnit, seed: u64) -> Self {
        let server = ServerSettings::default();
        Self { references, size, share: 1.0, capacity: size, unit, seed, server, was_running: false, scored_from: 0 }
    }

    pub(crate) fn of_sample(self, share: f64) -> Self {
        Self { share, capacity: sample_capacity(self.size, share), ..self }
    }

    pub(crate) fn with_server(self, server: ServerSettings) -> Self {
        Self { server, ..self }
    }

    pub(crate) fn like(self, recorded: Option<&ServerFacts>) -> Self {
        self.with_server(recorded.map_or(self.server, |facts| self.server.like(facts)))
    }

    /// For the late part of a recording, in which a cache that started empty has become like one that was running.
    pub(crate) fn running_from(self, position: usize) -> Self {
        Self { was_running: true, scored_from: position, ..self }
    }

    pub(super) fn first_scored(self) -> usize {
        self.scored_from.max(self.references.warm_up())
    }

    pub(super) fn unlimited(self) -> Self {
        Self { size: u64::MAX, capacity: u64::MAX, ..self }
    }

    pub(crate) fn capacity(self) -> u64 {
        self.capacity
    }

    /// How much of an object of `size` is its key.
    pub(super) fn key_bytes(&self, id: Id, size: u64) -> u64 {
        match self.references.key_facts(id).bytes {
            0 => self.server.key_bytes,
            bytes => bytes.into(),
        }
        .min(size)
    }
}

/// The scored gets that a cache missed, and their bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Misses {
    pub(crate) requests: u64,
    pub(crate) bytes: u128,
}

/// One use of an object, as a policy sees it.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub(super) id: Id,
    pub(super) weight: u64,
    pub(super) position: usize,
}

/// What each built-in policy provides. [`replay`] calls these for every reference.
pub(super) trait Cache {
    /// Whether the object is resident. A hit updates the policy's state, but never the object's weight.
    fn hit(&mut self, access: Access) -> bool;
    /// Evicts until the missed object fits, then inserts it. It is no heavier than the cache.
    fn admit(&mut self, access: Access);
    /// The weight of a resident object.
    fn weight_of(&self, id: Id) -> Option<u64>;
    /// Gives a resident object its new weight where it lies, and evicts until the cache fits again.
    fn resize(&mut self, access: Access);
    /// Forgets the object, if it is resident or remembered as a ghost.
    fn remove(&mut self, id: Id);

    /// Stores the object at its new weight, as a use of it. It is no heavier than the cache.
    fn set(&mut self, access: Access) {
        if self.hit(access) && self.weight_of(access.id).is_some_and(|weight| weight != access.weight) {
            self.resize(access);
        }
        if self.weight_of(access.id).is_none() {
            self.admit(access);
        }
    }

    /// Whether the object is resident. It is no use of it.
    fn peek(&mut self, access: Access) -> bool {
        self.weight_of(access.id).is_some()
    }

    /// `None` for a bound, which keeps objects past their lifetimes.
    fn stale_rules(&self) -> Option<StaleRules> {
        Some(StaleRules::default())
    }

    /// The object was to be stored, but is heavier than the cache.
    fn on_oversize(&mut self, _: Access) {}
    /// The references that follow are at this time, which may be the same as before.
    fn tick(&mut self, _: Tenths) {}
    fn prefetch(&self, id: Id);
    /// Prefetches what the object's entry points to. It is called after `prefetch` has had time to load that entry.
    fn prefetch_neighbours(&self, _: Id) {}
}

/// Two bits for each reference, in the warm-up too.
#[derive(Default)]
pub(crate) struct MissMarks {
    missed: Vec<u64>,
    /// The sets that found no object to overwrite.
    stored_anew: Vec<u64>,
    /// For a caller who also wants to know what the cache holds.
    pub(crate) holdings: Option<Holdings>,
}

#[inline]
fn has_bit(bits: &[u64], position: usize) -> bool {
    bits[position / 64] >> (position % 64) & 1 == 1
}

impl MissMarks {
    pub(crate) fn with_holdings(holdings: Holdings) -> Self {
        Self { holdings: Some(holdings), ..Self::default() }
    }

    fn clear_for(&mut self, references: &DenseTrace) {
        let words: usize = references.ids().len().div_ceil(64);
        self.missed = vec![0; words];
        self.stored_anew = vec![0; if references.has_operations() { words } else { 0 }];
    }

    /// Whether it is a get that missed.
    #[inline]
    pub(crate) fn has(&self, position: usize) -> bool {
        has_bit(&self.missed, position)
    }

    /// With a final flush, there is one for each set that finds its object clean or gone.
    pub(crate) fn write_backs(&self, references: &DenseTrace) -> u64 {
        let warm_up: usize = references.warm_up();
        let mut is_dirty: Vec<bool> = vec![false; references.objects()];
        let mut count: u64 = 0;
        for (position, &id) in references.ids().iter().enumerate() {
            let is_dirty: &mut bool = &mut is_dirty[id as usize];
            if references.action(position) == Action::Set {
                count += u64::from(position >= warm_up && (!*is_dirty || has_bit(&self.stored_anew, position)));
                *is_dirty = true;
            } else if self.has(position) && references.action(position) != Action::Bypass {
                *is_dirty = false;
            }
        }
        count
    }
}

pub(super) fn replay(
    cache: &mut impl Cache,
    setup: SimulationSetup<'_>,
    progress: &Progress,
    mut marks: Option<&mut MissMarks>,
) -> Result<Misses, Cancelled> {
    let references = setup.references;
    let ids: &[Id] = references.ids();
    let mut misses = Misses::default();
    let mut reported: usize = 0;
    let mut lifetimes = cache.stale_rules().and_then(|rules| Lifetimes::of(references, rules, setup.was_running));
    let only_counts = marks.is_none() && !references.has_lifetimes();
    let is_plain: bool = setup.unit == CapacityUnit::Objects && references.are_gets_of_one_size() && only_counts;
    let sizes_of_gets = references.sizes_of_plain_gets().filter(|_| setup.unit == CapacityUnit::Bytes && only_counts);
    if let Some(marks) = &mut marks {
        marks.clear_for(references);
    }
    for (span, moment) in references.moments().spans(ids.len()) {
        cache.tick(moment.time);
        if let Some(lifetimes) = &mut lifetimes {
            lifetimes.advance(moment.time, |id| remove_if_resident(cache, id));
        }
        let mut start = span.start;
        while start < span.end {
            let is_early = start < setup.scored_from;
            let end =
                span.end.min(start + REFERENCES_PER_CHECK).min(if is_early { setup.scored_from } else { usize::MAX });
            let end =
                marks.as_ref().and_then(|marks| marks.holdings.as_ref()).map_or(end, |held| end.min(held.next_look));
            let before = misses;
            if is_plain {
                let requests: u64 = replay_gets(cache, ids, start..end, setup.capacity);
                misses.requests += requests;
                misses.bytes += u128::from(requests) * u128::from(references.request_size(0));
            } else if let Some(sizes) = sizes_of_gets {
                replay_sized_gets(cache, ids, sizes, start..end, setup.capacity, &mut misses);
            } else {
                replay_any(cache, setup, start..end, &mut misses, marks.as_deref_mut(), lifetimes.as_mut());
            }
            if let Some(holdings) = marks.as_mut().and_then(|marks| marks.holdings.as_mut()) {
                holdings.follow(cache, setup, start..end);
            }
            if end - reported >= REFERENCES_PER_CHECK || end == ids.len() {
                progress.advance((end - std::mem::replace(&mut reported, end)) as u64)?;
            }
            if moment.is_warm_up || is_early {
                misses = before;
            }
            start = end;
        }
    }
    Ok(misses)
}

/// An object that was evicted has no lifetime left to end, so its ghost stays.
fn remove_if_resident(cache: &mut impl Cache, id: Id) {
    if cache.weight_of(id).is_some() {
        cache.remove(id);
    }
}

/// Gets of objects that all weigh 1, with nothing else in the loop. Returns how many missed.
#[inline(never)]
fn replay_gets(cache: &mut impl Cache, ids: &[Id], positions: Range<usize>, capacity: u64) -> u64 {
    let mut misses: u64 = 0;
    let own: &[Id] = &ids[positions.clone()];
    let accesses = positions.zip(own).map(|(position, &id)| Access { id, weight: 1, position });
    if is_mostly_sequential(own) {
        for access in accesses {
            misses += u64::from(get(cache, access, capacity));
        }
    } else {
        for access in accesses {
            prefetch_ahead(cache, ids, access.position);
            misses += u64::from(get(cache, access, capacity));
        }
    }
    misses
}

/// The same for gets in bytes, each of which gives its object's size.
#[inline(never)]
fn replay_sized_gets(
    cache: &mut impl Cache,
    ids: &[Id],
    sizes: &[u32],
    positions: Range<usize>,
    capacity: u64,
    misses: &mut Misses,
) {
    let (mut requests, mut bytes): (u64, u64) = (0, 0);
    let gets = ids[positions.clone()].iter().zip(&sizes[positions.clone()]);
    for (position, (&id, &size)) in positions.zip(gets) {
        prefetch_ahead(cache, ids, position);
        let access = Access { id, weight: CapacityUnit::Bytes.weight(size.into()), position };
        if get(cache, access, capacity) {
            requests += 1;
            bytes += u64::from(size);
        }
    }
    misses.requests += requests;
    misses.bytes += u128::from(bytes);
}

/// The blocks of one request have ids in a row. The processor prefetches those itself, and hints only slow it down.
fn is_mostly_sequential(ids: &[Id]) -> bool {
    let probes = ids.windows(2).step_by(127);
    4 * probes.clone().filter(|pair| pair[0] + 1 == pair[1]).count() > 3 * probes.len()
}

#[inline(never)]
fn replay_any(
    cache: &mut impl Cache,
    setup: SimulationSetup<'_>,
    positions: Range<usize>,
    misses: &mut Misses,
    mut marks: Option<&mut MissMarks>,
    mut lifetimes: Option<&mut Lifetimes<'_>>,
) {
    let references = setup.references;
    let ids: &[Id] = references.ids();
    for position in positions {
        prefetch_ahead(cache, ids, position);
        let access = Access { id: ids[position], weight: setup.unit.weight(references.size(position)), position };
        if lifetimes.as_ref().is_some_and(|lifetimes| lifetimes.is_spoilt(access.id)) {
            remove_if_resident(cache, access.id);
        }
        let action = references.action(position);
        let has_missed = match action {
            Action::Get => get(cache, access, setup.capacity),
            action => {
                if let Some(marks) = marks.as_mut().filter(|_| action == Action::Set) {
                    let is_new: bool = cache.weight_of(access.id).is_none() || access.weight > setup.capacity;
                    marks.stored_anew[position / 64] |= u64::from(is_new) << (position % 64);
                }
                operate(cache, action, access, setup.capacity)
            }
        };
        if let Some(lifetimes) = &mut lifetimes {
            lifetimes.note(access.id, action, has_missed);
        }
        if has_missed {
            misses.requests += 1;
            misses.bytes += u128::from(references.request_size(position));
            if let Some(marks) = &mut marks {
                marks.missed[position / 64] |= 1 << (position % 64);
            }
        }
    }
}

#[inline(always)]
fn prefetch_ahead(cache: &impl Cache, ids: &[Id], position: usize) {
    if let Some(&later) = ids.get(position + 2 * LOOKAHEAD) {
        cache.prefetch(later);
        cache.prefetch_neighbours(ids[position + LOOKAHEAD / 2]);
    }
}

/// Returns whether it missed.
#[inline(always)]
fn get(cache: &mut impl Cache, access: Access, capacity: u64) -> bool {
    let has_missed = !cache.hit(access);
    if has_missed && access.weight <= capacity {
        cache.admit(access);
    } else if has_missed {
        cache.on_oversize(access);
    }
    has_missed
}

/// Returns whether it counts as a miss. It is kept out of the loop, which most traces run on gets alone.
#[inline(never)]
fn operate(cache: &mut impl Cache, action: Action, access: Access, capacity: u64) -> bool {
    match action {
        Action::Get | Action::Other => return get(cache, access, capacity),
        Action::RecordedMiss => return !cache.hit(access),
        Action::Peek => return !cache.peek(access),
        Action::Bypass => return true,
        Action::Touch => _ = cache.hit(access),
        Action::Set if access.weight <= capacity => cache.set(access),
        Action::Set => {
            cache.remove(access.id);
            cache.on_oversize(access);
        }
        Action::Delete | Action::Expire => cache.remove(access.id),
    }
    false
}

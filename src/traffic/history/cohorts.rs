//! What an object is given at birth: its requests, its long distances, its size, and when it first comes.

use serde::{Deserialize, Serialize};

use super::features::{BIRTH_GROUPS, log_class};
use super::pooling::{LEAST_OBJECTS, Spread, pools};

/// The order of first requests is kept in this many equal slots.
pub(super) const BIRTH_SLOTS: u16 = 256;
const SLOTS_PER_GROUP: u16 = BIRTH_SLOTS / BIRTH_GROUPS as u16;
/// A cohort is divided further only into parts that can still fill a few cells each.
const LEAST_IN_COHORT: usize = 2 * LEAST_OBJECTS;
/// Numbers of requests below this are kept as they are, wherever enough objects have them.
pub(super) const EXACT_BELOW: u32 = 16;

/// All that the cohorts are made from, for one object of the trace.
#[derive(Clone, Copy)]
pub(super) struct Lifetime {
    pub(super) requests: u32,
    pub(super) long: u32,
    pub(super) size: u64,
    pub(super) birth_slot: u16,
}

/// Objects that are about as popular and as large as each other. Each table holds all of them, and an object draws from
/// each on its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Cohort {
    pub(super) births: Vec<BirthCell>,
    pub(super) uses: Vec<UseCell>,
    pub(super) sizes: Vec<SizeCell>,
}

super::cell! {
    /// Objects that are first requested in these slots.
    BirthCell { objects: u32, first_slot: u16, slots: u16 }
}

super::cell! {
    /// Objects that have so many requests and long distances between them.
    UseCell { objects: u32, requests: u32, long: u32 }
}

super::cell! {
    /// Objects of about this size.
    SizeCell { objects: u32, bytes: u64 }
}

impl Cohort {
    /// From the least requested to the most.
    pub(super) fn of_all(mut objects: Vec<Lifetime>) -> Vec<Self> {
        let by_requests = pools(&mut objects, LEAST_OBJECTS, |object| log_class(object.requests.into(), 2));
        // A hot object that comes late meets a full cache, so its birth matters more than its size.
        let by_birth = by_requests.into_iter().flat_map(|pool| {
            pools(pool, LEAST_OBJECTS, |object| log_class((object.birth_slot / SLOTS_PER_GROUP).into(), 1))
        });
        let by_long = by_birth.flat_map(|pool| pools(pool, LEAST_IN_COHORT, |object| log_class(object.long.into(), 1)));
        let by_size = by_long.flat_map(|pool| pools(pool, LEAST_IN_COHORT, |object| log_class(object.size, 2)));
        by_size.map(Self::of).collect()
    }

    fn of(objects: &mut [Lifetime]) -> Self {
        let births = pools(objects, LEAST_OBJECTS, |object| object.birth_slot / SLOTS_PER_GROUP);
        let births = births.into_iter().map(|pool| BirthCell::of(pool)).collect();
        let by_requests = pools(objects, LEAST_OBJECTS, |object| match object.requests {
            few @ ..EXACT_BELOW => few,
            many => EXACT_BELOW + eighth_octave(many.into()),
        });
        let uses = by_requests.into_iter().flat_map(|pool| pools(pool, LEAST_OBJECTS, long_class));
        let uses = uses.map(|pool| UseCell::of(pool)).collect();
        let sizes = pools(objects, LEAST_OBJECTS, |object| eighth_octave(object.size));
        Self { births, uses, sizes: sizes.into_iter().map(|pool| SizeCell::of(pool)).collect() }
    }

    pub(super) fn objects(&self) -> u64 {
        self.uses.iter().map(|cell| u64::from(cell.objects)).sum()
    }
}

/// Its long distances, or for a popular object their share in sixteenths.
fn long_class(object: &Lifetime) -> u64 {
    let long = u64::from(object.long);
    long.min(16 * long / u64::from(object.requests))
}

fn eighth_octave(value: u64) -> u32 {
    (8.0 * (value as f64).log2()).round() as u32
}

impl BirthCell {
    /// `objects` are in order of their birth groups.
    fn of(objects: &[Lifetime]) -> Self {
        let mut spread = Spread::default();
        for object in objects {
            spread.add(object.birth_slot);
        }
        let group_start = |object: &Lifetime| object.birth_slot / SLOTS_PER_GROUP * SLOTS_PER_GROUP;
        let bounds = [group_start(&objects[0]), group_start(&objects[objects.len() - 1]) + SLOTS_PER_GROUP];
        let (first_slot, slots) = spread.even_range(bounds);
        Self { objects: objects.len() as u32, first_slot, slots }
    }
}

impl UseCell {
    fn of(objects: &[Lifetime]) -> Self {
        Self {
            objects: objects.len() as u32,
            requests: objects.iter().map(|object| object.requests).sum(),
            long: objects.iter().map(|object| object.long).sum(),
        }
    }
}

impl SizeCell {
    /// The mean is over requests, so that the few hottest objects keep their share of the bytes.
    fn of(objects: &[Lifetime]) -> Self {
        let requests: f64 = objects.iter().map(|object| f64::from(object.requests)).sum();
        let bytes: f64 = objects.iter().map(|object| f64::from(object.requests) * object.size as f64).sum();
        Self { objects: objects.len() as u32, bytes: (bytes / requests).round() as u64 }
    }
}

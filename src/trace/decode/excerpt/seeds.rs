//! The keys that requests which are no longer held have left in a cache.

use foldhash::HashMap;

use super::Named;
use crate::trace::request::{Action, CacheStatus, Key, Op, Request, Target, Ttl};
use crate::trace::server::{FIRST_FREQUENCY, Seed, SeedOrder, odds_of_counting};

struct Stored {
    seed: Named<Seed>,
    /// Its last use, among those of all.
    serial: u64,
    deadline: Option<i128>,
}

#[derive(Default)]
pub(super) struct Seeds {
    /// They are boxed, as most of a table's slots are empty.
    by_key: HashMap<Key, Box<Stored>>,
    uses: u64,
}

fn deadline_of(request: &Request) -> Option<i128> {
    Some(request.nanos? + i128::from(request.ttl.nanos()?))
}

impl Seeds {
    pub(super) fn len(&self) -> usize {
        self.by_key.len()
    }

    /// It counts as the latest that was used.
    pub(super) fn add(&mut self, seed: Named<Seed>) {
        let Target::Object(key) = seed.item.request.target else { return };
        self.uses += 1;
        self.by_key
            .insert(key, Box::new(Stored { deadline: deadline_of(&seed.item.request), seed, serial: self.uses }));
    }

    /// Has the key stand as `request` leaves it. `lot` is a random number.
    pub(super) fn fold(
        &mut self,
        key: Key,
        Named { item: request, names }: Named<Request>,
        order: SeedOrder,
        lot: u64,
    ) {
        let action: Action = request.action();
        let is_expired = |stored: &Stored| stored.deadline.is_some() && stored.deadline <= request.nanos;
        if action.removes() || self.by_key.get(&key).map(Box::as_ref).is_some_and(is_expired) {
            self.by_key.remove(&key);
        }
        let stores: bool = matches!(action, Action::Get | Action::Set);
        let Some(stored) = self.by_key.get_mut(&key).filter(|_| stores || action == Action::Touch) else {
            if stores {
                let frequency: Option<u8> = (order == SeedOrder::Frequency).then_some(FIRST_FREQUENCY);
                self.add(Named { item: Seed { request, frequency }, names });
            }
            return;
        };
        self.uses += 1;
        stored.serial = self.uses;
        stored.deadline = match request.ttl {
            Ttl::Keep => stored.deadline,
            Ttl::Lifetime(_) if request.status == Some(CacheStatus::Miss) => deadline_of(&request),
            Ttl::SetIfNone(_) | Ttl::Lifetime(_) => stored.deadline.or(deadline_of(&request)),
            Ttl::Clear | Ttl::Set(_) => deadline_of(&request),
        };
        let Seed { request: last, frequency } = &mut stored.seed.item;
        *last = if stores && request.is_size_known { request } else { Request { nanos: request.nanos, ..*last } };
        // memcached's seeds say whether they have been fetched, which a write undoes.
        if order == SeedOrder::Recency {
            *frequency = (action != Action::Set).then_some(FIRST_FREQUENCY + 1);
        } else if let Some(count) = frequency {
            *count = count.saturating_add(lot.is_multiple_of(odds_of_counting(*count).into()).into());
        }
    }

    pub(super) fn retain(&mut self, is_kept: impl Fn(Key) -> bool) {
        self.by_key.retain(|&key, _| is_kept(key));
    }

    pub(super) fn expire(&mut self, now: i128) {
        self.by_key.retain(|_, stored| stored.deadline.is_none_or(|deadline| deadline > now));
    }

    /// Under a volatile policy, those with no TTL are never evicted, and so go last.
    pub(super) fn keep_newest(&mut self, count: usize, is_volatile: bool) {
        let standing = |stored: &Stored| (is_volatile && stored.deadline.is_none(), stored.serial);
        let mut all: Vec<(bool, u64)> = self.by_key.values().map(Box::as_ref).map(standing).collect();
        let Some(surplus) = all.len().checked_sub(count) else { return };
        let least: (bool, u64) = *all.select_nth_unstable(surplus).1;
        self.by_key.retain(|_, stored| standing(stored) >= least);
    }

    pub(super) fn oldest_first(&self) -> Vec<Named<Seed>> {
        let mut all: Vec<&Stored> = self.by_key.values().map(Box::as_ref).collect();
        all.sort_unstable_by_key(|stored| stored.serial);
        let as_write = |stored: &Stored| {
            let mut seed: Named<Seed> = stored.seed.clone();
            let last: Request = seed.item.request;
            let left: Option<i128> = stored.deadline.zip(last.nanos).map(|(deadline, used)| deadline - used);
            let ttl: Ttl = left.map_or(Ttl::Clear, Ttl::after);
            seed.item.request =
                Request { op: Op::Write, has_value: true, ttl, status: None, refills: 0, repeats: 1, ..last };
            seed
        };
        all.into_iter().map(as_write).collect()
    }
}

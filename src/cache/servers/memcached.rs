//! memcached 1.6. Memory goes out in pages to slab classes, each of which holds items of about one size and evicts on
//! its own, from a HOT, a WARM and a COLD queue. The thread that moves items between them is taken to keep up.

use std::sync::LazyLock;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::MemoryLimits;
use super::page_mover::{PageMove, PageMover, Report, WINDOW};
use crate::cache::CapacityUnit;
use crate::cache::lists::{List, Lists};
use crate::cache::residents::draw_place;
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::{DenseTrace, FIRST_FREQUENCY, Id, MEMCACHED_ITEM_OVERHEAD, TENTHS_PER_SECOND, Tenths};

/// Also the largest item.
const PAGE: u64 = 1 << 20;
const SMALLEST_CHUNK: u64 = 96;
const LARGEST_CHUNK: u64 = PAGE / 2;

/// Each class's chunk is 1.25 times the one before.
static CHUNKS: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let sizes = std::iter::successors(Some(SMALLEST_CHUNK), |chunk| Some((chunk * 5 / 4).next_multiple_of(8)));
    sizes.take_while(|chunk| chunk * 5 / 4 < LARGEST_CHUNK).chain([LARGEST_CHUNK]).collect()
});

const HOT: List = 0;
const WARM: List = 1;
const COLD: List = 2;
const QUEUES: usize = 3;
/// Occupancy for the queues of every class.
const LISTS: usize = 128;

/// An item leaves HOT or WARM if the queue has more than this per cent of its class, or if it is older than this many
/// times the age of COLD's tail.
const QUEUE_LIMITS: [(List, u64, f64); 2] = [(HOT, 20, 0.2), (WARM, 40, 2.0)];

// An item's mark. Its first hit makes it fetched, and any later one active.
const FETCHED: u8 = 1;
const ACTIVE: u8 = 2;

/// The class for a key and value of `size`, and the bytes that they take there. `None` if the server refuses them.
pub(in crate::cache) fn chunk_of(size: u64) -> Option<(usize, u64)> {
    let bytes: u64 = size + MEMCACHED_ITEM_OVERHEAD;
    let class = CHUNKS.partition_point(|&chunk| chunk < bytes).min(CHUNKS.len() - 1);
    (bytes <= PAGE).then_some((class, CHUNKS[class].max(bytes)))
}

#[derive(Clone, Default)]
struct Class {
    pages: u64,
    /// What one page holds of the sample's weight.
    page_room: f64,
    members: Vec<Id>,
    /// In this second.
    evictions: u64,
}

#[derive(Clone, Copy, Default)]
struct Item {
    /// When it was stored or last made active.
    second: u32,
    /// Its place among its class's members.
    place: u32,
}

pub(in crate::cache) struct Memcached<'a> {
    references: &'a DenseTrace,
    /// An item that is stored before this position may be known to have been fetched, from a snapshot.
    warm_up: usize,
    lists: Lists<LISTS>,
    classes: Vec<Class>,
    items: Vec<Item>,
    /// With capacity in objects there is one class, and one page that is the whole cache.
    has_slabs: bool,
    page_limit: u64,
    pages: u64,
    peak_pages: u64,
    mover: PageMover,
    second: Option<u32>,
    generator: Pcg64Mcg,
}

fn queue(class: usize, queue: List) -> List {
    (class * QUEUES) as List + queue
}

impl<'a> Memcached<'a> {
    pub(in crate::cache) fn new(setup: SimulationSetup<'a>) -> Self {
        let has_slabs = setup.unit == CapacityUnit::Bytes;
        let class = |page_room: f64| Class { page_room, ..Class::default() };
        let classes: Vec<Class> = if has_slabs {
            CHUNKS.iter().map(|chunk| class((PAGE / chunk * chunk) as f64 * setup.share)).collect()
        } else {
            vec![class(setup.capacity as f64)]
        };
        Self {
            references: setup.references,
            warm_up: setup.references.warm_up(),
            lists: Lists::new(setup),
            mover: PageMover::new(classes.len()),
            classes,
            items: vec![Item::default(); setup.references.objects()],
            has_slabs,
            page_limit: if has_slabs { setup.size.saturating_add(setup.server.bytes_past_limit) / PAGE } else { 1 },
            pages: 0,
            peak_pages: 0,
            second: None,
            generator: Pcg64Mcg::seed_from_u64(setup.seed),
        }
    }

    /// For a server that has run the whole trace with no limit.
    pub(in crate::cache) fn limits(&self) -> MemoryLimits {
        let classes = self.classes.iter().filter(|class| class.pages > 0).count() as u64;
        MemoryLimits { least: PAGE, step: PAGE, taken_anyway: classes * PAGE, enough: self.peak_pages * PAGE }
    }

    fn now(&self) -> u32 {
        self.second.unwrap_or(0)
    }

    fn age(&self, id: Id) -> u32 {
        self.now() - self.items[id as usize].second
    }

    fn cold_age(&self, class: usize) -> u32 {
        self.lists.oldest(queue(class, COLD)).map_or(0, |tail| self.age(tail))
    }

    fn load(&self, class: usize) -> u64 {
        [HOT, WARM, COLD].into_iter().map(|kind| self.lists.load(queue(class, kind))).sum()
    }

    fn free(&self, class: usize) -> f64 {
        self.classes[class].pages as f64 * self.classes[class].page_room - self.load(class) as f64
    }

    fn rescue(&mut self, class: usize, id: Id) {
        *self.lists.mark(id) = FETCHED;
        self.lists.move_to(queue(class, WARM), id);
    }

    /// Moves the tails of HOT and WARM on until both may stay.
    fn juggle(&mut self, class: usize) {
        let load: u64 = self.load(class);
        let cold_age = f64::from(self.cold_age(class));
        for (kind, percent, age_factor) in QUEUE_LIMITS {
            let list = queue(class, kind);
            while let Some(tail) = self.lists.oldest(list) {
                if *self.lists.mark(tail) == ACTIVE {
                    if kind == WARM {
                        self.items[tail as usize].second = self.now();
                    }
                    self.rescue(class, tail);
                } else if self.lists.load(list) * 100 > load * percent
                    || f64::from(self.age(tail)) > cold_age * age_factor
                {
                    self.lists.move_to(queue(class, COLD), tail);
                } else {
                    break;
                }
            }
        }
    }

    /// Returns false if the class has too few pages for `weight`.
    fn make_room(&mut self, class: usize, weight: u64) -> bool {
        while self.free(class) < weight as f64 {
            // A class gets its first page even past the limit.
            if self.pages < self.page_limit || self.classes[class].pages == 0 {
                self.classes[class].pages += 1;
                self.pages += 1;
                self.peak_pages = self.peak_pages.max(self.pages);
                continue;
            }
            let victim = [COLD, HOT, WARM].into_iter().find_map(|kind| self.lists.oldest(queue(class, kind)));
            self.classes[class].evictions += 1;
            let Some(victim) = victim else { return false };
            self.remove(victim);
        }
        true
    }

    fn move_page(&mut self, PageMove { from, to }: PageMove) {
        self.classes[from].pages -= 1;
        // The page's items go with it, however recent they are, unless free chunks can take them.
        while self.free(from) < 0.0 {
            let members = &self.classes[from].members;
            let victim: Id = members[draw_place(&mut self.generator, members.len())];
            self.remove(victim);
        }
        match to {
            Some(to) => self.classes[to].pages += 1,
            None => self.pages -= 1,
        }
    }

    fn report(&mut self, class: usize) -> Report {
        let Class { pages, page_room, .. } = self.classes[class];
        if pages == 0 {
            return Report::default();
        }
        self.juggle(class);
        let evictions: u64 = std::mem::take(&mut self.classes[class].evictions);
        Report { age: self.cold_age(class), evictions, pages, free_pages: self.free(class) / page_room }
    }
}

impl Cache for Memcached<'_> {
    fn hit(&mut self, access: Access) -> bool {
        let Some(list) = self.lists.list_of(access.id) else { return false };
        let class = usize::from(list) / QUEUES;
        let mark: &mut u8 = self.lists.mark(access.id);
        let before: u8 = *mark;
        *mark = ACTIVE.min(before + 1);
        if before == FETCHED {
            self.items[access.id as usize].second = self.now();
            if list == queue(class, COLD) {
                self.rescue(class, access.id);
            }
            self.juggle(class);
        }
        true
    }

    fn admit(&mut self, access: Access) {
        let Some((class, weight)) = (if self.has_slabs { chunk_of(access.weight) } else { Some((0, 1)) }) else {
            return;
        };
        if self.make_room(class, weight) {
            self.items[access.id as usize] =
                Item { second: self.now(), place: self.classes[class].members.len() as u32 };
            self.classes[class].members.push(access.id);
            self.lists.insert(queue(class, HOT), Access { weight, ..access });
            // A snapshot does not say which queue an item is in, and those of WARM can be the oldest by their times.
            if access.position < self.warm_up && self.references.item_facts(access.id).frequency > Some(FIRST_FREQUENCY)
            {
                *self.lists.mark(access.id) = ACTIVE;
            }
            self.juggle(class);
        }
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.lists.weight(id)
    }

    fn resize(&mut self, access: Access) {
        self.set(access);
    }

    fn remove(&mut self, id: Id) {
        let Some(list) = self.lists.list_of(id) else { return };
        self.lists.remove(id);
        let members = &mut self.classes[usize::from(list) / QUEUES].members;
        let place: u32 = self.items[id as usize].place;
        self.items[members[members.len() - 1] as usize].place = place;
        members.swap_remove(place as usize);
    }

    /// A set makes a new item, which has none of the old one's standing.
    fn set(&mut self, access: Access) {
        self.remove(access.id);
        self.admit(access);
    }

    fn tick(&mut self, now: Tenths) {
        let second = now / TENTHS_PER_SECOND;
        // A longer pause would only tell the mover the same again.
        let first: u32 = self.second.map_or(second, |last| last + 1).max(second.saturating_sub(2 * WINDOW as u32));
        for passing in first..=second {
            self.second = Some(passing);
            let reports: Vec<Report> = (0..self.classes.len()).map(|class| self.report(class)).collect();
            self.mover.decide(&reports).into_iter().for_each(|decided| self.move_page(decided));
        }
    }

    fn prefetch(&self, id: Id) {
        self.lists.prefetch(id);
    }
}

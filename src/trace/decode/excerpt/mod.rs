//! The latest part of a trace that is still growing, in a memory and a time that do not grow with it.
//!
//! It holds the last requests for a sample of the keys. Older ones are folded into seeds, so that a cache starts as they
//! would have left it. A thin draw of the requests for other keys stands in for those, in every total.

mod seeds;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use self::seeds::Seeds;
use super::splitter::{MAX_REFERENCES_PER_RECORD, blocks_of};
use crate::base::error::{Error, Result};
use crate::trace::naming::{KeptNames, Listener, RecentNames, Tagger};
use crate::trace::options::Ops;
use crate::trace::read_report::ReadReport;
use crate::trace::request::{CacheStatus, Key, Op, Request, Target, mix};
use crate::trace::sampling::{Rate, Sampler};
use crate::trace::server::{Lookups, MemoryFit, SNAPSHOT_SAMPLER_SEED, Seed, SeedOrder, Seeding};

/// With these, a server's curve takes about a third of a second of one core.
const MAX_REQUESTS: usize = 60_000;
const MAX_SEEDS: usize = 50_000;
const MAX_STAND_INS: usize = 20_000;
/// A snapshot takes no more of the seeds than this, so that there is room for a cache of twice its size.
const MAX_OF_SNAPSHOT: f64 = 25_000.0;
/// Unless a full cache's size is known, the sample gets thinner as keys pile up, down to this. Then the oldest seeds go.
const LEAST_SHARE: f64 = 0.01;
const MAX_COUNTS: usize = 100_000;

/// A request or a seed, with what it is called.
#[derive(Clone)]
pub(crate) struct Named<T> {
    pub(crate) item: T,
    pub(crate) names: Arc<KeptNames>,
}

#[derive(Clone)]
struct Kept {
    request: Named<Request>,
    key: Key,
    /// Its number among all requests.
    serial: u64,
}

/// What an excerpt holds at one moment.
pub(crate) struct Contents {
    pub(crate) reading: ReadReport,
    pub(crate) seeds: Vec<Named<Seed>>,
    /// Each with whether its key is in the sample. If not, it stands for `repeats` requests.
    pub(crate) requests: Vec<(Named<Request>, bool)>,
}

/// One thread reads a trace into it, and any other may take a copy.
#[derive(Default)]
pub(crate) struct Excerpt {
    /// `None` until the trace's format is known.
    state: Mutex<Option<State>>,
    names: Arc<Mutex<RecentNames>>,
}

struct State {
    reading: ReadReport,
    /// Those that reading has added to the plan's own.
    later_warnings: Vec<String>,
    sampler: Sampler,
    rate: Rate,
    least_rate: Rate,
    /// One in so many requests for unsampled keys is kept. It is a power of two.
    stride: u64,
    seeds: Seeds,
    kept: VecDeque<Kept>,
    sampled: usize,
    requests: u64,
    counts: VecDeque<(i128, Lookups)>,
}

impl Excerpt {
    fn state(&self) -> MutexGuard<'_, Option<State>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        if let Some(state) = &mut *self.state() {
            change(state);
        }
    }

    fn names_of(&self, target: Target) -> Arc<KeptNames> {
        self.names.lock().unwrap_or_else(PoisonError::into_inner).of(target)
    }

    /// Gives the tagger through which the reader must tell it the names.
    pub(crate) fn begin(&self, reading: ReadReport) -> Tagger {
        let rate: Rate = reading.key_share.map_or(Rate::EXACT, Rate::new);
        *self.state() = Some(State {
            reading,
            later_warnings: Vec::new(),
            sampler: Sampler::new(SNAPSHOT_SAMPLER_SEED),
            rate,
            least_rate: rate,
            stride: 1,
            seeds: Seeds::default(),
            kept: VecDeque::with_capacity(MAX_REQUESTS + MAX_STAND_INS + 1),
            sampled: 0,
            requests: 0,
            counts: VecDeque::new(),
        });
        Tagger::telling(Listener::Recent(self.names.clone()))
    }

    /// `None` until the trace's format is known.
    pub(crate) fn reading(&self) -> Option<ReadReport> {
        self.state().as_ref().map(|state| state.reading.clone())
    }

    /// All that it has been given.
    pub(crate) fn requests(&self) -> u64 {
        self.state().as_ref().map_or(0, |state| state.requests)
    }

    /// Tells the keys that it follows now. It never takes up others.
    pub(crate) fn follows(&self) -> impl Fn(Key) -> bool + use<> {
        let sample = self.state().as_ref().map(|state| (state.sampler, state.rate));
        move |key| sample.is_none_or(|(sampler, rate)| sampler.rank(key) < rate)
    }

    pub(super) fn push(&self, request: Request) -> Result<()> {
        let names: Arc<KeptNames> = self.names_of(request.target);
        let Some(state) = &mut *self.state() else { return Ok(()) };
        match (request.target, state.reading.block_size) {
            (Target::Object(key) | Target::Block(key, _), _) => state.push(key, request, names),
            (Target::LooseTokens(_), _) => {}
            (Target::Range { volume, address, .. }, None) => {
                state.push(Key::number(address).on(volume), request, names)
            }
            (Target::Range { volume, address, unit }, Some(block)) => {
                let blocks = blocks_of(&request, address, unit, block)?;
                if blocks.count > MAX_REFERENCES_PER_RECORD {
                    return Err(Error::malformed(format!("this request touches {} blocks", blocks.count)));
                }
                for number in blocks.each() {
                    state.push(Key::number(number).on(volume), Request { size: block.get(), ..request }, names.clone());
                }
            }
        }
        Ok(())
    }

    pub(super) fn push_seed(&self, seed: Seed) {
        let names: Arc<KeptNames> = self.names_of(seed.request.target);
        self.change(|state| state.seeds.add(Named { item: seed, names }));
    }

    pub(super) fn count_lookups(&self, nanos: i128, lookups: Lookups) {
        self.change(|state| {
            // A server that is hardly used can go on for days with the same first request.
            if state.counts.len() == MAX_COUNTS {
                state.counts.pop_back();
            }
            state.counts.push_back((nanos, lookups));
        });
    }

    pub(super) fn fit_memory(&self, fit: MemoryFit) {
        self.change(|state| {
            if let Some(server) = &mut state.reading.server {
                server.fit = Some(fit);
            }
        });
    }

    pub(super) fn note_trouble(&self, skipped_rows: u64, warnings: Vec<String>) {
        self.change(|state| (state.reading.skipped_rows, state.later_warnings) = (skipped_rows, warnings));
    }

    /// `None` until there is a request.
    pub(crate) fn contents(&self) -> Option<Contents> {
        let guard = self.state();
        let state: &State = guard.as_ref().filter(|state| !state.kept.is_empty())?;
        let weighed = |kept: &Kept| {
            let (mut request, is_sampled) = (kept.request.clone(), state.is_sampled(kept.key));
            request.item.repeats = request.item.repeats.saturating_mul(if is_sampled { 1 } else { state.stride });
            (request, is_sampled)
        };
        let requests: Vec<(Named<Request>, bool)> = state.kept.iter().map(weighed).collect();
        let mut reading: ReadReport = state.reading.clone();
        reading.is_excerpt = true;
        reading.contents.byte_ranges = false;
        reading.key_share = (state.rate < Rate::EXACT).then(|| state.rate.share());
        reading.warnings.extend(state.later_warnings.iter().cloned());
        reading.counted_miss_ratio = match (state.counts.front(), state.counts.back()) {
            (Some(&(_, first)), Some(&(_, last))) => last.since(first).miss_ratio(),
            _ => miss_ratio_by_statuses(requests.iter().map(|(request, _)| &request.item)),
        };
        Some(Contents { reading, seeds: state.seeds.oldest_first(), requests })
    }
}

/// `None` if none has missed, as in the log of a client that never refills.
fn miss_ratio_by_statuses<'a>(requests: impl Iterator<Item = &'a Request>) -> Option<f64> {
    let mut lookups = Lookups::default();
    for request in requests {
        match request.status {
            Some(CacheStatus::Hit) => lookups.hits = lookups.hits.saturating_add(request.repeats),
            Some(CacheStatus::Miss) => lookups.misses = lookups.misses.saturating_add(request.repeats),
            None => {}
        }
    }
    lookups.miss_ratio().filter(|_| lookups.misses > 0)
}

impl State {
    fn is_sampled(&self, key: Key) -> bool {
        self.sampler.rank(key) < self.rate
    }

    fn stands_in(&self, serial: u64) -> bool {
        mix(serial).is_multiple_of(self.stride)
    }

    fn push(&mut self, key: Key, request: Request, names: Arc<KeptNames>) {
        if self.requests == 0 {
            self.choose_rates();
        }
        self.requests += 1;
        let is_sampled: bool = self.is_sampled(key);
        if !is_sampled && !self.stands_in(self.requests) {
            return;
        }
        let request = Named { item: Request { target: Target::Object(key), ..request }, names };
        self.kept.push_back(Kept { request, key, serial: self.requests });
        self.sampled += usize::from(is_sampled);
        if self.sampled > MAX_REQUESTS {
            self.fold_oldest();
        }
        if self.kept.len() - self.sampled > MAX_STAND_INS {
            self.stride *= 2;
            self.drop_unwanted();
        }
    }

    /// Once the snapshot is in.
    fn choose_rates(&mut self) {
        let is_full: bool = self.reading.seeding.is_some_and(|seeding| !seeding.is_complete);
        self.rate = Rate::new(self.rate.share() * (MAX_OF_SNAPSHOT / self.seeds.len() as f64).min(1.0));
        self.least_rate = if is_full { self.rate } else { Rate::new(LEAST_SHARE).min(self.rate) };
        self.drop_unwanted();
    }

    fn drop_unwanted(&mut self) {
        let mut kept: VecDeque<Kept> = std::mem::take(&mut self.kept);
        kept.retain(|kept| self.is_sampled(kept.key) || self.stands_in(kept.serial));
        self.sampled = kept.iter().filter(|kept| self.is_sampled(kept.key)).count();
        self.kept = kept;
        self.seeds.retain(|key| self.sampler.rank(key) < self.rate);
    }

    fn fold_oldest(&mut self) {
        let seeding = *self.reading.seeding.get_or_insert(Seeding { order: SeedOrder::Recency, is_complete: false });
        while self.sampled > MAX_REQUESTS * 7 / 8
            && let Some(Kept { mut request, key, serial }) = self.kept.pop_front()
        {
            if self.reading.ops != Ops::Gets || !self.reading.contents.ops {
                request.item.op = Op::Read;
            }
            if self.is_sampled(key) {
                self.sampled -= 1;
                self.seeds.fold(key, request, seeding.order, mix(serial));
            }
        }
        if let Some(start) = self.kept.front().and_then(|first| first.request.item.nanos) {
            self.seeds.expire(start);
            while self.counts.get(1).is_some_and(|&(nanos, _)| nanos <= start) {
                self.counts.pop_front();
            }
        }
        if self.seeds.len() > MAX_SEEDS && self.rate > self.least_rate {
            self.rate = Rate::new(0.75 * self.rate.share()).max(self.least_rate);
            self.drop_unwanted();
        } else if self.seeds.len() > MAX_SEEDS {
            let is_volatile = self.reading.server.as_ref().is_some_and(|server| server.policy.starts_with("volatile"));
            self.seeds.keep_newest(MAX_SEEDS * 7 / 8, is_volatile);
            self.reading.seeding = Some(Seeding { is_complete: false, ..seeding });
        }
    }
}

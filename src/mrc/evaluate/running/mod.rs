//! The miss ratios of a cache that was in service before its recording began.
//!
//! From small sizes to large, they come from three things:
//!
//! 1. Up to the *horizon*: Kaplan and Meier's curve for LRU, plus what the policy does otherwise than LRU in the
//!    recording's second half. By then, caches this small have forgotten that they started empty.
//! 2. Up to the end of the data: the same, with that gap carried on from the horizon.
//! 3. Beyond: a [`Tail`], which is only an estimate.
//!
//! A miss ratio that the log itself records bends the curve through that point.
//!
//! A recording that begins with a snapshot seeds the cache. Up to the size that those keys take, a replay is then all it needs.

mod baseline;
mod recording;
mod tail;

use std::sync::Arc;

pub(in crate::mrc) use self::baseline::Baseline;
pub(super) use self::baseline::second_half;
pub(in crate::mrc) use self::recording::{Recording, Today};
use self::tail::{Guess, Point, Shift, Tail};
use crate::base::error::Result;
use crate::cache::{AnyPolicy, MemoryLimits, Persistence, Policy};
use crate::curve::{Anchor, Coverage, RecordingLength};
use crate::mrc::estimate::{MissEstimate, RequestsAndBytes};

/// The data end at the depth that the stack had after this share of the requests. Too few come later to go by.
const DATA_SHARE: f64 = 0.9;
/// Within this of its floor, a curve has nothing left to gain.
const ALMOST_NOTHING: f64 = 0.005;
/// A stack whose depth grows by a lower power of the requests has stopped growing.
const LEAST_GROWTH: f64 = 0.1;
/// Even at the end of its data, a curve may be off by this share of its ratio.
const LEAST_DOUBT: f64 = 0.05;
/// Over this logarithm of the size, a wrong slope adds as much error as that.
const WIDTH_OF_EQUAL_DOUBT: f64 = 0.3;
/// A curve goes on to this many times the footprint, as a short recording touches only a small part of its cache.
const CONTINUED_TO: f64 = 16.0;
/// It also goes on to this many times the size that it was recorded at.
const CONTINUED_PAST_ANCHOR: f64 = 4.0;
/// TTLs are trusted to level a curve only within this many times the size up to which anything is known.
const LEVELLED_WITHIN: f64 = 2.0;

/// Miss ratios by requests and by bytes that are known at one size.
#[derive(Clone, Copy, Debug)]
pub(in crate::mrc) struct Known {
    pub(in crate::mrc) size: u64,
    pub(in crate::mrc) ratios: [f64; 2],
}

/// Replays a policy at one size, and gives its misses in the part of the recording that is compared with LRU.
pub(super) type Replay<'a> = &'a dyn Fn(u64) -> Result<RequestsAndBytes>;

/// One policy's curve for a running cache.
#[derive(Clone)]
pub(in crate::mrc) struct Running {
    baseline: Arc<Baseline>,
    recording: Recording,
    persistence: Persistence,
    is_lru: bool,
    compares_whole: bool,
    /// Up to this size the seeds are all that the cache would have held, so a first use has surely missed.
    seeded_up_to: u64,
    /// A server's own ways, such as its coarse clock, matter less the larger it is.
    is_server: bool,
    /// Sizes. Up to the first, the policy is replayed.
    horizon: u64,
    data_end: u64,
    /// How far its ratios lie above LRU's at the horizon.
    gap: [f64; 2],
    /// By requests, and by bytes.
    tails: [Tail; 2],
    shifts: [Shift; 2],
    anchor: Option<Anchor>,
    /// The size through which it is bent, even if the known ratios are another policy's.
    bent_at: u64,
}

impl Running {
    /// `limits` are those of a server whose capacity counts bytes.
    pub(super) fn new(
        policy: &AnyPolicy,
        baseline: Arc<Baseline>,
        recording: Recording,
        limits: Option<MemoryLimits>,
        replay: Replay<'_>,
    ) -> Result<Self> {
        let seeding = recording.seeding_of(policy);
        let today = recording.today.filter(|today| policy.is(today.policy)).map(|today| today.size);
        let usual_end: u64 = baseline.overhead + baseline.lru.depth_after(DATA_SHARE).max(1);
        let (seeded_up_to, data_end) = match seeding {
            Some(seeding) if seeding.is_complete => {
                let holds_all: u64 = baseline.overhead + baseline.lru.last_depth().max(1);
                (u64::MAX, holds_all.max(limits.map_or(0, |limits| limits.enough)))
            }
            Some(_) => (today.unwrap_or(0), usual_end.max(today.unwrap_or(0))),
            None => (0, usual_end),
        };
        let no_tail = Tail::new(Point { room: 1.0, ratio: 1.0 }, 0.0, |_| 1.0);
        let mut running = Self {
            recording,
            persistence: recording.persistence_of(policy),
            is_lru: policy.is_lru(),
            compares_whole: recording.compares_whole(policy),
            seeded_up_to,
            is_server: policy.built_in().is_some_and(Policy::is_server),
            horizon: data_end,
            data_end,
            baseline,
            gap: [0.0; 2],
            tails: [no_tail; 2],
            shifts: [Shift::NONE; 2],
            anchor: None,
            bent_at: 0,
        };
        if !running.compares_whole {
            let step = limits.map_or(1, |limits| limits.step);
            running.horizon = (running.baseline.overhead + running.room_filled_often_enough()) / step * step;
        }
        // Below that, memcached's pages say more than its policy does. PFOO-L has no second half to compare.
        let is_distorted = seeding.is_none() && limits.is_some_and(|limits| running.horizon < 2 * limits.taken_anyway);
        if is_distorted || policy.is(Policy::PfooL) {
            running.horizon = 0;
        } else if running.horizon > 0 {
            running.gap = running.gap_at(running.horizon, replay(running.horizon)?);
        }
        running.tails = [0, 1].map(|kind| running.tail(kind));
        Ok(running)
    }

    pub(super) fn recording(&self) -> Recording {
        self.recording
    }

    fn room(&self, size: u64) -> u64 {
        size.saturating_sub(self.baseline.overhead)
    }

    fn lru_ratios(&self, room: u64) -> [f64; 2] {
        let lru = &self.baseline.lru;
        let is_seeded: bool = room.saturating_add(self.baseline.overhead) <= self.seeded_up_to;
        if is_seeded { lru.missed_from_empty(room) } else { lru.missed_running(room) }.shares_of(self.recording.traffic)
    }

    /// The room that the seeds take.
    fn seed_depth(&self) -> u64 {
        self.recording.seeding.map_or(0, |_| self.baseline.lru.depth_after(0.0))
    }

    /// How much deeper the stack has grown after this share of the requests.
    fn grown_after(&self, share: f64) -> u64 {
        self.baseline.lru.depth_after(share).saturating_sub(self.seed_depth())
    }

    /// The largest that the misses of the recording's first half fill as often as the policy needs.
    fn room_filled_often_enough(&self) -> u64 {
        let lru = &self.baseline.lru;
        let mean_weight = lru.last_depth() as f64 / self.recording.objects as f64;
        let is_filled = |room: u64| {
            let early_misses = lru.missed_from_empty(room).requests - self.baseline.missed_late(room).requests;
            // Writes fill a cache too, and the depth of the stack shows them.
            (early_misses * mean_weight).max(self.grown_after(0.5) as f64) >= self.persistence.fillings() * room as f64
        };
        let (mut low, mut high) = (0, self.room(self.data_end));
        while low < high {
            let middle = high - (high - low) / 2;
            if is_filled(middle) { low = middle } else { high = middle - 1 }
        }
        low
    }

    /// How far the ratios of a replay lie above those of LRU's stack, over the same requests.
    fn gap_at(&self, size: u64, replayed: RequestsAndBytes) -> [f64; 2] {
        let (room, all) = (self.room(size), self.recording.traffic);
        let (of_stack, compared) = if self.compares_whole {
            (self.baseline.lru.missed_from_empty(room), all)
        } else {
            (self.baseline.missed_late(room), all * self.baseline.late_share())
        };
        let gap = (replayed - of_stack).combined(compared, |missed, all| if all > 0.0 { missed / all } else { 0.0 });
        [gap.requests, if all.bytes > 0.0 { gap.bytes } else { gap.requests }]
    }

    /// At a size from the horizon to the end of the data.
    fn carried_on(&self, size: u64) -> [f64; 2] {
        let (room, horizon) = (self.room(size), self.room(self.horizon));
        let (here, there) = (self.lru_ratios(room), self.lru_ratios(horizon));
        [0, 1].map(|kind| {
            let fading = if self.is_server { horizon as f64 / room.max(1) as f64 } else { 1.0 };
            let falling = if there[kind] > 0.0 { here[kind] / there[kind] } else { 0.0 };
            let kept = if size == self.horizon { 1.0 } else { fading.min(falling) };
            (here[kind] + self.gap[kind] * kept).clamp(0.0, 1.0)
        })
    }

    fn growth(&self) -> f64 {
        let grown: u64 = self.baseline.lru.last_depth().saturating_sub(self.seed_depth());
        (grown.max(1) as f64 / self.grown_after(0.5).max(1) as f64).log2()
    }

    /// What a cache holds if every request misses and nothing is evicted.
    fn room_per_ratio(&self) -> Option<f64> {
        Some(self.baseline.weight_seconds? * self.recording.traffic.requests / self.recording.seconds?)
    }

    fn has_stopped_growing(&self) -> bool {
        self.seeded_up_to == u64::MAX || (self.recording.turns_over && self.growth() < LEAST_GROWTH)
    }

    fn tail(&self, kind: usize) -> Tail {
        let room = self.room(self.data_end);
        let start = Point { room: room as f64, ratio: self.carried_on(self.data_end)[kind] };
        let lru = self.lru_ratios(room);
        let floor = self.recording.certain_miss_ratio * if lru[0] > 0.0 { lru[kind] / lru[0] } else { 0.0 };
        let tail = Tail::new(start, floor, |room| self.lru_ratios(room.round() as u64)[kind]);
        match self.room_per_ratio() {
            _ if self.has_stopped_growing() => tail.levelled_at(start.room),
            Some(room_per_ratio) if kind == 0 => tail.limited_by_lifetimes(room_per_ratio),
            Some(_) => tail.levelled_at(self.tail(0).level_from()),
            None => tail,
        }
    }

    /// Whether [`Self::at`] needs a replay at this size.
    pub(super) fn replays(&self, size: u64) -> bool {
        size <= self.horizon
    }

    /// `replayed` must be given where [`Self::replays`] says so, unless LRU's stack is exact there.
    #[inline]
    fn ratios(&self, size: u64, replayed: Option<RequestsAndBytes>) -> [Guess; 2] {
        if size > self.data_end {
            return self.tails.map(|tail| tail.at(self.room(size) as f64));
        }
        let ratios = match replayed {
            Some(replayed) => {
                let (lru, gap) = (self.lru_ratios(self.room(size)), self.gap_at(size, replayed));
                [0, 1].map(|kind| (lru[kind] + gap[kind]).clamp(0.0, 1.0))
            }
            None if self.is_lru => self.lru_ratios(size),
            None => self.carried_on(size),
        };
        let share = self.room(size) as f64 / self.room(self.bent_at.min(self.data_end)).max(1) as f64;
        [0, 1].map(|kind| Guess { ratio: self.shifts[kind].apply_below(ratios[kind], share), error: 0.0 })
    }

    /// Its error leaves out that of a sample.
    #[inline]
    pub(super) fn at(&self, size: u64, replayed: Option<RequestsAndBytes>) -> MissEstimate {
        let all = self.recording.traffic;
        if let Some(anchor) = self.anchor.filter(|anchor| anchor.size == size as f64) {
            return MissEstimate { size, missed: RequestsAndBytes::of_shares(anchor.recorded, all), error: 0.0 };
        }
        let guesses = self.ratios(size, replayed);
        let error = guesses[0].error + self.doubt(size) * guesses[0].ratio;
        MissEstimate {
            size,
            missed: RequestsAndBytes::of_shares(guesses.map(|guess| guess.ratio), all),
            error: error * all.requests,
        }
    }

    /// The largest size at which the policy has had time to show its ways.
    fn reach(&self) -> u64 {
        match self.persistence {
            Persistence::Brief => self.data_end,
            // Seeds in another order than LRU's leave its stack wrong at every depth.
            _ if self.is_lru => 0,
            Persistence::Moderate | Persistence::Long => self.horizon,
            Persistence::Endless => 0,
        }
    }

    /// The share by which a ratio may be off where it is not measured. It shrinks towards the anchor.
    fn doubt(&self, size: u64) -> f64 {
        let doublings = |anchor: Anchor| (size as f64 / anchor.size).log2().abs();
        let nearness = self.anchor.map_or(1.0, |anchor| (doublings(anchor) / 3.0).min(1.0));
        if size > self.reach() && !self.settles_every_size() { self.most_doubt() * nearness } else { 0.0 }
    }

    fn most_doubt(&self) -> f64 {
        self.persistence.doubt().max(LEAST_DOUBT)
    }

    fn ratios_by_replay(&self, size: u64, replay: Replay<'_>) -> Result<[f64; 2]> {
        let replayed = self.replays(size).then(|| replay(size)).transpose()?;
        Ok(self.ratios(size, replayed).map(|guess| guess.ratio))
    }

    /// Bent through what the log records of this very policy.
    pub(super) fn anchored(&self, recorded: Known, replay: Replay<'_>) -> Result<Self> {
        let predicted = self.ratios_by_replay(recorded.size, replay)?;
        let anchor = Anchor { size: recorded.size as f64, recorded: recorded.ratios, predicted };
        Ok(Self { anchor: Some(anchor), ..self.bent(recorded, predicted) })
    }

    /// Bent as far as the curve of the `served` policy was, at the size that holds as many objects.
    pub(super) fn bent_like(&self, served: &Self, replay: Replay<'_>) -> Result<Self> {
        let Some(anchor) = served.anchor else { return Ok(self.clone()) };
        let scale = self.baseline.lru.last_depth() as f64 / served.baseline.lru.last_depth().max(1) as f64;
        let size = self.baseline.overhead + (served.room(anchor.size as u64) as f64 * scale) as u64;
        let predicted = self.ratios_by_replay(size.max(1), replay)?;
        let moved =
            |kind: usize| Shift { from: anchor.predicted[kind], to: anchor.recorded[kind] }.apply(predicted[kind]);
        Ok(self.bent(Known { size, ratios: [0, 1].map(moved) }, predicted))
    }

    fn bent(&self, known: Known, predicted: [f64; 2]) -> Self {
        let mut bent = Self { bent_at: known.size, ..self.clone() };
        // A cache that is not full would miss the same if it had only the room that it uses.
        let in_use = self.room_per_ratio().map_or(f64::INFINITY, |room_per_ratio| room_per_ratio * known.ratios[0]);
        let room = (self.room(known.size) as f64).min(in_use);
        for (kind, tail) in self.tails.into_iter().enumerate() {
            let (start, ratio) = (tail.start(), known.ratios[kind]);
            let is_beyond_data = room > start.room && !self.has_stopped_growing();
            let shift = if is_beyond_data {
                // A surprise close to the data says that they are off, and one far from them that their slope is.
                let blame = 1.0 / (1.0 + ((room / start.room).ln() / WIDTH_OF_EQUAL_DOUBT).powi(2));
                let to = start.ratio + blame * (ratio - tail.at(room).ratio);
                Shift { from: start.ratio, to: to.max(ratio).min(1.0) }
            } else {
                Shift { from: if known.size > self.data_end { start.ratio } else { predicted[kind] }, to: ratio }
            };
            let mut tail = tail.adjusted(|ratio| shift.apply(ratio));
            if is_beyond_data {
                tail = tail.through(Point { room, ratio });
            }
            bent.shifts[kind] = shift;
            bent.tails[kind] = match self.room_per_ratio() {
                _ if self.has_stopped_growing() => tail,
                Some(_) if room == in_use => tail.levelled_at(in_use),
                Some(room_per_ratio) if kind == 0 => tail.limited_by_lifetimes(room_per_ratio),
                Some(_) => tail.levelled_at(bent.tails[0].level_from()),
                None => tail,
            };
        }
        bent
    }

    /// Past this size, the curve is only continued.
    pub(in crate::mrc) fn data_end(&self) -> u64 {
        self.data_end
    }

    /// The size that the curve should go on to. `footprint` holds all that the recording touches.
    pub(in crate::mrc) fn last_size(&self, footprint: u64) -> u64 {
        let end = if self.settles_every_size() {
            footprint as f64
        } else {
            CONTINUED_TO * footprint.max(self.data_end) as f64
        };
        let today: u64 = self.recording.today.map_or(0, |today| today.size);
        end.max(CONTINUED_PAST_ANCHOR * self.bent_at.max(today) as f64) as u64
    }

    /// The sizes at which the curve changes its source, which it should have among its points.
    pub(in crate::mrc) fn landmarks(&self) -> impl Iterator<Item = u64> {
        let today: u64 = self.recording.today.map_or(0, |today| today.size);
        [self.data_end, self.reach(), self.bent_at, today / 2, today].into_iter().filter(|&size| size > 0)
    }

    fn settles_every_size(&self) -> bool {
        self.persistence == Persistence::Brief
            && (self.tails[0].left_to_gain() <= ALMOST_NOTHING || self.has_stopped_growing())
    }

    pub(in crate::mrc) fn coverage(&self, footprint: u64) -> Coverage {
        let overhead = self.baseline.overhead as f64;
        let length = RecordingLength {
            requests: self.recording.traffic.requests,
            seconds: self.recording.seconds,
            // A policy's fillings come in step with the requests, even where no new object does.
            growth: self.growth().clamp(if self.reach() < self.data_end { 0.5 } else { 0.25 }, 1.0),
            overhead: overhead + if self.compares_whole { self.seed_depth() as f64 } else { 0.0 },
        };
        let is_levelled = self.tails[0].level_from() + overhead < LEVELLED_WITHIN * footprint.max(self.bent_at) as f64;
        Coverage {
            reach: (!self.settles_every_size()).then_some(self.reach() as f64),
            data_end: self.data_end as f64,
            footprint: footprint as f64,
            outlasts_recording: matches!(self.persistence, Persistence::Long | Persistence::Endless),
            ends_level: self.tails[0].left_to_gain() <= ALMOST_NOTHING || is_levelled,
            ceiling: self.tails.map(|tail| (tail.start().ratio * (1.0 + self.most_doubt())).min(1.0)),
            anchor: self.anchor,
            length: Some(length),
        }
    }
}

//! What a choice of sizes costs, and how fast it is.

use super::{Device, Fleet, MeanPrompt, Terms, WritePolicy};
use crate::base::units::GIB;
use crate::mrc::{Policy, Traffic};
use crate::tiers::{Hierarchy, MAX_TIERS, TierPoint};

/// Keeps rounding error from adding a step, or from dropping a unit of cache.
const NUDGE: f64 = 1e-12;

/// The caches of one workload, as they were simulated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sizing {
    pub(crate) policies: [Policy; MAX_TIERS],
    pub(crate) point: TierPoint,
    /// For each read, under [`WritePolicy::Back`].
    pub(crate) write_backs: f64,
    pub(crate) traffic: [Traffic; MAX_TIERS],
}

impl Sizing {
    pub(crate) fn new(hierarchy: &Hierarchy, point: TierPoint) -> Self {
        let policies = std::array::from_fn(|depth| hierarchy.policies.get(depth).copied().unwrap_or_default());
        Self { policies, point, write_backs: 0.0, traffic: Default::default() }
    }

    pub(crate) fn used_tiers(self) -> impl Iterator<Item = usize> {
        (0..MAX_TIERS).filter(move |&depth| self.point.sizes[depth] > 0)
    }

    /// The tier that it uses, if it uses just one.
    pub(crate) fn only_tier(self) -> Option<usize> {
        self.used_tiers().next().filter(|_| self.used_tiers().count() == 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Offer {
    pub(crate) sizing: Sizing,
    /// Of each device, on one node.
    pub(crate) bytes: [f64; MAX_TIERS],
    /// Those of them that it does not own yet.
    pub(crate) added: [f64; MAX_TIERS],
    /// For all nodes.
    pub(crate) dollars: f64,
    /// The mean over all requests.
    pub(crate) latency_micros: f64,
    pub(crate) is_within_limits: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PriceList {
    pub(crate) devices: Vec<Device>,
    pub(crate) origin: Device,
    pub(super) bytes_each: f64,
    pub(crate) fleet: Fleet,
    pub(crate) writes: WritePolicy,
    pub(crate) terms: Terms,
    /// 0 where writes are free.
    pub(super) writes_per_read: f64,
    /// These two are as in [`Findings`](super::Findings).
    pub(crate) reads_per_second: Option<f64>,
    pub(super) prompt: Option<MeanPrompt>,
}

impl PriceList {
    /// The bytes that a node needs to give each of its workloads one unit of cache.
    fn node_bytes_each(&self) -> f64 {
        self.bytes_each * self.fleet.workloads.get() as f64 * self.terms.growth.keys
    }

    /// What a node must buy to give each workload `size`.
    fn added_for(&self, depth: usize, size: u64) -> f64 {
        let needed: f64 = size as f64 * self.node_bytes_each();
        let owned = self.terms.owned[depth] as f64;
        if needed * (1.0 - NUDGE) <= owned {
            return 0.0;
        }
        let needed: f64 = needed - owned;
        let step: Option<f64> = self.devices.get(depth).and_then(|device| Some(device.step_bytes?.get() as f64));
        step.map_or(needed, |step| (needed / step * (1.0 - NUDGE)).ceil() * step)
    }

    fn bytes_for(&self, depth: usize, size: u64) -> f64 {
        self.terms.owned[depth] as f64 + self.added_for(depth, size)
    }

    /// Each workload's share of a node's `bytes`.
    pub(super) fn size_in(&self, bytes: f64) -> u64 {
        (bytes / self.node_bytes_each() * (1.0 + NUDGE)) as u64
    }

    /// The largest size that costs no more than `size`.
    pub(super) fn filled(&self, depth: usize, size: u64) -> u64 {
        if self.devices[depth].step_bytes.is_none() && self.terms.owned[depth] == 0 {
            size
        } else {
            self.size_in(self.bytes_for(depth, size)).max(size)
        }
    }

    /// A size near `wish` that costs more than `low` and less than `high`, if there is one.
    pub(super) fn between(&self, depth: usize, [low, high]: [u64; 2], wish: u64) -> Option<u64> {
        [wish, low + 1].into_iter().map(|size| self.filled(depth, size)).find(|&size| low < size && size < high)
    }

    /// The largest size that `dollars` buy, up to `limit`.
    pub(super) fn affordable(&self, depth: usize, dollars: f64, limit: u64) -> u64 {
        let mut low: u64 = 0;
        let mut high: u64 = self.filled(depth, limit).saturating_add(1);
        while high - low > 1 {
            let middle: u64 = low.midpoint(high);
            if self.dollars_for(depth, middle) <= dollars { low = middle } else { high = middle }
        }
        low
    }

    pub(super) fn dollars_for(&self, depth: usize, size: u64) -> f64 {
        self.dollars_of(depth, self.added_for(depth, size))
    }

    /// For `bytes` more on every node, up to the horizon.
    pub(crate) fn dollars_of(&self, depth: usize, bytes: f64) -> f64 {
        let device: &Device = &self.devices[depth];
        let payments: f64 = if device.is_monthly { self.terms.horizon_months.into() } else { 1.0 };
        payments * device.dollars_per_gib * bytes / GIB * self.fleet.nodes.get() as f64
    }

    /// The mean prompt and the tokens that are computed each second, if latencies are those of a prompt.
    pub(crate) fn prefill(&self) -> Option<(MeanPrompt, f64)> {
        self.prompt.zip(self.terms.prefill_rate)
    }

    /// A prompt waits for its hits to be fetched, one after another, and then for the rest to be computed.
    fn prompt_micros(&self, point: TierPoint, (prompt, tokens_per_second): (MeanPrompt, f64)) -> f64 {
        let mut micros: f64 =
            1e6 * point.token_miss_ratio().unwrap_or(point.miss_ratio()) * prompt.tokens / tokens_per_second;
        let mut reaching: f64 = 1.0;
        for (device, passed) in self.devices.iter().zip(point.passed) {
            let transfer: f64 = device.bytes_per_second.map_or(0.0, |rate| 1e6 * prompt.block_bytes / rate);
            micros += (reaching - passed) * prompt.blocks * (device.latency_micros + transfer);
            reaching = passed;
        }
        micros
    }

    pub(crate) fn price(&self, sizing: Sizing) -> Offer {
        let point: TierPoint = sizing.point;
        let mut dollars: f64 = 0.0;
        let mut read_micros: f64 = point.miss_ratio() * self.origin.latency_micros;
        let mut reaching: f64 = 1.0;
        for (depth, (device, passed)) in self.devices.iter().zip(point.passed).enumerate() {
            dollars += self.dollars_for(depth, point.sizes[depth]);
            read_micros += device.latency_micros * (reaching - passed);
            reaching = passed;
        }
        let per_request: f64 = (read_micros + self.write_micros_per_read(sizing)) / (1.0 + self.writes_per_read);
        let offer = Offer {
            sizing,
            bytes: std::array::from_fn(|depth| self.bytes_for(depth, point.sizes[depth])),
            added: std::array::from_fn(|depth| self.added_for(depth, point.sizes[depth])),
            dollars,
            latency_micros: self.prefill().map_or(per_request, |prefill| self.prompt_micros(point, prefill)),
            is_within_limits: true,
        };
        Offer { is_within_limits: self.breaches(offer).next().is_none(), ..offer }
    }

    /// A write waits for the slowest device that it must reach, and the request that evicts it waits for the origin.
    fn write_micros_per_read(&self, sizing: Sizing) -> f64 {
        let used = sizing.used_tiers().filter_map(|depth| self.devices.get(depth));
        let in_tiers: f64 = used.map(Device::write_latency).fold(0.0, f64::max);
        let in_origin: f64 = self.origin.write_latency();
        match self.writes {
            WritePolicy::Free => 0.0,
            WritePolicy::Through => self.writes_per_read * in_tiers.max(in_origin),
            WritePolicy::Around => self.writes_per_read * in_origin,
            WritePolicy::Back => self.writes_per_read * in_tiers + self.origin_writes_per_read(sizing) * in_origin,
        }
    }

    fn origin_writes_per_read(&self, sizing: Sizing) -> f64 {
        let is_absorbed: bool = self.writes == WritePolicy::Back && sizing.used_tiers().next().is_some();
        if is_absorbed { sizing.write_backs } else { self.writes_per_read }
    }

    /// The reads and the writes that reach the origin, as shares of all requests.
    pub(crate) fn origin_shares(&self, sizing: Sizing) -> [f64; 2] {
        [sizing.point.miss_ratio(), self.origin_writes_per_read(sizing)].map(|each| each / (1.0 + self.writes_per_read))
    }
}

/// The offers within the limits that nothing beats in both cost and latency, the cheapest first.
pub(super) fn front_of(mut offers: Vec<Offer>) -> Vec<Offer> {
    offers.retain(|offer| offer.is_within_limits);
    best_front_of(offers)
}

/// The same, but of those that break a limit if all do.
pub(super) fn best_front_of(mut offers: Vec<Offer>) -> Vec<Offer> {
    if offers.iter().any(|offer| offer.is_within_limits) {
        offers.retain(|offer| offer.is_within_limits);
    }
    offers.sort_by(|a, b| a.dollars.total_cmp(&b.dollars).then(a.latency_micros.total_cmp(&b.latency_micros)));
    offers.dedup_by(|later, earlier| later.latency_micros >= earlier.latency_micros);
    offers
}

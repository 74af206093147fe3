//! What a choice of sizes costs, and how fast it is.

use super::{Device, Fleet, WritePolicy};
use crate::base::units::GIB;
use crate::mrc::Policy;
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
}

impl Sizing {
    pub(crate) fn new(hierarchy: &Hierarchy, point: TierPoint) -> Self {
        let policies = std::array::from_fn(|depth| hierarchy.policies.get(depth).copied().unwrap_or_default());
        Self { policies, point, write_backs: 0.0 }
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
    /// For all nodes.
    pub(crate) dollars: f64,
    /// The mean over all requests.
    pub(crate) latency_micros: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PriceList {
    pub(crate) devices: Vec<Device>,
    pub(crate) origin: Device,
    pub(super) bytes_each: f64,
    pub(crate) fleet: Fleet,
    pub(crate) writes: WritePolicy,
    /// 0 where writes are free.
    pub(super) writes_per_read: f64,
}

impl PriceList {
    /// The bytes that a node needs to give each of its workloads one unit of cache.
    fn node_bytes_each(&self) -> f64 {
        self.bytes_each * self.fleet.workloads.get() as f64
    }

    /// What a node must buy to give each workload `size`.
    fn bytes_for(&self, depth: usize, size: u64) -> f64 {
        let needed: f64 = size as f64 * self.node_bytes_each();
        let step: Option<f64> = self.devices.get(depth).and_then(|device| Some(device.step_bytes?.get() as f64));
        step.map_or(needed, |step| (needed / step * (1.0 - NUDGE)).ceil() * step)
    }

    /// Each workload's share of a node's `bytes`.
    pub(super) fn size_in(&self, bytes: f64) -> u64 {
        (bytes / self.node_bytes_each() * (1.0 + NUDGE)) as u64
    }

    /// The largest size that costs no more than `size`.
    pub(super) fn filled(&self, depth: usize, size: u64) -> u64 {
        if self.devices[depth].step_bytes.is_none() {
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
        self.devices[depth].dollars_per_gib * self.bytes_for(depth, size) / GIB * self.fleet.nodes.get() as f64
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
        Offer {
            sizing,
            bytes: std::array::from_fn(|depth| self.bytes_for(depth, point.sizes[depth])),
            dollars,
            latency_micros: (read_micros + self.write_micros_per_read(sizing)) / (1.0 + self.writes_per_read),
        }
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

/// The offers that nothing beats in both cost and latency, the cheapest first.
pub(super) fn front_of(mut offers: Vec<Offer>) -> Vec<Offer> {
    offers.sort_by(|a, b| a.dollars.total_cmp(&b.dollars).then(a.latency_micros.total_cmp(&b.latency_micros)));
    offers.dedup_by(|later, earlier| later.latency_micros >= earlier.latency_micros);
    offers
}

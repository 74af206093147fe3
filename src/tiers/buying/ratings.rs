//! What a workload asks of each device, beside what that is rated for.

use super::{Limits, Offer, PriceList, Sizing};
use crate::base::units::{format_bytes, format_count, format_significant, three_figures};
use crate::tiers::MAX_TIERS;

const SECONDS_PER_DAY: f64 = 86_400.0;

/// The traffic of one workload.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Load {
    pub(crate) requests_per_second: f64,
    /// What each tier stores, both after a miss and for a write.
    pub(crate) bytes_per_day: [f64; MAX_TIERS],
    /// What each tier stores and serves.
    pub(crate) moved_per_second: [f64; MAX_TIERS],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rating {
    /// In drive writes a day.
    Endurance,
    /// In bytes a second.
    Bandwidth,
}

impl Rating {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Endurance { "endurance" } else { "bandwidth" }
    }
}

/// How much of one rating is used on a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Strain {
    pub(crate) depth: usize,
    pub(crate) rating: Rating,
    pub(crate) used: f64,
    pub(crate) rated: f64,
}

/// In the decimal units of a data sheet.
pub(crate) fn format_bandwidth(bytes_per_second: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    let (size, name) =
        units.into_iter().find(|(size, _)| three_figures(bytes_per_second) >= *size).unwrap_or((1.0, "B"));
    format!("{} {name}/s", format_significant(bytes_per_second / size, 3))
}

impl Strain {
    pub(crate) fn is_excessive(self) -> bool {
        self.used > self.rated
    }

    /// For a sentence about an offer that cannot be had.
    pub(crate) fn as_obstacle(self, prices: &PriceList) -> String {
        let name: &str = &prices.devices[self.depth].name;
        match self.rating {
            Rating::Endurance => {
                let [used, rated] = [three_figures(self.used), self.rated].map(format_count);
                format!("{name} would take {used} drive writes a day, and is rated for {rated}")
            }
            Rating::Bandwidth => {
                let [used, rated] = [self.used, self.rated].map(format_bandwidth);
                format!("{name} would move {used}, and can move {rated}")
            }
        }
    }

    /// `bytes` is how much of the device a node has.
    pub(super) fn in_short(self, prices: &PriceList, bytes: f64) -> String {
        let name: &str = &prices.devices[self.depth].name;
        match self.rating {
            Rating::Endurance => {
                let [used, rated] = [three_figures(self.used), self.rated].map(format_count);
                format!("{name}: {} a day, {used} drive writes (rated {rated})", format_bytes(self.used * bytes))
            }
            Rating::Bandwidth => format!("{name}: {} of {}", format_bandwidth(self.used), format_bandwidth(self.rated)),
        }
    }
}

impl PriceList {
    pub(super) fn has_limits(&self) -> bool {
        self.reads_per_second.is_some() && self.terms.limits != Limits::default()
    }

    /// `None` if the trace has no times, or its traffic was not counted.
    pub(super) fn load(&self, sizing: Sizing) -> Option<Load> {
        let reads: f64 = self.reads_per_second? * self.terms.growth.keys * self.terms.growth.requests;
        Some(Load {
            requests_per_second: reads * (1.0 + self.writes_per_read),
            bytes_per_day: sizing.traffic.map(|traffic| traffic.stored * self.bytes_each * reads * SECONDS_PER_DAY),
            moved_per_second: sizing.traffic.map(|traffic| traffic.moved * self.bytes_each * reads),
        })
    }

    /// For each rating of each device that a node has `bytes` of.
    pub(super) fn strains(&self, load: Load, bytes: [f64; MAX_TIERS]) -> impl Iterator<Item = Strain> {
        let workloads = self.fleet.workloads.get() as f64;
        let used = self.devices.iter().enumerate().filter(move |&(depth, _)| bytes[depth] > 0.0);
        used.flat_map(move |(depth, device)| {
            let of =
                |rating: Rating, used: f64, rated: Option<f64>| Some(Strain { depth, rating, used, rated: rated? });
            let drive_writes: f64 = load.bytes_per_day[depth] * workloads / bytes[depth];
            let wear = of(Rating::Endurance, drive_writes, device.drive_writes_per_day);
            wear.into_iter().chain(of(
                Rating::Bandwidth,
                load.moved_per_second[depth] * workloads,
                device.bytes_per_second,
            ))
        })
    }

    /// The limits that `offer` breaks.
    pub(crate) fn breaches(&self, offer: Offer) -> impl Iterator<Item = Strain> {
        let limits = self.terms.limits;
        let is_limit =
            move |rating: Rating| if rating == Rating::Endurance { limits.endurance } else { limits.bandwidth };
        let strains = self.load(offer.sizing).into_iter().flat_map(move |load| self.strains(load, offer.bytes));
        strains.filter(move |strain| strain.is_excessive() && is_limit(strain.rating))
    }
}

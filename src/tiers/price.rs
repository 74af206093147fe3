//! What each configuration costs and how fast it is, and the answers that follow.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::TierPoint;
use crate::base::units::{GIB, format_bytes, format_percent, format_significant};

/// Latencies and miss ratios within this factor are as good as equal.
const NEARLY: f64 = 1.05;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Device {
    pub(crate) name: String,
    pub(crate) dollars_per_gib: f64,
    pub(crate) latency_micros: f64,
}

impl Device {
    /// From the fastest to the slowest.
    pub(crate) fn presets() -> &'static [Self] {
        static PRESETS: LazyLock<Vec<Device>> =
            LazyLock::new(|| ron::from_str(include_str!("../../assets/devices.ron")).expect("a test reads this file"));
        &PRESETS
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PricedConfig {
    pub(crate) point: TierPoint,
    pub(crate) dollars: f64,
    /// Each request takes the latency of the tier that serves it, or of the origin.
    pub(crate) latency_micros: f64,
}

impl PricedConfig {
    pub(crate) fn tiers_used(self) -> usize {
        self.point.sizes.iter().filter(|&&size| size > 0).count()
    }
}

pub(crate) struct CostModel {
    tiers: Vec<Device>,
    origin: Device,
    bytes_each: f64,
    pub(crate) configs: Vec<PricedConfig>,
    /// The offers that nothing beats in both cost and latency, the cheapest first.
    pub(crate) front: Vec<PricedConfig>,
}

impl CostModel {
    /// Having no cache is always on offer.
    pub(crate) fn new(
        points: impl IntoIterator<Item = TierPoint>,
        tiers: &[Device],
        origin: &Device,
        bytes_each: f64,
    ) -> Self {
        let mut cost_model =
            Self { tiers: tiers.to_vec(), origin: origin.clone(), bytes_each, configs: Vec::new(), front: Vec::new() };
        cost_model.configs =
            points.into_iter().chain([TierPoint::NO_CACHE]).map(|point| cost_model.price(point)).collect();
        cost_model
            .configs
            .sort_by(|a, b| a.dollars.total_cmp(&b.dollars).then(a.latency_micros.total_cmp(&b.latency_micros)));
        cost_model.front.clone_from(&cost_model.configs);
        cost_model.front.dedup_by(|later, earlier| later.latency_micros >= earlier.latency_micros);
        cost_model
    }

    pub(crate) fn price(&self, point: TierPoint) -> PricedConfig {
        let mut dollars: f64 = 0.0;
        let mut latency_micros: f64 = point.miss_ratio() * self.origin.latency_micros;
        let mut reaching: f64 = 1.0;
        for ((device, size), passed) in self.tiers.iter().zip(point.sizes).zip(point.passed) {
            dollars += device.dollars_per_gib * size as f64 * self.bytes_each / GIB;
            latency_micros += device.latency_micros * (std::mem::replace(&mut reaching, passed) - passed);
        }
        PricedConfig { point, dollars, latency_micros }
    }

    fn fastest(&self) -> PricedConfig {
        self.front[self.front.len() - 1]
    }

    /// A first budget and target to show: what buys nine tenths of the possible gain, and half of that gain.
    pub(crate) fn suggestions(&self) -> (f64, f64) {
        let part_way = |share: f64| {
            self.front[0].latency_micros + share * (self.fastest().latency_micros - self.front[0].latency_micros)
        };
        let rounded_up = |value: f64| {
            let step: f64 = 10f64.powf(value.max(1e-9).log10().floor() - 1.0);
            (value / step).ceil() * step
        };
        (rounded_up(self.for_target(part_way(0.9)).0.map_or(0.0, |config| config.dollars)), rounded_up(part_way(0.5)))
    }

    /// Each series of the cost plot, with its name.
    pub(crate) fn series_names(&self) -> Vec<(usize, String)> {
        self.tiers
            .iter()
            .map(|device| format!("{} alone", device.name))
            .enumerate()
            .chain([(super::MAX_TIERS, "Several tiers".to_owned())])
            .collect()
    }

    pub(crate) fn shopping_list(&self, config: PricedConfig) -> String {
        let bought = self.tiers.iter().zip(config.point.sizes).filter(|(_, size)| *size > 0);
        let items: Vec<String> = bought
            .map(|(device, size)| format!("{} of {}", format_bytes(size as f64 * self.bytes_each), device.name))
            .collect();
        match &items[..] {
            [] => "no cache".to_owned(),
            [only] => only.clone(),
            [first @ .., last] => format!("{} and {last}", first.join(", ")),
        }
    }

    fn outcome(&self, config: PricedConfig) -> String {
        format!(
            "{}, which costs {} and gives a mean latency of {}",
            self.shopping_list(config),
            format_money(config.dollars),
            format_latency(config.latency_micros)
        )
    }

    pub(crate) fn for_budget(&self, dollars: f64) -> (PricedConfig, String) {
        let best: PricedConfig =
            self.front[self.front.partition_point(|config| config.dollars <= dollars).saturating_sub(1)];
        (best, format!("The best for {} is {}.", format_money(dollars), self.outcome(best)))
    }

    /// What a buyer should know beside the two answers.
    pub(crate) fn remarks(&self, (dollars, latency_micros): (f64, f64)) -> Vec<String> {
        let best: PricedConfig = self.for_budget(dollars).0;
        let fastest: PricedConfig = self.fastest();
        let thrifty: Option<PricedConfig> = self.for_target(NEARLY * best.latency_micros).0;
        let thrift = thrifty.filter(|config| config.dollars < best.dollars / 2.0);
        let reaches_floor: bool =
            latency_micros < fastest.latency_micros || best.point.miss_ratio() <= NEARLY * fastest.point.miss_ratio();
        let floor: Option<String> = reaches_floor.then(|| {
            format!(
                "{} of this trace's requests miss at any size. A longer trace may miss less, and favour a larger cache.",
                format_percent(fastest.point.miss_ratio())
            )
        });
        thrift
            .map(|config| format!("Nearly as fast for far less: {}.", self.outcome(config)))
            .into_iter()
            .chain(floor)
            .collect()
    }

    /// The front without the offers that barely improve on a cheaper one, unless they are `wanted`.
    pub(crate) fn shortlist(&self, wanted: &[TierPoint]) -> Vec<TierPoint> {
        let mut configs: Vec<PricedConfig> = self.front.clone();
        configs.dedup_by(|later, earlier| {
            NEARLY * later.latency_micros > earlier.latency_micros && !wanted.contains(&later.point)
        });
        configs.iter().map(|config| config.point).collect()
    }

    pub(crate) fn for_target(&self, latency_micros: f64) -> (Option<PricedConfig>, String) {
        let target: String = format_latency(latency_micros);
        match self.front.iter().find(|config| config.latency_micros <= latency_micros) {
            Some(&cheapest) => {
                (Some(cheapest), format!("The cheapest way to stay within {target} is {}.", self.outcome(cheapest)))
            }
            None => (None, format!("Nothing reaches {target}: the fastest is {}.", self.outcome(self.fastest()))),
        }
    }
}

pub(crate) fn format_money(dollars: f64) -> String {
    if dollars >= 0.1 || dollars == 0.0 {
        format!("${dollars:.2}")
    } else {
        format!("${}", format_significant(dollars, 2))
    }
}

pub(crate) fn format_latency(micros: f64) -> String {
    let (size, name) = [(1e6, "s"), (1e3, "ms")].into_iter().find(|(size, _)| micros >= *size).unwrap_or((1.0, "µs"));
    format!("{} {name}", format_significant(micros / size, 3))
}

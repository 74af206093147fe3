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

    /// The tier that it uses, if it uses just one.
    pub(crate) fn only_tier(self) -> Option<usize> {
        self.point.sizes.iter().position(|&size| size > 0).filter(|_| self.tiers_used() == 1)
    }
}

/// What to buy, and the same in words.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Answer {
    /// `None` if nothing meets the target.
    pub(crate) config: Option<PricedConfig>,
    pub(crate) sentence: String,
}

pub(crate) struct CostModel {
    pub(crate) tiers: Vec<Device>,
    origin: Device,
    bytes_each: f64,
    /// The cheapest first.
    pub(crate) configs: Vec<PricedConfig>,
    /// See [`front_of`].
    pub(crate) front: Vec<PricedConfig>,
}

impl CostModel {
    /// Having no cache is always among the configurations.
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
        sort_by_cost(&mut cost_model.configs);
        cost_model.configs.dedup();
        cost_model.front = front_of(cost_model.configs.clone());
        cost_model
    }

    pub(crate) fn price(&self, point: TierPoint) -> PricedConfig {
        let mut dollars = 0.0;
        let mut latency_micros = point.miss_ratio() * self.origin.latency_micros;
        let mut reaching = 1.0;
        for ((device, size), passed) in self.tiers.iter().zip(point.sizes).zip(point.passed) {
            dollars += device.dollars_per_gib * size as f64 * self.bytes_each / GIB;
            latency_micros += device.latency_micros * (reaching - passed);
            reaching = passed;
        }
        PricedConfig { point, dollars, latency_micros }
    }

    pub(crate) fn dearest(&self) -> PricedConfig {
        self.configs[self.configs.len() - 1]
    }

    pub(crate) fn fastest(&self) -> PricedConfig {
        self.front[self.front.len() - 1]
    }

    fn best_within(&self, dollars: f64) -> PricedConfig {
        self.front[self.front.partition_point(|config| config.dollars <= dollars).saturating_sub(1)]
    }

    fn cheapest_within(&self, latency_micros: f64) -> Option<PricedConfig> {
        self.front.iter().copied().find(|config| config.latency_micros <= latency_micros)
    }

    /// The latency once `share` of the possible gain is made.
    fn latency_after(&self, share: f64) -> f64 {
        let slowest = self.front[0].latency_micros;
        slowest + share * (self.fastest().latency_micros - slowest)
    }

    /// What buys nine tenths of the possible gain.
    pub(super) fn suggested_budget(&self) -> f64 {
        round_up(self.cheapest_within(self.latency_after(0.9)).map_or(0.0, |config| config.dollars))
    }

    /// Half of the possible gain.
    pub(super) fn suggested_target(&self) -> f64 {
        round_up(self.latency_after(0.5))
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

    pub(crate) fn for_budget(&self, dollars: f64) -> Answer {
        let best = self.best_within(dollars);
        Answer {
            config: Some(best),
            sentence: format!("The best for {} is {}.", format_money(dollars), self.outcome(best)),
        }
    }

    pub(crate) fn for_target(&self, latency_micros: f64) -> Answer {
        let target = format_latency(latency_micros);
        let config = self.cheapest_within(latency_micros);
        let sentence = match config {
            Some(cheapest) => format!("The cheapest way to stay within {target} is {}.", self.outcome(cheapest)),
            None => format!("Nothing reaches {target}: the fastest is {}.", self.outcome(self.fastest())),
        };
        Answer { config, sentence }
    }

    /// Says so if half the money would do nearly as well, or if the trace's cold misses limit the answers.
    pub(super) fn remarks(&self, budget_dollars: f64, target_micros: f64) -> Vec<String> {
        let best = self.best_within(budget_dollars);
        let fastest = self.fastest();
        let mut remarks = Vec::new();
        if let Some(cheaper) = self.cheapest_within(NEARLY * best.latency_micros)
            && cheaper.dollars < best.dollars / 2.0
        {
            remarks.push(format!("Nearly as fast for far less: {}.", self.outcome(cheaper)));
        }
        if target_micros < fastest.latency_micros || best.point.miss_ratio() <= NEARLY * fastest.point.miss_ratio() {
            remarks.push(format!(
                "{} of this trace's requests miss at any size. A longer trace may miss less, and favour a larger cache.",
                format_percent(fastest.point.miss_ratio())
            ));
        }
        remarks
    }

    /// The front without the configurations that barely improve on a cheaper one, unless they are `wanted`.
    pub(crate) fn shortlist(&self, wanted: &[TierPoint]) -> Vec<TierPoint> {
        let mut configs = self.front.clone();
        configs.dedup_by(|later, earlier| {
            NEARLY * later.latency_micros > earlier.latency_micros && !wanted.contains(&later.point)
        });
        configs.iter().map(|config| config.point).collect()
    }
}

fn sort_by_cost(configs: &mut [PricedConfig]) {
    configs.sort_by(|a, b| a.dollars.total_cmp(&b.dollars).then(a.latency_micros.total_cmp(&b.latency_micros)));
}

/// The configurations that nothing beats in both cost and latency, the cheapest first.
pub(super) fn front_of(mut configs: Vec<PricedConfig>) -> Vec<PricedConfig> {
    sort_by_cost(&mut configs);
    configs.dedup_by(|later, earlier| later.latency_micros >= earlier.latency_micros);
    configs
}

/// To two significant digits.
fn round_up(value: f64) -> f64 {
    let step = 10f64.powf(value.max(1e-9).log10().floor() - 1.0);
    (value / step).ceil() * step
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

//! Our own synthetic classes, made from the few parameters in `assets/traffic-classes.ron`.

use std::sync::{Arc, LazyLock};

use serde::Deserialize;

use super::bins::{Bins, Reuse, ShareSums};
use super::model::{ClassTotals, Descriptor, Model, Row, SizeDistribution};
use super::{Matched, Mix, Volume, VolumeUnit};

/// A log-normal distribution is cut off this many deviations from its median.
const REACH: f64 = 3.0;

#[derive(Deserialize)]
pub(super) struct BuiltinClass {
    pub(super) name: String,
    pub(super) description: String,
    traffic: Recipe,
}

#[derive(Deserialize)]
enum Recipe {
    Shaped {
        requests_per_second: f64,
        median_kb: f64,
        size_spread: f64,
        cold_requests: f64,
        cold_bytes: f64,
        reuse: Vec<Hump>,
    },
    /// Other classes, with their requests per second.
    Mixed(Vec<(String, f64)>),
}

#[derive(Deserialize)]
struct Hump {
    share: f64,
    median_gb: f64,
    spread: f64,
}

pub(super) fn classes() -> &'static [BuiltinClass] {
    static CLASSES: LazyLock<Vec<BuiltinClass>> = LazyLock::new(|| {
        ron::from_str(include_str!("../../assets/traffic-classes.ron")).expect("a test reads this file")
    });
    &CLASSES
}

/// Geometric bins with weights that add up to 1. `spread` is one deviation, as a factor.
fn log_normal(median: f64, spread: f64) -> Vec<(u32, f64)> {
    let weight = |bin: u32| (-0.5 * ((Bins::Geometric.edges(bin)[1] / median).ln() / spread.ln()).powi(2)).exp();
    let bins = Bins::Geometric.of(median / spread.powf(REACH))..=Bins::Geometric.of(median * spread.powf(REACH));
    let total: f64 = bins.clone().map(weight).sum();
    bins.map(|bin| (bin, weight(bin) / total)).collect()
}

impl BuiltinClass {
    pub(super) fn model(&self) -> Model {
        match &self.traffic {
            Recipe::Shaped { requests_per_second, median_kb, size_spread, cold_requests, cold_bytes, reuse } => {
                let sizes = log_normal(median_kb * 1e3, *size_spread)
                    .into_iter()
                    .map(|(bin, share)| (Bins::Geometric.edges(bin)[1].round(), share));
                let reuse = [cold_requests, cold_bytes].map(|cold| {
                    let mut tally = ShareSums::default();
                    for hump in reuse {
                        log_normal(hump.median_gb * 1e9, hump.spread)
                            .into_iter()
                            .for_each(|(bin, share)| tally.add(bin, share * hump.share * (1.0 - cold)));
                    }
                    Reuse { bins: Bins::Geometric, shares: tally.shares() }
                });
                steady(*requests_per_second, SizeDistribution::normalised(sizes.collect()), reuse)
            }
            Recipe::Mixed(parts) => {
                let members = || {
                    classes()
                        .iter()
                        .filter_map(|class| Some((class, parts.iter().find(|(name, _)| *name == class.name)?.1)))
                };
                let members: Vec<_> = members()
                    .map(|(class, amount)| {
                        (class.name.clone(), Arc::new(class.model()), Volume { amount, unit: VolumeUnit::Requests })
                    })
                    .collect();
                let [by_requests, by_bytes] = [Matched::Requests, Matched::Bytes]
                    .map(|matched| Mix::of(members.clone(), matched).expect("a test builds every class"));
                steady(by_requests.rate, by_requests.sizes, [by_requests.reuse, by_bytes.reuse])
            }
        }
    }
}

/// A stream at a steady rate, in which a reuse's gap follows from its distance.
fn steady(requests_per_second: f64, sizes: SizeDistribution, reuse: [Reuse; 2]) -> Model {
    let requests = requests_per_second;
    let bytes = requests_per_second * sizes.mean();
    let totals = ClassTotals {
        requests,
        bytes,
        seconds: 1.0,
        cold_requests: requests * reuse[0].cold_share(),
        cold_bytes: bytes * reuse[1].cold_share(),
    };
    let [by_requests, by_bytes] = reuse.map(|reuse| {
        let row = |(&(bin, share), [from, _, to]): (&(u32, f64), [f64; 3])| Row {
            seconds: [from, to].map(|between| between / requests_per_second),
            // With one bin for each gap, the sum of two classes would ripple.
            shares: vec![(bin.saturating_sub(1), share / 4.0), (bin, share / 2.0), (bin + 1, share / 4.0)],
        };
        Descriptor {
            totals,
            bins: Bins::Geometric,
            rows: reuse.shares.iter().zip(reuse.requests_between(sizes.mean())).map(row).collect(),
        }
    });
    Model { by_requests, by_bytes, sizes, warnings: Vec::new() }
}

//! Seeded synthetic curves whose knees are known, for examples, tests and benchmarks.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use crate::curve::{Curve, SizeUnit};

/// How much of a cliff's drop is left at each share of its width.
const PROFILES: [fn(f64) -> f64; 5] = [
    |t| 1.0 - t,
    |t| 1.0 - t * t * (3.0 - 2.0 * t),
    |t| 1.0 - t * t,
    |t| (1.0 - t).powi(2),
    |t| 0.5 - 0.5 * (5.0 * (t - 0.5)).tanh() / 2.5f64.tanh(),
];

/// A curve with the sizes at which its cliffs end.
#[derive(Clone, Debug)]
pub struct Planted {
    /// Its sizes are 1, 2, 3…
    pub curve: Curve,
    /// In rising order.
    pub knees: Vec<f64>,
}

struct PlantedCliff {
    foot: f64,
    width: f64,
    drop: f64,
    profile: fn(f64) -> f64,
}

impl Planted {
    /// One to six cliffs of several widths and shapes. Some curves slope, and some have a hump or noise.
    pub fn new(seed: u64, points: usize) -> Self {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let count: usize = random.random_range(1..=6);
        let slot = 0.92 / count as f64;
        let slope: f64 = if random.random_bool(0.6) { random.random_range(0.02..0.3) } else { 0.0 };
        let shares: Vec<f64> = (0..count).map(|_| random.random_range(1.0..4.0)).collect();
        let total: f64 = random.random_range(0.45..0.85) - slope / 2.0;
        let cliffs: Vec<PlantedCliff> = (shares.iter().zip(0..))
            .map(|(share, index)| PlantedCliff {
                foot: 0.02 + slot * (f64::from(index) + random.random_range(0.6..1.0)),
                width: 0.001 * 60f64.powf(random.random()),
                drop: total * share / shares.iter().sum::<f64>(),
                profile: PROFILES[random.random_range(0..PROFILES.len())],
            })
            .collect();
        let after: usize = random.random_range(0..count);
        let plateau: (f64, f64) =
            (cliffs[after].foot + 0.02, cliffs.get(after + 1).map_or(1.0, |next| next.foot - next.width - 0.01));
        let hump: f64 = if random.random_bool(0.35) && plateau.1 - plateau.0 > 0.04 {
            random.random_range(0.01..0.08)
        } else {
            0.0
        };
        let noise: f64 = if random.random_bool(0.5) { 0.0003 * 15f64.powf(random.random()) } else { 0.0 };
        let ratios: Vec<f64> = (1..=points)
            .map(|size| {
                let x = size as f64 / points as f64;
                let fallen: f64 = cliffs
                    .iter()
                    .map(|cliff| {
                        cliff.drop * (1.0 - (cliff.profile)((1.0 + (x - cliff.foot) / cliff.width).clamp(0.0, 1.0)))
                    })
                    .sum();
                let raised = if (plateau.0..plateau.1).contains(&x) {
                    hump * (PI * (x - plateau.0) / (plateau.1 - plateau.0)).sin().powi(2)
                } else {
                    0.0
                };
                (0.98 - 0.8 * slope * x - fallen + raised + noise * random.sample::<f64, _>(StandardNormal))
                    .clamp(0.0, 1.0)
            })
            .collect();
        let curve = Curve::from_sorted((1..=points).map(|size| size as f64).collect(), ratios, SizeUnit::Objects);
        Self { curve, knees: cliffs.iter().map(|cliff| (cliff.foot * points as f64).ceil()).collect() }
    }
}

//! Seeded curves of ramps and smooth elbows whose place is known, and how well Bend finds them.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use super::{KneeOptions, find};
use crate::curve::{Curve, SizeUnit};
use crate::label::{Matching, SizeRange, Tolerance};

/// A curve of ramps and smooth elbows, with the range of sizes that counts as each one's knee.
struct PlantedBends {
    /// Its sizes are 1, 2, 3…
    curve: Curve,
    /// In rising order.
    knees: Vec<[f64; 2]>,
}

/// How much has been lost at a share of the width, and where the knee lies.
struct PlantedBend {
    fallen: Box<dyn Fn(f64) -> f64>,
    knee: [f64; 2],
}

impl PlantedBends {
    /// A ramp, a smooth elbow, two ramps, or an elbow and then a ramp. Some slope, and some have noise.
    fn new(seed: u64, points: usize) -> Self {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let random: &mut Pcg64Mcg = &mut random;
        let bends: Vec<PlantedBend> = match seed % 4 {
            0 => vec![PlantedBend::ramp(0.0..0.8, 0.8, random)],
            1 => vec![PlantedBend::elbow(0.1, 0.8, random)],
            2 => vec![PlantedBend::ramp(0.0..0.35, 0.45, random), PlantedBend::ramp(0.5..0.88, 0.35, random)],
            _ => vec![PlantedBend::elbow(0.04, 0.55, random), PlantedBend::ramp(0.55..0.88, 0.25, random)],
        };
        let slope: f64 = if random.random_bool(0.5) { random.random_range(0.0..0.08) } else { 0.0 };
        let noise: f64 = if random.random_bool(0.3) { random.random_range(0.0003..0.002) } else { 0.0 };
        let sizes: Vec<f64> = (1..=points).map(|size| size as f64).collect();
        let ratio = |size: &f64| {
            let x: f64 = size / points as f64;
            let fallen: f64 = bends.iter().map(|bend| (bend.fallen)(x)).sum();
            (0.98 - slope * x - fallen + noise * random.sample::<f64, _>(StandardNormal)).clamp(0.0, 1.0)
        };
        let ratios: Vec<f64> = sizes.iter().map(ratio).collect();
        let knees = bends.iter().map(|bend| bend.knee.map(|end| (end * points as f64).ceil()));
        Self { knees: knees.collect(), curve: Curve::from_sorted(sizes, ratios, SizeUnit::Objects) }
    }
}

impl PlantedBend {
    /// A straight fall within `room`, which a parabola rounds into its floor. The knee is the parabola's lower half.
    fn ramp(room: Range<f64>, drop: f64, random: &mut Pcg64Mcg) -> Self {
        let width: f64 = (room.end - room.start) * random.random_range(0.3..1.0);
        let top: f64 = room.start + if random.random_bool(0.5) { 0.0 } else { room.end - room.start - width };
        let rounded: f64 = random.random_range(0.1..0.45);
        let fallen = move |x: f64| {
            let share: f64 = ((x - top) / width).clamp(0.0, 1.0);
            let eased: f64 = (share - (1.0 - rounded)).max(0.0);
            drop * (share - eased * eased / (2.0 * rounded)) / (1.0 - rounded / 2.0)
        };
        Self { fallen: Box::new(fallen), knee: [top + width * (1.0 - rounded / 2.0), top + width] }
    }

    /// An exponential or a hyperbolic fall from the start. The knee is where 70% to 90% of it is over.
    fn elbow(max_scale: f64, drop: f64, random: &mut Pcg64Mcg) -> Self {
        let scale: f64 = max_scale * random.random_range(0.2..1.0);
        if random.random_bool(0.5) {
            let knee: [f64; 2] = [0.3, 0.1].map(|left: f64| -scale * left.ln());
            Self { fallen: Box::new(move |x| drop * (1.0 - (-x / scale).exp())), knee }
        } else {
            let half: f64 = scale / 3.0;
            let knee: [f64; 2] = [0.3, 0.1].map(|left: f64| half * (1.0 / left - 1.0));
            Self { fallen: Box::new(move |x| drop * x / (x + half)), knee }
        }
    }
}

#[test]
fn the_default_finds_planted_ramps_and_elbows() {
    let mcc = |seed: u64| {
        let PlantedBends { curve, knees } =
            PlantedBends::new(seed, [100, 300, 1000, 10_000, 100_000][seed as usize % 5]);
        let labels: Vec<SizeRange> = knees.iter().map(|&[from, to]| SizeRange { from, to }).collect();
        let found: Vec<f64> = find(&curve, &KneeOptions::default()).knees.iter().map(|knee| knee.size).collect();
        Matching::best(&curve, &found, &labels, Tolerance::default()).confusion().mcc()
    };
    let means =
        [0, 1, 2, 3].map(|kind| (0..100).into_par_iter().map(|index| mcc(4 * index + kind)).sum::<f64>() / 100.0);
    println!("mean MCC of a ramp, an elbow, two ramps, and an elbow with a ramp: {means:.3?}");
    assert!(means.iter().zip([0.99, 0.87, 0.99, 0.77]).all(|(&mean, least)| mean >= least), "{means:?}");
}

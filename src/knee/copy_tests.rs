//! Whether Bend finds the same knees on a coarser copy of a real curve.

use super::{KneeOptions, find};
use crate::curve::Curve;
use crate::label::{Matching, Tolerance};

fn resampled(curve: &Curve) -> Curve {
    let last = curve.sizes()[curve.len() - 1];
    let sizes = (0..200).map(|step| last.min(curve.sizes()[0] + curve.width() * f64::from(step) / 199.0));
    Curve::new(sizes.map(|size| (size, curve.miss_ratio_at(size).unwrap())), curve.unit()).unwrap()
}

fn rounded(curve: &Curve) -> Curve {
    let ratios = curve.miss_ratios().iter().map(|ratio| (ratio * 100.0).round() / 100.0);
    Curve::new(curve.sizes().iter().copied().zip(ratios), curve.unit()).unwrap()
}

/// Twice the knees that agree within 2% of the width, and the knees of both curves.
fn agreement(original: &Curve, copy: &Curve) -> [usize; 2] {
    let [truth, found] = [original, copy]
        .map(|curve| find(curve, &KneeOptions::default()).knees.iter().map(|knee| knee.size).collect::<Vec<f64>>());
    let matching = Matching::best(original, &found, &truth, Tolerance { share: 0.02, ..Tolerance::default() });
    [2 * matching.knee_of_label.iter().flatten().count(), truth.len() + found.len()]
}

mod reference_tests {
    use super::*;
    use crate::base::progress::Progress;
    use crate::mrc::{self, MrcOptions, Policy, Sampling};
    use crate::testing::reference_path;
    use crate::trace::{Format, TraceOptions};

    const TRACES: [&str; 8] = [
        "cloudPhysicsIO.oracleGeneral.bin",
        "cloudPhysicsIO.vscsi",
        "OLTP.lis.zst",
        "P3.lis.zst",
        "web12.trace.xz",
        "twitter_cluster52.csv.zst",
        "mooncake_synthetic.jsonl.zst",
        "tpcc-small.trace",
    ];

    #[test]
    #[ignore = "needs the reference data"]
    fn knees_survive_a_coarser_copy() {
        let progress = Progress::default();
        let mut pairs: [Vec<[usize; 2]>; 3] = Default::default();
        let mut add = |original: &Curve, sampled: Option<Curve>| {
            for (kind, copy) in [Some(resampled(original)), Some(rounded(original)), sampled].iter().enumerate() {
                pairs[kind].extend(copy.as_ref().map(|copy| agreement(original, copy)));
            }
        };
        for name in ["usr0", "web0_reduced", "web2"] {
            let file =
                crate::curve::read(&reference_path(&format!("data/curves/{name}.csv")), &Default::default(), &progress);
            add(&file.unwrap().curves[0].curve, None);
        }
        for (name, policy) in TRACES.into_iter().flat_map(|name| [(name, Policy::Lru), (name, Policy::Arc)]) {
            let reading =
                TraceOptions { format: name.starts_with("web12").then_some(Format::Be32), ..Default::default() };
            let [exact, sampled] = [1.0, 0.1].map(|rate| {
                let options = MrcOptions { sampling: Sampling::Rate(rate), ..MrcOptions::default() };
                mrc::compute(&reference_path(&format!("data/traces/{name}")), &reading, policy, &options, &progress)
                    .unwrap()
                    .curve
            });
            add(&exact, Some(sampled));
        }
        let f1 = |pairs: &[[usize; 2]]| {
            let sum = |side: usize| pairs.iter().map(|pair| pair[side]).sum::<usize>() as f64;
            sum(0) / sum(1)
        };
        let overall = f1(&pairs.concat());
        println!("F1 {overall:.3}: resampled, rounded and sampled {:.3?}", pairs.each_ref().map(|pairs| f1(pairs)));
        assert!(overall >= 0.93, "{overall}");
    }
}

mod agreement;
mod groups;
mod large_objects;
mod operations;
mod prefix_cache;
mod profiler;
mod reference_tests;
mod running;
mod sizeless;
mod timeline;

use std::num::NonZeroUsize;

use proptest::prelude::*;

use super::*;
use crate::base::error::{Error, ErrorKind};
use crate::base::input::Input;
use crate::base::progress::Progress;
use crate::curve::Curve;
use crate::testing::seeded;
use crate::trace::Synthetic;
use crate::trace::TraceOptions;

fn profile(text: &str, policies: &[Policy], options: &MrcOptions) -> Result<Profile, Error> {
    Profile::for_curves(
        TraceStream::from_input(Input::from_bytes(text)?, &TraceOptions::default())?,
        policies,
        options,
        &Progress::default(),
    )
}

fn synthetic(policy: Policy, sampling: Sampling, seed: u64) -> Mrc {
    let options = MrcOptions { sampling, seed, sizes: Sizes::Given(Sizes::even(20, 20_000)), ..MrcOptions::default() };
    Profile::for_curves(TraceStream::synthetic(Synthetic::Database), &[policy], &options, &Progress::default())
        .unwrap()
        .curve(policy, &Progress::default())
        .unwrap()
}

#[test]
fn a_loop_misses_everything_until_it_fits() {
    let text = "a\nb\nc\nd\n".repeat(5);
    let curve = profile(&text, &[Policy::Lru], &MrcOptions::default())
        .unwrap()
        .curve(Policy::Lru, &Progress::default())
        .unwrap()
        .curve;
    assert_eq!([1.0, 3.0, 4.0].map(|size| curve.miss_ratio_at(size)), [Some(1.0), Some(1.0), Some(0.2)]);
}

#[test]
fn a_simulated_curve_is_reported_coarse_first() {
    let text: String = (0..3000).map(|request| format!("{}\n", request * request % 1009)).collect();
    let mut reports = Vec::new();
    profile(&text, &[Policy::Arc], &MrcOptions::default()).unwrap().curves(
        &[Policy::Arc],
        &Progress::default(),
        &mut |_, mrc, is_last| reports.push((mrc.unwrap().curve.len(), is_last)),
    );
    assert!(reports.is_sorted() && reports[0].0 <= 10 && reports[reports.len() - 1].0 > 64, "{reports:?}");
    assert_eq!(reports.iter().filter(|(_, is_last)| *is_last).count(), 1);
}

#[test]
fn a_cancelled_sweep_resumes_with_the_sizes_that_it_has() {
    let of_rounds = |simulated: &SimulatedSizes, rounds: usize| {
        let text: String = (0..1009 * rounds).map(|request| format!("k{}\n", request * request % 1009)).collect();
        let mut profile = profile(&text, &[Policy::Arc], &MrcOptions::default()).unwrap();
        profile.simulated = simulated.clone();
        profile
    };
    let simulated = SimulatedSizes::default();
    let progress = Progress::default();
    let mut coarse = None;
    of_rounds(&simulated, 4).curves(&[Policy::Arc], &progress, &mut |_, mrc, _| {
        coarse = coarse.take().or(mrc.ok());
        progress.cancel();
    });
    let coarse = coarse.unwrap().curve;
    // A longer trace has more misses, which shows the sizes that were not simulated again.
    let keeps_coarse = |profile: Profile| {
        let curve = profile.curve(Policy::Arc, &Progress::default()).unwrap().curve;
        assert!(curve.len() > coarse.len());
        let misses = |curve: &crate::curve::Curve, rounds: f64, size| {
            (curve.miss_ratio_at(size).unwrap() * rounds * 1009.0).round()
        };
        coarse.sizes().iter().all(|&size| misses(&curve, 5.0, size) == misses(&coarse, 4.0, size))
    };
    assert!(keeps_coarse(of_rounds(&simulated, 5)) && !keeps_coarse(of_rounds(&SimulatedSizes::default(), 5)));
}

#[test]
fn sampled_curves_say_so_and_stay_near_the_exact_one() {
    let budget = Sampling::Keys(NonZeroUsize::new(4000).unwrap());
    for (policy, sampling) in [
        (Policy::Lru, Sampling::Rate(0.2)),
        (Policy::Lru, budget),
        (Policy::Arc, Sampling::Rate(0.2)),
        (Policy::Fifo, budget),
    ] {
        let exact = synthetic(policy, Sampling::Auto, 0);
        assert!(exact.sample_rate == 1.0 && exact.curve.errors().is_none());
        let mut errors = [0, 1, 2, 3, 4].map(|seed| {
            let sampled = synthetic(policy, sampling, seed);
            assert!(sampled.sample_rate < 0.3 && sampled.curve.errors().is_some());
            exact.curve.miss_ratios().iter().zip(sampled.curve.miss_ratios()).map(|(a, b)| (a - b).abs()).sum::<f64>()
                / 20.0
        });
        errors.sort_by(f64::total_cmp);
        assert!(errors[2] < 0.03, "{policy} {sampling:?}: {errors:?}");
    }
}

#[test]
fn lru_in_bytes_is_simulated_when_objects_change_size() {
    let options = MrcOptions { unit: CapacityUnit::Bytes, ..MrcOptions::default() };
    let grown = profile("key,size\na,10\nb,20\na,30\nb,20\n", &[Policy::Lru], &options).unwrap();
    assert!(!grown.is_lru_one_pass());
    let curve = grown.curve(Policy::Lru, &Progress::default()).unwrap().curve;
    // Below 30 bytes the grown object passes by, and so b stays.
    assert_eq!([9.0, 20.0, 29.0, 30.0].map(|size| curve.miss_ratio_at(size).unwrap()), [1.0, 0.75, 0.75, 0.5]);
    assert!(profile("a\nb\n", &[Policy::Lru], &options).err().unwrap().to_string().contains("gives no sizes"));
}

#[test]
fn iris_closes_in_on_a_cliff() {
    let text: String =
        (0..2000).map(|request| format!("k{}\n", if request < 1500 { request % 137 } else { request })).collect();
    let options = MrcOptions { sizes: Sizes::Iris(NonZeroUsize::new(14).unwrap()), ..MrcOptions::default() };
    let curve =
        profile(&text, &[Policy::Fifo], &options).unwrap().curve(Policy::Fifo, &Progress::default()).unwrap().curve;
    assert!(curve.len() == 14 && curve.sizes().contains(&136.0) && curve.sizes().contains(&137.0), "{curve:?}");
}

#[test]
fn cancelling_stops_the_work() {
    let progress = Progress::default();
    progress.cancel();
    let result = Profile::for_curves(
        TraceStream::synthetic(Synthetic::WebStore),
        &[Policy::Lru],
        &MrcOptions::default(),
        &progress,
    );
    assert_eq!(result.err().unwrap().kind(), ErrorKind::Cancelled);
}

proptest! {
    #![proptest_config(seeded(48))]
    #[test]
    fn the_one_pass_curve_equals_simulation_between_its_points_too(keys in prop::collection::vec(0u8..40, 2..300)) {
        let text: String = keys.iter().map(|key| format!("{key},1\n")).collect();
        let text = format!("key,size\n{text}");
        let curve = |options: &MrcOptions| profile(&text, &[Policy::Lru], options).unwrap().curve(Policy::Lru, &Progress::default()).unwrap().curve;
        let one_pass = curve(&MrcOptions::default());
        let footprint = one_pass.sizes()[one_pass.len() - 1] as u64;
        let simulated = curve(&MrcOptions { unit: CapacityUnit::Bytes, sizes: Sizes::Given((1..=footprint).collect()), ..MrcOptions::default() });
        for (&size, &ratio) in simulated.sizes().iter().zip(simulated.miss_ratios()) {
            prop_assert_eq!(one_pass.miss_ratio_at(size), Some(ratio));
        }
    }
}

#[test]
fn a_ranking_holds_the_policies_that_every_trace_has() {
    let [high, middle, low] =
        [0.5, 0.25, 0.125].map(|ratio| std::sync::Arc::new(crate::testing::curve_of([ratio; 10])));
    let first = vec![
        (Policy::Lru, high.clone()),
        (Policy::Arc, middle.clone()),
        (Policy::Belady, low.clone()),
        (Policy::Fifo, low.clone()),
    ];
    let second = vec![(Policy::Lru, middle.clone()), (Policy::Arc, high.clone()), (Policy::Belady, low.clone())];
    let rows = rank_policies(&[first, second]);
    assert_eq!(rows.iter().map(|row| row.policy).collect::<Vec<_>>(), [Policy::Belady, Policy::Lru, Policy::Arc]);
    assert_eq!(
        rows[2],
        PolicyRank { policy: Policy::Arc, mean_ratio: 0.375, savings: vec![0.5, -1.0], wins: 1, is_estimate: false }
    );
    assert_eq!((rows[2].mean_saving(), rows[2].worst()), (-0.25, (1, -1.0)));
    assert_eq!([rank_policies(&[]), rank_policies(&[vec![(Policy::Arc, low.clone())]])], [[], []]);
}

#[test]
fn a_long_trace_has_a_rough_curve_for_each_simulated_policy() {
    let progress = Progress::default();
    let keys = (0..900_000u64).map(|step| step * step % 100_003 % (1 + step % 4 * 20_000));
    let policies = [Policy::Lru, Policy::Arc, Policy::Fifo, Policy::Sieve, Policy::Clock, Policy::Lfu, Policy::Belady];
    let profile =
        Profile::for_curves(TraceStream::from_keys(keys), &policies, &MrcOptions::default(), &progress).unwrap();
    let rough = profile.rough_curves(&policies, &progress);
    assert_eq!(rough.iter().map(|(policy, _)| *policy).collect::<Vec<_>>(), policies[1..]);
    for (policy, mrc) in rough {
        assert!(mrc.sample_rate < 0.5 && mrc.curve.errors().is_none() && mrc.curve.len() == 10);
        let [size, ratio] = mrc.curve.point(4);
        let exact = profile.miss_ratio(policy, size as u64, &progress).unwrap();
        assert!((ratio - exact).abs() < 0.03, "{policy}: {ratio} for {exact}");
    }
    assert!(profile.rough_curves(&policies[..2], &progress).is_empty());
}

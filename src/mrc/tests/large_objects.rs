//! Curves in bytes where some objects are larger than the cache.

use super::*;

fn in_bytes(sizes: Sizes, sampling: Sampling) -> MrcOptions {
    MrcOptions { unit: CapacityUnit::Bytes, sizes, sampling, ..MrcOptions::default() }
}

fn read(requests: &[(u64, u64)], policy: Policy, options: &MrcOptions) -> Profile {
    let trace = TraceStream::from_sized_keys(requests.iter().copied());
    Profile::for_curves(trace, &[policy], options, &Progress::default()).unwrap()
}

fn size_for(profile: &Profile, policy: Policy, target: f64) -> Option<u64> {
    let progress = Progress::default();
    let curve = profile.curve(policy, &progress).unwrap().curve;
    profile
        .evaluator(policy, &progress)
        .unwrap()
        .smallest_size_for(target, &curve, Weighting::Requests, &progress)
        .unwrap()
}

/// Rounds over eight objects of 50 bytes, with a new one of `large` bytes after each.
fn loop_with_downloads(rounds: u64, large: u64) -> Vec<(u64, u64)> {
    (0..rounds).flat_map(|round| (0..8).map(|key| (key, 50)).chain([(100 + round, large)])).collect()
}

/// Skewed requests for objects whose sizes have a long tail.
fn web_log(length: u64) -> Vec<(u64, u64)> {
    let draw = |number: u64, salt: u64| xxhash_rust::xxh3::xxh3_64_with_seed(&number.to_le_bytes(), salt);
    let share = |number: u64, salt: u64| (draw(number, salt) >> 11) as f64 / (1u64 << 53) as f64;
    let request = |position: u64| {
        let key = 20_000f64.powf(share(position, 1)) as u64;
        (key, (2000.0 / share(key, 2).powf(1.2)).min(3e7) as u64)
    };
    (0..length).map(request).collect()
}

#[test]
fn a_curve_dips_while_large_objects_pass_by_and_says_why_it_rises() {
    for policy in [Policy::Lru, Policy::Fifo] {
        let profile = read(&loop_with_downloads(30, 9000), policy, &in_bytes(Sizes::Auto, Sampling::Auto));
        let Mrc { curve, warnings, .. } = profile.curve(policy, &Progress::default()).unwrap();
        assert_eq!(curve.miss_ratio_at(8999.0), Some(38.0 / 270.0), "{policy}");
        assert_eq!(curve.miss_ratio_at(9000.0), Some(1.0), "{policy}");
        assert_eq!(size_for(&profile, policy, 0.2), Some(400), "{policy}");
        assert_eq!(size_for(&profile, policy, 0.1), None, "{policy}");
        let why = warnings.iter().find(|warning| explains_rise(warning)).unwrap();
        assert!(why.contains("objects of 8.789 KiB begin to fit"), "{why}");
    }
}

#[test]
fn a_narrow_dip_is_found_on_a_trace_too_long_to_try_every_size() {
    let requests = loop_with_downloads(40_000, 430);
    for policy in [Policy::Lru, Policy::Fifo] {
        let profile = read(&requests, policy, &in_bytes(Sizes::Auto, Sampling::Auto));
        assert_eq!(size_for(&profile, policy, 0.2), Some(400), "{policy}");
    }
}

#[test]
fn a_long_tail_of_sizes_is_drawn_within_a_point_except_at_jumps() {
    let progress = Progress::default();
    let profile = read(&web_log(120_000), Policy::Lru, &in_bytes(Sizes::Auto, Sampling::Auto));
    let curve = profile.curve(Policy::Lru, &progress).unwrap().curve;
    let replay = Evaluator::new(Policy::Lru, profile.trace.clone().unwrap());
    let truth = |size: f64| replay.miss_ratio(size as u64, Weighting::Requests, &progress).unwrap();
    for size in (0..120).map(|step| (1000.0 * 1.1f64.powi(step)).round()) {
        let drawn = curve.miss_ratio_at(size).unwrap();
        let is_near = |factor: f64| (drawn - truth(size * factor)).abs() <= 0.01;
        assert!([1.0, 0.995, 1.005].into_iter().any(is_near), "{drawn} for {} at {size}", truth(size));
    }
}

#[test]
fn on_a_sample_stack_distances_equal_a_replay() {
    let (requests, progress) = (web_log(30_000), Progress::default());
    for unit in [CapacityUnit::Objects, CapacityUnit::Bytes] {
        let options = MrcOptions { unit, sampling: Sampling::Rate(0.3), ..MrcOptions::default() };
        let profile =
            Profile::read(TraceStream::from_sized_keys(requests.iter().copied()), &options, &progress).unwrap();
        let curve = profile.curve(Policy::Lru, &progress).unwrap().curve;
        let replay = Evaluator::new(Policy::Lru, profile.trace.clone().unwrap());
        for [size, ratio] in (0..curve.len()).step_by(37).map(|row| curve.point(row)) {
            let replayed = replay.miss_ratio(size as u64, Weighting::Requests, &progress).unwrap();
            assert!((ratio - replayed).abs() < 1e-9, "{ratio} for {replayed} at {size} {unit}");
        }
    }
}

#[test]
fn with_nothing_to_replay_a_curve_starts_where_it_is_exact() {
    let mut profile = read(&loop_with_downloads(30, 9000), Policy::Lru, &in_bytes(Sizes::Auto, Sampling::Rate(1.0)));
    profile.trace = None;
    let Mrc { curve, warnings, .. } = profile.curve(Policy::Lru, &Progress::default()).unwrap();
    assert_eq!(curve.point(0), [9000.0, 1.0]);
    assert!(warnings[0].contains("starts at 8.789 KiB"), "{warnings:?}");
}

#[test]
fn a_policy_that_is_no_stack_says_so_when_it_rises() {
    // Belady's own example: FIFO misses 9 times with three places, and 10 times with four.
    let keys = TraceStream::from_keys([1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5]);
    let mrc = compute_each(keys, &[Policy::Fifo], &MrcOptions::default(), &Progress::default()).unwrap().remove(0);
    assert!(mrc.warnings[0].contains("FIFO rises by 8.33 points from 3 to 4"), "{:?}", mrc.warnings);
    assert!(mrc.warnings[0].contains("Belady's anomaly"));
}

#[test]
fn a_sampled_curve_keeps_its_sizes_below_the_largest_object_and_doubts_them() {
    let profile = read(&loop_with_downloads(30, 9000), Policy::Lru, &in_bytes(Sizes::Auto, Sampling::Rate(0.9)));
    let Mrc { curve, warnings, .. } = profile.curve(Policy::Lru, &Progress::default()).unwrap();
    assert!(curve.sizes()[0] < 8999.0);
    assert!(warnings.iter().any(|warning| warning.contains("too few objects to trust")), "{warnings:?}");
}

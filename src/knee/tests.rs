use std::num::NonZeroUsize;

use proptest::prelude::*;
use rayon::prelude::*;

use super::*;
use crate::base::named::Named;
use crate::curve::{Curve, SizeAxis, SizeUnit};
use crate::label::{Matching, Tolerance};
use crate::testing::{curve_of, seeded};

const NONE: [f64; 0] = [];

fn sizes(curve: &Curve, options: &KneeOptions) -> Vec<f64> {
    find(curve, options).knees.iter().map(|knee| knee.size).collect()
}

fn curve(points: impl IntoIterator<Item = (f64, f64)>) -> Curve {
    Curve::new(points, SizeUnit::Objects).unwrap()
}

fn sampled(count: u32, ratio: impl Fn(f64) -> f64) -> Curve {
    curve_of((1..=count).map(|size| ratio(f64::from(size))))
}

fn through(corners: &[(f64, f64)]) -> Curve {
    let outline = curve(corners.iter().copied());
    sampled(corners[corners.len() - 1].0 as u32, |size| outline.miss_ratio_at(size).unwrap())
}

/// The default's knees, after checking that every other method gives a sound answer too.
#[track_caller]
fn default_knees(curve: &Curve) -> Vec<f64> {
    for &method in Method::ALL {
        assert!(find(curve, &KneeOptions::new(method, Preset::Kneeliverse)).knees.is_sorted_by_key(|knee| knee.row));
        let found = find(curve, &KneeOptions::new(method, Preset::Default)).knees;
        assert!(found.iter().all(|knee| knee.row > 0 && knee.row < curve.len() - 1), "{method}: {found:?}");
    }
    sizes(curve, &KneeOptions::default())
}

#[test]
fn every_method_finds_the_foot_of_a_single_step() {
    let step = sampled(50, |size| if size <= 25.0 { 0.9 } else { 0.1 });
    for &method in Method::ALL {
        assert_eq!(sizes(&step, &KneeOptions::new(method, Preset::Default)), [26.0], "{method}");
    }
    assert_eq!(sizes(&step, &KneeOptions::new(Method::Z, Preset::Kneeliverse)), [25.0, 50.0]);
}

#[test]
fn no_method_finds_a_knee_on_a_flat_straight_rising_or_concave_line() {
    let lines: [fn(f64) -> f64; 5] = [
        |_| 0.5,
        |size| 1.0 - size / 200.0,
        |size| ((1.0 - size / 300.0) * 1e4).round() / 1e4,
        |size| size / 200.0,
        |size| 1.0 - (size / 200.0).powi(2),
    ];
    for (line, &method) in lines.iter().flat_map(|line| Method::ALL.iter().map(move |method| (line, method))) {
        assert_eq!(default_knees(&sampled(200, line)), NONE);
        assert_eq!(sizes(&sampled(200, line), &KneeOptions::new(method, Preset::Default)), NONE, "{method}");
    }
}

#[test]
fn the_shortest_curves() {
    assert_eq!(default_knees(&curve_of([0.9])), NONE);
    assert_eq!(default_knees(&curve_of([0.9, 0.1])), NONE);
    assert_eq!(default_knees(&curve_of([0.9, 0.2, 0.1])), [2.0]);
    assert_eq!(default_knees(&curve_of([0.9, 0.8, 0.1])), NONE);
    assert_eq!(default_knees(&curve_of([1.0, 0.3, 0.2, 0.15, 0.12])), [2.0]);
    assert_eq!(default_knees(&curve_of([0.9, 0.9, 0.2, 0.2, 0.2])), [3.0]);
}

#[test]
fn a_cliff_that_ends_at_the_last_point_has_its_knee_there() {
    for length in [3, 10, 100, 20_000] {
        let of_loop = sampled(length, |size| if size < f64::from(length) { 1.0 } else { 0.05 });
        assert_eq!(sizes(&of_loop, &KneeOptions::default()), [f64::from(length)]);
    }
    let two_loops = through(&[(1.0, 0.9), (300.0, 0.88), (301.0, 0.5), (990.0, 0.47), (1000.0, 0.1)]);
    assert_eq!(sizes(&two_loops, &KneeOptions::default()), [301.0, 1000.0]);
}

#[test]
fn a_curve_with_no_knees_says_why() {
    let why = |curve: Curve| find(&curve, &KneeOptions::default()).why_none(&curve).unwrap();
    assert!(why(curve_of([0.9, 0.1])).contains("three points"));
    assert!(why(sampled(100, |size| if size < 50.0 { 0.999 } else { 0.995 })).contains("from 99.90% to 99.50%"));
    assert!(why(sampled(100, |size| 1.0 - size / 200.0)).contains("straight line"));
    assert!(why(sampled(100, |size| 1.0 - (size / 100.0).powi(2))).contains("flatten"));
}

#[test]
fn a_parameter_is_set_by_its_name_or_its_title() {
    let with = |name: &str, value: &str| {
        let mut options = KneeOptions::default();
        options.set(name, value).map(|()| options).unwrap()
    };
    for parameter in Parameter::ALL {
        let value = parameter.usual().end().to_string();
        assert_eq!(with(parameter.title(), &value), with(parameter.name(), &value));
    }
    assert_eq!(with("cliff-filter", "on"), with("corner_filter", "on"));
    assert_eq!(with("Split first by", Order::Area.title()), with("order", "area"));
}

#[test]
fn a_flat_tail_starts_at_the_knee() {
    assert_eq!(default_knees(&curve_of([1.0, 0.7, 0.4, 0.1, 0.1, 0.1, 0.1, 0.1])), [4.0]);
}

#[test]
fn a_dozen_log_spaced_sizes() {
    let ratios = [0.95, 0.94, 0.93, 0.9, 0.85, 0.6, 0.3, 0.12, 0.1, 0.09, 0.085, 0.08];
    let doubling = curve((0..).map(|power| 2f64.powi(power)).zip(ratios));
    assert_eq!(default_knees(&doubling), [128.0]);
    assert_eq!(sizes(&doubling, &KneeOptions { axis: SizeAxis::Log, ..KneeOptions::default() }), [128.0]);
}

#[test]
fn uneven_spacing_does_not_move_knees() {
    let even = through(&[(1.0, 0.9), (300.0, 0.88), (320.0, 0.5), (700.0, 0.47), (710.0, 0.1), (1000.0, 0.09)]);
    let is_kept = |row: &usize| row.is_multiple_of(97) || (280..330).contains(row) || [699, 709, 999].contains(row);
    assert_eq!(default_knees(&even), [320.0, 710.0]);
    assert_eq!(default_knees(&curve((0..1000).filter(is_kept).map(|row| even.point(row).into()))), [320.0, 710.0]);
}

#[test]
fn an_s_shape_has_one_knee_in_its_lower_bend() {
    let knees = default_knees(&sampled(1000, |size| 0.1 + 0.8 / (1.0 + ((size - 500.0) / 50.0).exp())));
    assert!(matches!(knees[..], [600.0..=720.0]), "{knees:?}");
}

#[test]
fn a_smooth_curve_has_one_elbow() {
    type Ratio = fn(f64) -> f64;
    let elbows: [(Ratio, _); 4] = [
        (|size| 10.0 / (size + 9.0), 60.0..=130.0),
        (|size| (-size / 150.0).exp(), 220.0..=350.0),
        (|size| (1.0 - size / 1000.0).powi(2), 400.0..=620.0),
        (|size| 1.0 - (size / 1000.0).powf(0.3), 80.0..=260.0),
    ];
    for (ratio, range) in elbows {
        let knees = default_knees(&sampled(1000, ratio));
        assert!(knees.len() == 1 && range.contains(&knees[0]), "{knees:?} is not one knee in {range:?}");
    }
}

#[test]
fn kneedle_sees_a_level_top_of_its_difference_curve() {
    // The middle stretch is parallel to the diagonal.
    let curve = through(&[(1.0, 1.0), (11.0, 0.4), (41.0, 0.1), (101.0, 0.0)]);
    assert_eq!(default_knees(&curve), [11.0, 41.0]);
    for method in [Method::Kneedle, Method::KneedleAll, Method::KneedleRec] {
        assert!(sizes(&curve, &KneeOptions::new(method, Preset::Default)).contains(&11.0), "{method}");
    }
}

#[test]
fn a_longer_flat_tail_changes_nothing() {
    let with_tail = |end: f64| {
        through(&[
            (1.0, 0.95),
            (100.0, 0.9),
            (130.0, 0.6),
            (380.0, 0.55),
            (440.0, 0.45),
            (600.0, 0.44),
            (605.0, 0.1),
            (end, 0.1),
        ])
    };
    for end in [700.0, 1000.0, 1395.0, 20_000.0] {
        assert_eq!(default_knees(&with_tail(end)), [130.0, 440.0, 605.0], "{end}");
    }
}

#[test]
fn a_hump_makes_no_knee() {
    let curve =
        through(&[(1.0, 0.9), (200.0, 0.88), (210.0, 0.5), (400.0, 0.46), (500.0, 0.6), (600.0, 0.42), (1000.0, 0.34)]);
    assert_eq!(default_knees(&curve), [210.0]);
}

#[test]
fn an_elbow_counts_though_a_cliff_soon_follows() {
    let ratio = |size: f64| {
        let cliffs = [470.0, 830.0].iter().filter(|&&foot| size >= foot).count() as f64;
        1.0 - 0.055 * size.ln() - 0.2 * size / 3500.0 - 0.09 * cliffs
    };
    let knees = default_knees(&sampled(3500, ratio));
    assert!(matches!(knees[..], [50.0..=150.0, 470.0, 830.0]), "{knees:?}");
}

#[test]
fn every_step_of_an_even_staircase_is_a_knee() {
    for steps in 2..=25u32 {
        let run = f64::from(3800 / steps);
        let stairs = sampled(4000, |size| 1.0 - 0.8 * (size / run).floor().min(steps.into()) / f64::from(steps));
        assert_eq!(default_knees(&stairs), (1..=steps).map(|step| f64::from(step) * run).collect::<Vec<_>>());
    }
}

#[test]
fn one_bad_sample_hides_no_cliff() {
    let ratio = |size: f64| if size == 100.0 { 0.0 } else { [0.9, 0.6, 0.3, 0.3][size as usize / 300] };
    assert_eq!(default_knees(&sampled(1000, ratio)), [300.0, 600.0]);
}

#[test]
fn the_best_knees_end_the_largest_drops() {
    let curve = through(&[
        (1.0, 1.0),
        (100.0, 1.0),
        (105.0, 0.9),
        (400.0, 0.9),
        (405.0, 0.4),
        (700.0, 0.4),
        (705.0, 0.1),
        (1000.0, 0.1),
    ]);
    let best = |count| find(&curve, &KneeOptions { best: NonZeroUsize::new(count), ..KneeOptions::default() });
    assert_eq!(best(9).knees.iter().map(|knee| knee.rank).collect::<Vec<_>>(), [3, 1, 2]);
    assert_eq!(best(2).knees.iter().map(|knee| knee.size).collect::<Vec<_>>(), [405.0, 705.0]);
    assert!(
        best(2)
            .candidates
            .iter()
            .any(|candidate| candidate.row == 104 && candidate.dropped_by == Some(Filter::NotBest))
    );
}

#[test]
fn the_log_axis_shows_a_knee_among_small_sizes() {
    let curve = curve([
        (0.0, 1.0),
        (1.0, 1.0),
        (8.0, 1.0),
        (10.0, 0.7),
        (800.0, 0.7),
        (1000.0, 0.4),
        (8e5, 0.4),
        (1e6, 0.1),
        (1e7, 0.1),
    ]);
    assert_eq!(sizes(&curve, &KneeOptions::default()), [1000.0, 1e6]);
    assert_eq!(sizes(&curve, &KneeOptions { axis: SizeAxis::Log, ..KneeOptions::default() }), [10.0, 1000.0, 1e6]);
}

#[test]
fn cliffs_that_crowd_together_on_the_log_axis_keep_their_knees() {
    let ratio = |size: f64| {
        [(15_000.0, 0.96), (60_000.0, 0.55), (70_000.0, 0.4), (98_000.0, 0.24)]
            .iter()
            .rfind(|step| size >= step.0)
            .map_or(1.0, |step| step.1)
    };
    let curve = sampled(100_000, ratio);
    assert_eq!(default_knees(&curve), [15_000.0, 60_000.0, 70_000.0, 98_000.0]);
    for &method in Method::ALL {
        let [linear, log] = [SizeAxis::Linear, SizeAxis::Log]
            .map(|axis| sizes(&curve, &KneeOptions { axis, ..KneeOptions::new(method, Preset::Default) }));
        assert!(linear.iter().all(|knee| log.contains(knee)), "{method}: {linear:?} and {log:?}");
    }
}

#[test]
fn a_ramp_has_its_knee_where_it_reaches_its_floor() {
    for top in [0.0, 300.0] {
        let ramp = sampled(2000, |size| 0.07 + 0.06 * (1.0 + ((700.0 - (size - top).max(0.0)) / 50.0).exp()).ln());
        let [Knee { size, miss_ratio, size_from, size_to, .. }] = find(&ramp, &KneeOptions::default()).knees[..] else {
            panic!("{top}")
        };
        assert!((0.072..0.085).contains(&miss_ratio) && size_from < size && size < size_to, "{size} {miss_ratio}");
    }
}

#[test]
fn an_elbow_is_a_stretch_and_a_cliff_is_not() {
    let ratio = |size: f64| 0.5 * (-size / 50.0).exp() + if size < 700.0 { 0.4 } else { 0.1 };
    let found = find(&sampled(1000, ratio), &KneeOptions::default());
    assert!(matches!(found.ranges()[..], [[70.0..=110.0, 130.0..=190.0]]), "{found:?}");
    assert_eq!((found.knees.len(), found.knees[1].size_from, found.knees[1].size_to), (2, 700.0, 700.0));
}

#[test]
fn a_narrow_dip_survives_simplifying_unless_the_library_is_asked_for() {
    let dip = sampled(10_000, |size| if (5000.0..5050.0).contains(&size) { 0.2 } else { 0.5 });
    assert_eq!(find(&dip, &KneeOptions::new(Method::Z, Preset::Kneeliverse)).simplified.len(), 2);
    assert_eq!(find(&dip, &KneeOptions::new(Method::Z, Preset::Default)).simplified.len(), 6);
}

#[test]
fn even_points_are_spaced_by_size_on_a_slope() {
    let slope = curve((0..=100).map(|step| f64::from(step * step)).map(|size| (size, 1.0 - size / 10_000.0)));
    assert_eq!(
        sizes(&slope, &KneeOptions { even_points: true, tx: 0.125, ..KneeOptions::default() }),
        [2500.0, 5041.0, 7569.0]
    );
}

fn to_two_decimals(curve: &Curve) -> Curve {
    curve_of(curve.miss_ratios().iter().map(|ratio| (ratio * 100.0).round() / 100.0))
}

#[test]
fn rounding_makes_no_knees() {
    assert_eq!(default_knees(&to_two_decimals(&sampled(2000, |size| 0.6 - size / 6000.0))), NONE);
    let sloping = through(&[(1.0, 0.6), (700.0, 0.52), (705.0, 0.35), (2000.0, 0.25)]);
    assert_eq!(default_knees(&to_two_decimals(&sloping)), [705.0]);
    let knees = default_knees(&to_two_decimals(&sampled(1000, |size| 0.1 + 0.35 * (-size / 150.0).exp())));
    assert!(matches!(knees[..], [220.0..=350.0]), "{knees:?}");
}

fn mcc_on_planted(prepare: fn(&Curve) -> Curve) -> f64 {
    let scores: Vec<f64> = (0..400u64)
        .into_par_iter()
        .map(|seed| {
            let Planted { curve, knees } = Planted::new(seed, [100, 300, 1000, 10_000, 100_000][seed as usize % 5]);
            let curve = prepare(&curve);
            let found = sizes(&curve, &KneeOptions::default());
            Matching::best(&curve, &found, &knees, Tolerance::default()).confusion().mcc()
        })
        .collect();
    scores.iter().sum::<f64>() / scores.len() as f64
}

#[test]
fn the_default_finds_planted_knees() {
    let [mean, rounded] = [Curve::clone, to_two_decimals].map(mcc_on_planted);
    println!("mean MCC {mean:.3}, and {rounded:.3} when rounded");
    assert!(mean >= 0.97 && rounded >= 0.9, "{mean}, {rounded}");
}

fn any_curve() -> impl Strategy<Value = Curve> {
    let rough = prop::collection::vec((1u32..40, -12i32..4), 1..60).prop_map(|steps| {
        curve(steps.iter().scan((0.0, 0.8), |(size, ratio), &(across, change)| {
            *size += f64::from(across);
            *ratio = (*ratio + f64::from(change.pow(3)) / 8192.0).clamp(0.0, 1.0);
            Some((*size, *ratio))
        }))
    });
    prop_oneof![rough, (any::<u64>(), 20usize..1500).prop_map(|(seed, points)| Planted::new(seed, points).curve)]
}

proptest! {
    #![proptest_config(seeded(300))]
    #[test]
    fn knees_are_points_that_fall_and_ignore_units(original in any_curve(), across in 1e-6..1e9f64, down in 0.01..100.0f64, is_log: bool) {
        let rescaled = curve((0..original.len()).map(|row| original.point(row)).map(|[size, ratio]| (size * across, ratio * down)));
        for &method in Method::ALL {
            let options = KneeOptions { axis: if is_log { SizeAxis::Log } else { SizeAxis::Linear }, ..KneeOptions::new(method, Preset::Default) };
            let knees = find(&original, &options).knees;
            prop_assert!(knees.iter().all(|knee| original.point(knee.row) == [knee.size, knee.miss_ratio]));
            prop_assert!(knees.windows(2).all(|pair| pair[0].size < pair[1].size && pair[0].miss_ratio > pair[1].miss_ratio));
            prop_assert!(knees.iter().all(|knee| (knee.size_from..=knee.size_to).contains(&knee.size)));
            let rows = |knees: &[Knee]| knees.iter().map(|knee| knee.row).collect::<Vec<usize>>();
            prop_assert_eq!(rows(&knees), rows(&find(&rescaled, &options).knees), "{}", method);
        }
    }

    #[test]
    fn a_finder_that_is_used_again_gives_what_a_fresh_one_does(curve in any_curve(), runs in prop::collection::vec((0usize..11, any::<[bool; 2]>(), 0usize..5, 0.0..1.0f64), 8)) {
        let mut finder = Finder::new(&curve);
        for (method, [is_published, is_log], metric, share) in runs {
            let start = KneeOptions::new(Method::ALL[method], if is_published { Preset::Kneeliverse } else { Preset::Default });
            let axis = if is_log { SizeAxis::Log } else { SizeAxis::Linear };
            let options = KneeOptions { axis, metric: Metric::ALL[metric], threshold: 0.1 * share.powi(3), ..start };
            prop_assert_eq!(finder.find(&options), find(&curve, &options));
        }
    }

    #[test]
    fn any_options_account_for_every_candidate(curve in any_curve(), picks: [u8; 8], values: [u8; 15]) {
        fn pick<T: Named>(choice: u8) -> T {
            T::ALL[usize::from(choice) % T::ALL.len()]
        }
        let mut options = KneeOptions::new(pick(picks[0]), pick(picks[1]));
        options.rdp = pick(picks[2]);
        options.metric = pick(picks[3]);
        options.order = pick(picks[4]);
        options.linkage = pick(picks[5]);
        options.ranking = pick(picks[6]);
        [options.worst_filter, options.corner_filter, options.cluster_filter, options.even_points, options.extremes] = [1, 2, 4, 8, 16].map(|bit| picks[7] & bit > 0);
        for (parameter, value) in Parameter::ALL.iter().zip(values) {
            parameter.set(&mut options, parameter.usual().end() * (f64::from(value / 16) / 15.0).powi(3));
        }
        let found = find(&curve, &options);
        let mut standing: Vec<usize> = found.candidates.iter().filter(|candidate| candidate.dropped_by.is_none()).map(|candidate| candidate.settled).collect();
        standing.sort_unstable();
        prop_assert_eq!(standing, found.knees.iter().map(|knee| knee.row).collect::<Vec<usize>>());
        prop_assert!(found.simplified.windows(2).all(|pair| pair[0] < pair[1]));
    }
}

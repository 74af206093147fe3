use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::base::units::{AskedSize, SizeUnit};
use crate::curve::Curve;

fn part(name: usize, points: impl IntoIterator<Item = (f64, f64)>, unit: SizeUnit, traffic: f64) -> Part {
    Part::new(name.to_string(), Some(Arc::new(Curve::new(points, unit).unwrap())), Some(traffic), false)
}

fn cliff(name: usize, at: f64, floor: f64, traffic: f64) -> Part {
    part(name, [(0.0, 1.0), (at - 1.0, 1.0), (at, floor)], SizeUnit::Bytes, traffic)
}

/// Tries every size for every part.
fn least_cost(parts: &[Part], terms: &[(f64, u64)], total: u64) -> f64 {
    let [part, rest @ ..] = parts else { return 0.0 };
    let (weight, minimum) = terms[0];
    let cost = |size| weight * part.traffic() * part.ratio_at(size) + least_cost(rest, &terms[1..], total - size);
    (minimum..=total).map(cost).fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn the_division_equals_brute_force(
        drawn in prop::collection::vec(
            (prop::collection::vec((1..6u8, prop_oneof![3 => Just(0.0), 2 => 0.0..0.3, 1 => -0.05..0.0]), 1..9), 1..500u32, 0..4u8, 0..4u64),
            2..5,
        ),
        spare in 0..30u64,
    ) {
        let mut setup = DivisionSetup::default();
        let mut all = Vec::new();
        for (name, (steps, traffic, weight, minimum)) in drawn.iter().enumerate() {
            let points = steps.iter().scan((0.0, 1.0f64), |point, &(width, drop)| {
                *point = (point.0 + f64::from(width), (point.1 - drop).clamp(0.0, 1.0));
                Some(*point)
            });
            all.push(part(name, points, SizeUnit::Objects, f64::from(*traffic)));
            setup.set_terms(Terms { name: name.to_string(), weight: f64::from(*weight), minimum: Some(AskedSize::Count(*minimum)) });
        }
        let terms: Vec<(f64, u64)> = drawn.iter().map(|&(_, _, weight, minimum)| (f64::from(weight), minimum)).collect();
        let total = spare + terms.iter().map(|terms| terms.1).sum::<u64>();
        let parts = Parts::new(all).unwrap();
        for effort in [Effort::Quick, Effort::Full] {
            let best = parts.divide(total, &setup, effort).unwrap().best;
            prop_assert!(best.sizes.iter().sum::<u64>() <= total);
            prop_assert!(best.sizes.iter().zip(&terms).all(|(size, terms)| *size >= terms.1));
            prop_assert!((best.cost(&parts, |index| terms[index].0) - least_cost(&parts.all, &terms, total)).abs() < 1e-7);
        }
    }

    #[test]
    fn cliffs_of_any_size_are_packed_as_well_as_by_trying_every_set(
        cliffs in prop::collection::vec((2..1u64 << 34, 1..1000u32), 2..11),
        share in 0.1..0.9f64,
    ) {
        let all = cliffs.iter().enumerate().map(|(name, &(at, traffic))| cliff(name, at as f64, 0.0, traffic.into()));
        let parts = Parts::new(all.collect()).unwrap();
        let total = (share * cliffs.iter().map(|cliff| cliff.0).sum::<u64>() as f64) as u64;
        let missed = |set: u32| {
            let (inside, outside): (Vec<_>, Vec<_>) = (0..).zip(&cliffs).partition(|(bit, _)| set >> bit & 1 == 1);
            (inside.iter().map(|(_, cliff)| cliff.0).sum::<u64>() <= total).then(|| outside.iter().map(|(_, cliff)| cliff.1).sum::<u32>())
        };
        let least = (0..1 << cliffs.len()).filter_map(missed).min().unwrap();
        let best = parts.divide(total, &DivisionSetup::default(), Effort::Full).unwrap().best;
        prop_assert_eq!((best.cost(&parts, |_| 1.0), best.sizes.iter().sum::<u64>()), (f64::from(least), total));
    }
}

#[test]
fn two_cliffs_that_just_fit_beat_the_steepest_one() {
    let parts = Parts::new(vec![
        cliff(0, 6e9, 0.0, 70.0),
        cliff(1, 3_333_333_333.0, 0.0, 35.0),
        cliff(2, 6_666_666_667.0, 0.0, 72.0),
    ])
    .unwrap();
    for effort in [Effort::Quick, Effort::Full] {
        let best = parts.divide(10_000_000_000, &DivisionSetup::default(), effort).unwrap().best;
        assert_eq!(best.sizes, [0, 3_333_333_333, 6_666_666_667]);
    }
}

#[test]
fn blocks_of_different_sizes_are_divided_in_bytes_and_objects_are_refused() {
    let blocks = |name, bytes| part(name, [(9.0, 1.0), (10.0, 0.0)], SizeUnit::Blocks(bytes), 1.0);
    let parts = Parts::new(vec![blocks(0, 512), blocks(1, 4096)]).unwrap();
    let best = parts.divide(46_080, &DivisionSetup::default(), Effort::Full).unwrap().best;
    assert_eq!((parts.unit, best.sizes, best.ratios), (SizeUnit::Bytes, vec![5120, 40_960], vec![0.0; 2]));
    let mixed = Parts::new(vec![blocks(0, 512), part(1, [(1.0, 0.5)], SizeUnit::Objects, 1.0)]);
    assert_eq!(mixed.unwrap_err().message(), "0 counts bytes and 1 counts objects, so they cannot share one size");
}

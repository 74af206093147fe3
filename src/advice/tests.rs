use proptest::prelude::*;

use super::*;
use crate::knee::{self, KneeOptions};
use crate::mrc::{CapacityUnit, MrcOptions, Profile, TraceStream};
use crate::testing::{curve_of, seeded};

fn advise(curve: &Curve, size: u64, target: f64) -> Advice {
    let subject = AskedCurve { curve, outline: &Outline::new(curve), policy: None };
    let knees = knee::find(curve, &KneeOptions::default()).knees;
    subject.advise(Question { size: Some(AskedSize::Count(size)), target: Some(target) }, &knees)
}

fn two_steps() -> Curve {
    curve_of((1..=200).map(|size| [0.9, 0.4, 0.4, 0.1, 0.1][size / 50]))
}

#[test]
fn a_size_just_before_a_cliff_is_warned_of() {
    let texts = |size| {
        advise(&two_steps(), size, 0.3)
            .on_size("LRU", "requests", false)
            .iter()
            .map(|each| each.text().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        texts(140),
        [
            "At 140, LRU misses 40.00% of requests.",
            "Halving changes nothing.",
            "You are just before a cliff: 10 more, at 150, buys 30.00 points."
        ]
    );
    assert_eq!(
        texts(80)[1..],
        [
            "Doubling buys 30.00 points. Halving costs 50.00 points.",
            "The next knee: 70 more, at 150, buys 30.00 points."
        ]
    );
    assert_eq!(texts(500), ["500 lies outside the sizes of LRU."]);
}

#[test]
fn a_target_that_no_size_meets_says_what_can_be_had() {
    let text = |target| advise(&two_steps(), 1, target).on_target("LRU", false).unwrap().text().to_owned();
    assert_eq!(text(0.4), "For 40% misses, LRU needs 50.");
    assert_eq!(text(0.05), "No size gets LRU to 5%. Its lowest is 10.00%.");
    assert_eq!(advise(&two_steps(), 1, 0.0).enough, Some(150.0));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_smallest_size_is_that_of_a_plain_scan(ratios in prop::collection::vec(0u8..=200, 1..900), target in 0u8..=200) {
        let curve = curve_of(ratios.iter().map(|&ratio| f64::from(ratio) / 200.0));
        let expected = ratios.iter().position(|&ratio| ratio <= target).map(|row| row as f64 + 1.0);
        prop_assert_eq!(advise(&curve, 1, f64::from(target) / 200.0).target.unwrap().size, expected);
    }

    #[test]
    fn a_target_is_met_at_the_very_step_even_if_a_stored_curve_is_a_little_off(objects in 1..100u64, shift in 0..30u64, is_lru: bool) {
        // Five rounds over objects of 10 bytes.
        let trace = TraceStream::from_sized_keys((0..5 * objects).map(|request| (request % objects, 10)));
        let (policy, progress) = (if is_lru { Policy::Lru } else { Policy::Fifo }, Progress::default());
        let options = MrcOptions { unit: CapacityUnit::Bytes, ..MrcOptions::default() };
        let evaluator = Profile::read(trace, &options, &progress).unwrap().evaluator(policy, &progress).unwrap();
        let shown = |size: u64| if size + shift < 10 * objects + 15 { 1.0 } else { 0.2 };
        let curve = Curve::new((1..=11).map(|index| (index as f64 * 100.0, shown(index * 100))), SizeUnit::Bytes).unwrap();
        let asked = AskedCurve { curve: &curve, outline: &Outline::new(&curve), policy: Some(policy) };
        prop_assert_eq!(asked.evaluate_target(0.5, &evaluator, Weighting::Requests, &progress).unwrap(), Some(10.0 * objects as f64));
    }
}

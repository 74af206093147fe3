//! Traces in which some references, such as recorded misses, do not give their object's size.

use std::collections::HashMap;
use std::num::NonZeroUsize;

use proptest::prelude::*;

use super::*;
use crate::base::input::Input;
use crate::base::named::Named;
use crate::testing::seeded;

const KEY_BYTES: u64 = 3;

/// A key and a value size, which is 0 for a recorded miss.
type Get = (u32, u64);

fn profile(gets: &[Get], policies: &[Policy], sizes: Sizes, sampling: Sampling) -> Profile {
    let rows: String = gets.iter().map(|(key, value)| format!("k{key},{KEY_BYTES},{value},get\n")).collect();
    let input = Input::from_bytes(format!("key,key_size,value_size,op\n{rows}")).unwrap();
    let trace = TraceStream::from_input(input, &TraceOptions::default()).unwrap();
    let options =
        MrcOptions { unit: CapacityUnit::Bytes, sizes, sampling, request_rate: Some(10.0), ..MrcOptions::default() };
    Profile::for_curves(trace, policies, &options, &Progress::default()).unwrap()
}

fn mrc(profile: &Profile, policy: Policy) -> Mrc {
    profile.curve(policy, &Progress::default()).unwrap()
}

/// With each recorded miss given the last real size, or else the first to come.
fn filled(gets: &[Get]) -> Vec<Get> {
    let fill = |(position, &(key, _)): (usize, &Get)| {
        let mut nearest = gets[..=position].iter().rev().chain(&gets[position..]);
        (key, nearest.find(|other| other.0 == key && other.1 > 0).map_or(0, |other| other.1))
    };
    gets.iter().enumerate().map(fill).collect()
}

/// Whether each get misses in a plain LRU list.
fn slow_lru(gets: &[Get], capacity: u64) -> Vec<bool> {
    let mut cache: Vec<Get> = Vec::new();
    let misses = |&(key, value): &Get| {
        let held: Option<Get> = cache.iter().position(|held| held.0 == key).map(|place| cache.remove(place));
        cache.extend(held.or((KEY_BYTES + value <= capacity).then_some((key, value))));
        while cache.iter().map(|(_, value)| KEY_BYTES + value).sum::<u64>() > capacity {
            cache.remove(0);
        }
        held.is_none()
    };
    gets.iter().map(misses).collect()
}

/// By requests, and by bytes with each request at its own size.
fn ratios(gets: &[Get], misses: &[bool]) -> [f64; 2] {
    let bytes = |(_, value): &Get| (KEY_BYTES + value) as f64;
    let missed = || gets.iter().zip(misses).filter(|(_, is_miss)| **is_miss).map(|(get, _)| bytes(get));
    [missed().count() as f64 / gets.len() as f64, missed().sum::<f64>() / gets.iter().map(bytes).sum::<f64>()]
}

fn point(curve: &Curve, index: usize) -> [f64; 2] {
    [curve.miss_ratios()[index], curve.by_bytes().as_ref().unwrap_or(curve).miss_ratios()[index]]
}

proptest! {
    #![proptest_config(seeded(48))]
    #[test]
    fn one_pass_lru_equals_a_slow_simulation(draws in prop::collection::vec((0u32..25, any::<bool>()), 2..150)) {
        let gets: Vec<Get> = draws.iter().map(|&(key, is_hit)| (key, u64::from(is_hit) * u64::from(5 + key * 7 % 40))).collect();
        let profile = profile(&gets, &[Policy::Lru], Sizes::Auto, Sampling::Auto);
        let objects: HashMap<u32, u64> = filled(&gets).into_iter().collect();
        prop_assert_eq!(profile.summary.unique_bytes, Some(objects.values().map(|value| KEY_BYTES + value).sum()));
        prop_assert!(profile.is_lru_one_pass());
        let curve = mrc(&profile, Policy::Lru).curve;
        for (index, &size) in curve.sizes().iter().enumerate() {
            prop_assert_eq!(point(&curve, index), ratios(&gets, &slow_lru(&filled(&gets), size as u64)));
        }
    }

    #[test]
    fn simulations_store_the_last_real_size_or_the_first_to_come(gets in prop::collection::vec((0u32..25, prop_oneof![Just(0), 1u64..40]), 2..150)) {
        let capacities: [u64; 3] = [50, 150, 450];
        let [sizeless, sized] = [gets.clone(), filled(&gets)].map(|gets| profile(&gets, Policy::ALL, Sizes::Given(capacities.into()), Sampling::Auto));
        for &policy in Policy::ALL {
            let [own, expected] = [&sizeless, &sized].map(|profile| mrc(profile, policy).curve);
            prop_assert_eq!(own.miss_ratios(), expected.miss_ratios(), "{}", policy);
        }
        let curve = mrc(&sizeless, Policy::Lru).curve;
        for (index, capacity) in capacities.into_iter().enumerate() {
            prop_assert_eq!(point(&curve, index), ratios(&gets, &slow_lru(&filled(&gets), capacity)));
        }
    }
}

/// Three rounds over 12,000 objects: a miss and then the value, a miss alone, and the value again.
fn rounds() -> Vec<Get> {
    let objects = || (0..12_000).map(|key: u32| (key, 500 + u64::from(key % 700)));
    let first = objects().flat_map(|(key, value)| [(key, 0), (key, value)]);
    first.chain(objects().map(|(key, _)| (key, 0))).chain(objects()).collect()
}

/// The same with no recorded miss.
fn sized_rounds() -> Vec<Get> {
    rounds().into_iter().map(|(key, _)| (key, 500 + u64::from(key % 700))).collect()
}

#[test]
fn samples_take_the_real_sizes_too() {
    for sampling in [Sampling::Rate(0.1), Sampling::Keys(NonZeroUsize::new(600).unwrap())] {
        let policies = [Policy::Lru, Policy::Fifo];
        let [sizeless, sized] = [rounds(), sized_rounds()].map(|gets| profile(&gets, &policies, Sizes::Auto, sampling));
        assert_eq!(sizeless.summary.unique_bytes, sized.summary.unique_bytes, "{sampling:?}");
        for policy in policies {
            let [own, expected] = [&sizeless, &sized].map(|profile| mrc(profile, policy));
            assert_eq!(own.curve.miss_ratios(), expected.curve.miss_ratios(), "{policy} {sampling:?}");
            assert_eq!((own.curve.errors(), own.warnings), (expected.curve.errors(), expected.warnings));
        }
    }
}

#[test]
fn a_second_real_size_is_a_change_of_size() {
    assert!(profile(&[(1, 0), (1, 50), (1, 50)], &[Policy::Lru], Sizes::Auto, Sampling::Auto).is_lru_one_pass());
    assert!(!profile(&[(1, 0), (1, 50), (1, 60)], &[Policy::Lru], Sizes::Auto, Sampling::Auto).is_lru_one_pass());
}

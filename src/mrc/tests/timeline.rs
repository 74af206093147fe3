//! Timelines, warm-ups and periods against a plain LRU, count for count.

use proptest::prelude::*;

use super::*;
use crate::base::input::Input;
use crate::testing::seeded;
use crate::tiers::{Hierarchy, Selection};
use crate::trace::{Period, Slicing, TimeAxis};

/// Each request's second and key. The clock starts at 1,000 and has gaps.
fn requests() -> impl Strategy<Value = Vec<(u64, u32)>> {
    let steps = prop::collection::vec(
        (prop_oneof![4 => Just(0), 2 => Just(1), 1 => 0..40u64], prop_oneof![0..5u32, 0..30u32]),
        20..300,
    );
    steps.prop_map(|steps| {
        let timed = steps.into_iter().scan(1000, |now, (gap, key)| {
            *now += gap;
            Some((*now, key))
        });
        timed.collect()
    })
}

fn stream(requests: &[(u64, u32)], period: Option<Period>) -> TraceStream {
    let rows: String = requests.iter().map(|(second, key)| format!("{second},k{key},1\n")).collect();
    let input = Input::from_bytes(format!("time,key,size\n{rows}")).unwrap();
    TraceStream::from_input(input, &TraceOptions { period, ..TraceOptions::default() }).unwrap()
}

fn missed(requests: &[(u64, u32)], size: u64) -> Vec<bool> {
    let mut cache: Vec<u32> = Vec::new();
    let outcome = |&(_, key): &(u64, u32)| {
        let is_miss = !cache.contains(&key);
        cache.retain(|&other| other != key);
        cache.insert(0, key);
        cache.truncate(size as usize);
        is_miss
    };
    requests.iter().map(outcome).collect()
}

fn ratio(missed: &[bool]) -> f64 {
    missed.iter().filter(|&&is_miss| is_miss).count() as f64 / missed.len() as f64
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn windows_hold_the_misses_of_one_warm_cache(requests in requests(), count in 1..12usize, by_time: bool, percent in 0..50usize) {
        let warm_up = requests.len() * percent / 100;
        let length = requests[requests.len() - 1].0 - requests[0].0;
        let window_of = |index: usize| match length {
            1.. if by_time => (((requests[index].0 - requests[0].0) * count as u64 / length) as usize).min(count - 1),
            _ => index * count / requests.len(),
        };
        let in_window = |window: usize| (warm_up..requests.len()).filter(move |&index| window_of(index) == window);
        // In objects LRU is streamed, and in bytes it is simulated.
        for unit in [CapacityUnit::Objects, CapacityUnit::Bytes] {
            let warm_up = Some(WarmUp::Share(percent as f64 / 100.0));
            let options = MrcOptions { unit, sizes: Sizes::Given(vec![9, 3]), warm_up, ..MrcOptions::default() };
            let axis = if by_time { TimeAxis::Time } else { TimeAxis::Requests };
            let found = windowed_misses(stream(&requests, None), Policy::Lru, &options, (axis, count), &Progress::default()).unwrap();
            prop_assert_eq!(found.timeline.requests, (0..count).map(|window| in_window(window).count() as u64).collect::<Vec<_>>());
            let expected = [3, 9].map(|size| {
                let missed = missed(&requests, size);
                (size, (0..count).map(|window| in_window(window).filter(|&index| missed[index]).count() as f64).collect::<Vec<_>>())
            });
            prop_assert_eq!(found.by_size, expected);
        }
    }

    #[test]
    fn the_windows_own_timeline_counts_each_window_between_its_edges(requests in requests()) {
        let progress = Progress::default();
        let keep = Keep { references: true, slicing: Some(Slicing::Growing), ..Keep::default() };
        let profile = Profile::keeping(stream(&requests, None), &[], &MrcOptions::default(), keep, &progress).unwrap();
        let timeline = profile.timeline(10);
        prop_assume!(timeline.axis == TimeAxis::Time);
        let misses = profile.misses_by_window(&timeline, Policy::Lru, 4, &progress).unwrap();
        let missed = missed(&requests, 4);
        for (window, working_set) in profile.working_sets(&timeline).into_iter().enumerate() {
            let end = if window + 1 == misses.len() { f64::MAX } else { timeline.edges[window + 1] };
            let inside = || (0..requests.len()).filter(|&index| (timeline.edges[window]..end).contains(&((requests[index].0 - requests[0].0) as f64)));
            let keys: std::collections::HashSet<u32> = inside().map(|index| requests[index].1).collect();
            prop_assert_eq!(timeline.requests[window], inside().count() as u64);
            prop_assert_eq!([misses[window], working_set], [inside().filter(|&index| missed[index]).count() as f64, keys.len() as f64]);
        }
    }

    #[test]
    fn a_warm_up_fills_caches_and_tiers_without_being_scored(requests in requests(), warm_up in 1..20usize) {
        let progress = Progress::default();
        let options = |unit, sizes| MrcOptions { unit, sizes, warm_up: Some(WarmUp::References(warm_up as u64)), ..MrcOptions::default() };
        let top = missed(&requests, 2);
        for (unit, sizes) in [(CapacityUnit::Objects, Sizes::Auto), (CapacityUnit::Bytes, Sizes::Auto), (CapacityUnit::Bytes, Sizes::Given(vec![2]))] {
            let profile = Profile::for_curves(stream(&requests, None), &[Policy::Lru], &options(unit, sizes), &progress).unwrap();
            prop_assert_eq!(profile.curve(Policy::Lru, &progress).unwrap().curve.miss_ratio_at(2.0), Some(ratio(&top[warm_up..])));
            prop_assert_eq!(profile.summary.cold_miss_ratio(), ratio(&missed(&requests, 99)[warm_up..]));
        }
        let below: Vec<(u64, u32)> = requests.iter().zip(&top).filter(|(_, missed)| **missed).map(|(request, _)| *request).collect();
        let scored_below = missed(&below, 6).split_off(top[..warm_up].iter().filter(|&&missed| missed).count());
        for unit in [CapacityUnit::Objects, CapacityUnit::Bytes] {
            let trace = InMemoryTrace::read(stream(&requests, None), &options(unit, Sizes::Auto), &progress).unwrap();
            let explored = Hierarchy::default().explore(&trace, &Selection::Given(vec![vec![2], vec![6]]), &progress).unwrap();
            let misses = explored.points.last().unwrap().miss_ratio() * (requests.len() - warm_up) as f64;
            prop_assert_eq!(misses.round() as usize, scored_below.iter().filter(|&&missed| missed).count());
        }
    }

    #[test]
    fn a_period_is_a_trace_of_its_own(requests in requests(), start in 0..10usize, length in 1..30u64) {
        let from = requests[start].0 - requests[0].0;
        let by_time: Vec<(u64, u32)> = requests.iter().copied().filter(|(second, _)| (from..from + length).contains(&(second - requests[0].0))).collect();
        let cases = [
            (Period::Seconds { from: from as f64, to: Some((from + length) as f64) }, &by_time[..]),
            (Period::References { from: start as u64, to: None }, &requests[start..]),
        ];
        for (period, part) in cases {
            let options = MrcOptions { sizes: Sizes::Given(vec![3]), ..MrcOptions::default() };
            let curves = compute_each(stream(&requests, Some(period)), &[Policy::Lru], &options, &Progress::default()).unwrap();
            prop_assert_eq!(curves[0].curve.miss_ratios(), [ratio(&missed(part, 3))]);
        }
    }
}

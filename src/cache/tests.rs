//! The fast structures against plain, slow versions of the same rules.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::testing::seeded;
use crate::trace::{Id, References};

type Object = (Id, u64);

fn misses(policy: Policy, trace: &[Object], capacity: u64, unit: CapacityUnit) -> u64 {
    let references: References = trace.iter().copied().collect();
    policy
        .simulate(SimulationSetup { references: &references, capacity, unit, seed: 7 }, &Progress::default())
        .unwrap()
        .requests
}

fn load<'a>(objects: impl IntoIterator<Item = &'a Object>) -> u64 {
    objects.into_iter().map(|object| object.1).sum()
}

fn place(objects: &[Object], id: Id) -> Option<usize> {
    objects.iter().position(|object| object.0 == id)
}

/// Random when `marking` is off.
fn slow_markers(trace: &[Object], capacity: u64, marking: bool) -> u64 {
    let mut generator = Pcg64Mcg::seed_from_u64(7);
    let mut pool = Vec::<Object>::new();
    let mut marked = Vec::<Id>::new();
    let mut misses = 0;
    let unmarked = |pool: &[Object], marked: &[Id]| pool.iter().filter(|object| !marked.contains(&object.0)).count();
    for &(id, weight) in trace {
        if let Some(at) = place(&pool, id) {
            if marking && !marked.contains(&id) {
                let last = unmarked(&pool, &marked) - 1;
                pool.swap(at, last);
                marked.push(id);
            }
            continue;
        }
        misses += 1;
        if weight > capacity {
            continue;
        }
        while load(&pool) + weight > capacity {
            if !marking || unmarked(&pool, &marked) == 0 {
                marked.clear();
            }
            let choices = unmarked(&pool, &marked);
            pool.swap(generator.random_range(0..choices as u32) as usize, choices - 1);
            assert!(!marked.contains(&pool.swap_remove(choices - 1).0));
        }
        pool.push((id, weight));
        marked.push(id);
    }
    misses
}

fn slow_segmented(trace: &[Object], capacity: u64, count: usize) -> u64 {
    fn spill(segments: &mut [Vec<Object>], level: usize, limit: u64) {
        while load(&segments[level]) > limit {
            let oldest = segments[level].remove(0);
            if level > 0 {
                segments[level - 1].push(oldest);
                spill(segments, level - 1, limit);
            }
        }
    }
    let mut segments = vec![Vec::new(); count];
    let limit = capacity / count as u64;
    let mut misses = 0;
    for &(id, weight) in trace {
        if let Some((level, at)) = (0..count).find_map(|level| Some((level, place(&segments[level], id)?))) {
            let object = segments[level].remove(at);
            let above = (level + 1).min(count - 1);
            segments[above].push(object);
            spill(&mut segments, above, limit);
            continue;
        }
        misses += 1;
        if weight <= limit {
            while load(segments.iter().flatten()) + weight > capacity {
                segments.iter_mut().find(|segment| !segment.is_empty()).unwrap().remove(0);
            }
            let level = segments.iter().position(|segment| load(segment) + weight <= limit).unwrap_or(0);
            segments[level].push((id, weight));
        }
    }
    misses
}

/// A node points away from the half with the latest use, so times of last use can stand in for the bits.
fn slow_plru(trace: &[Object], capacity: u64) -> u64 {
    let mut leaves = [None::<Object>; 64];
    let mut used = [0; 64];
    let mut freed = (0..64).rev().collect::<Vec<_>>();
    let mut misses = 0;
    for (time, &(id, weight)) in (1..).zip(trace) {
        if let Some(leaf) = leaves.iter().position(|leaf| leaf.is_some_and(|object| object.0 == id)) {
            used[leaf] = time;
            continue;
        }
        misses += 1;
        if weight > capacity {
            continue;
        }
        while load(leaves.iter().flatten()) + weight > capacity {
            let mut start = 0;
            for half in [32, 16, 8, 4, 2, 1] {
                let rank = |from: usize| {
                    (leaves[from..from + half].iter().all(Option::is_none), used[from..from + half].iter().max())
                };
                start += if rank(start + half) < rank(start) { half } else { 0 };
            }
            leaves[start] = None;
            freed.push(start);
        }
        let leaf = freed.pop().unwrap();
        leaves[leaf] = Some((id, weight));
        used[leaf] = time;
    }
    misses
}

fn slow_lfu(trace: &[Object], capacity: u64) -> u64 {
    let mut pool = Vec::<Object>::new();
    let mut counts = [0; 64];
    let mut misses = 0;
    for &(id, weight) in trace {
        if let Some(at) = place(&pool, id) {
            pool[at..].rotate_left(1);
            counts[id as usize] += 1;
            continue;
        }
        misses += 1;
        if weight <= capacity {
            while load(&pool) + weight > capacity {
                pool.remove((0..pool.len()).min_by_key(|&at| counts[pool[at].0 as usize]).unwrap());
            }
            pool.push((id, weight));
            counts[id as usize] = 1;
        }
    }
    misses
}

fn traces() -> impl Strategy<Value = Vec<Object>> {
    prop::collection::vec((prop_oneof![0..8u32, 0..40u32], 1..12u64), 1..400)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn policies_equal_their_slow_versions(sized in traces(), capacity in 0..60u64, in_bytes: bool) {
        let unit = if in_bytes { CapacityUnit::Bytes } else { CapacityUnit::Objects };
        let trace: Vec<Object> = sized.iter().map(|&(id, size)| (id, unit.weight(size))).collect();
        for (policy, slow) in [
            (Policy::Random, slow_markers(&trace, capacity, false)),
            (Policy::Markers, slow_markers(&trace, capacity, true)),
            (Policy::Slru, slow_segmented(&trace, capacity, 2)),
            (Policy::S4lru, slow_segmented(&trace, capacity, 4)),
            (Policy::Plru, slow_plru(&trace, capacity)),
            (Policy::Lfu, slow_lfu(&trace, capacity)),
        ] {
            prop_assert_eq!(misses(policy, &sized, capacity, unit), slow, "{}", policy);
        }
    }

    #[test]
    fn belady_is_the_bound_and_a_huge_cache_misses_each_object_once(trace in traces(), capacity in 0..45u64) {
        let objects = trace.iter().map(|object| object.0).collect::<std::collections::HashSet<_>>().len() as u64;
        let bound = misses(Policy::Belady, &trace, capacity, CapacityUnit::Objects);
        for &policy in Policy::ALL {
            prop_assert!(misses(policy, &trace, capacity, CapacityUnit::Objects) >= bound, "{}", policy);
            prop_assert!(misses(policy, &trace, capacity, CapacityUnit::Bytes) >= objects, "{}", policy);
            prop_assert_eq!(misses(policy, &trace, u64::MAX, CapacityUnit::Bytes), objects, "{}", policy);
        }
    }
}

#[test]
fn stack_distances_equal_a_plain_stack_through_compaction_and_removal() {
    for &unit in CapacityUnit::ALL {
        let mut fast = StackDistances::new(unit);
        let mut plain = Vec::<Object>::new();
        let mut generator = Pcg64Mcg::seed_from_u64(1);
        for step in 0..20_000 {
            let id = generator.random_range(0..700);
            let weight = unit.weight(u64::from(id % 9));
            let at = place(&plain, id);
            let expected = at.map(|at| load(&plain[at..]));
            plain.retain(|object| object.0 != id);
            if step % 50 == 0 {
                fast.forget(id);
            } else {
                assert_eq!(fast.access(id, weight), expected);
                plain.push((id, weight));
            }
        }
    }
}

#[test]
fn an_oversized_object_evicts_nothing_and_a_resized_one_keeps_its_first_size() {
    let trace = [(0, 6), (1, 11), (0, 50), (2, 4), (0, 6), (2, 4), (1, 11)];
    for policy in [Policy::Lru, Policy::Arc, Policy::Fifo, Policy::Clock, Policy::Sieve, Policy::Belady] {
        assert_eq!(misses(policy, &trace, 10, CapacityUnit::Bytes), 4, "{policy}");
    }
}

#[test]
fn s3fifo_admits_nothing_until_its_small_queue_holds_two() {
    let trace = [(0, 1); 5];
    assert_eq!(
        [1, 9, 19, 20].map(|capacity| misses(Policy::S3Fifo, &trace, capacity, CapacityUnit::Objects)),
        [5, 5, 5, 1]
    );
}

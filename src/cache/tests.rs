//! The fast structures against plain, slow versions of the same rules.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::testing::seeded;
use crate::trace::{Action, DenseTrace, Id};

type Object = (Id, u64);

fn misses(policy: Policy, trace: &[Object], capacity: u64, unit: CapacityUnit) -> u64 {
    let references: DenseTrace = trace.iter().copied().collect();
    policy.simulate(SimulationSetup::new(&references, capacity, unit, 7), &Progress::default(), None).unwrap().requests
}

fn load<'a>(objects: impl IntoIterator<Item = &'a Object>) -> u64 {
    objects.into_iter().map(|object| object.1).sum()
}

fn place(objects: &[Object], id: Id) -> Option<usize> {
    objects.iter().position(|object| object.0 == id)
}

fn traces() -> impl Strategy<Value = Vec<Object>> {
    prop::collection::vec((prop_oneof![0..8u32, 0..40u32], 1..12u64), 1..400)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn policies_equal_their_slow_versions(sized in traces(), capacity in 0..60u64, in_bytes: bool) {
        let unit = if in_bytes { CapacityUnit::Bytes } else { CapacityUnit::Objects };
        let steps: Vec<slow::Step> =
            sized.iter().map(|&(id, size)| slow::Step { id, action: Action::Get, weight: unit.weight(size), second: 0 }).collect();
        for &policy in Policy::ALL.iter().filter(|policy| !(policy.is_server() && in_bytes)) {
            let slow = slow::misses(policy, slow::Run { steps: &steps, capacity, unit, seed: 7, with_ttl: &[] });
            prop_assert_eq!(misses(policy, &sized, capacity, unit), slow, "{}", policy);
        }
    }

    #[test]
    fn belady_is_the_bound_and_a_huge_cache_misses_each_object_once(trace in traces(), capacity in 0..45u64) {
        let objects = trace.iter().map(|object| object.0).collect::<std::collections::HashSet<_>>().len() as u64;
        let bound = misses(Policy::Belady, &trace, capacity, CapacityUnit::Objects);
        for &policy in Policy::ALL {
            // GDSF may evict a new object at once, which is like having one more place.
            let bound = if policy == Policy::Gdsf { misses(Policy::Belady, &trace, capacity + 1, CapacityUnit::Objects) } else { bound };
            // A full volatile Redis refuses writes, and Belady's bound is for caches that store every miss.
            prop_assert!(policy == Policy::PfooL || policy.is_volatile() || misses(policy, &trace, capacity, CapacityUnit::Objects) >= bound, "{}", policy);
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

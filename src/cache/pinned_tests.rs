//! Exact miss counts for every policy, so that a changed rule or a swap of two policies fails.
//!
//! The rows marked `confirmed` equal the counts of libcachesim 0.3.5 from PyPI. The same references were passed one by
//! one to its `get`, with size 1 when counting objects, and for Belady with each one's next use. Its `SLRU` is our
//! S4LRU, and with `n-seg=2` our SLRU.
//!
//! The other rows are our own output, because libcachesim cannot confirm them:
//! - It has no Markers, PLRU, PFOO-L or servers, its Random draws other numbers, and its W-TinyLFU is another variant.
//!   `tests.rs` checks those against plain, slow versions.
//! - In bytes its ARC moves the target by a few bytes, where ours moves it by the object's size.

use super::{CapacityUnit, Policy, SimulationSetup};
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::trace::{DenseIds, DenseTrace, Key};

type Row = (Policy, [u64; 4]);

const OBJECT_CAPACITIES: [u64; 4] = [50, 200, 700, 1500];
const MISSES_IN_OBJECTS: &[Row] = &[
    (Policy::Lru, [19028, 16751, 12582, 5654]),    // confirmed
    (Policy::Arc, [17784, 14370, 9156, 4836]),     // confirmed
    (Policy::Fifo, [19065, 17091, 13607, 7884]),   // confirmed
    (Policy::Clock, [18999, 16534, 12112, 5463]),  // confirmed
    (Policy::Sieve, [18147, 15165, 10651, 5044]),  // confirmed
    (Policy::S3Fifo, [17761, 14402, 10006, 5033]), // confirmed
    (Policy::Slru, [18242, 15345, 10778, 5382]),   // confirmed
    (Policy::S4lru, [18113, 15034, 9892, 5188]),   // confirmed
    (Policy::Lfu, [18900, 15767, 10651, 5044]),    // confirmed
    (Policy::Belady, [14983, 11425, 5920, 4111]),  // confirmed
    (Policy::Random, [19048, 17108, 12420, 7614]),
    (Policy::Markers, [18989, 16830, 12568, 6162]),
    (Policy::Plru, [19055, 16686, 11771, 5859]),
    (Policy::TwoQ, [18090, 14915, 9886, 6039]),  // confirmed
    (Policy::Lirs, [17692, 14291, 8388, 4868]),  // confirmed
    (Policy::Gdsf, [18888, 16143, 11643, 5295]), // confirmed
    (Policy::WTinyLfu, [17930, 14488, 8422, 4890]),
    (Policy::RedisLru, [19076, 17079, 12448, 7586]),
    (Policy::RedisLfu, [18759, 15841, 10351, 5219]),
    (Policy::Memcached, [18969, 16138, 11887, 5750]),
    (Policy::PfooL, [14725, 11223, 5527, 4111]),
];

const BYTE_CAPACITIES: [u64; 4] = [2500, 10_000, 35_000, 75_000];
const MISSES_IN_BYTES: &[Row] = &[
    (Policy::Lru, [19129, 16841, 12521, 5551]), // confirmed
    (Policy::Arc, [17750, 14462, 9096, 4783]),
    (Policy::Fifo, [19171, 17136, 13605, 7856]),   // confirmed
    (Policy::Clock, [19073, 16623, 12096, 5347]),  // confirmed
    (Policy::Sieve, [18388, 15034, 10626, 4988]),  // confirmed
    (Policy::S3Fifo, [17707, 14531, 10071, 4950]), // confirmed
    (Policy::Slru, [18303, 15377, 10288, 5332]),   // confirmed
    (Policy::S4lru, [17897, 14901, 9620, 5287]),   // confirmed
    (Policy::Lfu, [18880, 15664, 10626, 4988]),    // confirmed
    (Policy::Belady, [15118, 11457, 5911, 4098]),  // confirmed
    (Policy::Random, [19195, 17170, 12282, 7356]),
    (Policy::Markers, [19118, 16980, 12516, 6048]),
    (Policy::Plru, [19078, 16753, 11558, 6059]),
    (Policy::TwoQ, [18104, 15139, 9955, 5937]), // confirmed
    (Policy::Lirs, [16899, 14400, 8394, 4843]), // confirmed, but for 16901 at the first size
    (Policy::Gdsf, [17935, 14665, 9423, 4925]), // confirmed
    (Policy::WTinyLfu, [17905, 14655, 8606, 4888]),
    (Policy::PfooL, [13702, 9786, 5162, 4098]),
];

/// 20,000 references: 70% to skewed keys that drift, 20% to a loop, and 10% to keys used once. Each key has one size.
/// The generator is a plain linear congruential one, so that another language can make the same trace.
fn trace(seed: u64) -> DenseTrace {
    let mut state = seed;
    let mut draw_below = |limit: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % limit
    };
    let mut loop_steps = 0;
    let mut ids = DenseIds::default();
    let reference = |position: u64| {
        let key = match draw_below(10) {
            0..7 => (0..3).fold(3000, |limit, _| 1 + draw_below(limit)) - 1 + position / 5000 * 40,
            7..9 => {
                loop_steps += 1;
                10_000 + loop_steps % 300
            }
            _ => 20_000 + position,
        };
        (ids.id(Key::number(key)), 1 + key * 7919 % 97)
    };
    (0..20_000).map(reference).collect()
}

fn check(references: &DenseTrace, unit: CapacityUnit, capacities: [u64; 4], pinned: &[Row]) {
    let misses = |policy: Policy, capacity: u64| {
        policy
            .simulate(SimulationSetup::new(references, capacity, unit, 7), &Progress::default(), None)
            .unwrap()
            .requests
    };
    // No server starts in so few bytes.
    let policies = Policy::ALL.iter().filter(|policy| !(policy.is_server() && unit == CapacityUnit::Bytes));
    // These differ from others only by TTLs, times and prompts, which the trace lacks. Their own tests have those.
    let policies = policies.filter(|policy| {
        !policy.is_volatile() && !matches!(policy, Policy::Nginx | Policy::Varnish | Policy::PrefixLru)
    });
    let rows: Vec<Row> =
        policies.map(|&policy| (policy, capacities.map(|capacity| misses(policy, capacity)))).collect();
    assert_eq!(rows, pinned);
    for (index, (policy, counts)) in rows.iter().enumerate() {
        for (other, other_counts) in &rows[..index] {
            assert_ne!(counts, other_counts, "this trace cannot tell {policy} from {other}");
        }
    }
}

#[test]
fn every_policy_has_its_own_miss_counts_in_objects() {
    check(&trace(1), CapacityUnit::Objects, OBJECT_CAPACITIES, MISSES_IN_OBJECTS);
}

#[test]
fn every_policy_has_its_own_miss_counts_in_bytes() {
    check(&trace(2), CapacityUnit::Bytes, BYTE_CAPACITIES, MISSES_IN_BYTES);
}

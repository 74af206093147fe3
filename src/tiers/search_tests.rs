//! The search for what to buy, against brute force.

use super::tests::{in_memory, run};
use super::*;
use crate::Progress;
use crate::mrc::{InMemoryTrace, Policy};

/// The first `devices` presets, in front of an origin.
fn enquiry(devices: usize, origin_micros: f64, goal: Goal) -> Enquiry {
    let origin = Device { latency_micros: origin_micros, ..Device::presets()[4].clone() };
    Enquiry { devices: Device::presets()[..devices].to_vec(), origin, bytes_each: 512.0, goals: vec![goal] }
}

fn priced(enquiry: &Enquiry, points: &[TierPoint]) -> CostModel {
    CostModel::new(points.iter().copied(), &enquiry.devices, &enquiry.origin, enquiry.bytes_each)
}

fn answer(model: &CostModel, goal: Goal) -> Option<PricedConfig> {
    match goal {
        Goal::Budget(dollars) => model.for_budget(dollars).config,
        Goal::Target(micros) => model.for_target(micros).config,
    }
}

/// The answer, once a simulation of its sizes has confirmed it.
fn buy(trace: &InMemoryTrace, policy: Policy, enquiry: &Enquiry) -> Option<PricedConfig> {
    let hierarchy = Hierarchy { policies: vec![policy; enquiry.devices.len()], is_exclusive: false };
    let points = enquiry.search(trace, &hierarchy, &Progress::default(), &|_| {}).unwrap();
    let config = answer(&priced(enquiry, &points), enquiry.goals[0])?;
    let sizes = config.point.sizes.map(|size| vec![size]).to_vec();
    assert_eq!(run(trace, &[policy; 3], false, Selection::Given(sizes)).points, [config.point]);
    Some(config)
}

fn skewed() -> InMemoryTrace {
    in_memory(&(0..3000u64).map(|index| ((index * index * 7919 % 1009).pow(3) / 17_000_000) as u8).collect::<Vec<_>>())
}

#[test]
fn the_answers_are_as_good_as_those_of_trying_every_pair_of_sizes() {
    let trace = skewed();
    let every =
        run(&trace, &[Policy::Lru; 2], false, Selection::Given(vec![(0..=trace.footprint).collect(); 2])).points;
    for micros in [15.0, 40.0, 70.0, 100.0, 150.0, 300.0, 450.0, 600.0] {
        let enquiry = enquiry(2, 500.0, Goal::Target(micros));
        let best = answer(&priced(&enquiry, &every), enquiry.goals[0]).map(|config| config.dollars);
        let found = buy(&trace, Policy::Lru, &enquiry).map(|config| config.dollars);
        assert!(
            found.is_some() == best.is_some() && found <= best.map(|best| 1.01 * best),
            "{micros}: {found:?} {best:?}"
        );
    }
    for dollars in [0.0, 1e-6, 3e-6, 1e-5, 3e-5, 1e-3] {
        let enquiry = enquiry(2, 500.0, Goal::Budget(dollars));
        let best = answer(&priced(&enquiry, &every), enquiry.goals[0]).unwrap();
        let found = buy(&trace, Policy::Lru, &enquiry).unwrap();
        assert!(found.dollars <= dollars && found.latency_micros <= 1.01 * best.latency_micros, "{found:?} {best:?}");
    }
}

#[test]
fn one_more_device_never_costs_more() {
    let trace = skewed();
    for (policy, micros) in [(Policy::Lru, 250.0), (Policy::Lru, 2000.0), (Policy::Arc, 400.0), (Policy::Arc, 3000.0)] {
        let costs = [1, 2, 3]
            .map(|devices| buy(&trace, policy, &enquiry(devices, 8000.0, Goal::Target(micros))).unwrap().dollars);
        assert!(costs[2] <= costs[1] && costs[1] <= costs[0] && costs[2] < costs[0], "{policy} {micros}: {costs:?}");
    }
}

mod reference_tests {
    use super::*;
    use crate::tiers::reference_tests::in_memory;

    #[test]
    #[ignore = "needs the reference data"]
    fn on_real_traces_the_answer_is_within_two_per_cent_of_a_fine_grid() {
        for name in ["cloudPhysicsIO.oracleGeneral.bin", "OLTP.lis.zst", "web12.trace.xz"] {
            let trace = in_memory(name);
            let sizes = |count: u16| {
                let size = |step| (trace.footprint as f64).powf(f64::from(step) / f64::from(count - 1)).round() as u64;
                (0..count).map(size).chain([0]).collect()
            };
            let grid = run(&trace, &[Policy::Lru; 2], false, Selection::Given(vec![sizes(100), sizes(500)])).points;
            for origin in [500.0, 8000.0] {
                let model = priced(&enquiry(2, origin, Goal::Target(0.0)), &grid);
                let fastest = model.fastest().latency_micros;
                for share in [0.003, 0.03, 0.1, 0.3, 0.7] {
                    let goal = Goal::Target(fastest + share * (origin - fastest));
                    let found = buy(&trace, Policy::Lru, &enquiry(2, origin, goal)).unwrap();
                    let ratio = found.dollars / answer(&model, goal).unwrap().dollars;
                    assert!(ratio <= 1.02, "{name}, {origin}, {goal:?}: {ratio}");
                }
            }
        }
    }
}

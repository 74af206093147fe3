//! One question, asked through every command and through the window's data, against the slow simulation.

use std::path::PathBuf;

use clap::Parser;
use proptest::prelude::*;
use serde_json::Value;

use super::operations::{EVERY, Request, STORING, requests, steps, text};
use super::*;
use crate::advice::AskedCurve;
use crate::cache::slow::{self, Run, Step};
use crate::session::{Origin, Settings, Update, load};
use crate::trace::{Action, Format, Ops};

#[derive(Clone, Copy, Debug)]
enum ObjectSizes {
    Steady,
    Changing,
    /// A few objects are larger than all the others together.
    SomeOversize,
}

#[derive(Debug)]
struct Case {
    requests: Vec<Request>,
    ops: Ops,
    unit: CapacityUnit,
    warm_up: usize,
    policy: Policy,
}

/// As from a client that renews a key's TTL when it reads it.
fn with_touches(gets: Vec<Request>) -> Vec<Request> {
    let touch = |get: Request| (get.ttl > 3).then_some(Request { action: Action::Touch, ttl: 1000, ..get });
    gets.into_iter().flat_map(|get| std::iter::once(get).chain(touch(get))).collect()
}

fn cases() -> impl Strategy<Value = Case> {
    const GETS: &[Action] = &[Action::Get];
    const UNTOLD: &[Action] = &[Action::Get, Action::Get, Action::Set];
    let traces = prop_oneof![
        (requests(GETS), Just(Ops::Gets)),
        (requests(UNTOLD), Just(Ops::All)),
        (requests(STORING), Just(Ops::Gets)),
        (requests(EVERY), Just(Ops::Gets)),
        (requests(GETS).prop_map(with_touches), Just(Ops::Gets)),
    ];
    let sizes = prop::sample::select(&[ObjectSizes::Steady, ObjectSizes::Changing, ObjectSizes::SomeOversize][..]);
    let units = prop::sample::select(&[CapacityUnit::Objects, CapacityUnit::Bytes, CapacityUnit::Bytes][..]);
    let policies = prop::sample::select(&[Policy::Lru, Policy::Lru, Policy::Lru, Policy::Fifo, Policy::Arc][..]);
    let warm_ups = prop_oneof![Just(0), 1..50usize];
    (traces, sizes, units, policies, warm_ups).prop_map(|((mut requests, ops), sizes, unit, policy, percent)| {
        // Whatever the warm-up, something is scored.
        requests.push(Request { id: 0, action: Action::Get, ..requests[requests.len() - 1] });
        for request in &mut requests {
            request.value_bytes = match sizes {
                ObjectSizes::Changing => request.value_bytes,
                ObjectSizes::SomeOversize if request.id % 13 == 5 => 150 + u64::from(request.id),
                _ => 1 + u64::from(request.id % 7),
            };
        }
        Case { warm_up: requests.len() * percent / 100, requests, ops, unit, policy }
    })
}

impl Case {
    fn steps(&self, unit: CapacityUnit) -> Vec<Step> {
        if self.ops == Ops::Gets {
            return steps(&self.requests, Expiry::Trace, unit).0;
        }
        let as_get = |step: Step| Step { action: Action::Get, ..step };
        steps(&self.requests, Expiry::Never, unit).0.into_iter().map(as_get).collect()
    }

    /// The miss ratio after a row of tiers of these sizes, by the slow simulation.
    fn truth(&self, policy: Policy, unit: CapacityUnit, sizes: &[u64]) -> f64 {
        let mut references = 0;
        let with_score = |step: Step| {
            references += usize::from(step.action != Action::Expire);
            (step, step.action.is_scored() && references > self.warm_up)
        };
        let mut reaching: Vec<(Step, bool)> = self.steps(unit).into_iter().map(with_score).collect();
        let scored = |steps: &[(Step, bool)]| steps.iter().filter(|(_, is_scored)| *is_scored).count() as f64;
        let all = scored(&reaching);
        for &capacity in sizes.iter().filter(|&&size| size > 0) {
            let steps: Vec<Step> = reaching.iter().map(|&(step, _)| step).collect();
            let mut missed =
                slow::missed(policy, Run { steps: &steps, capacity, unit, seed: 0, with_ttl: &[] }).into_iter();
            reaching.retain(|(step, _)| missed.next().unwrap() || !step.action.is_scored());
        }
        scored(&reaching) / all
    }

    fn truth_at(&self, sizes: &[u64]) -> f64 {
        self.truth(self.policy, self.unit, sizes)
    }
}

/// A case as a file, which commands are run on.
struct OnDisk<'a> {
    case: &'a Case,
    folder: tempfile::TempDir,
}

impl<'a> OnDisk<'a> {
    fn new(case: &'a Case) -> Self {
        let on_disk = Self { case, folder: tempfile::tempdir().unwrap() };
        std::fs::write(on_disk.trace(), text(&case.requests)).unwrap();
        on_disk
    }

    fn trace(&self) -> PathBuf {
        self.folder.path().join("trace")
    }

    fn run(&self, command: &str) -> Value {
        let Case { ops, unit, warm_up, policy, .. } = self.case;
        let policy = if command == "twin" { String::new() } else { format!("--policy {policy}") };
        let line = format!(
            "kneescope {command} {policy} --format twitter --ops {ops} --unit {unit} --warm-up {warm_up} --json -o"
        );
        let output = self.folder.path().join("output");
        let arguments = line.split_whitespace().map(PathBuf::from).chain([output.clone(), self.trace()]);
        crate::cli::Arguments::try_parse_from(arguments).unwrap().command.unwrap().run().unwrap();
        serde_json::from_slice(&std::fs::read(output).unwrap()).unwrap()
    }

    /// The curve that the window plots, and what it gives for a size and a target.
    fn in_window(&self, size: u64, target: f64) -> (Curve, Option<f64>, Option<f64>) {
        let Case { ops, unit, warm_up, policy, .. } = *self.case;
        let settings = Settings {
            trace: TraceOptions { format: Some(Format::Twitter), ops, ..TraceOptions::default() },
            mrc: MrcOptions { unit, warm_up: Some(WarmUp::References(warm_up as u64)), ..MrcOptions::default() },
            ..Settings::default()
        };
        let (mut data, mut profile, progress) = (None, None, Progress::default());
        let mut take = |update| match update {
            Update::Curve(entry) => data = Some(entry.data),
            Update::Replay(kept) => profile = Some(kept),
            Update::Read(_) => {}
            Update::PolicyFailed(error) => panic!("{error}"),
        };
        load(&Origin::File(self.trace()), &settings, &[policy], SimulatedSizes::default(), &progress, &mut take)
            .unwrap();
        let (data, evaluator) = (data.unwrap(), profile.unwrap().evaluator(policy, &progress).unwrap());
        let asked = AskedCurve { curve: &data.curve, outline: &data.outline, policy: Some(policy) };
        let [_, ratio, _] = asked.evaluate_around(size as f64, &evaluator, Weighting::Requests, &progress).unwrap();
        let needed = asked.evaluate_target(target, &evaluator, Weighting::Requests, &progress).unwrap();
        ((*data.curve).clone(), ratio.map(|stated| stated.ratio), needed)
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().unwrap().iter()
}

#[track_caller]
fn assert_agrees(door: &str, ratio: f64, truth: f64) {
    assert!((ratio - truth).abs() < 1e-12, "{door} gives {ratio}, and the slow simulation {truth}");
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn every_command_and_the_window_agree_with_the_slow_simulation(case in cases(), step in 1..24u64, target in 0.05..0.95) {
        let file = OnDisk::new(&case);
        let size = if case.unit == CapacityUnit::Bytes { step * 9 } else { step };
        let truth = case.truth_at(&[size]);

        let at_size = file.run(&format!("mrc --sizes {size}"));
        assert_agrees("mrc --sizes", number(&at_size["curves"][0]["points"][0]["miss_ratio"]), truth);

        let whole = file.run("mrc");
        let points = items(&whole["curves"][0]["points"]).map(|point| (number(&point["size"]), number(&point["miss_ratio"])));
        let (sizes, ratios): (Vec<f64>, Vec<f64>) = points.unzip();
        let every_size: Vec<f64> = (0..=sizes[sizes.len() - 1] as u64).map(|size| case.truth_at(&[size])).collect();
        for (&size, &ratio) in sizes.iter().zip(&ratios) {
            assert_agrees(&format!("mrc at {size}"), ratio, every_size[size as usize]);
        }

        let smallest = (1..every_size.len()).find(|&size| every_size[size] <= target).map(|size| size as f64);
        let advice = &file.run(&format!("advise --at {size} --target {target}"))["results"][0];
        assert_agrees("advise", number(&advice["miss_ratio"]), truth);
        assert_agrees("advise at double", number(&advice["miss_ratio_at_double"]), case.truth_at(&[2 * size]));
        prop_assert_eq!(advice["size"].as_f64(), smallest, "advise's size for the target");

        let (plotted, ratio, needed) = file.in_window(size, target);
        prop_assert_eq!((plotted.sizes(), plotted.miss_ratios()), (&sizes[..], &ratios[..]), "the window's curve");
        assert_agrees("the window", ratio.unwrap(), truth);
        prop_assert_eq!(needed, smallest, "the window's size for the target");
        for (size, &truth) in every_size.iter().enumerate().skip(1).filter(|_| case.policy == Policy::Lru) {
            let drawn = plotted.miss_ratio_at(size as f64).unwrap();
            prop_assert!((drawn - truth).abs() <= 0.01 + 1e-12, "at {size} the plot shows {drawn} for {truth}");
        }

        let timeline = file.run(&format!("timeline --sizes {size} --windows 3"));
        let windows = || items(&timeline["windows"]).filter(|window| window["requests"] != 0);
        let misses: f64 = windows().map(|window| number(&window["miss_ratio"]) * number(&window["requests"])).sum();
        assert_agrees("timeline", misses / windows().map(|window| number(&window["requests"])).sum::<f64>(), truth);

        let ranking = file.run(&format!("rank --sizes {size}"));
        let row = items(&ranking["results"]).find(|row| row["policy"] == case.policy.to_string()).unwrap();
        assert_agrees("rank", number(&row["mean_miss_ratio"]), truth);

        let tiers = file.run(&format!("tiers --sizes {size} --sizes 0,{}", 2 * size));
        assert_agrees("one tier", number(&tiers["points"][0]["miss_ratio"]), truth);
        assert_agrees("two tiers", number(&tiers["points"][1]["miss_ratio"]), case.truth_at(&[size, 2 * size]));

        // The upper device costs a dollar a byte.
        let bought = file.run(&format!("buy --device A:1073741824:1us --device B:268435456:100us --origin 1ms --budget {}", 4 * step));
        let bought_sizes: Vec<u64> = items(&bought["sizes"]).map(|size| number(size) as u64).collect();
        assert_agrees("buy", number(&bought["miss_ratio"]), case.truth_at(&bought_sizes));

        // A twin is compared in bytes, whatever the unit.
        for row in items(&file.run("twin")["results"]).filter(|row| row["policy"] == case.policy.to_string()) {
            let truth = case.truth(case.policy, CapacityUnit::Bytes, &[number(&row["size"]) as u64]);
            assert_agrees("twin", 1.0 - number(&row["request_hit_rate"]), truth);
        }
    }
}

#[test]
fn on_a_sample_or_a_server_the_commands_still_agree_with_each_other() {
    let request = |position: u32| {
        let id = position * position % 1009 % (1 + position % 5 * 100);
        Request { second: position / 100, id, action: Action::Get, value_bytes: 50 + u64::from(id % 9 * 40), ttl: 0 }
    };
    let in_bytes = |policy, flags| (policy, CapacityUnit::Bytes, flags);
    for (policy, unit, flags) in [
        (Policy::Lru, CapacityUnit::Objects, "--sample-rate 0.3 --sizes 0,35,10%"),
        (Policy::Lru, CapacityUnit::Objects, "--sample-size 60 --sizes 0,35,10%"),
        in_bytes(Policy::Lru, "--sample-size 60 --sizes 300,7000,50%"),
        in_bytes(Policy::RedisLru, "--sizes 99%"),
    ] {
        let case = Case { requests: (0..3000).map(request).collect(), ops: Ops::All, unit, warm_up: 100, policy };
        let file = OnDisk::new(&case);
        let (curve, timeline) = (file.run(&format!("mrc {flags}")), file.run(&format!("timeline --windows 1 {flags}")));
        assert_eq!(items(&curve["curves"][0]["points"]).count(), items(&timeline["windows"]).count());
        for (point, window) in items(&curve["curves"][0]["points"]).zip(items(&timeline["windows"])) {
            assert_eq!(number(&point["size"]), number(&window["size"]), "{flags}");
            assert_agrees(flags, number(&point["miss_ratio"]), number(&window["miss_ratio"]));
        }
    }
}

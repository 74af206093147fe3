//! The profiler, a program's own requests, groups and a user's own policy, against files and the slow simulation.

use std::time::Duration;

use proptest::prelude::*;

use super::operations::{self, EVERY, STORING, expiries, requests, steps, stream, text, units};
use super::*;
use crate::base::error::Refusal;
use crate::cache::slow::{self, Run};
use crate::trace::{Action, Group, Request};

fn group_of(request: &operations::Request) -> Group {
    Group((request.id % 3) as u16)
}

/// The same request as a program would give it.
fn own(request: &operations::Request) -> Request {
    let key = format!("k{}", request.id);
    let own = match request.action {
        Action::Get => Request::get(key).with_size(1 + request.value_bytes),
        Action::Set if request.ttl == 0 => Request::set(key).with_size(1 + request.value_bytes),
        Action::Set => {
            Request::set(key).with_size(1 + request.value_bytes).with_ttl(Duration::from_secs(request.ttl.into()))
        }
        _ => Request::delete(key),
    };
    own.at(Duration::from_secs(request.second.into())).in_group(group_of(request))
}

/// LRU as a user might write it. The oldest object is first.
#[derive(Default)]
struct OwnLru(Vec<usize>);

impl EvictionPolicy for OwnLru {
    fn on_insert(&mut self, object: CachedObject) {
        self.0.push(object.id);
    }

    fn on_hit(&mut self, object: CachedObject) {
        self.on_remove(object.id);
        self.0.push(object.id);
    }

    fn on_remove(&mut self, id: usize) {
        self.0.retain(|&other| other != id);
    }

    fn evict(&mut self) -> Option<usize> {
        Some(self.0.remove(0))
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_snapshot_equals_the_file_of_all_requests_so_far(requests in requests(STORING), expiry in expiries(), unit in units(), batch in 1..150usize) {
        let (options, progress) = (MrcOptions { unit, expiry, ..MrcOptions::default() }, Progress::default());
        let mut profiler = Profiler::new(&options).unwrap();
        let mut pushed = 0;
        for (index, batch) in requests.chunks(batch).enumerate() {
            profiler.push(&batch.iter().map(own).collect::<Vec<_>>()).unwrap();
            pushed += batch.len();
            if index.is_power_of_two() || pushed == requests.len() {
                let policies = [Policy::Lru, Policy::Sieve];
                let of_file = compute_each(stream(&text(&requests[..pushed])), &policies, &options, &progress).unwrap();
                let of_list = compute_each(TraceStream::from_requests(requests[..pushed].iter().map(own)), &policies, &options, &progress).unwrap();
                for ((policy, of_file), of_list) in policies.into_iter().zip(of_file).zip(of_list) {
                    prop_assert_eq!(&profiler.snapshot().unwrap().curve(policy, &progress).unwrap().curve, &of_file.curve);
                    prop_assert_eq!(of_list.curve, of_file.curve);
                }
            }
        }
    }

    #[test]
    fn each_group_has_its_own_misses_in_the_shared_cache(requests in requests(STORING), unit in units(), capacity in 1..40u64) {
        let (options, progress) = (MrcOptions { unit, ..MrcOptions::default() }, Progress::default());
        let profile = Profile::read(TraceStream::from_requests(requests.iter().map(own)), &options, &progress).unwrap();
        let (steps, _) = steps(&requests, Expiry::Trace, unit);
        let missed = slow::missed(Policy::Arc, Run { steps: &steps, capacity, unit, seed: 0, with_ttl: &[] });
        let of_group = |number: u16| {
            let gets = || steps.iter().zip(&missed).filter(|(step, _)| step.action.is_scored() && step.id % 3 == u32::from(number));
            let misses = gets().filter(|(_, missed)| **missed).count();
            (gets().count() > 0).then(|| (Group(number), gets().count() as u64, misses as f64 / gets().count() as f64))
        };
        let groups = profile.misses_by_group(Policy::Arc, capacity, &progress).unwrap();
        let found: Vec<_> = groups.iter().map(|group| (group.group, group.requests, group.miss_ratio)).collect();
        prop_assert_eq!(found, (0..3).filter_map(of_group).collect::<Vec<_>>());
    }

    #[test]
    fn a_users_own_lru_equals_ours(requests in requests(EVERY), unit in units(), warm_up in 0..2u64) {
        prop_assume!(warm_up == 0 || requests[1..].iter().any(|request| request.action.is_scored()));
        let (sizes, warm_up) = (Sizes::Given(vec![1, 3, 8, 20, 60]), Some(WarmUp::References(warm_up)));
        let (options, progress) = (MrcOptions { unit, sizes, warm_up, ..MrcOptions::default() }, Progress::default());
        let profile = Profile::read(stream(&text(&requests)), &options, &progress).unwrap();
        let own = profile.curve(CustomPolicy::new("Own", |_| OwnLru::default()), &progress).unwrap();
        prop_assert_eq!(own.curve, profile.curve(Policy::Lru, &progress).unwrap().curve);
    }
}

/// A long stream with every kind of thing that a sample must carry along.
fn busy_stream() -> impl Iterator<Item = Request> {
    (0..1_100_000u64).map(|position| {
        let draw = xxhash_rust::xxh3::xxh3_64(&position.to_le_bytes());
        let key = draw % (1 + (draw >> 32) % 50_000);
        let request = match position % 10 {
            0 => Request::set(key).with_size(100 + key % 50).with_ttl(Duration::from_secs(300)),
            1 => Request::delete(key),
            _ => Request::get(key),
        };
        request.at(Duration::from_millis(position)).in_group(Group((key % 2) as u16))
    })
}

#[test]
fn a_stream_that_outgrows_its_budget_becomes_the_sample_that_it_would_have_been() {
    // With so many sizes, a million references are all that `auto` holds exactly.
    let sizes = Sizes::Even(NonZeroUsize::new(100_000).unwrap());
    let warm_up = Some(WarmUp::References(50_000));
    let options = MrcOptions { unit: CapacityUnit::Bytes, sizes, warm_up, ..MrcOptions::default() };
    let progress = Progress::default();
    let read =
        |options: &MrcOptions| Profile::read(TraceStream::from_requests(busy_stream()), options, &progress).unwrap();
    let automatic = read(&options);
    let rate = automatic.trace.as_ref().unwrap().share();
    assert!(rate < 1.0);
    let fixed = read(&MrcOptions { sampling: Sampling::Rate(rate), ..options });
    for (policy, size) in [(Policy::Fifo, 500_000), (Policy::RedisLru, 2_000_000)] {
        let groups = automatic.misses_by_group(policy, size, &progress).unwrap();
        assert_eq!(groups.len(), 2);
        assert_eq!(groups, fixed.misses_by_group(policy, size, &progress).unwrap());
    }
}

#[test]
fn a_policy_that_breaks_the_rules_is_an_error() {
    struct Stubborn(Option<usize>);
    impl EvictionPolicy for Stubborn {
        fn on_insert(&mut self, _: CachedObject) {}
        fn on_hit(&mut self, _: CachedObject) {}
        fn on_remove(&mut self, _: usize) {}
        fn evict(&mut self) -> Option<usize> {
            self.0
        }
    }
    let progress = Progress::default();
    let profile = Profile::read(TraceStream::from_keys(0..10), &MrcOptions::default(), &progress).unwrap();
    for (policy, message) in [
        (CustomPolicy::new("Mine", |_| Stubborn(None)), "the policy Mine found nothing to evict in a full cache"),
        (
            CustomPolicy::new("Mine", |_| Stubborn(Some(0))),
            "the policy Mine evicted object 0, which is not in the cache",
        ),
        (
            CustomPolicy::new("Mine", |_| Stubborn(Some(99))),
            "the policy Mine evicted object 99, which is not in the cache",
        ),
        (CustomPolicy::new("Mine", |_| -> Stubborn { panic!("on purpose") }), "the Mine simulation failed"),
    ] {
        let error = profile.miss_ratio(policy, 2, &progress).unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Fault, message));
    }
}

#[test]
fn a_profiler_says_what_it_lacks_and_goes_on() {
    let mut profiler = Profiler::new(&MrcOptions { unit: CapacityUnit::Bytes, ..MrcOptions::default() }).unwrap();
    assert_eq!(profiler.snapshot().unwrap_err().kind(), ErrorKind::Empty);
    profiler.push(&[Request::get(1)]).unwrap();
    assert_eq!(profiler.snapshot().unwrap_err().refusal(), Some(Refusal::MissingData));
    let refused = profiler.push(&[Request::get(1).with_size(9), Request::get(2).with_size(u64::MAX), Request::get(3)]);
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Malformed);
    let profile = profiler.snapshot().unwrap();
    assert_eq!((profile.requests(), profile.footprint()), (2, 9));
    let needs_times = profile.curve(Policy::RedisLru, &Progress::default()).unwrap_err();
    assert_eq!(needs_times.remedy(), Some(crate::Remedy::GiveRequestRate));

    let by_share = MrcOptions { warm_up: Some(WarmUp::Share(0.1)), ..MrcOptions::default() };
    assert_eq!(Profiler::new(&by_share).unwrap_err().refusal(), Some(Refusal::InvalidOption));
}

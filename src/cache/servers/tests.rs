//! The servers' memory, against what the real ones report, and the moving of memcached's pages.

use super::memcached::chunk_of;
use super::page_mover::{PageMove, PageMover, Report, WINDOW};
use super::redis_memory::RedisMemory;
use crate::trace::RedisServer;

#[test]
fn allocations_are_rounded_to_the_classes_of_jemalloc() {
    assert_eq!(
        [1, 8, 9, 24, 128, 129, 160, 161, 257, 4097].map(|bytes| RedisServer::Redis7.allocation(bytes)),
        [8, 8, 16, 32, 128, 160, 160, 192, 320, 5120]
    );
}

#[test]
fn a_key_costs_redis_its_entries_its_strings_and_its_slots() {
    let cost = |key_bytes, value_bytes, has_ttl| {
        let mut memory = RedisMemory::new(RedisServer::Redis7, u64::MAX, 1.0);
        (0..1024).for_each(|_| memory.add(RedisServer::Redis7.item(key_bytes, value_bytes, has_ttl, None)));
        (memory.used() as u64 - RedisServer::Redis7.empty_bytes()) / 1024
    };
    assert_eq!(cost(10, 44, false), 32 + 16 + 64 + 8);
    assert_eq!(cost(10, 45, false), 32 + 16 + 16 + 64 + 8);
    assert_eq!(cost(40, 1000, true), 2 * 32 + 48 + 16 + 1024 + 2 * 8);
}

#[test]
fn items_take_the_chunks_that_memcached_lists() {
    // `memcached -vv` lists 96, 120, 152, … 1184, … 394840 and 524288 for classes 1, 2, 3, … 12, … 38 and 39.
    let expected = [(0, 96), (1, 120), (2, 152), (11, 1184), (37, 394_840), (38, 524_288)];
    assert_eq!([37, 38, 62, 1000, 394_781, 394_782].map(chunk_of), expected.map(Some));
    assert_eq!(chunk_of(1 << 20), None);
}

#[test]
fn a_page_moves_to_a_class_that_evicts_young_items_once_the_window_is_full() {
    let old = Report { age: 100, pages: 5, ..Report::default() };
    let young = Report { age: 10, evictions: 7, pages: 1, ..Report::default() };
    let decisions = |reports: [Report; 2]| {
        let mut mover = PageMover::new(2);
        (0..=WINDOW).map(|_| mover.decide(&reports)).collect::<Vec<_>>().split_off(WINDOW - 1)
    };
    assert_eq!(decisions([old, young]), [None, Some(PageMove { from: 0, to: Some(1) })]);
    assert_eq!(decisions([Report { pages: 2, ..old }, young]), [None, None]);
    assert_eq!(decisions([old, Report { age: 80, ..young }]), [None, None]);
    assert_eq!(decisions([Report { free_pages: 3.0, ..old }, young]), [None, Some(PageMove { from: 0, to: None })]);
}

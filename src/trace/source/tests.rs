//! Reading on many threads or through a key filter gives what reading row by row does.

use crate::base::input::Input;
use crate::base::progress::Progress;
use crate::mrc::{MrcOptions, Policy, Profile, Sampling};
use crate::trace::*;

/// All that reading gives, as text.
fn read(bytes: &[u8], options: &TraceOptions, threads: usize) -> String {
    let input = Input::from_bytes(bytes).unwrap();
    let mut plan = TraceStream::plan(&input, options).unwrap();
    plan.threads = threads;
    let mut batches = Vec::new();
    let outcome = plan.read(input, &mut |batch| {
        batches.push((batch.references, batch.moments, batch.ttls));
        true
    });

    format!("{outcome:?} {batches:?}")
}

#[test]
fn a_table_reads_the_same_on_any_number_of_threads_and_fails_at_its_first_bad_row() {
    let row = |number: u64| match number {
        9_000 | 15_000 => "1,k,x,y,1,get,0\n".to_owned(),
        7_000 | 12_000 => format!("7,k,1,1,1,set,soon{number}\n"),
        _ => format!("{},key{},4,{},1,get,0\n", number / 100, number * number % 977, number % 50),
    };
    let text: String = (1..20_000).map(row).collect();
    let packed = zstd::encode_all(text.as_bytes(), 1).unwrap();
    for (skip_bad_rows, expected) in [(false, "Line(9000)"), (true, "the first was \\\"soon7000")] {
        let options = TraceOptions { skip_bad_rows, ..TraceOptions::default() };
        let alone = read(&packed, &options, 1);
        assert!(alone.contains(expected), "{}", &alone[..900]);
        assert!(read(&packed, &options, 5) == alone);
    }
}

/// Times that stand, run and go back, and now and then a size of 0.
fn oracle_general() -> Vec<u8> {
    let record = |number: u32| {
        let seconds = if number % 9001 == 9000 { 2 } else { 5 + number.max(20_000) / 3 };
        let size = if number < 10_000 { 100 } else { number % 7919 };
        let id = u64::from(number).pow(2) % 4999;
        [&seconds.to_le_bytes()[..], &id.to_le_bytes(), &size.to_le_bytes(), &(-1i64).to_le_bytes()].concat()
    };
    (0..60_000).flat_map(record).collect()
}

/// It keeps every request, but has each go the slow way.
fn one_by_one() -> TraceOptions {
    TraceOptions { period: Some(Period::References { from: 0, to: None }), ..TraceOptions::default() }
}

#[test]
fn a_sieve_changes_neither_curves_nor_the_summary() {
    let options = MrcOptions { sampling: Sampling::Rate(0.2), ..MrcOptions::default() };
    let results = |reading: &TraceOptions| {
        let trace = TraceStream::from_input(Input::from_bytes(oracle_general()).unwrap(), reading).unwrap();
        let policies = [Policy::Lru, Policy::Fifo];
        let profile = Profile::for_curves(trace, &policies, &options, &Progress::default()).unwrap();
        (policies.map(|policy| profile.curve(policy, &Progress::default()).unwrap()), profile.summary)
    };
    assert_eq!(results(&TraceOptions::default()), results(&one_by_one()));
}

#[test]
fn compressed_lines_come_whole_and_a_cut_is_reported() {
    let text: String = (0..200_000u64).map(|number| format!("key{}\n", number * number % 99_991)).collect();
    let options = TraceOptions::default();
    let packed = zstd::encode_all(text.as_bytes(), 1).unwrap();
    let references = |bytes: &[u8]| read(bytes, &options, 2).split_once("Tally").unwrap().1.to_owned();
    assert!(references(&packed) == references(text.as_bytes()));
    assert!(read(&packed[..packed.len() - 9], &options, 2).contains("truncated"));
}

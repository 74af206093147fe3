//! Times as people's files have them: written in their own way, out of order, or wrong.

use super::log_tests::Log;
use crate::trace::options::{Order, TimeUnit, TraceOptions};

fn table(times: impl IntoIterator<Item = impl ToString>) -> String {
    let row = |(key, time): (usize, _)| format!("{};k{}\n", ToString::to_string(&time), key % 3);
    format!("time;key\n{}", times.into_iter().enumerate().map(row).collect::<String>())
}

fn read(text: &str) -> Log {
    Log::with(text, &TraceOptions::default()).unwrap()
}

#[test]
fn a_decimal_comma_is_judged_for_the_whole_column() {
    assert_eq!(read(&table(["0,750", "1,250", "2,500"])).micros, 1_750_000);
    assert_eq!(read(&table(["1,250", "2,500", "2,75"])).micros, 1_500_000);
}

#[test]
fn rows_that_plainly_come_newest_first_or_in_swapped_parts_are_sorted() {
    let newest_first = read(&table([40, 30, 20, 10]));
    assert_eq!((newest_first.micros, &newest_first.ids[..]), (30_000_000, &[0, 1, 2, 0][..]));
    assert!(newest_first.warns_of("newest first"));
    let joined = read(&table([30, 40, 50, 0, 10, 20]));
    assert!(joined.micros == 50_000_000 && joined.warns_of("joined out of order"));
    let as_written = TraceOptions { order: Some(Order::File), ..TraceOptions::default() };
    assert!(!Log::with(table([40, 30, 20, 10]), &as_written).unwrap().warns_of("sorted"));
}

#[test]
fn disorder_after_the_first_rows_is_warned_of_and_its_flag_mends_it() {
    let text = table((1000..2000).chain(0..1000));
    assert!(read(&text).warns_of("--order time"));
    let sorted = Log::with(text, &TraceOptions { order: Some(Order::Time), ..TraceOptions::default() }).unwrap();
    assert_eq!((sorted.micros, sorted.warns_of("out of order")), (1_999_000_000, false));
}

#[test]
fn a_stray_time_gets_its_neighbours_wherever_it_stands() {
    for (place, stray, seconds) in [(0, 0, 298), (150, 0, 299), (150, 4_000_000_000, 299), (299, 4_000_000_000, 298)] {
        let time = |row: u64| if row == place { stray } else { 1_741_082_400 + row };
        let log = read(&table((0..300).map(time)));
        assert_eq!((log.micros, log.ids.len()), (seconds * 1_000_000, 300), "row {place}");
        assert!(log.warns_of("far from those around it"));
    }
}

#[test]
fn a_quiet_night_is_no_stray() {
    let log = read(&table((0..300).map(|row| 1_741_082_400 + row + row / 100 * 40_000)));
    assert_eq!((log.micros, log.reading.warnings.len()), (80_299_000_000, 0));
}

#[test]
fn a_spreadsheets_dates_count_days() {
    let hours = (0..5).map(|hour| format!("{:.8}", 45_720.0 + f64::from(hour) / 24.0));
    assert_eq!((read(&table(hours)).micros + 500_000) / 1_000_000, 4 * 3600);
}

#[test]
fn a_unit_is_marked_as_guessed_unless_a_name_or_a_date_shows_it() {
    let guess = |text: &str| read(text).reading.guessed_time_unit;
    assert_eq!(guess(&table([0, 250, 900])), Some(TimeUnit::Seconds));
    assert_eq!(guess(&table([0, 250, 900]).replace("time", "time_ms")), None);
    assert_eq!(guess(&table([1_741_082_400_000u64, 1_741_082_400_250])), None);
}

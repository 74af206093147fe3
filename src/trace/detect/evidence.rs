//! What the first rows show of a column: the evidence for or against a reading of the file.

use std::collections::{BTreeSet, HashMap};

use crate::text::Layout;
use crate::trace::cells::http::is_usual_status;
use crate::trace::cells::time::{date_nanos, nanos};
use crate::trace::cells::values::{operation, whole_number};
use crate::trace::options::TimeUnit;
use crate::trace::request::{Op, SECTOR};

/// Smaller numbers are not taken for a time since 1970, in any unit.
const MIN_EPOCH: f64 = 5e8;
/// 32 MiB. Disks are asked for less at a time.
pub(crate) const MAX_SECTORS: u64 = 1 << 16;
/// The most disks that one machine is taken to have. Larger numbers are more likely to be process ids or keys.
pub(crate) const MAX_DISKS: u64 = 1024;

/// The cells of one column in the first rows of a file. Detection asks it what the column could be: a clock, aligned
/// offsets, disk numbers or operations.
pub(crate) struct ColumnSample<'a> {
    cells: Vec<&'a str>,
}

impl<'a> ColumnSample<'a> {
    pub(crate) fn of(layout: &'a Layout, column: usize) -> Self {
        Self { cells: layout.cells(column).collect() }
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn distinct(&self) -> usize {
        self.cells.iter().collect::<BTreeSet<_>>().len()
    }

    pub(crate) fn share(&self, holds: impl Fn(&str) -> bool) -> f64 {
        self.cells.iter().filter(|cell| holds(cell)).count() as f64 / self.len().max(1) as f64
    }

    /// Nine in ten are enough, so that a bad row is reported by its line and does not hide the format.
    pub(crate) fn mostly(&self, holds: impl Fn(&str) -> bool) -> bool {
        self.share(holds) >= 0.9
    }

    /// The cells that are whole numbers.
    pub(crate) fn wholes(&self) -> impl Iterator<Item = u64> {
        self.cells.iter().filter_map(|cell| whole_number(cell.as_bytes(), 1))
    }

    /// Whether more than half of its cells are whole numbers.
    pub(crate) fn is_whole(&self) -> bool {
        self.wholes().count() * 2 > self.len()
    }

    /// The share of its whole numbers for which `holds` is true.
    pub(crate) fn share_of_wholes(&self, holds: impl Fn(u64) -> bool) -> f64 {
        self.wholes().filter(|&number| holds(number)).count() as f64 / self.wholes().count().max(1) as f64
    }

    pub(crate) fn wholes_mostly(&self, holds: impl Fn(u64) -> bool) -> bool {
        self.share_of_wholes(holds) >= 0.9
    }

    pub(crate) fn largest(&self) -> u64 {
        self.wholes().max().unwrap_or(0)
    }

    /// Whether its numbers are whole sectors in bytes, as a disk's offsets and lengths are.
    pub(crate) fn is_aligned(&self) -> bool {
        self.wholes_mostly(|bytes| bytes.is_multiple_of(SECTOR))
    }

    fn seconds(&self) -> Vec<f64> {
        let read = |cell: &&str| nanos(cell.as_bytes(), TimeUnit::Seconds).or_else(|| date_nanos(cell.as_bytes()));
        self.cells.iter().filter_map(read).map(|nanos| nanos as f64 / 1e9).collect()
    }

    /// Whether its values are large and close together, as times since 1970 are.
    pub(crate) fn is_near_one_date(&self) -> bool {
        let times = self.seconds();
        times
            .first()
            .is_some_and(|&first| first >= MIN_EPOCH && times.iter().all(|time| (time / first - 1.0).abs() < 1e-3))
    }

    /// Whether it could be a clock. Real clocks step back a little, and may restart once where files were joined,
    /// but a column that cycles through its values is none.
    pub(crate) fn runs_forward(&self) -> bool {
        let times = self.seconds();
        let latest = times.iter().copied().fold(f64::MIN, f64::max);
        let earliest = times.iter().copied().fold(f64::MAX, f64::min);
        let span = latest - earliest;
        let steps_back = |by: f64| times.array_windows().filter(|[earlier, later]| earlier - later > by).count();
        let is_rising = steps_back(0.0) * 10 <= times.len() && steps_back(span / 2.0) <= 1;
        times.len() * 2 > self.len() && (is_rising || self.is_near_one_date())
    }

    /// Whether each number is one more than the last.
    pub(crate) fn counts_rows(&self) -> bool {
        let numbers: Vec<u64> = self.wholes().collect();
        let steps = numbers.array_windows().filter(|[earlier, later]| later.checked_sub(*earlier) == Some(1)).count();
        numbers.len() > 1 && steps * 10 >= (numbers.len() - 1) * 9
    }

    /// Whether it could number disks: small numbers that are not a clock.
    pub(crate) fn could_be_volumes(&self) -> bool {
        const MAX_VOLUMES: u64 = 100_000;
        let is_clock = self.runs_forward() && self.distinct() > (self.len() / 4).max(4);
        self.is_whole() && self.largest() < MAX_VOLUMES && !is_clock
    }

    /// Whether it holds HTTP's codes. One value alone may as well be a size.
    pub(crate) fn holds_statuses(&self) -> bool {
        self.is_whole()
            && self.wholes().all(|number| number >= 200 && is_usual_status(number))
            && self.share_of_wholes(|number| number == 200) >= 0.3
            && self.wholes().any(|number| matches!(number, 206 | 301 | 302 | 304 | 403 | 404))
    }

    /// Whether it holds words or letters for operations, as opposed to codes.
    pub(crate) fn has_operation_words(&self) -> bool {
        let is_operation_word = |cell: &str| {
            cell.starts_with(char::is_alphabetic) && operation(cell.as_bytes()) != Op::Other && !is_hex_code(cell)
        };
        self.share(is_operation_word) > 0.5
    }

    /// Whether its operations are a disk's: reads and writes, and not gets and sets.
    pub(crate) fn has_disk_operations(&self) -> bool {
        let is_of_disk = |cell: &str| {
            let word = cell.to_lowercase();
            (word.len() <= 3 && word.starts_with(['r', 'w'])) || word.contains("read") || word.contains("write")
        };
        self.has_operation_words() && self.mostly(is_of_disk)
    }
}

fn is_hex_code(cell: &str) -> bool {
    cell.len() == 2 && cell.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Of the rows whose key has come before, the share with another size than last time. `None` if few keys repeat.
/// Objects mostly keep their size, so a high share means that these are not the columns of keys and sizes.
pub(crate) fn share_of_changing_sizes(layout: &Layout, key: usize, size: usize) -> Option<f64> {
    const MIN_REPEATS: usize = 5;
    let mut last: HashMap<&String, &String> = HashMap::new();
    let pairs = layout.rows.iter().filter_map(|row| row.get(key).zip(row.get(size))).filter(|(_, size)| *size != "0");
    let changes: Vec<bool> = pairs.filter_map(|(key, size)| Some(last.insert(key, size)? != size)).collect();
    (changes.len() >= MIN_REPEATS)
        .then(|| changes.iter().filter(|&&has_changed| has_changed).count() as f64 / changes.len() as f64)
}

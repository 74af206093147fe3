//! Oddities in a table's rows that give a warning, and not an error.

use crate::base::error::quoted;
use crate::base::remedy::Remedy;
use crate::base::units::{counted, format_count};
use crate::trace::cells::time::Marked;
use crate::trace::read_report::doubtful;

/// A column that was guessed to be the time is doubted if it has this few values in `MANY_ROWS`.
const FEW_TIMES: u64 = 5;
const MANY_ROWS: u64 = 1000;

/// Counts and first examples of the oddities in a table's rows: times or TTLs that cannot be read, unknown operations,
/// and a guessed time column that hardly ever changes. They become warnings when the reading ends.
#[derive(Default)]
pub(crate) struct Irregularities {
    /// The rows whose time came from a column that was only guessed to be the time.
    guessed_times: u64,
    first_time: Option<i128>,
    last_time: Option<i128>,
    /// How often such a time differed from the one before. The first counts too.
    time_changes: u64,
    bad_times: u64,
    first_bad_time: Option<String>,
    bad_ttls: u64,
    first_bad_ttl: Option<String>,
    /// The first time that its column's decimal mark decided, and the first that has the other mark.
    marks: [Option<String>; 2],
    /// The first operation that is neither a read nor a write, in quotes.
    pub(crate) first_unknown_op: Option<String>,
}

impl Irregularities {
    #[inline]
    pub(crate) fn note_guessed_time(&mut self, nanos: Option<i128>) {
        if self.guessed_times == 0 {
            self.first_time = nanos;
        }
        self.guessed_times += 1;
        self.time_changes += u64::from(std::mem::replace(&mut self.last_time, nanos) != nanos);
    }

    /// Returns the time.
    #[inline]
    pub(crate) fn note_mark(&mut self, time: Marked, cell: &[u8]) -> i128 {
        match time {
            Marked::Plainly(_) => {}
            Marked::ByTheColumn(_) => _ = self.marks[0].get_or_insert_with(|| quoted(cell)),
            Marked::AgainstTheColumn(_) => _ = self.marks[1].get_or_insert_with(|| quoted(cell)),
        }
        time.nanos()
    }

    pub(crate) fn note_bad_time(&mut self, cell: &[u8]) {
        self.bad_times += 1;
        self.first_bad_time.get_or_insert_with(|| quoted(cell));
    }

    /// An empty cell is a plain way to give no TTL.
    pub(crate) fn note_bad_ttl(&mut self, cell: &[u8]) {
        if !cell.is_empty() {
            self.bad_ttls += 1;
            self.first_bad_ttl.get_or_insert_with(|| quoted(cell));
        }
    }

    pub(crate) fn note_unknown_op(&mut self, cell: &[u8]) {
        self.first_unknown_op.get_or_insert_with(|| quoted(cell));
    }

    /// Adds what the rows that follow showed.
    pub(crate) fn append(&mut self, later: Self) {
        if later.guessed_times > 0 {
            // `later` has compared its first time with none, not with the last of these.
            self.time_changes += later.time_changes - u64::from(later.first_time.is_some());
            self.note_guessed_time(later.first_time);
            self.guessed_times += later.guessed_times - 1;
            self.last_time = later.last_time;
        }
        self.marks.iter_mut().zip(later.marks).for_each(|(own, later)| *own = own.take().or(later));
        self.bad_times += later.bad_times;
        self.bad_ttls += later.bad_ttls;
        self.first_bad_time = self.first_bad_time.take().or(later.first_bad_time);
        self.first_bad_ttl = self.first_bad_ttl.take().or(later.first_bad_ttl);
        self.first_unknown_op = self.first_unknown_op.take().or(later.first_unknown_op);
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let bad_times = self.first_bad_time.as_ref().map(|first| {
            format!(
                "kept {} without a time, as it could not be read; the first was {first}",
                counted(self.bad_times as usize, "row")
            )
        });
        let still_clock = (self.guessed_times >= MANY_ROWS && self.time_changes <= FEW_TIMES).then(|| {
            doubtful(&Remedy::ChooseKeyColumn.after(&format!(
                "column 1 was taken as the time, but has only {} in {} rows. If the columns are not time, key and size, ",
                counted(self.time_changes as usize, "value"),
                format_count(self.guessed_times as f64)
            )))
        });
        let bad_ttls = self.first_bad_ttl.as_ref().map(|first| {
            format!(
                "took {} as having no TTL, as theirs is not a number, zero or more; the first was {first}",
                counted(self.bad_ttls as usize, "row")
            )
        });
        let two_marks = self.marks[0].as_ref().zip(self.marks[1].as_ref()).map(|(open, other)| {
            doubtful(&format!(
                "the time {other} has another decimal mark than {open} was read with; write them all with a point"
            ))
        });
        still_clock.into_iter().chain(two_marks).chain(bad_times).chain(bad_ttls)
    }
}

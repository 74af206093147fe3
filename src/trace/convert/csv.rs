//! Writes references as CSV, with only the columns that the trace can fill.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use super::writer::Writer;
use crate::trace::batch::TimedReference;
use crate::trace::cells::values::{PEEK, UNSIZED_READ};
use crate::trace::read_report::Contents;
use crate::trace::request::{Action, CacheStatus, NANOS_PER_SECOND, Ttl};

/// A [`Writer`] of CSV with a header. Each row has a key, and a time, size, operation, TTL, cache status and
/// lifetime if the trace has them.
pub(super) struct CsvWriter<'a> {
    file: &'a File,
    contents: Contents,
    is_started: bool,
    has_times: bool,
    /// Whether `size` is written as `key_size,value_size`. A value size of 0 then marks a request that has bytes of
    /// its own and yet does not give its object's size.
    splits_sizes: bool,
    text: Vec<u8>,
}

impl<'a> CsvWriter<'a> {
    pub(super) fn new(file: &'a File, contents: Contents) -> Self {
        Self { file, contents, is_started: false, has_times: false, splits_sizes: false, text: Vec::new() }
    }

    fn header(&self) -> String {
        let size = if self.splits_sizes { "key_size,value_size" } else { "size" };
        let columns = [
            ("time", self.has_times),
            ("key", true),
            (size, self.contents.sizes),
            ("op", self.contents.ops),
            ("ttl", self.contents.ttls),
            ("cache_status", self.contents.statuses),
            ("cache_control", self.contents.lifetimes),
        ];
        let names: Vec<&str> = columns.into_iter().filter_map(|(name, is_used)| is_used.then_some(name)).collect();
        names.join(",") + "\n"
    }

    fn add_row(&mut self, TimedReference { reference, nanos, ttl, .. }: TimedReference) -> io::Result<()> {
        if let Some(nanos) = nanos.filter(|_| self.has_times) {
            write_seconds(&mut self.text, nanos)?;
            self.text.push(b',');
        }
        write!(self.text, "{}", reference.key.to_number())?;
        if self.splits_sizes {
            let key_bytes = u64::from(reference.key_bytes());
            // The word for such a get says that it has no size. A key's length then tells a store's from a partial response.
            let [key_size, value_size] = match reference.action() {
                Action::Get | Action::Peek if !reference.is_size_known() && self.contents.ops => {
                    [key_bytes, reference.size().saturating_sub(key_bytes)]
                }
                _ => split(reference.size(), key_bytes, reference.is_size_known()),
            };
            write!(self.text, ",{key_size},{value_size}")?;
        } else if self.contents.sizes {
            write!(self.text, ",{}", reference.size())?;
        }
        if self.contents.ops {
            let has_value = !self.contents.sizes || (reference.is_size_known() && reference.size() > 0);
            let keeps_ttl = self.contents.ttls && ttl == Ttl::Keep;
            let is_whole = reference.is_size_known() && !keeps_ttl;
            write!(self.text, ",{}", op_word(reference.action(), has_value, is_whole))?;
        }
        if self.contents.ttls {
            self.text.push(b',');
            // A TTL of 0 would be read as none, so one that has run out is written as the shortest.
            let of_key = ttl.nanos().filter(|_| !matches!(ttl, Ttl::Lifetime(_)));
            write_seconds(&mut self.text, of_key.map_or(0, |nanos| nanos.max(1)).into())?;
        }
        if self.contents.statuses {
            let word = |status: CacheStatus| if status == CacheStatus::Hit { "HIT" } else { "MISS" };
            write!(self.text, ",{}", reference.status().map_or("", word))?;
        }
        if self.contents.lifetimes {
            self.text.push(b',');
            if reference.action() == Action::Bypass {
                self.text.extend(b"no-store");
            } else if let Ttl::Lifetime(nanos) = ttl {
                self.text.extend(b"max-age=");
                write_seconds(&mut self.text, nanos.max(1).into())?;
            }
        }
        writeln!(self.text)
    }

    /// Writes the file again from its start, with two columns for the sizes that it holds.
    fn split_written_sizes(&mut self) -> io::Result<()> {
        let mut earlier = tempfile::tempfile()?;
        self.file.rewind()?;
        io::copy(&mut self.file, &mut earlier)?;
        earlier.rewind()?;
        // Every line gets longer, so nothing of the old ones is left at the end.
        self.file.rewind()?;
        let mut out = BufWriter::new(self.file);
        out.write_all(self.header().as_bytes())?;
        let size_column = 1 + usize::from(self.has_times);
        for line in BufReader::new(earlier).lines().skip(1) {
            let mut cells: Vec<String> = line?.split(',').map(str::to_owned).collect();
            let [key_size, value_size] = split(cells[size_column].parse().map_err(io::Error::other)?, 0, true);
            cells[size_column] = format!("{key_size},{value_size}");
            writeln!(out, "{}", cells.join(","))?;
        }
        out.flush()
    }
}

impl Writer for CsvWriter<'_> {
    fn write(&mut self, batch: &[TimedReference]) -> io::Result<()> {
        let needs_split = |timed: &TimedReference| !timed.reference.is_size_known() && timed.reference.size() > 0;
        if self.contents.sizes && !self.splits_sizes && batch.iter().any(needs_split) {
            self.splits_sizes = true;
            if self.is_started {
                self.split_written_sizes()?;
            }
        }
        self.text.clear();
        if !self.is_started {
            self.is_started = true;
            self.has_times = batch[0].nanos.is_some();
            self.text = self.header().into_bytes();
        }
        for &timed in batch {
            self.add_row(timed)?;
        }
        self.file.write_all(&self.text)
    }
}

/// A key size and a value size that add up to `size`. A key of unknown length gets one byte, because a 0 in either
/// column is read as a size that is not the object's.
fn split(size: u64, key_bytes: u64, is_real: bool) -> [u64; 2] {
    let key_bytes = if is_real { key_bytes.min(size.saturating_sub(1)).max(size.min(1)) } else { size };
    [key_bytes, size - key_bytes]
}

/// `is_whole` says of a set that it replaces both the value and the TTL.
fn op_word(action: Action, has_value: bool, is_whole: bool) -> &'static str {
    match action {
        Action::Get if !has_value => UNSIZED_READ,
        Action::Get | Action::RecordedMiss | Action::Bypass => "read",
        Action::Peek => PEEK,
        Action::Set if is_whole => "write",
        Action::Set => "append",
        Action::Touch => "touch",
        Action::Delete | Action::Expire => "delete",
        Action::Other => "other",
    }
}

/// With as many decimals as it takes to be exact.
fn write_seconds(text: &mut Vec<u8>, nanos: i128) -> io::Result<()> {
    let sign = if nanos < 0 { "-" } else { "" };
    write!(text, "{sign}{}", nanos.unsigned_abs() / NANOS_PER_SECOND.unsigned_abs())?;
    let fraction = nanos.unsigned_abs() % NANOS_PER_SECOND.unsigned_abs();
    if fraction > 0 {
        write!(text, ".{fraction:09}")?;
        while text.pop_if(|digit| *digit == b'0').is_some() {}
    }
    Ok(())
}

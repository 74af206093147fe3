//! Turns what a server says of its requests into the lines of a recording. No value gets past this.

use std::collections::BTreeMap;
use std::io::Write;
use std::time::Duration;

use super::header::Software;
use super::key_names::KeyNames;
use super::lines::{MEMBER, Remark, micros, write_field};
use super::verbs::{self, DELETE, FLUSH, FLUSH_ALL, GET, MISS, REFUSED, SET};
use crate::base::error::{Error, Result};
use crate::trace::formats::log::percent_decoded;
use crate::trace::formats::memcached;
use crate::trace::formats::redis::{Change, Entry, KeyUse, Monitor, unescape};
use crate::trace::request::{Key, Op, Ttl};

/// Connections are only told apart, so a short number will do.
const CLIENT_NUMBERS: u32 = 1 << 16;

/// A key that a command of Redis has read, or has stored or removed.
pub(crate) struct Sighting<'a> {
    pub(crate) key: Key,
    pub(crate) name: &'a [u8],
    pub(crate) database: u64,
    pub(crate) is_read: bool,
}

pub(crate) struct Transcriber {
    software: Software,
    names: KeyNames,
    /// The recording's start, by the server's clock.
    origin: Option<i128>,
    /// That of the last line, since the start.
    time: Duration,
    requests: u64,
    left_out: BTreeMap<&'static str, u64>,
    // These are kept for their allocations.
    monitor: Monitor,
    entries: Vec<Entry>,
    name: Vec<u8>,
}

fn write_ttl(out: &mut Vec<u8>, ttl: Ttl) {
    let name: &str = if matches!(ttl, Ttl::SetIfNone(_)) { "ttl-if-none" } else { "ttl" };
    write_field(out, name, ttl.nanos().map(|nanos| nanos / 1000));
    if ttl == Ttl::Clear {
        out.extend_from_slice(b" no-ttl");
    }
}

impl Transcriber {
    pub(crate) fn new(software: Software, names: KeyNames) -> Self {
        Self {
            software,
            names,
            origin: None,
            time: Duration::ZERO,
            requests: 0,
            left_out: BTreeMap::new(),
            monitor: Monitor::default(),
            entries: Vec::new(),
            name: Vec::new(),
        }
    }

    /// When the server wrote the last line, since the start.
    pub(crate) fn time(&self) -> Duration {
        self.time
    }

    pub(crate) fn requests(&self) -> u64 {
        self.requests
    }

    /// Appends what `line` says to `out`. It has arrived `now`, since the start.
    pub(crate) fn take(
        &mut self,
        line: &[u8],
        now: Duration,
        out: &mut Vec<u8>,
        on_sighting: &mut dyn FnMut(Sighting<'_>),
    ) -> Result<()> {
        let outcome = match self.software {
            Software::Memcached => self.take_watch(line.trim_ascii(), now, out),
            Software::Redis | Software::Valkey => self.take_monitor(line.trim_ascii(), now, out, on_sighting),
        };
        // It is not quoted, as it may hold a value.
        outcome.ok_or_else(|| Error::malformed("the server has sent a line that is no request"))
    }

    /// Says which commands have been left out.
    pub(crate) fn finish(self, out: &mut Vec<u8>) {
        for (reason, commands) in self.left_out {
            Remark::LeftOut(commands, reason).write(out);
        }
    }

    fn advance(&mut self, nanos: i128, now: Duration) {
        let origin: i128 = *self.origin.get_or_insert(nanos - now.as_nanos() as i128);
        self.time = self.time.max(Duration::from_nanos((nanos - origin).clamp(0, u64::MAX.into()) as u64));
    }

    fn take_monitor(
        &mut self,
        line: &[u8],
        now: Duration,
        out: &mut Vec<u8>,
        on_sighting: &mut dyn FnMut(Sighting<'_>),
    ) -> Option<()> {
        let mut entries: Vec<Entry> = std::mem::take(&mut self.entries);
        let (nanos, outcome) = self.monitor.entries_of(line, &mut entries)?;
        self.advance(nanos, now);
        if let Some(unused) = outcome.err().filter(|unused| !unused.is_routine()) {
            *self.left_out.entry(unused.reason()).or_default() += 1;
        }
        let time: u64 = micros(self.time);
        for entry in entries.drain(..) {
            match entry {
                Entry::Use(used) => self.write_use(&used, line, out, on_sighting)?,
                Entry::Member(member) => {
                    _ = write!(out, "{MEMBER} {} {}", self.names.of_member(member.name), member.bytes)
                }
                Entry::Flush { database: Some(number), .. } => _ = write!(out, "{time} - {FLUSH} {number}"),
                Entry::Flush { database: None, .. } => _ = write!(out, "{time} - {FLUSH_ALL}"),
            }
            out.push(b'\n');
        }
        self.entries = entries;
        Some(())
    }

    fn write_use(
        &mut self,
        used: &KeyUse,
        line: &[u8],
        out: &mut Vec<u8>,
        on_sighting: &mut dyn FnMut(Sighting<'_>),
    ) -> Option<()> {
        let (verb, size) = verbs::spell(used.op, used.change)?;
        self.name.clear();
        unescape(&line[used.name_span[0] as usize..used.name_span[1] as usize], &mut self.name);
        _ = write!(out, "{} {} {verb} ", micros(self.time), used.client % CLIENT_NUMBERS);
        let key: Key = self.names.write(&self.name, used.database, out);
        write_field(out, "size", size);
        write_ttl(out, used.ttl);
        out.extend_from_slice(if used.is_ttl_absolute { b" absolute" } else { b"" });
        out.extend_from_slice(if used.starts_command { b"" } else { b" more" });
        self.requests += 1;
        if used.change != Change::Expiry {
            on_sighting(Sighting { key, name: &self.name, database: used.database, is_read: used.op == Op::Read });
        }
        Some(())
    }

    fn take_watch(&mut self, line: &[u8], now: Duration, out: &mut Vec<u8>) -> Option<()> {
        let event: memcached::Event = match memcached::parse(line, None)? {
            memcached::Entry::Item(event) => event,
            memcached::Entry::Skipped(lines) => {
                Remark::Lost(lines).write(out);
                return Some(());
            }
            memcached::Entry::Other => return Some(()),
        };
        let name = percent_decoded(memcached::escaped_key(line)?);
        let verb: &str = match (event.op, event.has_succeeded) {
            (Op::Read, true) => GET,
            (Op::Read, false) => MISS,
            (Op::Write, true) => SET,
            (Op::Write, false) => REFUSED,
            _ => DELETE,
        };
        self.advance(event.nanos, now);
        _ = match event.connection {
            Some(connection) => write!(out, "{} {} {verb} ", micros(self.time), connection % u64::from(CLIENT_NUMBERS)),
            None => write!(out, "{} - {verb} ", micros(self.time)),
        };
        self.names.write(&name, 0, out);
        write_field(out, "size", event.value_bytes.filter(|_| event.has_succeeded));
        write_ttl(out, event.ttl);
        out.push(b'\n');
        // The server's own lookup before each write makes up for that write's line.
        self.requests += u64::from(event.op == Op::Read);
        Some(())
    }
}

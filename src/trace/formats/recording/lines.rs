//! The lines of a recording that are no requests, as they are written.

use std::io::Write;
use std::time::Duration;

use super::header::{MAX_NUMBER, on_one_line};
use super::key_names::KeyNames;
use crate::trace::server::Lookups;

pub(super) const HELD: &str = "held";
pub(super) const FOUND: &str = "found";
pub(super) const MEMBER: &str = "member";
pub(super) const COUNTED: &str = "counted";
pub(super) const LOST: &str = "lost";
pub(super) const LEFT_OUT: &str = "left-out";
pub(super) const END: &str = "end";
pub(super) const CUT_OFF: &str = "cut-off";

/// The largest key and value that a recording can tell of.
pub(super) const MAX_BYTES: u64 = 1 << 40;

/// A key that the server holds. What it would not tell is `None`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Holding {
    pub(crate) name: Vec<u8>,
    pub(crate) database: u64,
    /// As the server counts it, with its own overhead.
    pub(crate) memory: Option<u64>,
    pub(crate) idle: Option<Duration>,
    pub(crate) frequency: Option<u8>,
    /// Whether memcached has been asked for it since it was stored.
    pub(crate) was_fetched: bool,
    /// What is left of it.
    pub(crate) ttl: Option<Duration>,
}

impl Holding {
    /// As a line of the snapshot.
    pub(crate) fn write(&self, names: &KeyNames, out: &mut Vec<u8>) {
        self.write_as(HELD, names, out);
    }

    /// For a key that the snapshot has missed.
    pub(crate) fn write_found(&self, names: &KeyNames, out: &mut Vec<u8>) {
        self.write_as(FOUND, names, out);
    }

    fn write_as(&self, word: &str, names: &KeyNames, out: &mut Vec<u8>) {
        _ = write!(out, "{word} ");
        names.write(&self.name, self.database, out);
        write_field(out, "memory", self.memory.map(|bytes| bytes.min(MAX_BYTES)));
        write_field(out, "idle", self.idle.map(micros));
        write_field(out, "frequency", self.frequency.map(u64::from));
        write_field(out, "ttl", self.ttl.map(micros));
        out.extend_from_slice(if self.was_fetched { b" fetched" } else { b"" });
        out.push(b'\n');
    }
}

pub(super) fn micros(time: Duration) -> u64 {
    time.as_micros().min((MAX_NUMBER - 1).into()) as u64
}

pub(super) fn write_field(out: &mut Vec<u8>, name: &str, value: Option<u64>) {
    if let Some(value) = value {
        _ = write!(out, " {name}={}", value.min(MAX_NUMBER - 1));
    }
}

/// Why a recording has ended.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ending {
    /// Its time was up, or the user stopped it.
    AsWished,
    /// With the cause.
    CutOff(String),
}

/// What a recorder has to say between the requests. Times count from the recording's start.
#[derive(Clone, Copy)]
pub(crate) enum Remark<'a> {
    Counted(Duration, Lookups),
    /// So many lines that the server has dropped.
    Lost(u64),
    /// So many commands, and the reason.
    LeftOut(u64, &'a str),
    End(Duration, &'a Ending),
}

impl Remark<'_> {
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        let capped = |count: u64| count.min(MAX_NUMBER - 1);
        _ = match self {
            Self::Counted(time, Lookups { hits, misses }) => {
                writeln!(out, "{COUNTED} {} {} {}", micros(time), capped(hits), capped(misses))
            }
            Self::Lost(lines) => writeln!(out, "{LOST} {}", capped(lines)),
            Self::LeftOut(commands, reason) => writeln!(out, "{LEFT_OUT} {commands} {reason}"),
            Self::End(time, Ending::AsWished) => writeln!(out, "{END} {}", micros(time)),
            Self::End(time, Ending::CutOff(cause)) => {
                writeln!(out, "{CUT_OFF} {} {}", micros(time), on_one_line(cause))
            }
        };
    }
}

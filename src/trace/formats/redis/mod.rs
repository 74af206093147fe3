//! The `MONITOR` of Redis and Valkey.
//!
//! It shows no replies. What hit, and how large a value is, must be told from the writes: see [`keyspace`].

mod call;
mod collections;
mod commands;
mod entry;
mod keyspace;
mod lookalikes;
mod recent;
mod snapshot;

pub(super) use self::call::unescape;
use self::call::{Call, Word};
use self::commands::Command;
pub(super) use self::entry::{Change, Entry, KeyUse, Likeness, Member};
pub(super) use self::keyspace::Keyspace;
pub(super) use self::snapshot::HeldKey;
use super::log::{first_lines, most_fit, objects, of_store, unreadable, with_fields};
use super::reader::Reader;
use crate::base::error::{Result, quoted};
use crate::trace::decode::lines::{LineParser, Parsed, in_two_stages};
use crate::trace::decode::parser::{Parser, Syntax};
use crate::trace::detect::head::Head;
use crate::trace::options::TraceOptions;
use crate::trace::read_report::Contents;

pub(crate) const READER: Reader = Reader { recognises, parser };

fn recognises(head: &Head<'_>) -> bool {
    most_fit(first_lines(head).filter(|line| !is_chatter(line)), |line| Call::parse(line, &mut Vec::new()).is_some())
}

/// What the server and redis-cli say before and after the commands.
fn is_chatter(line: &[u8]) -> bool {
    matches!(line, b"OK" | b"+OK" | b"Error: Server closed the connection")
        || line.starts_with(b"Warning: Using a password")
}

/// The line parser for `MONITOR`.
#[derive(Clone, Default)]
pub(super) struct Monitor {
    /// It is kept for its allocation.
    words: Vec<Word>,
}

/// Why a line gives no entry.
#[derive(Clone, Copy)]
pub(super) enum Unused {
    Keyless,
    Script,
    MovesMany,
    Misfit,
    Unknown,
}

impl Unused {
    /// It follows a number of lines.
    pub(super) fn reason(self) -> &'static str {
        match self {
            Self::Keyless => "with a command that uses no key",
            Self::Script => "starting a script, whose own commands are counted",
            Self::MovesMany => "with a command that moves many keys",
            Self::Misfit => "with arguments that do not fit the command",
            Self::Unknown => "with an unknown command",
        }
    }

    pub(super) fn is_routine(self) -> bool {
        matches!(self, Self::Keyless | Self::Script)
    }
}

#[inline]
fn add_entries(call: &Call<'_>, entries: &mut Vec<Entry>) -> Result<(), Unused> {
    match Command::named(call.name).ok_or(Unused::Unknown)? {
        Command::Keyless => Err(Unused::Keyless),
        Command::Script => Err(Unused::Script),
        Command::MoveMany => Err(Unused::MovesMany),
        // The server logs a command that does not fit too, and then answers it with an error.
        command => call.add_entries(command, entries).ok_or(Unused::Misfit),
    }
}

impl Monitor {
    /// Adds the entries of `line`, and gives its time. `None` if it is no line of `MONITOR`.
    pub(super) fn entries_of(&mut self, line: &[u8], entries: &mut Vec<Entry>) -> Option<(i128, Result<(), Unused>)> {
        let call = Call::parse(line, &mut self.words)?;
        Some((call.nanos, add_entries(&call, entries)))
    }
}

impl LineParser for Monitor {
    type Entry = Entry;

    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Entry>) -> Result<()> {
        let line = line.trim_ascii();
        let Some(mut call) = Call::parse(line, &mut self.words) else {
            if !is_chatter(line) {
                return unreadable(line, "a line of MONITOR", parsed);
            }
            parsed.remarks.pass_over("with the server's OK or a message from redis-cli");
            return Ok(());
        };
        let Parsed { entries, remarks, tagger, .. } = parsed;
        call.tagger = tagger.as_deref();
        if let Err(unused) = add_entries(&call, entries) {
            if matches!(unused, Unused::Unknown) {
                remarks.warn_once("the first unknown command is ", || quoted(call.name));
            }
            remarks.count(unused.reason(), 1, unused.is_routine());
        }
        Ok(())
    }
}

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let syntax = Syntax::Lines(in_two_stages(Monitor::default(), Keyspace::default()));
    let parser = Parser::new(syntax, Contents { lifetimes: true, ..objects(true) });
    let used = [
        ("key", "database and key"),
        ("size", "key + value of a write"),
        ("time", "time"),
        ("op", "command"),
        ("cache status", "a refill by the client"),
    ];
    Ok(with_fields(of_store(parser, "EX, EXPIRE and their kin"), &used, &[]))
}

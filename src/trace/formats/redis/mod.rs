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

use self::call::{Call, Word};
use self::commands::Command;
use self::entry::Entry;
use self::keyspace::Keyspace;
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
struct Monitor {
    /// It is kept for its allocation.
    words: Vec<Word>,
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
        match Command::named(call.name) {
            Some(Command::Keyless) => remarks.pass_over("with a command that uses no key"),
            Some(Command::Script) => remarks.pass_over("starting a script, whose own commands are counted"),
            Some(Command::MoveMany) => remarks.leave_out("with a command that moves many keys"),
            Some(command) if call.add_entries(command, entries).is_some() => {}
            // The server logs such a command too, and then answers it with an error.
            Some(_) => remarks.leave_out("with arguments that do not fit the command"),
            None => {
                remarks.warn_once("the first unknown command is ", || quoted(call.name));
                remarks.leave_out("with an unknown command");
            }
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

//! The `MONITOR` of Redis and Valkey: `1700000000.123456 [0 127.0.0.1:50000] "set" "key" "value"`.
//! It shows no replies, so only a write tells an object's size.

use std::ops::Range;

use super::log::{first_lines, item_request, most_fit, objects, of_store, take_word, unreadable, with_fields};
use super::reader::Reader;
use super::redis_commands::{Command, TimeForm};
use crate::base::error::{Result, quoted};
use crate::text::parse_u64;
use crate::trace::cells::time::nanos;
use crate::trace::decode::parser::Parser;
use crate::trace::decode::sink::Sink;
use crate::trace::detect::head::Head;
use crate::trace::options::{TimeUnit, TraceOptions};
use crate::trace::request::{Key, Op, Request, Ttl, VolumeId};

const NO_REPLIES: &str =
    "MONITOR shows no replies, so a key that is never written counts at its name's length, and bytes can be too few";
const COLLECTION_SIZES: &str =
    "a hash, list or set is sized by what one command adds to it, so one that grows over many commands is too small";

pub(crate) const READER: Reader = Reader { recognises, parser };

fn recognises(head: &Head<'_>) -> bool {
    most_fit(first_lines(head).filter(|line| !is_chatter(line)), |line| Call::parse(line, &mut Vec::new()).is_some())
}

/// What the server and redis-cli say before and after the commands.
fn is_chatter(line: &[u8]) -> bool {
    matches!(line, b"OK" | b"+OK" | b"Error: Server closed the connection")
        || line.starts_with(b"Warning: Using a password")
}

/// One quoted word on a line of `MONITOR`: the command's name, or an argument.
struct Word {
    /// Where it lies in the line, without its quotes. Its escapes are left in: the server has one spelling for each
    /// byte, so equal keys look equal.
    text: Range<usize>,
    /// Its length with the escapes undone.
    bytes: u64,
}

/// Returns `None` unless `line[start..]` is quoted words with a space between them.
fn split_words(line: &[u8], mut start: usize, words: &mut Vec<Word>) -> Option<()> {
    words.clear();
    while start < line.len() {
        start += line[start..].starts_with(b" \"").then_some(2)?;
        let mut end = start;
        let mut escape_bytes = 0;
        loop {
            end += memchr::memchr2(b'"', b'\\', line.get(end..)?)?;
            if line[end] == b'"' {
                break;
            }
            let length = if *line.get(end + 1)? == b'x' { 4 } else { 2 };
            end += length;
            escape_bytes += length - 1;
        }
        words.push(Word { text: start..end, bytes: (end - start - escape_bytes) as u64 });
        start = end + 1;
    }
    Some(())
}

/// One line of `MONITOR`, parsed: a command with its time, its database and its arguments.
struct Call<'a> {
    line: &'a [u8],
    nanos: i128,
    database: VolumeId,
    name: &'a [u8],
    arguments: &'a [Word],
}

impl<'a> Call<'a> {
    fn parse(line: &'a [u8], words: &'a mut Vec<Word>) -> Option<Self> {
        // Read straight from the socket, each line starts with the protocol's `+`.
        let mut rest = line.strip_prefix(b"+").unwrap_or(line);
        let nanos = nanos(take_word(&mut rest), TimeUnit::Seconds)?;
        let database = take_word(&mut rest).strip_prefix(b"[").filter(|number| parse_u64(number).is_some())?;
        // The client may hold brackets of its own, as `[::1]:6379` does.
        let quote = memchr::memchr_iter(b'"', rest).find(|&quote| rest[..quote].ends_with(b"] "))?;
        split_words(line, line.len() - rest.len() + quote - 1, words)?;
        let (name, arguments) = words.split_first()?;
        Some(Self {
            line,
            nanos,
            database: VolumeId::default().within(database),
            name: &line[name.text.clone()],
            arguments,
        })
    }

    fn text(&self, word: &Word) -> &'a [u8] {
        &self.line[word.text.clone()]
    }

    fn request(&self, op: Op, key: &Word, value_bytes: Option<u64>) -> Request {
        let request = item_request(op, Key::text(self.text(key)).on(self.database), key.bytes, value_bytes);
        Request { nanos: Some(self.nanos), ..request }
    }

    fn has_option(&self, options: &[Word], name: &str) -> bool {
        options.iter().any(|option| self.text(option).eq_ignore_ascii_case(name.as_bytes()))
    }

    /// `None` if `time` is not a whole number.
    fn ttl(&self, time: &Word, form: TimeForm) -> Option<Ttl> {
        let count: i64 = str::from_utf8(self.text(time)).ok()?.parse().ok()?;
        let nanos = i128::from(count) * form.unit.nanos();
        Some(Ttl::after(if form.is_absolute { nanos - self.nanos } else { nanos }))
    }

    /// What the options of a `SET` or a `GETEX` do to the TTL.
    fn ttl_by_options(&self, options: &[Word], otherwise: Ttl) -> Option<Ttl> {
        let timed = |(place, option): (usize, &Word)| Some((place + 1, TimeForm::of_option(self.text(option))?));
        match options.iter().enumerate().find_map(timed) {
            Some((place, form)) => self.ttl(options.get(place)?, form),
            None if self.has_option(options, "KEEPTTL") => Some(Ttl::Keep),
            None if self.has_option(options, "PERSIST") => Some(Ttl::Clear),
            None => Some(otherwise),
        }
    }

    /// The number at `place`, as a count of the groups of `width` words that follow it: those words, and the rest.
    fn counted(&self, place: usize, width: usize) -> Option<(&'a [Word], &'a [Word])> {
        let count = usize::try_from(parse_u64(self.text(self.arguments.get(place)?))?).ok()?;
        self.arguments[place + 1..].split_at_checked(count.checked_mul(width)?)
    }

    /// Adds a request for each key. Returns `None` if the arguments do not fit the command.
    fn requests(&self, command: Command, requests: &mut Vec<Request>) -> Option<()> {
        let arguments = self.arguments;
        let first = arguments.first()?;
        let each = |op: Op, keys: &'a [Word]| keys.iter().map(move |key| self.request(op, key, None));
        let set = |key: &Word, bytes: u64, ttl: Ttl| Request { ttl, ..self.request(Op::Write, key, Some(bytes)) };
        let touch = |ttl: Ttl| Request { ttl, has_value: false, ..self.request(Op::Write, first, None) };
        let pairs = |words: &'a [Word], ttl: Ttl| {
            let (pairs, odd) = words.as_chunks();
            odd.is_empty().then(|| pairs.iter().map(move |[key, value]| set(key, value.bytes, ttl)))
        };
        match command {
            Command::Leading(ops) => {
                let keys = arguments.get(..ops.len())?;
                requests.extend(ops.iter().zip(keys).map(|(&op, key)| self.request(op, key, None)));
            }
            Command::All(op) => requests.extend(each(op, arguments)),
            Command::BlockingPop => requests.extend(each(Op::Write, arguments.split_last()?.1)),
            Command::Combine { place } => {
                let (destination, sources) = arguments.get(place..)?.split_at_checked(1)?;
                requests.extend(each(Op::Read, sources).chain(each(Op::Write, destination)));
            }
            Command::Counted { place, op } => requests.extend(each(op, self.counted(place, 1)?.0)),
            Command::CombineCounted => {
                requests.extend(each(Op::Read, self.counted(1, 1)?.0).chain(each(Op::Write, &arguments[..1])));
            }
            Command::Streams => {
                let start = 1 + arguments.iter().position(|word| self.text(word).eq_ignore_ascii_case(b"STREAMS"))?;
                requests.extend(each(Op::Read, &arguments[start..][..(arguments.len() - start) / 2]));
            }
            Command::Set => {
                let (value, options) = arguments[1..].split_first()?;
                requests.push(set(first, value.bytes, self.ttl_by_options(options, Ttl::Clear)?));
            }
            Command::SetWithTtl(form) => {
                requests.push(set(first, arguments.get(2)?.bytes, self.ttl(&arguments[1], form)?));
            }
            Command::SetMany => requests.extend(pairs(arguments, Ttl::Clear)?),
            Command::SetCounted => {
                let (words, options) = self.counted(0, 2)?;
                requests.extend(pairs(words, self.ttl_by_options(options, Ttl::Clear)?)?);
            }
            Command::Add => {
                let bytes = arguments[1..].iter().map(|member| member.bytes).reduce(|sum, bytes| sum + bytes)?;
                requests.push(set(first, bytes, Ttl::Keep));
            }
            Command::Expire(form) => requests.push(touch(match self.ttl(arguments.get(1)?, form)? {
                Ttl::Set(nanos) if self.has_option(&arguments[2..], "NX") => Ttl::SetIfNone(nanos),
                ttl => ttl,
            })),
            Command::Persist => requests.push(touch(Ttl::Clear)),
            Command::GetAndExpire => {
                let ttl = self.ttl_by_options(&arguments[1..], Ttl::Keep)?;
                requests.push(Request { ttl, ..self.request(Op::Read, first, None) });
            }
            Command::GetAndDelete => requests.extend([Op::Read, Op::Delete].map(|op| self.request(op, first, None))),
            Command::Script | Command::Flush | Command::Keyless => {}
        }
        (!requests.is_empty()).then_some(())
    }
}

/// The line parser for `MONITOR`. It holds the buffers that every line reuses, and which warnings have been given.
#[derive(Default)]
struct Monitor {
    words: Vec<Word>,
    requests: Vec<Request>,
    has_met_collection: bool,
    has_met_unknown_command: bool,
}

impl Monitor {
    fn read(&mut self, line: &[u8], sink: &mut Sink<'_>) -> Result<()> {
        let Some(call) = Call::parse(line, &mut self.words) else {
            if !is_chatter(line) {
                return unreadable(line, "a line of MONITOR", sink);
            }
            sink.pass_over("with the server's OK or a message from redis-cli");
            return Ok(());
        };
        self.requests.clear();
        match Command::named(call.name) {
            Some(Command::Keyless) => sink.pass_over("with a command that uses no key"),
            Some(Command::Script) => sink.pass_over("starting a script, whose own commands are counted"),
            Some(Command::Flush) => sink.leave_out("with a command that flushes or moves many keys"),
            Some(command) if call.requests(command, &mut self.requests).is_some() => {
                if matches!(command, Command::Add) && !std::mem::replace(&mut self.has_met_collection, true) {
                    sink.warn(COLLECTION_SIZES);
                }
                for &request in &self.requests {
                    sink.push(request)?;
                }
            }
            // The server logs such a command too, and then answers it with an error.
            Some(_) => sink.leave_out("with arguments that do not fit the command"),
            None => {
                if !std::mem::replace(&mut self.has_met_unknown_command, true) {
                    sink.warn(format!("the first unknown command is {}", quoted(call.name)));
                }
                sink.leave_out("with an unknown command");
            }
        }
        Ok(())
    }
}

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let mut monitor = Monitor::default();
    let mut parser = Parser::lines(objects(true), move |line, sink| monitor.read(line.trim_ascii(), sink));
    parser.notes.push(NO_REPLIES.to_owned());
    Ok(with_fields(
        of_store(parser, "EX, EXPIRE and their kin"),
        &[("key", "database and key"), ("size", "key + value of a write"), ("time", "time"), ("op", "command")],
        &["client"],
    ))
}

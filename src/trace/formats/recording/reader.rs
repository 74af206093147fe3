//! Reads the lines of a recording. Its requests go to the interpreter of their server's own log.

use super::header::{Header, MAX_NUMBER, Software};
use super::key_names::key_of;
use super::lines::{COUNTED, CUT_OFF, END, Ending, FOUND, HELD, LEFT_OUT, LOST, MAX_BYTES, MEMBER};
use super::verbs::{self, DELETE, FLUSH, FLUSH_ALL, GET, MISS, REFUSED, SET};
use crate::base::error::{Error, Result};
use crate::base::units::format_duration;
use crate::text::parse_u64;
use crate::trace::decode::lines::{Interpreter, LineParser, Parsed};
use crate::trace::decode::sink::Sink;
use crate::trace::formats::log::{item_request, percent_decoded, take_word, unreadable};
use crate::trace::formats::memcached::{self, Watch};
use crate::trace::formats::redis::{self, HeldKey, KeyUse, Keyspace, Likeness, Member};
use crate::trace::group_tag::GroupTag;
use crate::trace::naming::{Home, Names, Tagger};
use crate::trace::request::{Key, Op, Request, Target, Ttl};
use crate::trace::server::{FIRST_FREQUENCY, Lookups, MEMCACHED_ITEM_OVERHEAD, MemoryFit, Seed};

const CUT_OFF_LEAD: &str = "the recording was cut off";
const BROKEN_OFF_LEAD: &str = "the recording breaks off";

/// Whether `warning` says that a recording has ended before its time.
pub(crate) fn tells_of_gap(warning: &str) -> bool {
    warning.starts_with(CUT_OFF_LEAD) || warning.starts_with(BROKEN_OFF_LEAD)
}

pub(super) enum Entry {
    Held(NamedKey),
    Found(NamedKey),
    Redis(redis::Entry),
    Memcached(memcached::Entry),
    Counted(i128, Lookups),
    End(i128, Ending),
}

/// A key, and the fields that follow it on its line. Times are in nanoseconds.
#[derive(Clone, Copy)]
pub(super) struct NamedKey {
    key: Key,
    tag: GroupTag,
    likeness: Likeness,
    key_bytes: u64,
    database: u64,
    size: Option<u64>,
    memory: Option<u64>,
    idle: u64,
    frequency: Option<u8>,
    ttl: Ttl,
    is_ttl_absolute: bool,
    starts_command: bool,
}

fn number(word: &[u8]) -> Option<u64> {
    parse_u64(word).filter(|&number| number < MAX_NUMBER)
}

impl NamedKey {
    fn parse(mut text: &[u8], software: Software, tagger: Option<&Tagger>) -> Option<Self> {
        let spelled: &[u8] = Some(take_word(&mut text)).filter(|word| !word.is_empty())?;
        let name = percent_decoded(spelled);
        let mut named = Self {
            key: Key(0),
            tag: GroupTag::UNTAGGED,
            likeness: Likeness::of(&name),
            key_bytes: name.len() as u64,
            database: 0,
            size: None,
            memory: None,
            idle: 0,
            frequency: None,
            ttl: Ttl::Keep,
            is_ttl_absolute: false,
            starts_command: true,
        };
        let mut database_name: &[u8] = b"0";
        while !text.is_empty() {
            let word: &[u8] = take_word(&mut text);
            let (field, value) = word.split_at(memchr::memchr(b'=', word).map_or(word.len(), |sign| sign + 1));
            let bytes = || number(value).filter(|&bytes| bytes <= MAX_BYTES);
            match field {
                b"size=" => named.size = Some(number(value)?.min(MAX_BYTES)),
                b"ttl=" => named.ttl = Ttl::Set(1000 * number(value)?),
                b"ttl-if-none=" => named.ttl = Ttl::SetIfNone(1000 * number(value)?),
                b"no-ttl" => named.ttl = Ttl::Clear,
                b"absolute" => named.is_ttl_absolute = true,
                b"fetched" => named.frequency = Some(FIRST_FREQUENCY + 1),
                b"more" => named.starts_command = false,
                b"db=" => (named.database, database_name) = (parse_u64(value)?, value),
                b"length=" => named.key_bytes = bytes()?,
                b"memory=" => named.memory = Some(bytes()?),
                b"idle=" => named.idle = 1000 * number(value)?,
                b"frequency=" => named.frequency = Some(u8::try_from(number(value)?).ok()?),
                _ => return None,
            }
        }
        named.key = key_of(spelled, named.database);
        if let Some(tagger) = tagger {
            let home = if software == Software::Memcached { Home::Nothing } else { Home::Database(database_name) };
            named.tag = tagger.tag(Target::Object(named.key), Names { home, ..Names::of_key(&name) });
        }
        Some(named)
    }
}

/// The line parser for a recording.
#[derive(Clone)]
pub(super) struct Lines {
    software: Software,
    started: i128,
}

impl Lines {
    pub(super) fn new(header: &Header) -> Self {
        Self { software: header.software, started: header.started.as_nanos() as i128 }
    }

    fn time(&self, word: &[u8]) -> Option<i128> {
        Some(self.started + 1000 * i128::from(number(word)?))
    }

    fn request(&self, nanos: i128, mut text: &[u8], tagger: Option<&Tagger>) -> Option<Entry> {
        let client: Option<u64> = match take_word(&mut text) {
            b"-" => None,
            word => Some(number(word)?),
        };
        let verb: &str = str::from_utf8(take_word(&mut text)).ok()?;
        if self.software == Software::Memcached {
            return memcached_event(nanos, client, verb, NamedKey::parse(text, self.software, tagger)?);
        }
        let entry = match verb {
            FLUSH => redis::Entry::Flush { database: Some(parse_u64(text.trim_ascii())?), nanos },
            FLUSH_ALL if text.is_empty() => redis::Entry::Flush { database: None, nanos },
            _ => redis_use(nanos, client?, verb, NamedKey::parse(text, self.software, tagger)?)?,
        };
        Some(Entry::Redis(entry))
    }

    /// `None` if the line cannot be read.
    fn add_entry(&self, mut text: &[u8], parsed: &mut Parsed<Entry>) -> Option<()> {
        let first: &[u8] = take_word(&mut text);
        let tagger: Option<&Tagger> = parsed.tagger.as_deref();
        let is_memcached: bool = self.software == Software::Memcached;
        let mut count = || number(take_word(&mut text));
        let entry: Entry = match str::from_utf8(first).ok()? {
            _ if let Some(nanos) = self.time(first) => self.request(nanos, text, tagger)?,
            HELD => Entry::Held(NamedKey::parse(text, self.software, tagger)?),
            FOUND => Entry::Found(NamedKey::parse(text, self.software, None)?),
            MEMBER if !is_memcached => {
                let [name, bytes] = [count()?, count()?].map(u32::try_from);
                Entry::Redis(redis::Entry::Member(Member { name: name.ok()?, bytes: bytes.ok()? }))
            }
            COUNTED => {
                let nanos: i128 = self.started + 1000 * i128::from(count()?);
                Entry::Counted(nanos, Lookups { hits: count()?, misses: count()? })
            }
            LOST if is_memcached => Entry::Memcached(memcached::Entry::Skipped(count()?)),
            LEFT_OUT => {
                let commands: u64 = count()?;
                parsed.remarks.count(&String::from_utf8_lossy(text.trim_ascii()), commands, false);
                return Some(());
            }
            END => Entry::End(self.time(text.trim_ascii())?, Ending::AsWished),
            CUT_OFF => {
                let nanos: i128 = self.time(take_word(&mut text))?;
                Entry::End(nanos, Ending::CutOff(String::from_utf8_lossy(text.trim_ascii()).into_owned()))
            }
            _ => return Header::has_field(first).then_some(()),
        };
        parsed.entries.push(entry);
        Some(())
    }
}

fn redis_use(nanos: i128, client: u64, verb: &str, named: NamedKey) -> Option<redis::Entry> {
    let NamedKey { key, tag, likeness, key_bytes, database, ttl, is_ttl_absolute, starts_command, .. } = named;
    let (op, change) = verbs::read(verb.as_bytes(), named.size)?;
    Some(redis::Entry::Use(KeyUse {
        nanos,
        key,
        tag,
        key_bytes,
        name_span: [0; 2],
        database,
        client: client as u32,
        likeness,
        op,
        change,
        ttl,
        is_ttl_absolute,
        starts_command,
    }))
}

fn memcached_event(nanos: i128, connection: Option<u64>, verb: &str, named: NamedKey) -> Option<Entry> {
    let (op, has_succeeded) = match verb {
        GET => (Op::Read, true),
        MISS => (Op::Read, false),
        SET => (Op::Write, true),
        REFUSED => (Op::Write, false),
        DELETE => (Op::Delete, true),
        _ => return None,
    };
    let NamedKey { key, tag, key_bytes, ttl, size, .. } = named;
    let value_bytes: Option<u64> = size.map(|bytes| bytes.min(memcached::MAX_ITEM_BYTES));
    let event = memcached::Event { op, key, tag, key_bytes, value_bytes, has_succeeded, ttl, connection, nanos };
    Some(Entry::Memcached(memcached::Entry::Item(event)))
}

impl LineParser for Lines {
    type Entry = Entry;

    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Entry>) -> Result<()> {
        let line: &[u8] = line.trim_ascii();
        // Half a line can look like a whole one.
        let may_be_cut: bool = parsed.is_cut_short && !line.starts_with(END.as_bytes());
        if may_be_cut || self.add_entry(line, parsed).is_none() {
            return unreadable(line, "a line of a recording", parsed);
        }
        Ok(())
    }
}

/// The interpreter of a recording.
pub(super) struct Recording {
    header: Header,
    keyspace: Keyspace,
    watch: Watch,
    /// Of the snapshot: its keys, and what their layout says that they take.
    held_keys: u64,
    held_bytes: f64,
    has_requests: bool,
    last_nanos: i128,
    ending: Option<Ending>,
}

impl Recording {
    pub(super) fn new(header: &Header) -> Self {
        let started = header.started.as_nanos() as i128;
        Self {
            keyspace: header
                .snapshot
                .map_or_else(Keyspace::default, |_| Keyspace::after_snapshot(started, header.key_share)),
            watch: Watch::new(true, true),
            header: header.clone(),
            held_keys: 0,
            held_bytes: 0.0,
            has_requests: false,
            last_nanos: started,
            ending: None,
        }
    }

    fn started(&self) -> i128 {
        self.header.started.as_nanos() as i128
    }

    /// Where a key's own is not known, it takes the mean of all.
    fn value_bytes(&self, named: &NamedKey) -> u64 {
        let Header { keys, used, used_when_empty, .. } = self.header;
        let mean = || used?.saturating_sub(used_when_empty.unwrap_or(0)).checked_div(keys?);
        let memory: u64 = named.memory.or_else(mean).unwrap_or(0).min(MAX_BYTES);
        match self.header.layout() {
            Some(layout) => layout.value_bytes(named.key_bytes, memory, named.ttl.nanos().is_some()),
            None => memory.saturating_sub(MEMCACHED_ITEM_OVERHEAD + named.key_bytes),
        }
    }

    fn held_key(&self, named: &NamedKey) -> HeldKey {
        let size: u64 = named.key_bytes + self.value_bytes(named);
        HeldKey { key: named.key, database: named.database, size, expires_after: named.ttl.nanos() }
    }

    fn hold(&mut self, named: &NamedKey, sink: &mut Sink<'_>) -> Result<()> {
        if self.has_requests {
            return Err(Error::malformed("a key of the snapshot comes after the first request"));
        }
        let held: HeldKey = self.held_key(named);
        let value_bytes: u64 = held.size - named.key_bytes;
        if let Some(layout) = self.header.layout() {
            let item = layout.item(named.key_bytes, value_bytes, held.expires_after.is_some(), None);
            self.held_bytes += layout.mean_bytes(item) as f64;
            self.keyspace.hold(held);
        }
        self.held_keys += 1;
        if self.header.seeding().is_none() {
            return Ok(());
        }
        let request = Request {
            nanos: Some(self.started() - i128::from(named.idle)),
            tag: named.tag,
            ttl: held.expires_after.map_or(Ttl::Clear, |left| Ttl::Set(left.saturating_add(named.idle))),
            ..item_request(Op::Write, named.key, named.key_bytes, Some(value_bytes))
        };
        sink.push_seed(Seed { request, frequency: named.frequency })
    }

    fn end_snapshot(&mut self, sink: &mut Sink<'_>) {
        self.has_requests = true;
        if let Header { snapshot: Some(_), keys: Some(keys), used: Some(used), used_when_empty: Some(empty), .. } =
            self.header
        {
            sink.fit_memory(MemoryFit::new(used, empty, keys as f64 * self.held_bytes / self.held_keys.max(1) as f64));
        }
    }

    fn pass_time(&mut self, nanos: i128) {
        self.last_nanos = self.last_nanos.max(nanos);
        self.keyspace.pass_time(nanos);
        self.watch.last_nanos = self.watch.last_nanos.max(nanos);
    }

    /// `None` if it has ended as it should.
    fn gap_warning(&self) -> Option<String> {
        let lasted: String = format_duration(((self.last_nanos - self.started()) as f64 / 1e8).round() / 10.0);
        let planned: String = format_duration(self.header.planned.as_secs_f64());
        match &self.ending {
            Some(Ending::AsWished) => None,
            Some(Ending::CutOff(cause)) => Some(format!("{CUT_OFF_LEAD} after {lasted} of {planned}: {cause}")),
            None => Some(format!(
                "{BROKEN_OFF_LEAD} after {lasted} of {planned}, as after a crash or on a full disk, and the rest is missing"
            )),
        }
    }
}

impl Interpreter<Entry> for Recording {
    fn take(&mut self, entry: &Entry, sink: &mut Sink<'_>) -> Result<()> {
        if self.ending.is_some() {
            return Err(Error::malformed("the recording goes on after its end; two cannot be joined"));
        }
        if !self.has_requests && !matches!(entry, Entry::Held(_)) {
            self.end_snapshot(sink);
        }
        match entry {
            Entry::Held(named) => self.hold(named, sink)?,
            Entry::Found(named) => self.keyspace.find(self.held_key(named)),
            Entry::Redis(entry) => {
                if let redis::Entry::Use(used) = entry {
                    self.last_nanos = self.last_nanos.max(used.nanos);
                }
                self.keyspace.take(entry, sink)?;
            }
            Entry::Memcached(entry) => {
                self.watch.take(entry, sink)?;
                self.last_nanos = self.last_nanos.max(self.watch.last_nanos);
            }
            Entry::Counted(nanos, lookups) => {
                self.pass_time(*nanos);
                sink.count_lookups(*nanos, *lookups);
            }
            Entry::End(nanos, ending) => {
                self.pass_time(*nanos);
                self.ending = Some(ending.clone());
            }
        }
        Ok(())
    }

    fn catch_up(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        self.keyspace.catch_up(sink)?;
        self.watch.catch_up(sink)
    }

    fn finish(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        if let Some(gap) = self.gap_warning() {
            sink.remarks.warn(&gap);
        }
        self.keyspace.finish(sink)?;
        self.watch.finish(sink)
    }
}

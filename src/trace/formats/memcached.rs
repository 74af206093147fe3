//! memcached's `watch fetchers mutations`: `ts=S.U gid=N type=item_get key=K status=found clsid=1 cfd=24 size=5`.
//!
//! The server looks a key up before it stores or deletes it, and logs that as a get. No client asked for it, so each
//! request is held back until it is clear that it is not such a lookup.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::log::{
    first_lines, item_request, most_fit, objects, of_store, percent_decoded, take_word, unreadable, with_fields,
};
use super::reader::Reader;
use crate::base::error::Result;
use crate::text::parse_u64;
use crate::trace::decode::lines::{Interpreter, LineParser, Parsed, in_two_stages};
use crate::trace::decode::parser::{Parser, Syntax};
use crate::trace::decode::sink::Sink;
use crate::trace::detect::head::Head;
use crate::trace::group_tag::GroupTag;
use crate::trace::naming::{Names, Tagger};
use crate::trace::options::{TimeUnit, TraceOptions};
use crate::trace::request::{CacheStatus, Key, Op, Request, Target, Ttl};

/// How many requests are held back. Other threads' lines can come between a lookup and its store.
const HELD_REQUESTS: usize = 4096;
/// A lookup is nearly always this close to its store. A client that stores after a miss needs a round trip.
const LOOKUP_NANOS: i128 = 100_000;
/// Of a log that is still growing, a request is held back no longer than this.
const LIVE_HOLD_NANOS: i128 = 100_000_000;
/// The largest item that memcached can be set to take.
pub(super) const MAX_ITEM_BYTES: u64 = 1 << 30;

pub(crate) const READER: Reader = Reader {
    recognises: |head| most_fit(first_lines(head).filter(|line| *line != b"OK"), |line| parse(line, None).is_some()),
    parser,
};

/// One line of memcached's `watch` output, parsed.
pub(super) enum Entry {
    Item(Event),
    /// The count of lines that the server dropped because the watcher was slow.
    Skipped(u64),
    /// An eviction, a connection or the like.
    Other,
}

/// A get, store or delete of one item, as memcached logged it.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub(super) op: Op,
    pub(super) key: Key,
    pub(super) tag: GroupTag,
    pub(super) key_bytes: u64,
    /// Old versions do not log it.
    pub(super) value_bytes: Option<u64>,
    /// Whether a get found the item, or a store stored it.
    pub(super) has_succeeded: bool,
    pub(super) ttl: Ttl,
    /// A delete names none.
    pub(super) connection: Option<u64>,
    pub(super) nanos: i128,
}

impl Event {
    /// Whether `self` could be the lookup with which the server began `write`.
    fn begins(&self, write: &Self) -> bool {
        self.op == Op::Read && self.key == write.key && write.connection.is_none_or(|own| self.connection == Some(own))
    }

    fn request(&self, has_sizes: bool) -> Request {
        let request = if has_sizes {
            let value_bytes = self.value_bytes.filter(|_| self.has_succeeded && self.op != Op::Delete);
            item_request(self.op, self.key, self.key_bytes, value_bytes)
        } else {
            item_request(self.op, self.key, 0, Some(1))
        };
        let status =
            (self.op == Op::Read).then_some(if self.has_succeeded { CacheStatus::Hit } else { CacheStatus::Miss });
        Request {
            nanos: Some(self.nanos),
            tag: self.tag,
            ttl: self.ttl,
            has_value: self.has_succeeded,
            status,
            ..request
        }
    }
}

/// The part after the point is a count of microseconds with no leading zeros: `5.42` is 5.000042 seconds.
fn time_nanos(text: &[u8]) -> Option<i128> {
    let point = memchr::memchr(b'.', text)?;
    let micros = parse_u64(&text[point + 1..]).filter(|&micros| micros < 1_000_000)?;
    Some((i128::from(parse_u64(&text[..point])?) * 1_000_000 + i128::from(micros)) * 1000)
}

/// The seconds that are left, as a 32-bit number that wraps around if the time has passed already.
fn logged_ttl(text: &[u8]) -> Option<Ttl> {
    let seconds = str::from_utf8(text).ok()?.parse::<i64>().ok()? as i32;
    Some(if seconds == 0 { Ttl::Clear } else { Ttl::after(i128::from(seconds) * TimeUnit::Seconds.nanos()) })
}

/// The key of a line, as the log spells it. Most punctuation is written as `%XX`.
pub(super) fn escaped_key(line: &[u8]) -> Option<&[u8]> {
    line.split(|&byte| byte == b' ').find_map(|field| field.strip_prefix(b"key="))
}

pub(super) fn parse(mut line: &[u8], tagger: Option<&Tagger>) -> Option<Entry> {
    let first = take_word(&mut line);
    if let Some(count) = first.strip_prefix(b"skipped=") {
        return parse_u64(count).map(Entry::Skipped);
    }
    if first == b"[skipped:" {
        return parse_u64(take_word(&mut line).strip_suffix(b"]")?).map(Entry::Skipped);
    }
    let nanos = time_nanos(first.strip_prefix(b"ts=")?)?;
    parse_u64(take_word(&mut line).strip_prefix(b"gid=")?)?;
    let op = match take_word(&mut line) {
        b"type=item_get" => Op::Read,
        b"type=item_store" => Op::Write,
        b"type=deleted" => Op::Delete,
        _ => return (!line.is_empty()).then_some(Entry::Other),
    };
    let key = take_word(&mut line).strip_prefix(b"key=")?;
    let mut status = None;
    let mut value_bytes = None;
    let mut connection = None;
    let mut ttl = Ttl::Keep;
    let mut is_partial = false;
    let mut has_class = false;
    while !line.trim_ascii_start().is_empty() {
        let field = take_word(&mut line);
        match field.split_at(field.iter().position(|&byte| byte == b'=')? + 1) {
            (b"status=", value) => status = Some(value),
            (b"size=", value) => value_bytes = Some(parse_u64(value).filter(|&bytes| bytes <= MAX_ITEM_BYTES)?),
            (b"cfd=", value) => connection = Some(parse_u64(value)?),
            (b"ttl=", value) => ttl = logged_ttl(value)?,
            (b"cmd=", value) => is_partial = matches!(value, b"append" | b"prepend"),
            (b"clsid=", _) => has_class = true,
            _ => {}
        }
    }
    let has_succeeded = match (op, status) {
        (Op::Delete, _) => has_class.then_some(true)?,
        (_, Some(b"found" | b"stored")) => true,
        (_, Some(b"not_found" | b"expired" | b"flushed" | b"not_stored" | b"exists" | b"too_large" | b"no_memory")) => {
            false
        }
        _ => return None,
    };
    // Each `%XX` stands for one byte.
    let key_bytes = key.len().saturating_sub(2 * key.iter().filter(|&&byte| byte == b'%').count()) as u64;
    let tag = |tagger: &Tagger| tagger.tag(Target::Object(Key::text(key)), Names::of_key(&percent_decoded(key)));
    Some(Entry::Item(Event {
        op,
        tag: tagger.map_or(GroupTag::UNTAGGED, tag),
        key: Key::text(key),
        key_bytes,
        // Only the part that is added is logged, and the TTL stays as it was.
        value_bytes: value_bytes.filter(|_| !is_partial),
        has_succeeded,
        ttl: if is_partial { Ttl::Keep } else { ttl },
        connection,
        nanos,
    }))
}

#[derive(Clone)]
struct WatchLines;

impl LineParser for WatchLines {
    type Entry = Entry;

    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Entry>) -> Result<()> {
        match parse(line, parsed.tagger.as_deref()) {
            Some(entry) => parsed.entries.push(entry),
            None if line.trim_ascii() == b"OK" => parsed.remarks.pass_over("with the server's OK"),
            None => unreadable(line, "a line of memcached's watch", parsed)?,
        }
        Ok(())
    }
}

/// The interpreter of memcached's `watch` output. It holds the latest events back, so that it can drop the server's
/// own lookup when the store or delete that caused it appears.
pub(super) struct Watch {
    has_sizes: bool,
    /// Whether the server's own lookups show in this log.
    has_lookups: bool,
    held: VecDeque<Event>,
    /// The last of the held stores of each key, with its time. It tells how many bytes a get before it has missed.
    stored_bytes: HashMap<Key, (i128, u64)>,
    /// The lines that the server has reported as dropped.
    skipped: u64,
    /// The latest time that the log has shown.
    pub(super) last_nanos: i128,
}

impl Watch {
    pub(super) fn new(has_sizes: bool, has_lookups: bool) -> Self {
        Self {
            has_sizes,
            has_lookups,
            held: VecDeque::new(),
            stored_bytes: HashMap::default(),
            skipped: 0,
            last_nanos: 0,
        }
    }

    fn drop_lookup(&mut self, write: &Event, sink: &mut Sink<'_>) {
        let is_related = |event: &Event| match write.connection {
            Some(_) => event.connection == write.connection,
            None => event.key == write.key,
        };
        if let Some(place) = self.held.iter().rposition(is_related).filter(|&place| self.held[place].begins(write)) {
            self.held.remove(place);
            sink.remarks.pass_over("with the server's own lookup before a store or delete");
        }
    }

    fn hold(&mut self, event: Event, sink: &mut Sink<'_>) -> Result<()> {
        if self.has_lookups && event.op != Op::Read {
            self.drop_lookup(&event, sink);
        }
        if event.op == Op::Write && !event.has_succeeded {
            sink.remarks.leave_out("with a store that the server refused");
            return Ok(());
        }
        if let (Op::Write, Some(bytes)) = (event.op, event.value_bytes) {
            self.stored_bytes.insert(event.key, (event.nanos, bytes));
        }
        self.last_nanos = event.nanos;
        self.held.push_back(event);
        self.release(HELD_REQUESTS, sink)
    }

    fn release(&mut self, keep: usize, sink: &mut Sink<'_>) -> Result<()> {
        let surplus = self.held.len().saturating_sub(keep);
        for event in self.held.drain(..surplus) {
            let mut request: Request = event.request(self.has_sizes);
            match self.stored_bytes.get(&event.key) {
                Some(&(_, bytes)) if !event.has_succeeded && self.has_sizes => request.size += bytes,
                Some(&(nanos, _)) if event.op == Op::Write && nanos == event.nanos => {
                    _ = self.stored_bytes.remove(&event.key)
                }
                _ => {}
            }
            sink.push(request)?;
        }
        Ok(())
    }
}

impl Interpreter<Entry> for Watch {
    fn take(&mut self, entry: &Entry, sink: &mut Sink<'_>) -> Result<()> {
        match *entry {
            Entry::Item(event) => self.hold(event, sink)?,
            Entry::Skipped(count) => {
                self.skipped = self.skipped.saturating_add(count);
                sink.remarks.pass_over("reporting lost lines");
            }
            Entry::Other => sink.remarks.pass_over("of other events, such as evictions"),
        }
        Ok(())
    }

    fn catch_up(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        if self.skipped > 0 {
            sink.remarks.warn("memcached has dropped some of its lines, so requests are missing");
        }
        let is_fresh = |event: &&Event| event.nanos > self.last_nanos - LIVE_HOLD_NANOS;
        self.release(self.held.iter().rev().take_while(is_fresh).count(), sink)
    }

    fn finish(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        if self.skipped > 0 {
            sink.remarks.warn(&format!(
                "memcached dropped {} of its lines because the watcher fell behind, so requests are missing",
                self.skipped
            ));
        }
        self.release(0, sink)
    }
}

/// Whether stores come with their lookups. If they do not, a get just before a store is the client's own.
fn has_lookups(events: &[Event]) -> bool {
    let stores = events.iter().filter(|event| event.op == Op::Write).count();
    let is_pair = |[get, store]: &&[Event; 2]| {
        store.op == Op::Write && get.begins(store) && (0..LOOKUP_NANOS).contains(&(store.nanos - get.nanos))
    };
    events.array_windows().filter(is_pair).count() * 2 >= stores
}

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let as_event = |line: &[u8]| if let Entry::Item(event) = parse(line, None)? { Some(event) } else { None };
    let events: Vec<Event> = first_lines(head).filter_map(as_event).collect();
    let has_sizes = events.is_empty() || events.iter().any(|event| event.value_bytes.is_some());
    let has_lookups = has_lookups(&events);
    let watch = Watch::new(has_sizes, has_lookups);
    let mut parser = Parser::new(Syntax::Lines(in_two_stages(WatchLines, watch)), objects(has_sizes));
    if !has_lookups && events.iter().any(|event| event.op == Op::Read) {
        parser.notes.push("the server's own lookups before its stores do not show, so every get is counted".to_owned());
    }
    let mut used = vec![("key", "key"), ("time", "ts"), ("op", "type and status")];
    if has_sizes {
        used.push(("size", "key + size"));
    }
    Ok(with_fields(of_store(parser, "ttl"), &used, &["gid", "ttl", "clsid"]))
}

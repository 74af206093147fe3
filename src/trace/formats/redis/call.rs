//! One line of `MONITOR`: `1700000000.123456 [0 127.0.0.1:50000] "set" "key" "value"`.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::commands::{Command, Members, TimeForm};
use super::entry::{Change, Entry, KeyUse, Likeness, Member};
use crate::text::{parse_hex, parse_u64};
use crate::trace::cells::time::nanos;
use crate::trace::group_tag::GroupTag;
use crate::trace::naming::{Home, Names, Tagger};
use crate::trace::options::TimeUnit;
use crate::trace::request::{Key, Op, Target, Ttl, VolumeId};

/// One quoted word on a line of `MONITOR`: the command's name, or an argument.
#[derive(Clone)]
pub(super) struct Word {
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

/// Appends the bytes that the text of a [`Word`] stands for.
pub(in crate::trace::formats) fn unescape(mut text: &[u8], bytes: &mut Vec<u8>) {
    while let Some(place) = memchr::memchr(b'\\', text) {
        bytes.extend_from_slice(&text[..place]);
        let (byte, rest): (u8, &[u8]) = match &text[place + 1..] {
            [b'x', high, low, rest @ ..] => (parse_hex(&[*high, *low]).unwrap_or(0) as u8, rest),
            [b'n', rest @ ..] => (b'\n', rest),
            [b'r', rest @ ..] => (b'\r', rest),
            [b't', rest @ ..] => (b'\t', rest),
            [b'a', rest @ ..] => (0x07, rest),
            [b'b', rest @ ..] => (0x08, rest),
            [other, rest @ ..] => (*other, rest),
            [] => return,
        };
        bytes.push(byte);
        text = rest;
    }
    bytes.extend_from_slice(text);
}

/// A change of TTL, and whether it was given as a Unix time.
type Expiry = (Ttl, bool);

/// A command with its time, its database, its client and its arguments.
pub(super) struct Call<'a> {
    line: &'a [u8],
    pub(super) nanos: i128,
    database: u64,
    database_name: &'a [u8],
    volume: VolumeId,
    /// `None` unless requests are grouped.
    pub(super) tagger: Option<&'a Tagger>,
    client: u32,
    pub(super) name: &'a [u8],
    arguments: &'a [Word],
}

impl<'a> Call<'a> {
    #[inline]
    pub(super) fn parse(line: &'a [u8], words: &'a mut Vec<Word>) -> Option<Self> {
        // The client may hold brackets of its own, as `[::1]:6379` does.
        let quote = memchr::memchr_iter(b'"', line).find(|&quote| line[..quote].ends_with(b"] "))?;
        // Read straight from the socket, each line starts with the protocol's `+`.
        let start = &line[usize::from(line[0] == b'+')..quote - 2];
        let (time, origin) = start.split_at(memchr::memchr(b' ', start)?);
        let origin = origin.trim_ascii_start().strip_prefix(b"[")?;
        let (database, client) = origin.split_at(origin.iter().position(|&byte| byte == b' ')?);
        split_words(line, quote - 1, words)?;
        let (name, arguments) = words.split_first()?;
        Some(Self {
            line,
            nanos: nanos(time, TimeUnit::Seconds)?,
            database: parse_u64(database)?,
            database_name: database,
            volume: VolumeId::default().within(database),
            tagger: None,
            client: xxh3_64(client) as u32,
            name: &line[name.text.clone()],
            arguments,
        })
    }

    fn text(&self, word: &Word) -> &'a [u8] {
        &self.line[word.text.clone()]
    }

    fn is(&self, word: &Word, name: &str) -> bool {
        self.text(word).eq_ignore_ascii_case(name.as_bytes())
    }

    fn has_option(&self, options: &[Word], name: &str) -> bool {
        options.iter().any(|option| self.is(option, name))
    }

    fn number(&self, word: &Word) -> Option<i64> {
        str::from_utf8(self.text(word)).ok()?.parse().ok()
    }

    #[inline]
    fn entry(&self, key: &Word, op: Op, change: Change, (ttl, is_ttl_absolute): Expiry) -> Entry {
        let hashed: Key = Key::text(self.text(key)).on(self.volume);
        let names = || Names { home: Home::Database(self.database_name), ..Names::of_key(self.text(key)) };
        Entry::Use(KeyUse {
            nanos: self.nanos,
            key: hashed,
            tag: self.tagger.map_or(GroupTag::UNTAGGED, |tagger| tagger.tag(Target::Object(hashed), names())),
            key_bytes: key.bytes,
            name_span: [key.text.start, key.text.end].map(|place| place as u32),
            database: self.database,
            client: self.client,
            likeness: Likeness::of(self.text(key)),
            op,
            change,
            ttl,
            is_ttl_absolute,
            starts_command: false,
        })
    }

    /// `None` if `time` is not a whole number.
    fn expiry(&self, time: &Word, form: TimeForm) -> Option<Expiry> {
        let nanos = i128::from(self.number(time)?) * form.unit.nanos();
        Some((Ttl::after(if form.is_absolute { nanos - self.nanos } else { nanos }), form.is_absolute))
    }

    /// What the options of a `SET` or a `GETEX` do to the TTL.
    fn expiry_by_options(&self, options: &[Word], otherwise: Ttl) -> Option<Expiry> {
        let timed = |(place, option): (usize, &Word)| Some((place + 1, TimeForm::of_option(self.text(option))?));
        match options.iter().enumerate().find_map(timed) {
            Some((place, form)) => self.expiry(options.get(place)?, form),
            None if self.has_option(options, "KEEPTTL") => Some((Ttl::Keep, false)),
            None if self.has_option(options, "PERSIST") => Some((Ttl::Clear, false)),
            None => Some((otherwise, false)),
        }
    }

    /// The number at `place`, as a count of the groups of `width` words that follow it: those words, and the rest.
    fn counted(&self, place: usize, width: usize) -> Option<(&'a [Word], &'a [Word])> {
        let count = usize::try_from(parse_u64(self.text(self.arguments.get(place)?))?).ok()?;
        self.arguments[place + 1..].split_at_checked(count.checked_mul(width)?)
    }

    /// One member, made of `words`, of which one is its `name`.
    fn member(&self, name: &Word, words: &[Word]) -> Entry {
        let bytes: u64 = words.iter().map(|word| word.bytes).sum();
        Entry::Member(Member { name: xxh3_64(self.text(name)) as u32, bytes: bytes as u32 })
    }

    /// Adds the members among the words that follow the key.
    fn members(&self, form: Members, entries: &mut Vec<Entry>) -> Option<()> {
        let words = &self.arguments[1..];
        let (words, width, name_place) = match form {
            Members::Fields { has_options: false } => (words, 2, 0),
            Members::Fields { has_options: true } => {
                (words.get(words.iter().position(|word| self.is(word, "FIELDS"))? + 2..)?, 2, 0)
            }
            Members::Names | Members::Elements => (words, 1, 0),
            Members::Scored { numbers } => {
                let is_option =
                    |word: &&Word| ["NX", "XX", "GT", "LT", "CH", "INCR"].iter().any(|name| self.is(word, name));
                (&words[words.iter().take_while(is_option).count()..], numbers + 1, numbers)
            }
            Members::StreamEntry => (words, words.len(), words.len().checked_sub(1)?),
        };
        (!words.is_empty() && words.len().is_multiple_of(width)).then_some(())?;
        entries.extend(words.chunks(width).map(|member| self.member(&member[name_place], member)));
        Some(())
    }

    /// Adds an entry for each key. Returns `None`, and adds nothing, if the arguments do not fit the command.
    #[inline]
    pub(super) fn add_entries(&self, command: Command, entries: &mut Vec<Entry>) -> Option<()> {
        let start = entries.len();
        let outcome = self.try_adding_entries(command, entries).filter(|()| entries.len() > start);
        if outcome.is_none() {
            entries.truncate(start);
        }
        let mut uses = entries[start..]
            .iter_mut()
            .filter_map(|entry| if let Entry::Use(used) = entry { Some(used) } else { None });
        if let Some(first) = uses.next() {
            first.starts_command = true;
        }
        outcome
    }

    #[inline]
    fn try_adding_entries(&self, command: Command, entries: &mut Vec<Entry>) -> Option<()> {
        const KEEP: Expiry = (Ttl::Keep, false);
        const CLEAR: Expiry = (Ttl::Clear, false);
        if let Command::Flush { of_all_databases } = command {
            entries.push(Entry::Flush { database: (!of_all_databases).then_some(self.database), nanos: self.nanos });
            return Some(());
        }
        let arguments = self.arguments;
        let first = arguments.first()?;
        let plain = |op: Op, key: &Word| self.entry(key, op, Change::Unknown, KEEP);
        let each = |op: Op, keys: &'a [Word]| keys.iter().map(move |key| plain(op, key));
        let write = |change: Change, expiry: Expiry| self.entry(first, Op::Write, change, expiry);
        let pairs = |words: &'a [Word], expiry: Expiry| {
            let (pairs, odd) = words.as_chunks();
            let set = move |[key, value]: &[Word; 2]| self.entry(key, Op::Write, Change::Replace(value.bytes), expiry);
            odd.is_empty().then(|| pairs.iter().map(set))
        };
        match command {
            Command::Leading(ops) => {
                entries.extend(ops.iter().zip(arguments.get(..ops.len())?).map(|(&op, key)| plain(op, key)));
            }
            Command::All(op) => entries.extend(each(op, arguments)),
            Command::Peek { has_many_keys } => {
                let keys = if has_many_keys { arguments } else { &arguments[..1] };
                entries.extend(keys.iter().map(|key| self.entry(key, Op::Read, Change::Peek, KEEP)));
            }
            Command::Count => entries.push(write(Change::Count, KEEP)),
            Command::BlockingPop => entries.extend(each(Op::Write, arguments.split_last()?.1)),
            Command::Combine { place } => {
                let (destination, sources) = arguments.get(place..)?.split_at_checked(1)?;
                entries.extend(each(Op::Read, sources).chain(each(Op::Write, destination)));
            }
            Command::Counted { place, op } => entries.extend(each(op, self.counted(place, 1)?.0)),
            Command::CombineCounted => {
                entries.extend(each(Op::Read, self.counted(1, 1)?.0).chain(each(Op::Write, &arguments[..1])));
            }
            Command::Streams => {
                let start = 1 + arguments.iter().position(|word| self.is(word, "STREAMS"))?;
                entries.extend(each(Op::Read, &arguments[start..][..(arguments.len() - start) / 2]));
            }
            Command::Set => {
                let (value, options) = arguments[1..].split_first()?;
                entries.push(write(Change::Replace(value.bytes), self.expiry_by_options(options, Ttl::Clear)?));
            }
            Command::SetWithTtl(form) => {
                entries.push(write(Change::Replace(arguments.get(2)?.bytes), self.expiry(&arguments[1], form)?));
            }
            Command::SetMany => entries.extend(pairs(arguments, CLEAR)?),
            Command::SetCounted => {
                let (words, options) = self.counted(0, 2)?;
                entries.extend(pairs(words, self.expiry_by_options(options, Ttl::Clear)?)?);
            }
            Command::SetDocument => {
                let is_whole = matches!(self.text(arguments.get(1)?), b"$" | b".");
                let bytes = arguments.get(2)?.bytes;
                entries.push(write(if is_whole { Change::Replace(bytes) } else { Change::Unknown }, KEEP));
            }
            Command::Add(form) => {
                self.members(form, entries)?;
                entries.push(write(Change::AddMembers(form.kind()), KEEP));
            }
            Command::RemoveMembers => {
                self.members(Members::Names, entries)?;
                entries.push(write(Change::RemoveMembers, KEEP));
            }
            Command::Pop => {
                let count = arguments.get(1).map_or(Some(1), |count| parse_u64(self.text(count)))?;
                entries.push(write(Change::Pop(count), KEEP));
            }
            Command::Trim => {
                let [from, to] = [self.number(arguments.get(1)?)?, self.number(arguments.get(2)?)?];
                // With one end counted from each side, the number that stays depends on the list.
                let kept = ((from < 0) == (to < 0)).then(|| (i128::from(to) - i128::from(from) + 1).max(0) as u64);
                entries.push(write(kept.map_or(Change::Unknown, Change::Trim), KEEP));
            }
            Command::Expire(form) => {
                let expiry = match self.expiry(arguments.get(1)?, form)? {
                    (Ttl::Set(nanos), is_absolute) if self.has_option(&arguments[2..], "NX") => {
                        (Ttl::SetIfNone(nanos), is_absolute)
                    }
                    expiry => expiry,
                };
                entries.push(write(Change::Expiry, expiry));
            }
            Command::Persist => entries.push(write(Change::Expiry, CLEAR)),
            Command::GetAndExpire => {
                entries.push(self.entry(
                    first,
                    Op::Read,
                    Change::Unknown,
                    self.expiry_by_options(&arguments[1..], Ttl::Keep)?,
                ));
            }
            Command::GetAndDelete => entries.extend([Op::Read, Op::Delete].map(|op| plain(op, first))),
            Command::Script | Command::Flush { .. } | Command::MoveMany | Command::Keyless => {}
        }
        Some(())
    }
}

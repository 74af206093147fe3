//! The lines at the start of a recording, which say what it is of.

use std::fmt;
use std::time::Duration;

use crate::base::error::{Error, Place, Result, printable, quoted};
use crate::base::named::{Named, named_enum};
use crate::trace::redis_layout::RedisServer;
use crate::trace::server::{SeedOrder, Seeding, ServerFacts};

const MAGIC: &str = "kneescope-recording";
const VERSION: u32 = 1;
/// The first word of each of its lines.
const FIELDS: [&str; 13] = [
    MAGIC,
    "server",
    "policy",
    "limit",
    "keys",
    "used",
    "used-when-empty",
    "full",
    "started",
    "planned",
    "snapshot",
    "share",
    "note",
];
/// Any count of bytes or microseconds in a recording is below this, so that sums of them fit.
pub(super) const MAX_NUMBER: u64 = 1 << 54;

named_enum! {
    /// The kinds of server that can be recorded.
    pub(crate) enum Software {
        Redis = "redis", "Redis", "One node of Redis";
        Valkey = "valkey", "Valkey", "One node of Valkey";
        Memcached = "memcached", "memcached", "One memcached";
    }
}

named_enum! {
    /// What a snapshot knows of its keys beside their sizes.
    pub(crate) enum SnapshotKind {
        Recency = "recency", "Recency", "How long each has been idle";
        Frequency = "frequency", "Frequency", "The LFU counter of each";
        Unordered = "unordered", "Unordered", "Nothing, so that it can seed no cache";
    }
}

/// What was known of a server when its recording began.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Header {
    pub(crate) software: Software,
    /// This and the policy are empty if the server would not tell.
    pub(crate) version: String,
    pub(crate) policy: String,
    pub(crate) limit: Option<u64>,
    pub(crate) keys: Option<u64>,
    /// The bytes that count against the limit.
    pub(crate) used: Option<u64>,
    pub(crate) used_when_empty: Option<u64>,
    /// Whether it has had to evict.
    pub(crate) is_full: bool,
    /// Since 1970.
    pub(crate) started: Duration,
    pub(crate) planned: Duration,
    pub(crate) snapshot: Option<SnapshotKind>,
    /// The share of the keys that the snapshot has looked at.
    pub(crate) key_share: f64,
    /// What the server refused, and what that costs.
    pub(crate) notes: Vec<String>,
}

impl Header {
    pub(crate) fn new(software: Software) -> Self {
        Self {
            software,
            version: String::new(),
            policy: String::new(),
            limit: None,
            keys: None,
            used: None,
            used_when_empty: None,
            is_full: true,
            started: Duration::ZERO,
            planned: Duration::ZERO,
            snapshot: None,
            key_share: 1.0,
            notes: Vec::new(),
        }
    }

    pub(super) fn starts(lines: &[String]) -> bool {
        lines.first().is_some_and(|first| first.split_whitespace().next() == Some(MAGIC))
    }

    pub(super) fn has_field(word: &[u8]) -> bool {
        FIELDS.iter().any(|field| field.as_bytes() == word)
    }

    pub(super) fn read(lines: &[String]) -> Result<Self> {
        let first: &str = lines.first().map_or("", |first| first.trim());
        match first.strip_prefix(MAGIC).and_then(|version| version.trim().parse::<u32>().ok()) {
            Some(VERSION) => {}
            Some(version) if version > VERSION => {
                return Err(Error::foreign_format(format!(
                    "this recording is of version {version}, which needs a newer kneescope; this one reads version {VERSION}"
                )));
            }
            _ => {
                return Err(
                    Error::malformed(format!("a recording starts with \"{MAGIC} {VERSION}\"")).at(Place::Line(1))
                );
            }
        }
        let mut header = Self::new(Software::Redis);
        let mut has_server: bool = false;
        for (number, line) in (1..).zip(lines).skip(1).filter(|(_, line)| !line.trim().is_empty()) {
            let (field, value) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
            if !Self::has_field(field.as_bytes()) {
                break;
            }
            let unreadable = || Error::malformed(format!("{} is no value for {field}", quoted(value)));
            header.set(field, value.trim()).ok_or_else(|| unreadable().at(Place::Line(number)))?;
            has_server |= field == "server";
        }
        if has_server { Ok(header) } else { Err(Error::malformed("the recording does not name its server")) }
    }

    fn set(&mut self, field: &str, value: &str) -> Option<()> {
        let number = || value.parse::<u64>().ok().filter(|&number| number < MAX_NUMBER);
        match field {
            "server" => {
                let (name, version) = value.split_once(' ').unwrap_or((value, ""));
                (self.software, self.version) = (Software::from_name(name).ok()?, version.to_owned());
            }
            "policy" => value.clone_into(&mut self.policy),
            "limit" => self.limit = Some(number()?).filter(|&limit| limit > 0),
            "keys" => self.keys = Some(number()?),
            "used" => self.used = Some(number()?),
            "used-when-empty" => self.used_when_empty = Some(number()?),
            "full" => self.is_full = value.parse().ok()?,
            "started" => self.started = Duration::from_micros(number()?),
            "planned" => self.planned = Duration::from_micros(number()?),
            "snapshot" => self.snapshot = Some(SnapshotKind::from_name(value).ok()?),
            "share" => self.key_share = value.parse().ok().filter(|&share| share > 0.0 && share <= 1.0)?,
            "note" => self.notes.push(value.to_owned()),
            _ => return None,
        }
        Some(())
    }

    /// Whether the server is of this major and minor version, or a later one.
    pub(crate) fn is_at_least(&self, version: &[u32]) -> bool {
        let own: Vec<u32> = self.version.split('.').map_while(|part| part.parse().ok()).collect();
        own.as_slice() >= version
    }

    /// `None` for memcached.
    pub(super) fn layout(&self) -> Option<RedisServer> {
        Some(match self.software {
            Software::Redis if self.is_at_least(&[8, 2]) => RedisServer::Redis8,
            Software::Valkey if self.is_at_least(&[8, 1]) => RedisServer::Valkey,
            Software::Redis | Software::Valkey => RedisServer::Redis7,
            Software::Memcached => return None,
        })
    }

    pub(crate) fn facts(&self) -> ServerFacts {
        let past_limit = self.used.zip(self.limit).map_or(0, |(used, limit)| used.saturating_sub(limit));
        ServerFacts {
            software: format!("{} {}", self.software.title(), self.version).trim_end().to_owned(),
            policy: self.policy.clone(),
            limit: self.limit,
            layout: self.layout(),
            fit: None,
            bytes_past_limit: if self.software == Software::Memcached { past_limit } else { 0 },
        }
    }

    pub(super) fn seeding(&self) -> Option<Seeding> {
        let order: SeedOrder = match self.snapshot? {
            SnapshotKind::Recency => SeedOrder::Recency,
            SnapshotKind::Frequency => SeedOrder::Frequency,
            SnapshotKind::Unordered => return None,
        };
        Some(Seeding { order, is_complete: !self.is_full })
    }
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |number: Option<u64>| number.filter(|&number| number < MAX_NUMBER).map(|number| number.to_string());
        let fields = [
            (MAGIC, Some(VERSION.to_string())),
            ("server", Some(format!("{} {}", self.software.name(), self.version))),
            ("policy", Some(self.policy.clone()).filter(|policy| !policy.is_empty())),
            ("limit", text(self.limit)),
            ("keys", text(self.keys)),
            ("used", text(self.used)),
            ("used-when-empty", text(self.used_when_empty)),
            ("full", Some(self.is_full.to_string())),
            ("started", text(u64::try_from(self.started.as_micros()).ok())),
            ("planned", text(u64::try_from(self.planned.as_micros()).ok())),
            ("snapshot", self.snapshot.map(|kind| kind.name().to_owned())),
            ("share", self.snapshot.map(|_| self.key_share.to_string())),
        ];
        let notes = self.notes.iter().map(|note| ("note", Some(note.clone())));
        for (field, value) in fields.into_iter().chain(notes) {
            if let Some(value) = value {
                writeln!(f, "{field} {}", on_one_line(&value))?;
            }
        }
        Ok(())
    }
}

/// For text that a server had a part in.
pub(super) fn on_one_line(text: &str) -> String {
    printable(text.trim()).replace('\n', " ")
}

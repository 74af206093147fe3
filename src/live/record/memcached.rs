//! memcached. It never waits for a watcher or spends memory on one: what is not read in time is dropped.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::address::{Access, missing_password, wrong_password};
use super::connection::{Connection, endless, trouble};
use super::server::{Counters, Server, Snapshot};
use crate::base::error::{Error, Result};
use crate::trace::Lookups;
use crate::trace::recording::{Header, Holding, SnapshotKind, Software, percent_decoded};

const MAX_STATISTICS: usize = 10_000;
/// The crawler may be at work on something else, which seldom takes long.
const BUSY_WAIT: Duration = Duration::from_secs(3);

const NO_DUMP: &str = "the server would not list its keys, so there is no snapshot. The curve goes through the server's own \
    miss ratio, and may be some points off at other sizes";
const NO_DELETES: &str =
    "this version does not tell of deletes, so a cache of any size may miss more than the curve says";

/// Nothing else can be sent, but for the login. docs/recording.md has the same list.
#[derive(Clone, Copy)]
enum Ask {
    Statistics,
    Slabs,
    /// This way no key is missed, but only later versions have it.
    DumpTable,
    DumpQueues,
    WatchAll,
    WatchWithoutDeletes,
}

impl Ask {
    fn send(self, connection: &mut Connection) -> Result<()> {
        connection.send(match self {
            Self::Statistics => b"stats\r\n",
            Self::Slabs => b"stats slabs\r\n",
            Self::DumpTable => b"lru_crawler metadump hash\r\n",
            Self::DumpQueues => b"lru_crawler metadump all\r\n",
            Self::WatchAll => b"watch fetchers mutations deletions\r\n",
            Self::WatchWithoutDeletes => b"watch fetchers mutations\r\n",
        })
    }
}

struct Statistics(BTreeMap<String, String>);

impl Statistics {
    /// Its reply has begun with `line`.
    fn read(connection: &mut Connection, mut line: String) -> Result<Self> {
        let mut all: BTreeMap<String, String> = BTreeMap::new();
        for _ in 0..MAX_STATISTICS {
            if line == "END" {
                return Ok(Self(all));
            }
            let (name, value) =
                line.strip_prefix("STAT ").and_then(|rest| rest.split_once(' ')).ok_or_else(malformed)?;
            all.insert(name.to_owned(), value.to_owned());
            line = connection.line()?;
        }
        Err(endless())
    }

    fn number(&self, name: &str) -> Option<u64> {
        self.0.get(name)?.parse().ok()
    }
}

fn malformed() -> Error {
    Error::malformed("the server's reply is not what memcached would give")
}

fn open(access: &Access) -> Result<Connection> {
    let mut connection = Connection::open(access)?;
    Ask::Statistics.send(&mut connection)?;
    let hint = |error: Error| match access.address.has_tls() {
        true => error,
        false => {
            trouble(format!("{}. It may want TLS, as memcached+tls://, or SASL, which cannot be used", error.message()))
        }
    };
    let line: String = connection.line().map_err(hint)?;
    if line.starts_with('-') {
        return Err(trouble("this is a Redis or a Valkey, whose address starts with redis://"));
    }
    if !line.starts_with("CLIENT_ERROR unauthenticated") {
        return Statistics::read(&mut connection, line).map(|_| connection);
    }
    // A login is spelled as a store. A server that had not asked for one would keep the password as an item.
    let password = access.password.as_ref().ok_or_else(missing_password)?;
    let user = access.address.user.as_ref().ok_or_else(|| trouble("the server wants a user beside the password"))?;
    let login = format!("{user} {}", password.0);
    connection.send(format!("set login 0 0 {}\r\n{login}\r\n", login.len()).as_bytes())?;
    if connection.line()? == "STORED" { Ok(connection) } else { Err(wrong_password()) }
}

pub(super) struct Memcached {
    connection: Connection,
    /// The server's clock in seconds since 1970, and when that was read.
    clock: (u64, Instant),
}

impl Memcached {
    pub(super) fn connect(access: &Access) -> Result<Self> {
        Ok(Self { connection: open(access)?, clock: (0, Instant::now()) })
    }

    fn statistics(&mut self, ask: Ask) -> Result<Statistics> {
        ask.send(&mut self.connection)?;
        let first: String = self.connection.line()?;
        Statistics::read(&mut self.connection, first)
    }

    /// The first line of the list of keys. `None` if it is refused.
    fn start_dump(&mut self, ask: Ask) -> Result<Option<String>> {
        let started = Instant::now();
        loop {
            ask.send(&mut self.connection)?;
            match self.connection.line()? {
                line if line == "OK" => return self.connection.line().map(Some),
                line if line == "END" || line.starts_with("key=") => return Ok(Some(line)),
                line if line.starts_with("BUSY") && started.elapsed() < BUSY_WAIT => std::thread::sleep(BUSY_WAIT / 30),
                _ => return Ok(None),
            }
        }
    }

    /// For a line such as `key=a exp=-1 la=1700000000 cas=2 fetch=no cls=1 size=63`.
    fn holding(&self, line: &str) -> Option<Holding> {
        let field = |name: &str| line.split(' ').find_map(|field| field.strip_prefix(name));
        let now: u64 = self.clock.0.saturating_add(self.clock.1.elapsed().as_secs());
        let expiry: Option<u64> = field("exp=")?.parse().ok().filter(|&time| time > 0);
        let was_fetched: bool = field("fetch=") == Some("yes");
        let stamped = Duration::from_secs(now.saturating_sub(field("la=")?.parse().ok()?));
        Some(Holding {
            name: percent_decoded(field("key=")?.as_bytes()).into_owned(),
            memory: Some(field("size=")?.parse().ok()?),
            // Most hits leave an item's time as it is, so its last use lies anywhere between that time and now.
            idle: Some(if was_fetched { stamped / 2 } else { stamped }),
            was_fetched,
            ttl: expiry.map(|time| Duration::from_secs(time.saturating_sub(now))),
            ..Holding::default()
        })
    }
}

impl Server for Memcached {
    fn facts(&mut self) -> Result<Header> {
        let all: Statistics = self.statistics(Ask::Statistics)?;
        self.clock = (all.number("time").ok_or_else(malformed)?, Instant::now());
        Ok(Header {
            version: all.0.get("version").ok_or_else(malformed)?.chars().take(32).collect(),
            limit: all.number("limit_maxbytes"),
            keys: all.number("curr_items"),
            used: self.statistics(Ask::Slabs)?.number("total_malloced"),
            is_full: all.number("evictions") != Some(0),
            ..Header::new(Software::Memcached)
        })
    }

    fn take_snapshot(&mut self, header: &mut Header, snapshot: &mut Snapshot<'_>) -> Result<Option<SnapshotKind>> {
        let first: Option<String> = match self.start_dump(Ask::DumpTable)? {
            None => self.start_dump(Ask::DumpQueues)?,
            first => first,
        };
        let Some(mut line) = first else {
            header.notes.push(NO_DUMP.to_owned());
            return Ok(None);
        };
        while line != "END" {
            let holding: Holding = self.holding(&line).ok_or_else(malformed)?;
            if snapshot.wants(&holding.name, 0)? {
                snapshot.add(holding);
            }
            self.connection.await_more();
            line = self.connection.line()?;
        }
        Ok(Some(SnapshotKind::Recency))
    }

    fn listen(&mut self, access: &Access, header: &mut Header) -> Result<Connection> {
        let mut connection: Connection = open(access)?;
        Ask::WatchAll.send(&mut connection)?;
        if connection.line()? == "OK" {
            return Ok(connection);
        }
        header.notes.push(NO_DELETES.to_owned());
        Ask::WatchWithoutDeletes.send(&mut connection)?;
        let refusal = "the server refuses watch, which alone shows its requests. It must be started without -W";
        if connection.line()? == "OK" { Ok(connection) } else { Err(trouble(refusal)) }
    }

    fn counters(&mut self) -> Result<Option<Counters>> {
        let all: Statistics = self.statistics(Ask::Statistics)?;
        let lookups =
            all.number("get_hits").zip(all.number("get_misses")).map(|(hits, misses)| Lookups { hits, misses });
        Ok(lookups.map(|lookups| Counters { lookups, lost_lines: all.number("log_worker_dropped").unwrap_or(0) }))
    }

    fn unread_bytes(&mut self) -> Result<Option<u64>> {
        Ok(Some(0))
    }

    /// Its lines say what each get has found.
    fn find(&mut self, _: Vec<Holding>) -> Result<Vec<Holding>> {
        Ok(Vec::new())
    }
}

//! Redis and Valkey. Whatever command they refuse, but for `MONITOR`, is done without.

mod client;
mod info;

use std::time::Duration;

use redis::Value;

use self::client::{Ask, Client, Reply, malformed};
use self::info::Info;
use super::address::Access;
use super::connection::Connection;
use super::server::{Counters, Pace, Server, Snapshot, key_share};
use crate::base::error::Result;
use crate::text::parse_u64;
use crate::trace::recording::{Header, Holding, SnapshotKind, Software};

pub(super) const LISTED_PER_SECOND: f64 = 300_000.0;
pub(super) const PROBED_PER_SECOND: f64 = 15_000.0;
/// The replies to a pipeline take memory, for which a full server evicts. So a small server gets short ones.
const LIMIT_PER_PROBED_KEY: u64 = 1 << 18;
const KEYS_PER_PIPELINE: [u64; 2] = [25, 200];
const MAX_KEYS_PER_SCAN: u64 = 1000;

const NO_INFO: &str = "the server refuses INFO, so its limit, its policy, its keys and its own miss ratio are not known, and \
    sizes beyond the recording are only estimated";
const NO_SNAPSHOT: &str = "so there is no snapshot. The curve goes through the server's own miss ratio, and may be some points \
    off at other sizes";
const NO_ORDER: &str = "the server refuses OBJECT, so the snapshot gives sizes and cannot seed a cache. The curve goes through \
    the server's own miss ratio, and may be some points off at other sizes";
const NO_MEMORY: &str = "the server refuses MEMORY, so each key that is not written counts at the mean size of all. That is \
    wrong where hot keys are larger or smaller than the rest";
const NO_TTL: &str =
    "the server refuses PTTL, so the keys of the snapshot never expire, and fewer gets miss than should";
const NO_CLIENT_LIST: &str =
    "the server refuses CLIENT LIST, so our own buffer could not be watched; that of all its clients was";

/// How the memory that waits for us is watched.
#[derive(Clone, Copy)]
enum Watch {
    /// By the id of the connection that listens.
    Client(u64),
    /// By how far that of all clients has grown from this.
    AllClients(u64),
    Nothing,
}

/// Which of the probes the server has not refused.
#[derive(Clone, Copy)]
struct Probes {
    memory: bool,
    object: bool,
    ttl: bool,
    is_lfu: bool,
}

pub(super) struct Redis {
    client: Client,
    /// Those that have keys.
    databases: Vec<u64>,
    selected: u64,
    probes: Probes,
    watch: Watch,
}

impl Redis {
    pub(super) fn connect(access: &Access) -> Result<Self> {
        let probes = Probes { memory: true, object: true, ttl: true, is_lfu: false };
        Ok(Self { client: Client::connect(access)?, databases: Vec::new(), selected: 0, probes, watch: Watch::Nothing })
    }

    fn info(&mut self, section: &'static str) -> Result<Option<Info>> {
        Ok(self.client.ask(Ask::Info(section))?.text()?.map(Info))
    }

    /// Returns whether it may.
    fn select(&mut self, database: u64) -> Result<bool> {
        if database != self.selected && !self.client.ask(Ask::Select(database))?.is_refusal() {
            self.selected = database;
        }
        Ok(database == self.selected)
    }

    /// The next cursor, and some keys. `None` if it is refused.
    fn scan(&mut self, cursor: u64, count: u64) -> Result<Option<(u64, Vec<Vec<u8>>)>> {
        let Reply::Given(reply) = self.client.ask(Ask::Scan { cursor, count })? else { return Ok(None) };
        let bytes = |value: Value| if let Value::BulkString(bytes) = value { Some(bytes) } else { None };
        let page = || match <[Value; 2]>::try_from(reply.into_sequence().ok()?).ok()? {
            [next, Value::Array(keys)] => {
                Some((parse_u64(&bytes(next)?)?, keys.into_iter().map(bytes).collect::<Option<_>>()?))
            }
            _ => None,
        };
        page().map(Some).ok_or_else(malformed)
    }

    /// Those of `names` that are still there, in the database that is selected.
    fn probe(&mut self, names: &[Vec<u8>]) -> Result<Vec<Holding>> {
        let Probes { memory, object, ttl, is_lfu } = self.probes;
        let asks_for = |name| {
            let standing = if is_lfu { Ask::Frequency(name) } else { Ask::IdleTime(name) };
            [memory.then_some(Ask::MemoryUsage(name)), object.then_some(standing), ttl.then_some(Ask::Ttl(name))]
        };
        let asks: Vec<Ask<'_>> = names.iter().map(Vec::as_slice).flat_map(asks_for).flatten().collect();
        let mut replies = self.client.ask_all(&asks)?.into_iter();
        let mut found: Vec<Holding> = Vec::new();
        for name in names {
            let mut is_gone: bool = false;
            let mut next = |was_asked: bool, is_allowed: &mut bool| {
                let reply: Reply = was_asked.then(|| replies.next()).flatten()?;
                *is_allowed &= !reply.is_refusal();
                // PTTL gives -2 for a key that is gone, and -1 for one with no TTL.
                is_gone |= !reply.is_refusal() && reply.number().is_none_or(|number| number == -2);
                u64::try_from(reply.number()?).ok()
            };
            let bytes: Option<u64> = next(memory, &mut self.probes.memory);
            let standing: Option<u64> = next(object, &mut self.probes.object);
            let millis: Option<u64> = next(ttl, &mut self.probes.ttl);
            found.extend((!is_gone).then(|| Holding {
                name: name.clone(),
                database: self.selected,
                memory: bytes,
                idle: standing.filter(|_| !is_lfu).map(Duration::from_secs),
                frequency: standing.filter(|_| is_lfu).map(|count| u8::try_from(count).unwrap_or(u8::MAX)),
                was_fetched: false,
                ttl: millis.map(Duration::from_millis),
            }));
        }
        Ok(found)
    }

    /// Gives the command that is refused, if one is that it cannot do without.
    fn walk(&mut self, header: &Header, snapshot: &mut Snapshot<'_>) -> Result<Option<&'static str>> {
        let [fewest, most] = KEYS_PER_PIPELINE;
        let pipeline: u64 = header.limit.map_or(most, |limit| (limit / LIMIT_PER_PROBED_KEY).clamp(fewest, most));
        let count: u64 = ((2.0 * pipeline as f64 / key_share(header)) as u64).min(MAX_KEYS_PER_SCAN);
        let mut pace = Pace::new();
        for database in self.databases.clone() {
            if !self.select(database)? {
                return Ok(Some("SELECT"));
            }
            let mut cursor: Option<u64> = Some(0);
            while let Some(from) = cursor {
                let Some((next, names)) = self.scan(from, count)? else { return Ok(Some("SCAN")) };
                cursor = Some(next).filter(|&next| next != 0);
                // A page with no keys must count too, or a walk could go on for ever.
                snapshot.count_listing(count / 8)?;
                pace.wait(names.len(), LISTED_PER_SECOND);
                let mut wanted: Vec<Vec<u8>> = Vec::new();
                for name in names {
                    wanted.extend(snapshot.wants(&name, database)?.then_some(name));
                }
                for names in wanted.chunks(pipeline as usize) {
                    self.probe(names)?.into_iter().for_each(|holding| snapshot.add(holding));
                    if !self.probes.memory && !self.probes.object {
                        return Ok(Some("MEMORY and OBJECT"));
                    }
                    pace.wait(names.len(), PROBED_PER_SECOND);
                }
            }
        }
        Ok(None)
    }

    fn client_memory(&mut self, id: u64) -> Result<Option<u64>> {
        let list: Option<String> = self.client.ask(Ask::ClientList(id))?.text()?;
        // The list is empty once the server has closed that connection, which its listener will find out.
        let memory = |list: String| list.split(' ').find_map(|field| field.strip_prefix("omem=")?.parse().ok());
        Ok(list.map(|list| memory(list).unwrap_or(0)))
    }

    fn memory_of_all_clients(&mut self) -> Result<Option<u64>> {
        Ok(self.info("memory")?.and_then(|info| info.number("mem_clients_normal")))
    }
}

impl Server for Redis {
    fn facts(&mut self) -> Result<Header> {
        let Some(info) = self.info("default")? else {
            return Ok(Header { notes: vec![NO_INFO.to_owned()], ..Header::new(Software::Redis) });
        };
        self.databases = info.databases().map(|(number, _)| number).collect();
        info.header()
    }

    fn take_snapshot(&mut self, header: &mut Header, snapshot: &mut Snapshot<'_>) -> Result<Option<SnapshotKind>> {
        if header.keys.is_none() {
            return Ok(None);
        }
        self.probes.is_lfu = header.policy.ends_with("lfu");
        if let Some(refused) = self.walk(header, snapshot)? {
            header.notes.push(format!("the server refuses {refused}, {NO_SNAPSHOT}"));
            return Ok(None);
        }
        // The first use of each command has cost the server some memory.
        let now: Header = self.facts()?;
        (header.keys, header.used, header.used_when_empty) = (now.keys, now.used, now.used_when_empty);
        header.is_full |= now.is_full;
        let Probes { memory, object, ttl, is_lfu } = self.probes;
        let costs = [(object, NO_ORDER), (memory, NO_MEMORY), (ttl, NO_TTL)];
        header.notes.extend(costs.into_iter().filter(|(is_allowed, _)| !is_allowed).map(|(_, cost)| cost.to_owned()));
        Ok(Some(match (object, is_lfu) {
            (false, _) => SnapshotKind::Unordered,
            (true, true) => SnapshotKind::Frequency,
            (true, false) => SnapshotKind::Recency,
        }))
    }

    fn listen(&mut self, access: &Access, header: &mut Header) -> Result<Connection> {
        let mut listener = Client::connect(access)?;
        let id: Option<u64> = listener.ask(Ask::ClientId)?.number().and_then(|id| u64::try_from(id).ok());
        self.watch = match id {
            Some(id) if self.client_memory(id)?.is_some() => Watch::Client(id),
            _ => self.memory_of_all_clients()?.map_or(Watch::Nothing, Watch::AllClients),
        };
        header.notes.extend(matches!(self.watch, Watch::AllClients(_)).then(|| NO_CLIENT_LIST.to_owned()));
        listener.monitor()
    }

    fn counters(&mut self) -> Result<Option<Counters>> {
        Ok(self.info("stats")?.and_then(|info| info.lookups()).map(|lookups| Counters { lookups, lost_lines: 0 }))
    }

    fn unread_bytes(&mut self) -> Result<Option<u64>> {
        match self.watch {
            Watch::Client(id) => self.client_memory(id),
            Watch::AllClients(before) => Ok(self.memory_of_all_clients()?.map(|now| now.saturating_sub(before))),
            Watch::Nothing => Ok(None),
        }
    }

    /// It takes no other probe than `MEMORY USAGE`, as those would count among the server's hits.
    fn find(&mut self, mut keys: Vec<Holding>) -> Result<Vec<Holding>> {
        keys.sort_by_key(|key| key.database);
        let mut found: Vec<Holding> = Vec::new();
        for of_database in keys.chunk_by(|a, b| a.database == b.database) {
            if self.probes.memory && self.select(of_database[0].database)? {
                let asks: Vec<Ask<'_>> = of_database.iter().map(|key| Ask::MemoryUsage(&key.name)).collect();
                let measured = |(key, reply): (&Holding, Reply)| {
                    Some(Holding { memory: Some(u64::try_from(reply.number()?).ok()?), ..key.clone() })
                };
                found.extend(of_database.iter().zip(self.client.ask_all(&asks)?).filter_map(measured));
            }
        }
        Ok(found)
    }
}

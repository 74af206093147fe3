//! The commands that are ever sent to a Redis or a Valkey. None changes a key or a setting, or counts as a use of a key.

use redis::{Cmd, Parser, Value};

use crate::base::error::{Error, Result};
use crate::live::record::address::{Access, missing_password, wrong_password};
use crate::live::record::connection::{Connection, trouble};

/// A collection's memory is judged by this many of its members. To look at all would stall the server on a huge one.
const MEMBERS_SAMPLED: u32 = 100;

/// Nothing else can be sent, but for `AUTH`. docs/recording.md has the same list.
#[derive(Clone, Copy)]
pub(super) enum Ask<'a> {
    Info(&'static str),
    Select(u64),
    Scan { cursor: u64, count: u64 },
    MemoryUsage(&'a [u8]),
    IdleTime(&'a [u8]),
    Frequency(&'a [u8]),
    Ttl(&'a [u8]),
    ClientId,
    ClientList(u64),
    Monitor,
}

impl Ask<'_> {
    fn packed(self) -> Vec<u8> {
        let mut command = Cmd::new();
        match self {
            Self::Info(section) => command.arg("INFO").arg(section),
            Self::Select(database) => command.arg("SELECT").arg(database),
            Self::Scan { cursor, count } => command.arg("SCAN").arg(cursor).arg("COUNT").arg(count),
            Self::MemoryUsage(key) => command.arg("MEMORY").arg("USAGE").arg(key).arg("SAMPLES").arg(MEMBERS_SAMPLED),
            Self::IdleTime(key) => command.arg("OBJECT").arg("IDLETIME").arg(key),
            Self::Frequency(key) => command.arg("OBJECT").arg("FREQ").arg(key),
            Self::Ttl(key) => command.arg("PTTL").arg(key),
            Self::ClientId => command.arg("CLIENT").arg("ID"),
            Self::ClientList(id) => command.arg("CLIENT").arg("LIST").arg("ID").arg(id),
            Self::Monitor => command.arg("MONITOR"),
        }
        .get_packed_command()
    }
}

/// A server's own words are never repeated, as they can quote what it was sent.
pub(super) enum Reply {
    Given(Value),
    Refused,
}

impl Reply {
    /// `None` for a refusal, and for a key that is not there.
    pub(super) fn number(&self) -> Option<i64> {
        if let Self::Given(Value::Int(number)) = self { Some(*number) } else { None }
    }

    pub(super) fn is_refusal(&self) -> bool {
        matches!(self, Self::Refused)
    }

    pub(super) fn text(self) -> Result<Option<String>> {
        match self {
            Self::Refused => Ok(None),
            Self::Given(Value::BulkString(text)) => Ok(Some(String::from_utf8_lossy(&text).into_owned())),
            Self::Given(_) => Err(malformed()),
        }
    }
}

pub(super) fn malformed() -> Error {
    Error::malformed("the server's reply is not what Redis would give")
}

pub(super) struct Client {
    connection: Connection,
    parser: Parser,
}

impl Client {
    pub(super) fn connect(access: &Access) -> Result<Self> {
        let mut client = Self { connection: Connection::open(access)?, parser: Parser::new() };
        // The password goes only to what has shown itself to be a Redis.
        client.connection.send(&Ask::Info("cluster").packed())?;
        let first: Value = client.value().map_err(|error| match access.address.has_tls() {
            true => error,
            false => trouble(format!(
                "{}. If this is a memcached, the address starts with memcached://, and if it uses TLS, with rediss://",
                error.message()
            )),
        })?;
        let wants_password: bool = matches!(&first, Value::ServerError(error) if error.code() == "NOAUTH");
        if matches!(&first, Value::ServerError(error) if error.code() == "DENIED") {
            return Err(trouble("the server is in protected mode, and takes no client from another host"));
        }
        let user: Option<&str> = access.address.user.as_deref();
        let Some(password) = &access.password else {
            return if wants_password || user.is_some() { Err(missing_password()) } else { Ok(client) };
        };
        let is_open: bool = !matches!(first, Value::ServerError(_)) && user.is_none();
        if !is_open {
            client.connection.send(&redis::cmd("AUTH").arg(user).arg(&password.0).get_packed_command())?;
            if client.value()? != Value::Okay {
                return Err(wrong_password());
            }
        }
        Ok(client)
    }

    fn value(&mut self) -> Result<Value> {
        self.parser
            .parse_value(&mut self.connection)
            .map_err(|_| self.connection.failure.take().unwrap_or_else(malformed))
    }

    fn reply(&mut self) -> Result<Reply> {
        match self.value()? {
            Value::ServerError(error) if error.code() == "LOADING" => {
                Err(trouble("the server is still loading its data"))
            }
            Value::ServerError(error) if error.code() == "BUSY" => Err(trouble("the server is busy with a script")),
            Value::ServerError(error) if error.code() == "MOVED" => Err(cluster()),
            Value::ServerError(_) => Ok(Reply::Refused),
            value => Ok(Reply::Given(value)),
        }
    }

    pub(super) fn ask(&mut self, ask: Ask<'_>) -> Result<Reply> {
        self.connection.send(&ask.packed())?;
        self.reply()
    }

    /// In one pipeline.
    pub(super) fn ask_all(&mut self, asks: &[Ask<'_>]) -> Result<Vec<Reply>> {
        self.connection.send(&asks.iter().flat_map(|ask| ask.packed()).collect::<Vec<u8>>())?;
        asks.iter().map(|_| self.reply()).collect()
    }

    /// From here on, the server writes a line for each command that it runs.
    pub(super) fn monitor(mut self) -> Result<Connection> {
        self.connection.send(&Ask::Monitor.packed())?;
        // The parser would read past the reply, into those lines.
        match self.connection.line()?.as_bytes() {
            b"+OK" => Ok(self.connection),
            [b'-', ..] => Err(trouble(
                "the server refuses MONITOR, which alone shows its requests. Allow it for this user, or have the application write a log",
            )),
            _ => Err(malformed()),
        }
    }
}

pub(super) fn cluster() -> Error {
    Error::invalid_option("this is a node of a cluster, and only a server that stands alone can be recorded")
}

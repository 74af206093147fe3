//! Where a server is, and who we are to it.

use std::fmt;
use std::path::{Path, PathBuf};

use super::tls::TlsFiles;
use crate::base::error::{Error, ErrorKind, Result};
use crate::trace::recording::percent_decoded;

const REDIS_PORT: u16 = 6379;
const MEMCACHED_PORT: u16 = 11211;
const NO_PASSWORD_HERE: &str = "an address must hold no password, as others could see it";
const WANTS_PASSWORD: &str = "the server wants a password";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protocol {
    Redis,
    Memcached,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Transport {
    Tcp,
    Tls,
    Unix,
}

/// The first of each pair of a protocol and a transport is how it is written.
const SCHEMES: [(&str, Protocol, Transport); 10] = [
    ("redis", Protocol::Redis, Transport::Tcp),
    ("rediss", Protocol::Redis, Transport::Tls),
    ("redis+unix", Protocol::Redis, Transport::Unix),
    ("memcached", Protocol::Memcached, Transport::Tcp),
    ("memcached+tls", Protocol::Memcached, Transport::Tls),
    ("memcached+unix", Protocol::Memcached, Transport::Unix),
    ("valkey", Protocol::Redis, Transport::Tcp),
    ("valkeys", Protocol::Redis, Transport::Tls),
    ("valkey+unix", Protocol::Redis, Transport::Unix),
    ("unix", Protocol::Redis, Transport::Unix),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Endpoint {
    Host { name: String, port: u16, has_tls: bool },
    Socket(PathBuf),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Address {
    pub(super) protocol: Protocol,
    pub(super) endpoint: Endpoint,
    pub(crate) user: Option<String>,
}

impl Address {
    /// Its errors never quote `text`, which may hold a password.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let text: &str = text.trim();
        let (scheme, rest) = text.split_once("://").unwrap_or_else(|| match text {
            _ if text.starts_with('/') => ("redis+unix", text),
            _ if text.ends_with(&format!(":{MEMCACHED_PORT}")) => ("memcached", text),
            _ => ("redis", text),
        });
        let Some(&(_, protocol, transport)) = SCHEMES.iter().find(|known| known.0.eq_ignore_ascii_case(scheme)) else {
            let known: Vec<String> = SCHEMES[..6].iter().map(|known| format!("{}://", known.0)).collect();
            return Err(Error::invalid_option(format!("an address starts with one of {}", known.join(", "))));
        };
        let is_path: bool = transport == Transport::Unix && rest.starts_with('/');
        let (user, place) = rest.rsplit_once('@').filter(|_| !is_path).unwrap_or(("", rest));
        if user.contains(':') || rest.to_lowercase().contains("pass=") || rest.to_lowercase().contains("password=") {
            return Err(Error::invalid_option(NO_PASSWORD_HERE));
        }
        let port: u16 = if protocol == Protocol::Redis { REDIS_PORT } else { MEMCACHED_PORT };
        let endpoint: Option<Endpoint> = match transport {
            _ if place.is_empty() || place.contains('?') => None,
            Transport::Unix => Some(Endpoint::Socket(place.into())),
            Transport::Tcp | Transport::Tls => host_and_port(place, port).map(|(name, port)| Endpoint::Host {
                name: name.to_owned(),
                port,
                has_tls: transport == Transport::Tls,
            }),
        };
        let unreadable = || Error::invalid_option("an address is like redis://HOST:PORT or redis+unix://PATH");
        let user: Option<String> =
            (!user.is_empty()).then(|| String::from_utf8_lossy(&percent_decoded(user.as_bytes())).into());
        Ok(Self { protocol, endpoint: endpoint.ok_or_else(unreadable)?, user })
    }

    pub(crate) fn has_tls(&self) -> bool {
        matches!(self.endpoint, Endpoint::Host { has_tls: true, .. })
    }

    /// Names it in `error`, unless that is about a file.
    pub(super) fn blame(&self, error: Error) -> Error {
        error.in_file(Path::new(&self.to_string()))
    }
}

/// A database's number may follow. It has no effect, as a server's memory is shared by all of them.
fn host_and_port(text: &str, usual_port: u16) -> Option<(&str, u16)> {
    let (place, database) = text.split_once('/').unwrap_or((text, ""));
    let (name, port) = match place.strip_prefix('[') {
        Some(bracketed) => bracketed.split_once(']')?,
        None => place.split_at(place.find(':').unwrap_or(place.len())),
    };
    let is_name: bool =
        !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || ".-_:%".contains(letter));
    (is_name && database.bytes().all(|byte| byte.is_ascii_digit())).then_some(())?;
    Some((name, if port.is_empty() { usual_port } else { port.strip_prefix(':')?.parse().ok()? }))
}

/// Without the user, as a mistyped password may stand in its place.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (transport, place): (Transport, String) = match &self.endpoint {
            Endpoint::Socket(path) => (Transport::Unix, path.display().to_string()),
            Endpoint::Host { name, port, has_tls } => {
                let place = if name.contains(':') { format!("[{name}]:{port}") } else { format!("{name}:{port}") };
                (if *has_tls { Transport::Tls } else { Transport::Tcp }, place)
            }
        };
        let scheme = SCHEMES.iter().find(|known| (known.1, known.2) == (self.protocol, transport));
        write!(f, "{}://{place}", scheme.map_or("", |known| known.0))
    }
}

/// It can be neither printed nor stored.
#[derive(Clone, PartialEq)]
pub(crate) struct Password(pub(super) String);

impl Password {
    /// `None` if `text` is empty.
    pub(crate) fn new(text: String) -> Option<Self> {
        (!text.is_empty()).then_some(Self(text))
    }

    pub(crate) fn from_environment() -> Option<Self> {
        Self::new(std::env::var("KNEESCOPE_PASSWORD").ok()?)
    }
}

/// All that it takes to connect.
#[derive(Clone, PartialEq)]
pub(crate) struct Access {
    pub(crate) address: Address,
    pub(crate) password: Option<Password>,
    pub(crate) tls: TlsFiles,
}

pub(super) fn missing_password() -> Error {
    Error::new(ErrorKind::Io, WANTS_PASSWORD)
}

pub(super) fn wrong_password() -> Error {
    Error::new(ErrorKind::Io, "the server does not take this user and password")
}

/// Whether `error` says that one must be given.
pub(crate) fn wants_password(error: &Error) -> bool {
    error.message() == WANTS_PASSWORD
}

//! A connection on which no reply can take for ever, or fill our memory.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
#[cfg(unix)]
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::{Duration, Instant};

use super::address::{Access, Endpoint};
use super::tls;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::units::format_duration;

const TIMEOUT: Duration = Duration::from_secs(4);
/// A read gives up after this long, so that its thread can look at the time.
const SLICE: Duration = Duration::from_millis(20);
const MAX_REPLY_BYTES: usize = 16 << 20;
/// No line of memcached's replies, and no status of Redis, comes near this.
const MAX_LINE_BYTES: usize = 1 << 14;
const READ_BYTES: usize = 1 << 16;

trait Stream: Read + Write + Send {}

impl<T: Read + Write + Send> Stream for T {}

/// Closes a connection, whatever its own thread is doing.
pub(super) type HangUp = Box<dyn Fn() + Send>;

pub(super) struct Connection {
    stream: Box<dyn Stream>,
    hang_up: Option<HangUp>,
    /// What has been read past the last line.
    unread: Vec<u8>,
    taken: usize,
    /// For the reply that is awaited.
    deadline: Instant,
    allowance: usize,
    /// Why the last read has failed, which a parser's own error would hide.
    pub(super) failure: Option<Error>,
}

pub(super) fn trouble(cause: impl Into<String>) -> Error {
    Error::new(ErrorKind::Io, cause)
}

fn explain(error: io::Error) -> Error {
    use io::ErrorKind::{
        BrokenPipe, ConnectionRefused, ConnectionReset, NotFound, TimedOut, UnexpectedEof, WouldBlock,
    };
    match error.kind() {
        _ if let Some(of_tls) = error.get_ref().and_then(|inner| inner.downcast_ref()) => tls::explain(of_tls),
        ConnectionRefused => trouble("no server is listening there"),
        NotFound => trouble("there is no such socket"),
        TimedOut | WouldBlock => trouble(format!("no answer within {}", format_duration(TIMEOUT.as_secs_f64()))),
        BrokenPipe | ConnectionReset | UnexpectedEof => trouble("the server has closed the connection"),
        _ => error.into(),
    }
}

fn is_pause(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut | io::ErrorKind::Interrupted)
}

fn tcp(name: &str, port: u16) -> io::Result<(TcpStream, HangUp)> {
    let unknown = || io::Error::other("no host of this name is known");
    let mut attempt: io::Result<TcpStream> = Err(unknown());
    for address in (name, port).to_socket_addrs().map_err(|_| unknown())?.take(2) {
        attempt = attempt.or_else(|_| TcpStream::connect_timeout(&address, TIMEOUT));
    }
    let socket: TcpStream = attempt?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(SLICE))?;
    socket.set_write_timeout(Some(TIMEOUT))?;
    let copy: TcpStream = socket.try_clone()?;
    Ok((socket, Box::new(move || _ = copy.shutdown(Shutdown::Both))))
}

#[cfg(unix)]
fn unix(path: &Path) -> io::Result<(Box<dyn Stream>, HangUp)> {
    let socket = UnixStream::connect(path)?;
    socket.set_read_timeout(Some(SLICE))?;
    socket.set_write_timeout(Some(TIMEOUT))?;
    let copy: UnixStream = socket.try_clone()?;
    Ok((Box::new(socket), Box::new(move || _ = copy.shutdown(Shutdown::Both))))
}

#[cfg(not(unix))]
fn unix(_: &Path) -> io::Result<(Box<dyn Stream>, HangUp)> {
    Err(io::Error::other("this system has no Unix sockets"))
}

fn secured(mut socket: TcpStream, host: &str, access: &Access) -> Result<Box<dyn Stream>> {
    let mut session = tls::session(host, &access.tls)?;
    let started = Instant::now();
    while session.is_handshaking() {
        match session.complete_io(&mut socket) {
            Err(error) if !is_pause(&error) => return Err(explain(error)),
            _ if started.elapsed() > TIMEOUT => return Err(trouble("the server does not answer in TLS")),
            _ => {}
        }
    }
    Ok(Box::new(rustls::StreamOwned::new(session, socket)))
}

impl Connection {
    pub(super) fn open(access: &Access) -> Result<Self> {
        let (stream, hang_up): (Box<dyn Stream>, HangUp) = match &access.address.endpoint {
            Endpoint::Socket(path) => unix(path).map_err(explain)?,
            Endpoint::Host { name, port, has_tls } => {
                let (socket, hang_up) = tcp(name, *port).map_err(explain)?;
                (if *has_tls { secured(socket, name, access)? } else { Box::new(socket) }, hang_up)
            }
        };
        let deadline = Instant::now();
        Ok(Self { stream, hang_up: Some(hang_up), unread: Vec::new(), taken: 0, deadline, allowance: 0, failure: None })
    }

    /// It can be had once.
    pub(super) fn hang_up(&mut self) -> Option<HangUp> {
        self.hang_up.take()
    }

    pub(super) fn send(&mut self, request: &[u8]) -> Result<()> {
        self.await_more();
        self.stream.write_all(request).and_then(|()| self.stream.flush()).map_err(explain)
    }

    /// Gives a long reply its time and its room anew.
    pub(super) fn await_more(&mut self) {
        (self.deadline, self.allowance) = (Instant::now() + TIMEOUT, MAX_REPLY_BYTES);
    }

    /// Whatever comes within a moment, which may be nothing.
    pub(super) fn poll(&mut self, buffer: &mut [u8]) -> Result<usize> {
        if self.taken < self.unread.len() {
            let count: usize = (&self.unread[self.taken..]).read(buffer)?;
            self.taken += count;
            return Ok(count);
        }
        self.poll_stream(buffer)
    }

    fn poll_stream(&mut self, buffer: &mut [u8]) -> Result<usize> {
        match self.stream.read(buffer) {
            Ok(0) => Err(explain(io::ErrorKind::UnexpectedEof.into())),
            Err(error) if is_pause(&error) => Ok(0),
            outcome => outcome.map_err(explain),
        }
    }

    fn more_of_reply(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            if Instant::now() > self.deadline {
                return Err(explain(io::ErrorKind::TimedOut.into()));
            }
            let count: usize = self.poll_stream(buffer)?;
            self.allowance = self.allowance.checked_sub(count).ok_or_else(endless)?;
            if count > 0 {
                return Ok(count);
            }
        }
    }

    /// The next line of a reply, without its ending.
    pub(super) fn line(&mut self) -> Result<String> {
        loop {
            let pending: &[u8] = &self.unread[self.taken..];
            if let Some(end) = memchr::memchr(b'\n', pending) {
                self.taken += end + 1;
                return Ok(String::from_utf8_lossy(pending[..end].trim_ascii_end()).into_owned());
            }
            if pending.len() > MAX_LINE_BYTES {
                return Err(endless());
            }
            self.unread.drain(..std::mem::take(&mut self.taken));
            let mut buffer = [0; READ_BYTES];
            let count: usize = self.more_of_reply(&mut buffer)?;
            self.unread.extend_from_slice(&buffer[..count]);
        }
    }
}

pub(super) fn endless() -> Error {
    Error::malformed("the server's reply has no end")
}

/// For a parser of replies.
impl Read for Connection {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.more_of_reply(buffer).map_err(|error| io::Error::other(self.failure.insert(error).clone()))
    }
}

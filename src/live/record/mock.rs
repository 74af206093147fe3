//! A stand-in for a server, on a port of its own on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{Access, Address, Password, TlsFiles};

pub(crate) const INFO: &str = "redis_version:7.0.15\r\nmaxmemory:2000000\r\nmaxmemory_policy:allkeys-lru\r\nused_memory:1000000\r\n\
    used_memory_startup:900000\r\nmem_clients_normal:0\r\nevicted_keys:0\r\ndb0:keys=2,expires=0\r\n";

pub(crate) fn bulk(text: &str) -> String {
    format!("${}\r\n{text}\r\n", text.len())
}

pub(crate) struct Mock {
    pub(crate) port: u16,
    /// Every command that it has been sent.
    pub(crate) heard: Arc<Mutex<Vec<String>>>,
}

/// A command of Redis with its words joined, or else one line.
fn next_command(input: &mut BufReader<&TcpStream>) -> Option<String> {
    let mut lines = input.lines().map_while(Result::ok);
    let first = lines.next()?;
    let Some(count) = first.strip_prefix('*') else { return Some(first) };
    Some(lines.take(2 * count.parse::<usize>().ok()?).skip(1).step_by(2).collect::<Vec<_>>().join(" "))
}

impl Mock {
    /// `answer` writes the reply to each command. If it fails, that connection is closed.
    pub(crate) fn start(answer: impl Fn(&str, &mut &TcpStream) -> std::io::Result<()> + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Self { port: listener.local_addr().unwrap().port(), heard: Arc::default() };
        let (answer, heard) = (Arc::new(answer), mock.heard.clone());
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (answer, heard) = (answer.clone(), heard.clone());
                stream.set_nodelay(true).unwrap();
                std::thread::spawn(move || {
                    let mut input = BufReader::new(&stream);
                    while let Some(command) = next_command(&mut input) {
                        heard.lock().unwrap().push(command.clone());
                        if answer(&command, &mut &stream).is_err() {
                            break;
                        }
                    }
                });
            }
        });
        mock
    }

    /// A Redis that holds two keys, which are asked for in turn. `special` may answer first.
    pub(crate) fn redis(special: impl Fn(&str) -> Option<String> + Send + Sync + 'static) -> Self {
        let started = std::time::Instant::now();
        Self::start(move |command, out| {
            let reply = match command.split(' ').take(2).collect::<Vec<_>>()[..] {
                _ if let Some(reply) = special(command) => reply,
                ["INFO", "stats"] => {
                    bulk(&format!("keyspace_hits:{}\r\nkeyspace_misses:0\r\n", started.elapsed().as_millis()))
                }
                ["INFO", _] => bulk(INFO),
                ["SCAN", _] => format!("*2\r\n{}*2\r\n{}{}", bulk("0"), bulk("user:1"), bulk("page:1")),
                ["CLIENT", "LIST"] => bulk("id=7 omem=0 cmd=monitor"),
                ["PTTL", _] => ":-1\r\n".to_owned(),
                ["MEMORY" | "OBJECT" | "CLIENT", _] => ":700\r\n".to_owned(),
                ["AUTH", _] => "+OK\r\n".to_owned(),
                ["MONITOR"] => {
                    out.write_all(b"+OK\r\n")?;
                    loop {
                        let time = started.elapsed().as_secs_f64();
                        let get = |key: &str| format!("+{time:.6} [0 127.0.0.1:1] \"GET\" \"{key}\"\r\n");
                        out.write_all((get("user:1") + &get("page:1")).as_bytes())?;
                        std::thread::sleep(Duration::from_millis(2));
                    }
                }
                _ => "-ERR unknown command\r\n".to_owned(),
            };
            out.write_all(reply.as_bytes())
        })
    }

    pub(crate) fn access(&self, scheme: &str, password: &str) -> Access {
        let address = Address::parse(&format!("{scheme}://127.0.0.1:{}", self.port)).unwrap();
        Access { address, password: Password::new(password.to_owned()), tls: TlsFiles::default() }
    }

    pub(crate) fn has_heard(&self, text: &str) -> bool {
        self.heard.lock().unwrap().iter().any(|command| command.contains(text))
    }
}

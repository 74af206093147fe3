//! A trace is replayed into real servers at three memory limits, and each one's misses are held against the prediction.
//! The prediction is given the times at which the requests were really sent, so a slow machine does not matter.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::{SystemTime, UNIX_EPOCH};

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, LogNormal, Zipf};
use rand_pcg::Pcg64Mcg;

use super::Folder;

#[derive(Clone, Copy, PartialEq)]
enum Op {
    /// Sets the object if it misses.
    Get,
    Set {
        ttl_seconds: u32,
    },
    Delete,
}

struct Request {
    op: Op,
    key: String,
    value_bytes: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Server {
    Redis { policy: &'static str },
    Memcached,
}

const REDIS_LRU: Server = Server::Redis { policy: "lru" };
const REDIS_LFU: Server = Server::Redis { policy: "lfu" };

struct Client {
    server: Server,
    stream: BufReader<UnixStream>,
}

impl Client {
    /// Returns the first line of the reply.
    fn ask(&mut self, command: &str) -> String {
        self.stream.get_mut().write_all(command.as_bytes()).unwrap();
        self.line()
    }

    fn line(&mut self) -> String {
        let mut line = String::new();
        self.stream.read_line(&mut line).unwrap();
        line.trim_end().to_owned()
    }

    fn get(&mut self, key: &str) -> bool {
        let reply = self.ask(&format!("get {key}\r\n"));
        if reply == "$-1" || reply == "END" {
            return false;
        }
        let bytes: usize = reply.rsplit([' ', '$']).next().unwrap().parse().unwrap();
        self.stream.read_exact(&mut vec![0; bytes + 2]).unwrap();
        assert!(self.server != Server::Memcached || self.line() == "END");
        true
    }

    fn set(&mut self, Request { key, value_bytes, .. }: &Request, ttl_seconds: u32) {
        let value = "v".repeat(*value_bytes);
        let reply = self.ask(&match (self.server, ttl_seconds) {
            (Server::Memcached, _) => format!("set {key} 0 {ttl_seconds} {value_bytes}\r\n{value}\r\n"),
            (Server::Redis { .. }, 0) => format!("set {key} \"{value}\"\r\n"),
            (Server::Redis { .. }, _) => format!("set {key} \"{value}\" ex {ttl_seconds}\r\n"),
        });
        assert!(reply == "+OK" || reply == "STORED", "{reply}");
    }
}

/// The real miss ratio and the predicted one.
fn replay(requests: &[Request], server: Server, mebibytes: u32) -> [f64; 2] {
    let folder = Folder::new();
    let socket = folder.path("socket");
    let (program, arguments, policy) = match server {
        Server::Redis { policy } => (
            "redis-server",
            format!(
                "--port 0 --unixsocket socket --save  --maxmemory {mebibytes}mb --maxmemory-policy allkeys-{policy}"
            ),
            format!("redis-{policy}"),
        ),
        Server::Memcached => {
            ("memcached", format!("-s {} -u root -m {mebibytes}", socket.display()), "memcached".to_owned())
        }
    };
    let _running = folder.start_server(program, &arguments.split(' ').collect::<Vec<&str>>());
    let mut client = Client { server, stream: BufReader::new(UnixStream::connect(&socket).unwrap()) };
    let mut log = "time,key,key_size,value_size,op,ttl\n".to_owned();
    let mut outcomes: Vec<bool> = Vec::new();
    for request @ Request { op, key, value_bytes } in requests {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs_f64();
        let op_and_ttl: String = match *op {
            Op::Get => {
                outcomes.push(client.get(key));
                if outcomes.last() == Some(&false) {
                    client.set(request, 0);
                }
                "get,0".to_owned()
            }
            Op::Set { ttl_seconds } => {
                client.set(request, ttl_seconds);
                format!("set,{ttl_seconds}")
            }
            Op::Delete => {
                client.ask(&format!("{} {key}\r\n", if server == Server::Memcached { "delete" } else { "del" }));
                "delete,0".to_owned()
            }
        };
        writeln!(log, "{now:.6},{key},{},{value_bytes},{op_and_ttl}", key.len()).unwrap();
    }
    let result = folder
        .write("sent.csv", log)
        .json(&format!("mrc sent.csv --ops gets --unit bytes --policy {policy} --sizes {mebibytes}MiB"));
    let real = outcomes.iter().filter(|is_hit| !**is_hit).count() as f64 / outcomes.len() as f64;
    let predicted = result["curves"][0]["points"][0]["miss_ratio"].as_f64().unwrap();
    println!("{policy} at {mebibytes} MiB: real {real:.4}, predicted {predicted:.4}");
    [real, predicted]
}

fn check(requests: &[Request], server: Server, limits: [u32; 3]) {
    let tolerance = if server == Server::Memcached { 0.02 } else { 0.01 };
    let ratios = limits.map(|mebibytes| replay(requests, server, mebibytes));
    assert!(ratios.iter().all(|[real, predicted]| (real - predicted).abs() <= tolerance), "{ratios:?}");
    assert!(ratios[0][0] > ratios[2][0] + tolerance, "the limits hardly matter: {ratios:?}");
}

/// 150,000 requests for Zipf-distributed keys with values around 300 bytes: 88% gets, 10% sets and 2% deletes. One key
/// in eight is set with a TTL of two seconds.
fn generated() -> Vec<Request> {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let values: Vec<f64> = LogNormal::new(5.7, 0.6).unwrap().sample_iter(&mut random).take(60_001).collect();
    let ranks = Zipf::new(60_000.0, 0.85).unwrap();
    let request = |_| {
        let rank = ranks.sample(&mut random) as usize;
        let op = match random.random_range(0..100) {
            ..88 => Op::Get,
            88..98 => Op::Set { ttl_seconds: if rank.is_multiple_of(8) { 2 } else { 0 } },
            _ => Op::Delete,
        };
        Request { op, key: format!("user:{rank}"), value_bytes: values[rank].ceil() as usize }
    };
    (0..150_000).map(request).collect()
}

#[test]
#[ignore = "needs redis-server"]
fn redis_under_lru_misses_as_predicted() {
    check(&generated(), REDIS_LRU, [2, 4, 8]);
}

#[test]
#[ignore = "needs redis-server"]
fn redis_under_lfu_misses_as_predicted() {
    check(&generated(), REDIS_LFU, [2, 4, 8]);
}

#[test]
#[ignore = "needs memcached"]
fn memcached_misses_as_predicted() {
    check(&generated(), Server::Memcached, [4, 18, 22]);
}

mod reference_tests {
    use std::path::Path;

    use super::*;

    /// Each row is a get, whose size is that of its key and value together.
    fn twitter() -> Vec<Request> {
        let folder =
            std::env::var_os("KNEESCOPE_REFERENCE_DIR").expect("KNEESCOPE_REFERENCE_DIR must name the reference data");
        let file = std::fs::File::open(Path::new(&folder).join("data/traces/twitter_cluster52.csv.zst")).unwrap();
        let text = String::from_utf8(zstd::decode_all(file).unwrap()).unwrap();
        let request = |row: &str| {
            let cells: Vec<&str> = row.split(", ").collect();
            let value_bytes = cells[2].parse::<usize>().unwrap().saturating_sub(cells[1].len()).max(1);
            Request { op: Op::Get, key: cells[1].to_owned(), value_bytes }
        };
        text.lines().skip(1).map(request).collect()
    }

    #[test]
    #[ignore = "needs redis-server and the reference data"]
    fn redis_under_lru_misses_twitters_gets_as_predicted() {
        check(&twitter(), REDIS_LRU, [2, 4, 8]);
    }

    #[test]
    #[ignore = "needs redis-server and the reference data"]
    fn redis_under_lfu_misses_twitters_gets_as_predicted() {
        check(&twitter(), REDIS_LFU, [2, 4, 8]);
    }

    #[test]
    #[ignore = "needs memcached and the reference data"]
    fn memcached_misses_twitters_gets_as_predicted() {
        check(&twitter(), Server::Memcached, [4, 24, 32]);
    }
}

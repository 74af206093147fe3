//! Real servers on Unix sockets. Each is sent known requests and recorded as docs/getting-a-trace.md says.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::Folder;

/// A program that is stopped when the test ends, however it ends.
pub(super) struct Running(pub(super) Child);

impl Drop for Running {
    fn drop(&mut self) {
        // A server's workers end only if it gets to tell them.
        if self.0.try_wait().is_ok_and(|status| status.is_none()) {
            Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status().ok();
        }
        let start = Instant::now();
        while self.0.try_wait().is_ok_and(|status| status.is_none()) && start.elapsed() < Duration::from_secs(3) {
            std::thread::sleep(Duration::from_millis(20));
        }
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

#[track_caller]
pub(super) fn wait_until(what: &str, is_so: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(60), "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// The first block under a heading of the manual.
pub(super) fn recipe(heading: &str) -> &'static str {
    let (_, section) = include_str!("../../docs/getting-a-trace.md").split_once(&format!("## {heading}\n")).unwrap();
    section.split("```").nth(1).unwrap().split_once('\n').unwrap().1
}

impl Folder {
    /// Starts a program in the folder, with its standard output in the file `output`.
    fn start(&self, program: &str, arguments: &[&str], output: &str) -> Running {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.path(""));
        command.stdin(Stdio::piped()).stdout(File::create(self.path(output)).unwrap());
        Running(command.spawn().unwrap_or_else(|error| panic!("{program} could not be started: {error}")))
    }

    /// Runs the recipe under a heading of the manual, with each of `changes` made to its text.
    pub(super) fn start_recipe(&self, heading: &str, changes: &[(&str, &str)]) -> Running {
        let script = changes.iter().fold(recipe(heading).to_owned(), |script, (from, to)| script.replace(from, to));
        self.start("sh", &["-c", &script], "recipe.out")
    }

    pub(super) fn start_server(&self, program: &str, arguments: &[&str]) -> Running {
        let server = self.start(program, arguments, "server.out");
        wait_until(program, || UnixStream::connect(self.path("socket")).is_ok());
        server
    }

    /// Sends `requests` on a connection of their own, and returns all the replies.
    pub(super) fn send(&self, requests: &str) -> String {
        let mut stream = UnixStream::connect(self.path("socket")).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.write_all(requests.as_bytes()).unwrap();
        // nginx may have answered and closed already.
        stream.shutdown(Shutdown::Write).ok();
        let mut replies = Vec::new();
        stream.read_to_end(&mut replies).unwrap();
        String::from_utf8_lossy(&replies).into_owned()
    }

    #[track_caller]
    pub(super) fn wait_for_log(&self, text: &str) {
        let has_line = |log: String| log.contains(text) && log.ends_with('\n');
        wait_until(text, || fs::read_to_string(self.path("log")).is_ok_and(has_line));
    }

    #[track_caller]
    fn assert_log(&self, flags: &str, expected: Value) {
        let info = self.json(&format!("info log {flags}"));
        for (name, value) in expected.as_object().unwrap() {
            assert_eq!(&info[name], value, "{name} in {info}");
        }
    }
}

/// The value of `key0` is 100 bytes long, that of `key1` 200, and so on.
fn items() -> impl Iterator<Item = (String, String)> {
    (0..10).map(|number| (format!("key{number}"), "v".repeat(100 * (number + 1))))
}

pub(super) const REDIS_ON_SOCKET: (&str, &str) = ("redis-cli ", "redis-cli -s socket ");

/// Keys and values together.
const ITEM_BYTES: u64 = 40 + 5500;

/// The number that follows `name` in a server's statistics.
pub(super) fn statistic(statistics: &str, name: &str) -> u64 {
    statistics.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim().parse().unwrap()
}

#[test]
#[ignore = "needs redis-server and redis-cli"]
fn redis_monitor_gives_back_the_requests() {
    let folder = Folder::new();
    let _server = folder.start_server("redis-server", &["--port", "0", "--unixsocket", "socket", "--save", ""]);
    let _monitor = folder.start_recipe("Redis and Valkey", &[REDIS_ON_SOCKET, ("trace.log", "log")]);
    folder.wait_for_log("OK");
    for (key, value) in items() {
        folder.send(&format!("GET {key}\r\nset {key} {value} EX 600\r\nMGET {key} key0\r\n"));
    }
    folder.send("SELECT 1\r\nSET key0 \"\\x00\\xff\\n\\\"\"\r\nEVAL \"return redis.call('get', KEYS[1])\" 1 key0\r\n");
    folder.send("MULTI\r\nEXISTS key1\r\nDEL key1 key2\r\nEXEC\r\nHGETALL key1\r\nTTL key3\r\nSTRLEN key3\r\n");
    let statistics = folder.send("INFO stats\r\nECHO finished\r\n");
    folder.wait_for_log("finished");

    folder.assert_log("", json!({"ops": "gets", "requests": 35, "sets": 11, "deletes": 2}));
    folder.assert_log(
        "--ops all",
        json!({"format": "redis", "requests": 48, "objects": 11, "read_share": 35.0 / 48.0, "unique_bytes": ITEM_BYTES + 8}),
    );
    let lookups = statistic(&statistics, "keyspace_hits:") + statistic(&statistics, "keyspace_misses:");
    folder.assert_log("--ops reads", json!({"requests": lookups}));
}

#[test]
#[ignore = "needs redis-server and redis-cli"]
fn a_recording_that_stalls_leaves_redis_its_keys_and_its_settings() {
    let folder = Folder::new();
    let arguments = "--port 0 --unixsocket socket --maxmemory 20mb --maxmemory-policy allkeys-lru --appendonly no";
    let _server = folder.start_server("redis-server", &arguments.split(' ').collect::<Vec<_>>());
    let value = "v".repeat(600);
    for thousand in 0..40 {
        folder.send(&(0..1000).map(|key| format!("SET key{thousand}:{key} {value}\r\n")).collect::<String>());
    }
    let keys = || statistic(&folder.send("DBSIZE\r\n"), ":");
    let limits = || folder.send("CONFIG GET client-output-buffer-limit\r\n");
    let (keys_before, limits_before) = (keys(), limits());

    // Nothing reads the recording until the file `resume` is there.
    let stalled = "| { while [ ! -e resume ] && [ -e socket ]; do sleep 0.1; done; cat > log; }";
    let mut recipe = folder.start_recipe("Redis and Valkey", &[REDIS_ON_SOCKET, ("> trace.log", stalled)]);
    wait_until("the monitor", || folder.send("CLIENT LIST\r\n").contains("cmd=monitor"));
    for _ in 0..400 {
        folder.send(&"GET absent\r\n".repeat(1000));
    }
    assert!(keys() > keys_before * 9 / 10, "{} of {keys_before} keys are left", keys());
    folder.write("resume", "");
    recipe.0.wait().unwrap();
    assert_eq!(limits(), limits_before);
}

#[test]
#[ignore = "needs memcached and nc"]
fn memcached_watch_gives_back_the_requests() {
    let folder = Folder::new();
    // memcached refuses to run as root without -u, and ignores it for other users.
    let _server = folder.start_server("memcached", &["-s", folder.path("socket").to_str().unwrap(), "-u", "root"]);
    let _watcher = folder.start_recipe("memcached", &[("localhost 11211", "-U socket"), ("trace.log", "log")]);
    folder.wait_for_log("OK");
    let mut requests: String = items()
        .map(|(key, value)| format!("get {key}\r\nset {key} 0 600 {}\r\n{value}\r\nget {key} key0\r\n", value.len()))
        .collect();
    requests += "add key0 0 0 1\r\nx\r\nset a:b 0 0 2\r\nxy\r\nget a:b\r\nstats\r\n";
    let statistics = folder.send(&requests);
    folder.wait_for_log("key=a%3Ab status=found");

    folder.assert_log("", json!({"ops": "gets", "requests": 31, "sets": 11}));
    folder.assert_log(
        "--ops all",
        json!({"format": "memcached", "requests": 42, "objects": 11, "read_share": 31.0 / 42.0, "unique_bytes": ITEM_BYTES + 5}),
    );
    folder.assert_log("--ops reads", json!({"requests": statistic(&statistics, "STAT cmd_get")}));
}

/// Keeps nginx out of the system's folders.
pub(super) fn nginx_temporary_paths() -> String {
    ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|name| format!("{name}_temp_path temp;")).concat()
}

impl Folder {
    /// Sends 20 GETs that succeed, for 10 files on each of two hosts, then the same again, and two that do not count.
    fn browse(&self) {
        let ask = |request: &str, host: &str| {
            // HAProxy takes a client that closes its side early for one that has given up.
            let mut stream = UnixStream::connect(self.path("socket")).unwrap();
            stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
            write!(stream, "{request} HTTP/1.0\r\nHost: {host}\r\nUser-Agent: a (b; c) d\r\n\r\n").unwrap();
            stream.read_to_end(&mut Vec::new()).unwrap();
        };
        for host in ["a.example", "b.example"].repeat(2) {
            items().for_each(|(name, _)| ask(&format!("GET /{name}"), host));
        }
        ask("POST /key0", "a.example");
        ask("GET /missing", "a.example");
        self.wait_for_log("/missing");
    }
}

#[test]
#[ignore = "needs nginx"]
fn nginx_gives_back_the_requests_in_any_format() {
    for format in [
        r#"'$time_iso8601 $status $host "$request" $body_bytes_sent rt=$request_time "$http_user_agent"'"#,
        r#"'$msec|$remote_addr|$request_id|$request_method|$scheme://$host$request_uri|$status|$request_length|$body_bytes_sent'"#,
        r#"escape=json '{"time":"$time_local","host":"$host","request":"$request","status":$status,"request_length":$request_length,"body_bytes_sent":$body_bytes_sent}'"#,
    ] {
        let folder = Folder::new();
        let root = folder.path("").display().to_string();
        let configuration = format!(
            "daemon off; master_process off; pid pid; events {{}}
            http {{ {} log_format own {format}; access_log log own; server {{ listen unix:{root}socket; root files; }} }}",
            nginx_temporary_paths()
        );
        folder.write("nginx.conf", configuration);
        for (name, content) in items() {
            folder.write(&format!("files/{name}"), content);
        }
        let _server = folder.start_server("/usr/sbin/nginx", &["-p", &root, "-c", "nginx.conf", "-e", "stderr"]);
        folder.browse();
        let expected = json!({"requests": 40, "objects": 20, "unique_bytes": 11_000, "left_out_rows": 2});
        folder.assert_log("", expected.clone());
        let mut told = Command::new(env!("CARGO_BIN_EXE_kneescope"));
        told.args(["info", "--json", "--log-format", &format!("log_format own {format};")]).arg(folder.path("log"));
        let output = told.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let info: Value = serde_json::from_slice(&output.stdout).unwrap();
        expected.as_object().unwrap().iter().for_each(|(name, value)| assert_eq!(&info[name], value, "{format}"));
    }
}

#[test]
#[ignore = "needs haproxy"]
fn the_log_of_haproxy_gives_back_the_requests() {
    let folder = Folder::new();
    let reply = |(name, content): (String, String)| {
        format!(
            "  http-request return status 200 content-type text/plain string {content} if METH_GET {{ path /{name} }}\n"
        )
    };
    let configuration = format!(
        "global\n  log stdout format rfc3164 local0\nfrontend site\n  mode http\n  log global\n  timeout client 60s\n  \
        bind unix@{}\n{}{}  http-request return status 404\n",
        folder.path("socket").display(),
        recipe("HAProxy"),
        items().map(reply).collect::<String>(),
    );
    folder.write("haproxy.cfg", configuration);
    let _server = folder.start("/usr/sbin/haproxy", &["-db", "-f", "haproxy.cfg"], "log");
    wait_until("haproxy", || UnixStream::connect(folder.path("socket")).is_ok());
    folder.browse();
    folder.assert_log("", json!({"format": "access-log", "requests": 40, "objects": 20}));
    // HAProxy counts the headers of a response with its body.
    let bytes = folder.json("info log")["unique_bytes"].as_u64().unwrap();
    assert!((11_000 + 20 * 40..11_000 + 20 * 120).contains(&bytes), "{bytes}");
}

#[test]
#[ignore = "needs nginx"]
fn the_access_log_of_nginx_gives_back_the_requests() {
    let folder = Folder::new();
    let root = folder.path("").display().to_string();
    let hosts = recipe("nginx").replace("/var/log/nginx/trace.log", "hosts");
    let configuration = format!(
        "daemon off; master_process off; pid pid; events {{}}
        http {{ {} {hosts} access_log log combined; server {{ listen unix:{root}socket; root files; }} }}",
        nginx_temporary_paths()
    );
    folder.write("nginx.conf", configuration);
    for (name, content) in items() {
        folder.write(&format!("files/{name}"), content);
    }
    let _server = folder.start_server("/usr/sbin/nginx", &["-p", &root, "-c", "nginx.conf", "-e", "stderr"]);
    let ask = |request: &str, header: &str, status: &str| {
        let reply = folder.send(&format!("{request} HTTP/1.0\r\n{header}\r\n\r\n"));
        assert!(reply.starts_with(&format!("HTTP/1.1 {status}")), "{request}: {reply}");
    };
    for (name, _) in items() {
        ask(&format!("GET /{name}"), "Range: bytes=0-9", "206");
        ask(&format!("GET /{name}"), "If-None-Match: *", "304");
        ask(&format!("GET /{name}"), "User-Agent: a \"quoted\" name", "200");
    }
    ask("GET /key0?v=2", "Accept: */*", "200");
    ask("GET /key0", "Host: other.example", "200");
    ask("HEAD /key0", "Accept: */*", "200");
    ask("POST /key0", "Content-Length: 0", "405");
    ask("\x16\x03\x01 \"", "Accept: */*", "400");
    ask("GET /missing", "Accept: */*", "404");
    folder.wait_for_log("/missing");

    folder.assert_log(
        "",
        json!({"format": "access-log", "requests": 32, "objects": 11, "read_share": 1.0, "unique_bytes": 5600, "left_out_rows": 4}),
    );
    assert_eq!(folder.json("info hosts")["objects"], 12);
}

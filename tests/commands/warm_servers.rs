//! Real servers are warmed, and then recorded for a short stretch as docs/getting-a-trace.md says. Their misses are held
//! against what `--start running` makes of that log.

use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::os::unix::net::{UnixListener, UnixStream};
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand_distr::{Distribution, LogNormal, Zipf};
use rand_pcg::Pcg64Mcg;

use super::Folder;
use super::servers::{REDIS_ON_SOCKET, Running, nginx_temporary_paths, recipe, wait_until};

const TOLERANCE: f64 = 0.02;

/// Objects by their numbers, in the order that they are asked for.
pub(super) fn zipf_requests(count: usize, objects: f64) -> Vec<usize> {
    let ranks = Zipf::new(objects, 0.95).unwrap().sample_iter(Pcg64Mcg::seed_from_u64(1));
    ranks.take(count).map(|rank| rank as usize).collect()
}

pub(super) fn bytes_of(object: usize, median: f64) -> usize {
    let bytes = LogNormal::new(median.ln(), 0.7).unwrap().sample(&mut Pcg64Mcg::seed_from_u64(object as u64));
    bytes.clamp(10.0, 20.0 * median) as usize
}

/// Waits until `done` requests are due, at `rate` a second. These servers have clocks, so a burst would not do.
pub(super) fn keep_pace(start: Instant, done: usize, rate: f64) {
    std::thread::sleep(Duration::from_secs_f64(done as f64 / rate).saturating_sub(start.elapsed()));
}

#[track_caller]
fn assert_near(what: &str, predicted: &serde_json::Value, real: f64) {
    println!("{what}: real {real:.4}, predicted {predicted}");
    assert!((predicted.as_f64().unwrap() - real).abs() <= TOLERANCE, "{what}: real {real}, predicted {predicted}");
}

/// A Redis or a memcached, with a client that refills it.
pub(super) struct Store {
    stream: BufReader<UnixStream>,
    is_redis: bool,
    _server: Running,
    pub(super) folder: Folder,
}

impl Store {
    pub(super) fn redis(mebibytes: u32, policy: &str) -> Self {
        Self::start(
            "redis-server",
            &format!("--port 0 --unixsocket socket --save  --maxmemory {mebibytes}mb --maxmemory-policy {policy}"),
        )
    }

    /// It refuses to run as root without -u, and ignores that for other users.
    #[cfg(feature = "record")]
    pub(super) fn memcached(mebibytes: u32) -> Self {
        Self::start("memcached", &format!("-s socket -u root -m {mebibytes}"))
    }

    fn start(program: &str, arguments: &str) -> Self {
        let folder = Folder::new();
        let _server = folder.start_server(program, &arguments.split(' ').collect::<Vec<_>>());
        let stream = BufReader::new(UnixStream::connect(folder.path("socket")).unwrap());
        Self { stream, is_redis: program == "redis-server", _server, folder }
    }

    fn line(&mut self) -> String {
        let mut line = String::new();
        self.stream.read_line(&mut line).unwrap();
        line
    }

    /// Whether the next reply to a get has a value.
    fn has_value(&mut self) -> bool {
        let has_value = !matches!(self.line().trim_end(), "$-1" | "END");
        let further_lines = if self.is_redis { 1 } else { 2 };
        (0..further_lines).filter(|_| has_value).for_each(|_| drop(self.line()));
        has_value
    }

    /// Gets the objects in one pipeline, and then stores those that missed. Returns how many did.
    pub(super) fn look_aside(&mut self, objects: &[usize]) -> usize {
        let gets: String = objects.iter().map(|object| format!("get item:{object}\r\n")).collect();
        self.stream.get_mut().write_all(gets.as_bytes()).unwrap();
        let missed: Vec<usize> = objects.iter().copied().filter(|_| !self.has_value()).collect();
        let set = |&object: &usize| {
            let value = "v".repeat(bytes_of(object, 300.0));
            let between = if self.is_redis { " ".to_owned() } else { format!(" 0 0 {}\r\n", value.len()) };
            format!("set item:{object}{between}{value}\r\n")
        };
        let sets: String = missed.iter().map(set).collect();
        self.stream.get_mut().write_all(sets.as_bytes()).unwrap();
        missed.iter().map(|_| self.line()).count()
    }
}

#[test]
#[ignore = "needs redis-server and redis-cli"]
fn a_short_recording_of_a_warm_redis_gives_its_misses_at_its_size_and_at_half() {
    const WARM: usize = 220_000;
    const SHORT: usize = 15_000;
    const LONG: usize = 90_000;
    let requests = zipf_requests(WARM + LONG, 100_000.0);
    let mut servers = [6, 12].map(|mebibytes| Store::redis(mebibytes, "allkeys-lru"));
    let send = |servers: &mut [Store; 2], range: Range<usize>| {
        let (start, mut misses) = (Instant::now(), [0; 2]);
        for (index, batch) in requests[range.clone()].chunks(20).enumerate() {
            keep_pace(start, 20 * index, 6000.0);
            misses = [0, 1].map(|server| misses[server] + servers[server].look_aside(batch));
        }
        misses.map(|misses| misses as f64 / range.len() as f64)
    };
    send(&mut servers, 0..WARM);
    let changes = [REDIS_ON_SOCKET, ("trace.log", "log")];
    let _monitor = servers[1].folder.start_recipe("Redis and Valkey", &changes);
    servers[1].folder.wait_for_log("OK");
    let mut record = |range: Range<usize>, name: &str| {
        let ratios = send(&mut servers, range);
        let folder = &servers[1].folder;
        folder.send(&format!("ECHO {name}\r\n"));
        folder.wait_for_log(name);
        folder.write(name, folder.read("log"));
        ratios
    };
    let [at_half, at_size] = record(WARM..WARM + SHORT, "short");
    let later = record(WARM + SHORT..WARM + LONG, "long");
    let folder = &servers[1].folder;

    // Six times as long a recording needs no anchor.
    let advice = &folder.json("advise long --policy redis-lru --unit bytes --at 12mb --start running")["results"][0];
    assert_near("Redis at half, with no anchor", &advice["miss_ratio_at_half"], later[0]);
    assert_near("Redis at its size, with no anchor", &advice["miss_ratio"], later[1]);

    let question = "advise short --policy redis-lru --unit bytes --at 12mb";
    let advice = &folder.json(&format!("{question} --recorded-at 12mb"))["results"][0];
    assert_near("Redis at its size", &advice["miss_ratio"], at_size);
    assert_near("Redis at half", &advice["miss_ratio_at_half"], at_half);
    assert!(at_half - at_size > 3.0 * TOLERANCE && advice["enough"].is_null(), "{advice}");
    // With no anchor, both sizes lie beyond the recording, and the truth must be within the range.
    let unanchored = &folder.json(&format!("{question} --start running"))["results"][0];
    let [low, high] = ["miss_ratio_low", "miss_ratio_high"].map(|name| unanchored[name].as_f64().unwrap());
    assert!(unanchored["is_estimate"] == true && (low..high).contains(&at_size), "{unanchored}");
    assert!(folder.run(question).err.contains("--start running"));
}

/// Of every twenty objects, three must not be stored and five last for ten seconds.
fn cache_control(object: usize) -> &'static str {
    match object % 20 {
        5..8 => "no-store",
        8..13 => "max-age=10",
        _ => "max-age=3600",
    }
}

/// Serves `/NUMBER` on the socket `origin`, for as long as the tests run.
fn start_origin(folder: &Folder) {
    let listener = UnixListener::bind(folder.path("origin")).unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<String> =
                BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
            let Some(object) = head.first().and_then(|line| line.split(['/', ' ']).nth(2)?.parse().ok()) else {
                continue;
            };
            let (control, body) = (cache_control(object), "v".repeat(bytes_of(object, 2500.0)));
            let headers =
                format!("Content-Type: text/plain\r\nCache-Control: {control}\r\nContent-Length: {}", body.len());
            stream
                .write_all(format!("HTTP/1.1 200 OK\r\n{headers}\r\nConnection: close\r\n\r\n{body}").as_bytes())
                .ok();
        }
    });
}

/// Asks the proxy for `objects`, and returns the share that it says it did not hit.
fn fetch(folder: &Folder, objects: &[usize]) -> f64 {
    let start = Instant::now();
    let is_miss = |&(index, object): &(usize, &usize)| {
        keep_pace(start, index, 700.0);
        let mut stream = UnixStream::connect(folder.path("socket")).unwrap();
        stream
            .write_all(format!("GET /{object} HTTP/1.1\r\nHost: site.example\r\nConnection: close\r\n\r\n").as_bytes())
            .unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        assert!(reply.starts_with("HTTP/1.1 200"), "{reply}");
        !reply.contains("X-Cache: HIT")
    };
    objects.iter().enumerate().filter(is_miss).count() as f64 / objects.len() as f64
}

/// `start_log` makes the file `log` begin with the next request.
fn check_proxy<Log>(folder: &Folder, policy: &str, start_log: impl FnOnce() -> Log) {
    let requests = zipf_requests(42_000, 20_000.0);
    let (warm, recorded) = requests.split_at(21_000);
    fetch(folder, warm);
    let _log = start_log();
    let real = fetch(folder, recorded);
    fetch(folder, &[999_999]);
    folder.wait_for_log("/999999");

    let advice =
        &folder.json(&format!("advise log --policy {policy} --unit bytes --at 12m --recorded-at 12m"))["results"][0];
    assert_near(policy, &advice["predicted_miss_ratio"], real);
    assert!((advice["recorded_miss_ratio"].as_f64().unwrap() - real).abs() < 0.001, "{advice}");
    let ignoring = folder.json("advise log --ops all --unit bytes --at 12MiB --start running");
    assert!(real - ignoring["results"][0]["miss_ratio"].as_f64().unwrap() > TOLERANCE, "the rules hardly matter");
}

#[test]
#[ignore = "needs nginx"]
fn a_warm_nginx_is_predicted_from_its_log() {
    let folder = Folder::new();
    start_origin(&folder);
    let root = folder.path("").display().to_string();
    let configuration = format!(
        "daemon off; user root; pid pid; events {{}}
        http {{
            {} {}
            proxy_cache_path cache keys_zone=zone:8m max_size=12m use_temp_path=off;
            server {{
                listen unix:{root}socket;
                location / {{ proxy_pass http://unix:{root}origin; proxy_cache zone; add_header X-Cache $upstream_cache_status; }}
            }}
        }}",
        nginx_temporary_paths(),
        recipe("nginx").replace("/var/log/nginx/trace.log", "log")
    );
    folder.write("nginx.conf", configuration);
    let _server = folder.start_server("/usr/sbin/nginx", &["-p", &root, "-c", "nginx.conf", "-e", "stderr"]);
    check_proxy(&folder, "nginx", || folder.write("log", ""));
}

#[test]
#[ignore = "needs Varnish"]
fn a_warm_varnish_is_predicted_from_its_log() {
    let folder = Folder::new();
    start_origin(&folder);
    let [origin, socket, rules, instance] =
        ["origin", "socket", "rules.vcl", "instance"].map(|name| folder.path(name).display().to_string());
    let marks_hits = r#"sub vcl_deliver { if (obj.hits > 0) { set resp.http.X-Cache = "HIT"; } }"#;
    folder.write("rules.vcl", format!("vcl 4.1; backend origin {{ .path = \"{origin}\"; }} {marks_hits}"));
    let arguments =
        ["-F", "-j", "none", "-T", "none", "-a", &socket, "-f", &rules, "-n", &instance, "-s", "malloc,12m"];
    let _server = folder.start_server("/usr/sbin/varnishd", &arguments);
    check_proxy(&folder, "varnish", || {
        let named = format!("exec timeout 600 varnishncsa -n {instance}");
        let logger = folder.start_recipe("Varnish", &[("timeout 600 varnishncsa", &named), ("trace.log", "log")]);
        wait_until("varnishncsa", || {
            fetch(&folder, &[1]);
            folder.path("log").metadata().is_ok_and(|log| log.len() > 0)
        });
        logger
    });
}

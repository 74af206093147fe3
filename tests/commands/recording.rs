//! `record` against real servers, each on a socket or on loopback, and `follow`.

use std::fs::File;
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;
use std::time::Instant;

use super::servers::{Running, statistic, wait_until};
use super::warm_servers::{Store, keep_pace, zipf_requests};
use super::*;

const MANUAL: &str = include_str!("../../docs/recording.md");

impl Folder {
    /// Its messages go to the file `said`.
    fn start_recording(&self, arguments: &str, password: &str) -> Running {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_kneescope"));
        command.arg("record").args(arguments.split(' ')).current_dir(self.path("")).env("KNEESCOPE_PASSWORD", password);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(File::create(self.path("said")).unwrap());
        Running(command.spawn().unwrap())
    }

    /// Whether it has succeeded, and what it has said.
    fn record(&self, arguments: &str, password: &str) -> (bool, String) {
        (self.start_recording(arguments, password).0.wait().unwrap().success(), self.read("said"))
    }

    #[track_caller]
    fn wait_for_recording(&self) {
        wait_until("the recording", || self.read("said").contains("note: recording for"));
    }

    fn shell(&self, script: &str) {
        Command::new("sh").args(["-ec", script]).current_dir(self.path("")).assert().success();
    }
}

fn signal(process: &Running, name: &str) {
    Command::new("sh").args(["-c", &format!("kill -{name} {}", process.0.id())]).assert().success();
}

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// Warms the servers, and records the last of them while the traffic goes on. Gives what each has missed meanwhile.
fn record_warm<const N: usize>(servers: &mut [Store; N], warm: usize, scheme: &str) -> [f64; N] {
    let requests = zipf_requests(warm + 600_000, 100_000.0);
    let (start, mut recorder) = (Instant::now(), None);
    let (mut gets, mut misses) = (0, [0; N]);
    for (index, batch) in requests.chunks(20).enumerate() {
        keep_pace(start, 20 * index, 6000.0);
        let missed = servers.each_mut().map(|server| server.look_aside(batch));
        let folder = &servers[N - 1].folder;
        if 20 * index < warm {
            continue;
        }
        let recorder = recorder
            .get_or_insert_with(|| folder.start_recording(&format!("{scheme}+unix://socket -o r --seconds 4"), ""));
        if let Some(status) = recorder.0.try_wait().unwrap() {
            assert!(status.success() && gets > 5000, "{gets} gets: {}", folder.read("said"));
            return misses.map(|misses| misses as f64 / gets as f64);
        }
        if folder.path("r").exists() {
            gets += batch.len();
            misses = std::array::from_fn(|server| misses[server] + missed[server]);
        }
    }
    panic!("the recording has not ended");
}

#[track_caller]
fn assert_within(points: f64, what: &str, predicted: &Value, real: f64) {
    println!("{what}: real {real:.4}, predicted {predicted}");
    assert!((predicted.as_f64().unwrap() - real).abs() <= points / 100.0, "{what}: real {real}, predicted {predicted}");
}

fn check_warm_redis(policy: &str, points_at_half: f64) {
    let mut servers = [6, 12].map(|mebibytes| Store::redis(mebibytes, policy));
    let [at_half, at_size] = record_warm(&mut servers, 200_000, "redis");
    let folder = &servers[1].folder;
    let advice = &folder.json("advise r")["results"][0];
    assert_within(1.5, &format!("{policy} at its size"), &advice["miss_ratio"], at_size);
    assert_within(points_at_half, &format!("{policy} at half"), &advice["miss_ratio_at_half"], at_half);
    assert_within(0.5, "its own count", &advice["recorded_miss_ratio"], at_size);
    assert!(
        advice["at"] == 12 << 20 && advice["is_estimate"] == false && advice["is_estimate_at_double"] == true,
        "{advice}"
    );
    assert!(at_half - at_size > 0.05 && !folder.read("r").contains("vvvv"));
    let from_empty = &folder.json("advise r --start empty")["results"][0];
    assert!(from_empty["miss_ratio"].as_f64().unwrap() > at_size + 0.1, "the snapshot hardly matters");
}

#[test]
#[ignore = "needs redis-server"]
fn a_few_seconds_of_a_warm_redis_give_its_misses_at_its_size_and_at_half() {
    check_warm_redis("allkeys-lru", 1.5);
}

#[test]
#[ignore = "needs redis-server"]
fn the_same_under_lfu() {
    // A smaller server has other counts than those of the snapshot. The manual gives the spread.
    check_warm_redis("allkeys-lfu", 2.5);
}

#[test]
#[ignore = "needs memcached"]
fn a_few_seconds_of_a_warm_memcached_give_its_misses_at_its_size() {
    let mut servers = [Store::memcached(24)];
    let [real] = record_warm(&mut servers, 260_000, "memcached");
    let advice = &servers[0].folder.json("advise r")["results"][0];
    assert_within(2.0, "memcached at its size", &advice["miss_ratio"], real);
    assert!(statistic(&servers[0].folder.send("stats\r\n"), "STAT evictions") > 1000 && advice["is_estimate"] == false);
}

/// A full server of 20 MB, with about 28,000 keys.
fn full_redis() -> Store {
    let store = Store::redis(20, "allkeys-lru");
    let value = "v".repeat(600);
    for thousand in 0..40 {
        store.folder.send(&(0..1000).map(|key| format!("SET key{thousand}:{key} {value}\r\n")).collect::<String>());
    }
    store
}

fn is_monitored(folder: &Folder) -> bool {
    folder.send("CLIENT LIST\r\n").contains("cmd=monitor")
}

#[test]
#[ignore = "needs redis-server"]
fn a_server_keeps_its_keys_when_the_output_is_blocked_and_nothing_that_was_read_is_lost() {
    let store = full_redis();
    let folder = &store.folder;
    let keys = || statistic(&folder.send("DBSIZE\r\n"), ":");
    let before = keys();
    // Nothing reads its standard output until it has hung up.
    let mut recorder = folder.start_recording("redis+unix://socket -o - --seconds 600", "");
    folder.wait_for_recording();
    let (start, gets) = (Instant::now(), format!("GET {}\r\n", "k".repeat(900)).repeat(20));
    let mut sent = 0;
    while sent % 1000 != 0 || is_monitored(folder) {
        assert!(sent < 100_000, "it has not hung up");
        keep_pace(start, sent, 3000.0);
        folder.send(&gets);
        sent += 20;
    }
    assert!(keys() > before * 95 / 100, "{} of {before} keys are left", keys());
    std::io::copy(&mut recorder.0.stdout.take().unwrap(), &mut File::create(folder.path("r")).unwrap()).unwrap();
    assert!(!recorder.0.wait().unwrap().success() && folder.read("said").contains("could not be written as fast"));
    let info = folder.json("info r");
    assert!(
        info["requests"].as_u64().unwrap() > 30_000 && info["warnings"].to_string().contains("was cut off"),
        "{info}"
    );
}

#[test]
#[ignore = "needs redis-server"]
fn whatever_ends_a_recording_its_file_opens_and_tells_of_any_gap() {
    let store = Store::redis(20, "allkeys-lru");
    let folder = &store.folder;
    for (end, warning) in
        [("INT", None), ("TSTP", None), ("KILL", Some("breaks off")), ("SHUTDOWN", Some("was cut off"))]
    {
        let mut recorder = folder.start_recording(&format!("redis+unix://socket -o {end}"), "");
        folder.wait_for_recording();
        folder.send("SET a 1\r\nGET a\r\nGET last\r\n");
        wait_until("the lines", || fs::read_to_string(folder.path(end)).is_ok_and(|text| text.contains("get last")));
        if end == "SHUTDOWN" {
            drop(folder.send("SHUTDOWN NOSAVE\r\n"))
        } else {
            signal(&recorder, end)
        }
        assert_eq!(recorder.0.wait().unwrap().success(), warning.is_none(), "{end}");
        let info = folder.json(&format!("info {end}"));
        assert_eq!((&info["requests"], &info["server_limit"]), (&2.into(), &(20 << 20).into()), "{info}");
        assert_eq!(
            warning.is_some_and(|text| info["warnings"].to_string().contains(text)),
            warning.is_some(),
            "{info}"
        );
        assert_eq!(info["warnings"].as_array().unwrap().len(), usize::from(warning.is_some()), "{info}");
    }
    assert!(folder.record("redis+unix://socket -o r", "").1.contains("redis+unix://socket: there is no such socket"));
}

#[test]
#[ignore = "needs redis-server"]
fn a_full_disk_ends_the_recording_with_its_cause() {
    let store = Store::redis(20, "allkeys-lru");
    let (has_succeeded, said) = store.folder.record("redis+unix://socket -o /dev/full", "");
    assert!(!has_succeeded && said.contains("/dev/full: the disk is full") && !is_monitored(&store.folder), "{said}");
}

/// Makes `ca.pem`, and `server` and `client` with a `.pem` and a `.key` each. `own.pem` has signed itself.
fn make_certificates(folder: &Folder) {
    folder.shell(
        "new='openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2'
        $new -subj /CN=ca -keyout ca.key -out ca.pem
        $new -subj /CN=own -addext subjectAltName=IP:127.0.0.1 -keyout own.key -out own.pem
        for name in server client; do
          $new -subj /CN=$name -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE \
            -CA ca.pem -CAkey ca.key -keyout $name.key -out $name.pem
        done",
    );
}

#[test]
#[ignore = "needs redis-server and openssl"]
fn over_tls_a_restricted_user_records_with_only_the_listed_commands_and_refreshes_no_key() {
    let (folder, port) = (Folder::new(), free_port());
    make_certificates(&folder);
    let arguments = format!(
        "--port 0 --unixsocket socket --save  --bind 127.0.0.1 --tls-port {port} --tls-cert-file server.pem --tls-key-file server.key \
         --tls-ca-cert-file ca.pem --maxmemory 20mb --maxmemory-policy allkeys-lru"
    );
    let _server = folder.start_server("redis-server", &arguments.split(' ').collect::<Vec<_>>());
    let rule = MANUAL.lines().find(|line| line.starts_with("ACL SETUSER")).unwrap();
    assert!(folder.send(&format!("{}\r\n", rule.replace("PASSWORD", "hunter2"))).starts_with("+OK"));
    folder.send("SET user:1 private EX 900\r\nSELECT 2\r\nHSET user:2 private private\r\n");
    let idle = || statistic(&folder.send("OBJECT IDLETIME user:1\r\n"), ":");
    wait_until("an idle key", || idle() >= 3);
    let settings = folder.send("CONFIG GET *\r\nCONFIG RESETSTAT\r\n");

    let source = format!("rediss://kneescope@127.0.0.1:{port} -o r --seconds 1");
    let ours = "--ca-file ca.pem --cert-file client.pem --key-file client.key";
    let (has_succeeded, said) = folder.record(&format!("{source} {ours} --hash-names"), "hunter2");
    let text = folder.read("r");
    assert!(has_succeeded && !said.contains("warning") && text.matches("held user:").count() == 2, "{said}{text}");
    assert!(["hunter2", "private", "user:1 ", "user:2 "].iter().all(|secret| !(text.clone() + &said).contains(secret)));

    let statistics = folder.send("INFO commandstats\r\n");
    let sent: Vec<&str> =
        statistics.lines().filter_map(|line| line.strip_prefix("cmdstat_")?.split(':').next()).collect();
    let is_listed = |command: &&str| {
        ["auth", "config|resetstat"].contains(command) || rule.split(' ').any(|word| word == format!("+{command}"))
    };
    assert!(sent.len() >= 9 && sent.iter().all(is_listed), "{sent:?}");
    assert_eq!(folder.send("ACL LOG\r\n"), "*0\r\n");
    assert!(idle() >= 4 && folder.send("CONFIG GET *\r\nCONFIG RESETSTAT\r\n") == settings);

    for (arguments, password, cause) in [
        (format!("{source} {ours}"), "hunter3", "does not take this user and password"),
        (format!("{source} {ours}"), "", "put it in KNEESCOPE_PASSWORD"),
        (format!("{source} --ca-file ca.pem"), "hunter2", "client certificate"),
        (format!("{source} --ca-file own.pem"), "hunter2", "no authority that is trusted"),
        (format!("{source} {ours}").replace("127.0.0.1", "localhost"), "hunter2", "certificate is not valid"),
        (source.replace("rediss", "redis"), "hunter2", "with rediss://"),
        (source.replace('@', ":hunter2@"), "", "must hold no password"),
    ] {
        let (has_succeeded, said) = folder.record(&arguments, password);
        assert!(!has_succeeded && said.contains(cause) && !said.contains("hunter"), "{arguments}: {said}");
        assert_eq!(folder.read("r"), text, "the last recording stays");
    }
}

#[test]
#[ignore = "needs memcached and openssl"]
fn a_memcached_is_recorded_over_tls_with_a_password_that_it_is_never_left_holding() {
    let (folder, port) = (Folder::new(), free_port());
    make_certificates(&folder);
    folder.write("users", "ann:hunter2\n");
    let arguments = format!("-u root -l 127.0.0.1 -p {port} -Y users -Z -o ssl_chain_cert=own.pem,ssl_key=own.key");
    let _server = Running(
        std::process::Command::new("memcached")
            .args(arguments.split(' '))
            .current_dir(folder.path(""))
            .spawn()
            .unwrap(),
    );
    wait_until("memcached", || TcpStream::connect(("127.0.0.1", port)).is_ok());
    let arguments = format!("memcached+tls://ann@127.0.0.1:{port} -o r --seconds 0.5 --ca-file own.pem");
    let (has_succeeded, said) = folder.record(&arguments, "hunter2");
    assert!(has_succeeded && folder.read("r").contains("snapshot recency"), "{said}");
    assert!(folder.record(&arguments, "hunter3").1.contains("does not take this user and password"));

    let open = Store::memcached(8);
    assert!(open.folder.record("memcached+unix://ann@socket -o r --seconds 0.5", "hunter2").0);
    assert_eq!(statistic(&open.folder.send("stats\r\n"), "STAT cmd_set"), 0);
}

#[test]
#[ignore = "needs redis-server"]
fn the_first_steps_record_a_server_as_written() {
    let mut store = Store::redis(12, "allkeys-lru");
    let script = include_str!("../../docs/first-steps.md")
        .split("```console\n")
        .skip(1)
        .map(|block| block.split("```").next().unwrap());
    let script: String = script
        .collect::<String>()
        .replace("redis://localhost:6379", "redis+unix://socket")
        .replace("--seconds 60", "--seconds 2");
    let binary = PathBuf::from(env!("CARGO_BIN_EXE_kneescope"));
    let mut shell = std::process::Command::new("/bin/sh");
    shell.args(["-ec", &script]).current_dir(store.folder.path("")).env("PATH", binary.parent().unwrap());
    let mut shell =
        Running(shell.stdout(File::create(store.folder.path("out")).unwrap()).stderr(Stdio::null()).spawn().unwrap());
    let (start, requests) = (Instant::now(), zipf_requests(20_000, 5000.0));
    for (index, batch) in requests.chunks(20).cycle().enumerate().take_while(|_| shell.0.try_wait().unwrap().is_none())
    {
        keep_pace(start, 20 * index, 3000.0);
        store.look_aside(batch);
    }
    let printed = store.folder.read("out");
    assert!(
        shell.0.wait().unwrap().success() && printed.contains("predicted_miss_ratio") && printed.contains("\nitem,"),
        "{printed}"
    );
}

/// A server of 2 MB that holds two keys, and has evicted others.
fn small_recording() -> String {
    let header = "kneescope-recording 1\nserver valkey 9.1.0\npolicy allkeys-lru\nlimit 2097152\nkeys 2\nused 2090000\n\
                  used-when-empty 1000000\nfull true\nstarted 1700000000000000\nplanned 2000000\nsnapshot recency\nshare 1\n\
                  held page:1 memory=524400 idle=5000000\nheld user:1 memory=524400 idle=0\ncounted 0 0 0\n";
    let gets: String =
        (0..100).map(|step| format!("{} 1 get {}:1\n", step * 20_000, ["user", "page"][step % 2])).collect();
    format!("{header}{gets}counted 2000000 100 0\nend 2000000\n")
}

#[test]
fn every_command_opens_a_recording_and_takes_its_server_for_granted() {
    let folder = Folder::new();
    folder.write("r", small_recording());
    let advice = |flags: &str| folder.json(&format!("advise r {flags}"))["results"][0].clone();
    let plain = advice("");
    assert_eq!(
        (&plain["curve"], &plain["at"], &plain["miss_ratio"]),
        (&"redis-lru".into(), &2_097_152.into(), &0.0.into())
    );
    assert_eq!((&plain["recorded_miss_ratio"], &plain["predicted_miss_ratio"]), (&0.0.into(), &0.0.into()));
    assert_eq!(advice("--start empty")["miss_ratio"], 0.02);
    assert!(advice("--at 1700kb")["miss_ratio"].as_f64().unwrap() > 0.9);
    assert_eq!((&advice("--at 2")["curve"], &advice("--at 2")["unit"]), (&"lru".into(), &"objects".into()));
    let piped = folder.piped("advise - --at 2 --json", small_recording()).out;
    assert_eq!(serde_json::from_str::<Value>(&piped).unwrap()["results"][0]["miss_ratio"], 0.0);

    assert_eq!(folder.json("info r")["server"], "Valkey 9.1.0");
    assert_eq!(folder.json("breakdown r --group-by prefix")["groups"][0]["misses"], 0);
    assert_eq!(folder.json("timeline r --sizes 2mb --windows 2")["windows"][0]["miss_ratio"], 0.0);
    assert_eq!((folder.out("convert r -o r.csv") + &folder.read("r.csv")).lines().count(), 101);
    for command in
        ["mrc r", "knees r", "rank r --policy fifo", "split r --group-by prefix --total 4mb", "tiers r", "twin r"]
    {
        folder.out(command);
    }
}

#[test]
fn follow_gives_the_answer_of_what_is_piped_in() {
    let folder = Folder::new();
    let keys: String = (0..3000).map(|step| format!("k{}\n", step % 100)).collect();
    let last_row = |flags: &str| {
        let outcome = folder.piped(&format!("follow - --json {flags}"), keys.clone());
        serde_json::from_str::<Value>(outcome.out.lines().last().expect(&outcome.err)).unwrap()
    };
    let row = last_row("--at 50");
    assert_eq!((&row["requests"], &row["miss_ratio"], &row["knee"]), (&3000.into(), &1.0.into(), &100.into()), "{row}");
    let whole = folder.write("keys", &keys).json("advise keys --at 100 --start running");
    assert_eq!(last_row("--at 100")["miss_ratio"], whole["results"][0]["miss_ratio"]);
    folder.refuses("follow missing", 1, "missing: no such file");
    folder.refuses("record -o r", 2, "<SOURCE>");
}

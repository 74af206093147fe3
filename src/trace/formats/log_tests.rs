//! The readers of logs that servers and tools write.

use crate::base::error::Result;
use crate::base::input::Input;
use crate::trace::detect::head::Head;
use crate::trace::format::Format;
use crate::trace::options::{Column, Ops, TraceOptions};
use crate::trace::read_report::ReadReport;
use crate::trace::source::read_plan::ReadPlan;
use crate::trace::store::dense_ids::DenseIds;

#[derive(Debug, PartialEq)]
pub(super) struct Log {
    pub(super) reading: ReadReport,
    pub(super) ids: Vec<u32>,
    /// `None` where the request says nothing of the object's size.
    pub(super) sizes: Vec<Option<u64>>,
    /// From the first request to the last.
    pub(super) micros: i128,
}

impl Log {
    pub(super) fn with(bytes: impl AsRef<[u8]>, options: &TraceOptions) -> Result<Self> {
        let input = Input::from_bytes(bytes)?;
        let plan = ReadPlan::new(&Head::new(&input, options), options)?;
        let (mut dense, mut ids, mut sizes, mut times) = (DenseIds::default(), Vec::new(), Vec::new(), Vec::new());
        let (reading, _) = plan.read(input, &mut |batch| {
            ids.extend(batch.references.iter().map(|reference| dense.id(reference.key)));
            sizes.extend(batch.references.iter().map(|reference| reference.is_size_known().then(|| reference.size())));
            times.extend(batch.moments.iter().map(|&(_, nanos)| nanos));
            true
        })?;
        let micros = times.first().zip(times.last()).map_or(0, |(first, last)| (last - first) / 1000);
        Ok(Self { reading, ids, sizes, micros })
    }

    #[track_caller]
    fn detected(format: Format, bytes: impl AsRef<[u8]>) -> Self {
        let log = Self::with(bytes, &TraceOptions::default()).unwrap();
        assert_eq!(log.reading.format, Some(format));
        log
    }

    /// The count of lines that were left out for a reason that holds `word`.
    pub(super) fn left_out(&self, word: &str) -> u64 {
        self.reading.left_out.iter().filter(|(reason, _)| reason.contains(word)).map(|(_, rows)| rows).sum()
    }

    pub(super) fn warns_of(&self, words: &str) -> bool {
        self.reading.warnings.iter().any(|warning| warning.contains(words))
    }
}

fn kept(text: &str, ops: Ops) -> usize {
    Log::with(text, &TraceOptions { ops, ..TraceOptions::default() }).unwrap().ids.len()
}

pub(super) fn refusal(text: &str) -> String {
    Log::with(text, &TraceOptions::default()).unwrap_err().to_string()
}

const REDIS: &str = r#"OK
1700000000.000001 [0 127.0.0.1:50000] "GET" "a"
1700000000.000002 [0 [::1]:50001] "set" "a" "x\n\"\\\xff" "nx" "ex" "60"
1700000000.000003 [0 unix:/run/my redis.sock] "MgEt" "a" "b c" "\x00"
1700000000.000004 [1 127.0.0.1:50000] "setex" "a" "60" ""
1700000000.000005 [0 127.0.0.1:50000] "ping"
1700000000.000006 [0 127.0.0.1:50000] "eval" "return redis.call('del', KEYS[1])" "1" "a"
1700000000.000007 [0 lua] "del" "a" "b c"
1700000000.500001 [0 127.0.0.1:50000] "mset" "\x00" "12" "d" "123"
"#;

const MEMCACHED: &str = "OK
ts=1700000000.5 gid=1 type=item_get key=a%3Ab status=not_found clsid=0 cfd=20 size=0
ts=1700000000.900 gid=2 type=item_get key=a%3Ab status=not_found clsid=0 cfd=20 size=0
ts=1700000000.902 gid=3 type=item_store key=a%3Ab status=stored cmd=set ttl=60 clsid=1 cfd=20 size=10
ts=1700000000.1000 gid=4 type=item_get key=a%3Ab status=found clsid=1 cfd=21 size=10
ts=1700000000.1001 gid=5 type=item_store key=a%3Ab status=not_stored cmd=add ttl=0 clsid=1 cfd=21 size=99
skipped=7
ts=1700000000.2000 gid=13 type=eviction key=z fetch=no ttl=-1 la=5 clsid=1
ts=1700000000.3000 gid=14 type=item_get key=c status=expired clsid=0 cfd=21 size=0
ts=1700000000.100005 gid=15 type=item_get key=a%3Ab status=found clsid=1 cfd=20 size=10
";

const ACCESS_LOG: &str = r#"192.0.2.1 - - [31/Dec/2023:23:59:59 +0000] "GET /a HTTP/1.1" 206 10 "-" "x] \"y\" 200 7"
2001:db8::1 - jo [x] b [01/Jan/2024:01:00:00 +0100] "GET /a HTTP/2.0" 200 500 "-" "curl" 0.003 HIT
192.0.2.1 - "" [01/Jan/2024:00:00:01 +0000] "GET /a HTTP/1.1" 304 -
192.0.2.1 - - [01/Jan/2024:00:00:01 +0000] "GET /a?b=1 HTTP/1.1" 200 -
192.0.2.1 - - [01/Jan/2024:00:00:01 +0000] "POST /a HTTP/1.1" 200 5
192.0.2.1 - - [01/Jan/2024:00:00:01 +0000] "GET /b\" 200 1 HTTP/1.1" 404 5
192.0.2.1 - - [01/Jan/2024:00:00:01 +0000] "\x16\x03\x01 \x22a" 400 157 "-" "-"
192.0.2.1 - - [01/Jan/2024:00:00:01 +0000] "-" 408 0 "-" "-"
192.0.2.1 - - [01/Jan/2024:00:00:01 +0000] "" 400 0 "-" "-"
192.0.2.1 - - [01/Jan/2024:00:00:01 +0000] "GET /c "d" e HTTP/1.0" 200 6
192.0.2.1 - - [01/Jan/2024:00:00:02 +0000] "GET /a" 200 500
"#;

const SQUID: &str = "\
1700000000.100     18 192.0.2.1 TCP_MISS_ABORTED/200 90 GET http://a.example/x - HIER_DIRECT/192.0.2.9 text/plain
1700000000.200      0 2001:db8::1 TCP_MEM_HIT/200 1420 GET http://a.example/x jo HIER_NONE/- text/plain
1700000000.300    950 192.0.2.1 TCP_TUNNEL/200 5000 CONNECT a.example:443 - HIER_DIRECT/192.0.2.9 -
1700000000.400      0 192.0.2.1 NONE_NONE/000 0 - error:transaction-end-before-headers - HIER_NONE/- -
1700000000.600      0 192.0.2.1 TCP_IMS_HIT/304 342 GET http://b.example/x - HIER_NONE/- text/plain
";

const CLOUDFRONT: &str = "#Version: 1.0
#Fields: date time x-edge-location sc-bytes cs-method cs(Host) cs-uri-stem sc-status cs(User-Agent) cs-uri-query
2023-12-31\t23:59:59\tAMS1\t700\tGET\ta.example\t/x\t200\tan agent\t-
2024-01-01\t00:00:00\tAMS1\t800\tGET\ta.example\t/x\t200\t\tv=2
2024-01-01\t00:00:00\tAMS1\t900\tGET\tb.example\t/x\t200\t-\t-
2024-01-01\t00:00:00\tAMS1\t0\tGET\ta.example\t/x\t000\t-\t-
2024-01-01\t00:00:01\tFRA2\t50\tGET\ta.example\t/x\t206\t-\t-
";

const FIO: &str = "fio version 3 iolog
10 /data/my file add
20 /data/my file open
30 /data/my file write 3584 1024
40 /data/my file sync 0 0
50 /data/my file trim 0 1048576
60 /data/my file read 4096 4096
70 /data/close read 0 512
80 /data/my file close
";

const BLKPARSE: &str = "Input file sda.blktrace.0 added
  8,0    1        1     0.000000000   697  A   W 107 + 2 <- (8,1) 7
  8,0    1        2     0.000001000   697  Q   W 7 + 2 [a b]
  8,0    1        0     0.000002000     0  m   N cfq697 insert_request
  8,0    1        3     0.000003000   697  Q FWS [jbd2]
  8,0    1        4     0.000004000   697  Q   R 36 (12 00 00 00 24 00 ..) [smartd]
  8,0    1        5     0.000005000   697  Q  DS 0 + 99999999 [fstrim]
  8,0    1        6     0.000006000   697  U   N [a b] 1
  8,0    1        7     0.000007000   697  Q  RA 8 + 8 [a b]
";

const BLKPARSE_SUMMARY: &str = "a b (697, ...)
 Allocation wait:        0        \t Allocation wait:         0
CPU1 (sda):
 Reads Queued:           1,        4KiB\t Writes Queued:           1,        1KiB
 Read depth:             1        \t Write depth:             0
 PC Reads Queued:        1,        0KiB\t PC Writes Queued:        0,        0KiB
 IO unplugs:             1        \t Timer unplugs:           0

Total (sda):
Throughput (R/W): 4,000KiB/s / 0KiB/s
Events (sda): 7 entries
Skips: 0 forward (0 -   0.0%)
";

const LACKEY: &str = "==1== Lackey\nI  0400,3\n L 0ffe,4\nI  0403,3\n S 1000,4\n";

const LOGS: [(Format, &str); 8] = [
    (Format::Redis, REDIS),
    (Format::Memcached, MEMCACHED),
    (Format::AccessLog, ACCESS_LOG),
    (Format::Squid, SQUID),
    (Format::W3c, CLOUDFRONT),
    (Format::Fio, FIO),
    (Format::Blkparse, BLKPARSE),
    (Format::Lackey, LACKEY),
];

/// A `MONITOR` log of commands whose words are parted by spaces.
fn monitor(commands: &[&str]) -> String {
    commands.iter().map(|command| format!("1.000000 [0 lua] \"{}\"\n", command.replace(' ', "\" \""))).collect()
}

#[test]
fn redis_keys_are_sized_only_by_writes() {
    let log = Log::detected(Format::Redis, REDIS);
    assert_eq!(log.ids, [0, 0, 0, 1, 2, 3, 0, 1, 2, 4]);
    assert_eq!(log.sizes, [None, Some(6), None, None, None, Some(1), None, None, Some(3), Some(4)]);
    assert_eq!((log.micros, kept(REDIS, Ops::Reads)), (500_000, 4));
    assert_eq!(["OK", "no key", "script"].map(|word| log.left_out(word)), [1, 1, 1]);
    assert!(log.warns_of("2 deletes and 2 writes with a TTL"));
    let from_socket: String = REDIS.lines().map(|line| format!("+{line}\r\n")).collect();
    assert_eq!(Log::detected(Format::Redis, from_socket), log);
}

#[test]
fn redis_commands_give_their_keys_and_no_other_argument() {
    // The first line gives a, b and c the ids 0, 1 and 2.
    for (command, ids, reads) in [
        ("hmget b x y", &[1][..], 1),
        ("lrange c 0 -1", &[2], 1),
        ("incrby b 5", &[1], 0),
        ("expire c 60", &[2], 0),
        ("getdel b", &[1, 1], 1),
        ("rename b c", &[1, 2], 0),
        ("smove b c x", &[1, 2], 0),
        ("blpop c a 5", &[2, 0], 0),
        ("bitop and a b c", &[1, 2, 0], 2),
        ("zunionstore a 2 b c weights 1 2", &[1, 2, 0], 2),
        ("blmpop 5 2 b c left", &[1, 2], 0),
        ("xread count 2 streams c b 0 0", &[2, 1], 2),
        ("msetex 2 c x a y ex 5", &[2, 0], 0),
    ] {
        let text = monitor(&["mget a b c", command]);
        assert_eq!(&Log::detected(Format::Redis, &text).ids[3..], ids, "{command}");
        assert_eq!(kept(&text, Ops::Reads) - 3, reads, "{command}");
    }
}

#[test]
fn redis_warns_of_what_it_cannot_follow() {
    let commands = ["hset h f 123", "append h 45", "bf.add f x", "mset a 1 b", "zunion 9 a"];
    let log = Log::detected(Format::Redis, monitor(&commands));
    assert_eq!(log.sizes, [Some(5), None]);
    assert_eq!(["unknown", "do not fit"].map(|word| log.left_out(word)), [1, 2]);
    assert!(log.warns_of("\"bf.add\""));
    assert!(!Log::detected(Format::Redis, monitor(&["set ex ex"])).warns_of("TTL"));
}

#[test]
fn memcached_gives_the_requests_of_clients() {
    let log = Log::detected(Format::Memcached, MEMCACHED);
    assert_eq!((&log.ids[..], &log.sizes[..]), (&[0, 0, 1, 0][..], &[None, Some(13), None, Some(13)][..]));
    assert_eq!((log.micros, kept(MEMCACHED, Ops::Writes)), (100_000, 1));
    assert_eq!(["lookup", "refused", "evictions", "lost"].map(|word| log.left_out(word)), [2, 1, 1, 1]);
    assert!(log.warns_of("dropped 7 of its lines") && log.warns_of("1 write with a TTL"));
}

#[test]
fn a_memcached_lookup_is_found_behind_other_connections() {
    let more = "ts=1700000001.1 gid=16 type=item_get key=c status=found clsid=1 cfd=20 size=1
ts=1700000001.2 gid=17 type=item_get key=c status=found clsid=1 cfd=21 size=2
ts=1700000001.9000 gid=18 type=item_store key=c status=stored cmd=set ttl=0 clsid=1 cfd=20 size=3
ts=1700000002.1 gid=19 type=item_get key=c status=found clsid=1 cfd=20 size=3
ts=1700000002.2 gid=20 type=deleted key=c cmd=delete clsid=1 size=3
";
    assert_eq!(Log::detected(Format::Memcached, [MEMCACHED, more].concat()).sizes[4..], [Some(3), Some(4), None]);
}

#[test]
fn a_memcached_log_may_lack_lookups_and_sizes() {
    let text = "ts=1.0 gid=1 type=item_get key=a status=not_found clsid=0
ts=1.5000 gid=2 type=item_store key=a status=stored cmd=set
";
    let log = Log::detected(Format::Memcached, text);
    assert!(log.warns_of("every get is counted"));
    assert_eq!((log.ids, log.reading.contents.sizes), (vec![0, 0], false));
}

#[test]
fn an_access_log_keeps_gets_that_a_cache_could_serve() {
    let log = Log::detected(Format::AccessLog, ACCESS_LOG);
    assert_eq!(log.ids, [0, 0, 0, 1, 2, 0]);
    assert_eq!(log.sizes, [None, Some(500), None, None, Some(6), Some(500)]);
    assert_eq!(["method", "status", "no valid"].map(|word| log.left_out(word)), [1, 1, 3]);
    assert_eq!(log.micros, 3_000_000);
    assert!(refusal(&ACCESS_LOG.replace("31/Dec", "32/Dec")).starts_with("line 1: \"32/Dec"));
}

#[test]
fn a_site_is_part_of_the_key_and_a_client_is_not() {
    for (starts, objects) in [
        (["a.example:443 192.0.2.1 - -", "b.example:443 192.0.2.1 - -"], 2),
        (["shop 192.0.2.1, 192.0.2.2 - -", "blog ::1 - jo"], 2),
        (["192.0.2.1 a.example -", "192.0.2.1 b.example -"], 2),
        (["a.example 192.0.2.1 - -", "a.example 192.0.2.2 - jo"], 1),
        (["pc1.example - jo b", "pc2.example - -"], 1),
        (["198.51.100.1 192.0.2.1 - -", "2001:db8::a 192.0.2.1 - -"], 1),
        (["Jan 31 23:59:59 web nginx: ::1 - -", "Feb  1 00:00:00 web nginx: ::1 - -"], 1),
    ] {
        let lines = starts.map(|start| format!("{start} [01/Jan/2024:00:00:00 +0000] \"GET / HTTP/1.1\" 200 5\n"));
        assert_eq!(Log::detected(Format::AccessLog, lines.concat()).ids, [0, objects - 1], "{starts:?}");
    }
    let varnish = ["a", "b", "a"]
        .map(|site| format!("::1 - - [01/Jan/2024:00:00:00 +0000] \"GET http://{site}.example/ HTTP/1.1\" 200 5\n"));
    assert_eq!(Log::detected(Format::AccessLog, varnish.concat()).ids, [0, 1, 0]);
}

#[test]
fn squid_takes_no_size_from_an_aborted_response() {
    let log = Log::detected(Format::Squid, SQUID);
    assert_eq!((&log.ids[..], &log.sizes[..], log.micros), (&[0, 0, 1][..], &[None, Some(1420), None][..], 500_000));
    assert_eq!(["method", "no valid"].map(|word| log.left_out(word)), [1, 1]);
    assert!(!log.warns_of("strip_query_terms"));
    assert!(Log::detected(Format::Squid, SQUID.replace("/x", "/x?")).warns_of("strip_query_terms"));
}

#[test]
fn a_log_with_a_key_column_is_read_as_a_table() {
    let by_client = TraceOptions { key_column: Some(Column::Number(3)), ..TraceOptions::default() };
    let log = Log::with(SQUID, &by_client).unwrap();
    assert_eq!((log.reading.format, log.ids), (Some(Format::Csv), vec![0, 1, 0, 0, 0]));
}

#[test]
fn cloudfront_keys_hold_host_path_and_query() {
    let log = Log::detected(Format::W3c, CLOUDFRONT);
    assert_eq!((&log.ids[..], &log.sizes[..]), (&[0, 1, 2, 0][..], &[Some(700), Some(800), Some(900), None][..]));
    assert_eq!((log.micros, log.left_out("status")), (2_000_000, 1));
    assert_eq!(log.reading.unused_columns, ["x-edge-location", "cs(User-Agent)"]);
    assert_eq!(refusal(&CLOUDFRONT.replace("800", "8x")), "line 4: \"8x\" is no sc-bytes");
}

#[test]
fn iis_may_change_its_fields_and_log_no_sizes() {
    let text = "#Software: Microsoft Internet Information Services 10.0
#Fields: date time cs-method cs-uri-stem cs-uri-query sc-status
2024-01-01 00:00:00 GET /x - 200
2024-01-01 00:00:01 GET /y - 200
#Fields: date time c-ip sc-status cs-uri-stem cs-method
2024-01-01 00:00:02 ::1 200 /x GET
";
    let log = Log::detected(Format::W3c, text);
    assert_eq!((log.ids, log.reading.contents.sizes), (vec![0, 1, 0], false));
}

#[test]
fn fio_logs_of_both_versions_give_blocks() {
    let log = Log::detected(Format::Fio, FIO);
    assert_eq!((&log.ids[..], log.micros, kept(FIO, Ops::Writes)), (&[0, 1, 1, 2][..], 40, 2));
    assert_eq!(["open", "trim"].map(|word| log.left_out(word)), [3, 2]);
    let second = "fio version 2 iolog\n/data/my file wait 500 0\n/data/my file read 0 1\n";
    assert_eq!(Log::detected(Format::Fio, [second, FIO].concat()).ids, [0, 0, 1, 1, 2]);
}

#[test]
fn blkparse_and_lackey_count_what_is_no_request() {
    let log = Log::detected(Format::Blkparse, [BLKPARSE, BLKPARSE_SUMMARY].concat());
    assert_eq!((&log.ids[..], &log.reading.warnings[..]), (&[0, 1, 1][..], &[][..]));
    assert_eq!(["other steps", "no data", "summary"].map(|word| log.left_out(word)), [3, 3, 12]);
    for broken in ["Q R 16", "Q R 16 +", "Q R 16 + [a]", "Q R x + 8 [a]", "Q"] {
        assert!(refusal(&format!("{BLKPARSE}8,0 1 8 0.1 697 {broken}\n")).starts_with("line 10: "), "{broken}");
    }
    let log = Log::detected(Format::Lackey, LACKEY);
    assert_eq!(["instruction", "messages"].map(|word| log.left_out(word)), [2, 1]);
}

#[test]
fn a_foreign_line_is_an_error_with_its_number_or_counted_among_a_web_servers_messages() {
    for (format, text) in LOGS {
        let (start, last) = text.trim_end().rsplit_once('\n').unwrap();
        if format == Format::AccessLog {
            let [plain, mixed] =
                ["", "something else\n"].map(|line| Log::detected(format, format!("{start}\n{line}{last}\n")));
            assert_eq!((mixed.left_out("no valid"), &mixed.ids), (plain.left_out("no valid") + 1, &plain.ids));
            let other_layout = refusal(&format!("{start}\nGET /a 200\n{last}\n"));
            assert!(other_layout.starts_with(&format!("line {}: ", text.lines().count())), "{other_layout}");
            continue;
        }
        let message = refusal(&format!("{start}\nsomething else\n{last}\n"));
        let expected = format!("line {}: \"something else\" is not a", text.lines().count());
        assert!(message.starts_with(&expected), "{format}: {message}");
    }
}

#[test]
fn a_last_line_that_is_cut_anywhere_adds_no_object() {
    for (format, text) in LOGS {
        let whole = Log::detected(format, text);
        let last = text.lines().last().unwrap();
        let mut warnings = 0;
        for end in 1..last.len() {
            let cut = Log::detected(format, [text, &last[..end]].concat());
            assert_eq!(cut.ids.iter().max(), whole.ids.iter().max(), "{format}: {}", &last[..end]);
            warnings += usize::from(cut.warns_of("1 cut short"));
        }
        assert!(warnings * 2 > last.len(), "{format}");
    }
}

#[test]
fn a_log_reads_the_same_however_it_was_saved() {
    for (format, text) in LOGS {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [windows.as_bytes(), &utf16, text.trim_end().as_bytes()] {
            assert_eq!(Log::detected(format, bytes), Log::detected(format, text));
        }
    }
}

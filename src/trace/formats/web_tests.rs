//! The same requests, logged in many layouts, are read as the same trace.

use proptest::prelude::*;

use super::log_tests::{Log, refusal};
use crate::trace::options::TraceOptions;

const BROWSER: &str = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Safari/537.36";

struct Sent {
    number: u64,
    host: &'static str,
    path: String,
    query: &'static str,
    method: &'static str,
    status: u64,
}

impl Sent {
    fn new(number: u64) -> Self {
        let object = number * 7 % 12;
        Self {
            number,
            host: ["www.shop.example", "img.shop.example"][object as usize % 2],
            path: format!("/static/{}.js", object / 4),
            query: ["", "v=2"][object as usize / 2 % 2],
            method: if number % 10 == 3 { "POST" } else { "GET" },
            status: if number % 10 == 6 { 404 } else { 200 },
        }
    }

    fn bytes(&self) -> u64 {
        if self.status == 200 { 1000 + 700 * (self.number * 7 % 12 / 2) } else { 153 }
    }

    fn url(&self) -> String {
        [&self.path, self.query].join("?").trim_end_matches('?').to_owned()
    }

    fn logged_as(&self, layout: &str) -> String {
        let n = self.number;
        let parts = [
            ("<line>", format!("{} {} HTTP/1.1", self.method, self.url())),
            ("<method>", self.method.to_owned()),
            ("<url>", self.url()),
            ("<path>", self.path.clone()),
            ("<relative>", self.path[1..].to_owned()),
            ("<query>", self.query.to_owned()),
            ("<host>", self.host.to_owned()),
            ("<status>", self.status.to_string()),
            ("<bytes>", self.bytes().to_string()),
            ("<received>", (200 + n * 37 % 300).to_string()),
            ("<ms>", (1 + n * 53 % 700).to_string()),
            ("<client>", format!("198.51.100.{}", n * 11 % 200)),
            ("<id>", format!("{:032x}", u128::from(n + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15_F39C_C060_5CED_C835))),
            ("<cache>", ["HIT", "MISS"][usize::from(n < 12)].to_owned()),
            ("<clf>", format!("04/Mar/2025:10:00:{n:02}")),
            ("<iso>", format!("2025-03-04T10:00:{n:02}.000Z")),
            ("<epoch>", format!("{}.000", 1_741_082_400 + n)),
            ("<browser>", BROWSER.to_owned()),
        ];
        parts.iter().fold(layout.to_owned(), |line, (name, value)| line.replace(name, value)) + "\n"
    }
}

/// A header stands before a line break.
fn log(layout: &str) -> String {
    let (header, row) =
        layout.rsplit_once('\n').map_or((String::new(), layout), |(header, row)| (format!("{header}\n"), row));
    header + &(0..60).map(|number| Sent::new(number).logged_as(row)).collect::<String>()
}

#[track_caller]
fn assert_gives_back(text: impl AsRef<[u8]>, options: &TraceOptions, layout: &str) {
    let read = Log::with(text, options).unwrap_or_else(|error| panic!("{layout}: {error}"));
    let counted: Vec<Sent> = (0..60).map(Sent::new).filter(|sent| (sent.method, sent.status) == ("GET", 200)).collect();
    let mut objects = Vec::new();
    let id = |sent: &Sent| {
        let key = (layout.contains("<host>").then_some(sent.host), sent.url());
        objects.iter().position(|known| *known == key).unwrap_or_else(|| {
            objects.push(key);
            objects.len() - 1
        }) as u32
    };
    assert_eq!(read.ids, Vec::from_iter(counted.iter().map(id)), "{layout}");
    assert_eq!(read.sizes, Vec::from_iter(counted.iter().map(|sent| Some(sent.bytes()))), "{layout}");
    assert_eq!((read.micros, read.left_out("method"), read.left_out("status")), (59_000_000, 6, 6), "{layout}");
}

const LAYOUTS: &[&str] = &[
    r#"<client> - - [<clf> +0000] "<line>" <status> <bytes> "https://other.example/a" "<browser>""#,
    r#"<cache> <client> - - [<clf> +0000] "<line>" <status> <bytes>"#,
    r#"<client> - - [<clf> +0000] "<line>" <status> <bytes> "-" "<browser>" <host> 0.<ms>"#,
    r#"<client> [<clf> +0000] <status> "<line>" <bytes> "<browser>""#,
    r#"web-1  | <client> - - [<clf> +0000] "<line>" <status> <bytes> "-" "<browser>""#,
    r#"[<iso>] "<line>" <status> - 0 <bytes> <ms> <ms> "<client>" "<browser>" "<id>" "<host>" "10.0.2.1:80""#,
    r#"Mar  4 10:00:00 lb haproxy[7]: <client>:3317 [<clf>.000] in static/s1 0/0/1/<ms>/<ms> <status> <bytes> - - ---- 1/1/1/1/0 0/0 {<host>|<browser>} "<line>""#,
    r#"https <iso> app/lb/50dc <client>:2817 10.0.0.1:80 0.001 0.<ms> 0.000 <status> <status> <received> <bytes> "<method> https://<host>:443<url> HTTP/1.1" "<browser>" - -"#,
    r#"<iso> router: at=info method=<method> path="<url>" host=<host> request_id=<id> fwd="<client>" service=<ms>ms status=<status> bytes=<bytes>"#,
    "time:[<clf> +0000]\thost:<client>\treq:<line>\tstatus:<status>\tsize:<bytes>\tua:<browser>\tvhost:<host>",
    "<iso>|<cache>|<status>|<received>|<bytes>|<client>|<method>|https://<host><url>|<browser>",
    "<epoch> <client> <host> <method> <url> <status> <bytes> 0.<ms> <cache>",
    "timestamp,client_ip,method,host,path,query,status,request_size,response_size\n<iso>,<client>,<method>,<host>,<path>,<query>,<status>,<received>,<bytes>",
    "host\ttime\tmethod\turl\tresponse\tbytes\n<client>\t<epoch>\t<method>\t<url>\t<status>\t<bytes>",
    r#"{"time_local":"<clf> +0000","remote_addr":"<client>","request":"<line>","status":"<status>","request_length":<received>,"body_bytes_sent":<bytes>,"request_id":"<id>"}"#,
    r#"{"time":"<iso>","method":"<method>","uri":"<path>","request_uri":"<url>","status":<status>,"bytes_sent":<bytes>}"#,
    r#"{"ts":<epoch>,"request":{"remote_ip":"<client>","method":"<method>","host":"<host>","uri":"<url>"},"bytes_read":0,"size":<bytes>,"status":<status>}"#,
    r#"{"timestamp":"<iso>","httpRequest":{"requestMethod":"<method>","requestUrl":"https://<host><url>","requestSize":"<received>","status":<status>,"responseSize":"<bytes>"}}"#,
    r#"{"reqTimeSec":"<epoch>","cliIP":"<client>","reqHost":"<host>","reqMethod":"<method>","reqPath":"<relative>","queryStr":"<query>","statusCode":"<status>","bytes":"<bytes>"}"#,
];

#[test]
fn every_layout_gives_back_the_requests_however_it_was_saved() {
    for layout in LAYOUTS {
        let text = log(layout);
        let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let saved = [text.replace('\n', "\r\n").into(), format!("\u{feff}{text}\n").into(), utf16, text.into()];
        saved.into_iter().for_each(|bytes| assert_gives_back(bytes, &TraceOptions::default(), layout));
    }
}

#[test]
fn a_format_string_settles_which_number_is_the_size() {
    let layout = r#"<epoch> <host> "<line>" <status> <received> <ms> <bytes> <received>"#;
    for format in [
        r#"$msec $host "$request" $status $request_length $request_time $body_bytes_sent $upstream_bytes_sent"#,
        r#"LogFormat "%{sec}t %v \"%r\" %>s %I %D %b %{X-Other}o" sized"#,
    ] {
        let options = TraceOptions { log_format: Some(format.to_owned()), ..TraceOptions::default() };
        assert_gives_back(log(layout), &options, layout);
    }
}

#[test]
fn lines_that_are_no_requests_are_counted_and_left_out() {
    for (layout, other) in
        [(LAYOUTS[6], "Mar  4 10:00:00 lb haproxy[7]: Proxy in started."), (LAYOUTS[16], r#"{"msg":"up"}"#)]
    {
        let text = format!("{other}\n{}{other}\n", log(layout));
        assert_gives_back(&text, &TraceOptions::default(), layout);
        assert_eq!(Log::with(text, &TraceOptions::default()).unwrap().left_out("no valid"), 2);
    }
}

#[test]
fn slices_of_a_file_are_objects_of_their_own() {
    let line = |n: u64| {
        let first = n % 3 * 1024;
        format!(
            "::1 - - [04/Mar/2025:10:00:{n:02} +0000] \"GET /film HTTP/1.1\" 206 1024 \"bytes={first}-{}\"\n",
            first + 1023
        )
    };
    let read = Log::with((0..6).map(line).collect::<String>(), &TraceOptions::default()).unwrap();
    assert_eq!((read.ids, read.sizes), (vec![0, 1, 2, 0, 1, 2], vec![Some(1024); 6]));
}

#[test]
fn nothing_that_belongs_to_one_request_is_offered_as_the_key() {
    let message = refusal(&log("<epoch> <client> <id> <status> <ms>"));
    assert!(!message.contains("--key-column 2") && !message.contains("--key-column 4"), "{message}");
    let wrapped = log(r#"{"log":"<client> - - [<clf> +0000] \"<line>\" <status> <bytes>\n","time":"<iso>"}"#);
    assert!(refusal(&wrapped).contains("jq -r '.log"));
}

#[test]
fn a_key_may_span_columns() {
    let text = "table,fork,page\n1,0,7\n1,1,7\n10,0,7\n1,0,7\n";
    let options = TraceOptions { key_column: Some("table+fork+page".into()), ..TraceOptions::default() };
    assert_eq!(Log::with(text, &options).unwrap().ids, [0, 1, 2, 0]);
}

#[test]
fn a_long_first_line_does_not_hide_the_format() {
    let value = "v".repeat(900_000);
    let redis = format!("1.5 [0 ::1:5] \"set\" \"a\" \"{value}\"\n2.5 [0 ::1:5] \"get\" \"a\"\n");
    let json = format!("{{\"key\": 1, \"note\": \"{value}\"}}\n{{\"key\": 1, \"note\": \"\"}}\n");
    for text in [redis, json] {
        assert_eq!(Log::with(text, &TraceOptions::default()).unwrap().ids, [0, 0]);
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn the_parts_of_a_request_are_found_in_any_order(
        parts in Just(vec!["<client>", "[<clf> +0000]", "\"<line>\"", "<status>", "<bytes>", "<host>", "\"<browser>\"", "<cache>", "rt=0.<ms>", "<id>"]).prop_shuffle(),
        separator in prop::sample::select(vec![" ", "\t", "|", " | "]),
    ) {
        let layout = parts.join(separator);
        assert_gives_back(log(&layout), &TraceOptions::default(), &layout);
    }
}

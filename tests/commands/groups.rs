//! Groups: `breakdown`, `split`, and the flags that leave groups out or bypass them.

use super::*;

/// Each group's name and requests.
fn groups(folder: &Folder, arguments: &str) -> Vec<(String, u64)> {
    let answer = folder.json(&format!("breakdown {arguments}"));
    let pair = |group: &Value| (group["group"].as_str().unwrap().to_owned(), group["requests"].as_u64().unwrap());
    answer["groups"].as_array().unwrap().iter().map(pair).collect()
}

fn top_key(folder: &Folder, arguments: &str) -> String {
    folder.json(&format!("breakdown {arguments}"))["top_keys"]["most_requested"][0]["key"].as_str().unwrap().to_owned()
}

fn ratio(folder: &Folder, arguments: &str) -> f64 {
    folder.json(&format!("advise {arguments}"))["results"][0]["miss_ratio"].as_f64().unwrap()
}

fn loops() -> String {
    (0..600).map(|step| format!("small:{}\nlarge:{}\n", step % 30, step % 100)).collect()
}

#[test]
fn every_kind_of_trace_gives_its_groups_and_the_names_of_its_keys() {
    let folder = Folder::new();
    let paths = ["/img/a.PNG?v=1", "/img/a.PNG?v=1", "/css/b.css"];
    let lines = |line: &dyn Fn(usize, &str) -> String| -> String {
        (0..30).map(|step| line(step, paths[step % 3]) + "\n").collect()
    };
    let site = |path: &str| if path.contains("img") { "cdn.example.org" } else { "www.example.org" };
    folder.write(
        "common.log",
        lines(&|step, path| {
            format!(
                "{} 10.0.0.1 - - [17/May/2015:10:05:{step:02} +0000] \"GET {path} HTTP/1.1\" 200 {}",
                site(path),
                path.len() * 100
            )
        }),
    );
    folder.write(
        "web.jsonl",
        lines(&|step, path| {
            format!(
                r#"{{"time":{step},"host":"{}","uri":"{path}","status":200,"bytes":9,"tier":"t{}"}}"#,
                site(path),
                path.len()
            )
        }),
    );
    folder.write(
        "squid.log",
        lines(&|step, path| {
            format!(
                "17000000{step:02}.000 5 10.0.0.1 TCP_MISS/200 900 GET http://{}{path} - DIRECT/10.0.0.2 text/css",
                site(path)
            )
        }),
    );
    folder.write(
        "w3c.log",
        "#Fields: time cs-host cs-uri-stem cs-uri-query sc-status s-port\n".to_owned()
            + &lines(&|step, path| {
                let (stem, query) = path.split_once('?').unwrap_or((path, "-"));
                format!("10:00:{step:02} {} {stem} {query} 200 {}", site(path), path.len())
            }),
    );
    let key = |path: &str| if path.contains("img") { ["0", "user:17:cart"] } else { ["2", "page:5"] };
    folder.write(
        "redis.log",
        lines(&|step, path| {
            format!("17000000{step:02}.000001 [{} 10.0.0.1:50] \"GET\" \"{}\"", key(path)[0], key(path)[1])
        }),
    );
    folder.write(
        "watch.log",
        lines(&|step, path| {
            format!(
                "ts=17000000{step:02}.1 gid={step} type=item_get key={} status=found clsid=1 cfd=9 size=5",
                key(path)[1].replace(':', "%3A")
            )
        }),
    );
    folder.write(
        "disks.csv",
        "disk,offset,size\n".to_owned() + &lines(&|_, path| format!("sd{},40960,4096", key(path)[0])),
    );
    let cases = [
        ("common.log --group-by prefix", ["/img", "/css"], "cdn.example.org/img/a.PNG?v=1"),
        ("common.log --group-by extension", ["png", "css"], "cdn.example.org/img/a.PNG?v=1"),
        ("common.log --group-by host", ["cdn.example.org", "www.example.org"], "cdn.example.org/img/a.PNG?v=1"),
        ("common.log --group-by size", ["1KiB-4KiB", "256B-1KiB"], "cdn.example.org/img/a.PNG?v=1"),
        ("common.log --group-by regex:/(.)\\.", ["a", "b"], "cdn.example.org/img/a.PNG?v=1"),
        ("web.jsonl --group-by column:tier", ["t14", "t10"], "cdn.example.org/img/a.PNG?v=1"),
        ("web.jsonl --group-by host", ["cdn.example.org", "www.example.org"], "cdn.example.org/img/a.PNG?v=1"),
        ("squid.log --group-by host", ["cdn.example.org", "www.example.org"], "http://cdn.example.org/img/a.PNG?v=1"),
        ("w3c.log --group-by column:s-port", ["14", "10"], "cdn.example.org/img/a.PNG?v=1"),
        ("redis.log", ["user", "page"], "user:17:cart"),
        ("redis.log --group-by prefix:2", ["user:*:cart", "page:*"], "user:17:cart"),
        ("redis.log --group-by prefix:2:user", ["user:*:cart", "other"], "user:17:cart"),
        ("redis.log --group-by database", ["0", "2"], "user:17:cart"),
        ("watch.log --group-by prefix", ["user", "page"], "user:17:cart"),
        ("disks.csv --group-by volume", ["sd0", "sd2"], "10 on sd0"),
    ];
    for (arguments, [first, second], key) in cases {
        assert_eq!(groups(&folder, arguments), [(first.to_owned(), 20), (second.to_owned(), 10)], "{arguments}");
        assert_eq!(top_key(&folder, arguments), key, "{arguments}");
    }
}

#[test]
fn a_grouping_that_cannot_be_had_is_refused_with_those_that_can() {
    let folder = Folder::new();
    folder
        .write("t.csv", "key,size,tenant\nuser:1,5,ann\npage:1,7,bob\nuser:2,5,ann\npage:2,7,bob\n")
        .write("numbers", "1\n2\n1\n");
    let list = "It can be grouped by prefix, size, column:NAME (key, size, tenant), regex:PATTERN";
    for (grouping, cause) in [
        ("volume", "this trace cannot be grouped by volume"),
        ("host", "this trace cannot be grouped by host"),
        ("column:shard", "this trace has no column \"shard\" to group by"),
        ("regex:(", "\"(\" is no regular expression: unclosed group"),
        ("regex:^zz", "no key of this trace matches \"^zz\""),
    ] {
        folder.refuses(&format!("breakdown t.csv --group-by {grouping}"), 1, &format!("t.csv: {cause}. {list}"));
    }
    folder.refuses("breakdown numbers --group-by prefix", 1, "It can be grouped by regex:PATTERN");
    folder.refuses("breakdown t.csv --group-by colour", 2, "is not one of prefix, prefix:DEPTH");
    folder.refuses(
        "mrc t.csv --group-by prefix --bypass usr",
        1,
        "no request is in the group \"usr\"; groups are named like \"page\", \"user\"",
    );
    folder.refuses("mrc t.csv --only user", 1, list);
    folder.refuses("mrc numbers --max-object-size 1KiB", 1, "no sizes of their own");
    folder.refuses("breakdown t.csv --at 1MiB", 1, "give --unit bytes");
}

#[test]
fn groups_are_left_out_or_bypassed_in_every_command() {
    let folder = Folder::new();
    folder.write("t", loops());
    let ratios = ["", "--only small", "--exclude large", "--bypass large"]
        .map(|rule| ratio(&folder, &format!("t --at 30 --group-by prefix {rule}")));
    assert_eq!(ratios, [1.0, 0.05, 0.05, 0.525]);
    let windows = folder.out("timeline t --sizes 30 --windows 2 --group-by prefix --bypass large");
    assert!(windows.lines().last().unwrap().ends_with(",0.5"), "{windows}");
    let answer = folder.json("breakdown t --at 30 --suggest");
    assert_eq!(answer["suggestions"], serde_json::json!([{"bypass": "large", "miss_ratio": 0.525}]));
}

#[test]
fn a_flush_and_an_unsized_request_follow_their_objects() {
    let folder = Folder::new();
    let calls = ["\"SET\" \"a:1\" \"v\"", "\"SET\" \"b:1\" \"v\"", "\"FLUSHALL\"", "\"GET\" \"a:1\""];
    folder.write("redis.log", calls.map(|call| format!("1700000000.000001 [0 10.0.0.1:50] {call}\n")).concat());
    assert_eq!(folder.json("info redis.log --group-by prefix --only a")["objects"], 1);
    assert_eq!(ratio(&folder, "redis.log --group-by prefix --only a --at 5"), 1.0);

    let line = |(path, status, bytes)| {
        format!("10.0.0.1 - - [17/May/2015:10:05:03 +0000] \"GET {path} HTTP/1.1\" {status} {bytes}\n")
    };
    let requests = [
        ("/small", 200, 10),
        ("/large", 304, 0),
        ("/small", 200, 10),
        ("/large", 200, 5000),
        ("/large", 304, 0),
        ("/small", 200, 10),
    ];
    folder.write("web.log", requests.map(line).concat());
    assert_eq!(ratio(&folder, "web.log --max-object-size 1KiB --at 1"), 4.0 / 6.0);
}

#[test]
fn one_group_can_have_another_ttl() {
    let folder = Folder::new();
    let rows = ["0,a:1,set,100", "0,b:1,set,100", "50,a:1,get,0", "50,b:1,get,0"].join("\n");
    folder.write("t.csv", format!("time,key,op,ttl\n{rows}\n"));
    assert_eq!(ratio(&folder, "t.csv --ops gets --at 5"), 0.0);
    assert_eq!(ratio(&folder, "t.csv --at 5 --group-by prefix --group-ttl a=10s"), 0.5);
    folder.refuses("mrc t.csv --ops all --group-by prefix --group-ttl a=10s", 1, "give --ops gets");
}

#[test]
fn a_size_is_divided_among_groups_traces_or_curves() {
    let folder = Folder::new();
    folder.write("t", loops());
    let sizes = |answer: &Value| {
        Vec::from_iter(answer["shares"].as_array().unwrap().iter().map(|share| share["size"].as_u64().unwrap()))
    };
    let answer = folder.json("split t --group-by prefix --total 40 --plot shares.svg");
    assert_eq!(sizes(&answer), [40, 0]);
    assert_eq!(
        ["miss_ratio", "miss_ratio_equal", "miss_ratio_shared"].map(|name| answer[name].as_f64().unwrap()),
        [0.525, 1.0, 1.0]
    );
    assert!(folder.read("shares.svg").contains("Dividing pays"));
    assert_eq!(sizes(&folder.json("split t --total 110 --weight large=3")), [0, 110]);
    assert_eq!(sizes(&folder.json("split t --total 110 --weight large=3 --minimum small=20")), [110, 0]);
    assert!(folder.run("split t --total 130").err.contains("Dividing does not pay"));
    folder.refuses("split t --total 10 --minimum small=20", 1, "the minimums add up to 20, and there is only 10");
    folder.refuses(
        "split t --total 10 --weight tiny=2",
        1,
        "nothing is called \"tiny\"; there are \"small\", \"large\"",
    );

    for name in ["small", "large"] {
        folder.write(name, loops().lines().filter(|line| line.starts_with(name)).collect::<Vec<_>>().join("\n"));
        folder.out(&format!("mrc {name} -o {name}.csv"));
    }
    for files in ["small large", "small.csv large.csv", "small large.csv"] {
        let answer = folder.json(&format!("split {files} --total 40"));
        assert_eq!(
            (sizes(&answer), &answer["miss_ratio"], &answer["miss_ratio_shared"]),
            (vec![40, 0], &0.525.into(), &Value::Null)
        );
    }
}

#[test]
fn names_stay_text_and_can_be_left_out() {
    let folder = Folder::new();
    let keys = "=cmd():1\n<b>x:1\n=cmd():1\n\u{1b}[31m:1\n";
    let table = folder.piped("breakdown - --format keys --group-by prefix --at 1 --plot stack.svg", keys).out;
    assert!(table.contains("\n'=cmd(),2,") && table.contains("\\x1b[31m,1,") && !table.contains('\u{1b}'), "{table}");
    assert!(folder.read("stack.svg").contains("&lt;b&gt;x"));

    folder.write("t", loops());
    let hidden = folder.out("breakdown t --at 30 --hide-names --suggest --json");
    assert!(!hidden.contains("small") && !hidden.contains("large"), "{hidden}");
    let tag = &groups(&folder, "t --hide-names")[1].0;
    assert_eq!(ratio(&folder, &format!("t --at 30 --group-by prefix --bypass {tag}")), 0.525);
}

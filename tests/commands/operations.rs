//! Gets, sets, deletes, expiry and the servers' policies, as the commands offer them.

use super::Folder;

impl Folder {
    #[track_caller]
    fn miss_ratio(&self, arguments: &str) -> f64 {
        self.json(&format!("mrc {arguments}"))["curves"][0]["points"][0]["miss_ratio"].as_f64().unwrap()
    }
}

/// Ten keys are each set with a TTL of 5 s, and asked for 4 s and 5 s later.
fn expiring() -> String {
    let rows = |key: u32| {
        [(0, "set", 5), (4, "get", 0), (5, "get", 0)]
            .map(|(after, op, ttl)| format!("{},k{key},2,98,1,{op},{ttl}\n", key * 10 + after))
    };
    (0..10).flat_map(rows).collect()
}

#[test]
fn released_formats_keep_their_default_and_name_the_flag() {
    let folder = Folder::new();
    folder.write("t.csv", expiring() + "100,k0,2,0,1,delete,0\n");
    let warning = folder.run("mrc t.csv").err;
    assert!(warning.contains("1 delete and 10 writes with a TTL") && warning.contains("--ops gets"), "{warning}");
    assert_eq!(folder.miss_ratio("t.csv --sizes 100"), 10.0 / 31.0);
    assert_eq!(folder.run("mrc t.csv --ops gets").err, "");
}

#[test]
fn an_object_is_gone_from_the_moment_that_its_ttl_ends() {
    let folder = Folder::new();
    folder.write("t.csv", expiring());
    for (flags, expected) in
        [("", 0.5), ("--expiry none", 0.0), ("--expiry 4s", 0.5), ("--expiry 500ms", 1.0), ("--expiry 1min", 0.0)]
    {
        assert_eq!(folder.miss_ratio(&format!("t.csv --ops gets --sizes 100 {flags}")), expected, "{flags}");
    }
    let info = folder.json("info t.csv --ops gets --expiry 12s");
    assert_eq!(
        ["requests", "sets", "expired", "peak_objects", "peak_bytes"].map(|name| info[name].as_u64().unwrap()),
        [20, 10, 9, 2, 200]
    );
    assert_eq!(info["columns"]["ttl"], "column 7");
    folder.refuses("mrc t.csv --expiry 5s", 1, "give --ops gets");
}

#[test]
fn a_ttl_column_may_have_any_name_and_survives_conversion() {
    let folder = Folder::new();
    folder.write("t.csv", "time,key,op,life\n0,a,set,2.5\n1,a,incr,0\n2,a,get,\n3,a,get,\n4,b,set,soon\n9,b,get,\n");
    assert_eq!(folder.miss_ratio("t.csv --ops gets --sizes 9"), 0.0);
    assert_eq!(folder.miss_ratio("t.csv --ops gets --sizes 9 --ttl-column life"), 1.0 / 3.0);
    assert!(folder.run("convert t.csv --ttl-column life -o copy.csv").err.contains("the first was \"soon\""));
    assert_eq!(folder.miss_ratio("copy.csv --ops gets --sizes 9"), 1.0 / 3.0);
}

#[test]
fn a_redis_log_follows_its_ttls_by_default() {
    let misses = |commands: &[&str]| {
        let line = |(second, command): (usize, &&str)| {
            format!("{}.000000 [0 lua] \"{}\"\n", 1000 + second, command.replace(' ', "\" \""))
        };
        let log: String = commands.iter().chain(&["ping", "ping", "get k"]).enumerate().map(line).collect();
        Folder::new().write("log", log).miss_ratio("log --sizes 5") == 1.0
    };
    for set in [
        "set k v ex 3",
        "SET k v NX PX 3000",
        "setex k 3 v",
        "psetex k 3000 v",
        "set k v exat 1003",
        "set k v pxat 1003000",
    ] {
        assert!(misses(&[set]), "{set}");
        assert!(!misses(&[&set.replace('3', "4")]), "{set}");
    }
    for then in ["del k", "expire k 3", "pexpire k -1", "expireat k 1002", "expire k 1 NX"] {
        assert!(misses(&["set k v", then]), "{then}");
    }
    for (then, is_gone) in [
        ("set k w", false),
        ("persist k", false),
        ("expire k 9", false),
        ("set k w keepttl", true),
        ("incr k", true),
        ("expire k 9 nx", true),
    ] {
        assert_eq!(misses(&["set k v ex 2", then]), is_gone, "{then}");
    }
}

#[test]
fn a_server_asks_for_a_rate_and_states_what_it_assumes() {
    let folder = Folder::new();
    let rows: String = (0..20_000).map(|request| format!("{},100\n", request % 5000)).collect();
    folder.write("t.csv", format!("key,size\n{rows}"));
    folder.refuses("mrc t.csv --policy redis-lru --unit bytes", 1, "give --request-rate");
    folder.refuses("tiers t.csv --policy memcached --select even:2", 1, "give --request-rate");
    let redis = "t.csv --policy redis-lru --unit bytes --request-rate 1k";
    assert!(
        folder.run(&format!("mrc {redis} --key-size 8")).err.contains("8 bytes of each object are taken as its key")
    );
    // The objects add up to 500 kB. With the empty server and 176 bytes for each, Redis needs 1.9 MB.
    assert_eq!(folder.miss_ratio(&format!("{redis} --sizes 900kB")), 1.0);
    assert!(folder.miss_ratio(&format!("{redis} --sizes 1.7MB")) > 0.4);
    assert_eq!(folder.miss_ratio(&format!("{redis} --sizes 2MB")), 0.25);
    assert!(folder.out(&format!("mrc {redis}")).lines().last().unwrap().contains(",0.25,"));
}

#[test]
fn a_ttl_is_in_the_unit_that_its_column_names() {
    let folder = Folder::new();
    let columns =
        [("ttl", 5), ("ttl_ms", 5000), ("ttl_millis", 5000), ("TTL (milliseconds)", 5000), ("ttl_us", 5_000_000)];
    for (name, ttl) in columns {
        folder.write("t", format!("time,key,op,{name}\n0,a,set,{ttl}\n1,a,get,0\n10,a,get,0\n"));
        assert_eq!(folder.json("mrc t --ops gets --sizes 9")["curves"][0]["points"][0]["miss_ratio"], 0.5, "{name}");
    }
    folder.write("t", "time,key,op,TTLms\n0,a,set,5000\n1,a,get,0\n10,a,get,0\n");
    assert_eq!(
        folder.json("mrc t --ops gets --sizes 9 --ttl-column TTLms")["curves"][0]["points"][0]["miss_ratio"],
        0.5
    );
    folder.write("t", "time,key,op,ttl_of_items\n0,a,set,5\n1,a,get,0\n10,a,get,0\n");
    let in_seconds = folder.json("mrc t --ops gets --sizes 9 --ttl-column ttl_of_items");
    assert_eq!(in_seconds["curves"][0]["points"][0]["miss_ratio"], 0.5);
    folder.write("t", "time;key;op;ttl_ms\n0;a;set;5.000\n1;a;get;0\n");
    assert!(folder.run("mrc t --ops gets").err.contains("if it groups thousands"));
}

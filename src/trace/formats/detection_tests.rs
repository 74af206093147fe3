//! Which format and which columns a file is taken to have, and what the user is told of it.

use std::collections::BTreeSet;
use std::num::NonZeroU64;

use super::tests::{read, refusal};
use crate::base::input::Input;
use crate::trace::detect::ambiguity::Ambiguity;
use crate::trace::detect::head::Head;
use crate::trace::format::Format;
use crate::trace::options::{Ops, TraceOptions};
use crate::trace::read_report::ReadReport;
use crate::trace::source::read_plan::ReadPlan;
use crate::trace::summary::totals::Summary;

fn rows(count: u64, row: impl Fn(u64) -> String) -> String {
    (0..count).map(|number| row(number) + "\n").collect()
}

fn counts_with(text: &str, options: &TraceOptions) -> (usize, usize) {
    let references = read(text, options).unwrap_or_else(|error| panic!("{error}")).1;
    (references.len(), references.iter().map(|(id, _)| id).collect::<BTreeSet<_>>().len())
}

/// References and objects.
fn counts(text: &str) -> (usize, usize) {
    counts_with(text, &TraceOptions::default())
}

fn reading(text: &str) -> ReadReport {
    read(text, &TraceOptions::default()).unwrap_or_else(|error| panic!("{error}")).0
}

fn summary(text: &str) -> Summary {
    let input = Input::from_bytes(text).unwrap();
    let plan = ReadPlan::new(&Head::new(&input, &TraceOptions::default()), &TraceOptions::default()).unwrap();
    Summary::new(&plan.read(input, &mut |_| true).unwrap().1, Default::default(), 1.0, true)
}

/// The references and objects under each reading that the user is offered.
fn offered(text: &str) -> Vec<(usize, usize)> {
    let input = Input::from_bytes(text).unwrap();
    let options = TraceOptions::default();
    let question =
        Ambiguity::open(&Head::new(&input, &options), &options).unwrap_or_else(|| panic!("{:?}", reading(text)));
    assert_eq!(refusal(text).matches("\n  If ").count(), question.candidates.len());
    question.candidates.iter().map(|candidate| counts_with(text, &candidate.options)).collect()
}

fn is_doubted(text: &str) -> bool {
    reading(text).warnings.iter().any(|warning| warning.starts_with("doubtful reading: "))
}

#[test]
fn a_layout_is_not_claimed_against_what_its_source_fixes() {
    let gets = rows(30, |n| format!("{n},{},512,get,0", n % 5));
    assert_eq!((reading(&gets).format, counts(&gets)), (Some(Format::Csv), (30, 5)));
    for separator in [" ", ","] {
        let sectors = rows(30, |n| format!("{},W,{},16,{}", 10 * n, 160 + n % 3 * 16, 90 + n).replace(',', separator));
        assert_eq!(offered(&sectors)[0], (60, 6));
        assert!(refusal(&sectors).contains(
            "--key-column 3 --size-column 4 --time-column 1 --op-column 2 --address-unit 512 --size-unit 512"
        ));
    }
    let latency_last = rows(30, |n| format!("{n},{},4096,R,{}", n % 3 * 8, n * 37 % 11));
    assert_eq!(offered(&latency_last)[0], (30, 3));
    let msr_in_sectors = rows(30, |n| format!("{n},hm,0,Read,{},8,70", 800 + n % 3 * 8));
    assert_eq!(offered(&msr_in_sectors)[0], (30, 3));
}

#[test]
fn rival_readings_are_each_offered() {
    let objects_or_tencent = rows(30, |n| format!("{},{},100,0,60", 1_700_000_000 + n, n % 7 + 1));
    assert!(
        refusal(&objects_or_tencent).contains("--format tencent") && offered(&objects_or_tencent).contains(&(30, 7))
    );
    let tencent_in_bytes = rows(30, |n| format!("{},{},16,1,9", 1_538_323_200 + n, n % 4 * 4096));
    assert_eq!(offered(&tencent_in_bytes), [(60, 5), (60, 8)]);
    let meta = rows(6, |n| format!("{},GET,80,2,40", 1_668_757_755 + n % 2));
    assert!(refusal(&meta).contains("--format meta-kv") && offered(&meta)[0] == (12, 2));
}

#[test]
fn disksim_arc_and_baleen_are_recognised() {
    let disksim = rows(20, |n| format!("{}.25 {} {} 16 {}", 3 * n, n % 2, 64 + n % 5 * 16, u8::from(n % 4 > 0)));
    assert_eq!((reading(&disksim).format, counts(&disksim)), (Some(Format::Disksim), (40, 20)));
    assert_eq!((summary(&disksim).read_share, summary(&disksim).seconds), (Some(0.75), Some(0.057)));

    let arc = rows(20, |n| format!("{} 4 10 {n}", 900 - n % 3 * 4));
    assert_eq!((reading(&arc).format, counts(&arc)), (Some(Format::Arc), (80, 12)));
    let numbered_objects = rows(20, |n| format!("{n} {} 50 {n}", n % 3 + 1));
    assert_eq!(counts(&numbered_objects), (20, 3));

    let baleen = rows(12, |n| format!("55 0 4096 1600000000.{n} {} 0 0 {} 1 20", n % 6 + 1, n % 2));
    for text in [
        baleen.clone(),
        format!("# block_id io_offset io_size op_time op_name a b rs_shard_id op_count host_name\n{baleen}"),
    ] {
        assert_eq!(
            (reading(&text).format, counts(&text), summary(&text).read_share),
            (Some(Format::Baleen), (12, 2), Some(0.5))
        );
    }
}

#[test]
fn a_guess_must_make_sense() {
    let sound = rows(2000, |n| format!("{n} {} {}", n * n % 97, 100 + n * n % 97));
    assert!(reading(&sound).warnings[0].contains("taken as time, key and size") && !is_doubted(&sound));
    assert!(is_doubted(&rows(2000, |n| format!("{} {} 100", n / 500, n * n % 97))), "a time with four values");
    for unsound in [
        rows(200, |n| format!("{} {} 100", n % 5, n * n % 97)),
        rows(200, |n| format!("{n} {} 4096 {}", n % 2, n * n % 97)),
        rows(200, |n| format!("{n} {} {}", n % 20, n * n % 97 + 1)),
    ] {
        assert!(!offered(&unsound).is_empty() && !refusal(&unsound).contains("--format keys"));
    }
    assert!(is_doubted(&format!("key,name\n{}", rows(200, |n| format!("{},k{n}", n % 2)))));
    assert!(is_doubted(&format!("id,name\n{}", rows(20, |n| format!("{n},k{}", n % 2)))));
}

#[test]
fn disk_requests_are_whole_sectors_on_their_own_disk() {
    assert_eq!(offered(&format!("lba,len\n{}", rows(10, |n| format!("{},32", n % 2 * 32)))), [(40, 8), (10, 2)]);
    assert_eq!(offered(&format!("disk,offset,size\n{}", rows(10, |n| format!("0,{},8", 8 + n % 2 * 8))))[0], (10, 2));
    assert_eq!(counts(&format!("file,offset,size\n{}", rows(10, |n| format!("f,{},64", n * 64)))), (10, 1));
    for disk in ["DiskNum", "volume-id", "LUN", "DeviceName"] {
        assert_eq!(counts(&format!("ByteOffset,IOSize,{disk}\n0,4096,a\n0,4096,b")), (2, 2), "{disk}");
    }
    assert_eq!(offered("offset,size,disk_serial\n0,4096,a\n0,4096,b"), [(2, 2), (2, 1)]);
    assert_eq!(counts("offset,size,disk_time\n0,4096,0.1\n0,4096,0.2"), (2, 1));
}

#[test]
fn names_match_however_they_are_spelled() {
    for header in [
        "ts,cacheKey,objectSize",
        "Time Stamp,Cache-Key,request_io_size_bytes",
        "# time (ms), object id, object size (byte)",
        "# by the proxy\n# Columns: start_time OBJ_ID Length\n# end",
    ] {
        assert_eq!(
            read(format!("{header}\n1,a,70\n2,b,80\n3,a,70"), &TraceOptions::default()).unwrap().1,
            [(0, 70), (1, 80), (0, 70)],
            "{header}"
        );
    }
    assert_eq!(read("key,sizeKiB\na,2", &TraceOptions::default()).unwrap().1, [(0, 2048)]);
    for (header, share) in
        [("# op [Put:0, Get:1], key", 0.75), ("op (0=read 1=write),key", 0.25), ("is_read,key", 0.75), ("op,key", 0.25)]
    {
        assert_eq!(summary(&format!("{header}\n1,a\n1,b\n0,a\n1,c")).read_share, Some(share), "{header}");
    }
    assert_eq!(reading("OpType,key\n1,a\n1,b").unused_columns, ["OpType"]);
    assert_eq!(counts("host,uri\na.example,/x\nb.example,/x"), (2, 2));
    assert_eq!(counts("key,op,size,op_count\na,GET,10,5"), (5, 1));
}

#[test]
fn times_may_be_dates_and_addresses_hex() {
    for (header, first, last) in [
        ("time", "2026-03-04T23:59:00Z", "2026-03-05T01:00:30+01:00"),
        ("time_local", "04/Mar/2026:23:59:00 +0000", "05/Mar/2026:00:00:30 +0000"),
        ("date,time", "2026-03-04,23:59:00", "2026-03-05,00:00:30"),
    ] {
        assert_eq!(summary(&format!("{header},key\n{first},a\n{last},b")).seconds, Some(90.0), "{header}");
    }
    assert_eq!(counts("offset,size\n0xF000,4096\n61440,4096"), (2, 1));
    assert_eq!(counts("offset,size\nf000,8192\n10000,4096"), (3, 2));
    assert_eq!(counts("s 0x7ff0 3\nl 0x7ff8 0\nl 0x7ff0 1"), (3, 2));
}

#[test]
fn nothing_is_ignored_in_silence() {
    let text = "when,time,op,key,size,region\nx,2026-03-04 10:00:00,get,a,1,eu\nx,soon,touch,b,1,eu\n# pause\nx,2026-03-04 10:00:01,set,c,1,eu";
    let all = reading(text);
    assert_eq!(all.unused_columns, ["when", "region"]);
    assert_eq!(all.left_out, [("starting with #, passed over as comments".to_owned(), 1)]);
    let warnings = all.warnings.join("\n");
    assert!(
        warnings.contains("1 request whose operation, such as \"touch\",")
            && warnings.contains("the first was \"soon\""),
        "{warnings}"
    );
    let reads = read(text, &TraceOptions { ops: Ops::Reads, ..TraceOptions::default() }).unwrap();
    assert_eq!((reads.1.len(), reads.0.left_out.len()), (1, 3));
    let undated = reading("time,key\n3/4/26 10:00,a");
    assert!(undated.unused_columns == ["time"] && undated.warnings[0].contains("\"3/4/26 10:00\""));
    assert!(reading("0,a,1,9,1,set,60\n1,a,1,0,1,delete,0").warnings[0].contains("1 delete and 1 write with a TTL"));
}

#[test]
fn keys_may_hold_delimiters_and_fields_line_breaks() {
    for key in ["ns|k", "ns|7|k", "ns;k"] {
        assert_eq!(counts(&rows(6, |n| format!("{n},{key}{},5,100,1,get,0", n % 2))), (6, 2), "{key}");
        assert_eq!(counts(&format!("key,size\n{}", rows(6, |n| format!("{key}{},5", n % 2)))), (6, 2), "{key}");
    }
    let notes =
        format!("key;note;size\r\n{}", rows(6, |n| format!("k{};\"one\r\ntwo, \"\"2\"\"\n\nthree\";5\r", n % 3)));
    assert_eq!(counts(&notes), (6, 3));
    assert!(refusal(format!("{notes}k;;x")).starts_with("line 26: "));
}

#[test]
fn json_lines_go_by_name_and_a_list_is_a_reference_to_each() {
    let objects = "{\"ts\": 5, \"req\": {\"key\": \"\\u0061\", \"size\": 7}, \"op\": \"get\"}\n\n{\"op\":\"set\",\"req\":{\"size\":9,\"key\":\"a\"},\"ts\":6,\"why\":[{}]}";
    let (reading, references) = read(objects, &TraceOptions::default()).unwrap();
    assert_eq!(
        (reading.format, references, reading.unused_columns),
        (Some(Format::Jsonl), vec![(0, 7), (0, 9)], vec!["why".to_owned()])
    );

    let long = "340282366920938463463374607431768211";
    let prompts = format!(
        "{{\"timestamp\": 0, \"input_length\": 9, \"hash_ids\": [{long}1, {long}2]}}\n{{\"timestamp\": 1500, \"hash_ids\": [{long}1]}}\n"
    );
    assert_eq!((counts(&prompts), summary(&prompts).seconds), ((3, 2), Some(1.5)));
    let sized = TraceOptions { object_size: NonZeroU64::new(1 << 20), ..TraceOptions::default() };
    let (reading, references) = read(&prompts, &sized).unwrap();
    assert_eq!((reading.block_size, references[0].1), (sized.object_size, 1 << 20));
}

#[test]
fn bad_json_names_its_line_or_its_remedy() {
    let deep = format!("{{\"key\": 2, \"x\": {}{}}}", "[".repeat(50_000), "]".repeat(50_000));
    for (second, message) in [
        ("{\"key\": 2,}", "line 2: this is not a JSON object"),
        ("{\"other\": 2}", "line 2: the object has no field \"key\""),
        ("{\"key\": 2, \"key\": 3}", "line 2: the field \"key\" comes twice"),
        ("{\"key\": [[2]]}", "line 2: \"[2]\" in key is not a key"),
        (&deep, "line 2: the JSON is nested deeper than the limit"),
    ] {
        let refusal = refusal(format!("{{\"key\": 1}}\n{second}\n"));
        assert!(refusal.starts_with(message), "{refusal}");
    }
    assert_eq!(reading("{\"key\": 1}\n{\"key\": 2").left_out, [("cut off at the end of the file".to_owned(), 1)]);
    for list in ["[\n {\"key\": 1}\n]", "[{\"key\": 1, \"size\": 2},\n{\"key\": 2, \"size\": 2}]"] {
        assert!(refusal(list).contains("jq -c '.[]'"), "{list}");
    }
    let unnamed = rows(9, |n| format!("{{\"at\": {n}, \"what\": \"k{}\"}}", n % 3));
    assert!(offered(&unnamed) == [(9, 3)] && !refusal(&unnamed).contains("--format keys"));
}

#[test]
fn every_kind_of_scsi_write_is_a_write() {
    let text =
        format!("lbn,size,op\n{}", ["28", "2a", "2e", "3f", "8e", "ae"].map(|op| format!("0,512,{op}\n")).concat());
    assert_eq!(counts_with(&text, &TraceOptions { ops: Ops::Writes, ..TraceOptions::default() }), (5, 1));
}

#[test]
fn a_published_layout_survives_a_spreadsheet() {
    for row in [
        "0,a,2,10,1,get,0",
        "7,R,8192,4096,1577808000000626",
        "128166385295514663,hm,0,Read,8192,4096,9",
        "1538323200,16,8,0,5",
    ] {
        let text = format!("{row}\n{row}\n");
        let original = read(&text, &TraceOptions::default()).unwrap();
        for saved in [
            text.replace('\n', ",\r\n"),
            text.replace(',', ";"),
            text.replace(',', "\t"),
            text.replace("8192", "8192.0").replace("4096", "\"4,096\""),
        ] {
            let (reading, references) =
                read(&saved, &TraceOptions::default()).unwrap_or_else(|error| panic!("{saved}: {error}"));
            assert_eq!((reading.format, &references), (original.0.format, &original.1), "{saved}");
        }
    }
}

use std::fs;

use super::Folder;

/// Each oracleGeneral record's time, id, size and next access.
fn records(folder: &Folder, name: &str) -> Vec<[i64; 4]> {
    let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number: i64, &byte| number << 8 | i64::from(byte));
    let bytes = fs::read(folder.path(name)).unwrap();
    bytes.chunks(24).map(|record| [0..4, 4..12, 12..16, 16..24].map(|field| number(&record[field]))).collect()
}

/// Gets and sets of text keys. From request `first_miss` on, some gets are recorded misses.
fn key_value_trace(requests: u64, first_miss: u64) -> String {
    let row = |request: u64| {
        let key: u64 = request * request % 397 + request / 500;
        let (op, value) = match request % 5 {
            0 => ("set", 100 + key),
            1 | 2 if request >= first_miss => ("get", 0),
            _ => ("get", 100 + key),
        };
        format!("{}.25,user:{key},12,{value},{op}\n", request / 10)
    };
    "time,key,key_size,value_size,op\n".to_owned() + &(0..requests).map(row).collect::<String>()
}

#[test]
fn csv_keeps_times_numbered_keys_sizes_and_operations() {
    let folder = Folder::new();
    folder.write("t", "op,time_ms,key,size\nget,1500,18446744073709551615,10\nset,1500,0,0\ndel,2000,7,0\n");
    assert_eq!(
        folder.out("convert t -o -"),
        "time,key,size,op\n1.5,18446744073709551615,10,read\n1.5,0,0,write\n2,7,0,delete\n"
    );
    folder.write("disk", "time,offset,size,op\n1,4000,200,W\n2,8192,512,R\n");
    assert_eq!(folder.out("convert disk -o - --ops writes"), "time,key,size,op\n1,0,4096,write\n1,1,4096,write\n");
}

#[test]
fn csv_reads_back_with_the_same_curves() {
    let folder = Folder::new();
    // In `late`, rows have been written by the time that the first recorded miss comes.
    folder.write("early", key_value_trace(2000, 0)).write("late", key_value_trace(18_000, 17_000));
    folder.write("keys", "a\nb\nc\na\nb\nd\n".repeat(4));
    for name in ["early", "late"] {
        folder.out(&format!("convert {name} -o copy.csv"));
        for flags in
            ["", "--unit bytes", "--unit bytes --policy lru,arc --points 4", "--ops reads", "--sample-rate 0.5"]
        {
            assert_eq!(
                folder.out(&format!("mrc copy.csv {flags}")),
                folder.out(&format!("mrc {name} {flags}")),
                "{flags}"
            );
        }
        assert_eq!(folder.json("info copy.csv")["seconds"], folder.json(&format!("info {name}"))["seconds"]);
    }
    folder.out("convert keys -o copy.csv");
    assert_eq!(folder.out("mrc copy.csv"), folder.out("mrc keys"));
}

#[test]
fn oracle_general_has_next_accesses_and_no_empty_record() {
    let folder = Folder::new();
    let rows = ["5,1,9,0,get", "5,2,9,0,get", "6,1,9,91,set", "7,1,9,191,set", "8,1,9,0,delete", "9,3,0,0,set"];
    folder.write("t", format!("time,key,key_size,value_size,op\n{}\n", rows.join("\n")));
    assert!(folder.run("convert t -o t.oracleGeneral").err.contains("3 references got the object's size"));
    assert_eq!(
        records(&folder, "t.oracleGeneral"),
        [[5, 1, 100, 3], [5, 2, 9, -1], [6, 1, 100, 4], [7, 1, 200, 5], [8, 1, 200, -1], [9, 3, 1, -1]]
    );
}

#[test]
fn oracle_general_reads_back_with_the_same_miss_ratios() {
    let folder = Folder::new();
    folder.write("t", key_value_trace(3000, 0)).out("convert t -o copy --output-format oracle-general");
    let written = records(&folder, "copy");
    for (index, [_, id, _, next]) in written.iter().enumerate() {
        let later = written.iter().zip(1..).skip(index + 1).find(|(record, _)| record[1] == *id);
        assert_eq!(*next, later.map_or(-1, |(_, number)| number));
    }
    for flags in ["", "--unit bytes --policy lru,s3fifo --points 5"] {
        let [own, expected] = ["copy", "t"].map(|name| {
            let table = folder.out(&format!("mrc {name} {flags}"));
            table.lines().map(|row| row.split(',').take(2).collect::<Vec<_>>().join(",")).collect::<Vec<String>>()
        });
        assert_eq!(own, expected, "{flags}");
    }
}

#[test]
fn a_sample_holds_every_reference_to_the_keys_that_mrc_samples() {
    let folder = Folder::new();
    folder.write("t", (0..3000).map(|request| format!("k{}\n", request % 1000)).collect::<String>());
    folder.out("convert t -o sample.csv --sample-rate 0.25 --seed 3");
    let sample = folder.json("info sample.csv");
    let objects = sample["objects"].as_u64().unwrap();
    assert_eq!(sample["requests"], 3 * objects);
    assert_eq!(folder.json("info t --sample-rate 0.25 --seed 3")["objects"], 4 * objects);
    folder.refuses("convert t -o none.csv --sample-rate 1e-9", 1, "t: the sample holds none");
    folder.refuses("convert t -o none.csv --sample-size 10", 2, "give --sample-rate");
}

#[test]
fn times_past_32_bits_count_from_the_first() {
    let folder = Folder::new();
    folder.write("t", "time,key\n9000000000,1\n9000000007,1\n");
    assert!(folder.run("convert t -o t.bin").err.contains("count from the first"));
    assert_eq!(records(&folder, "t.bin"), [[0, 1, 1, 2], [7, 1, 1, -1]]);
}

#[test]
fn a_refusal_names_its_cause_and_changes_no_file() {
    let folder = Folder::new();
    let large = "key,size\na,1\nb,5000000000\n";
    folder.write("large", large).write("long", "time,key\n1,a\n5000000000,a\n").write("out.bin", "earlier");
    folder.write("broken", format!("key,size\n{}b,x\n", "a,1\n".repeat(20_000)));
    folder.refuses("convert large -o out.bin", 1, "out.bin: reference 2 has a size of 5000000000 bytes");
    folder.refuses("convert long -o out.bin", 1, "reference 2 has a time of 5000000000 seconds");
    folder.refuses("convert broken -o out.bin", 1, "broken: line 20002");
    folder.refuses("convert large -o ./large", 1, "this is an input file");
    assert_eq!([folder.read("out.bin"), folder.read("large")], ["earlier", large]);
}

#[test]
fn a_get_of_unknown_size_still_stores_its_object_after_converting() {
    let folder = Folder::new();
    let line = |step: u64| {
        let command = match step % 7 {
            0 => format!("\"SET\" \"k{}\" \"value\" \"EX\" \"20\"", step * step % 23),
            1 => format!("\"DEL\" \"k{}\"", step % 31),
            _ => format!("\"GET\" \"k{}\"", step * step % 37),
        };
        format!("{}.000000 [0 127.0.0.1:5000] {command}\n", 1_700_000_000 + step)
    };
    folder.write("log", (0..400).map(line).collect::<String>()).out("convert log -o copy.csv");
    for flags in ["--ops gets", "--ops gets --unit bytes --policy lru,fifo --points 5"] {
        assert_eq!(folder.out(&format!("mrc copy.csv {flags}")), folder.out(&format!("mrc log {flags}")), "{flags}");
    }
}

use proptest::prelude::*;

use super::*;
use crate::base::input::Input;
use crate::testing::seeded;

fn file(text: &str) -> crate::base::error::Result<CurveFile> {
    read_input(Input::from_bytes(text)?, &CurveOptions::default())
}

fn points(curve: &Curve) -> Vec<[f64; 2]> {
    (0..curve.len()).map(|row| curve.point(row)).collect()
}

fn named(text: &str) -> Vec<(String, Vec<f64>)> {
    file(text).unwrap().curves.into_iter().map(|one| (one.name, one.curve.miss_ratios().to_vec())).collect()
}

#[test]
fn every_spelling_gives_the_same_curve() {
    for text in [
        "1000,0.9\n2000,0.431\n4000,0.1",
        "4000 0.1\n1000 0.9\n2000 0.431\n2000 0.431",
        "Size;Miss ratio\r\n1.000;0,9\r\n2.000;0,431\r\n\r\n4.000;0,1\r\n",
        "size,hit_ratio\n1k,0.1\n2k,0.569\n4k,0.9",
        "1000\t10\n2000\t56.9\n4000\t90",
        "My run\n\n,SIZE,Miss rate (%)\n0,\"1,000\",90\n1,\"2,000\",43.1\n2,\"4,000\",10",
        "miss_ratio,cache_size\n90%,1000\n43.1%,2000\n10%,4000",
        "size;miss\n1.000;90%\n2.000;43,1%\n4.000;10%",
        "  1,000  0.9\n  2,000  0.431\n  4,000  0.1",
        "size,miss_ratio,runtime_s\n1000,0.9,2.5\n2000,0.431,2.1\n4000,0.1,1.9",
        "size,Hitachi\n1000,0.9\n2000,0.431\n4000,0.1",
        "| Size | Hit ratio |\n|---:|---:|\n| 1,000 | 10% |\n| 2,000 | **56.9%** |\n| 4,000 | 90% |",
        "# Results\n\nCache | 1,000 | 2,000 | 4,000\n:-|-|-|-\n`lru` | 10.0 | 56.9 | 90.0\n\nMeasured on Tuesday.",
        "┌──────┬──────┐\n│ size │ miss │\n├──────┼──────┤\n│ 1000 │ 0.9  │\n│ 2000 │ 0.431│\n│ 4000 │ 0.1  │\n└──────┴──────┘",
        " size | miss_ratio\n------+-----------\n 1000 | 0.9\n 2000 | 0.431\n 4000 | 0.1\n(3 rows)",
        "  Cache size    Hit rate\n------------------------\n  1000   10.00%\n  2000   56.90%\n  4000   90.00%",
        "cache_size,hits,misses\n1000,100,900\n2000,1138,862\n4000,9,1",
        "time,maxmemory_size,keyspace_hits,keyspace_misses\n5,1000,100,900\n9,2000,569,431\n12,4000,900,100",
        "size,requests,hits\n1000,1000,100\n2000,1000,569\n4000,1000,900",
        "size,clients,hit_ratio\n1000,8,10.0\n2000,8,56.9\n4000,8,90.0",
        "0.9,1000\n0.431,2000\n0.1,4000",
        "0,1000,0.9\n1,2000,0.431\n2,4000,0.1",
        "size,miss_ratio,hit_ratio,misses\n1000,0.9,0.1,900\n2000,0.431,0.569,431\nsize,miss_ratio,hit_ratio,misses\n4000,0.1,0.9,100",
    ] {
        let curves = file(text).unwrap_or_else(|error| panic!("{text}: {error}")).curves;
        assert_eq!(curves.len(), 1, "{text}");
        assert_eq!(points(&curves[0].curve), [[1000.0, 0.9], [2000.0, 0.431], [4000.0, 0.1]], "{text}");
        assert_eq!(recognise(&Input::from_bytes(text).unwrap()), FileKind::Curve, "{text}");
    }
}

#[test]
fn a_parameter_tells_curves_apart_and_a_count_that_varies_does_not() {
    let text = "Cache, Capacity, Inserts, Clients, Hit Ratio, Duration Secs\n\
        A, 1000, 801, 1, 20.0, 1.1\nA, 1000, 802, 4, 21.0, 1.4\nA, 2000, 551, 1, 45.0, 1.2\nA, 2000, 552, 4, 46.0, 1.5";
    assert_eq!(named(text), [("A Clients 1".into(), vec![0.8, 0.55]), ("A Clients 4".into(), vec![0.79, 0.54])]);
}

#[test]
fn a_drawn_table_keeps_its_unit_and_its_line_numbers_and_names_what_follows() {
    let ruled = file("Capacity (GiB)    Hit rate\n------------------\n1.000   20.00%\n2.000   38.00%").unwrap();
    assert_eq!(ruled.curves[0].curve.unit(), SizeUnit::Blocks(1 << 30));
    let table = "| size | miss |\n|---|---|\n| 1 | 0.5 |\n| 2 | 0.25 |\n";
    let twice = file(&format!("{table}\n{table}")).unwrap();
    assert!(twice.warnings[0].starts_with("3 lines below the table left out"), "{:?}", twice.warnings);
    assert!(file(&table.replace("0.25", "oops")).unwrap_err().to_string().contains("line 4"));
}

#[test]
fn whole_numbers_after_a_comma_are_not_taken_for_a_fraction() {
    assert!(file("1,9500\n2,5100\n3,2200\n4,1200").unwrap_err().to_string().contains("9500 is not a ratio"));
    let levelling_off = Input::from_bytes("1,9500\n2,5100\n3,940\n4,940\n5,940\n").unwrap();
    assert_eq!(recognise(&levelling_off), FileKind::Curve);
    assert_eq!(named("0,9500\n0,5100\n0,2200\n0,1200")[0].1, [0.95, 0.51, 0.22, 0.12]);
}

#[test]
fn a_file_with_too_many_points_is_refused() {
    let rows = format!("size{}\n{}", ",miss".repeat(1000), format!("1{}\n", ",".repeat(999) + ",0.5").repeat(10_001));
    assert!(file(&rows).unwrap_err().to_string().contains("10 million points"));
}

#[test]
fn a_point_in_a_size_is_never_guessed_at_silently() {
    for (text, sizes) in [
        ("1.000;90%\n1.500;10%", [1000.0, 1500.0]),
        ("750\t90%\n1.500\t10%", [750.0, 1500.0]),
        ("1.000\t90%\n1.500\t10%", [1.0, 1.5]),
    ] {
        let file = file(text).unwrap();
        assert!(file.curves[0].curve.sizes() == sizes && file.warnings[0].contains("is read as"), "{text}");
    }
}

#[test]
fn one_column_is_numbered_from_one() {
    for text in ["0.9\n0.5\n0.25", "miss ratio\n0,9\n0,5\n0,25", "0,9\n0,5\n0,25", "90\n50\n25", "10 %\n50 %\n75 %"] {
        assert_eq!(points(&file(text).unwrap().curves[0].curve), [[1.0, 0.9], [2.0, 0.5], [3.0, 0.25]], "{text}");
        assert_eq!(recognise(&Input::from_bytes(text).unwrap()), FileKind::Curve, "{text}");
    }
}

#[test]
fn wide_and_long_tables_give_a_curve_each() {
    let expected = [("LRU".to_owned(), vec![0.9, 0.5]), ("ARC".to_owned(), vec![0.008, 0.004])];
    assert_eq!(named("size,LRU,ARC\n1,90,0.8\n2,50,\n3,,0.4"), expected);
    assert_eq!(named("size,miss_ratio,policy\n1,0.9,LRU\n1,0.008,ARC\n2,0.5,LRU\n2,0.004,ARC"), expected);
}

#[test]
fn libcachesim_output_is_read_by_its_labels() {
    let text = "\x1b[32m[INFO] 01-01 sim.c:61 LRU cache size 9: miss ratio 0.1\x1b[0m\n\
        result/t.vscsi      LRU cache size       16MiB, 113872 req, miss ratio 0.8346, byte miss ratio 0.9763\n\
        result/t.vscsi S4LRU(25:25:25:25) cache size 16MiB, 113872 req, miss ratio 0.8000, throughput 1.61 MQPS\n\
        result/t.vscsi      LRU cache size       32MiB, 113872 req, miss ratio 0.7000, byte miss ratio 0.9000\n";
    assert_eq!(named(text), [("LRU".to_owned(), vec![0.8346, 0.7]), ("S4LRU(25:25:25:25)".to_owned(), vec![0.8])]);
    let lru = &file(text).unwrap().curves[0].curve;
    assert_eq!(
        (lru.sizes()[0], lru.unit(), lru.byte_miss_ratios()),
        (16_777_216.0, SizeUnit::Bytes, Some(&[0.9763, 0.9][..]))
    );

    let text = "profiler: SHARDS\ntrace: t.bin\ncache_algorithm: LRU\nn_req: 10\nsum_obj_size_req: 10\n\
        wss_ratio\tcache_size\tmiss_rate\tbyte_miss_rate\n0.100000\t100B\t0.900000\t0.900000\n0.500000\t500B\t0.400000\t0.400000\n";
    let NamedCurve { name, curve } = file(text).unwrap().curves.remove(0);
    assert_eq!(
        (name.as_str(), curve.unit(), points(&curve)),
        ("LRU", SizeUnit::Objects, vec![[100.0, 0.9], [500.0, 0.4]])
    );
}

#[test]
fn a_unit_in_the_header_leaves_the_numbers_alone() {
    let curve = file("Cache size (MiB),miss\n64,0.5\n128,0.2").unwrap().curves.remove(0).curve;
    assert_eq!((curve.sizes(), curve.unit()), (&[64.0, 128.0][..], SizeUnit::Blocks(1 << 20)));
}

#[test]
fn an_exported_plot_opens_with_its_names_and_units() {
    let curves = file("curve,size,miss_ratio,unit\nLRU,1,0.9,4 KiB blocks\nLRU,2,0.5,4 KiB blocks\nARC,1,0.8,bytes");
    let found: Vec<_> = curves.unwrap().curves.into_iter().map(|one| (one.name, one.curve.unit())).collect();
    assert_eq!(found, [("LRU".to_owned(), SizeUnit::Blocks(4096)), ("ARC".to_owned(), SizeUnit::Bytes)]);
}

#[test]
fn bad_values_name_their_line() {
    for (text, message) in [
        ("1,0.9\n2,NaN\n3,0.1", "test: line 2: \"NaN\" in column 2 is not a finite number"),
        ("size,miss\n1,0.9\n2,0.5\n3", "test: line 4: the row \"3\" has no value in column \"miss\""),
        ("1,0.9\n2,0.5\n1,0.1", "test: line 3: size 1 has the value 0.1 here and 0.9 on line 1"),
        ("1,0.9\n-2,0.5", "test: line 2: size -2 is negative"),
        ("1,0.9\n2,-0.5", "test: line 2: -0.5 is not a ratio: it must lie between 0 and 1"),
        ("1,90.5\n2,250", "test: line 2: 250 is not a ratio: it must lie between 0 and 100"),
        (
            "1,0.9\n2,0.8\n3,7\n4,0.6\n5,0.5",
            "test: line 3: 7 is above 1 where every other value is a fraction; correct it, or give --scale percent",
        ),
        ("1,0.9\n2,0.5\n3,0,4\n4,0.3", "test: line 3: \"4\" stands in column 3, and other rows have 2"),
        ("size,miss_ratio\n", "test: the file holds no rows of numbers"),
    ] {
        assert_eq!(file(text).unwrap_err().to_string(), message);
    }
}

#[test]
fn traces_are_not_taken_for_curves() {
    for text in [
        "5\n1\n5\n9\n1",
        "a\nb\na",
        "time,key,size\n0.5,1,10\n0.7,2,10",
        "1 77 4096\n1 78 512\n2 77 4096",
        "1\n2\n3\n4",
        "time,key,size,cache_hit\n0.25,4,10,0\n0.5,4,10,1",
        "ts,url,hit_ratio\n1,/a,0\n2,/a,0.5",
        "key,hit\na,0\na,1",
        "key,hits\na,3\nb,12",
        "file,size,is_miss\na,10,1\na,10,0\nb,20,1",
        "filename,file_offset,cache_hit,start_time,disk_time\nf,0,1,1600000000.5,0.02\ng,512,0,1600000001.5,0.01",
        "time,file,size,latency\n0.5,a,300,0.9\n1.5,b,200,0.1\n2.5,a,300,0.2\n3.5,c,100,0.7",
        "0.5,7,100\n1.5,8,100\n2.5,9,100",
        "0,1000,50\n1,2000,50\n2,3000,50",
        "0.5,7\n1.5,8\n2.5,7",
        "0.5,a\n1.25,b\n2.75,a",
        "7,0.5\n8,1.5\n7,2.5",
        "7,4096,0.1\n8,512,0.2\n7,4096,0.3",
        "1600000000,7,0.25\n1600000001,7,0.25\n1600000002,8,0.25",
        "0.031 0 9000 8 1\n0.250 1 72 16 0\n1.875 0 9000 8 1",
        "{\"key\": 1, \"hit_ratio\": 0.5}\n{\"key\": 2, \"hit_ratio\": 0.25}",
        "1600000000.25 [0 127.0.0.1:5000] \"GET\" \"miss\"\n1600000000.75 [0 127.0.0.1:5000] \"GET\" \"b\"",
        "GET /a MISS 0.031\nGET /b MISS 0.250\nGET /a HIT 0.001\nGET /c MISS 0.120",
        "cache miss a 0.031\ncache hit b 0.250\ncache hit a 0.001\ncache miss c 0.120",
        "cache:17,100,3600\ncache:18,250,3600",
        "alice,1,200\nbob,2,50\ncarol,3,70",
    ] {
        assert_eq!(recognise(&Input::from_bytes(text).unwrap()), FileKind::Trace, "{text}");
    }
}

#[test]
fn a_curve_may_name_its_trace_and_its_time() {
    for (text, name) in [
        ("time,size,miss_ratio\n0.2,1,0.9\n0.1,2,0.5\n0.3,3,0.1", ""),
        ("size,LRU,requests\n1,0.9,5000\n2,0.5,5000\n3,0.1,5000", "LRU"),
        ("block,mr\n1,0.9\n2,0.5\n3,0.1", ""),
        ("file,size,miss\nt,1,90\nt,2,50\nt,3,10", "t"),
        ("file,size,LRU,time\nt,1,0.9,12.5\nt,2,0.5,300.1\nt,3,0.1,2", "t LRU"),
        ("trace,size,miss_ratio,time_s\n1,1,0.9,0.2\n1,2,0.5,0.1\n1,3,0.1,0.4", "trace 1"),
    ] {
        assert_eq!(recognise(&Input::from_bytes(text).unwrap()), FileKind::Curve, "{text}");
        assert_eq!(named(text), [(name.to_owned(), vec![0.9, 0.5, 0.1])]);
    }
}

#[test]
fn rocksdb_gives_a_curve_in_bytes_for_each_configuration() {
    let text = "cache_name,num_shard_bits,ghost_capacity,capacity,miss_ratio,total_accesses\n\
        lru,0,0,1024,0.9000,70\nlru,0,0,2048,0.5000,70\nlru,6,0,1024,0.9500,70\nlru,6,0,2048,-1.0000,0\n\
        ghost_lru,0,1048576,1024,0.8000,70\nghost_lru,0,2097152,1024,0.7000,70\n";
    let expected = [
        ("lru, 0 shard bits", vec![0.009, 0.005]),
        ("lru, 6 shard bits", vec![0.0095]),
        ("ghost_lru, 0 shard bits, ghost 1 MiB", vec![0.008]),
        ("ghost_lru, 0 shard bits, ghost 2 MiB", vec![0.007]),
    ];
    assert_eq!(named(text), expected.map(|(name, ratios)| (name.to_owned(), ratios)));
    let CurveFile { curves, warnings } = file(text).unwrap();
    assert_eq!((curves[0].curve.sizes(), curves[0].curve.unit()), (&[1024.0, 2048.0][..], SizeUnit::Bytes));
    assert_eq!(warnings, ["the column \"total_accesses\" is not used", "1 row with no accesses left out"]);
}

#[test]
fn sizes_may_run_across_the_header() {
    for text in [
        "Policy,500,\"1,000\",\"2,000\"\nlinked.Lru,10.00,50.00,90.00\nopt.Clairvoyant,20.00,,95.00",
        "Policy;500;1.000;2.000\na;0,9;0,5;0,1\nb;0,8;;0,05",
        "Results\n\n,500,1k,2k,mean\na,90%,50%,10%,50%\nb,80%,,5%,42%",
        "trace\tpolicy\t2000\t500\t1000\nt\ta\t0.1\t0.9\t0.5\nt\tb\t0.05\t0.8\t",
        "size,500,1000,2000\nhit ratio,0.1,0.5,0.9\nmiss ratio,0.8,,0.05",
        "Verfahren,500,1000,2000\na,90,50,10\nb,80,,5",
    ] {
        assert_eq!(recognise(&Input::from_bytes(text).unwrap()), FileKind::Curve, "{text}");
        let curves = file(text).unwrap_or_else(|error| panic!("{text}: {error}")).curves;
        assert_eq!(points(&curves[0].curve), [[500.0, 0.9], [1000.0, 0.5], [2000.0, 0.1]], "{text}");
        assert_eq!(points(&curves[1].curve), [[500.0, 0.8], [2000.0, 0.05]], "{text}");
    }
    let curve = file("scheme,1KiB,2KiB\nLRU,0.9,0.5").unwrap().curves.remove(0).curve;
    assert_eq!((curve.sizes(), curve.unit()), (&[1024.0, 2048.0][..], SizeUnit::Bytes));
    assert_eq!(named("100,200,400,800\n0.9,0.5,0.2,0.1"), [(String::new(), vec![0.9, 0.5, 0.2, 0.1])]);
    assert!(file("policy,tiny,2,3\na,0.9,0.5,0.1").unwrap_err().message().contains("\"tiny\" in the header"));
    assert!(file("policy,1,2\na,0.9,0.5\nb,0.9,0.5\nTotal,1.8,1").unwrap_err().message().contains("totals"));
    assert_eq!(named("cache,1,90\ncache,2,50"), [("cache".to_owned(), vec![0.9, 0.5])]);
    for (row, message) in [("b,0.5,x", "\"x\" at the size \"2\""), ("b,0.5", "ends before"), ("b,1,1,1", "column 4")] {
        let error = file(&format!("policy,1,2\na,0.9,0.5\n{row}")).unwrap_err();
        assert!(error.line() == Some(3) && error.message().contains(message), "{error}");
    }
}

#[test]
fn caffeine_reports_are_in_per_cent_and_need_several_sizes() {
    assert_eq!(named("Policy,1,2\nlinked.Lru,0.10,0.50")[0].1, [0.999, 0.995]);
    assert_eq!(named("Policy,1,2\nopt.Unbounded,70.00,70.00")[0].1, [0.3, 0.3]);
    assert_eq!(named("Policy,1,2\nlinked.Lru,70.00,20.00")[0].1, [0.7, 0.2]);
    for text in [
        "Policy,Hit Rate,Miss Rate,Hits,Misses,Requests\nlinked.Lru,25.00,75.00,1,3,4",
        "╔═══╗\n║ Policy │ Hit Rate │ Hits │ Misses │ Requests ║\n║ linked.Lru │ 25.00 % │ 1 │ 3 │ 4 ║",
    ] {
        assert!(file(text).unwrap_err().message().contains("one cache size"), "{text}");
    }
}

#[test]
fn cachesim_keeps_units_apart_and_drops_sizes_cut_to_zero() {
    let text: String = [("3GiB", 0.1), ("0GiB", 0.8), ("0GiB", 0.9), ("50", 0.7)]
        .map(|(size, ratio)| format!("t FIFO cache size {size}, 9 req, miss ratio {ratio}\n"))
        .concat();
    assert_eq!(named(&text), [("FIFO (bytes)".to_owned(), vec![0.1]), ("FIFO (objects)".to_owned(), vec![0.7])]);
    assert!(file(&text).unwrap().warnings[0].starts_with("cachesim cut 2 sizes to 0GiB (the first on line 2)"));
}

#[test]
fn a_quoted_cell_may_hold_line_breaks() {
    let rows: String = (3..300).map(|size| format!("{size},0.1,\n")).collect();
    let text = format!("size,miss_ratio,note\n{rows}1,0.9,\"not a row:\n2,0.5,\"\n");
    assert_eq!(file(&text).unwrap().curves[0].curve.sizes()[..2], [1.0, 3.0]);
    assert_eq!(named("policy,1,2\n\"L\nRU\",0.9,0.5\nARC,0.8,0.4")[0], ("L\nRU".to_owned(), vec![0.9, 0.5]));
}

#[test]
fn a_column_of_settings_tells_curves_apart() {
    let text = "block_size,cache_size,miss_ratio\n512,1,0.9\n512,2,0.5\n4096,1,0.8\n4096,2,0.4";
    let expected = [("block_size 512".to_owned(), vec![0.9, 0.5]), ("block_size 4096".to_owned(), vec![0.8, 0.4])];
    assert_eq!(named(text), expected);
}

#[test]
fn nothing_is_left_out_in_silence() {
    for (text, warning) in [
        (
            "size,miss_ratio,hit_ratio,hits,note\n1,0.9,0.1,1,a\n2,0.5,0.5,5,b",
            "\"hit_ratio\", \"hits\", \"note\" are not",
        ),
        ("size,miss_ratio,host\n1,0.9,a\n2,0.5,b\n3,0.1,c", "\"host\" is not used"),
        ("policy,1,2,mean\nLRU,0.9,0.5,0.7", "\"mean\" is not used"),
        ("policy,1,2\nLRU,0.9,0.5\nARC,,", "\"ARC\" has no values"),
        ("Run 7\nsize,miss_ratio\n1,0.9\n2,0.5", "1 line above the table"),
        ("size,miss_ratio,byte_miss_ratio\n1,0.9,0.8\n2,0.5,", "byte miss ratios are left out"),
        ("size,miss_ratio\n512,0.9\n1KiB,0.5", "read as bytes too"),
        ("time,miss_ratio\n1,0.9\n2,0.5", "taken as the cache size"),
        ("t LRU cache size 1, 9 req, miss ratio 0.5\nt LRU cache si", "1 line with no result"),
    ] {
        let warnings = file(text).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(warning), "{text}: {warnings:?}");
    }
    assert_eq!(file("# A comment\nsize,LRU\nMiB,%\n1,90\n2,50").unwrap().warnings, [""; 0]);
}

proptest! {
    #![proptest_config(seeded(2000))]
    #[test]
    fn any_text_gives_sound_curves_or_an_error(text in "(size|policy|miss|hit| cache size| req,|miss ratio|LRU|[0-9]{1,3}|0\\.[0-9]|[,;\t \"%#k-]|\n|\n){1,40}") {
        if let Ok(input) = Input::from_bytes(&text) {
            recognise(&input);
        }
        for NamedCurve { curve, .. } in file(&text).into_iter().flat_map(|file| file.curves) {
            prop_assert!(curve.sizes().windows(2).all(|pair| pair[0] < pair[1]));
            prop_assert!(curve.miss_ratios().iter().all(|ratio| (-0.051..=1.051).contains(ratio)));
        }
    }
}

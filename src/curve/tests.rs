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
    ] {
        assert_eq!(recognise(&Input::from_bytes(text).unwrap()), FileKind::Trace, "{text}");
    }
}

proptest! {
    #![proptest_config(seeded(2000))]
    #[test]
    fn any_text_gives_sound_curves_or_an_error(text in "(size|miss|hit| cache size| req,|miss ratio|LRU|[0-9]{1,3}|0\\.[0-9]|[,;\t \"%#k-]|\n|\n){1,40}") {
        if let Ok(input) = Input::from_bytes(&text) {
            recognise(&input);
        }
        for NamedCurve { curve, .. } in file(&text).into_iter().flat_map(|file| file.curves) {
            prop_assert!(curve.sizes().windows(2).all(|pair| pair[0] < pair[1]));
            prop_assert!(curve.miss_ratios().iter().all(|ratio| (-0.051..=1.051).contains(ratio)));
        }
    }
}

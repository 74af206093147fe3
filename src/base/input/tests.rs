use std::io::Write;

use super::*;
use crate::base::named::Named;

fn pack(compression: Compression, data: &[u8]) -> Vec<u8> {
    match compression {
        Compression::Zstd => zstd::encode_all(data, 1).unwrap(),
        Compression::Xz => liblzma::encode_all(data, 1).unwrap(),
        Compression::Gzip => {
            let mut out = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            out.write_all(data).unwrap();
            out.finish().unwrap()
        }
        Compression::Bzip2 => {
            let mut out = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
            out.write_all(data).unwrap();
            out.finish().unwrap()
        }
    }
}

fn unpack(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut data = Vec::new();
    Input::from_bytes(bytes)?.into_stream().read_to_end(&mut data)?;
    Ok(data)
}

#[test]
fn every_compression_is_unpacked_whole_and_a_cut_stream_is_refused() {
    let data: String = (0..50_000).map(|n| format!("{}\n", n * 7919 % 10_007)).collect();
    for &compression in Compression::ALL {
        let packed = pack(compression, data.as_bytes());
        assert_eq!(unpack(&packed.repeat(2)).unwrap(), data.repeat(2).as_bytes(), "{compression}");
        for kept in [20, packed.len() / 2, packed.len() - 1] {
            let message = unpack(&packed[..kept]).unwrap_err().to_string();
            assert!(message.contains("truncated") && message.contains(compression.name()), "{message}");
        }
    }
}

const LZ4: &[u8] = b"\x04\x22\x4D\x18\x64\x40\xA7\x02\0\0\x80a\n\0\0\0\0";

fn refusal(path: &str, bytes: &[u8]) -> String {
    Input::from_stream(Path::new(path), Box::new(Cursor::new(bytes.to_vec()))).err().unwrap().to_string()
}

#[test]
fn padding_is_accepted_where_the_tools_accept_it_and_other_data_never() {
    for &compression in Compression::ALL {
        let with = |tail: &[u8]| unpack(&[&pack(compression, b"a\nb\n").repeat(2), tail].concat());
        let padded = with(&[0; 100_000]).ok();
        assert_eq!(padded, (compression != Compression::Zstd).then(|| b"a\nb\na\nb\n".to_vec()), "{compression}");
        for tail in [&b"c\n"[..], b"\0\0\0\0more", b"\x1F", b"B"] {
            assert!(with(tail).unwrap_err().to_string().contains(compression.name()), "{compression}");
        }
    }
}

#[test]
fn skippable_frames_are_passed_over() {
    for (magic, length) in (0x184D_2A50u32..=0x184D_2A5F).zip([0u32, 5, 200_000].into_iter().cycle()) {
        let frames = [&magic.to_le_bytes()[..], &length.to_le_bytes(), &vec![7; length as usize]].concat().repeat(2);
        assert_eq!(unpack(&[frames.clone(), pack(Compression::Zstd, b"a\n")].concat()).unwrap(), b"a\n");
        assert!(refusal("t", &[&frames, LZ4].concat()).contains("lz4 -dc t"));
    }
}

fn blktrace(bytes_of: fn(u32) -> [u8; 4]) -> Vec<u8> {
    [0x6561_7407, 1, 0, 0, 0, 0, 4096, 0x0011_0001, 9, 8 << 20, 0, 0].map(bytes_of).concat().repeat(3)
}

#[test]
fn other_kinds_of_file_are_named_with_a_command() {
    let tar = [&[b'a'; 257][..], b"ustar\x0000"].concat();
    for (bytes, name, command) in [
        (LZ4, "lz4", "`lz4 -dc t > t.unpacked`"),
        (b"\x02\x21\x4C\x18\x03\0\0\0\x20a\n", "lz4", "lz4 -dc"),
        (b"PAR1\x15\x04\x15\x20", "Parquet", "read_parquet('t')"),
        (&blktrace(u32::to_le_bytes), "blktrace", "blkparse -i - < t"),
        (&blktrace(u32::to_be_bytes), "blktrace", "blkparse -i - < t"),
        (b"ARROW1\0\0\xFF", "Arrow", "pyarrow.feather"),
        (b"ORC\x0A\x06\0\0", "ORC", "pyarrow.orc"),
        (b"Obj\x01\x04\x16avro.schema", "Avro", "fastavro t"),
        (b"SQLite format 3\0", "SQLite", "sqlite3"),
        (b"\xD4\xC3\xB2\xA1\x02\0\x04\0", "packet capture", "tshark -r t"),
        (b"\n\r\r\n\x1C\0\0\0\x4D\x3C\x2B\x1A", "packet capture", "tshark -r t"),
        (b"\xFF\x06\0\0sNaPpY", "Snappy", "stream_decompress"),
        (b"7z\xBC\xAF\x27\x1C", "7z", "7z x t"),
        (b"\x1F\x9D\x90a\x14\0", "compress", "gzip -dc"),
        (b"REDIS0011\xFA\x09", "snapshot", "with MONITOR"),
        (b"\x93NUMPY\x01\0", "NumPy", "savetxt"),
        (b"PK\x03\x04\x14\0", "workbook", "unzip t"),
        (&tar, "archive", "tar -xf t"),
        (&pack(Compression::Gzip, &pack(Compression::Xz, b"a\n")), "twice", "`gzip -dc < t | xz -dc > t.unpacked`"),
        (&pack(Compression::Xz, b"ARROW1\0\0"), "`xz -dc < t > t.unpacked`", "read_table('t.unpacked')"),
    ] {
        let message = refusal("t", bytes);
        assert!(message.contains(name) && message.contains(command), "{message}");
    }
    assert!(refusal("sda.blktrace.3", &blktrace(u32::to_le_bytes)).contains("blkparse -i sda.blktrace.3 >"));
    assert!(refusal("it's; odd", LZ4).contains("lz4 -dc FILE"));
}

#[test]
fn a_trace_that_starts_like_another_kind_of_file_is_read() {
    let mustard = format!("{}\nmustard\n", "k".repeat(255));
    for text in ["PAR1\nPAR2\n", "ORC\nELF\n", "ORCL,5\n", "REDIS0011\n", "ARROW1\n", "Obj1\n", &mustard] {
        assert_eq!(unpack(text.as_bytes()).unwrap(), text.as_bytes());
    }
    // oracleGeneral records start with a time, and blktrace's magic number is a second of November 2023.
    for time in [0x6561_7407u32, 0x184D_2204, 0x184C_2102, 0x184D_2A53, 0x3152_4150, 0x6543_524F, 0x6590_9D1F] {
        for id in [16u64, 0x0001_0001_0000_4060] {
            let record = [&time.to_le_bytes()[..], &id.to_le_bytes(), &512u32.to_le_bytes(), &3u64.to_le_bytes()];
            let trace: Vec<u8> = record.concat().repeat(4000);
            assert!(unpack(&trace).unwrap() == trace, "{time:x}");
        }
    }
}

#[test]
fn a_folder_lists_json_lines_and_no_other_json() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("log.json", "\u{feff}{\"key\": \"é\"}\r\n\r\n{\"key\": 2}\r\n"),
        ("result.json", "{\"curves\": []}\n"),
        ("settings.json", "{\"classes\": [\n{\"name\": 1}\n]}\n"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    assert_eq!(data_files_in(folder.path()).unwrap(), [folder.path().join("log.json")]);
}

//! Names the kinds of file that cannot be read, each with a command that converts it.

use std::path::Path;

use super::Compression;

struct Kind {
    name: &'static str,
    /// No text may fit, and a binary trace only by a chance too small to matter.
    fits: fn(&[u8]) -> bool,
    /// `FILE` stands for the path.
    remedy: &'static str,
}

const KINDS: &[Kind] = &[
    Kind { name: "an lz4 file", fits: is_lz4, remedy: "unpack it with `lz4 -dc FILE > FILE.unpacked`" },
    Kind {
        name: "a Snappy file",
        fits: |head| head.starts_with(b"\xFF\x06\0\0sNaPpY"),
        remedy: "unpack it with `python3 -c \"import snappy, sys; snappy.stream_decompress(sys.stdin.buffer, sys.stdout.buffer)\" < FILE > FILE.unpacked`",
    },
    Kind {
        name: "an lzop file",
        fits: |head| head.starts_with(b"\x89LZO\0\r\n\x1A\n"),
        remedy: "unpack it with `lzop -dc FILE > FILE.unpacked`",
    },
    Kind {
        name: "a file packed by compress",
        fits: |head| matches!(head, [0x1F, 0x9D, 0x89..=0x90, ..]) && !has_records(head),
        remedy: "unpack it with `gzip -dc < FILE > FILE.unpacked`",
    },
    Kind {
        name: "a 7z archive",
        fits: |head| head.starts_with(b"7z\xBC\xAF\x27\x1C"),
        remedy: "unpack it with `7z x FILE`",
    },
    Kind {
        name: "a tar archive",
        fits: |head| head.get(257..).is_some_and(|rest| rest.starts_with(b"ustar\0") || rest.starts_with(b"ustar  \0")),
        remedy: "unpack it with `tar -xf FILE`",
    },
    Kind {
        name: "a zip archive or a spreadsheet workbook",
        fits: |head| head.starts_with(b"PK\x03\x04"),
        remedy: "unpack it with `unzip FILE`, or save the sheet as CSV",
    },
    Kind {
        name: "an old Excel workbook or another Office file",
        fits: |head| head.starts_with(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"),
        remedy: "save the sheet as CSV",
    },
    Kind {
        name: "a Parquet file",
        // The Thrift header of the first page, or of the footer if there are no rows, follows the magic number.
        fits: |head| matches!(head.strip_prefix(b"PAR1"), Some([0x15, 0 | 2 | 4 | 6, 0x15 | 0x19, ..])),
        remedy: "convert it with `duckdb -c \"COPY (FROM read_parquet('FILE')) TO 'FILE.csv'\"`",
    },
    Kind {
        name: "an Arrow (Feather) file",
        fits: |head| head.starts_with(b"ARROW1\0\0"),
        remedy: "convert it with `python3 -c \"import pyarrow.feather as f, pyarrow.csv as c; c.write_csv(f.read_table('FILE'), 'FILE.csv')\"`",
    },
    Kind {
        name: "an ORC file",
        fits: |head| head.starts_with(b"ORC") && head.contains(&0) && !has_records(head),
        remedy: "convert it with `python3 -c \"import pyarrow.orc as o, pyarrow.csv as c; c.write_csv(o.read_table('FILE'), 'FILE.csv')\"`",
    },
    Kind {
        name: "an Avro file",
        fits: |head| head.starts_with(b"Obj\x01") && memchr::memmem::find(head, b"avro.").is_some(),
        remedy: "convert it with `fastavro FILE > FILE.jsonl`",
    },
    Kind {
        name: "a NumPy array",
        fits: |head| matches!(head.strip_prefix(b"\x93NUMPY"), Some([1..=3, 0, ..])),
        remedy: "convert it with `python3 -c \"import numpy as n; n.savetxt('FILE.csv', n.load('FILE'), '%s', ',')\"`",
    },
    Kind {
        name: "an SQLite database",
        fits: |head| head.starts_with(b"SQLite format 3\0"),
        remedy: "export a table, here one called requests, with `sqlite3 -header -csv FILE \"SELECT * FROM requests\" > FILE.csv`",
    },
    Kind {
        name: "raw blktrace output",
        fits: is_blktrace,
        remedy: "convert it with `blkparse -i - < FILE > FILE.txt`",
    },
    Kind {
        name: "a packet capture",
        fits: is_packet_capture,
        remedy: "list its HTTP requests with `tshark -r FILE -Y http.request -T fields -e http.request.full_uri > FILE.txt`",
    },
    Kind {
        name: "a Redis or Valkey snapshot (RDB)",
        fits: is_redis_snapshot,
        remedy: "it holds no requests, so record some with MONITOR, as the manual's Getting a trace says",
    },
];

/// What the file is and what to do about it, if it is of a kind that cannot be read. `head` has been unpacked from
/// `outer`.
pub(super) fn explain(head: &[u8], path: &Path, outer: Option<Compression>) -> Option<String> {
    let file: &str = path.to_str().filter(|path| needs_no_quotes(path)).unwrap_or("FILE");
    if starts_twin_model(head) {
        return Some(format!(
            "this is the model of a twin; make a trace of it with `kneescope generate --from-model {file} -o twin.csv`"
        ));
    }
    if let Some((outer, inner)) = outer.zip(Compression::detect(head)) {
        return Some(format!(
            "this file is compressed twice; unpack it with `{outer} -dc < {file} | {inner} -dc > {file}.unpacked`"
        ));
    }
    let Kind { name, remedy, .. } = KINDS.iter().find(|kind| (kind.fits)(head))?;
    Some(match outer {
        // tar unpacks by itself.
        Some(outer) if !remedy.contains("`tar ") => format!(
            "this is {name} inside {outer}; run `{outer} -dc < {file} > {file}.unpacked`, then {}",
            remedy.replace("FILE", &format!("{file}.unpacked"))
        ),
        // blktrace writes a file for each CPU. Given the name of one, blkparse merges them all.
        _ if file.contains(".blktrace.") => {
            format!("this is {name}; {}", remedy.replace("- < FILE", "FILE").replace("FILE", file))
        }
        _ => format!("this is {name}; {}", remedy.replace("FILE", file)),
    })
}

pub(crate) fn starts_twin_model(head: &[u8]) -> bool {
    let text: &[u8] = head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(head).trim_ascii_start();
    text.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\"kneescope-twin\""))
}

/// Whether a path can stand in a command as it is, for any shell.
fn needs_no_quotes(path: &str) -> bool {
    !path.starts_with('-') && path.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c))
}

/// Whether some byte is the same in every record, at a record length that binary traces have. Packed data is never so
/// regular, which keeps a trace whose first time or key equals a short magic number from being taken for it.
fn has_records(head: &[u8]) -> bool {
    [24, 32, 40].into_iter().any(|length: usize| {
        let records = head.chunks_exact(length).take(64);
        records.len() >= 3 && (0..length).any(|at| records.clone().all(|record| record[at] == head[at]))
    })
}

pub(super) fn is_lz4(head: &[u8]) -> bool {
    let is_frame = matches!(head, [0x04, 0x22, 0x4D, 0x18, 0x40..0x80, 0x40 | 0x50 | 0x60 | 0x70, ..]);
    let is_legacy_frame = matches!(head, [0x02, 0x21, 0x4C, 0x18, _, _, _, 0, ..]);
    (is_frame || is_legacy_frame) && !has_records(head)
}

/// Follows the chain of `blk_io_trace` records, which are in the byte order of the machine that was traced.
fn is_blktrace(head: &[u8]) -> bool {
    const RECORD_BYTES: usize = 48;
    let is_magic = |word: u32| matches!(word, 0x6561_7406 | 0x6561_7407);
    let fits = |is_big_endian: bool| {
        let mut rest: &[u8] = head;
        while let Some(record) = rest.get(..RECORD_BYTES) {
            let number = |at: usize, length: usize| {
                let bytes = record[at..at + length].iter();
                let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
                if is_big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) }
            };
            let magic = number(0, 4);
            let request_bytes = number(24, 4);
            let payload_bytes = number(46, 2);
            // The magic number is also a Unix time. An oracleGeneral trace from then has its next time at byte 24.
            if !is_magic(magic) || (request_bytes >= magic && request_bytes % 512 != 0) {
                return false;
            }
            rest = rest.get(RECORD_BYTES + payload_bytes as usize..).unwrap_or_default();
        }
        true
    };
    head.len() >= RECORD_BYTES && (fits(false) || fits(true))
}

/// pcap, with times in microseconds or nanoseconds, and pcapng. Each comes in both byte orders.
fn is_packet_capture(head: &[u8]) -> bool {
    matches!(
        head,
        [0xD4, 0xC3, 0xB2, 0xA1, 2, 0, 4, 0, ..]
            | [0x4D, 0x3C, 0xB2, 0xA1, 2, 0, 4, 0, ..]
            | [0xA1, 0xB2, 0xC3, 0xD4, 0, 2, 0, 4, ..]
            | [0xA1, 0xB2, 0x3C, 0x4D, 0, 2, 0, 4, ..]
            | [0x0A, 0x0D, 0x0D, 0x0A, _, _, _, _, 0x4D, 0x3C, 0x2B, 0x1A, ..]
            | [0x0A, 0x0D, 0x0D, 0x0A, _, _, _, _, 0x1A, 0x2B, 0x3C, 0x4D, ..]
    )
}

/// The name and the version fill nine bytes, and an opcode follows.
fn is_redis_snapshot(head: &[u8]) -> bool {
    (head.starts_with(b"REDIS00") || head.starts_with(b"VALKEY0"))
        && matches!(head[7..], [b'0'..=b'9', b'0'..=b'9', 0xFA..=0xFF, ..])
}

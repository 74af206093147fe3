use proptest::prelude::*;

use crate::base::error::{ErrorKind, Result};
use crate::base::input::Input;
use crate::base::named::Named;
use crate::trace::detect::head::Head;
use crate::trace::format::Format;
use crate::trace::options::{BlockSize, Column, Ops, TraceOptions};
use crate::trace::read_report::ReadReport;
use crate::trace::source::read_plan::ReadPlan;
use crate::trace::store::dense_ids::DenseIds;

/// How the trace was read, and each reference as a dense id and a size.
pub(super) fn read(bytes: impl AsRef<[u8]>, options: &TraceOptions) -> Result<(ReadReport, Vec<(u32, u64)>)> {
    let input = Input::from_bytes(bytes)?;
    let plan = ReadPlan::new(&Head::new(&input, options), options)?;
    let mut ids = DenseIds::default();
    let mut all = Vec::new();
    let (reading, _) = plan.read(input, &mut |batch| {
        all.extend(batch.references.iter().map(|r| (ids.id(r.key), r.size())));
        true
    })?;
    Ok((reading, all))
}

fn detected(bytes: impl AsRef<[u8]>) -> (Format, Vec<(u32, u64)>) {
    let (reading, references) = read(bytes, &TraceOptions::default()).unwrap();
    (reading.format.unwrap(), references)
}

pub(super) fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read(bytes, &TraceOptions::default()).unwrap_err().to_string()
}

fn blocks(ids: &[u32]) -> Vec<(u32, u64)> {
    ids.iter().map(|&id| (id, 4096)).collect()
}

fn oracle_record(id: u64, size: u32) -> Vec<u8> {
    [&7u32.to_le_bytes()[..], &id.to_le_bytes(), &size.to_le_bytes(), &(-1i64).to_le_bytes()].concat()
}

fn vscsi_record(version: u8, opcode: u8, sector: u64, length: u32) -> Vec<u8> {
    let command = [opcode, 0, 0, version];
    let length = length.to_le_bytes();
    let (start, end) =
        if version == 1 { ([[0; 4], length, [0; 4], command], 8) } else { ([command, [0; 4], length, [0; 4]], 16) };
    [&start.concat()[..], &sector.to_le_bytes(), &vec![0; end]].concat()
}

/// Each holds 1 KiB across the first block boundary, the second block, then block 0 of another disk.
#[test]
fn block_formats_agree_on_sectors_bytes_and_volumes() {
    for (format, text) in [
        (
            Format::Msr,
            "128166385295514663,hm,0,Write,3584,1024,9\n128166385295514664,hm,0,Read,4096,4096,9\n128166385295514665,hm,1,Read,0,512,9",
        ),
        (Format::Spc, "0,7,1024,w,0.0\n0,8,4096,R,0.5\n1,0,512,r,0.7"),
        (Format::Alibaba, "0,W,3584,1024,1577808000000626\n0,R,4096,4096,1577808000000627\n1,R,0,512,1577808000000628"),
        (Format::Tencent, "1538323200,7,2,1,5\n1538323200,8,8,0,5\n1538323199,0,1,0,6"),
        (
            Format::Systor,
            "Timestamp,Response,IOType,LUN,Offset,Size\n1.5,,W,0,3584,1024\n1.6,0.1,R,0,4096,4096\n1.4,0.1,R,1,0,512",
        ),
        (Format::Csv, "# Time, Op, Size, LBN, Disk\n1,2a,1024,7,a\n2,28,4096,8,a\n3,28,512,0,b"),
        (Format::Csv, "time_ms,op,File,offset,Size (KiB)\n1,w,a,3584,1\n2,r,a,4096,4\n3,r,b,0,0.5"),
        (Format::Csv, "dev,rw,sector,nr_sectors\na,W,7,2\na,R,8,8\nb,R,0,1"),
        (
            Format::MetaBlock,
            "op_time,block_id,block_id_size,io_size,io_offset,op_name,op_count\n1,a-1,40,1024,3584,putChunk,1\n1,a-1,40,4096,4096,getChunkData,1\n1,b-1,40,512,0,getChunkData,1",
        ),
        (
            Format::Blkparse,
            "8,0 3 1 0.0 697 Q W 7 + 2 [a]\n8,0 3 2 0.1 697 D W 7 + 2 [a]\n8,0 3 3 0.1 697 P N [a]\n8,0 3 4 0.2 697 Q RA 8 + 8 [a]\n\
             8,16 3 5 0.3 697 Q R 0 + 1 [a]\nCPU0 (8,0):\n Reads Queued: 0, 0KiB",
        ),
    ] {
        assert_eq!(detected(text), (format, blocks(&[0, 1, 1, 2])), "{format}");
        let writes = TraceOptions { ops: Ops::Writes, ..TraceOptions::default() };
        assert_eq!(read(text, &writes).unwrap().1, blocks(&[0, 1]), "{format}");
        let whole = TraceOptions { block_size: Some(BlockSize::None), ..TraceOptions::default() };
        let sizes: Vec<u64> = read(text, &whole).unwrap().1.iter().map(|r| r.1).collect();
        assert_eq!(sizes, [1024, 4096, 512], "{format}");
    }
}

#[test]
fn object_formats_keep_keys_opaque_and_add_sizes() {
    assert_eq!(detected("8\r\n\r\n08\r\n*\r\n0x8\r\n8"), (Format::Keys, vec![(0, 1), (1, 1), (2, 1), (0, 1)]));
    assert_eq!(detected("18446744073709551615\n18446744073709551614").1, [(0, 1), (1, 1)]);
    assert_eq!(
        detected("0,a,b,2,10,1,get,0\n0,a,2,0,1,set,0\n1,a,b,2,10,1,get,0"),
        (Format::Twitter, vec![(0, 12), (1, 2), (0, 12)])
    );
    assert_eq!(
        detected("key,op,size,op_count,key_size\nab,GET,10,2,3\ncd,SET,1,1,3"),
        (Format::MetaKv, vec![(0, 13), (0, 13), (1, 4)])
    );
    assert_eq!(
        detected("relative_unix\thashed_path_query\timage_type\tresponse_size\n0\t-5\tjpeg\t9"),
        (Format::Wikipedia, vec![(0, 9)])
    );
    assert_eq!(detected("5 2 0 0\n6 1 0 1"), (Format::Arc, vec![(0, 512), (1, 512), (1, 512)]));
    assert_eq!(
        detected("Requests of March\nURL;Size\n\"/a;b\";1.024\n/c;4 KiB"),
        (Format::Csv, vec![(0, 1024), (1, 4096)])
    );
    assert_eq!(detected("==1== Lackey\nI  0400,3\n L 0ffe,4\n M 1000,4"), (Format::Lackey, blocks(&[0, 1, 1, 1])));
    let tragen = TraceOptions { format: Some(Format::Tragen), ..TraceOptions::default() };
    assert_eq!(read("0,5,2\n1,5,2.5", &tragen).unwrap().1, [(0, 2000), (0, 2500)]);
}

#[test]
fn binary_formats_are_detected() {
    assert_eq!(
        detected([oracle_record(9, 10), oracle_record(9, 11)].concat()),
        (Format::OracleGeneral, vec![(0, 10), (0, 11)])
    );
    for version in [1, 2] {
        let records = [
            vscsi_record(version, 0x2A, 7, 1024),
            vscsi_record(version, 0x28, 8, 0),
            vscsi_record(version, 0x28, 8, 512),
        ];
        assert_eq!(detected(records.concat()), (Format::Vscsi, blocks(&[0, 1, 1])));
    }
    for (version, record_bytes) in [(1u64, 24), (2, 28), (3, 36), (4, 40), (5, 44), (6, 52), (7, 68), (8, 100)] {
        let magic = super::lcs::MAGIC.to_le_bytes();
        let mut record = oracle_record(9, 10)[..16].to_vec();
        record.resize(record_bytes, 0);
        let header = [&magic[..], &version.to_le_bytes(), &[0; 8], &2u64.to_le_bytes(), &[0; 8152], &magic].concat();
        assert_eq!(detected([&header[..], &record, &record].concat()), (Format::Lcs, vec![(0, 10), (0, 10)]));
        assert!(refusal([header, record].concat()).contains("promises 2 records and it holds 1"));
    }
}

#[test]
fn what_cannot_be_told_apart_is_asked_about() {
    let keys: Vec<u8> = [1u32, 70_000, 1, 5, 6, 7].iter().flat_map(|key| key.to_be_bytes()).collect();
    assert!(refusal(&keys).ends_with("give --format be32"));
    let be32 = TraceOptions { format: Some(Format::Be32), ..TraceOptions::default() };
    assert_eq!(read(&keys, &be32).unwrap().1[..3], [(0, 1), (1, 1), (0, 1)]);

    assert!(refusal("a,b\nc,d").contains("--key-column"));
    let second = TraceOptions { key_column: Some(Column::Number(2)), ..TraceOptions::default() };
    assert_eq!(read("a,b\nc,b", &second).unwrap().1, [(0, 1), (0, 1)]);
    assert!(read("1 7 100\n2 7 100", &TraceOptions::default()).unwrap().0.warnings[0].contains("--format tragen"));
}

#[test]
fn bad_input_names_its_place() {
    let cut = [oracle_record(1, 1), oracle_record(2, 1)[..10].to_vec()].concat();
    assert_eq!(refusal(cut), "record 2 (byte 24): the file is truncated: this record has 10 of its 24 bytes");
    assert_eq!(refusal("key,size\na,1\nb,-4\nc,2"), "line 3: \"-4\" in size is not a whole number, zero or more");
    assert_eq!(refusal("key,size\na,1\nb,2\nc"), "line 4: expected 2 fields and found 1 in \"c\"");
    assert!(refusal("key,size\na,1\nb,1,024\nc,2").starts_with("line 3: expected 2 fields and found 3"));
    assert!(
        refusal("lbn,size\n1,512\n2,1000000000000").starts_with("line 3: this record stands for 244140626 references")
    );
    assert!(refusal("lbn,size\n1,512\n18446744073709551615,512").contains("past the largest byte offset"));
    assert_eq!(read("key,size\n", &TraceOptions::default()).unwrap_err().kind(), ErrorKind::Empty);
    let reads = TraceOptions { ops: Ops::Reads, ..TraceOptions::default() };
    assert!(read("a\nb", &reads).unwrap_err().to_string().contains("does not tell reads from writes"));
}

#[test]
fn bad_rows_are_skipped_only_on_request_and_counted() {
    let lenient = TraceOptions { skip_bad_rows: true, ..TraceOptions::default() };
    let (reading, references) = read("key,size\na,1\nb,x\nc,2\nd,3\ne", &lenient).unwrap();
    assert_eq!((reading.skipped_rows, references.len()), (2, 3));
    assert!(reading.warnings[0].starts_with("skipped 2 bad rows; the first was line 3"));
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn any_input_gives_references_or_a_message(
        bytes in prop_oneof![any::<Vec<u8>>(), "([0-9]{1,3}|[,;\n\t \"#+.RWQ-]|key|size|lbn){0,60}".prop_map(String::into_bytes)],
        format in prop::option::of(prop::sample::select(Format::ALL)),
    ) {
        match read(&bytes, &TraceOptions { format, ..TraceOptions::default() }) {
            Ok((_, references)) => prop_assert!(!references.is_empty()),
            Err(error) => prop_assert!(!error.to_string().is_empty()),
        }
    }
}

#[test]
fn a_row_of_totals_is_no_request() {
    assert!(refusal("run,key,size\n1,5,10\n1,6,10\nTotal,11,20\n").contains("line 4: this is a row of totals"));
}

#[test]
fn records_that_are_taken_in_runs_give_what_they_give_one_by_one() {
    let record = |index: u32| {
        let size = if index < 20_000 { 4096 } else { index * 31 % 9000 * u32::from(!index.is_multiple_of(97)) };
        let mut record = oracle_record((index * 7 % 5003).into(), size);
        record[..4].copy_from_slice(&(if index < 45_000 { index / 17_001 } else { index / 3 }).to_le_bytes());
        record[23] = if index == 30_000 { 0x40 } else { 0xFF };
        record
    };
    let bytes: Vec<u8> = (0..50_000).flat_map(record).collect();
    // A period makes every record go the general way.
    let [in_runs, singly] = [None, Some(crate::trace::Period::References { from: 0, to: None })].map(|period| {
        let options = TraceOptions { period, skip_bad_rows: true, ..TraceOptions::default() };
        let input = Input::from_bytes(&bytes).unwrap();
        let mut batches = Vec::new();
        let plan = ReadPlan::new(&Head::new(&input, &options), &options).unwrap();
        let mut keep = |batch: crate::trace::Batch| {
            batches.push((batch.references, batch.moments));
            true
        };
        let (reading, tally) = plan.read(input, &mut keep).unwrap();
        // Its last field only saves looking a time up twice.
        (batches, reading.warnings, format!("{tally:?}").split_once("last_bin").unwrap().0.to_owned())
    });
    assert!(in_runs == singly && in_runs.1.concat().contains("30001"), "{:?}", in_runs.1);
}

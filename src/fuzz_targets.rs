//! Every reader of files, each with a sound sample. The property tests damage the samples, and so does the fuzzer.

use std::fs;
use std::path::Path;

use crate::base::error::Result;
use crate::base::input::Input;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::curve::{CurveOptions, SizeUnit};
use crate::memory::{Block, Equations, Larger, Machine, Prediction, Program, ProgramSetup, Work};
use crate::plan::{Factor, ResultsFile};
use crate::session::Snapshot;
use crate::trace::{Format, TraceOptions};
use crate::traffic::{Catalogue, Mix, MixSetup, OutputFormat, TwinModel, TwinSetup, Volume, VolumeUnit};

pub struct Parser {
    pub name: &'static str,
    pub samples: fn() -> Vec<Vec<u8>>,
    read: fn(&Path) -> Result<()>,
}

impl Parser {
    /// Reads `bytes` as a file in `folder`.
    pub fn read(&self, folder: &Path, bytes: &[u8]) -> Result<()> {
        let path = folder.join("input");
        fs::write(&path, bytes)?;
        (self.read)(&path)
    }
}

fn texts(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|&text| text.into()).collect()
}

const LACKEY: &str =
    "==1== Lackey\nSB 00401000\nI  00401000,4\n L 00004000,8\nSB 00401010\n M 0000403c,8\n S 00004000,4\n";

/// An ELF file whose only function, `main`, is its entry point at 0x401000.
fn tiny_executable() -> Vec<u8> {
    let words = |words: &[u64]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let header = [0x0001_0102_464C_457F, 0, 0x0001_003E_0002, 0x40_1000, 0, 120, 64 << 32, 0x0003_0004_0040_0000];
    let symbols = [0, 0, 0, 0x0001_0012_0000_0001, 0x40_1000, 16];
    let no_section = [0; 8];
    let code = [1 << 32, 6, 0x40_1000, 0, 16, 0, 1, 0];
    let symbol_table = [2 << 32, 0, 0, 64, 48, 1 << 32 | 3, 8, 24];
    let string_table = [3 << 32, 0, 0, 112, 8, 0, 1, 0];
    let sections: Vec<u64> = [no_section, code, symbol_table, string_table].concat();
    [words(&header), words(&symbols), b"\0main\0\0\0".to_vec(), words(&sections)].concat()
}

pub const PARSERS: [Parser; 15] = [
    Parser {
        name: "curve",
        samples: || {
            texts(&[
                "Title\nsize (MiB);LRU %;ARC %\n1;90,5;80\n2;50;\n1.024;10;5\n",
                "policy,size,hit ratio\nlru,1k,0.1\nlru,2k,0.5\narc,1k,0.2\narc,2k,0.6\n",
                "t.bin LRU cache size     1MiB,  100 req, miss ratio 0.5, byte miss ratio 0.4\n",
                "0.9\n0.5\n0.1\n",
                "t LRU cache size 0GiB, 9 req, miss ratio 0.5\nt LRU cache size 1GiB, 9 req, miss ratio 0.4\nt LRU cache size 7, 9 req, miss ratio 0.6\n",
                "cache_name,num_shard_bits,ghost_capacity,capacity,miss_ratio,total_accesses\nlru,0,0,1024,0.9000,7\nghost_lru,4,512,1024,-1.0000,0\n",
                "Policy,500,\"1,000\"\nlinked.Lru,0.10,0.50\nopt.Clairvoyant,0.20,\n",
                "trace;policy;1MiB;1,5MiB;mean\na;LRU;90%;50,5%;70%\n",
                "# Results\n\n| cache | 500 | 1,000 | 2,000 |\n|:--|--:|--:|--:|\n| lru | 10.5 | **30** | 65 |\n\nMore\n",
                "  Size (GiB)   Hit rate\n-----------------------\n  1.0   20%\n  2.0   38%\n",
                "size,threads,hits,misses\n1,1,5,95\n1,4,6,94\n2,1,50,50\n2,4,51,49\n",
                "trace,block_size,size,miss_ratio,note\n1,512,1,0.9,a\n1,512,2,0.5,b\n1,4096,1,0.8,c\n1,4096,2,0.4,d\n",
            ])
        },
        read: |path| {
            crate::curve::recognise(&Input::open(path, &Progress::default())?);
            crate::curve::read(path, &CurveOptions::default(), &Progress::default()).map(drop)
        },
    },
    Parser { name: "trace", samples: trace_samples, read: trace },
    Parser {
        name: "log-format",
        samples: || {
            texts(&[
                "$host [$time_local] \"$request\" $status $bytes_sent\na [29/Feb/2024:10:00:00 +0100] \"GET / HTTP/1.1\" 200 5\n",
                "LogFormat \"%{sec}t %m %U%q %>s %b\" short\n1709200800 GET /a?b 200 5\n",
            ])
        },
        read: log_with_format,
    },
    Parser {
        name: "expected",
        samples: || texts(&["2,0.5\n", "size;miss\n1;0,9\n3;0,1\n"]),
        read: |path| {
            let curve = crate::curve::Curve::new([(1.0, 0.9), (2.0, 0.5), (3.0, 0.1)], SizeUnit::Objects)?;
            crate::label::read_expected(path, &curve).map(drop)
        },
    },
    Parser {
        name: "labels",
        samples: || {
            texts(&[
                "curve_id,curve,annotator,status,size,miss_ratio,origin,note\nc00000000000000a1,a.csv,first,done,3,0.2,placed,\"two\nlines\"\n",
            ])
        },
        read: |path| crate::label::read_table(path, &|_, _| Ok(())).map(drop),
    },
    Parser {
        name: "session",
        samples: || {
            texts(&[
                include_str!("../tests/sessions/version-1.ron"),
                include_str!("../tests/sessions/version-2-filled.ron"),
            ])
        },
        read: |path| Snapshot::read(path).map(drop),
    },
    Parser {
        name: "model",
        samples: || texts(&["10 40 0 5 5 20\n0 0 0.25\n200 200000 0.25\n|4 0.5\n8 0.5\n"]),
        read: model,
    },
    Parser { name: "twin", samples: || texts(&[include_str!("../tests/models/version-1.json")]), read: twin_model },
    Parser {
        name: "model-config",
        samples: || {
            texts(&[
                r#"{"num_hidden_layers": 32, "num_attention_heads": 32, "num_key_value_heads": 8, "hidden_size": 4096, "dtype": "bfloat16"}"#,
                r#"{"text_config": {"n_layer": 61, "kv_lora_rank": 512, "qk_rope_head_dim": 64, "layer_types": ["full_attention"]}}"#,
            ])
        },
        read: |path| crate::trace::bytes_per_token(path).map(drop),
    },
    Parser {
        name: "config",
        samples: || {
            texts(&[
                r#"{"Trace_length": "100", "Hitrate_type": "bhr", "Input_unit": "gbps", "Traffic_classes": [{"traffic_volume": "1", "traffic_class": "v"}]}"#,
            ])
        },
        read: |path| crate::traffic::read_config(path).map(drop),
    },
    Parser {
        name: "results",
        samples: || texts(&["x,y\n0,1\n0.5,2\n", "0;1,5\n1;2\n"]),
        read: |path| ResultsFile::read(path, &[Factor::real("x", 0.0, 1.0)]).map(drop),
    },
    Parser {
        name: "program",
        samples: || {
            texts(&[LACKEY, "BB START: 1\nLOAD: 0x10\n0x80\nBB DONE: 1\n", "-1.0\t1.0\t0.25\n700.0\t3.0\t0.75\n"])
        },
        read: |path| {
            predict(ProgramSetup { file: Some(path.to_owned()), ..ProgramSetup::default() }, &Machine::default())
        },
    },
    Parser {
        name: "executable",
        samples: || vec![tiny_executable()],
        read: |path| {
            let blocks = vec![Block { name: "00401000".to_owned(), ..Block::default() }];
            Program { blocks, ..Program::default() }.name_blocks(path)
        },
    },
    Parser {
        name: "counts",
        samples: || {
            texts(&[
                "SB 00401000\n",
                "401000,401010,1\n401010,401010,9/10\n401010,end,0.1\n",
                "401000,5\n",
                "BasicBlock: 401000: (main, entry): 1\n",
            ])
        },
        read: |path| {
            predict(
                ProgramSetup { larger: Larger::Reweighted, counts: Some(path.to_owned()), ..sample_program(path)? },
                &Machine::default(),
            )
        },
    },
    Parser {
        name: "machine",
        samples: || vec![ron::to_string(&Machine::default()).unwrap_or_default().into()],
        read: |path| predict(sample_program(path)?, &Machine::read(path)?),
    },
];

fn twin_model(path: &Path) -> Result<()> {
    let model = TwinModel::read(path)?;
    crate::figure::portrait_diagrams(&model.portrait());
    model.reveals();
    // A sound model may describe a very long trace.
    let setup = TwinSetup { scale: (3000.0 / model.objects()).min(2.5), seed: 0, format: OutputFormat::Csv };
    if model.requests() * setup.scale < 1e5 {
        model.generate(&mut std::io::sink(), setup, &Progress::default())?;
    }
    Ok(())
}

/// The first byte chooses the format, and one beyond the list leaves it to detection.
fn trace_samples() -> Vec<Vec<u8>> {
    let text = |format: Format, text: &str| (format, text.as_bytes().to_vec());
    let oracle: Vec<u8> = [&7u32.to_le_bytes()[..], &9u64.to_le_bytes(), &4096u32.to_le_bytes(), &[255; 8]].concat();
    let vscsi: Vec<u8> =
        [[0; 4], 4096u32.to_le_bytes(), [0; 4], [0x28, 0, 0, 1], [8, 0, 0, 0], [0; 4], [0; 4], [0; 4]].concat();
    let magic: [u8; 8] = 0x1234_5678_9ABC_DEF0u64.to_le_bytes();
    let samples = [
        text(
            Format::Recording,
            "kneescope-recording 1\nserver redis 7.0.15\npolicy allkeys-lru\nlimit 2000000\nkeys 2\nused 990000\n\
             used-when-empty 900000\nfull true\nstarted 1700000000000000\nplanned 9000000\nsnapshot recency\nshare 1\n\
             held a%20b memory=72 idle=3000000 ttl=5000\nheld c db=1 memory=900 idle=0\n5 7 get a%20b\n6 7 get d\n\
             found d memory=80\nmember 9 20\n7 7 add-to-hash e more\n8 7 set d size=5 ttl=9\n9 - flush 1\ncounted 9 1 1\nend 10\n",
        ),
        text(Format::Keys, "a\nb\na\n"),
        text(Format::Csv, "time,op,size,lbn,disk\n1,2a,1024,7,a\n2,28,4096,8,a\n"),
        text(Format::Msr, "128166385295514663,hm,0,Write,3584,1024,9\n"),
        text(Format::Spc, "0,7,1024,w,0.0\n"),
        text(Format::Arc, "8 2 0 0\n9 1 0 1\n"),
        text(Format::Alibaba, "0,W,3584,1024,1577808000000626\n"),
        text(Format::Tencent, "1538323200,7,2,1,5\n"),
        text(Format::Systor, "Timestamp,Response,IOType,LUN,Offset,Size\n1.5,,W,0,3584,1024\n"),
        text(Format::Twitter, "0,abc,3,20,1,get,0\n"),
        text(Format::MetaKv, "key,op,size,op_count,key_size\n1,GET,10,2,4\n"),
        text(
            Format::MetaBlock,
            "op_time,block_id,block_id_size,io_size,io_offset,op_name,op_count\n1,a-1,40,1024,3584,putChunk,1\n",
        ),
        text(
            Format::Wikipedia,
            "relative_unix\thashed_path_query\timage_type\tresponse_size\ttime_firstbyte\n0\t5\tjpeg\t90\t0.1\n",
        ),
        text(Format::Disksim, "0.5 1 800 16 1\n1.5 0 816 8 0\n"),
        text(Format::Baleen, "7 0 4096 1600000000.5 1 0 0 3 1 20\n"),
        text(Format::Jsonl, "{\"ts\": \"2026-03-04T10:00:00Z\", \"req\": {\"size\": 5}, \"keys\": [1, \"a\\n\"]}\n"),
        text(
            Format::Jsonl,
            "{\"timestamp\": 1.5, \"model_name\": \"m\", \"chunk_size\": 4, \"seq_len\": 9, \"dtypes\": [\"bf16\"], \
             \"shapes\": [[2, 4]], \"chunk_hashes\": [\"0x1\", \"0x2\"]}\n",
        ),
        text(
            Format::Conversations,
            "{\"block_size\": 4, \"requests\": [{\"t\": 0, \"in\": 7, \"hash_ids\": [1, 2]}, \
             {\"t\": 5, \"requests\": [{\"t\": 1, \"hash_ids\": [1]}]}]}\n",
        ),
        text(Format::Tragen, "0,1,4\n1,1,4\n"),
        text(Format::Blkparse, "8,0 3 1 0.0 697 Q W 7 + 2 [a]\n"),
        text(Format::Lackey, LACKEY),
        text(
            Format::Redis,
            "OK\n1.5 [0 [::1]:5] \"set\" \"a\\xff\" \"b\\n\" \"EX\" \"9\"\n2.5 [1 lua] \"ZUNIONSTORE\" \"c\" \"2\" \"a\" \"b\"\n",
        ),
        text(
            Format::Memcached,
            "OK\r\nts=1.5 gid=1 type=item_get key=a%3A status=not_found clsid=0 cfd=9 size=0\n\
             ts=1.6 gid=2 type=item_store key=a%3A status=stored cmd=set ttl=9 clsid=1 cfd=9 size=5\nskipped=2\n",
        ),
        text(
            Format::W3c,
            "#Fields: date time cs-method cs-uri-stem sc-status sc-bytes\n2024-02-29 10:00:00 GET /a 200 5\n",
        ),
        text(
            Format::AccessLog,
            "a.example:80 ::1 - - [29/Feb/2024:10:00:00 +0100] \"GET /a\\\" HTTP/1.1\" 200 5 \"-\"\n",
        ),
        text(
            Format::AccessLog,
            "lb haproxy[7]: ::1:33 [29/Feb/2024:10:00:00.655] in a/b 0/0/1/2/3 200 512 - - ---- 1/1/1/1/0 0/0 {a.example|x} \"GET /a HTTP/1.1\"\n",
        ),
        text(
            Format::AccessLog,
            "time:2024-02-29T10:00:00Z\treq:GET /a HTTP/1.1\tstatus:206\tsize:5\trange:bytes=0-4\n",
        ),
        text(Format::Csv, "time,method,host,path,query,status,bytes\n1709200800,GET,a.example,/a,v=1,200,5\n"),
        text(Format::Csv, "time;key\n3,5;a\n2,250;b\n1;a\n"),
        text(Format::Jsonl, "{\"ts\": 1709200800.5, \"request\": \"GET /a HTTP/1.1\", \"status\": 200, \"size\": 5}\n"),
        text(
            Format::IbmCos,
            "1219 REST.GET.OBJECT 95d363d3fbdc0b03 1168 0 1167\n1300 REST.PUT.OBJECT 8d4fcda3d675bac9 1056\n",
        ),
        text(Format::Fiu, "89968195792462 20782 gzip 283193184 8 R 6 0 56f11b711d91a065a2b6458eca924523\n"),
        text(Format::Squid, "1.500   7 ::1 TCP_MISS/200 5 GET http://a.example/ - HIER_DIRECT/::1 text/plain\n"),
        text(Format::Fio, "fio version 3 iolog\n1 /a add\n2 /a read 4000 512\n3 /a sync 0 0\n"),
        text(Format::Be32, "abcdefgh"),
        text(Format::Be64, "abcdefgh"),
        (Format::OracleGeneral, oracle.repeat(2)),
        (Format::Vscsi, vscsi.repeat(2)),
        (Format::Lcs, [&magic[..], &1u64.to_le_bytes(), &[0; 8168], &magic, &oracle].concat()),
    ];
    let place = |format: Format| Format::ALL.iter().position(|&other| other == format).unwrap_or(0) as u8;
    let forced = samples.into_iter().map(|(format, bytes)| [vec![place(format)], bytes].concat());
    forced
        .chain(
            [
                "key;size\na;1\nb;2\n",
                "1 7 100 get\n2 8 50 set\n",
                "# date, op [Get:1], lba, sectors\n2026-03-04,1,ff,\"8\"\n",
            ]
            .map(|text| [b"\xFF", text.as_bytes()].concat()),
        )
        .collect()
}

fn trace(path: &Path) -> Result<()> {
    let bytes: Vec<u8> = fs::read(path)?;
    let Some((&choice, content)) = bytes.split_first() else { return Ok(()) };
    fs::write(path, content)?;
    let options = TraceOptions { format: Format::ALL.get(usize::from(choice)).copied(), ..TraceOptions::default() };
    read_trace(path, &options)
}

/// The first line is the format of the others.
fn log_with_format(path: &Path) -> Result<()> {
    let bytes: Vec<u8> = fs::read(path)?;
    let (format, log) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
    fs::write(path, log)?;
    read_trace(
        path,
        &TraceOptions { log_format: Some(String::from_utf8_lossy(format).into()), ..TraceOptions::default() },
    )
}

fn read_trace(path: &Path, options: &TraceOptions) -> Result<()> {
    let input = Input::open(path, &Progress::default())?;
    let plan = crate::trace::ReadPlan::new(&crate::trace::Head::new(&input, options), options)
        .map_err(|error| error.in_file(path))?;
    // A few bytes can rightly stand for millions of references.
    let mut batches = 0..20;
    plan.read(input, &mut |_| batches.next().is_some()).map(drop)
}

/// A bar parts the descriptors from the sizes.
fn model(path: &Path) -> Result<()> {
    let bytes = fs::read(path)?;
    let class = path.with_file_name("class");
    let (descriptor, sizes) = bytes.split_at(bytes.iter().position(|&byte| byte == b'|').unwrap_or(bytes.len()));
    fs::create_dir_all(&class)?;
    for (name, content) in
        [("fd.txt", descriptor), ("bfd.txt", descriptor), ("sz.txt", sizes.get(1..).unwrap_or_default())]
    {
        fs::write(class.join(name), content)?;
    }
    let setup = MixSetup {
        classes: [("class".to_owned(), Volume { amount: 1.0, unit: VolumeUnit::Requests })].into(),
        ..MixSetup::default()
    };
    Mix::new(&setup, &Catalogue::new(&[path.with_file_name("")])?).map(drop)
}

fn sample_program(beside: &Path) -> Result<ProgramSetup> {
    fs::write(beside.with_file_name("program"), LACKEY)?;
    Ok(ProgramSetup { file: Some(beside.with_file_name("program")), ..ProgramSetup::default() })
}

fn predict(setup: ProgramSetup, machine: &Machine) -> Result<()> {
    let lines: Vec<u64> = machine.geometries().iter().map(|geometry| geometry.line).collect();
    let program = setup.analyse(&lines, &[], &Progress::default())?.program;
    let prediction = Prediction::new(&program, machine, &Work::default(), Equations::default())?;
    assert!(prediction.served.iter().all(|share| (0.0..=1.0).contains(share)), "{prediction:?}");
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::{Index, select};

    use super::*;

    const TOKENS: &[&str] = &[
        "",
        "\n",
        ",",
        ";",
        "\"",
        " ",
        "-",
        "0",
        ".",
        "%",
        "é",
        "\u{feff}",
        "1e308",
        "NaN",
        "18446744073709551615",
        "4294967296",
        "\0",
    ];

    fn is_readable(message: &str) -> bool {
        message.len() > 10 && !message.contains(|symbol: char| symbol.is_control() && !symbol.is_whitespace())
    }

    #[test]
    fn every_trace_format_has_a_sample() {
        let samples = trace_samples();
        for (index, format) in (0..).zip(Format::ALL) {
            assert!(samples.iter().any(|sample| sample[0] == index), "{format} has no sample");
        }
    }

    #[test]
    fn every_sample_is_sound() {
        let folder = tempfile::tempdir().unwrap();
        for parser in &PARSERS {
            for sample in (parser.samples)() {
                assert_eq!(
                    parser.read(folder.path(), &sample),
                    Ok(()),
                    "{}: {}",
                    parser.name,
                    String::from_utf8_lossy(&sample)
                );
            }
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn a_damaged_file_is_read_or_gets_a_message(sample: Index, edits in prop::collection::vec((any::<Index>(), 0usize..4, select(TOKENS)), 1..4)) {
            let folder = tempfile::tempdir().unwrap();
            for parser in &PARSERS {
                let mut bytes = sample.get(&(parser.samples)()).clone();
                for (place, length, token) in &edits {
                    let start = place.index(bytes.len() + 1);
                    bytes.splice(start..bytes.len().min(start + length), token.bytes());
                }
                prop_assert!(parser.read(folder.path(), &bytes).err().is_none_or(|error| is_readable(&error.to_string())));
            }
        }
    }
}

//! The table of trace formats, and detection from a file's first bytes.

use super::formats::{
    access_log, blkparse, csv, fio, jsonl, key_array, keys, lackey, lcs, memcached, oracle_general, published, redis,
    squid, vscsi, w3c,
};
use super::parser::Parser;
use super::{TraceOptions, is_trace_column};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::Input;
use crate::base::named::{Named, named_enum};
use crate::text::{Layout, head_lines};

named_enum! {
    /// A trace format. Detection tries them in this order, the loosest last.
    pub enum Format {
        Lcs = "lcs", "libCacheSim lcs", "libCacheSim's binary format with a header, versions 1 to 8";
        Vscsi = "vscsi", "VMware vscsi", "vscsiStats records, versions 1 and 2, as in the CloudPhysics traces";
        OracleGeneral = "oracle-general", "oracleGeneral", "libCacheSim's 24-byte records";
        Be32 = "be32", "32-bit keys (be32)", "A bare array of big-endian 32-bit keys";
        Be64 = "be64", "64-bit keys (be64)", "A bare array of big-endian 64-bit keys";
        Jsonl = "jsonl", "JSON Lines", "An object on each line, with fields by name. A list of keys is one reference to each";
        Lackey = "lackey", "Valgrind lackey", "The loads and stores of valgrind --tool=lackey --trace-mem=yes";
        Blkparse = "blkparse", "blkparse", "blkparse's default text output";
        Redis = "redis", "Redis MONITOR", "The output of MONITOR in Redis or Valkey";
        Memcached = "memcached", "memcached watch", "The output of memcached's watch fetchers mutations deletions";
        W3c = "w3c", "W3C log", "The W3C extended logs of CloudFront and IIS";
        AccessLog = "access-log", "Access log", "The common and combined logs of nginx, Apache and varnishncsa";
        Squid = "squid", "Squid log", "Squid's native access log";
        Fio = "fio", "fio I/O log", "fio's write_iolog, versions 2 and 3";
        MetaKv = "meta-kv", "Meta key-value", "CacheLib's kvcache traces";
        Baleen = "baleen", "Baleen", "Meta's block storage traces as Baleen has them, with numbers for operations";
        MetaBlock = "meta-block", "Meta block", "CacheLib's block storage traces";
        Systor = "systor", "SYSTOR '17", "Timestamp, response, type, LUN, offset, size";
        Wikipedia = "wikipedia", "Wikipedia CDN", "The 2019 text and upload traces";
        Msr = "msr", "MSR Cambridge", "Timestamp, host, disk, type, offset, size, response time";
        Twitter = "twitter", "Twitter", "Time, key, key size, value size, client, operation, TTL";
        Spc = "spc", "SPC (UMass)", "ASU, sector, bytes, opcode, seconds";
        Alibaba = "alibaba", "Alibaba block", "Device, opcode, offset, length, microseconds";
        Tencent = "tencent", "Tencent block", "Seconds, sector, sectors, type, volume";
        Disksim = "disksim", "DiskSim", "Time, disk, sector, sectors, 1 for a read";
        Arc = "arc", "ARC paper (.lis)", "First block, block count and two unused numbers";
        Tragen = "tragen", "TRAGEN", "Seconds, object, size in KB";
        Keys = "keys", "One key per line", "One key per line, a number or any text";
        Csv = "csv", "Delimited text", "Any delimited text with a column of keys";
    }
}

/// One format's two operations.
pub(super) struct Reader {
    /// Whether the start of a file is surely in this format.
    pub(super) recognises: fn(&Head<'_>) -> bool,
    pub(super) parser: fn(&Head<'_>, &TraceOptions) -> Result<Parser>,
}

impl Format {
    /// The commands score the gets of these, unless they are told otherwise.
    pub(crate) fn is_server_log(self) -> bool {
        matches!(self, Self::Redis | Self::Memcached)
    }

    pub(super) fn reader(self) -> Reader {
        match self {
            Self::Lcs => lcs::READER,
            Self::Vscsi => vscsi::READER,
            Self::OracleGeneral => oracle_general::READER,
            Self::Be32 => key_array::BE32,
            Self::Be64 => key_array::BE64,
            Self::Lackey => lackey::READER,
            Self::Blkparse => blkparse::READER,
            Self::Redis => redis::READER,
            Self::Memcached => memcached::READER,
            Self::W3c => w3c::READER,
            Self::AccessLog => access_log::READER,
            Self::Squid => squid::READER,
            Self::Fio => fio::READER,
            Self::MetaKv => published::META_KV,
            Self::MetaBlock => published::META_BLOCK,
            Self::Systor => published::SYSTOR,
            Self::Wikipedia => published::WIKIPEDIA,
            Self::Msr => published::MSR,
            Self::Twitter => published::TWITTER,
            Self::Spc => published::SPC,
            Self::Alibaba => published::ALIBABA,
            Self::Tencent => published::TENCENT,
            Self::Jsonl => jsonl::READER,
            Self::Baleen => published::BALEEN,
            Self::Disksim => published::DISKSIM,
            Self::Arc => published::ARC,
            Self::Tragen => published::TRAGEN,
            Self::Keys => keys::READER,
            Self::Csv => csv::READER,
        }
    }

    pub(super) fn is_log(self) -> bool {
        matches!(self, Self::Redis | Self::Memcached | Self::W3c | Self::AccessLog | Self::Squid | Self::Fio)
    }

    /// The format that the user has named, or else the one that is detected.
    pub(super) fn choose(head: &Head<'_>, options: &TraceOptions) -> Result<Self> {
        if let Some(format) = options.format {
            return Ok(format);
        }
        let format = Self::detect(head)?;
        // These are also tables, and whoever names a key column in one wants it read as a table.
        let has_header = head.layout.as_ref().is_some_and(|layout| layout.header.is_some());
        let is_also_table = format.is_log() || format == Self::Disksim || (format == Self::Baleen && !has_header);
        Ok(if is_also_table && options.key_column.is_some() { Self::Csv } else { format })
    }

    pub(crate) fn detect(head: &Head<'_>) -> Result<Self> {
        if let Some(&format) = Self::ALL.iter().find(|format| (format.reader().recognises)(head)) {
            return Ok(format);
        }
        if head.layout.is_some() {
            return Err(Error::new(ErrorKind::Empty, "the file holds no rows of data"));
        }
        Err(match key_array::likely(head.bytes) {
            Some(format) => Error::ambiguous(format!(
                "binary data with no mark of its format. It looks like a bare array of {}; if so, give --format {format}",
                format.title()
            )),
            None => Error::ambiguous(
                "binary data that is not a trace or curve in any known format. If it is a bare array of keys, give --format be32 or be64",
            ),
        })
    }
}

/// The start of a file, as bytes and, if it is text, as lines and rows.
pub(crate) struct Head<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) lines: Vec<String>,
    pub(crate) layout: Option<Layout>,
}

impl<'a> Head<'a> {
    /// What to suggest for a file whose format cannot be detected.
    pub(crate) fn likely_format(&self) -> Option<Format> {
        key_array::likely(self.bytes).filter(|_| Format::detect(self).is_err())
    }

    pub(crate) fn new(input: &'a Input, options: &TraceOptions) -> Self {
        let lines: Option<Vec<String>> = head_lines(input);
        let layout: Option<Layout> = lines.as_ref().map(|lines| {
            let of_json = matches!(options.format, None | Some(Format::Jsonl)).then(|| jsonl::layout(lines)).flatten();
            of_json.unwrap_or_else(|| Layout::detect(lines, options.delimiter, options.header, is_trace_column))
        });
        Self { bytes: &input.head, lines: lines.unwrap_or_default(), layout }
    }

    pub(super) fn text(&self) -> Result<&Layout> {
        self.layout.as_ref().ok_or_else(|| Error::malformed("binary data where a text format was expected"))
    }

    pub(super) fn binary(&self) -> Result<&[u8]> {
        if self.layout.is_some() && self.bytes.len() >= 64 {
            return Err(Error::malformed("text where a binary format was expected"));
        }
        Ok(self.bytes)
    }
}

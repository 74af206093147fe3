//! The table of trace formats.

use crate::base::named::named_enum;

named_enum! {
    /// A trace format. Detection tries them in this order, the loosest last.
    pub enum Format {
        Recording = "recording", "Recording", "What kneescope record writes: a server's facts, its keys and its requests";
        Lcs = "lcs", "libCacheSim lcs", "libCacheSim's binary format with a header, versions 1 to 8";
        Vscsi = "vscsi", "VMware vscsi", "vscsiStats records, versions 1 and 2, as in the CloudPhysics traces";
        OracleGeneral = "oracle-general", "oracleGeneral", "libCacheSim's 24-byte records";
        Be32 = "be32", "32-bit keys (be32)", "A bare array of big-endian 32-bit keys";
        Be64 = "be64", "64-bit keys (be64)", "A bare array of big-endian 64-bit keys";
        Conversations = "conversations", "Conversations", "A JSON object for each conversation with a language model, in one file or a folder";
        Jsonl = "jsonl", "JSON Lines", "An object on each line, with fields by name. A list of keys is one reference to each";
        Lackey = "lackey", "Valgrind lackey", "The loads and stores of valgrind --tool=lackey --trace-mem=yes";
        Blkparse = "blkparse", "blkparse", "blkparse's default text output";
        Redis = "redis", "Redis MONITOR", "The output of MONITOR in Redis or Valkey";
        Memcached = "memcached", "memcached watch", "The output of memcached's watch fetchers mutations deletions";
        W3c = "w3c", "W3C log", "The W3C extended logs of CloudFront and IIS";
        AccessLog = "access-log", "Access log", "A line for each HTTP request, in any layout, as nginx, Apache, Varnish, HAProxy and Envoy write them";
        Squid = "squid", "Squid log", "Squid's native access log";
        Fio = "fio", "fio I/O log", "fio's write_iolog, versions 2 and 3";
        IbmCos = "ibm-cos", "IBM object store", "Milliseconds, request type, object, size and range";
        Fiu = "fiu", "FIU", "Nanoseconds, pid, process, sector, sectors, R or W, device and digest";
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

impl Format {
    pub(crate) fn is_log(self) -> bool {
        matches!(
            self,
            Self::Recording | Self::Redis | Self::Memcached | Self::W3c | Self::AccessLog | Self::Squid | Self::Fio
        )
    }
}

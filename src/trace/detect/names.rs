//! What the names of a trace's columns mean, however they are spelled: `cacheKey`, `Cache-Key` and `cache_key` are one.

use crate::base::units::SizeSuffix;
use crate::text::Layout;
use crate::trace::cells::values::operation;
use crate::trace::options::TimeUnit;
use crate::trace::request::{Op, SECTOR};

// Each list is in order of preference. A bare `id` is often a row number, so it comes last.
pub(crate) const OBJECTS: &[&str] = &[
    "key",
    "cache_key",
    "obj_id",
    "object_id",
    "object_key",
    "object_name",
    "object",
    "obj",
    "oid",
    "key_id",
    "key_hash",
    "anonymized_key",
    "item_id",
    "item",
    "content_id",
    "url",
    "uri",
    "request_url",
    "request_uri",
    "hash",
    "hash_ids",
    "block_hashes",
    "chunk_hashes",
    "page_hashes",
];
/// Those of [`OBJECTS`] that list the blocks of a prompt.
pub(crate) const PROMPT_BLOCKS: &[&str] = &["hash_ids", "block_hashes", "chunk_hashes", "page_hashes"];
pub(crate) const SECTORS: &[&str] =
    &["lbn", "lba", "sector", "start_sector", "start_lba", "start_lbn", "sector_number"];
pub(crate) const OFFSETS: &[&str] =
    &["offset", "byte_offset", "file_offset", "io_offset", "disk_offset", "start_offset"];
/// Keys that mean something only within their disk or file.
pub(crate) const PLACES: &[&str] = &[
    "block_id",
    "block",
    "block_ids",
    "block_number",
    "block_num",
    "block_no",
    "blkno",
    "rel_block_number",
    "page_id",
    "page",
    "page_number",
    "page_num",
    "page_no",
    "address",
    "addr",
];
pub(crate) const LOOSE_KEYS: &[&str] = &["path", "file", "file_name", "file_id", "keys", "id"];
/// Keys that are the path of a URL, without its host.
pub(crate) const PATHS: &[&str] = &["uri", "request_uri", "url", "path"];
pub(crate) const WEB_HOSTS: &[&str] = &["host", "http_host", "vhost", "domain"];
pub(crate) const SIZES: &[&str] = &[
    "obj_size",
    "object_size",
    "size",
    "io_size",
    "request_size",
    "req_size",
    "length",
    "len",
    "bytes",
    "sectors",
    "nr_sectors",
    "num_sectors",
    "sector_count",
    "nbytes",
    "num_bytes",
    "byte_count",
    "body_bytes_sent",
    "bytes_sent",
];
/// Words that may come before `size` or `length` and leave it the size of the request or its object.
const SIZE_QUALIFIERS: &[&str] =
    &["obj", "object", "item", "io", "request", "req", "response", "resp", "body", "content", "data", "transfer"];
pub(crate) const TIMES: &[&str] = &[
    "time",
    "timestamp",
    "ts",
    "clock_time",
    "real_time",
    "op_time",
    "relative_unix",
    "datetime",
    "start_time",
    "arrival_time",
    "event_time",
    "access_time",
    "issue_time",
    "unix_time",
    "epoch",
    "time_local",
    "time_iso8601",
    "msec",
    "date",
];
pub(crate) const TTLS: &[&str] = &["ttl", "ttl_s", "ttl_sec", "ttl_secs", "ttl_seconds", "ttl_ms", "time_to_live"];
/// Names of operation columns in which 0 may stand for a read and 1 for a write.
pub(crate) const OPS: &[&str] =
    &["op", "operation", "opcode", "io_type", "rw", "cmd", "op_name", "method", "type", "is_write"];
/// Names of operation columns whose numeric codes follow no custom.
pub(crate) const OTHER_OPS: &[&str] = &[
    "op_type",
    "operation_type",
    "request_type",
    "req_type",
    "request_method",
    "http_method",
    "command",
    "rwbs",
    "action",
    "event",
];
pub(crate) const CACHE_STATUSES: &[&str] = &[
    "cache_status",
    "upstream_cache_status",
    "cache_cache_status",
    "cf_cache_status",
    "x_cache_status",
    "x_cache",
    "sent_http_x_cache",
    "sent_http_x_cache_status",
    "x_edge_result_type",
    "cache_result",
    "handling",
    "cache",
];
/// Columns that say with 1 or `true` that a request hit.
pub(crate) const HIT_FLAGS: &[&str] = &["cache_hit", "is_hit", "hit"];
pub(crate) const CACHE_CONTROLS: &[&str] = &["cache_control", "sent_http_cache_control", "upstream_http_cache_control"];
const DISK_WORDS: &[&str] = &["disk", "volume", "vol", "device", "dev", "drive", "lun", "asu"];
const FILE_WORDS: &[&str] = &["file", "filename", "path", "inode"];
/// What a database numbers its pages within.
const RELATION_WORDS: &[&str] = &[
    "relfilenode",
    "relfilenumber",
    "relation",
    "rel",
    "fork",
    "relfork",
    "table",
    "tablespace",
    "reltablespace",
    "space",
    "database",
    "reldatabase",
    "db",
    "segment",
];
const HOST_WORDS: &[&str] = &["host", "hostname"];
const NUMBER_WORDS: &[&str] = &["id", "num", "number", "no", "nr", "index", "idx", "name", "path"];
const MEASURE_WORDS: &[&str] =
    &["time", "latency", "size", "bytes", "offset", "count", "type", "util", "queue", "reads", "writes", "hit"];

/// Whether a name in its plain spelling is one that traces give their keys or times.
pub(crate) fn is_trace_column(name: &str) -> bool {
    let name = Name::new(name);
    [OBJECTS, SECTORS, OFFSETS, PLACES, LOOSE_KEYS, TIMES].iter().any(|names| name.is_any(names))
}

/// A column's name, split into words and an optional unit so that its spelling does not matter: `objSize`, `obj_size`
/// and `Obj Size (KiB)` all have the words `obj` and `size`.
pub(crate) struct Name {
    /// In lower case, and without the unit or a legend in brackets.
    words: Vec<String>,
    unit: Option<String>,
    /// What follows the last dot, for a field within a JSON object.
    innermost: Option<String>,
    written: String,
}

impl Name {
    pub(crate) fn new(written: &str) -> Self {
        let remark_start = written.find(['(', '[']).filter(|&start| start > 0).unwrap_or(written.len());
        let (name, remark) = written.split_at(remark_start);
        let mut words = split_words(name);
        let is_unit = |word: &String| size_unit(word).is_some() || time_unit(word).is_some();
        // A last word that is a unit is split off, as in `time_in_ms`, unless it is part of a known name like
        // `num_bytes`.
        let has_stem = words.len() > 1 && !SIZES.contains(&words.join("_").as_str());
        let last = words.pop_if(|word| has_stem && is_unit(word));
        words.pop_if(|word| last.is_some() && word == "in");
        let unit = last.or_else(|| split_words(remark).into_iter().find(is_unit));
        let innermost = name.rsplit_once('.').map(|(_, inner)| split_words(inner).concat());
        Self { words, unit, innermost, written: written.to_owned() }
    }

    fn is(&self, name: &str) -> bool {
        self.words.iter().flat_map(|word| word.bytes()).eq(name.bytes().filter(|&byte| byte != b'_'))
    }

    pub(crate) fn is_any(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.is(name))
    }

    fn has_word(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    /// Such as `request_io_size`.
    pub(crate) fn is_qualified_size(&self) -> bool {
        self.words.split_last().is_some_and(|(last, before)| {
            ["size", "length", "len"].contains(&last.as_str())
                && before.iter().all(|word| SIZE_QUALIFIERS.contains(&word.as_str()))
        })
    }

    /// One of `things`, alone or with a word such as `id`.
    fn identifies(&self, things: &[&str]) -> bool {
        let name = self.words.concat();
        things
            .iter()
            .filter_map(|thing| name.strip_prefix(thing))
            .any(|rest| rest.is_empty() || NUMBER_WORDS.contains(&rest))
    }

    pub(crate) fn is_disk(&self) -> bool {
        self.identifies(DISK_WORDS)
    }

    pub(crate) fn is_file(&self) -> bool {
        self.identifies(FILE_WORDS)
    }

    /// Whether addresses start again for each of its values.
    pub(crate) fn is_volume(&self) -> bool {
        self.is_disk()
            || self.is_file()
            || self.identifies(RELATION_WORDS)
            || self.is_any(HOST_WORDS)
            || self.is("rs_shard_id")
    }

    /// Whether it is a header of the request. Its `Cache-Control` says nothing of the response.
    pub(crate) fn is_of_request(&self) -> bool {
        self.has_word(&["request", "req"]) && !self.has_word(&["response", "resp"])
    }

    /// Whether it names a request, a client or an outcome, and so never an object.
    pub(crate) fn is_never_a_key(&self) -> bool {
        let is_id_of_request: bool =
            self.has_word(&["request", "req", "ray", "trace", "span"]) && self.has_word(&["id"]);
        is_id_of_request
            || self.has_word(&["client", "remote", "ip", "status", "agent", "referer", "referrer", "session"])
    }

    /// Whether it is something that was measured or counted.
    pub(crate) fn is_measure(&self) -> bool {
        self.unit.is_some() || self.has_word(MEASURE_WORDS)
    }

    /// Whether it may name a disk, although we cannot be sure enough to use it.
    pub(crate) fn resembles_disk(&self) -> bool {
        self.is_disk() || (self.has_word(DISK_WORDS) && !self.has_word(MEASURE_WORDS) && self.unit.is_none())
    }

    /// The bytes in the unit that it states.
    pub(crate) fn size_unit(&self) -> Option<u64> {
        self.unit
            .as_deref()
            .and_then(size_unit)
            .or_else(|| self.has_word(&["sectors", "sector"]).then_some(SECTOR))
            .or_else(|| self.has_word(&["bytes", "byte", "nbytes"]).then_some(1))
    }

    pub(crate) fn time_unit(&self) -> Option<TimeUnit> {
        self.unit.as_deref().and_then(time_unit)
    }

    /// The codes that a name such as `op [Put:0, Get:1]` or `op (0=read, 1=write)` explains.
    pub(crate) fn op_codes(&self) -> Vec<(String, Op)> {
        let legend = self.written.split_once(['(', '[']).map_or("", |(_, legend)| legend);
        let words: Vec<&str> =
            legend.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let is_code = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
        let pairs = words.as_chunks().0.iter().filter(|[first, second]| is_code(first) != is_code(second));
        pairs
            .map(|&[first, second]| if is_code(first) { (first, second) } else { (second, first) })
            .map(|(code, word)| (code.to_owned(), operation(word.as_bytes())))
            .collect()
    }
}

/// Splits at anything but letters and digits, and where a capital starts a word. `KiB` and its kin stay whole.
pub(super) fn split_words(text: &str) -> Vec<String> {
    let letters: Vec<char> = text.chars().collect();
    let mut words = vec![String::new()];
    for (index, &letter) in letters.iter().enumerate() {
        let before = &letters[..index];
        let is_binary_prefix = letter == 'B' && matches!(before, [.., 'K' | 'M' | 'G', 'i'] | [.., 'k']);
        let starts_word =
            letter.is_uppercase() && before.last().is_some_and(|last| last.is_lowercase()) && !is_binary_prefix;
        if !letter.is_alphanumeric() || starts_word {
            words.push(String::new());
        }
        if letter.is_alphanumeric()
            && let Some(word) = words.last_mut()
        {
            word.extend(letter.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

fn size_unit(word: &str) -> Option<u64> {
    match word {
        "sectors" => Some(SECTOR),
        "byte" | "bytes" => Some(1),
        _ => SizeSuffix::parse(word).filter(|suffix| suffix.is_bytes).map(|suffix| suffix.factor),
    }
}

fn time_unit(word: &str) -> Option<TimeUnit> {
    match word {
        "s" | "sec" | "secs" | "second" | "seconds" => Some(TimeUnit::Seconds),
        "ms" | "msec" | "millis" | "milliseconds" => Some(TimeUnit::Milliseconds),
        "us" | "µs" | "usec" | "micros" | "microseconds" => Some(TimeUnit::Microseconds),
        "days" => Some(TimeUnit::Days),
        "ns" | "nsec" | "nanos" | "nanoseconds" => Some(TimeUnit::Nanoseconds),
        _ => None,
    }
}

/// The parsed [`Name`] of each column of a table, for finding columns by meaning. Where the file has no header, the
/// names are empty and match nothing.
pub(crate) struct Header(Vec<Name>);

impl Header {
    pub(crate) fn of(layout: &Layout) -> Self {
        let written =
            |column: usize| layout.header.as_ref().and_then(|names| names.get(column)).map_or("", String::as_str);
        Self((0..layout.columns()).map(|column| Name::new(written(column))).collect())
    }

    pub(crate) fn name(&self, column: usize) -> &Name {
        &self.0[column]
    }

    pub(crate) fn matching(&self, holds: impl Fn(&Name) -> bool) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&column| holds(&self.0[column]))
    }

    /// The columns with one of `names`, the most preferred first. Fields within JSON objects come after all others.
    pub(crate) fn all(&self, names: &[&str]) -> Vec<usize> {
        let whole = names.iter().flat_map(|name| self.matching(move |own| own.is(name)));
        let inner =
            names.iter().flat_map(|name| self.matching(move |own| own.innermost == Some(name.replace('_', ""))));
        whole.chain(inner).collect()
    }
}

//! Which arguments of each Redis or Valkey command are keys, and what it does to them.

use crate::trace::options::TimeUnit;
use crate::trace::request::CollectionKind;
use crate::trace::request::Op::{self, Delete, Read, Write};

/// The way that a command or an option gives an expiry: in seconds or milliseconds, from now or as a Unix time. Redis
/// calls the four `EX`, `PX`, `EXAT` and `PXAT`.
#[derive(Clone, Copy)]
pub(super) struct TimeForm {
    pub(super) unit: TimeUnit,
    /// Whether it counts from 1970, and not from now.
    pub(super) is_absolute: bool,
}

impl TimeForm {
    const EX: Self = Self { unit: TimeUnit::Seconds, is_absolute: false };
    const PX: Self = Self { unit: TimeUnit::Milliseconds, is_absolute: false };
    const EXAT: Self = Self { is_absolute: true, ..Self::EX };
    const PXAT: Self = Self { is_absolute: true, ..Self::PX };

    pub(super) fn of_option(word: &[u8]) -> Option<Self> {
        let options = [("EX", Self::EX), ("PX", Self::PX), ("EXAT", Self::EXAT), ("PXAT", Self::PXAT)];
        options.into_iter().find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes())).map(|(_, form)| form)
    }
}

/// How a command writes the members that it adds.
#[derive(Clone, Copy)]
pub(super) enum Members {
    /// Fields and values by turns. If it has options, the word `FIELDS` and a count end them.
    Fields {
        has_options: bool,
    },
    Names,
    /// After any options, each name follows this many numbers.
    Scored {
        numbers: usize,
    },
    Elements,
    /// All its words make one entry of a stream.
    StreamEntry,
}

impl Members {
    pub(super) fn kind(self) -> CollectionKind {
        match self {
            Self::Fields { .. } => CollectionKind::Hash,
            Self::Names => CollectionKind::Set,
            Self::Scored { .. } => CollectionKind::SortedSet,
            Self::Elements | Self::StreamEntry => CollectionKind::List,
        }
    }
}

/// A family of Redis commands whose arguments have one shape: which of them are keys, and what is done to each.
/// Arguments count from 0, after the command's name.
#[derive(Clone, Copy)]
pub(super) enum Command {
    /// The first arguments are keys, one for each operation.
    Leading(&'static [Op]),
    /// Every argument is a key.
    All(Op),
    /// It asks about its first key, or about all, without using them.
    Peek {
        has_many_keys: bool,
    },
    /// A key whose value is a number, which it changes.
    Count,
    /// Every argument is a key, but for a timeout at the end.
    BlockingPop,
    /// The argument at `place` is written, and those after it are read.
    Combine {
        place: usize,
    },
    /// The argument at `place` counts the keys that follow it.
    Counted {
        place: usize,
        op: Op,
    },
    /// A key that is written, then a count of keys that are read.
    CombineCounted,
    /// After the word `STREAMS` come keys, then as many ids.
    Streams,
    /// A key and its whole value. Options may follow.
    Set,
    /// A key, its TTL and its whole value.
    SetWithTtl(TimeForm),
    /// Keys and their values by turns.
    SetMany,
    /// A count of pairs, the pairs, then options.
    SetCounted,
    /// A key, then members for its collection.
    Add(Members),
    /// A key, then the names of members to take out of it.
    RemoveMembers,
    /// A key, then how many members to take out of it, if not one.
    Pop,
    /// A key, then the first and the last member of its list that stay.
    Trim,
    /// A key, a path and a document.
    SetDocument,
    Expire(TimeForm),
    Persist,
    /// A key, then options that change its TTL.
    GetAndExpire,
    GetAndDelete,
    /// Its own commands are logged on the lines that follow.
    Script,
    Flush {
        of_all_databases: bool,
    },
    /// It moves keys that it does not name.
    MoveMany,
    /// It uses no value, although it may name a key.
    Keyless,
}

impl Command {
    /// Commands may be sent in any case.
    #[inline]
    pub(super) fn named(name: &[u8]) -> Option<Self> {
        match name {
            b"GET" | b"get" => Some(Self::Leading(&[Read])),
            b"SET" | b"set" => Some(Self::Set),
            _ => Self::spelled_in_any_case(name),
        }
    }

    fn spelled_in_any_case(name: &[u8]) -> Option<Self> {
        let mut buffer = [0; 24];
        let upper = buffer.get_mut(..name.len())?;
        upper.copy_from_slice(name);
        upper.make_ascii_uppercase();
        Some(match str::from_utf8(upper).ok()? {
            "GET"
            | "GETRANGE"
            | "SUBSTR"
            | "STRLEN"
            | "GETBIT"
            | "BITCOUNT"
            | "BITPOS"
            | "BITFIELD_RO"
            | "DUMP"
            | "SORT"
            | "SORT_RO"
            | "HGET"
            | "HGETALL"
            | "HGETEX"
            | "HMGET"
            | "HEXISTS"
            | "HKEYS"
            | "HVALS"
            | "HLEN"
            | "HSTRLEN"
            | "HRANDFIELD"
            | "HSCAN"
            | "HTTL"
            | "HPTTL"
            | "HEXPIRETIME"
            | "HPEXPIRETIME"
            | "LINDEX"
            | "LLEN"
            | "LPOS"
            | "LRANGE"
            | "SCARD"
            | "SISMEMBER"
            | "SMISMEMBER"
            | "SMEMBERS"
            | "SRANDMEMBER"
            | "SSCAN"
            | "ZCARD"
            | "ZCOUNT"
            | "ZLEXCOUNT"
            | "ZSCORE"
            | "ZMSCORE"
            | "ZRANDMEMBER"
            | "ZRANGE"
            | "ZRANGEBYLEX"
            | "ZRANGEBYSCORE"
            | "ZRANK"
            | "ZREVRANGE"
            | "ZREVRANGEBYLEX"
            | "ZREVRANGEBYSCORE"
            | "ZREVRANK"
            | "ZSCAN"
            | "XLEN"
            | "XPENDING"
            | "XRANGE"
            | "XREVRANGE"
            | "GEODIST"
            | "GEOHASH"
            | "GEOPOS"
            | "GEOSEARCH"
            | "GEORADIUS"
            | "GEORADIUS_RO"
            | "GEORADIUSBYMEMBER"
            | "GEORADIUSBYMEMBER_RO"
            | "JSON.GET" => Self::Leading(&[Read]),
            "TYPE" | "TTL" | "PTTL" | "EXPIRETIME" | "PEXPIRETIME" => Self::Peek { has_many_keys: false },
            "EXISTS" => Self::Peek { has_many_keys: true },
            "INCR" | "INCRBY" | "INCRBYFLOAT" | "DECR" | "DECRBY" => Self::Count,
            "HDEL" | "SREM" | "ZREM" => Self::RemoveMembers,
            "LPOP" | "RPOP" | "SPOP" | "ZPOPMAX" | "ZPOPMIN" => Self::Pop,
            "LTRIM" => Self::Trim,
            "APPEND" | "SETRANGE" | "SETBIT" | "BITFIELD" | "PFADD" | "RESTORE" | "RESTORE-ASKING" | "HGETDEL"
            | "HINCRBY" | "HINCRBYFLOAT" | "HEXPIRE" | "HEXPIREAT" | "HPEXPIRE" | "HPEXPIREAT" | "HPERSIST"
            | "LINSERT" | "LREM" | "LSET" | "ZINCRBY" | "ZREMRANGEBYLEX" | "ZREMRANGEBYRANK" | "ZREMRANGEBYSCORE"
            | "XACK" | "XAUTOCLAIM" | "XCLAIM" | "XDEL" | "XSETID" | "XTRIM" | "JSON.DEL" => Self::Leading(&[Write]),
            "DELIFEQ" | "DELEX" | "MOVE" => Self::Leading(&[Delete]),
            "LCS" => Self::Leading(&[Read, Read]),
            "COPY" => Self::Leading(&[Read, Write]),
            "GEOSEARCHSTORE" | "ZRANGESTORE" => Self::Leading(&[Write, Read]),
            "LMOVE" | "BLMOVE" | "RPOPLPUSH" | "BRPOPLPUSH" | "SMOVE" => Self::Leading(&[Write, Write]),
            "RENAME" | "RENAMENX" => Self::Leading(&[Delete, Write]),
            "MGET" | "TOUCH" | "PFCOUNT" | "SDIFF" | "SINTER" | "SUNION" => Self::All(Read),
            "DEL" | "UNLINK" => Self::All(Delete),
            "BLPOP" | "BRPOP" | "BZPOPMAX" | "BZPOPMIN" => Self::BlockingPop,
            "PFMERGE" | "SDIFFSTORE" | "SINTERSTORE" | "SUNIONSTORE" => Self::Combine { place: 0 },
            "BITOP" => Self::Combine { place: 1 },
            "SINTERCARD" | "ZDIFF" | "ZINTER" | "ZINTERCARD" | "ZUNION" => Self::Counted { place: 0, op: Read },
            "LMPOP" | "ZMPOP" => Self::Counted { place: 0, op: Write },
            "BLMPOP" | "BZMPOP" => Self::Counted { place: 1, op: Write },
            "ZDIFFSTORE" | "ZINTERSTORE" | "ZUNIONSTORE" => Self::CombineCounted,
            "XREAD" | "XREADGROUP" => Self::Streams,
            "SET" | "SETNX" | "GETSET" => Self::Set,
            "SETEX" => Self::SetWithTtl(TimeForm::EX),
            "PSETEX" => Self::SetWithTtl(TimeForm::PX),
            "MSET" | "MSETNX" => Self::SetMany,
            "MSETEX" => Self::SetCounted,
            "HSET" | "HMSET" | "HSETNX" => Self::Add(Members::Fields { has_options: false }),
            "HSETEX" => Self::Add(Members::Fields { has_options: true }),
            "LPUSH" | "LPUSHX" | "RPUSH" | "RPUSHX" => Self::Add(Members::Elements),
            "SADD" => Self::Add(Members::Names),
            "ZADD" => Self::Add(Members::Scored { numbers: 1 }),
            "GEOADD" => Self::Add(Members::Scored { numbers: 2 }),
            "XADD" => Self::Add(Members::StreamEntry),
            "JSON.SET" => Self::SetDocument,
            "EXPIRE" => Self::Expire(TimeForm::EX),
            "PEXPIRE" => Self::Expire(TimeForm::PX),
            "EXPIREAT" => Self::Expire(TimeForm::EXAT),
            "PEXPIREAT" => Self::Expire(TimeForm::PXAT),
            "PERSIST" => Self::Persist,
            "GETEX" => Self::GetAndExpire,
            "GETDEL" => Self::GetAndDelete,
            "EVAL" | "EVALSHA" | "EVAL_RO" | "EVALSHA_RO" | "FCALL" | "FCALL_RO" => Self::Script,
            "FLUSHALL" => Self::Flush { of_all_databases: true },
            "FLUSHDB" => Self::Flush { of_all_databases: false },
            "SWAPDB" | "MIGRATE" => Self::MoveMany,
            "PING" | "ECHO" | "AUTH" | "HELLO" | "SELECT" | "QUIT" | "RESET" | "CLIENT" | "COMMAND" | "COMMANDLOG"
            | "CONFIG" | "INFO" | "TIME" | "ROLE" | "LASTSAVE" | "LATENCY" | "SLOWLOG" | "MEMORY" | "OBJECT"
            | "MODULE" | "ACL" | "DEBUG" | "LOLWUT" | "MULTI" | "EXEC" | "DISCARD" | "WATCH" | "UNWATCH" | "WAIT"
            | "WAITAOF" | "SCRIPT" | "FUNCTION" | "DBSIZE" | "KEYS" | "SCAN" | "RANDOMKEY" | "CLUSTER"
            | "CLUSTERSCAN" | "ASKING" | "READONLY" | "READWRITE" | "REPLCONF" | "PUBLISH" | "SPUBLISH" | "PUBSUB"
            | "SUBSCRIBE" | "PSUBSCRIBE" | "SSUBSCRIBE" | "UNSUBSCRIBE" | "PUNSUBSCRIBE" | "SUNSUBSCRIBE"
            | "XGROUP" | "XINFO" => Self::Keyless,
            _ => return None,
        })
    }
}

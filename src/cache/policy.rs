//! The table of replacement policies.

use super::policies::{
    AdaptiveReplacement, Belady, Clock, Fifo, Gdsf, Lfu, Lirs, Lru, Markers, Plru, Random, S3Fifo, Segmented, Sieve,
    TwoQueues, WindowTinyLfu, small_lru_misses,
};
use super::servers::{Memcached, Nginx, Redis, Score, Varnish, Victims};
use super::simulation::{Cache, MissMarks, Misses, SimulationSetup, replay};
use super::{MemoryLimits, ReuseCosts};
use crate::base::named::{Named, named_enum};
use crate::base::progress::{Cancelled, Progress};

named_enum! {
    /// A replacement policy. [`Named`](crate::Named) lists them, as `Policy::ALL`.
    #[derive(Default)]
    pub enum Policy {
        #[default]
        Lru = "lru", "LRU", "Evicts the object used longest ago";
        Arc = "arc", "ARC", "Balances recency against frequency, learning from what it evicted";
        Fifo = "fifo", "FIFO", "Evicts the object inserted longest ago";
        Clock = "clock", "CLOCK", "FIFO that gives a used object a second chance";
        Sieve = "sieve", "SIEVE", "Like CLOCK, but survivors stay where they are";
        S3Fifo = "s3fifo", "S3-FIFO", "A small queue filters out objects used only once";
        Slru = "slru", "SLRU", "Two LRU segments; a hit moves an object up";
        S4lru = "s4lru", "S4LRU", "Four LRU segments; a hit moves an object up one";
        Lfu = "lfu", "LFU", "Evicts the object used least often";
        Belady = "belady", "Belady", "Knows the future: no policy that stores its misses does better when capacity counts objects";
        Random = "random", "Random", "Evicts any object";
        Markers = "markers", "Markers", "Evicts any object not used in the current phase";
        Plru = "plru", "PLRU", "Approximates LRU with a tree of bits, as processors do";
        TwoQ = "2q", "2Q", "Only an object that comes back after leaving a FIFO enters the main LRU";
        Lirs = "lirs", "LIRS", "Keeps the objects whose uses lie closest together, and so withstands loops and scans";
        Gdsf = "gdsf", "GDSF", "Evicts the object with the fewest uses for its size, as Squid can";
        WTinyLfu = "wtinylfu", "W-TinyLFU", "Caffeine's: admits an object only if it is used more often than its victim";
        RedisLru = "redis-lru", "Redis LRU", "Redis with allkeys-lru. In bytes, a size is its maxmemory";
        RedisLfu = "redis-lfu", "Redis LFU", "Redis with allkeys-lfu. In bytes, a size is its maxmemory";
        Memcached = "memcached", "memcached", "memcached with its slab classes. In bytes, a size is its memory limit, -m";
        PfooL = "pfoo-l", "PFOO-L", "No policy misses less, even when capacity counts bytes. None need come close";
        VolatileLru = "volatile-lru", "Redis volatile-LRU", "Redis with volatile-lru, which never evicts a key that has no TTL";
        VolatileLfu = "volatile-lfu", "Redis volatile-LFU", "Redis with volatile-lfu, which never evicts a key that has no TTL";
        Nginx = "nginx", "nginx", "nginx's proxy cache, with its files and its manager. In bytes, a size is its max_size";
        Varnish = "varnish", "Varnish", "Varnish with its overheads and its grace. In bytes, a size is that of its malloc storage";
        PrefixLru = "prefix-lru", "Prefix LRU", "The KV cache of a language model, as in vLLM and SGLang: a prompt hits on its leading blocks, and the oldest leaf is evicted";
    }
}

named_enum! {
    /// How menus group the policies.
    pub(crate) enum PolicyFamily {
        Deployed = "deployed", "In real systems", "Policies that servers, libraries, file systems and processors run";
        Research = "research", "From research", "Policies from the literature";
        Bound = "bound", "Bounds", "They know the future, and show how much a better policy could gain";
    }
}

impl PolicyFamily {
    /// The servers first, as their curves need no translating.
    pub(crate) fn policies(self) -> Vec<Policy> {
        let mut policies: Vec<Policy> = Policy::ALL.iter().copied().filter(|policy| policy.family() == self).collect();
        policies.sort_by_key(|policy| (!policy.is_server(), !policy.is_redis()));
        policies
    }
}

named_enum! {
    /// What a cache's capacity counts.
    #[derive(Default)]
    pub enum CapacityUnit {
        #[default]
        Objects = "objects", "Objects", "Every object or block takes one place";
        Bytes = "bytes", "Bytes", "Every object takes its size in bytes";
    }
}

impl CapacityUnit {
    /// An empty object still takes a byte, or a cache could hold any number of them.
    #[inline]
    pub(crate) fn weight(self, size: u64) -> u64 {
        if self == Self::Bytes { size.max(1) } else { 1 }
    }
}

impl Policy {
    pub(crate) fn family(self) -> PolicyFamily {
        match self {
            Self::Belady | Self::PfooL => PolicyFamily::Bound,
            Self::Sieve | Self::S3Fifo | Self::S4lru | Self::Markers | Self::Lirs => PolicyFamily::Research,
            Self::Lru
            | Self::Arc
            | Self::Fifo
            | Self::Clock
            | Self::Slru
            | Self::Lfu
            | Self::Random
            | Self::Plru
            | Self::TwoQ
            | Self::Gdsf
            | Self::WTinyLfu
            | Self::RedisLru
            | Self::RedisLfu
            | Self::VolatileLru
            | Self::VolatileLfu
            | Self::Nginx
            | Self::Varnish
            | Self::PrefixLru
            | Self::Memcached => PolicyFamily::Deployed,
        }
    }

    /// A prefix cache is LRU over references that are [in its own order](crate::trace::PrefixOrder).
    pub(crate) fn is_lru(self) -> bool {
        matches!(self, Self::Lru | Self::PrefixLru)
    }

    pub(crate) fn is_bound(self) -> bool {
        self.family() == PolicyFamily::Bound
    }

    /// Whether it models a server, whose choices depend on the time and whose memory has overheads.
    pub(crate) fn is_server(self) -> bool {
        self.is_redis() || matches!(self, Self::Memcached | Self::Nginx | Self::Varnish)
    }

    pub(crate) fn is_redis(self) -> bool {
        matches!(self, Self::RedisLru | Self::RedisLfu | Self::VolatileLru | Self::VolatileLfu)
    }

    /// Whether it never evicts a key that has no TTL.
    pub(crate) fn is_volatile(self) -> bool {
        matches!(self, Self::VolatileLru | Self::VolatileLfu)
    }

    fn redis(self, setup: SimulationSetup<'_>) -> Redis<'_> {
        let score = if matches!(self, Self::RedisLfu | Self::VolatileLfu) { Score::Frequency } else { Score::IdleTime };
        Redis::new(setup, score, if self.is_volatile() { Victims::Volatile } else { Victims::AllKeys })
    }

    /// A few that differ in kind and can be told apart in one plot, with the bound that holds in `unit`.
    pub(crate) fn handful(unit: CapacityUnit) -> [Self; 6] {
        let bound = if unit == CapacityUnit::Bytes { Self::PfooL } else { Self::Belady };
        [Self::Lru, Self::Arc, Self::Fifo, Self::S3Fifo, Self::WTinyLfu, bound]
    }

    /// `None` unless it is a server with capacity in bytes. The size of `setup` is not used.
    pub(crate) fn memory_limits(
        self,
        setup: SimulationSetup<'_>,
        progress: &Progress,
    ) -> Result<Option<MemoryLimits>, Cancelled> {
        if !self.is_server() || setup.unit != CapacityUnit::Bytes {
            return Ok(None);
        }
        let setup = setup.unlimited();
        Ok(Some(match self {
            Self::Memcached => after_replay(Memcached::new(setup), setup, progress)?.limits(),
            Self::Nginx => after_replay(Nginx::new(setup), setup, progress)?.limits(),
            Self::Varnish => after_replay(Varnish::new(setup), setup, progress)?.limits(),
            _ => after_replay(Self::RedisLru.redis(setup), setup, progress)?.limits(),
        }))
    }

    /// Runs one cache, starting empty, over all references. Each advances `progress` by one. PFOO-L is no cache, and
    /// marks nothing.
    pub(super) fn simulate(
        self,
        setup: SimulationSetup<'_>,
        progress: &Progress,
        marks: Option<&mut MissMarks>,
    ) -> Result<Misses, Cancelled> {
        match self {
            Self::Lru if let Some(misses) = marks.is_none().then(|| small_lru_misses(setup)).flatten() => {
                progress.advance(setup.references.ids().len() as u64).map(|()| misses)
            }
            Self::Lru | Self::PrefixLru => replay(&mut Lru::new(setup), setup, progress, marks),
            Self::Arc => replay(&mut AdaptiveReplacement::new(setup), setup, progress, marks),
            Self::Fifo => replay(&mut Fifo::new(setup), setup, progress, marks),
            Self::Clock => replay(&mut Clock::new(setup), setup, progress, marks),
            Self::Sieve => replay(&mut Sieve::new(setup), setup, progress, marks),
            Self::S3Fifo => replay(&mut S3Fifo::new(setup), setup, progress, marks),
            Self::Slru => replay(&mut Segmented::<2>::new(setup), setup, progress, marks),
            Self::S4lru => replay(&mut Segmented::<4>::new(setup), setup, progress, marks),
            Self::Lfu => replay(&mut Lfu::new(setup), setup, progress, marks),
            Self::Belady => replay(&mut Belady::new(setup), setup, progress, marks),
            Self::Random => replay(&mut Random::new(setup), setup, progress, marks),
            Self::Markers => replay(&mut Markers::new(setup), setup, progress, marks),
            Self::Plru => replay(&mut Plru::new(setup), setup, progress, marks),
            Self::TwoQ => replay(&mut TwoQueues::new(setup), setup, progress, marks),
            Self::Lirs => replay(&mut Lirs::new(setup), setup, progress, marks),
            Self::Gdsf => replay(&mut Gdsf::new(setup), setup, progress, marks),
            Self::WTinyLfu => replay(&mut WindowTinyLfu::new(setup), setup, progress, marks),
            Self::RedisLru | Self::RedisLfu | Self::VolatileLru | Self::VolatileLfu => {
                replay(&mut self.redis(setup), setup, progress, marks)
            }
            Self::Nginx => replay(&mut Nginx::new(setup), setup, progress, marks),
            Self::Varnish => replay(&mut Varnish::new(setup), setup, progress, marks),
            Self::Memcached => replay(&mut Memcached::new(setup), setup, progress, marks),
            Self::PfooL => Ok(ReuseCosts::new(setup.references, setup.unit).misses(setup.capacity)),
        }
    }
}

fn after_replay<C: Cache>(mut cache: C, setup: SimulationSetup<'_>, progress: &Progress) -> Result<C, Cancelled> {
    replay(&mut cache, setup, progress, None)?;
    Ok(cache)
}

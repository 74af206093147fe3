//! What to compute from a trace.

use std::fmt;
use std::num::{NonZeroU64, NonZeroUsize};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::named::named_enum;
use crate::base::notation::Notation;
use crate::base::remedy::Remedy;
use crate::base::units::{AskedSize, SizeUnit, share_of};
use crate::cache::{CapacityUnit, Policy, RedisServer, ServerSettings, SimulationSetup};
use crate::trace::{DenseTrace, Expiry, Ops, ReadReport};

/// How curves are computed. The default counts objects, and is exact wherever that is affordable.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct MrcOptions {
    /// What capacity counts.
    pub unit: CapacityUnit,
    /// The cache sizes.
    pub sizes: Sizes,
    /// Whether and how keys are sampled.
    pub sampling: Sampling,
    /// Seeds the sample and the randomised policies.
    pub seed: u64,
    /// When objects expire, if only gets are scored.
    pub expiry: Expiry,
    /// Requests a second, in place of the trace's own times. TTLs and the servers' policies need one or the other.
    pub request_rate: Option<f64>,
    /// How much of an object's size is its key, where the trace does not say. Only Redis's memory depends on it.
    pub key_bytes: Option<NonZeroU64>,
    /// The start of the trace that fills the cache and is not scored.
    pub warm_up: Option<WarmUp>,
    /// What the cache held when the trace began. Tiers always start empty. Timelines and
    /// [`misses_by_group`](super::Profile::misses_by_group) do too, unless a recording has a snapshot of its keys.
    pub start: Start,
    /// The size of the cache that served this log. A running cache's curve then passes through the miss ratio that the
    /// log's refills or cache statuses record.
    pub recorded_at: Option<NonZeroU64>,
    /// The policy of that cache. With none, it is taken to be whichever is asked about.
    pub recorded_policy: Option<Policy>,
    /// Whose layout in memory the Redis policies use.
    pub server: RedisServer,
    /// After this long with no use, nginx drops an object. With none, it is nginx's default of ten minutes.
    pub inactive: Option<Duration>,
}

named_enum! {
    /// What a cache holds when its trace begins.
    #[derive(Default)]
    pub enum Start {
        #[default]
        Empty = "empty", "Empty", "The cache starts empty with the trace, so the first use of every object misses. This is exact";
        Running = "running", "Running", "The cache was in service long before the trace began. Its miss ratios are estimated";
    }
}

impl Start {
    pub(crate) fn other(self) -> Self {
        if self == Self::Empty { Self::Running } else { Self::Empty }
    }
}

/// How much of a trace is not scored.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum WarmUp {
    /// This many references.
    References(u64),
    /// This share of them, rounded down. The trace is first read to count them.
    Share(f64),
}

impl WarmUp {
    /// Reads `50000`, `50k` or `10%`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        match text.parse().ok()? {
            AskedSize::Count(count) => Some(Self::References(count)),
            AskedSize::Share(share) => (share < 1.0).then_some(Self::Share(share)),
            AskedSize::Bytes(_) | AskedSize::Tokens(_) => None,
        }
    }
}

impl fmt::Display for WarmUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::References(count) => write!(f, "{count}"),
            Self::Share(share) => f.write_str(&AskedSize::Share(share).exact_text()),
        }
    }
}

impl CapacityUnit {
    /// Bytes where the trace has sizes. Blocks of one size are shown in bytes as they are, and are faster to count.
    pub(crate) fn natural_for(reading: &ReadReport) -> Self {
        if reading.contents.sizes && reading.block_size.is_none() { Self::Bytes } else { Self::Objects }
    }
}

impl MrcOptions {
    /// Refuses options that make no sense, alone or for a trace that is read in this way.
    pub(super) fn check(&self, reading: &ReadReport) -> Result<()> {
        self.size_unit(reading)?;
        if self.sizes.count() == 0 {
            return Err(Error::invalid_option("no cache sizes were given"));
        }
        if let Some(rate) = self.request_rate.filter(|rate| !(rate.is_finite() && *rate >= 1e-6)) {
            return Err(Error::invalid_option(format!("{rate} is not a possible number of requests a second")));
        }
        if matches!(self.expiry, Expiry::After(_)) && reading.ops != Ops::Gets {
            return Err(
                Error::invalid_option("objects expire only where gets are scored; ").with_remedy(Remedy::ScoreGets)
            );
        }
        if self.recorded_at.is_some()
            && self.start == Start::Running
            && !(reading.contents.statuses && reading.ops != Ops::Writes)
        {
            return Err(Error::missing_data(
                "this trace does not show which requests hit, so the size that it was recorded at is of no use. That takes \
                 the log of a Redis or memcached, or a field with the cache status",
            ));
        }
        match self.sampling {
            Sampling::Rate(share) if !(share > 0.0 && share <= 1.0) => {
                Err(Error::invalid_option(format!("a sample rate must be above 0 and at most 1, not {share}")))
            }
            _ => Ok(()),
        }
    }

    /// The policies to compare when none are named. No recording bounds a cache that was running.
    pub(crate) fn handful(&self) -> Vec<Policy> {
        Policy::handful(self.unit)
            .into_iter()
            .filter(|policy| self.start == Start::Empty || !policy.is_bound())
            .collect()
    }

    /// How sizes are written for these `policies`, on a trace that is read in this way.
    pub(crate) fn notation(&self, reading: Option<&ReadReport>, policies: &[Policy]) -> Notation {
        let is_web_cache = |policy: &Policy| matches!(policy, Policy::Nginx | Policy::Varnish);
        if reading.is_some_and(ReadReport::is_of_redis) || policies.iter().any(|policy| policy.is_redis()) {
            Notation::Redis
        } else if self.unit == CapacityUnit::Bytes && policies.iter().any(is_web_cache) {
            Notation::WebCache
        } else {
            Notation::Standard
        }
    }

    /// What the sizes of this trace's curves count.
    pub(super) fn size_unit(&self, reading: &ReadReport) -> Result<SizeUnit> {
        match (self.unit, reading.block_size) {
            (CapacityUnit::Objects, Some(bytes)) => Ok(SizeUnit::Blocks(bytes.get())),
            (CapacityUnit::Objects, None) => Ok(SizeUnit::Objects),
            (CapacityUnit::Bytes, _) if reading.contents.sizes => Ok(SizeUnit::Bytes),
            (CapacityUnit::Bytes, _) => {
                Err(Error::missing_data("this trace gives no sizes, so capacity cannot count bytes"))
            }
        }
    }

    /// How many of a trace's `references` are not scored.
    pub(super) fn warm_up_among(&self, references: u64) -> u64 {
        match self.warm_up {
            None => 0,
            Some(WarmUp::References(count)) => count,
            // The nudge keeps 29% of 100 from being 28.
            Some(WarmUp::Share(share)) => (share * references as f64 * (1.0 + 1e-15)) as u64,
        }
    }

    /// A cache of `size`, which meets `references` that have a `share` of the trace's keys.
    pub(crate) fn simulation<'a>(&self, references: &'a DenseTrace, size: u64, share: f64) -> SimulationSetup<'a> {
        let usual = ServerSettings::default();
        let server = ServerSettings {
            key_bytes: self.key_bytes.map_or(usual.key_bytes, NonZeroU64::get),
            redis: self.server,
            inactive: self.inactive.unwrap_or(usual.inactive),
            ..usual
        };
        SimulationSetup::new(references, size, self.unit, self.seed).of_sample(share).with_server(server)
    }
}

/// The cache sizes of a curve.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sizes {
    /// For LRU, every step, or enough sizes to be within a point between them. For other policies about a hundred,
    /// closer together on cliffs.
    #[default]
    Auto,
    /// This many, evenly spaced up to the trace's footprint.
    Even(NonZeroUsize),
    /// Exactly these.
    Given(Vec<u64>),
    /// This many, each chosen by IRIS from those before it. LRU in objects still gives every step.
    Iris(NonZeroUsize),
    /// Exactly these sizes, and these shares of the footprint.
    WithShares {
        /// In the unit of capacity.
        sizes: Vec<u64>,
        /// 0.1 for 10%.
        shares: Vec<f64>,
    },
}

/// Which keys of a trace are looked at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sampling {
    /// All if that is affordable; otherwise the largest share that is.
    #[default]
    Auto,
    /// This share, above 0 and at most 1. A share of 1 keeps every key.
    Rate(f64),
    /// At most this many, so that memory is bounded.
    Keys(NonZeroUsize),
}

impl Sizes {
    pub(super) const AUTO_COUNT: usize = 104;

    /// `round(i·footprint/count)` for `i` in `1..=count`, without zeros or repeats.
    pub(crate) fn even(count: usize, footprint: u64) -> Vec<u64> {
        let count: u128 = (count as u128).min(footprint.into());
        (1..=count).map(|step| ((2 * step * u128::from(footprint) + count) / (2 * count)) as u64).collect()
    }

    /// The sizes in rising order, or `None` if they are chosen while the curve is computed.
    pub(crate) fn fixed(&self, footprint: u64) -> Option<Vec<u64>> {
        match self {
            Self::Auto | Self::Iris(_) => None,
            Self::Even(count) => Some(Self::even(count.get(), footprint)),
            Self::WithShares { sizes, shares } => {
                let of_shares = shares.iter().map(|&share| share_of(footprint as f64, share) as u64);
                Self::Given(sizes.iter().copied().chain(of_shares).collect()).fixed(footprint)
            }
            Self::Given(sizes) => {
                let mut sorted = sizes.clone();
                sorted.sort_unstable();
                sorted.dedup();
                Some(sorted)
            }
        }
    }

    pub(super) fn count(&self) -> usize {
        match self {
            Self::Auto => Self::AUTO_COUNT,
            Self::Even(count) | Self::Iris(count) => count.get(),
            Self::Given(sizes) => sizes.len(),
            Self::WithShares { sizes, shares } => sizes.len() + shares.len(),
        }
    }
}

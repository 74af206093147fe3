//! What a buyer can say beside the devices and the goal.

use crate::base::units::format_significant;
use crate::tiers::MAX_TIERS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Terms {
    /// The bytes of each device that a node has and keeps. They cost nothing more.
    pub(crate) owned: [u64; MAX_TIERS],
    pub(crate) limits: Limits,
    /// How long a price by the month is paid.
    pub(crate) horizon_months: u16,
    /// The tokens a second at which a prefix cache's misses are computed again. With it, latencies are those of a prompt.
    pub(crate) prefill_rate: Option<f64>,
    pub(crate) growth: Growth,
}

impl Default for Terms {
    fn default() -> Self {
        Self {
            owned: [0; MAX_TIERS],
            limits: Limits::default(),
            horizon_months: 36,
            prefill_rate: None,
            growth: Growth::NONE,
        }
    }
}

/// The ratings that no offer may exceed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Limits {
    pub(crate) endurance: bool,
    pub(crate) bandwidth: bool,
}

/// How many times the traced workload a later one is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Growth {
    /// The new keys are used like the old, and bring requests of their own.
    pub(crate) keys: f64,
    /// For each key.
    pub(crate) requests: f64,
}

impl Default for Growth {
    fn default() -> Self {
        Self::NONE
    }
}

impl Growth {
    pub(crate) const NONE: Self = Self { keys: 1.0, requests: 1.0 };
    pub(crate) const FACTORS: std::ops::RangeInclusive<f64> = 0.01..=1000.0;

    pub(crate) const WHY_REQUESTS_CHANGE_LITTLE: &'static str = "More requests to the same keys need no more room: the \
        same objects lie between two uses of a key, only closer in time. They do wear and load the devices more.";

    /// Such as `2× the keys`.
    pub(crate) fn in_words(self) -> String {
        let parts = [(self.keys, "keys"), (self.requests, "requests to each key")].into_iter();
        let parts = parts.filter(|&(factor, _)| factor != 1.0);
        parts
            .map(|(factor, what)| format!("{}× the {what}", format_significant(factor, 3)))
            .collect::<Vec<_>>()
            .join(" and ")
    }
}

/// The mean prompt of a trace that a prefix cache meets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MeanPrompt {
    pub(crate) blocks: f64,
    pub(crate) tokens: f64,
    pub(crate) block_bytes: f64,
}

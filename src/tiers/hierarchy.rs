//! A stack of caches, and one choice of their sizes.

use crate::base::error::{Error, Result};
use crate::base::named::Named;
use crate::mrc::{CapacityUnit, InMemoryTrace, Policy};

pub(crate) const MAX_TIERS: usize = 3;

/// Caches in a row, each of which sees the misses of the one above. The default is two tiers of LRU.
#[derive(Clone, Debug, PartialEq)]
pub struct Hierarchy {
    /// One for each tier, from the top.
    pub(crate) policies: Vec<Policy>,
    /// Whether an object lives in one tier only, and moves down when it is evicted.
    pub(crate) is_exclusive: bool,
}

impl Default for Hierarchy {
    fn default() -> Self {
        Self::two_of(Policy::Lru)
    }
}

impl Hierarchy {
    /// One tier for each of two or three policies, from the top. Every tier that misses an object stores it.
    pub fn new(policies: &[Policy]) -> Result<Self, Error> {
        let hierarchy = Self { policies: policies.to_vec(), is_exclusive: false };
        hierarchy.check(CapacityUnit::Objects)?;
        Ok(hierarchy)
    }

    /// The same tiers, with each object in one of them only: an evicted object moves down. All must be LRU.
    pub fn exclusive(self) -> Result<Self, Error> {
        let hierarchy = Self { is_exclusive: true, ..self };
        hierarchy.check(CapacityUnit::Objects)?;
        Ok(hierarchy)
    }

    pub(crate) fn two_of(policy: Policy) -> Self {
        Self { policies: vec![policy; 2], is_exclusive: false }
    }

    /// The number of tiers.
    pub fn tiers(&self) -> usize {
        self.policies.len()
    }

    /// With only the tiers at `depths`.
    pub(super) fn part(&self, depths: &[usize]) -> Self {
        Self { policies: depths.iter().map(|&depth| self.policies[depth]).collect(), is_exclusive: self.is_exclusive }
    }

    pub(crate) fn is_all_lru(&self) -> bool {
        self.policies.iter().all(|policy| policy.is_lru())
    }

    /// Whether its tiers are those of a language model's KV cache.
    pub(crate) fn is_prefix_cache(&self) -> bool {
        self.policies.contains(&Policy::PrefixLru)
    }

    pub(super) fn meets<'a>(&self, trace: &'a InMemoryTrace) -> &'a InMemoryTrace {
        trace.met_by(self.policies.first().copied().unwrap_or_default())
    }

    pub(crate) fn check(&self, unit: CapacityUnit) -> Result<()> {
        if !(2..=MAX_TIERS).contains(&self.tiers()) {
            return Err(Error::invalid_option(format!("a hierarchy has 2 or {MAX_TIERS} tiers, not {}", self.tiers())));
        }
        self.check_policies(unit)
    }

    pub(super) fn check_on(&self, trace: &InMemoryTrace) -> Result<()> {
        self.check_policies(trace.options.unit)?;
        self.policies.iter().try_for_each(|policy| policy.check_times(trace.has_times))
    }

    fn check_policies(&self, unit: CapacityUnit) -> Result<()> {
        if self.policies.contains(&Policy::PfooL) {
            return Err(Error::invalid_option("PFOO-L is a bound on one cache and no policy, so it cannot be a tier"));
        }
        if self.is_prefix_cache() && self.policies.iter().any(|&policy| policy != Policy::PrefixLru) {
            return Err(Error::invalid_option("a prefix cache needs prefix LRU in every tier"));
        }
        if self.is_exclusive && (!self.is_all_lru() || unit == CapacityUnit::Bytes) {
            return Err(Error::invalid_option(
                "an exclusive hierarchy needs LRU in every tier, with capacity in objects",
            ));
        }
        Ok(())
    }

    pub(crate) fn title(&self) -> String {
        let policies: Vec<&str> = self.policies.iter().map(|policy| policy.title()).collect();
        let policies: &[&str] = if self.is_prefix_cache() { &policies[..1] } else { &policies };
        format!("{}{}", policies.join(" + "), if self.is_exclusive { ", exclusive" } else { "" })
    }
}

/// One size for each tier, and the miss ratios that those sizes give. Tiers count from 0 at the top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TierPoint {
    /// An absent tier has size 0, and passes on all that reaches it.
    pub(crate) sizes: [u64; MAX_TIERS],
    /// The share of all requests that has missed every tier down to this one.
    pub(crate) passed: [f64; MAX_TIERS],
    /// The same of all tokens, in a prefix cache.
    pub(crate) tokens_passed: Option<[f64; MAX_TIERS]>,
}

impl TierPoint {
    pub(crate) const NO_CACHE: Self = Self { sizes: [0; MAX_TIERS], passed: [1.0; MAX_TIERS], tokens_passed: None };

    /// The capacity of `tier`, in the [unit](super::Explored::unit) of the result. It is 0 for an absent tier.
    pub fn size(self, tier: usize) -> u64 {
        self.sizes.get(tier).copied().unwrap_or(0)
    }

    /// The share of all requests that miss `tier` and every tier above it.
    pub fn miss_ratio_after(self, tier: usize) -> f64 {
        self.passed[tier.min(MAX_TIERS - 1)]
    }

    /// The share of all requests that miss every tier.
    pub fn miss_ratio(self) -> f64 {
        self.passed[MAX_TIERS - 1]
    }

    /// The share of all tokens that miss every tier. It is `None` unless the tiers are a prefix cache.
    pub fn token_miss_ratio(self) -> Option<f64> {
        self.tokens_passed.map(|passed| passed[MAX_TIERS - 1])
    }

    pub(super) fn with_tokens(mut self, depth: usize, passed: Option<f64>) -> Self {
        if let Some(passed) = passed {
            self.tokens_passed.get_or_insert([1.0; MAX_TIERS])[depth..].fill(passed);
        }
        self
    }

    pub(super) fn with_tier(mut self, depth: usize, size: u64, passed: f64) -> Self {
        self.sizes[depth] = size;
        self.passed[depth..].fill(passed);
        self
    }

    /// What is minimised: each size as a share of the footprint, then the miss ratio.
    pub(super) fn objectives(self, tiers: usize, footprint: u64) -> Vec<f64> {
        self.sizes[..tiers].iter().map(|&size| size as f64 / footprint as f64).chain([self.miss_ratio()]).collect()
    }
}

//! Turns missed requests and bytes, counted or scaled up from a sample, into miss ratios and curves.

use std::ops::{Add, AddAssign, Mul, Sub};

use crate::base::named::named_enum;
use crate::base::units::SizeUnit;
use crate::cache::Misses;
use crate::curve::Curve;
use crate::trace::{Rate, Sampler, SizeCount};

/// Student's t for 95% with `Sampler::PARTS - 1` degrees of freedom.
const STUDENT_T: f64 = 2.365;

/// One policy's curve on one trace.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mrc {
    /// The curve.
    pub curve: Curve,
    /// The share of keys that it was computed from: 1 for an exact curve.
    pub sample_rate: f64,
    /// What the user should know about its accuracy.
    pub warnings: Vec<String>,
}

named_enum! {
    /// What a miss ratio counts.
    #[derive(Default)]
    pub(crate) enum Weighting {
        #[default]
        Requests = "requests", "Requests", "Every request counts once";
        Bytes = "bytes", "Bytes", "Every request counts for its size, where the trace gives sizes";
    }
}

/// An amount of traffic, such as all that was requested or all that missed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RequestsAndBytes {
    pub(crate) requests: f64,
    pub(crate) bytes: f64,
}

impl RequestsAndBytes {
    /// The misses of the whole trace, from those of a `share` of its keys.
    pub(super) fn scaled_up(misses: Misses, share: f64) -> Self {
        Self { requests: misses.requests as f64 / share, bytes: misses.bytes as f64 / share }
    }

    /// Each of the two, with its like in `other`.
    #[inline]
    pub(super) fn combined(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self { requests: combine(self.requests, other.requests), bytes: combine(self.bytes, other.bytes) }
    }

    pub(crate) fn amount(self, weighting: Weighting) -> f64 {
        if weighting == Weighting::Bytes { self.bytes } else { self.requests }
    }

    /// By requests, and by bytes.
    pub(super) fn shares_of(self, all: Self) -> [f64; 2] {
        [Weighting::Requests, Weighting::Bytes].map(|weighting| self.share_of(all, weighting))
    }

    /// The reverse.
    pub(super) fn of_shares([requests, bytes]: [f64; 2], all: Self) -> Self {
        Self { requests, bytes } * all
    }

    /// What share this is of `all`. A sample can overshoot, so it is capped at 1.
    ///
    /// Dividing by the whole trace's traffic, and not the sample's, is the SHARDS adjustment.
    #[inline]
    pub(crate) fn share_of(self, all: Self, weighting: Weighting) -> f64 {
        match weighting {
            Weighting::Bytes if all.bytes > 0.0 => self.bytes / all.bytes,
            _ => self.requests / all.requests,
        }
        .clamp(0.0, 1.0)
    }
}

impl From<SizeCount> for RequestsAndBytes {
    fn from(count: SizeCount) -> Self {
        Self { requests: count.references as f64, bytes: count.bytes as f64 }
    }
}

impl AddAssign for RequestsAndBytes {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.requests += other.requests;
        self.bytes += other.bytes;
    }
}

impl Add for RequestsAndBytes {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combined(other, |own, other| own + other)
    }
}

impl Mul for RequestsAndBytes {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.combined(other, |own, other| own * other)
    }
}

impl Sub for RequestsAndBytes {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { requests: self.requests - other.requests, bytes: self.bytes - other.bytes }
    }
}

/// What a cache of one size misses on the whole trace.
#[derive(Clone, Copy, Debug)]
pub(super) struct MissEstimate {
    pub(super) size: u64,
    pub(super) missed: RequestsAndBytes,
    /// Half the width of the 95% band, in requests. It is 0 for an exact count.
    pub(super) error: f64,
}

impl MissEstimate {
    pub(super) fn with_more_error(self, error: f64) -> Self {
        Self { error: self.error + error, ..self }
    }
}

/// The error of a sample's estimate, from the spread of the estimates of its parts.
pub(super) fn error_from_parts(parts: &[f64], rate: Rate) -> f64 {
    if parts.is_empty() {
        return 0.0;
    }
    let count = Sampler::PARTS as f64;
    let mean = parts.iter().sum::<f64>() / count;
    let variance = parts.iter().map(|part| (part - mean).powi(2)).sum::<f64>() / (count - 1.0);
    STUDENT_T * (variance / count * (1.0 - rate.share())).sqrt()
}

/// What every miss ratio of one trace is a share of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TraceTotals {
    /// The scored requests of the whole trace, sampled or not.
    pub(crate) traffic: RequestsAndBytes,
    pub(crate) unit: SizeUnit,
    /// Whether requests differ in size, so that byte miss ratios say something of their own.
    pub(crate) sizes_differ: bool,
    /// `None` unless it is met by a prefix cache. Its requests are then blocks, and its bytes are tokens.
    pub(crate) prompts: Option<PromptTotals>,
}

/// Of the scored prompts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PromptTotals {
    pub(crate) count: f64,
    /// Those that fill no block. They are among the traffic, and always miss.
    pub(crate) loose_tokens: f64,
    /// False if the size of a block is not known, so that each counts as one token.
    pub(crate) counts_tokens: bool,
}

impl TraceTotals {
    /// Adds what misses without ever meeting the cache.
    #[inline]
    pub(super) fn completed(&self, mut estimate: MissEstimate) -> MissEstimate {
        estimate.missed.bytes += self.prompts.map_or(0.0, |prompts| prompts.loose_tokens);
        estimate
    }

    /// `estimates` must rise in size. With `has_band`, the curve keeps their errors.
    pub(super) fn curve(&self, estimates: impl Iterator<Item = MissEstimate>, has_band: bool) -> Curve {
        let [mut sizes, mut miss_ratios, mut byte_miss_ratios, mut errors]: [Vec<f64>; 4] = Default::default();
        for MissEstimate { size, missed, error } in estimates {
            sizes.push(size as f64);
            miss_ratios.push(missed.share_of(self.traffic, Weighting::Requests));
            if self.sizes_differ {
                byte_miss_ratios.push(missed.share_of(self.traffic, Weighting::Bytes));
            }
            if has_band {
                errors.push((error / self.traffic.requests).min(1.0));
            }
        }
        Curve::from_sorted(sizes, miss_ratios, self.unit).with_byte_miss_ratios(byte_miss_ratios).with_errors(errors)
    }
}

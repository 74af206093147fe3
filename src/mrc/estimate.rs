//! Turns missed requests and bytes, counted or scaled up from a sample, into the points of a curve.

use std::ops::{AddAssign, Sub};

use crate::base::units::SizeUnit;
use crate::cache::Misses;
use crate::curve::Curve;
use crate::trace::{Rate, Sampler};

/// Student's t for 95% with `Sampler::PARTS - 1` degrees of freedom.
const STUDENT_T: f64 = 2.365;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct RequestsAndBytes {
    pub(super) requests: f64,
    pub(super) bytes: f64,
}

impl RequestsAndBytes {
    pub(super) fn scaled_up(misses: Misses, share: f64) -> Self {
        Self { requests: misses.requests as f64 / share, bytes: misses.bytes as f64 / share }
    }
}

impl AddAssign for RequestsAndBytes {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.requests += other.requests;
        self.bytes += other.bytes;
    }
}

impl Sub for RequestsAndBytes {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { requests: self.requests - other.requests, bytes: self.bytes - other.bytes }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct MissEstimate {
    pub(super) size: u64,
    pub(super) missed: RequestsAndBytes,
    /// Half the width of the 95% band, in requests.
    pub(super) error: f64,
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

/// What all curves of one trace share.
#[derive(Clone, Copy, Debug)]
pub(super) struct TraceTotals {
    pub(super) traffic: RequestsAndBytes,
    pub(super) unit: SizeUnit,
    /// Whether requests differ in size, so that byte miss ratios say something of their own.
    pub(super) sizes_differ: bool,
}

impl TraceTotals {
    /// Dividing by the whole trace's traffic, not the sample's, is the SHARDS adjustment.
    pub(super) fn curve(&self, estimates: impl Iterator<Item = MissEstimate>, rate: Rate) -> Curve {
        let mut columns: [Vec<f64>; 4] = Default::default();
        for MissEstimate { size, missed, error } in estimates {
            let missed: RequestsAndBytes = if size == 0 { self.traffic } else { missed };
            columns[0].push(size as f64);
            columns[1].push((missed.requests / self.traffic.requests).clamp(0.0, 1.0));
            columns[2].extend(self.sizes_differ.then(|| (missed.bytes / self.traffic.bytes).clamp(0.0, 1.0)));
            columns[3].extend((rate < Rate::EXACT).then(|| (error / self.traffic.requests).min(1.0)));
        }
        let [sizes, miss_ratios, byte_miss_ratios, errors] = columns;
        Curve::from_sorted(sizes, miss_ratios, self.unit).with_byte_miss_ratios(byte_miss_ratios).with_errors(errors)
    }
}

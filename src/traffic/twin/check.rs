//! The hit rates of a trace and of its twin, and what follows from them.

use crate::base::named::Named;
use crate::base::units::SizeUnit;
use crate::mrc::{Policy, Weighting};
use crate::text::{Delimiter, csv_text};
use crate::traffic::verdict::{PolicyVerdict, Verdict};

/// One hit rate, of a trace and of its twin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HitRates {
    pub(crate) trace: f64,
    pub(crate) twin: f64,
}

impl HitRates {
    /// By how many points the twin's miss ratio is above the trace's.
    pub(crate) fn extra_misses(self) -> f64 {
        100.0 * (self.trace - self.twin)
    }
}

/// A trace and its twin in one cache.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AtSize {
    pub(crate) size: u64,
    pub(super) by_requests: HitRates,
    pub(super) by_bytes: HitRates,
    /// Half the width of the 95% band of the trace's request hit rate, if that comes from a sample.
    pub(super) sample_error: f64,
}

impl AtSize {
    pub(crate) fn hit_rates(&self, weighting: Weighting) -> HitRates {
        if weighting == Weighting::Bytes { self.by_bytes } else { self.by_requests }
    }

    fn points_apart(&self, weighting: Weighting) -> f64 {
        self.hit_rates(weighting).extra_misses().abs()
    }
}

/// Some differences, in points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    pub(crate) mean: f64,
    pub(crate) largest: f64,
}

impl Difference {
    fn of(points: impl Iterator<Item = f64> + Clone) -> Self {
        Self { mean: points.clone().sum::<f64>() / points.clone().count() as f64, largest: points.fold(0.0, f64::max) }
    }
}

/// A trace and its twin under one policy.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Comparison {
    pub(crate) policy: Policy,
    pub(crate) sizes: Vec<AtSize>,
}

impl Comparison {
    pub(crate) fn difference(&self, weighting: Weighting) -> Difference {
        Difference::of(self.sizes.iter().map(|at| at.points_apart(weighting)))
    }

    /// By the largest difference, in requests or in bytes. What a sample leaves uncertain counts against the twin.
    pub(crate) fn verdict(&self) -> Verdict {
        let worst = |at: &AtSize| {
            at.points_apart(Weighting::Requests).max(at.points_apart(Weighting::Bytes)) + 100.0 * at.sample_error
        };
        Verdict::of(Difference::of(self.sizes.iter().map(worst)).largest)
    }
}

/// A trace beside its twin, under some policies at six sizes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TwinCheck {
    pub(crate) comparisons: Vec<Comparison>,
    /// Each size as a share of the footprint.
    pub(crate) shares: Vec<f64>,
    pub(crate) unit: SizeUnit,
    pub(crate) sample_rate: f64,
    /// Whether byte hit rates say something of their own.
    pub(crate) sizes_differ: bool,
}

impl TwinCheck {
    pub(crate) const COLUMNS: [&str; 6] =
        ["policy", "size", "request_hit_rate", "twin_request_hit_rate", "byte_hit_rate", "twin_byte_hit_rate"];

    fn caches(&self) -> impl Iterator<Item = &AtSize> + Clone {
        self.comparisons.iter().flat_map(|comparison| &comparison.sizes)
    }

    /// Over all policies and sizes.
    pub(crate) fn difference(&self, weighting: Weighting) -> Difference {
        Difference::of(self.caches().map(|at| at.points_apart(weighting)))
    }

    /// How far the sample may be from the whole trace. `None` if every key was used.
    pub(crate) fn sample_error(&self) -> Option<Difference> {
        (self.sample_rate < 1.0).then(|| Difference::of(self.caches().map(|at| 100.0 * at.sample_error)))
    }

    /// The same, in words.
    pub(crate) fn sample_cost(&self) -> Option<String> {
        let Difference { mean, largest } = self.sample_error()?;
        Some(format!(
            "the twin is compared with a sample of the keys, which may itself be {mean:.1} points from the whole trace \
             on average, and {largest:.1} at worst; the verdicts include that"
        ))
    }

    pub(crate) fn verdicts(&self) -> Vec<PolicyVerdict> {
        let of = |each: &Comparison| PolicyVerdict { policy: each.policy.name().to_owned(), verdict: each.verdict() };
        self.comparisons.iter().map(of).collect()
    }

    /// In bytes wherever the unit allows.
    pub(crate) fn stated_size(&self, size: u64) -> u64 {
        size * self.unit.bytes_each().unwrap_or(1.0) as u64
    }

    /// In the order of [`Self::COLUMNS`].
    pub(crate) fn rows(&self) -> impl Iterator<Item = (Policy, u64, [f64; 4])> {
        self.comparisons.iter().flat_map(move |comparison| {
            comparison.sizes.iter().map(move |&AtSize { size, by_requests, by_bytes, .. }| {
                let rates = [by_requests.trace, by_requests.twin, by_bytes.trace, by_bytes.twin];
                (comparison.policy, self.stated_size(size), rates)
            })
        })
    }

    pub(crate) fn csv(&self) -> String {
        let rows = self.rows().map(|(policy, size, rates)| {
            [policy.to_string(), size.to_string()].into_iter().chain(rates.map(|rate| rate.to_string())).collect()
        });
        csv_text(Delimiter::Comma, &Self::COLUMNS, rows)
    }
}

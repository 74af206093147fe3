//! What curves are called and coloured, wherever they are drawn.

use crate::figure::parts::frame::Frame;
use crate::mrc::{CapacityUnit, MrcOptions, Policy, Start};
use crate::trace::Summary;

/// Series 8 to 15 are drawn dashed, which sets the bounds apart from real policies.
const BELADY_COLOUR: usize = 15;
const PFOO_COLOUR: usize = 14;

/// The facts about how a curve was computed that decide whether its name gets "(bound)" or "(sampled)".
#[derive(Clone, Copy, Debug)]
pub(crate) struct Provenance {
    pub(crate) policy: Option<Policy>,
    pub(crate) capacity: CapacityUnit,
    pub(crate) sample_rate: f64,
    /// Whether the trace has recorded misses after which the object is not stored.
    pub(crate) has_unfilled_misses: bool,
    /// The curve of a running cache is an estimate, and so no bound.
    pub(crate) start: Start,
}

impl Provenance {
    pub(crate) fn new(
        policy: Option<Policy>,
        options: &MrcOptions,
        sample_rate: f64,
        summary: Option<&Summary>,
    ) -> Self {
        let operations = summary.and_then(|summary| summary.operations);
        Self {
            policy,
            capacity: options.unit,
            start: options.start,
            sample_rate,
            has_unfilled_misses: operations.is_some_and(|found| found.has_unfilled_misses),
        }
    }

    /// Belady is optimal only where every object counts as one, in the cache and in the ratio, and misses are stored.
    pub(crate) fn series_name(self, name: &str, frame: Frame) -> String {
        let is_bound = match self.policy {
            _ if self.start == Start::Running => false,
            Some(Policy::Belady) => {
                self.capacity == CapacityUnit::Objects && !frame.is_by_bytes && !self.has_unfilled_misses
            }
            policy => policy.is_some_and(Policy::is_bound),
        };
        sampled_name(&format!("{name}{}", if is_bound { " (bound)" } else { "" }), self.sample_rate)
    }
}

/// Marks what was estimated from a sample of the keys.
pub(crate) fn sampled_name(name: &str, sample_rate: f64) -> String {
    format!("{name}{}", if sample_rate < 1.0 { " (sampled)" } else { "" })
}

impl Policy {
    /// The bounds have colours of their own.
    pub(crate) fn own_colour(self) -> Option<usize> {
        self.is_bound().then_some(if self == Self::PfooL { PFOO_COLOUR } else { BELADY_COLOUR })
    }
}

/// The `policies` take the colours in their order.
pub(crate) fn policy_colour(policy: Policy, policies: &[Policy]) -> usize {
    let mut others = policies.iter().filter(|other| !other.is_bound());
    policy.own_colour().or(others.position(|&other| other == policy)).unwrap_or(0)
}

//! Our prediction for a recorded server as it is, beside what that server counted itself.

use crate::base::units::{SizeUnit, format_bytes};
use crate::cache::Policy;
use crate::curve::{Curve, StatedRatio};
use crate::trace::ReadReport;

/// A prediction this far from the server's count shows that the model lacks something.
const NOTABLE_DIFFERENCE: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ServerCheck {
    /// In bytes. `None` if the server has no limit.
    pub(crate) limit: Option<u64>,
    pub(crate) predicted: StatedRatio,
    pub(crate) counted: f64,
}

impl ServerCheck {
    /// `None` unless `curve` is that of a recording's own cache.
    pub(crate) fn of(reading: &ReadReport, policy: Policy, curve: &Curve) -> Option<Self> {
        let server = reading.server.as_ref().filter(|server| server.nearest_policy() == policy)?;
        let coverage = curve.coverage().filter(|_| curve.unit() == SizeUnit::Bytes)?;
        let size: f64 = server.limit.map_or(curve.last_size(), |limit| limit as f64);
        let predicted: StatedRatio = match coverage.anchor.filter(|anchor| anchor.size == size) {
            // The curve has been bent through the count, and so says nothing of how good it was.
            Some(anchor) => StatedRatio::new(Some(coverage.without_anchor()), size, anchor.predicted[0], 0.0),
            None => curve.stated(size, curve.miss_ratio_at(size)?),
        };
        Some(Self { limit: server.limit, predicted, counted: reading.counted_miss_ratio? })
    }

    /// Such as `at 12 MiB`.
    pub(crate) fn place(self) -> String {
        self.limit.map_or("with no limit".to_owned(), |limit| format!("at {}", format_bytes(limit as f64)))
    }

    pub(crate) fn counted_in_words(self) -> String {
        format!("{:.1}%", self.counted * 100.0)
    }

    pub(crate) fn in_words(self) -> String {
        format!(
            "We predict {} misses {}, and the server counted {}.",
            self.predicted,
            self.place(),
            self.counted_in_words()
        )
    }

    /// `None` where they agree, or the prediction does not claim to be more than an estimate.
    pub(crate) fn doubt(self) -> Option<String> {
        let points: f64 = (self.predicted.ratio - self.counted).abs();
        (points > NOTABLE_DIFFERENCE && !self.predicted.is_estimate()).then(|| {
            format!(
                "We are {:.0} points off the server's own count, and may be as far off at other sizes.",
                100.0 * points
            )
        })
    }
}

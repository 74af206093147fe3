//! Whether the answer from a growing trace has stopped moving.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use crate::base::units::{format_duration, format_significant};
use crate::curve::Curve;

/// An answer has settled once it has stayed within this for half of the time so far.
const STEADY_WITHIN: f64 = 0.01;
const LEAST_SPAN: Duration = Duration::from_secs(5);
const LONGEST_SPAN: Duration = Duration::from_secs(30);
/// With fewer, chance alone moves a miss ratio by more than a point.
const LEAST_REQUESTS: u64 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Steadiness {
    TooEarly,
    /// The size in question is past all that has been seen.
    BeyondReach,
    /// By this much of a miss ratio, over this time.
    Moving(f64, Duration),
    /// For this long.
    Settled(Duration),
}

impl Steadiness {
    pub(crate) fn is_settled(self) -> bool {
        matches!(self, Self::Settled(_))
    }

    pub(crate) fn in_words(self) -> String {
        let time = |span: Duration| format_duration(span.as_secs_f64().floor());
        match self {
            Self::TooEarly => "Not settled: too early to say".to_owned(),
            Self::BeyondReach => "Not settled: this size is not measured yet".to_owned(),
            Self::Moving(by, span) => {
                format!("Not settled: moved {} points in {}", format_significant(100.0 * by, 2), time(span))
            }
            Self::Settled(span) => format!("Settled: within a point for {}", time(span)),
        }
    }
}

/// The latest curves of one growing trace. Times count from any fixed start.
#[derive(Default)]
pub(crate) struct Settling {
    curves: VecDeque<(Duration, Arc<Curve>)>,
    first: Option<Duration>,
    requests: u64,
}

impl Settling {
    /// `curve` is made of so many scored `requests`.
    pub(crate) fn note(&mut self, now: Duration, curve: Arc<Curve>, requests: u64) {
        self.first.get_or_insert(now);
        self.requests = requests;
        self.curves.push_back((now, curve));
        while self.curves.get(1).is_some_and(|(made, _)| *made + LONGEST_SPAN <= now) {
            self.curves.pop_front();
        }
    }

    /// Judged at `size` and at half of it. With none, it is the largest that was measured throughout.
    pub(crate) fn steadiness(&self, now: Duration, size: Option<f64>) -> Steadiness {
        let span: Duration = (now.saturating_sub(self.first.unwrap_or(now)) / 2).min(LONGEST_SPAN);
        if span < LEAST_SPAN || self.requests < LEAST_REQUESTS {
            return Steadiness::TooEarly;
        }
        let oldest: usize = self.curves.partition_point(|(made, _)| *made + span <= now).saturating_sub(1);
        let curves = || self.curves.range(oldest..).map(|(_, curve)| curve);
        let reach = |curve: &Arc<Curve>| curve.measured_up_to().unwrap_or(curve.last_size());
        let size: f64 = size.unwrap_or_else(|| curves().map(reach).fold(f64::INFINITY, f64::min));
        if size <= 0.0 || curves().next_back().is_some_and(|latest| latest.is_estimate(size)) {
            return Steadiness::BeyondReach;
        }
        let movement = |size: f64| {
            let ratios = || curves().map(|curve| curve.miss_ratio_at(size.min(curve.last_size())).unwrap_or(1.0));
            ratios().fold(0.0, f64::max) - ratios().fold(1.0, f64::min)
        };
        match movement(size).max(movement(size / 2.0)) {
            ..=STEADY_WITHIN => Steadiness::Settled(span),
            moved => Steadiness::Moving(moved, span),
        }
    }
}

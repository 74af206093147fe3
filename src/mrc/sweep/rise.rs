//! Says why a larger cache misses more, where one does.

use crate::base::units::{format_bytes, format_points};
use crate::cache::{CapacityUnit, Policy};
use crate::mrc::estimate::{MissEstimate, Weighting};
use crate::mrc::evaluate::Evaluator;

/// A smaller rise changes no decision.
const NOTABLE_RISE: f64 = 0.01;
const OPENING: &str = "a larger cache can miss more";

/// Whether one of a curve's warnings is the one that says why it rises.
pub(crate) fn explains_rise(warning: &str) -> bool {
    warning.starts_with(OPENING)
}

/// The largest rise among `estimates`, in words. `None` if there is none beyond a point and a sample's band.
pub(super) fn explanation(evaluator: &Evaluator, estimates: &[MissEstimate]) -> Option<String> {
    let totals = evaluator.totals();
    let ratio = |estimate: &MissEstimate| estimate.missed.share_of(totals.traffic, Weighting::Requests);
    let mut lowest = estimates.first()?;
    let (mut largest_rise, mut ends) = (NOTABLE_RISE, None);
    for estimate in estimates {
        let rise = ratio(estimate) - ratio(lowest) - (estimate.error + lowest.error) / totals.traffic.requests;
        if rise > largest_rise {
            (largest_rise, ends) = (rise, Some([lowest, estimate]));
        }
        if ratio(estimate) <= ratio(lowest) {
            lowest = estimate;
        }
    }
    let [low, high] = ends?;
    let [low_size, high_size] = [low, high].map(|end| totals.unit.format(end.size as f64));
    let place =
        if low_size == high_size { format!("at {high_size}") } else { format!("from {low_size} to {high_size}") };
    let (policy, points) = (evaluator.policy().title(), format_points(ratio(high) - ratio(low)));
    Some(format!(
        "{OPENING}: {policy} rises by {points} {place}, as {}",
        cause(evaluator, [low.size, high.size], largest_rise)?
    ))
}

fn cause(evaluator: &Evaluator, [low, high]: [u64; 2], rise: f64) -> Option<String> {
    let trace = evaluator.trace().ok()?;
    let policy = evaluator.policy();
    let is_lru = policy.is_lru();
    let is_server = policy.built_in().is_some_and(Policy::is_server);
    let is_only_cause = evaluator.stack_exact_from().is_some();
    let newcomers = trace.object_sizes().newcomers(low, high).filter(|_| !is_server);
    Some(match newcomers.filter(|newcomers| is_only_cause || newcomers.disruption >= rise / 2.0) {
        Some(newcomers) => {
            format!("objects of {} begin to fit and push out many others", format_bytes(newcomers.typical as f64))
        }
        None if is_lru && trace.options.unit == CapacityUnit::Bytes => {
            "objects that change size, or are not stored, leave the two caches holding different ones".to_owned()
        }
        None if is_lru => {
            "recorded misses, which store nothing, leave the two caches holding different objects".to_owned()
        }
        None => "what it evicts depends on its size (Belady's anomaly)".to_owned(),
    })
}

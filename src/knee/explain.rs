//! Why a curve has no knees.

use super::{Filter, Knees};
use crate::base::named::Named;
use crate::base::units::{counted, format_percent};
use crate::curve::Curve;

/// A curve that falls by less than this share of its first ratio is called level.
const LEVEL: f64 = 0.02;

impl Knees {
    /// `None` if there are knees.
    pub(crate) fn why_none(&self, curve: &Curve) -> Option<String> {
        if !self.knees.is_empty() {
            return None;
        }
        let [first, last] = [0, curve.len() - 1].map(|row| curve.miss_ratios()[row]);
        let dropped = |filter: Filter| self.candidates.iter().filter(|each| each.dropped_by == Some(filter)).count();
        let commonest =
            Filter::ALL.iter().copied().max_by_key(|&filter| dropped(filter)).filter(|&filter| dropped(filter) > 0);
        Some(match commonest {
            _ if curve.len() < 3 => format!("a knee needs three points, and the curve has {}", curve.len()),
            _ if first - last <= LEVEL * first => {
                format!("the curve hardly falls: it goes from {} to {}", format_percent(first), format_percent(last))
            }
            Some(filter) => format!(
                "the method had {}, and dropped {} for this reason: {}",
                counted(self.candidates.len(), "candidate"),
                dropped(filter),
                filter.help().to_lowercase()
            ),
            None if self.simplified.len() <= 2 => {
                "the curve is a straight line, within the tolerance of simplifying".to_owned()
            }
            None => "the method finds no place where the slope flattens".to_owned(),
        })
    }
}

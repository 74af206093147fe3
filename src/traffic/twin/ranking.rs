//! Whether someone who compares policies on a twin would choose as on its trace.

use super::TwinCheck;
use crate::base::named::Named;
use crate::mrc::{Policy, Weighting};

/// Two policies that are closer than this on the trace, in points, count as tied.
const CLEAR_LEAD: f64 = 1.0;

/// Two policies that the twin has the wrong way round at one size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reversal {
    /// The one that is better on the trace.
    pub(crate) better: Policy,
    pub(crate) worse: Policy,
    pub(crate) size: u64,
    /// On the trace, in points.
    pub(crate) lead: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ranking {
    /// How often one policy clearly leads another on the trace, over all pairs and sizes.
    pub(crate) clear_leads: usize,
    /// The largest lead first.
    pub(crate) reversals: Vec<Reversal>,
    /// The policies by their mean hit rate, the best first.
    pub(crate) on_trace: Vec<Policy>,
    pub(crate) on_twin: Vec<Policy>,
}

impl TwinCheck {
    pub(crate) fn ranking(&self, weighting: Weighting) -> Ranking {
        let mut clear_leads: usize = 0;
        let mut reversals: Vec<Reversal> = Vec::new();
        for (one, other) in
            self.comparisons.iter().flat_map(|one| self.comparisons.iter().map(move |other| (one, other)))
        {
            for (at, other_at) in one.sizes.iter().zip(&other.sizes) {
                let (own, others) = (at.hit_rates(weighting), other_at.hit_rates(weighting));
                let lead: f64 = 100.0 * (own.trace - others.trace);
                clear_leads += usize::from(lead >= CLEAR_LEAD);
                if lead >= CLEAR_LEAD && own.twin <= others.twin {
                    reversals.push(Reversal { better: one.policy, worse: other.policy, size: at.size, lead });
                }
            }
        }
        reversals.sort_by(|a, b| b.lead.total_cmp(&a.lead));
        let order = |rate: fn(super::HitRates) -> f64| {
            let sum = |each: &super::Comparison| each.sizes.iter().map(|at| rate(at.hit_rates(weighting))).sum();
            let mut sums: Vec<(Policy, f64)> = self.comparisons.iter().map(|each| (each.policy, sum(each))).collect();
            sums.sort_by(|a, b| b.1.total_cmp(&a.1));
            sums.into_iter().map(|(policy, _)| policy).collect()
        };
        Ranking { clear_leads, reversals, on_trace: order(|rates| rates.trace), on_twin: order(|rates| rates.twin) }
    }
}

impl Ranking {
    /// Whether the twin agrees wherever one policy clearly leads another.
    pub(crate) fn is_same(&self) -> bool {
        self.reversals.is_empty()
    }

    /// A sentence or two on the pairs.
    pub(crate) fn in_words(&self, check: &TwinCheck) -> String {
        let all: usize = self.clear_leads;
        let Some(Reversal { better, worse, size, lead }) = self.reversals.first() else {
            return match all {
                0 => "No policy leads another by a point on the trace, so there is no order to keep.".to_owned(),
                _ => format!("The twin agrees in all {all} cases where one policy leads another by a point."),
            };
        };
        format!(
            "The twin agrees in {} of {all} cases where one policy leads another by a point. The largest lead that it \
             loses is {}'s {lead:.1} points over {} at {}.",
            all - self.reversals.len(),
            better.title(),
            worse.title(),
            check.unit.in_words(*size as f64)
        )
    }
}

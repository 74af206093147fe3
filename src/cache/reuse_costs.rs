//! PFOO-L (Berger, Beckmann and Harchol-Balter, SIGMETRICS 2018): a lower bound on misses, whatever the objects' sizes.
//!
//! For a get to hit, its object must have been held since it was last asked for or set. That costs its weight for each
//! reference in between. No cache has more to spend than its capacity for each reference of the trace, so none can
//! afford more hits than the cheapest ones that this budget buys.

use super::{CapacityUnit, Misses};
use crate::trace::{Action, DenseTrace};

#[derive(Clone, Copy)]
struct Reuse {
    cost: f64,
    bytes: f64,
}

/// Where an object that a cache may be holding was last met, and the least weight at which it may be held.
#[derive(Clone, Copy)]
struct LastUse {
    since: usize,
    weight: u64,
}

pub(crate) struct ReuseCosts {
    references: f64,
    gets: Misses,
    /// The running cost of the reuses, the cheapest first.
    costs: Vec<f64>,
    /// The running sums of the reuses, the cheapest for their bytes first.
    by_bytes: Vec<Reuse>,
}

impl ReuseCosts {
    pub(crate) fn new(references: &DenseTrace, unit: CapacityUnit) -> Self {
        let mut held: Vec<Option<LastUse>> = vec![None; references.objects()];
        let mut reuses: Vec<Reuse> = Vec::new();
        let mut gets = Misses::default();
        let warm_up = references.warm_up();
        for (position, &id) in references.ids().iter().enumerate() {
            let action = references.action(position);
            let held = &mut held[id as usize];
            if action.is_scored() && position >= warm_up {
                let bytes: u64 = references.request_size(position);
                gets.requests += 1;
                gets.bytes += u128::from(bytes);
                reuses.extend(held.filter(|_| action != Action::Bypass).map(|LastUse { since, weight }| Reuse {
                    cost: weight as f64 * (position - since) as f64,
                    bytes: bytes as f64,
                }));
            }
            let weight: u64 = unit.weight(references.size(position));
            *held = match action {
                // A hit keeps the stored weight, and a miss stores the new one.
                Action::Get => {
                    Some(LastUse { since: position, weight: held.map_or(weight, |held| held.weight.min(weight)) })
                }
                Action::RecordedMiss | Action::Peek => held.map(|held| LastUse { since: position, ..held }),
                Action::Set => Some(LastUse { since: position, weight }),
                Action::Delete | Action::Expire => None,
                Action::Bypass | Action::Touch | Action::Other => *held,
            };
        }
        let mut costs: Vec<f64> = reuses.iter().map(|reuse| reuse.cost).collect();
        costs.sort_unstable_by(f64::total_cmp);
        (1..costs.len()).for_each(|index| costs[index] += costs[index - 1]);
        reuses.sort_unstable_by(|a, b| (a.cost / a.bytes).total_cmp(&(b.cost / b.bytes)));
        for index in 1..reuses.len() {
            reuses[index].cost += reuses[index - 1].cost;
            reuses[index].bytes += reuses[index - 1].bytes;
        }
        Self { references: references.ids().len() as f64, gets, costs, by_bytes: reuses }
    }

    /// The fewest requests that a cache can miss, and the fewest bytes. No one cache need reach both.
    pub(crate) fn misses(&self, capacity: u64) -> Misses {
        let budget = capacity as f64 * self.references;
        let hits = self.costs.partition_point(|&cost| cost <= budget);
        let whole = self.by_bytes.partition_point(|sum| sum.cost <= budget);
        let bought = whole.checked_sub(1).map_or(Reuse { cost: 0.0, bytes: 0.0 }, |last| self.by_bytes[last]);
        // What is left of the budget buys a part of the next reuse, or this would be no bound.
        let part = (self.by_bytes.get(whole))
            .map_or(0.0, |next| (next.bytes - bought.bytes) * (budget - bought.cost) / (next.cost - bought.cost));
        Misses {
            requests: self.gets.requests - hits as u64,
            bytes: self.gets.bytes.saturating_sub((bought.bytes + part).ceil() as u128),
        }
    }
}

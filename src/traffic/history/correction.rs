//! Keeps a twin's distances in its model's proportions.
//!
//! One unusual draw gives an object a history that few real ones had, so a twin visits the leaves at other rates than
//! its trace did. That can move its curves by several points. A trial run measures the drift, and each distance is then
//! moved to the one that has the same rank among the model's.

use super::tree::DistanceTree;

/// Both tables give the share of the distances that lie before each place, and end in 1.
pub(super) struct Correction {
    drawn: Vec<f64>,
    due: Vec<f64>,
}

impl Correction {
    /// `drawn` is how often the trial drew each place. `None` if it drew nothing.
    pub(super) fn new(tree: &DistanceTree, drawn: &[u64]) -> Option<Self> {
        let mut due: Vec<f64> = vec![0.0; drawn.len()];
        for (cell, places) in tree.0.iter().flat_map(|node| node.ranges()) {
            for place in places {
                due[usize::from(place)] += f64::from(cell.requests) / f64::from(cell.places);
            }
        }
        let drawn: Vec<f64> = drawn.iter().map(|&count| count as f64).collect();
        Some(Self { drawn: shares_before(&drawn)?, due: shares_before(&due)? })
    }

    /// Takes and gives a place, and a fraction of the way across it.
    #[inline]
    pub(super) fn apply(&self, place: u16, fraction: f64) -> (u16, f64) {
        let (from, to) = (self.drawn[usize::from(place)], self.drawn[usize::from(place) + 1]);
        let rank: f64 = from + fraction * (to - from);
        let next: usize = self.due.partition_point(|&share| share <= rank);
        match self.due.get(next).filter(|_| to > from) {
            Some(&end) => (next as u16 - 1, (rank - self.due[next - 1]) / (end - self.due[next - 1])),
            // The trial says nothing of a place that it never drew.
            None => (place, fraction),
        }
    }
}

fn shares_before(counts: &[f64]) -> Option<Vec<f64>> {
    let mut sums: Vec<f64> = vec![0.0];
    for count in counts {
        sums.push(sums[sums.len() - 1] + count);
    }
    let total: f64 = sums[counts.len()];
    (total > 0.0).then(|| sums.into_iter().map(|sum| sum / total).collect())
}

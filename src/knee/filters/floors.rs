//! Settles the candidates of the corrected methods on the floors of their cliffs.

use std::collections::HashMap;

use crate::knee::Filter;
use crate::knee::descent::{Descent, SHORTEST_ARM};
use crate::knee::stages::Candidates;

/// Where each row of one descent settles, as far as that has been asked.
#[derive(Default)]
pub(in crate::knee) struct Floors(HashMap<usize, usize>);

impl Floors {
    /// Moves each candidate to the floor of its cliff, then drops those that end no drop.
    pub(in crate::knee) fn settle(&mut self, descent: &Descent, candidates: &mut Candidates) {
        const MIN_ANGLE: f64 = 8.0;
        const MIN_DROP: f64 = 0.005;
        let last = descent.points().last();
        let y: &[f64] = descent.points().y;
        let mut since: usize = 0;
        for candidate in candidates.alive() {
            let from: usize = candidate.row;
            candidate.settled = *self.0.entry(from).or_insert_with(|| if from == 0 { 0 } else { descent.settle(from) });
            let row = candidate.settled;
            let bends = |arm: f64| descent.turn(descent.position(row), arm, since).flattening() >= MIN_ANGLE;
            candidate.dropped_by = match row {
                _ if row == 0 || row == last => Some(Filter::End),
                _ if row <= since => Some(Filter::Same),
                _ if y[since] - y[row] < MIN_DROP.max(4.0 * descent.noise) => Some(Filter::Small),
                _ if descent.excess(row) > descent.min_hump() => Some(Filter::Worst),
                _ if !bends(SHORTEST_ARM) && !bends(4.0 * SHORTEST_ARM) => Some(Filter::Shallow),
                _ => None,
            };
            since = if candidate.dropped_by.is_none() { row } else { since };
        }
    }
}

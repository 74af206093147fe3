//! Turns the rows that end in one leaf into its cells.

use super::buckets::{STEPS, bucket_of};
use super::pooling::{LEAST_OBJECTS, Spread};
use super::splitting::Row;
use super::tree::DistanceCell;
use crate::trace::Id;

/// The rows of one bucket, or of several in a row.
#[derive(Clone, Default)]
struct Run {
    /// Its first place, and the one after its last.
    bounds: [u16; 2],
    spread: Spread,
    /// Some of its objects: all, or enough.
    objects: Vec<Id>,
}

impl Run {
    fn is_too_few(&self) -> bool {
        self.objects.len() < LEAST_OBJECTS
    }

    fn note(&mut self, object: Id) {
        if self.is_too_few() && !self.objects.contains(&object) {
            self.objects.push(object);
        }
    }

    /// How far merging the two would move their rows, after Ward.
    fn cost_of_merging(&self, other: &Self) -> f64 {
        let (own, others) = (self.spread.count as f64, other.spread.count as f64);
        own * others / (own + others) * (self.spread.mean() - other.spread.mean()).powi(2)
    }
}

/// A cell for each bucket. One that has rows of too few objects is merged with a neighbour.
pub(super) fn cells_of(rows: &[Row], buckets: usize) -> Vec<DistanceCell> {
    let empty = |bucket: u16| Run { bounds: [bucket * STEPS, (bucket + 1) * STEPS], ..Run::default() };
    let mut runs: Vec<Run> = (0..buckets as u16).map(empty).collect();
    for row in rows {
        let run = &mut runs[usize::from(bucket_of(row.place))];
        run.spread.add(row.place);
        run.note(row.object);
    }
    runs.retain(|run| run.spread.count > 0);

    while let Some(index) = cheapest_merge(&runs) {
        let upper: Run = runs.remove(index + 1);
        let lower = &mut runs[index];
        lower.bounds[1] = upper.bounds[1];
        lower.spread.merge(upper.spread);
        for object in upper.objects {
            lower.note(object);
        }
    }

    let mut end: u16 = 0;
    let cell = |run: Run| {
        let (start, places) = run.spread.even_range(run.bounds);
        let gap = start - std::mem::replace(&mut end, start + places);
        DistanceCell { requests: run.spread.count as u32, gap, places }
    };
    runs.into_iter().map(cell).collect()
}

/// The first of two neighbours, of which at least one has too few objects.
fn cheapest_merge(runs: &[Run]) -> Option<usize> {
    let pairs = runs.windows(2).enumerate().filter(|(_, pair)| pair.iter().any(Run::is_too_few));
    let costs = pairs.map(|(index, pair)| (index, pair[0].cost_of_merging(&pair[1])));
    costs.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

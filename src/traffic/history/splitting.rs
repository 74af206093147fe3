//! Finds the question that best divides some requests by their distances.

use super::buckets::{Buckets, bucket_of};
use super::features::{Feature, Features};
use super::pooling::LEAST_OBJECTS;
use crate::base::named::Named;
use crate::trace::Id;

const FEATURES: usize = Feature::ALL.len();
const VALUES: usize = 256;
/// Of more rows than this, an even share decides the split.
const ENOUGH_ROWS: usize = 1 << 17;
const TABULATED_COUNTS: u32 = 2 * ENOUGH_ROWS as u32;

/// A request that is not its object's last. Rows are always kept in order of their objects.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) features: Features,
    /// That of its distance, on the scale of the buckets.
    pub(super) place: u16,
    pub(super) object: Id,
}

/// How the worth of a split is measured, in bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Gain {
    /// The fall in the entropy of the bucket.
    Exact,
    /// The same for the question "is it beyond this edge?", summed over the edges. A near miss then costs little.
    Ordered,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Question {
    pub(super) feature: Feature,
    pub(super) at_most: u8,
    pub(super) gain: f64,
}

/// Holds the tables that every search for a split needs.
pub(super) struct Splitter {
    gain: Gain,
    /// The logarithm of each bucket's upper edge. Those that are too small to matter share one.
    edge_logs: Vec<f32>,
    /// n log₂ n.
    entropy_terms: Vec<f32>,
    /// Rows by feature, value and bucket. It is all zeros between searches.
    counts: Vec<u32>,
}

/// For each feature and value, how many objects have it as their least, and how many as their greatest.
struct Extremes {
    least: [[u32; VALUES]; FEATURES],
    greatest: [[u32; VALUES]; FEATURES],
    objects: u32,
}

impl Splitter {
    pub(super) fn new(gain: Gain, buckets: &Buckets, matters_from: f64) -> Self {
        let edge_log = |bucket: u8| (buckets.upper_edge(bucket) as f64).max(matters_from).log2() as f32;
        let term = |count: u32| (f64::from(count) * f64::from(count.max(1)).log2()) as f32;
        Self {
            gain,
            edge_logs: (0..buckets.count() as u8).map(edge_log).collect(),
            entropy_terms: (0..=TABULATED_COUNTS).map(term).collect(),
            counts: vec![0; FEATURES * VALUES * buckets.count()],
        }
    }

    /// The best question that leaves rows of enough objects on both sides.
    pub(super) fn best(&mut self, rows: &[Row]) -> Option<Question> {
        let stride = (rows.len() / ENOUGH_ROWS).max(1);
        let sample = || rows.iter().step_by(stride);
        let mut by_bucket: Vec<u32> = vec![0; self.edge_logs.len()];
        for row in sample() {
            by_bucket[usize::from(bucket_of(row.place))] += 1;
        }
        // Only the buckets that occur get a column.
        let used: Vec<usize> = (0..by_bucket.len()).filter(|&bucket| by_bucket[bucket] > 0).collect();
        if used.len() < 2 {
            return None;
        }
        let totals: Vec<u32> = used.iter().map(|&bucket| by_bucket[bucket]).collect();
        let weights: Vec<f32> =
            used.windows(2).map(|pair| 0.1 + self.edge_logs[pair[1]] - self.edge_logs[pair[0]]).collect();
        let extremes = self.count(sample(), &used);

        let undivided = self.entropy(&totals, &weights);
        let mut best: Option<Question> = None;
        let mut below: Vec<u32> = vec![0; used.len()];
        let mut above: Vec<u32> = totals.clone();
        for (index, &feature) in Feature::ALL.iter().enumerate() {
            below.fill(0);
            above.copy_from_slice(&totals);
            let (mut objects_below, mut objects_above) = (0, extremes.objects);
            for value in 0..VALUES {
                if objects_above == 0 {
                    break;
                }
                objects_below += extremes.least[index][value];
                objects_above -= extremes.greatest[index][value];
                let counts = &mut self.counts[(value * FEATURES + index) * used.len()..][..used.len()];
                if objects_below == 0 || counts.iter().all(|&count| count == 0) {
                    continue;
                }
                for (column, count) in counts.iter_mut().enumerate() {
                    below[column] += *count;
                    above[column] -= std::mem::take(count);
                }
                if objects_below.min(objects_above) as usize >= LEAST_OBJECTS {
                    let divided = self.entropy(&below, &weights) + self.entropy(&above, &weights);
                    let gain = (undivided - divided) * stride as f64;
                    if best.is_none_or(|best| gain > best.gain) {
                        best = Some(Question { feature, at_most: value as u8, gain });
                    }
                }
            }
        }
        best
    }

    /// Fills `counts`, with a column for each of the `used` buckets.
    fn count<'a>(&mut self, rows: impl Iterator<Item = &'a Row>, used: &[usize]) -> Box<Extremes> {
        let mut columns = [0; VALUES];
        for (column, &bucket) in used.iter().enumerate() {
            columns[bucket] = column;
        }
        let mut extremes =
            Box::new(Extremes { least: [[0; VALUES]; FEATURES], greatest: [[0; VALUES]; FEATURES], objects: 0 });
        let (mut least, mut greatest): (Features, Features) = ([u8::MAX; FEATURES], [0; FEATURES]);
        let mut rows = rows.peekable();
        while let Some(row) = rows.next() {
            let column = columns[usize::from(bucket_of(row.place))];
            for (index, &value) in row.features.iter().enumerate() {
                self.counts[(usize::from(value) * FEATURES + index) * used.len() + column] += 1;
            }
            least = std::array::from_fn(|index| least[index].min(row.features[index]));
            greatest = std::array::from_fn(|index| greatest[index].max(row.features[index]));
            if rows.peek().is_none_or(|next| next.object != row.object) {
                for index in 0..FEATURES {
                    extremes.least[index][usize::from(least[index])] += 1;
                    extremes.greatest[index][usize::from(greatest[index])] += 1;
                }
                extremes.objects += 1;
                (least, greatest) = ([u8::MAX; FEATURES], [0; FEATURES]);
            }
        }
        extremes
    }

    /// Of all rows together. `weights` has one for each edge between two columns.
    fn entropy(&self, counts: &[u32], weights: &[f32]) -> f64 {
        let term = |count: u32| f64::from(self.entropy_terms[count as usize]);
        let rows: u32 = counts.iter().sum();
        if self.gain == Gain::Exact {
            return term(rows) - counts.iter().map(|&count| term(count)).sum::<f64>();
        }
        let mut within: u32 = 0;
        let at_edge = |(&count, &weight): (&u32, &f32)| {
            within += count;
            f64::from(weight) * (term(rows) - term(within) - term(rows - within))
        };
        counts.iter().zip(weights).map(at_edge).sum()
    }
}

//! The scale on which a model keeps stack distances.

use serde::{Deserialize, Serialize};

/// A place on the scale is a bucket and one of this many steps across it.
pub(super) const STEPS: u16 = 16;
/// A bucket's number must fit in a feature.
const MAX_BUCKETS: usize = 250;

/// Ranges of stack distance, in objects. They grow quickly where no useful cache is so small, then by √2, and in the
/// end by a 64th of the objects.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Buckets {
    /// Where each starts, and then where the last one ends.
    edges: Vec<u64>,
    /// A bucket is *long* if it starts here or later.
    long_from: u64,
}

impl Buckets {
    /// The buckets are coarse below `fine_from`.
    pub(super) fn new(objects: u64, fine_from: f64) -> Self {
        let mut edges: Vec<u64> = vec![1];
        while let Some(&edge) = edges.last().filter(|&&edge| edge <= objects) {
            let start = edge as f64;
            let next = if 4.0 * start <= fine_from {
                4.0 * start
            } else {
                (start * std::f64::consts::SQRT_2).min(start + objects as f64 / 64.0)
            };
            edges.push((next.round() as u64).max(edge + 1));
        }
        Self { edges, long_from: objects.div_ceil(100) }
    }

    pub(super) fn is_sound(&self) -> bool {
        (2..=MAX_BUCKETS).contains(&self.edges.len())
            && self.edges[0] == 1
            && self.edges.is_sorted_by(|a, b| a < b)
            && self.edges[self.count()] <= 1 << 40
    }

    pub(super) fn count(&self) -> usize {
        self.edges.len() - 1
    }

    pub(super) fn upper_edge(&self, bucket: u8) -> u64 {
        self.edges[usize::from(bucket) + 1]
    }

    pub(super) fn is_long(&self, bucket: u8) -> bool {
        self.edges[usize::from(bucket)] >= self.long_from
    }

    /// The least distance that is in a long bucket.
    pub(super) fn first_long_distance(&self) -> u64 {
        self.edges.iter().copied().find(|&edge| edge >= self.long_from).unwrap_or(u64::MAX)
    }

    /// The place of a distance, which must be at least 1 and at most the number of objects.
    pub(super) fn place(&self, distance: u64) -> u16 {
        let bucket = self.edges.partition_point(|&edge| edge <= distance) - 1;
        let (start, end) = (self.edges[bucket], self.edges[bucket + 1]);
        let step = (2 * (distance - start) + 1) * u64::from(STEPS) / (2 * (end - start));
        bucket as u16 * STEPS + step as u16
    }

    /// The other objects that come between two requests whose distance is `fraction` of the way across `place`.
    pub(super) fn objects_between(&self, place: u16, fraction: f64) -> f64 {
        let bucket = usize::from(bucket_of(place));
        let (start, end) = (self.edges[bucket] as f64, self.edges[bucket + 1] as f64);
        start - 1.0 + (f64::from(place % STEPS) + fraction) / f64::from(STEPS) * (end - start)
    }
}

pub(super) fn bucket_of(place: u16) -> u8 {
    (place / STEPS) as u8
}

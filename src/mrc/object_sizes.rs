//! The object sizes at which a curve in bytes may jump.
//!
//! A cache never stores an object that is larger than itself. At the size where a large object first fits, each request
//! for it starts to push out everything else, so the miss ratio can jump up. Sweeps and searches look there.

use std::ops::Range;

use foldhash::HashMap;

use crate::cache::CapacityUnit;
use crate::trace::{Action, DenseTrace};

/// Objects whose sizes lie within this factor are taken to make one jump together.
const CLUSTER: f64 = 1.1;

/// The distinct sizes of the objects that a trace stores. There are none where capacity counts objects.
#[derive(Debug, Default)]
pub(super) struct ObjectSizes {
    /// Rising.
    sizes: Vec<u64>,
    /// For each size, the summed [`Newcomers::disruption`] of all smaller ones. The last is that of all.
    disruption_before: Vec<f64>,
}

/// Objects of about one size, which begin to fit together.
#[derive(Clone, Copy, Debug)]
pub(super) struct Newcomers {
    pub(super) smallest: u64,
    /// The size that does most of the harm.
    pub(super) typical: u64,
    /// The share of all requests that they could turn into misses, if everything they pushed out were needed again.
    pub(super) disruption: f64,
}

impl ObjectSizes {
    pub(super) fn of(references: &DenseTrace, unit: CapacityUnit) -> Self {
        if unit == CapacityUnit::Objects {
            return Self::default();
        }
        let length = references.ids().len();
        let mut requests_by_size: HashMap<u64, u64> = HashMap::default();
        for position in (0..length).filter(|&position| matches!(references.action(position), Action::Get | Action::Set))
        {
            *requests_by_size.entry(unit.weight(references.size(position))).or_default() += 1;
        }
        let mut counts = Vec::from_iter(requests_by_size);
        counts.sort_unstable();

        let mut disruption_before = vec![0.0];
        let (mut smaller_requests, mut smaller_bytes, mut disruption) = (0.0, 0.0, 0.0);
        for &(size, requests) in &counts {
            let (size, requests) = (size as f64, requests as f64);
            // The smallest objects have nothing smaller to push out.
            let pushed_out = if smaller_requests > 0.0 { size * smaller_requests / smaller_bytes } else { 0.0 };
            disruption += requests * pushed_out / length as f64;
            disruption_before.push(disruption);
            smaller_requests += requests;
            smaller_bytes += requests * size;
        }
        Self { sizes: counts.into_iter().map(|(size, _)| size).collect(), disruption_before }
    }

    pub(super) fn smallest(&self) -> Option<u64> {
        self.sizes.first().copied()
    }

    /// Of the objects that fit a cache of size `high` but not one of `low`, the cluster that can do most harm.
    pub(super) fn newcomers(&self, low: u64, high: u64) -> Option<Newcomers> {
        let fitting = |capacity: u64| self.sizes.partition_point(|&size| size <= capacity);
        let end = fitting(high);
        let mut cluster_end = fitting(low);
        let clusters = (cluster_end..end).map(|start| {
            while cluster_end < end && self.sizes[cluster_end] as f64 <= self.sizes[start] as f64 * CLUSTER {
                cluster_end += 1;
            }
            start..cluster_end
        });
        let worst = clusters.max_by(|a, b| self.disruption(a).total_cmp(&self.disruption(b)))?;
        let disruption = self.disruption(&worst);
        let half_way = self.disruption_before[worst.start] + disruption / 2.0;
        let below_typical = self.disruption_before[worst.start + 1..worst.end].partition_point(|&sum| sum < half_way);
        Some(Newcomers {
            smallest: self.sizes[worst.start],
            typical: self.sizes[worst.start + below_typical],
            disruption: disruption.min(1.0),
        })
    }

    fn disruption(&self, sizes: &Range<usize>) -> f64 {
        self.disruption_before[sizes.end] - self.disruption_before[sizes.start]
    }
}

impl Newcomers {
    /// The cache sizes between `low` and `high` that show their jump: just before they fit, and then at it.
    pub(super) fn sizes_to_try(self, low: u64, high: u64) -> Vec<u64> {
        let sizes =
            if self.smallest - 1 > low { vec![self.smallest - 1] } else { vec![self.typical - 1, self.typical] };
        sizes.into_iter().filter(|&size| low < size && size < high).collect()
    }
}

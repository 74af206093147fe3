//! A traffic class: two footprint descriptors and a distribution of sizes.

use super::Matched;
use super::bins::{Bins, Reuse, ShareSums, Shares};

/// Geometric bins of gap, in requests.
const GAPS_PER_DOUBLING: f64 = 12.0;

pub(super) fn gap_bin(requests: f64) -> u32 {
    (requests.max(1.0).log2() * GAPS_PER_DOUBLING) as u32
}

/// The bin's edges, in requests.
pub(super) fn gap_edges(bin: u32) -> [f64; 2] {
    [bin, bin + 1].map(|edge| (f64::from(edge) / GAPS_PER_DOUBLING).exp2())
}

/// The reuses whose gap lies between two times.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Row {
    pub(super) seconds: [f64; 2],
    pub(super) shares: Shares,
}

/// The first line of a descriptor's file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ClassTotals {
    pub(super) requests: f64,
    pub(super) bytes: f64,
    pub(super) seconds: f64,
    pub(super) cold_requests: f64,
    pub(super) cold_bytes: f64,
}

impl ClassTotals {
    /// Requests or bytes in each second.
    pub(super) fn rate(self, of: Matched) -> f64 {
        (if of == Matched::Bytes { self.bytes } else { self.requests }) / self.seconds
    }

    pub(super) fn cold_share(self, of: Matched) -> f64 {
        if of == Matched::Bytes { self.cold_bytes / self.bytes } else { self.cold_requests / self.requests }
    }
}

/// The share of all requests, or of all bytes, at each gap and stack distance.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Descriptor {
    pub(super) totals: ClassTotals,
    pub(super) bins: Bins,
    /// In order of gap.
    pub(super) rows: Vec<Row>,
}

impl Descriptor {
    /// From `(gap bin, distance bin, share)` in any order, with `seconds` giving a gap bin's edges.
    pub(super) fn new(
        totals: ClassTotals,
        bins: Bins,
        cells: impl IntoIterator<Item = (u32, u32, f64)>,
        seconds: impl Fn(u32) -> [f64; 2],
    ) -> Self {
        let mut cells: Vec<(u32, u32, f64)> = cells.into_iter().filter(|&(.., share)| share > 0.0).collect();
        cells.sort_by_key(|&(gap, distance, _)| (gap, distance));
        let row = |cells: &[(u32, u32, f64)]| Row {
            seconds: seconds(cells[0].0),
            shares: cells
                .chunk_by(|a, b| a.1 == b.1)
                .map(|same| (same[0].1, same.iter().map(|cell| cell.2).sum()))
                .collect(),
        };
        Self { totals, bins, rows: cells.chunk_by(|a, b| a.0 == b.0).map(row).collect() }
    }

    /// With geometric bins, whose gaps count requests.
    pub(super) fn geometric(totals: ClassTotals, cells: impl IntoIterator<Item = (u32, u32, f64)>) -> Self {
        Self::new(totals, Bins::Geometric, cells, |gap| {
            gap_edges(gap).map(|requests| requests / totals.rate(Matched::Requests))
        })
    }

    pub(super) fn reuse(&self) -> Reuse {
        let mut tally = ShareSums::default();
        self.rows.iter().flat_map(|row| &row.shares).for_each(|&(bin, share)| tally.add(bin, share));
        Reuse { bins: self.bins, shares: tally.shares() }
    }
}

/// Each size in bytes, with its share of the distinct objects. The shares add up to 1.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct SizeDistribution(pub(super) Vec<(f64, f64)>);

impl SizeDistribution {
    pub(super) fn normalised(mut weights: Vec<(f64, f64)>) -> Self {
        weights.retain(|&(_, weight)| weight > 0.0);
        weights.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
        Self(
            weights
                .chunk_by(|a, b| a.0 == b.0)
                .map(|same| (same[0].0, same.iter().map(|(_, weight)| weight).sum::<f64>() / total))
                .collect(),
        )
    }

    pub(super) fn mean(&self) -> f64 {
        self.0.iter().map(|(size, share)| size * share).sum()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Model {
    pub(super) by_requests: Descriptor,
    pub(super) by_bytes: Descriptor,
    pub(super) sizes: SizeDistribution,
    pub(super) warnings: Vec<String>,
}

impl Model {
    pub(super) fn descriptor(&self, matched: Matched) -> &Descriptor {
        if matched == Matched::Bytes { &self.by_bytes } else { &self.by_requests }
    }
}

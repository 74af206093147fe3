//! Distributions of stack distance, in TRAGEN's fixed bins or in geometric ones.

use std::sync::LazyLock;

/// TRAGEN's bins: 200 MB of distance, and 200 s of gap.
pub(super) const FIXED_BYTES: f64 = 2e8;
pub(super) const FIXED_SECONDS: f64 = 200.0;
const PER_DOUBLING: f64 = 16.0;
/// 200 TB in fixed bins.
pub(super) const MAX_BINS: u32 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bins {
    Fixed,
    /// Each bin includes its upper edge, so a cache of exactly one 4 KiB block hits on a repeat.
    Geometric,
}

/// Each occupied bin with its share, rising.
pub(super) type Shares = Vec<(u32, f64)>;

impl Bins {
    pub(super) fn of(self, bytes: f64) -> u32 {
        match self {
            Self::Fixed => (bytes / FIXED_BYTES) as u32,
            Self::Geometric => (bytes.max(1.0).log2() * PER_DOUBLING - 1e-9).ceil() as u32,
        }
    }

    pub(super) fn edges(self, bin: u32) -> [f64; 2] {
        match self {
            Self::Fixed => [bin, bin + 1].map(|edge| f64::from(edge) * FIXED_BYTES),
            Self::Geometric => [f64::from(bin) - 1.0, f64::from(bin)].map(|edge| (edge / PER_DOUBLING).exp2()),
        }
    }

    /// The distribution of the sum of two distances, added into `sum`. Fixed bins add by index, as in TRAGEN.
    pub(super) fn convolve(self, a: &[(u32, f64)], b: &[(u32, f64)], sum: &mut ShareSums) {
        /// For two distances `n` bins apart, entry `n` is how many bins above the larger one their sum lies.
        static LIFTS: LazyLock<Vec<f64>> = LazyLock::new(|| {
            (0..256).map(|apart| PER_DOUBLING * (1.0 + (-f64::from(apart) / PER_DOUBLING).exp2()).log2()).collect()
        });
        let (Some(&(a_last, _)), Some(&(b_last, _))) = (a.last(), b.last()) else { return };
        let bins: &mut [f64] =
            sum.up_to(if self == Self::Fixed { a_last + b_last } else { a_last.max(b_last) + PER_DOUBLING as u32 + 1 });
        let lifts: &[f64] = &LIFTS;
        for &(first, share) in a {
            for &(second, other) in b {
                if self == Self::Fixed {
                    bins[(first + second) as usize] += share * other;
                } else {
                    let lift = lifts.get(first.abs_diff(second) as usize).copied().unwrap_or(0.0);
                    let whole = lift as usize;
                    let both = share * other;
                    let bin = first.max(second) as usize + whole;
                    let upper = both * (lift - whole as f64);
                    bins[bin] += both - upper;
                    bins[bin + 1] += upper;
                }
            }
        }
    }

    /// Spreads each bin evenly over the geometric ones that it covers.
    pub(super) fn to_geometric(self, shares: &[(u32, f64)]) -> Shares {
        let mut tally = ShareSums::default();
        for &(bin, share) in shares {
            let [low, high] = self.edges(bin);
            let low = low.max(high / 64.0);
            for part in Self::Geometric.of(low)..=Self::Geometric.of(high) {
                let [from, to] = Self::Geometric.edges(part);
                tally.add(part, share * (to.min(high) - from.max(low)).max(0.0) / (high - low));
            }
        }
        tally.shares()
    }
}

/// Shares by bin, while they are being added up.
#[derive(Default)]
pub(super) struct ShareSums(Vec<f64>);

impl ShareSums {
    fn up_to(&mut self, bin: u32) -> &mut [f64] {
        if self.0.len() <= bin as usize {
            self.0.resize(bin as usize + 1, 0.0);
        }
        &mut self.0
    }

    pub(super) fn add(&mut self, bin: u32, share: f64) {
        self.up_to(bin)[bin as usize] += share;
    }

    pub(super) fn shares(self) -> Shares {
        (0..).zip(self.0).filter(|&(_, share)| share > 0.0).collect()
    }
}

/// The share of all traffic at each stack distance. What is missing from 1 is cold.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Reuse {
    pub(super) bins: Bins,
    pub(super) shares: Shares,
}

impl Reuse {
    pub(super) fn cold_share(&self) -> f64 {
        (1.0 - self.shares.iter().map(|(_, share)| share).sum::<f64>()).max(0.0)
    }

    pub(super) fn largest_distance(&self) -> f64 {
        self.bins.edges(self.shares.last().map_or(0, |&(bin, _)| bin))[1]
    }

    /// The range of distances that holds nearly all reuses.
    pub(super) fn main_distances(&self) -> [f64; 2] {
        const NEGLIGIBLE: f64 = 2e-4;
        let past_negligible = |bins: &mut dyn Iterator<Item = &(u32, f64)>| {
            let mut sum: f64 = 0.0;
            let found = bins.filter(|(_, share)| {
                sum += share;
                sum > NEGLIGIBLE
            });
            self.bins.edges(found.map(|&(bin, _)| bin).next().unwrap_or(0))
        };
        [past_negligible(&mut self.shares.iter())[0], past_negligible(&mut self.shares.iter().rev())[1]]
    }

    /// LRU's miss ratio at each of the rising `sizes`. Within a bin it is interpolated.
    pub(super) fn miss_ratios(&self, sizes: &[f64]) -> Vec<f64> {
        let mut bins = self.shares.iter().map(|&(bin, share)| (self.bins.edges(bin), share)).peekable();
        let mut hits = 0.0;
        (sizes.iter())
            .map(|&size| {
                hits += std::iter::from_fn(|| bins.next_if(|([_, high], _)| *high <= size))
                    .map(|(_, share)| share)
                    .sum::<f64>();
                (1.0 - hits
                    - bins.peek().map_or(0.0, |([low, high], share)| share * ((size - low) / (high - low)).max(0.0)))
                .max(0.0)
            })
            .collect()
    }

    /// For each bin, about how many requests pass during a reuse at its lower edge, its middle and its upper edge.
    pub(super) fn requests_between(&self, mean_size: f64) -> Vec<[f64; 3]> {
        let mut requests: f64 = 0.0;
        let mut reached: f64 = 0.0;
        let mut missing: f64 = 1.0;
        (self.shares.iter())
            .map(|&(bin, share)| {
                let [low, high] = self.bins.edges(bin);
                let half = |missing: f64| (high - low) / 2.0 / (mean_size * missing.max(1e-9));
                let start = requests + (low - reached) / (mean_size * missing.max(1e-9));
                let middle = start + half(missing - share / 4.0);
                requests = middle + half(missing - 0.75 * share);
                reached = high;
                missing -= share;
                [start, middle, requests]
            })
            .collect()
    }

    /// What a trace of only `requests` shows, since a reuse that would end after it is not seen.
    pub(super) fn within(&self, requests: u64, mean_size: f64) -> Self {
        let seen = |(&(bin, share), [_, between, _]): (&(u32, f64), [f64; 3])| {
            (bin, share * (1.0 - between / requests as f64).max(0.0))
        };
        Self { bins: self.bins, shares: self.shares.iter().zip(self.requests_between(mean_size)).map(seen).collect() }
    }
}
